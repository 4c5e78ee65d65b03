"""From a model's stimuli to the pulses and synaptic events of one run."""

import logging
from dataclasses import dataclass

import numpy as np

from spiking.network import Inputs, Pulses
from tadpole.anatomy.cells import SIDES, Cells, somata_um
from tadpole.anatomy.choice import choose
from tadpole.errors import InputError
from tadpole.limits import check_limit
from tadpole.model.keys import join_key
from tadpole.model.physiology import TOUCH, Physiology
from tadpole.model.stimuli import Current, Poisson, Touch, Wave
from tadpole.seeds import stream
from tadpole_base.values import Floats, Ints, Value

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Stimulated(Value):
    """Which cells got one stimulus, and when. Each of the cells got it in each span of time."""

    name: str  # its key in `physiology.stimuli`, or "touch"
    kind: str  # "current" or "poisson"
    cell: Ints
    start_ms: Floats  # of each span
    duration_ms: float  # of a span; the run may end before the last one does
    current_pa: float | None = None
    rate_hz: float | None = None


def stimulated(cells: Cells, physiology: Physiology) -> tuple[Stimulated, ...]:
    """The cells and times of every stimulus: the touch first, and the others by name."""
    found = []
    if (touch := physiology.touch) and touch.cells:
        when = np.array([touch.time_ms]), touch.duration_ms
        found.append(Stimulated(TOUCH, "current", touched_cells(cells, touch), *when, touch.current_pa))
    for name, stimulus in sorted(physiology.stimuli.items()):
        chosen = choose(cells, stimulus.cells, _key(name, "cells"))
        chosen = chosen[cells.alive[chosen]]
        when = _spans(name, stimulus, physiology.duration_ms, len(chosen))
        strength = stimulus.model_dump(include={"current_pa", "rate_hz"})
        found.append(Stimulated(name, stimulus.kind, chosen, *when, **strength))
    return tuple(each for each in found if len(each.cell))  # a lesion may have removed all of its cells


def check_times(physiology: Physiology) -> None:
    """Refuse a stimulus that would never come on. This needs no cells."""
    for name, stimulus in physiology.stimuli.items():
        _spans(name, stimulus, physiology.duration_ms, cells=1)
        if (stimulus.duration_ms or physiology.dt_ms) < physiology.dt_ms:
            raise InputError(
                f"{_key(name, 'duration_ms')}: {stimulus.duration_ms:g} ms is less than one time step. "
                "Lengthen it, or shorten physiology.dt_ms."
            )


def warn_of_the_missed(physiology: Physiology) -> None:
    """Say what the run is too short for, where that is no error."""
    end_ms = physiology.duration_ms
    if (touch := physiology.touch) and touch.cells and touch.time_ms >= end_ms:
        _log.warning("The run ends at %g ms, before the touch at %g ms.", end_ms, touch.time_ms)
    for name, stimulus in physiology.stimuli.items():
        if (given := len(_spans(name, stimulus, end_ms, cells=1)[0])) < (stimulus.repeats or 0):
            _log.warning("%s: the run ends after %d of %d.", _key(name, "repeats"), given, stimulus.repeats)


def pulses_of(stimuli: tuple[Stimulated, ...]) -> Pulses:
    """One pulse for each cell and span of the currents."""
    tables = [(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0), np.empty(0))]
    for each in stimuli:
        if each.current_pa is not None:
            cell, start_ms = np.repeat(each.cell, len(each.start_ms)), np.tile(each.start_ms, len(each.cell))
            tables.append(
                (cell, start_ms, np.full(len(cell), each.duration_ms), np.full(len(cell), each.current_pa))
            )
    return Pulses(*map(np.concatenate, zip(*tables, strict=True)))


def inputs_of(
    stimuli: tuple[Stimulated, ...], cells: Cells, physiology: Physiology, seed: int, trial: int = 0
) -> Inputs | None:
    """One train for each cell of each Poisson stimulus, with its events on the time steps."""
    tables, trains = [], 0
    for each in stimuli:
        if isinstance(section := physiology.stimuli.get(each.name), Poisson):
            weights_ns = [section.weights_ns.get(name, 0.0) for name in sorted(physiology.receptors)]
            purpose = (each.name, trial) if trial else (each.name,)
            train, span, time_ms = _poisson_events(each, section.rate_hz, seed, purpose)
            if section.wave:
                draws = stream(seed, "waves", *purpose)
                time_ms += _waits_ms(section.wave, somata_um(cells)[each.cell], len(each.start_ms), draws)[
                    span, train
                ]
            time_ms = np.rint(time_ms / physiology.dt_ms) * physiology.dt_ms
            within = time_ms < physiology.duration_ms
            rows_ns = np.tile(weights_ns, (len(each.cell), 1))
            tables.append((each.cell, rows_ns, trains + train[within], time_ms[within]))
            trains += len(each.cell)
    return Inputs(*map(np.concatenate, zip(*tables, strict=True))) if tables else None


def touched_cells(cells: Cells, touch: Touch) -> Ints:
    """The cells into which the touch injects current."""
    touched = []
    for side in SIDES if touch.side == "both" else [touch.side]:
        candidates = cells_named(cells, touch.type, SIDES[side])
        if touch.cells and touch.rank + touch.cells > len(candidates):
            raise InputError(
                f"The touch needs {touch.cells} {touch.type} cells from rank {touch.rank} on the {side} "
                f"side, which has {len(candidates)}. Lower physiology.touch.rank or physiology.touch.cells, "
                "or change physiology.touch.type or physiology.touch.side."
            )
        from_head = candidates[np.argsort(cells.x_um[candidates], kind="stable")]
        touched.append(from_head[touch.rank : touch.rank + touch.cells])
    chosen = np.concatenate(touched)
    return chosen[cells.alive[chosen]]


def cells_named(cells: Cells, type_name: str, side: int) -> Ints:
    """The cells of one type on one side. An imported connectome may lack a type that the model has."""
    if type_name not in cells.type_names:
        return np.empty(0, dtype=np.int64)
    return np.flatnonzero(cells.of_type(type_name) & (cells.side == side))


def _spans(name: str, stimulus: Current | Poisson, end_ms: float, cells: int) -> tuple[Floats, float]:
    """When the stimulus comes on before the run ends, and for how long each time."""
    if (left_ms := end_ms - stimulus.start_ms) <= 0:
        raise InputError(
            f"{_key(name, 'start_ms')}: the stimulus starts at {stimulus.start_ms:g} ms, and the run ends at "
            f"{end_ms:g} ms. Start it earlier, or lengthen the run."
        )
    every_ms, duration_ms = stimulus.every_ms or left_ms, stimulus.duration_ms or left_ms
    duration_ms = min(duration_ms, left_ms) if isinstance(stimulus, Poisson) else duration_ms
    count = min(max(1, np.ceil(left_ms / every_ms - 1e-9)), stimulus.repeats or np.inf)
    in_a_span = stimulus.rate_hz * duration_ms / 1000 if isinstance(stimulus, Poisson) else 1
    check_limit("stimulus_events", count * max(1, cells * in_a_span), f"The number of events of {_key(name)}")
    return stimulus.start_ms + every_ms * np.arange(count), duration_ms


def _poisson_events(
    stimulus: Stimulated, rate_hz: float, seed: int, purpose: tuple[object, ...]
) -> tuple[Ints, Ints, Floats]:
    """Each event's train, span and time. One process serves all cells, so a longer run starts the same."""
    per_ms, on_ms = len(stimulus.cell) * rate_hz / 1000, len(stimulus.start_ms) * stimulus.duration_ms
    expected = per_ms * on_ms
    enough = int(expected + 10 * expected**0.5 + 30)
    arrivals = stream(seed, "input times", *purpose).standard_exponential(enough).cumsum()
    span, into_ms = np.divmod(arrivals[arrivals < expected] / per_ms, stimulus.duration_ms)
    train = stream(seed, "input cells", *purpose).integers(len(stimulus.cell), size=len(span))
    spans = span.astype(np.int64).clip(max=len(stimulus.start_ms) - 1)
    return train, spans, stimulus.start_ms[spans] + into_ms


def _waits_ms(wave: Wave, places_um: Floats, waves: int, rng: np.random.Generator) -> Floats:
    """Waves × cells: how long after it reaches the first cell each wave reaches each."""
    headings = rng.normal(size=(waves, places_um.shape[1]))
    along_um = headings / np.linalg.norm(headings, axis=1, keepdims=True) @ places_um.T
    waits_ms = 1000 * (along_um - along_um.min(axis=1, keepdims=True)) / wave.speed_um_per_s
    return rng.permuted(waits_ms, axis=1) if wave.shuffled else waits_ms


def _key(*parts: str) -> str:
    return join_key(["physiology", "stimuli", *parts])
