"""Grown axons as they were at an earlier tick, for movies and the viewer."""

from collections.abc import Iterator

import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.neurites import Neurites, spans
from tadpole.growth.tracks import Tracks
from tadpole.injury.stumps import places
from tadpole_base.values import Floats, Ints


def ticks_taken(axons: Neurites) -> int:
    """The number of ticks after which every point has been laid."""
    return int((axons.last_tick + 1).max(initial=0))


def quickening_ticks(axons: Neurites, count: int) -> list[int]:
    """At most `count` ticks from 0 to the end of growth, closest at the start, where the pioneers are."""
    return np.unique(np.rint(np.linspace(0, 1, count) ** 3 * ticks_taken(axons))).astype(int).tolist()


def laid_by(neurites: Neurites, time_h: float) -> Ints:
    """How many of its points each neurite had at this time."""
    laid = np.append(0, np.cumsum(np.asarray(neurites.time_h) <= time_h + 1e-9))
    return np.diff(laid[neurites.first])


class Excursions:
    """The stretches that cones grew and later withdrew, as the sightings of the cones show them."""

    def __init__(self, tracks: Tracks, neurites: Neurites) -> None:
        self._tracks, self._neurites, self._seen = tracks, neurites, 0
        self._places = places(neurites, tracks.cell, tracks.lineage)
        self._stands: dict[tuple[int, int], list[int]] = {}  # a cone's sightings that still lie on its shaft

    def at(self, ticks: int, laid: Ints) -> Iterator[tuple[int, Floats]]:
        """For each cone that is seen at this later tick: its sighting, and its shaft past what is `laid`."""
        tracks, until = self._tracks, int(np.searchsorted(self._tracks.tick, ticks, "right"))
        for row in range(self._seen, until):
            stand = self._stands.setdefault((tracks.cell[row], tracks.lineage[row]), [])
            while stand and tracks.count[stand[-1]] >= tracks.count[row]:
                stand.pop()
            stand.append(row)
        self._seen = until
        for row in range(int(np.searchsorted(tracks.tick, ticks)), until):
            place = self._places[row]
            lasting = self._neurites.path(place)[: laid[place]] if place != NONE else np.empty((0, 2))
            beyond = [
                each
                for each in self._stands[tracks.cell[row], tracks.lineage[row]]
                if tracks.count[each] >= len(lasting)
            ]
            yield row, np.vstack([lasting[-1:], tracks.points_um[beyond]])


def laid_after(axons: Neurites, ticks: int) -> Ints:
    """How many points each axon had after this many ticks."""
    elapsed, taken = ticks - axons.start_tick, axons.last_tick + 1 - axons.start_tick
    steps = (
        np.minimum(elapsed, taken) * (axons.counts - 1) // taken
    )  # a slow cone does not step in every tick
    return np.where(elapsed > 0, steps + 1, 0)


def new_pieces(axons: Neurites, before: Ints, after: Ints) -> Floats:
    """The lines that the axons add in going from `before` to `after` points, with a row of NaN after each."""
    grew = after > before
    first = axons.first[:-1][grew]
    start, stop = first + np.maximum(before[grew] - 1, 0), first + after[grew]
    return np.insert(axons.points_um[spans(start, stop)], np.cumsum(stop - start), np.nan, axis=0)


def moments(neurites: Neurites, tracks: Tracks | None, frames: int) -> Iterator[tuple[str, int, Ints]]:
    """For each frame: its time in words, the ticks that have passed, and how many points each neurite has."""
    if tracks:
        seen = np.unique(tracks.tick)
        picked = seen[np.unique(np.linspace(0, len(seen) - 1, frames - 1).round().astype(int))].tolist()
        for ticks in [*picked, int(max(seen[-1], neurites.last_tick.max(initial=0))) + 1]:
            if tracks.tick_h:
                yield _hours(ticks * tracks.tick_h), ticks, laid_by(neurites, ticks * tracks.tick_h)
            else:
                yield f"Tick {ticks:,}", ticks, laid_after(neurites, ticks)
    elif neurites.time_h is not None:
        for time_h in np.unique(np.linspace(0, neurites.time_h.max(initial=0), frames)).tolist():
            yield _hours(time_h), 0, laid_by(neurites, time_h)
    else:
        for ticks in quickening_ticks(neurites, frames):
            yield f"Tick {ticks:,}", ticks, laid_after(neurites, ticks)


def _hours(time_h: float) -> str:
    return f"{time_h:.2f} h" if time_h < 10 else f"{time_h:,.1f} h"
