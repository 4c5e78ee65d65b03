"""The parts of the cord's page that the other pages lack: its tools, its experiments, and its answers."""

from collections.abc import Callable, Mapping
from functools import partial
from textwrap import shorten
from typing import Any

import numpy as np
import solara

from tadpole.viewer.controls import ANY, Control, Input, Number, OneOf, SomeOf
from tadpole.viewer.cord.ask import Answer
from tadpole.viewer.cord.bench import Bench
from tadpole.viewer.cord.conditions import cells_words, injuries_words
from tadpole.viewer.cord.drawn import ANY_TYPE, wall_words
from tadpole.viewer.cord.protocol import injury_words, region_words
from tadpole.viewer.page import Button, Change

_NEXT_TOUCH = [
    Number("time_ms", "Time (ms)", "When the next touch comes.", 0.0, ANY),
    Number("cells", "Number of cells", "How many of the nearest cells get the current.", 1, 1000),
    Number("current_pa", "Current (pA)", "Into each cell. A negative one hyperpolarises.", -ANY, ANY),
]
_NEXT_PIPETTE = [
    Number(
        "sensitivity", "Sensitivity to it", "Above 0 its chemical attracts, and below 0 it repels.", -ANY, ANY
    ),
    Number("reach_um", "Reach (µm)", "How far its chemical spreads before it decays.", 10.0, 10_000.0),
]
_ADDS = Control("adds", "Keep earlier touches", "Otherwise each touch takes the place of the last.")
_DURATION = Number("duration", "Run for (ms)", "The time that is simulated.", 1.0, ANY)
_GUIDES = Control("guides", "Dead tracts guide", "Cones sense dead tracts as they sense living axons.")
_SCAR = OneOf("scar", "Scar", "The cut can become a wall.", ["none", "with gaps", "sealed"])
_SCAR_GAPS = Number("gap", "Gaps in the scar (µm)", "Between them stand 25 µm of wall.", 0.1, 1000.0)


def tools_row(desk: Any, can_use: Mapping[str, bool], hint: str) -> list[solara.Element]:
    """The tools of a desk that can `take` one, and a line on what the one in hand does."""
    tools = [
        Button(tool, partial(desk.take, tool), "tool", can, aria_pressed=tool == desk.tool)
        for tool, can in can_use.items()
    ]
    box = solara.Div(
        classes=["tp-toolbox"], attributes={"role": "group", "aria-label": "Tools"}, children=tools
    )
    return [box, solara.Text(hint, classes=["tp-hint"]).key("hint")]


@solara.component
def Card(desk: Any) -> None:
    """The `answer` of a desk that can be asked."""
    desk.frames.get()
    _Card(desk.answer, partial(desk.ask, None))


@solara.component
def _Card(answer: Answer | None, close: Callable[[], None]) -> solara.Element:
    if answer is None:
        return solara.Div()
    rows = [(row.label, row.value, row.colour, row.square) for row in answer.rows]
    return _CardWidget(title=answer.title, rows=rows, note=answer.note, event_forget=lambda _: close())


@solara.component_vue("card.vue")
def _CardWidget(title: str, rows: list[Any], note: str, event_forget: Callable[[Any], None]) -> None: ...


@solara.component
def TissueChange(bench: Bench) -> None:
    bench.changes.get()
    settings, sides = bench.plan[0], bench.show.description.tissue.sides
    if bench.tool == "Pipette":
        heading("The next pipette")
        whom = OneOf(
            "type", "Axons of", "The type that turns by it.", [ANY_TYPE, *bench.show.cells.type_names]
        )
        for control in whom, *_NEXT_PIPETTE:
            value = getattr(bench.pipette, control.key)
            Input(control, value, partial(bench.prepare, "pipette", control.key)).key(control.key)
    if settings["walls"] or settings["pipettes"]:
        heading("Placed by hand")
    for index, wall in enumerate(walls := settings["walls"]):
        Done(f"Wall {wall_words(wall, sides)}", bench.guarded(bench.change, "walls", without(walls, index)))
    for index, pipette in enumerate(pipettes := settings["pipettes"]):
        Done(f"Pipette {pipette}", bench.guarded(bench.change, "pipettes", without(pipettes, index)))
    note = "A change grows the animal again, and repeats your experiments." if bench.stages else None
    Change(bench, settings, *[note] if note else []).key("controls")


@solara.component
def Experiment(bench: Bench) -> None:
    bench.changes.get()
    if not bench.stages:
        solara.Text("Experiments need a finished animal. Press Finish.", classes=["tp-caption"]).key("needs")
    parts = [_Injury(bench), _Run(bench)]
    solara.v.Html(tag="fieldset", attributes={"disabled": not bench.stages}, children=parts).key("parts")


@solara.component
def _Injury(bench: Bench) -> None:
    bench.changes.get()
    guides, scar, gap_um = solara.use_reactive(False), solara.use_reactive("none"), solara.use_reactive(10.0)
    injuries = bench.plan[1].injuries

    def regrow() -> None:
        kinds = {"none": False, "with gaps": {"gap_um": gap_um.value}, "sealed": True}
        bench.regrow(guides=guides.value, scar=kinds[scar.value])

    heading("Injury")
    Input(_GUIDES, guides.value, guides.set).key("guides")
    Input(_SCAR, scar.value, scar.set).key("scar")
    if scar.value == "with gaps":
        Input(_SCAR_GAPS, gap_um.value, gap_um.set).key("gap")
    button = Button("Regrow", regrow, enabled=bench.can_regrow, title="Let the stumps of a cut grow again")
    solara.Div(classes=["tp-buttons"], children=[button]).key("regrow")
    for words in injuries_words(bench.stages[0].animal) if bench.stages else []:
        Done(f"In the file: {words}", None)
    for index, call in enumerate(injuries):
        undo = partial(bench.experiment, injuries=injuries[:index])
        Done(injury_words(call).capitalize(), undo if index == len(injuries) - 1 else None)


@solara.component
def _Run(bench: Bench) -> None:
    bench.changes.get()
    protocol, cells = bench.plan[1], bench.show.cells

    def do(**changes: Any) -> None:
        bench.experiment(**changes, runs=True)

    if not (physiology := bench.physiology):
        words = "This model has no [physiology] table, so there is nothing to touch or to simulate."
        solara.Text(words, classes=["tp-caption"])
        return

    heading("Run")
    duration_ms = protocol.duration_ms or physiology.duration_ms
    Input(_DURATION, duration_ms, lambda value: do(duration_ms=value)).key("duration")
    has_run = bench.is_busy or bool(bench.outcome and bench.outcome.simulation)
    own = Button("Simulate", do, enabled=not has_run, title="Run the network")
    solara.Div(classes=["tp-buttons"], children=[own]).key("simulate")
    for index, touch in enumerate(protocol.touches):
        Done(f"Touch of {touch}", partial(do, touches=without(protocol.touches, index)))
    if protocol.changes or protocol.options:
        keys = shorten(", ".join([*protocol.changes, *protocol.options]), 200, placeholder=" …")
        Done(f"As in the file's run: {keys}", partial(do, changes={}, options={}))
    if bench.tool == "Touch":
        heading("The next touch")
        whom = OneOf("type", "Cells of", "The type that is touched.", [ANY_TYPE, *cells.type_names])
        for control in whom, *_NEXT_TOUCH, _ADDS:
            value = bench.adds_touches if control is _ADDS else getattr(bench.touch, control.key)
            Input(control, value, partial(bench.prepare, "touch", control.key)).key(control.key)

    heading("Silence")
    colours = {name: bench.show.description.types[name].colour for name in cells.type_names}
    types = SomeOf("silence", "", "These cells lose their synapses.", colours, may_be_none=True)
    Input(types, protocol.silent_types, lambda chosen: do(silent_types=chosen)).key("silence")
    for index, box in enumerate(regions := protocol.silent_regions):
        Done(f"Region {region_words(box)}", partial(do, silent_regions=without(regions, index)))
    if protocol.silent_cells:
        Done(cells_words(cells, np.array(protocol.silent_cells)), partial(do, silent_cells=()))


@solara.component
def Done(words: str, undo: Callable[[], None] | None) -> None:
    with solara.Div(classes=["tp-done"]):
        solara.Text(words)
        if undo:
            Button("Undo", undo, "link", aria_label=f"Undo: {words}")


def heading(title: str) -> None:
    solara.v.Html(tag="h3", children=[title]).key(title)


def without(items: tuple[Any, ...], index: int) -> tuple[Any, ...]:
    return items[:index] + items[index + 1 :]
