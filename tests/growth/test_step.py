import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tadpole
from tadpole.growth.measures import fraction_outside, length_um, tortuosity
from tadpole.growth.neighbours import neighbour_turn
from tadpole.growth.noise import uniform
from tadpole.growth.world import Steering

angles = st.floats(-10, 10)
LINE, DIRECTION, IGNORED, MIRRORED = range(4)


def _without_noise(short_cord, name):
    changes = {f"types.{name}.primary.noise_rad": 0, f"types.{name}.primary.length_um": 90}
    crossing = {"types.cIN.crossing.noise_rad": 0, "types.cIN.primary.angle_deg": -70}
    animal = tadpole.grow(tadpole.load_model(short_cord, changes | crossing))
    chosen = animal.cells.of_type(name)[animal.axons.cell] & ~animal.axons.secondary
    chosen &= animal.cells.side[animal.axons.cell] == 1
    chosen &= np.diff(animal.axons.first) - animal.axons.emergence == 91  # it stays in the cord
    return animal, np.flatnonzero(chosen)[0]


def _published_path(x, y, theta, d, sensitivities, steps):
    """Equation 1 of Davis et al., with the floor plate, written out plainly."""
    path = [(x, y)]
    for k in range(steps):
        if y + math.sin(theta) <= 25:
            theta = 0 if math.cos(theta) > 0 else math.pi
        rc, ventral, dorsal = (
            end + (start - end) * 10 ** (-k / decade) for start, end, decade in sensitivities
        )
        dv = ventral * 10 ** (-(y - 5) / 30) - dorsal * 10 ** ((y - 145) / 30)
        x, y = x + math.cos(theta), y + math.sin(theta)
        theta += -d * rc * math.sin(theta) + dv * math.cos(theta)
        path.append((x, y))
    return np.array(path)


def test_an_axon_follows_the_published_equation_and_slides_on_the_floor_plate(short_cord):
    model = tadpole.load_model(short_cord, {"types.mn.soma_y_um": 26.5})
    animal, axon = _without_noise(model, "mn")
    path = animal.axons.path(axon)
    sensitivities = [(0.2, 0.02, 100), (0.02, 0.02, 1e4), (0.5, 0.0002, 1e4)]
    assert path == pytest.approx(_published_path(*path[0], math.radians(-45), 1, sensitivities, 90), abs=1e-9)
    assert (np.diff(path[:, 1]) == 0).any()


def test_a_commissural_axon_crosses_by_its_own_rule_and_then_by_the_usual_one(short_cord):
    animal, axon = _without_noise(short_cord, "cIN")
    path, theta = animal.axons.path(axon), math.radians(-70)
    expected = [tuple(path[0])]
    while (y := expected[-1][1]) > -26:
        expected.append((expected[-1][0] + math.cos(theta), y + math.sin(theta)))
        theta += 0.006 * math.sin(theta) - 0.02 * math.cos(theta) if y >= 5 else 0
    assert animal.axons.emergence[axon] == len(expected) - 1
    assert path[: len(expected)] == pytest.approx(np.array(expected), abs=1e-9)
    sensitivities = [(0.1, 0.0178, 100), (0.05, 0.0055, 100), (0.8, 0.35, 100)]
    beyond = _published_path(expected[-1][0], -y, -theta, -1, sensitivities, 90) * [1, -1]
    assert animal.axons.path(axon, from_emergence=True) == pytest.approx(beyond, abs=1e-9)


def steering(opposed, aim_ahead_um):
    return Steering(1.0, opposed, aim_ahead_um, False, True)


@given(angles, angles, st.floats(0.01, 1))
def test_attraction_turns_toward_the_neighbours_line_by_the_smaller_angle(angle, theirs, sensitivity):
    whole = neighbour_turn(angle, 0.3, 0.2, theirs, 1.0, steering(LINE, 0.0))
    assert math.sin(angle + whole - theirs) == pytest.approx(0, abs=1e-9) and abs(whole) <= math.pi / 2 + 1e-9
    assert neighbour_turn(angle, 0.3, 0.2, theirs, sensitivity, steering(LINE, 0.0)) == pytest.approx(
        sensitivity * whole
    )


@given(angles, angles, st.floats(0.1, 3), st.sampled_from([1, -1]))
def test_repulsion_turns_to_the_normal_on_the_tips_side(angle, theirs, bearing, side):
    dx, dy = math.cos(theirs + side * bearing), math.sin(theirs + side * bearing)
    turn = neighbour_turn(angle, dx, dy, theirs, -1.0, steering(LINE, 0.0))
    assert math.cos(angle + turn - theirs) == pytest.approx(0, abs=1e-9) and abs(turn) <= math.pi + 1e-9
    assert math.cos(angle + turn) * dx + math.sin(angle + turn) * dy < 0


def test_the_other_readings_of_an_opposed_neighbour():
    turns = [
        neighbour_turn(0.0, 0.0, 0.5, 3.0, 1.0, steering(how, 0.0))
        for how in (LINE, DIRECTION, IGNORED, MIRRORED)
    ]
    assert turns == pytest.approx([3 - math.pi, 3, 0, math.pi - 3])
    assert neighbour_turn(0.0, 0.0, 1.0, 0.0, 1.0, steering(LINE, 1.0)) == pytest.approx(math.pi / 4)


def test_noise_is_splitmix64_and_looks_independent():
    assert (
        uniform(1234567, 1) == (6457827717110365317 >> 11) / 2**53
    )  # the generator's published first output
    draws = np.array([[uniform(key, step) for step in range(4000)] for key in (11, 12)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    assert abs(np.corrcoef(draws)[0, 1]) < 0.05 and abs(np.corrcoef(draws[0, 1:], draws[0, :-1])[0, 1]) < 0.05


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 2**32), st.floats(-1, 1), st.sampled_from([0, 7, 25]))
def test_no_axon_touches_a_barrier(short_cord, seed, sensitivity, gap):
    animal = tadpole.grow(short_cord, seed=seed, fasciculation=sensitivity, barrier_gaps=gap)
    walls = [[(500, y), (800, y)] for y in (25, 145)]
    walls += [[(x, y), (x + 25, y)] for y, x0 in ((127, 700), (137, 500)) for x in range(x0, 800, 25 + gap)]
    paths = (np.abs(animal.axons.path(i, from_emergence=True)) for i in range(len(animal.axons)))
    lines = [shapely.LineString(path) for path in paths if len(path) > 1]
    assert len(lines) > 100 and not shapely.intersects(shapely.MultiLineString(walls), lines).any()


def test_measures_of_tiny_shapes():
    corner = np.array([[0, 0], [3, 0], [3, -4.0]])
    assert (length_um(corner), tortuosity(corner), length_um(corner[:1])) == (7, 1.4, 0)
    assert math.isnan(tortuosity(corner[:1]))
    assert [fraction_outside(corner, (1, 5), sides) for sides in (1, 2)] == [1, pytest.approx(2 / 3)]
    assert fraction_outside(corner[:0], (1, 5), 2) is None
