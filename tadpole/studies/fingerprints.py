"""Digests of our own code, so that a run made by other code is never taken for this one's."""

import hashlib
from pathlib import Path

from tadpole.code.modules import PACKAGES

_ROOT = Path(__file__).parents[2]
# Every other file counts, since a measure may call anything. A new module is thus never missed.
_COMPUTE_NOTHING = tuple(f"tadpole/{name}/" for name in ("cli", "viewer", "plots", "data", "experiment"))


def digest(content: str | bytes) -> str:
    content = content.encode(errors="replace") if isinstance(content, str) else content
    return hashlib.sha256(content).hexdigest()[:32]


def code_fingerprint() -> str:
    """Of the source files that can compute a result. A version number would miss an edit to a checkout."""
    return digest(repr([(name, (_ROOT / name).read_text(encoding="utf-8")) for name in source_files()]))


def source_files() -> list[str]:
    """Their paths, from the folder that holds the packages."""
    files = (file.relative_to(_ROOT) for package in PACKAGES for file in (_ROOT / package).rglob("*.py"))
    # An editor's lock files and checkpoints have names that no import can reach.
    names = (file.as_posix() for file in files if all(map(str.isidentifier, file.with_suffix("").parts)))
    return sorted(name for name in names if not name.startswith(_COMPUTE_NOTHING))
