"""Each key that lifts one of the paper's assumptions does what it says, in both engines."""

import numpy as np
import pytest

import tadpole

KEYS = {
    "fasciculation.between_types": True,
    "fasciculation.pairs": {"cIN": {"dIN": -0.3}, "dIN": {"cIN": 0.5}},
    "fasciculation.steer": "toward",
    "fasciculation.before_midline": 0.3,
    "fasciculation.after_midline": -0.05,
    "schedule.secondary_delay_ticks": 5,
}


@pytest.fixture(scope="module")
def cord():
    """A short piece of the tadpole, with a few cells of one crossing type and one that does not cross."""
    changes = {f"types.{name}": False for name in ("RB", "dlc", "aIN", "mn", "dla")}
    changes |= dict.fromkeys(("physiology", "measures", "synapses"), False)
    changes |= {"types.cIN.placement.counts": [7], "types.dIN.placement.counts": [3]}
    changes |= {"tissue.x_um": [500, 600], "schedule.pioneers": 2, "schedule.interval_ticks": 10}
    return tadpole.load_model("tadpole", changes | {"fasciculation": {"primary": 0.2, "secondary": 0.2}})


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes", [*({key: value} for key, value in KEYS.items()), KEYS], ids=[*KEYS, "all"]
)
def test_a_key_changes_the_axons_alike_in_both_engines(cord, changes):
    model = tadpole.load_model(cord, changes)
    compiled, mesa = (tadpole.grow(model, engine=engine).axons for engine in ("compiled", "mesa"))
    assert np.array_equal(compiled.points_um, mesa.points_um)
    assert np.array_equal(compiled.start_tick, mesa.start_tick)
    assert not np.array_equal(compiled.points_um, tadpole.grow(cord).axons.points_um)


@pytest.mark.parametrize(
    ("settings", "a_turns", "b_turns"),
    [
        ({"primary": 0.5}, False, False),
        ({"primary": 0.5, "between_types": True}, True, True),
        ({"pairs": {"a": {"b": 0.5}}}, True, False),
        ({"primary": 0.5, "between_types": True, "pairs": {"a": {"b": 0}}}, False, True),
    ],
)
def test_a_type_senses_another_only_where_the_keys_say(tissue, cells, settings, a_turns, b_turns):
    """Each type has an axon that meets the trail of the other's."""
    types = {"a": cells([(-20, 50), (0, -50)], 60, 0), "b": cells([(-10, -65), (10, 45)], 60, 30)}
    free, sensing = (tadpole.grow(tissue(types=types, fasciculation=each)) for each in ({}, settings))
    for name, turns in ("a", a_turns), ("b", b_turns):
        own = free.cells.of_type(name)
        assert np.array_equal(free.axons.points_of(own), sensing.axons.points_of(own)) != turns


@pytest.mark.parametrize(("steer", "final_gap_um"), [("parallel", 3), ("toward", 0)])
def test_steering_toward_a_neighbour_closes_the_gap(tissue, cells, steer, final_gap_um):
    settings = {"primary": 0.5, "range_um": 5, "steer": steer}
    model = tissue(
        types={"a": cells([(-60, 0), (-59, 3)], 100)},
        fasciculation=settings,
        schedule={"pioneers": 1, "pioneer_choice": "rostral"},
    )
    assert tadpole.grow(model).axons.path(1)[90, 1] == pytest.approx(final_gap_um, abs=0.01)


def test_a_secondary_starts_its_delay_after_its_branch_point_is_laid(cord):
    axons = tadpole.grow(tadpole.load_model(cord, {"schedule.secondary_delay_ticks": 5})).axons
    (secondaries,) = np.nonzero(axons.secondary)
    laid = axons.start_tick[secondaries - 1] + np.maximum(axons.branch[secondaries] - 1, 0)
    assert len(secondaries) > 5
    assert (axons.start_tick[secondaries] == laid + 1 + 5).all()


def test_the_sensitivity_after_the_midline_leaves_the_way_there_and_other_types_alone(cord):
    before = tadpole.grow(cord)
    after = tadpole.grow(tadpole.load_model(cord, {"fasciculation.after_midline": -0.3})).axons
    uncrossed = before.cells.of_type("dIN")
    assert np.array_equal(
        before.axons.points_of(uncrossed[before.axons.cell]), after.points_of(uncrossed[after.cell])
    )
    for one, other in zip(*(np.flatnonzero(~each.secondary) for each in (before.axons, after)), strict=True):
        way = slice(before.axons.emergence[one])
        assert np.array_equal(before.axons.path(one)[way], after.path(other)[way])
