"""What the pages share: the scene and the sections at the side, and the buttons above the pictures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import mesa
import solara
from mesa.visualization.utils import update_counter
from reacton.core import get_render_context

from tadpole.errors import InputError
from tadpole.viewer.canvas import STYLE, Pictures, Pointer
from tadpole.viewer.controls import Group, Input, OneOf
from tadpole.viewer.desk import Desk
from tadpole.viewer.picture import Result
from tadpole.viewer.run import Show

Sections = Mapping[str, solara.Element]  # by heading


def Button(
    label: str, action: Callable[[], Any], kind: str = "plain", enabled: bool = True, **attributes: Any
) -> solara.Element:
    """A button whose words are its name. `aria_pressed=True` sets the attribute aria-pressed.

    One that is not enabled keeps its place, and the focus, which HTML's own `disabled` would take from it.
    """
    named = {
        name.replace("_", "-"): str(value).lower() if isinstance(value, bool) else value
        for name, value in {**attributes, "aria_disabled": not enabled}.items()
    }
    key = kind if kind in ("play", "pin") else label  # these two change their words
    return _Button(label, action if enabled else lambda: None, kind, named).key(f"button {key}")


@solara.component
def _Button(label: str, action: Callable[[], Any], kind: str, attributes: dict[str, str]) -> solara.Element:
    button = solara.v.Html(tag="button", class_=f"tp-{kind}", attributes=attributes, children=[label])
    solara.v.use_event(button, "click", lambda *_: action())
    return button


@dataclass(frozen=True, eq=False)
class Subject:
    """All that sets one page apart: what makes a tab's desk, and the component that shows it."""

    desk: Callable[[], Any]
    layout: Callable[[Any], solara.Element] | None = None


@solara.component
def Page(subject: Subject) -> solara.Element:
    """Every browser tab renders its own, and so has its own model."""
    desk = solara.use_memo(lambda: subject.desk(), [subject])
    desk.together = get_render_context()
    solara.use_effect(lambda: desk.worker.stop, [desk])
    return (subject.layout or _Plain)(desk)


@solara.component
def _Plain(desk: Desk) -> solara.Element:
    desk.changes.get()
    opened = solara.use_reactive("")
    hint = solara.Text("Drag over a picture to zoom.", classes=["tp-hint"])
    return Layout(desk, {"Change": Change(desk, desk.settings)}, opened, [hint])


@solara.component
def Layout(
    desk: Desk,
    sections: Sections,
    opened: solara.Reactive[str],
    tools: list[solara.Element],
    finish: solara.Element | None = None,
    pointer: Pointer | None = None,
    card: solara.Element | None = None,
    foot: solara.Element | None = None,
) -> None:
    """One of the `sections` is `opened` at a time. The `card` is below them, and the `foot` below all."""
    desk.changes.get()
    with solara.Div(classes=["tp-page"]):
        solara.Style(STYLE)
        with solara.Div(classes=["tp-side"]):
            scenes = OneOf("scene", "Scene", "Sets every control.", list(desk.scenes))
            Input(scenes, desk.name, desk.choose)
            solara.Text(desk.scene.caption, classes=["tp-caption"])
            with solara.Div(classes=["tp-sections"]):
                for title, section in sections.items():
                    is_open = opened.value == title
                    Button(
                        title, partial(opened.set, "" if is_open else title), "heading", aria_expanded=is_open
                    )
                    if is_open:
                        solara.Div(classes=["tp-section"], children=[section]).key(f"section {title}")
            solara.Div(children=[card] if card else [])
        with solara.Div(classes=["tp-stage"]):
            _Bar(desk, finish)
            with solara.Div(classes=["tp-tools"]):
                solara.Div(classes=["tp-tools-row"], children=tools)
                _Progress(desk)
            _Notice(desk)
            _Stage(desk, pointer)
            if foot:
                solara.Div(children=[foot])


@solara.component
def _Bar(desk: Desk, finish: solara.Element | None) -> None:
    desk.changes.get()
    run = desk.run
    with solara.Div(classes=["tp-bar"]):
        if desk.playing:
            Button("Pause", desk.pause, "play")
        else:
            Button("Play", desk.play, "play", desk.can_step)
        Button("Step", desk.step, enabled=desk.can_step)
        if finish:
            solara.Div(children=[finish]).key("finish")
        again = "Start again, with the same seed and settings"
        Button("Reset", desk.guarded(desk.reset), enabled=run.begun, title=again)
        keep = "Keep this result in sight, to compare it with the next"
        if desk.pinned:
            Button("Unpin", desk.unpin, "pin", title=keep)
        else:
            Button("Pin to compare", desk.pin, "pin", run.begun, title=keep)
        frames = {run.show.frame_words(name): name for name in run.show.frames}
        lengths = OneOf("frame", "A frame is", "What one Step does.", list(frames))
        Input(lengths, run.show.frame_words(desk.frame), lambda words: desk.set_frame(frames[words])).key(
            "frame"
        )
        _Status(desk).key("status")


@solara.component
def _Status(desk: Desk) -> None:
    desk.frames.get()
    solara.Text(desk.result.status, classes=["tp-status"])


@solara.component
def _Progress(desk: Desk) -> None:
    desk.changes.get()
    desk.reports.get()
    with solara.Div(classes=["tp-progress"]):
        if (progress := desk.worker.progress) and progress.label:
            solara.Text(f"{progress.label}…")
            part = {} if progress.part is None else {"value": progress.part}
            solara.v.Html(tag="progress", attributes={"aria-label": progress.label, **part})
            Button("Stop", desk.stop)


@solara.component
def _Notice(desk: Desk) -> None:
    desk.changes.get()
    with solara.Div(classes=["tp-notice"]):
        if notice := desk.notice:
            solara.v.Html(tag="p", attributes={"role": "alert"}, children=[notice.text])
            if notice.override:
                Button(notice.override[0], desk.guarded(notice.override[1]))
            Button("Dismiss", partial(desk.tell, None))


@solara.component
def _Stage(desk: Desk, pointer: Pointer | None) -> None:
    desk.frames.get()
    Pictures(desk.result, desk.pinned, pointer)


@solara.component
def Change(desk: Desk, settings: Mapping[str, Any], note: str = "A change starts the run again.") -> None:
    """The scene's controls, which show these settings."""
    desk.changes.get()
    solara.Text(note, classes=["tp-caption"])
    for group in desk.scene.groups:
        _Group(desk, group, settings, desk.run).key(f"{desk.name} {group.title}")
    Button(
        "Restore this scene", desk.guarded(desk.choose, desk.name), "link", settings != desk.scene.settings
    )


@solara.component
def _Group(desk: Desk, group: Group, settings: Mapping[str, Any], run: object) -> None:
    page, set_page = solara.use_state(next(iter(group.pages)))

    def change(key: str, value: Any) -> None:
        try:
            desk.change(key, value)
        except ValueError as error:
            raise InputError(desk.in_own_words(str(error))) from None

    with solara.Div(attributes={"role": "group", "aria-label": group.title}):
        if group.title:
            solara.v.Html(tag="h3", children=[group.title])
        if len(group.pages) > 1:
            Input(
                OneOf("page", group.chooser, "Chooses the controls below.", list(group.pages)), page, set_page
            )
        for control in group.pages[page]:
            Input(control, settings[control.key], partial(change, control.key), run).key(control.key)


@solara.component
def View(model: mesa.Model, show: Callable[[Any], Show]) -> None:
    """The pictures of a model that something else steps, such as the stock SolaraViz."""
    update_counter.get()
    solara.Style(STYLE)
    shown = solara.use_memo(lambda: show(model), [model])
    # In a notebook all pages share the counter, so it also counts the frames of other models.
    Pictures(solara.use_memo(lambda: Result(*shown.portray()), [model, model.steps]))
