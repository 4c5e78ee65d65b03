"""From a membrane in a model file to the one that the simulators take."""

from spiking.membranes import AnyGate, Channel, Current, Gate, GhkChannel, Membrane, Rate, RelaxingGate, Reset
from tadpole.model import membranes as sections


def membrane_of(name: str, section: sections.Membrane) -> Membrane:
    def gates(powers: dict[str, int]) -> tuple[AnyGate, ...]:
        return tuple(_gate(section, gate, power) for gate, power in sorted(powers.items()))

    # Sorted, so that the order of a model file's tables cannot change the order of a sum.
    channels: list[Channel | GhkChannel | Current] = []
    for label, ohmic in sorted(section.channels.items()):
        channels.append(Channel(label, ohmic.conductance_ns, ohmic.reversal_mv, gates(ohmic.gates)))
    for label, ghk in sorted(section.ghk_channels.items()):
        channels.append(GhkChannel(label, **ghk.model_dump(exclude={"gates"}), gates=gates(ghk.gates)))
    for label, current in sorted(section.currents.items()):
        channels.append(Current(label, section.expression(current.current_pa), gates(current.gates)))
    return Membrane(name, section.capacitance_pf, tuple(channels), _reset(section.spike))


def _gate(section: sections.Membrane, name: str, power: int) -> AnyGate:
    def pieces(rate: str) -> tuple[Rate, ...]:
        return tuple(Rate(r.A, r.B, r.C, r.D, r.E, r.span_mv[0]) for r in section.rows(name, rate))

    if (gate := section.gates.get(name)) is None:
        return Gate(name, power, pieces("alpha"), pieces("beta"))
    if gate.steady is None:
        return Gate(name, power, section.expression(gate.alpha), section.expression(gate.beta))
    return RelaxingGate(name, power, section.expression(gate.steady), section.expression(gate.tau_ms))


def _reset(spike: sections.Spike | None) -> Reset | None:
    if spike is None:
        return None
    return Reset(
        spike.threshold_mv, spike.reset_mv, spike.refractory_ms, tuple(sorted(spike.increments.items()))
    )
