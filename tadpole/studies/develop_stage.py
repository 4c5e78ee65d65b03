"""The stage develop: each run is a whole course, and its results are the last row of the course's table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tadpole.development.loop import check_course, develop
from tadpole.errors import InputError
from tadpole.growth.rules.rule import Rule
from tadpole.model.keys import split_key
from tadpole.model.load import validate
from tadpole.studies import animal_stages
from tadpole.studies.study import Measure, Setting

_TREATMENTS = {"lesion": "cut", "regrow": "cut", "silence": "silence", "engine": None, "no_noise": None}


class Recipes(animal_stages.Recipes):
    """Resolves settings as the stage swim does, without those that are treatments here."""

    def __init__(self, stage: str, folder: Path, rules: Mapping[str, Rule]) -> None:
        super().__init__("swim", folder, rules)

    def resolve(self, settings: list[Setting]) -> tuple[dict[str, Any], Any]:
        for place, key, _ in settings:
            if (name := split_key(key)[0]) in _TREATMENTS:
                instead = _TREATMENTS[name] and f", or write development.treatments.NAME.{_TREATMENTS[name]}"
                raise InputError(f'{place}: stage = "develop" takes no {name}. Remove it{instead or ""}.')
        recipe, _ = super().resolve(settings)
        with animal_stages.blaming('stage = "develop"'):
            check_course(validate(recipe["model"], "The model"))
        return recipe, recipe  # no two share their growth


def prepare(recipe: dict[str, Any], seed: int, rules: list[Rule]) -> int:
    """A course is too large to hand on, so `finish` does all."""
    return seed


def finish(recipe: dict[str, Any], seed: int, measure: Measure | None, rules: list[Rule]) -> dict[str, Any]:
    """The measure is given the whole course."""
    model, simulator = validate(recipe["model"], "The model"), recipe["options"]["simulator"]
    course = develop(model, seed=seed, rules=rules, simulator=simulator)
    table = course.table
    peak = table["connections"].idxmax()
    peaks = {"peak_connections": table["connections"][peak], "peak_day": table["day"][peak]}
    return animal_stages.with_measured(course.summary() | peaks, measure, course)
