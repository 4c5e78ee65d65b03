"""Smooth surfaces through the runs near the end of a search.

A generation sees only a few animals, so its centre wanders with their luck. A surface averages hundreds. It
gives the best values more exactly, and its slopes show which other values would do as well.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from tadpole.studies.ranges import Options, Range, positions_of, values_at
from tadpole.studies.tuning.goals import Goal
from tadpole.studies.tuning.trials import Trial
from tadpole_base.values import Floats

_NEIGHBOURHOODS = 1.0, 0.7, 0.45, 0.25  # shares of the points, the nearest first
_POINTS_A_TERM = 3
_FEWEST_NEIGHBOURS = 25  # fewer may look flat by chance
_PULL = 0.1  # to the centre, which settles what the targets leave open
_NUDGE = 1e-3
_CLEARLY = 1  # standard errors


class Fitted(NamedTuple):
    coefficients: Floats
    error: float  # the mean square by which it misses one run


class Surfaces:
    """Each goal's mean as a plane or a quadratic in the positions. Each option adds a constant."""

    def __init__(
        self, ranges: Mapping[str, Range], goals: list[Goal], trials: list[Trial], centre: Floats
    ) -> None:
        self._ranges = ranges
        self._is_span = np.array([not isinstance(each, Options) for each in ranges.values()])
        self._centre = self._snapped(centre)
        points = np.array([trial.positions for trial in trials])
        self._spread = np.maximum(points[len(points) // 2 :].std(axis=0), _NUDGE)
        order = np.argsort(np.sum(((points - self._centre) / self._spread) ** 2, axis=1), kind="stable")
        self._points, trials = points[order], [trials[i] for i in order]
        self._fits = [self._fit(goal, trials) for goal in goals]
        # Animals may differ less here than they did over the whole of the ranges.
        nearby = zip(goals, self._fits, strict=True)
        self._goals = [goal.with_sd(min(goal.sd, fit.error**0.5)) for goal, fit in nearby]

    def cost(self, trial: Trial) -> float:
        """The sum of a point's squared misses. Its own mean counts as far as noise cannot explain it."""
        total = 0.0
        for goal, fit, expected in zip(self._goals, self._fits, self._means(trial.positions), strict=True):
            noise, own = goal.variance(expected), goal.mean(trial)
            trust = 0 if np.isnan(own) or noise >= fit.error else 1 - noise / fit.error
            total += goal.band.miss(expected + trust * np.nan_to_num(own - expected)) ** 2
        return total

    def best(self) -> Floats:
        """Where the surfaces meet the targets best, no farther out than the search has looked."""
        point = self._solved(self._centre, self._is_span)
        if ((is_smooth := np.isinf([each.count for each in self._ranges.values()])) != self._is_span).any():
            point = self._solved(point, is_smooth)  # makes up for rounding to whole numbers
        return point

    def alternatives(self, best: Floats) -> dict[str, list[Any]]:
        """For each key, the ends of the values, or the options, that would meet the targets as well."""
        means = self._means(best)
        slopes = np.column_stack([self._means(best + _NUDGE * axis) - means for axis in np.eye(len(best))])
        units = np.array([goal.band.unit for goal in self._goals])
        # A target that is missed may be missed by one more unit, but by no more.
        up = np.array([goal.band.high for goal in self._goals]) - means
        down = means - np.array([goal.band.low for goal in self._goals])
        up, down = (np.where(room < 0, 1, room / units) for room in (up, down))
        rates, room = np.vstack([slopes, -slopes]) / _NUDGE / np.tile(units, 2)[:, None], np.append(up, down)
        rates, room = rates[np.isfinite(room)], room[np.isfinite(room)]
        bounds = np.column_stack([-best, 1 - best]) * self._is_span[:, None]

        found = {}
        for i, (key, each) in enumerate(self._ranges.items()):
            axis = np.eye(len(best))[i]
            if isinstance(each, Options):
                tried = np.unique(self._points[:, i])
                changes = [(self._means(best + (at - best[i]) * axis) - means) / units for at in tried]
                fits = [(change <= up).all() and (-change <= down).all() for change in changes]
                found[key] = [each.value(at) for at in tried[fits]]
            else:
                moves = (optimize.linprog(sign * axis, rates, room, bounds=bounds).x for sign in (1, -1))
                found[key] = [each.value(best[i] + (0 if move is None else move[i])) for move in moves]
        return found

    def _fit(self, goal: Goal, trials: list[Trial]) -> Fitted:
        """The plane through all points, unless a quadratic or a smaller neighbourhood is clearly better.

        Each is judged by how well it foretells the nearest points when they are left out.
        """
        counts, means = np.array([goal.tally(trial) for trial in trials]).T
        known = np.flatnonzero(counts)
        weights = np.sqrt(counts[known])
        means = means[known] * weights
        terms = self._terms(self._points[known]) * weights[:, None]
        spans = self._is_span.sum()
        sizes = terms.shape[1] - spans * (spans + 1) // 2, terms.shape[1]
        nearest = max(int(_NEIGHBOURHOODS[-1] * len(known)), min(_FEWEST_NEIGHBOURS, len(known)))

        best, least = np.zeros(terms.shape[1]), None
        best[0] = goal.mean(trials[known[0]]) if len(known) else goal.band.aim  # if too few have the result
        for share, size in product(_NEIGHBOURHOODS, sizes):
            count = max(int(share * len(known)), min(_FEWEST_NEIGHBOURS, len(known)))
            if count < _POINTS_A_TERM * size:
                continue
            inverse = np.linalg.pinv(rows := terms[:count, :size])
            coefficients, leverage = inverse @ means[:count], np.sum(rows * inverse.T, axis=1)
            errors = ((means[:count] - rows @ coefficients) / np.maximum(1 - leverage, _NUDGE))[:nearest] ** 2
            if least is None or np.mean(least - errors) > _CLEARLY * np.std(least - errors) / nearest**0.5:
                best, least = np.pad(coefficients, (0, terms.shape[1] - size)), errors
        return Fitted(best, np.inf if least is None else float(least.mean()))

    def _terms(self, points: Floats) -> Floats:
        """A column for the constant, each option that the centre lacks, each slope, and each product."""
        options = [
            np.abs(points[:, i] - each.position(value)) < 2 * _NUDGE
            for i, each in enumerate(self._ranges.values())
            if isinstance(each, Options)
            for value in each.values
            if value != each.value(self._centre[i])
        ]
        offsets = ((points - self._centre) / self._spread)[:, self._is_span]
        first, second = np.triu_indices(offsets.shape[1])
        return np.column_stack(
            [np.ones(len(points)), *options, offsets, offsets[:, first] * offsets[:, second]]
        )

    def _means(self, point: Floats) -> Floats:
        return np.array([fit.coefficients for fit in self._fits]) @ self._terms(point[None])[0]

    def _solved(self, start: Floats, free: Any) -> Floats:
        def misses(moved: Floats) -> Floats:
            point = start.copy()
            point[free] = moved
            own = [goal.band.miss(mean) for goal, mean in zip(self._goals, self._means(point), strict=True)]
            return np.append(own, _PULL * (point - self._centre) / self._spread)

        point = start.copy()
        if free.any():
            low, high = (np.clip(self._centre + sign * 2 * self._spread, 0, 1)[free] for sign in (-1, 1))
            point[free] = optimize.least_squares(misses, start[free].clip(low, high), bounds=(low, high)).x
        return self._snapped(point)

    def _snapped(self, point: Floats) -> Floats:
        """The position of the values that a point stands for."""
        return positions_of(self._ranges, values_at(self._ranges, point))
