"""Dendrites that are discs or balls, while they grow."""

from dataclasses import replace

import numpy as np

from tadpole.anatomy.cells import Cells
from tadpole_base.values import Floats


class Discs:
    """A disc with a speed goes from 0 toward its whole radius, evenly between two calls of `steer`."""

    def __init__(self, cells: Cells) -> None:
        self._cells, self._since_h = cells, 0.0
        self._then_um: Floats | float = 0.0
        self._drive: Floats | float = 1.0

    def steer(self, cells: Cells, time_h: float, drive: Floats) -> None:
        """From this time on, go at `drive` times the speeds of these cells."""
        if (radius_um := self._radius_um(time_h)) is not None:
            self._then_um = radius_um
        self._cells, self._since_h, self._drive = cells, time_h, drive

    def grown(self, cells: Cells, time_h: float) -> Cells:
        """The cells with the discs that they have by then."""
        if (radius_um := self._radius_um(time_h)) is None:
            return cells
        radius_um = np.where(cells.alive, radius_um, np.nan)
        return replace(cells, dendrite_radius_um=radius_um, disc_speed_um_per_h=None)

    def _radius_um(self, time_h: float) -> Floats | None:
        whole_um, speed = self._cells.dendrite_radius_um, self._cells.disc_speed_um_per_h
        if whole_um is None or speed is None:
            return whole_um
        radius_um = self._then_um + self._drive * speed * (time_h - self._since_h)
        return np.where(np.isnan(speed), whole_um, np.clip(radius_um, 0, whole_um))


def hours_to_grow(cells: Cells) -> float:
    """Until the last disc has its whole radius, if nothing steers them."""
    if cells.dendrite_radius_um is None or (speed := cells.disc_speed_um_per_h) is None:
        return 0.0
    return float((cells.dendrite_radius_um[speed > 0] / speed[speed > 0]).max(initial=0))
