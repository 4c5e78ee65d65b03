"""Where the cones were over time. Where they pause or retract, the neurites that remain do not show it.

The longer growth lasts, the further apart the sightings that are kept, so that their number stays bounded.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tadpole.growth.cone import Cone
from tadpole.growth.places import depth_um
from tadpole.growth.pool import Counts, Pool, Sighting
from tadpole.growth.world import World
from tadpole_base.inlining import inlined
from tadpole_base.values import Floats, Ints, Records, Value, joined_records

MOST_SIGHTINGS = 512  # of one cone


@dataclass(frozen=True, eq=False)
class Tracks(Value):
    """One entry for each sighting of a cone, in order of time. A neurite is named by its cell and lineage."""

    tick: Ints  # so many had passed
    cell: Ints
    lineage: Ints
    side: Ints
    stem: Ints
    count: Ints  # the place in its neurite of the point where it stood
    points_um: Floats  # x, y, and z in a volume; the right side has y < 0
    tick_h: float | None = None  # if the model has a clock

    def __len__(self) -> int:
        return len(self.tick)


@inlined
def note_sighting(cone: Cone, pool: Pool, world: World) -> None:
    counts: Counts = pool.counts[0]
    ticks = counts.tick + 1
    if world.clock.keeps_sightings and cone.growing and cone.laid and ticks % ticks_apart(ticks) == 0:
        sighting: Sighting = pool.sightings[counts.sightings]
        sighting.tick = ticks
        sighting.sprout = cone.sprout
        sighting.lineage = cone.lineage
        sighting.x_um, sighting.y_um = cone.x_um, cone.y_um
        sighting.z_um = depth_um(cone)
        sighting.count = cone.laid - 1
        counts.sightings += 1


@inlined
def ticks_apart(ticks: int) -> int:
    """The ticks between the sightings that are kept, once so many have passed."""
    apart = 1
    while ticks > apart * MOST_SIGHTINGS:
        apart *= 2
    return apart


def kept_sightings(pool: Pool, ticks: int) -> Records:
    sightings = pool.sightings[: pool.counts[0].sightings]
    return sightings.compress(sightings["tick"] % ticks_apart(int(ticks)) == 0)


def gather_tracks(pools: Sequence[Pool], world: World, has_clock: bool) -> Tracks | None:
    """None unless a rule can change the cones' pace or draw them back."""
    if not (world.clock.keeps_sightings and pools):
        return None
    ticks = 1 + max(pool.counts[0].tick for pool in pools)
    seen = joined_records([kept_sightings(pool, ticks) for pool in pools])
    seen = seen.take(np.lexsort([seen["lineage"], seen["sprout"], seen["tick"]]))
    cell, side, stem = (world.sprouts[name][seen["sprout"]] for name in ("cell", "side", "stem"))
    tick, lineage, count = (seen[name].astype(int) for name in ("tick", "lineage", "count"))
    points_um = np.column_stack([seen["x_um"], seen["y_um"] * side, seen["z_um"]])[
        :, : 3 if world.space else 2
    ]
    return Tracks(
        tick, cell, lineage, side, stem, count, points_um, world.clock.tick_h if has_clock else None
    )
