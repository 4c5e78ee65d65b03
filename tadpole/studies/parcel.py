"""The user's code, packed once for a study. Its runs are keyed by the very code that the workers get."""

import importlib
import linecache
import platform
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from tadpole.code.dependencies import Dependencies
from tadpole.code.modules import Source, edited_modules
from tadpole.code.pickling import pickled
from tadpole.errors import InputError


def this_python() -> str:
    """Bytecode is the same only within one of these."""
    return f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"


@dataclass(frozen=True)
class Parcel:
    """Functions by name, and the files that they may import."""

    pickles: Mapping[str, bytes] = field(default_factory=dict)
    sources: Mapping[str, Source] = field(default_factory=dict)
    parts: Mapping[str, str] = field(default_factory=dict)  # a digest of each thing that they depend on
    doubt: str | None = None  # why the digests may miss something
    lines: Mapping[str, list[str]] = field(
        default_factory=dict
    )  # of each function's file, for errors to show
    python: str = field(default_factory=this_python)
    token: UUID = field(default_factory=uuid4)  # tells a worker when another study begins


def pack(functions: Mapping[str, Any]) -> Parcel:
    """Modules go as they are in memory. If that cannot be, or a file is newer, they go as their files."""
    if not functions:
        return Parcel()
    importlib.invalidate_caches()
    found, edited = Dependencies(functions), edited_modules()
    if edited:
        print(
            f"Edited since Python imported it: {', '.join(Path(file).name for file in edited.values())}. The "
            "study reads the file anew where it can, but rules and values that were taken from it before "
            "are still the old ones. To be sure, restart Python.",
            file=sys.stderr,
        )
    files = Dependencies({})
    files.add_imports(found.modules)
    try:
        if not edited.keys() & files.sources.keys():
            return _parcel(functions, found, whole=found.modules)
    except Exception:  # such as a lock among a module's values
        pass
    found.add_imports(found.modules)
    try:
        return _parcel(functions, found, whole=set())
    except Exception as error:
        names = " or ".join(functions)
        raise InputError(
            f"{names[0].upper()}{names[1:]} cannot be sent to a worker: {error}. "
            "Open files and the like inside the function."
        ) from error


def _parcel(functions: Mapping[str, Any], found: Dependencies, whole: set[str]) -> Parcel:
    pickles = {name: pickled(each, whole) for name, each in functions.items()}
    files = {function.__code__.co_filename for function in found.functions}
    lines = {file: linecache.getlines(file) for file in files}
    return Parcel(pickles, found.sources, found.parts, next(iter(found.doubts), None), lines)
