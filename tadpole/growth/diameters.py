"""How thick neurites are, by Rall's rule. This is for exports and figures, and does not act on growth."""

import numpy as np

from tadpole.anatomy.sprouts import NONE
from tadpole.growth.neurites import Neurites
from tadpole.model.model import Diameters, Model
from tadpole_base.values import Floats, Ints


def diameters_um(neurites: Neurites, model: Model) -> Floats:
    """For each point, that of the step that leads to it: d₀ n^(1/e), for n tips of diameter d₀ beyond."""
    rule = model.diameters or Diameters()
    tip_um = np.where(neurites.dendrite, rule.dendrite_tip_um, rule.axon_tip_um).repeat(neurites.counts)
    return tip_um * tips_beyond(neurites) ** (1 / rule.exponent)


def tips_beyond(neurites: Neurites) -> Ints:
    """For each point, how many tips the step to it leads to. A neurite's first point goes with its second."""
    counts, first, parent, branch = neurites.counts, neurites.first, neurites.parent, neurites.branch
    at_point = np.zeros(len(neurites.points_um) + 1, int)  # the tips that hang from each
    of_branches = np.zeros(len(neurites), int)
    for order in np.unique(neurites.order)[::-1]:
        own = np.flatnonzero((neurites.order == order) & (counts > 0))
        last = first[own + 1] - 1
        ends_free = (counts[own] > 1) & (at_point[last] == 0)
        at_point[last] += ends_free
        tips, is_branch = of_branches[own] + ends_free, parent[own] != NONE
        own, tips = own[is_branch], tips[is_branch]
        np.add.at(at_point, first[parent[own]] + branch[own], tips)
        np.add.at(of_branches, parent[own], tips)
    from_here = np.cumsum(at_point[::-1])[::-1]
    tips = from_here[:-1] - from_here[first[1:]].repeat(counts)
    starts = first[:-1][counts > 1]
    tips[starts] = tips[starts + 1]
    return np.maximum(tips, 1)
