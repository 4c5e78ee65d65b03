"""What the pictures of all tissues share, and those of a finished animal."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import product

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, SIDES, Cells, somata_um
from tadpole.animal.animal import Animal
from tadpole.animal.injuries import Injury
from tadpole.growth.agents import GrowthCone
from tadpole.growth.neurites import Neurites
from tadpole.model.model import Model
from tadpole.plots.colours import cell_colours
from tadpole.viewer.cord.ground import barrier_layer, cell_layers, cue_layers, injury_layers, timed_cue_layers
from tadpole.viewer.cord.record import MAGENTA, Record
from tadpole.viewer.picture import Axis, Box, Layer, Marks, Picture
from tadpole.viewer.run import Show
from tadpole_base.values import Bools, Floats, Ints

_BATCHES = 6  # a finished animal is drawn in these, so that no colour lies on top of all others


class TissueShow(Show):
    """The neurites of the `chosen` cells are drawn."""

    def __init__(
        self,
        description: Model,
        cells: Cells,
        chosen: Bools,
        close_up: Box | None,
        injuries: Sequence[Injury] = (),
        scar: str | None = None,
    ) -> None:
        self.description, self.cells, self.chosen, self.injuries = description, cells, chosen, injuries
        self.colours, self._close_up = cell_colours(description, cells), close_up
        self._types = [cells.type_names[index] for index in np.unique(cells.type[chosen])]
        tables = [description.types[name] for name in self._types]
        self._legend = {
            n: each.colour for n, each in zip(self._types, tables, strict=True) if not each.colour_by
        }
        self._note = "; ".join(
            f"{n} coloured by {by}" for n in self._types if (by := description.types[n].colour_by)
        )
        # With a single type, as in Davis et al., secondary axons are magenta.
        by_branch = len(self._legend) == len(tables) == 1 and any(
            f.secondary for _, f in tables[0].morphologies
        )
        self._legend |= {"secondary": MAGENTA} if by_branch else {}
        # Black would hide the types where every axon is a pioneer, or where there are many types.
        groups = np.unique(cells.type[chosen] * cells.side[chosen] + cells.side[chosen], return_counts=True)[
            1
        ]
        few = 2 * np.minimum(groups, description.schedule.pioneers).sum() < chosen.sum()
        self._mark_pioneers = bool(len(tables) <= 3 and few and not self._note and not injuries)
        crosses = any(each.crossing for each in tables)
        self.sides = [side for side in (LEFT, RIGHT) if crosses or side in cells.side[chosen]] or [LEFT]

        dendrites, somata = cell_layers(description, cells, chosen)
        dead, cuts = injury_layers(description, injuries, scar)
        self._under = [*cue_layers(description, self.sides), dendrites, *dead]
        self._over = [barrier_layer(description, self.sides), somata, *cuts]
        self.record = Record(description, cells, by_branch, 0.6 if chosen.sum() > 400 else 1.1)

    @property
    def partial(self) -> str:
        """Why the counts of a cell's partners and synapses are not yet the whole animal's."""
        return ""

    @property
    def chosen_words(self) -> str:
        if self.chosen.all() or not self.chosen.any():
            return "all" if self.chosen.any() else "none"
        sides = [name for name, side in SIDES.items() if side in self.cells.side[self.chosen]]
        side = f"{sides[0]} " if len(sides) < self.description.tissue.sides else ""
        return side + ", ".join(self._types)

    @abstractmethod
    def neurites(self) -> list[Neurites]:
        """All that has grown."""

    def connections(self) -> tuple[Ints, Ints]:
        """The presynaptic and the postsynaptic cells of the synapses so far."""
        return self.record.pre, self.record.post

    def cones(self) -> list[GrowthCone]:
        return []

    def tips_um(self, cones: Sequence[GrowthCone]) -> Floats:
        if self.cells.dimensions == 3:
            return np.reshape([(cone.x_um, cone.y_um, cone.z_um) for cone in cones], (-1, 3))
        return np.reshape([(cone.x_um, cone.y_um * cone.side) for cone in cones], (-1, 2))

    def _tissue(self, *more: Layer, under: Sequence[Layer] = ()) -> Picture:
        tissue, record = self.description.tissue, self.record
        grown = [
            Layer("Axons", record.trails, switch=True),
            Layer("Grown dendrites", record.trees, switch=True if record.trees else None, key="darker"),
            Layer("Pioneers", record.pioneers, switch=self._mark_pioneers, key="black"),
            Layer("Synapses", record.dots, switch=False, key=f"{len(record.pre):,}"),
        ]
        layers = [*under, *self._under, *grown, *self._over, *more]
        if tissue.is_volume:
            ends_um = zip("xyz", tissue.corners_um.T.tolist(), strict=True)
            x, y, z = (Axis(f"{name} (µm)", *ends) for name, ends in ends_um)
            return Picture("Volume, in µm", x, y, layers, self._legend, self._note, z=z)
        x0, y0, x1, y1 = tissue.bounds_um
        heights = [side * y for side in self.sides for y in (y0, y1 + 0.02 * (y1 - y0))]
        title, x_label, y_label = "Tissue", "x (µm)", "y (µm)"
        if tissue.sides == 2:
            title, x_label, y_label = "Spinal cord", "Head to tail (µm)", "From midline (µm); left above"
        # The cells of an imported animal may lie outside its model's tissue.
        xs, ys = somata_um(self.cells)[self.chosen & np.isfinite(self.cells.x_um)].T
        x = Axis(x_label, float(xs.min(initial=x0)), float(xs.max(initial=x1)))
        y = Axis(y_label, float(ys.min(initial=min(heights))), float(ys.max(initial=max(heights))))
        return Picture(title, x, y, layers, self._legend, self._note, tissue.sides == 1, self._close_up)

    def _by_type(self, title: str, x_label: str, edges: Floats, counts: Ints) -> Picture:
        """A histogram for each type, from a row of `counts` for each."""
        percent, marks = 100 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1), []
        for name in self._types:
            steps = np.pad(np.repeat(percent[self.cells.type_index(name)], 2), 1)
            outline, colour = (
                np.column_stack([np.repeat(edges, 2), steps]),
                self.description.types[name].colour,
            )
            marks += [Marks("areas", outline, colour, opacity=0.25), Marks("lines", outline, colour, 1.5)]
        highest = max((np.max(np.asarray(each.values)[:, 1]) for each in marks), default=0)
        x, y = Axis(x_label, float(edges[0]), float(edges[-1])), Axis("% of a type", 0, 1.1 * highest or 1)
        return Picture(title, x, y, [Layer("histogram", marks)])

    def _heights(self) -> Picture:
        label = "Ventral to dorsal (µm)" if self.description.tissue.sides == 2 else "y (µm)"
        return self._by_type("Where the axons lie", label, self.record.edges_um, self.record.heights)


class AnimalShow(TissueShow):
    """A finished animal."""

    running = False

    def __init__(self, animal: Animal, chosen: Bools | None = None, close_up: Box | None = None) -> None:
        chosen = np.ones(len(animal.cells), bool) if chosen is None else chosen
        super().__init__(animal.model, animal.cells, chosen, close_up, animal.injuries)
        self.animal = animal
        self._neurites = [
            each if chosen.all() else each.shortened(each.counts * chosen[each.cell])
            for each in (animal.axons, animal.dendrites)
            if each is not None
        ]
        for neurites, batch in product(self._neurites, range(_BATCHES)):
            self.record.lay(neurites.shortened(neurites.counts * (neurites.cell % _BATCHES == batch)))
        if animal.crossings is not None:
            self.record.connect(animal.crossings, chosen)

    def portray(self) -> tuple[str, list[Picture]]:
        inputs = np.bincount(self.animal.connectome.post, minlength=len(self.cells))
        edges = np.arange(41) * np.ceil((inputs.max(initial=0) + 1) / 40)
        shown = (self.cells.of_type(name) & self.chosen & self.cells.alive for name in self.cells.type_names)
        counts = [np.histogram(inputs[each], edges)[0] for each in shown]
        receives = np.bincount(self.cells.type, inputs, len(counts)) > 0
        plots = [self._by_type("Inputs of a cell", "Presynaptic cells", edges, receives[:, None] * counts)]
        if self.animal.axons is None:
            return "", [self._tissue(), *plots]
        tissue = self._tissue(under=timed_cue_layers(self.description, self.sides))
        return self._status(), [tissue, self._heights(), *plots]

    def _status(self) -> str:
        status = "Growth is complete"
        times = [each.time_h.max() for each in self._neurites if each.time_h is not None and len(each)]
        if times:
            status += f" · last step at {hours_words(max(times))}"
        if not self.chosen.all():
            status += f" · {self.chosen.sum():,} of {len(self.cells):,} cells shown"
        return status

    def neurites(self) -> list[Neurites]:
        return self._neurites

    def connections(self) -> tuple[Ints, Ints]:
        return self.animal.connectome.pre, self.animal.connectome.post


def hours_words(time_h: float) -> str:
    return f"{time_h:,.2f} h" if time_h < 100 else f"{time_h:,.1f} h"
