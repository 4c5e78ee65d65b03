"""All of a volume that is no cell: its box, its walls, its cues, and any cuts."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from tadpole.anatomy.barriers import shapes_of
from tadpole.anatomy.cuts import cut_bodies
from tadpole.anatomy.solids.bodies import barrier_bodies, region_bodies
from tadpole.animal.injuries import Injury
from tadpole.model.cues import MapCue, ShapesCue
from tadpole.model.model import Model
from tadpole.plots.cue_levels import CUE_COLOURS, DEEPEST
from tadpole.plots.injuries import CUT, SCAR
from tadpole.plots.style import Key
from tadpole.plots.volume.outlines import Outline
from tadpole.plots.volume.views import PROJECTIONS, View, box_edges

_WALL, _BOX = "#505050", "#b0b0b0"


class Setting:
    """Made once, and drawn from any view."""

    def __init__(self, model: Model, injuries: Sequence[Injury] = (), with_cues: bool = True) -> None:
        self._tissue = tissue = model.tissue
        self._walls = [Outline(bodies, tissue.corners_um) for bodies in barrier_bodies(model).values()]
        placed = [name for name, cue in model.cues.items() if with_cues and _has_a_place(cue)]
        self._cues = {name: (model.cues[name], colour) for name, colour in zip(placed, cycle(CUE_COLOURS))}
        self._marks: dict[str, tuple[Outline, str]] = {}
        for name, (cue, colour) in self._cues.items():
            if isinstance(cue, ShapesCue):
                bodies = region_bodies(cue.shape, tissue, f"cues.{name}.shape")
                self._marks[f"{name} (cue)"] = Outline(bodies, tissue.corners_um), colour
        cuts = [injury.cut for injury in injuries if injury.cut]
        scars = [injury.regrowth.scar for injury in injuries if injury.regrowth and injury.regrowth.scar]
        for label, texts, colour in ("cut", cuts, CUT), ("scar", scars, SCAR):
            if texts:
                self._marks[label] = Outline(cut_bodies(shapes_of(texts), tissue), tissue.corners_um), colour

    def draw(self, ax: Axes, view: View) -> dict[str, Key]:
        """Also fit the axes to the tissue. Gives the legend."""
        legend: dict[str, Key] = {}
        for wall in self._walls:
            wall.draw(ax, view, _WALL)
        for label, (outline, colour) in self._marks.items():
            outline.draw(ax, view, colour, wash=0.1, linewidths=1.2)
            legend[label] = colour
        for name, (cue, colour) in self._cues.items():
            if points_um := getattr(cue, "points_um", None):
                x, y = view.seen(np.array(points_um))[0].T
                ax.scatter(x, y, 70, colour, marker="*", ec="k", lw=0.4, zorder=4)
                legend[f"{name} (cue)"] = colour
            elif isinstance(cue, MapCue) and view.name in PROJECTIONS:
                legend |= self._draw_map(name, cue, colour, ax, view)
        self._draw_box(ax, view)
        return legend

    def _draw_map(self, name: str, cue: MapCue, colour: str, ax: Axes, view: View) -> dict[str, Key]:
        """Its highest level along each line of sight, as a microscopist projects a stack."""
        levels, (x0, y0, x1, y1) = cue.levels(), cue.bounds_um
        (unseen,) = set("xyz") - set(view.name)
        highest = levels.reshape(-1, *levels.shape[-2:]).max(axis="zyx".index(unseen))
        spans = {"x": (x0, x1), "y": (y0, y1), "z": cue.depth_um or self._tissue.corners_um[:, 2]}
        wash = LinearSegmentedColormap.from_list(name, [to_rgba(colour, 0), to_rgba(colour, DEEPEST)])
        how: dict[str, Any] = {"extent": [end for axis in view.name for end in spans[axis]], "zorder": -1}
        ax.imshow(
            highest,
            wash,
            vmin=levels.min(),
            vmax=levels.max(),
            origin="lower",
            interpolation="bilinear",
            **how,
        )
        return {f"{name} (cue),\n{levels.min():.3g} to {levels.max():.3g}": wash}

    def _draw_box(self, ax: Axes, view: View) -> None:
        corners_um = self._tissue.corners_um
        edges = view.seen(box_edges(corners_um))[0]
        (left, bottom), (right, top) = edges.min(axis=(0, 1)), edges.max(axis=(0, 1))
        ax.set_aspect("equal")
        if view.name in PROJECTIONS:
            ax.set(
                xlim=(left, right),
                ylim=(bottom, top),
                xlabel=f"{view.name[0]} (µm)",
                ylabel=f"{view.name[1]} (µm)",
            )
            return
        margin = 0.07 * max(right - left, top - bottom)
        ax.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin / 4))
        ax.set_axis_off()
        ax.add_collection(LineCollection(list(edges), colors=_BOX, linewidths=0.6, zorder=0), autolim=False)
        for axis, size_um in enumerate(np.ptp(corners_um, axis=0)):
            own = edges[4 * axis : 4 * axis + 4]
            start, end = own[
                np.argmin(own.mean(axis=1)[:, int(axis < 2)])
            ]  # the lowest, or for z the leftmost
            (dx, dy), label = (
                (end - start) * np.sign(end[0] - start[0] or 1),
                f"{'xyz'[axis]}: {size_um:,g} µm",
            )
            angle_deg = np.degrees(np.arctan2(dy, dx)) % (180 if axis == 2 else 360)
            how: dict[str, Any] = {
                "rotation_mode": "anchor",
                "va": "bottom" if axis == 2 else "top",
                "ha": "center",
            }
            how |= {"xytext": (-3, 0) if axis == 2 else (0, -3), "textcoords": "offset points"}
            ax.annotate(label, (start + end) / 2, size="small", color="0.35", rotation=angle_deg, **how)


def _has_a_place(cue: object) -> bool:
    return isinstance(cue, MapCue | ShapesCue) or bool(getattr(cue, "points_um", None))
