"""Maps with labels or in long form give the right grid or a refusal, and plain grids stay plain."""

import numpy as np
import pandas as pd
import pytest

from tadpole.errors import InputError
from tadpole.files.grids import read_grid

PICTURE = np.array([[1.5, 4, 8, 9], [0.5, 3, 7, 6], [0, 2, 5, 5.5]])
LONG = pd.DataFrame(
    [(100 * i, 200 - 100 * j, value) for (j, i), value in np.ndenumerate(PICTURE)],
    columns=["x", "y", "value"],
)
PIVOT = LONG.pivot(index="y", columns="x", values="value")  # its first row is the bottom
ROWS = ["1.5 4 8 9", "0.5 3 7 6", "0 2 5 5.5"]


@pytest.fixture
def read(tmp_path):
    def reader(text):
        (tmp_path / "map.csv").write_text(text, encoding="utf-8")
        return read_grid(tmp_path / "map.csv")

    return reader


def lines(first, row, labels="123"):
    return first + "".join(row.format(*each) + "\n" for each in zip(labels, ROWS, strict=True))


FORMS = {
    "long": LONG.to_csv(index=False),
    "long, shuffled, with an index": LONG.sample(frac=1, random_state=1)[["value", "y", "x"]].to_csv(),
    "long, in one plane": LONG.assign(z=3).to_csv(index=False, sep=";", decimal=","),
    "long, with units": "Netrin\nX (µm),Y (µm),c\nµm,µm,nM\n" + LONG.to_csv(index=False, header=False),
    "long, from R": '"x" "y" "c"\n' + "".join(f'"{n}" {x} {y} {c}\n' for n, x, y, c in LONG.itertuples()),
    "pivot": PIVOT.to_csv(),
    "pivot with x down": PIVOT.T.to_csv(),
    "pivot with no corner": PIVOT.rename_axis(index=None).to_csv(sep="\t"),
    "pivot with margins": LONG.pivot_table("value", "y", "x", margins=True).to_csv(),
    "pivot with two levels": LONG.pivot(index="y", columns="x").to_csv(),
    "Excel's pivot": "Sum of value,Column Labels,,,,\n"
    + LONG.pivot_table("value", "y", "x", margins=True, margins_name="Grand Total").to_csv(
        index_label="Row Labels"
    ),
    "both axes in the corner": PIVOT.to_csv(index_label="y\\x"),
    "R's write.table": lines('"V1" "V2" "V3" "V4"\n', '"{}" {}'),
    "R without quotes": lines("V1 V2 V3 V4\n", "{} {}"),
    "R without headings": lines("", '"{}" {}'),
    "R's write.csv": lines('"" "V1" "V2" "V3" "V4"\n', '"{}" {}').replace(" ", ","),
    "R with coordinates": lines('"0" "100" "200" "300"\n', '"{}" {}', (200, 100, 0)),
    "a plate": lines(" 1 2 3 4\n", "{} {}", "ABC").replace(" ", ","),
    "a margin": lines("", " {1}").replace(" ", ","),
    "a title one word short": lines("Netrin at dawn\n", "{1}"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_picture(read, form):
    assert read(FORMS[form]).tolist() == PICTURE.tolist()


def test_coordinates_and_totals_are_mentioned(read, caplog):
    read(FORMS["pivot with margins"])
    assert "x from 0 to 300 and y from 0 to 200" in caplog.text
    assert "left out: All" in caplog.text


BARE = {"index": False, "header": False}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LONG.to_csv(**BARE), "points with their coordinates"),
        (LONG[1:].to_csv(**BARE), "points with their coordinates"),
        (LONG.to_csv(header=False), "points with their coordinates"),
        (LONG.set_axis(["Var1", "Var2", "value"], axis=1).to_csv(), "points with their coordinates"),
        ("0,0,200,400\n200,0,4,8\n100,0,4,8\n0,0,4,8\n", "line 1: the first row and column"),
        (PIVOT.to_csv(index_label="4"), "the first row and column"),  # gnuplot counts the columns there
        (PIVOT.to_csv(index=False), "the first row may"),
        (PIVOT.to_csv(header=False), "the first column may"),
        (LONG[1:].to_csv(index=False), "no value at x = 0, y = 200"),
        (LONG.to_csv(index=False) + "0,0,7\n", "line 14: .*has a value already"),
        (LONG.assign(slit=LONG.x).to_csv(index=False), "one column of values"),
        (PIVOT.drop(columns=100).to_csv(), "x, '0, 200, 300', are not evenly spaced"),
        (",4,8\n1.5,4.25,8\n2.5,4,9\n", "line 1: the top left cell is no number"),
        ("#DIV/0!,2,4,6\n2,4,6,8\n4,6,8,10\n", "line 1: the top left cell is no number"),
        (LONG.assign(value=None).to_csv(index=False), "line 2, column 3: the cell is empty"),
        ("Distance_(microns),Gray_Value\n0,5\n1,6\n2,8\n", "line 1: these headings are those of a table"),
    ],
)
def test_what_may_be_no_grid_is_refused(read, text, words):
    with pytest.raises(InputError, match=f"map.csv.*{words}"):
        read(text)


def test_an_array_of_points_is_refused(tmp_path):
    np.save(tmp_path / "map.npy", LONG.to_numpy())
    with pytest.raises(InputError, match="points with their coordinates"):
        read_grid(tmp_path / "map.npy")


@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (4, 3), (3, 7), (12, 5), (20, 20)])
def test_plain_fields_are_not_taken_for_labels(read, shape):
    y, x = np.indices(shape, dtype=float)
    noise = np.random.default_rng(1).random(shape)
    bump = np.exp(-((x - 1) ** 2 + (y - 1) ** 2) / 4)
    for field in (
        x,
        y,
        100 * y + x,
        x * y,
        (x + 1) * (y + 1),
        10 ** -(x + y),
        (x + 1) * 10**-y,
        bump,
        noise,
        1.0 * (x > 0),
    ):
        text = "\n".join(",".join(map(repr, row)) for row in field.tolist())
        assert np.array_equal(read(text), field)


def test_imagejs_tables_of_pixels_have_their_top_row_first(read, caplog):
    pixels = "".join(f"{i + 120},{j + 40},{value}\n" for (j, i), value in np.ndenumerate(PICTURE))
    labelled = lines(" ,X120,X121,X122,X123\n", "Y4{},{}").replace(" ", ",").removeprefix(",")
    for text in labelled, f"X,Y,Value\n{pixels}":
        caplog.clear()
        assert np.array_equal(read(text), PICTURE) and "Y runs downwards" in caplog.text
    assert np.array_equal(read(f"X,y_um,Value\n{pixels}"), PICTURE[::-1])
    assert np.array_equal(read(f"y_um{labelled}"), PICTURE[::-1])
