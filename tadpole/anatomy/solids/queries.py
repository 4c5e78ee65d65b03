"""Which of many places lie in a solid, and where many paths first meet one."""

import math
from collections.abc import Sequence

import numpy as np

from tadpole.anatomy.solids.bodies import AnyBody
from tadpole.anatomy.solids.faces import Solids, first_wall, is_inside
from tadpole.anatomy.solids.packing import pack_regions, pack_walls
from tadpole.anatomy.solids.vectors import minus, moved, norm, row_of, scaled
from tadpole_base.jit import kernel
from tadpole_base.values import Bools, Floats, Ints


def inside(bodies: Sequence[AnyBody], points_um: Floats) -> Bools:
    """Which of the points lie in any of the bodies."""
    return inside_group(pack_regions([bodies]), 0, points_um)


def inside_group(solids: Solids, group: int, points_um: Floats) -> Bools:
    found = np.empty(len(points_um), bool)
    _inside(solids, group, np.array(points_um, float, order="C"), found)
    return found


def first_contacts(bodies: Sequence[AnyBody], points_um: Floats, first: Ints) -> tuple[Ints, Floats]:
    """For each path, the step in which it first meets a surface, or −1, and the share of that step before."""
    steps, shares = np.full(len(first) - 1, -1), np.zeros(len(first) - 1)
    if len(points_um) and bodies:
        corners_um = np.array([points_um.min(axis=0), points_um.max(axis=0)])
        stride_um = max(np.ptp(corners_um, axis=0).max() / 100, 1.0)
        walls = pack_walls([bodies], [False], corners_um, stride_um)
        paths = np.array(points_um, order="C"), np.array(first)
        _first_contacts(walls, np.ones(1, bool), stride_um, *paths, steps, shares)
    return steps, shares


@kernel(bare=True, _nrt=False)
def _inside(solids: Solids, group: int, points: Floats, found: Bools) -> None:
    for i in range(len(points)):
        found[i] = is_inside(solids, group, row_of(points, i))


@kernel(bare=True, _nrt=False)
def _first_contacts(
    walls: Solids, stops: Bools, stride_um: float, points: Floats, first: Ints, steps: Ints, shares: Floats
) -> None:
    """A long step is taken in strides, since the walls know only what lies within one."""
    for path in range(len(steps)):
        k = first[path]
        while k < first[path + 1] - 1 and steps[path] < 0:
            start, step = row_of(points, k), minus(row_of(points, k + 1), row_of(points, k))
            strides = math.ceil(norm(step) / stride_um)
            for done in range(strides):
                share, _ = first_wall(
                    walls, stops, moved(start, step, done / strides), scaled(step, 1 / strides)
                )
                if share < math.inf:
                    steps[path], shares[path] = k - first[path], min((done + share) / strides, 1.0)
                    break
            k += 1
