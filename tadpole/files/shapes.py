"""Read lines and polygons from WKT, GeoJSON, SVG and DXF."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tadpole.errors import InputError
from tadpole.files.drawing import FARTHEST, HAS_DEPTH, Item, pick, simple_parts, sound_parts
from tadpole.files.geojson import geojson_items
from tadpole.files.text import excerpt, read_bytes, read_text
from tadpole.limits import check_limit

if TYPE_CHECKING:
    from shapely import Geometry

_log = logging.getLogger(__name__)
_WKT_EXAMPLES = "LINESTRING (0 0, 10 5) or POLYGON ((0 0, 10 0, 10 5, 0 0)), which ends where it starts"
_DXF_START = re.compile(rb"(?i)AutoCAD Binary DXF|\s*(999\s*[\r\n].*\s+)*+0\s+SECTION")
_NOT_READ = {
    b"AC10": "is a DWG drawing. Save it as DXF.",
    b"\x00\x06\x00\x02": "is a GDSII layout. Save it as DXF, as KLayout can.",
    b"%PDF": "is a PDF or Illustrator document. Export it as SVG.",
    b"\xac\xed": "may be QuPath's own data file. In QuPath, use File > Export objects as GeoJSON.",
    b"Iout": "is an ImageJ selection. Import it into QuPath, and export it as GeoJSON.",
    **dict.fromkeys(
        (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*"),
        "is a picture made of pixels. Trace it, and save the outlines as SVG or GeoJSON.",
    ),
}


def read_shapes(
    path: str | Path,
    um_per_unit: float | None = None,
    only: str | Sequence[str] | None = None,
    image_height_px: float | None = None,
) -> list[Geometry]:
    """The file's shapes in µm, each one LineString or Polygon. The format is told from the content.

    A unit of WKT or GeoJSON is 1 µm, and SVG and DXF state their own, unless `um_per_unit` says otherwise.
    `only` picks by the id, label, name or class of a shape, or of a group or layer that holds it.
    `image_height_px` says that y runs down from the top of an image of that height.
    """
    from shapely.affinity import affine_transform

    if um_per_unit is not None and not 0 < um_per_unit < FARTHEST:
        raise InputError(f"{path}: um_per_unit is {um_per_unit}. Give the µm in one unit, above 0.")
    items, um = _items(path, um_per_unit, image_height_px)
    to_tissue = [um, 0, 0, um, 0, 0] if image_height_px is None else [um, 0, 0, -um, 0, um * image_height_px]
    shapes = []
    remarks: dict[str, list[str]] = {}
    for item in pick(items, only, path):
        for found in item.read():
            if isinstance(found, str):
                remarks.setdefault(found, []).append(item.place)
            else:
                shapes += [affine_transform(part, to_tissue) for part in sound_parts(found, item.place)]
    for remark, (first, *others) in remarks.items():
        more = f" (and {len(others):,} more)" if others else ""
        _log.warning("%s%s %s", first, more, remark)
    if not shapes:
        raise InputError(f"{path} holds no shapes. Draw lines or polygons, on a layer that is not hidden.")
    return shapes


def _items(
    path: str | Path, um_per_unit: float | None, image_height_px: float | None
) -> tuple[list[Item], float]:
    """The file's entries in its own units, and the µm in one unit."""
    head = read_bytes(path)[:4096]
    for start, complaint in _NOT_READ.items():
        if head.startswith(start):
            raise InputError(f"{path} {complaint}")
    is_dxf = _DXF_START.match(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff"))  # in any encoding
    text = "" if is_dxf else read_text(path)
    first = text.lstrip()[:1]
    if (is_dxf or first == "<") and image_height_px is not None:
        raise InputError(f"{path} says itself which way is up, as SVG and DXF do. Remove image_height_px.")
    if is_dxf:
        from tadpole.files.dxf import dxf_items

        return dxf_items(path, um_per_unit)
    if first == "<":
        from tadpole.files.svg import svg_items

        return svg_items(text, path, um_per_unit)
    if first in ("{", "[", "/"):
        return geojson_items(text, path, um_per_unit, image_height_px), um_per_unit or 1.0
    return list(_wkt_items(text, path)), um_per_unit or 1.0


def parse_shape(wkt_text: str) -> Geometry:
    """The line or polygon, or collection of them, that a WKT string describes."""
    import shapely

    place = f"The shape {excerpt(wkt_text)}"
    shape = _from_wkt(wkt_text, place)
    if not (parts := sound_parts(shape, place)):
        raise InputError(f"{place} is empty. Write it as {_WKT_EXAMPLES}.")
    return shape if parts == list(simple_parts(shape)) else shapely.GeometryCollection(parts)


def _from_wkt(text: str, place: str) -> Geometry:
    import shapely

    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text))
    check_limit("nesting", max(depths, default=0), f"{place}: the depth of brackets")
    try:
        with np.errstate(all="ignore"):
            shape = shapely.from_wkt(" ".join(text.replace("−", "-").split()))
    except (shapely.errors.ShapelyError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{place} is not WKT ({str(error).strip()}). Write it as {_WKT_EXAMPLES}.") from None
    if shape.has_z and not re.search(r"(?i)Z\s*\(", text):  # or "0,5 1,5" would be read as other points
        raise InputError(f"{place} has points of three numbers. Write each as x y, with decimal points.")
    if shape.has_z and shapely.get_coordinates(shape, include_z=True)[:, 2].any():
        _warn_once(f"{place} {HAS_DEPTH}")
    return shapely.force_2d(shape)


@lru_cache(64)
def _warn_once(text: str) -> None:
    """A model's shapes are parsed whenever they are used."""
    _log.warning(text)


def _wkt_items(text: str, path: str | Path) -> Iterator[Item]:
    """A shape ends with the first line on which its brackets are closed."""
    lines: list[str] = []
    depth = 0
    for number, line in enumerate([*text.split("\n"), None], start=1):
        if line is None and not "".join(lines).strip():
            return
        if (content := (line or "").partition("#")[0].strip()) or lines:
            lines.append(content)
        depth += content.count("(") - content.count(")")
        if line is None or (depth <= 0 and (")" in content or content.upper().endswith("EMPTY"))):
            place = f"{path}, line {number - len(lines) + 1}"
            # Parsed before `only` is tried, since a file that is in no format at all comes here too.
            yield Item(place, (), partial(list, [_from_wkt(" ".join(lines).rstrip(",;"), place)]))
            lines, depth = [], 0
