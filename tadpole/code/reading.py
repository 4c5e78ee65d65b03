"""What a function names and imports.

This is read from its bytecode, since Python's prompt keeps no source, and a file may have been edited since
it was imported. Only the few instructions that are the same on every Python are looked at.
"""

import dis
import inspect
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.util import resolve_name
from tokenize import TokenError
from types import CodeType, FunctionType, ModuleType
from typing import Any

from tadpole.code.modules import modules_within


def source_of(function: FunctionType) -> str:
    """The function's text, or "" if there is none."""
    return _source(function.__code__, id(function.__code__))


@lru_cache(1024)
def _source(code: CodeType, identity: int) -> str:
    """Code objects are equal whatever their comments and files, so they are told apart by identity too."""
    try:
        return textwrap.dedent(inspect.getsource(code))
    except (OSError, SyntaxError, TokenError):
        return ""


def plain_function(value: Any) -> FunctionType | None:
    """The Python function that a value is, or that numba or a cache has wrapped in it."""
    if isinstance(value, FunctionType):
        return value
    if callable(value) and not isinstance(value, type):
        held = getattr(value, "__dict__", {})
        if wrapped := held.get("py_func") or held.get("__wrapped__"):
            return plain_function(wrapped)
    return None


def words_in(code: CodeType) -> set[str]:
    """The names of the globals, attributes and imports in some code, and in the functions within it."""
    return {name for each in _nested(code) for name in each.co_names}


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@lru_cache(1024)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    return [
        step for each in _nested(code) for step in dis.get_instructions(each) if step.opname != "EXTENDED_ARG"
    ]


def named_values(function: FunctionType) -> dict[str, Any]:
    """The values from outside a function that it names. Those of modules are named as `lab.sizes.HEAD_UM`."""
    words = words_in(function.__code__)
    names = {
        step.argval
        for step in _instructions(function.__code__)
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }
    values = {name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    for name, value in list(values.items()):
        values.update(_attributes(name, value, words, ()))
    return values


def _attributes(name: str, value: Any, words: set[str], above: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
    if isinstance(value, ModuleType) and value not in above:
        for word in sorted(words & vars(value).keys()):
            yield f"{name}.{word}", vars(value)[word]
            yield from _attributes(f"{name}.{word}", vars(value)[word], words, (*above, value))


def imports_in(code: CodeType, package: str | None) -> Iterator[str]:
    """What the import statements of this code may name. In `from a import b`, b may be a module or not."""
    steps = _instructions(code)
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with suppress(ImportError):
                yield (home := resolve_name("." * level.argval + step.argval, package))
                for member in members.argval or ():
                    yield from modules_within(home) if member == "*" else [f"{home}.{member}"]
