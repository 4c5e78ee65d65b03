"""The dendrites of a volume, made ready for the search for contacts."""

import numpy as np

from tadpole.anatomy.cells import Cells
from tadpole.connectome.passages import Ball, Buckets, Pieces, fill_buckets, within_reach
from tadpole.growth.neurites import Neurites
from tadpole.growth.volume.hashing import make_hashing
from tadpole.limits import check_limit
from tadpole.model.model import Model
from tadpole_base.values import Bools, Floats, Ints, Records

USUAL_REACH_UM = 1.0
_CUBE = (
    4  # in reaches. A larger cube holds more to be measured, and a smaller one lists each piece more often.
)


def index_dendrites(model: Model, cells: Cells, trees: Neurites | None) -> tuple[Pieces, Buckets]:
    """The grown dendrites and the straight ones, in pieces of at most a step."""
    step_um, reach_um = model.tissue.step_um * (1 + 1e-9), model.synapses.reach_um or USUAL_REACH_UM
    points_um, cell, counts = _lines_in_steps(cells, step_um)
    if trees:
        points_um = np.vstack([points_um, trees.points_um]) if len(points_um) else trees.points_um
        cell, counts = np.append(cell, trees.cell), np.append(counts, trees.counts)
    runs = np.column_stack([np.cumsum(counts) - counts, np.cumsum(counts) - 1])[counts > 1]
    hashing = make_hashing(_CUBE * (reach_um + step_um), len(points_um) / 2)
    pieces = Pieces(
        _fixed(points_um), cell.astype(np.int32).repeat(counts), reach_um, reach_um + 1.5 * step_um
    )
    around_um = np.full(len(runs), reach_um + step_um / 2)  # an axon's step is looked up by its middle
    return pieces, Buckets(hashing, *fill_buckets(hashing, pieces.points, runs, around_um))


def index_balls(model: Model, cells: Cells, radius_um: Floats) -> tuple[Records, Buckets]:
    owners = np.flatnonzero(radius_um > 0)
    balls, centres_um = Ball.new(len(owners)), cells.places_um[owners]
    balls["x"], balls["y"], balls["z"] = centres_um.T
    balls["radius"] = radius_um[owners].clip(
        max=np.ptp(model.tissue.corners_um, axis=0).sum()
    )  # covers it all
    balls["cell"] = owners
    around_um = balls["radius"] + model.tissue.step_um
    hashing = make_hashing(float(np.cbrt(np.mean(around_um**3))) / 1.5, 64 * len(balls))
    runs = np.arange(len(balls)).repeat(2).reshape(-1, 2)
    return balls, Buckets(hashing, *fill_buckets(hashing, _fixed(centres_um), runs, around_um))


def are_within_reach(
    model: Model, cells: Cells, trees: Neurites | None, places_um: Floats, post: Ints
) -> Bools:
    """Which places are within reach of a grown or straight dendrite of their `post` cell."""
    found = np.zeros(len(post), bool)
    within_reach(np.array(places_um, order="C"), np.array(post), *index_dendrites(model, cells, trees), found)
    return found


def _lines_in_steps(cells: Cells, step_um: float) -> tuple[Floats, Ints, Ints]:
    """Points along the straight dendrites, each dendrite's cell, and how many points it has."""
    starts_um, ends_um = cells.dendrite_ends_um.swapaxes(0, 1)
    steps = np.ceil(np.linalg.norm(ends_um - starts_um, axis=1) / step_um)
    owners = np.flatnonzero(steps > 0)
    check_limit("axon_points", steps[owners].sum(), "In steps, the length of all straight dendrites")
    counts = steps[owners].astype(int) + 1
    cell = owners.repeat(counts)
    share = (np.arange(len(cell)) - (np.cumsum(counts) - counts).repeat(counts)) / steps[cell]
    return starts_um[cell] + share[:, None] * (ends_um - starts_um)[cell], owners, counts


def _fixed(points_um: Floats) -> Floats:
    """Read-only, as grown points are, so that one kernel serves all."""
    points_um = np.ascontiguousarray(points_um).view()
    points_um.flags.writeable = False
    return points_um
