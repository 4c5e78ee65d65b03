"""Bodies as meshes of triangles, for pictures."""

from collections.abc import Sequence

import numpy as np

from tadpole.anatomy.solids.bodies import AnyBody, Triangles, barrier_bodies, bounds_of
from tadpole.anatomy.solids.packing import box_triangles
from tadpole.model.model import Model
from tadpole.model.solids import Box, Plane, Sphere
from tadpole_base.values import Floats, Ints

_SECTIONS = 48  # round a tube or a disc


def wall_meshes(model: Model) -> dict[str, tuple[Floats, Ints]]:
    """For each barrier of a volume, its vertices in µm and the three vertices of each triangle."""
    return {name: mesh_of(bodies, model.tissue.corners_um) for name, bodies in barrier_bodies(model).items()}


def mesh_of(bodies: Sequence[AnyBody], corners_um: Floats) -> tuple[Floats, Ints]:
    """A plane with no edge is drawn as far as the box between the corners."""
    corners = np.concatenate([np.empty((0, 3, 3)), *(triangles_of(body, corners_um) for body in bodies)])
    vertices_um, numbers = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return vertices_um, numbers.reshape(-1, 3)


def triangles_of(body: AnyBody, corners_um: Floats) -> Floats:
    """[triangle, corner, axis]."""
    if isinstance(body, Triangles):
        return body.corners_um
    if isinstance(body, Box):
        return box_triangles(bounds_of(body))
    if isinstance(body, Plane):
        return _fan(_rim_of(body, corners_um))
    from trimesh import creation

    if isinstance(body, Sphere):
        return np.asarray(creation.icosphere(3, body.radius_um).triangles) + body.centre_um
    ends_um = np.array([body.from_um, body.to_um])
    return np.asarray(creation.cylinder(body.radius_um, sections=_SECTIONS, segment=ends_um).triangles)


def _rim_of(plane: Plane, corners_um: Floats) -> Floats:
    """Points in order round a disc, or round the cut that a plane makes through a box."""
    axes = np.linalg.svd([plane.normal])[2][1:]
    if plane.radius_um:
        angles = np.linspace(0, 2 * np.pi, _SECTIONS, endpoint=False)
        return plane.point_um + plane.radius_um * np.column_stack([np.cos(angles), np.sin(angles)]) @ axes
    starts = box_triangles(corners_um)
    starts, ends = starts.reshape(-1, 3), np.roll(starts, 1, axis=1).reshape(-1, 3)
    before, after = (starts - plane.point_um) @ plane.normal, (ends - plane.point_um) @ plane.normal
    meets = (before * after <= 0) & (before != after)
    points = starts[meets] + (ends - starts)[meets] * (before[meets] / (before - after)[meets])[:, None]
    points = np.unique(points.round(6), axis=0)
    return (
        points[np.argsort(np.arctan2(*(axes @ (points - points.mean(axis=0)).T)))] if len(points) else points
    )


def _fan(rim_um: Floats) -> Floats:
    centre_um = rim_um.sum(axis=0) / max(len(rim_um), 1)
    return np.stack([np.broadcast_to(centre_um, rim_um.shape), rim_um, np.roll(rim_um, -1, axis=0)], axis=1)
