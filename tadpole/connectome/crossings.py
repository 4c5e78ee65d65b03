"""Where axons cross dendrites, and which of those crossings are synapses."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tadpole.anatomy.cells import Cells, coordinates
from tadpole.connectome.connectome import Connectome
from tadpole.model.interactions import Synapses
from tadpole_base.values import Bools, Floats, Ints, Value

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Crossings(Value):
    """Every place where a synapse could form.

    Each has drawn its `luck` once, so the synapses at a lower probability are some of those at a higher one.
    """

    axon: Ints
    pre: Ints
    post: Ints
    x_um: Floats
    y_um: Floats
    luck: Floats  # uniform in [0, 1); infinite where development has taken its synapse away
    path_um: Floats | None = None  # along the axon from its soma; format 1 did not keep it
    z_um: Floats | None = None  # in a volume

    def __len__(self) -> int:
        return len(self.axon)

    @property
    def places_um(self) -> Floats:
        return np.column_stack([each for each in (self.x_um, self.y_um, self.z_um) if each is not None])

    def only(self, chosen: Bools | Ints) -> "Crossings":
        """Some of the crossings, by a mask or by their numbers."""
        return replace(self, **{name: each[chosen] for name, each in vars(self).items() if each is not None})

    def without_synapses(self, rows: Ints) -> "Crossings":
        """The same, but these have no synapse at any probability."""
        luck = self.luck.copy()
        luck[rows] = np.inf
        return replace(self, luck=luck)

    def are_synapses(self, cells: Cells, synapses: Synapses) -> Bools:
        chance = np.array(
            [[synapses.chance(pre, post) for post in cells.type_names] for pre in cells.type_names]
        )
        return self.luck < chance[cells.type[self.pre], cells.type[self.post]]

    def connectome(self, cells: Cells, synapses: Synapses) -> Connectome:
        formed = np.flatnonzero(self.are_synapses(cells, synapses))  # a random mask is slow to index with
        return Connectome.from_synapses(cells, self.pre[formed], self.post[formed])

    def to_frame(self) -> "pd.DataFrame":
        """One row a crossing."""
        import pandas as pd

        return pd.DataFrame(
            {"pre": self.pre, "post": self.post, "axon": self.axon} | coordinates(self.places_um)
        )
