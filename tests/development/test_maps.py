from dataclasses import replace

import numpy as np
import pytest
from dishes import dish

import tadpole
from tadpole.export.network import network_of

WAVES = {"kind": "poisson", "every_ms": 500, "duration_ms": 1, "rate_hz": 20_000, "weights_ns": {"AMPA": 1}}


def arrivals(shuffled):
    """Waves × cells: when the input began, within the wave's turn."""
    stimulus = WAVES | {"wave": {"speed_um_per_s": 1000, "shuffled": shuffled}}
    animal = tadpole.grow(dish({"physiology.stimuli.drive": stimulus, "physiology.duration_ms": 20_000}))
    inputs, first_ms = network_of(animal).inputs, np.full((40, 30), np.inf)
    np.minimum.at(
        first_ms, ((inputs.time_ms // 500).astype(int), inputs.cell[inputs.train]), inputs.time_ms % 500
    )
    return first_ms, np.c_[animal.cells.x_um, animal.cells.y_um, np.ones(30)], len(inputs.time_ms)


def test_a_wave_is_a_straight_front_at_its_speed_and_the_control_has_the_same_times():
    first_ms, places_um, events = arrivals(shuffled=False)
    slopes, misfits = np.linalg.lstsq(places_um, first_ms.T)[:2]
    assert np.hypot(*slopes[:2]) == pytest.approx(1, abs=0.005) and misfits.max() < 1
    assert np.abs(slopes[:2].mean(axis=1)).max() < 0.35  # no direction is favoured
    shuffled_ms, _, shuffled_events = arrivals(shuffled=True)
    assert np.sort(shuffled_ms) == pytest.approx(np.sort(first_ms), abs=0.6) and shuffled_events == events
    assert np.linalg.lstsq(places_um, shuffled_ms.T)[1].min() > 10_000


def test_the_error_of_a_map_is_the_scatter_about_it():
    animal, rng = (
        tadpole.grow(dish({"types.a.placement.count": 2000, "types.a.primary.length_um": 0})),
        np.random.default_rng(0),
    )
    pre, post = np.arange(1000), np.arange(1000, 2000)
    from_um = rng.uniform(0, 100, (1000, 2))
    to_um = from_um @ [[0, -3], [3, 0]] + 500 + rng.normal(0, 10, (1000, 2))
    to_um[::2] = rng.uniform(0, 1000, (500, 2))
    x_um, y_um = np.vstack([from_um, to_um]).T
    wiring = replace(
        animal.connectome,
        cells=replace(animal.cells, x_um=x_um, y_um=y_um),
        pre=pre,
        post=post,
        synapses=pre * 0 + 1,
    )

    def order(weight):
        return tadpole.measures.map_order(
            replace(animal, connectome=replace(wiring, weight=weight)), pre=pre, post=post
        )

    good = order(pre % 2 * 1.5)
    assert good["error_um"] == pytest.approx(10 * 2**0.5, rel=0.05)
    assert good["order"] == pytest.approx(1 - 100 / (100 + 300**2 / 12), abs=0.003)
    assert good[["connections", "pre_share", "post_share"]].tolist() == [500, 0.5, 0.5]
    assert order(1.0 - pre % 2)["order"] < 0.02
    assert np.isnan(order(1.0 * (pre < 3))["error_um"])
