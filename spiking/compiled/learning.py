"""Synapses that learn, by the rule of `spiking.Plasticity`. Times are counted in steps.

A synapse learns only when a spike arrives, from the arrival before and its target's spikes since. By then
every spike that came near that arrival is known, so the order of a pair is right even within one step.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spiking.compiled.layout import NONE, Outputs
from spiking.network import Network
from spiking.scheme import SAME_MOMENT, Scheme
from tadpole_base.inlining import inlined
from tadpole_base.jit import kernel
from tadpole_base.records import Float32, Int32, KernelRecord
from tadpole_base.values import Floats, Ints, Records, enlarged


class Learner(KernelRecord):
    """It fills one line of the processor's cache."""

    weight: float
    arrived: float  # the last arrival, which has yet to count; negative before the first
    step: float  # at which the traces hold
    # A trace is the sum of exp(−age / tau) over the spikes so far.
    arrivals: Float32
    answers: Float32  # the target's spikes
    gain: Float32  # for a pair with no time between its spikes
    loss: Float32
    max: Float32
    decay: Float32  # of both traces, in a step
    lag: Float32  # from when the simulator delivers a spike to when it truly arrives
    target: Int32
    seen: Int32  # the last of the target's spikes that has counted


class Learning(NamedTuple):
    """The synapses that learn, and each cell's spikes as a list in which one names the next."""

    learner: NDArray[np.int32]  # of each synapse, or NONE
    learners: Records
    entry: Ints  # of each learner, in the network's `plasticity`
    first_spike: Ints  # of each cell
    last_spike: Ints


def naive(network: Network, scheme: Scheme, outputs: Outputs, connection: Ints) -> Learning | None:
    """The learners before any spike. A connection has one for each of its receptors, which learn alike."""
    if (rule := network.plasticity) is None:
        return None
    links = network.connections
    entry_of = np.full(len(links.pre), NONE)
    entry_of[rule.connection] = np.arange(len(rule.connection))
    (synapse,) = np.nonzero(entry_of[connection] != NONE)
    link = connection[synapse]
    entry = entry_of[link]

    learners = enlarged(Learner.new(len(synapse)), len(synapse))  # aligned
    learners["weight"] = rule.weight[entry]
    learners["gain"] = (rule.max * rule.a_plus)[entry]
    learners["loss"] = (rule.max * rule.a_minus)[entry]
    learners["max"] = rule.max[entry]
    learners["decay"] = scheme.dt_ms / rule.tau_ms[entry]
    learners["lag"] = links.delay_ms[link] / scheme.dt_ms - outputs.synapses["delay"][synapse]
    learners["target"] = links.post[link]
    learners["arrived"] = learners["seen"] = NONE

    learner = np.full(len(outputs.synapses), NONE, np.int32)
    learner[synapse] = np.arange(len(synapse))
    return Learning(learner, learners, entry, np.full(len(network), NONE), np.full(len(network), NONE))


def final_weights(network: Network, scheme: Scheme, learning: Learning | None, spikes: Records) -> Floats:
    """The weight of each entry of the network's `plasticity`, once every spike of the run has counted."""
    if learning is None or network.plasticity is None:
        return np.empty(0)
    _finish(learning, spikes, min(scheme.steps, network.duration_ms / scheme.dt_ms))
    weight = network.plasticity.weight.astype(float)
    weight[learning.entry] = learning.learners["weight"]
    return np.minimum(weight, network.plasticity.max)  # single precision may have rounded that up


@kernel(bare=True, _nrt=False)
def _finish(learning: Learning, spikes: Records, end: float) -> None:
    for learner in learning.learners:
        _catch_up(learning, learner, spikes, float(end))


@inlined
def remember(learning: Learning, spikes: Records, spike: int) -> None:
    """Put a new spike at the end of its cell's list."""
    cell = spikes[spike].cell
    spikes[spike].next = NONE
    if learning.last_spike[cell] == NONE:
        learning.first_spike[cell] = spike
    else:
        spikes[learning.last_spike[cell]].next = spike
    learning.last_spike[cell] = spike


@inlined
def weight_on_arrival(learning: Learning, index: int, step: float, spikes: Records) -> float:
    """The weight with which a spike acts that is delivered now."""
    learner: Any = learning.learners[index]
    _catch_up(learning, learner, spikes, step + learner.lag)
    learner.arrived = step + learner.lag
    return float(learner.weight)


@inlined
def _catch_up(learning: Learning, learner: Learner, spikes: Records, until: float) -> None:
    """Count the last arrival and the target's spikes, in their order, up to but not at this step."""
    if 0 <= learner.arrived < until:
        _count_answers(learning, learner, spikes, learner.arrived)
        _fade(learner, learner.arrived)
        learner.weight = max(learner.weight - learner.loss * learner.answers, 0.0)
        learner.arrivals += 1
    _count_answers(learning, learner, spikes, until)


@inlined
def _count_answers(learning: Learning, learner: Learner, spikes: Records, until: float) -> None:
    if learner.seen == learning.last_spike[learner.target]:
        return
    spike = learning.first_spike[learner.target] if learner.seen == NONE else spikes[learner.seen].next
    while spike != NONE and spikes[spike].step < until - SAME_MOMENT:
        step = spikes[spike].step
        _fade(learner, step)
        earlier = learner.arrivals - (abs(step - learner.arrived) <= SAME_MOMENT)
        learner.weight = min(learner.weight + learner.gain * earlier, learner.max)
        learner.answers += 1
        learner.seen = spike
        spike = spikes[spike].next


@inlined
def _fade(learner: Learner, step: float) -> None:
    left = np.exp(np.float32(learner.step - step) * learner.decay)
    learner.arrivals *= left
    learner.answers *= left
    learner.step = step
