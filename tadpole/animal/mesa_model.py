"""Growth as an ordinary Mesa model."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from tadpole.anatomy.cells import SIDES, side_named
from tadpole.animal.animal import Animal
from tadpole.animal.birth import Birth, Origin
from tadpole.errors import InputError
from tadpole.growth.agents import GrowthCone
from tadpole.growth.mesa_engine import MesaEngine
from tadpole.growth.rules.rule import Rule
from tadpole.model.load import DEFAULT, load_model
from tadpole.model.model import Model
from tadpole.seeds import checked_seed


class GrowthModel(MesaEngine):
    """Step it until `running` is false. `animal()` and `axons()` give what has grown at any tick.

    `types` and `sides` choose the cells, by their somata, that grow. `cone` is the class of the agents.
    `rng` is Mesa's name for the seed. The `datacollector` counts the cones and their points in each tick.
    """

    def __init__(
        self,
        model: Model | str | Path = DEFAULT,
        seed: int = 0,
        *,
        cone: type[GrowthCone] = GrowthCone,
        types: Iterable[str] | None = None,
        sides: Iterable[str] = SIDES,
        rules: Iterable[Rule] = (),
        rng: int | str | np.random.Generator | None = None,
    ) -> None:
        seed = seed_of(seed, rng)
        birth = Birth(load_model(model), seed, rules)
        cells, names = birth.cells, birth.model.types if types is None else _listed(types)
        self.chosen = np.isin(cells.type, [cells.type_index(name) for name in names])
        self.chosen &= np.isin(cells.side, [side_named(side) for side in _listed(sides)])
        birth.only = self.chosen
        self._start_from(birth, cone)

    def _start_from(self, origin: Origin, cone: type[GrowthCone]) -> None:
        if not (isinstance(cone, type) and issubclass(cone, GrowthCone)):
            raise InputError(f"`cone` is {cone!r}. Give a subclass of GrowthCone, or give a rule in `rules`.")
        super().__init__(origin.seed, cone)
        self._origin = origin
        self.description, self.cells = origin.model, origin.cells
        self.seed, self.rules = origin.seed, origin.rules
        self.follow(origin.plan())

    def animal(self) -> Animal:
        """The animal, wired as far as it has grown."""
        return self._origin.animal(
            self, "mesa" if self._cone is GrowthCone else f"mesa, {self._cone.__name__}"
        )


def seed_of(seed: int, rng: int | str | np.random.Generator | None) -> int:
    if isinstance(rng, np.random.Generator):
        return checked_seed(rng.integers(2**63))
    if isinstance(rng, str) and rng.strip().isdecimal():  # a page's input gives text
        return checked_seed(int(rng))
    return checked_seed(seed if rng is None else rng)


def _listed(names: Iterable[str]) -> Iterable[str]:
    return names if isinstance(names, Iterable) and not isinstance(names, str) else [str(names)]
