# mypy: allow-untyped-defs, allow-untyped-calls
"""`RuleCone`, as numba is taught it. An overload must match its implementation, annotations and all."""

from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.datamodel.models import RecordModel
from numba.extending import intrinsic, overload_attribute, overload_method, register_model

from tadpole.growth.cue_levels import Cues, Pull, cue_at
from tadpole.growth.rules.view import Names, View, draw_normal, draw_uniform, side_of, turn_to
from tadpole_base.jit import kernel

_NO_CUES = Cues(Pull.empty(), np.empty(0), np.empty(0, np.uint8), np.empty(0, int), np.empty((0, 4)), False)


class ConeType(types.Record):
    """A view, in which what the rule remembers has its names."""

    def __init__(self, names: Names) -> None:
        plain: Any = numba.from_dtype(View.dtype)
        fields = [(name, each._asdict()) for name, each in plain.fields.items()]
        for index, name in enumerate(names.remembered):
            fields.append((name, {"type": types.float64, "offset": plain.offset("_named") + 8 * index}))
        self.names = names
        super().__init__(fields, plain.size, True)
        self.name = "cone"

    @property
    def key(self) -> Any:
        return self.names


register_model(ConeType)(RecordModel)
_jit: Any = numba.njit
_side, _turn_to, _uniform, _normal = map(_jit, (side_of, turn_to, draw_uniform, draw_normal))
overload_attribute(ConeType, "side")(lambda cone: lambda cone: _side(cone))
overload_method(ConeType, "turn_to")(
    lambda cone, angle_rad: lambda cone, angle_rad: _turn_to(cone, angle_rad)
)
overload_method(ConeType, "random")(lambda cone: lambda cone: _uniform(cone))
overload_method(ConeType, "normal")(lambda cone: lambda cone: _normal(cone))


@overload_attribute(ConeType, "type")
def _type(cone):
    names = cone.names.types
    return lambda cone: names[cone._type]


@overload_attribute(ConeType, "neighbour_type")
def _neighbour_type(cone):
    names = ("", *cone.names.types)
    return lambda cone: names[cone._neighbour_type + 1]


@overload_method(ConeType, "level", prefer_literal=True)
def _level(cone, cue, x_um=None, y_um=None):
    return lambda cone, cue, x_um=None, y_um=None: cone._cue(cone._cue_index(cue), x_um, y_um)[0]


@overload_method(ConeType, "gradient", prefer_literal=True)
def _gradient(cone, cue, x_um=None, y_um=None):
    return lambda cone, cue, x_um=None, y_um=None: cone._cue(cone._cue_index(cue), x_um, y_um)[1:]


@overload_method(ConeType, "_cue_index", prefer_literal=True)
def _cue_index(cone, name):
    names = cone.names.cues or ("",)
    if isinstance(name, types.StringLiteral) and name.literal_value in names:  # no need to search each step
        index = names.index(name.literal_value)
        return lambda cone, name: index

    def search(cone, name):
        for index in range(len(names)):
            if names[index] == name:
                return index
        raise LookupError

    return search


@overload_method(ConeType, "_cue")
def _cue(cone, index, x_um, y_um):
    def read(cone, index, x_um, y_um):
        x = cone.x_um if x_um is None else float(x_um)
        y = cone.y_um if y_um is None else float(y_um)
        return _cue_by_address(cone._cues, np.int64(index), x, y, cone._side, cone.time_h)

    return read


@kernel(_nrt=False)
def _cue_by_address(address, cue, x, y, side, time_h):
    return cue_at(_cues_at(address), cue, x, y, side, time_h)


@intrinsic
def _cues_at(typing, address):
    cues_type = numba.typeof(_NO_CUES)

    def emit(context, builder, signature, arguments):
        return builder.load(builder.inttoptr(arguments[0], context.get_value_type(cues_type).as_pointer()))

    return cues_type(types.int64), emit
