"""The compiled engine: every cone's step in one loop, with grids to say what is near."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.neurites import Neurites
from tadpole.growth.point_blocks import empty_index, show_in_blocks, with_room_for
from tadpole.growth.pool_plans import Plan
from tadpole.growth.pools import check_growth, harvest, in_batches, new_pool, with_room
from tadpole.growth.records import Grids, PointIndex, Pool, Terms
from tadpole.growth.square_grid import Grid, index_lines, make_grid
from tadpole.growth.step import lay, step
from tadpole.growth.surprises import warn_of_surprises
from tadpole.growth.ticks import begin_tick, end_tick, has_news, has_room
from tadpole.growth.walls import TOUCH_UM
from tadpole_base.cores import usable_cores
from tadpole_base.jit import is_cached, kernel
from tadpole_base.values import Ints

_STEPS_AT_ONCE = 2_000_000  # Python, and so Ctrl-C and the progress bar, gets a turn after these
_STEPS_FOR_A_THREAD = 100_000


def grow_compiled(
    plan: Plan, report: Callable[[float], None] = lambda steps: None, warn: bool = True
) -> Neurites:
    """Grow every pool, and report how many of `plan.steps` are done. No pool's result depends on another."""
    starts = [batch for start in plan.pools for batch in in_batches(start, plan.terms)]
    pools = [new_pool(start, plan) for start in starts]
    sizes, points, given_up = np.zeros(len(pools)), np.zeros(len(pools)), threading.Event()
    budding = plan.may_branch or None
    if pools:  # this compiles here, where Ctrl-C can reach it, and before what a second core may compile
        index, none = _index_points(plan), np.empty(0, int)
        _run(pools[0], plan.terms, Grids(index.grid, none, none, index), budding, 0)
    walls = _index_walls(plan)

    def grow(i: int) -> None:
        terms, index = plan.terms._replace(stops=starts[i].stops), _index_points(plan)
        while pools[i].counts[0].active and not given_up.is_set():
            pools[i] = with_room(pools[i])
            index = with_room_for(index, len(pools[i].points))
            _run(pools[i], terms, Grids(*walls, index), budding, _STEPS_AT_ONCE)
            others = sizes.sum() - sizes[i]
            sizes[i], points[i] = check_growth([pools[i]], plan, others) - others, pools[i].counts[0].points
            report(points.sum())

    threads = min(usable_cores(), len(pools), int(plan.steps / _STEPS_FOR_A_THREAD))
    if threads < 2 or numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        list(map(grow, range(len(pools))))
    else:
        with ThreadPoolExecutor(threads) as executor:
            try:
                list(executor.map(grow, range(len(pools))))
            finally:
                given_up.set()
    if warn:
        warn_of_surprises(pools, plan.terms, plan.model)
    return harvest(pools, plan.terms)


def is_compiled() -> bool:
    """Whether an earlier run has left the engine in the cache."""
    return is_cached(_run)


def _index_walls(plan: Plan) -> tuple[Grid, Ints, Ints]:
    terms, steps, (x0, y0, x1, y1, step_um, *_) = plan.terms, int(plan.steps), plan.terms.ground
    # Cones that are crossing the midline lie below the tissue, and a scar there stops them.
    floor = max(terms.walls[:, 1::2].min(initial=y0), min(y0, -y1))
    of_walls = make_grid((x0, floor, x1, y1), 4 * step_um, steps // 8 + 1 if len(terms.walls) else 1)
    return of_walls, *index_lines(of_walls, terms.walls, step_um + 2 * TOUCH_UM)


def _index_points(plan: Plan) -> PointIndex:
    points = int(plan.steps) + sum(len(start.points) for start in plan.pools)
    terms = plan.terms
    return empty_index(terms.ground[:4], terms.steering.reach_um, points * bool(terms.forms["senses"].any()))


@kernel(bare=True, _nrt=False)
def _run(pool: Pool, terms: Terms, grids: Grids, budding: bool | None, most_steps: int) -> None:
    """Take ticks until the pool has finished, or needs Python."""
    counts, work = pool.counts[0], 0
    while counts.active and counts.failed_rule == NONE and has_room(pool) and work < most_steps:
        show_in_blocks(pool, terms.forms, grids.points)  # a cone senses only what was laid before this tick
        begin_tick(pool, terms)
        is_eventful = counts.budding or counts.tick == counts.next_start
        for i in range(counts.active):
            cone = pool.cones[pool.active[i]]
            if cone.growing and cone.start_tick <= counts.tick:
                if not cone.laid:
                    lay(cone, pool)
                step(cone, pool, terms, grids, None, None)
                is_eventful |= has_news(cone)
        work, counts.next_tick = work + counts.active, counts.tick + 1
        if is_eventful:
            end_tick(pool, terms, budding)
