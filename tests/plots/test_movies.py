import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image, ImageSequence

import tadpole
from tadpole.plots.trails import laid_after, new_pieces, ticks_taken


def frames_of(path):
    with Image.open(path) as movie:
        return [np.asarray(frame.convert("RGB")).astype(int) for frame in ImageSequence.Iterator(movie)]


def coloured(frame, animal, name):
    """Which pixels have a type's colour."""
    return np.abs(frame - 255 * np.array(to_rgb(animal.model.types[name].colour))).max(axis=-1) < 2


def test_a_replay_is_what_the_agents_had_grown_by_then(short_cord):
    growth, seen = tadpole.GrowthModel(short_cord, 1, types=["dlc"], sides=["left"]), {}
    while growth.running:
        growth.step()
        if growth.steps in (1, 2, 150, 250):
            seen[growth.steps] = growth.axons()
    axons = growth.axons()
    assert len(seen) == 4
    for ticks, then in seen.items():
        assert axons.shortened(laid_after(axons, ticks)) == then
    assert axons.shortened(laid_after(axons, ticks_taken(axons))) == axons
    assert axons.shortened(laid_after(axons, ticks_taken(axons) - 1)) != axons


def test_new_pieces_start_where_the_old_ones_ended(small_animal):
    axons = small_animal.axons
    before, after = np.zeros((2, len(axons)), int)
    before[[0, 1]], after[[0, 1, 2]] = (3, 2), (5, 2, 2)
    gap = [np.nan, np.nan]
    expected = [*axons.path(0)[2:5], gap, *axons.path(2)[:2], gap]
    np.testing.assert_array_equal(new_pieces(axons, before, after), expected)


def test_the_growth_fills_the_cord_with_the_chosen_axons(small_animal, tmp_path):
    tadpole.write_movie(small_animal, tmp_path / "a.gif", types=["dlc", "mn"], frames=6)
    frames = frames_of(tmp_path / "a.gif")
    ink = [(frame < 250).any(axis=-1).sum() for frame in frames]
    assert len(frames) == 6
    assert ink[0] < ink[2] < ink[5]
    first, last = (coloured(frame, small_animal, "dlc").sum() for frame in (frames[0], frames[-1]))
    assert last > 2 * first
    assert not coloured(frames[-1], small_animal, "cIN").any()


@pytest.mark.slow
def test_a_cell_lights_up_on_its_own_side_when_it_fires(small_animal, tmp_path):
    cells, swimming = small_animal.cells, small_animal.swimming
    left, right = (np.flatnonzero(cells.of_type("mn") & (cells.side == side))[5] for side in (1, -1))
    spikes = replace(swimming.spikes, cell=np.array([left, right]), time_ms=np.array([20.0, 40.0]))
    animal = replace(small_animal, swimming=replace(swimming, spikes=spikes))
    tadpole.write_movie(animal, tmp_path / "a.gif", "swimming", frames=12)  # from 15 ms, 2.5 ms apart
    cord = np.s_[:300, :860]  # clear of the raster and its legend
    rows = [np.nonzero(coloured(frame, animal, "mn")[cord])[0] for frame in frames_of(tmp_path / "a.gif")]
    assert [15 + 2.5 * k for k, lit in enumerate(rows) if len(lit)] == [20, 22.5, 25, 27.5, 40, 42.5]
    assert rows[2].max() < rows[10].min()


@pytest.mark.slow
def test_an_imported_connectome_is_filmed_swimming_though_its_cells_have_no_height(small_animal, tmp_path):
    cells = small_animal.cells
    cells = replace(cells, y_um=np.nan * cells.y_um, dendrite_um=np.nan * cells.dendrite_um)
    imported = replace(small_animal, connectome=replace(small_animal.connectome, cells=cells), axons=None)
    tadpole.write_movie(imported, tmp_path / "a.gif", frames=30)
    assert any(coloured(frame, imported, "mn")[:300, :860].any() for frame in frames_of(tmp_path / "a.gif"))
    with pytest.raises(tadpole.InputError, match="needs axons"):
        tadpole.write_movie(imported, tmp_path / "a.gif", "growth")


@pytest.mark.slow
@pytest.mark.parametrize("show", [(), ("--show", "swimming")])
def test_the_command_writes_a_movie(small_animal, tadpole_command, show):
    tadpole.save(small_animal, "a.h5")
    result = tadpole_command("plot", "a.h5", "--animate", *show, "--out", "a.gif", "--json")
    assert (result.status, json.loads(result.out)) == (0, {"figure": "a.gif"})
    with Image.open("a.gif") as movie:
        assert movie.n_frames > 20
        assert movie.height == (560 if show else 420)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--out a.gif", "Add --animate"),
        ("--animate --out a.png", "End it in .gif"),
        ("--animate --out a.gif --show swiming", "'swimming'"),
        ("--animate --out a.gif --show swimming", "has not swum"),
        ("--animate --out a.gif --show growth --show swimming", "one thing"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(
    small_animal, tadpole_command, tmp_path, arguments, message
):
    tadpole.save(replace(small_animal, swimming=None, physiology=None), "a.h5")
    result = tadpole_command("plot", "a.h5", *arguments.split())
    assert result.status == 2
    assert message in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.h5"]
