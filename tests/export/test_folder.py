"""What an export does to its folder, what it refuses, and the command."""

import errno
import json
import os
import re
import sys
from dataclasses import replace
from pathlib import Path

import h5py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import tadpole
from spiking.export.names import identifiers
from tadpole import InputError
from tadpole.cli import main
from tadpole.export import FORMATS, SIMULATED
from tadpole.export.folder import delivery
from tadpole.files.tables import read_table


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_every_format_fits_in_one_folder_beside_a_users_files(swum, tmp_path):
    (tmp_path / "tables").mkdir()
    for name in ("notes.txt", "mine.swc", "mine.mod", "tables/mine.csv"):
        (tmp_path / name).write_text(name)
    for format in FORMATS:
        before = content(tmp_path)
        files = tadpole.export_animal(swum, format, tmp_path)
        assert content(tmp_path).items() > before.items()
        assert content(tmp_path).keys() - before.keys() == {*files, tmp_path / f".tadpole-{format}.json"}


def test_a_users_file_of_the_same_name_stops_the_export(grown, tmp_path):
    (tmp_path / "connections.csv").write_text("mine")
    with pytest.raises(InputError, match=r"connections\.csv is not from an earlier export"):
        tadpole.export_animal(grown, "csv", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_an_edited_export_is_kept(grown, tmp_path):
    tadpole.export_animal(grown, "neuron", tmp_path)
    (tmp_path / "run.py").write_text("mine")
    before = content(tmp_path)
    with pytest.raises(InputError, match=r"run\.py has changed"):
        tadpole.export_animal(grown, "neuron", tmp_path)
    assert content(tmp_path) == before


def test_an_export_replaces_the_one_before_whole(swum, culture, tmp_path):
    tadpole.export_animal(swum, "csv", tmp_path)
    assert json.loads((tmp_path / ".tadpole-csv.json").read_text())["swim"]["silence"] == ["aIN"]
    files = tadpole.export_animal(culture, "csv", tmp_path)
    assert [path.stem for path in files] == ["cells", "connections", "synapses"]
    assert sorted(tmp_path.glob("*.csv")) == files


@pytest.mark.parametrize("receipt", ["", "[]", '{"files": 1}', '{"files": {"\\u0000": 1}}', "OUTSIDE"])
def test_a_damaged_receipt_removes_nothing(culture, tmp_path, receipt):
    (graph,) = tadpole.export_animal(culture, "graphml", tmp_path)
    outside = (tmp_path / ".tadpole-graphml.json").read_text().replace(graph.name, f"../{graph.name}")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / ".tadpole-csv.json").write_text(receipt.replace("OUTSIDE", outside))
    assert tadpole.export_animal(culture, "csv", tmp_path / "out")
    assert graph.exists()


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_an_interrupted_export_leaves_the_one_before(culture, tmp_path, fault):
    tadpole.export_animal(culture, "csv", tmp_path)
    before = content(tmp_path)
    with pytest.raises((KeyboardInterrupt, InputError)), delivery(tmp_path, "csv", {}) as draft:
        (draft / "cells.csv").write_text("half")
        raise fault
    assert content(tmp_path) == before


def test_an_export_that_stops_while_it_moves_in_can_be_repeated(swum, culture, tmp_path, monkeypatch):
    tadpole.export_animal(swum, "csv", tmp_path)
    move = Path.replace

    def stop_at_connections(source, target):
        if target == tmp_path / "connections.csv":
            raise KeyboardInterrupt
        return move(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", stop_at_connections)
        tadpole.export_animal(culture, "csv", tmp_path)
    assert [path.name for path in tmp_path.glob("*.csv")] == ["cells.csv"]
    assert len(tadpole.export_animal(swum, "csv", tmp_path)) == 5


def test_old_drafts_are_swept(culture, tmp_path):
    old, recent = (tmp_path / f".tadpole-export-{name}.partial" for name in ("old", "recent"))
    old.mkdir(), recent.mkdir()
    os.utime(old, (0, 0))
    tadpole.export_animal(culture, "graphml", tmp_path)
    assert (old.exists(), recent.exists()) == (False, True)


@pytest.mark.parametrize(
    ("format", "message"),
    [
        ("neuron", r"no \[physiology\]"),
        ("neuroml", r"no \[physiology\]"),
        ("lab", "no number for the type 'a <b>'"),
        ("sonatta", "Did you mean 'sonata'"),
    ],
)
def test_a_format_says_what_the_animal_lacks(culture, tmp_path, format, message):
    with pytest.raises(InputError, match=message):
        tadpole.export_animal(culture, format, tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_command_exports_an_imported_animal_to_all_but_swc_and_nwb(grown, tmp_path, monkeypatch, capsys):
    imported = tadpole.import_connectome(*tadpole.export_animal(grown, "lab", tmp_path), grown.model)
    tadpole.save(imported, tmp_path / "animal.h5")
    monkeypatch.chdir(tmp_path)
    for format in FORMATS:
        arguments = ["export", "animal.h5", "--format", format.upper(), "--out", format, "--json"]
        monkeypatch.setattr(sys, "argv", ["tadpole", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        printed = capsys.readouterr()
        if format == "swc":
            assert ending.value.code == 2 and "SWC format needs axons" in printed.err
        elif format == "nwb":
            assert ending.value.code == 2 and "has not swum yet" in printed.err
        else:
            texts = [Path(format, name).read_text("latin-1") for name in json.loads(printed.out)["files"]]
            assert ending.value.code == 0 and texts
            assert not any(re.search(r"[\",\t]nan[\",\t<]|>nan<", text, re.IGNORECASE) for text in texts)


@pytest.mark.slow
@pytest.mark.parametrize("format", ["neuron", "sonata", "neuroml", "swc", "csv", "graphml"])
def test_a_dish_is_exported_with_no_word_of_swimming_and_losses_are_told(dish, tmp_path, format, caplog):
    files = tadpole.export_animal(dish, format, tmp_path)
    assert not [path.name for path in files if re.search(rb"(?i)swim|touch|Soffe", path.read_bytes())]
    lost = "leaves out the short-term depression of synapses, the stimulus 'drive'" in caplog.text
    assert lost == (format in ("swc", "csv", "graphml"))


@pytest.mark.parametrize("format", SIMULATED)
def test_a_tissue_with_no_touch_and_no_judge_exports_the_same_network(dish, tmp_path, format):
    unjudged = replace(dish, physiology=dish.physiology.model_copy(update={"judge": None}))
    networks = []
    for name, animal in {"judged": dish, "unjudged": unjudged}.items():
        files = tadpole.export_animal(animal, format, tmp_path / name)
        networks.append({path.name: path.read_bytes() for path in files if path.suffix != ".h5"})
    assert networks[0] == networks[1] != {}


def test_cells_keep_their_names(grown, tmp_path):
    odd = ["=1+1", "007", 'a,"b" <&>', "神経", "NULL", "$BASE_DIR"]
    names = (*odd, *(f"n{k}" for k in range(len(odd), len(grown.cells))))
    wiring = tadpole.rewire(grown, 0.0).connectome
    animal = replace(grown, connectome=replace(wiring, cells=replace(grown.cells, names=names)))
    for format in ("neuron", "sonata", "neuroml"):
        tadpole.export_animal(animal, format, tmp_path)
    assert tuple(read_table(tmp_path / "tables" / "cells.csv", ["name"]).texts("name")) == names
    assert ",=1" not in (tmp_path / "tables" / "cells.csv").read_text(encoding="utf-8")
    with h5py.File(tmp_path / "network" / "nodes.h5") as file:
        assert tuple(file["nodes/cells/0/name"].asstr()) == names
    found = {}
    for population in etree.parse(tmp_path / "network.net.nml").iter("{*}population"):
        tags = {each.get("tag"): each.get("value") for each in population.iter("{*}property")}
        found |= {int(cell): tags[f"cell_name_{k}"] for k, cell in enumerate(tags["cells"].split())}
    assert found == dict(enumerate(names))


@pytest.mark.slow
@given(st.lists(st.text() | st.sampled_from(["a", "A", "a_1", "a 1", "type1", "", "é", "left"])))
def test_identifiers_are_plain_and_distinct(names):
    words = identifiers(names, "type", reserved=["left"])
    assert all(re.fullmatch("[A-Za-z][A-Za-z0-9_]*", word) for word in words)
    assert len({word.lower() for word in words} - {"left"}) == len(names)
