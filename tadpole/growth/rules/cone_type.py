# mypy: allow-untyped-defs, allow-untyped-calls
"""`RuleCone`, as numba is taught it. An overload must match its implementation, annotations and all."""

from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.core.datamodel.models import RecordModel
from numba.extending import intrinsic, overload_attribute, overload_method, register_model

from tadpole.anatomy.solids.packing import pack_regions
from tadpole.growth.cue_levels import Cues, Pull, cue_at
from tadpole.growth.rules.view import (
    Names,
    View,
    draw_normal,
    draw_uniform,
    heading_of,
    side_of,
    steer,
    turn_to,
)
from tadpole.growth.volume.cue_levels import CuesInSpace, PullInSpace, cue_in_space
from tadpole_base.jit import kernel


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
_heading, _steer = map(_jit, (heading_of, steer))
overload_attribute(ConeType, "heading")(lambda cone: lambda cone: _heading(cone))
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
def _level(cone, cue, x_um=None, y_um=None, z_um=None):
    return lambda cone, cue, x_um=None, y_um=None, z_um=None: cone._cue(
        cone._cue_index(cue), x_um, y_um, z_um
    )[0]


@overload_method(ConeType, "gradient", prefer_literal=True)
def _gradient(cone, cue, x_um=None, y_um=None, z_um=None):
    return lambda cone, cue, x_um=None, y_um=None, z_um=None: cone._cue(
        cone._cue_index(cue), x_um, y_um, z_um
    )[1:3]


@overload_method(ConeType, "gradient_3d", prefer_literal=True)
def _gradient_3d(cone, cue, x_um=None, y_um=None, z_um=None):
    return lambda cone, cue, x_um=None, y_um=None, z_um=None: cone._cue(
        cone._cue_index(cue), x_um, y_um, z_um
    )[1:]


@overload_method(ConeType, "steer")
def _steer_by(cone, dx, dy, dz=0.0):
    return lambda cone, dx, dy, dz=0.0: _steer(cone, _heading(cone), (float(dx), float(dy), float(dz)))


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
def _cue(cone, index, x_um, y_um, z_um):
    by_address = _cue_in_space_by_address if cone.names.in_space else _cue_by_address

    def read(cone, index, x_um, y_um, z_um):
        x = cone.x_um if x_um is None else float(x_um)
        y = cone.y_um if y_um is None else float(y_um)
        z = cone.z_um if z_um is None else float(z_um)
        return by_address(cone._cues, np.int64(index), (x, y, z), cone._side, cone.time_h)

    return read


@kernel(_nrt=False)
def _cue_by_address(address, cue, place, side, time_h):
    level, gx, gy = cue_at(_cues_at(address), cue, place[0], place[1], side, time_h)
    return level, gx, gy, 0.0


@kernel(_nrt=False)
def _cue_in_space_by_address(address, cue, place, side, time_h):
    return cue_in_space(_cues_in_space_at(address), cue, place, time_h)


def _reader(example):
    """An operation that gives the value at an address, which has the type of `example()`."""

    def typer(typing, address):
        kind = numba.typeof(example())

        def emit(context, builder, signature, arguments):
            return builder.load(builder.inttoptr(arguments[0], context.get_value_type(kind).as_pointer()))

        return kind(types.int64), emit

    return intrinsic(typer)


def _no_cues():
    return Cues(Pull.empty(), np.empty(0), np.empty(0, np.uint8), np.empty(0, int), np.empty((0, 4)), False)


def _no_cues_in_space():
    solids = pack_regions([])
    return CuesInSpace(
        PullInSpace.empty(), np.empty(0), np.empty(0, np.uint8), solids, solids, np.empty(0, bool)
    )


_cues_at, _cues_in_space_at = _reader(_no_cues), _reader(_no_cues_in_space)
