"""One traced axon, or the track of one growth cone."""

from dataclasses import dataclass

import numpy as np

from tadpole_base.values import Floats, Ints, Value


@dataclass(frozen=True, eq=False)
class Tracing(Value):
    """One traced axon, which may branch. What its file does not say is None.

    A *track* has a time for each point: it is where the cone stood, frame by frame.
    """

    source: str
    name: str
    points_um: Floats
    parent: Ints  # of each point, and always an earlier one; −1 for the first
    cell_type: str | None = None
    secondary: bool | None = None
    group: str | None = None
    time: Floats | None = None
    time_unit: str = "frame"  # or "h"
    y_down: bool = False  # as in an image; a fit turns it over within the tissue
    um_per_unit: float = 1.0  # while its points are still in the unit that its file states
    doubt: str | None = None  # what had to be assumed of its file

    @property
    def place(self) -> str:
        return f"{self.source}, {self.name}"


def chain(points: int) -> Ints:
    """The parents of a path with no branch."""
    return np.arange(points) - 1
