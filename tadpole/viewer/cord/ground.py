"""The layers that are not neurites: cues, dendrites, barriers, somata and cuts."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import shapely

from tadpole.anatomy.barriers import barrier_shapes, outlines, shapes_of
from tadpole.anatomy.cells import LEFT, Cells, somata_um
from tadpole.anatomy.cuts import cut_bodies
from tadpole.anatomy.solids.surfaces import mesh_of, wall_meshes
from tadpole.animal.injuries import Injury
from tadpole.growth.cue_levels import Cues, levels_at
from tadpole.growth.cue_packing import pack_cues
from tadpole.model.cell_types import MeasuredDendrite
from tadpole.model.cues import ShapesCue
from tadpole.model.model import Model
from tadpole.plots.colours import cell_colours
from tadpole.plots.trails import new_pieces
from tadpole.viewer.cord.drawn import WALL
from tadpole.viewer.picture import INK, Layer, Marks, joined
from tadpole_base.values import Bools, Floats, Ints

CUE_COLOURS = ("#8d6e00", "#00897b", "#8e44ad", "#1e88e5")
_DEAD, _CUT = "#d4d4d4", "#c51b7d"
_GRID, _FIELD_GRID = 48, 96  # samples along each axis, of a steady cue and of one that changes
_RING = np.sin(np.linspace(0, 2 * np.pi, 49)[:, None] + [np.pi / 2, 0, 0]) * [1, 1, 0]
_ARROWS = np.s_[4::8, 1::3]  # rows and columns of that grid


def cue_layers(model: Model, sides: list[int]) -> list[Layer]:
    """For each steady cue, arrows up its gradient, on a shade that deepens with the steepness."""
    x0, y0, x1, y1 = model.tissue.bounds_um
    points, layers = _grid(model, _GRID), []
    for (name, cue), colour in zip(model.cues.items(), cycle(CUE_COLOURS)):
        if cue.is_timed or model.tissue.is_volume:
            continue
        shade, gradients = _shade_and_gradients(name, model, points)
        steepness = np.hypot(gradients[..., 0], gradients[..., 1])
        shade = np.sqrt(shade / (shade.max() or 1))  # the root shows a gradient's faint reach
        arrows = np.dstack([points, gradients / np.maximum(steepness, 1e-300)[..., None]])[_ARROWS]
        arrows, marks = arrows[steepness[_ARROWS] > 0], []
        for side in sides:
            marks.append(Marks("shade", shade, colour, opacity=0.35, box=(x0, side * y0, x1, side * y1)))
            marks.append(Marks("arrows", arrows * [1, side, 1, side], colour))
        layers.append(Layer(f"{name} gradient", marks, switch=False))
    return layers


def timed_cue_layers(
    model: Model, sides: list[int], now: Cues | None = None, time_h: float = 0
) -> list[Layer]:
    """Each cue that changes in time as it is `now`, on a shade that deepens with its level.

    A finished animal keeps no levels, and a volume has no room for a shade: they show only fixed sources.
    """
    x0, y0, x1, y1 = model.tissue.bounds_um
    layers = []
    for (name, cue), colour in zip(model.cues.items(), cycle(CUE_COLOURS)):
        if not (cue.is_timed or (model.tissue.is_volume and getattr(cue, "points_um", None))):
            continue
        marks, (on_h, off_h) = [], cue.span_h
        key = f"from {on_h:g} h" + (f" to {off_h:g} h" if np.isfinite(off_h) else "")
        if now is not None and not model.tissue.is_volume:
            x, y = _grid(model, _FIELD_GRID).reshape(-1, 2).T.copy()
            index = sorted(model.cues).index(name)
            levels = np.array([levels_at(now, index, x, y, side, time_h)[:, 0] for side in sides])
            levels = np.nan_to_num(levels, posinf=0, neginf=0).reshape(-1, _FIELD_GRID, _FIELD_GRID)
            low, high = min(levels.min(), 0), levels.max()
            shades = np.sqrt((levels - low) / (high - low or 1))  # the root shows its faint reach
            for side, shade in zip(sides, shades, strict=True):
                marks.append(Marks("shade", shade, colour, opacity=0.6, box=(x0, side * y0, x1, side * y1)))
            key += f"; now {low:.3g} to {high:.3g}" if high > low else "; now none"
        if points_um := getattr(cue, "points_um", None):
            sources = np.vstack([np.multiply(points_um, [1, side, 1][: len(points_um[0])]) for side in sides])
            is_open = now is None or on_h <= time_h < off_h
            marks.append(Marks("rings", sources, colour, 13, opacity=1 if is_open else 0.3))
        layers.append(Layer(f"Cue {name}", marks, switch=True, key=key))
    return layers


def _grid(model: Model, samples: int) -> Floats:
    x0, y0, x1, y1 = model.tissue.bounds_um
    centres = (np.arange(samples) + 0.5) / samples
    return np.stack(np.meshgrid(x0 + centres * (x1 - x0), y0 + centres * (y1 - y0)), axis=-1)


def _shade_and_gradients(name: str, model: Model, points: Floats) -> tuple[Floats, Floats]:
    """Shapes have no gradient, so their shade is their level."""
    cue, (x, y) = model.cues[name], points.reshape(-1, 2).T.copy()
    alone = pack_cues(model.model_copy(update={"cues": {name: cue}}))
    rows = np.nan_to_num(levels_at(alone, 0, x, y, LEFT, 0.0), posinf=0, neginf=0)
    level, gradients = rows[:, 0].reshape(points.shape[:2]), rows[:, 1:].reshape(points.shape)
    return level if isinstance(cue, ShapesCue) else np.linalg.norm(gradients, axis=-1), gradients


def barrier_layer(model: Model, sides: list[int]) -> Layer:
    if model.tissue.is_volume:
        return Layer(
            "Barriers", [_surface(each, "#59626e") for each in wall_meshes(model).values()], switch=True
        )
    marks = []
    for name, shapes in barrier_shapes(model).items():
        solid = [shape for shape in shapes if shape.area]
        inside, edges = (joined(map(shapely.get_coordinates, outlines(some))) for some in (solid, shapes))
        for side in sides:
            marks.append(Marks("areas", inside * [1, side], "#59626e", opacity=0.2))
            marks.append(Marks("lines", edges * [1, side], "#59626e", 3.5 if name.startswith(WALL) else 1.4))
    return Layer("Barriers", marks, switch=True)


def cell_layers(model: Model, cells: Cells, chosen: Bools) -> tuple[Layer, Layer]:
    """The dendrites of all cells, since any can take a synapse, and the somata of the chosen."""
    dendrites, somata, colours = [], [], cell_colours(model, cells)
    opacity = float(
        np.clip(12 / np.sqrt(len(cells)), 0.12 if cells.dendrite_radius_um is not None else 0.5, 0.7)
    )
    for colour in np.unique(colours).tolist():
        own = (colours == colour) & cells.alive
        dendrites.append(Marks("lines", dendrite_lines(cells, own), colour, 0.8, opacity))
        somata.append(Marks("dots", somata_um(cells)[own & chosen], colour, 3 if chosen.sum() > 400 else 6))
    is_crowded = any(isinstance(form.dendrite, MeasuredDendrite) for _, form in model.morphologies)
    return Layer("Dendrites", dendrites, switch=not is_crowded), Layer("Somata", somata, switch=True)


def dendrite_lines(cells: Cells, chosen: Bools) -> Floats:
    """The lines and the discs of these cells. In a volume, three circles stand for a ball."""
    ends_um, axes = cells.dendrite_ends_um[chosen], cells.dimensions
    groups = [ends_um[np.isfinite(ends_um).all(axis=(1, 2))]]  # each is [line, point, axis]
    if cells.dendrite_radius_um is not None:
        round_ = chosen & (cells.dendrite_radius_um > 0)
        centres_um, radii_um = cells.places_um[round_, None], cells.dendrite_radius_um[round_, None, None]
        rings = [np.roll(_RING, turn, axis=1)[:, :axes] for turn in range(1 if axes == 2 else 3)]
        groups += [centres_um + radii_um * ring for ring in rings]
    parted = (np.insert(lines, lines.shape[1], np.nan, axis=1).reshape(-1, axes) for lines in groups)
    return np.concatenate(list(parted))


def _surface(mesh: tuple[Floats, Ints], colour: str) -> Marks:
    vertices_um, triangles = mesh
    return Marks("surface", vertices_um[triangles.ravel()], colour, opacity=0.15)


def injury_layers(
    model: Model, injuries: Sequence[Injury], scar: str | None = None
) -> tuple[list[Layer], list[Layer]]:
    """What lies under the axons of an injured animal, and what lies over them."""
    if not injuries:
        return [], []
    lost = [each.lost for each in injuries if each.lost]
    dead = [Marks("lines", new_pieces(each, 0 * each.counts, each.counts), _DEAD, 0.6) for each in lost]
    scars = [scar, *(each.regrowth.scar for each in injuries if each.regrowth)]
    under = [Layer("Dead tracts", dead, switch=True, key="grey")]
    if model.tissue.is_volume:
        bodies = cut_bodies(shapes_of(each.cut for each in injuries if each.cut), model.tissue)
        return under, [Layer("Cuts", [_surface(mesh_of(bodies, model.tissue.corners_um), _CUT)], switch=True)]
    cuts, walls = (
        joined(map(shapely.get_coordinates, outlines(shapes_of(filter(None, shapes)))))
        for shapes in ([each.cut for each in injuries], scars)
    )
    marks = [
        Marks("lines", cuts, "white", 5),
        Marks("dashes", cuts, _CUT, 2),
        Marks("lines", walls, INK, 3.5),
    ]
    return under, [Layer("Cuts", marks, switch=True)]
