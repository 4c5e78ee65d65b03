"""Read TrackMate's XML: a saved session, or the short form that "Export tracks to XML file" writes."""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from tadpole.errors import InputError
from tadpole.files.text import excerpt, read_text
from tadpole.fitting.point_order import mention_splits
from tadpole.fitting.tracing import Tracing, chain
from tadpole.fitting.units import hours_per_unit, um_per_unit
from tadpole_base.values import Floats

_log = logging.getLogger(__name__)


def is_xml(path: Path) -> bool:
    return bool(re.match(r"\s*<(\?xml|TrackMate|Tracks)\b", read_text(path)))


def read_trackmate(path: Path, axes: list[int], scaled: bool) -> Iterator[Tracing]:
    """Each track on two of its axes, whose unit must be known unless it is `scaled` by the user."""
    root = _parse(path)
    if root.tag == "Tracks":
        length_unit, time_unit = root.get("spaceUnits", ""), root.get("timeUnits", "")
        tracks = _exported(root, path)
    elif root.tag == "TrackMate" and (model := root.find("Model")) is not None:
        length_unit, time_unit = model.get("spatialunits", ""), model.get("timeunits", "")
        tracks = _saved(model, path)
    else:
        raise InputError(f"{path} is XML, but holds no model of TrackMate's. Save the tracks from TrackMate.")
    if not tracks:
        raise InputError(f"{path} holds no tracks. Link the spots in TrackMate, and save it again.")
    um, hours = 1.0 if scaled else um_per_unit(length_unit, path), hours_per_unit(time_unit)
    split = [name for name, spots in tracks.items() if len(set(spots[:, 3])) < len(spots)]
    mention_splits(path, split)
    for name, spots in tracks.items():
        if name not in split:
            spots = spots[np.argsort(spots[:, 3])]
            time, unit = (spots[:, 4] * hours, "h") if hours else (spots[:, 3], "frame")
            track = Tracing(str(path), f"track {name}", spots[:, axes], chain(len(spots)))
            yield replace(track, time=time, time_unit=unit, y_down=True, um_per_unit=um)


def _parse(path: Path) -> Element:
    text = read_text(path)
    if "<!DOCTYPE" in text:  # its entities could multiply without end
        raise InputError(f"{path} has a DOCTYPE, which TrackMate never writes. Save it from TrackMate again.")
    try:
        return ElementTree.fromstring(re.sub(r"\A\s*<\?xml\s[^>]*>", "", text))  # it is decoded already
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not well-formed XML: {error}. Save it from TrackMate again.") from None


def _exported(root: Element, path: Path) -> dict[str, Floats]:
    """Each track's rows of x, y, z, frame and time."""
    interval = _number(root, "frameInterval", path, default=1.0)
    tracks = {}
    for number, particle in enumerate(root.findall("particle")):
        if spots := [
            [_number(each, name, path) for name in "xyzt"] for each in particle.findall("detection")
        ]:
            tracks[str(number)] = np.array([[*spot, spot[3] * interval] for spot in spots])
    return tracks


def _saved(model: Element, path: Path) -> dict[str, Floats]:
    """The same, for the tracks that passed the user's filters."""
    spots = {spot.get("ID"): spot for spot in model.iterfind("AllSpots/SpotsInFrame/Spot")}
    every = model.findall("AllTracks/Track")
    passed = {each.get("TRACK_ID") for each in model.iterfind("FilteredTracks/TrackID")}
    kept = (
        every if model.find("FilteredTracks") is None else [t for t in every if t.get("TRACK_ID") in passed]
    )
    if len(kept) < len(every):
        _log.warning(f"{path}: tracks that TrackMate's filters hide are left out: {len(every) - len(kept)}.")
    tracks, features = {}, ("POSITION_X", "POSITION_Y", "POSITION_Z", "FRAME", "POSITION_T")
    for track in kept:
        name = track.get("TRACK_ID", "")
        ends = (
            edge.get(end) for edge in track.findall("Edge") for end in ("SPOT_SOURCE_ID", "SPOT_TARGET_ID")
        )
        own = list(dict.fromkeys(ends))
        for missing in (each for each in own if each not in spots):
            raise InputError(
                f"{path}, track {name}: it links the spot {missing}, which the file lacks. "
                "Save it from TrackMate again."
            )
        if own:
            tracks[name] = np.array([[_number(spots[each], f, path) for f in features] for each in own])
    return tracks


def _number(element: Element, name: str, path: Path, default: float | None = None) -> float:
    text = element.get(name, "" if default is None else str(default))
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    which = f"{element.tag} {element.get('ID', '')}".strip()
    raise InputError(f"{path}, {which}: {name} is {excerpt(text)}. Write a number, or save the file again.")
