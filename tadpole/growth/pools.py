"""The arrays of each pool while it grows: made from the plan, enlarged as needed, and harvested."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.errors import InputError
from tadpole.growth.branching import MOST_NEW_CONES
from tadpole.growth.expected_size import POINTS_A_BRANCH
from tadpole.growth.neurites import Neurites
from tadpole.growth.ordering import parents_first
from tadpole.growth.pool_plans import Plan, PoolPlan
from tadpole.growth.records import CONE, COUNTS, MEMORY, NEVER, VIEW, Pool, Terms
from tadpole.limits import check_limit
from tadpole_base.jit import kernel
from tadpole_base.values import Bools, Floats, Ints, Records, enlarged

_BATCH = 256  # sprouts
_SMALL = 200_000  # rows; a smaller array is enlarged by more, since copying costs more than unused room


def in_batches(start: PoolPlan, terms: Terms) -> list[PoolPlan]:
    """Trees that start together and sense no other can grow a few at a time, within the processor's cache."""
    cones, cell = start.cones, terms.sprouts["cell"][start.cones["sprout"]]
    waits = cones["delay"].any() or not cones["placed"].all() or (start.waves["successor"] != NONE).any()
    # Cones that release one another start in another order, which shows if a cell has several.
    keeps_order = (np.diff(cell) >= cones["start_tick"].any()).all()
    if waits or not keeps_order or terms.forms["senses"].any() or len(start.points):
        return [start]
    batches = [own.copy() for own in np.split(cones, np.searchsorted(cell, cell[_BATCH::_BATCH]))]
    for own in batches:
        own["index"] = own["root"] = np.arange(len(own))
        own["start_tick"], own["successor"] = 0, NONE
    return [replace(start, cones=own) for own in batches]


def new_pool(start: PoolPlan, plan: Plan) -> Pool:
    cones, counts = start.cones.copy(), np.zeros(1, COUNTS)
    active = np.flatnonzero(cones["start_tick"] == 0)
    counts[["tick", "failed_rule", "active", "points"]] = NONE, NONE, len(active), len(start.points)
    counts[["cones", "unfinished"]] = len(cones), len(cones)
    counts["budding"] = plan.may_branch
    memory = np.zeros((len(cones), len(plan.terms.rules), MEMORY))
    # Memory that is never written costs nothing, so there is room from the start for all that is planned.
    room = _steps_to_go(cones) + (cones["give_up"] * cones["crossing"]).sum() + 3 * len(cones)
    points, angles = (enlarged(old, len(old) + room) for old in (start.points, start.angles))
    active, waves = enlarged(active, len(cones)), start.waves.copy()
    return with_room(Pool(counts, cones, active, waves, points, angles, memory, np.zeros(1, VIEW)))


def with_room(pool: Pool) -> Pool:
    """The pool with arrays that can take another tick."""
    counts = pool.counts[0]
    points = counts.points + 2 * counts.unfinished
    cones = counts.cones + MOST_NEW_CONES * counts.unfinished * counts.budding
    for names, used, needed in (
        (("points", "angles"), counts.points, points),
        (("cones", "active", "memory"), counts.cones, cones),
    ):
        if needed > len(getattr(pool, names[0])):
            size = needed * (3 if needed < _SMALL else 1.5)
            larger: Any = {name: enlarged(getattr(pool, name)[:used], size) for name in names}
            pool = pool._replace(**larger)
    return pool


def _steps_to_go(cones: Records) -> float:
    timed = np.where(cones["paced"], cones["lifetime"] - cones["age"], np.inf) * cones["pace"].clip(1e-300)
    return float(np.minimum(cones["last_step"] - cones["steps"], timed).clip(min=0) @ cones["growing"])


def check_growth(pools: Sequence[Pool], plan: Plan, size: float = 0.0) -> float:
    """Raise what a rule has raised. Refuse branching as soon as the cones are bound to pass the limit.

    Gives `size`, which is that of other pools, with what these count toward the limit.
    """
    for pool in pools:
        counts = pool.counts[0]
        if counts.failed_rule != NONE:
            plan.rules.explain_failure(counts.failed_rule, pool.views)
        if counts.budding:
            size += counts.points + POINTS_A_BRANCH * counts.cones + _steps_to_go(pool.cones[: counts.cones])
    check_limit("axon_points", size, f"With the branches that {plan.rules.blame} made, the number of points")
    return size


def harvest(pools: Sequence[Pool], terms: Terms, only: Sequence[Bools] | None = None) -> Neurites:
    """The neurites as far as they have grown, or `only` some of each pool's."""
    each = [pool.cones[: pool.counts[0].cones] for pool in pools]
    starts = np.cumsum([0, *map(len, each)])

    def column(name: str, of: np.dtype = CONE) -> np.ndarray:
        return np.concatenate([np.empty(0, of[name]), *(cones[name] for cones in each)])

    laid, sprout, parent = column("laid"), column("sprout"), column("parent")
    grown = laid > (column("lineage") >= NEVER)  # a branch that never took a step is none
    grown &= True if only is None else np.concatenate([np.empty(0, bool), *only])
    cell, side, stem = (terms.sprouts[name][sprout] for name in ("cell", "side", "stem"))
    order = np.flatnonzero(grown)[np.argsort(cell[grown], kind="stable")]
    first, place = np.append(0, np.cumsum(laid[order])), np.full(len(laid) + 1, NONE)
    place[order] = np.arange(len(order))
    first_point, points_um = np.where(grown, first[place[:-1]], NONE), np.empty((first[-1], 2))
    for pool, start in zip(pools, starts, strict=False):
        _gather(pool.points[: pool.counts[0].points], first_point[start:], side[start:], points_um)
        if not np.isfinite(pool.cones["angle_rad"][: pool.counts[0].cones]).all():
            raise InputError(
                "A cue turned a growth cone by more than any number. Lower the sensitivities, or move "
                "the origin_um of an exponential cue to the edge of the tissue that it points away from."
            )
    parent = np.where(parent == NONE, NONE, parent + np.repeat(starts[:-1], np.diff(starts)))
    same = ("pioneer", "start_tick", "branch", "order", "lineage", "last_tick")
    neurites = Neurites(
        **{name: column(name)[order] for name in same},
        cell=cell[order],
        side=side[order],
        stem=stem[order],
        secondary=column("order")[order] > 0,
        parent=place[parent[order]],
        emergence=np.minimum(column("emergence"), laid)[order],
        first=first,
        points_um=points_um,
    )
    return parents_first(neurites)


@kernel(bare=True, _nrt=False)
def _gather(points: Records, first: Ints, side: Ints, points_um: Floats) -> None:
    """Put each neurite's points in a row."""
    for i in range(len(points)):
        point = points[i]
        if point.cone >= 0 and first[point.cone] != NONE:
            row = first[point.cone] + point.count
            points_um[row, 0], points_um[row, 1] = point.x_um, point.y_um * side[point.cone]
