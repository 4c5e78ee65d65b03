"""Names in any script, and with marks that mean something to a format, reach every output as they are."""

import base64
import html
import json
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
import tomlkit

import tadpole
from tadpole.model.keys import join_key
from tadpole.model.load import as_settings

NAMES = ["感覚 ニューロン", 'клетка l\'ami "A", B', "<b>&amp; [/red]", "_$x^$ L2.3/a\\b", "pioneer"]
CUE, WALL = "$нетрин$ <1>", 'the "wall" v1.2'


@pytest.fixture(scope="module")
def model(tissue, cells):
    dendrite = {"dendrite": {"kind": "line", "length_um": 60}}
    types = {
        name: cells([(20 * i - 60, 0), (20 * i - 55, 5)], 120, cues={CUE: 1}) | dendrite
        for i, name in enumerate(NAMES)
    }
    physiology = as_settings(tadpole.load_model())["physiology"]
    physiology |= {
        "duration_ms": 70,
        "types": {name: {"membrane": "standard", "weights_ns": {"AMPA": 8}} for name in NAMES},
        "gap_junctions": {NAMES[3]: physiology["gap_junctions"]["dIN"]},
        "touch": physiology["touch"] | {"type": NAMES[0], "rank": 0},
        "scoring": physiology["scoring"] | {"motor_type": NAMES[2], "rhythm_type": NAMES[3]},
    }
    return tissue(
        types=types,
        cues={CUE: {"kind": "sources", "points_um": [[90, 0]], "reach_um": 50}},
        barriers={WALL: {"y_um": 40, "types": NAMES[1:], "gaps": {}}},
        synapses={"probability": 1},
        measures={"recurrent_type": NAMES[2], "tract": {"type": NAMES[3], "y_um": [0, 9]}},
        physiology=physiology,
    )


@pytest.fixture(scope="module")
def animal(model):
    return tadpole.swim(tadpole.grow(model, barrier_gaps=5))


def words_in(svg):
    return {"".join(text.itertext()) for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}


def test_names_in_the_model_file_the_animal_and_the_commands(model, command):
    Path("mine.toml").write_text(tomlkit.dumps({"extends": "blank"} | as_settings(model)), encoding="utf-8")
    Path("printed.toml").write_text(command("tadpole model mine.toml"), encoding="utf-8")
    assert tadpole.load_model("printed.toml") == model
    settings = " ".join(f"--set {shlex.quote(join_key(['types', n, 'colour']))}=#010203" for n in NAMES)
    summary = json.loads(command(f"tadpole grow --model mine.toml {settings} --out a.h5 --json"))
    assert list(summary["connections_by_type"]) == NAMES
    assert {each.colour for each in tadpole.load("a.h5").model.types.values()} == {"#010203"}
    command(f"tadpole swim a.h5 --silence {shlex.quote(NAMES[1])}")
    told = command("tadpole info a.h5")
    assert all(name in told for name in NAMES)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Glyph")  # which scripts have a font depends on the machine
def test_names_in_figures_and_the_report(animal, command):
    tadpole.save(animal, "a.h5")
    command("tadpole plot a.h5 --out all.svg")
    assert words_in(Path("all.svg").read_bytes()) >= {*NAMES, f"{CUE} (cue),"}
    command("tadpole plot a.h5 --out report.html")
    report = Path("report.html").read_text(encoding="utf-8")
    assert [html.unescape(title) for title in re.findall("<h3>([^<]*)</h3>", report)] == NAMES
    assert "<b>" not in report
    cord, raster, *_ = map(base64.b64decode, re.findall('base64,([^"]*)', report))
    assert words_in(cord) & words_in(raster) >= set(NAMES)


def test_names_in_exports(animal, tmp_path):
    expected = [name for name in NAMES for _ in range(2)]
    files = {form: tadpole.export_animal(animal, form, tmp_path / form) for form in ("csv", "graphml", "swc")}
    assert pd.read_csv(tmp_path / "csv/cells.csv").type.tolist() == expected
    again = tadpole.import_connectome(
        tmp_path / "csv/cells.csv", tmp_path / "csv/connections.csv", animal.model
    )
    assert again.connectome.counts_by_type() == animal.connectome.counts_by_type()
    graph = nx.read_graphml(tmp_path / "graphml/connectome.graphml")
    assert [name for _, name in graph.nodes("type")] == expected
    headers = [file.read_text().splitlines()[0] for file in files["swc"] if file.suffix == ".swc"]
    assert [json.loads(re.search('".*"', header)[0]) for header in headers] == expected


def test_names_in_exports_for_simulators(animal, tmp_path):
    for form in "sonata", "neuroml", "neuron":
        tadpole.export_animal(animal, form, tmp_path / form)
    node_sets = json.loads((tmp_path / "sonata/node_sets.json").read_text(encoding="utf-8"))
    assert {each.get("cell_type") for each in node_sets.values()} >= set(NAMES)
    properties = ElementTree.parse(tmp_path / "neuroml/network.net.nml").iterfind(".//{*}property")
    assert {each.get("value") for each in properties} >= {f"{name} left" for name in NAMES}
    assert pd.read_csv(tmp_path / "neuron/tables/cells.csv").type.unique().tolist() == NAMES
