"""How fast tracked cones advance and retract, and how they share their time between that and pausing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax, stdtrit

from tadpole_base.values import Floats

STATES = ("advancing", "pausing", "retracting")
_SIGNS = np.array([[1], [0], [-1]])
_CLEAR = 3  # SDs of its error by which a move must stand out
_MOST_FRAMES = 20  # that are taken together to that end
_ROUNDS = 200
_OF_THE_METHOD = (
    0.01  # the error of a speed, since straight steps cut corners; no number of tracks removes it
)
_SELDOM = 0.002  # of the time; a state so rare has no speed


@dataclass(frozen=True)
class Motion:
    """`figures` and their 95% `intervals`. Speeds are per hour, or per frame if the tracks have no clock."""

    tracks: int
    jitter_um: float
    frames_together: int
    figures: dict[str, float]
    intervals: dict[str, tuple[float, float]]

    def summary(self) -> dict[str, Any]:
        return {
            "tracks": self.tracks,
            "jitter_um": self.jitter_um,
            **self.figures,
            "intervals": self.intervals,
        }


def measure_motion(
    times: Sequence[Floats], lengths_um: Sequence[Floats], unit: str, jitter_um: float, most_jitter_um: float
) -> Motion:
    """From each track's times and its axon's lengths then. The intervals are the jackknife's, over tracks."""
    error_um, together = np.sqrt(2) * most_jitter_um, 1
    while together < _MOST_FRAMES and _brisk_move_um(lengths_um, together) < _CLEAR * error_um:
        together += 1
    moves_um, spans = ([np.diff(each[::together]) for each in values] for values in (lengths_um, times))
    track = np.repeat(np.arange(len(spans)), list(map(len, spans)))
    move_um, span = np.concatenate(moves_um), np.concatenate(spans)
    belongs = _states(move_um, span / np.median(span), error_um)

    # A row for each track: the time and then the distance in each state.
    sums = np.column_stack(
        [np.bincount(track, row, len(spans)) for row in (*belongs * span, *belongs * move_um)]
    )
    figures = _figures(sums.sum(axis=0), unit)
    without_each = _figures((sums.sum(axis=0) - sums).T, unit)
    figures = {name: float(value) for name, value in figures.items()}
    intervals = {name: _interval(name, value, without_each[name]) for name, value in figures.items()}
    return Motion(len(spans), jitter_um, together, figures, intervals)


def _interval(name: str, value: float, without_each: Floats) -> tuple[float, float]:
    freedom = len(without_each) - 1
    margin = float(np.sqrt(freedom * np.var(without_each)) * stdtrit(freedom, 0.975))
    if name in STATES:
        return max(value - margin, 0), min(value + margin, 1)
    margin += _OF_THE_METHOD * abs(value)
    return value - margin, value + margin


def _brisk_move_um(lengths_um: Sequence[Floats], frames: int) -> float:
    moves_um = np.concatenate([np.diff(each[:: frames + 1]) for each in lengths_um])
    if len(moves_um) < len(lengths_um):  # any more frames together would leave nothing to measure
        return np.inf
    return float(np.quantile(np.abs(np.concatenate([np.diff(each[::frames]) for each in lengths_um])), 0.9))


def _states(move_um: Floats, frames: Floats, error_um: float) -> Floats:
    """A row for each state, with the chance that each move was made in it.

    The moves are a mixture of three normal distributions, of which that of pauses has the mean 0. A threshold
    would count slow advances as pauses, and so overstate the speed.
    """
    brisk_um = max(float(np.quantile(np.abs(move_um / frames), 0.9)), 1e-6)
    least_um = brisk_um / 100
    error_um = max(error_um, least_um)
    shares, means_um = np.full((3, 1), 1 / 3), _SIGNS * brisk_um
    sds_um = np.array([[brisk_um / 2], [error_um], [brisk_um / 2]])
    is_possible = _SIGNS * move_um > -2 * error_um
    for _ in range(_ROUNDS):
        off_um = move_um - means_um * frames
        likelihood = np.log(shares / sds_um) - (off_um / sds_um) ** 2 / 2
        belongs = softmax(np.where(is_possible, likelihood, -np.inf), axis=0) + 1e-300
        shares = belongs.mean(axis=1, keepdims=True)
        sds_um = np.sqrt(np.average(off_um**2, axis=1, weights=belongs))[:, None]
        sds_um[1] = sds_um[1].clip(least_um, error_um)
        sds_um = np.maximum(sds_um, sds_um[1])
        speeds_um = (belongs @ move_um / (belongs @ frames))[:, None]
        means_um = _SIGNS * np.maximum(_SIGNS * speeds_um, 2 * sds_um[1])
    return belongs


def _figures(sums: Floats, unit: str) -> dict[str, Any]:
    time, distance_um = sums[:3], sums[3:]
    shares = time / time.sum(axis=0)
    speeds = np.where(shares > _SELDOM, distance_um / np.maximum(time, 1e-300), np.nan)
    return {
        f"speed_um_per_{unit}": speeds[0],
        f"retraction_um_per_{unit}": -speeds[2],
        f"net_speed_um_per_{unit}": distance_um.sum(axis=0) / time.sum(axis=0),
    } | dict(zip(STATES, shares, strict=True))
