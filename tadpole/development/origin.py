"""What a developing tissue has besides its cones, and the animal that it is at any moment."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tadpole.anatomy.barriers import CutShape
from tadpole.anatomy.cells import Cells, somata_um
from tadpole.anatomy.cuts import first_meetings
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.animal.birth import Birth
from tadpole.animal.injuries import Injury
from tadpole.connectome.connectome import Connectome
from tadpole.connectome.crossings import Crossings
from tadpole.growth.engine import Engine
from tadpole.growth.measures import lengths_of
from tadpole.growth.rules.rule import Rule
from tadpole.model.model import Model
from tadpole_base.values import Bools, Ints


class Wound(NamedTuple):
    shapes: list[CutShape]
    time_h: float


class Plating(Birth):
    """It is wired afresh each time, so this keeps what a wiring must hand on to the next."""

    develops = True

    def __init__(self, model: Model, seed: int, rules: Iterable[Rule]) -> None:
        super().__init__(model, seed, rules)
        self.first_model = model
        self.speeds = self.cells  # the cells whose discs have the present speeds and whole radii
        self.day = 0.0
        self.wiring: Connectome | None = None  # the last, for its weights and its cuts
        self.injuries: tuple[Injury, ...] = ()
        self.wounds: list[Wound] = []
        self._eliminated: Ints = np.empty(0, int)  # pairs of cells
        self._last: Animal | None = None

    def animal(self, engine: Engine, engine_name: str) -> Animal:
        fresh = super().animal(engine, engine_name)
        crossings = fresh.grown("Development")[1]
        pairs = crossings.pre * len(self.cells) + crossings.post
        # Two cells that have parted may connect anew when they next meet.
        self._eliminated = np.intersect1d(self._eliminated, pairs)
        lapsed = np.isin(pairs, self._eliminated) | self._are_cut_off(fresh, crossings, engine.time_h)
        crossings = crossings.without_synapses(np.flatnonzero(lapsed))
        connectome = crossings.connectome(fresh.cells, self.model.synapses)
        connectome = connectome.following(self.wiring) if self.wiring is not None else connectome
        self._last = replace(
            fresh, crossings=crossings, connectome=connectome, injuries=self.injuries, day=self.day
        )
        return self._last

    def stands_as(self, animal: Animal) -> bool:
        """Whether it is the last that `animal` gave, but for a run."""
        if (last := self._last) is None or (last.day, last.injuries) != (self.day, self.injuries):
            return False
        return (animal.day, animal.cells, animal.axons) == (last.day, last.cells, last.axons)

    def eliminate(self, connectome: Connectome, chosen: Bools) -> None:
        """These connections lose their synapses, for as long as their cells touch."""
        pairs = connectome.pre[chosen] * len(self.cells) + connectome.post[chosen]
        self._eliminated = np.union1d(self._eliminated, pairs)

    def kill(self, dying: Bools) -> None:
        self.cells = with_the_dead(self.cells, np.flatnonzero(dying | ~self.cells.alive))

    def _are_cut_off(self, animal: Animal, crossings: Crossings, time_h: float) -> Bools:
        """A disc grows back across a cut at its speed. One with none, or a line, is whole a tick later."""
        cut_off = np.zeros(len(crossings), bool)
        if not self.wounds:
            return cut_off
        rays_um = np.stack([somata_um(animal.cells)[crossings.post], crossings.places_um], axis=1)
        speeds = self.speeds.disc_speed_um_per_h
        speed = np.full(len(crossings), np.nan) if speeds is None else speeds[crossings.post]
        for shapes, then_h in self.wounds:
            ends_um = rays_um.reshape(-1, rays_um.shape[2])
            step, share = first_meetings(shapes, ends_um, np.arange(0, len(ends_um) + 1, 2))
            beyond_um = (1 - share) * lengths_of(rays_um[:, 1] - rays_um[:, 0])
            cut_off |= (step != NONE) & ((time_h == then_h) | (beyond_um > speed * (time_h - then_h)))
        return cut_off & ~np.isin(crossings.post, animal.dendrites.cell if animal.dendrites else ())


def with_the_dead(cells: Cells, removed: Ints) -> Cells:
    """The cells after these have died, and have lost their straight dendrites."""
    if not len(removed):
        return cells
    dendrite_um = cells.dendrite_um.copy()
    dendrite_um[removed] = np.nan
    return replace(cells, removed=removed, dendrite_um=dendrite_um)
