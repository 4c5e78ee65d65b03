"""Membranes and receptors, with their equations. Outward current is positive."""

import math
from dataclasses import dataclass

import numpy as np

from spiking.expressions import LIMIT_MV as LIMIT_MV
from spiking.expressions import Expression
from tadpole_base.values import Floats, Value

FARADAY_C_PER_MOL = 96485.0
GAS_J_PER_MOL_K = 8.314


@dataclass(frozen=True, eq=False)
class Rate(Value):
    """(a + b V) / (c + exp((V + d) / e)) per ms, from `from_mv` up to the rate's next piece."""

    a: float
    b: float
    c: float
    d: float
    e: float
    from_mv: float = -math.inf

    @property
    def text(self) -> str:
        """The formula, as the text of an `Expression`."""
        a, b, c, d, e = map(float, (self.a, self.b, self.c, self.d, self.e))
        return f"({a} + {b} * V) / ({c} + exp((V + {d}) / {e}))"

    def per_ms(self, v_mv: Floats) -> Floats:
        """The formula at each voltage. Where it is 0/0, as in Hodgkin and Huxley's own rates, its limit."""
        return Expression(self.text)(v_mv)


@dataclass(frozen=True, eq=False)
class Gate(Value):
    """dx/dt = α (1 − x) − β x. Each rate is an expression, or pieces from the lowest voltage up."""

    name: str
    power: int
    alpha: Expression | tuple[Rate, ...]
    beta: Expression | tuple[Rate, ...]

    @property
    def rates(self) -> tuple[Expression, Expression]:
        """α and β, per ms."""
        return _as_expression(self.alpha), _as_expression(self.beta)

    def steady_state(self, v_mv: Floats) -> Floats:
        """Where the gate settles at each voltage."""
        alpha, beta = (rate(v_mv) for rate in self.rates)
        return alpha / (alpha + beta)

    def approach(self, v_mv: Floats, dt_ms: float) -> Floats:
        """The fraction of the way to its steady state that the gate goes in one step."""
        alpha, beta = (rate(v_mv) for rate in self.rates)
        return -np.expm1(-dt_ms * (alpha + beta))


@dataclass(frozen=True, eq=False)
class RelaxingGate(Value):
    """dx/dt = (steady − x) / tau. It may be any state that follows V, such as a current of adaptation."""

    name: str
    power: int
    steady: Expression
    tau_ms: Expression

    def steady_state(self, v_mv: Floats) -> Floats:
        """Where the gate settles at each voltage."""
        return self.steady(v_mv)

    def approach(self, v_mv: Floats, dt_ms: float) -> Floats:
        """The fraction of the way to its steady state that the gate goes in one step."""
        return -np.expm1(-dt_ms / self.tau_ms(v_mv))


AnyGate = Gate | RelaxingGate


@dataclass(frozen=True, eq=False)
class Channel(Value):
    """A current of conductance × gates × (V − reversal). A leak has no gates."""

    name: str
    conductance_ns: float
    reversal_mv: float
    gates: tuple[AnyGate, ...] = ()


@dataclass(frozen=True, eq=False)
class GhkChannel(Value):
    """A current of gates × P z F u (Cin − Cout e^−u) / (1 − e^−u), where u = z F V / (R T)."""

    name: str
    permeability_cm3_per_s: float
    valence: int
    temperature_k: float
    inside_mol_per_cm3: float
    outside_mol_per_cm3: float
    gates: tuple[AnyGate, ...] = ()

    @property
    def u_per_mv(self) -> float:
        """z F / (R T)."""
        return 1e-3 * self.valence * FARADAY_C_PER_MOL / (GAS_J_PER_MOL_K * self.temperature_k)

    @property
    def one_way_pa(self) -> tuple[float, float]:
        """P z F Cin and P z F Cout."""
        scale = 1e12 * self.permeability_cm3_per_s * self.valence * FARADAY_C_PER_MOL
        return scale * self.inside_mol_per_cm3, scale * self.outside_mol_per_cm3

    def open_current_pa(self, v_mv: Floats) -> Floats:
        """The current with every gate open."""
        u = self.u_per_mv * v_mv
        u = np.where(np.abs(u) < 1e-9, 1e-9, u)
        inside, outside = self.one_way_pa
        return u * (inside - outside * np.exp(-u)) / -np.expm1(-u)


@dataclass(frozen=True, eq=False)
class Current(Value):
    """A current of gates × any function of V."""

    name: str
    open_current_pa: Expression
    gates: tuple[AnyGate, ...] = ()


@dataclass(frozen=True, eq=False)
class Reset(Value):
    """A spike that no channel ends: V passes the threshold, and is set back and held there for a time.

    `increments` pairs the names of gates with what a spike adds to them.
    """

    threshold_mv: float
    reset_mv: float
    refractory_ms: float = 0.0
    increments: tuple[tuple[str, float], ...] = ()

    def increment(self, gate: AnyGate) -> float:
        """What a spike adds to this gate."""
        return dict(self.increments).get(gate.name, 0.0)


@dataclass(frozen=True, eq=False)
class Membrane(Value):
    """One compartment and its currents. With a `reset` it is an integrate-and-fire cell."""

    name: str
    capacitance_pf: float
    channels: tuple[Channel | GhkChannel | Current, ...]
    reset: Reset | None = None

    @property
    def gates(self) -> list[AnyGate]:
        """The gates of all its channels, in order."""
        return [gate for channel in self.channels for gate in channel.gates]

    @property
    def steepest_pf(self) -> float:
        """A step takes no `Current`'s slope to be below −this / dt, or it could come to divide by 0."""
        currents = sum(isinstance(channel, Current) for channel in self.channels)
        return self.capacitance_pf / 2 / max(currents, 1)


@dataclass(frozen=True, eq=False)
class Receptor(Value):
    """A conductance of close − open. Both decay exponentially, and a spike adds scale × weight to both."""

    name: str
    open_ms: float
    close_ms: float
    scale: float
    reversal_mv: float
    block: float = 0.0
    block_per_mv: float = 0.0

    def drive_mv(self, v_mv: Floats) -> Floats:
        """The current for each nS: V − reversal, times the part that magnesium leaves unblocked."""
        return (v_mv - self.reversal_mv) / (1 + self.block * np.exp(-self.block_per_mv * v_mv))


def _as_expression(rate: Expression | tuple[Rate, ...]) -> Expression:
    if isinstance(rate, Expression):
        return rate
    return Expression(rate[0].text, later=tuple((float(piece.from_mv), piece.text) for piece in rate[1:]))
