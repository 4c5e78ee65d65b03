"""The walls, regions and cues of a volume as the arrays that kernels read."""

import math
from collections.abc import Sequence

import numpy as np

from tadpole.anatomy.solids.bodies import AnyBody, barrier_bodies, region_bodies
from tadpole.anatomy.solids.faces import Solids
from tadpole.anatomy.solids.packing import pack_regions, pack_walls
from tadpole.growth.cue_levels import EXPONENTIAL, LINEAR, MAP, SECRETED, SHAPES, SOURCE
from tadpole.growth.volume.cue_levels import CuesInSpace, PullInSpace
from tadpole.growth.world import Space
from tadpole.limits import check_limit
from tadpole.model.cues import Cue, ExponentialCue, LinearCue, MapCue, SecretedCue, ShapesCue, SourceCue
from tadpole.model.model import Model
from tadpole_base.values import Floats, Records, joined_records

_USUAL_FIELD_POINTS = 250_000
_FINEST_USUAL_GRID_UM = 2.0


def pack_space(model: Model, rules_aim_branches: bool) -> Space:
    regions = [
        [] if each.stop_in is None else region_bodies(each.stop_in, model.tissue, f"types.{name}.stop_in")
        for name, each in model.types.items()
    ]
    z0, z1 = model.tissue.corners_um[:, 2].tolist()
    return Space(z0, z1, walls_with_scar(model, []), pack_regions(regions), rules_aim_branches)


def walls_with_scar(model: Model, scar: Sequence[AnyBody]) -> Solids:
    """A group for each barrier, and a last one for the scar."""
    are_rooms = [bool(barrier.grow_inside) for barrier in model.barriers.values()]
    groups = [*barrier_bodies(model).values(), scar]
    return pack_walls(groups, [*are_rooms, False], model.tissue.corners_um, model.tissue.step_um)


def pack_cues_in_space(model: Model) -> CuesInSpace:
    """The fields of secreted cues start empty, and `secretion` fills them."""
    pulls, levels, shapes = [PullInSpace.empty()], [np.empty(0)], []
    for index, (name, cue) in enumerate(sorted(model.cues.items())):
        own, grid = _pulls(name, cue, model)
        own["cue"], own["first_level"], own["counts"] = index, sum(map(len, levels)), grid.shape[::-1]
        pulls.append(own)
        levels.append(grid.ravel())
        is_shapes = isinstance(cue, ShapesCue)
        shapes.append(
            region_bodies(vars(cue)["shape"], model.tissue, f"cues.{name}.shape") if is_shapes else []
        )
    every, flat_levels = joined_records(pulls), np.concatenate(levels)
    walls = _solid_walls(model, every["along"][every["kind"] == SECRETED])
    openings, stops = np.zeros(len(flat_levels), np.uint8), np.ones(len(walls.groups), bool)
    return CuesInSpace(every, flat_levels, openings, pack_regions(shapes), walls, stops)


def _pulls(name: str, cue: Cue, model: Model) -> tuple[Records, Floats]:
    """Also the levels on its grid, if it has one."""
    pulls, grid = (
        PullInSpace.new(len(cue.points_um) if isinstance(cue, SourceCue) else 1),
        np.empty((0, 0, 0)),
    )
    pulls["on_h"], pulls["off_h"] = cue.span_h
    match cue:
        case LinearCue():
            pulls["kind"], pulls["along"] = LINEAR, cue.unit_vector
        case ExponentialCue():
            pulls["kind"], pulls["along"] = EXPONENTIAL, cue.unit_vector
            pulls["origin"], pulls["decay"] = cue.origin_um, math.log(10) / cue.decade_um
        case SourceCue():
            pulls["kind"], pulls["origin"], pulls["decay"] = SOURCE, cue.points_um, 1 / cue.reach_um
        case MapCue():
            cue.warn_if_stretched(name)
            (x, y, dx, dy), (z, dz) = cue.grid_um, cue.planes_um
            pulls["kind"], pulls["origin"], pulls["along"] = MAP, (x, y, z), (dx, dy, dz)
            grid = cue.levels() if cue.is_stack else np.stack([cue.levels()] * 2)
        case ShapesCue():
            pulls["kind"] = SHAPES
        case SecretedCue():
            pulls["kind"] = SECRETED
            pulls["on_h"], pulls["off_h"] = 0, math.inf  # its sources are switched, and the chemical stays
            grid = _empty_field(pulls, name, cue, model)
    return pulls, grid


def _empty_field(pulls: Records, name: str, cue: SecretedCue, model: Model) -> Floats:
    """Its points lie at the centres of boxes that fill the tissue."""
    low, high = model.tissue.corners_um
    usual_um = max(np.cbrt(np.prod(high - low) / _USUAL_FIELD_POINTS), _FINEST_USUAL_GRID_UM)
    counts = np.rint((high - low) / (cue.grid_um or usual_um)).clip(min=2)
    check_limit("field_points", counts.prod(), f"With cues.{name}.grid_um, the number of points in its grid")
    pulls["along"] = spacing_um = (high - low) / counts
    pulls["origin"] = low + spacing_um / 2
    return np.zeros(counts[::-1].astype(int))


def _solid_walls(model: Model, spacings_um: Floats) -> Solids:
    """A barrier that stops only some types is a signal, and holds no chemical back."""
    solid = {name: each for name, each in model.barriers.items() if each.types is None}
    if not (solid and len(spacings_um)):
        return pack_regions([])
    bodies, reach_um = barrier_bodies(model), 1.5 * np.linalg.norm(spacings_um, axis=1).max()
    are_rooms = [bool(each.grow_inside) for each in solid.values()]
    return pack_walls([bodies[name] for name in solid], are_rooms, model.tissue.corners_um, float(reach_um))
