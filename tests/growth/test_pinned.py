"""What the first release grew, for a spread of models and seeds.

Processors round differently in the last bit, and fasciculation amplifies that. So each axon is pinned to a
nanometre, over a short tissue, and a few may stray. `python tests/growth/test_pinned.py` writes the pins.
"""

from pathlib import Path

import numpy as np
import pytest

import tadpole

PINS = Path(__file__).with_name("pinned.npz")
SHORT = {"tissue.x_um": [650, 850], "physiology": False}
CASES = {
    "plain": ("tadpole", SHORT, {}),
    "bundled": ("tadpole", SHORT, {"fasciculation": 0.2, "barrier_gaps": 25}),
    "repelled": ("tadpole", SHORT | {"schedule.clock": "shared"}, {"fasciculation": -0.05}),
    "early": (
        "tadpole",
        SHORT | {"schedule.secondary_delay_ticks": 7, "fasciculation.senses_own_primary": False},
        {"fasciculation": 0.3},
    ),
    "sociable": (
        "tadpole",
        SHORT
        | {"fasciculation.between_types": True, "fasciculation.before_midline": 0.1, "tissue.step_um": 0.7}
        | {"schedule.pioneer_choice": "random", "schedule.interval_ticks": 0},
        {"fasciculation": 0.1},
    ),
    "mixed": ("mixed_sensory", SHORT, {}),
    "thick": ("thick_barriers", SHORT, {"barrier_gaps": 25}),
    "diode": ("diode", {}, {}),
    "obstacle": ("obstacle", {}, {}),
}


def grown(case, seed):
    """For each axon: its cell, start, number of points and of synapses, and where it ends."""
    name, changes, options = CASES[case]
    animal = tadpole.grow(tadpole.load_model(name, changes), seed=seed, **options)
    axons = animal.axons
    synapses = np.bincount(animal.synapses().axon, minlength=len(axons))
    ends_um = axons.points_um[axons.first[1:] - 1]
    return np.column_stack([axons.cell, axons.start_tick, np.diff(axons.first), synapses, ends_um])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 7])
@pytest.mark.parametrize("case", CASES)
def test_the_axons_are_those_of_the_first_release(case, seed):
    now, pinned = grown(case, seed), np.load(PINS)[f"{case} {seed}"]
    assert now.shape == pinned.shape
    assert np.isclose(now, pinned, rtol=0, atol=1e-3).all(axis=1).mean() > 0.97


if __name__ == "__main__":
    pins = {f"{case} {seed}": grown(case, seed).astype(np.float32) for case in CASES for seed in (0, 7)}
    np.savez_compressed(PINS, **pins)
