"""What a command may write over. A file that the user names is replaced, unless it is plainly another's."""

from pathlib import Path

from tadpole.errors import InputError
from tadpole.files.atomic import check_writable
from tadpole.files.outputs import begins_with

_REPORT = rb"(?s)<!doctype html>.{0,500}<title>tadpole-axons report</title>"


def check_outputs(animal: Path, *others: Path | None, inputs: list[Path | None]) -> None:
    """Refuse to write an animal and further files over an input, over each other, or over other data."""
    check_apart(animal, *others, inputs=inputs)
    if animal.is_file() and animal.stat().st_size and not _may_be_an_animal(animal):
        raise InputError(
            f"{animal} is not an animal's file, and would be overwritten. Give another name, such as a.h5."
        )


def check_apart(*outputs: Path | None, inputs: list[Path | None]) -> None:
    """Refuse to write files over an input, or over each other."""
    taken = {path.resolve() for path in inputs if path and path.is_file()}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, and would be overwritten. Choose another name for one.")
        taken.add(path.resolve())
        check_writable(path)


def check_run_folder(animal: Path, report: Path) -> None:
    """The user did not choose these two names, so only an earlier run's files are replaced."""
    for path, start in (animal, rb"\x89HDF"), (report, _REPORT):
        if path.is_file() and path.stat().st_size and not begins_with(path, start):
            raise InputError(
                f"{path} is not one that tadpole wrote, and would be overwritten. "
                "Move it, or choose another folder."
            )


def _may_be_an_animal(path: Path) -> bool:
    """One that is damaged may be made anew."""
    import h5py

    from tadpole.animal.storage import FORMAT

    try:
        with h5py.File(path, "r", locking=False) as file:
            return str(file.attrs.get("format")) in (FORMAT, str(FORMAT.encode()))
    except OSError:
        return h5py.is_hdf5(path) or path.suffix.lower() in (".h5", ".hdf5")
