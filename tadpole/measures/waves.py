"""Bursts that travel. In a long cord the next has begun at the head before the last has reached the tail."""

from collections.abc import Iterator, Sequence

import numpy as np

from spiking.activity import Spikes
from tadpole_base.values import Floats


def delay_of(burst: Spikes, x_um: Floats) -> float:
    """The slope, in ms/mm, of each cell's first spike against its x. NaN if the cells lie at one x."""
    cells, first = np.unique(burst.cell, return_index=True)
    x_mm = x_um[cells] / 1000
    return float(np.polyfit(x_mm, burst.time_ms[first], 1)[0]) if np.ptp(x_mm) > 0 else np.nan


def waves(stretches: Sequence[Sequence[Spikes]], x_um: Floats) -> Iterator[Spikes]:
    """Each burst of the first stretch, with the bursts that carry it on through all the others."""
    first, *later = [bursts for bursts in stretches if bursts] or [[]]
    for burst in first:
        wave = [burst]
        for bursts in later:
            if (following := _following(wave, bursts, x_um)) is None:
                break
            wave.append(following)
        else:
            yield _together(wave)


def _following(wave: list[Spikes], bursts: Sequence[Spikes], x_um: Floats) -> Spikes | None:
    """The burst that comes within half a cycle of when the wave is due, at its speed so far."""
    times_ms = np.array([np.median(burst.time_ms) for burst in bursts])
    ahead_mm = (np.median(x_um[_together(bursts).cell]) - np.median(x_um[wave[-1].cell])) / 1000
    due_ms = np.median(wave[-1].time_ms) + ahead_mm * np.nan_to_num(delay_of(_together(wave), x_um))
    nearest = int(np.abs(times_ms - due_ms).argmin())
    cycle_ms = np.median(np.diff(times_ms)) if len(bursts) > 1 else 0.0
    return bursts[nearest] if abs(times_ms[nearest] - due_ms) < cycle_ms / 2 else None


def _together(bursts: Sequence[Spikes]) -> Spikes:
    cell = np.concatenate([burst.cell for burst in bursts])
    time_ms = np.concatenate([burst.time_ms for burst in bursts])
    order = np.argsort(time_ms, kind="stable")
    return Spikes(cell[order], time_ms[order])
