"""The units that trackers and tables state."""

import re
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

from tadpole.errors import InputError
from tadpole.files import header, sheet
from tadpole.files.names import column_key
from tadpole.files.text import excerpt

_UM = {"um": 1.0, "": 1.0, "nm": 1e-3, "mm": 1e3, "cm": 1e4}
_HOURS = {
    "ms|msec|milliseconds?": 1 / 3.6e6,
    "s|secs?|seconds?": 1 / 3600,
    "mins?|minutes?": 1 / 60,
    "h|hrs?|hours?": 1.0,
    "d|days?": 24.0,
}
TIME_UNITS = "|".join(_HOURS)
_TRACKERS = ("trackid", "positionx"), ("tid", "pid")  # TrackMate's headings, and MTrackJ's
_ROWS_READ = 70


def um_per_unit(unit: str, path: Path) -> float:
    if (key := column_key(unit.replace("\\u00B5", "µ"))) not in _UM:  # ImageJ escapes the letter in TIFFs
        raise InputError(
            f"{path}: the positions are in {excerpt(unit)}, so the image had no known scale. "
            "Give the µm in one such unit with --scale."
        )
    return _UM[key]


def hours_per_unit(unit: str) -> float | None:
    """None for frames, and for anything else that is no known time."""
    return next((hours for names, hours in _HOURS.items() if re.fullmatch(names, column_key(unit))), None)


@dataclass(frozen=True)
class Headings:
    """A table's headings, each with the unit that stands in brackets after it or in a row below it."""

    units: dict[str, str]

    @property
    def are_a_trackers(self) -> bool:
        keys = set(map(column_key, self.units))
        return any(keys.issuperset(signs) for signs in _TRACKERS)

    def of_axis(self, axis: str) -> str | None:
        names = (each for each in self.units if column_key(re.sub(r"[(\[].*", "", each)) in _named(axis))
        return next(names, None)


def read_headings(path: Path) -> Headings:
    text, delimiters = sheet.read_delimited(path)
    signs = {"": [*_named("x"), "x_um", "axon", *(sign for signs in _TRACKERS for sign in signs)]}
    delimiter, (line, headings) = header.find_header(text, delimiters, signs, path)
    rows = islice(sheet.split_rows(text, delimiter, path), _ROWS_READ)
    below, _ = header.units_below([row for row in rows if row[0] > line and not sheet.is_comment(row[1])])
    units = {}
    for heading, unit in zip_longest(headings, below[: len(headings)], fillvalue=""):
        bracketed = re.search(r"[(\[](.*)[)\]]", heading)
        units[sheet.cell_text(heading)] = bracketed[1] if bracketed else unit.strip("()[] ")
    return Headings(units)


def _named(axis: str) -> tuple[str, str]:
    return axis, f"position{axis}"
