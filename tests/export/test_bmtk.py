"""SONATA, run by bmtk."""

import subprocess
import sys
from importlib.util import find_spec

import h5py
import numpy as np
import pytest

import tadpole
from spiking import simulate
from spiking.nrn.builder import find_compiler
from tadpole.export.network import network_of
from tadpole_base.cache import cache_folder

pytestmark = pytest.mark.skipif(
    not (find_spec("bmtk") and find_spec("neuron") and find_compiler()),
    reason="this needs bmtk, NEURON and a C++ compiler",
)


def by_cell(cell, time_ms):
    order = np.lexsort((time_ms, cell))
    return cell[order].tolist(), time_ms[order]


@pytest.mark.slow
def test_bmtk_gives_the_spikes_of_our_neuron_simulator_and_deletes_nothing(odd, tmp_path):
    folder = tmp_path / "my circuït 神経"
    ours = {path: path.read_bytes() for path in tadpole.export_animal(odd, "sonata", folder)}
    (kept := cache_folder() / "tests-bmtk").mkdir(parents=True, exist_ok=True)
    (folder / "compiled").symlink_to(kept)  # libraries are named by their sources, and slow to compile
    done = subprocess.run(
        [sys.executable, folder / "run_bmtk.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert folder / "output" / "spikes.h5" in ours
    assert {path: path.read_bytes() for path in ours} == ours

    network = network_of(odd)
    spikes, _ = simulate(network, "neuron")
    with h5py.File(folder / "bmtk_output" / "spikes.h5") as file:
        cells, times_ms = by_cell(file["spikes/cells/node_ids"][:], file["spikes/cells/timestamps"][:])
    expected_cells, expected_ms = by_cell(spikes.cell, spikes.time_ms)
    assert len(network.gap_junctions.first) > 100 and len(cells) > 20
    assert cells == expected_cells
    assert times_ms == pytest.approx(expected_ms, abs=0.011)
