"""Figures that an editor can change, and pictures that show what they stand for."""

import re

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import tadpole


@pytest.fixture
def plot(small_animal, tadpole_command, tmp_path):
    tadpole.save(small_animal, tmp_path / "a.h5")

    def write(name, *options):
        result = tadpole_command("plot", "a.h5", "--show", "cord,raster", "--out", name, *options)
        assert result.status == 0, result.err
        return (tmp_path / name).read_bytes()

    return write


@pytest.mark.slow
def test_axons_are_lines_and_text_is_text(plot, small_animal, caplog):
    svg, pdf = plot("a.svg"), plot("a.pdf")
    assert b"<image" not in svg and svg.count(b"<path") > len(small_animal.axons)
    assert b">Time (ms)</text>" in svg
    assert b"/Subtype /Image" not in pdf and b"/Type3" not in pdf and b"/FontFile2" in pdf
    assert "bitmap" not in caplog.text


def test_too_many_points_become_a_bitmap_and_that_is_said(plot, monkeypatch, caplog):
    monkeypatch.setattr("tadpole.plots.style.MOST_VECTOR_POINTS", 20_000)
    svg = plot("a.svg", "--dpi", 200)
    assert svg.count(b"<image") == 1 and re.search(r"a\.svg: .* bitmap of 200 dpi", caplog.text)


def test_dpi(plot, tmp_path):
    plot("a.png", "--dpi", 40)
    assert Image.open(tmp_path / "a.png").width == 11 * 40


def test_many_voltages_are_a_picture_that_keeps_every_spike(small_animal):
    animal = tadpole.swim(small_animal, duration=120, record="dIN")
    ax = tadpole.plot_voltage(animal, Figure().subplots())
    (image,) = ax.images
    peaks_mv = animal.activity.traces.voltage_mv.max(axis=1)
    assert len(peaks_mv) > 10 and sorted(image.get_array().max(axis=1)) == sorted(peaks_mv)


def depth_of_wash(profile):
    """How deep the colour of a cue is drawn at each whole y, for a map with this level at each."""
    cue = {"kind": "map", "x_um": [0, 800], "y_um": [0, 600], "values": np.tile(profile[::-1, None], 2)}
    cell = {"placement": {"kind": "table", "somata": [{"x_um": 9, "y_um": 9}]}}
    model = tadpole.load_model(
        "blank", {"tissue": {"x_um": [0, 800], "y_um": [0, 600]}, "cues.c": cue, "types.n": cell}
    )
    canvas = FigureCanvasAgg(Figure(figsize=(10, 8), dpi=100))
    ax = tadpole.plot_cord(tadpole.grow(model), canvas.figure.subplots())
    canvas.draw()
    column, row = ax.transData.transform([(400, y) for y in range(601)]).astype(int).T
    red = np.asarray(canvas.buffer_rgba())[::-1][row, column, 0]
    return (255 - red) / 127, [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("profile", [lambda y: y // 50 % 2, lambda y: np.exp(-(((y - 200) / 25) ** 2))])
def test_a_cue_is_drawn_at_its_levels_with_a_scale(profile):
    y = np.arange(601.0)
    depth, legend = depth_of_wash(profile(y))
    clear_of_edges = (np.abs((y + 25) % 50 - 25) > 2) & (y > 5)
    assert depth[clear_of_edges] == pytest.approx(profile(y)[clear_of_edges], abs=0.05)
    assert re.fullmatch(r"c \(cue\),\n\S+ to 1", legend[-1])
