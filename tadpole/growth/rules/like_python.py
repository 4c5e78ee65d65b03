"""Where numba would silently give what Python does not, a compiled rule agrees with Python or stops.

Each check is a small function of the operands and the result, which is put in as numba writes machine code.
"""

import ctypes
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from llvmlite import ir as llvm
from numba.core import analysis, cgutils, compiler, ir, lowering, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.typed_passes import NativeLowering
from numba.core.untyped_passes import IRProcessing

from tadpole.limits import limit_of

_LARGEST_WHOLE = 9.2e18  # just under 2⁶³, since the check itself rounds
_ASSIGNED = "$is_assigned_"  # leads the name of the flag that goes with a variable
_TOO_LARGE = (
    "a whole number has grown too large for compiled code. Make one of the numbers a float, as in 2.0."
)
_NOT_A_NUMBER = "this has no result for these numbers, and Python would raise an error. Put it under an `if`."


class Site(NamedTuple):
    """A check in the user's code."""

    problem: str
    file: str
    line: int


_sites: list[Site] = []
_failed = ctypes.c_int64(-1)  # machine code can carry no message out, so it leaves the site's number here


def failed_site() -> Site | None:
    """The check that has stopped a rule since this was last asked, if any has."""
    number, _failed.value = _failed.value, -1
    return _sites[number] if number >= 0 else None


def _overflows(in_floats: Callable[[float, float], float]) -> Callable[..., bool]:
    return lambda a, b, result: not abs(in_floats(1.0 * a, 1.0 * b)) < _LARGEST_WHOLE


_OF_WHOLE_NUMBERS: dict[Any, list[tuple[Callable[..., bool], str]]] = {
    operator.add: [(_overflows(operator.add), _TOO_LARGE)],
    operator.sub: [(_overflows(operator.sub), _TOO_LARGE)],
    operator.mul: [(_overflows(operator.mul), _TOO_LARGE)],
    operator.pow: [
        (
            lambda a, b, result: b < 0,
            "a whole number has a negative power. Write the base as a float: 2.0 ** -n.",
        ),
        (_overflows(operator.pow), _TOO_LARGE),
    ],
    operator.lshift: [(lambda a, b, result: not (0 <= b < 64 and result >> b == a), _TOO_LARGE)],
    operator.rshift: [(lambda a, b, result: not 0 <= b < 64, "a shift must be by 0 to 63 bits.")],
}


def _leaves_the_numbers(a: float, result: float) -> bool:
    is_infinite = math.isinf(result) and math.isfinite(a)
    return is_infinite or (math.isnan(result) and not math.isnan(a))


def _both_leave_the_numbers(a: float, b: float, result: float) -> bool:
    return math.isfinite(a) and math.isfinite(b) and not math.isfinite(result)


def _checks(function: Any, operands: list[Any]) -> Iterator[tuple[Callable[..., bool], str]]:
    """For an operator or a function, on operands of these types."""
    if all(kind in (types.int64, types.boolean) for kind in operands) and len(operands) == 2:
        yield from _OF_WHOLE_NUMBERS.get(operator.pow if function is pow else function, ())
    if function in (int, round, math.floor, math.ceil, math.trunc) and operands == [types.float64]:
        yield (
            lambda a, result: not abs(a) < _LARGEST_WHOLE,
            "NaN, infinity or a huge float is no whole number.",
        )
    elif function in (operator.pow, pow) or getattr(function, "__module__", None) == "math":
        if len(operands) in (1, 2):
            yield (_leaves_the_numbers, _both_leave_the_numbers)[len(operands) - 1], _NOT_A_NUMBER
    elif function is operator.invert and operands == [types.boolean]:
        yield lambda a, result: True, "~ of True or False is −2 or −1 in Python. Write `not`."


# Python keeps the first unless the second beats it, which decides what becomes of a NaN.
_KEEPING_THE_FIRST = {min: lambda a, b: b if b < a else a, max: lambda a, b: b if b > a else a}


class _Lower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        loops = analysis.compute_cfg_from_blocks(self.blocks).loops().values()
        self._loop_heads = {id(self.blocks[loop.header]) for loop in loops}
        self._rounds = cgutils.alloca_once(self.builder, llvm.IntType(64))  # which starts at 0
        # What the user has compiled with numba computes as numba does, also when Python calls it.
        self._is_python = not getattr(self.func_ir.func_id.func, "was_jitted", False)

    def pre_block(self, block: Any) -> None:
        super().pre_block(block)
        if id(block) in self._loop_heads:
            rounds, most = self.builder.load(self._rounds), limit_of("rule_loops")
            self.builder.store(self.builder.add(rounds, rounds.type(1)), self._rounds)
            problem = (
                f"a loop has gone round {most:,.0f} times in one step, and may never end. Mend it, or raise "
                "the limit with the environment variable TADPOLE_MAX_RULE_LOOPS."
            )
            is_endless = self.builder.icmp_signed(">", rounds, rounds.type(int(min(most, 2**62))))
            self._stop_if(is_endless, problem, block.terminator.loc)

    def lower_expr(self, result_type: Any, expr: Any) -> Any:
        result = super().lower_expr(result_type, expr)
        function, operands = self._operation(expr)
        kinds = [types.unliteral(self.typeof(each.name)) for each in operands]
        scalars = types.Integer | types.Float | types.Boolean
        if not (operands and all(isinstance(kind, scalars) for kind in (*kinds, result_type))):
            return result
        values = [self._cast(each, kind) for each, kind in zip(operands, kinds, strict=True)]
        if function is operator.not_ and operands[0].name.startswith(_ASSIGNED):
            name = operands[0].name.removeprefix(_ASSIGNED).partition(".")[0]
            self._stop_if(
                result, f"'{name}' has no value yet. Give it one before the `if` or loop.", expr.loc
            )
        if not self._is_python:
            return result
        if function in _KEEPING_THE_FIRST and isinstance(result_type, types.Float):
            result, *others = (self._cast(each, result_type) for each in operands)
            for other in others:
                signature = result_type(result_type, result_type)
                result = self.context.compile_internal(
                    self.builder, _KEEPING_THE_FIRST[function], signature, [result, other]
                )
        for check, problem in _checks(function, kinds):
            signature = types.boolean(*kinds, result_type)
            self._stop_if(
                self.context.compile_internal(self.builder, check, signature, [*values, result]),
                problem,
                expr.loc,
            )
        return result

    def _operation(self, expr: Any) -> tuple[Any, list[Any]]:
        """The function that an expression applies, and the variables that it applies it to."""
        if expr.op in ("binop", "inplace_binop"):
            return expr.fn if expr.op == "binop" else expr.immutable_fn, [expr.lhs, expr.rhs]
        if expr.op == "unary":
            return expr.fn, [expr.value]
        if expr.op == "call" and not (expr.kws or expr.vararg):
            return getattr(self.typeof(expr.func.name), "typing_key", None), list(expr.args)
        return None, []

    def _cast(self, variable: Any, kind: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def _stop_if(self, condition: Any, problem: str, place: Any) -> None:
        word = llvm.IntType(64)
        with cgutils.if_unlikely(self.builder, condition):
            self.builder.store(word(len(_sites)), word(ctypes.addressof(_failed)).inttoptr(word.as_pointer()))
            self.return_exception(ValueError, loc=place)
        _sites.append(Site(problem, place.filename, place.line))


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "lowering_like_python"
    lowering_class = _Lower


@register_pass(mutates_CFG=False, analysis_only=False)
class _FlagAssignments(FunctionPass):
    """numba reads 0 from a variable that was never assigned. So each that might be gets a flag, to check."""

    _name = "flag_assignments"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        entry = blocks[min(blocks)]
        flags = {name: entry.scope.define(_ASSIGNED + name, entry.loc) for name in _read_too_soon(blocks)}
        for block in blocks.values():
            block.body = [
                new for statement in block.body for new in _with_flags(statement, flags, block.scope)
            ]
        entry.body[:0] = [ir.Assign(ir.Const(False, entry.loc), flag, entry.loc) for flag in flags.values()]
        state.func_ir._definitions = build_definitions(blocks)
        return True


def _read_too_soon(blocks: dict[int, Any]) -> list[str]:
    """The user's variables that are read before they are assigned, on some way through the function."""
    uses = analysis.compute_use_defs(blocks)
    needed, before = {label: set(uses.usemap[label]) for label in blocks}, -1
    while before < (before := sum(map(len, needed.values()))):
        for label, block in blocks.items():
            for following in block.terminator.get_targets():
                needed[label] |= needed[following] - uses.defmap[label]
    return sorted(name for name in needed[min(blocks)] if not name.startswith("$"))


def _with_flags(statement: Any, flags: dict[str, Any], scope: Any) -> Iterator[Any]:
    place, target = statement.loc, statement.target if isinstance(statement, ir.Assign) else None
    for variable in statement.list_vars():
        if variable is not target and variable.name in flags:
            check = ir.Expr.unary(operator.not_, flags[variable.name], place)
            yield ir.Assign(check, scope.make_temp(place), place)
    yield statement
    if target is not None and target.name in flags:
        yield ir.Assign(ir.Const(True, place), flags[target.name], place)


class LikePython(compiler.CompilerBase):
    """numba's own pipeline, with the checks."""

    def define_pipelines(self) -> list[Any]:
        passes: Any = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_FlagAssignments, IRProcessing)
        passes.passes = [
            (_Lowering if each is NativeLowering else each, words) for each, words in passes.passes
        ]
        passes.finalize()
        return [passes]
