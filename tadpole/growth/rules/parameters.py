"""A rule's parameters as data, so that a new value needs no new machine code."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tadpole.growth.rules.rule import Parameter

_TYPES = {bool: types.boolean, int: types.int64, float: types.float64, str: types.unicode_type}
_WORDS = 4  # for each parameter. Text has its address, its length, the bytes of a letter, and if it is ASCII.


class PackedParameters:
    """The values lie at `address` for as long as this lives."""

    def __init__(self, values: Sequence[Parameter]) -> None:
        self.types = tuple(_TYPES[type(value)] for value in values)
        self._words, self._texts = np.zeros((len(values), _WORDS), np.int64), list[np.ndarray]()
        for words, value in zip(self._words, values, strict=True):
            if isinstance(value, str):
                letters = [*map(ord, value), 0]
                self._texts.append(text := np.array(letters, np.min_scalar_type(max(letters))))
                words[:] = text.ctypes.data, len(value), text.itemsize, value.isascii()
            else:
                words.view(float if isinstance(value, float) else np.int64)[0] = value
        self.address = self._words.ctypes.data


def arguments_reader(cone_type: Any, parameter_types: Sequence[Any]) -> Any:
    """A function for compiled code, from the addresses of a view and of parameters to a rule's arguments."""
    all_types = types.Tuple([cone_type, *parameter_types])

    @intrinsic
    def read(typing: Any, view: Any, parameters: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, addresses: Any) -> Any:
            word = ir.IntType(64)
            first = builder.inttoptr(addresses[1], word.as_pointer())
            values = [builder.inttoptr(addresses[0], context.get_value_type(cone_type))]
            for index, kind in enumerate(parameter_types):
                words = [builder.load(builder.gep(first, [word(_WORDS * index + i)])) for i in range(_WORDS)]
                values.append(_value(context, builder, kind, words))
            return context.make_tuple(builder, all_types, values)

        return all_types(view, parameters), emit

    return read


def _value(context: Any, builder: Any, kind: Any, words: list[Any]) -> Any:
    if kind == types.float64:
        return builder.bitcast(words[0], ir.DoubleType())
    if kind != types.unicode_type:
        return context.cast(builder, words[0], types.int64, kind)
    text = cgutils.create_struct_proxy(kind)(context, builder)  # with no owner, as a constant has none
    text.data = builder.inttoptr(words[0], text.data.type)
    text.length = words[1]
    text.kind = builder.trunc(words[2], text.kind.type)
    text.is_ascii = builder.trunc(words[3], text.is_ascii.type)
    text.hash = text.hash.type(-1)
    return text._getvalue()
