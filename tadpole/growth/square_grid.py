"""Square cells over the tissue, by which the kernels find what lies near a point."""

import math
from typing import NamedTuple

import numpy as np

from tadpole_base.inlining import inlined
from tadpole_base.jit import kernel
from tadpole_base.values import Floats, Ints

TOUCH_UM = 1e-7  # nearer than this is touching, so that rounding never lets a cone through
_NO_SIGN = 2**62 - 1  # tells the compiler that an index never counts from the end


class Grid(NamedTuple):
    """A point beyond the edge belongs to the nearest cell."""

    x0: float
    y0: float
    cell_um: float
    columns: int
    rows: int


def make_grid(bounds_um: tuple[float, float, float, float], cell_um: float, most_cells: int) -> Grid:
    """Cells of at least `cell_um`, and larger where that would make far more than `most_cells`."""
    x0, y0, x1, y1 = bounds_um
    width, height = x1 - x0, y1 - y0
    cell_um = max(cell_um, math.sqrt(width / most_cells) * math.sqrt(height), max(width, height) / most_cells)
    return Grid(float(x0), float(y0), cell_um, int(width / cell_um) + 1, int(height / cell_um) + 1)


@inlined
def locate(grid: Grid, x: float, y: float) -> tuple[int, int]:
    """The column and row of a point."""
    scale = 1 / grid.cell_um
    return (
        int(min(max((x - grid.x0) * scale, 0.0), grid.columns - 1.0)),
        int(min(max((y - grid.y0) * scale, 0.0), grid.rows - 1.0)),
    )


@inlined
def cell_of(grid: Grid, x: float, y: float) -> int:
    """The number of a point's cell."""
    column, row = locate(grid, x, y)
    return (row * grid.columns + column) & _NO_SIGN


def index_lines(grid: Grid, lines: Floats, reach_um: float) -> tuple[Ints, Ints]:
    """The lines that may come within reach of cell c, in order, as `members[first[c] : first[c + 1]]`."""
    arguments = grid, np.array(lines, float), reach_um * (1 + 1e-9)
    pairs = np.empty((_cells_near(*arguments, np.empty((0, 2), int)), 2), int)
    _cells_near(*arguments, pairs)
    cell, line = pairs.T
    first = np.cumsum(np.bincount(cell + 1, minlength=grid.columns * grid.rows + 1))
    return first, line[np.argsort(cell, kind="stable")]


@kernel(bare=True, _nrt=False)
def _cells_near(grid: Grid, lines: Floats, reach_um: float, pairs: Ints) -> int:
    """Count the pairs of a cell and a line, and write as many as `pairs` holds."""
    count = 0
    for line in range(len(lines)):
        x0, y0, x1, y1 = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
        left, bottom = locate(grid, min(x0, x1) - reach_um, min(y0, y1) - reach_um)
        right, top = locate(grid, max(x0, x1) + reach_um, max(y0, y1) + reach_um)
        for column in range(left, right + 1):
            for row in range(bottom, top + 1):
                x, y = grid.x0 + (column + 0.5) * grid.cell_um, grid.y0 + (row + 0.5) * grid.cell_um
                if distance_to_line(x, y, x0, y0, x1, y1) <= reach_um + 0.71 * grid.cell_um:
                    if count < len(pairs):
                        pairs[count, 0], pairs[count, 1] = row * grid.columns + column, line
                    count += 1
    return count


@inlined
def distance_to_line(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """From a point to the nearest point of a straight line of some length."""
    dx, dy = x1 - x0, y1 - y0
    along = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0.0), 1.0)
    return math.sqrt((x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2)


@inlined
def side_of(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """Positive if a point lies to the left of a line, and negative to its right."""
    return (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)


@inlined
def touches(x: float, y: float, to_x: float, to_y: float, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether a step meets a straight line."""
    before, after = side_of(x, y, x0, y0, x1, y1), side_of(to_x, to_y, x0, y0, x1, y1)
    if before * after > 0 and min(abs(before), abs(after)) > TOUCH_UM * (abs(x1 - x0) + abs(y1 - y0)):
        return False  # well to one side, as most steps are
    return (
        (before * after < 0 and side_of(x0, y0, x, y, to_x, to_y) * side_of(x1, y1, x, y, to_x, to_y) < 0)
        or distance_to_line(to_x, to_y, x0, y0, x1, y1) < TOUCH_UM
        or distance_to_line(x0, y0, x, y, to_x, to_y) < TOUCH_UM
        or distance_to_line(x1, y1, x, y, to_x, to_y) < TOUCH_UM
    )


@inlined
def ray_passes(x: float, y: float, edges: Floats, edge: int) -> bool:
    """Whether a ray from a point, along x, passes this one of the edges."""
    x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
    return (y0 > y) != (y1 > y) and x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
