"""Whatever is done to a file, a reader gives a result or an InputError that names the file."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tadpole.errors import InputError
from tadpole.files.shapes import read_shapes
from tadpole.files.tables import read_grid, read_table
from tadpole.files.text import read_text, read_toml

pytestmark = pytest.mark.slow


def whole_table(path):
    table = read_table(path, ["cell", "x_um"], ["type"])
    return (
        [table.texts(column) for column in table.columns],
        table.integers("cell"),
        table.numbers("x_um", allow_empty=True),
    )


np.save(npy := io.BytesIO(), np.eye(2))
SAMPLES = {
    "text": (read_text, "café\r\nµm".encode("utf-16")),
    "toml": (read_toml, b'a = "b"\n[c.d]\ne = [1.5, {f = true}]\n'),
    "table": (whole_table, b'Cells\n;cell;type;x_um\n0;0;"a;b";1,5\n1;1;RB;\n'),
    "grid": (read_grid, b",0,1\n0,1.5,2\n1,3,4\n"),
    "npy": (read_grid, npy.getvalue()),
    "wkt": (read_shapes, b"POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))\nLINESTRING (0 0, 1 1)"),
    "geojson": (
        read_shapes,
        b'{"features":[{"id":1,"geometry":{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]}}]}',
    ),
    "svg": (
        read_shapes,
        b'<svg width="2mm" height="1mm" viewBox="0 0 20 10"><g transform="matrix(1,0,0,2,3,4)">'
        b'<path id="a" d="M0,0 h9 c1,2 1,5 0,9 a9,9 0 0 1 -9,0 z m1,1 v2 l2,0 z" style="fill:#f00"/></g>'
        b'<use href="#a" x="3"/><circle r="2"/><rect width="4" height="3" rx="1"/></svg>',
    ),
}
PIECES = st.binary(max_size=2) | st.sampled_from(
    [
        piece.encode()
        for piece in [*"\"',;.-0 \t\n()[]{}<>#%z", "", "nan", "null", "e999", "e300", "e-300", "9" * 30]
    ]
)
DAMAGE = st.lists(
    st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 2, 5, 999]), PIECES), min_size=1, max_size=3
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=120)
@given(damage=DAMAGE)
def test_damaged_files(tmp_path_factory, kind, damage):
    reader, content = SAMPLES[kind]
    for position, lost, piece in damage:
        start = position % (len(content) + 1)
        content = content[:start] + piece + content[start + lost :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content)
    try:
        reader(path)
    except InputError as error:
        assert str(path) in str(error)


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_samples_are_sound_before_the_damage(tmp_path, kind):
    reader, content = SAMPLES[kind]
    (tmp_path / "sound").write_bytes(content)
    assert len(reader(tmp_path / "sound")) > 0
