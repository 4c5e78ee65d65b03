"""The pictures of a tissue: while it grows, while it regrows, and when it is done."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, Cells, somata_um
from tadpole.animal.animal import Animal
from tadpole.animal.injuries import Injury
from tadpole.animal.mesa_model import GrowthModel
from tadpole.connectome.wiring import find_crossings
from tadpole.growth.agents import GrowthCone
from tadpole.growth.harvest import harvest
from tadpole.growth.neurites import Neurites
from tadpole.injury.model import RegrowthModel
from tadpole.model.model import Model
from tadpole.plots.colours import cell_colours
from tadpole.viewer.cord.ground import barrier_layer, cell_layers, cue_layers, injury_layers
from tadpole.viewer.cord.record import MAGENTA, Record
from tadpole.viewer.picture import Axis, Box, Layer, Marks, Picture, curve
from tadpole.viewer.run import Show
from tadpole_base.values import Bools, Floats, Ints

_BATCHES = 6  # a finished animal is drawn in these, so that no colour lies on top of all others


class TissueShow(Show):
    """What the three share. The neurites of the `chosen` cells are drawn."""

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
        dead, cuts = injury_layers(injuries, scar)
        self._under = [*cue_layers(description, self.sides), dendrites, *dead]
        self._over = [barrier_layer(description, self.sides), somata, *cuts]
        self.record = Record(description, cells, by_branch, 0.6 if chosen.sum() > 400 else 1.1)

    @abstractmethod
    def neurites(self) -> list[Neurites]:
        """All that has grown."""

    def connections(self) -> tuple[Ints, Ints]:
        """The presynaptic and the postsynaptic cells of the synapses so far."""
        return self.record.synapses["pre"], self.record.synapses["post"]

    def cones(self) -> list[GrowthCone]:
        return []

    def _tissue(self, *more: Layer) -> Picture:
        tissue, record = self.description.tissue, self.record
        grown = [
            Layer("Axons", record.trails, switch=True),
            Layer("Grown dendrites", record.trees, switch=True if record.trees else None, key="darker"),
            Layer("Pioneers", record.pioneers, switch=self._mark_pioneers, key="black"),
            Layer("Synapses", record.dots, switch=False),
        ]
        x0, y0, x1, y1 = tissue.bounds_um
        heights = [side * y for side in self.sides for y in (y0, y1 + 0.02 * (y1 - y0))]
        title, x_label, y_label = "Tissue", "x (µm)", "y (µm)"
        if tissue.sides == 2:
            title, x_label, y_label = "Spinal cord", "Head to tail (µm)", "From midline (µm); left above"
        # The cells of an imported animal may lie outside its model's tissue.
        xs, ys = somata_um(self.cells)[self.chosen & np.isfinite(self.cells.x_um)].T
        x = Axis(x_label, float(xs.min(initial=x0)), float(xs.max(initial=x1)))
        y = Axis(y_label, float(ys.min(initial=min(heights))), float(ys.max(initial=max(heights))))
        layers = [*self._under, *grown, *self._over, *more]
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


class CordShow(TissueShow):
    """A tissue that grows."""

    model: GrowthModel
    _harvested: tuple[int | None, list[Neurites]] = None, []  # and at which tick

    def __init__(self, model: GrowthModel, close_up: Box | None = None) -> None:
        self.model = model
        super().__init__(model.description, model.cells, model.chosen, close_up)
        self._start()

    def portray(self) -> tuple[str, list[Picture]]:
        self._record_news()
        cones = self.cones()
        places = np.reshape([(cone.x_um, cone.y_um * cone.side) for cone in cones], (-1, 2))
        colours, size = self.colours[[cone.cell for cone in cones]], 7 if len(cones) < 400 else 5
        tips = [Marks("rings", places[colours == each], each, size) for each in np.unique(colours).tolist()]
        pictures = [self._tissue(Layer("Growth cones", tips, switch=True))]
        if not self.model.steps:
            return "", pictures
        state = f"{len(cones):,} growing" if self.model.running else "growth is complete"
        return f"Tick {self.model.steps:,} · {state}", pictures + self._plots()

    def neurites(self) -> list[Neurites]:
        if self._harvested[0] != self.model.tick:
            self._harvested = self.model.tick, [self.model.neurites()]
        return self._harvested[1]

    def cones(self) -> list[GrowthCone]:
        return [agent for agent in self.model.agents if isinstance(agent, GrowthCone)]

    def _start(self) -> None:
        self._seen = -1  # the last tick that has been drawn
        self._counts: list[tuple[float, float]] = [(0, 0)]  # against ticks
        self._has_trees = any("dendrite" in form.growing for _, form in self.description.morphologies)

    def _plots(self) -> list[Picture]:
        plots = [curve("Synapses so far", "Tick", "Synapses", self._counts, f"{self._counts[-1][1]:,}")]
        if (tract := self.description.measures.tract) is None or tract.type not in self._types:
            return [*plots, self._heights()]
        percent = self.record.percent_outside
        note = f"{percent[-1][1]:.1f}%" if percent else "no axon yet"
        return [
            *plots,
            self._heights(),
            curve(f"{tract.type} off tract", "Tick", "% of points", percent, note),
        ]

    def _record_news(self) -> None:
        """Gather only the cells that have grown since the last frame. A tree can meet any older axon."""
        pools, world = self.model.pools(), self.model.plan.world
        cones = [pool.cones[: pool.counts[0].cones] for pool in pools]
        owners, grew = (
            [world.sprouts["cell"][each["sprout"]] for each in cones],
            np.zeros(len(self.cells), bool),
        )
        for own, each in zip(owners, cones, strict=True):
            grew[own[(each["last_tick"] > self._seen) & (each["laid"] > 0)]] = True
        grew |= self._has_trees and grew.any()
        if self.model.plan.rules.may_change_pace and self._seen != self.model.tick:  # some may have gone back
            self.record.forget_trails()
            grew[:] = True
        if len(news := harvest(pools, self.model.plan, [grew[own] for own in owners])):
            self._take(news, grew)
        self._seen = self.model.tick

    def _take(self, news: Neurites, cells: Bools) -> None:
        self.record.lay(news, self.model.steps)
        axons, trees = news.parted()
        self.record.connect(
            find_crossings(self.description, self.cells, axons, self.model.seed, trees), cells
        )
        self._counts.append((self.model.steps, len(self.record.synapses)))


class RegrowthShow(CordShow):
    """Stumps that grow again, over a faint picture of what survived. Synapses are counted at the end."""

    model: RegrowthModel

    def __init__(self, model: RegrowthModel) -> None:
        self.model, self._injured = model, AnimalShow(model.injured)
        TissueShow.__init__(
            self,
            model.description,
            model.cells,
            self._injured.chosen,
            None,
            model.injured.injuries,
            model.scar,
        )
        self._start()
        old = self._injured.record
        self._under.append(
            Layer("Survivors", [replace(m, opacity=0.1) for m in old.trails + old.trees], True, "faint")
        )
        self.record.synapses, self.record.width = old.synapses, 1.3
        self._note = "regrowing, over the faint survivors"

    def neurites(self) -> list[Neurites]:
        return self._injured.neurites() + super().neurites()

    def _take(self, news: Neurites, cells: Bools) -> None:
        self.record.lay(news, self.model.steps)

    def _plots(self) -> list[Picture]:
        return []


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
            self.record.connect(animal.crossings, np.ones_like(chosen))

    def portray(self) -> tuple[str, list[Picture]]:
        inputs = np.bincount(self.animal.connectome.post, minlength=len(self.cells))
        edges = np.arange(41) * np.ceil((inputs.max(initial=0) + 1) / 40)
        counts = [np.histogram(inputs[self.cells.of_type(name)], edges)[0] for name in self.cells.type_names]
        receives = np.bincount(self.cells.type, inputs, len(counts)) > 0
        plots = [self._by_type("Inputs of a cell", "Presynaptic cells", edges, receives[:, None] * counts)]
        if self.animal.axons is None:
            return "", [self._tissue(), *plots]
        return "Growth is complete", [self._tissue(), self._heights(), *plots]

    def neurites(self) -> list[Neurites]:
        return self._neurites

    def connections(self) -> tuple[Ints, Ints]:
        return self.animal.connectome.pre, self.animal.connectome.post
