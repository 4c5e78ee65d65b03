"""A connectome from CSV tables, and damaged files of both import formats."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tadpole
from tadpole import InputError
from tadpole.animal.consistency import check_consistency

pytestmark = pytest.mark.slow

CELLS = "cell,type,side,x_um\n0,RB,left,503.5\n1,dIN,right,600\n2,mn,left,1510.25\n"
CONNECTIONS = "pre,post\n0,1\n1,2\n0,1\n"
MODEL = tadpole.load_model()


def imported(folder, cells=CELLS, connections=CONNECTIONS):
    for name, content in (("a.dat", cells), ("b.dat", connections)):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tadpole.import_connectome(folder / "a.dat", folder / "b.dat", MODEL)


def from_pandas(index):
    return pd.read_csv(io.StringIO(CELLS)).drop(columns="cell").set_axis(index).to_csv()


def test_the_order_is_kept_and_repeated_rows_are_synapses(tmp_path):
    connectome = imported(tmp_path).connectome
    assert connectome.to_frame().to_numpy().tolist() == [[0, 1, 2], [1, 2, 1]]
    assert connectome.cells.to_frame()[["type", "side", "x_um"]].to_numpy().tolist() == [
        ["RB", "left", 503.5],
        ["dIN", "right", 600],
        ["mn", "left", 1510.25],
    ]


NO_IDS = "type,side,x_um\nRB,left,503.5\ndIN,right,600\nmn,left,1510.25\n"
FORMS = {
    "a spreadsheet": (
        "My cells\r\n\r\nX (µm);Cell Type;ID;Side;Notes\r\n"
        "503,5;rb;30;L;\r\n600; DIN ;20;R;ok\r\n1510,25;MN;10;Left;\r\n",
        "Target\tSource\n20\t30\n10\t20\n20.0\t30.0\n".encode("utf-16"),
    ),
    "names": (
        "name,type,side,x_um\nskin 1,RB,1,503.5\nβ,dIN,-1,600\n7,mn,1,1510.25\n",
        "from,to\nSkin 1,β\nβ,7\nskin 1,β\n",
    ),
    "counts": (CELLS, "pre,post,synapses,weight\n1,2,1,1\n0,1,2,1\n2,0,0,0\n"),
    "a sorted pandas index": (from_pandas([2, 0, 1]), ",pre,post\n0,2,0\n1,0,1\n2,2,0\n"),
    "a pandas index of names": (from_pandas(["a", "b", "c"]), "pre,post\na,b\nb,c\na,b\n"),
    "rows from 0": (NO_IDS, CONNECTIONS),
    "rows from 1": (NO_IDS, "pre,post\n1,2\n2,3\n1,2\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_as_people_make_them(tmp_path, form):
    connectome = imported(tmp_path, *FORMS[form]).connectome
    assert replace(connectome, cells=replace(connectome.cells, names=None)) == imported(tmp_path).connectome


def test_no_connections(tmp_path, caplog):
    assert len(imported(tmp_path, CELLS, "pre,post\n").connectome) == 0
    assert "b.dat holds no chemical synapses" in caplog.text


def test_weights_are_said_to_be_unread(tmp_path, caplog):
    imported(tmp_path, CELLS, "pre,post,Weight (nS)\n0,1,0.5\n")
    assert "Not read: Weight (nS)" in caplog.text


@pytest.mark.parametrize(
    ("cells", "connections", "message"),
    [
        (CONNECTIONS, CELLS, r"a\.dat holds connections"),
        (CELLS[:20], CONNECTIONS, r"a\.dat has no cells"),
        (CELLS.replace("dIN", "dINs"), CONNECTIONS, "line 3, column type: .*Did you mean 'dIN'"),
        (CELLS.replace("right", "0"), CONNECTIONS, "line 3, column side: '0' is no side"),
        (CELLS.replace("side", "half"), CONNECTIONS, "no column side"),
        (CELLS.replace("x_um", "x_mm"), CONNECTIONS, "another unit"),
        (CELLS.replace("600", ""), CONNECTIONS, "line 3, column x_um: the cell is empty"),
        (CELLS.replace("2,mn", "0,mn"), CONNECTIONS, "line 4, column cell: '0' names an earlier cell"),
        (CELLS.replace("2,mn", ",mn"), CONNECTIONS, "line 4, column cell: this is empty"),
        (CELLS, CONNECTIONS + "1,3\n", r"b\.dat, line 5, column post: .*no cell '3'"),
        (CELLS, CONNECTIONS + "-1,2\n", "line 5, column pre: .*no cell '-1'"),
        (CELLS, CONNECTIONS + "1.5,2\n", "line 5, column pre: 1.5 is not a whole number"),
        (CELLS, CONNECTIONS[9:], "no column pre, post"),
        (CELLS, "pre,post,synapses\n0,1,-2\n", "line 2, column synapses"),
        (CELLS, "pre,post,weight\n0,1,0.5\n0,2,0.0\n", "line 3, column weight: every row is a connection"),
        (NO_IDS, "pre,post\n1,2\n", "from 0 or from 1"),
    ],
)
def test_mistakes_are_named(tmp_path, cells, connections, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, cells, connections)


@given(st.data())
def test_any_numbering_gives_the_matrix_that_was_written(tmp_path_factory, data):
    ids = data.draw(st.lists(st.integers(-5, 10**12), min_size=1, max_size=6, unique=True))
    rows = st.integers(0, len(ids) - 1)
    pairs, expected = data.draw(st.lists(st.tuples(rows, rows))), np.zeros((len(ids), len(ids)))
    for pair in pairs:
        expected[pair] = 1
    cells = "cell,type,side,x_um\n" + "".join(f"{each},mn,left,1\n" for each in ids)
    connections = "pre,post\n" + "".join(f"{ids[pre]},{ids[post]}\n" for pre, post in pairs)
    connectome = imported(tmp_path_factory.getbasetemp(), cells, connections).connectome
    assert np.array_equal(connectome.matrix().toarray(), expected)
    assert connectome.synapses.sum() == len(pairs)


SAMPLES = {
    "tables": (CELLS, "pre,post,synapses,weight\n0,1,2,1\n1,2,1,1\n"),
    "pandas": (from_pandas([2, 0, 1]), CONNECTIONS),
    "no ids": (NO_IDS, CONNECTIONS),
    "lab": ("1 1 503.5 0 0\n2.0e+000 5 600 97.5 54\n", "5 0 0 0 0\n1 0 0 0 0\n5 1 1 2 5\n"),
}
PIECES = st.binary(max_size=2) | st.sampled_from(
    [
        piece.encode()
        for piece in [*"\"',;|.-019 \t\n#²٣", "", "nan", "e999", "e300", "e-9", "9" * 30, "sep=x\n"]
    ]
)
DAMAGE = st.tuples(st.integers(0, 1), st.integers(0, 99), st.sampled_from([0, 1, 2, 5, 999]), PIECES)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=200)
@given(damage=st.lists(DAMAGE, max_size=3))
def test_damaged_files_give_a_sound_animal_or_our_error(tmp_path_factory, kind, damage):
    files = [text.encode() for text in SAMPLES[kind]]
    for which, position, lost, piece in damage:
        start = position % (len(files[which]) + 1)
        files[which] = files[which][:start] + piece + files[which][start + lost :]
    try:
        animal = imported(tmp_path_factory.getbasetemp(), *files)
    except InputError as error:
        assert damage and ("a.dat" in str(error) or "b.dat" in str(error))
    else:
        check_consistency(animal)
        assert np.isfinite(animal.cells.x_um).all()
