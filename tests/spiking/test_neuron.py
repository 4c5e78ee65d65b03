"""NEURON's one world, its live objects, and the cache of its mechanisms."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from spiking import SpikingError, simulate
from spiking.network import Depression, Inputs
from spiking.nrn import build_in_neuron, builder, mechanisms
from spiking.nrn.nmodl import Mechanisms, write_mechanisms
from spiking.nrn.tables import as_tables

pytestmark = pytest.mark.slow

RUN = """
import pickle, spiking
print(spiking.simulate(pickle.load(open("network", "rb")), "neuron")[0].time_ms.tolist())
"""
STANDALONE = """
import json, sys, pathlib, builder
sources, settings, tables = json.load(open("model.json"))
library = pathlib.Path("mechanisms.so").absolute()
library.write_bytes(builder.compile_mechanisms(sources))
assert not builder.is_loaded(settings)
builder.load_mechanisms(library)
assert builder.is_loaded(settings) and "spiking" not in sys.modules
print(sorted(builder.LiveNetwork(settings, tables).run()[1].tolist()))
"""


def run_live(network, **options):
    with closing(build_in_neuron(network)) as live:
        return [each.tolist() for each in live.run(**options)]


def test_runs_a_b_a_give_the_same_a_whatever_b_left_behind(random_network, neuron):
    a, b = random_network(1), random_network(2, cells=40)
    first = run_live(a, record=[3])
    live = build_in_neuron(b)
    live.h.secondorder, live.h.dt = 2, 0.1
    live.run(threads=2)
    assert len(first[0]) > 50
    assert run_live(a, record=[3]) == first
    assert not list(live.h.allsec())
    live.h.secondorder = 0
    live.h.CVode().active(1)
    assert run_live(a, record=[3]) == first
    assert live.h.CVode().active()
    live.h.CVode().active(0)
    with pytest.raises(builder.NeuronError, match="closed"):
        live.run()


@pytest.fixture
def users_model(neuron):
    """A cell with a gid, whose voltage a transfer with id 0 copies, stopped in the middle of a run."""
    h = builder.interpreter()
    context, soma = h.ParallelContext(), h.Section(name="mine")
    soma.insert("hh")
    context.set_gid2node(0, 0)
    context.cell(0, h.NetCon(soma(0.5)._ref_v, None, sec=soma))
    copy = h.IClamp(soma(0.5))
    context.source_var(soma(0.5)._ref_v, 0, sec=soma)
    context.target_var(copy, copy._ref_amp, 0)
    context.setup_transfer()
    trace = h.Vector().record(soma(0.5)._ref_v)
    h.secondorder, h.dt = 2, 0.05
    h.finitialize(-70)
    h.fadvance()
    yield h, context, soma, copy, trace
    context.gid_clear()
    h.secondorder = 0
    h.delete_section(sec=soma)


def test_a_simulation_leaves_a_users_model_in_the_middle_of_its_run(users_model, random_network, neuron):
    h, context, soma, copy, trace = users_model

    def state():
        return h.t, h.dt, h.secondorder, soma.v, soma.m_hh, list(trace), context.gid_exists(0)

    before, network = state(), random_network(1, cells=30)
    assert len(simulate(network, neuron, threads=2)[0]) == len(simulate(network)[0]) > 0
    assert state() == before
    h.fadvance()
    assert copy.amp == soma.v != before[3]


def test_a_live_network_shares_the_process_and_says_what_it_cannot_put_back(users_model, random_network):
    h, context, soma, copy, _ = users_model
    live = build_in_neuron(random_network(1, cells=30))
    assert len(live.run(threads=2)[0])
    assert copy.amp == soma.v
    with pytest.warns(UserWarning, match="source_var"):
        live.close()
    assert (h.dt, h.secondorder, context.nthread(), context.gid_exists(0)) == (0.05, 2, 1, 3)


def test_an_interrupted_or_crashed_run_leaves_no_process(make_network, neuron, monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1])
    network = make_network([1], duration_ms=1e7)

    def interrupt(time_ms):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(network, neuron, on_progress=interrupt)
    assert children[0].wait(5) == -9
    with pytest.raises(SpikingError, match="stopped before the end of the run, with status -9"):
        simulate(network, neuron, on_progress=lambda time_ms: children[-1].kill())


def test_threads_change_nothing(random_network, neuron):
    network = random_network(3)
    assert run_live(network, record=[0, 149], threads=2) == run_live(network, record=[0, 149])


def test_a_user_adds_an_electrode_and_changes_a_netcon(make_network, neuron):
    with closing(build_in_neuron(make_network([1, 1], [(0, 1, 2.0, 0.1, 0)], start_mv=-65.0))) as live:
        electrode = live.h.IClamp(live.cells[0](0.5))
        electrode.delay, electrode.dur, electrode.amp = 1, 1, 0.4
        assert live.run()[0].tolist() == [0]
        live.netcons[0].weight[0] = 10
        assert live.run()[0].tolist() == [0, 1]


@pytest.mark.parametrize(("use", "recovery_ms"), [(0.4, 50.0), (1.0, 30.0), (0.0, 1.0)])
def test_depression_follows_its_closed_form(make_network, neuron, use, recovery_ms):
    pulses = [(0, 5 + 25 * k, 1, 400) for k in range(6)]
    network = make_network([1, 0], [(0, 1, 2.0, 0.1, 0.02)], pulses=pulses, duration_ms=150.0, start_mv=-65.0)
    depression = Depression(np.array([use, 0.9]), np.array([recovery_ms, 5.0]))
    with closing(build_in_neuron(replace(network, depression=depression))) as live:
        slow = live.h.Vector().record(live.synapses[1]._ref_close1)
        live.run()
        cell, step, _ = live.run()  # a second run starts rested
        jumps = np.array(slow)[1:] / np.exp(-0.01 / 80) - np.array(slow)[:-1]
    # With a regular train, the resource goes geometrically to its steady state.
    kept = np.exp(-25 / recovery_ms)
    steady = (1 - kept) / (1 - (1 - use) * kept)
    resource = steady + (1 - steady) * ((1 - use) * kept) ** np.arange(6)
    assert np.diff(step[cell == 0]) == pytest.approx([2500] * 5, abs=3)
    assert jumps[jumps > 1e-9] == pytest.approx(1.25 * 0.02 * resource, rel=2e-3)


def test_an_outside_event_acts_as_a_spike_that_arrives(make_network, neuron):
    wired = make_network([1, 0], [(0, 1, 2.0, 1.0, 0.5)], pulses=[(0, 5, 1, 400)], start_mv=-65.0)
    _, (step,), expected_mv = run_live(wired, record=[1])
    halves = np.array([[0.5, 0.25], [9, 9]]), np.array([0, 0, 0]), 0.01 * step + np.array([1e3, 2.004, 1.996])
    fed = replace(make_network([0], start_mv=-65.0), inputs=Inputs(np.array([0, 0]), *halves))
    assert np.ptp(expected_mv) > 10
    assert np.array(run_live(fed, record=[0], threads=2)[2]) == pytest.approx(np.array(expected_mv), abs=1e-4)


def test_a_name_reaches_nmodl_only_as_words_in_a_comment(make_network):
    network = make_network([2])
    text = "".join(write_mechanisms(network.membranes, network.receptors).sources.values())
    assert text.isascii()
    assert "verbatim" in text
    assert not any(word in text for word in ("VERBATIM", "COMMENT", "#"))


def test_the_builder_stands_alone_in_a_path_with_a_space_and_accents(random_network, neuron, tmp_path):
    network, folder = random_network(4, cells=20), tmp_path / "a földer 神経"
    written = write_mechanisms(network.membranes, network.receptors)
    folder.mkdir()
    shutil.copy(builder.__file__, folder)
    model = json.dumps([written.sources, *as_tables(network, written)], default=np.ndarray.tolist)
    (folder / "model.json").write_text(model)
    environment = os.environ | {"TMPDIR": str(folder)}
    output = subprocess.check_output([sys.executable, "-c", STANDALONE], cwd=folder, env=environment)
    assert np.array(json.loads(output)) * 0.01 == pytest.approx(simulate(network, neuron)[0].time_ms)


def test_two_processes_compile_once_and_a_bad_cache_is_no_obstacle(make_network, neuron, tmp_path):
    network = make_network([0], pulses=[(0, 1, 5, 300)], membranes=make_network([0]).membranes[:1])
    (tmp_path / "network").write_bytes(pickle.dumps(network))
    expected = simulate(network)[0].time_ms.tolist()
    compiler = tmp_path / "counting-c++"
    compiler.write_text(f'#!/bin/sh\necho "$@" >> "{tmp_path}/calls"\nexec {builder.find_compiler()} "$@"\n')
    compiler.chmod(0o755)

    def run(cache, processes=1):
        """How often the mechanisms have been compiled, once these processes have given the right spike."""
        environment = os.environ | {"TADPOLE_CACHE": str(tmp_path / cache), "CXX": str(compiler)}
        options = {"cwd": tmp_path, "env": environment, "stdout": subprocess.PIPE}
        for process in [subprocess.Popen([sys.executable, "-c", RUN], **options) for _ in range(processes)]:
            assert json.loads(process.communicate()[0]) == expected != []
        return (tmp_path / "calls").read_text().count("-shared")

    assert run("Zoë's $cache кэш", processes=2) == 1
    (library,) = (tmp_path / "Zoë's $cache кэш").rglob("*.so")
    library.write_bytes(library.read_bytes()[:5000])
    assert run("Zoë's $cache кэш") == 2
    assert run("network/below a file") == 3


def test_a_failed_compilation_shows_its_log(neuron, tmp_path, monkeypatch):
    monkeypatch.setenv("TADPOLE_CACHE", str(tmp_path))
    with pytest.raises(SpikingError, match=r"(?s)could not compile.*nonsense"):
        mechanisms.load(Mechanisms("tadbad", {"tadbad_gaps": "NEURON { nonsense"}, [], None, "tadbad_gaps"))
    assert not list(tmp_path.rglob("*.so"))


def test_a_missing_compiler_or_neuron_says_what_to_install(make_network, neuron, tmp_path, monkeypatch):
    monkeypatch.setenv("TADPOLE_CACHE", str(tmp_path))
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(SpikingError, match="apt install g"):
        simulate(make_network([0]), neuron)
    monkeypatch.setitem(sys.modules, "neuron", None)
    with pytest.raises(SpikingError, match="pip install neuron"):
        simulate(make_network([0]), neuron)
