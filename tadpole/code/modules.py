"""Which modules are the user's, and where their files lie. Nothing is imported to find out."""

import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.machinery import SourceFileLoader, all_suffixes
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

PACKAGES = ("tadpole", "spiking", "lattice", "tadpole_base")
_ROOT = Path(__file__).parents[2]
_OURS = [_ROOT / name for name in PACKAGES]
_PYTHONS = [
    Path(sysconfig.get_path("stdlib")),
    Path(sysconfig.get_path("platstdlib")),
    Path(sys.base_prefix, "DLLs"),
    Path(sys.base_prefix, "lib"),
]
_first_seen: dict[str, tuple[Any, bytes | None]] = {}  # a module's spec, which a reload renews, and file


@dataclass(frozen=True)
class Source:
    """A module as its file stands. A package has `folders`, and may lack a file."""

    file: str | None
    folders: tuple[str, ...]
    content: bytes


def is_users(code: ModuleType | FunctionType | type | str) -> bool:
    """Whether a module, function, class or file is neither Python's, nor ours, nor an installed library's."""
    if isinstance(code, str):
        return _is_users_file(code)
    if isinstance(code, type):
        home = sys.modules.get(code.__module__)
        return home is None or is_users(home)
    # A lazy module would import something at any other look.
    names = code.__globals__ if isinstance(code, FunctionType) else getattr(code, "__dict__", {})
    name = names.get("__name__") or ""
    if name == "__main__":
        return True
    place = names.get("__file__") or next(iter(names.get("__path__") or ()), None)
    if isinstance(place, str):
        return _is_users_file(place)
    # It is built in, or was made as the program ran.
    return "." not in name and not names.get("__spec__")


@cache
def _is_users_file(file: str) -> bool:
    path = Path(file)
    if file.startswith("<frozen") or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    if any(path.is_relative_to(folder) for folder in _OURS + _PYTHONS):
        return False
    return not _installed_files(path)


def library_checksums(name: str) -> list[str]:
    """What the installer recorded of the library that holds this module. Python's and ours give none."""
    top = name.partition(".")[0]
    if top in PACKAGES or top in sys.stdlib_module_names:
        return []
    file, folders = _locate(top)
    return _installed_files(Path(file or folders[0])) if file or folders else []


def _installed_files(path: Path) -> list[str]:
    for each in path, *path.parents:
        if str(each.parent) in sys.path and (files := _records(each.parent).get(each.name.partition(".")[0])):
            return files
    return []


@cache
def _records(folder: Path) -> dict[str, list[str]]:
    """The Python files that were installed in a folder, each with its checksum, by top-level module."""
    files: dict[str, list[str]] = {}
    for record in sorted(folder.glob("*.dist-info/RECORD")):
        with suppress(OSError):
            for line in record.read_text("utf-8", errors="replace").splitlines():
                if ".py," in line:
                    top = line.partition("/")[0].partition(".")[0]
                    files.setdefault(top, []).append(line)
    return files


def users_source(name: str) -> Source | None:
    """The module that `import name` would give, if it is the user's."""
    for each in name.partition(".")[0], name:
        file, folders = _locate(each)
        if not (file or folders) or not is_users(file or folders[0]):
            return None
    try:
        return Source(file, folders, Path(file).read_bytes() if file else b"")
    except OSError:
        return None


def _locate(name: str) -> tuple[str | None, tuple[str, ...]]:
    """A module's file and folders. Python's own search would import the packages above it."""
    parent, _, last = name.rpartition(".")
    if not parent:
        with suppress(ImportError, ValueError):
            if name != "__main__" and (spec := find_spec(name)):
                file = spec.origin if spec.has_location else None
                return file, tuple(spec.submodule_search_locations or ())
        return None, ()
    paths = [Path(folder, last) for folder in _locate(parent)[1]]
    for path in paths:
        if (path / "__init__.py").is_file():
            return str(path / "__init__.py"), (str(path),)
        for suffix in all_suffixes():
            if Path(f"{path}{suffix}").is_file():
                return f"{path}{suffix}", ()
    return None, tuple(str(path) for path in paths if path.is_dir())


def modules_within(package: str) -> Iterator[str]:
    """The modules of one of the user's packages, at any depth."""
    source = users_source(package)
    for folder in source.folders if source else ():
        for file in sorted(Path(folder).rglob("*.py")):
            parts = file.relative_to(folder).with_suffix("").parts
            if all(map(str.isidentifier, parts)):
                yield ".".join([package, *parts]).removesuffix(".__init__")


def edited_modules() -> dict[str, str]:
    """The user's modules whose files have changed since this process imported them, with those files."""
    edited = {}
    for name, module in list(sys.modules.items()):
        if isinstance(module, ModuleType) and is_users(module) and module is not sys.modules.get("__main__"):
            spec = vars(module).get("__spec__")
            with suppress(OSError):
                if spec and spec.has_location:
                    now = Path(spec.origin).read_bytes()
                    if _first_seen.get(name, [None])[0] is not spec:
                        _first_seen[name] = spec, None if _bytecode_is_older(spec) else now
                    if _first_seen[name][1] != now:
                        edited[name] = spec.origin
    return edited


def _bytecode_is_older(spec: Any) -> bool:
    """The bytecode that an import leaves notes the time and size that its file had then (PEP 552)."""
    with suppress(OSError):
        if spec.cached and not sys.dont_write_bytecode and type(spec.loader) is SourceFileLoader:
            header, now = Path(spec.cached).read_bytes()[4:16], Path(spec.origin).stat()
            fresh = b"".join(int(n).to_bytes(8, "little")[:4] for n in (0, now.st_mtime, now.st_size))
            return header[:4] == fresh[:4] and header != fresh
    return False
