"""What is near a cone. The compiled engine asks its grids, and a Mesa agent what it last saw around it."""

from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.cone import Cone
from tadpole.growth.places import place_of, squared_um2
from tadpole.growth.point_blocks import (
    PointIndex,
    closest_lanes,
    in_cells,
    newest_blocks,
    older_blocks,
    point_in,
    show_in_blocks,
)
from tadpole.growth.pool import Point, Pool
from tadpole.growth.square_grid import Grid, cell_of
from tadpole.growth.volume.hashing import bucket_of, cube_of
from tadpole.growth.volume.point_chains import Chains, show_in_chains
from tadpole_base.inlining import inlined, passed_whole
from tadpole_base.intrinsics import first_lane, prefetch
from tadpole_base.records import KernelRecord
from tadpole_base.values import Ints, Records


@passed_whole
class Grids(NamedTuple):
    """The compiled engine's index of walls and points."""

    of_walls: Grid
    first_wall: Ints
    walls: Ints
    points: PointIndex


class Stretch(KernelRecord):
    """The bounds in x and y of a chain of points on one neurite."""

    x0: float
    y0: float
    x1: float
    y1: float
    newest: int


class InSight(NamedTuple):
    """What shapely and rtree found around a place, and every stretch that was begun later."""

    walls: Ints
    found: Ints
    stretches: Records
    later: int  # the first that rtree did not know
    total: Ints  # just one number: how many stretches there are by now


Near = Grids | Chains | InSight


@singledispatch
def _show_points(near: Any, pool: Pool, kinds: Records) -> None:
    """Let the compiled engine's cones find the points that have been laid since this was last called."""
    show_in_blocks(pool, kinds, near.points)


_show_points.register(Chains, show_in_chains)


@singledispatch
def _walls_near(near: Any, x: float, y: float) -> tuple[Ints]:
    """At least the walls within a step, in order. Here numba can give an array only in a tuple."""
    cell = cell_of(near.of_walls, x, y)
    return (near.walls[near.first_wall[cell] : near.first_wall[cell + 1]],)


@_walls_near.register(InSight)
def _walls_in_sight(near: InSight, x: float, y: float) -> tuple[Ints]:
    return (near.walls,)


@singledispatch
def _nearest_point(near: Any, cone: Cone, reach_um: float, pool: Pool, meetings: Records) -> int:
    """The nearest point that a cone senses within reach, or NONE."""
    best = _in_blocks(cone, reach_um, pool.points, meetings, near.points)
    if best != NONE:
        for later in range(best - 6, best + 12, 2):  # that axon's next points lie about here
            prefetch(pool.points, later)
            prefetch(pool.angles, later)
    return best


@_nearest_point.register(InSight)
def _nearest_in_sight(near: InSight, cone: Cone, reach_um: float, pool: Pool, meetings: Records) -> int:
    best, best_um2, found = NONE, reach_um**2, len(near.found)
    for i in range(found + near.total[0] - near.later):
        stretch: Stretch = near.stretches[near.found[i] if i < found else near.later + i - found]
        dx = max(stretch.x0 - cone.x_um, cone.x_um - stretch.x1, 0.0)
        dy = max(stretch.y0 - cone.y_um, cone.y_um - stretch.y1, 0.0)
        if dx**2 + dy**2 <= best_um2:
            number = stretch.newest
            while number != NONE:
                best, best_um2 = _better(cone, pool.points, meetings, number, best, best_um2)
                number = pool.points[number].next
    return best


@_nearest_point.register(Chains)
def _nearest_in_chains(near: Chains, cone: Any, reach_um: float, pool: Pool, meetings: Records) -> int:
    best, best_um2 = NONE, reach_um**2
    low, high = (
        cube_of(near.hashing, place_of(cone), -reach_um),
        cube_of(near.hashing, place_of(cone), reach_um),
    )
    for k in range(low[2], high[2] + 1):
        for j in range(low[1], high[1] + 1):
            for i in range(low[0], high[0] + 1):
                number = int(near.newest[bucket_of(near.hashing, (i, j, k))])
                while number != NONE:
                    best, best_um2 = _better(cone, pool.points, meetings, number, best, best_um2)
                    number = pool.points[number].next
    return best


walls_near, nearest_point, show_points = inlined(_walls_near), inlined(_nearest_point), inlined(_show_points)


@inlined
def _in_blocks(cone: Cone, reach_um: float, points: Records, meetings: Records, index: PointIndex) -> int:
    """Try the points that seem closest, until no other could be as near as the best. One is mostly enough."""
    four = newest_blocks(index, cone.x_um, cone.y_um, reach_um)
    u, v = in_cells(index.grid, cone.x_um, cone.y_um)
    best, best_um2, per_um2, error = NONE, reach_um**2, 1 / index.grid.cell_um**2, index.error
    while four[0] | four[1] | four[2] | four[3]:
        tried, slack = np.float32(-1), error + error  # all up to this squared distance have been tried
        while tried < best_um2 * per_um2 + error:
            least, lanes = closest_lanes(index.blocks, four, u, v, cone.blind_to, tried, slack)
            if least > best_um2 * per_um2 + error:
                break
            while lanes:
                number, lanes = point_in(index.blocks, four, first_lane(lanes)), lanes & (lanes - 1)
                best, best_um2 = _better(cone, points, meetings, number, best, best_um2)
            tried = least + slack
        four = older_blocks(index.blocks, four)
    return best


@inlined
def _better(
    cone: Cone, points: Records, meetings: Records, number: int, best: int, best_um2: float
) -> tuple[int, float]:
    """The better of a point and the best so far."""
    point: Point = points[number]
    um2 = squared_um2(point, cone)
    wins_tie = um2 == best_um2 and best != NONE and _comes_before(point, points[best])
    if (um2 < best_um2 or wins_tie) and _senses(cone, point, meetings):
        return number, um2
    return best, best_um2


@inlined
def _senses(cone: Cone, point: Point, meetings: Records) -> bool:
    return meetings[point.kind].senses and point.cone != cone.blind_to and point.cone != cone.also_blind_to


@inlined
def _comes_before(point: Point, other: Point) -> bool:
    """Settles a tie in distance, whatever the order in which the points are met."""
    return point.cone < other.cone or (point.cone == other.cone and point.count < other.count)
