"""Neurites extend while their cell fires below its target rate, and draw back above it."""

import logging

import numpy as np

from tadpole.anatomy.cells import Cells
from tadpole.model.cell_types import DiscDendrite
from tadpole.model.model import Model
from tadpole.model.neurites import GrownDendrite
from tadpole_base.values import Floats


def drives(model: Model, cells: Cells, rate_hz: Floats) -> tuple[Floats, Floats]:
    """For each cell, the factor on the speed of its axons and of its dendrites; NaN with no target."""
    rule = model.development and model.development.homeostasis

    def drive(part: str) -> Floats:
        targets_hz = np.array([rule and rule.target_of(name, part) for name in cells.type_names], float)
        return np.clip(1 - rate_hz / targets_hz[cells.type], -1, 1)

    return drive("axon"), drive("dendrite")


def warn_of_the_rigid(model: Model) -> None:
    """A cell changes its own input only through its dendrite."""
    rule = model.development and model.development.homeostasis
    for name, form in model.morphologies:
        dendrite = form.dendrite
        grows = isinstance(dendrite, DiscDendrite | GrownDendrite) and dendrite.speed_um_per_h is not None
        if rule and rule.target_of(name, "dendrite") and dendrite and not grows:
            logging.getLogger(__name__).warning(
                f"types.{name}.dendrite does not grow, so homeostasis leaves it as it is. Take a disc with a "
                'speed_um_per_h, or a grown dendrite, or else set development.homeostasis.parts = ["axon"].'
            )
