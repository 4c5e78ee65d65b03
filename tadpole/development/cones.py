"""What development does to an engine's cones, between two ticks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tadpole.anatomy.sprouts import DENDRITE, NONE
from tadpole.growth.engine import Engine
from tadpole.growth.neurites import Neurites
from tadpole.growth.plan import Plan
from tadpole.growth.pool import Pool
from tadpole.growth.surgery import ages, are_bare_ends, cones_of, count_all_tips, cut_back, set_going
from tadpole_base.values import Bools, Floats, Ints, Records


def steer(engine: Engine, rate_hz: Floats, of_axons: Floats, of_dendrites: Floats) -> None:
    """Give the cones their cells' rates and drives. One that has ended can draw back while its time lasts."""
    world, ticks = engine.plan.world, engine.ticks_passed
    cell = world.sprouts["cell"]
    drive = np.where(world.sprouts["stem"] >= DENDRITE, of_dendrites[cell], of_axons[cell])
    world.feedback["rate_hz"] = rate_hz[cell]
    world.feedback["drive"] = np.nan_to_num(drive, nan=1)
    for pool in engine.pools():
        cones = cones_of(pool)
        own = drive[cones["sprout"]]
        wants_to_move = (own < 0) | ((own > 0) & cones["has_forked"])  # and has lost both daughters since
        _revive(engine, pool, wants_to_move & (ages(pool, ticks) < cones["lifetime"]))
    engine.resume()


def cut(engine: Engine, neurites: Neurites, counts: Ints, dying: Bools) -> int:
    """Leave each neurite so many points, or all for NONE, and dying cells none. Gives the number of stumps.

    A stump has as long to grow as it had when its cone last stood there.
    """
    stumps = 0
    for pool, row in _rows(engine, neurites):
        cones = cones_of(pool)
        kept = np.append(counts, NONE)[row]
        kept[dying[engine.plan.world.sprouts["cell"][cones["sprout"]]]] = 0
        is_stump = _shorten(engine, pool, kept) > 0
        cones["lifetime"][is_stump] += engine.ticks_passed - pool.trails["tick"][cones["tip"][is_stump]]
        _revive(engine, pool, is_stump)
        stumps += int(is_stump.sum())
    engine.resume()
    return stumps


def prune(engine: Engine, axons: Neurites, counts: Ints) -> None:
    """Leave each axon so many points. Its cone stays as it is."""
    for pool, row in _rows(engine, axons):
        kept = np.append(np.where(counts < axons.counts, counts, NONE), NONE)[row]
        _shorten(engine, pool, np.where(cones_of(pool)["growing"], NONE, kept))
    engine.resume()


def are_under_way(engine: Engine, neurites: Neurites) -> Bools:
    """Which neurites still grow, or bear a branch that has yet to take its first step."""
    found = np.zeros(len(neurites) + 1, bool)
    for pool, row in _rows(engine, neurites):
        cones = cones_of(pool)
        is_young = cones["growing"] & (cones["laid"] < 2) & (cones["parent"] != NONE)
        found[row[cones["growing"]]] = found[row[cones["parent"][is_young]]] = True
    return found[:-1]


def keep_pace(engine: Engine, plan: Plan) -> None:
    """Change each cone's pace as the new plan changes the speed of its sprout."""
    old, new = (each.world.sprouts["speed_um_per_h"] for each in (engine.plan, plan))
    factor = np.divide(new, old, out=np.ones(len(old)), where=old > 0)
    for cones in map(cones_of, engine.pools()):
        cones["pace"] *= factor[cones["sprout"]]
        cones["fade"] = 0  # so that its rate of forking is worked out anew


def _rows(engine: Engine, neurites: Neurites) -> Iterator[tuple[Pool, Ints]]:
    """Each pool, and the place of each of its cones among the neurites, or NONE."""
    names = pd.MultiIndex.from_arrays([neurites.cell, neurites.lineage])
    for pool in engine.pools():
        cones = cones_of(pool)
        cell = engine.plan.world.sprouts["cell"][cones["sprout"]]
        yield pool, names.get_indexer(pd.MultiIndex.from_arrays([cell, cones["lineage"]]))


def _shorten(engine: Engine, pool: Pool, kept: Ints) -> Ints:
    """A branch goes with the point that it starts from. Gives what each cone has kept, or NONE for all."""
    cones = cones_of(pool)
    while (orphans := _orphans(cones, kept)).any():
        kept[orphans] = 0
    if (kept != NONE).any():
        cut_back(pool, engine.plan.world, kept, engine.ticks_passed)
        count_all_tips(pool, engine.plan.world)
    return kept


def _orphans(cones: Records, kept: Ints) -> Bools:
    of_parent = np.append(kept, NONE)[cones["parent"]]
    return (of_parent != NONE) & (cones["branch"] >= of_parent) & (kept != 0)


def _revive(engine: Engine, pool: Pool, wanted: Bools) -> None:
    if (chosen := wanted & are_bare_ends(pool) & cones_of(pool)["has_speed"]).any():
        set_going(pool, chosen, engine.ticks_passed)
        count_all_tips(pool, engine.plan.world)
