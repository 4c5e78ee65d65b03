"""No command, and no script that we write, replaces a file of the user's."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tadpole
from tadpole.experiment import Experiment

MINE = "my measurements\n"
STUDY = 'stage = "lattice"\nseeds = 1\nset = { width = 20, axons = 5, levels = "5", lifetimes = 2 }\n'
LATTICE = ["lattice", "--width", 20, "--axons", 5, "--levels", 5, "--lifetimes", 2, "--runs", 1]


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["sweep", "study.toml"], "results.csv"),
        (["sweep", "study.toml"], "results.png"),
        (LATTICE, "series.csv"),
        (["cues"], "paths.csv"),
        (["run"], "report.html"),
        (["run"], "animal.h5"),
    ],
)
def test_a_file_in_the_folder_stops_the_command_before_it_starts(tadpole_command, command, name):
    Path("study.toml").write_text(STUDY)
    Path("mine").mkdir()
    Path("mine", name).write_text(MINE)
    result = tadpole_command(*command, "--out", "mine")
    assert result.status == 2 and f"{name} is not one that tadpole wrote" in result.err
    assert [path.read_text() for path in Path("mine").iterdir()] == [MINE]


def test_a_studys_own_table_is_replaced_until_it_is_edited(tadpole_command, shared_worker):
    Path("study.toml").write_text(STUDY)
    assert tadpole_command("sweep", "study.toml", "--out", "s").status == 0
    assert tadpole_command("sweep", "study.toml", "--out", "s").status == 0
    Path("s/.tadpole-sweep.json").unlink()  # as the first versions left a folder
    assert tadpole_command("sweep", "study.toml", "--out", "s").status == 0
    Path("s/results.csv").write_text(edited := Path("s/results.csv").read_text() + MINE)
    with pytest.raises(tadpole.InputError, match=r"results\.csv has changed since"):
        tadpole.sweep("study.toml", "s")
    assert Path("s/results.csv").read_text() == edited


def test_an_example_script_writes_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["script", "--out", str(tmp_path)])
    (tmp_path / "table.csv").write_text(MINE)
    with Experiment("A question.") as experiment:
        for value in 1, 2:
            experiment.save("table", pd.DataFrame({"a": [value], "b": 0}))
    assert [path.read_text() for path in sorted(tmp_path.glob("*.csv"))] == [MINE, "a,b\n2,0\n"]


def test_the_script_for_neuron_leaves_it(small_animal, neuron, tmp_path):
    tadpole.export_animal(small_animal, "neuron", tmp_path)
    (tmp_path / "spikes.csv").write_text(recorded := "cell,time_ms\n1,2\n")
    result = subprocess.run([sys.executable, tmp_path / "run.py"], capture_output=True, text=True)
    assert result.returncode and "would be overwritten" in result.stderr
    assert (tmp_path / "spikes.csv").read_text() == recorded
