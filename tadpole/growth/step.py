"""One step of one growth cone: sense, decide, act. Both engines run this."""

import math
from typing import Any

from tadpole.anatomy.sprouts import NONE, Sprout
from tadpole.growth.branching import note_step
from tadpole.growth.cone import Cone
from tadpole.growth.guidance import commissure_turn, cue_turn, heading
from tadpole.growth.neighbours import neighbour_turn
from tadpole.growth.noise import wobble
from tadpole.growth.pace import is_due, is_due_again, time_h
from tadpole.growth.pool import Counts, Point, Pool, Trail
from tadpole.growth.rules.obey import obey
from tadpole.growth.search import Near, nearest_point, walls_near
from tadpole.growth.walls import is_within, slide
from tadpole.growth.world import Kind, World
from tadpole_base.inlining import inlined


@inlined
def step(cone: Cone, pool: Pool, world: World, near: Near, agent: Any) -> None:
    """Move one step along the angle, then turn by cues, by noise, by the nearest axon, and by users' rules.

    This is called in every tick. A slow cone lets some pass, and one that a rule has sped up steps again.
    A Mesa `agent` is given if its class has its own version of some part.
    """
    steps_taken, goes_on = 0, is_due(cone, pool, world)
    while goes_on:
        if not _has_far_to_go(cone):
            cone.growing = False
            return

        # Sense the walls and the tissue's edge.
        cos, sin = direction(cone, world, near) if agent is None else agent.direction()
        ground, moved_along = world.ground, cone.angle_rad
        x, y = cone.x_um + ground.step_um * cos, cone.y_um + ground.step_um * sin
        floor = -ground.y1 if cone.in_commissure else ground.y0  # there a cone has both sides to move in
        if not ((cos or sin) and ground.x0 <= x <= ground.x1 and floor <= y <= ground.y1):
            cone.growing = False
            return

        # Decide the turn. Cues are sensed where the cone stands, and axons where it arrives.
        cone.cue_turn_rad = (
            guidance(cone, pool, world, cos, sin) if agent is None else agent.guidance(cos, sin)
        )
        cone.angle_rad += cone.cue_turn_rad
        cone.overshoots += abs(cone.cue_turn_rad) > math.pi / 2
        cone.noise_turn_rad = noise(cone, world) if agent is None else agent.noise()
        cone.angle_rad += cone.noise_turn_rad
        cone.x_um, cone.y_um = x, y
        cone.neighbour_turn_rad = (
            fasciculation(cone, pool, world, near) if agent is None else agent.fasciculation()
        )
        cone.angle_rad += cone.neighbour_turn_rad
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
def direction(cone: Cone, world: World, near: Near) -> tuple[float, float]:
    """Straight on, or along a barrier that is in the way. (0, 0) ends the neurite."""
    cos, sin = heading(cone.angle_rad)
    (walls,) = walls_near(near, cone.x_um, cone.y_um)
    if len(walls):
        stops = world.stops[cone.kind]
        along = slide(cone.x_um, cone.y_um, cos, sin, world.ground.step_um, world.walls, walls, stops)
        if along[0] != cos or along[1] != sin:
            cos, sin = along
            cone.angle_rad = math.atan2(sin, cos)
    return cos, sin


@inlined
def guidance(cone: Cone, pool: Pool, world: World, cos: float, sin: float) -> float:
    """The turn that the cues give a cone that heads this way."""
    if cone.in_commissure:
        return commissure_turn(cone, world, cos, sin)
    return cue_turn(cone, world, cos, sin, time_h(pool, world))


@inlined
def noise(cone: Cone, world: World) -> float:
    """The random turn, which depends only on the seed, the neurite and the step."""
    sprout: Sprout = world.sprouts[cone.sprout]
    noise_rad = sprout.commissure_noise_rad if cone.in_commissure else sprout.noise_rad
    return wobble(cone.key, cone.draws, noise_rad)


@inlined
def find_neighbour(cone: Cone, pool: Pool, world: World, near: Near) -> int:
    """The nearest point in range, laid before this tick, on an axon that the cone senses; or NONE."""
    cone.neighbour = NONE
    if world.kinds[cone.kind].senses:
        cone.neighbour = nearest_point(near, cone, world.steering.reach_um, pool, world.meetings[cone.kind])
    return cone.neighbour


@inlined
def fasciculation(cone: Cone, pool: Pool, world: World, near: Near) -> float:
    """The turn along the nearest axon, or away from it."""
    if find_neighbour(cone, pool, world, near) == NONE:
        return 0.0
    point: Point = pool.points[cone.neighbour]
    dx, dy = point.x_um - cone.x_um, point.y_um - cone.y_um
    sensitivity = world.meetings[cone.kind, point.kind].sensitivity
    return neighbour_turn(cone.angle_rad, dx, dy, pool.angles[cone.neighbour], sensitivity, world.steering)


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
    kind: Kind = world.kinds[cone.kind]
    has_arrived = kind.last_edge and is_within(cone.x_um, cone.y_um, kind, world.edges)
    is_complete = not (cone.in_commissure or _has_far_to_go(cone))
    if (has_arrived or is_complete) and not cone.steps_back:
        cone.growing = False


@inlined
def _has_far_to_go(cone: Cone) -> bool:
    return cone.laid <= cone.give_up if cone.in_commissure else cone.steps < cone.last_step


@inlined
def lay(cone: Cone, pool: Pool) -> None:
    """Leave a point where the cone stands. If a planned branch starts here, tell it so."""
    counts: Counts = pool.counts[0]
    point: Point = pool.points[counts.points]
    point.x_um, point.y_um = cone.x_um, cone.y_um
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
    bud.x_um, bud.y_um = parent.x_um, parent.y_um
    bud.parent = parent.index
    bud.branch = parent.laid
    bud.base = point
    bud.order = parent.order + 1
    bud.steps_before = parent.steps_before + parent.laid
