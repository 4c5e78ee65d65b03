"""From where a cone stood, frame by frame, to the axon that it left behind."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tadpole_base.values import Floats

_BACKWARD = -0.5  # the cosine of a turn so sharp that the cone must be going back
_RAYLEIGH_QUARTILE = math.sqrt(-2 * math.log(0.75))


class Trail(NamedTuple):
    path_um: Floats  # what was not retracted, as some of the track's own points
    length_um: Floats  # of the axon in each frame, counted from where the track began


def follow(points_um: Floats, spacing_um: float, jitter_um: float = 0) -> Trail:
    """Lay a node when the cone is `spacing_um` past the last, and take nodes up when it is behind them."""
    points = (points_um @ [1, 1j]).tolist()
    nodes, reached_um = points[:1], [0.0]
    lengths_um, first_steps = [], []
    for point in points:
        while len(nodes) > 1 and _is_behind(point, nodes, spacing_um / 2):
            nodes.pop()
            reached_um.pop()
        step = point - nodes[-1]
        if abs(step) >= spacing_um:
            nodes.append(point)
            # An error across the way lengthens a step, by this much on average.
            reached_um.append(reached_um[-1] + math.sqrt(max(abs(step) ** 2 - 2 * jitter_um**2, 0)))
        lengths_um.append(reached_um[-1] + (_ahead_um(point, nodes) if len(nodes) > 1 else 0))
        first_steps.append(nodes[1] - nodes[0] if len(nodes) > 1 else 0)

    path = np.array(nodes)
    length_um = np.array(lengths_um)
    if len(nodes) > 1:  # only now is it known which way is forward at the start
        forward, first = (nodes[1] - nodes[0]) / abs(nodes[1] - nodes[0]), np.array(first_steps)
        length_um[(first / forward).real < _BACKWARD * np.abs(first)] *= -1
        length_um[first == 0] = ((np.array(points) - nodes[0]) / forward).real[first == 0]
    return Trail(np.column_stack([path.real, path.imag]), length_um)


def most_jitter_um(tracks_um: Sequence[Floats]) -> float:
    """An upper bound on the SD of a point's error: the steadiest moves change by little more than that."""
    changes_um = np.concatenate([np.hypot(*np.diff(track, 2, axis=0).T) for track in tracks_um])
    return float(np.quantile(changes_um, 0.25)) / _RAYLEIGH_QUARTILE / math.sqrt(6) if len(changes_um) else 0


def jitter_um(paths_um: Sequence[Floats]) -> float:
    """The SD of a node's error. It makes a turn that the next undoes, where the noise of growth does not.

    Between steps of lengths a, b and c, errors of variance σ² and a heading that wanders by q a µm give
        mean square of a turn       σ² (1/a² + 1/b² + (1/a + 1/b)²) + q (a + b)/3
        mean product of two turns   −σ² (1/a + 2/b + 1/c)/b + q b/6
    """
    factors, moments = np.zeros((2, 2)), np.zeros(2)
    for path_um in paths_um:
        steps = np.diff(path_um @ [1, 1j])
        turns = np.angle(steps[1:] / steps[:-1])
        a, b, c = np.abs(steps[:-2]), np.abs(steps[1:-1]), np.abs(steps[2:])
        factors[0] += np.sum(1 / a**2 + 1 / b**2 + (1 / a + 1 / b) ** 2), np.sum(a + b) / 3
        factors[1] += -np.sum((1 / a + 2 / b + 1 / c) / b), np.sum(b) / 6
        moments += np.sum(turns[:-1] ** 2), np.sum(turns[:-1] * turns[1:])
    return math.sqrt(max(np.linalg.lstsq(factors, moments)[0][0], 0))


def _ahead_um(point: complex, nodes: list[complex]) -> float:
    way = nodes[-1] - nodes[-2]
    return ((point - nodes[-1]) / way).real * abs(way)


def _is_behind(point: complex, nodes: list[complex], least_um: float) -> bool:
    distance_um = abs(point - nodes[-1])
    return distance_um >= least_um and _ahead_um(point, nodes) < _BACKWARD * distance_um
