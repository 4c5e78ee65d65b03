"""Read axons from a table with a row for each traced point, as people keep them in a spreadsheet."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole.files import sheet
from tadpole.files.names import column_key, is_summary, name_key
from tadpole.files.tables import ROW_LABELS, Table, read_table
from tadpole.files.text import excerpt
from tadpole.fitting.point_order import PointOrder, clock_of, mention_splits, time_columns
from tadpole.fitting.tracing import Tracing
from tadpole.fitting.units import Headings, read_headings, um_per_unit
from tadpole_base.values import Floats

_LABELS = ("cell", "axon", "type", "secondary", "group")
COLUMNS = ("axon", "x_um", "y_um", "z_um", "point", "node", "parent", "cell", "type", "secondary", "group")
_HEADINGS = {
    "axon": ["axon_id", "skeleton_id", "track_id", "tid"],
    "node": ["node_id", "treenode_id"],
    "parent": ["parent_id", "parent_node_id", "parent_treenode_id"],
    "point": ["step"],
    "cell": ["cell_id", "neuron", "neuron_id"],
    "type": ["cell_type", "neuron_type"],
}
_STRAY_MARKS = ".,;:"
_LEAP = 3  # times an axon's usual step

_log = logging.getLogger(__name__)


def read_traced_table(
    path: Path, axes: list[str], scaled: bool, chosen: Mapping[str, str]
) -> Iterator[Tracing]:
    """Each axon, with its points on these two axes, and with what the table says of it."""
    headings = read_headings(path)
    aliases, um = _spellings(path, axes, scaled, headings)
    table = read_table(path, ["axon", *axes], ["point", "node", "parent", *_LABELS], aliases, chosen)
    table = _without_untracked(_without_summaries(table))
    if headings.are_a_trackers:
        table = _without_splits(table)
    if not len(table):
        raise InputError(f"{path} holds no axons, only headings. Add a row for each traced point.")
    points = np.column_stack([table.numbers(name) for name in axes])
    axons = _rows_of_axons(table)
    order = PointOrder(table, points, list(axons.values()))
    paths, tracings = [], []
    for (cell, axon, cell_type, secondary, group), own in axons.items():
        name = f"axon {axon} of cell {cell}" if cell else f"axon {axon}"
        secondary = secondary or {"primary": "no", "secondary": "yes"}.get(axon.lower(), "")
        for rows, parent in order.trees(own, name):
            paths.append(rows)
            labels = cell_type or None, sheet.truth(secondary), group or None
            tracings.append(Tracing(str(path), name, points[rows], parent, *labels, um_per_unit=um))
    times, unit = None, "frame"
    if not order.has_nodes:
        _mention_leaps(table, points, paths)
        times, unit = clock_of(table, headings, paths)
    y_down = headings.are_a_trackers and "y_um" not in chosen
    for rows, tracing in zip(paths, tracings, strict=True):
        yield replace(tracing, time=None if times is None else times[rows], time_unit=unit, y_down=y_down)


def _spellings(
    path: Path, axes: list[str], scaled: bool, headings: Headings
) -> tuple[dict[str, list[str]], float]:
    """The headings that each column may have, and the µm in the unit that a tracker states."""
    units = ["", "mm", "nm", "px", "pixel", "pixels"] if scaled else [""]
    aliases, um = dict(_HEADINGS), 1.0
    if headings.are_a_trackers:
        units.append(headings.units.get(headings.of_axis("x") or "", ""))
        aliases["cell"] = [*aliases["cell"], "cid"]
        um = 1.0 if scaled else um_per_unit(units[-1], path)
    for name in axes:
        aliases[name] = [*(f"{name[0]}_{unit}" for unit in units), f"position_{name[0]}"]
    return aliases, um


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


def _without_splits(table: Table) -> Table:
    """A track that splits has two spots in one frame, and the table does not say which follows which."""
    if not (times := time_columns(table)):
        return table
    tracks = list(zip(table.texts("axon"), table.texts("cell" if "cell" in table else "axon"), strict=True))
    spots = Counter(zip(tracks, zip(*map(table.numbers, times), strict=True), strict=True))
    split = dict.fromkeys(track for (track, _), count in spots.items() if count > 1)
    mention_splits(table.path, [name for name, _ in split])
    return table.only(track not in split for track in tracks)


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
