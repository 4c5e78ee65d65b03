"""A tissue that is told its rates, against what the rule says."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from dishes import FORKS, SIDE_BRANCHES, dish, firing_at, lengths_um

import tadpole
from tadpole.growth.neurites import spans

HOMEOSTASIS = {"development.homeostasis.target_hz": 4}
CUT = "LINESTRING (500 0, 500 1000)"


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
def test_each_cell_follows_the_integral_of_its_own_rate(engine):
    tissue, rng = tadpole.Development(dish(HOMEOSTASIS), engine=engine), np.random.default_rng(0)
    drive, axon_um, disc_um, bounds = np.ones(30), 0, 0, set()
    for epoch in range(1, 30):
        tissue.advance(until_h=12 * epoch)
        axon_um, disc_um = np.clip(axon_um + 48 * drive, 0, 300), np.clip(disc_um + 6 * drive, 0, 60)
        animal = tissue.animal()
        assert lengths_um(animal) == pytest.approx(axon_um, abs=2.01)  # a step
        assert animal.cells.dendrite_radius_um == pytest.approx(disc_um)
        bounds |= {0, 300} & set(axon_um)
        rates_hz = rng.integers(0, 6 if epoch < 14 else 14, 30)
        tissue.respond(firing_at(tissue, rates_hz))
        drive = np.clip(1 - rates_hz / 4, -1, 1)
    assert bounds == {0, 300}


def test_types_and_parts_respond_apart():
    other = {"types.b": dish().types["a"].model_dump(exclude_none=True), "physiology.types.b.membrane": "lif"}
    rule = {"types": {"a": {"target_hz": 2, "parts": ["dendrite"]}, "b": {"target_hz": 8, "parts": ["axon"]}}}
    tissue = tadpole.Development(dish(other, {"development.homeostasis": rule}))
    tissue.advance(until_h=24)
    tissue.respond(firing_at(tissue, np.full(60, 4)))
    tissue.advance(until_h=36)
    animal = tissue.animal()
    is_a = animal.cells.of_type("a")
    assert lengths_um(animal) == pytest.approx(np.where(is_a, 144, 120))
    assert animal.cells.dendrite_radius_um == pytest.approx(np.where(is_a, 6, 18))


@pytest.mark.parametrize("trees", [FORKS, SIDE_BRANCHES], ids=["forks", "side branches"])
def test_a_tree_draws_back_to_its_soma_and_grows_again_in_either_engine(trees):
    ends = []
    for engine in "compiled", "mesa":
        tissue = tadpole.Development(dish(trees, HOMEOSTASIS, {"fasciculation.primary": 0.2}), engine=engine)
        tissue.advance(until_h=48)
        assert tissue.animal().trees()["axon_tips"].mean() > 2
        for hours in range(60, 400, 12):
            tissue.respond(firing_at(tissue, np.full(30, 8)))
            tissue.advance(until_h=hours)
        bare = tissue.animal()
        assert len(bare.axons.points_um) == 30 and not len(bare.connectome)
        tissue.respond(firing_at(tissue, np.zeros(30, int)))
        tissue.advance(until_h=hours + 12)
        assert lengths_um(tissue.animal()).min() >= 46
        ends.append(replace(tissue.animal(), engine=None))
    assert ends[0] == ends[1]


def test_a_rule_reads_its_own_cells_rate(caplog):
    @tadpole.rule
    def rest(cone):
        cone.stop = cone.rate_hz > 5

    tissue = tadpole.Development(dish(), rules=[rest])
    tissue.advance(until_h=12)
    tissue.respond(firing_at(tissue, np.arange(30) % 2 * 6))
    tissue.advance(until_h=24)
    assert lengths_um(tissue.animal()) == pytest.approx(np.tile([96, 50], 15))
    assert not caplog.text
    tadpole.grow(dish(), rules=[rest])
    assert "rate_hz, which stays 0" in caplog.text


def test_rates_of_another_tissue_or_another_day_are_refused():
    tissue, other = (tadpole.Development(dish(), seed=seed) for seed in (0, 1))
    for each in tissue, other:
        each.advance(until_h=12)
    earlier = tadpole.simulate(tissue.animal())
    with pytest.raises(tadpole.InputError, match="not the tissue as it stands"):
        tissue.respond(tadpole.simulate(other.animal()))
    with pytest.raises(tadpole.InputError, match="not been simulated"):
        tissue.respond(tissue.animal())
    tissue.advance(until_h=24)
    with pytest.raises(tadpole.InputError, match="not the tissue as it stands"):
        tissue.respond(earlier)


def test_weak_connections_go_until_their_cells_have_parted_and_met_again():
    tissue = tadpole.Development(dish(HOMEOSTASIS, {"development.pruning.below_weight": 0.3}))
    tissue.advance(until_h=48)
    animal = firing_at(tissue, np.zeros(30, int))
    weight = np.linspace(0, 1, len(animal.connectome))
    tissue.respond(replace(animal, connectome=replace(animal.connectome, weight=weight)))
    before = animal.connectome.to_frame().assign(weight=weight).set_index(["pre", "post"])["weight"]

    def now():
        return tadpole.measures.weights(tissue.animal()).set_index(["pre", "post"])["weight"]

    tissue.advance(until_h=72)
    assert now()[before.index[weight >= 0.3]].equals(before[weight >= 0.3])
    assert not now().index.isin(before.index[weight < 0.3]).any()
    assert set(now().drop(before.index, errors="ignore")) == {1}
    assert len(tadpole.prune(tissue.animal(), "synapses").connectome) == len(now())
    for rate_hz, hours in (8, 160), (0, 260):
        tissue.respond(firing_at(tissue, np.full(30, rate_hz)))
        tissue.advance(until_h=hours)
        tissue.animal()
    assert now().index.isin(before.index[weight < 0.3]).any() and set(now()) == {1}


@pytest.mark.parametrize("trees", [FORKS | {"types.a.primary.duration_h": 60}, SIDE_BRANCHES])
def test_idle_branches_are_pruned_as_prune_would_once_they_have_ended(trees):
    tissue = tadpole.Development(dish(trees, {"development.pruning.branches": True}))
    tissue.advance(until_h=8)
    young = firing_at(tissue, np.zeros(30, int))
    tissue.respond(young)
    assert tissue.animal().axons == young.axons
    tissue.advance(until_h=200)
    tissue.respond(whole := firing_at(tissue, np.zeros(30, int)))
    pruned, expected = tissue.animal(), tadpole.prune(whole, "synapses")
    assert len(pruned.axons) < len(whole.axons)
    assert np.array_equal(pruned.axons.points_um, expected.axons.points_um)
    assert pruned.connectome == whole.connectome


@pytest.mark.parametrize("trees", [{}, FORKS | {"types.a.primary.duration_h": 60}, SIDE_BRANCHES])
@pytest.mark.parametrize("hours", [30, 200], ids=["while it grows", "after it has ended"])
def test_a_cut_takes_what_a_lesion_would_and_the_stumps_grow_again(trees, hours):
    ends = []
    for engine in "compiled", "mesa":
        tissue = tadpole.Development(dish(trees), engine=engine)
        tissue.advance(until_h=hours)
        before = tissue.animal()
        tissue.injure(CUT, remove=[0, 1])
        after, expected = tissue.animal(), tadpole.lesion(before, CUT, remove=[0, 1])
        assert (
            after.cells.removed.tolist() == [0, 1] and after.injuries[0].stumps == expected.injuries[0].stumps
        )
        ours, theirs = (points_by_name(each.axons) for each in (after, expected))
        assert set(ours) <= set(theirs)
        assert {count - ours.get(name, 1) for name, count in theirs.items()} == {0, 1}  # part of a step
        start = spans(after.axons.first[:-1], after.axons.first[1:] - 1)
        steps = shapely.linestrings(after.axons.points_um[np.c_[start, start + 1]])
        assert not shapely.intersects(steps, shapely.from_wkt(CUT)).any()
        assert not across(after) and across(before)

        tissue.advance(until_h=hours + 200)
        healed = tissue.animal()
        assert across(healed) and not lengths_um(healed)[:2].any()
        if not trees:
            assert lengths_um(healed)[2:] == pytest.approx(300)
        ends.append(replace(healed, engine=None))
    assert ends[0] == ends[1]


def points_by_name(axons):
    return dict(zip(zip(axons.cell, axons.lineage, strict=True), axons.counts, strict=True))


def across(animal):
    is_left = animal.cells.x_um < 500
    return (is_left[animal.connectome.pre] != is_left[animal.connectome.post]).sum()


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
def test_speeds_walls_and_parameters_can_change_on_the_way(engine):
    @tadpole.rule
    def halt(cone, at_um=1e9):
        cone.stop = cone.path_um >= at_um

    ring = {"shape": "POLYGON ((390 390, 610 390, 610 610, 390 610, 390 390))", "grow_inside": True}
    walled = dish({"barriers.stencil": ring, "types.a.primary.length_um": 1000})
    tissue = tadpole.Development(walled, rules=[halt], engine=engine)
    tissue.advance(until_h=50)
    assert np.abs(tissue.animal().axons.points_um - 500).max() < 110
    quick = {
        "barriers.stencil": False,
        "types.a.primary.speed_um_per_h": 10,
        "types.a.dendrite.speed_um_per_h": 1,
    }
    tissue.use(tadpole.load_model(walled, quick))
    tissue.advance(until_h=60)
    animal = tissue.animal()
    assert lengths_um(animal) == pytest.approx(300, abs=2.01)
    assert animal.cells.dendrite_radius_um == pytest.approx(35)
    assert np.abs(animal.axons.points_um - 500).max() > 150
    tissue.use(tissue.model, [halt(at_um=350)])
    tissue.advance(until_h=100)
    assert lengths_um(tissue.animal()) == pytest.approx(350)


def test_a_disc_with_a_speed_reaches_its_radius_in_plain_growth(caplog):
    growth = tadpole.Growth(dish())
    growth.advance(until_h=100)
    assert growth.running and growth.animal().cells.dendrite_radius_um == pytest.approx(50)
    whole = tadpole.grow(dish({"types.a.dendrite.speed_um_per_h": None}))
    assert tadpole.grow(dish(HOMEOSTASIS)).connectome == whole.connectome
    assert "use `develop`" in caplog.text
    tadpole.Development(dish(HOMEOSTASIS, {"types.a.dendrite.speed_um_per_h": None}))
    assert "types.a.dendrite does not grow" in caplog.text
