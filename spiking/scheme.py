"""The two schemes that the kernels run, and where each puts a moment of time among its steps.

NEURON's takes the currents at the end of a step (backward Euler), and rounds every time to a step. The fast
one takes them at the middle (Crank–Nicolson, with the gates half a step ahead, as in Hines 1984), and keeps
times between steps. Its error falls with the square of the step, so its steps can be far longer.
"""

import math
from typing import NamedTuple

import numpy as np

from spiking.errors import SpikingError
from spiking.network import Network
from tadpole_base.values import Floats

STRIDE = 8  # the fast step, in units of the network's dt_ms
LONGEST_MS = 0.1  # a longer step misses the rise of a spike
SAME_MOMENT = 1e-4  # of a step; two times this close differ only by rounding


class Scheme(NamedTuple):
    """How a run is stepped."""

    second_order: bool
    dt_ms: float
    steps: int

    def in_steps(self, time_ms: Floats) -> Floats:
        """When a current changes, or else just after the run. NEURON rounds, at a tie to the later step."""
        steps = time_ms / self.dt_ms
        return np.minimum(steps if self.second_order else np.floor(steps + 0.5 + 1e-8), self.steps + 1)

    def delay_in_steps(self, delay_ms: Floats, shortest: int = 0) -> Floats:
        """When a receptor opens. The fast scheme's conductances are those of half a step later."""
        steps = self.in_steps(delay_ms)
        return np.maximum(steps - 0.5, shortest) if self.second_order else steps


def neurons_scheme(network: Network) -> Scheme:
    """First order, at the network's own step."""
    return Scheme(False, float(network.dt_ms), network.steps)


def fast_scheme(network: Network) -> Scheme:
    """Second order, at STRIDE times the network's step, or as near to that as the network allows."""
    gaps = network.gap_junctions
    gap_ns = np.bincount(np.r_[gaps.first, gaps.second], np.tile(gaps.conductance_ns, 2), len(network))
    capacitance_pf = np.array([each.capacitance_pf for each in network.membranes])[network.membrane]
    coupling_per_ms = float((gap_ns / capacitance_pf).max(initial=0))
    # A gap partner's voltage is extrapolated, which is unstable in steps longer than 1 / coupling.
    stable_ms = 0.5 / coupling_per_ms if coupling_per_ms else math.inf
    # A spike cannot act until a step and a half later.
    in_time_ms = float(network.connections.delay_ms.min(initial=math.inf)) / 1.5
    # A reset falls on a step, so its error is of the first order in either scheme.
    stride = 1 if any(each.reset for each in network.membranes) else STRIDE
    dt_ms = max(float(network.dt_ms), min(stride * network.dt_ms, LONGEST_MS, stable_ms, in_time_ms))
    if dt_ms > stable_ms:
        raise SpikingError(
            f"A cell has {gap_ns[np.argmax(gap_ns / capacitance_pf)]:g} nS of gap junctions, too much for "
            f"the fast simulator at this step. Take another simulator, or a dt_ms below {stable_ms:.2g}."
        )
    return Scheme(True, dt_ms, math.ceil(network.duration_ms / dt_ms - 1e-9))
