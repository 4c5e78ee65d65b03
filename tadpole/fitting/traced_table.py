"""Read axons from a table with a row for each traced point, as people keep them in a spreadsheet."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole.files import sheet
from tadpole.files.names import column_key, is_summary, name_key
from tadpole.files.tables import ROW_LABELS, Table, read_table
from tadpole.files.text import excerpt
from tadpole.fitting.point_order import PointOrder, time_columns
from tadpole_base.values import Floats, Ints

_LABELS = ("cell", "axon", "type", "secondary", "group")
COLUMNS = ("axon", "x_um", "y_um", "z_um", "point", "node", "parent", "cell", "type", "secondary", "group")
_HEADINGS = {
    "axon": ["axon_id", "skeleton_id", "track_id"],
    "node": ["node_id", "treenode_id"],
    "parent": ["parent_id", "parent_node_id", "parent_treenode_id"],
    "point": ["step"],
    "cell": ["cell_id", "neuron", "neuron_id"],
    "type": ["cell_type", "neuron_type"],
}
_STRAY_MARKS = ".,;:"
_LEAP = 3  # times an axon's usual step
Labels = tuple[str | None, bool | None, str | None]  # type, secondary, group

_log = logging.getLogger(__name__)


def read_traced_table(
    path: Path, axes: list[str], scaled: bool, chosen: Mapping[str, str]
) -> Iterator[tuple[str, Floats, Ints, Labels]]:
    """Each axon's name, its points on these two axes, each point's parent, and what the table says of it."""
    units = ("", "mm", "nm", "px", "pixel", "pixels") if scaled else ("",)
    aliases = dict(_HEADINGS)
    for name in axes:
        aliases[name] = [*(f"{name[0]}_{unit}" for unit in units), f"position_{name[0]}"]
    table = read_table(path, ["axon", *axes], ["point", "node", "parent", *_LABELS], aliases, chosen)
    table = _without_untracked(_without_summaries(table))
    if not len(table):
        raise InputError(f"{path} holds no axons, only headings. Add a row for each traced point.")
    points = np.column_stack([table.numbers(name) for name in axes])
    axons = _rows_of_axons(table)
    order = PointOrder(table, points, list(axons.values()))
    paths = []
    for (cell, axon, cell_type, secondary, group), own in axons.items():
        name = f"axon {axon} of cell {cell}" if cell else f"axon {axon}"
        secondary = secondary or {"primary": "no", "secondary": "yes"}.get(axon.lower(), "")
        for rows, parent in order.trees(own, name):
            paths.append(rows)
            yield name, points[rows], parent, (cell_type or None, sheet.truth(secondary), group or None)
    if not order.has_nodes:
        _mention_leaps(table, points, paths)


def _rows_of_axons(table: Table) -> dict[tuple[str, ...], list[int]]:
    """The rows that share all their labels, in the order of their first points."""
    labels, axons = _labels(table), defaultdict(list)
    order = table.numbers("point") if "point" in table else np.arange(len(table))
    for row in np.argsort(order, kind="stable").tolist():
        axons[tuple(labels[column][row] for column in _LABELS)].append(row)
    for (row,) in (rows for rows in axons.values() if len(rows) == 1 and 0 < rows[0] < len(table) - 1):
        is_amid_one_axon = all(texts[row - 1] == texts[row + 1] for texts in labels.values())
        differing = [column for column, texts in labels.items() if texts[row] != texts[row - 1]]
        if is_amid_one_axon and "axon" not in differing:
            raise InputError(
                f"{table.place(row, differing[0])}: {excerpt(labels[differing[0]][row])} differs from the "
                f"rows around it, and would part axon {labels['axon'][row]} in two. Mend it."
            )
    return axons


def _without_untracked(table: Table) -> Table:
    """TrackMate lists the spots that lie in no track too."""
    if column_key(table.heading("axon")) != "trackid" or not time_columns(table):
        return table
    tracked = [not sheet.is_missing(text) for text in table.texts("axon")]
    if not all(tracked):
        _log.warning(f"{table.path}: spots that lie in no track are left out: {tracked.count(False)}.")
    return table.only(tracked)


def _without_summaries(table: Table) -> Table:
    """Leave out each row such as Total. Rows that run on under such a name are an axon that is so called."""
    axons, summaries = table.texts("axon"), {}
    for column in (column for column in (*_LABELS, "point", ROW_LABELS) if column in table):
        texts = table.texts(column)
        words = set(filter(is_summary, set(texts)))
        for row in (row for row, text in enumerate(texts) if text in words):
            runs_on = texts[row] * 3 in "".join(texts[max(row - 2, 0) : row + 3])
            is_merged = texts[row + 1 : row + 2] == [""]
            if not (runs_on or is_merged if column == "axon" else axons[row]):
                summaries[row] = f"{table.place(row, column)}: {excerpt(texts[row])}"
    if summaries:
        more = f", as are {len(summaries) - 1} more such rows" if len(summaries) > 1 else ""
        _log.warning(f"{summaries[min(summaries)]} sums up other rows, and is left out{more}.")
    return table.only(row not in summaries for row in range(len(table)))


def _labels(table: Table) -> dict[str, list[str]]:
    """Every row's labels, also where the table gives them once, or spells them in several ways."""
    labels = {column: _spelled_alike(table, column) for column in _LABELS}
    merged = [column for column in _LABELS if column != "secondary" and _is_merged(labels[column])]
    for column in merged:
        texts, types = labels[column], labels["type"]
        for row in range(1, len(table)):
            if column != "group" or types[row] == types[row - 1]:  # a group ends with its type
                texts[row] = texts[row] or texts[row - 1]
    if merged:
        _log.warning(f"{table.path}: an empty {' or '.join(merged)} is taken to be the same as above it.")
    if "" in labels["axon"]:
        place = table.place(labels["axon"].index(""), "axon")
        raise InputError(f"{place}: the cell is empty. Name the axon in every row, or only in its first.")

    keys: list[tuple[str, ...]] = [(axon,) for axon in labels["axon"]]
    for column in ("cell", "type", "secondary", "group"):
        labels[column] = _completed(table, column, labels[column], keys)
        keys = [(*key, text) for key, text in zip(keys, labels[column], strict=True)]
    return labels


def _spelled_alike(table: Table, column: str) -> list[str]:
    """A column with each label in one spelling: the first that has no stray mark, if there is one."""
    if column not in table:
        return [""] * len(table)
    texts, first, alike = table.texts(column), dict[str, str](), {}
    for text in sorted(dict.fromkeys(texts), key=lambda text: text != text.rstrip(_STRAY_MARKS)):
        if column != "axon" and sheet.is_missing(text):
            alike[text] = ""
        elif column != "secondary":
            alike[text] = first.setdefault(name_key(text).rstrip(_STRAY_MARKS), text)
            is_stray = name_key(alike[text]) != name_key(text)
            if alike[text] != text and (is_stray or column in ("cell", "axon")):
                _log.warning(f"{table.path}: {column} {excerpt(text)} is taken to be {excerpt(alike[text])}.")
        elif sheet.truth(text) is None:
            raise InputError(f"{table.place(texts.index(text), column)}: write true or false.")
        else:
            alike[text] = str(sheet.truth(text))
    return [alike[text] for text in texts]


def _is_merged(texts: list[str]) -> bool:
    """Whether each label is followed by empty cells, which is how a spreadsheet saves merged ones."""
    return bool(texts[0]) and "" in texts and not any(map(all, pairwise(texts)))


def _completed(table: Table, column: str, texts: list[str], axons: list[tuple[str, ...]]) -> list[str]:
    """Give a label that only some rows of an axon have to its other rows."""
    given = defaultdict(set)
    for axon, text in zip(axons, texts, strict=True):
        given[axon].add(text)
    for row, (axon, text) in enumerate(zip(axons, texts, strict=True)):
        if not text and len(given[axon]) > 2:
            raise InputError(
                f"{table.place(row, column)}: the cell is empty, and other rows of axon {axon[0]} differ in "
                f"their {column}. Fill it in."
            )
    if column == "secondary":  # a branch under its axon's name may be marked, and the rest left empty
        marks = Counter(axon for axon, text in zip(axons, texts, strict=True) if text == "True")
        given |= {axon: {""} for axon, count in marks.items() if count > 1}
    return [text or max(given[axon]) for axon, text in zip(axons, texts, strict=True)]


def _mention_leaps(table: Table, points: Floats, axons: list[list[int]]) -> None:
    """Axons of two animals may share a name. They show as a leap just where an unread column changes."""
    for column in (column for column in table.columns if column not in COLUMNS):
        texts = np.array(table.texts(column), dtype=object)
        for rows in axons:
            changes = texts[rows[1:]] != texts[rows[:-1]]
            steps = np.hypot(*np.diff(points[rows], axis=0).T)
            if 0 < 2 * changes.sum() < len(changes) and steps[changes].min() > _LEAP * np.median(steps):
                _log.warning(
                    f"{table.place(rows[changes.argmax() + 1], column)}: the axon leaps where this column "
                    f"changes. If it tells axons apart, give --column cell={column}."
                )
                break
