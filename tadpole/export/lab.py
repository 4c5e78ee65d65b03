"""The laboratory's two files, under the names that its program gives them."""

from pathlib import Path

from tadpole.animal.animal import Animal
from tadpole.connectome.lab import write_lab
from tadpole.errors import InputError
from tadpole.export import Report


def write(animal: Animal, folder: Path, report: Report) -> None:
    """Write the cell file and the connection file."""
    if animal.cells.z_um is not None:
        raise InputError(
            "The format lab describes a flat cord, and has no z for a volume. Export csv instead."
        )
    write_lab(animal.connectome, folder / "DendriteGrad1.txt", folder / "inc_connectGrad1.txt")
