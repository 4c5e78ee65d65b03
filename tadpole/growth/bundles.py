"""Bundles as numbers: how many there are across the cord, and how many axons each holds.

Axons that are merely close at one place are no bundle: in a crowded tract all are. Two run together if they
stay close all along a stretch of x, and a bundle is a group that such pairs link.
"""

from collections.abc import Sequence

import numpy as np
from scipy.cluster.hierarchy import fclusterdata

from tadpole.errors import InputError, checked
from tadpole_base.values import Floats, Ints

_SAMPLES = 10  # intervals in a stretch


def group_sizes(paths_um: Sequence[Floats], stretch_um: float = 50, within_um: float = 1) -> list[Ints]:
    """For each stretch of x that some axon spans, the sizes of its groups, lone axons included."""
    paths_um = [path for path in paths_um if len(path)]  # an axon that never emerged has no points
    if not paths_um:
        return []
    x_um = np.concatenate([path[:, 0] for path in paths_um])
    first, last = int(np.ceil(x_um.min() / stretch_um)), int(np.floor(x_um.max() / stretch_um))
    stations_um = np.arange(first * _SAMPLES, last * _SAMPLES + 1) * stretch_um / _SAMPLES
    heights_um = np.array([_heights_um(path, stations_um) for path in paths_um])
    sizes = []
    for start in range(0, len(stations_um) - 1, _SAMPLES):
        stretch = heights_um[:, start : start + _SAMPLES + 1]
        spanning = stretch[~np.isnan(stretch).any(axis=(1, 2))]
        spanning = spanning.reshape(len(spanning), stretch[0].size)
        if len(spanning) > 1:
            sizes.append(np.bincount(fclusterdata(spanning, within_um, "distance", "chebyshev"))[1:])
        elif len(spanning):
            sizes.append(np.array([1]))
    return sizes


@checked
def bundling(paths_um: Sequence[Floats], fewest: int = 3, within_um: float = 1) -> dict[str, float]:
    """Bundles of at least `fewest` axons, over stretches of 50 µm. NaN where there is nothing to average.

    `bundles` is their mean number across a stretch, `bundle_size` their mean number of axons, and `bundled`
    the fraction of axons that lie in one. Two axons run together if they stay within `within_um`.
    """
    paths_um = list(paths_um)
    if not within_um > 0:
        raise InputError(f"within_um is {within_um}. Give a distance above 0.")
    if any(np.size(path) and np.shape(path)[1:] < (2,) for path in paths_um):
        raise InputError("Give a list of paths, each an array with a row of x and y for each point.")
    stretches = group_sizes([np.asarray(path) for path in paths_um], within_um=within_um)
    sizes = np.concatenate([np.empty(0, int), *stretches])
    bundles = sizes[sizes >= fewest]
    return {
        "bundles": len(bundles) / len(stretches) if stretches else np.nan,
        "bundle_size": float(bundles.mean()) if len(bundles) else np.nan,
        "bundled": float(bundles.sum() / sizes.sum()) if stretches else np.nan,
    }


def _heights_um(path_um: Floats, stations_um: Floats) -> Floats:
    """y, and any z, where the path from its end of lower x first passes each station; else NaN."""
    x_um, *others_um = (path_um if path_um[0, 0] <= path_um[-1, 0] else path_um[::-1]).T
    reached_um = np.maximum.accumulate(x_um)
    return np.transpose([np.interp(stations_um, reached_um, each, np.nan, np.nan) for each in others_um])
