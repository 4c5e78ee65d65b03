"""Read traced axons, and bring them into the coordinates of the tissue."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from tadpole.errors import InputError, checked
from tadpole.files.drawing import FARTHEST
from tadpole.files.header import check_choices
from tadpole.files.text import excerpt
from tadpole.fitting.asc import is_asc, read_asc
from tadpole.fitting.mtrackj import is_mtrackj, read_mtrackj
from tadpole.fitting.swc import is_swc, read_swc
from tadpole.fitting.traced_table import COLUMNS, read_traced_table
from tadpole.fitting.tracing import Tracing, chain
from tadpole.fitting.trackmate import is_xml, read_trackmate

_AXES = "xyz"
_log = logging.getLogger(__name__)


@checked
def read_tracings(
    files: str | Path | Iterable[str | Path],
    *,
    axes: str | None = None,
    scale: float | Sequence[float] | None = None,
    origin: Sequence[float] | None = None,
    columns: Mapping[str, str] | None = None,
    frame_min: float | None = None,
) -> list[Tracing]:
    """The axons in tables of axon,x_um,y_um, in SWC or ASC files, or in TrackMate's or MTrackJ's files.

    `axes` names the file's axes that become the tissue's x and y, as in "-x,z"; the third is dropped.
    `origin` is where the tissue's (0, 0) lies on those two, in the file's units. `scale` is µm per unit, for
    both or for each. `columns` says which heading of a table is which column, as in {"axon": "Track"}.
    `frame_min` is the minutes between the frames of a time-lapse, in place of what its file says.

    A tracker's y runs down the image. `fit` turns such tracks over, unless `axes` or `origin` is given.
    """
    is_placed, axes = axes is not None or origin is not None, "x,y" if axes is None else axes
    if frame_min is not None and not 0 < frame_min < np.inf:
        raise InputError(f"The time between frames is {frame_min} minutes. Give a number above 0.")
    if not (chosen := re.fullmatch(r"([-+]?)([xyz]),?([-+]?)(?!\2)([xyz])", axes.lower().replace(" ", ""))):
        raise InputError(f"The axes are {excerpt(axes)}. Name two of x, y and z, as in x,y or -x,z.")
    headings = check_choices(columns, COLUMNS)
    kept = [_AXES.index(chosen[2]), _AXES.index(chosen[4])]
    um_per_unit, zero = (
        np.ravel(1.0 if scale is None else scale),
        np.ravel((0, 0) if origin is None else origin),
    )
    if len(um_per_unit) not in (1, 2) or not ((um_per_unit > 0) & (um_per_unit < FARTHEST)).all():
        raise InputError(
            f"The scale is {scale}. Give the µm in one unit of the file: a positive number, or two."
        )
    if len(zero) != 2 or not (np.abs(zero) < FARTHEST).all():
        raise InputError(f"The origin is {origin}. Give two numbers, in the units of the file.")
    factors = um_per_unit * [-1 if sign == "-" else 1 for sign in (chosen[1], chosen[3])]

    tracings = []
    for path in _paths(files):
        own = list(_read_file(path, kept, scale is not None, headings))
        if origin is not None and chosen[0] == "x,y" and any(tracing.y_down for tracing in own):
            _log.warning(f"{path}: y runs down the image, and is taken as it is. --axes=x,-y turns it over.")
        for tracing in _with_clock(own, frame_min) if frame_min else own:
            _check_points(tracing)
            points_um = (tracing.points_um - zero) * factors * (tracing.um_per_unit if scale is None else 1)
            y_down = tracing.y_down and not is_placed
            tracings.append(replace(tracing, points_um=points_um, y_down=y_down, um_per_unit=1.0))
    return tracings


def as_tracings(axons: str | Path | Iterable[str | Path | Tracing | ArrayLike]) -> list[Tracing]:
    """Tracings from files, from arrays with a row of x, y for each point, or as they are."""
    if hasattr(axons, "columns"):  # its headings would pass for the names of files
        raise InputError("The axons are one table. Give an array of x and y for each, or save it as CSV.")
    tracings = []
    for index, axon in enumerate([axons] if isinstance(axons, str | Path) else axons):
        if isinstance(axon, str | Path):
            tracings += read_tracings(axon)
        elif isinstance(axon, Tracing):
            tracings.append(axon)
        else:
            points_um = np.array(axon, float, ndmin=2)
            tracings.append(Tracing("The arrays", f"axon {index}", points_um, chain(len(points_um))))
            _check_points(tracings[-1])
    if not tracings:
        raise InputError("There are no axons to fit. Give files, or arrays of x and y.")
    return tracings


def _check_points(tracing: Tracing) -> None:
    if tracing.points_um.shape[1:] != (2,) or not len(tracing.points_um):
        raise InputError(f"{tracing.place} has the shape {tracing.points_um.shape}. Give rows of x and y.")
    if not (np.abs(tracing.points_um) < FARTHEST).all():
        raise InputError(f"{tracing.place} has a coordinate that is NaN or huge. Mend or remove that point.")


def _paths(files: str | Path | Iterable[str | Path]) -> Iterable[Path]:
    """Each file once, however often it is named."""
    paths = []
    for path in map(Path, [files] if isinstance(files, str | Path) else files):
        if path.is_dir():
            found = [file for file in _matches(path, "*") if _is_listed(file)]
            found = found or [file for file in _matches(path, "*") if file.suffix.lower() == ".asc"]
            if not found:
                raise InputError(f"The folder {path} holds no .swc or .asc file. Name the files themselves.")
        else:  # Windows leaves *.swc for the program to expand
            found = [path] if path.exists() else _matches(path.parent, path.name) or [path]
        paths += found
    return {path.resolve(): path for path in paths}.values()


def _is_listed(file: Path) -> bool:
    """Whether a folder's file is SWC. A browser's a.swc.txt counts, unless a.swc is there too."""
    name = file.name.lower()
    return name.endswith(".swc") or (name.endswith(".swc.txt") and not file.with_suffix("").exists())


def _matches(folder: Path, pattern: str) -> list[Path]:
    return sorted(file for file in folder.glob(pattern) if not file.name.startswith("."))


def _read_file(path: Path, axes: list[int], scaled: bool, headings: Mapping[str, str]) -> Iterator[Tracing]:
    if is_xml(path):
        yield from read_trackmate(path, axes, scaled)
    elif is_mtrackj(path):
        yield from read_mtrackj(path, axes, scaled)
    elif (is_neurolucida := is_asc(path)) or is_swc(path):
        for name, points, parent in read_asc(path) if is_neurolucida else read_swc(path, scaled):
            yield Tracing(str(path), name, points[:, axes], parent)
    else:
        yield from read_traced_table(path, [f"{_AXES[axis]}_um" for axis in axes], scaled, headings)


def _with_clock(tracings: list[Tracing], frame_min: float) -> Iterator[Tracing]:
    """One file's tracings, with this time between frames in place of any that it states."""
    gaps = np.concatenate([[np.inf], *(np.diff(each.time) for each in tracings if each.time is not None)])
    for tracing in tracings:
        if tracing.time is None:
            frames = np.arange(len(tracing.parent), dtype=float)
            if (tracing.parent != chain(len(frames))).any():
                raise InputError(f"{tracing.place} branches, so it is no track. Leave out --frame-min.")
        else:
            frames = tracing.time if tracing.time_unit == "frame" else tracing.time / gaps.min()
        yield replace(tracing, time=frames * frame_min / 60, time_unit="h")
