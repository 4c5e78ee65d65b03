"""Grown axons and dendrites."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tadpole.anatomy.cells import coordinates
from tadpole.anatomy.sprouts import DENDRITE, NONE
from tadpole_base.values import Bools, Floats, Ints, Value

if TYPE_CHECKING:
    import pandas as pd

_ABSENT: Any = None


@dataclass(frozen=True, eq=False)
class Neurites(Value):
    """One entry a neurite: an unbranched stretch of axon or dendrite. In order of cells, parents first."""

    cell: Ints
    secondary: Bools  # whether it is a branch, and does not start at the soma
    pioneer: Bools
    side: Ints  # where it grows; for an axon that crosses, opposite its soma
    start_tick: Ints  # it takes its first step in this tick
    emergence: Ints  # how many of its points come before it emerges from crossing the midline
    branch: Ints  # which point of its parent it starts from; −1 if it has no parent
    first: Ints  # neurite i has points_um[first[i] : first[i + 1]]
    points_um: Floats  # x, y, and z in a volume; the right side has y < 0
    parent: Ints = _ABSENT  # −1 at the soma
    order: Ints = _ABSENT  # how many branchings lie between it and the soma
    stem: Ints = _ABSENT  # whose keys it grows by: 0 the primary's, 1 the secondary's, from 2 a dendrite's
    lineage: Ints = _ABSENT  # tells it from its cell's other neurites, whatever else grows
    last_tick: Ints = _ABSENT  # it takes its last step in this tick
    time_h: Floats | None = None  # when each point was laid, if the model has a clock

    def __post_init__(self) -> None:
        if self.parent is None:  # format 1 has at most one branch, which comes straight after its parent
            depth = self.secondary.astype(int)
            columns = {"order": depth, "stem": depth, "lineage": depth}
            columns["parent"] = np.where(self.secondary, np.arange(len(self)) - 1, NONE)
            columns["last_tick"] = self.start_tick + np.maximum(self.counts - 2, 0)
            self.__dict__.update(columns)
        super().__post_init__()

    def __len__(self) -> int:
        return len(self.cell)

    @property
    def counts(self) -> Ints:
        """How many points each has."""
        return np.diff(self.first)

    @property
    def dendrite(self) -> Bools:
        """Which are dendrites."""
        return self.stem >= DENDRITE

    def path(self, index: int, from_emergence: bool = False) -> Floats:
        """The points of one neurite."""
        start = self.first[index] + (self.emergence[index] if from_emergence else 0)
        return self.points_um[start : self.first[index + 1]]

    def points_of(self, chosen: Bools) -> Floats:
        """The points of the chosen neurites together, each from its emergence."""
        return np.vstack([self.points_um[:0], *(self.path(int(i), True) for i in np.flatnonzero(chosen))])

    def steps_from_soma(self) -> Ints:
        """How many steps lie between the soma and each one's first point."""
        steps, above = np.maximum(self.branch, 0), self.parent.copy()
        while len(deeper := np.flatnonzero(above != NONE)):  # each pass doubles the depth that is summed
            steps[deeper] += steps[above[deeper]]
            above[deeper] = above[above[deeper]]
        return steps

    def shortened(self, counts: Ints) -> "Neurites":
        """The first `counts` points of each. One with none is left out, and is no longer a parent."""
        kept, first = counts > 0, self.first[:-1]
        columns = {name: getattr(self, name)[kept] for name in COLUMNS}
        columns["parent"] = np.append(np.where(kept, np.cumsum(kept) - 1, NONE), NONE)[columns["parent"]]
        columns["emergence"] = np.minimum(self.emergence, counts)[kept]
        share = np.where(counts < self.counts, np.maximum(counts - 2, 0) / np.maximum(self.counts - 2, 1), 1)
        columns["last_tick"] = self.start_tick + np.rint(share * (self.last_tick - self.start_tick))
        columns["last_tick"] = columns["last_tick"].astype(int)[kept]
        points = self.of_points(spans(first, first + counts))
        return replace(self, **columns, **points, first=np.cumsum([0, *counts[kept]]))

    def of_points(self, rows: Ints) -> dict[str, Any]:
        """These rows of each field that has one for every point."""
        time_h = None if self.time_h is None else self.time_h[rows]
        return {"points_um": self.points_um.take(rows, axis=0), "time_h": time_h}

    def parted(self) -> tuple["Neurites", "Neurites | None"]:
        """The axons, and the dendrites if there are any."""
        if not self.dendrite.any():
            return self, None
        return self.shortened(self.counts * ~self.dendrite), self.shortened(self.counts * self.dendrite)

    def to_frame(self) -> "pd.DataFrame":
        """One row a point."""
        import pandas as pd

        axon = np.repeat(np.arange(len(self)), self.counts)
        table: dict[str, Any] = {"axon": axon, "cell": self.cell[axon], "secondary": self.secondary[axon]}
        table |= coordinates(self.points_um)
        table |= {"parent": self.parent[axon], "order": self.order[axon]}
        return pd.DataFrame(table if self.time_h is None else table | {"time_h": self.time_h})


COLUMNS = [field.name for field in fields(Neurites) if field.name not in ("first", "points_um", "time_h")]


def spans(start: Ints, stop: Ints) -> Ints:
    """The indices from each start up to its stop, one span after another."""
    counts = np.maximum(stop - start, 0)
    indices = np.arange(counts.sum())
    indices += np.repeat(start - np.cumsum(counts) + counts, counts)
    return indices


def joined(parts: Sequence[Neurites]) -> Neurites:
    """The neurites of several sets, in order of cells. Within a cell, those of an earlier set come first."""
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in COLUMNS}
    before = np.repeat(np.cumsum([0, *map(len, parts)])[:-1], list(map(len, parts)))
    order = np.argsort(columns["cell"], kind="stable")
    columns["parent"] = np.where(
        columns["parent"] == NONE, NONE, np.argsort(order)[columns["parent"] + before]
    )
    counts = np.concatenate([part.counts for part in parts])
    ends = np.cumsum(counts)
    rows = spans((ends - counts)[order], ends[order])
    times = [part.time_h for part in parts if part.time_h is not None]
    return Neurites(
        **{name: column[order] for name, column in columns.items()},
        first=np.cumsum([0, *counts[order]]),
        points_um=np.concatenate([part.points_um for part in parts]).take(rows, axis=0),
        time_h=np.concatenate(times)[rows] if len(times) == len(parts) else None,
    )
