"""What is done to a pool between two ticks: neurites are cut back, and cones that had ended start again."""

import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.cone import Cone
from tadpole.growth.pool import Counts, Pool
from tadpole.growth.retraction import step_back, withdraw_tip
from tadpole.growth.ticks import drop_the_ended, keep_the_growing
from tadpole.growth.world import World
from tadpole_base.inlining import inlined
from tadpole_base.jit import kernel
from tadpole_base.values import Bools, Ints, Records


def cones_of(pool: Pool) -> Records:
    return pool.cones[: pool.counts[0].cones]


def are_bare_ends(pool: Pool) -> Bools:
    """Which cones have ended, and bear no branch on their last point."""
    cones = cones_of(pool)
    has_ended = ~cones["growing"] & (cones["laid"] > 0)
    has_ended[has_ended] = pool.trails["branches"][cones["tip"][has_ended]] == 0
    return has_ended


@kernel(_nrt=False)
def cut_back(pool: Pool, world: World, kept: Ints, ticks: int) -> None:
    """Leave each cone so many of its points, unless that is NONE. With 0 it is gone, or never starts."""
    counts: Counts = pool.counts[0]
    counts.tick = ticks - 1
    for index in range(counts.cones):
        cone: Cone = pool.cones[index]
        if kept[index] == NONE or cone.is_gone:
            continue
        while cone.laid > max(kept[index], 1):
            step_back(cone, pool, world)
        cone.steps_back = 0
        cone.stops_after = False
        if not kept[index]:
            _remove(cone, pool, world)
    drop_the_ended(pool)


@inlined
def _remove(cone: Cone, pool: Pool, world: World) -> None:
    if cone.base != NONE:
        pool.trails[cone.base].branches -= 1
        cone.base = NONE
    if cone.laid:
        withdraw_tip(cone, pool, world)
        cone.growing = False
    cone.placed = False  # one that has yet to start ends as it does
    cone.is_gone = cone.start_tick <= pool.counts[0].tick


def set_going(pool: Pool, chosen: Bools, ticks: int) -> None:
    """Let these cones, which have ended, move again."""
    counts: Counts = pool.counts[0]
    cones, (rows,) = cones_of(pool), np.nonzero(chosen)
    cones["age"][rows] = ages(pool, ticks)[rows]
    cones["growing"][rows] = True
    cones["stops_after"][rows] = cones["has_forked"][rows] = False
    cones["wave"][rows] = 0  # for which nothing waits
    cones["fade"][rows] = 0  # so that its rate of forking is worked out anew
    cones["hazard"][rows] = cones["progress"][rows] = 0
    pool.active[counts.active : counts.active + len(rows)] = rows
    pool.waves["unfinished"][0] += len(rows)
    counts.active += len(rows)
    counts.unfinished += len(rows)
    counts.tick = ticks - 1
    keep_the_growing(pool)


def ages(pool: Pool, ticks: int) -> Ints:
    """Of each cone's tree. A cone that has ended no longer counts its own."""
    cones = cones_of(pool)
    return ticks - cones["start_tick"][cones["root"]]


def count_all_tips(pool: Pool, world: World) -> None:
    """Work out van Pelt's sums anew, after trees have lost or gained tips."""
    cones = cones_of(pool)
    is_tip = (cones["growing"] & cones["placed"]) | are_bare_ends(pool)
    tips = np.bincount(cones["root"][is_tip], minlength=len(cones))
    (roots,) = np.nonzero(tips)
    weights = np.bincount(cones["root"][is_tip], cones["weight"][is_tip], len(cones))[roots]
    tips, sprouts = tips[roots].astype(float), world.sprouts[cones["sprout"][roots]]
    cones["tips"][roots] = tips
    cones["weights"][roots] = weights
    cones["slowing"][roots] = tips ** -sprouts["F"]
    cones["share"][roots] = tips ** (1 - sprouts["E"]) / weights
