"""Outlines from a drawing's loose lines, since CAD programs often write one as many lines and arcs."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from tadpole.files.drawing import simple_parts


def joined(lines: list[shapely.LineString], join: float) -> list[shapely.LineString]:
    """Open lines chained end to end, where their ends are no further apart than `join`."""
    closed = [line for line in lines if line.is_closed]
    loose = [shapely.get_coordinates(line) for line in lines if not line.is_closed]
    if not loose:
        return closed
    ends = np.vstack([points[[0, -1]] for points in loose])
    spots = shapely.points(ends)
    end, neighbour = shapely.STRtree(spots).query(spots, predicate="dwithin", distance=join)
    first = np.arange(len(ends))
    np.minimum.at(first, end, neighbour)
    for points, snapped in zip(loose, ends[first].reshape(-1, 2, 2), strict=True):
        points[[0, -1]] = snapped
    distinct = {shapely.normalize(line).wkb: line for line in map(shapely.LineString, loose) if line.length}
    return [*closed, *simple_parts(shapely.line_merge(shapely.MultiLineString(list(distinct.values()))))]


def nearly_close(lines: list[shapely.LineString]) -> bool:
    """Whether some of these open lines would make an outline, but for gaps that are small beside it."""
    ends = np.vstack([shapely.get_coordinates(line)[[0, -1]] for line in lines])
    gap, nearest = (each[:, 1] for each in KDTree(ends).query(ends, k=2))
    end = np.arange(len(ends))
    bridged = (nearest[nearest] == end) & (end < nearest) & (gap > 0)
    bridges = shapely.linestrings(np.stack([ends[bridged], ends[nearest[bridged]]], axis=1))
    index = shapely.STRtree(bridges)
    for ring in simple_parts(shapely.line_merge(shapely.MultiLineString([*lines, *bridges]))):
        if ring.is_closed and len(ring.coords) > 3:
            gaps = shapely.length(bridges[index.query(ring, "covers")]).sum()
            # The two walls of a narrow channel are as far apart as the shape is wide.
            if gaps < min(ring.length / 100, shapely.Polygon(ring.coords).area / ring.length):
                return True
    return False
