"""Large maps as files beside a model's, which then stays short enough to read."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from tadpole.files.atomic import atomic_write
from tadpole.model.cues import MapCue
from tadpole.model.model import Model
from tadpole.model.packed_grids import PackedGrid


def with_maps_beside(settings: dict[str, Any], model: Model, path: Path) -> dict[str, Any]:
    """The settings that are to be written to `path`, with each packed map in a file of its own.

    Such a file is named by its content, so it replaces none of the user's.
    """
    for name, cue in model.cues.items():
        if isinstance(cue, MapCue) and isinstance(grid := cue.values, PackedGrid):
            digest = hashlib.sha256(grid.packing.model_dump_json().encode()).hexdigest()[:12]
            file = path.with_name(f"map-{digest}.{'tif' if grid.is_image else 'npy'}")
            with atomic_write(file) as temporary, temporary.open("wb") as stream:
                _write_image(stream, grid) if grid.is_image else np.save(stream, grid.array)
            settings["cues"][name]["values"] = {"file": file.name}
    return settings


def _write_image(stream: Any, grid: PackedGrid) -> None:
    import tifffile

    sizes = dict(zip(("PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"), grid.pixel_um or (), strict=False))
    metadata = {"axes": "ZYX"[-grid.array.ndim :], **sizes}
    tifffile.imwrite(
        stream, grid.array, ome=True, photometric="minisblack", metadata=metadata, compression="zlib"
    )
