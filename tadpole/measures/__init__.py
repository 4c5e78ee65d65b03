"""Measures of an animal's shapes, wiring and activity. Each is a pure function that gives a pandas table."""

from tadpole.measures.activity import electrodes, firing, network_bursts, spikes, voltages
from tadpole.measures.cells import with_cells
from tadpole.measures.maps import map_order
from tadpole.measures.rhythms import bursts, episodes, head_to_tail_delay, phases, rhythm
from tadpole.measures.shapes import diameters, length_inside, sholl, turning_angles
from tadpole.measures.wiring import (
    degrees,
    degrees_by_type,
    probability_by_distance,
    probability_by_type,
    weights,
)

__all__ = [
    "bursts",
    "degrees",
    "degrees_by_type",
    "diameters",
    "electrodes",
    "episodes",
    "firing",
    "head_to_tail_delay",
    "length_inside",
    "map_order",
    "network_bursts",
    "phases",
    "probability_by_distance",
    "probability_by_type",
    "rhythm",
    "sholl",
    "spikes",
    "turning_angles",
    "voltages",
    "weights",
    "with_cells",
]
