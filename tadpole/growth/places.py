"""Where a cone is and which way it heads, in a plane and in a volume.

Each pair of functions does one thing in the two geometries. A record that has a `z_um` chooses the second
when the kernel is compiled, so a flat tissue pays nothing for volumes.
"""

import math
from collections.abc import Callable
from typing import Any

from tadpole.anatomy.solids.vectors import Vector, around, dot, minus, moved, scaled, vector
from tadpole.growth.cone import Cone, ConeInSpace
from tadpole.growth.noise import ROLL, derived, uniform
from tadpole.growth.pool import Point, PointInSpace
from tadpole.growth.world import World
from tadpole_base.inlining import F, inlined, inlined_by_field

_SMALL_TURN_RAD2 = 0.125


def flat_or_in_space(flat: F, in_space: Callable[..., Any]) -> F:
    return inlined_by_field("z_um", flat, in_space)


@inlined
def place_of(record: ConeInSpace | PointInSpace) -> Vector:
    return record.x_um, record.y_um, record.z_um


@inlined
def set_heading(record: ConeInSpace | PointInSpace, heading: Vector) -> None:
    record.heading[0], record.heading[1], record.heading[2] = heading


@inlined
def aim(cone: ConeInSpace, heading: Vector) -> None:
    """Set the heading, and the angle that rules see."""
    set_heading(cone, heading)
    cone.angle_rad = math.atan2(heading[1], heading[0])


@inlined
def turned(heading: Vector, turn: Vector) -> Vector:
    """A turn is a vector across the heading. Its length is the angle."""
    square = dot(turn, turn)
    if not square:
        return heading
    if square < _SMALL_TURN_RAD2:  # as most are; the series are then right to 1e-11, and quicker
        cos = 1 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720 - square * (1 / 40320))))
        sinc = 1 - square * (1 / 6 - square * (1 / 120 - square * (1 / 5040 - square * (1 / 362880))))
    else:
        cos, sinc = math.cos(math.sqrt(square)), math.sin(math.sqrt(square)) / math.sqrt(square)
    new = moved(scaled(heading, cos), turn, sinc)
    return scaled(new, 1.5 - 0.5 * dot(new, new))  # so that rounding never adds up


@inlined
def turned_about_z(heading: Vector, angle_rad: float) -> Vector:
    (x, y, z), cos, sin = heading, math.cos(angle_rad), math.sin(angle_rad)
    return x * cos - y * sin, x * sin + y * cos, z


def _copy_place(to: Any, source: Any) -> None:
    """From one cone or point to another."""
    to.x_um, to.y_um = source.x_um, source.y_um


def _copy_place_in_space(to: Any, source: Any) -> None:
    to.x_um, to.y_um, to.z_um = place_of(source)


def _copy_pose(to: Any, source: Any) -> None:
    """The place and the heading. In the plane that is an angle, which a pool keeps apart from its points."""
    to.x_um, to.y_um = source.x_um, source.y_um


def _copy_pose_in_space(to: Any, source: Any) -> None:
    to.x_um, to.y_um, to.z_um = place_of(source)
    set_heading(to, vector(source.heading))


def _depth_um(record: Cone | Point) -> float:
    return 0.0


def _depth_in_space_um(record: ConeInSpace | PointInSpace) -> float:
    return record.z_um


def _rise(record: Cone | Point) -> float:
    """The z of its heading."""
    return 0.0


def _rise_in_space(record: ConeInSpace | PointInSpace) -> float:
    return record.heading[2]


def _squared_um2(point: Point, cone: Cone) -> float:
    """The square of the distance between them."""
    return (point.x_um - cone.x_um) ** 2 + (point.y_um - cone.y_um) ** 2


def _squared_in_space_um2(point: PointInSpace, cone: ConeInSpace) -> float:
    apart = minus(place_of(point), place_of(cone))
    return dot(apart, apart)


def _part(new: Cone, parent: Cone, world: World, turn_rad: float, is_by_rule: bool) -> None:
    """Turn a daughter away from its parent's heading."""
    new.angle_rad += turn_rad


def _part_in_space(new: ConeInSpace, parent: Cone, world: World, turn_rad: float, is_by_rule: bool) -> None:
    """It turns in a random plane, which the two daughters of a fork share. A rule's own angle is about z."""
    heading = vector(new.heading)
    if is_by_rule and world.space.rules_aim_branches:
        aim(new, turned_about_z(heading, turn_rad))
    else:
        aside = around(heading, math.tau * uniform(derived(parent.key, ROLL), parent.draws))
        aim(new, turned(heading, scaled(aside, turn_rad)))


def _tilt(cone: Cone, rise: float) -> None:
    """After the rules, head along `angle_rad`, with this rise."""


def _tilt_in_space(cone: ConeInSpace, rise: float) -> None:
    if cone.rule_turn_rad or rise != cone.heading[2]:
        run = math.sqrt(max(1 - rise * rise, 0.0))
        set_heading(cone, (run * math.cos(cone.angle_rad), run * math.sin(cone.angle_rad), rise))


copy_place = flat_or_in_space(_copy_place, _copy_place_in_space)
copy_pose = flat_or_in_space(_copy_pose, _copy_pose_in_space)
depth_um = flat_or_in_space(_depth_um, _depth_in_space_um)
rise_of = flat_or_in_space(_rise, _rise_in_space)
squared_um2 = flat_or_in_space(_squared_um2, _squared_in_space_um2)
part = flat_or_in_space(_part, _part_in_space)
tilt = flat_or_in_space(_tilt, _tilt_in_space)
