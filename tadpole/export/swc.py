"""A morphology for each cell, with diameters by Rall's rule. A flat tissue lies in the plane z = 0."""

import json
from pathlib import Path

import numpy as np

from spiking.export.names import identifiers
from tadpole.anatomy.cells import SIDES
from tadpole.anatomy.dendrites import halves_of_lines
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.export import Report
from tadpole.growth.diameters import diameters_um
from tadpole.growth.neurites import Neurites
from tadpole.model.model import Diameters
from tadpole_base.values import Floats

SOMA, AXON, DENDRITE = 1, 2, 3
SOMA_POINT = 1
SOMA_DIAMETER_UM = 10.0  # nominal: a soma of the model has no size, and readers want one


class _Tree:
    """The rows of one file. Points are numbered from 1, which is the soma."""

    def __init__(self, soma_um: Floats) -> None:
        self.rows: list[str] = []
        self.add(SOMA, _with_radii(soma_um[None], SOMA_DIAMETER_UM), parent=-1)

    def add(self, kind: int, path_um: Floats, parent: int = SOMA_POINT) -> int:
        """Hang rows of x, y, z and radius from `parent`, as a chain. Returns the number of the first."""
        first = len(self.rows) + 1
        for number, (x, y, z, radius) in enumerate(path_um.tolist(), start=first):
            self.rows.append(f"{number} {kind} {x:.4f} {y:.4f} {z:.4f} {radius:.5g} {parent}\n")
            parent = number
        return first


def write(animal: Animal, folder: Path, report: Report) -> None:
    """Write files with names such as 0012_dIN_left.swc."""
    cells, axons = animal.cells, animal.grown("The SWC format")[0]
    words, side_names = identifiers(cells.type_names, "type"), {side: name for name, side in SIDES.items()}
    owners, halves_um = halves_of_lines(cells)
    places_um, line_um = cells.places_um, (animal.model.diameters or Diameters()).dendrite_tip_um
    parts = {kind: each for kind, each in ((DENDRITE, animal.dendrites), (AXON, axons)) if each is not None}
    rows = {
        kind: _with_radii(each.points_um, diameters_um(each, animal.model)) for kind, each in parts.items()
    }
    for cell in range(len(cells)):
        tree = _Tree(places_um[cell])
        for half_um in halves_um[slice(*np.searchsorted(owners, [cell, cell + 1]))]:
            tree.add(DENDRITE, _with_radii(half_um, line_um))
        for part, neurites in parts.items():
            _add_grown(tree, part, neurites, rows[part], cell)
        kind, side = cells.type[cell], side_names[cells.side[cell]]
        header = (
            f"# cell {cell}, type {json.dumps(cells.type_names[kind])}, {side} side, seed {animal.seed}\n"
            "# point kind x_um y_um z_um radius_um parent; radii by Rall's rule, but the soma's is nominal\n"
        )
        if cells.dendrite_radius_um is not None and (radius_um := cells.dendrite_radius_um[cell]) > 0:
            field = "disc" if cells.z_um is None else "ball"
            header += f"# its dendrite is a {field} of radius {radius_um:.4f} um, which has no points here\n"
        path = folder / f"{cell:0{len(str(len(cells) - 1))}}_{words[kind]}_{side}.swc"
        path.write_text(header + "".join(tree.rows), encoding="ascii", newline="")
        if cell % 50 == 0:
            report(cell / len(cells))


def _with_radii(points_um: Floats, diameter_um: Floats | float) -> Floats:
    rows = np.zeros((len(points_um), 4))
    rows[:, : points_um.shape[1]], rows[:, 3] = points_um, diameter_um / 2
    return rows


def _add_grown(tree: _Tree, kind: int, neurites: Neurites, rows: Floats, cell: int) -> None:
    """A branch hangs from its parent's point. One that leaves from the soma is a tree of its own."""
    numbers: dict[int, tuple[int, int]] = {}  # of each neurite's first and second point
    for index in range(*np.searchsorted(neurites.cell, [cell, cell + 1])):
        path_um, branch = rows[neurites.first[index] : neurites.first[index + 1]], int(neurites.branch[index])
        start = SOMA_POINT
        if (parent := int(neurites.parent[index])) != NONE:
            start = numbers[parent][1] + branch - 1 if branch else numbers[parent][0]
        if start == SOMA_POINT and len(path_um) > 1:  # readers measure from a tree's own first point
            numbers[index] = start, tree.add(kind, path_um) + 1
        else:
            numbers[index] = start, tree.add(kind, path_um[1:], start)
