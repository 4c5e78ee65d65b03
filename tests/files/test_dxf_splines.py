"""Splines against SciPy and closed forms, and drawings as the simplest programs write them."""

import itertools

import ezdxf
import numpy as np
import pytest
import shapely
from scipy.interpolate import BSpline, CubicSpline

from tadpole.files.shapes import read_shapes

FRAME = np.array([(140, 40), (200, 30), (260, 45), (270, 150), (200, 170), (130, 140)], float)
WALL = shapely.box(180, 50, 200, 150)


@pytest.fixture
def mask():
    return ezdxf.new("R2000", units=13)  # µm


@pytest.fixture
def read(mask, tmp_path):
    def read():
        mask.saveas(tmp_path / "mask.dxf")
        return read_shapes(tmp_path / "mask.dxf")

    return read


def distance(shape, points):
    outline, curve = shape.boundary if shape.area else shape, shapely.LineString(points)
    return shapely.hausdorff_distance(outline, curve, densify=0.25)


def spline_of(kind, degree):
    """Its control points, knots and weights, and points along it."""
    controls = np.vstack([FRAME, FRAME[:degree]]) if kind == "periodic" else FRAME
    count = len(controls)
    knots = np.arange(count + degree + 1.0)
    knots = knots if kind == "periodic" else knots.clip(degree, count)
    weights = np.array([1, 4, 0.3, 2, 6, 1]) if kind == "rational" else np.ones(count)
    at = np.linspace(degree, count, 600 * (count - degree) + 1)
    points = (
        BSpline(knots, controls * weights[:, None], degree)(at) / BSpline(knots, weights, degree)(at)[:, None]
    )
    return controls.tolist(), knots.tolist(), weights.tolist(), points


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("kind", ["clamped", "periodic", "rational"])
def test_nine_kinds_of_spline_lie_on_scipys_curve(mask, read, kind, degree, caplog):
    controls, knots, weights, expected = spline_of(kind, degree)
    spline = mask.modelspace().add_rational_spline(controls, weights, degree, knots)
    spline.closed = kind == "periodic"
    (shape,) = read()
    assert distance(shape, expected) < 0.05
    assert bool(shape.area) == (kind == "periodic") and not caplog.text


def test_a_spline_that_bounds_a_hatch_in_a_magnified_block(mask, read):
    controls, knots, _, expected = spline_of("periodic", 2)
    edges = mask.blocks.new("pad").add_hatch().paths.add_edge_path()
    edges.add_spline(control_points=controls, knot_values=knots, degree=2, periodic=1)
    mask.modelspace().add_blockref("pad", (0, 0), {"xscale": 5, "yscale": 5})
    (shape,) = read()
    assert distance(shape, 5 * expected) < 0.05


def test_a_circle_as_a_rational_spline(mask, read):
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    weights, knots = [1, 0.5**0.5] * 4 + [1], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    mask.modelspace().add_rational_spline((3000 * np.array(square)).tolist(), weights, 2, knots)
    (shape,) = read()
    assert np.hypot(*shapely.get_coordinates(shape.segmentize(1)).T) == pytest.approx(3000, abs=0.05)


def test_a_closed_spline_of_fit_points_is_smooth_all_round(mask, read):
    mask.modelspace().add_spline(FRAME.tolist()).closed = True
    ring = np.vstack([FRAME, FRAME[0]])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(ring, axis=0).T)))
    (shape,) = read()
    expected = CubicSpline(along, ring, bc_type="periodic")(np.linspace(0, along[-1], 2000))
    assert shape.area and distance(shape, expected) < 0.05


def test_a_spline_that_is_only_said_to_be_closed(mask, read, caplog):
    mask.modelspace().add_open_spline(FRAME.tolist()).closed = True
    assert not read()[0].area and "ends do not meet" in caplog.text


def test_the_frame_of_a_fitted_polyline_is_no_wall(mask, read):
    polyline = mask.modelspace().add_polyline2d([], close=True, dxfattribs={"flags": 4})
    polyline.append_vertices(FRAME.tolist(), dxfattribs={"flags": 16})
    polyline.append_vertices(WALL.exterior.coords[:-1], dxfattribs={"flags": 8})
    assert read()[0].equals(WALL)


@pytest.mark.parametrize("gaps", [1, 2, 4])
def test_an_outline_with_small_gaps_is_mentioned(mask, read, caplog, gaps):
    corners = np.array(WALL.exterior.coords)
    for side, (start, end) in enumerate(itertools.pairwise(corners)):
        is_short = side % (4 // gaps) == 0
        mask.modelspace().add_line(start, end - 0.1 * is_short * np.sign(end - start))
    assert len(read()) == gaps and "does not quite close" in caplog.text


def test_the_walls_of_a_narrow_channel_are_not(mask, read, caplog):
    for y in 0, 3:
        mask.modelspace().add_line((0, y), (900, y))
    assert len(read()) == 2 and not caplog.text


CORNERS = "10 180 20 50 10 200 20 50 10 200 20 150 10 180 20 150"


@pytest.mark.parametrize("version", ["AC1006", "AC1009", "AC1015"])
@pytest.mark.parametrize(
    "entity",
    [
        f"LWPOLYLINE 8 1/0 90 4 70 1 {CORNERS}",
        f"HATCH 8 1/0 70 1 91 1 92 3 72 0 73 1 93 4 {CORNERS}",
        f"SPLINE 8 1/0 70 9 71 1 40 0 40 0 40 1 40 2 40 3 40 4 40 4 {CORNERS} 10 180 20 50",
    ],
)
def test_entities_as_klayout_writes_them(tmp_path, entity, version):
    header = f"0 SECTION 2 HEADER 9 $ACADVER 1 {version} 0 ENDSEC"
    text = f"{header} 0 SECTION 2 ENTITIES 0 {entity} 0 LINE 8 2/0 10 0 20 0 11 5 21 5 0 ENDSEC 0 EOF"
    (tmp_path / "a.dxf").write_text("\n".join(text.split()))
    (shape,) = read_shapes(tmp_path / "a.dxf", um_per_unit=1, only="1/0")
    assert shape.equals(WALL)
