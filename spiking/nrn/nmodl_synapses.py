"""Chemical synapses and gap junctions as point processes."""

from spiking.membranes import Receptor
from spiking.nrn import nmodl_text as nmodl
from spiking.nrn.builder import LEARNING_SLOTS, PARTNERS
from spiking.nrn.nmodl_text import PREFIX, block, number, words
from spiking.scheme import SAME_MOMENT

_DEPRESSION = ["use", "recovery_ms"]


def synapse_mechanism(
    receptors: tuple[Receptor, ...], name: str, depression_by_netcon: bool, learns: bool = False
) -> str:
    """Depression's two constants are further weights of each NetCon, or else the point process's own."""
    each = range(len(receptors))
    currents, curves, tabled, keeps = [], [], [], []
    for k, receptor in enumerate(receptors):
        currents += ["", f": {words(receptor.name)}", f"part = close{k} - open{k}"]
        if receptor.block:
            blocked = f"1 + {number(receptor.block)} * exp({number(-receptor.block_per_mv)} * v)"
            curves.append(nmodl.curve(k, [f"curve{k} = (v - {number(receptor.reversal_mv)}) / ({blocked})"]))
            currents += nmodl.add_curved("part", k)
            tabled += [f"drive{k}", f"slope{k}"]
        else:
            currents += nmodl.add_ohmic("part", receptor.reversal_mv)
        keeps += [f"keep_open{k} = exp(-dt / {number(receptor.open_ms)})"]
        keeps += [f"keep_close{k} = exp(-dt / {number(receptor.close_ms)})"]
    states = [f"{word}{k}" for k in each for word in ("open", "close")]
    kept = [f"keep_{state}" for state in states]
    of_netcon, own = (_DEPRESSION, []) if depression_by_netcon else ([], _DEPRESSION)
    arguments = [*(f"weight{k}" for k in each), *of_netcon, "resource", "last_ms"]
    return nmodl.file(
        "Receptors of a cell, for a fixed step. A NetCon has a weight in nS for each; use > 0 depresses it.",
        nmodl.declare(f"POINT_PROCESS {PREFIX}_{name}", f"RANGE {', '.join(['g', *own, *kept])}", tabled),
        block("PARAMETER", ["use = 0", "recovery_ms = 1"] if own else []),
        block("ASSIGNED", ["v (mV)", "dt (ms)", "i (nA)", "g (uS)", *kept, *tabled]),
        block("STATE", states),
        block("INITIAL", [f"{state} = 0" for state in states] + keeps),
        nmodl.breakpoint_block(["LOCAL part", "SOLVE advance"], currents, 1e-3),
        block(
            "PROCEDURE advance()",
            [": the last term keeps clear of denormal numbers, which are slow"]
            + [f"{state} = {state} * keep_{state} + 1e-30" for state in states],
        ),
        _receiver_that_learns(receptors, arguments) if learns else _receiver(receptors, arguments),
        *curves,
    )


def _receiver(receptors: tuple[Receptor, ...], arguments: list[str]) -> str:
    start = block("INITIAL", ["resource = 1", "last_ms = 0"]).splitlines()
    return block(f"NET_RECEIVE({', '.join(arguments)})", [*start, *_arrival(receptors, "resource")])


def _arrival(receptors: tuple[Receptor, ...], strength: str) -> list[str]:
    return [
        "if (resource < 1) { resource = 1 - (1 - resource) * bounded_exp((last_ms - t) / recovery_ms) }",
        *(
            f"{word}{k} = {word}{k} + {number(receptor.scale)} * weight{k} * {strength}"
            for k, receptor in enumerate(receptors)
            for word in ("open", "close")
        ),
        "resource = resource * (1 - use)",
        "last_ms = t",
    ]


def _receiver_that_learns(receptors: tuple[Receptor, ...], arguments: list[str]) -> str:
    """The rule of `Plasticity`. One NetCon, whose is_own is 1, brings the cell's own spikes."""
    traces = ["arrivals", "answers", "traced_ms", "answered_ms"]
    arguments = [*arguments, *LEARNING_SLOTS, *traces]
    start = ["resource = 1", "last_ms = -1", "learned = first", "arrivals = 0", "answers = 0"]
    start += ["traced_ms = 0", "answered_ms = -1"]

    def fade(of: str) -> list[str]:
        return [
            f"left = bounded_exp(({of}traced_ms - t) / {of}tau_ms)",
            f"{of}arrivals = {of}arrivals * left",
            f"{of}answers = {of}answers * left",
            f"{of}traced_ms = t",
        ]

    def earlier(trace: str, last_ms: str) -> str:
        return f"({trace} - below(t - {last_ms}, {SAME_MOMENT} * dt, 1, 0))"

    gained = f"its_learned + its_most * its_a_plus * {earlier('its_arrivals', 'its_last_ms')}"
    answer = [*fade("its_"), f"its_learned = smaller({gained}, its_most)"]
    answer += ["its_answers = its_answers + 1", "its_answered_ms = t"]
    lost = f"learned - most * a_minus * {earlier('answers', 'answered_ms')}"
    lesson = [*fade(""), f"learned = larger({lost}, 0)", "arrivals = arrivals + 1"]

    def lines(title: str, inner: list[str]) -> list[str]:
        return block(title, inner).splitlines()

    others = f"FOR_NETCONS({', '.join(f'its_{name}' for name in arguments)})"
    body = ["LOCAL left", *lines("INITIAL", start)]
    body += lines("if (is_own)", lines(others, lines("if (its_most > 0)", answer)))
    arrival = _arrival(receptors, "resource * below(0, most, learned, 1)")
    body += lines("if (!is_own)", [*arrival, *lines("if (most > 0)", lesson)])
    return block(f"NET_RECEIVE({', '.join(arguments)})", body)


def gap_mechanism(among_resets: bool) -> str:
    """Where cells are reset, a partner's voltage comes from just before that, and is set back here."""
    each = range(PARTNERS)
    starts = {"size": "0 : nS", "partner": "0 (mV)"}
    seen = [f"partner{k}" for k in each]
    if among_resets:
        starts |= {"threshold": "1e300 (mV)", "reset": "0 (mV)"}
        seen = [f"below(threshold{k}, partner{k}, reset{k}, partner{k})" for k in each]
    names = [f"{word}{k}" for word in starts for k in each]
    currents = [f"i = i + size{k} * (v - {seen[k]})" for k in each] + [f"g = g + size{k}" for k in each]
    return nmodl.file(
        f"One end of up to {PARTNERS} gap junctions. ParallelContext.target_var sets each partner's voltage.",
        nmodl.declare(f"POINT_PROCESS {PREFIX}_gaps", f"RANGE {', '.join(['g', *names])}", []),
        block("PARAMETER", [f"{word}{k} = {start}" for word, start in starts.items() for k in each]),
        block("ASSIGNED", ["v (mV)", "i (nA)", "g (uS)"]),
        nmodl.breakpoint_block([], currents, 1e-3),
    )
