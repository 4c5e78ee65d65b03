"""Where the somata of one side lie."""

import numpy as np
import shapely

from tadpole.anatomy.barriers import barrier_shapes, drawn_areas
from tadpole.anatomy.draws import Somata, check_grades, draw
from tadpole.errors import InputError
from tadpole.model.cell_types import CellType, InRegion, InSegments, InTable, Morphology
from tadpole.model.model import Model
from tadpole.model.solids import solids_in
from tadpole.seeds import stream
from tadpole_base.values import Floats


def place_somata(model: Model, seed: int, side: int) -> dict[str, list[Somata]]:
    """The somata of each type, for each of its morphologies."""
    if model.tissue.is_volume:
        return _in_volume(model, seed)
    tissue, walls = model.tissue, barrier_shapes(model)
    slots = _take_slots(model, stream(seed, "turns", side))
    somata: dict[str, list[Somata]] = {name: [] for name in model.types}
    for name, cell_type in model.types.items():
        rng = stream(seed, "somata", name, side)
        own_walls = {key: shapes for key, shapes in walls.items() if model.barriers[key].stops(name)}
        # One row for each repeat of the tissue, all in the coordinates of the first.
        match cell_type.placement:
            case InSegments():
                xy = np.stack([slots[name], np.zeros_like(slots[name])], axis=-1)
            case InRegion(count=count, shape=str(shape)):
                free = _free_ground(shape, model, own_walls, f"types.{name}.placement.shape")
                xy = _scatter(free, count * tissue.repeats, rng).reshape(tissue.repeats, count, 2)
            case InTable(somata=rows):
                xy = np.tile(np.reshape([(r.x_um, r.y_um) for r in rows], (-1, 2)), (tissue.repeats, 1, 1))
        group = np.searchsorted([end for end, _ in cell_type.morphologies], xy[..., 0])
        xy[..., 0] += _repeat_offsets_um(model)
        for index, (_, morphology) in enumerate(cell_type.morphologies):
            members = xy[group == index]
            own = Somata(name, members[:, 0], members[:, 1], np.nonzero(group == index)[1])
            if morphology.soma_y_um is not None:
                members[:, 1] = draw(morphology.soma_y_um, own, rng)
            _check_ground(members, model, own_walls, name)
            _check_grades(cell_type, morphology, own)
            somata[name].append(own)
    return somata


def _in_volume(model: Model, seed: int) -> dict[str, list[Somata]]:
    from tadpole.anatomy.solids.bodies import barrier_bodies
    from tadpole.anatomy.solids.placement import somata_in_volume  # numba is slow to import
    from tadpole.anatomy.solids.rooms import warn_of_sealed_solids

    walls = barrier_bodies(model)
    for name, barrier in model.barriers.items():
        if barrier.grow_inside and len(solids_in(barrier.shape)) > 1:
            warn_of_sealed_solids(walls[name], model.tissue.step_um, f"barriers.{name}.shape")
    somata: dict[str, list[Somata]] = {name: [] for name in model.types}
    for name, cell_type in model.types.items():
        x_um, y_um, z_um = somata_in_volume(model, name, walls, stream(seed, "somata", name)).T
        group = np.searchsorted([end for end, _ in cell_type.morphologies], x_um)
        for index, (_, morphology) in enumerate(cell_type.morphologies):
            rows = np.flatnonzero(group == index)
            somata[name].append(Somata(name, x_um[rows], y_um[rows], rows, z_um[rows]))
            _check_grades(cell_type, morphology, somata[name][-1])
    return somata


def _check_grades(cell_type: CellType, morphology: Morphology, somata: Somata) -> None:
    keys = ("types", somata.type_name)
    group = next((("groups", key) for key, each in cell_type.groups.items() if each is morphology), ())
    check_grades(morphology, somata, keys + group)
    if cell_type.crossing:
        check_grades(cell_type.crossing, somata, (*keys, "crossing"))


def _repeat_offsets_um(model: Model) -> Floats:
    return model.tissue.repeat_um * np.arange(model.tissue.repeats, dtype=np.float64)[:, None]


def _take_slots(model: Model, rng: np.random.Generator) -> dict[str, Floats]:
    """Types take turns. Each cell aims at an even share of its segment, and takes the nearest free slot."""
    segments = model.tissue.segments
    counts = {
        name: cell_type.placement.counts[: model.segment_count]
        for name, cell_type in model.types.items()
        if isinstance(cell_type.placement, InSegments)
    }
    taken: dict[int, set[int]] = {}
    x_um = {}
    for name in (list(counts)[index] for index in rng.permutation(len(counts))):
        slots = []
        for segment, n in enumerate(counts[name]):
            for j in range(n):
                aim = max(1, int(segments.slots * (j + 0.5) / n + 0.5))
                slot = _take_nearest(aim, taken.setdefault(segment, set()), segments.slots)
                slots.append(segments.slots * segment + slot)
        x_um[name] = np.tile(
            model.tissue.x_um[0] + segments.slot_um * np.array(slots), (model.tissue.repeats, 1)
        )
    return x_um


def _take_nearest(aim: int, taken: set[int], slots: int) -> int:
    slot = aim
    while slot in taken or not 1 <= slot <= slots:  # the model has checked that one is free
        slot = 2 * aim - slot + (slot <= aim)  # aim + 1, aim − 1, aim + 2, …
    taken.add(slot)
    return slot


def _free_ground(
    region: str, model: Model, walls: dict[str, list[shapely.Geometry]], key: str
) -> shapely.Geometry:
    """The part of a region that is in the tissue and not in a wall."""
    (x0, x1), (y0, y1) = model.tissue.x_um, model.tissue.y_um
    solid = shapely.union_all([shape for shapes in walls.values() for shape in shapes if shape.area])
    areas = shapely.union_all(drawn_areas(region, model.tissue, key))
    free = areas.intersection(shapely.box(x0, y0, x1, y1)).difference(solid)
    if free.area <= 1e-4 * free.envelope.area:
        raise InputError(
            f"{key} leaves no room for somata. Draw a polygon that lies in the tissue, and not inside a "
            "wall. If a barrier's shape is the dish or chamber itself, give it grow_inside = true."
        )
    return free


def _scatter(region: shapely.Geometry, count: int, rng: np.random.Generator) -> Floats:
    shapely.prepare(region)
    inside = np.empty((0, 2))
    while len(inside) < count:
        tries = rng.uniform(region.bounds[:2], region.bounds[2:], (4096, 2))
        inside = np.vstack([inside, tries[shapely.contains_xy(region, tries)]])
    return inside[:count]


def _check_ground(xy: Floats, model: Model, walls: dict[str, list[shapely.Geometry]], name: str) -> None:
    x0, y0, x1, y1 = model.tissue.bounds_um
    for x, y in xy[((xy < (x0, y0)) | (xy > (x1, y1))).any(axis=1)][:1]:
        raise InputError(
            f"types.{name}: the soma at x = {x:g}, y = {y:g} lies outside the tissue. "
            "Move it, or widen tissue.x_um and tissue.y_um."
        )
    points = shapely.points(xy)
    for barrier, shapes in walls.items():
        inside, _ = shapely.STRtree(shapes).query(points, predicate="intersects")
        where = "outside the shape of" if model.barriers[barrier].grow_inside else "inside the wall"
        for x, y in xy[inside[:1]]:
            raise InputError(
                f"types.{name}: the soma at x = {x:g}, y = {y:g} lies {where} barriers.{barrier}. "
                "Move one of them, or leave this type out of the barrier's types."
            )
