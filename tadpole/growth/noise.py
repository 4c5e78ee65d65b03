"""A counter-based generator: the number for a key and a count needs no state, so order cannot matter."""

import math

import numpy as np

from tadpole.seeds import stream
from tadpole_base.inlining import inlined
from tadpole_base.values import Ints

_GOLDEN, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_POSITIVE = 2**63 - 1
# Purposes. A branch takes a positive one, and the rules count down from theirs.
THRESHOLD, ANGLE, SIDE, RULES, ROLL = -1, -2, -3, -4, -(2**61)


def neurite_keys(seed: int, purpose: str, cell: Ints, lineage: Ints) -> Ints:
    """A key for each neurite, which does not depend on which other neurites there are."""
    keys = stream(seed, purpose).integers(2**63, size=(cell.max(initial=0) + 1, 2))
    salt = (lineage.astype(np.uint64) * _FIRST >> np.uint64(1)).astype(np.int64)
    return keys[cell, np.minimum(lineage, 1)] ^ (salt * (lineage > 1))


@inlined
def _bits(key: int, count: int) -> np.uint64:
    """Output number `count` of the SplitMix64 generator (Steele, Lea and Flood 2014)."""
    z = np.uint64(key) + np.uint64(count) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


@inlined
def uniform(key: int, count: int) -> float:
    """In [0, 1)."""
    return np.int64(_bits(key, count) >> np.uint64(11)) * 2.0**-53


@inlined
def normal(key: int, count: int) -> float:
    """Of mean 0 and SD 1. It takes the counts 2 × count and the next."""
    radius = math.sqrt(-2 * math.log1p(-uniform(key, 2 * count)))
    return radius * math.cos(math.tau * uniform(key, 2 * count + 1))


@inlined
def derived(key: int, purpose: int) -> int:
    """A new key, whose numbers have nothing to do with those of the old one."""
    return int(np.int64(_bits(~key & _POSITIVE, purpose & _POSITIVE) >> np.uint64(1)))


@inlined
def wobble(key: int, count: int, noise_rad: float) -> float:
    """The random part of a turn, uniform within ±`noise_rad`."""
    return noise_rad * (2 * uniform(key, count) - 1)


@inlined
def in_unit_disc(key: int, count: int) -> tuple[float, float]:
    """A uniform point. Each half of a draw gives one coordinate, and a point outside is drawn again."""
    bits = _bits(key, count)
    while True:
        u = np.int64(bits >> np.uint64(32)) * 2.0**-31 - 1
        v = np.int64(bits & np.uint64(2**32 - 1)) * 2.0**-31 - 1
        if u * u + v * v <= 1:
            return u, v
        bits = _bits(int(np.int64(bits >> np.uint64(1))), 1)
