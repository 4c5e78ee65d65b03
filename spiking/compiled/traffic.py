"""Spikes on their way: from a cell that fires to what its synapses add to the state of their targets.

Times are counted in steps. What is due between two steps is shared between them, and the nearer gets more,
which keeps both its total and its mean time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spiking.compiled.layout import NONE, Outputs
from tadpole_base.inlining import inlined
from tadpole_base.records import Float32, KernelRecord
from tadpole_base.values import Ints


class _Spike(KernelRecord):
    cell: int
    step: float
    strength: Float32


class _Event(KernelRecord):
    target: int
    next: int
    now: Float32
    later: Float32


class _Tally(KernelRecord):
    spikes: int
    arrived: int
    events: int


class Traffic(NamedTuple):
    """The spikes so far, and the events of a *window*: steps so few that no spike fires and arrives."""

    spikes: NDArray[Any]  # the stimulator's, then the others by window
    events: NDArray[Any]  # each names the next of its list
    heads: Ints  # groups × steps of the window: the first event of each list
    tally: NDArray[Any]  # one record: the spikes, the first so many that have arrived, and the events
    most_spikes: int  # in a window


def no_traffic(cells: int, groups: int, window: int) -> Traffic:
    """Only the stimulator has fired."""
    spikes, tally = np.array([(cells, 0, 1)], dtype=_Spike.dtype), np.array([(1, 1, 0)], dtype=_Tally.dtype)
    heads = np.empty((groups, window), dtype=np.int64)
    return Traffic(spikes, np.empty(0, dtype=_Event.dtype), heads, tally, cells * ((window + 1) // 2))


def with_room(traffic: Traffic) -> Traffic:
    """The same, with longer arrays if `schedule` found them too short."""
    spikes, events, (count, _, needed) = traffic.spikes, traffic.events, traffic.tally[0].item()
    if count + traffic.most_spikes > len(spikes):
        spikes = np.empty(2 * count + traffic.most_spikes, dtype=_Spike.dtype)
        spikes[:count] = traffic.spikes[:count]
    if needed > len(events):
        events = np.empty(2 * needed, dtype=_Event.dtype)
    return traffic._replace(spikes=spikes, events=events)


@inlined
def release(spike: Any, resource: Any, cell: int, step: float) -> None:
    """Fill in a spike. Its strength is the resource that it finds, and it then uses some up."""
    available = 1.0
    if resource.use:
        available -= resource.spent * np.exp((resource.step - step) / resource.recovery_steps)
        resource.spent, resource.step = 1 - available * (1 - resource.use), step
    spike.cell, spike.step, spike.strength = cell, step, available


@inlined
def schedule(traffic: Traffic, outputs: Outputs, start: int, stop: int) -> bool:
    """List the events from `start` up to `stop`. Returns whether there is room to run that window."""
    spikes, events, heads, tally = traffic.spikes, traffic.events, traffic.heads, traffic.tally[0]
    while tally.arrived < tally.spikes and spikes[tally.arrived].step + outputs.longest_delay < start:
        tally.arrived += 1
    for index in range(heads.size):
        heads.flat[index] = NONE
    count = 0
    for index in range(tally.arrived - 1, tally.spikes):
        spike = spikes[0 if index < tally.arrived else index]  # the stimulator's travels to the end
        first, end = outputs.first_synapse[spike.cell], outputs.first_synapse[spike.cell + 1]
        low = first
        while low < end:  # by bisection, as the stimulator may have millions of synapses
            middle = (low + end) >> 1
            if spike.step + outputs.synapses[middle].delay < stop:
                low = middle + 1
            else:
                end = middle
        while end > first:
            end -= 1
            synapse = outputs.synapses[end]
            due = spike.step + synapse.delay - start
            if due < 0:
                break
            if count < len(events):
                event, step, amount = events[count], int(due), synapse.amount * spike.strength
                event.target, event.now, event.later = (
                    synapse.target,
                    amount * (1 + step - due),
                    amount * (due - step),
                )
                event.next, heads[synapse.group, step] = heads[synapse.group, step], count
            count += 1
    tally.events = count
    return bool(count <= len(events) and tally.spikes + traffic.most_spikes <= len(spikes))


@inlined
def deliver(events: NDArray[Any], event: int, state: NDArray[np.float32], later: bool) -> None:
    """Add a list of events to the state: their shares of this step, or of the next."""
    while event != NONE:
        state.flat[events[event].target] += events[event].later if later else events[event].now
        event = events[event].next
