"""What an electrode array would pick up of an animal's last run."""

import logging
from dataclasses import dataclass

import numpy as np

from spiking import Spikes
from tadpole.anatomy.cells import Cells, somata_um
from tadpole.errors import InputError
from tadpole.growth.neurites import spans
from tadpole.limits import check_limit
from tadpole.model.model import Model
from tadpole.model.physiology import Physiology
from tadpole_base.values import Floats, Ints


@dataclass(frozen=True)
class Array:
    """The electrodes, and a pair of `electrode` and `cell` for each living soma that one reaches."""

    places_um: Floats
    reach_um: float
    electrode: Ints
    cell: Ints  # in rising order

    def __len__(self) -> int:
        return len(self.places_um)

    @property
    def cells_heard(self) -> Ints:
        return np.bincount(self.electrode, minlength=len(self))

    @property
    def bounds_um(self) -> tuple[Floats, Floats]:
        """The corners of all that they reach, with a margin."""
        margin_um = 2 * self.reach_um
        return self.places_um.min(axis=0) - margin_um, self.places_um.max(axis=0) + margin_um

    def pooled(self, spikes: Spikes) -> Spikes:
        """The spikes in order of time, with an electrode's number in place of each cell's."""
        first, end = np.searchsorted(self.cell, [spikes.cell, spikes.cell + 1])
        check_limit("recorded_samples", (end - first).sum(), "The number of spikes on the electrodes")
        return Spikes(self.electrode[spans(first, end)], np.repeat(spikes.time_ms, end - first))


def array_of(model: Model, physiology: Physiology | None, cells: Cells) -> Array:
    """The array of the physiology that a run used."""
    from scipy.spatial import KDTree

    if physiology is None or (settings := physiology.electrodes) is None:
        raise InputError(
            "This run had no electrodes. Add physiology.electrodes = "
            "{ grid = [8, 8], pitch_um = 200, reach_um = 50 } to the model, and simulate again."
        )
    depth_um = None if cells.z_um is None else model.tissue.z_um or (float(cells.z_um.min()), 0.0)
    places_um, cells_um = settings.places_um(model.tissue.extent_um, depth_um), somata_um(cells)
    places_um = places_um[:, : cells.dimensions]  # imported cells may lie flat
    audible = np.flatnonzero(cells.alive & np.isfinite(cells_um).all(axis=1))
    somata, electrodes = KDTree(cells_um[audible]), KDTree(places_um)
    count = somata.count_neighbors(electrodes, settings.reach_um)
    check_limit(
        "cell_pairs", count, "With physiology.electrodes.reach_um, the pairs of a cell and an electrode"
    )
    if not count:
        logging.getLogger(__name__).warning(
            "physiology.electrodes: no soma lies within reach_um of any electrode. Move them, or raise that."
        )
    pairs = somata.sparse_distance_matrix(electrodes, settings.reach_um, output_type="ndarray")
    order = np.lexsort([pairs["j"], pairs["i"]])
    return Array(places_um, settings.reach_um, pairs["j"][order], audible[pairs["i"][order]])
