"""The cells of a volume, from back to front. What lies farther is paler, and in perspective smaller."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import to_rgba_array

from tadpole.anatomy.cells import somata_um
from tadpole.animal.animal import Animal
from tadpole.errors import InputError
from tadpole.growth.diameters import diameters_um
from tadpole.growth.neurites import Neurites, joined, spans
from tadpole.plots.colours import cell_colours, dendrite_colours
from tadpole.plots.injuries import DEAD
from tadpole.plots.style import Key
from tadpole.plots.volume.setting import Setting
from tadpole.plots.volume.views import View
from tadpole_base.values import Bools, Floats, Ints

_HAZE = 0.7  # how much of its colour the farthest thing loses
_POINTS_ACROSS = 400  # more points than this to the diagonal of the tissue cannot be seen
_STROKE_POINTS, _MOST_STROKES = 5, 30_000


class _Strokes(NamedTuple):
    """Short lines, each of one depth, colour and width."""

    points_um: Floats  # [stroke, point, axis]
    colours: Floats
    widths: Floats


class Scene:
    """Made once, and drawn from any view. `neurites` are all that grew from the cells that are `shown`."""

    def __init__(self, animal: Animal, shown: Bools) -> None:
        if animal.cells.z_um is None:
            raise InputError(
                "These cells have no z_um, and their model is a volume. Import them with that column."
            )
        self._animal, self._shown, self._setting = animal, shown, Setting(animal.model, animal.injuries)
        self._colours = np.where(animal.cells.alive, cell_colours(animal.model, animal.cells), DEAD)
        grown = [each for each in (animal.axons, animal.dendrites) if each is not None]
        self.neurites = self._chosen(joined(grown)) if grown else None
        self._lost = [self._chosen(injury.lost) for injury in animal.injuries if injury.lost]
        self._diameters_um = diameters_um(self.neurites, animal.model) if self.neurites else np.empty(0)
        tissue = animal.model.tissue
        self._diagonal_steps = np.linalg.norm(np.ptp(tissue.corners_um, axis=0)) / tissue.step_um
        # The more there is to draw, the finer the pen, or it would all run together.
        self._width = np.clip(7 * np.sqrt(self._diagonal_steps / (len(self._diameters_um) + 1)), 0.25, 1.4)

    def draw(self, ax: Axes, view: View, laid: Ints | None = None) -> dict[str, Key]:
        """With `laid`, only so many points of each neurite. Gives the legend of all but the cell types."""
        cells, parts = self._animal.cells, [self._straight_dendrites()]
        for lost in filter(None, self._lost):
            parts.append(
                self._strokes(lost, lost.counts, np.full(len(lost), DEAD), np.full(len(lost.points_um), 0.5))
            )
        if neurites := self.neurites:
            colours = self._colours[neurites.cell]
            colours = np.where(neurites.dendrite, dendrite_colours(colours), colours)
            parts.append(
                self._strokes(
                    neurites, neurites.counts if laid is None else laid, colours, self._diameters_um
                )
            )
        strokes = _Strokes(*map(np.concatenate, zip(*parts, strict=True)))
        lines, depth_um = view.seen(strokes.points_um)
        somata, soma_depth_um = view.seen(somata_um(cells)[self._shown])
        span_um = self._span_um(view)

        order = np.argsort(depth_um := depth_um.mean(axis=1))
        colours, widths = (
            _hazy(strokes.colours, depth_um, span_um),
            strokes.widths / (1 - depth_um / view.eye_um),
        )
        drawn = LineCollection(
            list(lines[order]), colors=colours[order], linewidths=widths[order], capstyle="round"
        )
        ax.add_collection(drawn, autolim=False)

        order, nearness = np.argsort(soma_depth_um), 1 / (1 - soma_depth_um / view.eye_um)
        colours = _hazy(to_rgba_array(self._colours[self._shown]), soma_depth_um, span_um)
        sizes = (4 if len(cells) > 500 else 14) * nearness**2
        ax.scatter(
            somata[order, 0],
            somata[order, 1],
            s=sizes[order],
            c=colours[order],
            lw=0.3,
            ec="white",
            zorder=2.5,
        )
        if cells.dendrite_radius_um is not None:
            _draw_balls(ax, somata, cells.dendrite_radius_um[self._shown] * nearness, colours)
        return ({"dead": DEAD} if any(self._lost) else {}) | self._setting.draw(ax, view)

    def _chosen(self, neurites: Neurites) -> Neurites:
        return neurites.shortened(neurites.counts * self._shown[neurites.cell])

    def _span_um(self, view: View) -> Floats:
        """The depths of the farthest and the nearest thing that there will be."""
        points_um = self.neurites.points_um[::16] if self.neurites else np.empty((0, 3))
        return np.quantile(view.seen(np.vstack([points_um, somata_um(self._animal.cells)]))[1], [0.01, 0.99])

    def _strokes(self, neurites: Neurites, laid: Ints, colours: np.ndarray, diameter_um: Floats) -> _Strokes:
        steps, unseen = _STROKE_POINTS - 1, self._diagonal_steps / _POINTS_ACROSS
        stride = int(max(unseen, len(neurites.points_um) / _MOST_STROKES / steps, 1))
        counts = -(-(laid - 1).clip(min=0) // (stride * steps))
        owner = np.repeat(np.arange(len(neurites)), counts)
        along = stride * (steps * spans(0 * counts, counts)[:, None] + np.arange(_STROKE_POINTS))
        rows = neurites.first[owner, None] + np.minimum(along, laid[owner, None] - 1)
        shades, index = np.unique(colours, return_inverse=True)
        widths = self._width * np.minimum(diameter_um[rows[:, 1]], 8) ** 0.6
        return _Strokes(neurites.points_um[rows], to_rgba_array(shades)[index[owner]], widths)

    def _straight_dendrites(self) -> _Strokes:
        cells = self._animal.cells
        own = self._shown & np.isfinite(cells.dendrite_um).all(axis=1)
        points_um = np.linspace(*cells.dendrite_ends_um[own].swapaxes(0, 1), _STROKE_POINTS, axis=1)  # type: ignore[call-overload]
        return _Strokes(
            points_um, to_rgba_array(dendrite_colours(self._colours))[own], np.full(own.sum(), 0.9)
        )


def _hazy(colours: Floats, depth_um: Floats, span_um: Floats) -> Floats:
    haze = np.interp(depth_um, span_um, [_HAZE, 0]) if np.ptp(span_um) > 1e-6 else np.zeros(len(depth_um))
    return colours + haze[:, None] * (1 - colours)


def _draw_balls(ax: Axes, centres: Floats, radii: Floats, colours: Floats) -> None:
    """As rings beneath the axons, which are fainter where there are many."""
    if (own := radii > 0).any():
        widths = 2 * radii[own]
        rings = EllipseCollection(
            widths, widths, 0, units="xy", offsets=centres[own], offset_transform=ax.transData
        )
        rings.set(
            facecolor="none",
            edgecolor=colours[own],
            alpha=np.clip(3 / np.sqrt(own.sum()), 0.1, 0.6),
            lw=0.6,
            zorder=1,
        )
        ax.add_collection(rings, autolim=False)
