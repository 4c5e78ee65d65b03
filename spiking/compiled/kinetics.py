"""Membranes and receptors as the tables that the kernels read.

A cell's state is a column of numbers: the rows named below, two for each receptor, one for each gate, one
for a refractory time, and then its *lines*. Every curve of voltage (a gate's step, a current that is not
ohmic) is tabulated as one straight line for each interval of voltage. A cell keeps a copy of the lines of the
interval that it is in, so it goes back to the table only in the few steps in which it leaves that interval.
"""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spiking.membranes import LIMIT_MV, Channel, Current, Membrane
from spiking.network import Network
from tadpole_base.records import Float32, Index, KernelRecord
from tadpole_base.values import Floats

INTERVALS_MV = (1.0, 1 / 4, 1 / 16)  # the widest is taken in which no gate's steady state bends by more than
BEND = 5e-4
BEND_PER_MS = 0.2  # and no current by more than this part of itself for each ms of the step, which errs too
SLOW_MV_PER_MS = 0.1  # a current that moves V more slowly counts as this large
LARGEST = 1e30  # of a curve, as single precision must hold it

CENTRE = 0  # of the interval that the cell is in, mV
INJECTED = 1  # pA
GAP_NS = 2  # the sum of the cell's gap conductances
GAP_PA = 3  # the sum of each one times the partner's voltage
RECEPTORS = 4  # for each: close − open, then open, both in nS
OHMIC = 0  # in place of the row of a current's line: its drive is V − reversal


class _Membrane(KernelRecord):
    c_over_dt: Float32
    first_channel: Index
    end_channel: Index
    first_line: Index
    rows: Index
    threshold_mv: Float32
    resets: bool
    reset_mv: Float32
    hold_steps: Float32  # its refractory time
    hold_row: Index  # the steps of that which are left


class _Drive(KernelRecord):
    reversal_mv: Float32
    line: Index
    least_slope_ns: Float32  # 0 if there is no bound


class _Channel(_Drive):
    conductance_ns: Float32
    first_gate: Index
    end_gate: Index


class _Gate(KernelRecord):
    row: Index
    line: Index
    power: Index
    increment: Float32


class _Receptor(_Drive):
    close_loss: Float32
    open_loss: Float32


class Kinetics(NamedTuple):
    """Records of the types above, and the curves. A current is a conductance times a *drive*."""

    membranes: NDArray[Any]
    channels: NDArray[Any]
    gates: NDArray[Any]
    receptors: NDArray[Any]
    lines: NDArray[np.float32]  # membranes × intervals × (value at the centre, slope) of each curve
    interval_mv: float


def open_row(receptor: Any) -> Any:
    """The row to which a spike adds. Since it adds to close too, close − open stays as it is."""
    return RECEPTORS + 2 * receptor + 1


@np.errstate(all="ignore")  # a curve may be undefined at a voltage that no cell reaches
def tabulate(network: Network, dt_ms: float) -> tuple[Kinetics, Floats]:
    """The tables, and for each membrane the state in which a cell starts."""
    interval_mv = _widest_interval_mv(network.membranes, dt_ms)
    centres_mv = np.arange(-LIMIT_MV, LIMIT_MV, interval_mv) + interval_mv / 2
    v_mv = _gauss_points(centres_mv, interval_mv)
    start_interval = int((network.start_mv + LIMIT_MV) / interval_mv)
    first_gate = RECEPTORS + 2 * len(network.receptors)
    first_line = first_gate + max(len(each.gates) + bool(each.reset) for each in network.membranes)

    shared = _Lines(first_line, v_mv)
    receptors = []
    for each in network.receptors:
        line = shared.add(each.drive_mv(v_mv)) if each.block else OHMIC
        losses = -np.expm1(-dt_ms / np.array([each.close_ms, each.open_ms]))
        receptors.append((each.reversal_mv, line, 0, *losses))

    membranes, tables, starts = [], [], []
    channels: list[tuple[float, int, float, float, int, int]] = []
    gates: list[tuple[int, int, int, float]] = []
    for membrane in network.membranes:
        lines, start, first_channel = copy.deepcopy(shared), np.zeros(first_line), len(channels)
        row = first_gate
        for channel in membrane.channels:
            own_gates = len(gates), len(gates) + len(channel.gates)
            if isinstance(channel, Channel):
                channels.append((channel.reversal_mv, OHMIC, 0, channel.conductance_ns, *own_gates))
            else:
                least_slope_ns = -membrane.steepest_pf / dt_ms if isinstance(channel, Current) else 0
                channels.append((0, lines.add(channel.open_current_pa(v_mv)), least_slope_ns, 1, *own_gates))
            for gate in channel.gates:
                loss = gate.approach(v_mv, dt_ms)  # an exact step is x += gain − loss × x
                line = lines.add(loss * gate.steady_state(v_mv), loss)
                gates.append((row, line, gate.power, membrane.reset.increment(gate) if membrane.reset else 0))
                start[row] = gate.steady_state(np.array(network.start_mv))
                row += 1
        start[CENTRE] = centres_mv[start_interval]
        tables.append(lines.table)
        starts.append(np.r_[start, lines.table[start_interval]])
        spike = network.threshold_mv, False, 0.0, 0
        if reset := membrane.reset:
            spike = reset.threshold_mv, True, reset.reset_mv, int(reset.refractory_ms / dt_ms + 0.5)
        c_over_dt = membrane.capacitance_pf / dt_ms
        membranes.append((c_over_dt, first_channel, len(channels), first_line, len(starts[-1]), *spike, row))

    kinetics = Kinetics(
        np.array(membranes, dtype=_Membrane.dtype),
        np.array(channels, dtype=_Channel.dtype),
        np.array(gates, dtype=_Gate.dtype),
        np.array(receptors, dtype=_Receptor.dtype),
        _stack(tables).astype(np.float32),
        interval_mv,
    )
    return kinetics, _stack(starts)


class _Lines:
    """A growing table: for each interval, the value at the centre and the slope of each curve."""

    def __init__(self, first_row: int, v_mv: Floats) -> None:
        self._first_row, self._apart_mv = first_row, v_mv[1] - v_mv[0]
        self.table = np.empty((len(self._apart_mv), 0))

    def add(self, *curves: Floats) -> int:
        """Add curves, given at two points in each interval. Returns their first row in a cell's state."""
        row = self._first_row + self.table.shape[1]
        for low, high in np.clip(curves, -LARGEST, LARGEST):
            self.table = np.column_stack([self.table, (low + high) / 2, (high - low) / self._apart_mv])
        return row


def _widest_interval_mv(membranes: tuple[Membrane, ...], dt_ms: float) -> float:
    for interval_mv in INTERVALS_MV:
        centres_mv = np.arange(-100, 60, interval_mv) + interval_mv / 2  # where cells spend their time
        samples_mv = _gauss_points(centres_mv, interval_mv)
        if all(_is_straight(membrane, centres_mv, samples_mv, dt_ms) for membrane in membranes):
            break
    return interval_mv


def _is_straight(membrane: Membrane, centres_mv: Floats, samples_mv: Floats, dt_ms: float) -> bool:
    def bend(curve: Callable[[Floats], Floats]) -> Floats:
        return np.abs(curve(samples_mv).mean(axis=0) - curve(centres_mv))

    def is_close(current: Current) -> bool:
        size_pa = np.abs(current.open_current_pa(centres_mv)) + membrane.capacitance_pf * SLOW_MV_PER_MS
        return bool(np.all(bend(current.open_current_pa) <= BEND_PER_MS * dt_ms * size_pa))

    currents = (channel for channel in membrane.channels if isinstance(channel, Current))
    return all(np.all(bend(gate.steady_state) <= BEND) for gate in membrane.gates) and all(
        map(is_close, currents)
    )


def _gauss_points(centres_mv: Floats, interval_mv: float) -> Floats:
    """The line through a curve at these two points errs as much above it as below."""
    return centres_mv + np.array([[-1], [1]]) * interval_mv / 12**0.5


def _stack(arrays: list[Floats]) -> Floats:
    """Stack arrays whose last axes differ in length."""
    stacked = np.zeros((len(arrays), *arrays[0].shape[:-1], max(array.shape[-1] for array in arrays)))
    for layer, array in zip(stacked, arrays, strict=True):
        layer[..., : array.shape[-1]] = array
    return stacked
