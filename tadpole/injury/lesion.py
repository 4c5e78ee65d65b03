"""Cut an animal along any line, or remove some of its cells."""

import json
import logging
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import shapely
from pydantic import ValidationError

from tadpole.anatomy.barriers import CutShape, is_solid, shapes_of
from tadpole.anatomy.cells import Cells, somata_um
from tadpole.anatomy.choice import Choice, choose_any, items_of, plain, read_choice
from tadpole.anatomy.cuts import covered, cut_bodies, parted, require_volume, solids_as_text
from tadpole.anatomy.solids.bodies import within_reach
from tadpole.animal.animal import Animal
from tadpole.animal.injuries import Injury
from tadpole.connectome.connectome import Connectome
from tadpole.errors import InputError, checked
from tadpole.files.shapes import parse_shape
from tadpole.files.text import excerpt
from tadpole.growth.neurites import joined
from tadpole.injury.severing import sever, trimmed_dendrites
from tadpole.injury.synapses import surviving
from tadpole.limits import check_limit
from tadpole.model.messages import describe
from tadpole.model.references import read_drawing
from tadpole.model.solids import AnySolid, is_mesh_file, read_solids
from tadpole.model.tissue import Tissue
from tadpole_base.values import Bools

Cut: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | list[Any] | shapely.Geometry
_log = logging.getLogger(__name__)


@checked
def lesion(animal: Animal, cut: Cut | None = None, remove: Choice | None = None) -> Animal:
    """The animal after a cut, or without some cells, or both. Any earlier run is dropped.

    `cut` is WKT text, a shapely shape, a drawing's file, or a dict such as {"file": "a.svg", "only": "cut"}.
    It is not mirrored: the right side has y < 0. Every neurite loses what lies beyond it, no gap junction
    spans it, and a cell whose soma lies on a line or within a polygon dies. `remove` is a choice of cells.
    Dead cells keep their numbers. An animal without axons loses each connection whose straight line from soma
    to soma meets the cut.

    In a volume a drawn cut goes through the whole depth. It can also be a solid, a list of solids, or a plane
    such as {"kind": "plane", "point_um": [300, 0, 0], "normal": [1, 0, 0]}.
    """
    if not (items := items_of(remove)) and cut is None:
        raise InputError("A lesion needs a cut, or cells to remove. Give either, or both.")
    cells, wkt = animal.cells, None if cut is None else read_cut(cut)
    shapes = shapes_of([wkt] if wkt else [])
    dying = victims(animal, shapes, items)
    removed = np.flatnonzero(dying | ~cells.alive)
    dendrites_um = trimmed_dendrites(cells, shapes, dying)
    cells = replace(cells, dendrite_um=dendrites_um, removed=removed if len(removed) else None)
    if cells.dendrite_radius_um is not None:
        cells = replace(cells, dendrite_radius_um=np.where(dying, np.nan, cells.dendrite_radius_um))

    injury = Injury(np.flatnonzero(dying), 0, wkt)
    after, injury = (_without_axons if animal.axons is None else _with_axons)(animal, cells, shapes, injury)
    injury = replace(injury, connections_lost=len(animal.connectome) - len(after.connectome))
    if shapes and not (injury.stumps or injury.connections_lost or len(injury.removed)):
        _log.warning("The cut meets no axon and no soma.")
    connectome = replace(after.connectome.following(animal.connectome), cuts=cuts_after(animal, wkt, shapes))
    injuries = (*animal.injuries, injury)
    return replace(after, connectome=connectome, injuries=injuries, swimming=None, physiology=None)


def victims(animal: Animal, shapes: list[CutShape], remove: list[Any]) -> Bools:
    """Which living cells a cut and a removal would kill. Refuses a cut that misses the tissue."""
    cells = animal.cells
    dying = np.isin(np.arange(len(cells)), choose_any(cells, _with_own_draw(remove, animal), "remove"))
    if shapes:
        check_cut(shapes, animal.model.tissue, cells)
        if cells.z_um is None and isinstance(shapes[0], AnySolid):
            raise InputError(
                "These cells have no z_um, which a solid cut needs. Import them with that column."
            )
        dying |= covered(shapes, somata_um(cells))
    return dying & cells.alive


def cuts_after(animal: Animal, cut: str | None, shapes: list[CutShape]) -> tuple[str, ...]:
    """The cuts that no gap junction may span, with this one too if it could part any."""
    return (*animal.connectome.cuts, *([cut] if cut and _lies_among_somata(shapes, animal.cells) else []))


def _with_own_draw(remove: list[Any], animal: Animal) -> list[Any]:
    """A fraction that names no seed takes the animal's, so that a study's animals lose different cells."""
    cells = animal.cells
    choices = read_choice(remove, cells.type_names, "remove", len(cells))
    return [
        each.model_copy(update={"seed": animal.seed}) if each.fraction and each.seed is None else each
        for each in choices
    ]


def read_cut(cut: Cut) -> str:
    """The cut as WKT, or as JSON if it is of solids."""
    text: Any = cut.wkt if isinstance(cut, shapely.Geometry) else cut
    if isinstance(text, str) and text.lstrip().startswith(("[", "{")) and is_wkt(text):
        text = _as_tables(text)
    if isinstance(text, str) and is_wkt(text):
        return str(shapely.to_wkt(parse_shape(text), rounding_precision=-1))
    keys = plain(text if isinstance(text, Mapping | list) else {"file": text})
    try:
        if isinstance(keys, list) or "kind" in keys or is_mesh_file(keys):
            return solids_as_text(read_solids(keys))
        return read_drawing(keys)
    except ValidationError as error:
        path, problem = describe(error)
        raise InputError(
            f"{', '.join(['In the cut', *(key for key in path if key != 'shape')])}: {problem}"
        ) from None


def _as_tables(text: str) -> Any:
    """Solids as an animal keeps them, or as a model file writes them."""
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    try:
        return tomllib.loads(f"cut = {text.strip()}")["cut"]
    except (ValueError, RecursionError):
        raise InputError(
            f"The cut {excerpt(text)} cannot be read. Write a solid as a model file does, "
            'such as { kind = "plane", point_um = [300, 0, 0], normal = [1, 0, 0] }.'
        ) from None


def joined_cuts(cuts: list[str]) -> str:
    """One cut of several that `read_cut` gave."""
    if all(map(is_solid, cuts)):
        return solids_as_text(shapes_of(cuts))
    if any(map(is_solid, cuts)):
        raise InputError("One lesion takes drawings or solids, and not both. Make two, one after the other.")
    return f"GEOMETRYCOLLECTION ({', '.join(cuts)})" if len(cuts) > 1 else cuts[0]


def is_wkt(text: str) -> bool:
    """Whether the text is meant as a shape, and not as the name of a file."""
    # Path.is_file raises on text as long as a shape's.
    return not (re.search(r"\.[a-zA-Z]\w*$", text) or os.path.isfile(text))  # noqa: PTH113


def check_cut(shapes: list[CutShape], tissue: Tissue, cells: Cells | None = None) -> None:
    """Refuse a cut that misses the tissue. Imported cells may lie outside their model's, and widen it."""
    if any(isinstance(shape, AnySolid) for shape in shapes):
        require_volume(tissue, "The cut")
        within_reach(cut_bodies(shapes, tissue), tissue, "The cut")
        return
    check_limit(
        "barrier_segments", shapely.get_num_coordinates(shapes).sum(), "The number of points in the cut"
    )
    corners_um = np.reshape(tissue.extent_um, (2, 2))
    if cells is not None:
        for cell in np.flatnonzero(np.isnan(cells.x_um))[:1]:
            raise InputError(
                f"Cell {cell} has no x_um, which a cut needs. Give it one, or only remove cells."
            )
        corners_um = np.vstack([corners_um, somata_um(cells)[:, :2]])
    (x0, y0), (x1, y1) = corners_um.min(axis=0), corners_um.max(axis=0)
    if not shapely.intersects(shapes, shapely.box(x0, y0, x1, y1)).any():
        left, bottom, right, top = shapely.total_bounds(shapes)
        raise InputError(
            f"The cut (x {left:g} to {right:g}, y {bottom:g} to {top:g} µm) misses the tissue (x {x0:g} to "
            f"{x1:g}, y {y0:g} to {y1:g} µm). Move it, or mend the scale of its drawing with um_per_unit."
        )


def _without_axons(
    animal: Animal, cells: Cells, shapes: list[CutShape], injury: Injury
) -> tuple[Animal, Injury]:
    old, soma_um = animal.connectome, somata_um(animal.cells)
    kept = cells.alive[old.pre] & cells.alive[old.post] & ~parted(shapes, soma_um[old.pre], soma_um[old.post])
    return replace(
        animal, connectome=Connectome(cells, old.pre[kept], old.post[kept], old.synapses[kept])
    ), injury


def _with_axons(
    animal: Animal, cells: Cells, shapes: list[CutShape], injury: Injury
) -> tuple[Animal, Injury]:
    step_um, dead = animal.model.tissue.step_um, ~cells.alive
    axons = sever(animal.grown("A lesion")[0], shapes, dead, step_um)
    dendrites = sever(animal.dendrites, shapes, dead, step_um) if animal.dendrites else None
    crossings = surviving(animal, cells, shapes, axons, dendrites)
    connectome = crossings.connectome(cells, animal.model.synapses)
    after = replace(animal, connectome=connectome, axons=axons.kept, crossings=crossings)
    if dendrites is None:
        return after, replace(injury, lost=axons.lost, stumps=axons.stumps)
    lost, stumps = joined([axons.lost, dendrites.lost]), axons.stumps + dendrites.stumps
    return replace(after, dendrites=dendrites.kept or None), replace(injury, lost=lost, stumps=stumps)


def _lies_among_somata(shapes: list[CutShape], cells: Cells) -> bool:
    """Whether the cut could part two somata of one side, and so a gap junction."""
    if cells.z_um is not None:
        return True
    sides = [shapely.multipoints(somata_um(cells)[cells.side == side]) for side in np.unique(cells.side)]
    return any(shapely.intersects(shapes, hull).any() for hull in shapely.convex_hull(sides))
