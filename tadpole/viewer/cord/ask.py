"""What lies under the pointer, and the answer to a click on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from tadpole.anatomy.barriers import barrier_shapes, shapes_of
from tadpole.anatomy.cells import LEFT, Cells, somata_um
from tadpole.growth.agents import GrowthCone
from tadpole.plots.trails import new_pieces
from tadpole.viewer.cord.ground import dendrite_lines
from tadpole.viewer.cord.show import TissueShow
from tadpole.viewer.picture import INK, Layer, Marks, Spot
from tadpole_base.values import Floats, Ints

_TIP_PX, _SOMA_PX, _LINE_PX = 8, 5, 5  # how near the pointer must be
_TARGET, _SOURCE = "#e65100", "#1565c0"


class Thing(NamedTuple):
    name: str
    cell: int | None = None
    cone: GrowthCone | None = None


class Row(NamedTuple):
    label: str
    value: str
    colour: str = ""  # of the marks that it explains
    square: bool = False


class Answer(NamedTuple):
    title: str
    rows: list[Row]
    layers: list[Layer]
    note: str = ""  # why its counts are partial


def thing_at(show: TissueShow, spot: Spot) -> Thing | None:
    """A growth cone, or else a soma, a cut, a neurite or a barrier."""
    cones, cells = show.cones(), show.cells
    if (index := spot.nearest(show.tips_um(cones), _TIP_PX)) is not None:
        return Thing(f"Growth cone of {cell_name(cells, cones[index].cell)}", cones[index].cell, cones[index])
    shown = np.flatnonzero(show.chosen & cells.alive)
    if (index := spot.nearest(somata_um(cells)[shown], _SOMA_PX)) is not None:
        return Thing(cell_name(cells, shown[index]), int(shown[index]))
    is_flat = cells.dimensions == 2
    if is_flat and _touches(shapes_of(each.cut for each in show.injuries if each.cut), spot):
        return Thing("Cut")
    for neurites in show.neurites()[::-1]:
        if (point := spot.nearest(neurites.points_um, _LINE_PX)) is not None:
            index = int(np.searchsorted(neurites.first, point, "right") - 1)
            cell, kind = int(neurites.cell[index]), "Dendrite" if neurites.dendrite[index] else "Axon"
            return Thing(
                f"{kind}{' branch' * bool(neurites.secondary[index])} of {cell_name(cells, cell)}", cell
            )
    if not is_flat:
        return None
    own_side = spot._replace(y=abs(spot.y)) if show.description.tissue.sides == 2 else spot
    barriers = barrier_shapes(show.description).items()
    return next((Thing(f"Barrier {name}") for name, shapes in barriers if _touches(shapes, own_side)), None)


def cell_name(cells: Cells, cell: int) -> str:
    side = f", {'left' if cells.side[cell] == LEFT else 'right'}" if (cells.side != LEFT).any() else ""
    return (
        f"{cells.type_names[cells.type[cell]]} {cell}{f' ({cells.names[cell]})' if cells.names else ''}{side}"
    )


def about_cell(show: TissueShow, cell: int) -> Answer:
    """Its neurites and partners lit up, and their numbers."""
    cells, places, colour = show.cells, somata_um(show.cells), str(show.colours[cell])
    pre, post = show.connections()
    targets, sources = np.unique(post[pre == cell]), np.unique(pre[post == cell])
    own = show.record.synapses_um[show.record.pre == cell]
    axons, trees, is_grown = lines_of(show, cell, False), lines_of(show, cell, True), bool(show.neurites())
    dendrite = np.concatenate([trees, dendrite_lines(cells, np.arange(len(cells)) == cell)])
    marks = [
        Marks("lines", axons, INK, 3.6),
        Marks("lines", axons, colour, 2),
        Marks("rings", own, "#ffffff", 4.5),
        Marks("lines", dendrite, INK, 2.5),
        Marks("squares", places[sources], _SOURCE, 7),
        Marks("dots", places[targets], _TARGET, 6),
        Marks("rings", places[[cell]], colour, 12),
    ]
    rows = [
        Row(
            "Soma",
            ", ".join(f"{axis} {at:,.0f}" for axis, at in zip("xyz", places[cell], strict=False)) + " µm",
        )
    ]
    rows += [Row("Axon", f"{_length(axons):,.0f} µm", colour)] * is_grown
    rows += [Row("Dendrite", f"{_length(dendrite):,.0f} µm", INK)] * bool(len(trees) or _is_line(cells, cell))
    rows += [Row("Synapses it makes", f"{len(own):,}", "#ffffff")] * is_grown
    rows += [
        Row(f"Targets {len(targets):,}", _by_type(cells, targets), _TARGET),
        Row(f"Inputs {len(sources):,}", _by_type(cells, sources), _SOURCE, square=True),
    ]
    return Answer(cell_name(cells, cell), rows, [Layer("asked", marks)], show.partial)


def lines_of(show: TissueShow, cell: int, of_dendrites: bool) -> Floats:
    """A cell's axons, or its grown dendrites, as the values of marks."""
    own = [(each, (each.cell == cell) & (each.dendrite == of_dendrites)) for each in show.neurites()]
    return np.concatenate(
        [np.empty((0, show.cells.dimensions)), *(new_pieces(n, 0 * n.counts, n.counts * on) for n, on in own)]
    )


def _touches(shapes: Sequence[shapely.Geometry], spot: Spot) -> bool:
    dx, dy = _LINE_PX / spot.x_px, _LINE_PX / spot.y_px
    return bool(
        shapely.intersects(shapes, shapely.box(spot.x - dx, spot.y - dy, spot.x + dx, spot.y + dy)).any()
    )


def _is_line(cells: Cells, cell: int) -> bool:
    return bool(np.isfinite(cells.dendrite_um[cell]).all())


def _length(lines: Floats) -> float:
    return float(np.nansum(np.linalg.norm(np.diff(lines, axis=0), axis=1)))


def _by_type(cells: Cells, numbers: Ints) -> str:
    counts = np.bincount(cells.type[numbers], minlength=len(cells.type_names))
    return ", ".join(
        f"{counts[i]}\u00a0{cells.type_names[i]}" for i in np.argsort(-counts, kind="stable") if counts[i]
    )
