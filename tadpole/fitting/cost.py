"""How far two sets of axons differ, in the two terms of Davis et al. 2017. Their form and weights are ours.

    heights     the mean of ((q − q′) / SD)² over the 5th, 10th, … 95th percentiles q of the points' heights
    tortuosity  the mean of (ln(T − 1) − ln(T′ − 1))² over stretches of 2, 4, 8 and 16 steps, and whole axons

One length of stretch would not do: more noise with a stronger pull along the cord gives the same tortuosity.

Tracks have few steps, so their heights and long stretches would drown the rest in chance. For them a term
counts `by_pieces`: by the number of separate pieces that an axon has of it. Heights count as one piece.
"""

from typing import NamedTuple

import numpy as np

from tadpole.fitting.regrowth import Samples
from tadpole.model.tissue import Tissue
from tadpole_base.values import Bools, Floats, Ints

STRETCHES = (2, 4, 8, 16)
_LEVELS = np.linspace(0.05, 0.95, 19)
_MOST_BINS = 1000
_STRAIGHT = 1e-5  # T − 1 below this is lost in rounding


class Tally(NamedTuple):
    """Sums with a row for each tracing, so that a half or a resample of the axons is a matter of weights."""

    heights: Floats  # a histogram
    along_um: Floats  # the lengths of all stretches of each size
    direct_um: Floats  # and the distances between their ends


class Cost:
    """The cost against one set of tracings. Each form of the cell type counts equally."""

    def __init__(self, traced: Samples, form: Ints, tissue: Tissue, by_pieces: bool = False) -> None:
        self.members = [form == each for each in np.unique(form)]
        travel_um = np.sum([np.abs(path[-1] - path[0]) for path in traced.paths()], axis=0)
        # In a user's tissue the axons may run along y, and then x tells how they spread.
        self.across = 0 if tissue.sides == 1 and travel_um[1] > travel_um[0] else 1
        low_um, high_um = tissue.bounds_um[self.across :: 2]
        low_um = min(low_um, traced.points_um[:, self.across].min())
        self._bins_um = np.linspace(
            low_um, high_um, int(np.clip((high_um - low_um) / tissue.step_um, 100, _MOST_BINS))
        )
        self.traced = self.tally(traced)
        heights_um = [traced.points_um[members[traced.axon], self.across] for members in self.members]
        self._sd_um = [max(each.std(), tissue.step_um) for each in heights_um]
        self._stretches = [(self.traced.along_um[m] > 0).mean(axis=0) >= 0.5 for m in self.members]
        self._divisors = [
            _divisors(stretches, members[traced.axon].sum() / members.sum(), by_pieces)
            for members, stretches in zip(self.members, self._stretches, strict=True)
        ]

    def tally(self, samples: Samples) -> Tally:
        """Measure the tracings, or their twins."""
        count, bins = len(self.members[0]), len(self._bins_um)
        axon, owner, (x_um, y_um) = samples.axon, samples.axon % count, samples.points_um.T

        # A point is shared between two bins, so that the cost changes smoothly as it moves.
        place = (samples.points_um[:, self.across] - self._bins_um[0]) / (self._bins_um[1] - self._bins_um[0])
        place = place.clip(0, bins - 1.000001)
        below = place.astype(int)
        cell, share = owner * bins + below, place - below
        heights = np.bincount(cell, 1 - share, count * bins) + np.bincount(cell + 1, share, count * bins)

        def distance_um(start: slice | Ints, end: slice | Ints) -> Floats:
            return np.sqrt((x_um[end] - x_um[start]) ** 2 + (y_um[end] - y_um[start]) ** 2)

        run_um = np.append(0, distance_um(slice(-1), slice(1, None)).cumsum())
        firsts = np.flatnonzero(np.diff(axon, prepend=-1))
        ends: list[tuple] = [(slice(-steps), slice(steps, None)) for steps in STRETCHES]
        ends.append((firsts, np.append(firsts[1:], len(axon)) - 1))
        along_um, direct_um = np.empty((2, count, len(ends)))
        for column, (start, end) in enumerate(ends):
            within = axon[start] == axon[end]
            along_um[:, column] = np.bincount(owner[start], within * (run_um[end] - run_um[start]), count)
            direct_um[:, column] = np.bincount(owner[start], within * distance_um(start, end), count)
        return Tally(heights.reshape(count, bins).astype(float), along_um, direct_um)

    def statistics(self, tally: Tally, weights: Floats) -> Floats:
        """What is compared, scaled so that the cost is the sum of the squared differences."""
        parts = []
        forms = zip(self.members, self._sd_um, self._stretches, self._divisors, strict=True)
        for members, sd_um, stretches, (for_heights, for_stretches) in forms:
            heights, along_um, direct_um = ((weights * members) @ sums for sums in tally)
            below = heights.cumsum() - heights / 2
            parts.append(np.interp(_LEVELS * heights.sum(), below, self._bins_um) / sd_um / for_heights)
            excess = (along_um - direct_um) / (direct_um + 1e-9)
            parts.append(np.log(excess[stretches] + _STRAIGHT) / for_stretches)
        return np.concatenate(parts) / len(self.members) ** 0.5

    def residuals(self, grown: Tally, weights: Floats) -> Floats:
        """Twins less tracings, with each pair counted by its weight."""
        return self.statistics(grown, weights) - self.statistics(self.traced, weights)


def _divisors(stretches: Bools, steps: float, by_pieces: bool) -> tuple[float, Floats]:
    """Of each height's difference, and of each stretch's. Either way the weights add up to 2."""
    if not by_pieces:
        return len(_LEVELS) ** 0.5, stretches.sum() ** 0.5
    pieces = np.append(np.maximum(steps / np.array(STRETCHES), 1), 1)[stretches]
    half = (pieces.sum() + 1) / 2
    return (len(_LEVELS) * half) ** 0.5, (half / pieces) ** 0.5
