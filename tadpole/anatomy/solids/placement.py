"""Where the somata of a volume lie."""

import numpy as np

from tadpole.anatomy.solids.bodies import AnyBody, bounds_of, region_bodies
from tadpole.anatomy.solids.packing import pack_regions
from tadpole.anatomy.solids.queries import inside_group
from tadpole.errors import InputError
from tadpole.model.cell_types import InRegion, InTable
from tadpole.model.model import Model
from tadpole_base.values import Bools, Floats

_TRIES, _MOST_TRIES_A_SOMA = 4096, 20_000


def somata_in_volume(
    model: Model, name: str, walls: dict[str, list[AnyBody]], rng: np.random.Generator
) -> Floats:
    """x, y and z of each soma of a type."""
    placement, ground = model.types[name].placement, _Ground(model, name, walls)
    if isinstance(placement, InRegion):
        return _scatter(placement, ground, rng, f"types.{name}.placement.shape")
    assert isinstance(placement, InTable)  # the model has refused segments
    somata_um = np.array([(soma.x_um, soma.y_um, soma.z_um) for soma in placement.somata], float).reshape(
        -1, 3
    )
    for problem, is_at_fault in ground.faults(somata_um).items():
        for x, y, z in somata_um[is_at_fault][:1]:
            raise InputError(f"types.{name}: the soma at x = {x:g}, y = {y:g}, z = {z:g} lies {problem}.")
    return somata_um


class _Ground:
    """The tissue, and the walls that stop one type."""

    def __init__(self, model: Model, name: str, walls: dict[str, list[AnyBody]]) -> None:
        self.tissue = model.tissue
        self._barriers = {key: barrier for key, barrier in model.barriers.items() if barrier.stops(name)}
        self._walls = pack_regions([walls[key] for key in self._barriers])

    def faults(self, somata_um: Floats) -> dict[str, Bools]:
        """Each thing that can be wrong with a place, and of which it is true."""
        low, high = self.tissue.corners_um
        is_outside = ((somata_um < low) | (somata_um > high)).any(axis=1)
        faults = {"outside the tissue. Move it, or widen tissue.x_um, y_um and z_um": is_outside}
        for group, (key, barrier) in enumerate(self._barriers.items()):
            where = "outside the shape of" if barrier.grow_inside else "inside the wall"
            problem = (
                f"{where} barriers.{key}. Move one of them, or leave this type out of the barrier's types"
            )
            faults[problem] = inside_group(self._walls, group, somata_um) != bool(barrier.grow_inside)
        return faults


def _scatter(placement: InRegion, ground: _Ground, rng: np.random.Generator, key: str) -> Floats:
    bodies = region_bodies(placement.shape, ground.tissue, key)
    region = pack_regions([[body] for body in bodies])
    low, high = np.clip([bounds_of(body) for body in bodies], *ground.tissue.corners_um).swapaxes(0, 1)
    sizes = (high - low).prod(axis=1)
    found, count, tried = [np.empty((0, 3))], 0, 0
    while count < placement.count:
        if not sizes.any() or tried > _MOST_TRIES_A_SOMA * (count + 20):
            raise InputError(
                f"{key} leaves no room for somata. Give a solid that lies in the tissue, and not inside a "
                "wall. If a barrier's shape is the chamber itself, give it grow_inside = true."
            )
        aim = rng.choice(len(bodies), _TRIES, p=sizes / sizes.sum())
        tries = rng.uniform(low[aim], high[aim])
        is_in = np.array([inside_group(region, body, tries) for body in range(len(bodies))])
        # Where bodies overlap, only a try for the first of them counts, so that the density is even.
        tries = tries[is_in.any(axis=0) & (is_in.argmax(axis=0) == aim)]
        found.append(tries[~np.any(list(ground.faults(tries).values()), axis=0)])
        count, tried = count + len(found[-1]), tried + _TRIES
    return np.vstack(found)[: placement.count]
