"""Turn the visible layers of a DXF drawing into lines and polygons.

As on a photomask, a closed outline is solid, and an outline within another of its layer is a hole.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial, reduce
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from tadpole.errors import InputError
from tadpole.files.drawing import FARTHEST, Item, checked, enclosed, simple_parts, with_islands
from tadpole.files.dxf_document import open_document
from tadpole.files.dxf_outlines import joined, nearly_close
from tadpole.files.dxf_splines import drop_control_frame, spline_points, straighten_edges
from tadpole.files.text import excerpt
from tadpole.limits import check_limit

_UM_PER = {
    1: 25_400,
    2: 304_800,
    4: 1e3,
    5: 1e4,
    6: 1e6,
    8: 0.0254,
    9: 25.4,
    11: 1e-4,
    12: 1e-3,
    13: 1,
    14: 1e5,
}
_LINES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_FILLS = {"HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE"}
_NOTES = {"TEXT", "MTEXT", "ATTDEF", "LEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "VIEWPORT"}
_NOTES |= {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "POINT", "XLINE", "RAY"}
_STRAY = 1e-4  # how far a chord may stray from its curve, as a part of the curve's size
_JOIN_UM = 0.01  # ends that lie this near are one, and a chord lies this near its spline

Placed = tuple[Any, Any]  # an entity, and the matrix that takes it from its block into the drawing


def dxf_items(path: str | Path, um_per_unit: float | None) -> tuple[list[Item], float]:
    """One item for each layer, in the drawing's own units, and the µm in one unit."""
    layers: dict[str, list[Placed]] = {}
    spellings: dict[str, str] = {}
    try:
        document, unit = open_document(path)
        _check_size(document, path)
        for layer, placed in _visible(document.modelspace(), Matrix44(), "0"):
            spelling = spellings.setdefault(layer.lower(), ezdxf.decode_dxf_unicode(layer))
            layers.setdefault(spelling, []).append(placed)
    except InputError:
        raise
    except Exception as error:  # ezdxf fails in many ways on a damaged file
        raise InputError(
            f"{path} is a damaged DXF file ({excerpt(str(error))}). Save it again from the CAD program."
        ) from error
    if (um := um_per_unit or _UM_PER.get(unit)) is None:
        raise InputError(
            f"{path} has no usable scale: it does not state its unit. "
            "Set um_per_unit: 1 for a drawing in µm, or 1000 for one in mm."
        )
    places = {name: f"{path}, layer {excerpt(name)}" for name in layers}
    read = partial(_read_layer, join=_JOIN_UM / um)
    return [Item(place, (name,), partial(read, layers[name], place)) for name, place in places.items()], um


def _check_size(document: Any, path: str | Path) -> None:
    @cache
    def count(name: str, depth: int) -> int:
        check_limit("nesting", depth, f"The depth of blocks in {path}")
        return sum(
            each.mcount * (1 + count(each.dxf.name, depth + 1)) if each.dxftype() == "INSERT" else 1
            for each in document.blocks.get(name) or ()
        )

    what = f"The number of entities in {path}, with the copies of its blocks,"
    check_limit("barrier_segments", count("*Model_Space", 1), what)


def _visible(block: Any, matrix: Any, outer_layer: str) -> Iterator[tuple[str, Placed]]:
    """Each entity that is drawn, with its layer. In a block, layer 0 stands for the layer of the copy."""
    layers = block.doc.layers
    for entity in block:
        if entity.dxftype() in _NOTES:
            continue
        name = entity.dxf.layer if entity.dxf.is_supported("layer") else entity.graphic_properties()["layer"]
        name = outer_layer if name == "0" else name
        # A layer need not be listed, and KLayout gives them names such as 1/0 that ezdxf would refuse.
        layer = layers.get(name) if name in layers else None
        if (layer and layer.is_frozen()) or (entity.dxf.is_supported("invisible") and entity.dxf.invisible):
            continue
        if entity.dxftype() == "INSERT" and _is_plain_copy(entity):
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _visible(entity.block(), copy.matrix44() @ matrix, name)
        elif (layer is None or layer.is_on()) and name.lower() != "defpoints":  # which is never printed
            yield (layer.dxf.name if layer else name), (entity, matrix)


def _is_plain_copy(insert: Any) -> bool:
    block, clip = insert.block(), XClip(insert)
    return block is not None and not block.block_record.is_xref and not clip.is_clipping_enabled


@np.errstate(all="ignore")  # what overflows is refused by `checked`
def _read_layer(entities: list[Placed], place: str, join: float) -> list[shapely.Geometry | str]:
    fills: list[shapely.Geometry] = []
    lines: list[shapely.Geometry] = []
    remarks: dict[str, None] = {}
    for entity, matrix in entities:
        if entity.dxftype() == "IMAGE":
            remarks["has a picture made of pixels, which is skipped. Trace any wall in it."] = None
            continue
        for shape in _shapes(entity, matrix, join, f"{place}, {entity.dxftype()} {entity.dxf.handle}"):
            (fills if shape.area else lines).append(shape)
            if entity.dxftype() == "SPLINE" and entity.closed and not shape.is_closed:
                remarks["has a closed spline whose ends do not meet. Convert it to a polyline."] = None
    check_limit(
        "barrier_segments", shapely.count_coordinates(fills + lines), f"{place}: the number of segments"
    )
    lines = joined(lines, join)
    rings = [line for line in lines if line.is_closed and line.convex_hull.area]
    open_lines = [line for line in lines if not (line.is_closed and line.convex_hull.area)]
    areas = [enclosed(ring, place) for ring in _not_edges(rings, fills)]
    solids = with_islands(areas)
    if not set(map(id, solids)) <= set(map(id, areas)):  # some were cut
        remarks["has an outline within another, which is read as a hole. Put a frame on its own layer."] = (
            None
        )
    if open_lines and nearly_close(open_lines):
        remarks["has an outline that does not quite close, and is read as a line. Join its ends."] = None
    return [*fills, *solids, *open_lines, *remarks]


def _shapes(entity: Any, matrix: Any, stray: float, place: str) -> Iterator[shapely.Geometry]:
    """An entity's fills and lines, in the drawing's coordinates."""
    kind = entity.dxftype()
    is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    if is_mesh or kind not in _LINES | _FILLS:
        what = "a block that is clipped, missing or in another file" if kind == "INSERT" else "not read"
        raise InputError(
            f"{place} is {what}. Explode it into polylines or hatches, or pick other layers with `only`."
        )
    try:
        magnified = max(matrix.ux.magnitude, matrix.uy.magnitude)
        traced = [_points(curve) for curve in _curves(entity, stray / magnified) if len(curve)]
    except Exception as error:  # as in `dxf_items`
        raise InputError(f"{place} has damaged coordinates. Draw it again.") from error
    lines = [shapely.LineString(points) for points in traced if (points != points[0]).any()]
    shapes = [checked(line, place) for line in lines]
    if kind in _FILLS:
        shapes = _filled(shapes, entity.dxf.hatch_style if kind == "HATCH" else 0, place)
    elif width := _width(entity, place):
        shapes = [line.buffer(width / 2, cap_style="flat", join_style="mitre") for line in shapes]
    turn, shift = np.array([matrix.ux.vec2, matrix.uy.vec2]), np.array(matrix.origin.vec2)
    for shape in shapes:
        for part in simple_parts(shapely.transform(shape, lambda points: points @ turn + shift)):
            yield checked(part, place)


def _curves(entity: Any, stray: float) -> Iterable[Any]:
    """An entity as ezdxf's paths. The chords of a spline lie within `stray` of it."""
    if entity.dxftype() == "SPLINE":
        return [paths.from_vertices(spline_points(entity, stray).tolist())]
    if entity.dxftype() in ("HATCH", "MPOLYGON"):
        straighten_edges(entity, stray)
        return paths.from_hatch(entity)
    if entity.dxftype() == "POLYLINE":
        drop_control_frame(entity)
    return [paths.make_path(entity)]


def _points(curve: Any) -> Any:
    points = np.array([vertex.xyz[:2] for vertex in curve.control_vertices()])
    size = np.ptp(points, axis=0).max()
    # Flattening never ends if rounding errors are larger than the chords may stray.
    if curve.has_curves and 1e-9 * np.abs(points).max() < size < FARTHEST:
        points = np.array([vertex.xyz[:2] for vertex in curve.flattening(_STRAY * size)])
    if np.hypot(*(points[-1] - points[0])) <= 1e-9 * size:
        points[-1] = points[0]
    return points


def _filled(outlines: list[shapely.Geometry], style: int, place: str) -> list[shapely.Geometry]:
    """A hatch leaves every other island empty (style 0), or the outermost ones wholly (1), or none (2)."""
    areas = [enclosed(line, place) for line in outlines if line.convex_hull.area]
    if style == 0:
        return with_islands(areas)
    outermost = list(simple_parts(shapely.union_all(areas)))
    islands = [area for area in areas if style == 1 and shapely.contains_properly(outermost, area).any()]
    return [reduce(shapely.difference, islands, area) for area in outermost]


def _width(entity: Any, place: str) -> float:
    """The width of a polyline, with which masks draw channels and tracks."""
    if entity.dxftype() == "LWPOLYLINE":
        ends, usual = entity.get_points("se"), (entity.dxf.const_width,) * 2
    elif entity.dxftype() == "POLYLINE":
        ends = [(vertex.dxf.start_width, vertex.dxf.end_width) for vertex in entity.vertices]
        usual = entity.dxf.default_start_width, entity.dxf.default_end_width
    else:
        return 0
    widths = {
        width
        for pair in (ends if entity.is_closed else ends[:-1])
        for width in (pair if any(pair) else usual)
    }
    if len(widths) > 1 or not all(0 <= width < FARTHEST for width in widths):
        raise InputError(f"{place} changes in width. Give it one width, or draw its outline.")
    return float(max(widths, default=0))


def _not_edges(rings: list[shapely.LineString], fills: list[shapely.Geometry]) -> list[shapely.LineString]:
    """Leave out the outlines that only bound a fill, which has said already which side is solid."""
    edges = [edge for fill in fills for edge in simple_parts(fill.boundary)]
    tree = shapely.STRtree(edges)

    def is_edge(ring: shapely.LineString) -> bool:
        margin = 2 * _STRAY * ring.length
        near = tree.geometries[tree.query(ring, predicate="dwithin", distance=margin)]
        return bool(shapely.union_all(shapely.buffer(near, margin)).covers(ring))

    return [ring for ring in rings if not is_edge(ring)]
