"""Read MTrackJ's data file (.mdf). It counts in pixels and frames, whatever the image's calibration."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole.files.text import excerpt, read_text
from tadpole.fitting.point_order import mention_splits
from tadpole.fitting.tracing import Tracing, chain

_FIRST_LINE = re.compile(r"(?im)^[ \t]*MTrackJ\s+\S+\s+Data\s+File")
_LAST_LINE = re.compile(r"(?im)^[ \t]*End\s+of\s+MTrackJ")


def is_mtrackj(path: Path) -> bool:
    return bool(_FIRST_LINE.search(read_text(path)[:1000]))


def read_mtrackj(path: Path, axes: list[int], scaled: bool) -> Iterator[Tracing]:
    """Each track on two of its axes."""
    text = read_text(path)
    if not _LAST_LINE.search(text):
        raise InputError(
            f"{path} lacks MTrackJ's last line, so it was cut short. Save it from MTrackJ again."
        )
    if not (tracks := _tracks(text, path)):
        raise InputError(f"{path} holds no tracks. Add some in MTrackJ, and save it again.")
    doubt = None
    if not scaled:
        doubt = (
            f"{path} is in pixels, which are taken to be 1 µm. If they are not, every length and speed is "
            "wrong: give --scale, or export MTrackJ's table of points, which has units."
        )
    split = [name for name, points in tracks.items() if len({point[3] for point in points}) < len(points)]
    mention_splits(path, split)
    for name, points in tracks.items():
        if name not in split:
            rows = np.array(sorted(points, key=lambda point: point[3]))
            track = Tracing(str(path), f"track {name}", rows[:, axes], chain(len(rows)))
            yield replace(track, time=rows[:, 3], y_down=True, doubt=doubt)


def _tracks(text: str, path: Path) -> dict[str, list[list[float]]]:
    """Each track's rows of x, y, z and frame. A track's number counts within its cluster."""
    tracks: dict[str, list[list[float]]] = {}
    cluster, track = "1", None
    for number, line in enumerate(text.split("\n"), 1):
        word, *cells = line.lower().split() or [""]
        if word == "cluster" and cells:
            cluster, track = cells[0], None
        elif word == "track" and cells:
            track = f"{cells[0]} of cluster {cluster}"
        elif word == "point":
            if track is None or (point := _point(cells)) is None:
                raise InputError(
                    f"{path}, line {number}: {excerpt(line.strip())} is no point of a track. It needs a line "
                    "Track above it, and its number, x, y, z, frame and channel."
                )
            tracks.setdefault(track, []).append(point)
    return tracks


def _point(cells: list[str]) -> list[float] | None:
    try:
        point = [float(cell.replace(",", ".")) for cell in cells[1:5]]
    except ValueError:
        return None
    return point if len(cells) == 6 and all(map(math.isfinite, point)) else None
