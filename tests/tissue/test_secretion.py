"""Cues that spread in time, against the closed forms."""

import numpy as np
import pytest
import shapely
from scipy import special

import tadpole

D = 10  # µm²/s
RADII_UM, ANGLES = np.geomspace(20, 250, 20)[:, None], np.linspace(0, 6, 25)
FAR_WALL = {"barriers.wall.shape": "LINESTRING (580 0, 580 30)"}  # which brings in the solver for walls
SOLVERS = pytest.mark.parametrize("walls", [{}, FAR_WALL], ids=["open", "walls"])


def dish(cue, changes=None, size_um=600, somata=((-300, -300),)):
    primary = {"speed_um_per_h": 20, "duration_h": 4, "angle_deg": 0, "noise_rad": 0}
    placement = {"kind": "table", "somata": [{"x_um": x, "y_um": y} for x, y in somata]}
    keys = {
        "tissue": {"x_um": [-size_um, size_um], "y_um": [-size_um, size_um]},
        "cues.c": {"kind": "secreted", "diffusion_um2_per_s": D, "grid_um": 6} | cue,
        "types.a": {"placement": placement, "primary": primary},
    }
    return tadpole.load_model("blank", keys | (changes or {}))


def around(growth, x_um, y_um):
    return growth.level("c", x_um + RADII_UM * np.cos(ANGLES), y_um + RADII_UM * np.sin(ANGLES))


def amount(growth, x_um=(-600, 600), y_um=(-600, 600)):
    """By the midpoint rule, on squares of the field's own grid."""
    x, y = (np.arange(low + 3, high, 6.0) for low, high in (x_um, y_um))
    return 36 * growth.level("c", x, y[:, None]).sum()


@SOLVERS
def test_the_cue_spreads_from_a_pipette_once_that_is_on(walls):
    growth = tadpole.Growth(dish({"points_um": [[2, 1]], "on_h": 0.5}, walls))
    growth.advance(until_h=0.5)
    assert not around(growth, 2, 1).any()
    for hours in 0.5, 1:
        growth.advance(until_h=0.5 + hours)
        expected = special.exp1(RADII_UM**2 / (4 * D * 3600 * hours)) / (4 * np.pi * D)
        assert around(growth, 2, 1) / expected == pytest.approx(1, abs=0.03)


@SOLVERS
def test_with_decay_it_settles(walls):
    growth = tadpole.Growth(dish({"by": "a", "decay_per_h": 3600 * D / 80**2}, walls, somata=[(2, 1)]))
    growth.advance(until_h=3)
    expected = special.k0(RADII_UM / 80) / (2 * np.pi * D)
    assert around(growth, 2, 1) / expected == pytest.approx(1, abs=0.03)


@pytest.mark.slow
@SOLVERS
@pytest.mark.parametrize("decay_per_h", [0, 0.7, 12])
def test_a_closed_dish_keeps_the_amount(walls, decay_per_h):
    cue = {"points_um": [[590, 20], [-600, 0]], "rate_per_s": 3, "off_h": 1, "decay_per_h": decay_per_h}
    growth = tadpole.Growth(dish(cue, walls))
    for hours in 0.3, 1, 1.2:
        growth.advance(until_h=hours)
        on_h = min(hours, 1)
        expected = (
            6 * 3600 * on_h * special.exprel(-decay_per_h * on_h) * np.exp(-decay_per_h * (hours - on_h))
        )
        assert amount(growth) == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize(
    "barrier",
    [
        {"shape": "LINESTRING (-100 -100, 101 -93, 77 105, -90 80, -100 -100)"},
        {"shape": "LINESTRING (-99 -99, 99 -99, 99 99, -99 99, -99 -99)"},  # through points of the grid
        {"shape": shapely.Point(0, 0).buffer(100).wkt, "grow_inside": True},
    ],
)
def test_none_passes_a_wall(barrier):
    room = shapely.Polygon(shapely.get_coordinates(shapely.from_wkt(barrier["shape"])))
    near_wall = shapely.get_coordinates(room.buffer(-0.3).exterior)[1].tolist()
    cue = {"points_um": [[0, 0], near_wall]}
    growth = tadpole.Growth(dish(cue, {"barriers.rim": barrier}, size_um=150, somata=[(0, 0)]))
    growth.advance(until_h=2)
    inside, outside = (shapely.get_coordinates(room.buffer(um).segmentize(0.7)) for um in (-2, 0.01))
    assert not growth.level("c", *outside.T).any()
    assert np.median(growth.level("c", *inside.T)) == pytest.approx(2 * 7200 / room.area, rel=0.1)


def test_a_barrier_for_some_types_holds_nothing_back():
    barrier = {"barriers.line": {"y_um": 20, "types": ["a"]}}
    growth = tadpole.Growth(dish({"points_um": [[0, 0]]}, barrier))
    growth.advance(until_h=1)
    assert growth.level("c", 0, 40) == pytest.approx(growth.level("c", 0, -40))


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
def test_cones_secrete_where_they_are_while_they_grow(engine):
    cue = {"by": "a", "site": "cones", "diffusion_um2_per_s": 0.5, "decay_per_h": 20}
    growth = tadpole.Growth(dish(cue, somata=[(-39, 3), (-39, 201)]), engine=engine)
    growth.advance(until_h=3)
    x_um = np.arange(-99.0, 99)
    assert x_um[growth.level("c", x_um, 3).argmax()] == pytest.approx(-39 + 60, abs=3)
    assert amount(growth) == pytest.approx(2 * 3600 / 20, rel=0.001)
    growth.advance(until_h=5)
    assert amount(growth) < 1e-4


def test_a_cone_is_not_turned_by_its_own_secretion_and_is_by_anothers():
    cue = {"by": "a", "site": "cones", "decay_per_h": 20}
    sensing = {"types.a.primary.cues.c": 20}
    alone = tadpole.grow(dish(cue, sensing, somata=[(0, 1.7)])).axons.path(0)
    assert np.abs(alone[:, 1] - 1.7).max() < 0.01
    pair = tadpole.grow(dish(cue, sensing, somata=[(0, -15), (0, 15)])).axons
    assert np.abs(pair.path(0)[:, 1]).min() < 3


def test_each_side_feels_what_the_other_secretes():
    cord = {"tissue.y_um": [0, 300], "tissue.sides": 2}
    growth = tadpole.Growth(dish({"by": "a"}, cord, somata=[(0, 30)]))
    growth.advance(until_h=0.5)
    expected = special.exp1(np.array([60, 120]) ** 2 / (4 * D * 1800)).sum() / (4 * np.pi * D)
    assert growth.level("c", 0, [90, -90]) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("cue", "words"),
    [
        ({}, "either points_um, or by"),
        ({"by": "b"}, "cues.c.by: there is no cell type 'b'"),
        ({"by": "a", "on_h": 2, "off_h": 1}, "off_h should come after on_h"),
        ({"by": "a", "grid_um": 0.5}, "cues.c.grid_um.*5,760,000.*TADPOLE_MAX_FIELD_POINTS"),
    ],
)
def test_slips_are_named(cue, words):
    with pytest.raises(tadpole.InputError, match=words):
        tadpole.grow(dish(cue))


def test_a_source_outside_the_tissue_is_said(caplog):
    tadpole.grow(dish({"points_um": [[0, 0], [900, 0]]}))
    assert "1 of its sources give nothing" in caplog.text


def test_a_fit_refuses_it_by_name():
    axons = [[(0, y), (30, y), (60, y)] for y in range(8)]
    with pytest.raises(tadpole.InputError, match=r"cues\.c changes in time"):
        tadpole.fit(axons, "a", dish({"by": "a"}, {"types.a.primary.length_um": 60}))
