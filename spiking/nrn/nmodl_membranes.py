"""A membrane as a density mechanism, and the point process that resets an integrate-and-fire cell."""

from spiking.membranes import LIMIT_MV, AnyGate, Channel, Gate, GhkChannel, Membrane
from spiking.nrn import nmodl_text as nmodl
from spiking.nrn.builder import AREA_UM2
from spiking.nrn.nmodl_text import PREFIX, TABLE_RANGE, block, number, words

_HOLDING_NS = 1e15  # so large that no current moves V

RESET = nmodl.file(
    "Sets v when an event arrives. A density mechanism cannot.",
    block("NEURON", ["THREADSAFE", f"POINT_PROCESS {PREFIX}_reset", "RANGE reset_mv"]),
    block("PARAMETER", ["reset_mv = 0 (mV)"]),
    block("ASSIGNED", ["v (mV)"]),
    block("BREAKPOINT", [": it has no current"]),
    block("NET_RECEIVE(weight)", ["v = reset_mv"]),
)


def membrane_mechanism(membrane: Membrane, name: str) -> str:
    gates, reset = membrane.gates, membrane.reset
    each = range(len(gates))
    parameters, currents, curves = _channels(membrane)
    stepping = [f"{word}{i}" for i in each for word in ("steady", "approach")]
    tabled = stepping + [f"{word}{k}" for k in curves for word in ("drive", "slope")]
    rates, functions = [f"TABLE {', '.join(stepping)} DEPEND dt {TABLE_RANGE}"], []
    for i, gate in enumerate(gates):
        lines, own_functions = _gate(i, gate)
        rates += lines
        functions += own_functions

    flags = ["lost", *(["held", "fired"] if reset else [])]
    if reset:
        currents += ["", f"if (held > 0) {{ g = g + {_HOLDING_NS:g} }} : refractory"]
    ranges = ", ".join(["g", *flags, *(f"size{k}" for k in range(len(parameters)))])
    start = [*(f"{flag} = 0" for flag in flags), *(["rates(v)"] if gates else [])]
    per_area = 0.1 / AREA_UM2  # from pA to mA/cm2, and from nS to S/cm2
    return nmodl.file(
        f"The membrane {words(membrane.name)}, for a section of {AREA_UM2:g} um2 and a fixed step.",
        nmodl.declare(f"SUFFIX {PREFIX}_{name}", f"RANGE {ranges}", tabled),
        block("PARAMETER", parameters),
        block("ASSIGNED", ["v (mV)", "dt (ms)", "i (mA/cm2)", "g (S/cm2)", *flags, *tabled]),
        block("STATE", [f"x{i} : {words(gate.name)}" for i, gate in enumerate(gates)]),
        block("INITIAL", [*start, *(f"x{i} = steady{i}" for i in each)]),
        nmodl.breakpoint_block(["LOCAL part", "SOLVE advance"], currents, per_area),
        block("PROCEDURE advance()", _advance(membrane)),
        block("PROCEDURE rates(v (mV))", ["LOCAL total", *rates]) if gates else "",
        *functions,
        *curves.values(),
    )


def _channels(membrane: Membrane) -> tuple[list[str], list[str], dict[int, str]]:
    """Their parameters, the lines that add their currents, and the curves of those that are not ohmic."""
    parameters, currents, curves, first = [], [], {}, 0
    for k, channel in enumerate(membrane.channels):
        factors = [f"x{first + i}" for i, gate in enumerate(channel.gates) for _ in range(gate.power)]
        first += len(channel.gates)
        currents += ["", f": {words(channel.name)}", f"part = {' * '.join([f'size{k}', *factors])}"]
        if isinstance(channel, Channel):
            parameters.append(f"size{k} = {number(channel.conductance_ns)} : nS, {words(channel.name)}")
            currents += nmodl.add_ohmic("part", channel.reversal_mv)
        elif isinstance(channel, GhkChannel):
            parameters.append(f"size{k} = 1 : times the permeability, {words(channel.name)}")
            currents += nmodl.add_curved("part", k)
            curves[k] = nmodl.curve(k, _ghk(k, channel))
        else:
            parameters.append(f"size{k} = 1 : times the current, {words(channel.name)}")
            currents += nmodl.add_curved("part", k, f"{number(-membrane.steepest_pf)} / dt")
            # A table would shift the least current that fires the cell.
            curves[k] = nmodl.curve(k, nmodl.assignment(f"curve{k}", channel.open_current_pa), tabled=False)
    return parameters, currents, curves


def _gate(i: int, gate: AnyGate) -> tuple[list[str], list[str]]:
    """The lines that find its steady state and its step, and the functions that they call."""
    if isinstance(gate, Gate):
        expressions = dict(zip((f"alpha{i}", f"beta{i}"), gate.rates, strict=True))
        lines = [f"total = alpha{i}(v) + beta{i}(v)", f"steady{i} = alpha{i}(v) / total"]
    else:
        expressions = {f"goal{i}": gate.steady, f"tau{i}": gate.tau_ms}
        lines = [f"total = 1 / tau{i}(v)", f"steady{i} = goal{i}(v)"]
    functions = [nmodl.function(name, nmodl.assignment(name, each)) for name, each in expressions.items()]
    return ["", f": {words(gate.name)}", *lines, f"approach{i} = 1 - bounded_exp(-dt * total)"], functions


def _advance(membrane: Membrane) -> list[str]:
    """The gates' step. After a spike they take it at the voltage that the cell is about to be reset to."""
    gates, lines = membrane.gates, ["LOCAL u", "u = v"]
    if reset := membrane.reset:
        increments = [(i, reset.increment(gate)) for i, gate in enumerate(gates)]
        lines += [
            "if (held > 0) { held = held - 1 }",
            f"if (v > {number(reset.threshold_mv)}) {{",
            "    if (fired) { lost = 1 } : a NetCon misses a spike in the step after another",
            "    fired = 1",
            f"    u = {number(reset.reset_mv)}",
            f"    held = floor({number(reset.refractory_ms)} / dt + 0.5)",
            *(f"    x{i} = x{i} + {number(amount)}" for i, amount in increments if amount),
            "} else {",
            "    fired = 0",
            "}",
        ]
    lines += [f"if (!(fabs(u) < {LIMIT_MV})) {{ lost = 1 }} : beyond the tables"]
    lines += ["rates(u)"] if gates else []
    return lines + [f"x{i} = x{i} + approach{i} * (steady{i} - x{i})" for i in range(len(gates))]


def _ghk(k: int, channel: GhkChannel) -> list[str]:
    inside, outside = map(number, channel.one_way_pa)
    return [
        "LOCAL u",
        f"u = {number(channel.u_per_mv)} * v",
        "if (fabs(u) < 1e-7) { u = 1e-7 }",
        f"curve{k} = u * ({inside} - {outside} * exp(-u)) / (1 - exp(-u))",
    ]
