"""What the user has asked about. The answer is worked out afresh from whatever the page shows."""

import numpy as np

from tadpole.anatomy.cells import Cells, somata_um
from tadpole.animal.animal import Animal
from tadpole.viewer.cord.ask import Answer, Row, Thing, about_cell
from tadpole.viewer.cord.cones import about_cone
from tadpole.viewer.cord.show import TissueShow

_WATCHED = 4  # cells whose voltage is shown


class Asking:
    """The thing that was clicked last, and the last few cells."""

    def __init__(self) -> None:
        self.thing: Thing | None = None
        self.clicked: list[int] = []

    def ask(self, thing: Thing | None) -> int | None:
        """Gives the cell, if the thing is a part of one other than a cone."""
        self.thing = thing
        cell = thing.cell if thing and not thing.cone else None
        if cell is not None and cell not in self.clicked:
            self.clicked = [*self.clicked, cell][-_WATCHED:]
        return cell

    def follow(self, before: Cells, show: TissueShow) -> None:
        """Let go of what the new show lacks. In another animal, a number names another cell."""
        if moved(before, show.cells):
            self.thing, self.clicked = None, []
        elif self.thing and (cell := self.thing.cell) is not None:
            self.thing = self.thing if show.chosen[cell] and show.cells.alive[cell] else None

    def answer(self, show: TissueShow, animal: Animal | None = None) -> Answer | None:
        if (thing := self.thing) is None or thing.cell is None:
            return None
        if thing.cone and thing.cone in show.cones():
            return about_cone(show, thing.cone)
        answer = about_cell(show, thing.cell)
        if animal and (run := animal.swimming):
            answer.rows.append(Row("Spikes", f"{(run.spikes.cell == thing.cell).sum():,}"))
        return answer


def moved(before: Cells, after: Cells) -> int:
    """How many cells are of another type, or in another place."""
    if len(before) != len(after) or before.type_names != after.type_names:
        return len(after)
    old, new = (np.column_stack([somata_um(each), each.type]) for each in (before, after))
    if old.shape != new.shape:
        return len(after)
    return int((~np.isclose(old, new, rtol=0, atol=0, equal_nan=True)).any(axis=1).sum())
