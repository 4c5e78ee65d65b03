"""Read the features of GeoJSON, and the classes that QuPath gives them."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tadpole.errors import InputError
from tadpole.files.drawing import HAS_DEPTH, Item, simple_parts
from tadpole.files.text import check_nesting, excerpt

if TYPE_CHECKING:
    from shapely import Geometry

_QUPATH_PROPERTIES = {"objecttype", "object_type", "islocked"}


def geojson_items(
    text: str, path: str | Path, um_per_unit: float | None, image_height_px: float | None
) -> list[Item]:
    """The features that have a geometry, in the file's own coordinates."""
    features = _features(text, path)
    planes = {_plane(feature) for feature in features}
    items = []
    for number, feature in enumerate(features, start=1):
        properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        names = _texts(*(properties.get(key) for key in ("name", "label", "id")))
        classes = _classes(properties.get("classification"))
        own = [*names, *classes, *_texts(feature.get("id"))]
        place = f"{path}, feature {number}" + (f" ({excerpt(own[0])})" if own else "")
        remarks: list[str] = []
        if classes or _QUPATH_PROPERTIES & set(properties) or feature.get("id") == "PathAnnotationObject":
            remarks += _qupath_remarks(um_per_unit, image_height_px)
        if len(planes) > 1:
            remarks.append("is in a file of several image planes, which are laid on one. Export one plane.")
        kind = _texts(properties.get("objecttype"), properties.get("object_type"))
        if (geometry := feature.get("geometry", feature)) is not None:
            items.append(
                Item(place, (*own, *kind), partial(_read, geometry, place, remarks, image_height_px))
            )
    return items


def _features(text: str, path: str | Path) -> list[dict[str, Any]]:
    try:
        document = json.loads(text, object_pairs_hook=lambda pairs: {k.lower(): v for k, v in pairs})
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not JSON ({error.msg}). Mend it there."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has too many brackets or digits in a row. Export it again.") from None
    check_nesting(document, path)
    features = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{path} is not GeoJSON. It needs a geometry, a Feature or a FeatureCollection.")
    return features


def _texts(*values: object) -> list[str]:
    return [str(value) for value in values if value is not None]


def _classes(classification: object) -> list[str]:
    """A class, and then its parts if it is derived, as "Scar: Dense" is from Scar."""
    if isinstance(classification, dict):
        classification = classification.get("names", classification.get("name"))
    if isinstance(classification, str):
        classification = classification.split(":")
    parts = [part.strip() for part in _texts(*classification)] if isinstance(classification, list) else []
    return [": ".join(parts), *parts] if parts else []


def _plane(feature: dict[str, Any]) -> str:
    """The slice and time of a QuPath object. It states none for the first."""
    geometry = feature.get("geometry")
    plane = geometry.get("plane") if isinstance(geometry, dict) else None
    return str([plane.get(axis, 0) if isinstance(plane, dict) else 0 for axis in "zt"])


def _qupath_remarks(um_per_unit: float | None, image_height_px: float | None) -> Iterator[str]:
    if image_height_px is None:
        yield (
            "seems to come from QuPath, where y runs down the image, and so is read upside down. "
            "Set image_height_px to the height of the image."
        )
    if um_per_unit is None:
        yield "seems to be in QuPath's pixels, each taken as 1 µm. Set um_per_unit to the width of a pixel."


def _read(
    geometry: object, place: str, remarks: list[str], image_height_px: float | None
) -> Iterator[Geometry | str]:
    import shapely

    try:
        with np.errstate(all="ignore"):
            whole = shapely.geometry.shape(geometry)
            parts = list(simple_parts(shapely.force_2d(whole)))
    except Exception as error:  # shapely does not validate, and so fails in many ways
        raise InputError(
            f"{place} is not a GeoJSON geometry. It needs a type such as LineString or Polygon, "
            "and coordinates that are pairs of numbers, none of them NaN."
        ) from error
    shapes = [part for part in parts if not isinstance(part, shapely.Point)]
    if len(shapes) < len(parts):
        yield "marks a point, which is skipped. Only lines and polygons are read."
    if shapes:
        yield from shapes
        yield from remarks
    if whole.has_z and shapely.get_coordinates(whole, include_z=True)[:, 2].any():
        yield HAS_DEPTH
    if image_height_px is not None and any(shape.bounds[3] > image_height_px for shape in shapes):
        yield "reaches below the image. Check that image_height_px is the full height, in pixels."
