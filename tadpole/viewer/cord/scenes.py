"""The scenes of the cord's page: those of the paper, every built-in model, and the user's own."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import takewhile
from pathlib import Path

import h5py
import numpy as np

from tadpole.anatomy.cells import side_named
from tadpole.animal.animal import Animal
from tadpole.animal.mesa_model import GrowthModel
from tadpole.animal.storage import COURSE_FORMAT
from tadpole.model.load import DEFAULT, built_in_models, layers, load_model
from tadpole.model.options import option_keys
from tadpole.viewer.cord.growing import CordShow
from tadpole.viewer.cord.protocol import Protocol
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.cord.show import AnimalShow
from tadpole.viewer.desk import Scene, Scenes, Settings
from tadpole.viewer.picture import Box
from tadpole.viewer.run import Show

PLAIN = "As in the model"


def _both(sensitivity: float) -> dict[str, float]:
    return {"fasciculation.primary": sensitivity, "fasciculation.secondary": sensitivity}


_PAPER: dict[str, tuple[str, Settings, str]] = {
    "Bundling": (
        "Followers join the black pioneers in bundles (Davis et al. 2017, Figs 3 and 4). "
        "Compare a sensitivity of 0.",
        _both(0.5) | {"schedule.pioneers": 4, "types": ["RB", "dla"], "sides": ["left"]},
        "20 ticks",
    ),
    "Repulsion": (
        "cIN axons cross the midline, avoid each other and fill the space (Davis et al. 2017, Fig. 7).",
        _both(-0.05) | {"types": ["cIN"], "sides": ["right"]},
        "100 ticks",
    ),
    "Barrier gaps": (
        "RB axons escape from their tract through gaps, and more do so at a sensitivity of 0 "
        "(Davis et al. 2017, Fig. 8).",
        _both(0.2) | {"gaps": 25.0, "types": ["RB"], "sides": ["left"], "heights_um": (112, 148)},
        "100 ticks",
    ),
    "Whole cord": (
        "Every cell, with fasciculation (Davis et al. 2017, Fig. 6). Finish it, and then touch it.",
        _both(0.2),
        "20 ticks",
    ),
}


@dataclass(frozen=True, eq=False)
class TissueScene(Scene):
    setup: Setup

    @property
    def saved(self) -> object:
        return self.setup.opened


def scenes_of(own: Setup) -> Scenes:
    """The paper's scenes are offered wherever the model has their cells and barriers."""
    model, tadpole = own.model, load_model()
    plain = {PLAIN: partial(_scene, own, "Every cell, with the model's own values.", {}, "20 ticks")}
    has_gaps = any(barrier.gaps for barrier in model.barriers.values())
    is_cord = model.tissue.sides == 2 and has_gaps and set(tadpole.types) <= set(model.types)
    cord = own if is_cord else Setup(tadpole, DEFAULT)
    paper = {name: partial(_scene, cord, *parts) for name, parts in _PAPER.items()}
    others = {
        name: partial(_built_in, name)
        for name in built_in_names(develops=False)
        if name != DEFAULT or not is_cord
    }
    if model == tadpole:
        return paper | plain | others
    if isinstance(own.source, str) and own.source in others:
        plain = {PLAIN: partial(_scene, own, about(own.source), {}, "20 ticks")}
    return plain | paper | others


@cache
def built_in_names(develops: bool) -> list[str]:
    """Those models that have a table `[development]` belong on its page, and the others on the cord's."""
    paths = built_in_models().items()
    return [
        name for name, path in paths if any("development" in layer for _, layer in layers(path)) == develops
    ]


def is_course(path: str | Path) -> bool:
    """Whether a file says that it is a course. Its reader will tell what is wrong with a damaged one."""
    with (
        suppress(OSError, ValueError, KeyError, TypeError, RuntimeError),
        h5py.File(path, locking=False) as file,
    ):
        return bool(file.attrs["format"] == COURSE_FORMAT.encode())
    return False


def opened_scene(animal: Animal, name: str) -> TissueScene:
    """A saved animal. It can be grown again only if its model and seed are all that made it."""
    setup = Setup(animal.model, name, opened=animal)
    if animal.axons is None:
        why = "It was imported, and has no axons to grow."
    elif animal.rules or "," in (animal.engine or ""):
        why = "It grew by someone's own code, which a file never runs, so its growth cannot be changed."
    elif animal.day is not None:
        why = f"It has developed up to day {animal.day:g}, so its growth cannot be changed."
    elif animal.injuries or animal.prunings:
        why = f"It has been {'injured' if animal.injuries else 'pruned'}, so its growth cannot be changed."
    else:
        return _scene(setup, f"The saved animal {Path(name).name}.", {}, "20 ticks")
    return TissueScene(
        f"The saved animal {Path(name).name}. {why}",
        setup.settings,
        "20 ticks",
        [],
        lambda _: AnimalShow(animal),
        setup,
    )


def finished_show(animal: Animal, setup: Setup, settings: Settings, protocol: Protocol, old: Show) -> Show:
    """The old show if it still serves. An experiment concerns every cell, so it shows them all."""
    cells = animal.cells
    chosen = np.isin(cells.type_names, settings["types"])[cells.type]
    chosen &= np.isin(cells.side, list(map(side_named, settings["sides"])))
    chosen |= animal.axons is None or protocol != Protocol()
    if isinstance(old, AnimalShow) and old.animal is animal and (old.chosen == chosen).all():
        return old
    return AnimalShow(animal, chosen, None if chosen.all() else _close_up(setup, settings))


def _close_up(setup: Setup, settings: Settings) -> Box | None:
    (x0, _, x1, _), heights_um = setup.model.tissue.bounds_um, settings.get("heights_um")
    return heights_um and (x0, heights_um[0], x1, heights_um[1])


def _scene(setup: Setup, caption: str, settings: Settings, frame: str) -> TissueScene:
    def start(settings: Settings) -> CordShow:
        chosen = {key: settings[key] for key in ("types", "sides")}
        growth = GrowthModel(
            setup.model_for(settings), settings["seed"], rules=setup.rules_for(settings), **chosen
        )
        return CordShow(growth, _close_up(setup, settings))

    gaps = option_keys(setup.model, barrier_gaps=settings.get("gaps"))
    return TissueScene(caption, {**setup.settings, **settings, **gaps}, frame, setup.groups, start, setup)


@cache
def _built_in(name: str) -> TissueScene:
    return _scene(Setup(load_model(name), name), about(name), {}, "20 ticks")


def about(name: str) -> str:
    """The first paragraph of the comment that a built-in model starts with."""
    lines = Path(built_in_models()[name]).read_text(encoding="utf-8").splitlines()
    return " ".join(line[2:] for line in takewhile(lambda line: line.startswith("# "), lines))
