"""Small volumes for tests."""

import numpy as np

import tadpole

SIDE = 200
MIDDLE = [100, 100, 100]


def box(low, high):
    return {"kind": "box", **{f"{axis}_um": [low, high] for axis in "xyz"}}


def sphere(centre_um, radius_um):
    return {"kind": "sphere", "centre_um": list(centre_um), "radius_um": radius_um}


def tube(from_um, to_um, radius_um):
    return {"kind": "tube", "from_um": list(from_um), "to_um": list(to_um), "radius_um": radius_um}


def plane(point_um, normal):
    return {"kind": "plane", "point_um": list(point_um), "normal": list(normal)}


def at(*places_um):
    rows = [dict(zip(("x_um", "y_um", "z_um"), map(float, each), strict=True)) for each in places_um]
    return {"kind": "table", "somata": rows}


def volume(changes=None, side_um=SIDE):
    """Twenty cells of the type a near the middle of a cube, whose axons all start at once."""
    middle = [side_um / 2] * 3
    base = {
        "tissue": {f"{axis}_um": [0, side_um] for axis in "xyz"},
        "schedule.pioneers": 10**6,
        "types.a.placement": {"kind": "region", "count": 20, "shape": sphere(middle, 20)},
        "types.a.primary": {"length_um": 60, "direction": "random", "persistence_um": 100},
    }
    return tadpole.load_model(tadpole.load_model("blank", base), changes)


def steps_of(neurites):
    """The row of each step's start, and its two ends."""
    rows = np.delete(np.arange(len(neurites.points_um)), neurites.first[1:] - 1)
    return rows, neurites.points_um[rows], neurites.points_um[rows + 1]


def tips_of(neurites):
    return neurites.points_um[neurites.first[1:] - 1]
