"""The model's cues as the arrays that kernels read."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from tadpole.anatomy.barriers import barrier_shapes, pattern_of, straight_pieces
from tadpole.anatomy.cells import LEFT, RIGHT
from tadpole.growth.cue_levels import EXPONENTIAL, LINEAR, MAP, SECRETED, SHAPES, SOURCE, Cues, Pull
from tadpole.growth.neurites import spans
from tadpole.growth.square_grid import Grid, index_lines
from tadpole.limits import check_limit
from tadpole.model.cues import Cue, ExponentialCue, LinearCue, MapCue, SecretedCue, ShapesCue, SourceCue
from tadpole.model.model import Model
from tadpole_base.values import Floats, Ints, Records, joined_records

_USUAL_FIELD_POINTS = 250_000
_FINEST_USUAL_GRID_UM = 2.0
_MOST_BANDS = 256


@dataclass
class _Arrays:
    """What the cues have added so far."""

    levels: list[Floats] = field(default_factory=lambda: [np.empty(0)])
    list_sizes: list[Ints] = field(default_factory=lambda: [np.empty(0, int)])
    edges: list[Floats] = field(default_factory=lambda: [np.empty((0, 4))])

    def add_levels(self, pulls: Records, levels: Floats) -> None:
        pulls["first_level"] = sum(map(len, self.levels))
        pulls["rows"], pulls["columns"] = levels.shape
        self.levels.append(levels.ravel())

    def add_lists(self, pulls: Records, sizes: Ints, edges: Floats) -> None:
        pulls["first_list"] = sum(map(len, self.list_sizes))
        self.list_sizes.append(sizes)
        self.edges.append(edges)


def pack_cues(model: Model) -> Cues:
    """The fields of secreted cues start empty, and `secretion` fills them."""
    pulls, arrays = [Pull.empty()], _Arrays()
    for index, name in enumerate(sorted(model.cues)):
        pulls.append(_pulls(name, model.cues[name], model, arrays))
        pulls[-1]["cue"] = index
    levels = np.concatenate(arrays.levels)
    lists = np.append(0, np.cumsum(np.concatenate(arrays.list_sizes)))
    openings, edges = np.zeros(len(levels), np.uint8), np.vstack(arrays.edges)
    return Cues(joined_records(pulls), levels, openings, lists, edges, model.tissue.sides == 2)


def _pulls(name: str, cue: Cue, model: Model, arrays: _Arrays) -> Records:
    pulls = Pull.new(len(cue.points_um) if isinstance(cue, SourceCue) else 1)
    pulls["on_h"], pulls["off_h"] = cue.span_h
    if isinstance(cue, LinearCue | ExponentialCue):
        pulls["dx"], pulls["dy"], _ = cue.unit_vector
    match cue:
        case LinearCue():
            pulls["kind"] = LINEAR
        case ExponentialCue():
            pulls["kind"], pulls["decay"] = EXPONENTIAL, math.log(10) / cue.decade_um
            pulls["x"], pulls["y"] = cue.origin_um
        case SourceCue():
            pulls["kind"], pulls["decay"] = SOURCE, 1 / cue.reach_um
            pulls["x"], pulls["y"] = np.transpose(cue.points_um)
        case MapCue():
            cue.warn_if_stretched(name)
            pulls["kind"] = MAP
            pulls["x"], pulls["y"], pulls["dx"], pulls["dy"] = cue.grid_um
            arrays.add_levels(pulls, cue.levels())
        case ShapesCue():
            pulls["kind"] = SHAPES
            _add_shapes(pulls, pattern_of(name, cue, model), arrays)
        case SecretedCue():
            pulls["kind"] = SECRETED
            pulls["on_h"], pulls["off_h"] = 0, math.inf  # its sources are switched, and the chemical stays
            _add_field(pulls, name, cue, model, arrays)
    return pulls


def _add_shapes(pulls: Records, polygons: list[shapely.Geometry], arrays: _Arrays) -> None:
    """Each band of y lists the edges that a ray along x could pass in it."""
    edges = straight_pieces(polygons)
    check_limit("barrier_segments", len(edges), "The number of straight pieces around a cue's shapes")
    edges = edges[edges[:, 1] != edges[:, 3]]
    heights = np.sort(edges[:, 1::2], axis=1)
    bands = min(math.isqrt(len(edges)), _MOST_BANDS)
    bottom, band_um = heights.min(), np.ptp(heights) / bands
    pulls["y"], pulls["dy"], pulls["rows"] = bottom, band_um, bands
    low, high = np.minimum((heights - bottom) / band_um, bands - 1).astype(int).T
    band, edge = spans(low, high + 1), np.repeat(np.arange(len(edges)), high + 1 - low)
    arrays.add_lists(pulls, np.bincount(band, minlength=bands), edges[edge[np.argsort(band)]])


def _add_field(pulls: Records, name: str, cue: SecretedCue, model: Model, arrays: _Arrays) -> None:
    """One field covers both sides of the tissue. Each of its squares lists the walls that come near."""
    x0, y0, x1, y1 = model.tissue.extent_um
    usual_um = max(math.sqrt((x1 - x0) * (y1 - y0) / _USUAL_FIELD_POINTS), _FINEST_USUAL_GRID_UM)
    columns, rows = (max(round(size_um / (cue.grid_um or usual_um)), 2) for size_um in (x1 - x0, y1 - y0))
    check_limit("field_points", rows * columns, f"With cues.{name}.grid_um, the number of points in its grid")
    dx, dy = (x1 - x0) / columns, (y1 - y0) / rows
    pulls["x"], pulls["y"], pulls["dx"], pulls["dy"] = x0, y0, dx, dy
    arrays.add_levels(pulls, np.zeros((rows, columns)))

    walls = (_solid_walls(model) - [x0, y0, x0, y0]) / [dx, dy, dx, dy]
    first, near = index_lines(Grid(0.0, 0.0, 1.0, columns, rows), walls, 1.5)
    arrays.add_lists(pulls, np.diff(first), walls[near])


def _solid_walls(model: Model) -> Floats:
    """On both sides. A barrier that stops only some types is a signal, and holds no chemical back."""
    shapes = barrier_shapes(model)
    solid = [shape for name, each in model.barriers.items() if each.types is None for shape in shapes[name]]
    pieces = straight_pieces(solid)
    return np.vstack([pieces * [1, side, 1, side] for side in (LEFT, RIGHT)[: model.tissue.sides]])
