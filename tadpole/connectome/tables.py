"""A connectome from two tables with headings, as people make them in a spreadsheet or in pandas."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, SIDES, Cells
from tadpole.connectome.connectome import Connectome
from tadpole.connectome.identity import CELL_HEADINGS, identify
from tadpole.connectome.synapse_rows import chemical_synapses
from tadpole.errors import InputError, did_you_mean
from tadpole.files import sheet
from tadpole.files.header import check_choices, find_header, uncommented
from tadpole.files.names import column_key, match_name
from tadpole.files.tables import Table, read_table
from tadpole.files.text import excerpt
from tadpole.limits import check_limit
from tadpole_base.values import Floats, Ints

_DENDRITE = ("dendrite_x0_um", "dendrite_y0_um", "dendrite_x1_um", "dendrite_y1_um")
_DENDRITE_IN_SPACE = (*_DENDRITE[:2], "dendrite_z0_um", *_DENDRITE[2:], "dendrite_z1_um")
_MEASURES = ("type", "side", "x_um", "y_um", "z_um", *_DENDRITE_IN_SPACE, "dendrite_radius_um", "removed")
_COLUMNS = ("cell", "name", *_MEASURES, "pre", "post", "synapses", "kind")
_SIDE_WORDS = SIDES | {"l": LEFT, "r": RIGHT, "1": LEFT, "-1": RIGHT}


def _end_headings(*words: str) -> list[str]:
    """Such as pre, pre_root_id and bodyId_pre."""
    joined = (pair for what in CELL_HEADINGS for word in words for pair in ((word, what), (what, word)))
    return [*words, *map("_".join, joined)]


_HEADINGS = {
    "type": ["cell_type", "neuron_type", "primary_type", "primary_cell_type"],
    "side": ["soma_side", "hemisphere"],
    "pre": [*_end_headings("pre", "presynaptic", "source", "from"), "origin", "neuron_1"],
    "post": [*_end_headings("post", "postsynaptic", "target", "to"), "neuron_2"],
}


def are_tables(cells_path: str | Path, connections_path: str | Path) -> bool:
    """Whether either file has headings that the laboratory's files would not have."""
    paths = cells_path, connections_path
    return any(_has_headings(path, *names) for path in paths for names in (["pre", "post"], ["side"]))


def read_tables(
    cells_path: str | Path,
    connections_path: str | Path,
    type_names: Sequence[str],
    sides: int = 2,
    columns: Mapping[str, str] | None = None,
    is_volume: bool = False,
) -> Connectome:
    """Read a table of cells and one of connections. `type_names`, `sides` and `is_volume` are the model's."""
    chosen = check_choices(columns, _COLUMNS)
    if _has_headings(cells_path, "pre", "post"):
        raise InputError(f"{cells_path} holds connections. Give the table of cells first.")
    required = ["type", "x_um", *(["side"] if sides == 2 else []), *(["y_um", "z_um"] if is_volume else [])]
    measures = [name for name in _MEASURES if is_volume or not name.startswith(("z", "dendrite_z"))]
    optional = [*measures, *(name for name in ("cell", "name") if name in chosen)]
    table = read_table(cells_path, required, optional, _HEADINGS, chosen)
    cells = _cells(table, tuple(type_names), is_volume)
    optional = [name for name in ("synapses", "kind") if name in chosen]
    links = read_table(connections_path, ["pre", "post"], optional, _HEADINGS, chosen)
    links, synapses = chemical_synapses(links, chosen)
    pre, post, names = identify(table, [c for c in table.columns if c not in _MEASURES], links, chosen)
    for row in np.flatnonzero(~(cells.alive[pre] & cells.alive[post]) & (synapses > 0))[:1].tolist():
        raise InputError(
            f"{links.place(row, 'pre')}: {cells_path} marks a cell of this connection as removed. "
            "Delete the row, or give --column removed= with no heading to keep every cell."
        )
    pairs, pair = np.unique((pre * len(cells) + post)[synapses > 0], return_inverse=True)
    totals = np.bincount(pair, synapses[synapses > 0], len(pairs)).astype(np.int64)
    return Connectome(replace(cells, names=names), pairs // len(cells), pairs % len(cells), totals)


def _has_headings(path: str | Path, *names: str) -> bool:
    spellings = {name: [name, *_HEADINGS[name]] for name in names}
    text, delimiters = sheet.read_delimited(path)
    try:
        _, (_, headings) = find_header(uncommented(text, delimiters, spellings), delimiters, spellings, path)
    except InputError:  # its reader will say what is wrong, if anything is
        return False
    found = set(map(column_key, headings))
    return all(found.intersection(map(column_key, each)) for each in spellings.values())


def _cells(table: Table, type_names: tuple[str, ...], is_volume: bool) -> Cells:
    if not len(table):
        raise InputError(f"{table.path} has no cells. Write a row for each, below the headings.")
    check_limit("cells", len(table), f"The number of cells in {table.path}")
    indices = {name: index for index, name in enumerate(type_names)}
    types = _chosen(
        table,
        "type",
        indices,
        lambda text: f"the model has no type {excerpt(text)}. {did_you_mean(text[:60], type_names)}",
    )
    side = np.full(len(table), LEFT)
    if "side" in table:
        side = _chosen(
            table, "side", _SIDE_WORDS, lambda text: f"{excerpt(text)} is no side. Write left or right."
        )
    ends = _DENDRITE_IN_SPACE if is_volume else _DENDRITE
    dendrite_um = np.column_stack([_optional(table, column) for column in ends])
    dendrite_um[np.isnan(dendrite_um).any(axis=1)] = np.nan
    radius_um = _optional(table, "dendrite_radius_um") if "dendrite_radius_um" in table else None
    x_um, y_um = table.numbers("x_um"), table.numbers("y_um") if is_volume else _optional(table, "y_um")
    z_um = table.numbers("z_um") if is_volume else None
    is_our_export = "row" in table and all(column in table for column in _DENDRITE)
    row = table.integers("row") if is_our_export else None
    return Cells(
        type_names, types, side, x_um, y_um, dendrite_um, None, radius_um, _removed(table), row, z_um
    )


def _removed(table: Table) -> Ints | None:
    """The cells that a lesion killed, as our own export marks them."""
    if "removed" not in table:
        return None
    marks = [sheet.truth(text or "no") for text in table.texts("removed")]
    if None in marks:
        place = table.place(marks.index(None), "removed")
        raise InputError(f"{place}: write true for a dead cell and false for others, or rename the column.")
    return np.flatnonzero(np.array(marks))


def _optional(table: Table, column: str) -> Floats:
    return table.numbers(column, allow_empty=True) if column in table else np.full(len(table), np.nan)


def _chosen(table: Table, column: str, choices: Mapping[str, int], complain: Callable[[str], str]) -> Ints:
    texts, values = table.texts(column), {}
    for text in dict.fromkeys(texts):
        if (name := match_name(text, choices)) is None:
            raise InputError(f"{table.place(texts.index(text), column)}: {complain(text)}")
        values[text] = choices[name]
    return np.array([values[text] for text in texts], dtype=np.int64)
