"""A morphology for each cell, in the plane z = 0 of the opened cord."""

import json
from pathlib import Path

import numpy as np

from spiking.export.names import identifiers
from tadpole.anatomy.cells import SIDES
from tadpole.anatomy.dendrites import halves_of_lines
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.export import Report
from tadpole.growth.neurites import Neurites
from tadpole_base.values import Floats

SOMA, AXON, DENDRITE = 1, 2, 3
SOMA_POINT = 1
# Nominal: the model has no thickness, and readers want one.
RADIUS_UM = {SOMA: 5.0, AXON: 0.25, DENDRITE: 0.5}


class _Tree:
    """The rows of one file. Points are numbered from 1, which is the soma."""

    def __init__(self, soma_um: Floats) -> None:
        self.rows: list[str] = []
        self.add(SOMA, soma_um[None], parent=-1)

    def add(self, kind: int, path_um: Floats, parent: int = SOMA_POINT) -> int:
        """Hang a chain of points from `parent`. Returns the number of the first."""
        first, ending = len(self.rows) + 1, f"0 {RADIUS_UM[kind]}"
        for number, (x, y) in enumerate(path_um.tolist(), start=first):
            self.rows.append(f"{number} {kind} {x:.4f} {y:.4f} {ending} {parent}\n")
            parent = number
        return first


def write(animal: Animal, folder: Path, report: Report) -> None:
    """Write files with names such as 0012_dIN_left.swc."""
    cells, axons = animal.cells, animal.grown("The SWC format")[0]
    words, side_names = identifiers(cells.type_names, "type"), {side: name for name, side in SIDES.items()}
    owners, halves_um = halves_of_lines(cells)
    for cell in range(len(cells)):
        soma_um = np.array([cells.x_um[cell], cells.y_um[cell]])
        tree = _Tree(soma_um)
        for half_um in halves_um[slice(*np.searchsorted(owners, [cell, cell + 1]))]:
            tree.add(DENDRITE, half_um)
        if animal.dendrites is not None:
            _add_grown(tree, DENDRITE, animal.dendrites, cell)
        _add_grown(tree, AXON, axons, cell)
        kind, side = cells.type[cell], side_names[cells.side[cell]]
        header = (
            f"# cell {cell}, type {json.dumps(cells.type_names[kind])}, {side} side, seed {animal.seed}\n"
            "# point kind x_um y_um z_um radius_um parent; the radii are nominal\n"
        )
        if cells.dendrite_radius_um is not None and (radius_um := cells.dendrite_radius_um[cell]) > 0:
            header += f"# its dendrite is a disc of radius {radius_um:.4f} um, which has no points here\n"
        path = folder / f"{cell:0{len(str(len(cells) - 1))}}_{words[kind]}_{side}.swc"
        path.write_text(header + "".join(tree.rows), encoding="ascii", newline="")
        if cell % 50 == 0:
            report(cell / len(cells))


def _add_grown(tree: _Tree, kind: int, neurites: Neurites, cell: int) -> None:
    """A branch hangs from its parent's point. One that leaves from the soma is a tree of its own."""
    numbers: dict[int, tuple[int, int]] = {}  # of each neurite's first and second point
    for index in range(*np.searchsorted(neurites.cell, [cell, cell + 1])):
        path_um, branch = neurites.path(index), int(neurites.branch[index])
        start = SOMA_POINT
        if (parent := int(neurites.parent[index])) != NONE:
            start = numbers[parent][1] + branch - 1 if branch else numbers[parent][0]
        if start == SOMA_POINT and len(path_um) > 1:  # readers measure from a tree's own first point
            numbers[index] = start, tree.add(kind, path_um) + 1
        else:
            numbers[index] = start, tree.add(kind, path_um[1:], start)
