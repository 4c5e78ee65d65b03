"""A volume that grows and fires in turn."""

import numpy as np
import pytest
from volumes import MIDDLE, plane, sphere, volume

import tadpole

pytestmark = pytest.mark.slow

LID = plane([0, 0, 115], [0, 0, 1])
DEVELOPING = {
    "tissue.step_um": 2,
    "fasciculation": {"primary": 0.1, "range_um": 3},
    "barriers.well": {"shape": sphere(MIDDLE, 60), "grow_inside": True},
    "types.a.primary": {"length_um": 400, "speed_um_per_h": 2, "start_h": 0},
    "types.a.dendrite": {"kind": "ball", "radius_um": 15, "speed_um_per_h": 0.5},
    "physiology": {"sets": ["cortex", "reduced"], "duration_ms": 100, "dt_ms": 0.1, "start_mv": -70.6},
    "physiology.types.a": {"membrane": "adex", "weights_ns": {"AMPA": 1}},
    "physiology.stimuli.top": {"kind": "current", "current_pa": 1500, "cells": "z_um=100..200"},
    "development": {"days": 2, "every_h": 12},
}


def test_firing_cells_draw_back_along_their_own_paths_and_silent_ones_grow_on(tmp_path):
    course = tadpole.develop(volume(DEVELOPING | {"development.homeostasis.target_hz": 10}), seed=1)
    young, later = course.at(0.5), course.at(1)
    fires = young.cells.z_um >= 100
    grown_um = later.trees()["axon_length_um"] - young.trees()["axon_length_um"]
    assert (grown_um[fires] < 0).all() and grown_um[~fires].to_numpy() == pytest.approx(24)
    for index in np.flatnonzero(fires).tolist():
        path_um = later.axons.path(index)
        assert np.array_equal(path_um, young.axons.path(index)[: len(path_um)])
    assert np.linalg.norm(course.at().axons.points_um - MIDDLE, axis=1).max() < 60

    course.save(tmp_path / "course.h5")
    assert tadpole.load_course(tmp_path / "course.h5").at(1) == later and later.crossings.z_um is not None


def test_a_treatment_cuts_by_a_plane():
    model = volume(DEVELOPING | {"development.treatments.knife": {"from_day": 1.5, "cut": LID}})
    course = tadpole.develop(model, seed=1)
    heights_um = [course.at(day).axons.points_um[:, 2].max() for day in (1, 1.5, 2)]
    assert heights_um[0] > 125 and heights_um[1] < 115 and heights_um[2] > 120


def test_both_engines_develop_alike():
    def developed(engine):
        model = volume(DEVELOPING | {"development.homeostasis.target_hz": 40})
        tissue = tadpole.Development(model, seed=2, engine=engine)
        for hours in 20, 40, 60:
            tissue.advance(until_h=hours)
            tissue.respond(tadpole.simulate(tissue.animal()))
            if hours == 20:
                tissue.injure(LID)
        return tissue.animal()

    compiled, agents = developed("compiled"), developed("mesa")
    assert len(compiled.connectome) and (compiled.axons, compiled.crossings) == (
        agents.axons,
        agents.crossings,
    )
