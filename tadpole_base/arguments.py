"""Check a public function's arguments against its annotations, so that a slip is named where it is made.

Only the kind of each value is checked, and leniently: any collection passes for a list, and any number for
an int. What is a sensible value stays the function's own business.
"""

import inspect
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, wraps
from numbers import Number
from os import PathLike
from pathlib import Path
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

_P = ParamSpec("_P")
_R = TypeVar("_R")
_LISTS = (list, tuple, set, frozenset)
_WORDS = {
    "str": "text",
    "Path": "a path",
    "bool": "True or False",
    "int": "a whole number",
    "float": "a number",
    "ndarray": "an array of numbers",
    "Callable": "a function",
}


@dataclass(frozen=True)
class Checker:
    """A decorator that raises `error` for an argument of the wrong kind. `words` describes classes."""

    error: type[Exception]
    words: Mapping[str, str]

    def __call__(self, function: Callable[_P, _R]) -> Callable[_P, _R]:
        @wraps(function)
        def checked(*args: _P.args, **keywords: _P.kwargs) -> _R:
            names, hints = _parameters(function)
            for name, value in (*zip(names, args, strict=False), *keywords.items()):
                self.require(
                    value, hints.get(name, Any), name, function.__qualname__.removesuffix(".__init__")
                )
            return function(*args, **keywords)

        return checked

    def require(self, value: object, hint: Any, name: str, function: str) -> None:
        """Refuse this value of one argument, unless it is of the kind that `hint` describes."""
        if not _fits(value, hint):
            raise self.error(f"In {function}, `{name}` is {_shown(value)}. Give {self._wanted(hint)}.")

    def _wanted(self, hint: Any) -> str:
        origin, parts = origin_and_parts(hint)
        if origin in (Union, UnionType):
            choices = [part for part in parts if part is not NoneType]
            words = [self._wanted(part) for part in choices if part is not str or Path not in choices]
            return ", or ".join(dict.fromkeys(words))
        if origin in (Mapping, dict):
            return "a dictionary" + " with text as its keys" * (parts[:1] == (str,))
        if _is_list(origin):
            return f"a list in which each item is {self._wanted(parts[0])}" if parts else "a list"
        name = getattr(origin, "__name__", str(origin))
        return self.words.get(name) or _WORDS.get(name) or f"an object of the class {name}"


def origin_and_parts(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    """`list[int]` as `list` and `(int,)`. It sees through a `type` alias, which NumPy 2.5's NDArray is."""
    origin, parts = get_origin(hint) or hint, get_args(hint)
    if type(origin).__name__ == "TypeAliasType":  # Python 3.11 has no such class
        return origin_and_parts(origin.__value__[parts] if parts else origin.__value__)
    return origin, parts


@cache
def _parameters(function: Callable[..., Any]) -> tuple[list[str], dict[str, Any]]:
    """The names that may be given by position, and the annotations that can be resolved."""
    parameters = inspect.signature(function).parameters.values()
    hints: dict[str, Any] = {}
    for each in parameters:
        if each.annotation is not each.empty and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            alone = SimpleNamespace(__annotations__={each.name: each.annotation})
            try:
                hints |= get_type_hints(alone, inspect.unwrap(function).__globals__)
            except NameError:  # imported only for the type checker
                continue
    return [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD], hints


def _fits(value: Any, hint: Any) -> bool:
    import numpy as np  # not at the top, since every command imports this module

    origin, parts = origin_and_parts(hint)
    if origin in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if origin is bool:  # "no" would count as true
        return value is None or _holds_numbers(value, scalar=True)
    if origin in (int, float):
        return _holds_numbers(value, scalar=True) and (value == value if origin is float else value % 1 == 0)
    if origin is np.ndarray:
        return _holds_numbers(value, scalar=False)
    if origin is Path:
        return isinstance(value, PathLike)
    if origin in (Mapping, dict):
        return isinstance(value, Mapping) and all(_fits(key, (*parts, Any)[0]) for key in value)
    if _is_list(origin):
        if isinstance(value, str | bytes) or not np.iterable(value):
            return False
        # Other iterables may be used up by a look at their items.
        alike = len(parts) == 1 or parts[1:] == (...,)
        items = value if isinstance(value, (*_LISTS, dict, np.ndarray)) else ()
        return not alike or all(_fits(item, parts[0]) for item in items)
    is_class = isinstance(origin, type) and origin is not Any and not getattr(origin, "_is_protocol", False)
    return not is_class or isinstance(value, origin)


def _is_list(origin: Any) -> bool:
    is_abstract = getattr(origin, "__module__", "") == "collections.abc"
    return origin in _LISTS or (is_abstract and issubclass(origin, Iterable))


def _holds_numbers(value: Any, scalar: bool) -> bool:
    import numpy as np

    if isinstance(value, int | float):  # an int may be too large for NumPy
        return scalar
    try:
        array = np.asarray(value)
    except ValueError:  # rows of unequal length
        return False
    return array.dtype.kind in "biuf" and (array.ndim == 0) == scalar


def _shown(value: object) -> str:
    if isinstance(value, PathLike):
        return f"the path {value}"
    plain = isinstance(value, (str, Number, dict, NoneType, *_LISTS))
    return reprlib.repr(value) if plain else f"an object of the class {type(value).__name__}"
