"""The page of development, put together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import solara

import tadpole
from tadpole.development.course import Course
from tadpole.errors import checked
from tadpole.growth.rules.rule import Rule, checked_rules
from tadpole.model.load import load_model
from tadpole.model.model import Model
from tadpole.viewer.canvas import Pointer
from tadpole.viewer.controls import ANY, Control, Input, Number, OneOf, Words
from tadpole.viewer.cord.drawn import ANY_TYPE
from tadpole.viewer.cord.keep import Download, UploadWidget, as_file
from tadpole.viewer.cord.panels import Card, Done, heading, tools_row, without
from tadpole.viewer.cord.script import MODEL_FILE, SCRIPT, course_script
from tadpole.viewer.desk import FILE
from tadpole.viewer.development.incubator import Incubator
from tadpole.viewer.development.scenes import FIRST, CourseSetup, opened_scene, scenes_of
from tadpole.viewer.development.treatments import CURRENT, KEY, KINDS, SILENCE, treatment_words
from tadpole.viewer.page import Button, Change, Layout, Page, Subject

_KIND = OneOf("kind", "Treatment", "What is done in each sample, from the day that is shown.", list(KINDS))
_LASTS = Number("days", "For (days)", "How long the treatment lasts.", 0.01, 1000.0)
_PERCENT = Number("percent", "Share of them (%)", "These cells are drawn at random.", 0.1, 100.0)
_CURRENT = Number("current_pa", "Current (pA)", "Into each cell. A negative one hyperpolarises.", -ANY, ANY)
_SETTING = Words("setting", "Key=value", "A dotted key of the model, as --set takes it.")


def development_subject(
    source: Model | str | Path | None = None,
    changes: Mapping[str, Any] | None = None,
    rules: Sequence[Rule] = (),
    rule_files: Sequence[Path] = (),
    course: Course | str | Path | None = None,
) -> Subject:
    """The page of a model, or else of the built-in ones. It opens on the saved `course` if one is given."""
    own = None
    if source is not None or changes or rules:
        source = FIRST if source is None else source
        own = CourseSetup(load_model(source, changes), source, changes or {}, rules, rule_files)
    scenes = scenes_of(own)
    if course is not None:
        path = "course.h5" if isinstance(course, Course) else str(course)
        opened = opened_scene(course if isinstance(course, Course) else tadpole.load_course(course), path)
        scenes = {FILE + Path(path).name: lambda: opened, **scenes}
    return Subject(partial(Incubator, scenes), _Layout)


@solara.component
def _Layout(desk: Incubator) -> solara.Element:
    desk.changes.get()
    opened, is_flat = solara.use_reactive(""), not desk.dish.description.tissue.is_volume
    sections = {"Change": Change(desk, desk.settings), "Treat": _Treat(desk)} if desk.scene.groups else {}
    sections["Keep and open"] = _Keep(desk)
    tools = {"Ask": True} | ({"Cut": desk.can_treat} if is_flat and desk.scene.groups else {})
    asking = f"Click a cell to ask about it. Drag to {'zoom' if is_flat else 'turn, and scroll to zoom'}."
    hint = asking if desk.tool == "Ask" else f"Drag to draw a cut, which is made on day {desk.day:g}."
    pointer = Pointer("click" if desk.tool == "Ask" else "line", desk.guarded(desk.point), desk.name_at)
    finish = Button("Finish", desk.finish, enabled=desk.can_step, title="Skip to the last day")
    row = tools_row(desk, tools, hint)
    return Layout(desk, sections, opened, row, finish, pointer, Card(desk), _Days(desk))


@solara.component_vue("days.vue")
def _DaysWidget(
    days: list[float], known: int, index: int, answers: int, event_move: Callable[[int], None]
) -> None: ...


@solara.component
def _Days(desk: Incubator) -> None:
    desk.changes.get()
    desk.reports.get()
    answers, set_answers = solara.use_state(0)
    days = desk.dish.days

    def move(index: int) -> None:
        desk.guarded(desk.move, days[min(index, len(days) - 1)])()
        set_answers(lambda count: count + 1)

    _DaysWidget(
        days=days, known=len(desk.dish.known), index=days.index(desk.day), answers=answers, event_move=move
    )


@solara.component
def _Treat(desk: Incubator) -> None:
    desk.changes.get()
    draft, plan, own = desk.draft, desk.dish.description.development, desk.settings["treatments"]
    whom = OneOf("type", "Cells of", "The type that is treated.", [ANY_TYPE, *desk.dish.description.types])
    more: dict[str, list[Control]] = {
        SILENCE: [whom, _PERCENT],
        CURRENT: [whom, _PERCENT, _CURRENT],
        KEY: [_SETTING],
    }
    apply = Button("Apply on this day", desk.guarded(desk.treat), enabled=desk.can_treat)
    solara.Div(classes=["tp-buttons"], children=[apply]).key("apply")
    for control in _KIND, _LASTS, *more.get(draft.kind, []):
        Input(control, getattr(draft, control.key), partial(desk.prepare, control.key)).key(control.key)
    if plan and plan.treatments:
        heading("Treatments")
        for index, treatment in enumerate(plan.treatments.values(), len(own) - len(plan.treatments)):
            undo = desk.guarded(desk.set_treatments, without(own, index)) if index >= 0 else None
            words = treatment_words(treatment)
            Done(words[0].upper() + words[1:], undo)


@solara.component
def _Keep(desk: Incubator) -> None:
    desk.changes.get()
    dish, setup, settings, day = desk.dish, desk.scene.setup, desk.settings, desk.day
    saved = desk.scene.file if dish.course and dish.course is desk.scene.course else None
    words = f"Download. The script repeats the whole course, from the file {saved or MODEL_FILE}."
    solara.Text(words, classes=["tp-caption"])
    is_still, course = not desk.is_busy, dish.course
    with solara.Div(classes=["tp-buttons"]):
        Download("Model file", lambda: setup.model_text(settings), MODEL_FILE, is_still)
        Download("Script", lambda: course_script(setup, settings, saved), SCRIPT, is_still)
        whole = course.save if course and is_still and not dish.running else None
        Download("Course", partial(as_file, whole), f"course_{dish.seed}.h5", whole is not None)
        animal = partial(as_file, lambda path: tadpole.save(dish.on(day).animal, path))
        Download("Animal", animal, f"animal_{dish.seed}_day_{day:g}.h5", is_still and day > 0)
    UploadWidget.element(bench=desk, what="course")


@checked
def DevelopmentPage(
    model: Model | str | Path | None = None,
    changes: Mapping[str, Any] | None = None,
    *,
    rules: Iterable[Rule] = (),
    course: Course | str | Path | None = None,
) -> solara.Element:
    """The page of `tadpole view development`, for the model that `load_model(model, changes)` gives.

    Cones obey the `rules`, whose parameters are controls. The page opens on any `course`, or its file.
    """
    return Page(development_subject(model, changes, checked_rules(rules), course=course))
