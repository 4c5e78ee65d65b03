"""Lesions, firing, measures, exports and pictures of a volume."""

import json
import subprocess
import sys

import libsonata
import neurom
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from neuroml.loaders import read_neuroml2_file
from PIL import Image
from typer.testing import CliRunner
from volumes import MIDDLE, at, box, plane, sphere, tips_of, volume

import tadpole
from tadpole.cli import app
from tadpole.export.network import network_of

pytestmark = pytest.mark.slow

SIDE_BRANCHES = {"kind": "side", "per_um": 0.05, "length_um": 15, "depth": 2}
TREES = {
    "synapses": {"reach_um": 3, "probability": 1},
    "types.a.primary.branching": SIDE_BRANCHES,
    "types.a.dendrite": {
        "kind": "grown",
        "stems": 3,
        "length_um": 30,
        "noise_rad": 0.2,
        "branching": SIDE_BRANCHES,
    },
}
FIRING = {
    "physiology": {"sets": ["cortex"], "duration_ms": 30, "dt_ms": 0.05},
    "physiology.types.a": {"membrane": "pyramidal", "weights_ns": {"AMPA": 5}},
    "physiology.stimuli.top": {"kind": "current", "current_pa": 2000, "cells": "z_um=100..200"},
    "physiology.electrodes": {"points_um": [[100, 100, 115]], "reach_um": 15},
}
LID = plane([0, 0, 125], [0, 0, 1])


@pytest.fixture(scope="module")
def animal():
    return tadpole.simulate(tadpole.grow(volume(TREES | FIRING), seed=2), noise=False)


def test_stimuli_delays_and_electrodes_use_z(animal):
    places_um = animal.cells.places_um
    assert animal.activity.stimuli[0].cell.tolist() == np.flatnonzero(places_um[:, 2] >= 100).tolist()
    links = network_of(animal).connections
    apart_um = np.linalg.norm(places_um[links.pre] - places_um[links.post], axis=1)
    assert links.delay_ms == pytest.approx(1 + 0.0035 * apart_um)
    is_heard = np.linalg.norm(places_um - [100, 100, 115], axis=1) <= 15
    heard = tadpole.measures.electrodes(animal)
    assert len(heard) == is_heard[animal.activity.spikes.cell].sum() > 0 and set(heard["z_um"]) == {115}


def test_measures_and_choices_use_z():
    upright = {
        "placement": at([100, 100, 50], [100, 100, 120]),
        "primary": {"direction": [0, 0, 1], "noise_rad": 0},
    }
    animal, measures = tadpole.grow(volume({"types.a": upright})), tadpole.measures
    assert measures.sholl(animal, [59, 61], 0)["crossings"].tolist() == [1, 0]
    assert measures.length_inside(animal, sphere(MIDDLE, 30))["inside_um"].tolist() == pytest.approx([40, 10])
    assert measures.probability_by_distance(animal)["from_um"].tolist() == [50]
    assert measures.degrees(animal, {"region": sphere(MIDDLE, 30)})["z_um"].tolist() == [120]
    assert animal.trees()["axon_length_um"].tolist() == pytest.approx([60, 60])


def test_a_plane_severs_all_that_passes_it_and_a_scar_holds_the_stumps_back(animal):
    cut = tadpole.lesion(animal, LID)
    assert animal.axons.points_um[:, 2].max() > 135 and 0 < len(cut.crossings) < len(animal.crossings)
    for part in cut.axons, cut.dendrites:
        assert part.points_um[:, 2].max() == pytest.approx(125, abs=2e-3)
    assert cut.crossings.z_um.max() < 125
    assert tadpole.regrow(cut).axons.points_um[:, 2].max() > 130
    scarred = tadpole.regrow(cut, scar=True)
    assert scarred.axons.points_um[:, 2].max() < 125 and len(scarred.axons.points_um) > len(
        cut.axons.points_um
    )
    with pytest.raises(tadpole.InputError, match="Gaps go along a drawn line"):
        tadpole.regrow(cut, scar={"gap_um": 5})


def test_a_stump_goes_on_along_its_heading():
    slanted = {"placement": at(MIDDLE), "primary": {"direction": [1, 2, 2], "noise_rad": 0}}
    whole = tadpole.grow(volume({"types.a": slanted}))
    healed = tadpole.regrow(tadpole.lesion(whole, LID))
    assert tips_of(healed.axons) == pytest.approx(tips_of(whole.axons), abs=1)


def test_a_solid_kills_the_somata_in_it_and_pruning_keeps_one(animal):
    is_in = np.linalg.norm(animal.cells.places_um - [100, 100, 110], axis=1) < 12
    cut = tadpole.lesion(animal, [sphere([100, 100, 110], 12)])
    assert cut.cells.removed.tolist() == np.flatnonzero(is_in).tolist() != []
    pruned = tadpole.prune(animal, keep=box(70, 130))
    assert np.abs(tips_of(pruned.axons) - 100).max() < np.abs(tips_of(animal.axons) - 100).max()
    assert tadpole.prune(animal, keep="synapses").connectome == animal.connectome


def test_a_flat_tissue_refuses_a_solid_cut_and_a_volume_one_that_misses(animal):
    with pytest.raises(tadpole.InputError, match="this tissue is flat"):
        tadpole.lesion(tadpole.grow("cortical_neurons"), LID)
    with pytest.raises(tadpole.InputError, match="The cut lies outside the tissue"):
        tadpole.lesion(animal, plane([0, 0, 500], [0, 0, 1]))


def test_the_command_cuts_by_a_plane(animal, tmp_path):
    tadpole.save(animal, tmp_path / "a.h5")
    cut = '{ kind = "plane", point_um = [0, 0, 125], normal = [0, 0, 1] }'
    result = CliRunner().invoke(
        app, ["lesion", str(tmp_path / "a.h5"), "--cut", cut, "--out", str(tmp_path / "b.h5")]
    )
    assert "The cut (1 plane) severed" in result.output
    assert tadpole.load(tmp_path / "b.h5") == tadpole.lesion(animal, LID)


def test_a_study_varies_a_volume_and_cuts_it(tmp_path):
    vary = {"synapses.reach_um": [1, 3]}
    variants = {"whole": {}, "cut": {"lesion.cut": LID}}
    study = tadpole.Study("grow", 1, vary, variants=variants, model=volume(TREES))
    tadpole.sweep(study, tmp_path, workers=1)
    table = pd.read_csv(tmp_path / "results.csv").set_index(["variant", "synapses.reach_um"])["connections"]
    assert table["whole", 1] < table["whole", 3] > table["cut", 3]


@pytest.mark.parametrize("name", ["cortical_block", "cortical_neurons"])
def test_neurom_reads_our_lengths_tips_and_diameters(name, tmp_path):
    changes = {"types.neuron.placement.count": 4, "diameters": {"axon_tip_um": 0.3, "exponent": 2}}
    grown = tadpole.grow(tadpole.load_model(name, changes), seed=3)
    tadpole.export_animal(grown, "swc", tmp_path / "swc")
    ours = tadpole.measures.diameters(grown).groupby(["cell", "part"])["diameter_um"].max()
    for (cell, row), file in zip(grown.trees().iterrows(), sorted(tmp_path.glob("swc/*.swc")), strict=True):
        neuron = neurom.load_morphology(file)
        for part, kind, tip_um in ("axon", neurom.AXON, 0.3), ("dendrite", neurom.BASAL_DENDRITE, 1):
            assert neurom.get("total_length", neuron, neurite_type=kind) == pytest.approx(
                row[f"{part}_length_um"], abs=0.02
            )
            assert neurom.get("number_of_leaves", neuron, neurite_type=kind) == row[f"{part}_tips"]
            sections = [each for each in neuron.sections if each.type == kind]
            diameters_um = [2 * each.points[-1, 3] for each in sections]
            by_rall_um = [tip_um * len(list(each.ileaf())) ** 0.5 for each in sections]
            assert diameters_um == pytest.approx(by_rall_um, rel=1e-4)
            assert max(diameters_um) == pytest.approx(ours[cell, part], rel=1e-4)


def test_a_shaft_thins_after_each_side_branch(animal):
    table = tadpole.measures.diameters(animal, 0, part="axon")
    shaft, tips = table[table["neurite"] == 0], animal.trees()["axon_tips"][0]
    assert (
        tips > 2
        and shaft["tips"].iloc[[0, -1]].tolist() == [tips, 1]
        and shaft["tips"].is_monotonic_decreasing
    )
    assert shaft["diameter_um"].iloc[0] == pytest.approx(0.5 * tips ** (2 / 3))


def test_exports_carry_z(animal, tmp_path):
    for name in "csv", "sonata", "neuroml":
        tadpole.export_animal(animal, name, tmp_path / name)
    z_um = pytest.approx(animal.cells.z_um, abs=1e-4)
    assert pd.read_csv(tmp_path / "csv" / "cells.csv")["z_um"].to_numpy() == z_um
    assert pd.read_csv(tmp_path / "csv" / "synapses.csv")["z_um"].to_numpy() == pytest.approx(
        animal.crossings.z_um
    )
    nodes = libsonata.CircuitConfig.from_file(
        str(tmp_path / "sonata" / "circuit_config.json")
    ).node_population("cells")
    assert nodes.get_attribute("z", nodes.select_all()) == z_um
    (network,) = read_neuroml2_file(str(next(tmp_path.glob("neuroml/*.net.nml")))).networks
    assert np.array([cell.location.z for each in network.populations for cell in each.instances]) == z_um


@pytest.mark.parametrize("view", ["xy", "xz", "yz"])
def test_a_projection_shows_two_coordinates(animal, view):
    ax = tadpole.plot_cord(animal, Figure().subplots(), view=view)
    drawn = np.sort(ax.collections[1].get_offsets(), axis=0)
    assert np.asarray(drawn) == pytest.approx(
        np.sort(animal.cells.places_um[:, ["xyz".index(a) for a in view]], axis=0)
    )
    assert ax.get_ylabel() == f"{view[1]} (µm)"


def test_in_perspective_a_far_soma_is_smaller_and_paler():
    animal = tadpole.grow(volume({"types.a.placement": at([100, 10, 100], [100, 190, 100])}))
    somata = tadpole.plot_cord(animal, Figure().subplots()).collections[1]
    (far_size, near_size), (far_colour, near_colour) = somata.get_sizes(), somata.get_facecolors()
    assert far_size < near_size and far_colour.sum() > near_colour.sum() + 0.5


def test_the_movies_and_the_report(animal, tmp_path):
    for show in "turn", "growth", "activity":
        tadpole.write_movie(animal, tmp_path / "movie.gif", show, frames=3)
        assert Image.open(tmp_path / "movie.gif").n_frames == 3
    tadpole.write_report(animal, tmp_path / "report.html")
    assert "From the side, along y" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(tadpole.InputError, match="Only a volume can turn"):
        tadpole.write_movie(tadpole.grow("cortical_neurons"), tmp_path / "flat.gif", "turn")


def test_a_flat_tissue_uses_no_kernel_of_volumes():
    script = """
import gc, json, tadpole
from numba.core.dispatcher import Dispatcher
tadpole.grow("cortical_neurons")
used = [each for each in gc.get_objects() if type(each).__mro__.count(Dispatcher) and each.signatures]
print(json.dumps([f"{each.py_func.__module__} {each.signatures}" for each in used]))
"""
    used = json.loads(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)
    assert any(each.startswith("tadpole.growth.compiled") for each in used)
    words = ".solids.", ".volume.", ".passages", "Solids(", "Chains("
    assert not [each for each in used if any(word in each for word in words)]
