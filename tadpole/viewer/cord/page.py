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
from tadpole.viewer.canvas import Pointer
from tadpole.viewer.cord.bench import Bench
from tadpole.viewer.cord.keep import Keep
from tadpole.viewer.cord.panels import GESTURES, Card, Experiment, TissueChange, tools_row
from tadpole.viewer.cord.scenes import FILE, opened_scene, scenes_of
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.cord.show import CordShow, RegrowthShow
from tadpole.viewer.page import Layout, Page, Subject, View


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

    def offer_experiments() -> None:
        if is_done and (bench.tool not in ("Ask", "Wall") or not opened.peek()):
            opened.set("Experiment")

    solara.use_effect(offer_experiments, [is_done, bench.tool])
    sections = {"Change": TissueChange(bench)} if bench.scene.groups else {}
    sections |= {"Experiment": Experiment(bench)} if is_done else {}
    sections["Keep and open"] = Keep(bench)
    # The first screen offers only Play.
    is_at_work = bench.run.begun or opened.value == "Change" or bench.tool != "Ask"
    is_at_work |= bench.name != next(iter(bench.scenes))
    tools = tools_row(bench, is_at_work)
    pointer = Pointer(GESTURES[bench.tool], bench.guarded(bench.point), bench.name_at)
    finish = bench.finish if is_at_work and not is_done else None
    return Layout(bench, sections, opened, tools, finish, pointer, Card(bench))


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
