import math

import numpy as np
import pytest
from scipy import special
from scipy.integrate import solve_ivp
from scipy.spatial import KDTree

from tadpole.cues.measures import count_bundles, crossings, spread, summarise
from tadpole.cues.model import CueModel
from tadpole.cues.parameters import load_parameters
from tadpole.errors import InputError

CONTACT_ALONE = {"contact": True, "cone_attraction": False, "chi4": 0}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_axons_bundle_and_only_the_repellent_fans_them_out(seed):
    without, repelled = (summarise(CueModel(chi4=chi4, rng=seed).run()) for chi4 in (0, 6))
    assert (without["outcome"], repelled["outcome"]) == ("one bundle", "bundles, then fans out")
    assert max(without["spread_on_the_way"], without["spread_at_end"], repelled["spread_on_the_way"]) < 0.05
    assert repelled["spread_at_end"] > 0.4
    assert repelled["targets_reached"] > 2 * without["targets_reached"]


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"kernel": "far"}, {"contact": True}])
def test_physical_and_dimensionless_runs_give_the_same_paths(rules):
    uneven = {"cone.diffusion_um2_per_s": 70, "repellent.decay_per_s": 0.02, "target.response_um4_per_s": 1.3}
    physical = load_parameters("physical", {"cones": 6, **uneven, **rules})
    real, scaled = CueModel(physical, rng=1).run(), CueModel(physical.dimensionless(), rng=1).run()
    assert not real.growing
    assert real.elapsed == pytest.approx(scaled.elapsed * physical.time_unit_s)
    for path_um, path in zip(real.trails, scaled.trails, strict=True):
        np.testing.assert_allclose(path_um, path * physical.length_unit_um, atol=1e-4)


def test_velocity_is_the_papers_scaled_equation():
    """With A8, the χ are the plain coefficients of exp(−χ r)/√r."""
    model = CueModel(cones=2, targets=1, kernel="far", radius=1e-6, chi2=0.5, hill_exponent=1, half_release=2)
    model.cones[0].sense()

    def pull(kappa, offset):
        r = math.hypot(*offset)
        return math.exp(-kappa * r) * r**-1.5 * (kappa * r + 0.5) * np.array(offset) / r

    sensed = math.exp(-0.1 * math.hypot(12, 2)) / math.sqrt(0.1 * math.hypot(12, 2))
    expected = 25 * pull(0.1, (12, 2)) + pull(1, (0, 4)) - 6 * sensed / (2 + sensed) * pull(0.5, (0, 4))
    np.testing.assert_allclose(model.cones[0].velocity, expected, rtol=1e-9)


def test_paths_converge_on_those_of_an_independent_integrator():
    def gradients(points, sources, kappa, release=1.0):
        offset = sources[None] - points[:, None]
        r = np.sqrt((offset**2).sum(axis=2) + 0.15**2)
        return (
            (release * math.sqrt(2 / math.pi) * kappa * special.k1(kappa * r) / r)[..., None] * offset
        ).sum(1)

    def velocity(_, flat):
        cones, targets = flat.reshape(-1, 2), model.targets
        r = np.sqrt(((cones[:, None] - targets) ** 2).sum(axis=2) + 0.15**2)
        sensed = math.sqrt(2 / math.pi) * special.k0(0.1 * r).sum(axis=1)
        repelled = 6 * gradients(cones, cones, 1, sensed**8 / (14.4**8 + sensed**8))
        return (
            25 * 0.1**0.5 * gradients(cones, targets, 0.1) + gradients(cones, cones, 1) - repelled
        ).ravel()

    errors = []
    for scale in (1, 0.25):
        model = CueModel(cones=4, motility=0, distance=8, step_scale=scale, max_steps=int(120 / scale))
        start = model.positions.ravel()
        model.run()
        exact = solve_ivp(velocity, (0, model.elapsed), start, rtol=1e-9, atol=1e-9).y[:, -1]
        errors.append(np.abs(model.positions.ravel() - exact).max())
    assert errors[0] < 0.02
    assert errors[1] == pytest.approx(errors[0] / 4, rel=0.2)


def test_a_cone_is_not_moved_by_its_own_chemicals():
    model = CueModel(cones=1, chi3=0, half_release=1)
    model.cones[0].sense()
    assert not model.cones[0].velocity.any()


def test_random_movement_is_diffusion_at_the_motility():
    model = CueModel(cones=1, chi3=0, motility=0.3, distance=1000, max_steps=2000).run()
    assert (np.diff(model.trails[0], axis=0) ** 2).sum() == pytest.approx(4 * 0.3 * model.elapsed, rel=0.1)


def test_contact_makes_local_bundles_whose_followers_lie_on_a_shaft():
    model = CueModel(**CONTACT_ALONE).run()
    assert not model.growing
    assert 1 < summarise(model)["bundles_on_the_way"] < 10
    followers = [cone for cone in model.cones if cone.leader]
    assert len(followers) > 10
    for cone in followers:
        on_shaft = KDTree(cone.leader.trail).query(cone.trail)[0] == 0
        assert on_shaft[-1] and on_shaft[on_shaft.argmax() :].all()
        assert np.hypot(*np.diff(cone.trail, axis=0).T).max() < 2 * model.parameters.radius


@pytest.mark.parametrize(("motility", "meets"), [(0, False), (0.05, True)])
def test_parallel_axons_need_random_movement_to_meet(motility, meets):
    model = CueModel(**CONTACT_ALONE, target_width=40, motility=motility, max_steps=50).run()
    assert any(cone.leader for cone in model.cones) == meets
    assert summarise(model)["outcome"] == "does not arrive"


def test_the_seed_decides_the_paths():
    a, b, c = (CueModel(max_steps=20, rng=seed).run().positions for seed in (1, np.int64(1), 2))
    assert np.array_equal(a, b) and not np.array_equal(a, c)


def test_measures():
    trails = [np.array([[0, 0], [2, 1], [3, 5]]), np.array([[0, 0], [1, 0]]), np.array([[0, 0], [2.5, 3]])]
    assert crossings(trails, 2).tolist() == [1, 3]
    assert spread(crossings(trails, 2)) == 1
    assert math.isnan(spread(crossings(trails, 9)))
    assert count_bundles(np.array([2, 0, 0.1, 0.2, 1]), 0.15) == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"chi_4": 1}, "Did you mean 'chi4'"),
        ({"chi1": 0}, "chi1.*greater than 0"),
        ({"chi3": math.nan}, "chi3.*finite"),
        ({"radius": 1e-300}, "radius.*exponent"),
        ({"cones": 10**6}, "limit"),
        ({"rng": -1}, "seed"),
        ({"parameters": "physicl"}, "Did you mean 'physical'"),
        ({"parameters": "physical", "distance": 5}, "Did you mean 'distance_um'"),
        ({"chi3": 0, "motility": 0, "cone_attraction": False, "cones": 1}, "stand still"),
    ],
)
def test_bad_parameters(changes, message):
    with pytest.raises(InputError, match=message):
        CueModel(**changes).step()
