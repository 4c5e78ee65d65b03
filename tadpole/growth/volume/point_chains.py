"""The compiled engine's index of a volume's points: each bucket of cubes has a chain of its own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.places import place_of
from tadpole.growth.pool import Counts, PointInSpace, Pool
from tadpole.growth.volume.hashing import Hashing, bucket_of, cube_of, make_hashing
from tadpole_base.inlining import passed_whole
from tadpole_base.values import Records


@passed_whole
class Chains(NamedTuple):
    hashing: Hashing
    newest: NDArray[np.int32]  # each bucket's last point, whose `next` is the one before


def empty_chains(reach_um: float, points: int) -> Chains:
    """Its cubes are so large that all within reach of a place lies in eight of them, and mostly in fewer."""
    hashing = make_hashing(3 * reach_um, points)
    return Chains(hashing, np.full(hashing.mask + 1, NONE, np.int32))


def show_in_chains(chains: Chains, pool: Pool, kinds: Records) -> None:
    """Let cones find the points that have been laid since this was last called."""
    counts: Counts = pool.counts[0]
    for number in range(counts.shown, counts.points):
        point: PointInSpace = pool.points[number]
        if kinds[point.kind].is_sensed:
            bucket = bucket_of(chains.hashing, cube_of(chains.hashing, place_of(point), 0.0))
            point.next = chains.newest[bucket]
            chains.newest[bucket] = number
    counts.shown = counts.points
