"""What is done to a grown animal by hand, as the calls of the Python API that do it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, Cells, somata_um
from tadpole.animal.animal import Animal
from tadpole.animal.swim import physiology_of
from tadpole.errors import InputError
from tadpole.model.keys import join_key
from tadpole.model.load import as_settings, load_model
from tadpole.model.physiology import TOUCH, Physiology
from tadpole.model.stimuli import Current
from tadpole.procedure import Stage
from tadpole.swimming import Activity
from tadpole.viewer.cord.drawn import ANY_TYPE, free_names, shape_words
from tadpole.viewer.picture import Box
from tadpole_base.values import Bools, Ints

_PULSE_MS, _PA_PER_PF = 5.0, 15.0  # the tadpole's touch, for its cells of 10 pF


@dataclass(frozen=True)
class Touch:
    """A pulse of current into the cells that are nearest to a place.

    One that was read from a run has its cells' `numbers`, and keeps to them while they lie there.
    """

    type: str
    cells: int
    time_ms: float
    current_pa: float
    duration_ms: float
    place_um: tuple[float, ...] = (0, 0)
    numbers: tuple[int, ...] = ()

    @classmethod
    def usual(cls, physiology: Physiology | None) -> "Touch":
        """The model's own touch, or else one that is strong enough for its largest cells."""
        if physiology and (own := physiology.touch):
            return cls(own.type, own.cells or 1, own.time_ms, own.current_pa, own.duration_ms)
        used = (
            [physiology.membranes[each.membrane] for each in physiology.types.values()] if physiology else []
        )
        largest_pf = max([membrane.capacitance_pf for membrane in used], default=10)
        return cls(ANY_TYPE, 10, 50.0, _PA_PER_PF * largest_pf, _PULSE_MS)

    @classmethod
    def of(cls, stimulus: object, cells: Cells) -> "Touch | None":
        """The touch that gave this stimulus, if one can have."""
        if not (isinstance(stimulus, Current) and stimulus.duration_ms and stimulus.every_ms is None):
            return None
        if list(as_settings(stimulus.cells)) != ["numbers"]:
            return None
        numbers = stimulus.cells.numbers or ()
        types = {cells.type_names[cells.type[cell]] for cell in numbers}
        whom = types.pop() if len(types) == 1 else ANY_TYPE
        pulse = stimulus.start_ms, stimulus.current_pa, stimulus.duration_ms
        return cls(whom, len(numbers), *pulse, _middle_um(cells, numbers), numbers)

    def __str__(self) -> str:
        whom = f"{self.cells} {'' if self.type == ANY_TYPE else self.type + ' '}cell{'s' * (self.cells > 1)}"
        place = ", ".join(f"{axis} {at:g}" for axis, at in zip("xyz", self.place_um, strict=False))
        return f"{whom} near {place}; {self.current_pa:g} pA at {self.time_ms:g} ms"

    def stimulus(self, animal: Animal) -> dict[str, Any]:
        when = {"start_ms": self.time_ms, "duration_ms": self.duration_ms}
        cells = {"numbers": self._chosen(animal)}
        return {"kind": "current", "cells": cells, **when, "current_pa": self.current_pa}

    def _chosen(self, animal: Animal) -> list[int]:
        cells = animal.cells
        if (
            self.numbers
            and max(self.numbers) < len(cells)
            and self.place_um == _middle_um(cells, self.numbers)
        ):
            return list(self.numbers)
        may = cells.alive if self.type == ANY_TYPE else cells.alive & cells.of_type(self.type)
        if animal.model.tissue.sides == 2:
            may = may & (cells.side == (LEFT if self.place_um[1] >= 0 else RIGHT))
        if not len(numbers := np.flatnonzero(may)):
            raise InputError(f"No living cell of {self.type} lies on that side. Touch another type or side.")
        far_um = np.linalg.norm(somata_um(cells)[numbers] - self.place_um, axis=1)
        return sorted(numbers[np.argsort(far_um, kind="stable")[: self.cells]].tolist())


@dataclass(frozen=True)
class Protocol:
    """Lesions and regrowths in order, and then perhaps a run. Touches take the place of the model's own.

    A saved run may have had further `changes` to the model's physiology, and `options` of `simulate`.
    """

    injuries: tuple[Stage, ...] = ()
    runs: bool = False
    touches: tuple[Touch, ...] = ()
    silent_types: list[str] = field(default_factory=list)
    silent_regions: tuple[Box, ...] = ()
    silent_cells: tuple[int, ...] = ()
    duration_ms: float | None = None
    changes: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, animal: Animal) -> "Protocol":
        """What repeats the run that an animal carries. Its injuries are a part of it already."""
        if (run := animal.swimming) is None:
            return cls()
        own = animal.model.physiology and physiology_of(animal.model)
        used = animal.physiology or own
        assert used
        touches, rest = _touches(animal.cells, own, used)
        before = as_settings(own) | {"duration_ms": run.duration_ms} if own else None
        usual = {"seed": animal.seed or 0, "noise": True, "trial": 0, "block": False}
        given = {"seed": run.seed, "noise": run.noise, "trial": run.trial, "block": run.blocked}
        protocol = cls(
            runs=True,
            touches=touches,
            silent_types=list(run.silence),
            duration_ms=run.duration_ms,
            changes=changed_keys({"physiology": before}, {"physiology": as_settings(rest)}),
            options={name: value for name, value in given.items() if value != usual[name]},
        )
        if not len(apart := silenced_apart(animal.cells, run)):
            return protocol
        places = somata_um(animal.cells)[apart, :2]
        (x0, y0), (x1, y1) = (places.min(axis=0) - 0.06).round(1), (places.max(axis=0) + 0.06).round(1)
        box = float(x0), float(y0), float(x1), float(y1)
        if np.array_equal(
            _not_of(animal.cells, np.flatnonzero(_within(animal.cells, box)), run.silence), apart
        ):
            return replace(protocol, silent_regions=(box,))
        return replace(protocol, silent_cells=tuple(apart.tolist()))

    def seeded_injuries(self, seed: int) -> list[Stage]:
        """The injuries, in which each regrowth takes the animal's seed."""
        return [
            replace(each, arguments={"seed": seed, **each.arguments}) if each.function == "regrow" else each
            for each in self.injuries
        ]

    def physiology(self, animal: Animal) -> Physiology:
        return physiology_of(load_model(animal.model, self.changes), self.duration_ms)

    def simulation(self, animal: Animal) -> Stage:
        """The run of an animal that has had the injuries."""
        own = animal.model.physiology
        self._check(animal.cells, self.duration_ms or (own.duration_ms if own else np.inf))
        taken = [*(own.stimuli if own else ()), *(key.rpartition(".")[2] for key in self.changes)]
        changes = dict(self.changes)
        for name, touch in zip(free_names(f"{TOUCH}_", taken), self.touches, strict=False):
            changes[f"physiology.stimuli.{name}"] = touch.stimulus(animal)
        if self.touches:
            changes = {key: each for key, each in changes.items() if not key.startswith("physiology.touch")}
            changes |= {"physiology.touch": False} if own and own.touch else {}
        regions = [{"x_um": [x0, x1], "y_um": [y0, y1]} for x0, y0, x1, y1 in self.silent_regions]
        numbers = [{"numbers": list(self.silent_cells)}] if self.silent_cells else []
        arguments = {"silence": [*self.silent_types, *regions, *numbers], "duration": self.duration_ms}
        given = {name: value for name, value in arguments.items() if value}
        return Stage("simulate", {**given, **self.options}, changes)

    def _check(self, cells: Cells, end_ms: float) -> None:
        """`simulate` refuses these too, but in the words of a model file."""
        for touch in self.touches:
            if touch.time_ms >= end_ms:
                raise InputError(
                    f"A touch comes at {touch.time_ms:g} ms, and the run ends at {end_ms:g} ms. "
                    "Touch earlier, or run for longer."
                )
        for box in self.silent_regions:
            if not (box[0] < box[2] and box[1] < box[3] and _within(cells, box).any()):
                raise InputError(f"No soma lies in the box {region_words(box)}. Drag over some cells.")


def is_touch(name: str) -> bool:
    """Whether a stimulus has a name that the page gives to a touch."""
    return bool(re.fullmatch(rf"{TOUCH}_\d+", name))


def silenced_apart(cells: Cells, run: Activity) -> Ints:
    """The cells that a run silenced, besides whole types."""
    return np.empty(0, int) if run.silenced is None else _not_of(cells, run.silenced, run.silence)


def _not_of(cells: Cells, numbers: Ints, types: Sequence[str]) -> Ints:
    return numbers[~np.isin(cells.type[numbers], [cells.type_index(name) for name in types])]


def changed_keys(old: Mapping[str, Any], new: Mapping[str, Any], path: Sequence[str] = ()) -> dict[str, Any]:
    """The dotted keys that make the new tables of the old. None takes a key away."""
    changes: dict[str, Any] = {}
    for key in {**old, **new}:
        was, now = old.get(key), new.get(key)
        if isinstance(was, dict) and isinstance(now, dict) and was.get("kind") == now.get("kind"):
            changes |= changed_keys(was, now, [*path, key])
        elif was != now:
            changes[join_key([*path, key])] = now
    return changes


def region_words(box: Box) -> str:
    return "x {0:g} to {2:g}, y {1:g} to {3:g}".format(*box)


def injury_words(call: Stage) -> str:
    if call.function == "lesion":
        return f"cut {shape_words(call.arguments['cut'])}"
    scar = call.arguments.get("scar")
    ways = ["along dead tracts"] * bool(call.arguments.get("guides"))
    ways += ["at a sealed scar"] if scar is True else [f"through {scar['gap_um']:g} µm gaps"] if scar else []
    return " ".join(["regrowth", *ways])


def _touches(cells: Cells, own: Physiology | None, used: Physiology) -> tuple[tuple[Touch, ...], Physiology]:
    """The touches among the stimuli that were used, and the physiology as it would be without them."""
    if own is None or used.touch:
        return (), used
    added = [name for name in used.stimuli if is_touch(name) and name not in own.stimuli]
    added.sort(key=lambda name: (len(name), name))
    touches = {name: touch for name in added if (touch := Touch.of(used.stimuli[name], cells))}
    if not touches:
        return (), used
    others = {name: stimulus for name, stimulus in used.stimuli.items() if name not in touches}
    return tuple(touches.values()), used.model_copy(update={"stimuli": others, "touch": own.touch})


def _middle_um(cells: Cells, numbers: Sequence[int]) -> tuple[float, ...]:
    return tuple(np.nan_to_num(somata_um(cells)[list(numbers)]).mean(axis=0).round(1).tolist())


def _within(cells: Cells, box: Box) -> Bools:
    places = somata_um(cells)[:, :2]
    return np.asarray(((places >= box[:2]) & (places <= box[2:])).all(axis=1))
