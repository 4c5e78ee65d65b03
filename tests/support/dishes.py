"""A small dish that develops, for tests."""

from dataclasses import replace

import numpy as np

import tadpole
from spiking import Spikes

ALL_ROUND = {"kind": "uniform", "low": 0, "high": 360}
DISH = {
    "tissue": {"x_um": [0, 1000], "y_um": [0, 1000], "step_um": 2},
    "synapses.probability": 1,
    "types.a": {
        "placement": {
            "kind": "region",
            "count": 30,
            "shape": "POLYGON ((400 400, 600 400, 600 600, 400 600, 400 400))",
        },
        "primary": {
            "length_um": 300,
            "speed_um_per_h": 4,
            "start_h": 0,
            "angle_deg": ALL_ROUND,
            "noise_rad": 0.1,
        },
        "dendrite": {"kind": "disc", "radius_um": 60, "speed_um_per_h": 0.5},
    },
    "physiology": {
        "sets": ["cortex", "reduced"],
        "duration_ms": 300,
        "dt_ms": 0.1,
        "start_mv": -70,
        "noise": {"weight_sd": 0.2},
        "stimuli": {"drive": {"kind": "poisson", "rate_hz": 8, "weights_ns": {"AMPA": 15}}},
        "types": {"a": {"membrane": "lif", "weights_ns": {"AMPA": 3}}},
    },
    "development": {"days": 4},
}
FORKS = {
    "types.a.primary.duration_h": 1000,
    "types.a.primary.branching": {"kind": "van_pelt", "B": 3, "E": 0.5, "F": 0.3, "tau_h": 50},
    "types.a.dendrite": {"kind": "grown", "length_um": 80, "speed_um_per_h": 2, "noise_rad": 0.3, "stems": 2},
}
SIDE_BRANCHES = {"types.a.primary.branching": {"kind": "side", "per_um": 0.02, "length_um": 40, "depth": 2}}


def dish(*changes):
    model = tadpole.load_model("blank", DISH)
    for each in changes:
        model = tadpole.load_model(model, each)
    return model


def firing_at(tissue, spikes, duration_ms=1000):
    """The tissue as it stands, with a run in which its cells fired so many spikes."""
    animal = tadpole.simulate(tissue.animal(), block=True, duration=duration_ms)
    cell = np.repeat(np.arange(len(animal.cells)), spikes)
    return replace(animal, swimming=replace(animal.activity, spikes=Spikes(cell, np.zeros(len(cell)))))


def lengths_um(animal, part="axon"):
    return animal.trees()[f"{part}_length_um"].to_numpy()
