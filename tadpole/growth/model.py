"""The readable engine: a Mesa model in which one tick is one step of every growth cone."""

from collections.abc import Iterable
from pathlib import Path

import mesa
import numpy as np
import shapely

from tadpole.anatomy.anatomy import draw_anatomy
from tadpole.anatomy.cells import SIDES, side_named
from tadpole.errors import InputError
from tadpole.growth.agents import GrowthCone
from tadpole.growth.mesa_pool import Keeper
from tadpole.growth.neurites import Neurites
from tadpole.growth.pool_plans import Plan, make_plan
from tadpole.growth.pools import harvest
from tadpole.growth.records import NEVER, Pool
from tadpole.growth.rules.rule import Rule, checked_rules
from tadpole.growth.surprises import warn_of_surprises
from tadpole.model.load import DEFAULT, load_model
from tadpole.model.model import Model
from tadpole.seeds import checked_seed


class GrowthModel(mesa.Model):
    """Step it until `running` is false, then take `axons()`.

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
        seed = checked_seed(seed if rng is None else _as_seed(rng))
        super().__init__(rng=seed)
        self.description, self.seed, self.rules = load_model(model), seed, checked_rules(rules)
        if not (isinstance(cone, type) and issubclass(cone, GrowthCone)):
            raise InputError(f"`cone` is {cone!r}. Give a subclass of GrowthCone, or give a rule in `rules`.")
        self.cells, sprouts = draw_anatomy(self.description, seed)
        names = self.description.types if types is None else _listed(types)
        self.chosen = np.isin(self.cells.type, [self.cells.type_index(name) for name in names])
        self.chosen &= np.isin(self.cells.side, [side_named(side) for side in _listed(sides)])
        self._cone = cone
        self.follow(make_plan(self.description, sprouts, seed, rules=self.rules, only=self.chosen))
        self.datacollector = self._own_collector = mesa.DataCollector(
            {"cones": lambda model: len(model.agents), "points": "points"}
        )

    def follow(self, plan: Plan) -> None:
        """Grow by this plan, from its start."""
        walls = shapely.STRtree(shapely.linestrings(plan.terms.walls.reshape(-1, 2, 2)))
        self.plan, self._keepers = plan, [Keeper(start, plan, walls) for start in plan.pools]
        self._may_fork = plan.terms.sprouts["B"].any()
        self.tick = -1  # the one last taken
        self.running = bool(plan.pools)

    def step(self) -> None:
        """Start the cones that are due. Every cone steps, and only then can others sense what it laid."""
        self.tick += 1
        due = [keeper for keeper in self._keepers if keeper.next_tick == self.tick]
        for keeper in due:
            for index in keeper.begin_tick(self.pools):
                self._cone(self, keeper, index, *keeper.cones[index].item()[:2])
        self.agents.do("step")
        self.agents.do("advance")
        for keeper in due:
            keeper.end_tick()
        if self._may_fork:  # a fork ends its cone
            self.agents.select(lambda cone: not getattr(cone, "growing", True)).do("remove")
        self.running = any(keeper.next_tick != NEVER for keeper in self._keepers)
        if due and not self.running:
            warn_of_surprises(self.pools(), self.plan.terms, self.plan.model)
        if self.datacollector is self._own_collector:  # as in Mesa, who sets a collector calls it
            self.datacollector.collect(self)

    @property
    def points(self) -> int:
        """How many points have been laid."""
        return sum([keeper.points.item() for keeper in self._keepers])

    def pools(self) -> list[Pool]:
        return [keeper.pool for keeper in self._keepers]

    def neurites(self) -> Neurites:
        """The axons and dendrites, as far as they have grown."""
        return harvest(self.pools(), self.plan.terms)

    def axons(self) -> Neurites:
        """The axons, as far as they have grown."""
        return self.neurites().parted()[0]


def _as_seed(rng: int | str | np.random.Generator) -> object:
    if isinstance(rng, np.random.Generator):
        return rng.integers(2**63)
    return int(rng) if isinstance(rng, str) and rng.strip().isdecimal() else rng  # a page's input gives text


def _listed(names: Iterable[str]) -> Iterable[str]:
    return names if isinstance(names, Iterable) and not isinstance(names, str) else [str(names)]
