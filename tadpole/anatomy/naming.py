"""The names that tables of somata give to cells."""

import logging
from collections import Counter
from dataclasses import replace

from tadpole.anatomy.cells import RIGHT, Cells
from tadpole.model.model import Model


def with_table_names(cells: Cells, model: Model) -> Cells:
    """The cells with their rows' names. A row gives a cell on each side and in each repeat of the tissue.

    Where only some cells have names, the others are called by their type and number.
    """
    tables = [getattr(cell_type.placement, "somata", ()) for cell_type in model.types.values()]
    if cells.row is None or not any(soma.name for table in tables for soma in table):
        return cells
    names, copies = [], Counter[tuple[int, int, int]]()
    for cell, key in enumerate(
        zip(cells.type.tolist(), cells.row.tolist(), cells.side.tolist(), strict=True)
    ):
        kind, row, side = key
        copies[key] += 1
        if tables[kind] and (name := tables[kind][row].name):
            names.append(name + " right" * (side == RIGHT) + f" {copies[key]}" * (copies[key] > 1))
        else:
            names.append(f"{cells.type_names[kind]} {cell}")
    if len(set(names)) == len(names):
        return replace(cells, names=tuple(names))
    ((name, _),) = Counter(names).most_common(1)
    logging.getLogger(__name__).warning(
        "Two somata are called %r, so no cell keeps its name. Give each a name of its own.", name
    )
    return cells
