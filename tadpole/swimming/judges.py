"""The verdict on a run, by the judge that the model names."""

import logging
from typing import Any

import numpy as np

from spiking import Judge, Spikes, firing
from spiking.network_bursts import find_network_bursts
from spiking.scoring import Sides
from tadpole.anatomy.cells import LEFT, RIGHT, Cells
from tadpole.anatomy.choice import choose
from tadpole.errors import InputError
from tadpole.model.physiology import Physiology, Scoring
from tadpole.swimming.stimuli import cells_named
from tadpole_base.values import Bools, Ints

_log = logging.getLogger(__name__)
_OTHER_JUDGES = 'Set physiology.judge to "bursts" or "none".'


def check_judge(cells: Cells, physiology: Physiology) -> None:
    """Refuse cells that the judge could not judge."""
    if physiology.judged_by == "bursts":
        _burst_cells(cells, physiology)
    if (scoring := physiology.swimming) is None:
        return
    # Files from before there were other judges name none, and get their verdict with a warning.
    if physiology.judge and _one_sided(cells):
        raise InputError(
            f"Swimming takes a left and a right side, and these cells lie on one. {_OTHER_JUDGES}"
        )
    if scoring.motor_type not in cells.type_names or not cells.of_type(scoring.motor_type).any():
        raise InputError(
            f"There are no '{scoring.motor_type}' cells, whose bursts are judged. "
            "Set physiology.scoring.motor_type to a type that the connectome has."
        )


def judge(cells: Cells, physiology: Physiology, spikes: Spikes) -> dict[str, Any]:
    """The fields of an `Activity` that hold the verdict and what it rests on."""
    if scoring := physiology.swimming:
        return _judge_swimming(cells, physiology, scoring, spikes)
    duration_ms, bursts = physiology.duration_ms, None
    if physiology.judged_by == "bursts":
        positions_um = cells.places_um
        rules = physiology.bursts.model_dump(exclude={"cells"})
        bursts = find_network_bursts(
            spikes, _burst_cells(cells, physiology), positions_um, duration_ms, **rules
        )
        verdict = firing.by_bursts(bursts, duration_ms)
    else:
        verdict = firing.by_rate(spikes, len(cells), duration_ms)
    verdict = firing.extreme(spikes, len(cells), duration_ms, physiology.runs_away_at_hz) or verdict
    return {"verdict": verdict, "bursts": bursts, "dins": np.empty(0, dtype=np.int64), "din_classes": ()}


def _judge_swimming(cells: Cells, physiology: Physiology, scoring: Scoring, spikes: Spikes) -> dict[str, Any]:
    if _one_sided(cells):
        _log.warning("These cells lie on one side, so they cannot be found to swim. %s", _OTHER_JUDGES)
    near = np.abs(cells.x_um - cells.x_um[cells.of_type(scoring.motor_type)].min()) <= scoring.reach_um
    near &= cells.alive
    motor, dins = (_sides(cells, name, near) for name in (scoring.motor_type, scoring.rhythm_type))
    starts_ms = [each.start_ms for each in physiology.stimuli.values()]
    if physiology.touch and (physiology.touch.cells or not starts_ms):
        starts_ms.append(physiology.touch.time_ms)
    rules = Judge(motor, physiology.duration_ms, min(starts_ms, default=0), scoring.min_hz, scoring.max_hz)
    classes = rules.classify(spikes, dins)
    return {"verdict": rules.verdict(spikes), "dins": np.concatenate(dins), "din_classes": classes}


def _burst_cells(cells: Cells, physiology: Physiology) -> Ints:
    chosen = choose(cells, physiology.bursts.cells, "physiology.bursts.cells")
    return chosen[cells.alive[chosen]] if cells.alive[chosen].any() else chosen


def _one_sided(cells: Cells) -> bool:
    return len(np.unique(cells.side)) < 2


def _sides(cells: Cells, type_name: str, near: Bools) -> Sides:
    left, right = cells_named(cells, type_name, LEFT), cells_named(cells, type_name, RIGHT)
    return left[near[left]], right[near[right]]
