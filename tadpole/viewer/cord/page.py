"""The page of a tissue, put together."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import solara

import tadpole
from tadpole.animal.animal import Animal
from tadpole.animal.mesa_model import GrowthModel
from tadpole.errors import checked
from tadpole.growth.rules.rule import Rule, checked_rules
from tadpole.injury.model import RegrowthModel
from tadpole.model.load import DEFAULT, load_model
from tadpole.model.model import Model
from tadpole.viewer.cord.bench import Bench
from tadpole.viewer.cord.growing import CordShow, RegrowthShow
from tadpole.viewer.cord.keep import Keep
from tadpole.viewer.cord.panels import Card, Experiment, TissueChange, tools_row
from tadpole.viewer.cord.scenes import opened_scene, scenes_of
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.cord.tools import hint_of, pointer_of
from tadpole.viewer.desk import FILE
from tadpole.viewer.page import Button, Layout, Page, Subject, View


def cord_subject(
    source: Model | str | Path = DEFAULT,
    changes: Mapping[str, Any] | None = None,
    rules: Sequence[Rule] = (),
    rule_files: Sequence[Path] = (),
    animal: Animal | str | Path | None = None,
) -> Subject:
    """The page of a model, which opens on the saved `animal` if one is given."""
    scenes = scenes_of(Setup(load_model(source, changes), source, changes or {}, rules, rule_files))
    if animal is not None:
        path = "animal.h5" if isinstance(animal, Animal) else str(animal)
        opened = opened_scene(animal if isinstance(animal, Animal) else tadpole.load(animal), path)
        scenes = {FILE + Path(path).name: lambda: opened, **scenes}
    return Subject(partial(Bench, scenes), _Layout)


@solara.component
def _Layout(bench: Bench) -> solara.Element:
    bench.changes.get()
    opened, is_done = solara.use_reactive(""), bench.outcome is not None

    def offer_controls() -> None:
        if bench.tool == "Pipette":
            opened.set("Change")
        elif is_done and (bench.tool not in ("Ask", "Wall") or not opened.peek()):
            opened.set("Experiment")

    solara.use_effect(offer_controls, [is_done, bench.tool])
    sections = {"Change": TissueChange(bench)} if bench.scene.groups else {}
    sections |= {"Experiment": Experiment(bench), "Keep and open": Keep(bench)}
    title = "Skip to the end of growth, for every cell"
    finish = Button("Finish", bench.guarded(bench.finish), enabled=bench.can_finish, title=title)
    tools = tools_row(bench, bench.tools, hint_of(bench))
    return Layout(bench, sections, opened, tools, finish, pointer_of(bench), Card(bench))


@checked
def CordPage(
    model: Model | str | Path = DEFAULT,
    changes: Mapping[str, Any] | None = None,
    *,
    rules: Iterable[Rule] = (),
    animal: Animal | str | Path | None = None,
) -> solara.Element:
    """The page of `tadpole view cord`, for the model that `load_model(model, changes)` gives.

    Cones obey the `rules`, whose parameters are controls. The page opens on any `animal`, or its file.
    """
    return Page(cord_subject(model, changes, checked_rules(rules), animal=animal))


@checked
def CordView(model: GrowthModel) -> solara.Element:
    """The trails and live plots of a growth model."""
    return View(model, RegrowthShow if isinstance(model, RegrowthModel) else CordShow)
