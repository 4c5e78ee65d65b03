"""When a cone branches, and the cones that come of it.

A cone sums its rate of branching, and branches when this hazard passes a threshold drawn from the exponential
distribution. What is left over passes on, so the size of the step does not bias the count.
"""

import math

from numba import literal_unroll

from tadpole.anatomy.sprouts import Sprout
from tadpole.growth.cone import NEVER, Cone
from tadpole.growth.noise import ANGLE, SIDE, THRESHOLD, derived, normal, uniform
from tadpole.growth.places import part
from tadpole.growth.pool import Counts, Pool
from tadpole.growth.world import World
from tadpole_base.inlining import inlined

MOST_NEW_CONES = 3  # from one cone in one tick
_SIDE_BRANCH, _RULES_BRANCH = 2, 3  # the two daughters of a fork are 0 and 1
_FRESH_FIELDS, _NEWBORN = Cone.fresh_fields(), Cone.new(1)


@inlined
def gather_hazard(cone: Cone, tree: Cone, world: World, ticks: float, drive: float) -> None:
    """Add van Pelt's rate of forking, integrated over a tick or the last part of one."""
    sprout: Sprout = world.sprouts[cone.sprout]
    if sprout.B:
        cone.lone_rate *= cone.fade
        if ticks < 1 or not cone.fade:  # between the first tick and the last, a product spares this
            fading = world.clock.tick_h / sprout.tau_h
            cone.lone_rate = sprout.B * math.exp(-fading * cone.age) * -math.expm1(-fading * ticks)
            cone.fade = math.exp(-fading)
        cone.hazard += cone.lone_rate * tree.share * cone.weight * drive


@inlined
def note_step(cone: Cone, world: World) -> None:
    """Add a step of shaft to the hazard of a side branch."""
    sprout: Sprout = world.sprouts[cone.sprout]
    if cone.order < sprout.branch_orders:
        cone.hazard += sprout.branches_per_um * world.ground.step_um


@inlined
def new_threshold(cone: Cone) -> float:
    return -math.log1p(-uniform(derived(cone.key, THRESHOLD), cone.draws))


@inlined
def branch_if_due(cone: Cone, pool: Pool, world: World) -> None:
    """At the end of a tick, start the branch that a rule asked for, and those that the model does."""
    if cone.laid < 2:
        return
    if cone.branches:
        cone.branches = False
        _side_branch(cone, pool, world, _RULES_BRANCH, cone.branch_angle_rad, cone.branch_length_um)
    if cone.hazard < cone.threshold or cone.in_commissure:
        return
    sprout: Sprout = world.sprouts[cone.sprout]
    if not sprout.B and cone.last_tick != pool.counts[0].tick:  # a second from one point would be its twin
        return
    parting_rad = sprout.parting_rad + sprout.parting_sd_rad * normal(derived(cone.key, ANGLE), cone.draws)
    cone.hazard -= cone.threshold
    if not sprout.B:
        cone.threshold = new_threshold(cone)
        _side_branch(
            cone, pool, world, _SIDE_BRANCH, either_side(cone) * parting_rad, sprout.branch_length_um
        )
    elif cone.growing or cone.age >= cone.lifetime:
        _fork(cone, pool, world, parting_rad)


@inlined
def either_side(cone: Cone) -> float:
    """1 or −1, at random."""
    return 1.0 if uniform(derived(cone.key, SIDE), cone.draws) < 0.5 else -1.0


@inlined
def _side_branch(cone: Cone, pool: Pool, world: World, which: int, turn_rad: float, length_um: float) -> None:
    """With no length, the branch has as far to go as its parent."""
    branch = _daughter(cone, pool, world, which, turn_rad)
    if length_um < math.inf:
        branch.last_step = branch.steps + int(min(length_um / world.ground.step_um + 0.5, NEVER / 2))
    count_tips(pool.cones[cone.root], world, 1, branch.weight)


@inlined
def _fork(cone: Cone, pool: Pool, world: World, parting_rad: float) -> None:
    tree: Cone = pool.cones[cone.root]
    # Since the fork the tree has branched at (n + 1)^(1 − E), but its other tips at their old rate.
    tips, exponent = tree.tips, world.sprouts[cone.sprout].E
    left_over = cone.hazard * ((tips + 1) * (tips / (tips + 1)) ** exponent - tips + 1) / 2
    for which in range(2):
        daughter = _daughter(cone, pool, world, which, (which - 0.5) * parting_rad)
        daughter.hazard = left_over
        if which == 0 and cone.bud_steps > cone.steps:
            daughter.bud_steps = cone.bud_steps
    count_tips(tree, world, 1, 2 * daughter.weight - cone.weight)
    cone.growing = False
    cone.has_forked = True
    cone.steps_back = 0


@inlined
def _daughter(cone: Cone, pool: Pool, world: World, which: int, turn_rad: float) -> Cone:
    counts: Counts = pool.counts[0]
    new = _inherit(cone, pool, counts.cones)
    birth = 4 * cone.draws + which  # no other daughter of this cone has it
    new.key = derived(cone.key, birth)
    new.lineage = derived(cone.lineage, birth) | NEVER
    new.parent = cone.index
    new.branch = cone.laid - 1
    new.order = cone.order + 1
    new.steps_before = cone.steps_before + new.branch
    new.start_tick = counts.tick + 1
    part(new, cone, world, turn_rad, which == _RULES_BRANCH)
    new.weight *= 2.0 ** -world.sprouts[cone.sprout].S
    new.give_up -= new.branch
    if new.in_commissure:
        new.emergence = NEVER
    if len(pool.trails):
        new.base = cone.tip
        pool.trails[cone.tip].branches += 1

    pool.active[counts.active] = new.index
    pool.waves[cone.wave].unfinished += 1
    counts.cones += 1
    counts.active += 1
    counts.unfinished += 1
    return new


@inlined
def _inherit(cone: Cone, pool: Pool, index: int) -> Cone:
    """A cone at this index, with what `Cone` says a daughter gets, and with all that the rules remember."""
    pool.cones[index] = cone
    new, newborn = pool.cones[index], _NEWBORN[0]
    for name in literal_unroll(_FRESH_FIELDS):
        new[name] = newborn[name]
    new.index = index
    for rule in range(pool.memory.shape[1]):
        for number in range(pool.memory.shape[2]):
            pool.memory[index, rule, number] = pool.memory[cone.index, rule, number]
    return new


@inlined
def count_tips(tree: Cone, world: World, tips: int, weight: float) -> None:
    """Add so many tips, of this weight in all, to a tree's sums."""
    sprout: Sprout = world.sprouts[tree.sprout]
    tree.tips += tips
    tree.weights += weight
    tree.slowing = tree.tips**-sprout.F
    tree.share = tree.tips ** (1 - sprout.E) / tree.weights
