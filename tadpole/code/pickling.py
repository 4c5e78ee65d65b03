"""cloudpickle, for the user's functions together with the modules that they use."""

import io
import marshal
import sys
from collections.abc import Callable, Set
from functools import cached_property, lru_cache
from types import CodeType, ModuleType
from typing import Any
from uuid import UUID, uuid4

import cloudpickle

from tadpole.code.modules import is_users
from tadpole.code.reading import plain_function

_CACHED = type(lru_cache(print))


def pickled(value: Any, whole: Set[str]) -> bytes:
    """What belongs to the modules that go `whole` is sent as it is in memory. Of others, only names go."""
    added = whole - cloudpickle.list_registry_pickle_by_value()
    for name in added:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        _Pickler(file := io.BytesIO(), whole).dump(value)
        return file.getvalue()
    finally:
        for name in added:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc, unused-ignore]
    def __init__(self, file: io.BytesIO, whole: Set[str]) -> None:
        super().__init__(file)
        self._whole = whole

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop the file's name, which an error needs
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, ModuleType) and value.__name__ in self._whole:
            # The module first and its names after, since modules may name each other.
            names = {
                k: v for k, v in vars(value).items() if k not in ("__builtins__", "__loader__", "__spec__")
            }
            return _module, (value.__name__,), names
        # These wrappers' own pickles would leave their functions' code behind.
        if type(value) is cached_property:
            return cached_property, (value.func,), {"attrname": value.attrname}
        if isinstance(value, _CACHED):
            return _once, (uuid4(), _cached, value.__wrapped__, value.cache_parameters())
        if (
            type(value).__name__ == "CPUDispatcher"
            and (function := plain_function(value))
            and is_users(function)
        ):
            signatures = None if value._can_compile else value.nopython_signatures
            return _once, (uuid4(), _jitted, function, signatures, value.targetoptions, value.locals)
        return super().reducer_override(value)


def _once(token: UUID, build: Callable[..., Any], *arguments: Any) -> Any:
    """However often a pickle is loaded, a worker compiles its functions, and fills its caches, once."""
    if not (built := _built(token)):
        built.append(build(*arguments))
    return built[0]


@lru_cache(256)
def _built(token: UUID) -> list[Any]:
    return []


def _module(name: str) -> ModuleType:
    return ModuleType(name)


def _cached(function: Any, options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


def _jitted(function: Any, signatures: Any, options: dict[str, Any], types: dict[str, Any]) -> Any:
    import numba

    return numba.jit(signatures, locals=types, **options)(function)
