"""The tissue with its axons and dendrites."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from tadpole.anatomy.barriers import barrier_shapes, outlines
from tadpole.anatomy.cells import LEFT, RIGHT, Cells, side_named
from tadpole.anatomy.sprouts import SECONDARY
from tadpole.animal.animal import Animal
from tadpole.animal.injuries import Injury
from tadpole.errors import InputError, checked
from tadpole.growth.neurites import Neurites
from tadpole.model.cell_types import CellType, DiscDendrite, LineDendrite
from tadpole.model.model import Model
from tadpole.plots.colours import cell_colours, dendrite_colours
from tadpole.plots.cue_levels import draw_cue_levels
from tadpole.plots.injuries import DEAD, draw_cuts
from tadpole.plots.style import Key, add_legend, axes, patch_of
from tadpole.plots.volume.scene import Scene
from tadpole.plots.volume.setting import Setting
from tadpole.plots.volume.views import view_of
from tadpole.seeds import stream
from tadpole_base.values import Bools, Floats

_SECONDARY, _PIONEER, _BARRIER = "#e020e0", "#000000", "#404040"
_POINTS_ACROSS = 500  # more points than this to the width of the tissue cannot be seen


@checked
def plot_cord(
    animal: Animal,
    ax: Axes | None = None,
    *,
    types: str | Sequence[str] | None = None,
    side: str | None = None,
    view: str | None = None,
) -> Axes:
    """The axons, somata and barriers; only of these `types`, and of the axons that grow on one `side`.

    With a single type, as in Davis et al., secondary axons are magenta and pioneer primaries black.
    Grown dendrites are thicker and darker than axons, and discs are rings. Measured dendrites are drawn only
    for an imported connectome, which has no axons. What a lesion has killed is light grey.

    A volume is seen in "perspective", or by a `view` of "xy", "xz" or "yz" along its third axis. What lies
    farther away is paler.
    """
    model, cells, axons = animal.model, animal.cells, animal.axons
    (names, shown), sides = chosen_types(animal, types), chosen_sides(animal, side)
    if RIGHT in sides and model.tissue.sides == 1:
        raise InputError("This tissue has one side, which counts as the left. Leave out `side`.")
    legend: dict[str, Key] = dict(_legend_entry(name, model.types[name]) for name in names)
    if model.tissue.is_volume:
        seen, ax = view_of(model.tissue, view or "perspective"), axes(ax, (9, 6.5))
        add_legend(ax, legend | Scene(animal, shown).draw(ax, seen))
        return ax
    if view not in (None, "xy"):
        raise InputError(
            f"A flat tissue is seen only from above, and has no view {view!r}. Leave out `view`."
        )
    colours = np.where(cells.alive, cell_colours(model, cells), DEAD)

    ax = axes(ax, (11, tissue_height_in(model, 4.5)))
    with_dendrite = shown
    if axons is not None:
        drawn = shown[axons.cell] & np.isin(axons.side, sides)
        line_colours, on_top = colours[axons.cell], np.zeros(len(axons), bool)
        if len(names) == 1 < len(cells.type_names) and not model.types[names[0]].colour_by:
            has_followers = (drawn & ~axons.pioneer & (axons.lineage == axons.stem)).any()
            on_top = axons.pioneer & ~axons.secondary & has_followers
            secondary = axons.stem == SECONDARY
            marks = ("secondary axon", secondary, _SECONDARY), ("pioneer axon", on_top, _PIONEER)
            for label, marked, colour in marks:
                line_colours[marked] = colour
                legend |= {label: colour} if (marked & drawn).any() else {}
        width = 0.3 if drawn.sum() > 200 else 0.5
        for lost in (injury.lost for injury in animal.injuries if injury.lost):
            own = shown[lost.cell] & np.isin(lost.side, sides)
            _draw_neurites(model, lost, own, np.full(len(lost), DEAD), width, ax)
            legend |= {"dead": DEAD} if own.any() else {}
        for layer in drawn & ~on_top, drawn & on_top:
            _draw_neurites(model, axons, layer, line_colours, width, ax)
        if (trees := animal.dendrites) is not None:
            own = shown[trees.cell] & np.isin(trees.side, sides)
            _draw_neurites(model, trees, own, dendrite_colours(colours)[trees.cell], 2 * width, ax)
        size = 3 if len(cells) > 500 else 12
        ax.scatter(cells.x_um[shown], cells.y_um[shown], size, colours[shown], lw=0, zorder=2.5)
        kinds = LineDendrite | DiscDendrite
        plain = [name for name, form in model.morphologies if isinstance(form.dendrite, kinds)]
        with_dendrite = shown & np.isin(cells.type, [cells.type_index(name) for name in plain])
    _draw_lines_and_discs(cells, with_dendrite, colours, 0.6 if axons is None else 1.0, ax)
    legend |= draw_cue_levels(model, ax, sides) | draw_cuts(animal.injuries, ax)
    draw_tissue(model, ax, sides)
    add_legend(ax, legend)
    return ax


def chosen_types(animal: Animal, types: Sequence[str] | None) -> tuple[list[str], Bools]:
    """The names that a plot's `types` stands for, and which cells have them."""
    cells = animal.cells
    names = [types] if isinstance(types, str) else list(cells.type_names if types is None else types)
    return names, np.isin(cells.type, [cells.type_index(name) for name in names])


def chosen_sides(animal: Animal, side: str | None) -> tuple[int, ...]:
    """The sides that a plot's `side` stands for."""
    return (LEFT, RIGHT)[: animal.model.tissue.sides] if side is None else (side_named(side),)


def tissue_height_in(model: Model, least_in: float) -> float:
    """The height of a figure of the tissue. A dish is drawn to scale, so a square one needs more."""
    x0, y0, x1, y1 = model.tissue.bounds_um
    return least_in if model.tissue.sides == 2 else float(np.clip(7 * (y1 - y0) / (x1 - x0), least_in, 7))


def draw_tissue(model: Model, ax: Axes, sides: Sequence[int], injuries: Sequence[Injury] = ()) -> None:
    """The barriers of these sides and the cuts, and axes that fit them. A volume is seen from above."""
    if model.tissue.is_volume:
        Setting(model, injuries, with_cues=False).draw(ax, view_of(model.tissue, "xy"))
        return
    draw_cuts(injuries, ax)
    for shapes in barrier_shapes(model).values():
        for side in sides:
            lines = [shapely.get_coordinates(line) * [1, side] for line in outlines(shapes)]
            ax.add_collection(LineCollection(lines, colors=_BARRIER, linewidths=1, zorder=3))
            for polygon in (shape for shape in shapes if shape.area):
                ax.add_patch(patch_of(polygon, side, facecolor="0.85", zorder=0))
    x0, y0, x1, y1 = model.tissue.bounds_um
    heights = [side * y for side in sides for y in (y0, y1 + 0.02 * (y1 - y0))]
    ax.set(xlim=(x0, x1), ylim=(min(heights), max(heights)), xlabel="x (µm)", ylabel="y (µm)")
    if model.tissue.sides == 2:
        which = (
            "left above, right below" if len(sides) == 2 else "left side" if LEFT in sides else "right side"
        )
        ax.set(xlabel="Head to tail (µm)", ylabel=f"From midline (µm)\n{which}")
    else:
        ax.set_aspect("equal")


def _legend_entry(name: str, cell_type: CellType) -> tuple[str, str]:
    """Where colours go by position, the somata are their key."""
    by = cell_type.colour_by
    return (f"{name},\ncoloured by {by}", "none") if by else (name, cell_type.colour)


def _draw_lines_and_discs(cells: Cells, chosen: Bools, colours: np.ndarray, width: float, ax: Axes) -> None:
    """Discs lie beneath the axons, and are fainter where there are many."""
    is_line = np.isfinite(cells.dendrite_um).all(axis=1)
    if (lines := chosen & is_line).any():
        ax.add_collection(LineCollection(cells.dendrite_paths(lines), colors=colours[lines], lw=width))
    if cells.dendrite_radius_um is not None and (discs := chosen & (cells.dendrite_radius_um > 0)).any():
        faint = {"alpha": np.clip(7 / np.sqrt(discs.sum()), 0.1, 0.6), "lw": 0.6, "zorder": 1}
        rings = LineCollection(cells.dendrite_paths(discs), colors=colours[discs], **faint)
        ax.add_collection(rings, autolim=False)


def _draw_neurites(
    model: Model, neurites: Neurites, chosen: Bools, colours: np.ndarray, width: float, ax: Axes
) -> None:
    tissue = model.tissue
    # Corners of shapes need every point, or a line seems to cut through them.
    shaped = any(barrier.shape for barrier in model.barriers.values())
    stride = 1 if shaped else max(1, int(tissue.repeat_um / tissue.step_um / _POINTS_ACROSS))
    # A fixed shuffle: unshuffled, crossing axons would lie on top on one side and beneath on the other.
    indices = stream(0, "drawing").permutation(np.flatnonzero(chosen)).tolist()
    paths = [_thinned(neurites.path(index), stride) for index in indices]
    ax.add_collection(LineCollection(paths, colors=colours[indices], lw=width), autolim=False)


def _thinned(path_um: Floats, stride: int) -> Floats:
    return np.concatenate([path_um[:-1:stride], path_um[-1:]])
