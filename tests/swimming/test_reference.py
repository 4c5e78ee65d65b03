"""Both simulators against the results of the laboratory's own NEURON mechanisms (ModelDB entry 238332)."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from spiking import Connections, GapJunctions, Pulses, simulate
from spiking.nrn.builder import find_compiler
from tadpole.swimming import build_network, swim_connectome

pytestmark = pytest.mark.slow

needs_neuron = pytest.mark.skipif(
    not (find_spec("neuron") and find_compiler()), reason="no NEURON or compiler"
)
both_simulators = pytest.mark.parametrize(
    "simulator", ["compiled", pytest.param("neuron", marks=needs_neuron)]
)


@both_simulators
def test_single_cells_answer_current_steps_as_the_laboratorys_do(
    reference, laboratory, physiology, simulator
):
    steps = pd.read_csv(reference / "single_cell_steps.csv", keep_default_na=False)
    network, cells, none = (
        build_network(laboratory, physiology),
        np.arange(len(steps)),
        np.empty(0, dtype=int),
    )
    names = [membrane.name for membrane in network.membranes]
    isolated = replace(
        network,
        membrane=np.array([names.index(name) for name in steps.membrane]),
        connections=Connections(none, none, np.empty(0), np.empty((0, 3))),
        gap_junctions=GapJunctions(none, none, np.empty(0)),
        pulses=Pulses(cells, *np.full((2, len(cells)), 100.0), steps.step_pA.to_numpy(float)),
        duration_ms=200.0,
    )
    spikes, traces = simulate(isolated, simulator, record=cells, record_every_ms=0.01)
    assert traces.voltage_mv[:, 9900] == pytest.approx(steps.v_at_99ms_mV, abs=0.005)
    assert traces.voltage_mv[:, 10_000:].max(axis=1) == pytest.approx(steps.v_max_mV, abs=0.05)
    for cell, times in enumerate(steps.spike_times_ms):
        assert spikes.time_ms[spikes.cell == cell] == pytest.approx(list(map(float, times.split())), abs=0.05)


@both_simulators
def test_the_laboratorys_connectome_fires_the_laboratorys_spikes(
    reference, laboratory, physiology, simulator
):
    if simulator == "neuron":  # which is fifty times as slow
        physiology = physiology.model_copy(update={"duration_ms": 250.0})
    swimming = swim_connectome(laboratory, physiology, seed=0, simulator=simulator, noise=False)
    theirs = pd.read_csv(reference / "lab_connectome" / "spikes.csv").sort_values("time_ms")
    theirs = theirs[theirs.time_ms <= physiology.duration_ms]
    ours = swimming.spikes_frame().assign(found=True)
    matched = pd.merge_asof(theirs, ours, on="time_ms", by="cell", direction="nearest", tolerance=1.0)
    assert matched.found.notna().mean() >= 0.99
    assert len(ours) == pytest.approx(len(theirs), rel=0.01)
    assert simulator == "neuron" or swimming.verdict.period_ms == pytest.approx(57.4, abs=0.1)


def test_without_the_outputs_of_cins_it_does_not_swim(laboratory, physiology):
    swimming = swim_connectome(laboratory, physiology, seed=0, noise=False, silence=["cIN"])
    assert swimming.summary() == {
        "outcome": "irregular",
        "swims": False,
        "period_ms": None,
        "frequency_hz": None,
        "mid_cycle_dins": None,
        "spikes": len(swimming.spikes),
    }
    assert len(swimming.spikes) > 1000
