"""Read a microscope's image as a map: TIFF by tifffile, and PNG by Pillow."""

import io
import logging
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tadpole.errors import InputError
from tadpole.files.names import column_key
from tadpole.files.text import excerpt, read_bytes
from tadpole.limits import check_limit

_PNG, _TIFF = b"\x89PNG", (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
_UM_IN = {"nm": 1e-3, "um": 1.0, "u00b5m": 1.0, "mm": 1e3, "cm": 1e4, "inch": 25_400.0}
_TIFF_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}
_LARGEST_PIXEL_UM = 20  # in dots per inch; anything coarser is meant for a screen or a printer
# How each orientation of TIFF and Exif is undone: whether to transpose, and then which axes to reverse.
_UPRIGHT = {
    2: (0, (1,)),
    3: (0, (0, 1)),
    4: (0, (0,)),
    5: (1, ()),
    6: (1, (1,)),
    7: (1, (0, 1)),
    8: (1, (0,)),
}
_ORIENTATION = 274


class Image(NamedTuple):
    pixels: np.ndarray  # the top row first; with a last axis of channels, until one is chosen
    pixel_um: (
        tuple[float, ...] | None
    )  # its width and height, and in a stack its depth, if the file states them


def is_image(path: str | Path) -> bool:
    head = read_bytes(path)[:4]
    if head.startswith(b"\xff\xd8\xff"):
        raise InputError(f"{path} is a JPEG, which alters levels. Save the original as TIFF or PNG.")
    return head.startswith((_PNG, *_TIFF))


def read_image(path: str | Path, channel: int | None = None, may_be_stack: bool = False) -> Image:
    """The pixels of one channel, counted from 1, as a viewer shows them. A stack has planes first."""
    content = read_bytes(path)
    try:
        image, orientation = (_png if content.startswith(_PNG) else _tiff)(io.BytesIO(content), path)
    except InputError:
        raise
    except Exception as error:  # both libraries fail in many ways on a damaged file
        raise InputError(
            f"{path} cannot be read as an image ({excerpt(str(error))}). Save it as a plain TIFF or PNG."
        ) from error
    if image.pixels.ndim == 4 and not may_be_stack:
        raise InputError(
            f"{path} is a stack of images. Save one plane of it, or a projection, "
            "or make the tissue a volume with tissue.z_um."
        )
    pixels, pixel_um = _one_channel(image.pixels, channel, path), image.pixel_um
    if pixels.dtype.kind not in "biuf" or not np.isfinite(pixels).all():
        raise InputError(f"{path} has pixels that are not numbers. Fill them in, such as with 0.")
    is_turned, reversed_axes = _UPRIGHT.get(orientation, (0, ()))
    if is_turned:
        pixels, pixel_um = pixels.swapaxes(-1, -2), pixel_um and (pixel_um[1], pixel_um[0], *pixel_um[2:])
    return Image(np.flip(pixels, tuple(axis - 2 for axis in reversed_axes)), pixel_um)


def _one_channel(pixels: np.ndarray, channel: int | None, path: str | Path) -> np.ndarray:
    count = pixels.shape[-1]
    if channel is not None:
        if channel > count:
            raise InputError(f"{path} has no channel {channel}. Give one from 1 to {count}.")
        return pixels[..., channel - 1]
    used = [index for index in range(count) if pixels[..., index].any()] or [0]
    if not all(np.array_equal(pixels[..., index], pixels[..., used[0]]) for index in used[1:]):
        raise InputError(
            f"{path} has {count} channels or colours, which differ. Say which is the cue, as in "
            f'values = {{ file = "…", channel = {used[0] + 1} }}.'
        )
    return pixels[..., used[0]]


def _png(file: io.BytesIO, path: str | Path) -> tuple[Image, int]:
    from PIL.PngImagePlugin import PngImageFile

    picture = PngImageFile(file)
    check_limit("map_points", picture.width * picture.height, f"The number of pixels in {path}")
    bits, colour_type = file.getvalue()[24:26]
    if bits == 16 and colour_type:
        raise InputError(f"{path} has 16-bit colours, of which only 8 bits can be read. Save it as TIFF.")
    pixels = np.atleast_3d(np.asarray(picture.convert("RGBA") if picture.mode == "P" else picture))
    if pixels.shape[-1] in (2, 4):
        pixels = _without_opacity(pixels, path)
    pixel_um = _from_resolution(picture.info.get("dpi", (0, 0)), "inch")
    return Image(pixels, pixel_um), picture.getexif().get(_ORIENTATION, 1)


def _without_opacity(pixels: np.ndarray, path: str | Path) -> np.ndarray:
    if np.ptp(pixels[..., -1].astype(float)):
        logging.getLogger(__name__).warning(
            f"{path} is transparent in places, which is ignored. Check the map with `tadpole plot`."
        )
    return pixels[..., :-1]


def _tiff(file: io.BytesIO, path: str | Path) -> tuple[Image, int]:
    import tifffile

    with tifffile.TiffFile(file) as tiff:
        series: Any = tiff.series[0]
        page, sizes = series.keyframe, dict(zip(series.axes, series.shape, strict=True))
        deep = [axis for axis, size in sizes.items() if size > 1 and axis not in "XYCS"]
        if len(tiff.series) > 1 or len(deep) > 1 or "T" in deep:
            raise InputError(
                f"{path} is a stack of images in time, or of several kinds. "
                "Save one plane of it, a projection, or for a volume one stack along z."
            )
        shape = [sizes[axis] for axis in (*deep, "Y", "X")]
        check_limit("map_points", math.prod(shape), f"The number of pixels in {path}")
        order = [series.axes.index(axis) for axis in (*deep, "Y", "X")]
        pixels = np.moveaxis(series.asarray(), order, range(len(order))).reshape(*shape, -1)
        if {1, 2} & set(page.extrasamples):
            pixels = _without_opacity(pixels, path)
        if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE:
            logging.getLogger(__name__).warning(f"{path} shows high values as dark. The values are read.")
        if (pixel_um := _tiff_pixel_um(tiff, page)) and deep:
            return Image(pixels, pixel_um + _plane_um(tiff)), int(page.tags.valueof(_ORIENTATION, 1))
        return Image(pixels, pixel_um), int(page.tags.valueof(_ORIENTATION, 1))


def _plane_um(tiff: Any) -> tuple[float, ...]:
    """The distance between a stack's planes, or nothing if the file does not state it."""
    stated = dict(re.findall(r'PhysicalSize(\w+)="([^"]*)"', tiff.ome_metadata or ""))
    imagej = tiff.imagej_metadata or {}
    if "Z" in stated:
        spacing, unit = stated["Z"], stated.get("ZUnit", "um")
    else:
        spacing, unit = imagej.get("spacing", 0), imagej.get("zunit", imagej.get("unit", ""))
    plane_um = float(spacing) * _UM_IN.get(column_key(unit), 0)
    return (plane_um,) if plane_um > 0 else ()


def _tiff_pixel_um(tiff: Any, page: Any) -> tuple[float, float] | None:
    """OME and ImageJ each state it in their own way, and other programs as a resolution."""
    stated = dict(re.findall(r'PhysicalSize(\w+)="([^"]*)"', tiff.ome_metadata or ""))
    units = [column_key(stated.get(f"{axis}Unit", "um")) for axis in "XY"]
    if {"X", "Y"} <= stated.keys() and set(units) <= _UM_IN.keys():
        return float(stated["X"]) * _UM_IN[units[0]], float(stated["Y"]) * _UM_IN[units[1]]
    if "XResolution" not in page.tags:
        return None
    unit = (tiff.imagej_metadata or {}).get("unit") or _TIFF_UNITS.get(page.resolutionunit, "")
    return _from_resolution(page.resolution, column_key(unit))


def _from_resolution(per_unit: tuple[float, float], unit: str) -> tuple[float, float] | None:
    if unit not in _UM_IN or not min(per_unit) > 0:
        return None
    wide_um, high_um = (float(f"{_UM_IN[unit] / each:.6g}") for each in per_unit)  # files keep a fraction
    return None if unit in ("inch", "cm") and wide_um > _LARGEST_PIXEL_UM else (wide_um, high_um)
