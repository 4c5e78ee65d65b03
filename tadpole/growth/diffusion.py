"""∂c/∂t = D ∇²c − k c + sources, on a grid whose edge nothing passes.

Diffusion takes seconds and growth takes hours, so each way of solving it must bear very long steps.
"""

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse
from scipy.sparse.linalg import splu
from scipy.special import exprel

from tadpole.growth.cue_levels import EAST, NORTH
from tadpole_base.values import Floats

_IMPLICIT = 1 - math.sqrt(0.5)  # the part of a step that each stage takes implicitly


class Diffusion(Protocol):
    def step(self, added: Floats) -> Floats:
        """The levels one step later, if sources have `added` so much to each in the course of it."""


class InTheOpen:
    """With no wall, each cosine across the grid fades by itself, and the step is exact.

    `along_x` and `along_y` are D × step / spacing², and `decay` is k × step.
    """

    def __init__(self, shape: tuple[int, int], along_x: float, along_y: float, decay: float) -> None:
        in_y, in_x = (2 - 2 * np.cos(np.pi * np.arange(size) / size) for size in shape)
        rates = along_y * in_y[:, None] + along_x * in_x + decay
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

    def __init__(self, openings: NDArray[np.uint8], along_x: float, along_y: float, decay: float) -> None:
        size, columns = openings.size, openings.shape[1]
        east = along_x * (openings.ravel()[:-1] & EAST > 0)
        north = along_y * (openings.ravel()[:-columns] & NORTH > 0)
        links = sparse.diags_array([east, east, north, north], offsets=[1, -1, columns, -columns])
        self._change = (links - sparse.diags_array(links.sum(axis=1) + decay)).tocsr()
        implicit = (sparse.eye_array(size) - _IMPLICIT * self._change).tocsc()
        symmetric = {
            "permc_spec": "MMD_AT_PLUS_A",
            "diag_pivot_thresh": 0,
            "options": {"SymmetricMode": True},
        }
        self._solve = splu(implicit, **symmetric).solve
        damping = 1 + _IMPLICIT * decay
        self._second_weight = exprel(-decay) * damping**2 - _IMPLICIT * damping
        self._levels = np.zeros(size)

    def step(self, added: Floats) -> Floats:
        first = self._solve(self._change @ self._levels + added.ravel())
        self._levels = self._levels + _IMPLICIT * first + self._second_weight * self._solve(first)
        return self._levels.reshape(added.shape)
