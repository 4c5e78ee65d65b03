"""How the rows of one traced axon are linked: by their parents, by a number or a time, or as they stand."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole.files.names import column_key
from tadpole.files.tables import Table
from tadpole.fitting.node_trees import ROOT, Forest, parents_within, warn_of_pieces
from tadpole.fitting.units import TIME_UNITS, Headings, hours_per_unit
from tadpole_base.values import Floats, Ints

_FRAME = re.compile(r"frame(no|number|id)?|slice(n|no)?|timepoint|(t|time)frames?")
_TIME = re.compile(rf"(?:positiont|time|t)({TIME_UNITS})?")
_log = logging.getLogger(__name__)


def time_columns(table: Table) -> list[str]:
    keys = {column: column_key(column) for column in table.columns}
    return [column for column, key in keys.items() if _FRAME.fullmatch(key) or _TIME.fullmatch(key)]


def clock_of(table: Table, headings: Headings, paths: list[list[int]]) -> tuple[Floats | None, str]:
    """Each row's time and its unit, "h" or "frame", if some column rises along every path."""
    frames = None
    for column in time_columns(table):
        with suppress(InputError):
            times, named = table.numbers(column), _TIME.fullmatch(column_key(column))
            if len(gaps := np.concatenate([np.diff(times[rows]) for rows in paths])) and (gaps > 0).all():
                if named and (hours := hours_per_unit(named[1] or headings.units.get(column, ""))):
                    return times * hours, "h"
                frames = times / gaps.min() if named else times
    return frames, "frame"


def mention_splits(path: Path, names: list[str]) -> None:
    if names:
        _log.warning(
            f"{path}: tracks that split or merge are left out: {len(names)}, the first being {names[0]}. "
            "To use them, cut them apart in the tracker."
        )


class PointOrder:
    """Of a table whose `axons` have these rows."""

    def __init__(self, table: Table, points: Floats, axons: list[list[int]]) -> None:
        self._table, self._points = table, points
        self._nodes = _nodes_and_parents(table, axons)
        self.has_nodes = self._nodes is not None
        self._order = np.arange(len(table), dtype=float)
        if "point" in table:
            self._order = table.numbers("point")
        elif not self.has_nodes and (times := _times(table, axons)) is not None:
            self._order = times

    def trees(self, rows: list[int], name: str) -> Iterator[tuple[list[int], Ints]]:
        """An axon's rows with parents first, and the parent of each. One with breaks comes in pieces."""
        if self._nodes is None:
            yield self._in_order(rows, name), np.arange(len(rows)) - 1
            return
        ids, parent_ids = ([column[row] for row in rows] for column in self._nodes)
        trees = Forest(ids, parent_ids, list(map(self._table.line, rows)), self._table.path).trees
        warn_of_pieces(f"{self._table.path}, {name}", len(trees) - 1, "no link to the first")
        for tree in trees:
            yield [rows[index] for index in tree], parents_within(tree)

    def _in_order(self, rows: list[int], name: str) -> list[int]:
        rows = sorted(rows, key=self._order.__getitem__)
        for before, row in pairwise(rows):
            if self._order[before] == self._order[row] and (self._points[before] != self._points[row]).any():
                raise InputError(
                    f"{self._table.place(row, 'point')}: {name} has this point already. If two axons share "
                    "the name, give the column that tells them apart with --column cell=HEADING."
                )
        return rows


def _nodes_and_parents(table: Table, axons: list[list[int]]) -> tuple[list[int], list[int]] | None:
    """Our own tables have a column `parent` too, which is of whole branches."""
    if "parent" not in table:
        return None
    parents = table.texts("parent")
    column = next((name for name in ("node", "point", "id") if name in table), None)
    if column is None or all(len({parents[row] for row in rows}) == 1 for rows in axons):
        _log.warning(
            f"{table.path}: {table.heading('parent')} is not read, so each axon is one path. "
            "If it names each point's parent, give the column of the points' ids with --column node=HEADING."
        )
        return None
    parent_ids = np.nan_to_num(table.numbers("parent", allow_empty=True), nan=ROOT)
    return table.integers(column).tolist(), parent_ids.astype(int).tolist()


def _times(table: Table, axons: list[list[int]]) -> Floats | None:
    """The frame or time of each point, as trackers give it, if that puts each axon's points in one order."""
    for column in time_columns(table):
        with suppress(InputError):
            times = table.numbers(column)
            if all((np.diff(times[rows]) >= 0).all() for rows in axons):
                continue
            if all(len(set(times[rows])) == len(rows) for rows in axons):
                _log.warning(f"{table.path}: each axon's points are put in the order of {column}.")
                return times
            _log.warning(
                f"{table.path}: the rows are taken as they stand, though they are not in the order of "
                f"{column}, since an axon has two points at one time. Split any track that branches."
            )
            return None
    return None
