"""Parents before their branches. A secondary is planned early, but may start on a daughter of its primary."""

from dataclasses import replace

import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.neurites import COLUMNS, Neurites, spans
from tadpole_base.values import Ints


def parents_first(neurites: Neurites) -> Neurites:
    """The neurites with each after its parent. Those that are in order already are returned as they are."""
    if (neurites.parent < np.arange(len(neurites))).all():
        return neurites
    order = order_of_descent(neurites.parent)
    columns = {name: getattr(neurites, name)[order] for name in COLUMNS}
    new_place = np.append(np.argsort(order), NONE)
    columns["parent"] = new_place[columns["parent"]]
    points = spans(neurites.first[order], neurites.first[order + 1])
    first = np.append(0, np.cumsum(neurites.counts[order]))
    return replace(neurites, **columns, **neurites.of_points(points), first=first)


def order_of_descent(parent: Ints) -> Ints:
    """The order in which each keeps its place, or else follows the latest of its ancestors."""
    latest = np.arange(len(parent))
    depth = (parent != NONE).astype(int)
    above = parent.copy()
    for _ in range(len(parent).bit_length()):  # each pass doubles the generations that are seen
        (deeper,) = np.nonzero(above != NONE)
        latest[deeper] = np.maximum(latest[deeper], latest[above[deeper]])
        depth[deeper] += depth[above[deeper]]
        above[deeper] = above[above[deeper]]
    return np.lexsort((depth, latest))
