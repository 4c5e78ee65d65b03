"""The folder for NEURON, and the live network."""

import shutil
import subprocess
import sys
import textwrap
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tadpole
from spiking import simulate
from spiking.nrn import builder
from tadpole.export.network import network_of
from tadpole.files.tables import read_table, write_table

pytest.importorskip("neuron")
pytestmark = pytest.mark.skipif(builder.find_compiler() is None, reason="NEURON needs a C++ compiler")

# Importing a module that is None fails.
WITHOUT_US = (
    "import sys; sys.modules.update(dict.fromkeys(['tadpole', 'spiking', 'pandas', 'numba', 'scipy']))\n"
)


def python(code, *arguments, cwd):
    command = [sys.executable, "-c", WITHOUT_US + code, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="module")
def folder(odd, tmp_path_factory):
    folder = tmp_path_factory.mktemp("neuron") / "my modèle 神経"
    tadpole.export_animal(odd, "neuron", folder)
    return folder


@pytest.mark.slow
def test_the_folder_alone_gives_the_spikes_of_our_neuron_simulator(odd, folder, tmp_path):
    script = "import runpy; sys.path.insert(0, sys.argv.pop()); runpy.run_module('run', run_name='__main__')"
    python(script, folder, cwd=tmp_path)
    ours = tadpole.swim(odd, simulator="neuron", silence=odd.swimming.silence).swimming.spikes_frame()
    write_table(tmp_path / "ours.csv", ours)
    assert len(ours) > 20
    compiled, neuron = (each.sort_values(["cell", "time_ms"]) for each in (odd.swimming.spikes_frame(), ours))
    assert compiled.to_numpy() == pytest.approx(neuron.to_numpy(), abs=0.1)
    assert (folder / "spikes.csv").read_text() == (tmp_path / "ours.csv").read_text()


def test_every_part_of_the_experiment_matters_to_its_spikes(odd):
    """Or else the tests that run it elsewhere could not fail."""
    network = network_of(odd)
    positive = replace(network.pulses, current_pa=network.pulses.current_pa.clip(0))
    uncoupled = replace(network.gap_junctions, conductance_ns=0 * network.gap_junctions.conductance_ns)
    for lesion in (
        {"depression": None},
        {"inputs": None},
        {"pulses": positive},
        {"gap_junctions": uncoupled},
    ):
        spikes, whole = simulate(replace(network, **lesion))[0], odd.swimming.spikes
        assert len(spikes) != len(whole) or np.abs(spikes.time_ms - whole.time_ms).max() > 1


@pytest.mark.slow
def test_a_dish_fires_alike_in_both_simulators(dish):
    compiled, neuron = dish.swimming, tadpole.swim(dish, duration=3000, simulator="neuron").swimming
    first_burst_ms = compiled.bursts.start_ms[0]
    early = [each.spikes_frame().query(f"time_ms < {first_burst_ms + 10}") for each in (compiled, neuron)]
    early = [each.sort_values(["cell", "time_ms"]).to_numpy() for each in early]
    assert len(early[0]) > 3
    assert early[0] == pytest.approx(early[1], abs=0.1)
    assert len(neuron.spikes) == pytest.approx(len(compiled.spikes), rel=0.05)


def test_a_spoilt_table_is_named(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    table = copy / "tables" / "cells.csv"
    table.write_bytes(table.read_bytes().replace(b",use,", b",Use,"))
    done = subprocess.run([sys.executable, copy / "run.py"], capture_output=True, text=True)
    assert done.stderr.startswith(f"{table} needs a column use")


@pytest.mark.slow
def test_the_readmes_example_runs(folder):
    example = (folder / "README.md").read_text().split("Start Python in this folder.")[1].split("\n`")[0]
    done = python(
        textwrap.dedent(example) + "print(0 in cell[step < 2000], voltage_mv.max() > 0)", cwd=folder
    )
    assert done.stdout.split() == ["True", "True"]


def test_the_builder_is_our_own_and_names_stay_text(odd, folder):
    assert (folder / "builder.py").read_text() == Path(builder.__file__).read_text()
    table = folder / "tables" / "cells.csv"
    assert read_table(table, ["type"]).texts("type") == odd.cells.to_frame().type.tolist()
    assert not pd.read_csv(table).type.str.startswith("=").any()


def test_live_cells_and_netcons_take_an_electrode(swum, swum_network):
    with closing(tadpole.build_in_neuron(swum)) as live:
        assert len(live.cells) == len(swum.cells)
        assert [netcon.delay for netcon in live.netcons] == swum_network.connections.delay_ms.tolist()
        assert [netcon.weight[0] for netcon in live.netcons] == swum_network.connections.weight_ns[
            :, 0
        ].tolist()
        quiet = int(np.setdiff1d(np.flatnonzero(swum.cells.of_type("RB")), swum.swimming.spikes.cell)[-1])
        clamp = live.h.IClamp(live.cells[quiet](0.5))
        clamp.delay, clamp.dur, clamp.amp = 1, 5, 0.3
        assert quiet in live.run()[0]
