"""The compiled engine: every cone's step in one loop, with grids to say what is near."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property

import numba
import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.cone import NEVER, Cone
from tadpole.growth.engine import Engine, Report
from tadpole.growth.neurites import Neurites, joined
from tadpole.growth.plan import Plan, PoolPlan
from tadpole.growth.point_blocks import PointIndex, empty_index, with_room_for
from tadpole.growth.pool import Counts, Point, Pool, Trail
from tadpole.growth.room import check_growth, clear_away, has_room, new_pool, with_room
from tadpole.growth.search import Grids, Near, show_points
from tadpole.growth.square_grid import TOUCH_UM, Grid, index_lines, make_grid
from tadpole.growth.step import ask_if_still, lay, step
from tadpole.growth.surprises import warn_of_surprises
from tadpole.growth.ticks import begin_tick, end_tick, has_news
from tadpole.growth.volume.point_chains import Chains, empty_chains
from tadpole.growth.world import World
from tadpole_base.cores import usable_cores
from tadpole_base.jit import is_cached, kernel
from tadpole_base.values import Ints

_BATCH = 256  # sprouts
_STEPS_FOR_A_THREAD = 100_000
# Python, and so Ctrl-C and the progress bar, gets a turn after so many steps. A rule may take any time, so
# with rules the first turn comes soon, and the next ones later as long as they are not too far apart.
_STEPS_AT_ONCE, _FIRST_STEPS_WITH_RULES, _LONGEST_WAIT_S = 2_000_000, 200, 0.2


class CompiledEngine(Engine):
    """Grows pools on as many threads as there are cores. No pool's result depends on another's."""

    def __init__(self, plan: Plan, warns: bool = True) -> None:
        self._begin(plan)
        self._warns = warns
        starts = (
            plan.pools if self._fields else [b for pool in plan.pools for b in _in_batches(pool, plan.world)]
        )
        self._worlds = [plan.world._replace(stops=start.stops) for start in starts]
        self._pools = [new_pool(start, plan) for start in starts]
        self._indices: dict[int, PointIndex | Chains] = {}  # of the pools that are under way
        self._sizes = np.zeros(len(starts))
        self._steps_at_once = _FIRST_STEPS_WITH_RULES if len(plan.world.rules) else _STEPS_AT_ONCE

    @cached_property
    def _walls(self) -> tuple[Grid, Ints, Ints]:
        return _index_walls(self.plan)

    def pools(self) -> list[Pool]:
        return self._pools

    def resume(self) -> None:
        self.running = any(pool.counts[0].active for pool in self._pools)
        for index, pool in enumerate(self._pools):
            if index not in self._indices:
                pool.counts[0].shown = 0

    def use(self, plan: Plan) -> None:
        self.plan, self._worlds = plan, [plan.world] * len(self._pools)
        vars(self).pop("_walls", None)

    def neurites(self) -> Neurites:
        if self.running or self.plan.develops:
            return super().neurites()
        axons, dendrites = self._finished
        return joined([axons, dendrites]) if dendrites else axons

    def parts(self) -> tuple[Neurites, Neurites | None]:
        return super().parts() if self.running or self.plan.develops else self._finished

    @cached_property
    def _finished(self) -> tuple[Neurites, Neurites | None]:
        """The pools' points are let go, so that the search for synapses can have their memory."""
        parts = super().parts()
        nothing = {"points": Point.empty(), "angles": np.empty(0), "trails": Trail.empty()}
        self._pools = [pool._replace(**nothing) for pool in self._pools]
        return parts

    def advance_to(self, ticks: int | None, report: Report = lambda steps: None) -> None:
        if self._pools and not self.ticks_passed:  # this compiles here, where Ctrl-C can reach it
            index, none = _index_points(self.plan), np.empty(0, int)
            near = index if isinstance(index, Chains) else Grids(index.grid, none, none, index)
            _run(self._pools[0], self.plan.world, near, self.plan.remodels, 0, 0)
        if not self._fields:
            self._grow_pools(NEVER if ticks is None else ticks, report)
        while self._fields and (self.running if ticks is None else self.ticks_passed < ticks):
            self._update_fields()
            self._grow_pools(self.ticks_passed + 1, report)

    def _grow_pools(self, ticks: int, report: Report) -> None:
        given_up = threading.Event()

        def grow(index: int) -> None:
            counts: Counts = self._pools[index].counts[0]
            while counts.active and counts.next_tick < ticks and not given_up.is_set():
                self._grow_for_a_while(index, ticks)
                report(self._laid())

        indices = range(len(self._pools))
        threads = min(usable_cores(), len(indices), int(self.plan.steps / _STEPS_FOR_A_THREAD))
        if threads < 2 or ticks - self.ticks_passed < 10 or numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            list(map(grow, indices))
        else:
            with ThreadPoolExecutor(threads) as executor:
                try:
                    list(executor.map(grow, indices))
                finally:
                    given_up.set()
        was_running, self.running = self.running, any(pool.counts[0].active for pool in self._pools)
        if was_running and not self.running and self._warns:
            warn_of_surprises(self._pools, self.plan)
            self._warns = False
        last_tick = max((pool.counts[0].tick for pool in self._pools), default=NONE)
        self.ticks_passed = max(self.ticks_passed, int(last_tick) + 1 if ticks == NEVER else ticks)

    def _grow_for_a_while(self, index: int, ticks: int) -> None:
        pool, world = self._pools[index], self._worlds[index]
        if index not in self._indices:
            self._indices[index] = _index_points(self.plan)
        near = self._near(index)
        began_s = time.perf_counter()
        lacks_room = _run(pool, world, near, self.plan.remodels, ticks, self._steps_at_once)
        is_quick = time.perf_counter() - began_s < _LONGEST_WAIT_S / 4
        self._steps_at_once = min(self._steps_at_once * (4 if is_quick else 1), _STEPS_AT_ONCE)

        others = self._sizes.sum() - self._sizes[index]
        self._sizes[index] = check_growth([pool], self.plan, others) - others
        if not pool.counts[0].active or (lacks_room and clear_away(pool, world) is not None):
            del self._indices[index]
        if lacks_room:
            self._pools[index] = with_room(pool, world)

    def _near(self, index: int) -> Near:
        if isinstance(points := self._indices[index], Chains):
            return points
        points = self._indices[index] = with_room_for(points, len(self._pools[index].points))
        return Grids(*self._walls, points)

    def _laid(self) -> float:
        return sum(pool.counts[0].points for pool in self._pools)


def is_compiled() -> bool:
    """Whether an earlier run has left the engine in the cache."""
    return is_cached(_run)


def _in_batches(start: PoolPlan, world: World) -> list[PoolPlan]:
    """Trees that start together and sense no other can grow a few at a time, within the processor's cache."""
    cones, cell = start.cones, world.sprouts["cell"][start.cones["sprout"]]
    waits = cones["delay"].any() or cones["earliest_tick"].any() or (start.waves["successor"] != NONE).any()
    # Cones that release one another start in another order, which shows if a cell has several.
    keeps_order = (np.diff(cell) >= cones["start_tick"].any()).all()
    senses = world.kinds["senses"].any() or len(start.points)
    if waits or senses or not keeps_order or not cones["placed"].all():
        return [start]
    batches = [own.copy() for own in np.split(cones, np.searchsorted(cell, cell[_BATCH::_BATCH]))]
    for own in batches:
        own["index"] = own["root"] = np.arange(len(own))
        own["start_tick"] = 0
        own["successor"] = NONE
    return [replace(start, cones=own) for own in batches]


def _index_walls(plan: Plan) -> tuple[Grid, Ints, Ints]:
    walls, ground = plan.world.walls, plan.world.ground
    # Cones in the commissure lie below the tissue, and a scar there stops them.
    floor = max(walls[:, 1::2].min(initial=ground.y0), min(ground.y0, -ground.y1))
    most_cells = int(plan.steps) // 8 + 1 if len(walls) else 1
    of_walls = make_grid((ground.x0, floor, ground.x1, ground.y1), 4 * ground.step_um, most_cells)
    return of_walls, *index_lines(of_walls, walls, ground.step_um + 2 * TOUCH_UM)


def _index_points(plan: Plan) -> PointIndex | Chains:
    world = plan.world
    points = int(plan.steps) + sum(len(start.points) for start in plan.pools)
    points *= bool(world.kinds["senses"].any())
    if world.space:
        return empty_chains(world.steering.reach_um, points)
    return empty_index(world.ground.bounds_um, world.steering.reach_um, points)


@kernel(bare=True, _nrt=False)
def _run(pool: Pool, world: World, near: Near, remodels: bool | None, ticks: int, most_steps: int) -> bool:
    """Take ticks until so many have passed, or the pool needs Python. Gives whether it needs more room."""
    counts: Counts = pool.counts[0]
    work = 0
    while counts.active and counts.next_tick < ticks and counts.failed_rule == NONE and work < most_steps:
        if not has_room(pool, world):
            return True
        show_points(near, pool, world.kinds)  # a cone senses only what was laid before this tick
        begin_tick(pool, world)
        is_eventful = remodels is not None or counts.tick == counts.next_start
        for i in range(counts.active):
            cone: Cone = pool.cones[pool.active[i]]
            if cone.growing and cone.start_tick <= counts.tick:
                if not cone.laid:
                    lay(cone, pool)
                step(cone, pool, world, near, None)
                if remodels is not None:
                    ask_if_still(cone, pool, world, near)
                is_eventful |= has_news(cone)
        work += counts.active
        counts.next_tick = counts.tick + 1
        if is_eventful:
            end_tick(pool, world, remodels)
    return False
