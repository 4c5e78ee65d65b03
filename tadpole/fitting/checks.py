"""Refuse tracings that cannot be axons in this tissue, and guess why."""

from collections.abc import Sequence

import numpy as np

from tadpole.errors import InputError
from tadpole.fitting.tracing import Tracing
from tadpole.growth.measures import length_um
from tadpole.model.tissue import Tissue
from tadpole_base.values import Bools, Floats

_MARGIN = 0.03  # of the tissue's narrower extent: a tracing may be this far out
_TANGLED = 10  # times as long as the box around it is wide


def sources(tracings: Sequence[Tracing]) -> str:
    """The files that the tracings come from, to start a message."""
    first, *others = dict.fromkeys(tracing.source for tracing in tracings)
    return f"{first} and {len(others)} more file{'s' * (len(others) > 1)}" if others else first


def outside(points_um: Floats, tissue: Tissue) -> Bools:
    """Which points lie clearly beyond the tissue, on whichever side."""
    x0, y0, x1, y1 = tissue.bounds_um
    margin_um = _MARGIN * min(x1 - x0, y1 - y0)
    x, y = points_um[:, 0], np.abs(points_um[:, 1]) if tissue.sides == 2 else points_um[:, 1]
    return (x < x0 - margin_um) | (x > x1 + margin_um) | (y < y0 - margin_um) | (y > y1 + margin_um)


def check_frame(tracings: Sequence[Tracing], tissue: Tissue, clip: bool) -> None:
    """Refuse other units, other axes, and axons that leave the tissue. With `clip`, most must start in it."""
    points_um = np.vstack([tracing.points_um for tracing in tracings])
    x0, y0, x1, y1 = tissue.bounds_um
    (left, bottom), (right, top) = points_um.min(axis=0), points_um.max(axis=0)
    spans = (
        f"The tracings span x {left:.4g} to {right:.4g} and y {bottom:.4g} to {top:.4g}, "
        f"and the tissue x {x0:g} to {x1:g} and y {y0:g} to {y1:g} µm."
    )
    if 0 < max(right - left, top - bottom) < max(x1 - x0, y1 - y0) / 200:
        raise InputError(
            f"{sources(tracings)}: the coordinates look like millimetres. {spans} "
            "If they are, add --scale 1000."
        )
    if (left == right) != (bottom == top):
        raise InputError(
            f"{sources(tracings)}: every point has the same {'x' if left == right else 'y'}. "
            "Name the two axes that the axons lie in, as in --axes x,z."
        )
    stray = [t for t in tracings if outside(t.points_um[:1] if clip else t.points_um, tissue).any()]
    if len(stray) <= (len(tracings) / 2 if clip else 0):
        return
    x, y = stray[0].points_um[outside(stray[0].points_um, tissue).argmax()]
    height_um = 2 * y1 if tissue.sides == 2 and bottom < 0 < top else y1 - y0
    too_large = right - left > 1.2 * (x1 - x0) or top - bottom > 1.2 * height_um
    if len(stray) > len(tracings) / 2 and (too_large or are_whole(points_um)):
        remedy = "The coordinates look like pixels or nanometres: give the µm in one unit with --scale."
    else:
        remedy = (
            "Check --origin, --axes and --scale, enlarge the tissue, or cut axons at its edge with --clip."
        )
    raise InputError(
        f"{stray[0].place}: the point ({x:.5g}, {y:.5g}) is outside the tissue; "
        f"{len(stray)} of {len(tracings)} axons have such points. {spans} {remedy}"
    )


def are_whole(points_um: Floats) -> bool:
    """Whether all coordinates are whole numbers, as pixels are."""
    return bool((points_um == np.rint(points_um)).all())


def check_order(path_um: Floats, place: str) -> None:
    """Refuse a path that jumps to and fro, as one does whose rows were shuffled."""
    if length_um(path_um) > _TANGLED * np.hypot(*np.ptp(path_um, axis=0)):
        raise InputError(
            f"{place}: the points jump to and fro. Put each axon's rows in order from its origin, "
            "or number them in a column named point."
        )
