"""The kernels that follow each axon, step by step, through a grid of the dendrites."""

import math
from typing import NamedTuple

import numpy as np

from tadpole.growth.noise import uniform
from tadpole.growth.square_grid import Grid, cell_of, locate, side_of
from tadpole_base.inlining import inlined
from tadpole_base.jit import kernel
from tadpole_base.records import KernelRecord
from tadpole_base.values import Bools, Floats, Ints, Records


class Course(KernelRecord):
    """A neurite has the points from `first` up to `stop`, and makes synapses from `start` on."""

    cell: int
    side: int
    key: int
    first: int
    start: int
    stop: int
    steps_before: int


class Disc(KernelRecord):
    x: float
    y: float
    radius: float
    cell: int
    side: int
    contact: int  # the number of its latest one
    steps: float  # from the soma to that contact


class Contact(KernelRecord):
    axon: int
    post: int
    x_um: float
    y_um: float
    luck: float
    steps: float


class Index(NamedTuple):
    """A step whose middle is in square s of the grid can meet only `near[first[s] : first[s + 1]]`."""

    grid: Grid
    first: Ints
    near: Ints


class Lines(NamedTuple):
    """Dendrites in straight pieces. Piece i, from point i to the next, belongs to `courses[owner[i]]`."""

    points: Floats
    owner: Ints
    courses: Records
    whole: bool  # each piece is a line dendrite, and not a step of a grown one


@kernel()
def index_spots(grid: Grid, centres: Floats, reach_um: Floats) -> tuple[Ints, Ints]:
    """The `first` and `near` of an Index of things with a centre and a reach. A reach of 0 is left out."""
    first, near = np.zeros(grid.columns * grid.rows + 2, np.int64), np.empty(0, np.int64)
    for fill in (False, True):  # count those of each square, then write them
        for i in range(len(centres)):
            x, y, reach = centres[i, 0], centres[i, 1], reach_um[i]
            (left, bottom), (right, top) = (
                locate(grid, x - reach, y - reach),
                locate(grid, x + reach, y + reach),
            )
            for row in range(bottom, top + 1 if reach else bottom):
                for square in range(row * grid.columns + left, row * grid.columns + right + 1):
                    if fill:
                        near[first[square + 1]] = i
                    first[square + 2 - fill] += 1
        if not fill:
            for square in range(1, len(first)):
                first[square] += first[square - 1]
            near = np.empty(first[-1], np.int64)
    return first[:-1], near


@kernel(bare=True, _nrt=False)
def cross_lines(
    courses: Records, points: Floats, lines: Lines, index: Index, cells: int, found: Records
) -> int:
    """Count the crossings, and write as many as `found` holds."""
    count = 0
    for axon in range(len(courses)):
        course = courses[axon]
        for k in range(course.start, course.stop - 1):
            ax, ay, bx, by = points[k, 0], points[k, 1], points[k + 1, 0], points[k + 1, 1]
            square = cell_of(index.grid, (ax + bx) / 2, (ay + by) / 2)
            for i in range(index.first[square], index.first[square + 1]):
                piece = index.near[i]
                along = _crossing(ax, ay, bx, by, lines, piece)
                if along < 0:
                    continue
                post = lines.courses[lines.owner[piece]]
                if post.cell != course.cell and post.side == course.side:
                    if count < len(found):  # a step can cross a tree twice, and each has a luck of its own
                        key = course.key ^ post.key ^ (piece - post.first)
                        luck = uniform(key, (k - course.first) * cells + post.cell)
                        write_contact(found[count], axon, course, points, k, along, post.cell, luck)
                    count += 1
    return count


@inlined
def _crossing(ax: float, ay: float, bx: float, by: float, lines: Lines, i: int) -> float:
    """The share of the step from a to b at which it crosses piece i, or −1.

    A point that lies on the other's path counts as to its right, so that one passage is one crossing.
    """
    x0, y0, x1, y1 = lines.points[i, 0], lines.points[i, 1], lines.points[i + 1, 0], lines.points[i + 1, 1]
    before, after = side_of(ax, ay, x0, y0, x1, y1), side_of(bx, by, x0, y0, x1, y1)
    if (before > 0) == (after > 0):
        return -1.0
    one, other = side_of(x0, y0, ax, ay, bx, by), side_of(x1, y1, ax, ay, bx, by)
    misses = one * other > 0 if lines.whole else (one > 0) == (other > 0)
    return -1.0 if misses else before / (before - after)


@kernel(_nrt=False)
def enter_discs(
    courses: Records, points: Floats, discs: Records, index: Index, may: Bools, found: Records
) -> int:
    """For each cell and disc, write the entry that is nearest to the soma. Count as above.

    Only the points that `may` make synapses count, and the steps between two such points.
    """
    count = own = 0
    for i in range(len(discs)):
        discs[i].contact = -1
    for axon in range(len(courses)):
        course = courses[axon]
        if axon and course.cell != courses[axon - 1].cell:
            own = count
        for k in range(course.start, course.stop - 1):
            if not (may[k] or may[k + 1]):
                continue
            ax, ay, bx, by = points[k, 0], points[k, 1], points[k + 1, 0], points[k + 1, 1]
            low, high = 0.0 if may[k] else 1.0, 1.0 if may[k + 1] else 0.0
            steps = course.steps_before + k - course.first
            square = cell_of(index.grid, (ax + bx) / 2, (ay + by) / 2)
            for i in range(index.first[square], index.first[square + 1]):
                disc = discs[index.near[i]]
                known = disc.steps if disc.contact >= own else math.inf
                if known <= steps or disc.cell == course.cell or disc.side != course.side:
                    continue
                x, y, dx, dy = ax - disc.x, ay - disc.y, bx - ax, by - ay
                beyond = x * x + y * y - disc.radius * disc.radius
                along = entry(dx * dx + dy * dy, -(x * dx + y * dy), beyond, low, high)
                if along >= 0 and steps + along < known:
                    if disc.contact < own:
                        disc.contact, count = count, count + 1
                    disc.steps = steps + along
                    if disc.contact < len(found):
                        luck = uniform(course.key, disc.cell)
                        write_contact(found[disc.contact], axon, course, points, k, along, disc.cell, luck)
    return count


@inlined
def entry(square: float, toward: float, beyond: float, low: float, high: float) -> float:
    """The least share of a step, between `low` and `high`, that lies in a disc or a ball; or −1.

    For a step d from p, with the centre at 0, `square` is d·d, `toward` is −p·d, and `beyond` is p·p − r².
    """
    discriminant = toward * toward - square * beyond
    if discriminant < 0:
        return -1.0
    half = math.sqrt(discriminant)
    along = max((toward - half) / square, low)
    return along if along <= min((toward + half) / square, high) else -1.0


@inlined
def write_contact(
    new: Contact, axon: int, course: Course, points: Floats, k: int, along: float, post: int, luck: float
) -> None:
    new.axon, new.post, new.luck = axon, post, luck
    new.x_um = points[k, 0] + along * (points[k + 1, 0] - points[k, 0])
    new.y_um = points[k, 1] + along * (points[k + 1, 1] - points[k, 1])
    new.steps = course.steps_before + k - course.first + along
