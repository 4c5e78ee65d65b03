"""Files that we name in a user's folder. One is replaced only if we wrote it and it has not changed since.

A hidden receipt in the folder lists them with their digests.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tadpole.errors import InputError
from tadpole.files.atomic import check_writable, write_text

_UNDER_WAY = "being written"  # in place of a digest, so that what a killed writer leaves is still ours
_HEAD_BYTES = 1 << 20


@dataclass(frozen=True)
class Outputs:
    """What one command writes into a folder."""

    folder: Path
    command: str
    inherited: tuple[str, ...] = ()  # ours while there is no receipt, since the first versions wrote none

    def check(self, *names: str) -> None:
        """Refuse now, before long work, files that could not be written after it. Changes nothing."""
        for name in names:
            check_writable(self.folder / name)
            if self.is_users(name):
                is_listed = name in self._listed()
                why = "has changed since tadpole wrote it" if is_listed else "is not one that tadpole wrote"
                raise InputError(
                    f"{self.folder / name} {why}, and would be overwritten. "
                    "Move it, or choose another folder."
                )

    def is_users(self, name: str) -> bool:
        """Whether writing this file would destroy something of the user's."""
        path, noted = self.folder / name, self._listed().get(name)
        return (
            os.path.lexists(path)
            and noted != _UNDER_WAY
            and not (path.is_file() and digest_of(path) == noted)
        )

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Yield the path of a file that the block writes."""
        self.check(name)
        self._note(name, _UNDER_WAY)
        path = self.folder / name
        try:
            yield path
        finally:
            self._note(name, digest_of(path) if path.is_file() else "")

    def _listed(self) -> dict[str, str]:
        if self._receipt.exists():
            return read_receipt(self._receipt)
        return {
            name: digest_of(self.folder / name) for name in self.inherited if (self.folder / name).is_file()
        }

    def _note(self, name: str, state: str) -> None:
        write_receipt(self._receipt, self._listed() | {name: state})

    @property
    def _receipt(self) -> Path:
        return receipt_in(self.folder, self.command)


def receipt_in(folder: Path, label: str) -> Path:
    return folder / f".tadpole-{label}.json"


def read_receipt(path: Path) -> dict[str, str]:
    """Each file's digest. A damaged receipt lists nothing, which errs on the side of keeping files."""
    try:
        return dict(json.loads(path.read_bytes())["files"].items())
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return {}


def write_receipt(path: Path, digests: Mapping[str, str], **making: Any) -> None:
    write_text(path, json.dumps({**making, "files": digests}, indent=1))


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def begins_with(path: Path, pattern: bytes) -> bool:
    """Whether there is such a file, and it begins with this regular expression."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return re.match(pattern, file.read(_HEAD_BYTES)) is not None
    return False
