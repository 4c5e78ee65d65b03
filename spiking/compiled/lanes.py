"""Arithmetic on LANES numbers at once, for numba kernels.

Which currents a membrane has is known only at run time, so a loop over cells has loops inside it, and the
compiler will not vectorise that. A `Lanes` value is an LLVM vector of single-precision numbers, which becomes
whatever SIMD registers the machine has. It takes +, −, × and / with another or with a number.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from tadpole_base.intrinsics import in_every_lane, intrinsic
from tadpole_base.values import aligned_empty

_settings: Any = config  # its attributes are made at run time
_FEATURES = get_host_cpu_features() if _settings.CPU_FEATURES is None else _settings.CPU_FEATURES

# A step keeps five values at hand, which should about fill the registers. The number changes no result.
LANES = 64 if "+avx512f" in _FEATURES else 32  # at most 64, since a comparison gives one bit a lane
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def aligned_zeros(*shape: int) -> NDArray[np.float32]:
    zeros = aligned_empty(shape, np.float32)
    zeros.fill(0)
    return zeros


def _stretch(array: NDArray[np.float32], index: int) -> Any:
    return array[index] if array.ndim == 2 else array[index : index + LANES]


@intrinsic(lambda array, index: _stretch(array, index).copy())
def load(typer: Any, array: Any, index: Any) -> Any:
    """The LANES numbers that start at array[index]: a stretch of a vector, or a row of a matrix."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _lanes(array, types.intp), emit


@intrinsic(lambda array, index, value: np.copyto(_stretch(array, index), value))
def store(typer: Any, array: Any, index: Any, value: Any) -> Any:
    """Write where `load` reads."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=4)

    return types.void(array, types.intp, _lanes), emit


@intrinsic(lambda number: np.full(LANES, number, dtype=np.float32))
def spread(typer: Any, number: Any) -> Any:
    """One number in every lane."""
    return _lanes(number), lambda *call: _vectors(*call)[0]


@intrinsic(lambda left, right: sum(1 << lane for lane in np.flatnonzero(~(left <= right)).tolist()))
def exceeds(typer: Any, left: Any, right: Any) -> Any:
    """An integer with bit i set where lane i of `left` is greater than that of `right`, or is NaN."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.fcmp_unordered(">", *_vectors(context, builder, signature, args))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(left, right), emit


@intrinsic(np.maximum)
def larger(typer: Any, left: Any, right: Any) -> Any:
    """In each lane, the larger of the two."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first, second = _vectors(context, builder, signature, args)
        return builder.select(builder.fcmp_ordered(">", first, second), first, second)

    return _lanes(left, right), emit


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array_type = signature.args[0]
    data = context.make_array(array_type)(context, builder, args[0]).data
    offset = builder.mul(args[1], args[1].type(LANES if array_type.ndim == 2 else 1))
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _vectors(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """The arguments of a call, with each plain number copied into every lane."""
    vectors = []
    for value, numba_type in zip(args, signature.args, strict=True):
        if numba_type != _lanes:
            value = in_every_lane(builder, context.cast(builder, value, numba_type, types.float32), LANES)
        vectors.append(value)
    return vectors


def _define(operators: tuple[Callable[..., Any], ...], instruction: str) -> None:
    # Not by `overload`, which would compile a function for each pair of types.
    def typer(context: Any) -> Any:
        return lambda left, right: _lanes if _lanes in (left, right) else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = _vectors(context, builder, signature, args)
        return getattr(builder, instruction)(*operands, flags=["contract"])  # allows fused multiply-add

    for each in operators:
        type_callable(each)(typer)
        for pair in (_lanes, _lanes), (_lanes, types.Number), (types.Number, _lanes):
            lower_builtin(each, *pair)(emit)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv,), "fdiv")
