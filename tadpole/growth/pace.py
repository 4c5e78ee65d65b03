"""When a cone takes a step. One with a speed gathers progress in each tick, and a step uses 1 of it.

Under a negative drive its progress falls, and `retraction` takes it back.
"""

from tadpole.growth.branching import gather_hazard
from tadpole.growth.cone import Cone
from tadpole.growth.feedback import drive_of
from tadpole.growth.pool import Pool
from tadpole.growth.world import World
from tadpole_base.inlining import inlined

DUE = 0.5  # the progress at which a step is taken, so that lengths round to the nearest step


@inlined
def time_h(pool: Pool, world: World) -> float:
    """The time at the end of the pool's tick, which is when its steps arrive."""
    return (pool.counts[0].tick + 1) * world.clock.tick_h


@inlined
def is_due(cone: Cone, pool: Pool, world: World) -> bool:
    """Let a tick pass, and say whether the cone steps forward in it."""
    if not cone.has_speed:
        return not cone.steps_back
    tree: Cone = pool.cones[cone.root]
    ticks = min(max(cone.lifetime - cone.age, 0.0), 1.0)
    drive = drive_of(cone, world)
    gather_hazard(cone, tree, world, ticks, max(drive, 0.0))
    cone.age += 1
    paused = min(cone.pause_ticks, ticks)
    cone.pause_ticks -= paused
    cone.progress += cone.pace * tree.slowing * (ticks - paused) * drive

    is_over = cone.age >= cone.lifetime
    is_held = cone.pause_ticks > 0 or cone.steps_back > 0 or drive < 0
    is_new = cone.draws == 1 and (cone.root != cone.index or cone.hazard >= cone.threshold)
    if is_held or (cone.progress < DUE and not (is_over and is_new)):  # a branch is at least one step long
        cone.growing = not is_over
        return False
    cone.progress -= 1
    return True


@inlined
def is_due_again(cone: Cone) -> bool:
    """Whether it takes a further step in this tick. One that is about to branch waits, and catches up."""
    will_branch = cone.branches or (cone.hazard >= cone.threshold and not cone.in_commissure)
    if cone.progress < DUE or will_branch or cone.pause_ticks or cone.steps_back or not cone.growing:
        return False
    cone.progress -= 1
    return True


@inlined
def change_pace(cone: Cone, pace: float) -> None:
    """A step is taken a little early or late. The time that this leaves over is spent at the new pace."""
    cone.progress *= pace / cone.pace if cone.pace else 0.0
    cone.pace = pace
