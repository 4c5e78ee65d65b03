"""A small arithmetic language in V, the voltage in mV. Its text is parsed, and never run as Python."""

import ast
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tadpole_base.values import Floats, Value

T = TypeVar("T")
LIMIT_MV = 250.0  # the simulators tabulate this far, and call anything beyond it a blow-up
LONGEST, DEEPEST = 1000, 40  # characters, and operations within each other
LARGEST_EXPONENT = 600.0  # of `exp`, which keeps it finite
HOLE_MV, BESIDE_MV = 1e-6, 1e-5  # within the first of a 0/0, the value is taken the second above it

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": lambda x: np.exp(np.clip(x, -LARGEST_EXPONENT, LARGEST_EXPONENT)),
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "min": np.minimum,
    "max": np.maximum,
}
_OPERATIONS: dict[str, Callable[..., Any]] = FUNCTIONS | {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "below": lambda left, right, then, otherwise: np.where(left < right, then, otherwise),
}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_GRID_MV = np.linspace(-LIMIT_MV, LIMIT_MV, 5001)
_LANGUAGE = f"Use numbers, V, + - * / **, `a if V < b else c`, and {', '.join(FUNCTIONS)}"


class Term(NamedTuple):
    """An operation on other terms. With none it is "V", or the "number"."""

    operation: str
    parts: tuple["Term", ...] = ()
    number: float = 0.0

    def fold(self, meaning: Callable[["Term", list[T]], T]) -> T:
        """What the term means, from what its parts mean."""
        return meaning(self, [part.fold(meaning) for part in self.parts])

    def at(self, v_mv: Any) -> Floats:
        def value(term: Term, parts: list[Any]) -> Any:
            if parts:
                return _OPERATIONS[term.operation](*parts)
            return v_mv if term.operation == "V" else np.float64(term.number)

        with np.errstate(all="ignore"):
            return np.broadcast_to(self.fold(value), np.shape(v_mv))


@dataclass(frozen=True, eq=False)
class Expression(Value):
    """A function of V, such as "1 / (1 + exp(-(V - half) / 10))". `constants` pairs names with numbers.

    `later` pairs rising voltages with the texts that take over from each.
    Raises ValueError if the text is not of the language. Where it is 0/0, its value is its limit.
    """

    text: str
    constants: tuple[tuple[str, float], ...] = ()
    later: tuple[tuple[float, str], ...] = ()

    def __post_init__(self) -> None:
        self.tree  # noqa: B018 (bad text is refused at once)

    @cached_property
    def tree(self) -> Term:
        tree = _parsed(self.text, self.constants)
        for from_mv, text in self.later:
            tree = Term(
                "below", (Term("V"), Term("number", number=from_mv), tree, _parsed(text, self.constants))
            )
        return tree

    @property
    def holes_mv(self) -> tuple[float, ...]:
        """The voltages at which it divides by 0."""
        return _holes_mv(self.tree)

    def __call__(self, v_mv: Floats) -> Floats:
        for hole_mv in self.holes_mv:
            v_mv = np.where(np.abs(v_mv - hole_mv) < HOLE_MV, v_mv + BESIDE_MV, v_mv)
        return self.tree.at(v_mv)

    def check_finite(self) -> None:
        """Refuse a pole, or a value that is no number, at any voltage that the simulators tabulate."""
        for hole_mv in self.holes_mv:
            near, far = (np.abs(self.tree.at(hole_mv + np.array([-1, 1]) * mv)) for mv in (BESIDE_MV, 1e-2))
            if (near > 2 * far + 1e-9).any():
                raise ValueError(
                    f"it grows without bound at V = {round(hole_mv, 3) + 0:g} mV. Check its signs: a "
                    "denominator may be 0 only where its numerator is 0 too"
                )
        if len(faulty := _GRID_MV[~np.isfinite(self(_GRID_MV))]):
            raise ValueError(
                f"it is too large, or no number, at V = {min(faulty, key=abs):.4g} mV. It must have a "
                f"value from -{LIMIT_MV:g} to {LIMIT_MV:g} mV, which min and max can see to"
            )


@lru_cache(1024)
def _parsed(text: str, constants: tuple[tuple[str, float], ...]) -> Term:
    if len(text) > LONGEST:
        raise ValueError(f"it has {len(text):,} characters, and may have {LONGEST:,}. Shorten it")
    if "^" in text:
        raise ValueError("^ is not a power here. Write **")
    try:
        with warnings.catch_warnings(action="ignore"):
            plain = " ".join(text.replace("−", "-").replace("×", "*").split())
            node = ast.parse(plain, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = getattr(error, "msg", "it is nested too deeply").partition(". ")[0]
        raise ValueError(
            f"it cannot be read ({reason}). Check its brackets, and write 2 * V for 2V"
        ) from None
    if "#" in text:
        raise ValueError("# would hide the rest of it. Put the comment after the quotes")
    return _term(node, dict(constants), DEEPEST)


def _term(node: ast.expr, constants: Mapping[str, float], depth_left: int) -> Term:
    if not depth_left:
        raise ValueError(f"it has more than {DEEPEST} operations within each other. Simplify it")

    def of(operation: str, *parts: ast.expr) -> Term:
        return Term(operation, tuple(_term(part, constants, depth_left - 1) for part in parts))

    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            if not number < 1e300:
                raise ValueError("one of its numbers is too large")
            return Term("number", number=float(number))
        case ast.Name("V" | "v"):
            return Term("V")
        case ast.Name(name) if name in constants:
            return Term("number", number=float(constants[name]))
        case ast.Name(name):
            known = ", ".join(["V", *constants])
            raise ValueError(f"'{name}' is unknown. Add it to the membrane's constants, or use: {known}")
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return of(_SIGNS[ast.Sub if isinstance(sign, ast.USub) else ast.Add], ast.Constant(0), operand)
        case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
            return of(_SIGNS[type(sign)], left, right)
        case ast.Call(ast.Name(name), arguments, []) if name in FUNCTIONS:
            if len(arguments) != (count := 2 if name in ("min", "max") else 1):
                raise ValueError(f"{name} takes {count} in its brackets, and has {len(arguments)}")
            return of(name, *arguments)
        case ast.IfExp(ast.Compare(left, [ast.Lt() | ast.GtE() as test], [right]), then, otherwise):
            return of("below", left, right, *_in_order(isinstance(test, ast.Lt), then, otherwise))
        case ast.IfExp(ast.Compare(left, [ast.Gt() | ast.LtE() as test], [right]), then, otherwise):
            return of("below", right, left, *_in_order(isinstance(test, ast.Gt), then, otherwise))
    raise ValueError(f"its part at character {node.col_offset + 1} is not arithmetic. {_LANGUAGE}")


def _in_order(as_given: bool, first: T, second: T) -> tuple[T, T]:
    return (first, second) if as_given else (second, first)


@lru_cache(1024)
def _holes_mv(tree: Term) -> tuple[float, ...]:
    return tuple(sorted({zero for divisor in _divisors(tree) for zero in _zeros_mv(divisor)}))


def _divisors(term: Term) -> Iterator[Term]:
    """The parts that must not be 0."""
    if term.operation in ("/", "log"):
        yield term.parts[-1]
    if term.operation == "**":
        yield term.parts[0]
    for part in term.parts:
        yield from _divisors(part)


def _zeros_mv(term: Term) -> Iterator[float]:
    """Close in on each dip of its size, so that a zero is found even where the sign stays."""
    size = np.abs(term.at(_GRID_MV))
    dips = (
        (size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]) & (size[1:-1] < 0.9 * (size[:-2] + size[2:]) / 2)
    )
    for index in np.flatnonzero(dips)[:100]:
        best_mv = _GRID_MV[index + 1]
        for width_mv in 1e-1, 1e-3, 1e-5, 1e-7:
            tried_mv = best_mv + np.linspace(-width_mv, width_mv, 201)
            best_mv = tried_mv[np.nan_to_num(np.abs(term.at(tried_mv)), nan=math.inf).argmin()]
        if abs(term.at(best_mv)) < 1e-3 * size[index]:
            yield round(float(best_mv), 8)
