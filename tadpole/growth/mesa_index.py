"""How Mesa's cones find the barriers (shapely) and the axons (rtree) that are near them.

A call to either library costs as much as many steps. So the tree holds stretches of axon and not points, and
a cone looks around only when it has come to the edge of what it last saw.
"""

import numpy as np
import shapely
from rtree import Index

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.pool import Counts, Point, Pool
from tadpole.growth.search import InSight, Stretch
from tadpole.growth.world import World
from tadpole_base.inlining import inlined
from tadpole_base.values import Ints, Records

LOOK_AHEAD_STEPS = 32
_NOTHING = np.empty(0, int)


class Surroundings:
    """The walls of the tissue, and the stretches of axon in one pool."""

    def __init__(self, world: World, walls: shapely.STRtree) -> None:
        self.walls, self._tree = walls, Index()
        self.sight_um = LOOK_AHEAD_STEPS * world.ground.step_um
        self._radius_um = self.sight_um + (1 + world.clock.most_steps) * world.ground.step_um
        self._radius_um += world.steering.reach_um
        self.stretches, self.count = Stretch.empty(), np.zeros(1, int)
        self.open = _NOTHING  # for each cone, the stretch that it is adding to
        self.known, self._closed_at = 0, 0  # rtree has the stretches before `known`

    def make_room(self, pool: Pool) -> None:
        """There can be no more stretches than points."""
        stretches, self.stretches = self.stretches[: self.count[0]], Stretch.empty(len(pool.points))
        self.stretches[: len(stretches)] = stretches
        self.open = np.append(self.open, np.full(len(pool.cones) - len(self.open), NONE))

    def look(self, x: float, y: float, tick: int, for_axons: bool) -> InSight:
        """What a cone may meet within sight of here."""
        box = x - self._radius_um, y - self._radius_um, x + self._radius_um, y + self._radius_um
        walls = np.sort(self.walls.query(shapely.linestrings([box[:2], box[2:]]))) if self.walls else _NOTHING
        found = _NOTHING
        if for_axons:  # a tree that nobody asks is never built
            if tick >= self._closed_at + LOOK_AHEAD_STEPS or tick == 0:
                self._close(tick)
            found = self._tree.intersection_v(np.array([box[:2]]), np.array([box[2:]]))[0]
        return InSight(walls, found, self.stretches, self.known, self.count)

    def _close(self, tick: int) -> None:
        """Give rtree the new stretches, which then stay as they are."""
        new = self.stretches[["x0", "y0", "x1", "y1"]][self.known : self.count[0]].tolist()
        for index, bounds in enumerate(new, self.known):
            self._tree.insert(index, bounds)
        self.known, self._closed_at = self.known + len(new), tick


@inlined
def show_in_stretches(
    pool: Pool, kinds: Records, stretches: Records, count: Ints, open_: Ints, known: int
) -> None:
    """Let cones find the points that have been laid since this was last called."""
    counts: Counts = pool.counts[0]
    latest = NONE
    for index in range(counts.shown, counts.points):
        point: Point = pool.points[index]
        if not kinds[point.kind].is_sensed:
            continue
        own = open_[point.cone] if point.cone >= 0 else latest  # old neurites come whole, one after another
        newest = pool.points[stretches[own].newest] if own >= known else point
        if own < known or point.count % (2 * LOOK_AHEAD_STEPS) == 0 or newest.cone != point.cone:
            own = count[0]
            count[0] += 1
            new: Stretch = stretches[own]
            new.x0 = new.x1 = point.x_um
            new.y0 = new.y1 = point.y_um
            new.newest = NONE
        stretch: Stretch = stretches[own]
        latest = own
        stretch.x0, stretch.x1 = min(stretch.x0, point.x_um), max(stretch.x1, point.x_um)
        stretch.y0, stretch.y1 = min(stretch.y0, point.y_um), max(stretch.y1, point.y_um)
        point.next = stretch.newest
        stretch.newest = index
        if point.cone >= 0:
            open_[point.cone] = own
    counts.shown = counts.points
