"""The points that a search has tried, each run as a small study from seeds of its own."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any

from tadpole.errors import InputError
from tadpole.studies.conditions import Condition, Resolver
from tadpole.studies.ranges import Range, positions_of, values_at
from tadpole.studies.reasons import reasons_to_run_again
from tadpole.studies.results import table_of
from tadpole.studies.runner import Runner
from tadpole_base.values import Floats

if TYPE_CHECKING:
    import pandas as pd

_SEEDS_OF_A_SEARCH = 10_000_000  # more than it can use; and none is among those that studies usually have

Run = tuple[dict[str, Any] | None, str | None]  # its result, and its error


@dataclass(frozen=True)
class Trial:
    """One point, with its runs in each variant."""

    generation: int
    values: dict[str, Any]
    positions: Floats  # of those values in their ranges
    seeds: range
    runs: dict[str | None, list[Run]]
    tallies: dict[Any, tuple[int, float]] = field(default_factory=dict)  # each generation asks for them again


class Trials:
    """No two points share a seed, so that a mean over points is not that of a few animals."""

    def __init__(
        self, resolver: Resolver, ranges: Mapping[str, Range], runner: Runner, report: Callable[[float], None]
    ) -> None:
        self._resolver, self._ranges, self._runner, self._report = resolver, ranges, runner, report
        self._next_seed = (1 + resolver.study.sample.seed % 10**11) * _SEEDS_OF_A_SEARCH
        self.made: list[Trial] = []
        self.runs = self.reused = 0

    def run(self, points: Sequence[Any], seeds: int) -> list[Trial]:
        """A generation: each point, given by its positions in the ranges, from this many new seeds."""
        store, generation = self._runner.store, self.made[-1].generation + 1 if self.made else 0
        values = [values_at(self._ranges, point) for point in points]
        starts = range(self._next_seed, self._next_seed + seeds * len(points), seeds)
        own_seeds = [range(start, start + seeds) for start in starts]
        self._next_seed = starts.stop
        resolved = [self._resolve(each) for each in values]
        valid = [(c, s) for c, s in zip(resolved, own_seeds, strict=True) if not isinstance(c, InputError)]
        wanted = [(condition, own) for conditions, own in valid for condition in conditions]

        for reason in reasons_to_run_again(wanted, store) if not generation else ():
            print(f"{reason} So the search starts afresh.", file=sys.stderr)
        store.describe([condition for condition, _ in wanted])
        self.reused += sum(store.has(condition.key, seed) for condition, own in wanted for seed in own)
        batches = (self._runner.batches(conditions, own, len(conditions)) for conditions, own in valid)
        self._runner.run(chain.from_iterable(batches), lambda done: self._report(self.runs + done))
        self.runs += len(points) * seeds * len(self._resolver.variants)
        self._report(self.runs)
        if not generation:
            self._runner.mention_doubt([condition for condition, _ in wanted])

        trials = [
            Trial(generation, each, positions_of(self._ranges, each), own, self._runs_of(conditions, own))
            for each, conditions, own in zip(values, resolved, own_seeds, strict=True)
        ]
        self.made += trials
        return trials

    def table(self) -> "pd.DataFrame":
        """A row for each run, as in a study's table."""
        study = self._resolver.study
        rows = [
            ({"generation": trial.generation, "variant": variant, "seed": seed} | trial.values, run)
            for trial in self.made
            for variant, runs in trial.runs.items()
            for seed, run in zip(trial.seeds, runs, strict=True)
        ]
        given = {name: [labels[name] for labels, _ in rows] for name in ("generation", *study.varied, "seed")}
        return table_of(study, given, (run for _, run in rows))

    def _resolve(self, values: dict[str, Any]) -> list[Condition] | InputError:
        """Values that are each valid may not be so together. Their runs then fail, and the search goes on."""
        try:
            return [self._resolver.condition(variant, values) for variant in self._resolver.variants]
        except InputError as error:
            return error

    def _runs_of(self, conditions: list[Condition] | InputError, seeds: range) -> dict[str | None, list[Run]]:
        variants = self._resolver.variants
        if isinstance(conditions, InputError):
            return {variant: [(None, str(conditions))] * len(seeds) for variant in variants}
        return {
            variant: [self._runner.store.get(condition.key, seed) for seed in seeds]
            for variant, condition in zip(variants, conditions, strict=True)
        }
