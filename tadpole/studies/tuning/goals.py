"""Targets joined to the results that they name."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from tadpole.errors import InputError, did_you_mean
from tadpole.studies.tuning.targets import NEARLY_ALL, Target, in_digits
from tadpole.studies.tuning.trials import Trial
from tadpole_base.values import Floats


@dataclass(frozen=True)
class Goal:
    """A target for one result in one variant. With `presence` it is for the share of runs that have it."""

    asked: Target
    variant: str | None
    result: str
    is_share: bool
    band: Target
    presence: bool = False
    spread: float = 0  # the SD of the result over the whole of the ranges
    sd: float = 0  # and between the animals of one point

    def values(self, trial: Trial) -> Floats:
        """Of the runs that have one."""
        values = [(result or {}).get(self.result) for result, _ in trial.runs[self.variant]]
        numbers = np.array([value if isinstance(value, Real) else math.nan for value in values], float)
        return np.isfinite(numbers).astype(float) if self.presence else numbers[np.isfinite(numbers)]

    def mean(self, trial: Trial) -> float:
        return self.tally(trial)[1]

    def tally(self, trial: Trial) -> tuple[int, float]:
        """The number of values, and their mean."""
        if (key := (self.variant, self.result, self.presence)) not in trial.tallies:
            values = self.values(trial)
            trial.tallies[key] = len(values), float(values.mean()) if len(values) else math.nan
        return trial.tallies[key]

    def variance(self, mean: float) -> float:
        """Between the animals at a point with this mean."""
        return max(mean * (1 - mean), 0) if self.is_share else self.sd**2

    def scaled_by(self, trials: Sequence[Trial]) -> "Goal":
        """With the tolerance that suits the spread between the animals of these trials."""
        variances = [values.var(ddof=1) for values in map(self.values, trials) if len(values) > 1]
        return self.with_sd(math.sqrt(np.mean(variances)) if variances else 0)

    def with_sd(self, sd: float) -> "Goal":
        return replace(self, sd=sd, band=self.asked.with_tolerance(self.spread, sd, self.is_share))


def goals_of(targets: list[Target], first: list[Trial]) -> list[Goal]:
    """The goals, scaled by the first generation.

    A mean counts only if nearly all animals have the result, unless a target says what share should swim.
    """
    goals = [_goal(target, first) for target in targets]
    with_a_share = {goal.variant for goal in goals if goal.is_share}
    for goal in [goal for goal in goals if goal.variant not in with_a_share]:
        present = Target(f"share with {goal.asked.name}", 1, 1)
        goals.append(Goal(present, goal.variant, goal.result, True, present, presence=True))
    return [goal.scaled_by(first) for goal in goals]


def shortfalls(goals: list[Goal], fresh: Trial) -> Iterator[str]:
    """A sentence for each goal that the fresh animals miss."""
    for goal in goals:
        if goal.band.is_met_by(mean := goal.mean(fresh)):
            continue
        if goal.presence:
            yield (
                f"Only {mean:.0%} of the fresh animals have a {goal.result}"
                f"{f' in {goal.variant}' if goal.variant else ''}, where {NEARLY_ALL:.0%} are needed."
            )
        else:
            yield f"{goal.asked.name} is {in_digits(mean)} on fresh seeds, and should be {goal.band}."


def _goal(target: Target, first: list[Trial]) -> Goal:
    if not any(result for trial in first for runs in trial.runs.values() for result, _ in runs):
        error = next(iter(first[0].runs.values()))[0][1]
        raise InputError(f"Every run of the first generation failed, so there is nothing to tune: {error}")
    found: dict[str, tuple[str | None, str, set[type]]] = {}
    for variant in first[0].runs:
        for result in (result for trial in first for result, _ in trial.runs[variant] if result):
            for name, value in result.items():
                full_name = name if variant is None else f"{variant}.{name}"
                found.setdefault(full_name, (variant, name, set()))[2].add(type(value))
    numeric = {name: each for name, each in found.items() if each[2] <= {bool, int, float, type(None)}}
    if target.name not in numeric:
        is_bare = any(target.name == name for _, name, _ in numeric.values())
        hint = "Put its variant first. " * is_bare + did_you_mean(target.name, numeric)
        raise InputError(f"The target {target.name} is no result that is a number or a switch. {hint}")
    variant, name, kinds = numeric[target.name]
    if (is_share := kinds - {type(None)} == {bool}) and (target.low > 1 or target.high < 0):
        raise InputError(f"The target {target.name} is a share of the animals. Give it from 0 to 1.")
    goal = Goal(target, variant, name, is_share, target)
    values = np.concatenate([goal.values(trial) for trial in first])
    return replace(goal, spread=float(values.std()) if len(values) else 0)
