"""Which cells a measure takes, and what its table says of them."""

import numpy as np
import pandas as pd

from tadpole.anatomy.cells import Cells
from tadpole.anatomy.choice import Choice, choose
from tadpole.animal.animal import Animal
from tadpole.animal.probability import ConnectionProbability
from tadpole.errors import InputError, checked
from tadpole_base.values import Ints

Wired = Animal | ConnectionProbability
_PREFIXES = {"cell": "", "pre": "pre_", "post": "post_"}


@checked
def with_cells(table: pd.DataFrame, animal: Wired) -> pd.DataFrame:
    """The table with the type, side and position of each cell that it names, and any name and row.

    A column or index `cell` gains `type`, `side`, `x_um`, `y_um` and any `z_um`; `pre` and `post` gain
    `pre_type` and so on. Columns that the table already has stay as they are.
    """
    known = animal.cells.to_frame().filter(["name", "row", "type", "side", "x_um", "y_um", "z_um"])
    keys = [key for key in _PREFIXES if key in table.columns or key in table.index.names]
    if not keys:
        raise InputError("The table names no cells. Call its column of cells' numbers cell, pre or post.")
    added: dict[str, np.ndarray] = {}
    for key in keys:
        numbers = pd.Index(table[key]) if key in table.columns else table.index.get_level_values(key)
        if ((rows := known.index.get_indexer(numbers)) < 0).any():
            raise InputError(
                f"The table's {key} holds {numbers[rows < 0].tolist()[0]!r}, and this animal's cells are "
                f"numbered from 0 to {len(known) - 1}. Give the animal that the table came from."
            )
        added |= {_PREFIXES[key] + name: column.to_numpy()[rows] for name, column in known.items()}
    return table.assign(**{name: column for name, column in added.items() if name not in table.columns})


def chosen(cells: Cells, choice: Choice | None, argument: str = "cells") -> Ints:
    """The numbers of the chosen cells; with no choice, of all. Those that a lesion removed are left out."""
    numbers = np.arange(len(cells)) if choice is None else choose(cells, choice, f"In `{argument}`")
    if not cells.alive[numbers].any():
        raise InputError(f"In `{argument}`: a lesion has removed every chosen cell. Choose others.")
    return numbers[cells.alive[numbers]]


def per_cell(animal: Wired, numbers: Ints, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each of these cells: what it is, then the columns."""
    return with_cells(pd.DataFrame(index=pd.Index(numbers, name="cell")), animal).assign(**columns)
