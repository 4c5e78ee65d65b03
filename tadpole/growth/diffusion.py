"""∂c/∂t = D ∇²c − k c + sources, on a grid whose edge nothing passes.

Diffusion takes seconds and growth takes hours, so each way of solving it must bear very long steps.
"""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg, splu
from scipy.special import exprel

from tadpole_base.values import Bools, Floats

_IMPLICIT = 1 - math.sqrt(0.5)  # the part of a step that each stage takes implicitly


_TOLERANCE = 1e-5  # of a stage, as a share of what the sources add


class Diffusion(Protocol):
    def step(self, added: Floats) -> Floats:
        """The levels one step later, if sources have `added` so much to each in the course of it."""


class InTheOpen:
    """With no wall, each cosine across the grid fades by itself, and the step is exact.

    `along` has D × step / spacing² for x, y and any z, and `decay` is k × step.
    """

    def __init__(self, shape: tuple[int, ...], along: Sequence[float], decay: float) -> None:
        bends = np.ix_(*(2 - 2 * np.cos(np.pi * np.arange(size) / size) for size in shape))
        rates = sum(rate * bend for rate, bend in zip(along[::-1], bends, strict=True)) + decay
        self._left, self._left_of_added = np.exp(-rates), exprel(-rates)
        self._cosines, self._added, self._gain = np.zeros((3, *shape))

    def step(self, added: Floats) -> Floats:
        if not np.array_equal(added, self._added):
            self._added, self._gain = added, self._left_of_added * fft.dctn(added)
        self._cosines *= self._left
        self._cosines += self._gain
        return fft.idctn(self._cosines)


class AmongWalls:
    """Two implicit stages (Alexander 1977), over the links that walls leave open.

    The second stage's weight is fitted to the decay, so that the total amount is exact.
    """

    def __init__(self, openings: NDArray[np.uint8], along: Sequence[float], decay: float) -> None:
        self._change = _change_of(openings, along, decay)
        implicit = (sparse.eye_array(openings.size) - _IMPLICIT * self._change).tocsc()
        symmetric = {
            "permc_spec": "MMD_AT_PLUS_A",
            "diag_pivot_thresh": 0,
            "options": {"SymmetricMode": True},
        }
        self._solve = splu(implicit, **symmetric).solve
        self._second_weight = _second_weight(decay)
        self._levels = np.zeros(openings.size)

    def step(self, added: Floats) -> Floats:
        first = self._solve(self._change @ self._levels + added.ravel())
        self._levels = self._levels + _IMPLICIT * first + self._second_weight * self._solve(first)
        return self._levels.reshape(added.shape)


class AmongSolids:
    """The same stages in a volume, where factors would fill the memory. So conjugate gradients solve them.

    They work only on the spaces that a source has reached, and start from the answers of the step before.
    """

    def __init__(self, openings: NDArray[np.uint8], along: Sequence[float], decay: float) -> None:
        self._whole_change = _change_of(openings, along, decay)
        self._space = connected_components(self._whole_change, directed=False)[1]
        self._is_fed = np.zeros(openings.size, bool)
        self._first: Floats = np.empty(0)
        self._second: Floats = np.empty(0)
        self._second_weight = _second_weight(decay)
        self._levels = np.zeros(openings.size)

    def step(self, added: Floats) -> Floats:
        if added.ravel()[~self._is_fed].any():
            self._take_in(np.isin(self._space, self._space[added.ravel() > 0]))
        if self._is_fed.any():
            levels, gain = self._levels[self._is_fed], added.ravel()[self._is_fed]
            tolerance = _TOLERANCE * np.linalg.norm(gain)
            self._first = self._solve(self._change @ levels + gain, self._first, tolerance)
            self._second = self._solve(self._first, self._second, tolerance)
            self._levels[self._is_fed] = levels + _IMPLICIT * self._first + self._second_weight * self._second
        return self._levels.reshape(added.shape)

    def _take_in(self, points: Bools) -> None:
        self._is_fed |= points
        self._change = self._whole_change[self._is_fed][:, self._is_fed]
        self._implicit = (sparse.eye_array(self._change.shape[0]) - _IMPLICIT * self._change).tocsr()
        self._first = self._second = np.zeros(self._change.shape[0])

    def _solve(self, given: Floats, guess: Floats, tolerance: float) -> Floats:
        return cg(self._implicit, given, guess, rtol=_TOLERANCE, atol=tolerance)[0]


def _change_of(openings: NDArray[np.uint8], along: Sequence[float], decay: float) -> sparse.csr_array:
    """How fast each level changes with each other. Bit n of a point's openings is its link along axis n."""
    diagonals, offsets = [], []
    for axis, apart in enumerate(np.cumprod([1, *openings.shape[:0:-1]]).tolist()):
        diagonals += [along[axis] * (openings.ravel()[:-apart] & 1 << axis > 0)] * 2
        offsets += [apart, -apart]
    links = sparse.diags_array(diagonals, offsets=offsets)
    return (links - sparse.diags_array(links.sum(axis=1) + decay)).tocsr()


def _second_weight(decay: float) -> float:
    damping = 1 + _IMPLICIT * decay
    return exprel(-decay) * damping**2 - _IMPLICIT * damping
