"""The colour of each cell: its type's, or one that tells where its soma lies."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from tadpole.anatomy.cells import Cells
from tadpole.model.model import Model
from tadpole_base.values import Floats

_BANDS = 6  # along each axis: few enough to tell apart, and to fit the palette of a GIF
_CORNERS = np.array([[to_rgb(c) for c in row] for row in (("#1238e0", "#e8143c"), ("#00c8a0", "#ffc400"))])


def cell_colours(model: Model, cells: Cells) -> np.ndarray:
    """Hex colours. The types that have the same `colour_by` share one scale, which spans their somata."""
    types = [model.types[name] for name in cells.type_names]
    colours = np.array([each.colour for each in types])[cells.type]
    by = np.array([each.colour_by or "" for each in types])[cells.type]
    y_um = np.abs(cells.y_um) if model.tissue.sides == 2 else cells.y_um
    for key in set(by.tolist()) - {""}:
        own = (by == key) & np.isfinite(cells.x_um + y_um)
        x, y = _banded(cells.x_um[own]), _banded(y_um[own])
        if key == "origin":
            rgb = np.einsum("yn,xn,yxc->nc", [1 - y, y], [1 - x, x], _CORNERS).clip(0, 1)
        else:
            along = x if key == "x" else y if key == "y" else _banded(cells.places_um[own, -1])
            rgb = colormaps["plasma"](0.85 * along)
        colours[own] = [to_hex(each) for each in rgb]
    return colours


def dendrite_colours(colours: np.ndarray) -> np.ndarray:
    """Darker shades, which set grown dendrites apart from axons."""
    shades, index = np.unique(colours, return_inverse=True)
    return np.array([to_hex(0.55 * np.array(to_rgb(shade))) for shade in shades])[index]


def _banded(places_um: Floats) -> Floats:
    """From 0 to 1, in equal bands."""
    edges_um = np.histogram_bin_edges(places_um, _BANDS)
    return np.digitize(places_um, edges_um[1:-1]) / (_BANDS - 1)
