"""All that the user's functions depend on, as digests that are the same in every process.

A pickle would not do: it holds random names for classes, line numbers, and sets in any order.
"""

import hashlib
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import cloudpickle
import numpy as np

from tadpole.code.modules import Source, is_users, library_checksums, modules_within, users_source
from tadpole.code.reading import imports_in, named_values, plain_function, words_in

_FINDS_CODE = {"__import__", "import_module", "exec", "exec_module", "load_rules", "run_module", "run_path"}
_READS_THE_ENVIRONMENT = {"environ", "getenv"}
_MODULE_NAME = re.compile(r"[^\W\d][\w.]{0,200}")
_ATOMS = (type(None), bool, int, float, complex, str, bytes, TypeVar, type(...))
_SETTINGS = (int, float, str, tuple, np.ndarray, np.generic)
# What Python and pydantic note in a class: where it stands, addresses, and caches that fill with use.
_BOOKKEEPING = re.compile(
    r"_abc_impl|__(dict|weakref|doc|module|firstlineno|slotnames|signature|annotate_func|annotations_cache)__"
    r"|__pydantic_(core_schema|validator|serializer|parent_namespace|decorators|setattr_handlers)__"
)


class Dependencies:
    """Follows names, attributes and imports from some values, each given under a name that the user knows.

    The user's functions, classes and modules count as they are in memory, and so do the functions in
    `opened`. What they import as they run counts by its file, and a library by its installer's checksums.
    """

    def __init__(self, values: Mapping[str, Any], opened: Collection[FunctionType] = ()) -> None:
        self.functions: list[FunctionType] = []
        self.modules: set[str] = set()  # the user's, of which something in memory is used
        self.sources: dict[str, Source] = {}  # the user's modules that count by their files
        self.doubts: list[str] = []  # why the digests may miss a change
        self._opened = opened
        self._parts: dict[str, Any] = {}
        self._seen: dict[int, tuple[Any, Any]] = {}  # with the value, lest another take its id
        self._named: set[tuple[int, str]] = set()
        self._imported: set[str] = set()
        self._texts: set[str] = set()
        for name, value in values.items():
            self._add(name, value)
        if self.doubts:  # where code imports by name, any text may name a module, or a package of it
            packages = {text.partition(".")[0] for text in self._texts if _MODULE_NAME.fullmatch(text)}
            self.add_imports(name for package in packages for name in (package, *modules_within(package)))

    @property
    def parts(self) -> dict[str, str]:
        """A digest for each function, value, file and library, by which to say what has changed."""
        return {name: part.hexdigest()[:32] for name, part in sorted(self._parts.items())}

    @property
    def key(self) -> str | None:
        """One digest of them all, or None where a change could be missed."""
        return None if self.doubts else hashlib.sha256(ascii(self.parts).encode()).hexdigest()[:32]

    def add_imports(self, names: Iterable[str]) -> None:
        """Count the files that importing these modules would run, and all that they import."""
        for name in sorted(names):
            self._add_import(name)

    def _add_import(self, name: str) -> None:
        if not name or name in self._imported:
            return
        self._imported.add(name)
        parent = name.rpartition(".")[0]
        self._add_import(parent)
        if source := users_source(name):
            self.sources[name] = source
            self._note(f"the module {name}", source.content.replace(b"\r\n", b"\n"))
            with suppress(SyntaxError, ValueError):  # Python will say so, if it does import the module
                code = compile(source.content, source.file or name, "exec", dont_inherit=True)
                self._read(name, code, name if source.folders else parent)
        elif not parent and (checksums := library_checksums(name)):
            self._note(f"the library {name}", "".join(checksums).encode())

    def _read(self, name: str, code: CodeType, package: str | None) -> None:
        words = words_in(code)
        self.doubts += [f"{name} calls {word}" for word in sorted(words & _FINDS_CODE)]
        self.doubts += [f"{name} reads the environment"] * bool(words & _READS_THE_ENVIRONMENT)
        self.add_imports(imports_in(code, package))

    def _note(self, part: str, token: Any) -> None:
        content = token if isinstance(token, bytes) else ascii(token).encode()
        self._parts.setdefault(part, hashlib.sha256()).update(b"%d:%b" % (len(content), content))

    def _add(self, part: str, value: Any) -> None:
        kind = type(value)
        self._note(part, kind.__name__)
        if kind in _ATOMS:
            self._texts.update([value] if kind is str else [])
            self._note(part, value)
        elif id(value) in self._seen:
            self._note(part, self._seen[id(value)][0])
        else:
            if kind is not tuple:  # whether equal tuples are one object is Python's affair
                self._seen[id(value)] = (part, self._parts[part].digest()), value
            try:
                pieces = list(self._pieces(value))
            except Exception as error:
                self.doubts.append(f"{part} holds a {kind.__name__}, which cannot be compared ({error})")
                return
            self._note(part, len(pieces))
            for piece in pieces:
                self._add(part, piece)

    def _pieces(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        if kind in (tuple, list):
            return value
        if kind is dict:
            return value.items()
        if kind in (set, frozenset):
            return sorted(value, key=repr)
        if kind is CodeType:  # compared and never read. Its source may be gone, or newer than what will run.
            arguments = value.co_argcount, value.co_kwonlyargcount, value.co_varnames, value.co_freevars
            return value.co_code, value.co_exceptiontable, value.co_names, value.co_consts, arguments
        if kind is cached_property:
            return [value.func]
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, Enum):
            return kind, value.name, value.value
        if function := plain_function(value):
            if function is value:
                return self._function(function)
            return function, getattr(value, "targetoptions", None), _fixed_signatures(value)
        reducer = cloudpickle.Pickler.dispatch_table.get(kind)
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(recipe, str):
            return self._reference(getattr(value, "__module__", None), recipe)
        if isinstance(value, set | frozenset):
            return kind, set(value), recipe[2:]
        return [list(each) if isinstance(each, Iterator) else each for each in recipe]

    def _reference(self, module: str | None, name: str) -> tuple[str | None, str]:
        if name in _FINDS_CODE:
            self.doubts.append(f"the code calls {name}")
        self._add_import(module or "")
        return module, name

    def _module(self, module: ModuleType) -> Iterable[Any]:
        if not is_users(module):
            return self._reference(module.__name__, "")
        space = vars(module)
        names = [name for name in sorted(space) if not name.startswith("__") or name == "__getattr__"]
        self._add_globals(space, names)
        return names

    def _class(self, kind: type) -> Iterable[Any]:
        if not is_users(kind):
            return self._reference(kind.__module__, kind.__qualname__)
        self._hold(kind.__module__)
        members = [each for each in sorted(vars(kind).items()) if not _BOOKKEEPING.fullmatch(each[0])]
        return kind.__qualname__, type(kind), kind.__bases__, members

    def _function(self, function: FunctionType) -> Iterable[Any]:
        code = function.__code__
        defaults = function.__defaults__, function.__kwdefaults__
        if not (is_users(function) or function in self._opened):
            reference = self._reference(function.__globals__.get("__name__"), code.co_qualname)
            if "<locals>" not in code.co_qualname:
                return reference
            # A library made it, perhaps around a function or a value of the user's.
            return reference, defaults, [cell.cell_contents for cell in function.__closure__ or ()]
        self.functions.append(function)
        self._read(function.__name__, code, function.__globals__.get("__package__"))
        values = named_values(function)
        self._add_globals(function.__globals__, [name for name in values if _is_global(name, code)])
        # A library's other objects, such as sys.stdout, change all the time and set nothing.
        own = {
            name: value
            for name, value in values.items()
            if name in code.co_freevars or ("." in name and isinstance(value, _SETTINGS))
        }
        return code, function.__name__, defaults, vars(function), own

    def _add_globals(self, space: dict[str, Any], names: list[str]) -> None:
        self._hold(space.get("__name__", ""))
        file = space.get("__file__") if space.get("__name__") != "__main__" else None
        for name in names:
            if (id(space), name) not in self._named:
                self._named.add((id(space), name))
                self._add(f"{name} in {Path(file).name}" if file else name, space[name])

    def _hold(self, name: str) -> None:
        if name != "__main__" and name in sys.modules and is_users(sys.modules[name]):
            self.modules.add(name)


def _is_global(name: str, code: CodeType) -> bool:
    return "." not in name and name not in code.co_freevars


def _fixed_signatures(wrapper: Any) -> str:
    """The types that numba was told to compile a function for."""
    return "" if getattr(wrapper, "_can_compile", True) else str(wrapper.nopython_signatures)
