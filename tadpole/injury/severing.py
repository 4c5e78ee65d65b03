"""What a cut leaves of neurites and dendrites."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tadpole.anatomy.barriers import CutShape
from tadpole.anatomy.cells import Cells, somata_um
from tadpole.anatomy.cuts import first_meetings
from tadpole.anatomy.sprouts import NONE
from tadpole.growth.measures import lengths_of
from tadpole.growth.neurites import COLUMNS, Neurites
from tadpole_base.values import Bools, Floats, Ints

SHORT_OF_THE_CUT_UM = 1e-3  # where a stump ends, so that its cone starts on its own side of a scar


class Severed(NamedTuple):
    """`number` and `reach_um` have an entry for each neurite that there was before."""

    kept: Neurites
    lost: Neurites
    number: Ints  # among those that are kept; NONE if it died
    reach_um: Floats  # how far from the soma it now ends; infinite if it is whole, and negative if it died

    @property
    def stumps(self) -> int:
        return int((np.isfinite(self.reach_um) & (self.number != NONE)).sum())


def sever(neurites: Neurites, shapes: list[CutShape], removed: Bools, step_um: float) -> Severed:
    """Each neurite loses what lies beyond its first meeting with the shapes, with the branches there.

    Those of `removed` cells die whole.
    """
    step, share = first_meetings(shapes, neurites.points_um, neurites.first)
    dead = _dead(neurites, step, removed)
    (cut,) = np.nonzero((step != NONE) & ~dead)
    before_um, after_um = (neurites.points_um[neurites.first[cut] + step[cut] + i] for i in (0, 1))
    length_um = lengths_of(after_um - before_um)
    into_um = share[cut] * length_um - SHORT_OF_THE_CUT_UM
    into_um[into_um < SHORT_OF_THE_CUT_UM] = 0  # too short a step has no heading
    end_um = before_um + (after_um - before_um) * (into_um / length_um)[:, None]

    counts, number = neurites.counts * ~dead, np.where(dead, NONE, np.cumsum(~dead) - 1)
    counts[cut] = step[cut] + 1 + (into_um > 0)
    kept = neurites.shortened(counts)
    points_um, emergence = kept.points_um.copy(), kept.emergence.copy()
    points_um[kept.first[number[cut] + 1] - 1] = end_um
    still_crossing = cut[neurites.emergence[cut] > step[cut]]
    emergence[number[still_crossing]] = counts[still_crossing]

    reach_um = np.where(dead, -1.0, np.inf)
    reach_um[cut] = (neurites.steps_from_soma()[cut] + step[cut]) * step_um + into_um
    lost = _lost(neurites, np.where(dead, 0, step), cut, end_um)
    return Severed(replace(kept, points_um=points_um, emergence=emergence), lost, number, reach_um)


def _dead(neurites: Neurites, step: Ints, removed: Bools) -> Bools:
    """Which neurites have lost their way to a living soma."""
    parent, is_branch = neurites.parent, neurites.parent != NONE
    dead = removed[neurites.cell] | (is_branch & (step[parent] != NONE) & (neurites.branch > step[parent]))
    while (orphans := is_branch & dead[parent] & ~dead).any():
        dead |= orphans
    return dead


def _lost(neurites: Neurites, start: Ints, cut: Ints, end_um: Floats) -> Neurites:
    """Each neurite from its point `start`, unless that is NONE. Those that were `cut` start at `end_um`."""
    (rows,) = np.nonzero(start != NONE)
    columns = {name: getattr(neurites, name)[rows] for name in COLUMNS}
    columns["parent"] = columns["branch"] = np.full(len(rows), NONE)
    columns["emergence"] = np.maximum(neurites.emergence - start, 0)[rows]
    first = np.append(0, np.cumsum((neurites.counts - start)[rows]))
    points_um = np.concatenate(
        [neurites.points_um[:0], *(neurites.path(i)[start[i] :] for i in rows.tolist())]
    )
    points_um[first[np.searchsorted(rows, cut)]] = end_um
    return Neurites(**columns, first=first, points_um=points_um)


def trimmed_dendrites(cells: Cells, shapes: list[CutShape], removed: Bools) -> Floats:
    """Each straight dendrite as far as it can be followed from its soma; NaN where none of it is left."""
    dendrites_um = np.where(removed[:, None], np.nan, cells.dendrite_um)
    (owners,) = np.nonzero(np.isfinite(dendrites_um).all(axis=1))
    soma_um, reached = somata_um(cells)[owners], np.zeros(len(owners), bool)
    first_end, second_end = np.s_[: cells.dimensions], np.s_[cells.dimensions :]
    for end in first_end, second_end:
        end_um = dendrites_um[owners, end]
        ways_um = np.hstack([soma_um, end_um]).reshape(-1, cells.dimensions)
        step, share = first_meetings(shapes, ways_um, np.arange(0, len(ways_um) + 1, 2))
        met = step != NONE
        dendrites_um[owners[met], end] = (soma_um + share[:, None] * (end_um - soma_um))[met]
        reached |= met
    left_um = lengths_of(dendrites_um[owners, first_end] - dendrites_um[owners, second_end])
    dendrites_um[owners[reached & (left_um < SHORT_OF_THE_CUT_UM)]] = np.nan
    return dendrites_um
