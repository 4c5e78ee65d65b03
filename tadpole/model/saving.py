"""A model that a fit or a search has found, as a short file."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from tadpole.files.atomic import atomic_write
from tadpole.model.keys import overlay
from tadpole.model.load import BLANK, DEFAULT, as_settings, load_model
from tadpole.model.map_files import with_maps_beside
from tadpole.model.model import Model


def save_model(model: Model, path: Path, remarks: Iterable[str]) -> None:
    """Write what differs from the tadpole, or else the whole model, below some lines of comment.

    The file needs no other, but for each large map, which is written beside it.
    """
    comment = "".join(f"# {''.join(filter(str.isprintable, line))}\n" for line in remarks)
    settings = with_maps_beside(_file_settings(model), model, path)
    with atomic_write(path) as temporary:
        temporary.write_text(comment + tomlkit.dumps(settings), encoding="utf-8")


def _file_settings(model: Model) -> dict[str, Any]:
    settings, base = as_settings(model), as_settings(load_model(DEFAULT))
    changes = _difference(base, settings)
    overlay(base, changes)
    if json.dumps(base) == json.dumps(settings):  # as text, since the order of the cell types matters too
        return {"extends": DEFAULT} | changes
    return {"extends": BLANK} | settings


def _difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    changes = {key: value for key, value in new.items() if old.get(key) != value}
    for key, value in changes.items():
        if isinstance(table := old.get(key), dict) and isinstance(value, dict):
            changes[key] = _difference(table, value) if table.get("kind") == value.get("kind") else value
    return changes
