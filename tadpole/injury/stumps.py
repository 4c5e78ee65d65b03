"""From stumps to the sprouts that carry them on, and from what those grew back to whole neurites."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from tadpole.anatomy.sprouts import NONE, PRIMARY, SECONDARY
from tadpole.growth.cone import NEVER
from tadpole.growth.neurites import COLUMNS, Neurites, spans
from tadpole.growth.tracks import Tracks
from tadpole.seeds import stream
from tadpole_base.values import Ints, Records

_Named = TypeVar("_Named", Neurites, Tracks)


def places(neurites: Neurites, cell: Ints, lineage: Ints) -> Ints:
    """The index of the neurite with each cell and lineage, or NONE."""
    return _found(zip(neurites.cell.tolist(), neurites.lineage.tolist(), strict=True), cell, lineage)


def _found(names: Iterable[tuple[int, int]], cell: Ints, lineage: Ints) -> Ints:
    index_of = {name: index for index, name in enumerate(names)}
    return np.array(
        [index_of.get(name, NONE) for name in zip(cell.tolist(), lineage.tolist(), strict=True)], int
    )


def stump_sprouts(
    neurites: Neurites, lost: Sequence[Neurites], at_birth: Records, step_um: float
) -> tuple[Records, Ints]:
    """A sprout for each neurite that has `lost` a piece, and the index of that neurite.

    It has the habits and the length of its cell's sprout `at_birth`. A secondary that died with the part of
    the primary that bore it is planned again, and has the index NONE.
    """
    lost_steps = np.zeros(len(neurites) + 1, int)  # the last takes those that died whole
    for pieces in lost:
        np.add.at(lost_steps, places(neurites, pieces.cell, pieces.lineage), pieces.counts - 1)
    (stumps,) = np.nonzero(lost_steps[:-1])
    stems = zip(at_birth["cell"].tolist(), at_birth["stem"].tolist(), strict=True)
    own = _found(stems, neurites.cell[stumps], neurites.stem[stumps])
    stumps, sprouts = stumps[own != NONE], at_birth[own[own != NONE]]  # a changed model may lack a stem

    counts, side, last = neurites.counts[stumps], neurites.side[stumps], neurites.first[stumps + 1] - 1
    x_um, y_um, *z_um = neurites.points_um[last].T
    back_x_um, back_y_um, *_ = neurites.points_um[last - 1].T
    sprouts["x_um"], sprouts["y_um"] = x_um, y_um * side
    sprouts["angle_rad"][counts > 1] = np.arctan2((y_um - back_y_um) * side, x_um - back_x_um)[counts > 1]
    if z_um:
        last_steps_um = (neurites.points_um[last] - neurites.points_um[last - 1])[counts > 1]
        sprouts["z_um"] = z_um[0]
        sprouts["heading"][counts > 1] = last_steps_um / np.linalg.norm(last_steps_um, axis=1, keepdims=True)
    sprouts["lineage"], sprouts["order"], sprouts["on"] = (
        neurites.lineage[stumps],
        neurites.order[stumps],
        NONE,
    )
    sprouts["is_commissural"] = neurites.emergence[stumps] >= counts
    sprouts["path_um"] = (neurites.steps_from_soma()[stumps] + counts - 1) * step_um
    steps = _steps_at_start(neurites)[stumps] + np.maximum(counts - 1 - neurites.emergence[stumps], 0)
    sprouts["grown_um"] = steps * step_um
    # Whether a side branch was given a length of its own is not kept, so it regains the length that it had.
    beside = (sprouts["lineage"] >= NEVER) & (sprouts["B"] == 0)
    sprouts["length_um"][beside], sprouts["duration_h"][beside] = (
        ((steps + lost_steps[stumps] - 1) * step_um)[beside],
        np.inf,
    )

    secondaries = _secondaries(neurites, sprouts, at_birth, step_um)
    sprouts = np.concatenate([sprouts, secondaries])
    sprouts["start_h"] *= 0  # what had a time of its own starts at once
    return sprouts, np.append(stumps, np.full(len(secondaries), NONE))


def _steps_at_start(neurites: Neurites) -> Ints:
    """How much of its stem's length lies before each neurite. The way across the midline does not count."""
    steps, parent = np.zeros(len(neurites), int), neurites.parent
    for order in np.unique(neurites.order):
        own = (neurites.order == order) & (neurites.lineage >= NEVER)
        steps[own] = steps[parent[own]] + np.maximum(
            neurites.branch[own] - neurites.emergence[parent[own]], 0
        )
    return steps


def _secondaries(neurites: Neurites, stumps: Records, at_birth: Records, step_um: float) -> Records:
    """Those that are missing, and whose place a stump of their primary has yet to reach."""
    planned = at_birth[at_birth["stem"] == SECONDARY]
    planned = planned[places(neurites, planned["cell"], planned["lineage"]) == NONE]
    branch_um = np.full(at_birth["cell"].max(initial=0) + 1, -np.inf)
    branch_um[planned["cell"]] = np.rint(planned["branch_um"] / step_um) * step_um
    to_go_um = branch_um[stumps["cell"]] - stumps["grown_um"] + step_um * (stumps["lineage"] == PRIMARY)
    bearers = stumps[(stumps["stem"] == PRIMARY) & (to_go_um > step_um / 2)]
    cells, first = np.unique(bearers["cell"], return_index=True)
    planned = planned[np.isin(planned["cell"], cells)]
    planned["on"] = bearers["lineage"][first]
    return planned


def renamed(grown: _Named, stumps: Records, seed: int) -> _Named:
    """New branches are named by where they start on what is new, so they could take the names of old ones."""
    names = zip(stumps["cell"].tolist(), stumps["lineage"].tolist(), strict=True)
    is_new = (_found(names, grown.cell, grown.lineage) == NONE) & (grown.lineage >= NEVER)
    return replace(grown, lineage=grown.lineage ^ is_new * stream(seed, "lineages").integers(NEVER))


def grafted(old: Neurites, grown: Neurites | None, from_tick: int, from_h: float) -> tuple[Neurites, Ints]:
    """The neurites with each stump carried on and each new branch added, and each old one's new place."""
    if grown is None:
        return old, np.arange(len(old))
    (ends,), (branches,) = np.nonzero(grown.parent == NONE), np.nonzero(grown.parent != NONE)
    stumps = places(old, grown.cell[ends], grown.lineage[ends])
    row, offset = np.empty(len(grown), int), np.zeros(len(grown), int)
    row[ends], row[branches] = stumps, len(old) + np.arange(len(branches))
    offset[ends] = old.counts[stumps] - 1  # a stump's last point is the first of what carries it on

    parent = grown.parent[branches]
    new = {name: getattr(grown, name)[branches] for name in COLUMNS}
    new |= {"parent": row[parent], "branch": new["branch"] + offset[parent]}
    new["start_tick"] = new["start_tick"] + from_tick
    columns = {name: np.concatenate([getattr(old, name), new[name]]) for name in COLUMNS}
    columns["last_tick"][row] = grown.last_tick + from_tick
    crossed = grown.emergence[ends] > 0
    columns["emergence"][stumps[crossed]] = (offset + grown.emergence)[ends[crossed]]
    counts = np.append(old.counts, np.zeros(len(branches), int))
    counts[row] = offset + grown.counts

    order = np.argsort(columns["cell"], kind="stable")
    place = np.append(np.argsort(order), NONE)
    columns["parent"] = place[columns["parent"]]

    # Each neurite has its old points and then its new ones, of which either may be none.
    starts, stops = np.zeros((2, len(counts), 2), int)
    starts[: len(old), 0], stops[: len(old), 0] = old.first[:-1], old.first[1:]
    starts[row, 1] = len(old.points_um) + grown.first[:-1] + (grown.parent == NONE)
    stops[row, 1] = len(old.points_um) + grown.first[1:]
    rows = spans(starts[order].ravel(), stops[order].ravel())
    time_h = None
    if old.time_h is not None and grown.time_h is not None:
        time_h = np.append(old.time_h, from_h + grown.time_h)[rows]
    whole = Neurites(
        **{name: column[order] for name, column in columns.items()},
        first=np.append(0, np.cumsum(counts[order])),
        points_um=np.vstack([old.points_um, grown.points_um]).take(rows, axis=0),
        time_h=time_h,
    )
    return whole, place[: len(old)]


def before_regrowth(neurites: Neurites, grown: Neurites) -> Neurites:
    """The neurites without what has `grown` in their last regrowth."""
    counts = np.append(neurites.counts, 0)  # the last takes those of `grown` that are not among them
    counts[places(neurites, grown.cell, grown.lineage)] -= grown.counts - (grown.parent == NONE)
    return neurites.shortened(counts[:-1])
