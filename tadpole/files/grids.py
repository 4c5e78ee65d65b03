"""Read a rectangle of numbers, such as a measured map of a cue."""

import io
import logging
import re
from itertools import dropwhile
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole.files import sheet
from tadpole.files.grid_signs import has_coordinates_at_edge, is_even, is_long_form, look_like_labels
from tadpole.files.header import is_unnamed
from tadpole.files.names import column_key, is_summary
from tadpole.files.sheet import Row
from tadpole.files.text import excerpt, read_bytes
from tadpole_base.values import Floats

_AXIS = re.compile(r"(?:pos|position|coord)?([xy])(?:pos|position|coord|coordinate)?(?:[unmc]m|px|pixels?)?")
_ROW_HEADING = re.compile(r"rows?(names?)?|index|id")
_PROFILE_HEADING = re.compile(r"distance.*|position.*")
_PIXEL_LABELS = re.compile(r"(X\d+ +)+(Y\d+ *)+", re.IGNORECASE)
_LONG_FORM = "If they are, save them as text under the headings x, y, value."

_log = logging.getLogger(__name__)


def read_grid(path: str | Path) -> Floats:
    """Finite numbers from a NumPy .npy file or delimited text, laid out as a picture.

    Rows keep the file's order, unless it gives coordinates: then the largest y is first, and x rises along
    each row. Coordinates label the rows and columns, or stand in a table of x, y and a value.
    """
    data = read_bytes(path)
    is_npy = data.startswith(b"\x93NUMPY") or Path(path).suffix.lower() in (".npy", ".npz")
    return _from_npy(data, path) if is_npy else _from_text(path)


def read_stack(path: str | Path) -> Floats | None:
    """The numbers of a NumPy file with three dimensions. Any other file is left to `read_grid`."""
    try:
        array = np.lib.format.read_array(io.BytesIO(read_bytes(path)), allow_pickle=False)
    except Exception:
        return None
    if array.ndim != 3 or array.dtype.kind not in "biuf":
        return None
    for index in np.argwhere(~np.isfinite(array))[:1]:
        raise InputError(f"{path}, element {index.tolist()}: {array[*index]} is not a number. Fill it in.")
    return array.astype(float)


def _from_npy(data: bytes, path: str | Path) -> Floats:
    remedy = "Save a two-dimensional array of real numbers with numpy.save."
    try:
        array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header fails in many ways
        raise InputError(f"{path} is damaged, or is not a .npy file of numbers. {remedy}") from error
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biuf":
        raise InputError(f"{path} holds {array.dtype.name} values in the shape {array.shape}. {remedy}")
    if not np.isfinite(array).all():
        row, column = np.argwhere(~np.isfinite(array))[0]
        raise InputError(
            f"{path}, element [{row}, {column}]: {array[row, column]} is not a number. Fill it in."
        )
    values = np.array(array, dtype=float, order="C")
    _check_not_long(values, path)
    if edge := has_coordinates_at_edge(values):
        _log.warning(f"{path}: the first {edge} may hold coordinates, but all is read as values. Check it.")
    return values


def _from_text(path: str | Path) -> Floats:
    text, delimiters = sheet.read_delimited(path)
    lines = (line.strip() for line in reversed(text.split("\n")))
    last = next((line for line in lines if line.strip(delimiters) and not line.startswith("#")), "")
    # A title may hold any mark, so the last row is asked first.
    delimiter = next((mark for part in (last, text) for mark in delimiters if mark in part), delimiters[0])
    rows = [row for row in sheet.split_rows(text, delimiter, path) if not sheet.is_comment(row[1])]
    margin = min((next(i for i, cell in enumerate(cells) if cell.strip()) for _, cells in rows), default=0)
    header, body = _header_and_body([(line, cells[margin:]) for line, cells in rows], text, path)
    width = max(sheet.filled_width(cells) for _, cells in (body[0], header or body[0]))
    sheet.check_widths(body, width, delimiter, path)
    grid = _Cells(path, body, sheet.Notation(body, delimiter), margin)
    headings = [sheet.cell_text(cell) for cell in header[1][:width]] if header else []
    if header and {"x", "y"} <= set(map(_axis, headings)):
        return _from_long_form(grid, headings)
    if header and (any(map(_axis, headings[1:])) or _PROFILE_HEADING.fullmatch(column_key(headings[0]))):
        raise InputError(
            f"{path}, line {header[0]}: these headings are those of a table, not of a grid. "
            "Give a table of x, y and one value, or a grid of values alone."
        )
    if header and _is_corner(headings[0], header[1][1:width]):
        return _from_labelled(grid, header)

    first_quoted = sheet.has_row_names(text, body) and text.split("\n")[body[0][0] - 1].count('"') == 2
    has_names = width > 1 and (first_quoted or all(_is_word(cells[0]) for _, cells in body))
    if has_names:
        return _from_labelled(grid, (body[0][0], [""] * width))
    values = grid.numbers(range(width))
    _check_not_long(values, path)
    if edge := has_coordinates_at_edge(values, headed=bool(header)):
        raise InputError(
            f"{path}, line {body[0][0]}: the first {edge} may hold coordinates or values. If coordinates, "
            "label both rows and columns, and write y in the top left cell. If values, save the grid as .npy."
        )
    return values


class _Cells:
    """The rows below a grid's headings."""

    def __init__(self, path: str | Path, rows: list[Row], notation: sheet.Notation, margin: int) -> None:
        self.path, self.rows, self.notation, self._margin = path, rows, notation, margin

    def numbers(self, columns: range | list[int]) -> Floats:
        def place(index: int) -> str:
            row, column = divmod(index, len(columns))
            return f"{self.path}, line {self.rows[row][0]}, column {self._margin + columns[column] + 1}"

        cells = [cells[column] for _, cells in self.rows for column in columns]
        return self.notation.numbers(cells, place).reshape(len(self.rows), len(columns))


def _header_and_body(rows: list[Row], text: str, path: str | Path) -> tuple[Row | None, list[Row]]:
    """The row that names every column, if there is one, and the rows of values. Titles are left out."""
    body = list(dropwhile(lambda row: _is_heading(row[1]), rows))
    if not body:
        raise InputError(f"{path} holds no grid. It needs rows of numbers, with commas between them.")
    above = rows[: len(rows) - len(body)]
    if len(body) > 1:
        (line, first), (_, second) = body[:2]
        width = sheet.filled_width(second)
        if width == 1 and _axis(second[0]) and len(body) > 2:  # pandas names the rows on a line of its own
            return (line, [second[0], *first[1:]]), body[2:]
        if sheet.filled_width(first) == width - 1 > 1 and sheet.has_row_names(text, body[1:]):
            return (line, ["", *first]), body[1:]
        named = _is_word(first[0]) and (sheet.is_numeral(second[0]) or _axis(first[0]))
        if (named or not first[0].strip()) and sheet.filled_width(first) == width:
            return body[0], body[1:]
        looks_apart = "." in "".join(second) or (len(first) > 4 and first != second)
        if not above and looks_apart and all(cell.strip() == str(i) for i, cell in enumerate(first)):
            raise InputError(
                f"{path}, line {line}: 0, 1, 2, … may be headings or values. "
                "Remove the line, or write its values as 0.0, 1.0, 2.0."
            )
    width = sheet.filled_width(body[0][1])
    for line, cells in above:  # a row of units may stand below these headings
        if sheet.filled_width(cells) in (width, len(body[0][1])) and {"x", "y"} <= set(map(_axis, cells)):
            return (line, cells), body
    for line, cells in above[-1:]:
        filled = cells[: sheet.filled_width(cells)]
        if len(filled) == width > 1:
            return (line, cells), body
        numbered = all(re.fullmatch(r"[^\W\d]+\.?\d+", cell) for cell in filled)  # R's V1, V2
        if len(filled) == width - 1 > 1 and (numbered or sheet.has_row_names(text, body)):
            return (line, ["", *cells]), body
    return None, body


def _from_long_form(grid: _Cells, headings: list[str]) -> Floats:
    axes = list(map(_axis, headings))
    others = [
        index
        for index, heading in enumerate(headings)
        if not (axes[index] or is_unnamed(heading) or _ROW_HEADING.fullmatch(column_key(heading)))
    ]
    varying = [index for index in others if len({cells[index] for _, cells in grid.rows}) > 1]
    if len(columns := varying or others) != 1 or len(axes) - axes.count(None) != 2:
        raise InputError(
            f"{grid.path}: a table for a map needs x, y and one column of values, and this has "
            f"{', '.join(map(excerpt, headings[:20]))}. Keep only those three."
        )
    x, y, value = grid.numbers([axes.index("x"), axes.index("y"), *columns]).T
    (xs, column), (ys, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
    places, first = np.unique(row * len(xs) + column, return_index=True)
    for again in np.setdiff1d(np.arange(len(x)), first)[:1]:
        raise InputError(
            f"{grid.path}, line {grid.rows[again][0]}: x = {x[again]:g}, y = {y[again]:g} has a value "
            "already. Give one value for each point."
        )
    if len(places) < len(xs) * len(ys):
        j, i = divmod(int(np.setdiff1d(np.arange(len(places) + 1), places)[0]), len(xs))
        raise InputError(
            f"{grid.path} has no value at x = {xs[i]:g}, y = {ys[j]:g}. A map needs one for every x at "
            "every y: add the rows, or interpolate scattered points onto a grid."
        )
    is_of_image = headings[-3:] == ["X", "Y", "Value"] and _counts_up(xs) and _counts_up(ys)
    return _arranged(value[first].reshape(len(ys), len(xs)), xs, ys, grid.path, is_of_image)


def _from_labelled(grid: _Cells, header: Row) -> Floats:
    """A grid with labels above and on the left, as a pivot table has."""
    line, (corner, *headings) = header
    headings = headings[: sheet.filled_width(grid.rows[0][1]) - 1]
    if totals := [label for label in (*headings, *(cells[0] for _, cells in grid.rows)) if is_summary(label)]:
        _log.warning(f"{grid.path}: rows and columns that sum up others are left out: {', '.join(totals)}.")
    columns = [index for index, heading in enumerate(headings, 1) if not is_summary(heading)]
    grid.rows = [row for row in grid.rows if not is_summary(row[1][0])]
    if not (values := grid.numbers(columns)).size:
        raise InputError(f"{grid.path} holds labels but no values. Add rows of numbers.")
    rows_are = _axis(re.split(r"[\\/]", corner)[0])  # as in y\x

    def numbers(labels: list[str], lines: list[int]) -> Floats | None:
        labels = [re.sub(r"(?i)^[xy][ =_]*|\s*[µμu]m$", "", label.strip()) for label in labels]
        if not all(map(sheet.is_numeral, labels)):
            return None
        return grid.notation.numbers(labels, lambda index: f"{grid.path}, line {lines[index]}")

    across = numbers([headings[index - 1] for index in columns], [line] * len(columns))
    down = numbers([cells[0] for _, cells in grid.rows], [line for line, _ in grid.rows])
    if is_unnamed(corner) or _ROW_HEADING.fullmatch(column_key(corner)):  # an array, as pandas or R write it
        if across is not None and _counts_up(across) and across[0] in (0, 1):
            down = None if across[0] == 0 or _counts_up(down) else down  # a filter leaves gaps in an index
            across = None
        elif across is None and _counts_up(down):
            down = None
    if not (rows_are or across is None or down is None or look_like_labels(values, across, down)):
        raise InputError(
            f"{grid.path}, line {line}: the top left cell is no number, but its row and column look like "
            "values. Write its value, or write y there if they are coordinates."
        )
    if across is None:
        _check_not_long(values, grid.path)
    if rows_are == "x":
        return _arranged(values.T, down, across, grid.path)
    labels = " ".join([*headings, *(cells[0] for _, cells in grid.rows)])
    is_of_image = is_unnamed(corner) and bool(_PIXEL_LABELS.fullmatch(labels)) and _counts_up(down)
    return _arranged(values, across, down, grid.path, is_of_image)


def _arranged(
    values: Floats, x: Floats | None, y: Floats | None, path: str | Path, is_of_image: bool = False
) -> Floats:
    """The values as a picture, by whichever coordinates the columns and rows have. An image's y runs down."""
    spans = []
    for name, axis, way, labels in (("x", 1, 1, x), ("y", 0, 1 if is_of_image else -1, y)):
        if labels is not None:
            if not is_even(np.sort(labels)):
                listed = excerpt(", ".join(f"{each:g}" for each in labels))
                raise InputError(
                    f"{path}: the labels of {name}, {listed}, are not evenly spaced. Give values at equal "
                    "steps, or fill in the top left cell if these are no labels."
                )
            values = values.take(np.argsort(way * labels), axis)
            spans.append(f"{name} from {labels.min():g} to {labels.max():g}")
    if is_of_image:
        _log.warning(
            f"{path} is read as ImageJ's table of an image's pixels, whose Y runs downwards. "
            "If y runs upwards, write y_um in place of the heading Y, or in the empty top left cell."
        )
    elif spans:
        _log.warning(
            f"{path} is read as a map of {' and '.join(spans)}, with y upwards. "
            "The cue's x_um and y_um place it in the tissue, so check that they agree."
        )
    return values


def _check_not_long(values: Floats, path: str | Path) -> None:
    if is_long_form(values):
        raise InputError(
            f"{path}: the rows look like points with their coordinates, and not like a grid. {_LONG_FORM}"
        )
    rows, columns = values.shape
    if columns in (2, 3) and rows >= 3 * columns:
        _log.warning(
            f"{path} is read as a grid {columns} wide and {rows} high, though its rows may be points with "
            f"their coordinates. {_LONG_FORM}"
        )


def _axis(heading: str) -> str | None:
    """x or y, for a heading such as "X (µm)"."""
    return found[1] if (found := _AXIS.fullmatch(column_key(heading))) else None


def _is_corner(cell: str, beside: list[str]) -> bool:
    """Whether the first heading stands above labels, and not above values."""
    named = _axis(cell) or column_key(cell) == "rowlabels" or _ROW_HEADING.fullmatch(column_key(cell))
    return bool(is_unnamed(cell) or named or any(map(sheet.is_numeral, beside)))


def _counts_up(labels: Floats | None) -> bool:
    return labels is not None and bool((np.diff(labels) == 1).all() and labels[0] % 1 == 0)


def _is_word(cell: str) -> bool:
    return not sheet.is_numeral(cell) and not sheet.is_missing(cell)


def _is_heading(cells: list[str]) -> bool:
    return not any(map(sheet.is_numeral, cells)) and not all(map(sheet.is_missing, cells))
