import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import tadpole
from tadpole.anatomy.barriers import barrier_shapes

ANY_ANGLE = {"kind": "uniform", "low": -180, "high": 180}
RIM = shapely.box(-30, -30, 30, 30)


def paths(animal):
    return [animal.axons.path(index) for index in range(len(animal.axons))]


def lines(animal):
    return shapely.MultiLineString([path for path in paths(animal) if len(path) > 1])


@st.composite
def stars(draw):
    """A spiky polygon, maybe with a hole, or an open line. Whole coordinates make exact hits likely."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    corners = draw(st.integers(4, 20))
    angles = (np.arange(corners) + rng.uniform(0, 0.9, corners)) * 2 * np.pi / corners
    spokes = rng.uniform(4, 16, (corners, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    centre, form = rng.uniform(-20, 20, 2), draw(st.sampled_from(["solid", "hole", "whole", "line"]))
    if form == "line":
        return shapely.LineString(rng.integers(-28, 28, (4, 2)))
    if form == "whole":
        return shapely.Polygon((centre + spokes).round()).convex_hull
    return shapely.Polygon(centre + spokes, [centre + 0.6 * spokes] if form == "hole" else [])


WALLS = st.tuples(stars(), st.sampled_from([0, 0, 0.2, 3]), st.sampled_from([0, 0, 0.5, 4]))


@pytest.mark.slow
@given(
    walls=st.lists(WALLS, min_size=1, max_size=4),
    step_um=st.sampled_from([0.5, 1, 7]),
    noise_rad=st.sampled_from([0, 0.1, 1]),
    pull=st.sampled_from([0, 0.3]),
    fasciculation=st.sampled_from([0, 0.6, -0.3]),
)
def test_no_axon_touches_a_wall(tissue, cells, walls, step_um, noise_rad, pull, fasciculation):
    barriers = {
        f"wall {i}": {"shape": shape.wkt, "thickness_um": thick, "gaps": {"gap_um": gap, "wall_um": 6}}
        for i, (shape, thick, gap) in enumerate(walls)
    }
    cell_type = cells({"kind": "region", "count": 12, "shape": RIM.wkt}, 150, ANY_ANGLE, noise_rad)
    cell_type["primary"]["cues"] = {"c": pull}
    cell_type["secondary"] = cell_type["primary"] | {"branch_um": 20, "angle_deg": [0, 0, 0, 45]}
    model = tissue(
        tissue={"x_um": [-50, 50], "y_um": [-50, 50], "step_um": step_um},
        cues={"c": {"kind": "linear", "direction_deg": 45}},
        barriers=barriers | {"rim": {"shape": RIM.exterior.wkt}},
        types={"a": cell_type},
    )
    grown = lines(tadpole.grow(model, fasciculation=fasciculation))
    assert RIM.contains_properly(grown)
    assert grown.length > 0.8 * 24 * 150  # so the walls hold by steering, and not by ending axons
    for shapes, (drawn, _, gap) in zip(barrier_shapes(model).values(), walls, strict=False):
        assert not shapely.intersects(grown, shapes if gap else [drawn, *shapes]).any()


def test_gaps_and_thickness_lie_where_the_keys_say(tissue, cells):
    gaps = {"wall_um": 20, "gap_um": 10, "phase_um": 5}
    wall = {"shape": "LINESTRING (0 -50, 0 50)", "thickness_um": 4, "gaps": gaps}
    heights = np.arange(-59.5, 60)
    model = tissue(barriers={"w": wall}, types={"a": cells([(-10.5, y) for y in heights], 9)})
    animal = tadpole.grow(model)
    turned = [path[-1, 0] < -2 for path in paths(animal)]
    y = animal.cells.y_um
    assert turned == ((np.abs(y) < 50) & ((y + 50 - 5) % 30 < 20)).tolist()


@pytest.mark.parametrize("degrees", [10, 45, 80, 100, 163])
def test_a_cone_slides_along_a_wall_in_the_direction_nearer_its_heading(tissue, cells, degrees):
    direction = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    wall = {"shape": shapely.LineString([-90 * direction, 90 * direction]).wkt}
    (path,) = paths(tadpole.grow(tissue(barriers={"w": wall}, types={"a": cells([(-10.5, 0)])})))
    assert path[-1] - path[10] == pytest.approx(40 * direction * np.sign(direction[0]))


@pytest.mark.parametrize("degrees", [1, 10, 45, 90, 135, 175])
@pytest.mark.parametrize(("noise_rad", "pull"), [(0, 0), (0.1, 0), (0.1, 0.2)])
def test_cones_come_back_out_of_a_wedge_even_if_a_cue_drives_them_in(tissue, cells, degrees, noise_rad, pull):
    x, y = -150 * np.cos(np.radians(degrees / 2)), 150 * np.sin(np.radians(degrees / 2))
    wedge = shapely.LineString([(x, y), (0, 0), (x, -y)])
    inward = {"kind": "uniform", "low": -5, "high": 5}
    model = tissue(
        cues={"c": {"kind": "linear", "direction_deg": 0}},
        barriers={"wedge": {"shape": wedge.wkt}},
        types={"a": cells([(-10, 0)] * 30, 70, inward, noise_rad, cues={"c": pull})},
    )
    animal = tadpole.grow(model)
    distances = np.hypot(*np.array(paths(animal)).T)
    assert (distances.min(axis=0) < 5).all()
    assert (distances[-1] > 30).all()
    assert not wedge.intersects(lines(animal))


def test_cones_go_round_inside_a_curved_hole(tissue, cells):
    hole = shapely.Point(0, 0).buffer(8, quad_segs=32)
    model = tissue(
        barriers={"well": {"shape": RIM.difference(hole).wkt}},
        types={"a": cells([(1, 2)] * 10, 200, ANY_ANGLE)},
    )
    animal = tadpole.grow(model)
    assert hole.contains_properly(lines(animal))
    for path in paths(animal):
        assert np.ptp(np.unwrap(np.angle(path[20:] @ [1, 1j]))) > 0.95 * 180 / 8


def test_an_axon_ends_in_a_pocket_with_no_room_for_a_step(tissue, cells):
    pocket = {"shape": shapely.box(-0.4, -0.4, 0.4, 0.4).exterior.wkt}
    assert (
        len(tadpole.grow(tissue(barriers={"p": pocket}, types={"a": cells([(0, 0)])})).axons.points_um) == 1
    )


def test_a_barrier_stops_only_its_types_and_others_may_live_in_it(tissue, cells):
    block = {"shape": shapely.box(0, -90, 20, 90).wkt, "types": ["held"]}
    types = {"held": cells([(-10, 0)], 60, 10), "free": cells([(-9, 0), (10, 0)], 60, 10)}
    held, *free = paths(tadpole.grow(tissue(barriers={"block": block}, types=types)))
    assert held[:, 0].max() < 0
    assert [path[-1, 0] - path[0, 0] for path in free] == pytest.approx([60 * np.cos(np.radians(10))] * 2)


def test_one_wall_in_each_format_grows_the_same_axons(tissue, cells, tmp_path):
    wall = shapely.Polygon([(40, 20), (70, 30), (50, 80)])
    files = {
        "wall.wkt": wall.wkt,
        "wall.geojson": json.dumps(shapely.geometry.mapping(wall)),
        "wall.svg": '<svg width="0.1mm" height="0.1mm" viewBox="0 0 50 50">'
        '<path transform="translate(20 40)" d="m 0,0 15,-5 -10,-25 z"/></svg>',
    }
    types = {"a": cells([(10, y) for y in range(30, 70, 5)], 60, 5, 0.05)}
    inline = tadpole.grow(tissue(barriers={"w": {"shape": wall.wkt}}, types=types))
    assert lines(tadpole.grow(tissue(types=types))).intersects(wall)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        model = tissue(barriers={"w": {"shape": {"file": str(tmp_path / name)}}}, types=types)
        assert tadpole.grow(model).axons.points_um == pytest.approx(inline.axons.points_um)
