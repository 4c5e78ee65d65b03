"""The parts of a step in the plane, where a heading and a turn are angles."""

import math

from tadpole.anatomy.sprouts import NONE, Sprout
from tadpole.growth.cone import Cone
from tadpole.growth.guidance import commissure_turn, cue_turn, heading
from tadpole.growth.neighbours import neighbour_turn
from tadpole.growth.noise import wobble
from tadpole.growth.pool import Point, Pool
from tadpole.growth.search import Near, walls_near
from tadpole.growth.walls import is_within, slide
from tadpole.growth.world import Kind, World

Ahead = tuple[float, float]


def direction(cone: Cone, world: World, near: Near) -> Ahead:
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


def may_move(cone: Cone, world: World, ahead: Ahead) -> bool:
    """Whether there is a way on, which stays in the tissue."""
    ground, (cos, sin) = world.ground, ahead
    x, y = cone.x_um + ground.step_um * cos, cone.y_um + ground.step_um * sin
    floor = -ground.y1 if cone.in_commissure else ground.y0  # there a cone has both sides to move in
    return (cos != 0 or sin != 0) and ground.x0 <= x <= ground.x1 and floor <= y <= ground.y1


def move(cone: Cone, world: World, ahead: Ahead) -> None:
    cone.x_um += world.ground.step_um * ahead[0]
    cone.y_um += world.ground.step_um * ahead[1]


def turn(cone: Cone, world: World, turn_rad: float) -> float:
    """Turn the cone, and give the angle that rules are told of."""
    cone.angle_rad += turn_rad
    return turn_rad


def size_rad(cone: Cone, turn_rad: float) -> float:
    return abs(turn_rad)


def guidance(cone: Cone, world: World, ahead: Ahead, time_h: float) -> float:
    """The turn that the cues give a cone that heads this way."""
    if cone.in_commissure:
        return commissure_turn(cone, world, ahead[0], ahead[1])
    return cue_turn(cone, world, ahead[0], ahead[1], time_h)


def noise(cone: Cone, world: World) -> float:
    """The random turn, which depends only on the seed, the neurite and the step."""
    sprout: Sprout = world.sprouts[cone.sprout]
    noise_rad = sprout.commissure_noise_rad if cone.in_commissure else sprout.noise_rad
    return wobble(cone.key, cone.draws, noise_rad)


def fasciculation(cone: Cone, pool: Pool, world: World) -> float:
    """The turn along the cone's neighbour, or away from it."""
    if cone.neighbour == NONE:
        return 0.0
    point: Point = pool.points[cone.neighbour]
    dx, dy = point.x_um - cone.x_um, point.y_um - cone.y_um
    sensitivity = world.meetings[cone.kind, point.kind].sensitivity
    return neighbour_turn(cone.angle_rad, dx, dy, pool.angles[cone.neighbour], sensitivity, world.steering)


def has_arrived(cone: Cone, world: World) -> bool:
    """Whether it is in the region where its kind stops."""
    kind: Kind = world.kinds[cone.kind]
    return kind.last_edge > 0 and is_within(cone.x_um, cone.y_um, kind, world.edges)
