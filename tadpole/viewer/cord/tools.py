"""What the mouse does to a tissue."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from tadpole.anatomy.cells import somata_um
from tadpole.errors import InputError
from tadpole.procedure import Stage
from tadpole.viewer.canvas import Gesture, Pointer
from tadpole.viewer.cord.ask import cell_name, thing_at
from tadpole.viewer.cord.bench import Bench
from tadpole.viewer.cord.drawn import Place, wall_corners
from tadpole.viewer.desk import Notice
from tadpole.viewer.picture import Spot

_SOMA_UM = 2.0  # a wall this near to a soma's centre is over it


class Tool(NamedTuple):
    gesture: Gesture
    hint: str


TOOLS = {
    "Ask": Tool("click", "Click a cell or a growth cone to ask about it. Drag to zoom."),
    "Wall": Tool("line", "Drag to draw a wall. Growth then starts again."),
    "Pipette": Tool("click", "Click to open a pipette there, from now on."),
    "Touch": Tool("click", "Click where you want to touch."),
    "Silence": Tool("box", "Drag over the cells whose synapses you want to silence."),
    "Cut": Tool("line", "Drag to draw a cut."),
}


def pointer_of(bench: Bench) -> Pointer:
    return Pointer(TOOLS[bench.tool].gesture, bench.guarded(use, bench), partial(_name_at, bench))


def hint_of(bench: Bench) -> str:
    if bench.tool == "Wall" and bench.show.description.tissue.sides == 2:
        return "Drag to draw a wall, which both sides get. Growth then starts again."
    if bench.tool == "Ask" and bench.is_regrowing:
        return "The stumps regrow. Finish skips to the end."
    if bench.show.description.tissue.is_volume:
        what = "to ask about it" if bench.tool == "Ask" else "to touch those around it"
        return f"Click a cell {what}. Drag to turn, and scroll to zoom."
    return TOOLS[bench.tool].hint


def use(bench: Bench, spots: Sequence[Spot]) -> None:
    """Use the tool at one spot, or from one to another. A click with a tool that drags asks."""
    start, end = ((round(spot.x, 1), round(spot.y, 1)) for spot in (spots[0], spots[-1]))
    protocol = bench.plan[1]
    if bench.tool == "Touch":
        earlier = protocol.touches if bench.adds_touches else ()
        place_um = end if spots[0].projection is None else _soma_at(bench, spots[0])
        bench.experiment(touches=(*earlier, replace(bench.touch, place_um=place_um)), runs=True)
    elif bench.tool == "Pipette":
        bench.open_pipette(replace(bench.pipette, x_um=end[0], y_um=end[1]))
    elif bench.tool == "Ask" or start == end:
        with bench.lock:
            thing = thing_at(bench.show, spots[0])
        bench.ask(thing)
    elif bench.tool == "Wall":
        _build_wall(bench, start, end)
    elif bench.tool == "Silence":
        box = *map(min, start, end), *map(max, start, end)
        bench.experiment(silent_regions=(*protocol.silent_regions, box), runs=True)
    else:
        cut = Stage("lesion", {"cut": shapely.LineString([start, end]).wkt})
        bench.experiment(injuries=(*protocol.injuries, cut))


def _soma_at(bench: Bench, spot: Spot) -> tuple[float, ...]:
    thing = thing_at(bench.show, spot)
    if thing is None or thing.cell is None:
        raise InputError("In a volume, a touch is centred on a cell. Click a soma or a neurite.")
    return tuple(somata_um(bench.show.cells)[thing.cell].round(1).tolist())


def _name_at(bench: Bench, spot: Spot) -> str:
    with bench.lock:
        thing = thing_at(bench.show, spot)
    return thing.name if thing else ""


def _build_wall(bench: Bench, start: Place, end: Place, over_somata: bool = False) -> None:
    cells, sides = bench.show.cells, bench.show.description.tissue.sides
    corners, somata = wall_corners(start, end, sides), somata_um(cells)
    if sides == 2:
        somata[:, 1] = np.abs(somata[:, 1])
    apart_um = shapely.distance(shapely.LineString(corners), shapely.points(somata))
    under = np.flatnonzero((apart_um <= _SOMA_UM) & bench.show.chosen)
    if over_somata or not len(under):
        if apart_um.min() < 1e-6:  # a soma's very centre would be on neither side
            corners = [(round(x + 0.01, 2), round(y + 0.003, 3)) for x, y in corners]
        bench.change("walls", (*bench.plan[0]["walls"], shapely.LineString(corners).wkt))
        return
    more = f", and {len(under) - 1:,} more" * (len(under) > 1)
    words = (
        f"That wall lies over the soma of {cell_name(cells, under[0])}{more}, so it was not built. "
        "Draw it beside the cells. If you build it anyway, the cells stay where they are."
    )
    bench.tell(Notice(words, ("Build it anyway", partial(_build_wall, bench, start, end, True))))
