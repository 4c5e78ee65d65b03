"""Trees against the closed forms of their models."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tadpole
from tadpole import InputError

BASAL = {"kind": "van_pelt", "B": 2.52, "E": 0.73, "S": 0.5, "tau_h": 259_680 / 3600}
TIMED = {"speed_um_per_h": 7.9 / 24, "duration_h": 21 * 24, "noise_rad": 0.1}
DUE = 2.52 * -math.expm1(-21 * 24 / BASAL["tau_h"])


def tips(model):
    axons = tadpole.grow(model).axons
    return np.bincount(axons.cell[~np.isin(np.arange(len(axons)), axons.parent)])


def fits(counts, law):
    edges = np.unique(law.ppf(np.linspace(0.05, 0.95, 12)))
    observed = np.bincount(np.searchsorted(edges, counts), minlength=len(edges) + 1)
    return stats.chisquare(observed, len(counts) * np.diff([0, *law.cdf(edges), 1])).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("step_um", [1, 4])
@pytest.mark.parametrize(
    ("exponent", "law"), [(0, stats.geom(math.exp(-DUE))), (1, stats.poisson(DUE, loc=1))]
)
def test_the_tips_follow_the_closed_forms(dish, exponent, law, step_um):
    counts = tips(dish(2000, {"tissue.step_um": step_um}, branching=BASAL | {"E": exponent}, **TIMED))
    assert abs(counts.mean() - law.mean()) < 3 * law.std() / math.sqrt(2000) and fits(counts, law)


def test_the_basal_dendrite_has_the_tips_of_its_birth_process(dish):
    assert tips(dish(2000, branching=BASAL, **TIMED)).mean() == pytest.approx(4.08, rel=0.05)


def test_s_moves_branching_between_low_and_high_orders_and_f_slows_the_tips(dish):
    trees = {s: tadpole.grow(dish(300, branching=BASAL | {"B": 6, "S": s}, **TIMED)).axons for s in (-2, 2)}
    assert trees[-2].order.mean() > trees[2].order.mean() + 0.5
    assert len(trees[-2]) == pytest.approx(len(trees[2]), rel=0.1)
    shared = tadpole.grow(dish(300, branching=BASAL | {"F": 1}, **TIMED)).axons  # all tips share one speed
    assert (shared.counts - 1).sum() / 300 == pytest.approx(7.9 * 21, rel=0.02)


def test_daughters_part_by_the_stated_angle(dish):
    axons = tadpole.grow(dish(500, branching=BASAL, **TIMED)).axons
    daughters = np.flatnonzero(axons.secondary)
    first = axons.first[daughters[np.argsort(axons.parent[daughters], kind="stable")]]
    one, other = ((axons.points_um[first + 1] - axons.points_um[first]) @ [1, 1j]).reshape(-1, 2).T
    parting = np.abs(np.angle(other / one))
    assert (parting.mean(), parting.std()) == pytest.approx((math.pi / 2, 0.5), abs=0.04)


@pytest.mark.parametrize("step_um", [0.5, 5])
def test_side_branches_come_at_their_rate(dish, step_um):
    branching = {"kind": "side", "per_um": 0.02, "length_um": 20, "angle_sd_deg": 0}
    model = dish(1000, {"tissue.step_um": step_um}, length_um=200, noise_rad=0, branching=branching)
    axons = tadpole.grow(model).axons
    assert fits(np.bincount(axons.cell) - 1, stats.poisson(4)) and axons.order.max() == 1
    assert set(axons.counts[axons.secondary]) == {20 / step_um + 1}


@pytest.mark.parametrize("step_um", [1, 10])
def test_speed_duration_and_persistence_are_as_stated(dish, step_um):
    model = dish(2000, {"tissue.step_um": step_um}, speed_um_per_h=5, duration_h=100, persistence_um=200)
    axons = tadpole.grow(model).axons
    along = np.diff((axons.points_um @ [1, 1j]).reshape(2000, -1)) / step_um
    assert along.shape[1] * step_um == 500
    lag = 100 // step_um
    assert -100 / math.log((along[:, lag:] / along[:, :-lag]).real.mean()) == pytest.approx(200, rel=0.05)


@settings(max_examples=4)
@given(st.integers(0, 2**32), st.floats(-0.5, 0.5))
def test_the_engines_agree_on_trees(dish, seed, sensitivity):
    twig = {"length_um": 40, "angle_deg": 10, "noise_rad": 0.2, "branch_um": 30}
    changes = {
        "fasciculation": {"primary": sensitivity, "secondary": 0.1},
        "types.cell.secondary": twig | {"branching": {"kind": "side", "per_um": 0.05, "depth": 2}},
        "types.cell.dendrite": {"kind": "grown", "stems": 3, "branching": BASAL} | TIMED | {"duration_h": 90},
        "barriers.wall.shape": "LINESTRING (30 -50, 40 50)",
    }
    speeds = TIMED | {"speed_um_per_h": {"kind": "uniform", "low": 0.2, "high": 0.4}}
    model = dish(5, changes, size_um=90, branching=BASAL | {"F": 0.3}, **speeds)
    compiled, mesa = (tadpole.grow(model, seed=seed, engine=engine) for engine in ("compiled", "mesa"))
    assert (compiled.axons, compiled.dendrites) == (mesa.axons, mesa.dendrites)
    assert (compiled.dendrites.parent < 0).sum() == 15 and (compiled.axons.stem == 1).any()


def test_axons_stop_where_they_enter_their_region(dish):
    ring = "POLYGON ((-90 -90, 90 -90, 90 90, -90 90, -90 -90), (-50 -50, 50 -50, 50 50, -50 50, -50 -50))"
    axons = tadpole.grow(dish(50, {"types.cell.stop_in": ring}, length_um=500, noise_rad=0.05)).axons
    last, before = (np.abs(axons.points_um[axons.first[1:] - back]).max(axis=1) for back in (1, 2))
    assert (last >= 50).all() and (before <= 50).all()


def test_a_number_can_be_graded_with_the_somas_position(dish):
    graded = {"kind": "graded", "axis": "x", "at_um": [-20, 20], "values": [10, 1000], "scale": "log"}
    animal = tadpole.grow(dish(30, length_um=graded, noise_rad=0))
    assert animal.axons.counts - 1 == pytest.approx(10 ** (2 + animal.cells.x_um / 20), abs=0.5)
    with pytest.raises(InputError, match="does not cover the somata"):
        tadpole.grow(dish(30, length_um=graded | {"at_um": [0, 20]}, noise_rad=0))


@pytest.mark.parametrize(
    "branching", [BASAL | {"B": 40, "E": 0}, {"kind": "side", "per_um": 0.9, "depth": 30}]
)
def test_branching_that_would_explode_is_refused_before_growth(dish, branching):
    with pytest.raises(InputError, match="expected to make"):
        tadpole.grow(dish(branching=branching, **TIMED))


@pytest.mark.parametrize(("old", "new"), [("length_um", "duration_h"), ("noise_rad", "persistence_um")])
def test_of_two_alternatives_one_replaces_an_inherited_other_and_both_are_an_error(old, new):
    table = "types.mn.primary"
    model = tadpole.load_model(changes={f"{table}.{new}": 50, f"{table}.speed_um_per_h": 2})
    assert getattr(model.types["mn"].primary, old) is None
    for both in {f"{table}.{new}": 1, f"{table}.{old}": 1}, {table: {new: 1, old: 1}}:
        with pytest.raises(InputError, match=f"{table}: {old} and {new}"):
            tadpole.load_model(model, both)


def test_growing_in_batches_changes_nothing(monkeypatch):
    model = tadpole.load_model("cortical_neurons", {"types.neuron.placement.count": 10})
    whole = tadpole.grow(model)
    monkeypatch.setattr("tadpole.growth.compiled._BATCH", 3)
    assert tadpole.grow(model) == whole


def test_no_two_side_branches_are_twins(dish):
    branching = {"kind": "side", "per_um": 0.3, "length_um": 6}
    speeds = {"speed_um_per_h": {"kind": "uniform", "low": 1, "high": 4}, "duration_h": 30}
    axons = tadpole.grow(dish(20, noise_rad=0.1, branching=branching, **speeds)).axons
    assert len(set(zip(axons.cell, axons.lineage, strict=True))) == len(axons) > 300


def test_a_cell_that_draws_no_speed_stays_put_and_endless_waiting_is_refused(dish):
    speeds = {"kind": "normal", "mean": 1, "sd": 2}
    axons = tadpole.grow(dish(30, length_um=10, noise_rad=0, speed_um_per_h=speeds)).axons
    assert set(axons.counts) == {1, 11}
    slow = {
        "types.cell.dendrite": {"kind": "grown", "length_um": 100, "noise_rad": 0, "speed_um_per_h": 1e-8}
    }
    with pytest.raises(InputError, match="speeds so far apart"):
        tadpole.grow(dish(30, slow, length_um=10, noise_rad=0, speed_um_per_h=1))
