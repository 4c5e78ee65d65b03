"""Spikes and voltages."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tadpole.anatomy.cells import LEFT, RIGHT, Cells
from tadpole.anatomy.choice import Choice, choose
from tadpole.animal.animal import Animal
from tadpole.animal.last_run import swimming_of
from tadpole.errors import InputError, checked
from tadpole.plots.style import add_legend, axes, fonts_for, literal
from tadpole.swimming.stimuli import Stimulated
from tadpole_base.values import Bools, Floats

_TRACES_APART_MV = 130.0
_MOST_TRACES, _COLUMNS = 10, 800
_LANE, _MOST_LANES = 0.07, 4  # a stimulus's lane above the raster, as a part of the raster's height
_EXCITING, _SILENCING = "#7a7a7a", "#2f8fe0"


class RasterRows(NamedTuple):
    """The upright axis of every raster, measured downward."""

    depth_um: Floats  # of each cell
    top_um: float
    bottom_um: float
    ticks: dict[float, str]
    label: str
    divide_um: float | None  # between the sides, if there are two


def raster_rows(cells: Cells) -> RasterRows:
    """Cells by their x, from the top down. With two sides, the left is above the right.

    A volume's go along the axis in which they spread most. If that is z, the highest are on top.
    """
    axis = 0 if cells.z_um is None else _widest_axis(cells)
    down = -1 if axis == 2 else 1
    along_um = down * cells.places_um[:, axis]
    low_um, high_um = along_um.min(), along_um.max()
    side_um, two = 1.12 * (high_um - low_um) or 1.0, _has_two_sides(cells)
    ticks = np.asarray(MaxNLocator(4 if two else 6, steps=[1, 2, 5]).tick_values(low_um, high_um))
    ticks = ticks[(ticks >= low_um - 0.02 * side_um) & (ticks <= high_um)]
    top_um, bottom_um = float(low_um - 0.03 * side_um), float(high_um + (two + 0.03) * side_um)
    return RasterRows(
        along_um + np.where(cells.side == LEFT, 0, side_um),
        top_um,
        bottom_um,
        {float(x + shift): f"{down * x:z.0f}" for shift in (0, side_um)[: 1 + two] for x in ticks},
        "Head to tail (µm)" if two else f"The cell's {'xyz'[axis]} (µm)",
        (top_um + bottom_um) / 2 if two else None,
    )


def _widest_axis(cells: Cells) -> int:
    """The spread between types counts twice, so that layers show even in a cube."""
    places_um = cells.places_um
    sums_um = np.array([np.bincount(cells.type, each) for each in places_um.T]).T
    of_type_um = sums_um[cells.type] / np.bincount(cells.type)[cells.type, None]
    return int(np.argmax(places_um.std(axis=0) + of_type_um.std(axis=0)))


@checked
def plot_raster(animal: Animal, ax: Axes | None = None, *, cells: Choice | None = None) -> Axes:
    """Each spike of the chosen `cells` at its time and its cell's x. Of two sides, the left is above.

    In a volume the rows go along the axis in which the somata spread most.

    Each stimulus has a bar above the spikes. One that goes on or off also shades the span of its cells.
    """
    activity, shown, rows = swimming_of(animal), shown_cells(animal, cells), raster_rows(animal.cells)
    ax, spikes, colours = axes(ax, (11, 4.5)), activity.spikes, type_colours(animal, shown)
    for name, colour in colours.items():
        own = (animal.cells.of_type(name) & shown)[spikes.cell]
        time_ms, depth = spikes.time_ms[own], rows.depth_um[spikes.cell[own]]
        ax.plot(time_ms, depth, ".", color=colour, ms=2.5, mew=0)
    if rows.divide_um is not None:
        ax.axhline(rows.divide_um, color="0.6", linewidth=0.8)
    for stimulus in activity.stimuli:
        for side in LEFT, RIGHT:
            if len(depth := rows.depth_um[stimulus.cell[animal.cells.side[stimulus.cell] == side]]):
                _shade(ax, stimulus, activity.duration_ms, depth.min(), depth.max())
    lanes, top_um = _draw_lanes(ax, activity.stimuli, rows)
    ticks = rows.ticks | lanes
    ax.set_yticks(list(ticks), list(ticks.values()), family=fonts_for(lanes.values()))
    ax.set(xlim=(0, activity.duration_ms), ylim=(rows.bottom_um, top_um), xlabel="Time (ms)")
    ax.set_ylabel(rows.label if rows.divide_um is None else f"{rows.label}\nleft above, right below")
    add_legend(ax, colours)
    return ax


@checked
def plot_voltage(animal: Animal, ax: Axes | None = None, *, cells: Choice | None = None) -> Axes:
    """The voltage of each recorded cell among `cells`, one below another, with a dotted line at 0 mV.

    More than ten are drawn as a picture, with a row for each cell and a colour for each voltage.
    """
    activity, every = swimming_of(animal), animal.cells
    traces, kept = activity.traces, shown_cells(animal, cells)[activity.traces.cell]
    if cells is not None and not kept.any():
        raise InputError("The voltage of none of these cells was kept. Run again with them in `record`.")
    if kept.sum() > _MOST_TRACES:
        return _voltage_picture(animal, kept, axes(ax, (11, 4)))
    ax, zeros_mv, labels = axes(ax, (11, 4)), -_TRACES_APART_MV * np.arange(kept.sum()), []
    for cell, voltage_mv, zero_mv in zip(traces.cell[kept], traces.voltage_mv[kept], zeros_mv, strict=True):
        name = every.type_names[every.type[cell]]
        ax.axhline(zero_mv, color="0.7", linewidth=0.6, linestyle=":")
        ax.plot(traces.time_ms, voltage_mv + zero_mv, color=animal.model.types[name].colour, linewidth=0.8)
        for stimulus in activity.stimuli:
            if cell in stimulus.cell:
                _shade(ax, stimulus, activity.duration_ms, zero_mv - 85, zero_mv + 35)
        side = ("left " if every.side[cell] == LEFT else "right ") * _has_two_sides(every)
        labels.append(f"{side}{literal(name)}\ncell {cell}")
    ax.set_yticks(zeros_mv, labels, family=fonts_for(labels), size="small")
    ax.plot([1.01, 1.01], [-50, 0], color="black", transform=ax.get_yaxis_transform(), clip_on=False)
    ax.text(1.015, -25, "50 mV", transform=ax.get_yaxis_transform(), va="center", size="small")
    ax.set(xlim=(0, activity.duration_ms), xlabel="Time (ms)", ylabel="Voltage (dotted: 0 mV)")
    return ax


def _voltage_picture(animal: Animal, kept: Bools, ax: Axes) -> Axes:
    """Rows go by type, then by side, then by x. A column has the peak of its time, so no spike is lost."""
    activity, cells = swimming_of(animal), animal.cells
    recorded, samples = activity.traces.cell[kept], len(activity.traces.time_ms)
    order = np.lexsort([cells.x_um[recorded], -cells.side[recorded], cells.type[recorded]])
    starts = np.arange(0, samples, -(-samples // _COLUMNS))
    peaks_mv = np.maximum.reduceat(activity.traces.voltage_mv[kept], starts, axis=1)[order]
    extent = 0, activity.duration_ms, len(order), 0
    image = ax.imshow(peaks_mv, "viridis", aspect="auto", interpolation="nearest", extent=extent)
    ax.figure.colorbar(image, ax.inset_axes((1.015, 0, 0.015, 1)), label="Voltage (mV)")

    ticks, row = {}, 0
    for (kind, side), group in groupby(recorded[order], lambda cell: (cells.type[cell], cells.side[cell])):
        count, label = len(list(group)), ("left " if side == LEFT else "right ") * _has_two_sides(cells)
        if row:
            ax.axhline(row, color="white", linewidth=0.8)
        ticks[row + count / 2] = f"{label}{literal(cells.type_names[kind])}\n{count} cell{'s' * (count > 1)}"
        row += count
    ax.set_yticks(list(ticks), list(ticks.values()), family=fonts_for(ticks.values()), size="small")
    ax.set(xlabel="Time (ms)", ylabel="Cells, by x from the top")
    return ax


def shown_cells(animal: Animal, choice: Choice | None) -> Bools:
    """Which cells a plot's `cells` stands for; with no choice, all."""
    shown = np.full(len(animal.cells), choice is None)
    if choice is not None:
        shown[choose(animal.cells, choice, "In `cells`")] = True
    return shown


def type_colours(animal: Animal, shown: Bools) -> dict[str, str]:
    """The colour of each type that these cells have."""
    names = (animal.cells.type_names[index] for index in np.unique(animal.cells.type[shown]))
    return {name: animal.model.types[name].colour for name in names}


def _draw_lanes(ax: Axes, stimuli: Sequence[Stimulated], rows: RasterRows) -> tuple[dict[float, str], float]:
    """A bar while each stimulus is on. Gives the lanes' names by their depth, and the top of the last."""
    names = [literal(each.name if len(each.name) <= 12 else f"{each.name[:11]}…") for each in stimuli]
    if len(names) > _MOST_LANES:
        names[_MOST_LANES - 1 :] = [f"{len(names) - _MOST_LANES + 1} others"]
    lane_um = _LANE * (rows.bottom_um - rows.top_um)
    depths_um = rows.top_um - lane_um * (0.7 + np.arange(len(names)))
    for index, stimulus in enumerate(stimuli):
        middle_um = depths_um[min(index, len(names) - 1)]
        _draw_spans(ax, stimulus, middle_um - lane_um / 4, middle_um + lane_um / 4, alpha=1)
    top_um = depths_um[-1] - 0.7 * lane_um if names else rows.top_um
    return dict(zip(depths_um.tolist(), names, strict=True)), top_um


def _shade(ax: Axes, stimulus: Stimulated, run_ms: float, low: float, high: float) -> None:
    if stimulus.duration_ms < run_ms or stimulus.start_ms[0] > 0:  # a steady drive would only tint the plot
        _draw_spans(ax, stimulus, low, high, alpha=0.22)


def _draw_spans(ax: Axes, stimulus: Stimulated, low: float, high: float, alpha: float) -> None:
    spans = [(start_ms, stimulus.duration_ms) for start_ms in stimulus.start_ms]
    colour = _SILENCING if (stimulus.current_pa or 0) < 0 else _EXCITING
    # The outline keeps a brief pulse, or one into a single cell, in sight.
    ax.broken_barh(spans, (low, high - low), color=colour, alpha=alpha, lw=0.8)


def _has_two_sides(cells: Cells) -> bool:
    return bool((cells.side == RIGHT).any())
