"""The built-in culture and living diode, and the two simulators on tissues with several stimuli."""

import numpy as np
import pytest
import shapely

import tadpole
from tadpole.animal.swim import network_options
from tadpole.model.load import find_model
from tadpole.swimming import build_network

SMALL_DISH = shapely.Point(1800, 1800).buffer(560).wkt  # a tenth of the area


@pytest.fixture(scope="module")
def culture():
    changes = {"barriers.rim.shape": SMALL_DISH, "physiology.duration_ms": 500}
    for name, count in ("excitatory", 80), ("inhibitory", 20):
        changes[f"types.{name}.placement"] = {"shape": SMALL_DISH, "count": count}
    return tadpole.grow(tadpole.load_model("culture", changes))


def share_matched(ours, theirs, within_ms):
    near = np.abs(ours.time_ms[:, None] - theirs.time_ms) <= within_ms
    return (near & (ours.cell[:, None] == theirs.cell)).any(axis=1).mean()


def test_the_culture_is_a_short_file_and_bursts_only_with_excitation(culture):
    assert len(find_model("culture").read_text("utf-8").splitlines()) < 40
    assert tadpole.simulate(culture, duration=2000).summary()["outcome"] == "bursts"
    assert tadpole.simulate(culture, duration=2000, silence="excitatory").summary()["outcome"] == "no bursts"


def test_a_delay_follows_the_axon_to_its_synapse(culture):
    network = build_network(culture.connectome, culture.model.physiology, **network_options(culture))
    links, synapses = network.connections, culture.synapses().set_index(["pre", "post"])
    for pre, post, delay_ms in list(zip(links.pre, links.post, links.delay_ms, strict=True))[::25]:
        synapse = synapses.loc[pre, post]
        axon = shapely.LineString(culture.axons.path(int(synapse.axon)))
        path_um = axon.project(shapely.Point(synapse.x_um, synapse.y_um))
        assert delay_ms == pytest.approx(1 + 0.0035 * path_um, abs=0.02)


@pytest.mark.slow
def test_the_simulators_agree_on_a_culture_up_to_its_first_burst_and_in_rate_after_it(culture, neuron):
    model = tadpole.load_model(
        culture.model,
        {"physiology.stimuli.drive.rate_hz": 1, "physiology.types.excitatory.weights_ns.AMPA": 20},
    )
    ours, theirs = (
        tadpole.simulate(culture, model, simulator=name).activity for name in ("compiled", neuron)
    )
    before = np.searchsorted(ours.spikes.time_ms, ours.bursts.start_ms[0])
    assert before >= 5
    assert ours.spikes.cell[:before].tolist() == theirs.spikes.cell[:before].tolist()
    assert ours.spikes.time_ms[:before] == pytest.approx(theirs.spikes.time_ms[:before], abs=0.1)
    assert ours.rate_hz == pytest.approx(theirs.rate_hz, rel=0.05)


@pytest.mark.slow
def test_the_simulators_agree_on_a_cord_with_several_stimuli(small_animal, neuron):
    train = {"start_ms": 5, "duration_ms": 5, "every_ms": 40}
    stimuli = {
        "light": {
            "kind": "current",
            "cells": "dIN side=left",
            "current_pa": -100,
            "start_ms": 75,
            "duration_ms": 20,
        },
        "taps": {"kind": "current", "cells": "RB side=right fraction=0.2", "current_pa": 150} | train,
        "input": {"kind": "poisson", "cells": "mn,cIN", "rate_hz": 50, "weights_ns": {"AMPA": 2}},
    }
    model = tadpole.load_model(
        small_animal.model, {"physiology.stimuli": stimuli, "physiology.duration_ms": 120}
    )
    ours, theirs = (
        tadpole.simulate(small_animal, model, simulator=s).activity.spikes for s in ("compiled", neuron)
    )
    assert len(ours) > 100
    assert min(share_matched(ours, theirs, 1), share_matched(theirs, ours, 1)) >= 0.99


def test_the_living_diodes_chambers_are_alike_and_a_burst_crosses_only_through_synapses():
    animal = tadpole.grow("living_diode")
    types = animal.model.physiology.types
    assert types["west"] == types["east"]
    strong = tadpole.load_model(
        animal.model, {f"physiology.types.{name}.weights_ns.AMPA": 10 for name in types}
    )
    strong = tadpole.load_model(strong, {"physiology.stimuli.east": False, "physiology.duration_ms": 700})
    for silence, share in ((), 1), ("west", 0.5):
        (burst,) = (
            tadpole.simulate(animal, strong, silence=silence).activity.bursts_frame(animal.cells).itertuples()
        )
        assert (burst.origin_type, burst.share) == ("west", pytest.approx(share, abs=0.05))
