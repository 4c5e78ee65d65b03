"""Where paths meet a cut. Unlike a barrier, a cut is not mirrored: the right side has y < 0."""

import json
import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from tadpole.anatomy.barriers import CutShape, areas_of, is_solid, shapes_of, straight_pieces
from tadpole.anatomy.solids.bodies import AnyBody, bodies_of, depth_of, extruded, region_bodies
from tadpole.anatomy.solids.queries import first_contacts, inside
from tadpole.errors import InputError
from tadpole.model.solids import AnySolid
from tadpole.model.tissue import Tissue
from tadpole_base.jit import kernel
from tadpole_base.values import Bools, Floats, Ints

_STEPS_IN_A_BOX = 32


def solids_as_text(solids: Iterable[AnySolid]) -> str:
    return json.dumps([solid.model_dump(mode="json", exclude_none=True) for solid in solids])


def cut_bodies(shapes: Sequence[CutShape], tissue: Tissue) -> list[AnyBody]:
    """In a volume, a drawn cut goes through the whole depth."""
    drawn, bodies = _apart(shapes)
    return extruded(drawn, depth_of(tissue)) + bodies


def covered(shapes: Sequence[CutShape], points_um: Floats) -> Bools:
    """Which of the points lie on a line, or within a polygon or a solid."""
    drawn, bodies = _apart(shapes)
    found = inside(bodies, points_um) if bodies else np.zeros(len(points_um), bool)
    if drawn:
        found[shapely.STRtree(shapely.points(points_um[:, :2])).query(drawn, "intersects")[1]] = True
    return found


def within_shape(shape: str, tissue: Tissue, key: str, points_um: Floats) -> Bools:
    """Which of the points lie in a shape that is given as a cut is, and that must have an inside."""
    if not is_solid(shape):
        return shapely.intersects_xy(areas_of(shape, tissue.extent_um, key), points_um[:, :2])
    require_volume(tissue, key)
    return inside(region_bodies(tuple(shapes_of([shape])), tissue, key), points_um)


def require_volume(tissue: Tissue, what: str) -> None:
    if not tissue.is_volume:
        raise InputError(f"{what} is a solid or a plane, and this tissue is flat. Give lines or polygons.")


def _apart(shapes: Sequence[CutShape]) -> tuple[list[shapely.Geometry], list[AnyBody]]:
    drawn = [shape for shape in shapes if isinstance(shape, shapely.Geometry)]
    return drawn, [body for shape in shapes if isinstance(shape, AnySolid) for body in bodies_of(shape)]


def first_meetings(shapes: Sequence[CutShape], points_um: Floats, first: Ints) -> tuple[Ints, Floats]:
    """For each path, the step in which it first meets the shapes, or −1, and the share of that step before.

    Path i has `points_um[first[i] : first[i + 1]]`.
    """
    drawn, bodies = _apart(shapes)
    arrays: list[np.ndarray] = [
        np.ascontiguousarray(each).view() for each in (points_um, first, straight_pieces(drawn))
    ]
    for array in arrays:
        array.flags.writeable = False  # or numba would compile for each mixture of writeable and not
    steps, shares = _first_meetings(*arrays)
    if bodies:
        at_step, at_share = first_contacts(bodies, points_um, first)
        is_sooner = (at_step >= 0) & ((steps < 0) | (at_step + at_share < steps + shares))
        steps[is_sooner], shares[is_sooner] = at_step[is_sooner], at_share[is_sooner]
    return steps, shares


def parted(shapes: Sequence[CutShape], from_um: Floats, to_um: Floats) -> Bools:
    """Which of the straight lines between these points meet the shapes."""
    if not shapes:
        return np.zeros(len(from_um), bool)
    ends_um = np.hstack([from_um, to_um]).reshape(-1, from_um.shape[1])
    return first_meetings(shapes, ends_um, np.arange(0, len(ends_um) + 1, 2))[0] >= 0


@kernel()
def _first_meetings(points: Floats, first: Ints, pieces: Floats) -> tuple[Ints, Floats]:
    steps, shares = np.full(len(first) - 1, -1), np.zeros(len(first) - 1)
    for path in range(len(steps)):
        for start in range(first[path], first[path + 1] - 1, _STEPS_IN_A_BOX):
            step, share = _in_stretch(
                points, start, min(start + _STEPS_IN_A_BOX, first[path + 1] - 1), pieces
            )
            if share <= 1:
                steps[path], shares[path] = step - first[path], share
                break
    return steps, shares


@kernel(_nrt=False)
def _in_stretch(points: Floats, start: int, stop: int, pieces: Floats) -> tuple[int, float]:
    """The first meeting of these steps with any piece. Most pieces miss the box around them."""
    left, bottom, right, top = math.inf, math.inf, -math.inf, -math.inf
    for k in range(start, stop + 1):
        x, y = points[k, 0], points[k, 1]
        left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
    best, best_share = stop - 1, math.inf
    for i in range(len(pieces)):
        x0, y0, x1, y1 = pieces[i, 0], pieces[i, 1], pieces[i, 2], pieces[i, 3]
        if min(x0, x1) <= right and max(x0, x1) >= left and min(y0, y1) <= top and max(y0, y1) >= bottom:
            for k in range(start, best + 1):
                share = _share(points[k, 0], points[k, 1], points[k + 1, 0], points[k + 1, 1], x0, y0, x1, y1)
                if share <= 1 and (k < best or share < best_share):
                    best, best_share = k, share
                    break
    return best, best_share


@kernel(_nrt=False)
def _share(ax: float, ay: float, bx: float, by: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """How far from a to b the step first touches a piece; infinite if it does not."""
    dx, dy = bx - ax, by - ay
    before, after = (
        ((x1 - x0) * (ay - y0) - (y1 - y0) * (ax - x0)),
        (x1 - x0) * (by - y0) - (y1 - y0) * (bx - x0),
    )
    if before * after > 0 or not (dx or dy):
        return math.inf
    if before == after:  # the step runs along the piece's line
        one, other = (x0 - ax) * dx + (y0 - ay) * dy, (x1 - ax) * dx + (y1 - ay) * dy
        return max(min(one, other), 0.0) / (dx * dx + dy * dy) if max(one, other) >= 0 else math.inf
    passes_between_ends = (dx * (y0 - ay) - dy * (x0 - ax)) * (dx * (y1 - ay) - dy * (x1 - ax)) <= 0
    return before / (before - after) if passes_between_ends else math.inf
