import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from spike_pairs import by_every_pair

import tadpole
from spiking import SpikingError, run_network
from tadpole.export.network import network_of

STDP = {"kind": "stdp", "a_plus": 0.05, "a_minus": 0.06, "tau_ms": 15, "max": 3}
PLACE = {"kind": "region", "count": 15, "shape": "POLYGON ((20 20, 180 20, 180 180, 20 180, 20 20))"}
TYPE = {
    "placement": PLACE,
    "primary": {"length_um": 400, "angle_deg": {"kind": "uniform", "low": 0, "high": 360}, "noise_rad": 0.5},
    "dendrite": {"kind": "grown", "length_um": 200, "angle_deg": 0, "noise_rad": 0.5},
}
PHYSIOLOGY = {
    "sets": ["cortex", "reduced"],
    "duration_ms": 300,
    "dt_ms": 0.1,
    "noise": {"weight_sd": 0.2},
    "stimuli": {"drive": {"kind": "poisson", "rate_hz": 200, "weights_ns": {"AMPA": 20}}},
    "types": {
        "a": {"membrane": "adex", "weights_ns": {"AMPA": 2, "NMDA": 0.1}, "plasticity": STDP},
        "b": {"membrane": "izhikevich", "weights_ns": {"GABA": 1}},
    },
}
FIXED = {"physiology.types.a.plasticity": False}


@pytest.fixture(scope="module")
def grown():
    tissue = {"x_um": [0, 200], "y_um": [0, 200]}
    changes = {"tissue": tissue, "types": {"a": TYPE, "b": TYPE}, "physiology": PHYSIOLOGY}
    return tadpole.grow(tadpole.load_model("blank", changes), seed=1)


@pytest.fixture(scope="module")
def trained(grown):
    return tadpole.simulate(grown, weights=np.linspace(0, 3, len(grown.connectome)), silence=0)


def changed(animal, changes):
    return replace(animal, model=tadpole.load_model(animal.model, changes), swimming=None, physiology=None)


def by_pair(animal):
    return tadpole.measures.weights(animal).set_index(["pre", "post"])["weight"]


def test_eleven_synapses_can_weigh_eleven_times_as_much(grown):
    once, each = (
        network_of(changed(grown, {"physiology.weight_per": per})) for per in ("connection", "synapse")
    )
    assert grown.connectome.synapses.max() > 3
    assert each.connections.weight_ns == pytest.approx(
        once.connections.weight_ns * grown.connectome.synapses[:, None]
    )


def test_each_connection_learns_from_its_own_two_cells(trained):
    table, spikes = tadpole.measures.weights(trained), trained.activity.spikes
    links = network_of(trained).connections
    delay_ms = dict(zip(zip(links.pre, links.post, strict=True), links.delay_ms, strict=True))
    learns = trained.cells.of_type("a")[table["pre"]] & (table["pre"] != 0)
    for row in table[learns].itertuples():
        arrivals_ms = spikes.time_ms[spikes.cell == row.pre] + delay_ms[row.pre, row.post]
        pairs = arrivals_ms[arrivals_ms < 299.95], spikes.time_ms[spikes.cell == row.post]
        assert row.weight == pytest.approx(
            by_every_pair(*pairs, row.start_weight, 0.05, 0.06, 15, 3), abs=1e-4
        )
    assert ((table["weight"] != table["start_weight"]) <= learns).all()
    assert (table["weight"] - table["start_weight"]).abs().max() > 0.3


def test_a_run_starts_from_the_animals_weights_unless_it_is_given_others(grown, trained):
    assert np.array_equal(tadpole.simulate(trained).activity.start_weight, trained.connectome.weight)
    assert tadpole.simulate(trained, weights=1) == tadpole.simulate(grown)
    kept, plain = (network_of(changed(each, FIXED)).connections for each in (trained, grown))
    weight = trained.connectome.weight
    assert kept.weight_ns == pytest.approx((plain.weight_ns * weight[:, None])[weight > 0])


def test_the_exported_network_learns_the_same_again(trained):
    spikes = run_network(network_of(trained)).spikes
    assert spikes == trained.activity.spikes


def test_a_trial_has_other_input_and_the_same_noise(grown):
    first, second = (network_of(tadpole.simulate(grown, trial=trial, duration=20)) for trial in (0, 1))
    assert first.connections == second.connections
    assert first.inputs != second.inputs


def test_noise_by_pair_stays_with_a_connection(grown):
    whole = changed(grown, {"physiology.noise.weights_by": "pair"})
    tables = []
    for animal in whole, tadpole.rewire(whole, 0.3):
        links = network_of(animal).connections
        tables.append(pd.Series(links.weight_ns[:, 0], [links.pre, links.post]).loc[lambda ns: ns > 0])
    assert 5 < len(tables[1]) < len(tables[0])
    assert tables[1].tolist() == tables[0][tables[1].index].tolist()
    assert (tables[0].mean(), tables[0].std()) == pytest.approx((2, 0.4), abs=0.12)


def test_weights_last_through_files_lesions_and_regrowth(trained, tmp_path):
    tadpole.save(trained, tmp_path / "trained.h5")
    assert tadpole.load(tmp_path / "trained.h5") == trained
    cut = tadpole.lesion(trained, "LINESTRING (100 0, 100 200)")
    before, healed = by_pair(trained), by_pair(tadpole.regrow(cut))
    for animal in (
        cut,
        tadpole.prune(trained, "POLYGON ((0 0, 90 0, 90 90, 0 0))"),
        tadpole.rewire(trained, 0.5),
    ):
        after = by_pair(animal)
        assert 0 < len(after) < len(before) and after.equals(before[after.index])
    lasting = by_pair(cut)
    assert healed[lasting.index].equals(lasting)
    assert set(healed.drop(lasting.index)) == {1}


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 2], "one for each of the"),
        ("x", "one number"),
        (-1, "0 or more"),
        (np.nan, "nan"),
        (4, "max is 3"),
    ],
)
def test_weights_that_cannot_be_are_refused(grown, weights, message):
    with pytest.raises(tadpole.InputError, match=message):
        tadpole.simulate(grown, weights=weights)


def test_tables_hold_what_was_learned(grown, trained, tmp_path, caplog):
    tadpole.export_animal(trained, "csv", tmp_path)
    table, plain = pd.read_csv(tmp_path / "connections.csv"), network_of(grown)
    assert table["weight"].to_numpy() == pytest.approx(trained.connectome.weight)
    own = (table["pre"] > 0) & (table["pre"] < 15)
    assert table["weight_AMPA_ns"][own].to_numpy() == pytest.approx(
        (plain.connections.weight_ns[:, 0] * table["weight"])[own]
    )
    assert "plasticity" in caplog.text


@pytest.mark.parametrize("format", ["neuroml", "sonata"])
def test_formats_refuse_by_name_what_they_cannot_carry(grown, format, tmp_path):
    with pytest.raises(SpikingError, match=r"reset of the membrane 'adex'.*NEURON"):
        tadpole.export_animal(grown, format, tmp_path)
    channels = {f"physiology.types.{name}.membrane": "regular_spiking" for name in "ab"}
    with pytest.raises(SpikingError, match="cannot carry plasticity"):
        tadpole.export_animal(changed(grown, channels), format, tmp_path)
    assert not list(tmp_path.iterdir())
    assert tadpole.export_animal(changed(grown, channels | FIXED), format, tmp_path)


@pytest.mark.slow
def test_the_neuron_folder_learns_as_our_neuron_simulator_does(grown, neuron, tmp_path):
    ours = tadpole.simulate(grown, simulator=neuron, duration=100)
    tadpole.export_animal(ours, "neuron", tmp_path)
    subprocess.run([sys.executable, tmp_path / "run.py", "--weights", tmp_path / "w.csv"], check=True)
    assert pd.read_csv(tmp_path / "spikes.csv").equals(ours.activity.spikes_frame())
    learned = tadpole.measures.weights(ours, pre="a")["weight"]
    assert pd.read_csv(tmp_path / "w.csv")["weight"].tolist() == pytest.approx(learned.tolist())
    assert learned.std() > 0.02


def test_the_command_says_that_it_learns_and_can_forget(grown, tadpole_command):
    tadpole.save(grown, "a.h5")
    said = [tadpole_command("simulate", "a.h5", *more).out for more in ([], [], ["--weights", "1"])]
    assert "went from 1 to" in said[0] and "went from 1 to" not in said[1] and said[2] == said[0]
    assert not tadpole_command("plot", "a.h5", "--show", "weights", "--out", "w.png").status
