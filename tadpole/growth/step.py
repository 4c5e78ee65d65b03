"""One step of one growth cone: sense, decide, act. Both engines run this."""

import math
from typing import Any

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.branching import note_step
from tadpole.growth.cone import Cone
from tadpole.growth.geometry import (
    direction,
    fasciculation,
    guidance,
    has_arrived,
    may_move,
    move,
    noise,
    size_rad,
    turn,
)
from tadpole.growth.pace import is_due, is_due_again, time_h
from tadpole.growth.places import copy_place, copy_pose
from tadpole.growth.pool import Counts, Point, Pool, Trail
from tadpole.growth.rules.obey import obey
from tadpole.growth.search import Near, nearest_point
from tadpole.growth.world import World
from tadpole_base.inlining import inlined


@inlined
def step(cone: Cone, pool: Pool, world: World, near: Near, agent: Any) -> None:
    """Move one step along the heading, then turn by cues, by noise, by the nearest axon, and by users' rules.

    This is called in every tick. A slow cone lets some pass, and one that a rule has sped up steps again.
    A Mesa `agent` is given if its class has its own version of some part.
    """
    steps_taken, goes_on = 0, is_due(cone, pool, world)
    while goes_on:
        if not _has_far_to_go(cone):
            cone.growing = False
            return

        # Sense the walls and the tissue's edge.
        ahead = direction(cone, world, near) if agent is None else agent.direction()
        moved_along = cone.angle_rad
        if not may_move(cone, world, ahead):
            cone.growing = False
            return

        # Decide the turn. Cues are sensed where the cone stands, and axons where it arrives.
        by_cues = (
            guidance(cone, world, ahead, time_h(pool, world)) if agent is None else agent.guidance(*ahead)
        )
        cone.cue_turn_rad = turn(cone, world, by_cues)
        cone.overshoots += size_rad(cone, by_cues) > math.pi / 2
        cone.noise_turn_rad = turn(cone, world, noise(cone, world) if agent is None else agent.noise())
        move(cone, world, ahead)
        by_axons = _by_neighbour(cone, pool, world, near) if agent is None else agent.fasciculation()
        cone.neighbour_turn_rad = turn(cone, world, by_axons)
        if len(world.rules):
            obey(cone, pool, world, moved_along, cone.laid)

        _act(cone, pool, world)
        steps_taken += 1
        may_go_on = world.is_elaborate is not None and steps_taken < world.clock.most_steps
        goes_on = may_go_on and is_due_again(cone)


@inlined
def ask_if_still(cone: Cone, pool: Pool, world: World, near: Near) -> None:
    """A cone whose speed a rule has set to 0 takes no step. So the rules see it in every tick instead."""
    is_still = cone.has_speed and cone.pace == 0 and not cone.pause_ticks
    if is_still and cone.growing and cone.last_tick != pool.counts[0].tick:
        cone.cue_turn_rad = cone.noise_turn_rad = cone.neighbour_turn_rad = 0.0
        find_neighbour(cone, pool, world, near)
        obey(cone, pool, world, cone.angle_rad, cone.laid - 1)
        cone.draws += 1


@inlined
def find_neighbour(cone: Cone, pool: Pool, world: World, near: Near) -> int:
    """The nearest point in range, laid before this tick, on an axon that the cone senses; or NONE."""
    cone.neighbour = NONE
    if world.kinds[cone.kind].senses:
        cone.neighbour = nearest_point(near, cone, world.steering.reach_um, pool, world.meetings[cone.kind])
    return cone.neighbour


@inlined
def _by_neighbour(cone: Cone, pool: Pool, world: World, near: Near) -> float:
    find_neighbour(cone, pool, world, near)
    return fasciculation(cone, pool, world)


@inlined
def _act(cone: Cone, pool: Pool, world: World) -> None:
    if not cone.in_commissure:
        cone.steps += 1
        note_step(cone, world)
    elif cone.y_um >= world.ground.emerge_um:
        cone.in_commissure = False
        cone.emergence = cone.laid
        cone.kind = cone.emerged_kind
    lay(cone, pool)
    is_complete = not (cone.in_commissure or _has_far_to_go(cone))
    if (has_arrived(cone, world) or is_complete) and not cone.steps_back:
        cone.growing = False


@inlined
def _has_far_to_go(cone: Cone) -> bool:
    return cone.laid <= cone.give_up if cone.in_commissure else cone.steps < cone.last_step


@inlined
def lay(cone: Cone, pool: Pool) -> None:
    """Leave a point where the cone stands. If a planned branch starts here, tell it so."""
    counts: Counts = pool.counts[0]
    point: Point = pool.points[counts.points]
    copy_pose(point, cone)
    point.cone = cone.index
    point.count = cone.laid
    point.kind = cone.kind
    pool.angles[counts.points] = cone.angle_rad

    bears_bud = cone.steps == cone.bud_steps and not cone.in_commissure
    if bears_bud:
        _place_bud(pool.cones[cone.bud], cone, counts.points)
    if len(pool.trails):
        trail: Trail = pool.trails[counts.points]
        trail.tick = counts.tick + (cone.laid > 0)  # a step ends with its tick
        trail.previous = cone.tip
        trail.branches = bears_bud
        cone.tip = counts.points

    counts.points += 1
    cone.laid += 1
    cone.draws += 1
    cone.last_tick = counts.tick


@inlined
def _place_bud(bud: Cone, parent: Cone, point: int) -> None:
    bud.placed = True
    copy_place(bud, parent)
    bud.parent = parent.index
    bud.branch = parent.laid
    bud.base = point
    bud.order = parent.order + 1
    bud.steps_before = parent.steps_before + parent.laid
