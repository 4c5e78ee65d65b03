"""Regrowth as a Mesa model."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tadpole.animal.animal import Animal
from tadpole.animal.mesa_model import GrowthModel, seed_of
from tadpole.errors import checked
from tadpole.growth.agents import GrowthCone
from tadpole.growth.rules.rule import Rule
from tadpole.injury.healing import Healing, Scar
from tadpole.model.load import load_model
from tadpole.model.model import Model


class RegrowthModel(GrowthModel):
    """The stumps of an `injured` animal as growth cones. Step it, and take `animal()` at any tick.

    The arguments are those of `regrow`. `axons()` gives only what is new, and `scar` the walls as WKT.
    """

    @checked
    def __init__(
        self,
        injured: Animal,
        model: Model | str | Path | None = None,
        seed: int = 0,
        *,
        guides: bool = False,
        scar: Scar = False,
        cone: type[GrowthCone] = GrowthCone,
        rules: Iterable[Rule] = (),
        rng: int | str | np.random.Generator | None = None,
    ) -> None:
        injured.grown("Regrowth")
        model = load_model(injured.model if model is None else model)
        healing = Healing(injured, model, seed_of(seed, rng), guides, scar, rules)
        self._start_from(healing, cone)
        self.injured, self.scar = injured, healing.scar
        self.chosen = np.isin(np.arange(len(self.cells)), self.plan.world.sprouts["cell"])
