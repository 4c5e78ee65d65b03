"""Headers that move the origin, merged cells, letter case and summary rows."""

import sys

import pytest

from tadpole import InputError, read_tracings

SWC = "1 1 0 0 0 5 -1\n2 2 50 5 0 1 1\n3 2 100 10 0 1 2\n"
POINTS = ["900,60", "850,62", "800,61", "1200,70", "1150,68", "1100,66"]


@pytest.fixture
def read(tmp_path):
    def reader(text, name="a.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_tracings(tmp_path / name, **options)

    return reader


def table(headings, labels):
    rows = zip(labels.split("|"), POINTS, strict=True)
    return f"{headings},x_um,y_um\n" + "".join(f"{label},{point}\n" for label, point in rows)


def assert_two_axons(tracings):
    assert [each.points_um[:, 0].tolist() for each in tracings] == [[900, 850, 800], [1200, 1150, 1100]]


@pytest.mark.parametrize(
    "header",
    [
        "# ORIGINAL_SOURCE Janelia Workstation\n# OFFSET 600.5 40.0 0.0\n# COLOR 0.0,1.0,0.0",
        "#offset: 600.5, 40, 7",
        "# OFFSET\t600,5\t40,0\t0,0",
        "# Offset = (6.005e2, 40, 0)\n# offset of the stage was not noted",
    ],
)
def test_an_offset_moves_the_nodes(read, header):
    assert read(f"{header}\n{SWC}", "a.swc")[0].points_um[[0, 2]].tolist() == [[600.5, 40], [700.5, 50]]


@pytest.mark.parametrize("header", ["# Cell 4\n# OFFSET 600 40", "# OFFSET 1 2 3\n# OFFSET 4 5 6"])
def test_an_unclear_offset_is_refused(read, header):
    with pytest.raises(InputError, match="line 2: a file can have one OFFSET"):
        read(f"{header}\n{SWC}", "a.swc")


@pytest.mark.parametrize(
    ("header", "warns"),
    [
        ("# SCALE 1.33 1.33 2.5", True),
        ("# SHRINKAGE_CORRECTION 1.1 1.1 2", True),
        ("# All positions and radii in pixel", True),
        ('# Meta: {"id": "7", "units": "8 nanometer"}', True),
        ('# Meta: {"id": "7", "units": "1 micron"}', False),
        (
            "# SCALE 1.0 1.0 1.0\n# All positions and radii in µm\n# Voxel separation (x,y,z): 0.5, 0.5, 2",
            False,
        ),
    ],
)
def test_another_unit_is_mentioned_unless_the_scale_is_given(read, caplog, header, warns):
    read(f"{header}\n{SWC}", "a.swc", scale=2)
    assert not caplog.text
    assert read(f"{header}\n{SWC}", "a.swc")[0].points_um[2].tolist() == [100, 10]
    assert ("give --scale" in caplog.text) == warns


@pytest.mark.parametrize(
    ("name", "above"),
    [("a.swc.txt", ""), ("a.swc (1).txt", "# Cell 4\n"), ("download", ""), ("a.csv", "n T x y z R Parent\n")],
)
def test_swc_is_known_under_any_name(read, name, above):
    assert read(above + SWC, name)[0].points_um.tolist() == [[0, 0], [50, 5], [100, 10]]


def test_a_folder_of_downloads(tmp_path):
    for name in "a.swc", "a.swc.txt", "b.swc.txt":
        (tmp_path / name).write_text(SWC)
    assert len(read_tracings(tmp_path)) == 2


@pytest.mark.parametrize(
    ("headings", "labels", "types"),
    [
        ("axon,type", "a,aIN|a,|a,|b,aIN|b,|b,", ["aIN", "aIN"]),
        ("axon,type", "a,cIN|a,|a,|b,|b,|b,", ["cIN", "cIN"]),
        ("axon,type", "a,aIN|,|,|b,cIN|,|,", ["aIN", "cIN"]),
        ("axon,type", "1,aIN|1,|1,|1,cIN|1,|1,", ["aIN", "cIN"]),
        ("axon,type", "a,|a,aIN|a,|b,NA|b,NA|b,cIN", ["aIN", "cIN"]),
        ("axon,type", "a,aIN|a,aIN|a,aIN|b,|b,|b,", ["aIN", None]),
        ("neuron,axon", "7,primary|,|,|8,primary|,|,", [None, None]),
        ("axon,type", "a,aIN|a,AIN|a,a IN|b,aIN|b,ain|b,aIN", ["aIN", "aIN"]),
        ("cell,axon", "c1,Axon 1|C1,axon 1|c1,AXON1|c2,axon 1|c2,axon 1|C2,axon 1", [None, None]),
        ("axon,group", "a,middle|a,Middle|a,MIDDLE|b,|b,|b,", [None, None]),
        ("axon,secondary", "a,FALSE|a,no|a,0|a,TRUE|a,yes|a,1", [None, None]),
        ("axon,secondary", "a,|a,|a,|a,yes|a,yes|a,yes", [None, None]),
        ("axon", "mean|mean|mean|max|max|max", [None, None]),
    ],
)
def test_labels_given_once_or_in_any_case(read, headings, labels, types):
    assert_two_axons(tracings := read(table(headings, labels)))
    assert [each.cell_type for each in tracings] == types


def test_a_merged_group_ends_with_its_type(read):
    tracings = read(table("axon,type,group", "a,dIN,middle|,,|,,|b,aIN,|,,|,,"))
    assert [each.group for each in tracings] == ["middle", None]


@pytest.mark.parametrize(
    ("labels", "row"),
    [
        ("a,|a,|a,|b,|b,|b,", "Total,,3450,204\nTotal,,6000,387"),
        ("a,|a,|a,|b,|b,|b,", "b Total,,3450,204\nGrand Total,,6000,387"),
        ("a,|a,|a,|b,|b,|b,", "Mean:,,1000,64.5\nSD,,,#DIV/0!"),
        ("a,|,|,|b,|,|,", "Summe,,6000,387"),
        ("a,c|,|,|b,|,|,", ",AVERAGE,1000,64.5"),
    ],
)
def test_summary_rows_are_left_out(read, caplog, labels, row):
    assert_two_axons(read(table("axon,cell", labels) + row))
    assert "line 8" in caplog.text and "sums up other rows" in caplog.text


def test_a_column_that_tells_axons_apart_is_not_passed_over(read, caplog):
    text = table("Track,embryo", "1,e1|1,e1|1,e1|1,e2|1,e2|1,e2")
    read(text, columns={"axon": "track"})
    assert "line 5, column embryo: the axon leaps" in caplog.text
    assert_two_axons(read(text, columns={"axon": "track", "cell": "embryo"}))
    with pytest.raises(InputError, match="line 5, column point: axon a has this point already"):
        read(table("axon,point", "a,1|a,2|a,3|a,1|a,2|a,3"))


def test_branches_in_a_table_are_said_to_be_unread(read, caplog):
    read(table("axon,Parent", "a,-1|a,1|a,2|a,1|a,4|a,5"))
    assert "Parent is not read" in caplog.text


@pytest.mark.parametrize("headings", ["treenode_id,parent_treenode_id", "node_id,parent_id", "point,parent"])
@pytest.mark.parametrize("root", ["", "-1", "NA"])
def test_a_table_of_nodes_is_a_tree(read, caplog, headings, root):
    rows = ["13,11,870,110", f"10,{root},900,40", "11,10,870,80", "12,11,840,40"]
    (tree,) = read(f"skeleton_id,{headings},x,y\n" + "".join(f"7,{row}\n" for row in rows))
    assert tree.points_um.tolist() == [[900, 40], [870, 80], [840, 40], [870, 110]]
    assert tree.parent.tolist() == [-1, 0, 1, 1] and not caplog.text


def test_a_table_of_nodes_with_a_break_or_a_missing_parent(read, caplog):
    assert_two_axons(read(table("axon,node,parent", "a,1,|a,2,1|a,3,2|a,4,|a,5,4|a,6,5")))
    assert "1 piece has no link" in caplog.text
    with pytest.raises(InputError, match="line 5: the parent 9 of node 4 is missing"):
        read(table("axon,node,parent", "a,1,|a,2,1|a,3,2|a,4,9|a,5,4|a,6,5"))


@pytest.mark.parametrize("first", [1, 2])
def test_pieces_of_one_cell_are_mentioned(read, caplog, first):
    pieces = "4 2 140 10 0 1 -1\n5 2 190 10 0 1 4\n6 2 230 10 0 1 -1\n7 2 280 10 0 1 6\n"
    assert len(read(SWC.replace("1 1 0", f"1 {first} 0") + pieces, "a.swc")) == 3
    assert "2 pieces have no soma" in caplog.text


def test_axons_that_lie_apart_are_not(read, caplog):
    assert len(read(SWC.replace("1 1 0", "1 2 0") + "4 2 0 400 0 1 -1\n5 2 50 400 0 1 4\n", "a.swc")) == 2
    assert not caplog.text


SPOTS = "LABEL,TRACK_ID,POSITION_X,POSITION_Y,FRAME\n"
TRACKMATE_7 = "Label,Track ID,X,Y,Frame\n" * 2 + ",,(micron),(micron),\n"
SHUFFLED = "".join(f"ID{i},{i // 3},{POINTS[i]},{i % 3}\n" for i in (2, 0, 1, 4, 5, 3))


@pytest.mark.parametrize("more", ["", TRACKMATE_7, "ID9,None,5,5,1\n"])
@pytest.mark.parametrize("columns", [None, {"axon": "TRACK_ID", "x_um": "POSITION_X", "y_um": "POSITION_Y"}])
def test_spots_are_put_in_the_order_of_their_frames(read, caplog, more, columns):
    assert_two_axons(read(SPOTS + more + SHUFFLED, columns=columns))
    assert "in the order of FRAME" in caplog.text


def test_spots_in_pixels_need_a_scale(read):
    text = SPOTS + TRACKMATE_7.replace("micron", "pixel") + SHUFFLED
    with pytest.raises(InputError, match=r"pixel.*--scale"):
        read(text)
    assert_two_axons(read(text, scale=1))


def test_a_frame_that_gives_no_order_changes_none(read, caplog):
    assert_two_axons(read(table("axon,frame", "a,5|a,5|a,5|b,2|b,2|b,2")))
    assert not caplog.text
    assert_two_axons(read(table("axon,frame", "a,5|a,4|a,4|b,1|b,2|b,3")))
    assert "Split any track that branches" in caplog.text


def test_a_slip_in_one_label_parts_no_axon(read, caplog):
    tracings = read(table("axon,type", "a,aIN.|a,aIN|a,aIN|b,aIN|b,aIN;|b,aIN"))
    assert_two_axons(tracings)
    assert {each.cell_type for each in tracings} == {"aIN"} and "'aIN.' is taken to be 'aIN'" in caplog.text
    with pytest.raises(InputError, match=r"line 3, column type: 'aIM' differs.*part axon a in two"):
        read(table("axon,type", "a,aIN|a,aIM|a,aIN|b,aIN|b,aIN|b,aIN"))


ASC = """; a remark
("CellBody" (CellBody) (895 40 0 1) (900 45 0 1) (905 40 0 1))
((Dendrite) (905 40 0 1) (950 40 0 1))
((Color Red) (Axon) (895 40.1 0 1) (865 80 0 1) ((835 40 0 1) Normal | (865 110 0 1) (860 120 0 1) Normal))
"""


@pytest.mark.parametrize("name", ["cell.asc", "CELL.ASC", "cell.txt"])
def test_neurolucida(read, name):
    (axon,) = read("\ufeff" + ASC.replace("\n", "\r\n"), name)
    assert axon.points_um.tolist() == [[895, 40.1], [865, 80], [835, 40], [865, 110], [860, 120]]
    assert axon.parent.tolist() == [-1, 0, 1, 1, 3]


@pytest.mark.parametrize(
    ("text", "words"),
    [(ASC[:-20], "cannot be read as Neurolucida"), (ASC.replace("Axon", "Apical"), "no axon")],
)
def test_a_faulty_neurolucida_file_is_named(read, text, words):
    with pytest.raises(InputError, match=f"cell.asc.*{words}"):
        read(text, "cell.asc")


def test_neurolucida_names_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "morphio", None)
    with pytest.raises(InputError, match=r"needs MorphIO.*\[asc\]"):
        read(ASC, "cell.asc")
