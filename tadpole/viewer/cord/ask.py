"""What lies under the pointer, and the answer to a click on it."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
import shapely

from tadpole.anatomy.barriers import barrier_shapes, shapes_of
from tadpole.anatomy.cells import LEFT, Cells, somata_um
from tadpole.growth.agents import GrowthCone
from tadpole.growth.guidance import cue_turn
from tadpole.plots.trails import new_pieces
from tadpole.viewer.cord.ground import CUE_COLOURS
from tadpole.viewer.cord.show import TissueShow
from tadpole.viewer.picture import CONE, INK, Layer, Marks, Spot, joined
from tadpole_base.values import Floats, Ints

_TIP_PX, _SOMA_PX, _LINE_PX = 8, 5, 5  # how near the pointer must be
_TARGET, _SOURCE, _HEADING = "#e65100", "#1565c0", "#8792a1"
_TURN_COLOURS = {"noise": INK, "neighbour": "#c2185b", "rules": "#e65100", "midline": "#1565c0"}


class Thing(NamedTuple):
    name: str
    cell: int | None = None
    cone: GrowthCone | None = None


class Row(NamedTuple):
    label: str
    value: str
    colour: str = ""  # of the marks that it explains
    square: bool = False


class Answer(NamedTuple):
    title: str
    rows: list[Row]
    layers: list[Layer]


def thing_at(show: TissueShow, spot: Spot) -> Thing | None:
    """A growth cone, or else a soma, a cut, a neurite or a barrier."""
    cones, cells = show.cones(), show.cells
    tips = np.reshape([(cone.x_um, cone.y_um * cone.side) for cone in cones], (-1, 2))
    if (index := _nearest(tips, spot, _TIP_PX)) is not None:
        return Thing(f"Growth cone of {cell_name(cells, cones[index].cell)}", cones[index].cell, cones[index])
    shown = np.flatnonzero(show.chosen & cells.alive)
    if (index := _nearest(somata_um(cells)[shown], spot, _SOMA_PX)) is not None:
        return Thing(cell_name(cells, shown[index]), int(shown[index]))
    if _touches(shapes_of(each.cut for each in show.injuries if each.cut), spot):
        return Thing("Cut")
    for neurites in show.neurites()[::-1]:
        if (point := _nearest(neurites.points_um, spot, _LINE_PX)) is not None:
            index = int(np.searchsorted(neurites.first, point, "right") - 1)
            cell, kind = int(neurites.cell[index]), "Dendrite" if neurites.dendrite[index] else "Axon"
            return Thing(
                f"{kind}{' branch' * bool(neurites.secondary[index])} of {cell_name(cells, cell)}", cell
            )
    own_side = spot._replace(y=abs(spot.y)) if show.description.tissue.sides == 2 else spot
    barriers = barrier_shapes(show.description).items()
    return next((Thing(f"Barrier {name}") for name, shapes in barriers if _touches(shapes, own_side)), None)


def cell_name(cells: Cells, cell: int) -> str:
    side = f", {'left' if cells.side[cell] == LEFT else 'right'}" if (cells.side != LEFT).any() else ""
    return (
        f"{cells.type_names[cells.type[cell]]} {cell}{f' ({cells.names[cell]})' if cells.names else ''}{side}"
    )


def about_cell(show: TissueShow, cell: int) -> Answer:
    """Its neurites and partners lit up, and their numbers."""
    cells, places, colour = show.cells, somata_um(show.cells), str(show.colours[cell])
    (pre, post), synapses = show.connections(), show.record.synapses
    targets, sources = np.unique(post[pre == cell]), np.unique(pre[post == cell])
    own = synapses[synapses["pre"] == cell]
    axons, trees, is_grown = _lines(show, cell, False), _lines(show, cell, True), bool(show.neurites())
    dendrite = np.concatenate([trees, joined(cells.dendrite_paths(np.arange(len(cells)) == cell))])
    marks = [
        Marks("lines", axons, INK, 3.6),
        Marks("lines", axons, colour, 2),
        Marks("rings", np.column_stack([own["x_um"], own["y_um"]]), "#ffffff", 4.5),
        Marks("lines", dendrite, INK, 2.5),
        Marks("squares", places[sources], _SOURCE, 7),
        Marks("dots", places[targets], _TARGET, 6),
        Marks("rings", places[[cell]], colour, 12),
    ]
    rows = [Row("Soma", "x {:,.0f}, y {:,.0f} µm".format(*places[cell]))]
    rows += [Row("Axon", f"{_length(axons):,.0f} µm", colour)] * is_grown
    rows += [Row("Dendrite", f"{_length(dendrite):,.0f} µm", INK)] * bool(len(trees) or _is_line(cells, cell))
    rows += [Row("Synapses it makes", f"{len(own):,}", "#ffffff")] * is_grown
    rows += [
        Row(f"Targets {len(targets):,}", _by_type(cells, targets), _TARGET),
        Row(f"Inputs {len(sources):,}", _by_type(cells, sources), _SOURCE, square=True),
    ]
    return Answer(cell_name(cells, cell), rows, [Layer("asked", marks)])


def about_cone(show: TissueShow, cone: GrowthCone) -> Answer:
    """Arrows for the parts of its last turn, and their sizes."""
    turns, place = last_turns(cone), (cone.x_um, cone.y_um * cone.side)
    cues = dict(zip((f"cue {name}" for name in show.description.cues), cycle(CUE_COLOURS)))
    colours, angle = _TURN_COLOURS | cues, cone.angle_rad - sum(turns.values())
    heading = math.cos(angle), math.sin(angle) * cone.side
    arrows = [
        Marks("turn", [(*place, *heading, turn * cone.side)], colours[name], label=name.removeprefix("cue "))
        for name, turn in turns.items()
    ]
    trail = np.concatenate([_lines(show, cone.cell, False), _lines(show, cone.cell, True)])
    marks = [Marks("lines", trail, INK, 3.6), Marks("lines", trail, str(show.colours[cone.cell]), 2)]
    marks.append(Marks("rings", [place], CONE, 12))
    rows = [
        Row(name[0].upper() + name[1:], _degrees(turn * cone.side), colours[name])
        for name, turn in turns.items()
    ]
    rows[:0] = [
        Row("Heading", f"{math.degrees(math.atan2(*heading[::-1])):.0f}°".replace("-", "−"), _HEADING),
        Row("Last turn, in all", _degrees(sum(turns.values()) * cone.side)),
    ]
    return Answer(
        f"Cone of {cell_name(show.cells, cone.cell)}", rows, [Layer("asked", marks), Layer("turns", arrows)]
    )


def last_turns(cone: GrowthCone) -> dict[str, float]:
    """The parts of a cone's last turn in radians, in the terms of its side. Together they are all of it."""
    model, state = cone.model, cone._pool.pool.cones[cone._axon]
    others = {"neighbour": state["neighbour_turn_rad"], "noise": state["noise_turn_rad"]}
    others |= {"rules": state["rule_turn_rad"]} if model.rules else {}
    if cone.crossing or state["emergence"] == state["laid"] - 1 > 0:
        return {"midline": float(state["cue_turn_rad"])} | {
            name: float(turn) for name, turn in others.items()
        }
    # The cues were sensed one step back, before any part of the turn.
    world, angle = model.plan.world, cone.angle_rad - state["cue_turn_rad"] - sum(others.values())
    cos, sin, step_um = math.cos(angle), math.sin(angle), world.ground.step_um
    before = cone._pool.pool.cones[[cone._axon]][0]
    before["x_um"] -= step_um * cos
    before["y_um"] -= step_um * sin
    before["steps"] -= 1
    time_h = (state["last_tick"] + 1) * world.clock.tick_h
    responses, names, turns = world.responses[state["sprout"]], sorted(model.description.cues), {}
    for name in model.description.cues:
        if responses[index := names.index(name)]["start"] or responses[index]["final"]:
            pulls = world.cues.pulls[world.cues.pulls["cue"] == index]
            alone = world._replace(cues=world.cues._replace(pulls=pulls))
            turns[f"cue {name}"] = cue_turn(before, alone, cos, sin, time_h) if state["laid"] > 1 else 0.0
    return turns | {name: float(turn) for name, turn in others.items()}


def _lines(show: TissueShow, cell: int, of_dendrites: bool) -> Floats:
    """A cell's axons, or its grown dendrites, as the values of marks."""
    own = [(each, (each.cell == cell) & (each.dendrite == of_dendrites)) for each in show.neurites()]
    return np.concatenate([np.empty((0, 2)), *(new_pieces(n, 0 * n.counts, n.counts * on) for n, on in own)])


def _nearest(points: Floats, spot: Spot, reach_px: float) -> int | None:
    near = np.flatnonzero(np.abs(points[:, 0] - spot.x) <= reach_px / spot.x_px)
    pixels = np.hypot(*((points[near] - spot[:2]) * spot[2:]).T)
    return int(near[pixels.argmin()]) if len(near) and pixels.min() <= reach_px else None


def _touches(shapes: Sequence[shapely.Geometry], spot: Spot) -> bool:
    dx, dy = _LINE_PX / spot.x_px, _LINE_PX / spot.y_px
    return bool(
        shapely.intersects(shapes, shapely.box(spot.x - dx, spot.y - dy, spot.x + dx, spot.y + dy)).any()
    )


def _is_line(cells: Cells, cell: int) -> bool:
    return bool(np.isfinite(cells.dendrite_um[cell]).all())


def _length(lines: Floats) -> float:
    return float(np.nansum(np.hypot(*np.diff(lines, axis=0).T)))


def _by_type(cells: Cells, numbers: Ints) -> str:
    counts = np.bincount(cells.type[numbers], minlength=len(cells.type_names))
    return ", ".join(
        f"{counts[i]}\u00a0{cells.type_names[i]}" for i in np.argsort(-counts, kind="stable") if counts[i]
    )


def _degrees(turn_rad: float) -> str:
    """To the left or the right of the heading, as the picture shows it."""
    if (degrees := math.degrees(abs(turn_rad))) < 0.005:
        return "none"
    return f"{degrees:.2f}° to its {'left' if turn_rad > 0 else 'right'}"
