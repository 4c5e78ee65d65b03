"""What the plots, the movie and the report show of stimuli, chosen cells and bursts."""

import base64
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image, ImageSequence

import tadpole

LIGHT = {"kind": "current", "cells": "x_um=100..200", "current_pa": -50, "start_ms": 100, "duration_ms": 40}


@pytest.fixture(scope="module")
def bursting(dish, dish_with):
    animal = tadpole.simulate(dish, dish_with({"stimuli.light": LIGHT | {"every_ms": 300, "repeats": 2}}))
    assert animal.activity.bursts
    return animal


def drawn(plot, animal, **options):
    return plot(animal, Figure().subplots(), **options)


def boxes(collection):
    return np.array([path.get_extents().extents for path in collection.get_paths()])


def test_a_raster_shades_the_cells_and_times_of_a_stimulus_and_names_each_in_its_lane(bursting):
    ax, x_um = drawn(tadpole.plot_raster, bursting), bursting.cells.x_um
    lit = x_um[(x_um >= 100) & (x_um <= 200)]
    shade, drive, light = map(boxes, ax.collections)
    assert shade == pytest.approx(
        np.array([[100, lit.min(), 140, lit.max()], [400, lit.min(), 440, lit.max()]])
    )
    names = {tick.get_text(): tick.get_position()[1] for tick in ax.get_yticklabels()}
    assert drive[:, ::2].tolist() == [[0, 4000]]
    assert light[:, 1::2].mean() == pytest.approx(names["light"])
    assert ax.get_ylim()[1] < names["light"] < names["drive"] < x_um.min()


def test_many_stimuli_share_the_last_lane(dish, dish_with):
    animal = tadpole.simulate(dish, dish_with({f"stimuli.s{k}": LIGHT for k in range(9)}), duration=120)
    assert drawn(tadpole.plot_raster, animal).get_yticklabels()[-1].get_text() == "7 others"


def test_plots_show_only_the_chosen_cells(bursting):
    spikes, cells = bursting.activity.spikes, bursting.cells
    chosen = cells.of_type("exc") & (cells.x_um <= 150)
    (dots,) = drawn(tadpole.plot_raster, bursting, cells="exc x_um=0..150").lines
    assert dots.get_xdata().tolist() == spikes.time_ms[chosen[spikes.cell]].tolist()
    (rate,) = drawn(tadpole.plot_rate, bursting, cells=chosen).lines
    assert rate.get_ydata().mean() == pytest.approx(chosen[spikes.cell].sum() / chosen.sum() / 4)
    (label,) = drawn(tadpole.plot_voltage, bursting, cells={"type": "inh"}).get_yticklabels()
    assert label.get_text().startswith("inh")
    with pytest.raises(tadpole.InputError, match="`record`"):
        drawn(tadpole.plot_voltage, bursting, cells=np.setdiff1d(range(60), bursting.activity.traces.cell))


def test_bursts_are_shaded_at_their_times_and_starred_at_their_origins(bursting, dish, dish_with):
    table = bursting.activity.bursts_frame(bursting.cells)
    (shade,) = drawn(tadpole.plot_rate, bursting).collections
    assert boxes(shade)[:, ::2] == pytest.approx(table[["start_ms", "end_ms"]].to_numpy())
    stars = drawn(tadpole.plot_bursts, bursting).collections[-1]
    assert stars.get_offsets().tolist() == table[["origin_x_um", "origin_y_um"]].to_numpy().tolist()
    with pytest.raises(tadpole.InputError, match="not judged"):
        tadpole.plot_bursts(tadpole.simulate(dish, dish_with({"judge": "none"}), duration=10))
    with pytest.raises(tadpole.InputError, match="tadpole simulate"):
        tadpole.plot_rate(dish)


@pytest.mark.slow
def test_the_report_of_a_dish_and_its_pictures_speak_of_bursts_and_of_no_tadpole(bursting, tmp_path):
    tadpole.write_report(bursting, tmp_path / "report.html")
    parts = re.split(r'base64,([^"]*)', (tmp_path / "report.html").read_text("utf-8"))
    pictures = b"".join(map(base64.b64decode, parts[1::2])).decode()
    words = " ".join(parts[::2] + re.findall("<text[^>]*>([^<]*)", pictures))
    assert "Mean rate (Hz)" in words
    assert words.count("<tr>") == 1 + len(bursting.activity.bursts)
    assert not re.search(r"swim|head|\bdin|touch|cord|\bleft\b", words, re.IGNORECASE)


def test_a_movie_of_a_dish_spends_most_frames_on_a_brief_burst(bursting, tmp_path):
    activity, chosen = bursting.activity, np.flatnonzero(bursting.cells.of_type("exc"))
    wave = replace(activity.spikes, cell=chosen, time_ms=np.linspace(2000, 2030, len(chosen)))
    animal = replace(bursting, swimming=replace(activity, spikes=wave, bursts=None))
    tadpole.write_movie(animal, tmp_path / "a.gif", "activity", frames=12)
    colour = 255 * np.array(to_rgb(animal.model.types["exc"].colour))
    with Image.open(tmp_path / "a.gif") as movie:
        dishes = [np.asarray(frame.convert("RGB"))[:, :400] for frame in ImageSequence.Iterator(movie)]
    lit = [(np.abs(each - colour).max(axis=-1) < 2).any() for each in dishes]
    assert sum(lit) >= 8
    assert not lit[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--cells inh --show tissue --show rate", None),
        ("--cells inx", "Did you mean 'inh'"),
        ("--cells x_um=900..999 --show raster", "no cell has"),
        ("--cells inh --show connections", "all cells"),
    ],
)
def test_the_command_takes_a_choice_of_cells(bursting, tadpole_command, tmp_path, arguments, message):
    tadpole.save(bursting, "a.h5")
    result = tadpole_command("plot", "a.h5", "--out", "a.png", *arguments.split())
    assert (result.status, (tmp_path / "a.png").exists()) == ((2, False) if message else (0, True))
    assert (message or "") in result.err
