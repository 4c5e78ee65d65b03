"""An animal from a connectome that was made elsewhere."""

import logging
from collections.abc import Mapping
from pathlib import Path

from tadpole.animal.animal import Animal
from tadpole.connectome.lab import read_lab
from tadpole.connectome.tables import are_tables, read_tables
from tadpole.errors import checked
from tadpole.model.load import DEFAULT, load_model
from tadpole.model.model import Model

_log = logging.getLogger(__name__)


@checked
def import_connectome(
    cells: str | Path,
    connections: str | Path,
    model: Model | str | Path = DEFAULT,
    *,
    columns: Mapping[str, str] | None = None,
) -> Animal:
    """Read two CSV tables, or the laboratory's two files, which are told apart by their content.

    The model gives the cell types and their physiology. `columns` says which heading is which column, where
    the tables leave it open, as in {"cell": "bodyId", "synapses": "weight"}. "" says that there is none.
    """
    model = load_model(model)
    if columns or are_tables(cells, connections):
        tissue = model.tissue
        connectome = read_tables(
            cells, connections, tuple(model.types), tissue.sides, columns, tissue.is_volume
        )
    else:
        connectome = read_lab(cells, connections, tuple(model.types))
    if not len(connectome):
        _log.warning(f"{connections} holds no chemical synapses, so no cell is connected. Check the file.")
    x_um, (head_um, _, tail_um, _) = connectome.cells.x_um, model.tissue.bounds_um
    if not ((head_um <= x_um) & (x_um <= tail_um)).any():
        _log.warning(
            f"{cells}: x runs from {x_um.min():g} to {x_um.max():g}, outside the model's tissue "
            f"({head_um:g} to {tail_um:g} µm). Check its unit: delays and gap junctions take it as µm."
        )
    return Animal(model, connectome)
