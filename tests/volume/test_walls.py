"""No step passes a wall. What is inside a shape is worked out here from its definition alone."""

import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation
from volumes import MIDDLE, at, box, plane, sphere, steps_of, tips_of, tube, volume

import tadpole
from tadpole.anatomy.solids.surfaces import wall_meshes

pytestmark = pytest.mark.slow


def random_solid(rng, kind, centre_um, size_um, thin_um=None):
    """A solid round a centre, and a test of which points lie in it."""
    axis = Rotation.random(rng=rng).apply([1, 0, 0])
    half_um = np.array([thin_um / 2 if thin_um else size_um, size_um, size_um])
    if kind == "sphere":
        return sphere(centre_um, size_um), lambda p: np.linalg.norm(p - centre_um, axis=1) <= size_um
    if kind == "tube":
        ends = centre_um - half_um[0] * axis, centre_um + half_um[0] * axis
        return (
            tube(*ends, size_um),
            lambda p: (
                (np.abs((p - centre_um) @ axis) <= half_um[0])
                & (np.linalg.norm(np.cross(p - centre_um, axis), axis=1) <= size_um)
            ),
        )
    if kind == "box":
        keys = {f"{name}_um": [c - h, c + h] for name, c, h in zip("xyz", centre_um, half_um, strict=True)}
        return {"kind": "box", **keys}, lambda p: (np.abs(p - centre_um) <= half_um).all(axis=1)
    if kind == "extruded":
        bend = shapely.LineString(centre_um[:2] + size_um * np.array([[-1, 1], [0, 0], [1, 0.7]]))
        outline = bend.buffer(half_um[0] * 0.6, 3)
        z_um = [centre_um[2] - size_um, centre_um[2] + size_um]
        return {
            "kind": kind,
            "shape": outline.wkt,
            "z_um": z_um,
        }, lambda p: shapely.intersects_xy(outline, p[:, :2]) & (np.abs(p[:, 2] - centre_um[2]) <= size_um)
    corners = np.vstack([np.eye(3), -np.eye(3), rng.uniform(-1, 1, (12, 3))]) * half_um
    hull = Delaunay(centre_um + Rotation.random(rng=rng).apply(corners))
    keys = {"vertices_um": hull.points.tolist(), "triangles": hull.convex_hull.tolist()}
    return {"kind": "mesh", **keys}, lambda p: hull.find_simplex(p) >= 0


KINDS = ["sphere", "tube", "box", "extruded", "mesh"]


def along_steps(animal, samples=40):
    _, starts, ends = steps_of(animal.axons)
    return np.linspace(starts, ends, samples).reshape(-1, 3)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_no_step_enters_an_obstacle_or_leaves_a_room(seed):
    rng = np.random.default_rng(seed)
    step_um = rng.choice([1.0, 3.0])
    rooms = [random_solid(rng, kind, MIDDLE + rng.uniform(-25, 25, 3), rng.uniform(20, 40)) for kind in KINDS]
    walls = [
        random_solid(rng, kind, MIDDLE + rng.uniform(-30, 30, 3), rng.uniform(6, 15), thin_um)
        for kind in KINDS
        for thin_um in (None, 0.1 * step_um)
    ]
    changes = {
        "tissue.step_um": step_um,
        "barriers.room": {"shape": [solid for solid, _ in rooms], "grow_inside": True},
        "barriers.walls": {"shape": [solid for solid, _ in walls]},
        "types.a.placement.shape": box(0, 200),
        "types.a.primary": {"length_um": 300, "persistence_um": rng.choice([10.0, 1000.0])},
    }
    animal = tadpole.grow(volume(changes), seed=seed)
    points_um = along_steps(animal)
    assert np.any([holds(points_um) for _, holds in rooms], axis=0).all()
    assert not np.any([holds(points_um) for _, holds in walls])
    assert (animal.axons.counts == 300 / step_um + 1).mean() >= 0.9  # they slide, and are not just stopped


@pytest.mark.parametrize(
    "wall",
    [
        {"shape": plane([120, 0, 0], [1, 0, 0])},
        {"shape": "LINESTRING (120 -5, 120 100, 120 205)"},
        {"shape": {"kind": "extruded", "shape": "LINESTRING (120 -5, 120 205)", "z_um": [-5, 205]}},
        {"shape": box(-5, 205) | {"x_um": [120, 120.001]}},
    ],
)
def test_a_wall_with_no_thickness_holds_even_a_cone_that_meets_it_head_on(wall):
    straight = {"direction": [1, 0, 0], "noise_rad": [0, 0, 0.3], "length_um": 90}
    changes = {"barriers.wall": wall, "types.a.primary": straight, "types.a.placement": at(*[MIDDLE] * 30)}
    axons = tadpole.grow(volume(changes)).axons
    assert 119 <= axons.points_um[:, 0].max() < 120 and (axons.counts == 91).all()


def test_a_cone_slides_by_the_part_of_its_heading_that_lies_along_the_wall():
    straight = {"direction": [2, 1, 2], "noise_rad": 0, "length_um": 60}
    changes = {"barriers.lid.shape": plane([0, 0, 110], [0, 0, 1]), "types.a.placement": at(MIDDLE)}
    path_um = tadpole.grow(volume(changes | {"types.a.primary": straight})).axons.path(0)
    assert path_um[-1] - path_um[-2] == pytest.approx(np.array([2, 1, 0]) / np.sqrt(5))


def test_rooms_that_overlap_or_share_a_face_are_one_and_others_are_not():
    def passes(from_x_um):
        rooms = [box(80, 120), tube([from_x_um, 100, 100], [190, 100, 100], 10)]
        changes = {"barriers.chip": {"shape": rooms, "grow_inside": True}, "types.a.placement": at(MIDDLE)}
        model = volume(changes | {"types.a.primary": {"direction": [1, 0, 0], "noise_rad": 0}})
        return tadpole.grow(model).axons.points_um[:, 0].max() > 150

    assert [passes(x) for x in (110, 120, 120.01)] == [True, True, False]


@pytest.mark.parametrize(("from_x_um", "warns"), [(125, False), (130, True), (150, False)])
def test_a_tube_that_only_touches_a_well_is_pointed_out(from_x_um, warns, caplog):
    rooms = [sphere(MIDDLE, 30), tube([from_x_um, 100, 100], [190, 100, 100], 10)]
    tadpole.grow(volume({"barriers.chip": {"shape": rooms, "grow_inside": True}}))
    assert ("nearly meet at x = 130, y = 100, z = 100" in caplog.text) == warns


def test_a_ring_from_a_file_holds_cones_within_it(tmp_path):
    trimesh.creation.torus(0.05, 0.015, 64, 32).export(tmp_path / "ring.stl")
    ring = {"file": tmp_path / "ring.stl", "um_per_unit": 1000, "offset_um": MIDDLE}
    changes = {"barriers.ring": {"shape": ring, "grow_inside": True}, "types.a.placement.shape": ring}
    model = volume(changes | {"types.a.primary.length_um": 400})
    animal = tadpole.grow(model)
    x, y, z = (along_steps(animal, 5) - MIDDLE).T
    assert 14.5 < np.hypot(np.hypot(x, y) - 50, z).max() < 15.1 and (animal.axons.counts == 401).all()
    vertices_um, triangles = wall_meshes(model)["ring"]
    assert trimesh.Trimesh(vertices_um, triangles).is_watertight


def test_a_wall_stops_only_its_types_and_a_region_ends_axons():
    straight = {"direction": [0, 0, 1], "noise_rad": 0, "length_um": 60}
    changes = {
        "barriers.lid": {"shape": plane([0, 0, 110], [0, 0, 1]), "types": ["a"]},
        "types.a": {"placement": at(MIDDLE), "primary": straight},
        "types.b": {
            "placement": at([101, 100, 100]),
            "primary": straight,
            "stop_in": sphere([101, 100, 150], 9.5),
        },
    }
    assert tips_of(tadpole.grow(volume(changes)).axons)[:, 2].tolist() == [109, 141]


def test_somata_fill_overlapping_solids_evenly():
    shape = [box(0, 100) | {"x_um": [0, 100]}, box(0, 100) | {"x_um": [50, 150]}]
    changes = {"types.a.placement": {"count": 6000, "shape": shape}, "types.a.primary": False}
    cells = tadpole.grow(volume(changes)).cells
    assert np.histogram(cells.x_um, [0, 50, 100, 150])[0] == pytest.approx([2000] * 3, rel=0.06)
