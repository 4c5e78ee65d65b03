"""Tracings as people and programs write them."""

import morphio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tadpole import InputError, export_animal, read_tracings

LINE = [[10, 20], [11.5, 21], [13, 22.5]]
CSV = "axon,x_um,y_um\na,10,20\na,11.5,21\na,13,22.5\n"
SWC = "1 1 10 20 0 5 -1\n2 2 11.5 21 0 1 1\n3 2 13 22.5 0 1 2\n"


@pytest.fixture
def read(tmp_path):
    def reader(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_tracings(tmp_path / name, **options)

    return reader


FORMS = {
    "plain.csv": CSV,
    "utf16.csv": CSV.replace(",", "\t").encode("utf-16"),
    "german.csv": "Zelle 4\n\nAxon;X (µm);Y (µm)\r\na;10;20\r\na;11,5;21\r\na;13;22,5\r\n".encode("cp1252"),
    "numbered.csv": "point,y,x,z,axon\n10,22.5,13,0,a\n1,20,10,0,a\n2,21,11.5,0,a\n",
    "plain.swc": SWC,
    "neuromorpho.SWC": "# SCALE 1.0 1.0 1.0\r\n\r\n 1 1 10 20 3 5 -1\r\n 2 1 10 15 3 5 1\r\n"
    " 3 1 10 25 3 5 1\r\n 4 3 9 30 3 1 1\r\n 5 4 9 90 3 1 4\r\n 6 2 11.5 21 4 1 1\r\n 7 2 13 22.5 9 1 6\r\n",
    "snt.swc": "# From SNT\n1\t0\t10\t20\t0\t0\t-1\n2\t0\t11.5\t21\t0\t0\t1\n3\t0\t13\t22.5\t0\t0\t2",
    "navis.swc": '# Meta: {"id": "7"}\n1 1 10 20 0 NA -1\n2 0 11.5 21 0 NA 1\n3 6 13 22.5 0 NA 2\n',
    "unsorted.swc": "30 2 13 22.5 0 1 7\n9 1 10 20 0 5 -1\n7 2 11.5 21 0 1 9 # a remark\n",
    "from_zero.swc": "0 2 10 20 0 1 -1\n1 2 11.5 21 0 1 0\n2 2 13 22.5 0 1 1\n",
    "root_is_zero.swc": SWC.replace("-1", "0"),
    "rooted_at_the_tip.swc": "1 2 13 22.5 0 1 -1\n2 2 11.5 21 0 1 1\n3 1 10 20 0 5 2\n",
    "from_a_dendrite.swc": "1 1 0 0 0 5 -1\n2 3 10 20 0 1 1\n3 2 11.5 21 0 1 2\n4 2 13 22.5 0 1 3\n",
    "commas.swc": "id,type,x,y,z,radius,parent\n" + SWC.replace(" ", ","),
    "decimal_commas.swc": SWC.replace(".", ",").encode("utf-8-sig"),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_axon(read, name):
    (tracing,) = read(name, FORMS[name])
    assert (tracing.points_um.tolist(), tracing.parent.tolist()) == (LINE, [-1, 0, 1])


def test_each_root_is_an_axon(read):
    first, second = read("two.swc", SWC + "4 7 0 0 0 1 -1\n5 7 1 1 0 1 4\n6 7 2 0 0 1 4\n9 1 5 5 0 1 -1\n")
    assert (first.points_um.tolist(), second.parent.tolist()) == (LINE, [-1, 0, 0])


def test_axons_may_be_interleaved_and_their_names_stay_text(read):
    tracings = read("a.csv", "axon,x_um,y_um\n1.1,0,0\n1.10,5,5\n1.1,1,0\n1.10,6,5\n")
    assert [t.points_um[:, 0].tolist() for t in tracings] == [[0, 1], [5, 6]]


def test_axes_origin_and_scale(read):
    swc = "1 2 10 99 30 1 -1\n2 2 14 99 31 1 1\n"
    (tracing,) = read("a.swc", swc, axes="-z,x", origin=(40, 10), scale=(2, 0.5))
    assert tracing.points_um.tolist() == [[20, 0], [18, 2]]


def test_another_unit_needs_a_scale(read):
    text = CSV.replace("_um", "_mm")
    assert read("a.csv", text, scale=1000)[0].points_um[0].tolist() == [10_000, 20_000]
    with pytest.raises(InputError, match="x_um"):
        read("a.csv", text)


def test_a_folder_gives_each_swc_file_once(tmp_path):
    for name in "a.swc", "b.SWC", "._a.swc", "notes.txt":
        (tmp_path / name).write_text(SWC)
    assert len(read_tracings([tmp_path, tmp_path / "a.swc", tmp_path / "*.swc"])) == 2


def test_the_nodes_are_those_that_morphio_reads(small_animal, tmp_path):
    export_animal(small_animal, "swc", tmp_path / "swc")
    files = sorted((tmp_path / "swc").glob("*_cIN_*"))[:10]
    for file, tracing in zip(files, read_tracings(files), strict=True):
        sections = [s for s in morphio.Morphology(file).iter() if s.type == morphio.SectionType.axon]
        theirs = np.vstack([section.points[:, :2] for section in sections])
        ours = tracing.points_um.astype(np.float32)
        assert np.array_equal(np.unique(ours, axis=0), np.unique(theirs, axis=0))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.swc", SWC.replace("5 -1", "5 3"), "line 1: node 1 is its own ancestor.*cycle"),
        ("a.swc", SWC + "4 2 0 0 0 1 4\n", "line 4: .*cycle"),
        ("a.swc", SWC + "4 2 0 0 0 1 17\n", "line 4: the parent 17 of node 4 is missing"),
        ("a.swc", SWC + SWC, "line 4: node 1 is already on line 1"),
        ("a.swc", SWC + "4 2 0 0 1 3\n", "line 4: .* 6 values"),
        ("a.swc", SWC.replace("11.5", "nan"), "line 2, column x"),
        ("a.swc", SWC.replace("1 2\n", "1 1.5\n"), "line 3, column parent"),
        ("a.swc", "1 1 0 0 0 1 -1\n2 3 1 1 0 1 1\n", "no axon"),
        ("a.swc", SWC.replace("10 20", "about 10 20"), "line 1: .* 8 values"),
        ("a.swc", "id type y x z radius parent\n" + SWC, "line 1: put the columns in the order"),
        ("a.swc", "# nothing\n", "no nodes"),
        ("a.csv", "axon,x_um,y_um\n", "no axons"),
        ("a.csv", CSV.replace("y_um", "depth"), "y_um"),
        ("a.csv", CSV.replace("21", ""), "line 3, column y_um"),
        ("a.csv", CSV.replace("a,13", ",13"), "line 4, column axon"),
        ("a.csv", CSV.replace("13", "1e200"), "axon a .*huge"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(read, name, content, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        read(name, content)


PIECES = st.binary(max_size=2) | st.sampled_from(
    [piece.encode() for piece in [*"\"',;.-012379 \t\n#", "", "-1", "nan", "e999", "e300", "e-300", "9" * 30]]
)
DAMAGE = st.lists(
    st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 1, 2, 5, 999]), PIECES), min_size=1, max_size=3
)
SOUND = {
    "a.csv": "axon,point,secondary,x_um,y_um\na,1,no,10,20\na,2,no,11.5,21\nb,1,yes,3,4\nb,2,yes,3,5\n",
    "a.swc": FORMS["neuromorpho.SWC"] + "8 0 1 1 0 1 9\n9 5 2 2 0 1 -1\n10 6 3 2 0 1 9\n",
}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SOUND)
@settings(max_examples=200)
@given(damage=DAMAGE)
def test_a_damaged_file_gives_sound_trees_or_an_error_that_names_it(tmp_path_factory, name, damage):
    path, content = tmp_path_factory.getbasetemp() / name, SOUND[name].encode()
    for position, lost, piece in damage:
        start = position % (len(content) + 1)
        content = content[:start] + piece + content[start + lost :]
    path.write_bytes(content)
    try:
        tracings = read_tracings(path)
    except InputError as error:
        assert str(path) in str(error)
        return
    assert tracings
    for tracing in tracings:
        assert np.isfinite(tracing.points_um).all()
        assert tracing.parent[0] == -1
        assert all(0 <= parent <= index for index, parent in enumerate(tracing.parent[1:]))


@pytest.mark.parametrize("name", SOUND)
def test_the_files_are_sound_before_the_damage(read, name):
    assert len(read(name, SOUND[name])) == 2
