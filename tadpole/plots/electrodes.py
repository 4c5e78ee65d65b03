"""An electrode array on the tissue, with the rate that each electrode picks up."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection

from spiking import Spikes
from tadpole.anatomy.cells import somata_um
from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.animal.electrodes import array_of
from tadpole.animal.last_run import swimming_of
from tadpole.plots.activity import shown_cells
from tadpole.plots.cord import chosen_sides, draw_tissue
from tadpole.plots.style import axes


def plot_electrodes(animal: Animal, ax: Axes | None = None, *, cells: Choice | None = None) -> Axes:
    """A disc as wide as each electrode's reach, coloured by the rate of the chosen `cells`' spikes on it."""
    run, shown = swimming_of(animal), shown_cells(animal, cells)
    array, own = array_of(animal.model, animal.physiology, animal.cells), shown[run.spikes.cell]
    pooled = array.pooled(Spikes(run.spikes.cell[own], run.spikes.time_ms[own]))
    rate_hz = 1000 * np.bincount(pooled.cell, minlength=len(array)) / run.duration_ms

    ax, width_um = axes(ax, (7, 5.5)), 2 * array.reach_um
    discs = EllipseCollection(
        width_um, width_um, 0, units="xy", offsets=array.places_um[:, :2], offset_transform=ax.transData
    )
    discs.set(array=rate_hz, cmap="YlOrRd", clim=(0, rate_hz.max() or 1), edgecolor="0.3", linewidth=0.4)
    ax.add_collection(discs, autolim=False)
    x_um, y_um = somata_um(animal.cells)[shown, :2].T
    ax.scatter(x_um, y_um, s=3, c="0.25", lw=0, zorder=3)
    draw_tissue(animal.model, ax, chosen_sides(animal, None))
    ax.figure.colorbar(discs, cax=ax.inset_axes((1.03, 0, 0.025, 1)), label="Spikes on the electrode (Hz)")
    return ax
