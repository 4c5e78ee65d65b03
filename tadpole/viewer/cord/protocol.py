"""What is done to a grown animal by hand, as the calls of the Python API that do it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, somata_um
from tadpole.animal.animal import Animal
from tadpole.errors import InputError
from tadpole.model.model import Model
from tadpole.procedure import Stage
from tadpole.viewer.picture import Box

ANY_TYPE = "any type"
_PULSE_MS, _PA_PER_PF = 5.0, 15.0  # the tadpole's touch, for its cells of 10 pF


@dataclass(frozen=True)
class Touch:
    """A pulse of current into the cells that are nearest to a place."""

    type: str
    cells: int
    time_ms: float
    current_pa: float
    duration_ms: float
    x_um: float = 0
    y_um: float = 0

    @classmethod
    def usual(cls, model: Model) -> "Touch":
        """The model's own touch, or else one that is strong enough for its largest cells."""
        if (physiology := model.physiology) and (own := physiology.touch):
            return cls(own.type, own.cells or 1, own.time_ms, own.current_pa, own.duration_ms)
        used = (
            [physiology.membranes[each.membrane] for each in physiology.types.values()] if physiology else []
        )
        return cls(
            ANY_TYPE, 10, 50.0, _PA_PER_PF * max([m.capacitance_pf for m in used], default=10), _PULSE_MS
        )

    def __str__(self) -> str:
        whom = f"{self.cells} {'' if self.type == ANY_TYPE else self.type + ' '}cell{'s' * (self.cells > 1)}"
        return f"{whom} near x {self.x_um:g}, y {self.y_um:g}; {self.current_pa:g} pA at {self.time_ms:g} ms"

    def stimulus(self, animal: Animal) -> dict[str, Any]:
        cells = animal.cells
        may = cells.alive if self.type == ANY_TYPE else cells.alive & cells.of_type(self.type)
        if animal.model.tissue.sides == 2:
            may = may & (cells.side == (LEFT if self.y_um >= 0 else RIGHT))
        if not len(numbers := np.flatnonzero(may)):
            raise InputError(f"No living cell of {self.type} lies on that side. Touch another type or side.")
        far_um = np.hypot(*(somata_um(cells)[numbers] - (self.x_um, self.y_um)).T)
        nearest = sorted(numbers[np.argsort(far_um, kind="stable")[: self.cells]].tolist())
        when = {"start_ms": self.time_ms, "duration_ms": self.duration_ms}
        return {"kind": "current", "cells": {"numbers": nearest}, **when, "current_pa": self.current_pa}


@dataclass(frozen=True)
class Protocol:
    """Lesions and regrowths in order, and then perhaps a run. Touches take the place of the model's own."""

    injuries: tuple[Stage, ...] = ()
    runs: bool = False
    touches: tuple[Touch, ...] = ()
    silent_types: list[str] = field(default_factory=list)
    silent_regions: tuple[Box, ...] = ()
    duration_ms: float | None = None

    def simulation(self, animal: Animal) -> Stage:
        """The run of an animal that has had the injuries."""
        own = animal.model.physiology.stimuli if animal.model.physiology else {}
        names = (
            name for n in range(1, len(own) + len(self.touches) + 1) if (name := f"touch_{n}") not in own
        )
        changes: dict[str, Any] = {
            f"physiology.stimuli.{next(names)}": t.stimulus(animal) for t in self.touches
        }
        if changes and animal.model.physiology and animal.model.physiology.touch:
            changes["physiology.touch"] = False
        regions = [{"x_um": [x0, x1], "y_um": [y0, y1]} for x0, y0, x1, y1 in self.silent_regions]
        arguments = {"silence": [*self.silent_types, *regions], "duration": self.duration_ms}
        return Stage("simulate", {name: value for name, value in arguments.items() if value}, changes)

    def conditions(self) -> dict[str, str]:
        silent = [*self.silent_types, *map(region_words, self.silent_regions)]
        conditions = {
            "Injury": ", ".join(map(injury_words, self.injuries)) or "none",
            "Silenced": ", ".join(silent) or "none",
            "Touch": " and ".join(map(str, self.touches)) or ("the model's own" if self.runs else "none"),
        }
        return conditions | ({"Run (ms)": f"{self.duration_ms:g}"} if self.duration_ms else {})


def region_words(box: Box) -> str:
    return "x {0:g} to {2:g}, y {1:g} to {3:g}".format(*box)


def line_words(wkt: str) -> str:
    """`LINESTRING (1 2, 3 4)` as people write it."""
    first, *_, last = (point.split() for point in wkt[wkt.index("(") + 1 : -1].split(","))
    return "({}, {}) to ({}, {})".format(*first, *last)


def injury_words(call: Stage) -> str:
    if call.function == "lesion":
        return f"cut {line_words(call.arguments['cut'])}"
    scar = call.arguments.get("scar")
    ways = ["along dead tracts"] * bool(call.arguments.get("guides"))
    ways += ["at a sealed scar"] if scar is True else [f"through {scar['gap_um']:g} µm gaps"] if scar else []
    return " ".join(["regrowth", *ways])
