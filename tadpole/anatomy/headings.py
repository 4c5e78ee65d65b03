"""The unit vectors along which the neurites of a volume set out."""

import math

import numpy as np

from tadpole.model.neurites import Aim
from tadpole_base.values import Floats

GOLDEN_ANGLE_RAD = math.pi * (3 - math.sqrt(5))


def level_headings(angle_rad: Floats) -> Floats:
    """At these angles from x toward y, with no slope in z."""
    return np.column_stack([np.cos(angle_rad), np.sin(angle_rad), np.zeros(len(angle_rad))])


def draw_headings(aim: Aim, count: int, rng: np.random.Generator, turn: int | None = None) -> Floats:
    """Several directions are taken in turn, or else all take the one whose `turn` it is."""
    if isinstance(aim, str):
        vectors = rng.normal(size=(count, 3))
    else:
        turns = np.arange(count) if turn is None else np.full(count, turn)
        vectors = np.atleast_2d(aim).take(turns, axis=0, mode="wrap")
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def even_headings(index: int, stems: Floats, rng: np.random.Generator) -> Floats:
    """Stem number `index` of each cell, on a spiral that spreads its stems evenly over a sphere.

    The generator turns each cell's spiral at random, and so must start alike for each of the stems.
    """
    frames, upper = np.linalg.qr(rng.normal(size=(len(stems), 3, 3)))
    frames *= np.sign(np.diagonal(upper, axis1=1, axis2=2))[:, None]  # or some turns would be likelier
    z = (1 - (2 * index + 1) / stems.clip(min=1)).clip(min=-1)
    radius, angle = np.sqrt(1 - z**2), index * GOLDEN_ANGLE_RAD
    on_spiral = np.column_stack([radius * math.cos(angle), radius * math.sin(angle), z])
    return np.einsum("cij,cj->ci", frames, on_spiral)
