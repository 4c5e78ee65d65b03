"""Finding the places where axons meet dendrites."""

from collections.abc import Callable

import numpy as np
import shapely

from tadpole.anatomy.barriers import synapse_regions
from tadpole.anatomy.cells import LEFT, Cells
from tadpole.anatomy.solids.bodies import region_bodies
from tadpole.anatomy.solids.queries import inside
from tadpole.connectome.contacts import (
    Contact,
    Course,
    Disc,
    Index,
    Lines,
    cross_lines,
    enter_discs,
    index_spots,
)
from tadpole.connectome.crossings import Crossings
from tadpole.connectome.passages import ContactInSpace, enter_balls, pass_dendrites
from tadpole.connectome.volume import index_balls, index_dendrites
from tadpole.growth.neurites import Neurites
from tadpole.growth.noise import neurite_keys
from tadpole.growth.square_grid import Grid, index_lines, make_grid
from tadpole.limits import check_limit
from tadpole.model.model import Model
from tadpole.model.solids import solids_in
from tadpole_base.values import Bools, Floats, Ints, Records


def find_crossings(
    model: Model,
    cells: Cells,
    axons: Neurites,
    seed: int,
    dendrites: Neurites | None = None,
    since: Ints | int = 0,
) -> Crossings:
    """Where each axon, from its emergence on, meets another cell's dendrite on its side; in order of axons.

    Each crossing of a line or of the grown `dendrites` counts, and in a volume each passage within reach. A
    disc or a ball counts once for a pair of cells, at the place in it that is nearest to the soma along the
    axon. Each axon's points before `since` are skipped.
    """
    courses = _courses(axons, seed, since)
    is_volume = model.tissue.is_volume
    if is_volume:
        found = _in_passing(model, cells, axons, courses, dendrites)
    else:
        found = _on_lines(model, cells, axons, courses)
        if dendrites:
            found = np.concatenate([found, _on_trees(model, cells, axons, courses, dendrites, seed)])
    at_um = [found[name] for name in ("x_um", "y_um", "z_um")[: cells.dimensions]]
    kept = np.flatnonzero(_may_connect(model, cells, axons, found["axon"], *at_um))
    if cells.dendrite_radius_um is not None:
        courses["key"] = neurite_keys(seed, "discs", axons.cell, 0 * axons.cell)  # one luck a pair of cells
        entries = (_in_balls if is_volume else _in_discs)(
            model, cells, axons, courses, cells.dendrite_radius_um
        )
        found, kept = np.concatenate([found, entries]), np.append(kept, len(found) + np.arange(len(entries)))
    if dendrites or is_volume or cells.dendrite_radius_um is not None:
        kept = kept[np.lexsort([found["steps"][kept], found["axon"][kept]])]
    axon, post, x_um, y_um, luck, steps = (
        found[name][kept] for name in ("axon", "post", "x_um", "y_um", "luck", "steps")
    )
    z_um = found["z_um"][kept] if is_volume else None
    return Crossings(axon, axons.cell[axon], post, x_um, y_um, luck, steps * model.tissue.step_um, z_um)


def _may_connect(model: Model, cells: Cells, axons: Neurites, axon: Ints, *at_um: Floats) -> Bools:
    """Which of these places on these axons are clear of their origins, and within their `synapses_in`."""
    may, (x_um, y_um, *_), clear_um = np.ones(len(axon), bool), at_um, model.synapses.clear_um
    if clear_um and model.tissue.is_volume:
        may &= np.linalg.norm(np.transpose(at_um) - cells.places_um[axons.cell[axon]], axis=1) >= clear_um
    elif clear_um:
        soma_x = cells.x_um[axons.cell]
        start_x = axons.points_um[np.minimum(axons.first[:-1] + axons.emergence, axons.first[1:] - 1), 0]
        for origin_x in soma_x, np.where(axons.side != cells.side[axons.cell], start_x, soma_x):
            may &= np.abs(x_um - origin_x[axon]) >= clear_um
    for name, region in synapse_regions(model).items():
        own = cells.of_type(name)[axons.cell][axon]
        may[own] &= shapely.intersects_xy(region, x_um[own], y_um[own] * axons.side[axon[own]])
    for name, cell_type in model.types.items():
        if solids := solids_in(cell_type.synapses_in):
            own = cells.of_type(name)[axons.cell][axon]
            bodies = region_bodies(solids, model.tissue, f"types.{name}.synapses_in")
            may[own] &= inside(bodies, np.transpose(at_um)[own])
    return may


def _in_passing(
    model: Model, cells: Cells, axons: Neurites, courses: Records, trees: Neurites | None
) -> Records:
    pieces, index = index_dendrites(model, cells, trees)
    if not len(pieces.points):
        return ContactInSpace.empty()
    return _collected(pass_dendrites, courses, axons.points_um, pieces, index, np.empty((len(cells), 2), int))


def _in_balls(model: Model, cells: Cells, axons: Neurites, courses: Records, radius_um: Floats) -> Records:
    if not (radius_um > 0).any():
        return ContactInSpace.empty()
    may = _may_connect(model, cells, axons, np.arange(len(axons)).repeat(axons.counts), *axons.points_um.T)
    return _collected(enter_balls, courses, axons.points_um, *index_balls(model, cells, radius_um), may)


def _on_lines(model: Model, cells: Cells, axons: Neurites, courses: Records) -> Records:
    ends_um, step_um = cells.dendrite_um, model.tissue.step_um
    if not len(owners := np.flatnonzero(np.abs(ends_um[:, :2] - ends_um[:, 2:]).sum(axis=1) > 0)):
        return Contact.empty()
    own, number = Course.new(len(owners)), np.arange(len(owners))
    own["cell"], own["side"], own["first"] = owners, cells.side[owners], 2 * number
    grid = _grid(model, cells, 2 * step_um, len(axons.points_um) // 4 + 1)
    first, near = index_lines(grid, ends_um[owners], step_um / 2)
    lines = Lines(ends_um[owners].reshape(-1, 2), number.repeat(2), own, whole=True)
    return _collected(cross_lines, courses, axons.points_um, lines, Index(grid, first, 2 * near), len(cells))


def _on_trees(
    model: Model, cells: Cells, axons: Neurites, courses: Records, trees: Neurites, seed: int
) -> Records:
    points_um, step_um = trees.points_um.copy(), model.tissue.step_um  # writable, so one kernel serves both
    reach_um = np.full(len(points_um), step_um * (1 + 1e-9))  # between the middles of two steps that cross
    reach_um[trees.first[1:] - 1] = 0  # no step starts at a neurite's last point
    grid = _grid(model, cells, 2 * step_um, (len(axons.points_um) + len(points_um)) // 4 + 1)
    index = Index(grid, *index_spots(grid, (points_um[:-1] + points_um[1:]) / 2, reach_um))
    lines = Lines(points_um, np.arange(len(trees)).repeat(trees.counts), _courses(trees, seed), whole=False)
    return _collected(cross_lines, courses, axons.points_um, lines, index, len(cells))


def _in_discs(model: Model, cells: Cells, axons: Neurites, courses: Records, radius_um: Floats) -> Records:
    if not len(owners := np.flatnonzero(radius_um > 0)):
        return Contact.empty()
    x0, y0, x1, y1 = model.tissue.bounds_um
    radius_um = radius_um.clip(max=2 * (x1 - x0 + y1 - y0))  # which covers the tissue, and can be squared
    discs, centres_um = Disc.new(len(owners)), np.column_stack([cells.x_um, cells.y_um])[owners]
    discs["x"], discs["y"], discs["radius"] = *centres_um.T, radius_um[owners]
    discs["cell"], discs["side"] = owners, cells.side[owners]
    reach_um = discs["radius"] + model.tissue.step_um
    grid = _grid(model, cells, float(np.sqrt(np.mean(reach_um**2))) / 3, 16 * len(discs))
    index = Index(grid, *index_spots(grid, centres_um, reach_um))
    may = _may_connect(model, cells, axons, np.arange(len(axons)).repeat(axons.counts), *axons.points_um.T)
    return _collected(enter_discs, courses, axons.points_um, discs, index, may)


def _grid(model: Model, cells: Cells, square_um: float, most_squares: int) -> Grid:
    x0, y0, x1, y1 = model.tissue.bounds_um
    return make_grid((x0, y0 if (cells.side == LEFT).all() else -y1, x1, y1), square_um, most_squares)


def _courses(neurites: Neurites, seed: int, since: Ints | int = 0) -> Records:
    courses = Course.new(len(neurites))
    courses["cell"], courses["side"] = neurites.cell, neurites.side
    courses["key"] = neurite_keys(seed, "synapses", neurites.cell, neurites.lineage)
    courses["first"], courses["stop"] = neurites.first[:-1], neurites.first[1:]
    courses["start"] = courses["first"] + np.maximum(neurites.emergence, since)
    courses["steps_before"] = neurites.steps_from_soma()
    return courses


def _collected(search: Callable[..., int], courses: Records, points_um: Floats, *others: object) -> Records:
    """A kernel that had too little room for its contacts asks for more. Room that is unused costs nothing."""
    kind = ContactInSpace if points_um.shape[1] == 3 else Contact
    found = kind.empty(len(points_um) // 2)
    while (count := search(courses, points_um, *others, found)) > len(found):
        check_limit("crossings", count, "The number of places where axons meet dendrites")
        found = kind.empty(count)
    return found[:count]
