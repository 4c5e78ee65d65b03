"""Where a cone of a volume can go. A step that would meet a wall is replaced by a step along it."""

import math

from tadpole.anatomy.headings import GOLDEN_ANGLE_RAD
from tadpole.anatomy.solids.faces import faces_near, first_wall, is_inside
from tadpole.anatomy.solids.vectors import (
    ZERO,
    Vector,
    across,
    around,
    axes_across,
    dot,
    moved,
    scaled,
    unit,
    vector,
)
from tadpole.growth.cone import ConeInSpace
from tadpole.growth.places import aim, place_of
from tadpole.growth.world import Kind, World
from tadpole_base.inlining import inlined

_TRIES, _WAYS_OUT = 12, 256
_FIRST_LEAN = 0.01  # away from a wall; it doubles with each try


def direction(cone: ConeInSpace, world: World, near: object) -> Vector:
    """Straight on, or along a barrier that is in the way. Zero ends the neurite.

    The walls have their own index, which serves both engines, so `near` is not asked.
    """
    first, last = faces_near(world.space.walls, place_of(cone))
    return _slide(cone, world) if last > first else vector(cone.heading)


@inlined
def _slide(cone: ConeInSpace, world: World) -> Vector:
    """Drop the part of the heading that goes into the wall.

    Where the wall curves toward the cone, or meets another, that is not enough. So each further try leans
    more away from the wall that it met.
    """
    heading, stops, lean = vector(cone.heading), world.stops[cone.kind], 0.0
    for tried in range(_TRIES):
        share, normal = first_wall(
            world.space.walls, stops, place_of(cone), scaled(heading, world.ground.step_um)
        )
        if share == math.inf:
            if tried:
                aim(cone, heading)
            return heading
        along = across(heading, normal)
        along = unit(along) if dot(along, along) > 1e-12 else axes_across(normal)[0]
        heading = unit(moved(along, normal, lean))
        lean = max(2 * lean, _FIRST_LEAN)
    return _way_out(cone, world)


@inlined
def _way_out(cone: ConeInSpace, world: World) -> Vector:
    """In a tight corner, the free direction that is most like the heading. It may lead back out."""
    heading, stops = vector(cone.heading), world.stops[cone.kind]
    for way in range(1, _WAYS_OUT + 1):  # on a spiral from straight ahead to straight back
        cos = 1 - 2 * way / _WAYS_OUT
        tried = moved(scaled(heading, cos), around(heading, way * GOLDEN_ANGLE_RAD), math.sqrt(1 - cos * cos))
        if (
            first_wall(world.space.walls, stops, place_of(cone), scaled(tried, world.ground.step_um))[0]
            == math.inf
        ):
            aim(cone, tried)
            return tried
    return ZERO


def may_move(cone: ConeInSpace, world: World, ahead: Vector) -> bool:
    """Whether there is a way on, which stays in the tissue."""
    ground, space = world.ground, world.space
    x, y, z = moved(place_of(cone), ahead, ground.step_um)
    is_within = ground.x0 <= x <= ground.x1 and ground.y0 <= y <= ground.y1 and space.z0 <= z <= space.z1
    return is_within and dot(ahead, ahead) > 0


def move(cone: ConeInSpace, world: World, ahead: Vector) -> None:
    cone.x_um, cone.y_um, cone.z_um = moved(place_of(cone), ahead, world.ground.step_um)


def has_arrived(cone: ConeInSpace, world: World) -> bool:
    """Whether it is in the region where its kind stops."""
    kind: Kind = world.kinds[cone.kind]
    return kind.last_edge > 0 and is_inside(world.space.regions, kind.type, place_of(cone))
