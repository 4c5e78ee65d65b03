"""A cone goes back along its own trail, as far as a fork at most. A branch that reaches its base is gone.

This is done at the end of a tick, so that within one every cone senses the same points.
"""

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.branching import count_tips
from tadpole.growth.cone import NEVER, Cone
from tadpole.growth.feedback import drive_of
from tadpole.growth.pace import DUE
from tadpole.growth.places import copy_pose
from tadpole.growth.pool import Point, Pool
from tadpole.growth.world import World
from tadpole_base.inlining import inlined


@inlined
def retract_if_due(cone: Cone, pool: Pool, world: World) -> None:
    """Take the steps back that the cone's speed allows. Without a speed, that is one in each tick."""
    while cone.steps_back:
        if not _can_go_back(cone, pool):
            cone.steps_back = 0
        elif _takes_a_step(cone, pool):
            cone.steps_back -= 1
            step_back(cone, pool, world)
        else:
            return
        _vanish_if_at_its_base(cone, pool, world)
    if cone.stops_after:
        cone.growing = False
    while cone.progress < -DUE and cone.growing and cone.laid and drive_of(cone, world) < 0:
        cone.progress += 1
        if _can_go_back(cone, pool):
            step_back(cone, pool, world)
        _vanish_if_at_its_base(cone, pool, world)


@inlined
def _can_go_back(cone: Cone, pool: Pool) -> bool:
    return cone.laid > 1 and not pool.trails[cone.tip].branches


@inlined
def _takes_a_step(cone: Cone, pool: Pool) -> bool:
    if not cone.has_speed:
        return cone.growing and cone.last_tick != pool.counts[0].tick
    if cone.pause_ticks or cone.progress < DUE:
        return False
    cone.progress -= 1
    return True


@inlined
def step_back(cone: Cone, pool: Pool, world: World) -> None:
    """The cone takes the place and the heading that it had one point earlier."""
    withdraw_tip(cone, pool, world)
    if cone.laid == cone.emergence:
        cone.in_commissure = True
        cone.emergence = NEVER
    elif not cone.in_commissure:
        cone.steps -= 1
    point: Point = pool.points[cone.tip]
    copy_pose(cone, point)
    cone.angle_rad = pool.angles[cone.tip]
    cone.kind = point.kind


@inlined
def _vanish_if_at_its_base(cone: Cone, pool: Pool, world: World) -> None:
    if cone.laid != 1 or cone.parent == NONE or pool.trails[cone.tip].branches:
        return
    withdraw_tip(cone, pool, world)
    pool.trails[cone.base].branches -= 1
    cone.steps_back = 0
    cone.growing = False
    cone.is_gone = True
    tree: Cone = pool.cones[cone.root]
    if cone.root != cone.index and tree.tips > 1:
        count_tips(tree, world, -1, -cone.weight)


@inlined
def withdraw_tip(cone: Cone, pool: Pool, world: World) -> None:
    pool.points[cone.tip].kind = len(world.kinds) - 1
    pool.counts[0].withdrawn += 1
    cone.tip = pool.trails[cone.tip].previous
    cone.laid -= 1
    cone.last_tick = pool.counts[0].tick
