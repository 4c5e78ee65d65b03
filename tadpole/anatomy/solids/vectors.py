"""Vectors in space, as tuples, which kernels keep in registers."""

import math
from typing import Annotated

from tadpole_base.inlining import inlined
from tadpole_base.values import Floats

Vector = tuple[float, float, float]
Triple = Annotated[Floats, (float, 3)]  # a field of a record
ZERO = (0.0, 0.0, 0.0)


@inlined
def vector(triple: Floats) -> Vector:
    return triple[0], triple[1], triple[2]


@inlined
def row_of(points: Floats, row: int) -> Vector:
    return points[row, 0], points[row, 1], points[row, 2]


@inlined
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def moved(a: Vector, along: Vector, by: float) -> Vector:
    """a + by × along."""
    return a[0] + by * along[0], a[1] + by * along[1], a[2] + by * along[2]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@inlined
def unit(a: Vector) -> Vector:
    return scaled(a, 1 / norm(a))


@inlined
def across(a: Vector, axis: Vector) -> Vector:
    """The part of a vector at right angles to a unit axis."""
    return moved(a, axis, -dot(a, axis))


@inlined
def axes_across(axis: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors at right angles to a unit axis and to each other (Duff et al. 2017)."""
    x, y, z = axis
    sign = math.copysign(1.0, z)
    a = -1 / (sign + z)
    b = x * y * a
    return (1 + sign * x * x * a, sign * b, -sign * x), (b, sign + y * y * a, -y)


@inlined
def around(axis: Vector, roll_rad: float) -> Vector:
    """The unit vector at right angles to an axis, at this angle round it."""
    one, other = axes_across(axis)
    return moved(scaled(one, math.cos(roll_rad)), other, math.sin(roll_rad))
