"""The spikes that a measure takes: those of an animal's run, or a user's own spike trains from Neo."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spiking import Spikes
from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.animal.last_run import swimming_of
from tadpole.errors import InputError
from tadpole.measures.cells import chosen, per_cell
from tadpole_base.values import Ints

Window = tuple[float, float]


@dataclass(frozen=True)
class Recording:
    sources: pd.DataFrame  # a row for each chosen cell or train, by its number
    spikes: Spikes  # theirs within the window, in order of time
    window_ms: Window


def recording_of(source: Any, cells: Choice | None, during_ms: Window | None, measure: str) -> Recording:
    if isinstance(source, Animal):
        numbers, window_ms = chosen(source.cells, cells), window(source, during_ms)
        return Recording(per_cell(source, numbers), spikes_of(source, numbers, window_ms), window_ms)
    trains = _neo_trains(source, measure)
    if cells is not None:
        raise InputError(
            f"In {measure}, `cells` chooses among an animal's. Give a list of the trains you want."
        )
    return _from_neo(trains, during_ms)


def window(animal: Animal, during_ms: Window | None, skip: float = 0.0) -> Window:
    """The start and end of what is measured. By default it is the run, without the first part `skip`."""
    duration_ms = swimming_of(animal).duration_ms
    if during_ms is None:
        return skip * duration_ms, duration_ms
    return _within(during_ms, 0, duration_ms, f"the run lasted {duration_ms:g} ms")


def spikes_of(animal: Animal, numbers: Ints, during_ms: Window) -> Spikes:
    """The spikes of these cells, from the window's start up to its end."""
    every = swimming_of(animal).spikes
    own = np.isin(every.cell, numbers) & (during_ms[0] <= every.time_ms) & (every.time_ms < during_ms[1])
    return Spikes(every.cell[own], every.time_ms[own])


def _within(during_ms: Window, start_ms: float, stop_ms: float, span: str) -> Window:
    ends = np.asarray(during_ms)
    if ends.shape != (2,) or ends.dtype.kind not in "iuf" or not start_ms <= ends[0] < ends[1] <= stop_ms:
        raise InputError(
            f"during_ms is {during_ms}, and {span}. Give a start and a later end "
            f"within it, such as ({(start_ms + stop_ms) / 2:g}, {stop_ms:g})."
        )
    return float(ends[0]), float(ends[1])


def _neo_trains(source: Any, measure: str) -> list[Any]:
    if neo := sys.modules.get("neo"):  # whoever has trains has imported it
        if isinstance(source, neo.Block):
            if len(source.segments) != 1:
                raise InputError(
                    f"This block has {len(source.segments)} segments. Give one, as in block.segments[0]."
                )
            source = source.segments[0]
        source = [source] if isinstance(source, neo.SpikeTrain) else getattr(source, "spiketrains", source)
        trains = list(source) if np.iterable(source) else []
        if trains and all(isinstance(train, neo.SpikeTrain) for train in trains):
            return trains
    raise InputError(
        f"In {measure}, `animal` holds no spikes that can be read. Give an animal, or from Neo a block, a "
        "segment or a list of spike trains. Load a file first, with tadpole.load or with lazy=False in Neo."
    )


def _from_neo(trains: list[Any], during_ms: Window | None) -> Recording:
    def in_ms(times: Any) -> Any:
        return np.asarray(times.magnitude, float) * float(times.units.rescale("ms"))

    starts_ms, stops_ms = np.array([[in_ms(train.t_start), in_ms(train.t_stop)] for train in trains]).T
    from_ms, to_ms = float(starts_ms.max()), float(stops_ms.min())
    span = f"all the trains cover {from_ms:g} to {to_ms:g} ms"
    if not -np.inf < from_ms < to_ms < np.inf:
        raise InputError(
            "These spike trains have no stretch of time in common. Check their t_start and t_stop."
        )
    if during_ms is not None:
        from_ms, to_ms = _within(during_ms, from_ms, to_ms, span)
    elif max(np.ptp(starts_ms), np.ptp(stops_ms)) > 1e-6 * (to_ms - from_ms):
        raise InputError(f"These spike trains start or stop at different times, and {span}. Give during_ms.")

    times_ms = np.concatenate([in_ms(train.times) for train in trains])
    numbers = np.repeat(np.arange(len(trains)), [len(train) for train in trains])
    # Neo lets a spike lie at t_stop, and many readers put t_stop at the last one.
    is_within = (from_ms <= times_ms) & (times_ms < to_ms) if during_ms else np.isfinite(times_ms)
    rows = np.flatnonzero(is_within)[np.argsort(times_ms[is_within], kind="stable")]
    sources = pd.DataFrame({"name": [train.name for train in trains]}).rename_axis("train")
    for key in "x_um", "y_um", *["z_um"] * any("z_um" in train.annotations for train in trains):
        sources[key] = pd.to_numeric([train.annotations.get(key, np.nan) for train in trains], "coerce")
    return Recording(sources, Spikes(numbers[rows], times_ms[rows]), (from_ms, to_ms))
