"""The random walk of a heading in space, against its closed form."""

import numpy as np
import pytest
from scipy import stats
from volumes import at, steps_of, tips_of, volume

import tadpole

pytestmark = pytest.mark.slow


def walks(count, **primary):
    changes = {"types.a.placement.count": count, "types.a.primary": primary}
    return tadpole.grow(volume(changes, side_um=2000), seed=1)


def mean_square_um2(length_um, persistence_um):
    ratio = persistence_um / length_um
    return 2 * persistence_um * length_um * (1 - ratio * -np.expm1(-1 / ratio))


@pytest.mark.parametrize("direction", [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [1, 1, 1]])
def test_the_distance_between_the_ends_has_its_closed_form(direction):
    animal = walks(4000, length_um=300, persistence_um=60, direction=direction)
    reach_um = tips_of(animal.axons) - animal.cells.places_um
    assert (reach_um**2).sum(axis=1).mean() == pytest.approx(mean_square_um2(300, 60), rel=0.03)
    along_um = 60 * -np.expm1(-5) * np.divide(direction, np.linalg.norm(direction))
    assert reach_um.mean(axis=0) == pytest.approx(along_um, abs=5)


def test_noise_rad_gives_each_axis_the_variance_that_it_has_in_the_plane():
    animal = walks(4000, length_um=300, noise_rad=0.2, direction=[0, 0, 1])
    squares_um2 = ((tips_of(animal.axons) - animal.cells.places_um) ** 2).sum(axis=1)
    assert squares_um2.mean() == pytest.approx(mean_square_um2(300, 3 / 0.2**2), rel=0.03)


@pytest.mark.parametrize("primary", [{"length_um": 1}, {"length_um": 150, "direction": [0, 0, 1]}])
def test_no_direction_is_special(primary):
    """On a sphere, each coordinate of a uniform point is uniform."""
    axons = walks(4000, persistence_um=10, **primary).axons
    headings = tips_of(axons) - axons.points_um[axons.first[1:] - 2]
    assert np.linalg.norm(headings, axis=1) == pytest.approx(1, abs=1e-9)
    for axis in headings.T:
        assert stats.kstest(axis, stats.uniform(-1, 2).cdf).pvalue > 1e-3


def test_forks_part_by_their_angle_in_any_plane():
    forks = {"kind": "van_pelt", "B": 3, "E": 1, "tau_h": 2, "angle_deg": 70, "angle_sd_deg": 0}
    axons = walks(
        600, direction=[0, 0, 1], noise_rad=0, speed_um_per_h=10, duration_h=4, branching=forks
    ).axons
    daughters = np.flatnonzero(axons.order == 1)
    headings = axons.points_um[axons.first[daughters] + 1] - axons.points_um[axons.first[daughters]]
    assert headings[:, 2] == pytest.approx(np.cos(np.radians(35)))
    assert headings[::2, :2] == pytest.approx(-headings[1::2, :2])
    rolls = np.arctan2(headings[::2, 1], headings[::2, 0])
    assert len(rolls) > 400 and stats.kstest(rolls, stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-3


def test_trees_have_the_sizes_that_they_have_in_the_plane():
    wide = {f"tissue.{axis}_um": [-1000, 2000] for axis in "xy"} | {"types.neuron.placement.count": 300}
    flat = tadpole.grow(tadpole.load_model("cortical_neurons", wide)).trees()
    deep = tadpole.grow(tadpole.load_model("cortical_block", wide | {"tissue.z_um": [-1000, 2000]})).trees()
    assert deep.drop(columns="type").to_numpy() == pytest.approx(flat.drop(columns="type").to_numpy())


def test_dendrites_spread_evenly_or_take_their_directions_in_turn():
    stems = {"kind": "grown", "stems": 6, "length_um": 1, "noise_rad": 0}
    _, starts, ends = steps_of(tadpole.grow(volume({"types.a.dendrite": stems})).dendrites)
    cosines = np.einsum("cia,cja->cij", *[(ends - starts).reshape(20, 6, 3)] * 2)
    assert (cosines - np.eye(6)).max() < 0.5

    aimed = stems | {"stems": 3, "direction": [[0, 0, 2], [1, 0, 0]]}
    model = volume({"types.a.dendrite": aimed, "types.a.placement": at([50, 50, 50])})
    assert (tips_of(tadpole.grow(model).dendrites) - 50).tolist() == [[0, 0, 1], [1, 0, 0], [0, 0, 1]]
