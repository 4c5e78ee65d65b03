"""Who connects to whom."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tadpole.anatomy.cells import Cells
from tadpole_base.values import Floats, Ints, Value

if TYPE_CHECKING:
    import pandas as pd
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Connectome(Value):
    """Cells and their connections: one for each ordered pair with a synapse, sorted by pre, then post."""

    cells: Cells
    pre: Ints
    post: Ints
    synapses: Ints  # how many make up each connection
    cuts: tuple[str, ...] = ()  # as WKT, the lesions that no gap junction may span
    weight: Floats | None = None  # of each connection, as a multiple of its type's; with none, all are 1

    @classmethod
    def from_synapses(cls, cells: Cells, pre: Ints, post: Ints) -> "Connectome":
        """Merge the synapses between each ordered pair of cells."""
        pairs, synapses = np.unique(pre.astype(np.int64) * len(cells) + post, return_counts=True)
        return cls(cells, pairs // len(cells), pairs % len(cells), synapses)

    def __len__(self) -> int:
        return len(self.pre)

    @property
    def weights(self) -> Floats:
        """Each connection's weight, as a multiple of its type's."""
        return np.ones(len(self)) if self.weight is None else self.weight

    def following(self, earlier: "Connectome") -> "Connectome":
        """With the cuts of an earlier wiring of its cells, and the weights of the connections that last."""
        if earlier.weight is None:
            return replace(self, cuts=earlier.cuts)
        now, then = (each.pre * len(self.cells) + each.post for each in (self, earlier))
        _, here, there = np.intersect1d(now, then, assume_unique=True, return_indices=True)
        weight = np.ones(len(self))
        weight[here] = earlier.weight[there]
        return replace(self, cuts=earlier.cuts, weight=weight)

    def inputs_from(self, type_name: str) -> Ints:
        """For each cell, the number of cells of this type that connect to it."""
        return np.bincount(self.post[self.cells.of_type(type_name)[self.pre]], minlength=len(self.cells))

    def counts_by_type(self) -> dict[str, dict[str, int]]:
        """Connections by presynaptic, then postsynaptic type."""
        names, types = self.cells.type_names, self.cells.type
        counts = np.zeros((len(names), len(names)), dtype=int)
        np.add.at(counts, (types[self.pre], types[self.post]), 1)
        return {pre: dict(zip(names, counts[i].tolist(), strict=True)) for i, pre in enumerate(names)}

    def by_type(self) -> "pd.DataFrame":
        """Connections by type, with presynaptic types as rows."""
        import pandas as pd

        return pd.DataFrame(self.counts_by_type()).T.rename_axis(index="pre", columns="post")

    def to_frame(self) -> "pd.DataFrame":
        """One row a connection."""
        import pandas as pd

        frame = pd.DataFrame({"pre": self.pre, "post": self.post, "synapses": self.synapses})
        if self.weight is not None:
            frame["weight"] = self.weight
        return self.cells.with_names(frame, pre_name=self.pre, post_name=self.post)

    def matrix(self) -> "csr_array":
        """A sparse matrix with 1 at [pre, post] for each connection."""
        from scipy.sparse import csr_array

        shape = (len(self.cells), len(self.cells))
        return csr_array((np.ones(len(self), dtype=np.int64), (self.pre, self.post)), shape=shape)
