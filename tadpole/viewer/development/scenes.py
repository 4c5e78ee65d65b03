"""The scenes of the page: each built-in model that develops, the user's own, and saved courses."""

from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from tadpole.development.course import Course
from tadpole.development.tissue import developing
from tadpole.model.load import load_model
from tadpole.viewer.controls import Control, Group, Number
from tadpole.viewer.cord.drawn import free_names
from tadpole.viewer.cord.scenes import PLAIN, about, built_in_names
from tadpole.viewer.cord.setup import WATCHED, Setup
from tadpole.viewer.desk import Scene, Scenes, Settings
from tadpole.viewer.development.dish import Dish
from tadpole.viewer.development.treatments import BY_HAND

FIRST = "developing_culture"
_DAYS = Number("development.days", "Days", "How long it develops.", 0.01, 1000.0)
_TARGET = Number(
    "development.homeostasis.target_hz",
    "Target rate (Hz)",
    "Above it a cell's neurites draw back.",
    0.001,
    1000.0,
)


class CourseSetup(Setup):
    """A tissue's controls, and those of its development. Every epoch is kept, for the slider."""

    @cached_property
    def settings(self) -> Settings:
        plan = developing(self.model).development
        assert plan
        own = {**self.tissue_settings(), "treatments": (), _DAYS.key: plan.days}
        target_hz = plan.homeostasis and plan.homeostasis.target_hz
        return own | ({_TARGET.key: target_hz} if target_hz else {})

    @cached_property
    def groups(self) -> list[Group]:
        seed, *others = (group for group in self.tissue_groups() if group.title != WATCHED)
        return [seed, Group("Development", {"": self._controls}), *others]

    @property
    def _controls(self) -> list[Control]:
        return [control for control in (_DAYS, _TARGET) if control.key in self.settings]

    def edits(self, settings: Settings) -> dict[str, Any]:
        plan = self.model.development
        edits = super().edits(settings)
        if plan is None:
            edits["development"] = {}
        edits |= {"development.keep_days": None} if plan and plan.keep_days is not None else {}
        keys = [control.key for control in self._controls]
        edits |= {key: settings[key] for key in keys if settings[key] != self.settings[key]}
        names = free_names(BY_HAND, plan.treatments if plan else ())
        for name, table in zip(names, settings["treatments"], strict=False):
            edits[f"development.treatments.{name}"] = table
        return edits


@dataclass(frozen=True, eq=False)
class CourseScene(Scene):
    setup: CourseSetup
    course: Course | None = None
    file: str = ""

    @property
    def saved(self) -> object:
        return self.course


def scenes_of(own: CourseSetup | None) -> Scenes:
    built_in = {name: partial(_built_in, name) for name in (FIRST, *built_in_names(develops=True))}
    if own is None:
        return built_in
    is_built_in = isinstance(own.source, str) and own.source in built_in
    caption = about(str(own.source)) if is_built_in else "Your model, with its own values."
    return {PLAIN: partial(_scene, own, caption), **built_in}


def opened_scene(course: Course, name: str) -> CourseScene:
    """A saved course. It can be treated or changed only if its model and seed are all that made it."""
    setup, caption = CourseSetup(course.model, course.model), f"The saved course {Path(name).name}."
    if course.rules:
        caption += (
            " It grew by someone's own code, which a file never runs, so it cannot be treated or changed."
        )
    settings, groups = {**setup.settings, "seed": course.seed}, [] if course.rules else setup.groups

    def start(wanted: Settings) -> Dish:
        return Dish(course.model, course.seed, saved=course) if wanted == settings else _dish(setup, wanted)

    return CourseScene(caption, settings, "1 epoch", groups, start, setup, course, name)


def _dish(setup: Setup, settings: Settings) -> Dish:
    return Dish(setup.model_for(settings), settings["seed"], setup.rules_for(settings))


def _scene(setup: CourseSetup, caption: str) -> CourseScene:
    return CourseScene(caption, setup.settings, "1 epoch", setup.groups, partial(_dish, setup), setup)


@cache
def _built_in(name: str) -> CourseScene:
    return _scene(CourseSetup(load_model(name), name), about(name))
