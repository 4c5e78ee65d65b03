"""Reading a rule before it runs, for mistakes that would otherwise go unseen.

It is read as numba's first pass writes it, which is the same on every Python, and needs no source.
"""

import inspect
import operator
from contextlib import suppress
from dataclasses import dataclass
from types import FunctionType, ModuleType
from typing import Any

from numba.core import compiler, ir

from tadpole.errors import did_you_mean
from tadpole.growth.rules.faults import refuse
from tadpole.growth.rules.helpers import helper_in
from tadpole.growth.rules.rule import Rule
from tadpole.growth.rules.view import NEED_A_CLOCK, READABLE, WRITABLE
from tadpole.model.model import Model

_CONE, _UNKNOWN = object(), object()
_DEEPEST = 20  # calls of helpers within helpers


@dataclass(frozen=True)
class _OfCone:
    """The value of one of the cone's attributes."""

    name: str


class _Mistake(Exception):
    pass


def check_rule(rule: Rule, model: Model) -> None:
    """Refuse unknown fields and names, changes that the engine would ignore, and draws that have no seed."""
    _Reader(rule, model).read(rule.function, [_CONE], rule.parameters)


class _Reader:
    """Follows the cone, and every text that is known beforehand, through variables and into helpers."""

    def __init__(self, rule: Rule, model: Model) -> None:
        self._rule, self._model, self._depth = rule, model, 0
        self._settable = (*WRITABLE, *rule.remembers)
        self._readable = (*READABLE, *rule.remembers)

    def read(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> None:
        try:
            given = inspect.signature(function).bind(*arguments, **keywords)
            blocks = compiler.run_frontend(function, inline_closures=True).blocks
        except Exception:  # compiling it will say what is wrong
            return
        given.apply_defaults()
        known: dict[str, Any] = {}
        for statement in (each for block in blocks.values() for each in block.body):
            try:
                if isinstance(statement, ir.SetAttr):
                    self._check_setting(known.get(statement.target.name), statement.attr)
                elif isinstance(statement, ir.Assign):
                    value = self._value(statement.value, known, given.arguments)
                    _check_seeded(value)
                    known[statement.target.name] = value
            except _Mistake as mistake:
                refuse(self._rule, str(mistake), statement.loc.filename, statement.loc.line)

    def _value(self, node: Any, known: dict[str, Any], arguments: dict[str, Any]) -> Any:
        def of(variable: Any) -> Any:
            return known.get(variable.name, _UNKNOWN)

        if isinstance(node, ir.Arg):
            return arguments.get(node.name, _UNKNOWN)
        if isinstance(node, ir.Const | ir.Global | ir.FreeVar):
            return node.value
        if isinstance(node, ir.Var):
            return of(node)
        match getattr(node, "op", None):
            case "getattr":
                return self._attribute(of(node.value), node.attr)
            case "build_tuple" | "build_list" | "build_set":
                return tuple(map(of, node.items))
            case "binop" if node.fn in (operator.eq, operator.ne):
                self._check_name(of(node.lhs), of(node.rhs))
                self._check_name(of(node.rhs), of(node.lhs))
            case "binop" if node.fn is operator.contains:
                self._check_name(of(node.rhs), of(node.lhs))
            case "call":
                self._call(of(node.func), list(map(of, node.args)), {key: of(each) for key, each in node.kws})
        return _UNKNOWN

    def _attribute(self, owner: Any, name: str) -> Any:
        if owner is not _CONE:
            with suppress(Exception):
                return _UNKNOWN if isinstance(owner, _OfCone) else getattr(owner, name)
            return _UNKNOWN
        if name not in self._readable:
            hint = (
                ""
                if self._rule.remembers
                else " To keep a number by that name, see `remembers` in the manual."
            )
            raise _Mistake(f"a cone has no '{name}'. {did_you_mean(name, self._readable)}{hint}")
        if name in NEED_A_CLOCK and not self._model.has_clock:
            raise _Mistake(f"there is no cone.{name}: {self._model.why_no_clock}.")
        return _OfCone(name)

    def _check_setting(self, owner: Any, name: str) -> None:
        if owner is _CONE or name in self._readable:  # a cone may have come by a way that was not followed
            self._attribute(_CONE, name)
            if name not in self._settable:
                raise _Mistake(
                    f"cone.{name} can only be read. A rule can set {', '.join(self._settable)}, "
                    "and memory[0] to [3]."
                )

    def _call(self, called: Any, arguments: list[Any], keywords: dict[str, Any]) -> None:
        if isinstance(called, _OfCone) and called.name in ("level", "gradient", "gradient_3d"):
            self._check_name(called, arguments[0] if arguments else keywords.get("cue"))
            if len(arguments) + len(keywords) == 2:
                raise _Mistake(f"a place has an x and a y, as in cone.{called.name}(cue, x_um, y_um).")
        elif (helper := helper_in(called)) and self._depth < _DEEPEST:
            self._depth += 1
            self.read(helper, arguments, keywords)
            self._depth -= 1

    def _check_name(self, field: Any, given: Any) -> None:
        """Refuse a text that this attribute of the cone can never be, or that this method does not know."""
        types, cues = ("cell type", tuple(self._model.types)), ("cue", tuple(self._model.cues))
        choices = {
            "type": types,
            "neighbour_type": types,
            "level": cues,
            "gradient": cues,
            "gradient_3d": cues,
        }
        choices["side"] = "side", ("left", "right")
        if isinstance(field, _OfCone) and field.name in choices:
            what, names = choices[field.name]
            for each in given if isinstance(given, tuple | frozenset) else [given]:
                if isinstance(each, str | int) and each not in (*names, ""):
                    raise _Mistake(f"there is no {what} {each!r}. {did_you_mean(str(each), names)}")


def _check_seeded(value: Any) -> None:
    if isinstance(value, ModuleType):
        home = value.__name__
    elif isinstance(value, FunctionType):
        home = value.__module__ or ""
    else:
        home = type(getattr(value, "__self__", value)).__module__
    if home in ("random", "_random") or home.startswith("numpy.random"):
        raise _Mistake("these random numbers would not follow the seed. Use cone.random() or cone.normal().")
