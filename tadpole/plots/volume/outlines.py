"""Solids as a draughtsman draws them: by their creases and their silhouettes, over a faint wash."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from tadpole.anatomy.solids.bodies import AnyBody
from tadpole.anatomy.solids.packing import pack_regions
from tadpole.anatomy.solids.queries import inside_group
from tadpole.anatomy.solids.surfaces import mesh_of
from tadpole.plots.volume.views import View
from tadpole_base.values import Floats

_CREASE_COS = np.cos(np.radians(35))
_PARTS = 24  # of an edge, which are hidden one by one where they lie in another body
_MOST_WASHED = 50_000  # triangles


class Outline:
    """The shape of one key, as far as it lies between the corners."""

    def __init__(self, bodies: Sequence[AnyBody], corners_um: Floats) -> None:
        self._corners_um, self._bodies = corners_um, pack_regions([[body] for body in bodies])
        meshes = [mesh_of([body], corners_um) for body in bodies]
        self._edges = [_Edges(*mesh) for mesh in meshes]
        triangles_um = np.concatenate(
            [np.empty((0, 3, 3)), *(vertices[numbers] for vertices, numbers in meshes)]
        )
        self._triangles_um = triangles_um.clip(*corners_um)

    def draw(self, ax: Axes, view: View, colour: str, wash: float = 0.07, **looks: Any) -> None:
        lines = [np.empty((0, 2, 3))]
        for own, edges in enumerate(self._edges):
            lines.append(self._in_the_open(edges.seen_from(view), own))
        style: dict[str, Any] = {
            "linewidths": 0.8 if len(self._edges) < 8 else 0.4,
            "zorder": 3,
            "capstyle": "round",
        } | looks
        ax.add_collection(
            LineCollection(list(view.seen(np.concatenate(lines))[0]), colors=colour, **style), False
        )
        if 0 < len(self._triangles_um) <= _MOST_WASHED:
            ax.add_artist(PathPatch(self._shadow(view), facecolor=colour, alpha=wash, lw=0, zorder=0))

    def _in_the_open(self, edges_um: Floats, own: int) -> Floats:
        low, high = self._corners_um
        parts = _PARTS if len(edges_um) < 1000 else 1
        shares = (np.arange(parts)[:, None] + [0, 1])[..., None] / parts
        starts_um, ends_um = edges_um.swapaxes(0, 1)[:, :, None, None]
        pieces_um = (starts_um + shares * (ends_um - starts_um)).reshape(-1, 2, 3)
        middles_um = pieces_um.mean(axis=1)
        is_open = ((middles_um >= low - 1e-6) & (middles_um <= high + 1e-6)).all(axis=1)
        bodies = self._bodies.bodies
        overlaps = ((bodies["low"] < bodies["high"][own]) & (bodies["high"] > bodies["low"][own])).all(axis=1)
        for other in np.flatnonzero(overlaps & (np.arange(len(bodies)) != own)).tolist():
            is_open &= ~inside_group(self._bodies, other, middles_um)
        return pieces_um[is_open]

    def _shadow(self, view: View) -> Path:
        """Triangles that all run one way round fill their union, and no place twice."""
        flat = view.seen(self._triangles_um)[0]
        one, other = (flat[:, 1:] - flat[:, :1]).swapaxes(0, 1)
        is_clockwise = one[:, 0] * other[:, 1] < one[:, 1] * other[:, 0]
        return Path.make_compound_path_from_polys(np.where(is_clockwise[:, None, None], flat[:, ::-1], flat))


class _Edges:
    """Each edge of a mesh, with the far corners of the two triangles that meet at it."""

    def __init__(self, vertices_um: Floats, triangles: np.ndarray) -> None:
        rolled = np.concatenate([np.roll(triangles, shift, axis=1) for shift in range(3)])
        ends = np.sort(rolled[:, :2], axis=1)
        order = np.lexsort(ends.T)
        _, first, counts = np.unique(ends[order, ::-1], axis=0, return_index=True, return_counts=True)
        self._ends_um = vertices_um[ends[order[first]]]
        wings_um = (
            vertices_um[rolled[order[np.column_stack([first, first + counts - 1])], 2]] - self._ends_um[:, :1]
        )
        normals = np.cross(np.diff(self._ends_um, axis=1), wings_um)
        self._normals = normals / np.linalg.norm(normals, axis=2, keepdims=True).clip(1e-30)
        self._is_crease = (self._normals[:, 0] * self._normals[:, 1]).sum(axis=1) > -_CREASE_COS

    def seen_from(self, view: View) -> Floats:
        """An edge is on the silhouette if both of its triangles lie on one side of it."""
        sides = np.einsum("ewa,ea->ew", self._normals, view.toward_eye(self._ends_um[:, 0]))
        is_edge_on = np.abs(sides) < 1e-9
        on_silhouette = ((sides.prod(axis=1) > 0) | is_edge_on.any(axis=1)) & ~is_edge_on.all(axis=1)
        return self._ends_um[self._is_crease | on_silhouette]
