"""Put an export into a folder without harming what is there.

A hidden receipt lists the files of the last export with their digests. Only those, unchanged, are ever
replaced or removed, so a user's file is safe and no file of an earlier animal passes for a new one.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tadpole.errors import InputError
from tadpole.files.atomic import make_folder
from tadpole.files.outputs import digest_of, read_receipt, receipt_in, write_receipt

_DRAFT_START, _DRAFT_END = ".tadpole-export-", ".partial"
_ABANDONED_AFTER_S = 24 * 3600


@contextmanager
def delivery(folder: Path, label: str, making: Mapping[str, Any]) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `folder` if the block succeeds."""
    is_new = not os.path.lexists(folder)
    make_folder(folder)
    try:
        _sweep(folder)
        with tempfile.TemporaryDirectory(_DRAFT_END, _DRAFT_START, folder) as draft:
            yield Path(draft)
            _deliver(Path(draft), folder, receipt_in(folder, label), making)
    except OSError as error:
        raise InputError(
            f"The export cannot be written into {folder}: {error.strerror or error}. "
            "Choose a folder that you may write to and that has room."
        ) from error
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # only if it is still empty


def _deliver(draft: Path, folder: Path, receipt: Path, making: Mapping[str, Any]) -> None:
    files = sorted(path for path in draft.rglob("*") if path.is_file())
    new = {path.relative_to(draft).as_posix(): digest_of(path) for path in files}
    listed = read_receipt(receipt)
    ours = {name for name, digest in listed.items() if _holds(folder, name, digest)}
    for name, digest in new.items():
        if os.path.lexists(folder / name) and name not in ours and not _holds(folder, name, digest):
            why = "has changed since it was exported" if name in listed else "is not from an earlier export"
            raise InputError(
                f"{folder / name} {why}, and would be overwritten. Move it, or export into another folder."
            )
    for parent in {(folder / name).parent for name in new}:
        make_folder(parent)
    # In this order, a crash leaves files of one export only, and the receipt lists them.
    for name in ours:
        (folder / name).unlink()
    write_receipt(receipt, new, **making)
    for name in new:
        (draft / name).replace(folder / name)


def _holds(folder: Path, name: str, digest: str) -> bool:
    path = folder / name
    return path.is_file() and path.resolve().is_relative_to(folder.resolve()) and digest_of(path) == digest


def _sweep(folder: Path) -> None:
    """Remove the drafts of exports that were killed."""
    for draft in folder.glob(f"{_DRAFT_START}*{_DRAFT_END}"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_S:
                shutil.rmtree(draft)
