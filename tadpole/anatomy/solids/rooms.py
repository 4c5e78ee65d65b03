"""A tube that only touches a well looks open in a picture, and lets no axon through."""

import logging
from itertools import combinations

import numpy as np

from tadpole.anatomy.solids.bodies import AnyBody, bounds_of
from tadpole.anatomy.solids.faces import Solids
from tadpole.anatomy.solids.packing import pack_regions
from tadpole.anatomy.solids.queries import inside_group
from tadpole.seeds import stream
from tadpole_base.values import Floats

_SAMPLES, _FEWEST_NEAR = 4000, 5
_FLUSH_UM = 1e-6  # two faces this close are one


def warn_of_sealed_solids(bodies: list[AnyBody], step_um: float, key: str) -> None:
    """Say if two separate spaces come within a step of each other. They are found by sampling."""
    solids, bounds_um = pack_regions([[body] for body in bodies]), np.array(list(map(bounds_of, bodies)))
    space, near = np.arange(len(bodies)), {}
    shares = stream(0, "rooms").random((_SAMPLES, 3))
    for pair in combinations(range(len(bodies)), 2):
        low, high = bounds_um[pair, 0].max(axis=0), bounds_um[pair, 1].min(axis=0)
        if space[pair[0]] == space[pair[1]] or (low > high + step_um).any():
            continue
        places_um = low + shares * (high - low)
        if len(_beside_both(solids, pair, places_um, _FLUSH_UM)):
            space[space == space[pair[1]]] = space[pair[0]]
        elif len(close_um := _beside_both(solids, pair, places_um, step_um)) >= _FEWEST_NEAR:
            near[pair] = close_um.mean(axis=0)
    for x, y, z in [place_um for (one, other), place_um in near.items() if space[one] != space[other]][:1]:
        logging.getLogger(__name__).warning(
            f"{key} makes separate spaces. Two of them nearly meet at x = {x:.0f}, y = {y:.0f}, z = {z:.0f} "
            "µm, where no axon can pass. To join them, let their solids overlap."
        )


def _beside_both(solids: Solids, pair: tuple[int, int], places_um: Floats, within_um: float) -> Floats:
    """The places from which a move this long, along some axis, leads into each of two bodies."""
    for body in pair:
        tried_um = places_um[:, None] + within_um * np.vstack([np.eye(3), -np.eye(3)])
        places_um = places_um[inside_group(solids, body, tried_um.reshape(-1, 3)).reshape(-1, 6).any(axis=1)]
    return places_um
