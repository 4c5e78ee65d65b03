"""The model's barriers as shapely geometry, in the coordinates of one side."""

import json
import logging
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
import shapely
from shapely.ops import substring

from tadpole.errors import InputError
from tadpole.files.drawing import enclosed, simple_parts, with_islands
from tadpole.files.shapes import parse_shape
from tadpole.limits import check_limit
from tadpole.model.cues import ShapesCue
from tadpole.model.model import Model
from tadpole.model.solids import AnySolid, read_solids
from tadpole.model.tissue import Barrier, Gaps, Tissue
from tadpole_base.values import Floats

CutShape: TypeAlias = shapely.Geometry | AnySolid


def barrier_shapes(model: Model) -> dict[str, list[shapely.Geometry]]:
    """Each barrier's lines and polygons, with its gaps cut and its thickness added. A solid has none."""
    return {name: outline_of(name, barrier, model.tissue) for name, barrier in model.barriers.items()}


def warn_of_sealed_rooms(model: Model) -> None:
    """A channel that only touches a well looks open in a picture, and lets no axon through."""
    for name, barrier in model.barriers.items():
        if not (isinstance(barrier.shape, str) and barrier.grow_inside):
            continue
        key = f"barriers.{name}.shape"
        rooms = shapely.get_parts(
            shapely.union_all(with_islands(drawn_areas(barrier.shape, model.tissue, key)))
        )
        ones, others = shapely.STRtree(rooms).query(rooms, "dwithin", model.tissue.step_um)
        for one, other in np.transpose([ones, others])[ones < others][:1]:
            x_um, y_um = shapely.shortest_line(rooms[one], rooms[other]).coords[0]
            logging.getLogger(__name__).warning(
                "%s makes %d separate spaces. Two of them nearly meet at x = %.0f, y = %.0f µm, where "
                "no axon can pass. To join them, let their shapes overlap.",
                *(key, len(rooms), x_um, y_um),
            )


def warn_of_idle_lines(model: Model) -> None:
    """It is no error, since a model that narrows another's tissue inherits all its barriers."""
    low, high = model.tissue.y_um
    for name, barrier in model.barriers.items():
        margin_um = barrier.thickness_um / 2
        if barrier.y_um is not None and not low - margin_um <= barrier.y_um <= high + margin_um:
            logging.getLogger(__name__).warning(
                "barriers.%s lies at y = %g, outside the tissue (y %g to %g µm), and stops nothing. "
                "Move it, or remove it with barriers.%s = false.",
                *(name, barrier.y_um, low, high, name),
            )


def drawn_shapes(wkt: str, tissue: Tissue, key: str, margin_um: float = 0) -> list[shapely.Geometry]:
    """The lines and polygons of a key. If they all miss the tissue, their scale or origin is likely wrong."""
    shapes = list(simple_parts(parse_shape(wkt)))
    if shapely.distance(shapes, shapely.box(*tissue.bounds_um)).min() > margin_um:
        raise InputError(
            f"{key} ({_extent(shapely.total_bounds(shapes))}) lies outside the tissue "
            f"({_extent(tissue.bounds_um)}). Move it, or mend its scale with um_per_unit."
        )
    return shapes


def drawn_areas(wkt: str, tissue: Tissue, key: str) -> list[shapely.Geometry]:
    """The polygons of a key, and the insides of its outlines that were drawn with no fill."""
    shapes = drawn_shapes(wkt, tissue, key)
    for line in (shape for shape in shapes if not shape.area):
        if not line.is_closed or len(line.coords) < 4:
            raise InputError(
                f"{key} has an open line ({_extent(line.bounds)}), which has no inside. "
                "Close it, or pick shapes with `only`."
            )
    return [shape if shape.area else enclosed(shape, key) for shape in shapes]


def areas_of(wkt: str, extent_um: tuple[float, float, float, float], what: str) -> shapely.Geometry:
    """The inside of a shape that is given as results are, with the right side at y < 0."""
    x0, y0, x1, y1 = extent_um
    area = shapely.union_all(drawn_areas(wkt, Tissue(x_um=(x0, x1), y_um=(y0, y1)), what))
    shapely.prepare(area)
    return area


def pattern_of(name: str, cue: ShapesCue, model: Model) -> list[shapely.Geometry]:
    """The polygons in which the cue's level is 1, of which none overlap."""
    assert isinstance(cue.shape, str)  # only a volume has solids
    return list(simple_parts(shapely.union_all(drawn_areas(cue.shape, model.tissue, f"cues.{name}.shape"))))


def synapse_regions(model: Model) -> dict[str, shapely.Geometry]:
    """The `synapses_in` of each type that has a drawing there."""
    regions = {
        name: shapely.union_all(drawn_areas(each.synapses_in, model.tissue, f"types.{name}.synapses_in"))
        for name, each in model.types.items()
        if isinstance(each.synapses_in, str)
    }
    shapely.prepare(list(regions.values()))
    return regions


def outlines(shapes: list[shapely.Geometry]) -> Iterator[shapely.LineString]:
    """The lines, and the outer and inner rings of the polygons."""
    for shape in shapes:
        yield from simple_parts(shape.boundary if isinstance(shape, shapely.Polygon) else shape)


def straight_pieces(shapes: list[shapely.Geometry]) -> Floats:
    """x0, y0, x1, y1 of each straight piece of the outlines."""
    lines = map(shapely.get_coordinates, outlines(shapes))
    pieces = np.vstack([np.empty((0, 4)), *(np.hstack([line[:-1], line[1:]]) for line in lines)])
    return pieces[(pieces[:, :2] != pieces[:, 2:]).any(axis=1)]


def with_gaps(shapes: list[shapely.Geometry], gaps: Gaps, what: str) -> list[shapely.Geometry]:
    """The pieces of the shapes' outlines that lie between the gaps."""
    if not gaps.gap_um:
        return shapes
    dashes = sum(shape.length for shape in shapes) / (gaps.wall_um + gaps.gap_um)
    check_limit("barrier_segments", dashes, f"The number of gaps in {what}")
    return [dash for line in outlines(shapes) for dash in _dashes(line, gaps)]


def outline_of(name: str, barrier: Barrier, tissue: Tissue) -> list[shapely.Geometry]:
    key = f"barriers.{name}.shape"
    if not isinstance(barrier.shape, str | None):
        return []
    if barrier.shape is not None and barrier.grow_inside:
        shapes = _around(drawn_areas(barrier.shape, tissue, key), tissue)
    elif barrier.shape is not None:
        shapes = drawn_shapes(barrier.shape, tissue, key, barrier.thickness_um / 2)
    else:
        head, _, tail, _ = tissue.bounds_um
        head = head if barrier.from_x_um is None else barrier.from_x_um
        shapes = [shapely.LineString([(head, barrier.y_um), (tail, barrier.y_um)])] if head < tail else []
    if barrier.gaps:
        shapes = with_gaps(shapes, barrier.gaps, f"barriers.{name}")
    if barrier.thickness_um:
        thick = shapely.buffer(shapes, barrier.thickness_um / 2, cap_style="flat", join_style="mitre")
        shapes = [part for shape in thick for part in simple_parts(shape)]
    return shapes


def _around(rooms: list[shapely.Geometry], tissue: Tissue) -> list[shapely.Geometry]:
    """The solid that leaves only these rooms. It overhangs the tissue, so a room as large has walls too."""
    ground = shapely.box(*tissue.bounds_um).buffer(2 * tissue.step_um, join_style="mitre")
    return list(simple_parts(ground.difference(shapely.union_all(with_islands(rooms)))))


def _dashes(line: shapely.LineString, gaps: Gaps) -> Iterator[shapely.LineString]:
    period = gaps.wall_um + gaps.gap_um
    for start in np.arange(gaps.phase_um % period - period, line.length, period):
        if start + gaps.wall_um > 0:
            dash = substring(line, max(start, 0), start + gaps.wall_um)
            if dash.length:
                yield dash


def _extent(bounds_um: Iterable[float]) -> str:
    x0, y0, x1, y1 = bounds_um
    return f"x {x0:g} to {x1:g}, y {y0:g} to {y1:g} µm"


def shapes_of(cuts: Iterable[str]) -> list[CutShape]:
    """The single lines, polygons and solids of cuts as an animal keeps them: as WKT, or solids as JSON."""
    each = (
        read_solids(json.loads(cut)) if is_solid(cut) else simple_parts(shapely.from_wkt(cut)) for cut in cuts
    )
    return [shape for shapes in each for shape in shapes]


def is_solid(cut: str) -> bool:
    return cut.startswith("[")
