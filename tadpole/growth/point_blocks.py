"""The compiled engine's index of points: each cell of a grid keeps rough copies of its own, in blocks.

The processor compares a tip with four whole blocks at once, which is quicker than following a list whose end
it cannot foresee. The copies only narrow the search, and the points themselves settle it.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from tadpole.growth.pool import Counts, Point, Pool
from tadpole.growth.square_grid import Grid, cell_of, locate, make_grid
from tadpole_base.inlining import inlined, passed_whole
from tadpole_base.intrinsics import in_every_lane, intrinsic
from tadpole_base.records import Index, KernelRecord
from tadpole_base.values import Ints, Records, enlarged

Four = tuple[np.uint32, np.uint32, np.uint32, np.uint32]  # the numbers of blocks
_POINTS_A_CELL = 8  # at least, on average, or most of the blocks' memory would stand empty
LANES, SLOTS = 16, 14  # two lanes never get a point, so that a block fills just four lines of the cache


class Block(KernelRecord):
    """Points of one cell, with their places in cells from the grid's corner. An empty lane is at infinity."""

    u: Annotated[NDArray[np.float32], (np.float32, LANES)]
    v: Annotated[NDArray[np.float32], (np.float32, LANES)]
    cone: Annotated[NDArray[np.int32], (np.int32, LANES)]
    point: Annotated[NDArray[np.uint32], (np.uint32, SLOTS)]
    free: Index
    older: Index


@passed_whole
class PointIndex(NamedTuple):
    """Each cell has a chain of blocks. Block 0 is empty, and ends every chain."""

    grid: Grid
    newest: NDArray[np.uint32]  # each cell's last block
    blocks: Records
    used: Ints  # just one number: how many blocks there are by now
    error: np.float32  # the most by which a squared distance within reach is wrong in the blocks


def empty_index(bounds_um: tuple[float, float, float, float], reach_um: float, points: int) -> PointIndex:
    """Its cells are so large that all within reach of a place lies in two by two of them."""
    grid = make_grid(bounds_um, 2 * reach_um, points // _POINTS_A_CELL + 1)
    _, y0, _, y1 = bounds_um
    farthest = max(grid.columns, grid.rows, abs(y0 + y1) / grid.cell_um)  # commissural cones go down to −y1
    rounding = farthest * np.finfo(np.float32).eps.item()
    blocks = Block.new(1)
    blocks["u"] = np.inf
    newest = np.zeros(grid.columns * grid.rows, np.uint32)
    return PointIndex(grid, newest, blocks, np.ones(1, int), np.float32(4 * rounding * (1 + rounding)))


def with_room_for(index: PointIndex, points: int) -> PointIndex:
    """The index with blocks for so many points, however they fall. Blocks that stay unused cost nothing."""
    needed = 1 + min(points, len(index.newest)) + points // SLOTS
    if needed <= len(index.blocks):
        return index
    return index._replace(blocks=enlarged(index.blocks[: index.used[0]], needed))


@inlined
def show_in_blocks(pool: Pool, kinds: Records, index: PointIndex) -> None:
    """Let cones find the points that have been laid since this was last called."""
    counts: Counts = pool.counts[0]
    for number in range(np.uint32(counts.shown), np.uint32(counts.points)):
        point: Point = pool.points[number]
        if kinds[point.kind].is_sensed:
            cell = cell_of(index.grid, point.x_um, point.y_um)
            block: Block = index.blocks[index.newest[cell]]
            if not block.free:
                block = index.blocks[index.used[0]]
                for lane in range(LANES):
                    block.u[lane], block.v[lane] = np.inf, np.inf
                block.free = SLOTS
                block.older = index.newest[cell]
                index.newest[cell] = index.used[0]
                index.used[0] += 1
            block.free -= 1
            block.u[block.free], block.v[block.free] = in_cells(index.grid, point.x_um, point.y_um)
            block.cone[block.free], block.point[block.free] = point.cone, number
    counts.shown = counts.points


@inlined
def in_cells(grid: Grid, x: float, y: float) -> tuple[np.float32, np.float32]:
    """A place as the blocks hold it."""
    scale = 1 / grid.cell_um
    return np.float32((x - grid.x0) * scale), np.float32((y - grid.y0) * scale)


@inlined
def newest_blocks(index: PointIndex, x: float, y: float, reach_um: float) -> Four:
    """Those of the cells within reach. The empty block stands in where there are fewer than four."""
    left, bottom = locate(index.grid, x - reach_um, y - reach_um)
    right, top = locate(index.grid, x + reach_um, y + reach_um)
    wide, tall, newest = right > left, top > bottom, index.newest
    low, high = bottom * index.grid.columns + left, (bottom + tall) * index.grid.columns + left
    return (
        np.uint32(newest[np.uint32(low)]),
        np.uint32(newest[np.uint32(low + wide)] * wide),
        np.uint32(newest[np.uint32(high)] * tall),
        np.uint32(newest[np.uint32(high + wide)] * (wide & tall)),
    )


@inlined
def older_blocks(blocks: Records, four: Four) -> Four:
    return blocks[four[0]].older, blocks[four[1]].older, blocks[four[2]].older, blocks[four[3]].older


@inlined
def point_in(blocks: Records, four: Four, lane: int) -> int:
    """The point in one of four blocks' lanes. Indexing `four` would be a jump that is hard to foresee."""
    one, other = (four[1], four[3]) if lane & LANES else (four[0], four[2])
    return blocks[other if lane & (2 * LANES) else one].point[lane & (LANES - 1)]


def _closest_lanes(
    blocks: Records, four: Four, u: float, v: float, cone: int, beyond: float, slack: float
) -> tuple[float, int]:
    own = blocks[list(four)]
    squares = (own["u"] - u) ** 2 + (own["v"] - v) ** 2
    squares[(own["cone"] == cone) | (squares <= beyond)] = np.inf
    close = np.flatnonzero(squares <= squares.min() + slack)
    return squares.min(), sum(1 << lane for lane in close.tolist())


@intrinsic(_closest_lanes)
def closest_lanes(
    typer: Any, blocks: Any, four: Any, u: Any, v: Any, cone: Any, beyond: Any, slack: Any
) -> Any:
    """The least squared distance from (u, v), and a bit for each lane that is within `slack` of it.

    The points of `cone` are left out, and those whose squared distance is not above `beyond`.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word, real = ir.IntType(32), ir.FloatType()
        data = context.make_array(blocks)(context, builder, args[0]).data
        starts = [builder.gep(data, [builder.extract_value(args[1], i)]) for i in range(4)]

        def spread(number: Any) -> Any:
            return in_every_lane(builder, number, 4 * LANES)

        def joined(one: Any, other: Any) -> Any:
            lanes = list(range(2 * one.type.count))
            return builder.shuffle_vector(one, other, ir.VectorType(word, len(lanes))(lanes))

        def field(name: str, kind: Any) -> Any:
            offset, lanes = blocks.dtype.offset(name), ir.VectorType(kind, LANES)
            rows = (cgutils.get_record_member(builder, start, offset, lanes) for start in starts)
            a, b, c, d = (builder.load(each, align=4) for each in rows)
            return joined(joined(a, b), joined(c, d))

        u, v, cone, beyond = map(spread, args[2:6])
        du, dv = builder.fsub(field("u", real), u), builder.fsub(field("v", real), v)
        squares = builder.fadd(builder.fmul(du, du), builder.fmul(dv, dv))
        is_other = builder.icmp_signed("!=", field("cone", word), cone)
        counts = builder.and_(is_other, builder.fcmp_ordered(">", squares, beyond))
        squares = builder.select(counts, squares, spread(real(np.inf)))
        bits = builder.bitcast(squares, cone.type)  # which sort as the numbers do, and more quickly
        name, kind = f"llvm.vector.reduce.smin.v{4 * LANES}i32", ir.FunctionType(word, [bits.type])
        least = builder.bitcast(builder.call(builder.module.declare_intrinsic(name, (), kind), [bits]), real)
        close = builder.fcmp_ordered("<=", squares, spread(builder.fadd(least, args[6])))
        result = least, builder.bitcast(close, ir.IntType(4 * LANES))
        return context.make_tuple(builder, signature.return_type, result)

    single = types.float32
    return types.Tuple([single, types.int64])(blocks, four, single, single, types.int32, single, single), emit
