"""Trees and discs in the file, the tables, the figures and the exports; and the built-in map."""

import logging
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import tadpole
from tadpole import InputError

SAMPLE = Path(__file__).with_name("format_2.h5")
TWIGS = {"kind": "side", "per_um": 0.2, "depth": 2, "length_um": 9}


@pytest.fixture(scope="module")
def stored():
    """Four cortical neurons of three days, and three cells with discs whose axons have side branches."""
    return tadpole.load(SAMPLE)


def test_format_2_opens_whole_and_saves_equal(stored, tmp_path):
    with h5py.File(SAMPLE) as file:
        assert file.attrs["format_version"] == 2
        for name in "axons/parent", "dendrites/points_um", "dendrites/branch", "crossings/path_um":
            part, column = name.split("/")
            assert np.array_equal(getattr(getattr(stored, part), column), file[name])
    assert np.isfinite(stored.cells.dendrite_radius_um).sum() == 3 and stored.axons.order.max() > 2
    assert tadpole.rewire(stored, 1).connectome == stored.connectome and len(stored.connectome) > 3
    tadpole.save(stored, tmp_path / "a.h5")
    assert tadpole.load(tmp_path / "a.h5") == stored


@pytest.mark.parametrize(
    ("name", "index", "value", "words"),
    [
        ("dendrites/cell", -1, 99, "dendrites grows from cell 99"),
        ("dendrites/stem", 0, 0, "mixed"),
        ("axons/cell", 0, 6, "order of their cells"),
        ("axons/parent", -1, 0, "no parent in its cell"),
        ("axons/branch", -1, 10**6, "does not start on its parent"),
        ("axons/emergence", 0, -5, "do not match"),
        ("crossings/axon", 0, 10**6, "names axon"),
    ],
)
def test_a_tree_that_does_not_hold_together_is_refused(name, index, value, words, tmp_path):
    (tmp_path / "a.h5").write_bytes(SAMPLE.read_bytes())
    with h5py.File(tmp_path / "a.h5", "r+") as file:
        file[name][index] = value
    with pytest.raises(InputError, match=words):
        tadpole.load(tmp_path / "a.h5")


@pytest.mark.parametrize("branch_um", [0, 12])
def test_neurom_reads_trees_without_a_warning_and_counts_as_we_do(stored, branch_um, tmp_path):
    morphio, neurom = pytest.importorskip("morphio"), pytest.importorskip("neurom")
    secondary = {"length_um": 20, "angle_deg": 30, "noise_rad": 0.2, "branch_um": branch_um}
    changes = {"types.round.secondary": secondary | {"branching": TWIGS}, "tissue.step_um": 3}
    changes |= {"barriers.wall.shape": "LINESTRING (590 0, 600 1200)"}
    for animal in stored, tadpole.grow(tadpole.load_model(stored.model, changes), seed=branch_um):
        files = tadpole.export_animal(animal, "swc", tmp_path / str(animal.seed))
        for path, (_, ours) in zip(files, animal.trees().iterrows(), strict=True):
            warnings = morphio.WarningHandlerCollector()
            neuron = neurom.load_morphology(morphio.Morphology(path, warning_handler=warnings))
            assert [each.warning.msg() for each in warnings.get_all()] == []
            for part, kind in ("axon", neurom.AXON), ("dendrite", neurom.BASAL_DENDRITE):
                tips, length_um, orders = (
                    neurom.get(name, neuron, neurite_type=kind)
                    for name in ("number_of_leaves", "total_length", "section_branch_orders")
                )
                assert (tips, length_um) == pytest.approx(
                    tuple(ours[[f"{part}_tips", f"{part}_length_um"]]), abs=0.02
                )
                if ours["type"] == "neuron":  # NeuroM raises the order of a shaft at each side branch too
                    assert max(orders) == ours[f"{part}_order"]


@pytest.mark.slow
def test_tables_and_studies_have_the_sizes_of_trees(stored, tmp_path):
    tadpole.export_animal(stored, "csv", tmp_path)
    trees = pd.read_csv(tmp_path / "trees.csv", index_col="cell")
    pd.testing.assert_frame_equal(trees, stored.trees(), check_dtype=False)
    again = tadpole.import_connectome(tmp_path / "cells.csv", tmp_path / "connections.csv", stored.model)
    assert again.connectome == stored.connectome
    mean = tadpole.connection_probability([stored, stored]).cells
    assert np.nansum(mean.dendrite_radius_um) == pytest.approx(np.nansum(stored.cells.dendrite_radius_um))
    study = tadpole.Study(
        "grow", [stored.seed], model=stored.model, vary={"types.neuron.primary.branching.B": [0]}
    )
    (row,) = tadpole.sweep(study, tmp_path / "study", workers=1).table.itertuples()
    assert row.dendrite_tips == trees.dendrite_tips[trees.type == "neuron"].mean()
    assert row.axon_tips == (4 + trees.axon_tips[trees.type == "round"].sum()) / 7


def test_a_plot_and_a_movie_show_every_branch_and_disc(stored, tmp_path):
    ax = tadpole.plot_cord(stored, Figure().subplots())
    drawn = [line for each in ax.collections if hasattr(each, "get_segments") for line in each.get_segments()]
    assert len(drawn) == len(stored.axons) + len(stored.dendrites) + 3
    cells, cell = stored.cells, np.flatnonzero(stored.cells.of_type("round"))[-1]
    assert np.hypot(*(drawn[-1] - [cells.x_um[cell], cells.y_um[cell]]).T) == pytest.approx(
        cells.dendrite_radius_um[cell]
    )

    def ink(animal):
        tadpole.write_movie(animal, tmp_path / "a.gif", frames=2)
        with Image.open(tmp_path / "a.gif") as movie:
            first = np.asarray(movie.convert("L")) < 250
            movie.seek(1)
            return (np.asarray(movie.convert("L")) < 250).sum() - first.sum()

    assert ink(stored) > ink(replace(stored, dendrites=None)) + 50


def test_a_column_of_the_somatas_own_file_that_would_be_shuffled_is_warned_of(tmp_path, caplog):
    (tmp_path / "cells.csv").write_text("x_um,y_um,hours\n400,400,5\n500,400,9\n")
    column = {"file": str(tmp_path / "cells.csv"), "column": "hours"}
    placement = {"kind": "table", "somata": {"file": column["file"]}}
    for value, warned in (column, True), ({"kind": "per_cell", "values": column}, False):
        caplog.clear()
        with caplog.at_level(logging.WARNING):
            tadpole.load_model(
                "cortical_neurons",
                {"types.neuron": {"placement": placement, "primary": {"duration_h": value}}},
            )
        assert ("per_cell" in caplog.text) == warned


@pytest.mark.parametrize("name", ["retinotectal", "retinotectal_doubled"])
def test_retinal_axons_end_where_their_gradients_balance(name):
    animal = tadpole.grow(name, seed=1)
    cells, axons = animal.cells, animal.axons
    origins_um = np.column_stack([cells.x_um, cells.y_um])[axons.cell]
    ends_um, marked = axons.points_um[axons.first[1:] - 1], cells.type[axons.cell] == 2
    ratios = 3.5 ** ((origins_um - [-360, 300]) / 100) / np.where(marked[:, None], [1.7, 1], 1)
    off_um = ends_um - (300 + 700 / np.log(10) / 2 * np.log(ratios))
    assert marked.mean() == (0.4 if name.endswith("doubled") else 0)
    for own in filter(np.any, [marked, ~marked]):
        assert min(np.corrcoef(origins_um[own, k], ends_um[own, k])[0, 1] for k in (0, 1)) >= 0.95
        assert (np.abs(off_um[own].mean(axis=0)) < 3 * off_um[own].std(axis=0) / np.sqrt(own.sum())).all()
