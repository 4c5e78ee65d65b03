"""Bodies as the arrays that kernels read, with lists of the faces that lie near each place."""

import math
from collections.abc import Sequence

import numpy as np

from tadpole.anatomy.solids.bodies import AnyBody, Triangles, bounds_of
from tadpole.anatomy.solids.faces import (
    BOX,
    DISC,
    MARGIN_UM,
    ROUND,
    SHEET,
    TRIANGLE,
    Body,
    Cubes,
    Face,
    Group,
    Solids,
    locate,
)
from tadpole.anatomy.solids.vectors import Vector, across, dot, minus, moved, norm, row_of, vector
from tadpole.limits import check_limit
from tadpole.model.solids import Box, Plane, Sphere, Tube
from tadpole_base.inlining import inlined
from tadpole_base.jit import kernel
from tadpole_base.values import Floats, Ints, Records, joined_records

_MOST_CUBES, _MOST_BINS = 1_000_000, 128
_BOX_SIDES = [0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]


def pack_regions(groups: Sequence[Sequence[AnyBody]]) -> Solids:
    """Solids that can say what is inside them, but are no walls."""
    return _packed(groups)[0]


def pack_walls(
    groups: Sequence[Sequence[AnyBody]], are_rooms: Sequence[bool], corners_um: Floats, step_um: float
) -> Solids:
    """Solids that can also say where a step meets them, if it starts between the corners."""
    solids, bounds_um = _packed(groups)
    solids.groups["is_room"] = are_rooms
    if not len(solids.faces):
        return solids
    cubes = cubes_over(corners_um, 2 * step_um, min(_MOST_CUBES, 20_000 + 500 * len(solids.faces)))
    arguments = cubes, solids.faces, bounds_um[:, 0].copy(), bounds_um[:, 1].copy(), step_um * 1.001
    pairs = np.empty((_cubes_near(*arguments, np.empty((0, 2), int)), 2), int)
    _cubes_near(*arguments, pairs)
    first_near, near = _lists(pairs[:, 0], pairs[:, 1], math.prod(cubes.counts))
    return solids._replace(cubes=cubes, first_near=first_near, near=near)


def cubes_over(corners_um: Floats, cube_um: float, most: int) -> Cubes:
    """Cubes of at least `cube_um`, and larger where that would make more than `most`."""
    sizes_um = corners_um[1] - corners_um[0]
    while np.prod(sizes_um // cube_um + 1) > most:
        cube_um *= 1.1
    (x, y, z), (i, j, k) = (
        corners_um[0].astype(float).tolist(),
        (sizes_um // cube_um + 1).astype(int).tolist(),
    )
    return Cubes((x, y, z), float(cube_um), (i, j, k))


def box_triangles(corners_um: Floats) -> Floats:
    vertices = corners_um[np.indices((2, 2, 2)).reshape(3, -1).T, np.arange(3)]
    return vertices[np.array(_BOX_SIDES)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)]


def _packed(groups: Sequence[Sequence[AnyBody]]) -> tuple[Solids, Floats]:
    """Also the bounds of each face."""
    table, bodies = Group.new(len(groups)), Body.new(sum(map(len, groups)))
    table["last_body"] = np.cumsum([len(group) for group in groups])
    table["first_body"][1:] = table["last_body"][:-1]
    faces, bounds_um, binned = [Face.empty()], [np.empty((0, 2, 3))], [np.empty((2, 0), int)]
    face_count = bin_count = 0
    numbered = [(number, body) for number, group in enumerate(groups) for body in group]
    for packed, (number, body) in zip(bodies, numbered, strict=True):
        packed["kind"], own, own_bounds_um = _faces(body)
        packed["low"], packed["high"] = bounds_of(body)
        packed["first_face"], packed["first_bin"], own["group"] = face_count, bin_count, number
        if packed["kind"] == TRIANGLE:
            packed["bins"] = bins = min(math.isqrt(len(own)) // 2 + 1, _MOST_BINS)
            binned.append(
                _in_bins(own_bounds_um, bounds_of(body), bins) + np.array([[bin_count], [face_count]])
            )
            bin_count += bins**2
        faces.append(own)
        bounds_um.append(own_bounds_um)
        face_count += len(own)
    check_limit("barrier_segments", face_count, "The number of triangles in the solids")
    bin_numbers, face_numbers = np.hstack(binned)
    nowhere = Cubes((0.0, 0.0, 0.0), 1.0, (1, 1, 1)), np.zeros(2, int), np.empty(0, int)
    first, in_bin = _lists(bin_numbers, face_numbers, bin_count)
    return Solids(table, bodies, joined_records(faces), first, in_bin, *nowhere), np.concatenate(bounds_um)


def _faces(body: AnyBody) -> tuple[int, Records, Floats]:
    """The body's kind, its faces, and their bounds."""
    if isinstance(body, Box):
        return BOX, *_triangles(box_triangles(bounds_of(body)))
    if isinstance(body, Triangles):
        return TRIANGLE if body.is_closed else SHEET, *_triangles(body.corners_um)
    faces = Face.new(3 if isinstance(body, Tube) else 1)
    faces["radius"] = body.radius_um or math.inf
    if isinstance(body, Sphere):
        faces["kind"], faces["origin"] = ROUND, body.centre_um
    elif isinstance(body, Plane):
        faces["kind"], faces["origin"] = DISC, body.point_um
        faces["axis"] = np.divide(body.normal, np.linalg.norm(body.normal))
    else:
        faces["kind"], faces["origin"] = [ROUND, DISC, DISC], [body.from_um, body.from_um, body.to_um]
        faces["length"] = length_um = math.dist(body.from_um, body.to_um)
        faces["axis"] = np.subtract(body.to_um, body.from_um) / length_um
    return SHEET if isinstance(body, Plane) else ROUND, faces, np.tile(bounds_of(body), (len(faces), 1, 1))


def _triangles(corners_um: Floats) -> tuple[Records, Floats]:
    normals = np.cross(corners_um[:, 1] - corners_um[:, 0], corners_um[:, 2] - corners_um[:, 0])
    areas = np.linalg.norm(normals, axis=1)
    has_area = areas > MARGIN_UM**2
    corners_um, faces = corners_um[has_area], Face.new(has_area.sum())
    faces["kind"], faces["axis"] = TRIANGLE, normals[has_area] / areas[has_area, None]
    faces["origin"], faces["second"], faces["third"] = corners_um.swapaxes(0, 1)
    return faces, np.stack([corners_um.min(axis=1), corners_um.max(axis=1)], axis=1)


def _in_bins(bounds_um: Floats, whole_um: Floats, bins: int) -> Ints:
    """Two rows: a bin, and a triangle whose bounds in y and z overlap it."""
    shares = (bounds_um - whole_um[0])[..., 1:] / np.ptp(whole_um, axis=0)[1:].clip(MARGIN_UM)
    low, high = (shares * bins).clip(0, bins - 1).astype(int).swapaxes(0, 1)
    wide, tall = (high - low + 1).T
    triangle = np.repeat(np.arange(len(low)), wide * tall)
    place = np.arange(len(triangle)) - (np.cumsum(wide * tall) - wide * tall)[triangle]
    layer, row = np.divmod(place, wide[triangle])
    return np.array([(low[triangle, 1] + layer) * bins + low[triangle, 0] + row, triangle])


def _lists(owner: Ints, member: Ints, owners: int) -> tuple[Ints, Ints]:
    return np.cumsum(np.bincount(owner + 1, minlength=owners + 1)), member[np.argsort(owner, kind="stable")]


@kernel(bare=True, _nrt=False)
def _cubes_near(cubes: Cubes, faces: Records, low: Floats, high: Floats, reach_um: float, pairs: Ints) -> int:
    """Count the pairs of a cube and a face that may be within reach, and write as many as `pairs` holds."""
    count, ones = 0, (1.0, 1.0, 1.0)
    for face in range(len(faces)):
        first = locate(cubes, moved(row_of(low, face), ones, -reach_um))
        last = locate(cubes, moved(row_of(high, face), ones, reach_um))
        for k in range(first[2], last[2] + 1):
            for j in range(first[1], last[1] + 1):
                for i in range(first[0], last[0] + 1):
                    centre = moved(cubes.corner, (i + 0.5, j + 0.5, k + 0.5), cubes.cube_um)
                    if _least_distance(faces[face], centre) <= reach_um + 0.87 * cubes.cube_um:
                        if count < len(pairs):
                            pairs[count, 0] = (k * cubes.counts[1] + j) * cubes.counts[0] + i
                            pairs[count, 1] = face
                        count += 1
    return count


@inlined
def _least_distance(face: Face, place: Vector) -> float:
    """To the surface of which the face is a part."""
    offset, axis = minus(place, vector(face.origin)), vector(face.axis)
    return abs(norm(across(offset, axis)) - face.radius if face.kind == ROUND else dot(offset, axis))
