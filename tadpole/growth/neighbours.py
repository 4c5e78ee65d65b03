"""Fasciculation and repulsion: how a point of another axon turns a cone."""

import math
from typing import NamedTuple

import numpy as np

from tadpole.growth.world import Steering
from tadpole.model.interactions import Fasciculation
from tadpole_base.inlining import inlined

_OPPOSED = ("line", "direction", "ignored", "mirrored")
LINE, DIRECTION, IGNORED, MIRRORED = range(4)


class Neighbour(NamedTuple):
    """A point of another axon, and the cone's sensitivity to it."""

    x_um: float
    y_um: float
    angle_rad: float
    sensitivity: float


def pack_steering(settings: Fasciculation, step_um: float) -> Steering:
    return Steering(
        settings.range_um * (1 + 1e-9),  # a point at the range exactly is within it
        _OPPOSED.index(settings.opposed),
        step_um if settings.steer == "toward" else 0.0,
        settings.senses_own_trail,
        settings.senses_own_primary,
    )


@inlined
def neighbour_turn(
    angle: float, dx: float, dy: float, their_angle: float, sensitivity: float, steering: Steering
) -> float:
    """|s| times the turn to θB, for a neighbour's point at (dx, dy) from the tip.

    This is the paper's (1 − |s|) θA + |s| θB, written so that it holds on a circle.
    """
    opposed, aim_ahead_um = steering.opposed, steering.aim_ahead_um
    if sensitivity < 0:  # along the neighbour's normal, on the side where the tip lies
        tip_on_left = math.sin(their_angle) * dx - math.cos(their_angle) * dy >= 0
        return -sensitivity * shortest(their_angle + (math.pi if tip_on_left else -math.pi) / 2 - angle)
    if abs(shortest(their_angle - angle)) > math.pi / 2:  # the neighbour grew the other way
        if opposed == LINE:
            their_angle += math.pi
        elif opposed == MIRRORED:
            their_angle = math.pi - their_angle
        elif opposed == IGNORED:
            return 0.0
    if aim_ahead_um:  # at where the neighbour is one step on
        their_angle = math.atan2(
            dy + aim_ahead_um * math.sin(their_angle), dx + aim_ahead_um * math.cos(their_angle)
        )
    return sensitivity * shortest(their_angle - angle)


@inlined
def shortest(turn: float) -> float:
    return turn - math.tau * np.rint(turn * (1 / math.tau))
