"""The engine against the papers' formulas, written out again here."""

import numpy as np
import pytest
from scipy import special, stats

import lattice
from lattice import Parameters, measures
from lattice.noise import LOGISTIC, step_bits, step_noise
from lattice.rules import empty_rows, rule_of, steps_left


def choices(parameters, height=30, lifetimes=25):
    """For every step: the cone's type, the axons by type at x − 3, − 1, + 1, + 3, and if it went left."""
    paths = lattice.grow(parameters, range(height + 1), lifetimes, seed=1)
    birth, death, kind = (paths.axons[field] for field in ("birth", "death", "kind"))
    types = np.eye(parameters.types)[kind]
    kinds, counts, lefts = [], [], []
    for y in range(1, height + 1):
        cone = np.flatnonzero(paths.x[y] >= 0)
        there = (birth < birth[cone, None]) & (death > birth[cone, None] + y)
        offset = (paths.x[y] - paths.x[y - 1, cone, None]) % parameters.width
        counts.append([(there & (offset == d % parameters.width)) @ types for d in (-3, -1, 1, 3)])
        kinds.append(kind[cone])
        lefts.append((paths.x[y, cone] - paths.x[y - 1, cone]) % parameters.width != 1)
    return np.concatenate(kinds), np.concatenate(counts, axis=1), np.concatenate(lefts)


def assert_chances(chance, went_left):
    values, group = np.unique(chance.round(12), return_inverse=True)
    assert len(values) >= 3
    for i, value in enumerate(values):
        taken = went_left[group == i]
        assert stats.binomtest(int(taken.sum()), len(taken), value).pvalue > 1e-3 / len(values), value


@pytest.mark.parametrize(("rule", "left", "right"), [("finite", 0, 3), ("contact", 1, 2)])
def test_finite_strength_is_logistic_in_the_energy(rule, left, right):
    energies = np.array([[-1, 0.5], [-0.25, -0.5]])
    kind, counts, went_left = choices(Parameters(40, 20, 2, energies=energies, rule=rule, lifetime_ticks=300))
    assert_chances(special.expit(-np.sum(energies[kind] * (counts[left] - counts[right]), axis=1)), went_left)


def test_metropolis_takes_a_rejected_move_the_other_way():
    _, counts, went_left = choices(Parameters(40, 20, homotypic=-0.5, rule="metropolis", lifetime_ticks=300))
    uphill_left = -0.5 * (counts[0] - counts[3]).ravel()
    accept_left, accept_right = np.minimum(1, np.exp([-uphill_left, uphill_left]))
    assert_chances(accept_left / 2 + (1 - accept_right) / 2, went_left)


@pytest.mark.parametrize(("rule", "left", "right"), [(None, 0, 3), ("contact", 1, 2)])
def test_never_detach_follows_the_larger_number(rule, left, right):
    _, counts, went_left = choices(Parameters(40, 20, rule=rule, lifetime_ticks=300))
    assert_chances((1 + np.sign(counts[left] - counts[right]).ravel()) / 2, went_left)


@pytest.mark.slow
def test_the_2009_rule_ignores_numbers():
    _, counts, went_left = choices(Parameters(40, 20, 2, rule="never-detach-2009", lifetime_ticks=300))
    occupied = counts.sum(axis=-1).T > 0
    only_left, only_right = (np.all(occupied == pattern, axis=1) for pattern in ([1, 0, 0, 0], [0, 0, 0, 1]))
    assert_chances(0.5 + 0.5 * only_left - 0.5 * only_right, went_left)


@pytest.fixture(scope="module")
def noise():
    keys = np.random.default_rng(0).integers(0, 2**64, 200, dtype=np.uint64)
    return np.array(
        [[step_noise(step_bits(key, y), LOGISTIC) for y in range(100)] for key in keys], np.float32
    )


def test_noise_is_logistic_and_uncorrelated(noise):
    assert stats.kstest(noise.ravel(), "logistic").pvalue > 0.001
    assert abs(np.corrcoef(noise[:, 1:].ravel(), noise[:, :-1].ravel())[0, 1]) < 4 / np.sqrt(noise.size)


@pytest.mark.parametrize("tail", [0, 1, 1000, 123_456_789, 2**30, 2**31 - 1])
def test_noise_is_accurate_far_into_its_tails(tail):
    assert step_noise(tail, LOGISTIC) == pytest.approx(
        special.logit((tail + 0.5) / 2**32), rel=1e-6, abs=1e-6
    )


@pytest.mark.parametrize(("energy", "published"), [(-0.1, 0.45), (-1, 0.12), (-1000, 0), (1000, 1)])
def test_a_cone_leaves_two_axons_at_the_published_rate(noise, energy, published):
    parameters = Parameters(20, 2, homotypic=energy)
    rule, (row,) = rule_of(parameters), empty_rows(parameters, 1)
    row[13] = 2
    rate = np.mean([steps_left(rule, row, 10, 0, value) for value in noise.ravel()[:10_000]])
    assert rate == pytest.approx(published, abs=0.015 if 0 < published < 1 else 0)


@pytest.mark.parametrize("lifetime", [3, 100])
def test_the_number_of_axons_falls_exponentially_with_level(lifetime):
    levels = np.array([0, 1, 2]) * lifetime
    paths = lattice.grow(Parameters(100, 100, lifetime_ticks=lifetime), levels, 800)
    ticks = np.arange(10, 800) * lifetime
    counts = [measures.axon_count(paths.snapshots(y, ticks)).mean() for y in levels]
    np.testing.assert_allclose(counts, 100 * np.exp(-levels / lifetime), rtol=0.04)  # 3 errors at the top


def test_free_axons_spread_with_variance_y():
    paths = lattice.grow(Parameters(1000, 200, homotypic=0), [1, 25, 400], 100)
    for y, x in zip(paths.levels, paths.x, strict=True):
        shift = ((x - paths.axons["origin"] + 500) % 1000 - 500)[x >= 0]
        assert shift.var() == pytest.approx(y, rel=4 * np.sqrt(2 / len(shift)))
        assert abs(shift.mean()) < 4 * np.sqrt(y / len(shift))


def test_walls_reflect_and_are_not_seen_through():
    parameters = Parameters(8, 10, sides="reflecting", lifetime_ticks=500)
    x = lattice.grow(parameters, range(60), 20).x
    assert set(np.diff(x, axis=0)[x[1:] >= 0]) == {-1, 1}
    assert set(x[x >= 0]) == set(range(8))
    rule, (row,) = rule_of(parameters), empty_rows(parameters, 1)
    row[7] = 5  # at x − 3 from x = 2, were the sides periodic
    assert not steps_left(rule, row, 2, 0, np.float32(-1e-9))


def test_huge_energies_never_detach():
    paths = [lattice.grow(Parameters(60, 30, homotypic=energy), [200], 20).x for energy in (-1000, None)]
    assert np.array_equal(*paths)
