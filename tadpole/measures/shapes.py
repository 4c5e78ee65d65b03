"""Measures of what has grown: Sholl profiles, turning angles, and the share of length inside a shape."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd
import shapely

from tadpole.anatomy.barriers import areas_of
from tadpole.anatomy.cells import somata_um
from tadpole.anatomy.choice import Choice
from tadpole.anatomy.dendrites import halves_of_lines
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.errors import InputError, checked
from tadpole.growth.neurites import spans
from tadpole.injury.lesion import Cut, read_cut
from tadpole.measures.cells import chosen, per_cell
from tadpole_base.values import Floats, Ints

Part = Literal["axon", "dendrite", "both"]


@checked
def sholl(
    animal: Animal, radii_um: Iterable[float], cells: Choice | None = None, *, part: Part = "both"
) -> pd.DataFrame:
    """For each `cell` and `radius_um`, the `crossings` of its neurites with that circle around its soma.

    A neurite that ends on a circle crosses it once. A dendrite that is a disc has no neurites to count.
    """
    radii = np.array(list(radii_um), float)
    if not (len(radii) and (radii > 0).all()):
        raise InputError("In sholl, give radii_um as a list of numbers above 0, such as range(10, 200, 10).")
    numbers, (cell, steps_um) = chosen(animal.cells, cells), _steps(animal, part, "A Sholl profile")
    distances_um = np.linalg.norm(steps_um - somata_um(animal.cells)[cell, None], axis=-1)
    # A step crosses each radius above its inner end and up to its outer one.
    order = np.argsort(radii)
    first, last = np.searchsorted(radii[order], np.sort(distances_um).T + 1e-9, "right")
    changes = np.zeros((len(animal.cells), len(radii) + 1), int)
    np.add.at(changes, (cell, first), 1)
    np.add.at(changes, (cell, last), -1)
    crossings = changes.cumsum(axis=1)[numbers][:, np.argsort(order)]
    columns = {"cell": np.repeat(numbers, len(radii)), "radius_um": np.tile(radii, len(numbers))}
    return pd.DataFrame(columns | {"crossings": crossings.ravel()})


@checked
def length_inside(
    animal: Animal, shape: Cut, cells: Choice | None = None, *, part: Part = "axon"
) -> pd.DataFrame:
    """For each cell, its `length_um`, how much of that is `inside_um` the shape, and that as a `share`.

    The shape is given as the cut of a lesion is. A step counts as inside if its middle is. A cell with no
    length has a share of NaN.
    """
    numbers, (cell, steps_um) = chosen(animal.cells, cells), _steps(animal, part, "The length inside a shape")
    area = areas_of(read_cut(shape), animal.model.tissue.extent_um, "shape")
    step_um = np.linalg.norm(steps_um[:, 1] - steps_um[:, 0], axis=-1)
    is_inside = shapely.intersects_xy(area, steps_um.mean(axis=1))
    length_um, inside_um = (
        np.bincount(cell, each, len(animal.cells))[numbers] for each in (step_um, step_um * is_inside)
    )
    share = np.divide(inside_um, length_um, out=np.full(len(numbers), np.nan), where=length_um > 0)
    return per_cell(animal, numbers, length_um=length_um, inside_um=inside_um, share=share)


@checked
def turning_angles(
    animal: Animal,
    cells: Choice | None = None,
    *,
    from_h: float | None = None,
    to_h: float | None = None,
    over_um: float = 10.0,
) -> pd.DataFrame:
    """How each cell's primary axon turned between two times, as a turning assay measures it.

    `turn_deg` is the angle from its heading at `from_h` to the line from there to its tip at `to_h`, and is
    positive anticlockwise. `advance_um` is the length between the two. The heading is that of the last
    `over_um`, or of the first step if it had yet to grow. The times default to its start and its end, and are
    read from the axon as it remains. An axon that has not advanced has an angle of NaN.
    """
    axons, numbers = animal.grown("A turning angle")[0], chosen(animal.cells, cells)
    if axons.time_h is None and (from_h, to_h) != (None, None):
        raise InputError(f"from_h and to_h need times, and {animal.model.why_no_clock}.")
    turn_deg, advance_um = np.full((2, len(animal.cells)), np.nan)
    steps_back = max(round(over_um / animal.model.tissue.step_um), 1)
    for index in np.flatnonzero((axons.parent == NONE) & np.isin(axons.cell, numbers)):
        path, own = axons.path(int(index)) @ [1, 1j], slice(*axons.first[index : index + 2])
        start, end = 0, len(path) - 1
        if axons.time_h is not None:
            start = start if from_h is None else _point_at(axons.time_h[own], from_h)
            end = end if to_h is None else _point_at(axons.time_h[own], to_h)
        advance_um[axons.cell[index]] = np.abs(np.diff(path[start : end + 1])).sum()
        if end > start:
            heading = path[start] - path[max(start - steps_back, 0)] if start else path[1] - path[0]
            turn_deg[axons.cell[index]] = np.angle((path[end] - path[start]) / heading, deg=True)
    return per_cell(animal, numbers, turn_deg=turn_deg[numbers], advance_um=advance_um[numbers])


def _point_at(times_h: Floats, time_h: float) -> int:
    return max(int(np.searchsorted(times_h, time_h + 1e-9, "right")) - 1, 0)


def _steps(animal: Animal, part: Part, purpose: str) -> tuple[Ints, Floats]:
    """The cell of each straight piece of these neurites, and its two ends."""
    axons = animal.grown(purpose)[0]
    grown = [axons if part != "dendrite" else None, animal.dendrites if part != "axon" else None]
    cells, steps_um = [np.empty(0, int)], [np.empty((0, 2, 2))]
    for neurites in filter(None, grown):
        start = spans(neurites.first[:-1], neurites.first[1:] - 1)
        cells.append(np.repeat(neurites.cell, neurites.counts - 1))
        steps_um.append(neurites.points_um[np.column_stack([start, start + 1])])
    if part != "axon":
        owners, halves_um = halves_of_lines(animal.cells)
        cells.append(owners)
        steps_um.append(halves_um)
    return np.concatenate(cells), np.concatenate(steps_um)
