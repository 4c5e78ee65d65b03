"""Let the axons of a finished animal retract to what is worth keeping."""

from dataclasses import replace

import numpy as np

from tadpole.anatomy.choice import Choice, choose
from tadpole.anatomy.cuts import within_shape
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.connectome.crossings import Crossings
from tadpole.connectome.wiring import find_crossings
from tadpole.errors import InputError, checked
from tadpole.growth.neurites import Neurites
from tadpole.injury.lesion import Cut, read_cut
from tadpole.injury.synapses import with_paths
from tadpole_base.values import Bools, Ints

SYNAPSES = "synapses"


@checked
def prune(animal: Animal, keep: Cut, *, cells: Choice | None = None) -> Animal:
    """The animal after each axon's tip has gone back to the last place that is kept, or to a branch that is.

    `keep` is "synapses", or polygons or solids in any form that `lesion` takes. The right side has
    y < 0. A branch with nothing to keep is gone. Dendrites stay, and so do the axons of all but the chosen
    `cells`. Any earlier run is dropped.
    """
    axons, crossings = animal.grown("Pruning")[0], with_paths(animal)
    last = animal.injuries[-1] if animal.injuries else None
    if last and last.regrowth is None and last.stumps and last.lost is not None:
        raise InputError(
            "This animal has stumps that could grow again. Prune before the lesion, or after regrowth."
        )
    if isinstance(keep, str) and keep.strip().lower() == SYNAPSES:
        what, needed = SYNAPSES, up_to_synapses(animal, axons, crossings)
    else:
        what = read_cut(keep)
        needed = _up_to_last_within(axons, within_shape(what, animal.model.tissue, "keep", axons.points_um))
    if cells is not None:
        is_chosen = np.isin(axons.cell, choose(animal.cells, cells, "In `cells`"))
        needed = np.where(is_chosen, needed, axons.counts)

    counts = with_the_way_to_branches(axons, needed)
    pruned = axons.shortened(counts)
    if (
        animal.injuries or animal.day is not None
    ):  # their crossings have many histories, and can only be thinned
        crossings = _still_on(crossings, axons, counts, animal.model.tissue.step_um)
    else:  # a disc that has lost its contact may be met by another branch
        crossings = find_crossings(animal.model, animal.cells, pruned, animal.seed or 0, animal.dendrites)
    connectome = crossings.connectome(animal.cells, animal.model.synapses).following(animal.connectome)
    after = replace(animal, axons=pruned, crossings=crossings, connectome=connectome)
    return replace(after, prunings=(*animal.prunings, what), swimming=None, physiology=None)


def _steps_along(crossings: Crossings, axons: Neurites, step_um: float) -> np.ndarray:
    """How far along its own neurite each crossing lies."""
    return np.asarray(crossings.path_um) / step_um - axons.steps_from_soma()[crossings.axon]


def up_to_synapses(animal: Animal, axons: Neurites, crossings: Crossings) -> Ints:
    """How many points each neurite needs for its last synapse, which lies on a step between two."""
    synapses = crossings.only(np.flatnonzero(crossings.are_synapses(animal.cells, animal.model.synapses)))
    steps = _steps_along(synapses, axons, animal.model.tissue.step_um)
    needed = np.zeros(len(axons), int)
    np.maximum.at(needed, synapses.axon, np.floor(steps + 1e-6).astype(int) + 2)
    return np.minimum(needed, axons.counts)


def _up_to_last_within(axons: Neurites, is_within: Bools) -> Ints:
    rows = np.flatnonzero(is_within)
    owner = np.searchsorted(axons.first, rows, "right") - 1
    needed = np.zeros(len(axons), int)
    np.maximum.at(needed, owner, rows - axons.first[owner] + 1)
    return needed


def with_the_way_to_branches(axons: Neurites, needed: Ints) -> Ints:
    """A parent keeps what leads to a branch that stays. An axon keeps at least its point at the soma."""
    counts, parents, bases = needed.tolist(), axons.parent.tolist(), axons.branch.tolist()
    bears_a_branch = [False] * len(axons)
    for index in reversed(range(len(axons))):
        if (parent := parents[index]) == NONE:
            counts[index] = max(counts[index], 1)
        elif counts[index] > 1 or bears_a_branch[index]:
            counts[parent] = max(counts[parent], bases[index] + 1)
            bears_a_branch[parent] = True
        else:
            counts[index] = 0
    return np.array(counts, int)


def _still_on(crossings: Crossings, axons: Neurites, counts: Ints, step_um: float) -> Crossings:
    remains = _steps_along(crossings, axons, step_um) <= counts[crossings.axon] - 1 + 1e-6
    number = np.cumsum(counts > 0) - 1
    return replace(crossings, axon=number[crossings.axon]).only(np.flatnonzero(remains))
