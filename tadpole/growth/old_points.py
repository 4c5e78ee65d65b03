"""Neurites that are there before growth starts, as points that cones sense like any other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tadpole.anatomy.barriers import CutShape
from tadpole.anatomy.solids.vectors import minus, row_of, unit
from tadpole.anatomy.sprouts import NONE
from tadpole.growth.neurites import Neurites
from tadpole.growth.packing import commissural_kind_of, kind_of
from tadpole.growth.places import flat_or_in_space, set_heading
from tadpole.growth.pool import Point, PointInSpace
from tadpole_base.jit import kernel
from tadpole_base.records import KernelRecord
from tadpole_base.values import Bools, Floats, Ints, Records


@dataclass(frozen=True)
class Tracts:
    """The old neurites, and any scar."""

    neurites: Sequence[Neurites]
    types: Ints  # of each cell
    continued: Ints  # for each sprout, the neurite of the first set whose end it starts from; or NONE
    scar: Sequence[CutShape]  # its walls; the right side has y < 0


class _OldNeurite(KernelRecord):
    first: int
    count: int
    start: int  # of its points, those from here
    stop: int  # up to here are sensed
    emergence: int
    side: int
    cone: int
    emerged_kind: int
    commissural_kind: int


def old_cone(neurite: Ints) -> Ints:
    """Old neurites have no cones, and are numbered down from below NONE."""
    return np.where(neurite == NONE, NONE, NONE - 1 - neurite)


def old_points(among: Tracts, chosen: list[Bools], is_sensed: Bools) -> tuple[Records, Floats]:
    """The points and headings of the chosen neurites, less those of kinds that no cone senses."""
    tables, before = [], 0
    for old, own in zip(among.neurites, chosen, strict=True):
        types, table = among.types[old.cell], _OldNeurite.new(len(old))
        table["emerged_kind"] = kind_of(types, old.stem)
        table["commissural_kind"] = commissural_kind_of(types)
        table["first"] = old.first[:-1]
        table["count"] = old.counts
        table["emergence"] = old.emergence
        table["start"] = np.where(is_sensed[table["commissural_kind"]], 0, old.emergence)
        table["stop"] = np.where(is_sensed[table["emerged_kind"]], old.counts, old.emergence)
        table["side"] = old.side
        table["cone"] = old_cone(before + np.arange(len(old)))
        tables.append(table[own & (old.counts > 1)])
        before += len(old)
    kind = PointInSpace if among.neurites[0].points_um.shape[1] == 3 else Point
    points = kind.empty(sum((table["stop"] - table["start"]).sum() for table in tables))
    angles, laid = np.empty(len(points)), 0
    for old, table in zip(among.neurites, tables, strict=True):
        laid = _lay_old(table, old.points_um, points, angles, laid) if len(table) else laid
    return points, angles


def _stay_flat(point: Point, points_um: Floats, row: int, step: int) -> None: ...


def _lift_into_space(point: PointInSpace, points_um: Floats, row: int, step: int) -> None:
    point.z_um = points_um[row, 2]
    set_heading(point, unit(minus(row_of(points_um, step + 1), row_of(points_um, step))))


_lift = flat_or_in_space(_stay_flat, _lift_into_space)


@kernel(_nrt=False)
def _lay_old(neurites: Records, points_um: Floats, points: Records, angles: Floats, laid: int) -> int:
    """As when it was laid, a point heads for the next."""
    for i in range(len(neurites)):
        old: _OldNeurite = neurites[i]
        for count in range(old.start, old.stop):
            here = old.first + min(count, old.count - 2)
            dx, dy = points_um[here + 1, 0] - points_um[here, 0], points_um[here + 1, 1] - points_um[here, 1]
            angles[laid] = math.atan2(old.side * dy, dx)
            point: Point = points[laid]
            point.x_um = points_um[old.first + count, 0]
            point.y_um = points_um[old.first + count, 1] * old.side
            _lift(point, points_um, old.first + count, here)
            point.cone = old.cone
            point.count = count
            point.kind = old.commissural_kind if count < old.emergence else old.emerged_kind
            point.next = NONE
            laid += 1
    return laid
