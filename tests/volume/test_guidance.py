"""Cues, other axons and rules in a volume."""

import math

import numpy as np
import pytest
from scipy.special import erfc
from volumes import MIDDLE, at, box, plane, sphere, tips_of, volume

import tadpole

pytestmark = pytest.mark.slow

CLOCKED = {"types.a.primary": {"speed_um_per_h": 10, "duration_h": 1}}
STRAIGHT = {"types.a.placement": at(MIDDLE), "types.a.primary": {"direction": [1, 0, 0], "noise_rad": 0}}
DIAGONALS = np.array([[1, 0, 0], [0, 0, -1], [0.6, 0.8, 0], [2 / 3, -2 / 3, 1 / 3]])


def secreting(hours, side_um, **keys):
    cue = {"kind": "secreted", "points_um": [[side_um / 2] * 3]} | keys.pop("cue")
    growth = tadpole.Growth(volume(CLOCKED | {"cues.c": cue} | keys, side_um))
    growth.advance(until_h=hours)
    return growth


@pytest.mark.parametrize("walls", [{}, {"barriers.pebble.shape": sphere([30] * 3, 20)}])
def test_a_secreted_cue_has_its_closed_forms(walls):
    r_um = np.array([40, 60, 100])[:, None]
    places_um = (300 + r_um[..., None] * DIAGONALS).transpose(2, 0, 1)
    steady = secreting(2, 600, cue={"diffusion_um2_per_s": 10, "decay_per_h": 5}, **walls)
    expected = np.exp(-r_um / math.sqrt(10 * 3600 / 5)) / (4 * math.pi * 10 * r_um)
    assert steady.level("c", *places_um) / expected == pytest.approx(1, abs=0.05)

    young = secreting(1, 600, cue={"diffusion_um2_per_s": 2}, **walls)
    expected = erfc(r_um / math.sqrt(4 * 2 * 3600)) / (4 * math.pi * 2 * r_um)
    assert young.level("c", *places_um) / expected == pytest.approx(1, abs=0.05)


def test_a_closed_room_keeps_all_that_is_secreted_in_it():
    room = {"barriers.well": {"shape": sphere(MIDDLE, 50), "grow_inside": True}}
    growth = secreting(1, 200, cue={"diffusion_um2_per_s": 300, "grid_um": 5}, **room)
    assert growth.level("c", 100, 100, [130, 149.5]) == pytest.approx(
        3600 / (4 / 3 * math.pi * 50**3), rel=0.03
    )
    assert growth.level("c", 100, 100, 150.5) == 0


def test_steady_cues_have_their_levels():
    ramp = np.add.outer(np.add.outer([0, 400, 800], [200, 0]), [0, 20])  # 4 z + y + x / 10, top row first
    cues = {
        "source": {"kind": "sources", "points_um": [MIDDLE], "reach_um": 50},
        "map": {"kind": "map", "values": ramp, **{f"{axis}_um": [0, 200] for axis in "xyz"}},
        "sheet": {"kind": "map", "values": ramp[0], **{f"{axis}_um": [0, 200] for axis in "xy"}},
        "ball": {"kind": "shapes", "shape": sphere(MIDDLE, 31)},
        "up": {"kind": "exponential", "direction": [0, 0, 3], "origin_um": [0, 0, 30], "decade_um": 100},
    }
    growth = tadpole.Growth(volume({"cues": cues}))
    levels = {name: growth.level(name, 100, 100, 130) for name in cues}
    source, up = math.exp(-30 / 50) / (4 * math.pi * 30), 90 / math.log(10)
    assert levels == pytest.approx({"source": source, "map": 630, "sheet": 110, "ball": 1, "up": up})
    with pytest.raises(tadpole.InputError, match="z_um if the tissue is a volume"):
        growth.level("up", 1, 2)


RAMP = {"kind": "map", "values": [[[0, 0]] * 2, [[200, 200]] * 2], **{f"{a}_um": [0, 200] for a in "xyz"}}


@pytest.mark.parametrize(
    ("cue", "filopodia_um"), [({"kind": "linear", "direction": [0, 0, 1]}, 0), (RAMP, 0), (RAMP, 8)]
)
def test_a_gradient_along_z_turns_a_cone_as_one_along_y_does_in_the_plane(cue, filopodia_um):
    primary = {"cues.c": 0.04, "filopodia_um": filopodia_um}
    model = volume(STRAIGHT | {"cues.c": cue} | {f"types.a.primary.{key}": v for key, v in primary.items()})
    flat = {
        "tissue": {"x_um": [0, 200], "y_um": [0, 200]},
        "cues.c": {"kind": "linear", "direction_deg": 90},
        "types.a.placement": {"kind": "table", "somata": [{"x_um": 100, "y_um": 100}]},
        "types.a.primary": {"length_um": 60, "angle_deg": 0, "noise_rad": 0, "cues": {"c": 0.04}},
    }
    expected_um = tadpole.grow(tadpole.load_model("blank", flat)).axons.points_um
    assert tadpole.grow(model).axons.points_um[:, [0, 2]] == pytest.approx(expected_um, abs=1e-6)


def test_cones_climb_to_a_secreted_source_and_keep_to_a_printed_solid():
    source = {"kind": "secreted", "points_um": [[100, 100, 190]], "diffusion_um2_per_s": 10, "grid_um": 8}
    lured = {"cues.c": source | {"decay_per_h": 2}, "types.a.primary.cues.c": 1e5}
    model = volume({"types.a.primary": {"speed_um_per_h": 10, "duration_h": 8}} | lured)
    assert tips_of(tadpole.grow(model).axons)[:, 2].mean() > 140

    def share_in_slab(sensitivity):
        slab = {"cues.c": {"kind": "shapes", "shape": box(0, 200) | {"z_um": [78, 122]}}}
        keys = {"types.a.primary": {"filopodia_um": 8, "cues": {"c": sensitivity}, "length_um": 80}}
        return (np.abs(tadpole.grow(volume(slab | keys)).axons.points_um[:, 2] - 100) < 22).mean()

    assert share_in_slab(0) < 0.8 and share_in_slab(1) > 0.95


@pytest.mark.parametrize(("sensitivity", "heading"), [(1, [0, 0, 1]), (-1, [0, 1, 0])])
def test_a_cone_follows_a_neighbour_or_turns_straight_away_from_it(sensitivity, heading):
    changes = {
        "schedule.clock": "shared",
        "fasciculation": {"pairs": {"b": {"a": sensitivity}}, "range_um": 2.1},
        "types.a": {"placement": at([100, 100, 90]), "primary": {"direction": [0, 0, 1], "noise_rad": 0}},
        "types.b.placement": at([70, 102, 100 - 30 / 1e3]),
        "types.b.primary": {"direction": [1e3, 0, 1], "noise_rad": 0, "length_um": 40},
    }
    path_um = tadpole.grow(volume(changes)).axons.path(0)
    assert path_um[-1] - path_um[-2] == pytest.approx(heading, abs=1e-3)


@tadpole.rule
def veer(cone):
    cone.turn_rad += 0.1


@tadpole.rule
def climb(cone, strength=0.1):
    gx, gy, gz = cone.gradient_3d("c")
    cone.steer(strength * gx, strength * gy, strength * gz)
    cone.stop = cone.heading[2] > 0.99 and cone.z_um > 100 and cone.level("c", 0, 0, 7) == 7


def test_a_flat_rule_turns_about_z():
    model = volume(STRAIGHT | {"types.a.primary.direction": [4, 0, 3]})
    steps_um = np.diff(tadpole.grow(model, rules=[veer]).axons.path(0), axis=0)
    assert steps_um[:, 2] == pytest.approx(0.6)
    assert np.unwrap(np.arctan2(steps_um[:, 1], steps_um[:, 0])) == pytest.approx(0.1 * np.arange(60))


def test_steer_adds_to_the_heading():
    model = volume(STRAIGHT | {"cues.c": {"kind": "linear", "direction": [0, 0, 1]}})
    heading, expected = np.array([1.0, 0, 0]), []
    while heading[2] <= 0.99:
        expected.append(heading)
        heading = np.add(heading, [0, 0, 0.1]) / np.linalg.norm(np.add(heading, [0, 0, 0.1]))
    assert np.diff(tadpole.grow(model, rules=[climb]).axons.path(0), axis=0) == pytest.approx(
        np.array(expected)
    )


def test_steer_works_in_the_plane_and_refuses_what_is_no_number():
    @tadpole.rule
    def push(cone, dy=1.0):
        cone.steer(-cone.heading[0], dy * 1e300 * 1e8 / 1e308 - cone.heading[1], 5 + cone.z_um)

    flat = {
        "tissue": {"x_um": [0, 200], "y_um": [0, 200]},
        "types.a.placement": {"kind": "table", "somata": [{"x_um": 100, "y_um": 100}]},
        "types.a.primary": {"length_um": 11, "angle_deg": 0, "noise_rad": 0.3},
    }
    assert tips_of(tadpole.grow(tadpole.load_model("blank", flat), rules=[push]).axons)[0] == pytest.approx(
        [101, 110]
    )
    with pytest.raises(tadpole.InputError, match="The rule push: it made turn_rad nan"):
        tadpole.grow(volume(), rules=[push(dy=10.0)])


def test_mesa_cones_have_a_depth_and_a_heading():
    growth = tadpole.GrowthModel(volume(STRAIGHT | {"types.a.primary.direction": [4, 0, 3]}))
    growth.step()
    (cone,) = growth.agents
    cone.angle_rad = math.pi / 2
    assert (cone.z_um, *cone.heading) == pytest.approx((100.6, 0, 0.8, 0.6))

    class Calm(tadpole.GrowthCone):
        def noise(self):
            return 0.0

    with pytest.raises(tadpole.InputError, match=r"Calm has its own version .* only in a flat tissue"):
        tadpole.grow(volume({"barriers.lid.shape": plane(MIDDLE, [0, 0, 1])}), engine="mesa", cone=Calm)
