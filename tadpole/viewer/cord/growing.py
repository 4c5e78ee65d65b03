"""The pictures of a tissue while it grows, and while it regrows."""

from collections import Counter
from dataclasses import replace

import numpy as np

from tadpole.animal.animal import Animal
from tadpole.animal.mesa_model import GrowthModel
from tadpole.connectome.wiring import find_crossings
from tadpole.growth.agents import GrowthCone
from tadpole.growth.harvest import harvest
from tadpole.growth.neurites import Neurites
from tadpole.injury.model import RegrowthModel
from tadpole.progress import progress_bar
from tadpole.viewer.cord.cones import ADVANCING, PAUSING, RETRACTING, doing
from tadpole.viewer.cord.ground import timed_cue_layers
from tadpole.viewer.cord.show import AnimalShow, TissueShow, hours_words
from tadpole.viewer.picture import CONE, INK, Box, Layer, Marks, Picture, curve
from tadpole_base.values import Bools, Ints


class CordShow(TissueShow):
    """A tissue that grows."""

    model: GrowthModel
    _harvested: tuple[int | None, list[Neurites]] = None, []  # and at which tick
    _counts: list[tuple[float, float]]  # of synapses, against hours or else ticks
    _lengths: list[tuple[float, float]]

    def __init__(self, model: GrowthModel, close_up: Box | None = None) -> None:
        self.model = model
        super().__init__(model.description, model.cells, model.chosen, close_up)
        self._start()

    @property
    def time_h(self) -> float:
        return self.model.steps * self.model.plan.world.clock.tick_h

    @property
    def partial(self) -> str:
        if not self.chosen.all():
            return (
                f"These counts are partial, since only the {self.chosen.sum():,} cells that you watch have "
                "grown. Finish grows all."
            )
        return "These are the counts so far."

    def frame_words(self, frame: str) -> str:
        if not self.description.has_clock:
            return frame
        return f"{frame}, {self.frames[frame] * self.model.plan.world.clock.tick_h:.3g} h"

    def portray(self) -> tuple[str, list[Picture]]:
        self._record_news()
        cones, may_wait = self.cones(), self.model.plan.rules.may_change_pace
        states = [doing(cone) if may_wait else ADVANCING for cone in cones]
        cues = timed_cue_layers(self.description, self.sides, self.model.plan.world.cues, self.time_h)
        tissue = self._tissue(self._cone_layer(cones, states), under=cues)
        legend = {layer.name: layer.marks[0].colour for layer in cues if layer.marks}
        tissue = replace(tissue, legend={**tissue.legend, **legend})
        if may_wait:
            tissue = replace(tissue, note="  ".join(filter(None, [tissue.note, "□ pausing  × retracting"])))
        if not self.model.steps:
            return "", [tissue]
        counts = Counter(states)
        words = [f"{counts[each]:,} {each}" for each in (ADVANCING, PAUSING, RETRACTING) if counts[each]]
        state = ", ".join(words or ["0 growing"]) if self.model.running else "growth is complete"
        return f"{self._when()} · {state}", [tissue, *self._plots()]

    def catch_up_with(self, other: "CordShow") -> bool:
        """Grow as far as another show has. If the neurites are then the same, take over its curves."""
        with progress_bar("Placing the pipette", other.model.steps, show=False) as report:
            while self.model.running and self.model.steps < other.model.steps:
                self.model.step()
                report(self.model.steps)
        if is_same := self.neurites() == other.neurites():
            self._counts, self._lengths = list(other._counts), list(other._lengths)
            self.record.percent_outside = list(other.record.percent_outside)
        return is_same

    def neurites(self) -> list[Neurites]:
        if self._harvested[0] != self.model.tick:
            self._harvested = self.model.tick, [self.model.neurites()]
        return self._harvested[1]

    def cones(self) -> list[GrowthCone]:
        return [agent for agent in self.model.agents if isinstance(agent, GrowthCone)]

    def _start(self) -> None:
        self._seen = -1  # the last tick that has been drawn
        self._counts, self._lengths = [(0, 0)], [(0, 0)]
        self._has_trees = any("dendrite" in form.growing for _, form in self.description.morphologies)

    def _now(self) -> float:
        return self.time_h if self.description.has_clock else self.model.steps

    def _when(self) -> str:
        if self.description.has_clock:
            return f"{hours_words(self.time_h)} · tick {self.model.steps:,}"
        return f"Tick {self.model.steps:,}"

    def _cone_layer(self, cones: list[GrowthCone], states: list[str]) -> Layer:
        places = self.tips_um(cones)
        colours, size = self.colours[[cone.cell for cone in cones]], 7 if len(cones) < 400 else 5
        marks = [Marks("rings", places[colours == each], each, size) for each in np.unique(colours).tolist()]
        if len(held := places[np.equal(states, PAUSING)] if cones else places):
            marks.append(Marks("squares", held, INK, size + 6))
        if len(held := places[np.equal(states, RETRACTING)] if cones else places):
            marks.append(Marks("crosses", held, CONE, size + 6))
        return Layer("Growth cones", marks, switch=True)

    def _plots(self) -> list[Picture]:
        time = "Time (h)" if self.description.has_clock else "Tick"
        plots = [curve("Synapses so far", time, "Synapses", self._counts, f"{self._counts[-1][1]:,}")]
        if self.description.has_clock or self.model.plan.rules.may_change_pace:
            note = f"{self._lengths[-1][1]:,.0f} µm"
            plots.append(curve("Length of all neurites", time, "µm", self._lengths, note))
        plots.append(self._heights())
        if (tract := self.description.measures.tract) and tract.type in self._types:
            percent = self.record.percent_outside
            note = f"{percent[-1][1]:.1f}%" if percent else "no axon yet"
            plots.append(curve(f"{tract.type} off tract", time, "% of points", percent, note))
        return plots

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
        self.record.lay(news, self._now())
        axons, trees = news.parted()
        self.record.connect(
            find_crossings(self.description, self.cells, axons, self.model.seed, trees), cells
        )
        self._counts.append((self._now(), len(self.record.pre)))
        self._lengths.append((self._now(), self.record.steps * self.description.tissue.step_um))


class RegrowthShow(CordShow):
    """Stumps that grow again, over a faint picture of what survived. Synapses are counted at the end.

    The `healed` animal, which the compiled engine gave, tells how long they will take.
    """

    model: RegrowthModel
    partial = "Synapses are those from before the regrowth. The new ones are counted at its end."

    def __init__(self, model: RegrowthModel, healed: Animal | None = None) -> None:
        regrowth = healed.injuries[-1].regrowth if healed else None
        self._ticks = int(regrowth.grown.last_tick.max(initial=0)) + 1 if regrowth else 0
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
        self.record.pre, self.record.post, self.record.synapses_um = old.pre, old.post, old.synapses_um
        self.record.width = 1.3
        self._note = "regrowing, over the faint survivors"

    def neurites(self) -> list[Neurites]:
        return self._injured.neurites() + super().neurites()

    def connections(self) -> tuple[Ints, Ints]:
        return self._injured.connections()

    def _when(self) -> str:
        return super()._when() + (f" of {max(self._ticks, self.model.steps):,}" if self._ticks else "")

    def _take(self, news: Neurites, cells: Bools) -> None:
        self.record.lay(news, self._now())

    def _plots(self) -> list[Picture]:
        return []
