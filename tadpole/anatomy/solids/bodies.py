"""From a model's shapes to bodies. In a volume, a drawing stands for a prism through the whole depth."""

from dataclasses import dataclass

import numpy as np
import shapely

from tadpole.anatomy.barriers import drawn_areas, outline_of, straight_pieces
from tadpole.errors import InputError
from tadpole.files.drawing import enclosed, simple_parts, with_islands
from tadpole.files.shapes import parse_shape
from tadpole.model.model import Model
from tadpole.model.solids import AnySolid, Box, Extruded, Mesh, Plane, Shape, Sphere, Tube, solids_in
from tadpole.model.tissue import Barrier, Tissue
from tadpole_base.values import Floats


@dataclass(frozen=True, eq=False)
class Triangles:
    """A mesh or an extruded drawing. One that is not closed is a sheet, and has no inside."""

    corners_um: Floats  # [triangle, corner, axis]
    is_closed: bool


AnyBody = Sphere | Box | Tube | Plane | Triangles


def barrier_bodies(model: Model) -> dict[str, list[AnyBody]]:
    """Each barrier's bodies: those of its wall, or with `grow_inside` those of its room."""
    return {name: _of_barrier(name, barrier, model.tissue) for name, barrier in model.barriers.items()}


def region_bodies(shape: Shape, tissue: Tissue, key: str) -> list[AnyBody]:
    """The bodies of a key that needs an inside."""
    if isinstance(shape, str):
        return extruded(
            list(simple_parts(shapely.union_all(drawn_areas(shape, tissue, key)))), depth_of(tissue)
        )
    bodies = [body for solid in solids_in(shape) for body in bodies_of(solid, fills_outlines=True)]
    if any(isinstance(body, Plane) or not getattr(body, "is_closed", True) for body in bodies):
        raise InputError(f"{key} has a plane or an open line, which has no inside. Give solids only.")
    return within_reach(bodies, tissue, key)


def bodies_of(solid: AnySolid, fills_outlines: bool = False) -> list[AnyBody]:
    """With `fills_outlines`, a closed line that was drawn with no fill is a polygon."""
    if isinstance(solid, Mesh):
        return [Triangles(np.array(solid.vertices_um)[np.array(solid.triangles).astype(int)], True)]
    if not isinstance(solid, Extruded):
        return [solid]
    shapes = list(simple_parts(parse_shape(solid.shape)))
    if fills_outlines:
        shapes = [
            enclosed(s, "shape") if not s.area and s.is_closed and len(s.coords) > 3 else s for s in shapes
        ]
    return extruded(shapes, solid.z_um)


def extruded(shapes: list[shapely.Geometry], z_um: tuple[float, float]) -> list[AnyBody]:
    """A closed prism for each polygon, and a sheet for each line."""
    bodies: list[AnyBody] = []
    for shape in shapes:
        sides = straight_pieces([shape]).reshape(-1, 2, 2)
        parts = [_lifted(sides[:, [0, 1, 1]], np.take(z_um, [0, 0, 1]))]
        parts.append(_lifted(sides[:, [0, 1, 0]], np.take(z_um, [0, 1, 1])))
        if shape.area:
            lids = shapely.get_coordinates(shapely.constrained_delaunay_triangles(shape)).reshape(-1, 4, 2)
            parts += [_lifted(lids[:, :3], np.full(3, z)) for z in z_um]
        bodies.append(Triangles(np.concatenate(parts), bool(shape.area)))
    return bodies


def depth_of(tissue: Tissue) -> tuple[float, float]:
    """The z that a drawing fills. It overhangs the tissue, whose top and bottom are no walls."""
    low, high = tissue.corners_um[:, 2]
    return low - 2 * tissue.step_um, high + 2 * tissue.step_um


def bounds_of(body: AnyBody) -> Floats:
    """Its lowest and its highest corner."""
    match body:
        case Sphere():
            return np.add(body.centre_um, [[-body.radius_um], [body.radius_um]])
        case Box():
            return np.transpose([body.x_um, body.y_um, body.z_um])
        case Tube():
            ends_um = np.sort([body.from_um, body.to_um], axis=0)
            return ends_um + _rim_um(np.subtract(body.to_um, body.from_um), body.radius_um)
        case Plane():
            return body.point_um + _rim_um(np.array(body.normal), body.radius_um or 1e12)
    return np.array([body.corners_um.min(axis=(0, 1)), body.corners_um.max(axis=(0, 1))])


def within_reach(bodies: list[AnyBody], tissue: Tissue, key: str) -> list[AnyBody]:
    """If they all miss the tissue, their scale or origin is likely wrong."""
    bounds_um, corners_um = np.array([bounds_of(body) for body in bodies]), tissue.corners_um
    overlaps = ((bounds_um[:, 0] <= corners_um[1]) & (bounds_um[:, 1] >= corners_um[0])).all(axis=1)
    for index, body in enumerate(bodies):
        if isinstance(body, Plane):
            heights = np.sort((corners_um - body.point_um) * body.normal, axis=0).sum(axis=1)
            overlaps[index] &= heights[0] <= 0 <= heights[1]
    if not overlaps.any():
        whole_um = np.array([bounds_um[:, 0].min(axis=0), bounds_um[:, 1].max(axis=0)])
        where = f" ({_extent(whole_um)})" if np.abs(whole_um).max() < 1e9 else ""
        raise InputError(
            f"{key}{where} lies outside the tissue ({_extent(corners_um)}). "
            "Move it, or mend a mesh's um_per_unit or offset_um."
        )
    return bodies


def _of_barrier(name: str, barrier: Barrier, tissue: Tissue) -> list[AnyBody]:
    key, solids = f"barriers.{name}.shape", solids_in(barrier.shape)
    if barrier.grow_inside and isinstance(barrier.shape, str):
        rooms = shapely.union_all(with_islands(drawn_areas(barrier.shape, tissue, key)))
        rooms = rooms.buffer(-barrier.thickness_um / 2, join_style="mitre")
        return extruded(list(simple_parts(rooms)), depth_of(tissue))
    if barrier.grow_inside:
        return region_bodies(solids, tissue, key)
    if solids:
        return within_reach([body for solid in solids for body in bodies_of(solid)], tissue, key)
    return extruded(outline_of(name, barrier, tissue), depth_of(tissue))


def _lifted(corners_um: Floats, z_um: Floats) -> Floats:
    return np.dstack([corners_um, np.broadcast_to(z_um, corners_um.shape[:2])])


def _rim_um(normal: Floats, radius_um: float) -> Floats:
    """How far a disc reaches from its centre, down and up each axis."""
    return np.outer([-radius_um, radius_um], np.sqrt((1 - normal**2 / (normal @ normal)).clip(0)))


def _extent(corners_um: Floats) -> str:
    return (
        ", ".join(f"{axis} {a:g} to {b:g}" for axis, (a, b) in zip("xyz", corners_um.T, strict=True)) + " µm"
    )
