"""What the formats of shapes share: named items, and the checks on their geometry."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tadpole.errors import InputError, did_you_mean
from tadpole.files.names import match_name

if TYPE_CHECKING:
    from shapely import Geometry

FARTHEST = 1e12  # far beyond any tissue, and far below where areas overflow
HAS_DEPTH = "has values of z, which are dropped since the tissue is flat. It is read as seen from above."


class Item(NamedTuple):
    """One entry of a file. It is read only if picked, so that a fault elsewhere does no harm.

    `read` gives its geometry, and a remark for each thing skipped or assumed, worded to follow `place`.
    """

    place: str
    names: tuple[str, ...]
    read: Callable[[], Iterable[Geometry | str]]


def pick(items: list[Item], only: str | Sequence[str] | None, path: str | Path) -> list[Item]:
    """The items that bear any of these names, or all of them."""
    if not (only and items):
        return items
    known = dict.fromkeys(name for item in items for name in item.names)
    chosen = set()
    for name in [only] if isinstance(only, str) else only:
        if (match := match_name(name, known)) is None:
            raise InputError(f"{path} has no visible shape or layer '{name}'. {did_you_mean(name, known)}")
        chosen.add(match)
    return [item for item in items if chosen.intersection(item.names)]


def simple_parts(shape: Geometry) -> Iterator[Geometry]:
    """The single shapes within collections, less the empty ones."""
    if hasattr(shape, "geoms"):
        for part in shape.geoms:
            yield from simple_parts(part)
    elif not shape.is_empty:
        yield shape


def checked(shape: Geometry, place: str) -> Geometry:
    """The shape, if it is a line or a polygon with a clear inside."""
    import shapely

    if not _is_near(shape):
        raise InputError(f"{place} has a coordinate that is NaN, infinite or huge. Give it a real position.")
    if shape.length == 0:
        raise InputError(f"{place} is a single point. Remove it, or draw a line or a polygon.")
    if not shape.is_valid:
        reason = re.sub(r"\[(\S+) (\S+)\]", r" at x = \1, y = \2", shapely.is_valid_reason(shape)).lower()
        raise InputError(
            f"{place} is not a valid polygon ({reason}). "
            "Redraw it so that its outline does not cross itself, and its holes lie inside it."
        )
    return shape


def sound_parts(shape: Geometry, place: str) -> list[Geometry]:
    """The checked lines and polygons of a shape. A polygon may touch itself, and then comes in parts."""
    return [checked(part, place) for whole in simple_parts(shape) for part in simple_parts(_untangled(whole))]


def enclosed(outline: Geometry, place: str) -> Geometry:
    """The inside of an outline, which may touch itself but not cross."""
    import shapely

    return checked(_untangled(shapely.Polygon(checked(outline, place).coords)), place)


def _untangled(area: Geometry) -> Geometry:
    """The outline of a pixel mask touches itself at corners, and a photomask's leads to a hole by a slit."""
    import shapely

    if isinstance(area, shapely.Polygon) and not area.is_valid and _is_near(area):
        mended = shapely.make_valid(area, method="structure", keep_collapsed=False)
        if mended.area and np.isclose(mended.area, area.area, rtol=1e-9, atol=0):
            return mended
    return area


def _is_near(shape: Geometry) -> bool:
    import shapely

    return bool((np.abs(shapely.get_coordinates(shape)) < FARTHEST).all())


def with_islands(areas: Sequence[Geometry]) -> list[Geometry]:
    """The areas, where one within another is a hole in it, and one within a hole is an area again."""
    import shapely

    shapes = np.array(areas, dtype=object)
    inner, outer = shapely.STRtree(shapes).query(shapes, predicate="covered_by")
    pairs = set(zip(inner.tolist(), outer.tolist(), strict=True))
    repeats = {i for i, j in pairs if i > j and (j, i) in pairs}
    nested = [(i, j) for i, j in sorted(pairs) if i != j and not repeats & {i, j}]
    depth = Counter(i for i, _ in nested)
    holes: dict[int, list[Geometry]] = {i: [] for i in range(len(areas)) if i not in repeats}
    for i, j in nested:
        if depth[i] % 2:
            holes[j].append(areas[i])
    return [
        areas[i].difference(shapely.union_all(within)) if within else areas[i]
        for i, within in holes.items()
        if depth[i] % 2 == 0
    ]
