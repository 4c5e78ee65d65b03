"""Solids as kernels take them, and their two questions: is a place inside, and where does a step meet one?

A *group* is the shape of one key, which is the union of its *bodies*. A body is bounded by *faces*.
Spheres and tubes are exact, and all else is triangles.
"""

import math
from typing import NamedTuple

from tadpole.anatomy.solids.vectors import (
    ZERO,
    Triple,
    Vector,
    across,
    cross,
    dot,
    minus,
    moved,
    norm,
    scaled,
    unit,
    vector,
)
from tadpole_base.inlining import inlined, passed_whole
from tadpole_base.records import KernelRecord
from tadpole_base.values import Bools, Ints, Records

ROUND, DISC, TRIANGLE, BOX, SHEET = range(5)  # a face is of the first three kinds, and a body no DISC
MARGIN_UM = (
    1e-6  # faces overlap by this, and steps end so far short of them, so rounding lets nothing through
)


class Face(KernelRecord):
    """A ROUND face is the side of a tube, or with an axis of 0 a sphere. The axis of the others is normal."""

    kind: int
    group: int
    origin: Triple
    axis: Triple
    radius: float
    length: float
    second: Triple  # a triangle's corners after its origin
    third: Triple


class Body(KernelRecord):
    """One of triangles has bins × bins lists over y and z, of the faces that a ray along x may pass."""

    kind: int
    low: Triple
    high: Triple
    first_face: int
    first_bin: int
    bins: int


class Group(KernelRecord):
    first_body: int
    last_body: int
    is_room: bool  # cones grow inside it, so a face between two of its bodies is no wall


class Cubes(NamedTuple):
    """A grid. A place beyond its edge belongs to the nearest cube."""

    corner: Vector
    cube_um: float
    counts: tuple[int, int, int]


@passed_whole
class Solids(NamedTuple):
    groups: Records
    bodies: Records
    faces: Records
    first_in_bin: Ints
    in_bin: Ints
    cubes: Cubes
    first_near: Ints  # a step from cube c can meet only the faces near[first_near[c] : first_near[c + 1]]
    near: Ints


@inlined
def slot(at: float, count: int) -> int:
    """The whole part of a number, from 0 to count − 1."""
    return int(min(at, count - 1.0)) if at > 0 else 0


@inlined
def locate(cubes: Cubes, place: Vector) -> tuple[int, int, int]:
    u, v, w = scaled(minus(place, cubes.corner), 1 / cubes.cube_um)
    return slot(u, cubes.counts[0]), slot(v, cubes.counts[1]), slot(w, cubes.counts[2])


@inlined
def faces_near(solids: Solids, place: Vector) -> tuple[int, int]:
    """A range of `near`."""
    i, j, k = locate(solids.cubes, place)
    cube = (k * solids.cubes.counts[1] + j) * solids.cubes.counts[0] + i
    return solids.first_near[cube], solids.first_near[cube + 1]


@inlined
def is_inside(solids: Solids, group: int, place: Vector) -> bool:
    x, y, z = place
    for index in range(solids.groups[group].first_body, solids.groups[group].last_body):
        body: Body = solids.bodies[index]
        low, high = vector(body.low), vector(body.high)
        is_in_bounds = low[0] <= x <= high[0] and low[1] <= y <= high[1] and low[2] <= z <= high[2]
        if is_in_bounds and _holds(solids, body, place):
            return True
    return False


@inlined
def _holds(solids: Solids, body: Body, place: Vector) -> bool:
    if body.kind == ROUND:
        face: Face = solids.faces[body.first_face]
        offset, axis = minus(place, vector(face.origin)), vector(face.axis)
        return 0 <= dot(offset, axis) <= face.length and norm(across(offset, axis)) <= face.radius
    if body.kind != TRIANGLE:
        return body.kind == BOX
    row = slot((place[1] - body.low[1]) / (body.high[1] - body.low[1]) * body.bins, body.bins)
    layer = slot((place[2] - body.low[2]) / (body.high[2] - body.low[2]) * body.bins, body.bins)
    own, is_within = body.first_bin + layer * body.bins + row, False
    for i in range(solids.first_in_bin[own], solids.first_in_bin[own + 1]):
        is_within ^= _ray_passes(solids.faces[solids.in_bin[i]], place)
    return is_within


@inlined
def _ray_passes(face: Face, place: Vector) -> bool:
    """Whether a ray along x passes a triangle. Where it meets an edge, it passes just one of the two."""
    a, b, c, normal = vector(face.origin), vector(face.second), vector(face.third), vector(face.axis)
    is_in_shadow = _is_below(a, b, place) ^ _is_below(b, c, place) ^ _is_below(c, a, place)
    return is_in_shadow and dot(minus(a, place), normal) * normal[0] > 0


@inlined
def _is_below(a: Vector, b: Vector, place: Vector) -> bool:
    """Whether a place has a lower y than an edge has at its z."""
    if a[2] > b[2]:  # so that both of the edge's triangles round alike
        a, b = b, a
    return a[2] <= place[2] < b[2] and place[1] < a[1] + (place[2] - a[2]) / (b[2] - a[2]) * (b[1] - a[1])


@inlined
def first_wall(solids: Solids, stops: Bools, start: Vector, step: Vector) -> tuple[float, Vector]:
    """The share of a step that lies before the first wall, and the wall's normal on the side of the start.

    The share is infinite if there is none. Only the groups that `stops` names are walls.
    """
    best, best_normal = math.inf, ZERO
    first, last = faces_near(solids, start)
    for i in range(first, last):
        face: Face = solids.faces[solids.near[i]]
        if not stops[face.group]:
            continue
        for which in range(2 if face.kind == ROUND else 1):
            share, normal = (
                _on_round(face, start, step, which) if face.kind == ROUND else _on_flat(face, start, step)
            )
            if share < best and not _is_a_door(solids, face.group, start, step, share, normal):
                best, best_normal = share, normal
    return best, scaled(best_normal, -1.0 if dot(best_normal, step) > 0 else 1.0)


@inlined
def _is_a_door(solids: Solids, group: int, start: Vector, step: Vector, share: float, normal: Vector) -> bool:
    """Whether a room lies on both sides of a face, and the step ends in it."""
    own: Group = solids.groups[group]
    if not own.is_room or own.last_body - own.first_body < 2:
        return False
    place = moved(start, step, share)
    for side in range(3):
        tried = moved(place, normal, (side - 0.5) * MARGIN_UM) if side < 2 else moved(start, step, 1.0)
        if not is_inside(solids, group, tried):
            return False
    return True


@inlined
def _on_round(face: Face, start: Vector, step: Vector, which: int) -> tuple[float, Vector]:
    """The first or the second place where a step's line meets a sphere or the side of a tube."""
    axis, offset = vector(face.axis), minus(start, vector(face.origin))
    out, onward = across(offset, axis), across(step, axis)
    square, toward = dot(onward, onward), -dot(out, onward)
    discriminant = toward * toward - square * (dot(out, out) - face.radius**2)
    if discriminant < 0 or not square:
        return math.inf, ZERO
    share = (toward + (2 * which - 1) * math.sqrt(discriminant)) / square
    along = dot(moved(offset, step, share), axis)
    if 0 <= share <= 1 + MARGIN_UM and -MARGIN_UM <= along <= face.length + MARGIN_UM:
        return share, unit(moved(out, onward, share))
    return math.inf, ZERO


@inlined
def _on_flat(face: Face, start: Vector, step: Vector) -> tuple[float, Vector]:
    origin, normal = vector(face.origin), vector(face.axis)
    closing = dot(step, normal)
    share = dot(minus(origin, start), normal) / closing if closing else math.inf
    if not 0 <= share <= 1 + MARGIN_UM:
        return math.inf, ZERO
    place = moved(start, step, share)
    if face.kind == DISC:
        is_on = norm(minus(place, origin)) <= face.radius + MARGIN_UM
    else:
        b, c = vector(face.second), vector(face.third)
        is_on = _is_left(origin, b, place, normal) and _is_left(b, c, place, normal)
        is_on = is_on and _is_left(c, origin, place, normal)
    return (share, normal) if is_on else (math.inf, ZERO)


@inlined
def _is_left(a: Vector, b: Vector, place: Vector, normal: Vector) -> bool:
    edge = minus(b, a)
    return dot(cross(edge, minus(place, a)), normal) >= -MARGIN_UM * norm(edge)
