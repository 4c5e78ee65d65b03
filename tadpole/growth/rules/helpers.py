"""The functions that a rule calls, which are compiled with it."""

import sys
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba

from tadpole.code.reading import named_values, words_in

_KNOWN_TO_NUMBA = {"numpy", "numba", *sys.stdlib_module_names}
_KEPT_OPTIONS = ("error_model", "fastmath")  # of a function that the user has compiled


def helper_in(value: Any) -> FunctionType | None:
    """The function to compile so that a rule can call this value, unless numba knows it already."""
    function = value.py_func if numba.extending.is_jitted(value) else value
    if (
        isinstance(function, FunctionType)
        and (function.__module__ or "").partition(".")[0] not in _KNOWN_TO_NUMBA
    ):
        return function
    return None


def with_helpers(function: Any) -> list[FunctionType]:
    """The function, and those that it calls at any depth."""
    found = [function]
    for each in found:
        helpers = dict.fromkeys(filter(None, map(helper_in, named_values(each).values())))
        found += [helper for helper in helpers if helper not in found]
    return found


def for_numba(value: Any, pipeline: type, done: dict[Any, Any]) -> Any:
    """A new dispatcher of a function, which calls new ones of its helpers. Old ones may hold old globals."""
    if value in done:
        return done[value]
    function = helper_in(value) or value
    space, code = dict(function.__globals__), function.__code__
    cells = tuple(CellType() for _ in code.co_freevars)
    # Parameters after a * are passed by place, like the others.
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
    copy: Any = FunctionType(code, space, function.__name__, defaults or None, cells)
    copy.was_jitted = function is not value

    options: Any = {"boundscheck": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options |= {
        key: each for key, each in getattr(value, "targetoptions", {}).items() if key in _KEPT_OPTIONS
    }
    done[value] = numba.njit(copy, pipeline_class=pipeline, **options)

    def compiled(named: Any, above: tuple[ModuleType, ...] = ()) -> Any:
        if helper_in(named):
            return for_numba(named, pipeline, done)
        if (
            not isinstance(named, ModuleType)
            or named in above
            or named.__name__.partition(".")[0] in _KNOWN_TO_NUMBA
        ):
            return named
        stand_in, members = ModuleType(named.__name__), vars(named)
        vars(stand_in).update(members)
        vars(stand_in).update(
            {word: compiled(members[word], (*above, named)) for word in words & members.keys()}
        )
        return stand_in

    words = words_in(function.__code__)
    values = {name: compiled(named) for name, named in named_values(function).items() if "." not in name}
    space.update({name: named for name, named in values.items() if name not in code.co_freevars})
    for cell, name in zip(cells, code.co_freevars, strict=True):
        if name in values:
            cell.cell_contents = values[name]
    return done[value]
