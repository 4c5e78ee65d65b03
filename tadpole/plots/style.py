"""What all figures share: their axes, users' names as plain text, and how they are saved."""

import logging
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from tadpole.errors import InputError
from tadpole.files.atomic import atomic_write, check_writable

MOST_VECTOR_POINTS = 1_000_000  # about 25 MB of SVG
Key = str | Colormap  # what a legend shows beside a name


def axes(ax: Axes | None, size_in: tuple[float, float]) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size_in, layout="constrained")[1]


def literal(name: str) -> str:
    """A name that matplotlib will not read as mathematics."""
    return name.replace("$", r"\$")


def fonts_for(names: Iterable[str]) -> list[str]:
    """The usual font, then installed ones for the letters of other scripts."""
    others = {_font_with(letter) for name in names for letter in name if not letter.isascii()}
    return [*mpl.rcParams["font.family"], *sorted(filter(None, others))]


@cache
def _font_with(letter: str) -> str | None:
    fonts = (font for font in font_manager.fontManager.ttflist if "Last Resort" not in font.name)
    return next((f.name for f in fonts if font_manager.get_font(f.fname).get_char_index(ord(letter))), None)


def add_legend(ax: Axes, colours: Mapping[str, Key]) -> None:
    """Name each colour, or each scale of colours, to the right of the axes."""
    has_scales = any(isinstance(key, Colormap) for key in colours.values())
    ax.legend(
        [_sample(key) for key in colours.values()],
        [literal(name) for name in colours],
        prop={"family": fonts_for(colours), "size": "small"},
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=2 if has_scales else 1,
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
    )


def _sample(key: Key) -> Any:
    if isinstance(key, Colormap):
        return tuple(Patch(facecolor=key(level / 5), linewidth=0) for level in range(6))
    return Line2D([], [], color=key, linewidth=3)


def patch_of(polygon: shapely.Polygon, side: int, **looks: Any) -> PathPatch:
    """A polygon with its holes, on one side of the tissue."""
    rings = shapely.get_rings(shapely.orient_polygons(polygon))
    paths = [Outline(shapely.get_coordinates(ring) * [1, side], closed=True) for ring in rings]
    return PathPatch(Outline.make_compound_path(*paths), linewidth=0, **looks)


def figure_format(path: str | Path) -> str:
    """The format that a file's name asks for, if a figure can be written there."""
    formats = ("png", "pdf", "svg", "jpg", "jpeg", "eps", "tif", "tiff")
    if (suffix := Path(path).suffix.lower().lstrip(".")) not in formats:
        raise InputError(f"{path} names no format for a figure. End it in one of: .{', .'.join(formats)}.")
    check_writable(path)
    return suffix


def save_figure(figure: Figure, path: str | Path, dpi: int = 130) -> None:
    """Write a figure in the format of its suffix. In SVG, PDF and EPS, text and lines can be edited."""
    form = figure_format(path)
    if form in ("svg", "pdf", "eps") and (points := rasterise_beyond(figure, MOST_VECTOR_POINTS)):
        logging.getLogger(__name__).warning(
            f"{path}: {points:,} points would make the file too large to edit, so they are a bitmap of "
            f"{dpi} dpi. For lines, show fewer with --type or --cells. For a finer bitmap, give --dpi."
        )
    editable: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "ps.fonttype": 42}
    with atomic_write(path) as temporary, mpl.rc_context(editable):
        figure.savefig(temporary, format=form, dpi=dpi)


def rasterise_beyond(figure: Figure, most_points: int) -> int:
    """Make bitmaps of the heaviest lines and marks, until the rest have at most so many points.

    Gives the number of points in the bitmaps.
    """
    drawn = {artist: _points(artist) for ax in figure.axes for artist in (*ax.collections, *ax.lines)}
    left = total = sum(drawn.values())
    for artist in sorted(drawn, key=drawn.__getitem__, reverse=True):
        if left > most_points:
            artist.set_rasterized(True)
            left -= drawn[artist]
    return total - left


def _points(artist: Any) -> int:
    if isinstance(artist, Line2D):
        return len(np.asarray(artist.get_xydata()))
    return sum(len(path.vertices) for path in artist.get_paths()) + len(artist.get_offsets())
