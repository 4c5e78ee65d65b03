"""The level and the gradient of each kind of cue, at any place."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadpole.cues.diffusion import source_field, source_slope
from tadpole.growth.square_grid import ray_passes, touches
from tadpole_base.inlining import inlined, passed_whole
from tadpole_base.jit import kernel
from tadpole_base.records import Index, KernelRecord
from tadpole_base.values import Floats, Ints, Records

LINEAR, EXPONENTIAL, SOURCE, MAP, SHAPES, SECRETED = range(6)
EAST, NORTH, WEST, SOUTH = 1, 2, 4, 8  # bits, for the neighbours to which a point of a field is open
SOURCE_RADIUS_UM = 1.0  # within this a source's gradient grows no steeper


class Switched(KernelRecord):
    cue: Index
    kind: int
    on_h: float
    off_h: float


class Pull(Switched):
    """One cue, or one point of a cue that has many sources."""

    x: float  # its origin, its source, or the corner of its grid
    y: float
    dx: float  # its direction, or the spacing of its grid
    dy: float
    decay: float  # for each µm
    rows: int
    columns: int
    first_level: int
    first_list: int


@passed_whole
class Cues(NamedTuple):
    """All the cues of a model, in the order of their names."""

    pulls: Records
    levels: Floats  # the grids of maps and of secreted fields, each with its bottom row first
    openings: NDArray[np.uint8]  # for each of the levels of a field
    lists: Ints  # list i is edges[lists[i] : lists[i + 1]]
    edges: Floats  # x0, y0, x1, y1: of shapes in a band of y, or of the walls near a square of a field
    is_mirrored: bool  # whether y < 0 lies on the tissue's other side


@kernel(_nrt=False)
def cue_at(cues: Cues, cue: int, x: float, y: float, side: int, time_h: float) -> tuple[float, float, float]:
    """The level of one cue at a point of one side, and its gradient in x and y."""
    if cues.is_mirrored and y < 0:
        y, side, flip = -y, -side, -1.0
    else:
        flip = 1.0
    level = gx = gy = 0.0
    for i in range(len(cues.pulls)):
        pull: Pull = cues.pulls[i]
        if pull.cue == cue and is_on(pull, time_h):
            dx, dy = gradient_of(pull, cues, x, y, side)
            level, gx, gy = level + level_of(pull, cues, x, y, side), gx + dx, gy + dy
    return level, gx, flip * gy


@kernel()
def levels_at(cues: Cues, cue: int, x: Floats, y: Floats, side: int, time_h: float) -> Floats:
    """What `cue_at` gives, as a row for each of many points."""
    rows = np.empty((len(x), 3))
    for i in range(len(x)):
        rows[i, 0], rows[i, 1], rows[i, 2] = cue_at(cues, cue, x[i], y[i], side, time_h)
    return rows


@inlined
def is_on(pull: Switched, time_h: float) -> bool:
    return pull.on_h <= time_h < pull.off_h


@inlined
def gradient_of(pull: Pull, cues: Cues, x: float, y: float, side: int) -> tuple[float, float]:
    if pull.kind == SECRETED:
        _, gx, gy = _in_field(pull, cues, x, y * side)
        return gx, gy * side
    return steady_gradient(pull, cues, x, y)


@inlined
def steady_gradient(pull: Pull, cues: Cues, x: float, y: float) -> tuple[float, float]:
    if pull.kind == LINEAR:
        return pull.dx, pull.dy
    if pull.kind == EXPONENTIAL:
        steepness = math.exp(-pull.decay * ((x - pull.x) * pull.dx + (y - pull.y) * pull.dy))
        return steepness * pull.dx, steepness * pull.dy
    if pull.kind == SOURCE:
        r = max(math.hypot(x - pull.x, y - pull.y), SOURCE_RADIUS_UM)
        slope = source_slope(r, pull.decay)
        return slope * (x - pull.x) / r, slope * (y - pull.y) / r
    if pull.kind == MAP:
        return _on_map(pull, cues.levels, x, y)[1:]
    return 0.0, 0.0


@inlined
def level_of(pull: Pull, cues: Cues, x: float, y: float, side: int) -> float:
    """A linear cue's level is 0 at (0, 0), and an exponential one's at its origin."""
    if pull.kind == LINEAR:
        return x * pull.dx + y * pull.dy
    if pull.kind == EXPONENTIAL:
        return -math.expm1(-pull.decay * ((x - pull.x) * pull.dx + (y - pull.y) * pull.dy)) / pull.decay
    if pull.kind == SOURCE:
        return source_field(max(math.hypot(x - pull.x, y - pull.y), SOURCE_RADIUS_UM), pull.decay)
    if pull.kind == SECRETED:
        return _in_field(pull, cues, x, y * side)[0]
    return level_of_pattern(pull, cues, x, y)


@inlined
def level_of_pattern(pull: Pull, cues: Cues, x: float, y: float) -> float:
    """Of a map or of shapes, which alone can have sharp edges."""
    return _on_map(pull, cues.levels, x, y)[0] if pull.kind == MAP else _in_shapes(pull, cues, x, y)


@inlined
def _on_map(pull: Pull, levels: Floats, x: float, y: float) -> tuple[float, float, float]:
    """The height and gradient of the bilinear surface through the map. Beyond its rim, those at the rim."""
    u = within((x - pull.x) / pull.dx, pull.columns - 1.0)
    v = within((y - pull.y) / pull.dy, pull.rows - 1.0)
    column, row = min(int(u), pull.columns - 2), min(int(v), pull.rows - 2)
    below = pull.first_level + row * pull.columns + column
    above = below + pull.columns
    twist = levels[above + 1] - levels[above] - levels[below + 1] + levels[below]
    along_u = levels[below + 1] - levels[below] + twist * (v - row)
    along_v = levels[above] - levels[below] + twist * (u - column)
    level = levels[below] + along_u * (u - column) + (levels[above] - levels[below]) * (v - row)
    return level, along_u / pull.dx, along_v / pull.dy


@inlined
def _in_shapes(pull: Pull, cues: Cues, x: float, y: float) -> float:
    """1 if a ray from the point passes an odd number of edges, and otherwise 0."""
    band = pull.first_list + int(within((y - pull.y) / pull.dy, pull.rows - 1.0))
    is_inside = False
    for edge in range(cues.lists[band], cues.lists[band + 1]):
        is_inside ^= ray_passes(x, y, cues.edges, edge)
    return 1.0 if is_inside else 0.0


@inlined
def _in_field(pull: Pull, cues: Cues, x: float, y: float) -> tuple[float, float, float]:
    """The level and gradient of a secreted cue, as means over the points of its grid around a place.

    A point's gradient is a central difference, so a cone that secretes is not pulled by its own peak.
    """
    level = gx = gy = total = 0.0
    for which in range(4):
        point, weight = field_corner(pull, cues, x, y, which)
        openings, levels = cues.openings[point], cues.levels
        east, west = point + bool(openings & EAST), point - bool(openings & WEST)
        north = point + pull.columns * bool(openings & NORTH)
        south = point - pull.columns * bool(openings & SOUTH)
        level += weight * levels[point]
        gx += weight * (levels[east] - levels[west]) / (2 * pull.dx)
        gy += weight * (levels[north] - levels[south]) / (2 * pull.dy)
        total += weight
    return (level / total, gx / total, gy / total) if total else (0.0, 0.0, 0.0)


@inlined
def field_corner(pull: Pull, cues: Cues, x: float, y: float, which: int) -> tuple[int, float]:
    """One of the four points of a field around a place, and its weight. Behind a wall it has none.

    The points lie at the centres of the field's squares, and its walls are measured in squares.
    """
    u = within((x - pull.x) / pull.dx, pull.columns - 1e-6)
    v = within((y - pull.y) / pull.dy, pull.rows - 1e-6)
    column, row = math.floor(u - 0.5) + which % 2, math.floor(v - 0.5) + which // 2
    weight = (1 - abs(u - 0.5 - column)) * (1 - abs(v - 0.5 - row)) + 1e-9
    column, row = min(max(column, 0), pull.columns - 1), min(max(row, 0), pull.rows - 1)
    if is_walled_off(pull, cues, u, v, column + 0.5, row + 0.5):
        weight = 0.0
    return pull.first_level + row * pull.columns + column, weight


@inlined
def is_walled_off(pull: Pull, cues: Cues, u: float, v: float, to_u: float, to_v: float) -> bool:
    """Whether a wall stands between a place in a field and one near it."""
    square = pull.first_list + int(v) * pull.columns + int(u)
    walls = cues.edges
    for wall in range(cues.lists[square], cues.lists[square + 1]):
        if touches(u, v, to_u, to_v, walls[wall, 0], walls[wall, 1], walls[wall, 2], walls[wall, 3]):
            return True
    return False


@inlined
def within(value: float, most: float) -> float:
    """From 0 up to `most`, whatever a rule has asked for."""
    return min(value, most) if value > 0 else 0.0
