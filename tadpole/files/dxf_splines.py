"""DXF's splines as points, by SciPy. ezdxf's own paths are exact only for clamped cubics with no weights."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from ezdxf.entities.boundary_paths import EdgePath, LineEdge, SplineEdge
from ezdxf.math import fit_points_to_cad_cv, open_uniform_knot_vector
from scipy.interpolate import BSpline, make_interp_spline

from tadpole_base.values import Floats

_MOST_HALVINGS = 12  # of a knot span
_FRAME = 16  # the flag of a polyline's vertex that only steers its curve


def spline_points(spline: Any, stray: float) -> Floats:
    """x and y along a SPLINE, near enough that no chord is further than `stray` from it."""
    tangents = [spline.dxf.get("start_tangent"), spline.dxf.get("end_tangent")]
    curve = _curve(spline, spline.dxf.degree, spline.knots, tangents, spline.closed)
    return _flattened(curve, stray)


def straighten_edges(hatch: Any, stray: float) -> None:
    """Put straight edges in place of the splines that bound a hatch."""
    for boundary in hatch.paths:
        if isinstance(boundary, EdgePath):
            boundary.edges = [piece for edge in boundary.edges for piece in _pieces(edge, stray)]


def drop_control_frame(polyline: Any) -> None:
    """A polyline that was fitted with a spline holds both the curve and the frame that steers it."""
    if on_curve := [vertex for vertex in polyline.vertices if not vertex.dxf.flags & _FRAME]:
        polyline.vertices[:] = on_curve
    elif polyline.vertices:
        raise ValueError("the polyline has a frame and no curve")


def _pieces(edge: Any, stray: float) -> list[Any]:
    if not isinstance(edge, SplineEdge):
        return [edge]
    tangents = [edge.start_tangent, edge.end_tangent]
    points = _flattened(_curve(edge, edge.degree, edge.knot_values, tangents, bool(edge.periodic)), stray)
    pieces = [LineEdge() for _ in points[1:]]
    for piece, start, end in zip(pieces, points, points[1:], strict=False):
        piece.start, piece.end = tuple(start), tuple(end)
    return list(pieces)


def _curve(spline: Any, degree: int, knots: Any, tangents: list[Any], closed: bool) -> BSpline:
    """The spline in homogeneous coordinates: x and y times the weight, and the weight."""
    if not len(spline.control_points):
        return _through(spline.fit_points, tangents, closed)
    controls = _homogeneous(spline.control_points, spline.weights)
    if closed and not len(knots):
        controls = np.vstack([controls, controls[:degree]])
        knots = range(len(controls) + degree + 1)
    return BSpline(list(knots) or open_uniform_knot_vector(len(controls), degree + 1), controls, degree)


def _through(fit_points: Any, tangents: list[Any], closed: bool) -> BSpline:
    """The cubic that CAD programs lay through points, with knots as far apart as the points are."""
    if not closed:
        cubic = fit_points_to_cad_cv(fit_points, tangents if all(tangents) else None)
        return BSpline(cubic.knots(), _homogeneous(cubic.control_points), cubic.degree)
    points = _homogeneous(fit_points)
    if (points[0] != points[-1]).any():
        points = np.vstack([points, points[0]])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    return make_interp_spline(along, points, k=3, bc_type="periodic")


def _homogeneous(points: Any, weights: Any = ()) -> Floats:
    weighted = np.array([(point[0], point[1], 1.0) for point in points])
    return weighted * np.array(weights)[:, None] if len(weights) else weighted


def _flattened(curve: BSpline, stray: float) -> Floats:
    """Halve each span of the curve's domain until its chord will do."""

    def place(at: Floats) -> Floats:
        weighted = curve(at)
        return weighted[..., :2] / weighted[..., 2:]

    at = np.unique(curve.t[curve.k : len(curve.t) - curve.k])
    for _ in range(_MOST_HALVINGS):
        if not (strays := _distance_from_chords(place, at) > stray).any():
            break
        at = np.union1d(at, (at[:-1] + at[1:])[strays] / 2)
    return place(at)


def _distance_from_chords(place: Callable[[Floats], Floats], at: Floats) -> Floats:
    spans = place(np.linspace(at[:-1], at[1:], 9, axis=1))
    chords = shapely.linestrings(spans[:, [0, -1]])
    return shapely.distance(shapely.points(spans), chords[:, None]).max(axis=1)
