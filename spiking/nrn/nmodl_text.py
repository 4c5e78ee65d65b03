"""The pieces of NMODL that all mechanisms are written with.

Identifiers are numbered, so a user's names reach the files only as plain words in comments.
"""

import re

from spiking.expressions import BESIDE_MV, HOLE_MV, LARGEST_EXPONENT, LIMIT_MV, Expression, Term

PREFIX = "@PREFIX@"  # stands for the digest that starts each mechanism's name
# Steps of 0.1 mV that straddle round voltages, where a rate in pieces jumps.
TABLE_RANGE = f"FROM {-LIMIT_MV - 0.05} TO {LIMIT_MV + 0.05} WITH {round(20 * LIMIT_MV) + 1}"
_NAMES = {"exp": "bounded_exp", "abs": "fabs", "**": "pow", "min": "smaller", "max": "larger"}
_HELPERS = {
    "bounded_exp(x)": [
        f"if (x > {LARGEST_EXPONENT:g}) {{ x = {LARGEST_EXPONENT:g} }}",
        f"if (x < -{LARGEST_EXPONENT:g}) {{ x = -{LARGEST_EXPONENT:g} }}",
        "bounded_exp = exp(x)",
    ],
    "below(x, y, p, q)": ["if (x < y) { below = p } else { below = q }"],
    "smaller(x, y)": ["if (x < y) { smaller = x } else { smaller = y }"],
    "larger(x, y)": ["if (x > y) { larger = x } else { larger = y }"],
}


def file(about: str, *blocks: str) -> str:
    """The blocks, and the small functions that they call."""
    text = "\n\n".join([f": {about}", *filter(None, blocks)])
    called = (title for title in _HELPERS if title.partition("(")[0] + "(" in text)
    return "\n\n".join([text, *(block(f"FUNCTION {title}", _HELPERS[title]) for title in called)]) + "\n"


def block(title: str, lines: list[str]) -> str:
    return "\n".join([f"{title} {{", *(f"    {line}".rstrip() for line in lines), "}"]) if lines else ""


def declare(title: str, ranges: str, tabled: list[str]) -> str:
    shared = [f"GLOBAL {', '.join(tabled)}"] if tabled else []
    return block("NEURON", ["THREADSAFE", title, "NONSPECIFIC_CURRENT i", ranges, *shared])


def breakpoint_block(opening: list[str], currents: list[str], to_neuron_units: float) -> str:
    # CONDUCTANCE spares NEURON a second evaluation, by which it would find the derivative.
    closing = ["", f"i = i * {to_neuron_units:g} : from pA", f"g = g * {to_neuron_units:g} : from nS"]
    return block("BREAKPOINT", [*opening, "CONDUCTANCE g", "i = 0", "g = 0", *currents, *closing])


def add_ohmic(factor: str, reversal_mv: float) -> list[str]:
    return [f"i = i + {factor} * (v - {number(reversal_mv)})", f"g = g + {factor}"]


def add_curved(factor: str, k: int, least_slope_ns: str = "") -> list[str]:
    slope = f"larger({factor} * slope{k}, {least_slope_ns})" if least_slope_ns else f"{factor} * slope{k}"
    return [f"look_up{k}(v)", f"i = i + {factor} * drive{k}", f"g = g + {slope}"]


def curve(k: int, body: list[str], tabled: bool = True) -> str:
    """A current that is not linear in V, with its slope. `body` assigns to curve<k>."""
    look_up = [
        *([f"TABLE drive{k}, slope{k} {TABLE_RANGE}"] if tabled else []),
        f"drive{k} = curve{k}(v)",
        f"slope{k} = (curve{k}(v + 0.001) - curve{k}(v - 0.001)) / 0.002",
    ]
    return "\n\n".join([block(f"PROCEDURE look_up{k}(v (mV))", look_up), function(f"curve{k}", body)])


def function(name: str, body: list[str]) -> str:
    return block(f"FUNCTION {name}(v (mV))", body)


def assignment(name: str, expression: Expression) -> list[str]:
    """The body of a function of v. A long one is broken up, since NMODL takes only short lines."""
    lines: list[str] = []

    def meaning(term: Term, parts: list[str]) -> str:
        if not parts:
            return "u" if term.operation == "V" else number(term.number)
        if term.operation in "+-*/":
            text = f"({f' {term.operation} '.join(parts)})"
        else:
            text = f"{_NAMES.get(term.operation, term.operation)}({', '.join(parts)})"
        if len(text) < 100:
            return text
        lines.append(f"term{len(lines)} = {text}")
        return f"term{len(lines) - 1}"

    result = expression.tree.fold(meaning)
    names = ", ".join(["u", *(f"term{k}" for k in range(len(lines)))])
    holes = [
        f"if (fabs(v - {number(hole_mv)}) < {HOLE_MV}) {{ u = v + {BESIDE_MV} }} : the limit at 0/0"
        for hole_mv in expression.holes_mv
    ]
    return [f"LOCAL {names}", "u = v", *holes, *lines, f"{name} = {result}"]


def number(value: float) -> str:
    return f"({float(value)!r})" if value < 0 else repr(abs(float(value)))


def words(name: str) -> str:
    """A user's name for a comment. NMODL's keywords are upper case, and nothing here can end the line."""
    return " ".join(re.findall("[a-z0-9]+", name.lower()))[:60] or "unnamed"
