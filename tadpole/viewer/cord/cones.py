"""What a growth cone is doing, and what turned it."""

import math
from itertools import cycle

import numpy as np

from tadpole.growth.agents import GrowthCone
from tadpole.growth.guidance import cue_turn
from tadpole.viewer.cord.ask import Answer, Row, cell_name, lines_of
from tadpole.viewer.cord.ground import CUE_COLOURS
from tadpole.viewer.cord.show import TissueShow
from tadpole.viewer.picture import CONE, INK, Layer, Marks

ADVANCING, PAUSING, RETRACTING = "growing", "pausing", "retracting"
_HEADING = "#8792a1"
_TURN_COLOURS = {"noise": INK, "neighbour": "#c2185b", "rules": "#e65100", "midline": "#1565c0"}


def doing(cone: GrowthCone) -> str:
    state = cone._pool.cones[cone._axon]
    if state["pause_ticks"] > 0 or (state["has_speed"] and not state["pace"]):
        return PAUSING
    return RETRACTING if state["steps_back"] else ADVANCING


def about_cone(show: TissueShow, cone: GrowthCone) -> Answer:
    """Arrows for the parts of its last turn, and their sizes."""
    trail = np.concatenate([lines_of(show, cone.cell, False), lines_of(show, cone.cell, True)])
    marks = [Marks("lines", trail, INK, 3.6), Marks("lines", trail, str(show.colours[cone.cell]), 2)]
    asked = Layer("asked", [*marks, Marks("rings", tips_um := show.tips_um([cone]), CONE, 12)])
    title = f"Cone of {cell_name(show.cells, cone.cell)}"
    if show.cells.dimensions == 3:
        way = ", ".join(f"{part:z.2f}" for part in cone.heading).replace("-", "−")
        return Answer(title, [Row("Heading in x, y, z", way), *_pace_rows(cone)], [asked])

    turns = last_turns(cone)
    cues = dict(zip((f"cue {name}" for name in show.description.cues), cycle(CUE_COLOURS)))
    colours, angle = _TURN_COLOURS | cues, cone.angle_rad - sum(turns.values())
    heading = math.cos(angle), math.sin(angle) * cone.side
    degrees = f"{math.degrees(math.atan2(*heading[::-1])):.0f}°".replace("-", "−")
    rows, arrows = [Row("Heading", degrees, _HEADING), *_pace_rows(cone)], []
    rows += [Row("Last turn, in all", _degrees(sum(turns.values()) * cone.side))] if turns else []
    for name, turn in turns.items():
        rows.append(Row(name[0].upper() + name[1:], _degrees(turn * cone.side), colours[name]))
        values = [(*tips_um[0], *heading, turn * cone.side)]
        arrows.append(Marks("turn", values, colours[name], label=name.removeprefix("cue ")))
    return Answer(title, rows, [asked, Layer("turns", arrows)])


def last_turns(cone: GrowthCone) -> dict[str, float]:
    """The parts of a cone's last turn in radians, in the terms of its side. Together they are all of it."""
    model, state = cone.model, cone._pool.pool.cones[cone._axon]
    if state["steps_back"] or (state["draws"] > state["laid"] and not _has_advanced(cone)):
        return {}  # the step that turned it has been taken back, or soon will be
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
    # A field has spread since a slow cone sensed it, so its part is what the other cues leave.
    for name in [name for name in turns if model.description.cues[name.removeprefix("cue ")].is_timed][-1:]:
        turns[name] += float(state["cue_turn_rad"]) - sum(turns.values())
    return turns | {name: float(turn) for name, turn in others.items()}


def _has_advanced(cone: GrowthCone) -> bool:
    """Whether a cone that once retracted has laid a point since. If not, later points were withdrawn."""
    pool, state = cone._pool.pool, cone._pool.cones[cone._axon]
    trails = pool.trails[: pool.counts[0].points]
    return not (trails["previous"] == state["tip"]).any()


def _pace_rows(cone: GrowthCone) -> list[Row]:
    state, world = cone._pool.cones[cone._axon], cone.model.plan.world
    step_um, tick_h, rows = world.ground.step_um, world.clock.tick_h, []
    if state["pause_ticks"] > 0:
        rows.append(Row("Pauses", f"for {state['pause_ticks'] * tick_h:.2g} h more"))
    if state["steps_back"]:
        rows.append(
            Row("Then retracts" if rows else "Retracts", f"{state['steps_back'] * step_um:,g} µm more")
        )
    if cone.model.description.has_clock:
        slowing = cone._pool.cones[state["root"]]["slowing"]
        rows.append(Row("Speed", f"{state['pace'] * slowing * step_um / tick_h:.3g} µm/h"))
    return rows


def _degrees(turn_rad: float) -> str:
    """To the left or the right of the heading, as the picture shows it."""
    if (degrees := math.degrees(abs(turn_rad))) < 0.005:
        return "none"
    return f"{degrees:.2f}° to its {'left' if turn_rad > 0 else 'right'}"
