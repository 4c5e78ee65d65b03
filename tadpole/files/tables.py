"""Read tables as people save them, and write tables that are safe to open."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tadpole.errors import InputError, did_you_mean
from tadpole.files import header, sheet
from tadpole.files.atomic import atomic_write
from tadpole.files.grids import read_grid
from tadpole.files.names import column_key, match_name, name_key
from tadpole_base.values import Bools, Floats, Ints

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Table", "match_name", "read_grid", "read_table", "write_table"]

ROW_LABELS = "without a heading"  # the name of a first column that has none, as pandas and R write it


@dataclass(frozen=True)
class Table:
    """The rows of a file, which remember their lines so that every complaint can name its place."""

    path: Path
    _positions: dict[str, int]
    _headings: list[str] = field(repr=False)
    _rows: list[sheet.Row] = field(repr=False)
    _notation: sheet.Notation = field(repr=False)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return match_name(column, self._positions) is not None

    @property
    def columns(self) -> list[str]:
        """In the file's order: columns that were asked for by that name, and others by their heading."""
        return [name for name in self._positions if name != ROW_LABELS]

    def heading(self, column: str) -> str:
        """What the file calls a column."""
        return sheet.cell_text(self._headings[self._position(column)])

    def place(self, row: int, column: str) -> str:
        """Where a cell is, as in "cells.csv, line 7, column x_um". Rows count from 0."""
        return f"{self.path}, line {self.line(row)}, column {column}"

    def line(self, row: int) -> int:
        return self._rows[row][0]

    def texts(self, column: str) -> list[str]:
        """A column as text, without the spaces around it."""
        return [sheet.cell_text(cell) for cell in self._cells(column)]

    def numbers(self, column: str, allow_empty: bool = False) -> Floats:
        """A column of finite numbers. With `allow_empty`, an empty cell or NA becomes NaN."""
        return self._notation.numbers(self._cells(column), lambda row: self.place(row, column), allow_empty)

    def integers(self, column: str) -> Ints:
        """A column of whole numbers, which may be written as 3.0."""
        values = self.numbers(column)
        if (wrong := ~_is_whole(values)).any():
            with suppress(ValueError, OverflowError):  # more digits than a float holds
                return np.array([int(cell) for cell in self._cells(column)], dtype=np.int64)
            row = int(wrong.argmax())
            raise InputError(
                f"{self.place(row, column)}: {values[row]} is not a whole number, or is too large. "
                "Write one such as 12."
            )
        return values.astype(np.int64)

    def where(self, column: str, value: str) -> Table:
        """The rows that have this value in the column, but for case and spaces."""
        texts = self.texts(column)
        same = {text for text in set(texts) if name_key(text) == name_key(value)}
        return self.only(text in same for text in texts)

    def only(self, kept: Iterable[bool]) -> Table:
        """The rows for which `kept` is true."""
        return replace(self, _rows=list(compress(self._rows, kept)))

    def _position(self, column: str) -> int:
        if (name := match_name(column, self._positions)) is None:
            raise InputError(f"{self.path} has no column {column}. {did_you_mean(column, self.columns)}")
        return self._positions[name]

    def _cells(self, column: str) -> list[str]:
        position = self._position(column)
        return [cells[position] for _, cells in self._rows]


def read_table(
    path: str | Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    chosen: Mapping[str, str] | None = None,
) -> Table:
    """Read delimited text with a header, which may have no rows. `aliases` gives a column's other headings.

    Headings match in any order, case and punctuation. Whatever stands above the header is skipped, as are
    empty rows, a row of units, and remarks that start with #. `chosen` holds the headings that the user gave
    for columns, which overrule all others; an empty one says that the table has no such column.
    """
    wanted = {name: [name, *(aliases or {}).get(name, ())] for name in (*required, *optional)}
    chosen = {name: each for name, each in (chosen or {}).items() if name in wanted}
    sought = wanted | {name: [heading] for name, heading in chosen.items() if heading}
    text, delimiters = sheet.read_delimited(path)
    text = header.uncommented(text, delimiters, sought)
    delimiter, (header_line, headings) = header.find_header(text, delimiters, sought, path)
    rows = sheet.split_rows(text, delimiter, path)
    body = [row for row in rows if row[0] > header_line and not sheet.is_comment(row[1])]
    units, further_headings = header.units_below(body)
    body = body[further_headings:]

    place = f"{path}, line {header_line}"
    given = header.choose_columns(headings, chosen, place)
    overruled = set(map(column_key, chosen))
    others = ["" if i in given.values() or column_key(h) in overruled else h for i, h in enumerate(headings)]
    unchosen = {name: spellings for name, spellings in wanted.items() if name not in chosen}
    missing = [name for name in required if name not in given]
    positions = header.name_columns(header.with_units(others, units, unchosen), unchosen, missing, place)
    positions |= given
    header.check_units(positions, units, wanted, place)

    widths = {sheet.filled_width(cells) for _, cells in body}
    if widths == {len(headings) + 1} and delimiter != "," and sheet.has_row_names(text, body):
        headings, positions = ["", *headings], {name: index + 1 for name, index in positions.items()}
    sheet.check_widths(body, sheet.filled_width(headings), delimiter, path)
    if header.is_unnamed(headings[0]) and any(cells[0].strip() for _, cells in body):
        positions[ROW_LABELS] = 0
    return Table(Path(path), positions, headings, body, sheet.Notation(body, delimiter))


def write_table(path: str | Path, frame: pd.DataFrame) -> None:
    """Write a frame as CSV, without its index. Text such as =1+1 gets an apostrophe, which we read past."""
    columns = [_written(column) for _, column in frame.items()]
    with atomic_write(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        # A single column shows no comma, so a tab or semicolon in its text would pass for the delimiter.
        quoting: Any = csv.QUOTE_NONNUMERIC if len(columns) == 1 else csv.QUOTE_MINIMAL
        writer = csv.writer(file, lineterminator="\n", quoting=quoting)
        writer.writerow(sheet.guard(str(name)) for name in frame.columns)
        writer.writerows(zip(*columns, strict=True))


def _written(column: pd.Series) -> list[Any]:
    values = column.astype(object).where(column.notna(), "").tolist()
    if column.dtype.kind in "biuf":
        return values
    return [sheet.guard(value) if isinstance(value, str) else value for value in values]


def _is_whole(values: Floats) -> Bools:
    return (values == np.rint(values)) & (np.abs(values) < 2**53)
