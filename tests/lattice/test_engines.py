"""The Mesa model and the compiled engine give the same paths."""

import tracemalloc
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lattice
from lattice import LatticeModel, Parameters, engine, measures
from lattice.agents import Axon
from lattice.parameters import RULES

ENERGIES = st.sampled_from([-1000, -4, -1, -0.1, 0, 0.5, 1000])


@st.composite
def small_lattices(draw, rule):
    # Each number of types is compiled anew, and the 2009 rule ignores types.
    types = 2 if rule == "never-detach-2009" else draw(st.sampled_from([2, 1, 3]))
    row = st.lists(ENERGIES, min_size=types, max_size=types)
    matrix = st.lists(row, min_size=types, max_size=types)
    energies = {"finite": matrix, "metropolis": matrix, "never-detach-2009": st.none()}.get(
        rule, matrix | st.none()
    )
    return Parameters(
        width=2 * draw(st.integers(1, 12)),
        axons=draw(st.integers(1, 30)),
        types=types,
        energies=draw(energies),
        rule=rule,
        sides=draw(st.sampled_from(["periodic", "reflecting"])),
        lifetime_ticks=draw(st.integers(1, 25)),
    )


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=40)
@given(
    data=st.data(),
    height=st.integers(0, 12),
    seed=st.integers(0, 2**70),
    cohort=st.sampled_from([1, 20, 4096]),
)
def test_both_engines_give_the_same_paths(rule, data, height, seed, cohort):
    parameters = data.draw(small_lattices(rule))
    with patch.multiple(engine, COHORT_AXONS=cohort, COHORT_LIFETIMES=0):
        compiled = lattice.grow(parameters, range(height + 1), 4, seed)
        final = lattice.configuration(parameters, height, 4, seed)
    model = LatticeModel(parameters, height, seed, collect_every=10**6)
    x = np.full_like(compiled.x, -1)
    for _ in range(4 * parameters.lifetime_ticks):
        model.step()
        for axon in model.agents:
            x[: len(axon.trail), axon.record["number"]] = axon.trail
    assert np.array_equal(x, compiled.x)
    assert np.array_equal(model.paths().x, final.x)
    assert np.array_equal(model.paths().axons, final.axons)


def test_small_lifetimes_do_put_births_and_deaths_in_one_tick():
    axons = lattice.grow(Parameters(20, 20, lifetime_ticks=10), [1], 4).axons
    assert len(np.unique(axons["birth"])) < len(axons)
    assert np.isin(axons["birth"], axons["death"]).any()


def test_the_engines_agree_at_the_papers_lifetime():
    parameters = Parameters(60, 30, types=2, homotypic=-4, heterotypic=-0.1)
    model = LatticeModel(parameters, height=100, rng=5)
    model.advance_lifetimes(3)
    assert model.tick == 300_000
    assert np.array_equal(model.paths().x, lattice.configuration(parameters, 100, 3, seed=5).x)
    ensemble = lattice.simulate(parameters, [100], 3, seed=5, samples=30)
    collected = model.datacollector.get_model_vars_dataframe()[1:]
    np.testing.assert_allclose(collected["mean_fascicle_size"], ensemble.mean_size[0, 0])
    np.testing.assert_allclose(collected["purity"], ensemble.purity[0, 0])
    assert model.profile()["mean_fascicle_size"][100] == ensemble.mean_size[0, 0, -1]


def test_jumping_over_idle_ticks_changes_nothing():
    stepped, jumped = (LatticeModel(Parameters(20, 4, lifetime_ticks=300), 10, rng=2) for _ in range(2))
    for ticks in 1, 7, 250, 0, 642:
        jumped.advance(ticks)
        for _ in range(ticks):
            stepped.step()
        assert np.array_equal(stepped.occupancy, jumped.occupancy)
    assert stepped.occupancy.sum() == sum(len(axon.trail) for axon in stepped.agents) > 0
    assert stepped.datacollector.get_model_vars_dataframe().equals(
        jumped.datacollector.get_model_vars_dataframe()
    )


def test_an_axon_can_be_removed_before_its_time():
    model = LatticeModel(Parameters(20, 20, lifetime_ticks=30), 10)
    model.advance(60)
    for axon in list(model.agents):
        axon.remove()
    assert not model.occupancy.any()
    model.advance(200)
    assert model.occupancy.min() == 0
    assert model.occupancy.sum() == sum(len(axon.trail) for axon in model.agents)


def test_a_subclass_can_change_the_rule():
    class Leftward(Axon):
        def goes_left(self):
            return True

    class Model(LatticeModel):
        axon_class = Leftward

    model = Model(Parameters(20, 10, lifetime_ticks=50), 5)
    model.advance(100)
    assert {step % 20 for axon in model.agents for step in np.diff(axon.trail)} == {19}


def test_physical_units():
    model = LatticeModel(Parameters(200, 10), height=20, physical=True)
    model.advance_lifetimes()
    assert model.datacollector.model_vars["time"][-1] / 86_400 == pytest.approx(69.4, abs=0.05)
    (lines,) = model.paths().trails(model.units)
    assert {tuple(np.abs(step)) for line in lines for step in np.diff(line, axis=0)} == {(5, 1)}


def test_a_stream_holds_the_same_snapshots_as_one_record():
    parameters = Parameters(40, 50, lifetime_ticks=200)
    whole, stretches = lattice.grow(parameters, [30], 300), list(lattice.stream(parameters, [30], 300))
    assert len(stretches) > 2
    for paths in stretches:
        ticks = [paths.start, paths.stop]
        ours, theirs = (measures.mean_size(p.snapshots(30, ticks)) for p in (paths, whole))
        np.testing.assert_array_equal(ours, theirs)


def test_memory_does_not_grow_with_the_length_of_a_run():
    def peak(lifetimes):
        tracemalloc.start()
        lattice.simulate(Parameters(100, 50), [20], lifetimes, samples=10)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(3000) < 1.2 * peak(300)
