"""Sholl profiles against NeuroM, and the other measures of shape against closed forms."""

import neurom
import numpy as np
import pytest
import shapely

import tadpole
from tadpole import measures

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["cortical_neurons", "obstacle"])
def test_sholl_profiles_are_neuroms(name, tmp_path):
    animal, radii_um = tadpole.grow(name, seed=2), [307.3, *np.arange(5.5, 300, 17)]
    files = tadpole.export_animal(animal, "swc", tmp_path)
    cells = range(len(files) - 16, len(files))
    for part, kind in (
        ("both", neurom.ANY_NEURITE),
        ("axon", neurom.AXON),
        ("dendrite", neurom.BASAL_DENDRITE),
    ):
        table = measures.sholl(animal, radii_um, cells, part=part)
        theirs = [
            neurom.get(
                "sholl_crossings", neurom.load_morphology(files[cell]), neurite_type=kind, radii=radii_um
            )
            for cell in cells
        ]
        assert table["crossings"].tolist() == np.ravel(theirs).tolist() and table["crossings"].any()


@pytest.fixture(scope="module")
def arcs():
    """Axons that run straight for 50 µm, and then turn left by 0.01 rad in each step."""

    @tadpole.rule
    def bend(cone):
        cone.turn_rad = 0.01 * (cone.length_um >= 50)

    primary = {"speed_um_per_h": 10, "duration_h": 15, "angle_deg": 0, "noise_rad": 0}
    placement = {"kind": "table", "somata": [{"x_um": 0, "y_um": 10}]}
    tissue = {"x_um": [0, 300], "y_um": [0, 300], "sides": 2}
    model = tadpole.load_model(
        "blank", {"tissue": tissue, "types.a": {"placement": placement, "primary": primary}}
    )
    return tadpole.grow(model, rules=[bend])


def test_an_axon_that_ends_a_step_on_a_circle_crosses_it_once(arcs):
    assert measures.sholl(arcs, [1, 20, 50, 400], 0)["crossings"].tolist() == [1, 1, 1, 0]


def test_the_chord_of_an_arc_turns_half_as_far(arcs):
    table = measures.turning_angles(arcs, from_h=5, to_h=13)
    assert table["turn_deg"].tolist() == pytest.approx(np.degrees([0.405, -0.405]))
    assert table["advance_um"].tolist() == pytest.approx([80, 80])
    assert measures.turning_angles(arcs, to_h=5)["turn_deg"].tolist() == pytest.approx([0, 0])
    assert measures.turning_angles(arcs, from_h=20)["turn_deg"].isna().all()


def test_the_length_inside_a_shape(arcs):
    table = measures.length_inside(arcs, shapely.box(10, 0, 40, 50))
    assert table["inside_um"].tolist() == pytest.approx([30, 0]) and table["share"][0] == pytest.approx(0.2)
