"""The tracks of an animal's cones, as one table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tadpole.anatomy.cells import coordinates
from tadpole.anatomy.sprouts import DENDRITE
from tadpole.errors import InputError
from tadpole.growth.neurites import Neurites
from tadpole.growth.tracks import Tracks
from tadpole.model.model import Model

_NAME = ["cell", "lineage"]


def tracks_table(
    model: Model, neurites: Neurites, sightings: Sequence[tuple[float, Tracks | None]]
) -> pd.DataFrame:
    """Each remaining point is a place where its cone stood. Sightings, with their start, add others."""
    if neurites.time_h is None:
        why = model.why_no_clock if not model.has_clock else "it was saved without them. Grow it again"
        raise InputError(f"This animal's points have no times: {why}.")
    owner = np.repeat(np.arange(len(neurites)), neurites.counts)
    remaining = _frame(neurites, owner, neurites.time_h, np.arange(len(owner)) - neurites.first[owner])
    parts = [remaining]
    for start_h, seen in sightings:
        if seen and seen.tick_h:
            part = _frame(seen, np.arange(len(seen)), start_h + seen.tick * seen.tick_h, seen.count)
            if start_h:  # a stump that grows again counts its points from its end
                before = remaining[remaining["time_h"] <= start_h].groupby(_NAME)["count"].max()
                part["count"] += before.reindex(
                    pd.MultiIndex.from_frame(part[_NAME]), fill_value=0
                ).to_numpy()
            parts.append(part)

    table = pd.concat(parts).drop_duplicates([*_NAME, "time_h", "count"])
    table["neurite"] = table.groupby(_NAME, sort=False).ngroup()
    table["length_um"] = table["count"] * model.tissue.step_um
    table["survives"] = table["neurite"] < len(neurites)
    columns = [
        "cell",
        "neurite",
        "time_h",
        *coordinates(neurites.points_um),
        "length_um",
        "dendrite",
        "survives",
    ]
    return table.sort_values(["neurite", "time_h", "count"], ignore_index=True)[columns]


def _frame(
    source: Neurites | Tracks, rows: np.ndarray, time_h: np.ndarray, count: np.ndarray
) -> pd.DataFrame:
    named = {
        "cell": source.cell[rows],
        "lineage": source.lineage[rows],
        "dendrite": source.stem[rows] >= DENDRITE,
    }
    return pd.DataFrame(named | {"time_h": time_h, "count": count} | coordinates(source.points_um))
