"""The laboratory's two files."""

import re
from dataclasses import replace

import numpy as np
import pytest

import tadpole
from tadpole import InputError
from tadpole.connectome.lab import LAB_TYPES, read_lab, write_lab

CELLS = """\
1.0e+00\t1.0e+00\t5.035e+02\t0.0e+00\t0.0e+00
2.0e+00\t5.0e+00\t6.0e+02\t9.75e+01\t5.4e+01
3.0e+00\t6.0e+00\t5.1e+02\t5.3e+01\t3.25e+01
4.0e+00\t4.0e+00\t1.25e+03\t8.0e+01\t7.0e+01
"""
CONNECTIONS = """\
    7    0    0    0    0    0    0
    1    0    0    0    0    0    0
    7    1    1    4    4    1    1
    3    2    5    0    0    0    0
    1    0    0    0    0    0    0
"""


def imported(folder, cells=CELLS, connections=CONNECTIONS, encoding="utf-8"):
    (folder / "a.txt").write_bytes(cells.encode(encoding))
    (folder / "b.txt").write_bytes(connections.encode(encoding))
    return tadpole.import_connectome(folder / "a.txt", folder / "b.txt").connectome


def test_a_small_animal(tmp_path):
    connectome = imported(tmp_path)
    assert connectome.to_frame().to_numpy().tolist() == [[0, 1, 2], [1, 2, 1], [3, 1, 1]]
    assert connectome.cells.to_frame()[["type", "side", "x_um"]].to_numpy().tolist() == [
        ["RB", "left", 503.5],
        ["dIN", "left", 600],
        ["mn", "right", 510],
        ["cIN", "right", 1250],
    ]
    assert np.isnan(connectome.cells.dendrite_um[0]).all()
    assert connectome.cells.dendrite_um[2].tolist() == [510, -32.5, 510, -53]


@pytest.mark.slow
def test_the_laboratorys_connectome_is_read_and_written_again(reference, tmp_path):
    cells, connections = (
        reference / "lab_connectome" / f"{name}Grad1.txt" for name in ("Dendrite", "inc_connect")
    )
    connectome = tadpole.import_connectome(cells, connections).connectome
    assert (len(connectome.cells), connectome.synapses.sum(), len(connectome)) == (1382, 85124, 84591)
    write_lab(connectome, tmp_path / "a.txt", tmp_path / "b.txt")
    assert np.array_equal(np.loadtxt(tmp_path / "a.txt"), np.loadtxt(cells))
    ours, theirs = np.loadtxt(tmp_path / "b.txt"), np.loadtxt(connections)
    assert np.array_equal(ours[:, 0], theirs[:, 0])
    pairs = [np.sort(10 * rows[:, 1::2] + rows[:, 2::2]) for rows in (ours, theirs)]  # whatever their order
    assert np.array_equal(*pairs)


def between(delimiter):
    return lambda text: "".join(delimiter.join(line.split()) + "\n" for line in text.splitlines())


FORMS = {
    "windows": lambda text: re.sub(r"e\+", "e+0", text).replace("\n", "\t\r\n"),
    "commas": between(","),
    "commas and spaces": between(", "),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', between(",")(text)),
    "semicolons and decimal commas": lambda text: between(";")(text).replace(".", ","),
    "spaces and decimal commas": lambda text: between(" ")(text).replace(".", ","),
    "a title and remarks": lambda text: f"Animal 1, from Bristol\n\n{text}\n# checked; twice\n",
    "no padding": lambda text: re.sub(r"(?m)( +0)+$", "", text),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_as_people_save_them(tmp_path, form, encoding):
    assert imported(tmp_path, FORMS[form](CELLS), FORMS[form](CONNECTIONS), encoding) == imported(tmp_path)


@pytest.mark.parametrize(
    ("cells", "connections", "message"),
    [
        (CONNECTIONS, CELLS, r"a\.txt, line 1: .*cell file and then"),
        ("", CONNECTIONS, r"a\.txt"),
        (CELLS, "", r"b\.txt"),
        (CELLS.replace("3.0e+00", "9"), CONNECTIONS, "line 3: expected the id 3"),
        (CELLS.replace("\t6.0e+00", "\t8"), CONNECTIONS, "line 3: there is no type 8"),
        (CELLS.replace("5.1e+02", "NaN"), CONNECTIONS, "line 3, number 3: 'NaN' is not a number"),
        (CELLS[: CELLS.index("4.0e+00")], CONNECTIONS, "not two equal sides"),
        (CELLS, CONNECTIONS[:-36], "3 rows after its first line"),
        (CELLS, CONNECTIONS[72:], "line 1: expected the width"),
        (CELLS, CONNECTIONS.replace("3    2", "5    2"), "line 4: there is no cell 0"),
        (CELLS, CONNECTIONS.replace("3    2", "1    2"), "line 4: the count 1 does not match"),
        (CELLS, CONNECTIONS.replace("2    5", "2    6"), "line 4: cell 2 has another type"),
    ],
)
def test_mistakes_are_named(tmp_path, cells, connections, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, cells, connections)


def test_the_model_must_have_the_types(tmp_path):
    imported(tmp_path)
    with pytest.raises(InputError, match="line 2: the model has no type dIN"):
        read_lab(tmp_path / "a.txt", tmp_path / "b.txt", ["RB"])


def test_the_writer_puts_the_left_side_first(tmp_path, caplog):
    connectome = imported(tmp_path)
    mixed = replace(connectome, cells=replace(connectome.cells, side=np.array([-1, 1, -1, 1])))
    write_lab(mixed, tmp_path / "c.txt", tmp_path / "d.txt")
    again = read_lab(tmp_path / "c.txt", tmp_path / "d.txt", LAB_TYPES)
    assert again.cells.x_um.tolist() == [600, 1250, 503.5, 510]
    assert again.to_frame().to_numpy().tolist() == [[0, 3, 1], [1, 0, 1], [2, 0, 2]]
    assert "numbered anew" in caplog.text


def test_the_writer_needs_equal_sides(tmp_path):
    connectome = imported(tmp_path)
    uneven = replace(connectome, cells=replace(connectome.cells, side=np.array([1, 1, 1, -1])))
    with pytest.raises(InputError, match="3 cells on the left and 1 on the right"):
        write_lab(uneven, tmp_path / "c.txt", tmp_path / "d.txt")
