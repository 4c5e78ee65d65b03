"""Cubes of space, of which only those in use take memory: each goes by a hash to one of a table's buckets.

Two cubes may share a bucket, so whatever is found in one must still be measured.
"""

import math
from typing import NamedTuple

from tadpole.anatomy.solids.vectors import Vector
from tadpole_base.inlining import inlined

Cube = tuple[int, int, int]


class Hashing(NamedTuple):
    cubes_per_um: float
    mask: int  # one less than the number of buckets


def make_hashing(cube_um: float, least_buckets: float) -> Hashing:
    return Hashing(1 / cube_um, 2 ** int(least_buckets).bit_length() - 1)


@inlined
def cube_of(hashing: Hashing, place: Vector, shift_um: float) -> Cube:
    """That of a place which is shifted by so much along each axis."""
    x, y, z = place
    scale = hashing.cubes_per_um
    return (
        math.floor((x + shift_um) * scale),
        math.floor((y + shift_um) * scale),
        math.floor((z + shift_um) * scale),
    )


@inlined
def bucket_of(hashing: Hashing, cube: Cube) -> int:
    """Neighbours along x get neighbouring buckets, which the processor fetches together."""
    return (cube[0] + 19_349_663 * cube[1] + 83_492_791 * cube[2]) & hashing.mask
