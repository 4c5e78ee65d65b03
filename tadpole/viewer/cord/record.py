"""What has grown so far, kept up piece by piece so that a late frame costs no more than an early one."""

from collections import Counter

import numpy as np

from tadpole.anatomy.cells import Cells
from tadpole.anatomy.sprouts import SECONDARY
from tadpole.connectome.crossings import Crossings
from tadpole.growth.measures import fraction_outside
from tadpole.growth.neurites import Neurites, spans
from tadpole.model.model import Model
from tadpole.plots.colours import cell_colours, dendrite_colours
from tadpole.plots.trails import new_pieces
from tadpole.viewer.picture import Marks
from tadpole_base.values import Bools, Floats, Ints

MAGENTA, PIONEER, SYNAPSE = "#e020e0", "#000000", "#1565c0"
_BINS = 48
Name = tuple[int, int]  # of a neurite: its cell and lineage


class Record:
    """Marks to draw and figures to plot. With `by_branch`, secondary axons have a colour of their own."""

    def __init__(self, model: Model, cells: Cells, by_branch: bool, width: float) -> None:
        self._model, self._cells, self._by_branch, self.width = model, cells, by_branch, width
        self._colours = cell_colours(model, cells)
        self.synapses_um: Floats = np.empty((0, cells.dimensions))
        self.pre: Ints = np.empty(0, int)  # the cells of each synapse
        self.post: Ints = np.empty(0, int)
        self.edges_um = np.linspace(*model.tissue.y_um, _BINS + 1)
        self.percent_outside: list[tuple[float, float]] = []  # against time
        self.forget_trails()

    @property
    def steps(self) -> int:
        """How many lie between the points that have been drawn."""
        return self._points.total() - sum(map(bool, self._points.values()))

    def forget_trails(self) -> None:
        """Start the drawing again, so that what has been withdrawn is no longer in it."""
        self._points = Counter[Name]()
        self._tract_points, self._outside = 0, 0.0
        self.trails: list[Marks] = []
        self.trees: list[Marks] = []  # grown dendrites
        self.pioneers: list[Marks] = []
        self.dots: list[Marks] = []  # of the synapses
        self.heights = np.zeros((len(self._cells.type_names), _BINS), int)  # points of each type in each bin

    def lay(self, neurites: Neurites, now: float = 0) -> None:
        """Take in what is new of these neurites, which are given from their first point."""
        own = list(zip(neurites.cell.tolist(), neurites.lineage.tolist(), strict=True))
        before, after = np.array([self._points[name] for name in own], int), neurites.counts
        dict.update(self._points, zip(own, after.tolist(), strict=True))
        self._draw(neurites, before, after)
        self._measure(neurites, np.where(neurites.dendrite, after, before), now)

    def connect(self, crossings: Crossings, of: Bools) -> None:
        """Take these crossings' synapses as all that the axons `of` some cells have made."""
        formed = crossings.are_synapses(self._cells, self._model.synapses) & of[crossings.pre]
        stale, places = of[self.pre], crossings.places_um[formed]
        known, found = (each[:, 0] + 1j * each[:, 1] for each in (self.synapses_um[stale], places))
        self.pre = np.concatenate([self.pre[~stale], crossings.pre[formed]])
        self.post = np.concatenate([self.post[~stale], crossings.post[formed]])
        self.synapses_um = np.concatenate([self.synapses_um[~stale], places])
        if len(new := places[~np.isin(found, known)] if len(known) and self.dots else places):
            self.dots.append(Marks("dots", new, SYNAPSE, 2 * self.width))

    def _draw(self, neurites: Neurites, before: Ints, after: Ints) -> None:
        colours, is_tree = self._colours[neurites.cell], neurites.dendrite
        colours = np.where((neurites.stem == SECONDARY) & self._by_branch, MAGENTA, colours)
        colours = np.where(is_tree, dendrite_colours(colours), colours) if is_tree.any() else colours
        for marks, own, width in (
            (self.trails, ~is_tree, self.width),
            (self.trees, is_tree, 1.8 * self.width),
        ):
            for colour in np.unique(colours[own & (after > before)]).tolist():
                lines = new_pieces(neurites, before, after * (own & (colours == colour)))
                marks.append(Marks("lines", lines, colour, width))
        if len(
            lines := new_pieces(neurites, before, after * (neurites.pioneer & ~neurites.secondary & ~is_tree))
        ):
            self.pioneers.append(Marks("lines", lines, PIONEER, self.width))

    def _measure(self, axons: Neurites, before: Ints, now: float) -> None:
        """As elsewhere, an axon that crosses the midline counts from its emergence."""
        tissue, tract = self._model.tissue, self._model.measures.tract
        start, stop = axons.first[:-1] + np.maximum(before, axons.emergence), axons.first[1:]
        types = self._cells.type[axons.cell]
        for index in np.unique(types):
            points_um = axons.points_um[spans(start[types == index], stop[types == index])]
            y_um = np.abs(points_um[:, 1]) if tissue.sides == 2 else points_um[:, 1]
            self.heights[index] += np.histogram(y_um, self.edges_um)[0]
            if tract and tract.type == self._cells.type_names[index] and len(points_um):
                self._tract_points += len(points_um)
                self._outside += len(points_um) * (fraction_outside(points_um, tract.y_um, tissue.sides) or 0)
                self.percent_outside.append((now, 100 * self._outside / self._tract_points))
