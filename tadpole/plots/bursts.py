"""The firing of a whole network: its rate, and where its bursts start."""

import numpy as np
from matplotlib.axes import Axes

from spiking.firing import mean_rate_hz
from tadpole.anatomy.cells import somata_um
from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.animal.last_run import swimming_of
from tadpole.errors import checked
from tadpole.plots.activity import shown_cells, type_colours
from tadpole.plots.cord import chosen_sides, draw_tissue
from tadpole.plots.style import add_legend, axes

_BURST = "#ffe3a3"
_BIN_MS, _FEWEST_BINS, _MOST_NUMBERS = 10.0, 200, 30


@checked
def plot_rate(animal: Animal, ax: Axes | None = None, *, cells: Choice | None = None) -> Axes:
    """The mean rate of each type's chosen `cells`, in bins of 10 ms or less. Network bursts are shaded."""
    activity, shown = swimming_of(animal), shown_cells(animal, cells)
    ax, spikes, legend = axes(ax, (11, 3)), activity.spikes, type_colours(animal, shown)
    bins = max(int(np.ceil(activity.duration_ms / _BIN_MS)), _FEWEST_BINS)
    edges_ms = np.linspace(0, activity.duration_ms, bins + 1)
    for name, colour in legend.items():
        own = animal.cells.of_type(name) & shown
        counts = np.histogram(spikes.time_ms[own[spikes.cell]], edges_ms)[0]
        rate_hz = counts * mean_rate_hz(1, own.sum(), edges_ms[1])
        ax.plot(edges_ms[:-1] + edges_ms[1] / 2, rate_hz, color=colour, linewidth=0.9)
    if bursts := activity.bursts:
        spans = list(zip(bursts.start_ms, bursts.end_ms - bursts.start_ms, strict=True))
        ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), color=_BURST, zorder=0)
        legend["network burst"] = _BURST
    ax.set(xlim=(0, activity.duration_ms), ylim=(0, None), xlabel="Time (ms)", ylabel="Mean rate (Hz)")
    add_legend(ax, legend)
    return ax


@checked
def plot_bursts(animal: Animal, ax: Axes | None = None, *, cells: Choice | None = None) -> Axes:
    """Where each network burst starts, among the somata of the chosen `cells`. Bursts count from 0."""
    origins = swimming_of(animal).network_bursts().origin
    shown = shown_cells(animal, cells)
    ax, places_um = axes(ax, (7, 5.5)), somata_um(animal.cells)[:, :2]
    for name, colour in (legend := type_colours(animal, shown)).items():
        x_um, y_um = places_um[animal.cells.of_type(name) & shown].T
        ax.scatter(x_um, y_um, s=7, c=colour, alpha=0.4, lw=0)
    draw_tissue(animal.model, ax, chosen_sides(animal, None))
    x_um, y_um = places_um[origins].T
    ax.scatter(x_um, y_um, s=130, c=_BURST, marker="*", ec="black", lw=0.7, zorder=4)
    for origin in np.unique(origins) if len(origins) <= _MOST_NUMBERS else ():
        numbers = ", ".join(map(str, np.flatnonzero(origins == origin)))
        ax.annotate(numbers, places_um[origin], (5, 4), textcoords="offset points", size="small", zorder=5)
    add_legend(ax, legend | ({"a burst's origin": _BURST} if len(origins) else {}))
    return ax
