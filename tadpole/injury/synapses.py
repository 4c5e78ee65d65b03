"""Which crossings a lesion takes away, and which a regrowth adds."""

from dataclasses import replace

import numpy as np

from tadpole.anatomy.barriers import CutShape
from tadpole.anatomy.cells import Cells, somata_um
from tadpole.anatomy.cuts import first_meetings, parted
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.connectome.crossings import Crossings
from tadpole.connectome.volume import are_within_reach
from tadpole.connectome.wiring import find_crossings
from tadpole.growth.neurites import Neurites, spans
from tadpole.injury.severing import Severed
from tadpole_base.values import Bools, Floats, Ints


def surviving(
    animal: Animal, cells: Cells, shapes: list[CutShape], axons: Severed, dendrites: Severed | None
) -> Crossings:
    """The animal's crossings that are still joined to both of their somata."""
    old = with_paths(animal)
    kept = (np.asarray(old.path_um) <= axons.reach_um[old.axon]) & cells.alive[old.post]
    kept &= ~_cut_off(old, animal, shapes)
    if dendrites is not None and animal.model.tissue.is_volume:
        on_trees = kept & np.isin(old.post, dendrites.lost.cell)
        kept[on_trees] = _are_beside(old.only(on_trees), animal, dendrites.kept)
    elif dendrites is not None:
        kept[kept] = ~_lie_on(old.only(kept), dendrites.lost, animal.model.tissue.step_um)
    return replace(old, axon=axons.number[old.axon]).only(np.flatnonzero(kept))


def _cut_off(crossings: Crossings, animal: Animal, shapes: list[CutShape]) -> Bools:
    """A dendrite that was not grown, a line or a disc, reaches straight from its soma to each crossing."""
    grown = np.isin(np.arange(len(animal.cells)), animal.dendrites.cell if animal.dendrites else ())
    from_um = somata_um(animal.cells).take(crossings.post, axis=0)
    return parted(shapes, from_um, crossings.places_um) & ~grown[crossings.post]


def _are_beside(crossings: Crossings, animal: Animal, dendrites: Neurites | None) -> Bools:
    """Which contacts of a volume lie within reach of these dendrites of their own postsynaptic cell."""
    return are_within_reach(animal.model, animal.cells, dendrites, crossings.places_um, crossings.post)


def _lie_on(crossings: Crossings, dendrites: Neurites, step_um: float) -> Bools:
    """Which crossings lie on one of these dendrites of their own postsynaptic cell."""
    from scipy.spatial import KDTree

    def by_cell(cell: Ints, places_um: Floats) -> KDTree:
        return KDTree(np.column_stack([cell * 2 * step_um, places_um]))

    start = spans(dendrites.first[:-1], dendrites.first[1:] - 1)
    from_um, to_um = dendrites.points_um[start], dendrites.points_um[start + 1]
    at_um = np.column_stack([crossings.x_um, crossings.y_um])
    steps = by_cell(np.repeat(dendrites.cell, dendrites.counts - 1), (from_um + to_um) / 2)
    near = steps.sparse_distance_matrix(by_cell(crossings.post, at_um), 0.51 * step_um, output_type="ndarray")
    a, b, at = from_um[near["i"]], to_um[near["i"]], at_um[near["j"]]
    detour_um = np.hypot(*(at - a).T) + np.hypot(*(b - at).T) - np.hypot(*(b - a).T)
    return np.isin(np.arange(len(crossings)), near["j"][detour_um < 1e-10])


def with_paths(animal: Animal) -> Crossings:
    """Format 1 did not keep how far along its axon each crossing lies, so the crossings are found again."""
    axons, crossings = animal.grown("A lesion")
    if crossings.path_um is not None:
        return crossings
    from scipy.spatial import KDTree

    found = find_crossings(animal.model, animal.cells, axons, 0)
    known, wanted = (np.column_stack([1e6 * each.axon, each.x_um, each.y_um]) for each in (found, crossings))
    return replace(crossings, path_um=np.asarray(found.path_um)[KDTree(known).query(wanted)[1]])


def with_new_crossings(
    before: Animal,
    after: Animal,
    number: Ints,
    new_dendrites: Neurites | None,
    shapes: list[CutShape],
    seed: int,
) -> Crossings:
    """The crossings from `before`, and those that the neurites of `after` have added.

    `number` gives each earlier axon's place among the later ones, and `shapes` are all the cuts so far.
    """
    (old_axons, old), axons = before.grown("Regrowth"), after.grown("Regrowth")[0]
    model, cells, since = after.model, after.cells, np.zeros(len(axons), int)
    since[number] = old_axons.counts - 1
    on_old_axons = [old]
    if new_dendrites is not None:
        bare = replace(cells, dendrite_um=np.full_like(cells.dendrite_um, np.nan), dendrite_radius_um=None)
        found = find_crossings(model, bare, old_axons, seed, new_dendrites)
        if model.tissue.is_volume:  # a passage by the end of a stump has been counted
            found = found.only(~_are_beside(found, before, before.dendrites))
        on_old_axons.append(found)
    parts = [replace(each, axon=number[each.axon]) for each in on_old_axons]

    found = find_crossings(model, cells, axons, seed, after.dendrites, since)
    parts.append(found.only(~_cut_off(found, after, shapes)))
    if cells.dendrite_radius_um is None:
        return _in_order(parts)

    # A disc is met once, and where it is first met it may be cut off. So look again beyond each cut.
    discs = replace(cells, dendrite_um=np.full_like(cells.dendrite_um, np.nan))
    while ((since := _past_next_cut(axons, since, shapes)) < axons.counts - 1).any():
        found = find_crossings(model, discs, axons, seed, None, since)
        parts.append(found.only(~_cut_off(found, after, shapes)))
    pre, post = (np.concatenate([getattr(part, name) for part in parts]) for name in ("pre", "post"))
    kept = ~(cells.dendrite_radius_um[post] > 0)
    kept[np.unique(pre * len(cells) + post, return_index=True)[1]] = True
    return _in_order(parts, kept)


def _past_next_cut(axons: Neurites, since: Ints, shapes: list[CutShape]) -> Ints:
    """For each axon, the first point after its next meeting with a cut; its last, if there is none."""
    points_um = axons.points_um[spans(axons.first[:-1] + since, axons.first[1:])]
    step = first_meetings(shapes, points_um, np.append(0, np.cumsum(axons.counts - since)))[0]
    return np.where(step == NONE, axons.counts - 1, since + step + 1)


def _in_order(parts: list[Crossings], kept: Bools | slice = slice(None)) -> Crossings:
    """Those that are `kept` of all the crossings, in order of axons."""
    names = [name for name, column in vars(parts[0]).items() if column is not None]
    whole = Crossings(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in names})
    rows = np.arange(len(whole))[kept]
    return whole.only(rows[np.argsort(whole.axon[rows], kind="stable")])
