"""One figure of all that an animal holds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.plots.activity import plot_raster, plot_voltage, shown_cells
from tadpole.plots.bursts import plot_bursts, plot_rate
from tadpole.plots.connections import plot_connections
from tadpole.plots.cord import plot_cord
from tadpole.plots.electrodes import plot_electrodes
from tadpole.plots.volume.views import VIEWS
from tadpole.plots.weights import plot_weights

TISSUE = ("tissue", "cord")  # two names for one plot
OF_ACTIVITY: dict[str, Callable[..., Axes]] = {
    "raster": plot_raster,
    "rate": plot_rate,
    "bursts": plot_bursts,
    "electrodes": plot_electrodes,
    "weights": plot_weights,
    "voltage": plot_voltage,
}
PLOTS = (*TISSUE, "connections", *OF_ACTIVITY)


def activity_plots(animal: Animal) -> list[str]:
    """The names of the plots that suit the animal's last run."""
    if (activity := animal.activity) is None:
        return []
    suits = {
        "rate": activity.judge != "swimming",
        "bursts": activity.bursts,
        "electrodes": animal.physiology and animal.physiology.electrodes,
        "weights": animal.connectome.weight is not None,
        "voltage": len(activity.traces.cell),
    }
    return [name for name in OF_ACTIVITY if suits.get(name, True)]


def panels(
    animal: Animal, names: list[str], types: list[str] | None, side: str | None, cells: Choice | None = None
) -> Figure:
    """These plots, one below another; with no names, all that the animal has results for.

    `types` and `side` are the tissue's, and `cells` is for every plot but that of the connections.
    """
    if not names:
        names = ["tissue", "connections", *activity_plots(animal)]
        if cells is not None:
            recorded = animal.activity and shown_cells(animal, cells)[animal.activity.traces.cell].any()
            names = [name for name in names if name != "connections" and (name != "voltage" or recorded)]
    in_space = animal.model.tissue.is_volume
    heights_in = [7.5 if name in TISSUE and in_space else 3.4 for name in names]
    figure = Figure(figsize=(11, 0.8 + sum(heights_in)), layout="constrained")
    for name, place in zip(names, figure.add_gridspec(len(names), height_ratios=heights_in), strict=True):  # type: ignore[call-overload]
        if name in TISSUE and in_space:
            _four_views(_with_axons_of(animal, cells), figure, place, types=types, side=side)
            continue
        ax = figure.add_subplot(place)
        if name in TISSUE:
            plot_cord(_with_axons_of(animal, cells), ax, types=types, side=side)
        elif name in OF_ACTIVITY:
            OF_ACTIVITY[name](animal, ax, cells=cells)
        else:
            plot_connections(animal, ax)
    return figure


def _four_views(animal: Animal, figure: Figure, place: SubplotSpec, **which: Any) -> None:
    """The perspective beside the three projections."""
    _, y_um, z_um = np.ptp(animal.model.tissue.corners_um, axis=0)
    halves = place.subgridspec(1, 2, width_ratios=[3, 2])
    grid = halves[1].subgridspec(3, 1, height_ratios=[y_um, z_um, z_um])
    for view, spot in zip(VIEWS, [halves[0], grid[0], grid[1], grid[2]], strict=True):
        legend = plot_cord(animal, figure.add_subplot(spot), view=view, **which).get_legend()
        if legend and view != "xy":  # which alone of them shows all the cues
            legend.remove()


def _with_axons_of(animal: Animal, cells: Choice | None) -> Animal:
    if cells is None or (axons := animal.axons) is None:
        return animal
    shown, trees = shown_cells(animal, cells), animal.dendrites
    trees = trees and trees.shortened(trees.counts * shown[trees.cell])
    return replace(animal, axons=axons.shortened(axons.counts * shown[axons.cell]), dendrites=trees)
