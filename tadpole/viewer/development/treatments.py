"""Treatments that are given by hand. Each becomes a table of the model, and is read back from it."""

from dataclasses import dataclass
from typing import Any

from tadpole.model.development import Treatment
from tadpole.model.keys import parse_settings
from tadpole.model.load import as_settings
from tadpole.viewer.compare import abridged
from tadpole.viewer.cord.drawn import ANY_TYPE, shape_words

BY_HAND = "by_hand_"  # starts their names in the model
BLOCK, SILENCE, CURRENT, KEY = KINDS = "Block spikes", "Silence", "Give a current", "Change a key"


@dataclass(frozen=True)
class Draft:
    """The next treatment, as its controls have it."""

    kind: str = BLOCK
    days: float = 2.0
    type: str = ANY_TYPE
    percent: float = 100.0
    current_pa: float = 100.0
    setting: str = "synapses.scale=0.5"

    def table(self, day: float) -> dict[str, Any]:
        cells: dict[str, Any] = {} if self.type == ANY_TYPE else {"type": self.type}
        cells |= {"fraction": self.percent / 100} if self.percent < 100 else {}
        when = {"from_day": day, "to_day": round(day + self.days, 9)}
        if self.kind == SILENCE:
            return when | {"silence": cells}
        if self.kind == CURRENT:
            return when | {"stimulus": {"kind": "current", "cells": cells, "current_pa": self.current_pa}}
        return when | ({"set": parse_settings([self.setting])} if self.kind == KEY else {"block": True})


def treatment_words(treatment: Treatment) -> str:
    tables = as_settings(treatment)
    deeds = ["spikes are blocked"] if treatment.block else []
    if "silence" in tables:
        deeds.append(f"{_whom(tables['silence'])} are silenced")
    if stimulus := tables.get("stimulus"):
        whom = _whom(stimulus.pop("cells"))
        what = f"{stimulus.pop('current_pa'):g} pA" if stimulus.pop("kind") == "current" else "Poisson input"
        others = "".join(f", {key} {abridged(value)}" for key, value in stimulus.items() if value)
        deeds.append(f"{whom} get {what}{others}")
    deeds += [f"{key} is {abridged(value)}" for key, value in treatment.set.items()]
    if cut := tables.get("cut"):
        deeds.append(f"cut {shape_words(cut) if isinstance(cut, str) else abridged([cut])}")
    if "remove" in tables:
        deeds.append(f"{_whom(tables['remove'])} are removed")
    until = f" to {treatment.to_day:g}" if treatment.to_day else ""
    return f"{', '.join(deeds)} {'from' if treatment.lasts else 'on'} day {treatment.from_day:g}{until}"


def _whom(choice: dict[str, Any]) -> str:
    share = f"{100 * choice.pop('fraction'):g}% of the" if "fraction" in choice else "the"
    types = "".join(f"{name} " for name in choice.pop("type", ()))
    others = ", ".join(f"{key} {abridged(value)}" for key, value in choice.items())
    return f"{share} {types}cells" + (f" with {others}" if others else "")
