"""Expressions in V as types of LEMS, the language in which NeuroML's own components are defined."""

import neuroml as nml
import numpy as np

from spiking.expressions import BESIDE_MV, HOLE_MV, Expression, Term

# What each kind of type extends, the name and dimension of its result, and its unit.
RATE = "baseVoltageDepRate", "r", "per_time", " / MS"
TIME = "baseVoltageDepTime", "t", "time", " * MS"
FRACTION = "baseVoltageDepVariable", "x", "none", ""


def component_type(name: str, expression: Expression, kind: tuple[str, str, str, str]) -> nml.ComponentType:
    """None of NeuroML's three standard rates is general enough, so each expression is a type of its own."""
    dynamics = nml.Dynamics()

    def choice(left: str, right: str, then: str, otherwise: str) -> str:
        """LEMS chooses only in a variable of its own."""
        variable = f"choice{len(dynamics.ConditionalDerivedVariable)}"
        cases = [
            nml.Case(condition=f"{left} .lt. {right}", value=then),
            nml.Case(condition=f"{left} .geq. {right}", value=otherwise),
        ]
        dynamics.ConditionalDerivedVariable.append(
            nml.ConditionalDerivedVariable(name=variable, dimension="none", Case=cases)
        )
        return variable

    voltage = "(v / MV)"
    for hole_mv in expression.holes_mv:
        distance = f"abs({voltage} - {_number(hole_mv)})"
        voltage = choice(distance, _number(HOLE_MV), f"{voltage} + {_number(BESIDE_MV)}", voltage)

    def meaning(term: Term, parts: list[str]) -> str:
        match term.operation:
            case "V":
                return voltage
            case "number":
                return _number(term.number)
            case "+" | "-" | "*" | "/" | "**":
                return f"({parts[0]} {term.operation.replace('**', '^')} {parts[1]})"
            case "below":
                return choice(*parts)
            case "min":
                return choice(*parts, *parts)
            case "max":
                return choice(*parts, *reversed(parts))
        return f"{term.operation}({parts[0]})"

    extends, result, dimension, unit = kind
    value = expression.tree.fold(meaning) + unit
    named = {"name": result, "exposure": result, "dimension": dimension}
    if choices := dynamics.ConditionalDerivedVariable:  # jLEMS checks plain variables before it knows these
        choices.append(nml.ConditionalDerivedVariable(**named, Case=[nml.Case(value=value)]))
    else:
        dynamics.DerivedVariable.append(nml.DerivedVariable(**named, value=value))
    units = [
        nml.Constant(name="MV", dimension="voltage", value="1mV"),
        nml.Constant(name="MS", dimension="time", value="1ms"),
    ]
    return nml.ComponentType(name=name, extends=extends, Constant=units, Dynamics=[dynamics])


def _number(value: float) -> str:
    digits = np.format_float_positional(abs(value), trim="0")
    return f"(-{digits})" if value < 0 else digits
