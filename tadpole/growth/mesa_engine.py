"""The readable engine: a Mesa model in which every growth cone is an agent."""

import mesa
import shapely

from tadpole.growth.agents import GrowthCone
from tadpole.growth.cone import NEVER
from tadpole.growth.engine import Engine, Report
from tadpole.growth.mesa_pool import AgentPool
from tadpole.growth.neurites import Neurites
from tadpole.growth.plan import Plan
from tadpole.growth.pool import Pool
from tadpole.growth.room import check_growth
from tadpole.growth.surprises import warn_of_surprises
from tadpole_base.values import Ints


class MesaEngine(mesa.Model, Engine):
    """One step of the model is one tick. The `datacollector` counts the cones and their points in each."""

    def __init__(self, seed: int, cone: type[GrowthCone]) -> None:
        super().__init__(rng=seed)
        self._cone = cone
        self.datacollector = self._own_collector = mesa.DataCollector(
            {"cones": lambda model: len(model.agents), "points": "points"}
        )

    def follow(self, plan: Plan) -> None:
        """Grow by this plan, from its start."""
        self._begin(plan)
        walls = _walls_of(plan)
        self._pools = [AgentPool(start, plan, walls, self._renumber) for start in plan.pools]
        self._ends_cones = plan.world.sprouts["B"].any() or plan.rules.may_change_pace or plan.develops
        self.tick = -1  # the one last taken

    def step(self) -> None:
        """Start the cones that are due. Every cone steps, and only then can others sense what it laid."""
        self._update_fields()
        self.tick += 1
        due = [pool for pool in self._pools if pool.next_tick == self.tick]
        for pool in due:
            for index in pool.begin_tick(self.pools):
                self._add_agent(pool, index)
        self.agents.do("step")
        self.agents.do("advance")
        for pool in due:
            pool.end_tick()
        if self._ends_cones:  # at a fork, or at the end of a retraction
            self.agents.select(lambda cone: not getattr(cone, "growing", True)).do("remove")
        if self.plan.rules.may_change_pace and self.tick % 1000 == 0:
            check_growth(self.pools(), self.plan)

        self.ticks_passed = self.tick + 1
        self.running = any(pool.next_tick != NEVER for pool in self._pools)
        if due and not self.running:
            warn_of_surprises(self.pools(), self.plan)
        if self.datacollector is self._own_collector:  # as in Mesa, who sets a collector calls it
            self.datacollector.collect(self)

    def advance_to(self, ticks: int | None, report: Report = lambda steps: None) -> None:
        while self.running if ticks is None else self.ticks_passed < ticks and (self.running or self._fields):
            self.step()
            if self.tick % 100 == 0:
                report(self.points)
        self.ticks_passed = max(self.ticks_passed, ticks or 0)

    def resume(self) -> None:
        self.agents.select(lambda cone: not getattr(cone, "growing", True)).do("remove")
        known = {(cone._pool, cone._axon) for cone in self.agents if isinstance(cone, GrowthCone)}
        for pool in self._pools:
            for index in pool.resume():
                if (pool, index) not in known:
                    self._add_agent(pool, index)
        self.running = any(pool.next_tick != NEVER for pool in self._pools)
        self.tick = self.ticks_passed - 1

    def use(self, plan: Plan) -> None:
        self.plan, walls = plan, _walls_of(plan)
        for pool in self._pools:
            pool.use(plan, walls)

    def _add_agent(self, pool: AgentPool, index: int) -> None:
        self._cone(self, pool, index, float(pool.cones[index]["x_um"]), float(pool.cones[index]["y_um"]))

    @property
    def points(self) -> int:
        """How many points have been laid, and not withdrawn."""
        return sum([pool.points.item() - pool.withdrawn.item() for pool in self._pools])

    def pools(self) -> list[Pool]:
        return [each.pool for each in self._pools]

    def axons(self) -> Neurites:
        """The axons, as far as they have grown."""
        return self.neurites().parted()[0]

    def _renumber(self, pool: AgentPool, numbers: Ints) -> None:
        for agent in self.agents:
            if isinstance(agent, GrowthCone) and agent._pool is pool:
                agent._axon = int(numbers[agent._axon])


def _walls_of(plan: Plan) -> shapely.STRtree:
    return shapely.STRtree(shapely.linestrings(plan.world.walls.reshape(-1, 2, 2)))
