"""Columns that name cells, count synapses or mark gap junctions, under the headings that real tools write."""

import networkx as nx
import pandas as pd
import pytest
from typer.testing import CliRunner

import tadpole
from tadpole import InputError
from tadpole.cli import app

MODEL = tadpole.load_model()
CHAIN = {("RB", "dlc"): 1, ("dlc", "dIN"): 1, ("dIN", "mn"): 1}
COUNTED = {("RB", "dlc"): 3, ("dlc", "dIN"): 6}


def cells(heading, *labels):
    """Four cells, not in the order of the chain."""
    rows = ["dIN,right,800", "RB,left,600", "mn,right,900", "dlc,left,700"]
    return f"{heading},type,side,x_um\n" + "".join(f"{a},{b}\n" for a, b in zip(labels, rows, strict=True))


NAMED = cells("name", *"cadb")
NUMBERS, NAMES = "pre,post\n1,2\n2,3\n3,4\n", "pre,post\na,b\nb,c\nc,d\n"
BODIES = [f"581302000{n}" for n in "3142"]
ROOTS = [f"72057594000000000{n}" for n in "3142"]  # which differ by less than a float can tell


@pytest.fixture
def imported(tmp_path):
    def read(cell_text, connection_text, **columns):
        (tmp_path / "cells.csv").write_text(cell_text, encoding="utf-8")
        (tmp_path / "links.csv").write_text(connection_text, encoding="utf-8")
        files = tmp_path / "cells.csv", tmp_path / "links.csv"
        return tadpole.import_connectome(*files, MODEL, columns=columns)

    return read


def wiring(animal):
    types, links = animal.cells.to_frame()["type"], animal.connectome
    return {(types[a], types[b]): n for a, b, n in zip(links.pre, links.post, links.synapses, strict=True)}


NAMINGS = {
    "a sorted spreadsheet": (cells("cell_number", *"3142"), NUMBERS, "3142"),
    "ids and names, by name": (cells("id,name", "10,c", "11,a", "12,d", "13,b"), NAMES, "cadb"),
    "ids and names, by id": (cells("id,name", "3,c", "1,a", "4,d", "2,b"), NUMBERS, "cadb"),
    "names that repeat": (cells("id,name", "3,c", "1,a", "4,a", "2,b"), NUMBERS, "3142"),
    "an id beside pandas' index": (cells(",id", "1,3", "2,1", "3,4", "4,2"), NUMBERS, "3142"),
    "an unknown heading": (cells("Zelle", *"cadb"), NAMES, "cadb"),
    "CATMAID": (
        cells("id,skeleton_id", "1,3", "2,1", "3,4", "4,2"),
        NUMBERS.replace("pre,post", "pre_skeleton_id,post_skeleton_id"),
        "3142",
    ),
    "SONATA": (
        cells("node_id", *"3142").replace(",", " "),
        NUMBERS.replace("pre,post", "source_node_id,target_node_id"),
        "3142",
    ),
    "R's write.table": (
        '"type" "side" "x_um"\n"3" "dIN" "right" 800\n"1" "RB" "left" 600\n"4" "mn" "right" 900\n'
        '"2" "dlc" "left" 700\n',
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 4\n',
        "3142",
    ),
}


@pytest.mark.parametrize("form", NAMINGS)
def test_the_column_that_names_the_cells_is_found(imported, form):
    *texts, names = NAMINGS[form]
    animal = imported(*texts)
    assert (wiring(animal), animal.cells.names) == (CHAIN, tuple(names))


def three_rows(headings, row, ids="cadb"):
    c, a, _, b = ids
    return "\n".join([headings, row.format(a, b, 3), row.format(b, c, 2), row.format(b, c, 4)]) + "\n"


COUNTS = {
    "neuPrint": (
        cells("bodyId", *BODIES),
        three_rows("bodyId_pre,bodyId_post,roi,weight", "{},{},EB,{}", BODIES),
    ),
    "Codex": (
        cells("root_id", *ROOTS),
        three_rows("pre_root_id,post_root_id,neuropil,syn_count,nt_type", "{},{},ME_R,{},ACH", ROOTS),
    ),
    "CAVE": (
        cells("pt_root_id", *ROOTS),
        three_rows("pre_pt_root_id,post_pt_root_id,n_syn", "{},{},{}", ROOTS),
    ),
    "a count of 0": (NAMED, three_rows("pre,post,syn_count", "{},{},{}") + "c,d,0\n"),
    "R's table": (NAMED, three_rows("from,to,Freq", "{},{},{}") + "c,d,0\n"),
    "a count beside a weight": (NAMED, three_rows("pre,post,weight,# synapses", "{},{},1,{}")),
}


@pytest.mark.parametrize("form", COUNTS)
def test_synapses_are_counted(imported, form):
    assert wiring(imported(*COUNTS[form])) == COUNTED


ELECTRICAL = {
    "Cook": (
        "Source,Target,Weight,Type",
        "{},{},{},chemical",
        "c,d,2,electrical\nd,c,2,Electrical",
        "2 rows",
    ),
    "OpenWorm": ("Origin,Target,Type,Number of Connections", "{},{},Send,{}", "c,d,GapJunction,1", "1 row "),
    "WormAtlas": (
        "Neuron 1,Neuron 2,Type,Nbr",
        "{},{},Sp,{}",
        "c,d,EJ,1\nb,a,Rp,3\nd,NMJ,NMJ,9",
        "1 row (electrical), 1 row (the receiving end of a synapse), 1 row (onto muscle)",
    ),
    "letters": ("from_id,to_id,synapse_type,count", "{},{},C,{}", "c,d,E,1", "1 row "),
    "any heading": ("pre,post,Art,count", "{},{},chem,{}", "c,d,gap junction,1", "1 row "),
    "a flag": ("pre,post,is_gap_junction,count", "{},{},FALSE,{}", "c,d,TRUE,1", "1 row "),
    "the other flag": ("pre,post,is_chemical,count", "{},{},1,{}", "c,d,0,1", "1 row "),
    "two counts": ("pre,post,chemical,electrical", "{},{},{},1", "c,d,0,1", "gap junctions of 4 rows"),
}


@pytest.mark.parametrize("form", ELECTRICAL)
def test_electrical_rows_are_left_out_and_counted(imported, caplog, form):
    headings, row, others, words = ELECTRICAL[form]
    assert wiring(imported(NAMED, three_rows(headings, row) + others)) == COUNTED
    assert words in caplog.text


@pytest.mark.parametrize(
    ("headings", "row", "words"),
    [
        ("pre,post,type,count", "{},{},E,{}", "'E' as type are taken as chemical"),  # excitatory
        ("pre,post,tracer,count", "{},{},EJ,{}", "Not read: tracer"),
    ],
)
def test_what_only_resembles_a_gap_junction_is_kept(imported, caplog, headings, row, words):
    assert wiring(imported(NAMED, three_rows(headings, row))) == COUNTED
    assert words in caplog.text


OPEN = {
    "a column or the rows": (cells("Nr", *"3142"), NUMBERS, "column Nr or by their rows", {"cell": "nr"}),
    "two ids": (
        cells("id,gid", "1,3", "2,1", "3,4", "4,2"),
        NUMBERS,
        "id or by the column gid",
        {"cell": "gid"},
    ),
    "two counts": (
        NAMED,
        "pre,post,count,nsyns\na,b,1,2\nb,c,1,2\nc,d,1,2\n",
        "count and nsyns",
        {"synapses": "count"},
    ),
    "zeros": (NAMED, "pre,post,value\na,b,1\nb,c,1\nc,d,1\nd,a,0\n", "line 5", {"synapses": "value"}),
    "zeros to keep": (NAMED, "pre,post,value\na,b,0\nb,c,0\nc,d,0\n", "line 2", {"synapses": ""}),
}


@pytest.mark.parametrize("form", OPEN)
def test_what_headings_leave_open_is_refused_until_the_user_says(imported, form):
    *texts, words, columns = OPEN[form]
    with pytest.raises(InputError, match=f"{words}.*--column"):
        imported(*texts)
    assert wiring(imported(*texts, **columns)) == CHAIN


def test_the_user_overrules_the_headings(imported):
    assert set(wiring(imported(NAMED, NAMES, pre="post", post="pre"))) == {pair[::-1] for pair in CHAIN}
    by_rows = imported(cells("id", *"3142"), NUMBERS, cell="")
    assert (by_rows.connectome.pre.tolist(), by_rows.cells.names) == ([0, 1, 2], None)
    assert imported(cells("id,tag", "3,c", "1,a", "4,d", "2,b"), NUMBERS, name="tag").cells.names == (
        *"cadb",
    )
    assert len(imported(NAMED, "pre,post,how\na,b,EJ\nb,c,S\n", kind="how").connectome) == 1
    assert len(imported(NAMED, "pre,post,type\na,b,EJ\nb,c,S\n", kind="").connectome) == 2


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        (NAMED, {"cell": "nmae"}, "cells.csv, line 1: no columns have .*Did you mean 'name'"),
        (NAMED, {"bodyId": "cell"}, "no column 'bodyId' is read"),
        (cells("root_id", *["7.20576E+17"] * 4), {}, "line 3, .*spreadsheet seems to have rounded"),
    ],
)
def test_mistakes_are_named(imported, text, columns, words):
    with pytest.raises(InputError, match=words):
        imported(text, NAMES, **columns)


def test_names_are_kept_in_the_file_and_the_exports(imported, tmp_path):
    names = ("=β 1", "<a&b>", "007", "x;y")
    animal = imported(cells("id,name", *map(",".join, zip("3142", names, strict=True))), NUMBERS)
    tadpole.save(animal, tmp_path / "a.h5")
    assert tadpole.load(tmp_path / "a.h5").cells.names == names
    assert animal.connectome.to_frame()["post_name"].tolist() == ["007", "x;y", "=β 1"]

    files = tadpole.export_animal(animal, "csv", tmp_path / "csv")
    assert list(pd.read_csv(files[0]))[:4] == ["cell", "type", "side", "x_um"]
    assert tadpole.import_connectome(*files[:2], MODEL).connectome == animal.connectome
    graph = nx.read_graphml(*tadpole.export_animal(animal, "graphml", tmp_path / "graph"))
    assert tuple(label for _, label in graph.nodes(data="label")) == names


def test_the_command_takes_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(cells("Nr", *"3142"))
    (tmp_path / "b.csv").write_text(NUMBERS.replace("pre", "von"))
    words = "import a.csv b.csv --out a.h5 --column pre=von --column"
    assert "as in x_um=" in str(CliRunner().invoke(app, f"{words} Nr").exception)
    assert CliRunner().invoke(app, f"{words} cell=Nr").exit_code == 0
    assert wiring(tadpole.load("a.h5")) == CHAIN


@pytest.mark.parametrize("sent", ["Send", "Send_joint", "sent"])
@pytest.mark.parametrize("heading", ["type", "direction"])
def test_a_synapse_that_is_listed_from_both_ends_counts_once(imported, caplog, sent, heading):
    received = sent.replace("Send", "Receive").replace("sent", "received")
    links = f"pre,post,{heading},count\na,b,{sent},3\nb,a,{received},3\nb,c,{sent},6\nc,b,{received},6\n"
    assert wiring(imported(NAMED, links)) == COUNTED
    assert "2 rows (the receiving end" in caplog.text and "taken as chemical" not in caplog.text


@pytest.mark.parametrize(
    "headings",
    [
        "# columns = ['i', 'j', 'weight']",
        "# i j weight",
        "# i,j,weight\n# size = 3",
        "# seed 1\n#i\tj\tweight",
    ],
)
@pytest.mark.parametrize("delimiter", "\t ,")
def test_headings_that_stand_in_a_remark(imported, headings, delimiter):
    rows = "1.0 2.0 0.5\n2.0 3.0 0.5\n3.0 4.0 0.5\n".replace(" ", delimiter)
    assert wiring(imported(cells("cell", *"3142"), f"{headings}\n{rows}", pre="i", post="j")) == CHAIN


def test_a_row_of_units_is_read_as_one(imported):
    top, rows = NAMED.split("\n", 1)
    for headings, units in (top, ",,,µm"), (top.removesuffix("_um"), "-,-,-,[microns]"):
        assert imported(f"{headings}\n{units}\n{rows}", NAMES) == imported(NAMED, NAMES)
    with pytest.raises(InputError, match="row of units gives '\\(mm\\)' for x_um"):
        imported(f"{top}\n,,,(mm)\n{rows}", NAMES)


@pytest.mark.slow
def test_dead_cells_stay_dead_through_csv(small_animal, tmp_path):
    cut = tadpole.lesion(small_animal, remove={"fraction": 0.5})
    tadpole.export_animal(cut, "csv", tmp_path)
    back = tadpole.import_connectome(tmp_path / "cells.csv", tmp_path / "connections.csv", cut.model)
    assert (back.cells.alive == cut.cells.alive).all() and not back.cells.alive.all()


def test_a_dead_cell_has_no_connections(imported):
    table = cells("removed,name", "no,c", "no,a", "yes,d", ",b")
    with pytest.raises(InputError, match=r"line 4.*marks a cell of this connection as removed"):
        imported(table, NAMES)
    assert wiring(imported(table, NAMES, removed="")) == CHAIN
