"""NeuroML, against the schema, libNeuroML's loader and jNeuroML."""

import shutil
import subprocess
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import neuroml
import numpy as np
import pytest
from lxml import etree
from neuroml.loaders import read_neuroml2_file

import tadpole
from spiking import (
    Connections,
    Current,
    Expression,
    GapJunctions,
    Gate,
    Pulses,
    Rate,
    RelaxingGate,
    SpikingError,
    simulate,
)
from spiking.export.neuroml import write_neuroml
from spiking.network import Depression, Inputs
from tadpole.swimming import build_network

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def jnml():
    spec = find_spec("pyneuroml")
    if spec is None or shutil.which("java") is None:
        pytest.skip("jNeuroML needs pyNeuroML and Java")
    jar = next(Path(spec.origin).parent.glob("lib/jNeuroML*.jar"))

    def run(folder, *arguments):
        command = ["java", "-Djava.awt.headless=true", "-XX:TieredStopAtLevel=1", "-jar", jar, *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout

    return run


@pytest.fixture(scope="module")
def circuit(grown):
    """Cell 0 excites 1 by AMPA and the dIN 2 by NMDA. 2 drives the dIN 3 by a gap junction, and delays 4."""
    whole = build_network(grown.connectome, grown.model.physiology)
    assert [each.name for each in (*whole.membranes, *whole.receptors)] == [
        *("dIN", "standard"),
        *("AMPA", "NMDA", "glycine"),
    ]
    weight_ns = np.array([[8.0, 0, 0], [0, 12.0, 0], [0, 0, 3.0]])
    return replace(
        whole,
        membrane=np.array([1, 1, 0, 0, 1]),
        connections=Connections(np.array([0, 0, 1]), np.array([1, 2, 4]), np.array([4.0, 2, 1]), weight_ns),
        gap_junctions=GapJunctions(np.array([3]), np.array([2]), np.array([1.5])),
        pulses=Pulses(np.array([0, 4]), np.array([5.0, 14]), np.array([5.0, 25]), np.array([150.0, 120])),
        duration_ms=60.0,
    )


def run_circuit(jnml, network, folder):
    populations = {"a": np.array([4, 0]), "b": np.array([1]), "dIN": np.array([2, 3])}
    write_neuroml(network, folder, populations, np.zeros((5, 2)), record=[2])
    jnml(folder, "LEMS_network.xml", "-nogui")
    cell, time_s = np.loadtxt(folder / "spikes.dat", ndmin=2).T
    return [np.sort(1000 * time_s[cell == each]) for each in range(5)]


def schema():
    xsd = Path(neuroml.__file__).parent / "nml" / f"NeuroML_{neuroml.current_neuroml_version}.xsd"
    return etree.XMLSchema(etree.parse(xsd))


def our_spikes(network):
    spikes, _ = simulate(network)
    return [spikes.time_ms[spikes.cell == each] for each in range(5)]


def agree(first, second):
    return all(len(a) == len(b) and (np.abs(a - b) < 1).all() for a, b in zip(first, second, strict=True))


def test_jneuroml_spikes_within_1_ms_of_ours(jnml, circuit, tmp_path):
    ours, theirs = our_spikes(circuit), run_circuit(jnml, circuit, tmp_path)
    assert all(len(times) for times in ours)
    assert agree(ours, theirs), (ours, theirs)

    # Calcium hardly moves a spike, but widens it.
    din, standard = circuit.membranes
    no_calcium = replace(circuit, membranes=(replace(din, channels=din.channels[:-1]), standard))
    traces = [
        simulate(each, record=[2], record_every_ms=0.01)[1].voltage_mv for each in (circuit, no_calcium)
    ]
    our_width, without, their_width = (
        0.01 * (trace > 0).sum() for trace in (*traces, np.loadtxt(tmp_path / "voltages.dat")[:, 1])
    )
    assert abs(their_width - our_width) < 0.2 * (our_width - without)


def test_every_part_of_the_circuit_matters_to_its_spikes(circuit):
    links = circuit.connections
    lesions = [{"connections": replace(links, weight_ns=links.weight_ns * keep)} for keep in 1 - np.eye(3)]
    lesions += [
        {"connections": replace(links, delay_ms=0 * links.delay_ms)},
        {"gap_junctions": replace(circuit.gap_junctions, conductance_ns=np.zeros(1))},
        {"receptors": tuple(replace(each, block=0.0) for each in circuit.receptors)},
    ]
    whole = our_spikes(circuit)
    assert [agree(whole, our_spikes(replace(circuit, **lesion))) for lesion in lesions] == [False] * 6


def test_jneuroml_runs_depression_outside_input_and_overlapping_pulses(jnml, circuit, tmp_path):
    """Input drives 0, whose synapses onto 1 and 2 depress. A negative pulse holds up 4."""
    weight_ns = np.array([[20.0, 0, 0], [5.0, 3.0, 0], [1.0, 0, 0]])
    train, time_ms = np.array([0, 0, 0, 0, 1, 1]), np.array([17.0, 5, 29, 70, 40, 40])
    network = replace(
        circuit,
        membrane=np.ones(5, dtype=int),
        connections=Connections(
            np.array([0, 0]), np.array([1, 2]), np.ones(2), np.array([[7.0, 0, 0], [1, 1, 0]])
        ),
        gap_junctions=replace(circuit.gap_junctions, conductance_ns=np.zeros(1)),
        pulses=Pulses(np.array([4, 4]), np.array([10.0, 5]), np.array([15.0, 13]), np.array([120.0, -150])),
        inputs=Inputs(np.array([0, 3, 3]), weight_ns, train, time_ms),
        depression=Depression(np.array([0.8, 0, 0, 0, 0]), np.full(5, 25.0)),
        duration_ms=80.0,
    )
    ours, theirs = our_spikes(network), run_circuit(jnml, network, tmp_path)
    assert agree(ours, theirs), (ours, theirs)
    their_mv = 1000 * np.loadtxt(tmp_path / "voltages.dat")[: network.steps, 1]
    assert their_mv == pytest.approx(
        simulate(network, record=[2], record_every_ms=0.01)[1].voltage_mv[0], abs=1
    )
    positive = replace(network.pulses, current_pa=network.pulses.current_pa.clip(0))
    for lesion in ({"depression": None}, {"inputs": None}, {"pulses": positive}):
        assert not agree(ours, our_spikes(replace(network, **lesion)))
    schema().assertValid(etree.parse(tmp_path / "network.net.nml"))


def test_a_rate_that_is_0_over_0_at_the_starting_voltage(jnml, circuit, tmp_path):
    din, standard = circuit.membranes
    gate = Gate("n", 1, (Rate(-0.08, -0.001, -1.0, 80.0, -10.0),), (Rate(0.125, 0, 0, 65.0, 80.0),))
    channels = (*standard.channels, replace(standard.channels[0], gates=(gate,), conductance_ns=1.0))
    network = replace(circuit, membranes=(din, replace(standard, channels=channels)), duration_ms=12.0)
    assert len(our_spikes(network)[0])
    assert agree(our_spikes(network), run_circuit(jnml, network, tmp_path))


def test_gates_that_are_expressions(jnml, circuit, tmp_path):
    din, standard = circuit.membranes
    steady = Expression("max(0, min(1, (V + 70) / 40)) ** 2 if V < 10 else tanh(sqrt(abs(V)))")
    slow = RelaxingGate("p", 1, steady, Expression("2 + log(cosh(V / 30))"))
    quick = Gate("q", 1, Expression("0.1 * (V + 80) / (1 - exp(-(V + 80) / 10))"), Expression("0.5"))
    added = [
        replace(standard.channels[0], gates=gates, conductance_ns=0.15) for gates in ((slow,), (slow, quick))
    ]
    network = replace(circuit, membranes=(din, replace(standard, channels=(*standard.channels, *added))))
    assert not agree(our_spikes(network), our_spikes(circuit))
    assert agree(our_spikes(network), run_circuit(jnml, network, tmp_path))
    for path in tmp_path.glob("*.nml"):
        schema().assertValid(etree.parse(path))
    with pytest.raises(SpikingError, match="the current 'mine' of the membrane 'standard'"):
        own = replace(standard, channels=(Current("mine", Expression("V")),))
        run_circuit(jnml, replace(circuit, membranes=(din, own)), tmp_path)


def test_awkward_names_pass_the_schema_and_jneuroml(jnml, odd, tmp_path):
    files = [path for path in tadpole.export_animal(odd, "neuroml", tmp_path) if path.suffix == ".nml"]
    for path in files:
        schema().assertValid(etree.parse(path))
    names = etree.parse(tmp_path / "network.net.nml").xpath("//*[@tag='name']/@value")
    assert {f"{name} left" for name in ('d "IN" <&\'>', "感覚")} <= set(names)
    assert "Validated 3 files: All valid" in jnml(tmp_path, "-validate", *(path.name for path in files))


def test_libneuroml_reads_back_the_swims_network(swum, swum_network, tmp_path):
    tadpole.export_animal(swum, "neuroml", tmp_path)
    document = read_neuroml2_file(str(tmp_path / "network.net.nml"), include_includes=True)
    net = document.networks[0]
    numbers = {
        population.id: [int(word) for word in population.properties[1].value.split()]
        for population in net.populations
    }

    def cell(path):
        _, population, index, _ = path.split("/")
        return numbers[population][int(index)]

    found = {
        (cell(each.pre_cell_id), cell(each.post_cell_id), projection.synapse): (
            each.weight,
            each.get_delay_in_ms(),
        )
        for projection in net.projections
        for each in projection.connection_wds
    }
    links = swum_network.connections
    expected = {
        (links.pre[row], links.post[row], f"synapse_{swum_network.receptors[k].name}"): pytest.approx(
            (links.weight_ns[row, k], links.delay_ms[row]), abs=1e-12
        )
        for row, k in np.argwhere(links.weight_ns)
    }
    assert found == expected
    coupled = [each for p in net.electrical_projections for each in p.electrical_connection_instance_ws]
    gaps = swum_network.gap_junctions
    assert sorted((cell(each.pre_cell), cell(each.post_cell), each.weight) for each in coupled) == sorted(
        zip(gaps.first, gaps.second, gaps.conductance_ns, strict=True)
    )
    assert [cell(each.input[0].target) for each in net.input_lists] == swum.swimming.touched.tolist()
    assert len(document.cells) == 2


def test_a_ghk_current_that_is_not_calciums_is_refused(grown, tmp_path):
    model = tadpole.load_model(grown.model, {"physiology.membranes.dIN.ghk_channels.calcium.valence": 1})
    with pytest.raises(SpikingError, match=r"membrane 'dIN'.*valence 2"):
        tadpole.export_animal(replace(grown, model=model), "neuroml", tmp_path)
    assert not list(tmp_path.iterdir())
