"""The level and the gradient of each kind of cue, at any place in a volume."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadpole.anatomy.solids.faces import Solids, faces_near, first_wall, is_inside
from tadpole.anatomy.solids.vectors import (
    ZERO,
    Triple,
    Vector,
    dot,
    minus,
    moved,
    norm,
    row_of,
    scaled,
    vector,
)
from tadpole.growth.cue_levels import (
    EXPONENTIAL,
    LINEAR,
    MAP,
    SHAPES,
    SOURCE,
    SOURCE_RADIUS_UM,
    Switched,
    is_on,
    within,
)
from tadpole_base.inlining import inlined, passed_whole
from tadpole_base.jit import kernel
from tadpole_base.values import Bools, Floats, Ints, Records


class PullInSpace(Switched):
    """One cue, or one point of a cue that has many sources."""

    origin: Triple  # its origin, its source, or the first point of its grid
    along: Triple  # its direction, or the spacing of its grid
    decay: float  # for each µm
    counts: Annotated[Ints, (int, 3)]  # of its grid's points, along x, y and z
    first_level: int


@passed_whole
class CuesInSpace(NamedTuple):
    """All the cues of a model, in the order of their names."""

    pulls: Records
    levels: Floats  # the grids of maps and of secreted fields, each as [z, y, x]
    openings: NDArray[np.uint8]  # for each level of a field, a bit for each neighbour that it is open to
    shapes: Solids  # a group for each cue
    walls: Solids  # that hold secreted cues back
    stops: Bools  # all of those walls


@kernel(_nrt=False)
def cue_in_space(
    cues: CuesInSpace, cue: int, place: Vector, time_h: float
) -> tuple[float, float, float, float]:
    """The level of one cue, and its gradient in x, y and z."""
    level, gradient = 0.0, ZERO
    for i in range(len(cues.pulls)):
        pull: PullInSpace = cues.pulls[i]
        if pull.cue == cue and is_on(pull, time_h):
            own_level, own_gradient = level_and_gradient(pull, cues, place)
            level, gradient = level + own_level, moved(gradient, own_gradient, 1.0)
    return level, gradient[0], gradient[1], gradient[2]


@kernel()
def levels_in_space(cues: CuesInSpace, cue: int, places: Floats, time_h: float) -> Floats:
    """What `cue_in_space` gives, as a row for each of many places."""
    rows = np.empty((len(places), 4))
    for i in range(len(places)):
        rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] = cue_in_space(cues, cue, row_of(places, i), time_h)
    return rows


@inlined
def level_and_gradient(pull: PullInSpace, cues: CuesInSpace, place: Vector) -> tuple[float, Vector]:
    """A linear cue's level is 0 at (0, 0, 0), and an exponential one's at its origin."""
    offset, along = minus(place, vector(pull.origin)), vector(pull.along)
    if pull.kind == LINEAR:
        return dot(offset, along), along
    if pull.kind == EXPONENTIAL:
        fallen = math.expm1(-pull.decay * dot(offset, along))
        return -fallen / pull.decay, scaled(along, 1 + fallen)
    if pull.kind == SOURCE:
        r = max(norm(offset), SOURCE_RADIUS_UM)
        level = math.exp(-pull.decay * r) / (4 * math.pi * r)
        return level, scaled(offset, -level * (pull.decay + 1 / r) / r)
    if pull.kind == MAP:
        return _on_map(pull, cues.levels, place)
    if pull.kind == SHAPES:
        return 1.0 if is_inside(cues.shapes, pull.cue, place) else 0.0, ZERO
    return _in_field(pull, cues, place)


@kernel(_nrt=False)
def level_of_pattern(pull: PullInSpace, cues: CuesInSpace, place: Vector) -> float:
    """Of a map or of shapes. Twelve filopodia ask, so this is compiled once and called."""
    if pull.kind == MAP:
        return _on_map(pull, cues.levels, place)[0]
    return 1.0 if is_inside(cues.shapes, pull.cue, place) else 0.0


@inlined
def _between(pull: PullInSpace, at: float, axis: int) -> tuple[int, float]:
    """The point of the grid before a place along an axis, and the share of the way to the next."""
    spacings = within((at - pull.origin[axis]) / pull.along[axis], pull.counts[axis] - 1.0)
    before = min(int(spacings), pull.counts[axis] - 2)
    return before, spacings - before


@inlined
def corner(pull: PullInSpace, place: Vector, which: int) -> tuple[int, Vector, Vector]:
    """One of the eight points of a grid around a place: its level's number, its weights, and its place."""
    (i, u), (j, v), (k, w) = (
        _between(pull, place[0], 0),
        _between(pull, place[1], 1),
        _between(pull, place[2], 2),
    )
    right, up, high = which & 1, which >> 1 & 1, which >> 2
    i, j, k = i + right, j + up, k + high
    weights = u if right else 1 - u, v if up else 1 - v, w if high else 1 - w
    offset = i * pull.along[0], j * pull.along[1], k * pull.along[2]
    point = pull.first_level + (k * pull.counts[1] + j) * pull.counts[0] + i
    return point, weights, moved(vector(pull.origin), offset, 1.0)


@inlined
def _on_map(pull: PullInSpace, levels: Floats, place: Vector) -> tuple[float, Vector]:
    """The height and gradient of the trilinear surface through the map. Beyond its rim, those at the rim."""
    level = gx = gy = gz = 0.0
    for which in range(8):
        point, (u, v, w), _ = corner(pull, place, which)
        level += u * v * w * levels[point]
        gx += (1 if which & 1 else -1) * v * w * levels[point]
        gy += (1 if which & 2 else -1) * u * w * levels[point]
        gz += (1 if which & 4 else -1) * u * v * levels[point]
    return level, (gx / pull.along[0], gy / pull.along[1], gz / pull.along[2])


@inlined
def _in_field(pull: PullInSpace, cues: CuesInSpace, place: Vector) -> tuple[float, Vector]:
    """The level and gradient of a secreted cue, as means over the points of its grid around a place."""
    level, gradient, total = 0.0, ZERO, 0.0
    for which in range(8):
        point, weight = field_corner(pull, cues, place, which)
        slopes = _slope(pull, cues, point, 0), _slope(pull, cues, point, 1), _slope(pull, cues, point, 2)
        level += weight * cues.levels[point]
        gradient = moved(gradient, slopes, weight)
        total += weight
    return (level / total, scaled(gradient, 1 / total)) if total else (0.0, ZERO)


@inlined
def _slope(pull: PullInSpace, cues: CuesInSpace, point: int, axis: int) -> float:
    """A central difference, so that a cone that secretes is not pulled by its own peak."""
    openings, apart = cues.openings[point], stride(pull, axis)
    after, before = point + apart * bool(openings & 1 << axis), point - apart * bool(openings & 8 << axis)
    return (cues.levels[after] - cues.levels[before]) / (2 * pull.along[axis])


@inlined
def stride(pull: PullInSpace, axis: int) -> int:
    """How far apart the levels of two neighbours along an axis are kept."""
    return (pull.counts[0] if axis else 1) * (pull.counts[1] if axis == 2 else 1)


@inlined
def field_corner(pull: PullInSpace, cues: CuesInSpace, place: Vector, which: int) -> tuple[int, float]:
    """One of the eight points of a field around a place, and its weight. Behind a wall it has none."""
    point, (u, v, w), at = corner(pull, place, which)
    first, last = faces_near(cues.walls, place)
    return point, 0.0 if last > first and is_walled_off(cues, place, at) else u * v * w + 1e-9


@kernel(_nrt=False)
def is_walled_off(cues: CuesInSpace, place: Vector, other: Vector) -> bool:
    return first_wall(cues.walls, cues.stops, place, minus(other, place))[0] < math.inf
