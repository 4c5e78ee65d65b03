"""The user's code in a worker, which may lack its files, or remember an older study's."""

import linecache
import pickle
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from tadpole.code.modules import is_users
from tadpole.studies.parcel import Parcel

_IMPORTS = threading.RLock()  # a process has one table of modules, and a Dask worker may have many threads
_latest: list["Unpacked"] = []


def unpacked(parcel: Parcel) -> "Unpacked":
    """The same for all the runs of a study, so that a module is run, and a rule compiled, once a worker."""
    with _IMPORTS:
        if not _latest or _latest[0].parcel.token != parcel.token:
            _latest[:] = [Unpacked(parcel)]
            for file, lines in parcel.lines.items():  # a file may be a notebook's cell, or on another machine
                linecache.cache[file] = 0, None, lines, file
        return _latest[0]


def _has_users_file(module: Any) -> bool:
    names = getattr(module, "__dict__", {})
    return bool(names.get("__file__") or names.get("__path__")) and is_users(module)


class Unpacked(MetaPathFinder, SourceLoader):  # type: ignore[misc, unused-ignore]
    """A parcel's functions, and an importer of its modules."""

    def __init__(self, parcel: Parcel) -> None:
        self.parcel = parcel
        self._modules: dict[str, ModuleType] = {}
        self._sources = {
            name: source for name, source in parcel.sources.items() if (source.file or ".py").endswith(".py")
        }
        self._kept: dict[str, Any] = {}

    def call(self, name: str, *arguments: Any) -> Any:
        """Call a new copy of the function, so that what one run leaves in it cannot reach the next."""
        with self._importing():
            return pickle.loads(self.parcel.pickles[name])(*arguments)

    def kept(self, name: str) -> Any:
        """One copy for every run."""
        with self._importing():
            if name not in self._kept:
                self._kept[name] = pickle.loads(self.parcel.pickles[name])
            return self._kept[name]

    @property
    def doubt(self) -> str | None:
        """Why a result may depend on code that its key does not cover."""
        strays = sorted(self._modules.keys() - self.parcel.sources.keys())
        return f"the module {strays[0]} is found only while it runs" if strays else self.parcel.doubt

    @contextmanager
    def _importing(self) -> Iterator[None]:
        """Within the block, imports get the parcel's modules. After it, the process has its own again."""
        with _IMPORTS:
            hidden = {
                name: sys.modules.pop(name) for name in {*self._sources, *self._modules} & sys.modules.keys()
            }
            before = set(sys.modules)
            sys.modules.update(self._modules)
            sys.meta_path.insert(0, self)
            try:
                yield
            finally:
                sys.meta_path.remove(self)
                for name in set(sys.modules) - before:
                    if name in self._sources or _has_users_file(sys.modules.get(name)):
                        self._modules[name] = sys.modules.pop(name)
                sys.modules.update(hidden)

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (source := self._sources.get(fullname)) is None:
            return None
        spec = ModuleSpec(fullname, self, origin=source.file)
        spec.has_location = source.file is not None
        spec.submodule_search_locations = list(source.folders) or None
        return spec

    def get_filename(self, fullname: str) -> str:
        return self._sources[fullname].file or fullname

    def get_data(self, path: str) -> bytes:
        for name, source in self._sources.items():
            if path == self.get_filename(name):
                return source.content
        return Path(path).read_bytes()  # a package's data

    def get_resource_reader(self, fullname: str) -> Any:
        on_disk: Any = SourceFileLoader(fullname, self.get_filename(fullname))
        return on_disk.get_resource_reader(fullname)
