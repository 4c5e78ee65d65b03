"""The desk of a tissue: ask about it, change it, experiment on it, and keep the result."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import tadpole
from tadpole.anatomy.cells import side_named, somata_um
from tadpole.animal.animal import Animal
from tadpole.errors import InputError
from tadpole.injury.model import RegrowthModel
from tadpole.procedure import Stage
from tadpole.viewer.cord.activity import voltages
from tadpole.viewer.cord.ask import Answer, Row, Thing, about_cell, about_cone, cell_name, thing_at
from tadpole.viewer.cord.outcome import Outcome, Wired, carry_out, growth_causes, wire
from tadpole.viewer.cord.protocol import Protocol, Touch, line_words
from tadpole.viewer.cord.scenes import FILE, TissueScene, close_up, opened_scene
from tadpole.viewer.cord.show import AnimalShow, CordShow, RegrowthShow, TissueShow
from tadpole.viewer.desk import Desk, Notice, Scenes, Settings
from tadpole.viewer.picture import Layer, Marks, Picture, Result, Spot
from tadpole.viewer.run import Run
from tadpole_base.values import Bools

Place = tuple[float, float]
_WATCHED = 4  # cells whose voltage is shown
_SOMA_UM = 2.0  # a wall this near to a soma's centre is over it


class Bench(Desk):
    """`settings` and `protocol` are those of the result on the page; `plan` has those that are being tried.

    Only work that succeeds changes the result, so a mistake, or Stop, loses nothing.
    """

    scene: TissueScene

    def __init__(self, scenes: Scenes) -> None:
        self.protocol, self.tool, self.adds_touches = Protocol(), "Ask", False
        self.stages: list[Wired] = []
        self.outcome: Outcome | None = None  # once the animal is finished
        self.answer: Answer | None = None
        self._wanted: tuple[Settings, Protocol] | None = None
        self._asked: Thing | None = None
        self._clicked: list[int] = []
        super().__init__(scenes)

    @property
    def show(self) -> TissueShow:
        assert isinstance(self.run.show, TissueShow)
        return self.run.show

    @property
    def plan(self) -> tuple[Settings, Protocol]:
        return self._wanted or (self.settings, self.protocol)

    @property
    def tools(self) -> list[str]:
        """What the mouse can do now."""
        tools = ["Ask", *["Wall"] * bool(self.scene.groups)]
        if self.outcome is None:
            return tools
        return [*tools, *["Touch", "Silence"] * bool(self.outcome.animal.model.physiology), "Cut"]

    @property
    def can_regrow(self) -> bool:
        animal = self.outcome and self.outcome.animal
        return bool(animal and animal.axons and animal.injuries and not animal.injuries[-1].regrowth)

    # Scenes and settings

    def choose(self, name: str) -> None:
        scene = self.scenes[name]()
        assert isinstance(scene, TissueScene)
        opened = scene.setup.opened
        run = Run(AnimalShow(opened) if opened else scene.start(scene.settings))
        outcome = Outcome.of(opened, Protocol()) if opened else None
        self._halt()
        with self.lock:
            self.name, self.scene, self.frame = name, scene, scene.frame
            self.touch, self._asked, self._clicked = Touch.usual(scene.setup.model), None, []
            self.stages = [Wired(growth_causes(scene.settings), opened)] if opened else []
            self._settle(scene.settings, Protocol(), run, outcome)
        self.refresh()

    def open(self, path: Path, name: str) -> None:
        """Make a scene of an animal's file, which the user knows by this name."""
        try:
            scene = opened_scene(tadpole.load(path), name)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
        self.scenes[FILE + name] = lambda: scene
        self.choose(FILE + name)

    def change(self, key: str, value: Any) -> None:
        """A finished animal is grown again at once, and gets the same experiments."""
        settings, protocol = {**self.plan[0], key: value}, self.plan[1]
        if self.outcome is None and protocol == Protocol():
            self._begin(settings, Run(self.scene.start(settings)))
        else:
            self.scene.setup.model_for(settings)  # a refusal belongs at its control
            self._attempt(settings, protocol)

    def reset(self) -> None:
        return super().reset() if self.scene.groups else self.choose(self.name)

    def finish(self) -> None:
        self._attempt(*self.plan)

    def build_wall(self, start: Place, end: Place, over_somata: bool = False) -> None:
        (x0, y0), (x1, y1), cells = start, end, self.show.cells
        corners, somata = [start, end], somata_um(cells)
        if self.show.description.tissue.sides == 2:  # a barrier is given for one side, and mirrored
            midline = [(round(x0 + (x1 - x0) * y0 / (y0 - y1), 1), 0.0)] if y0 * y1 < 0 else []
            corners, somata[:, 1] = [(x0, abs(y0)), *midline, (x1, abs(y1))], np.abs(somata[:, 1])
        apart_um = shapely.distance(shapely.LineString(corners), shapely.points(somata))
        under = np.flatnonzero((apart_um <= _SOMA_UM) & self.show.chosen)
        if over_somata or not len(under):
            if apart_um.min() < 1e-6:  # a soma's very centre would be on neither side
                corners = [(round(x + 0.01, 2), round(y + 0.003, 3)) for x, y in corners]
            return self.change("walls", (*self.plan[0]["walls"], shapely.LineString(corners).wkt))
        more = f", and {len(under) - 1:,} more" * (len(under) > 1)
        words = (
            f"That wall lies over the soma of {cell_name(cells, under[0])}{more}, so it was not built. "
            "Draw it beside the cells. If you build it anyway, the cells stay where they are."
        )
        return self.tell(Notice(words, ("Build it anyway", lambda: self.build_wall(start, end, True))))

    # The mouse

    def take(self, tool: str) -> None:
        self.tool = tool
        self.refresh()

    def name_at(self, spot: Spot) -> str:
        with self.lock:
            thing = thing_at(self.show, spot)
        return thing.name if thing else ""

    def point(self, spots: Sequence[Spot]) -> None:
        """Use the tool at one spot, or from one to another. A click with a tool that drags asks."""
        start, end = ((round(spot.x, 1), round(spot.y, 1)) for spot in (spots[0], spots[-1]))
        protocol = self.plan[1]
        if self.tool == "Touch":
            earlier = protocol.touches if self.adds_touches else ()
            self.experiment(touches=(*earlier, replace(self.touch, x_um=end[0], y_um=end[1])), runs=True)
        elif self.tool == "Ask" or start == end:
            self._ask(spots[0])
        elif self.tool == "Wall":
            self.build_wall(start, end)
        elif self.tool == "Silence":
            box = *map(min, start, end), *map(max, start, end)
            self.experiment(silent_regions=(*protocol.silent_regions, box), runs=True)
        else:
            cut = Stage("lesion", {"cut": shapely.LineString([start, end]).wkt})
            self.experiment(injuries=(*protocol.injuries, cut))

    def forget(self) -> None:
        self._asked = None
        self.refresh(everything=False)

    # Experiments

    def set_touch(self, key: str, value: Any) -> None:
        """Prepare the next touch."""
        if key == "adds":
            self.adds_touches = value
        else:
            self.touch = replace(self.touch, **{key: value})
        self.refresh()

    def experiment(self, **changes: Any) -> None:
        """Change the protocol, and carry it out."""
        settings, protocol = self.plan
        self._attempt(settings, replace(protocol, **changes))

    def regrow(self, **options: Any) -> None:
        """Let the stumps grow as agents. When they have ended, the rest of the protocol follows."""
        settings, injured = self.settings, self.stages[-1].animal
        call = Stage("regrow", {"seed": settings["seed"]} | {k: v for k, v in options.items() if v})
        protocol = replace(self.protocol, injuries=(*self.protocol.injuries, call))
        rules = self.scene.setup.rules_for(settings)

        def prepare(_: object) -> Run:
            return Run(RegrowthShow(RegrowthModel(injured, rules=rules, **call.arguments)))

        def watch(run: Run) -> None:
            self._settle(settings, protocol, run, None)
            self.playing = True

        self._halt()
        self.worker.start("Finding the stumps", prepare, watch)
        self.refresh()

    # What is kept

    def calls(self) -> list[Stage]:
        """What was done to the grown animal, in order."""
        if not (self.outcome and (run := self.outcome.simulation)):
            return list(self.protocol.injuries)
        record = {"record": self.outcome.watched(self._clicked)}
        return [*self.protocol.injuries, replace(run, arguments={**run.arguments, **record})]

    def animal(self) -> Animal:
        """The finished animal, with the voltages that the page shows."""
        assert self.outcome
        return self.outcome.keeping(self.outcome.watched(self._clicked))

    def rehearse(self) -> None:
        super().rehearse()
        for cone in self.show.cones()[:1]:
            about_cone(self.show, cone)

    def _ask(self, spot: Spot) -> None:
        with self.lock:
            self._asked = thing = thing_at(self.show, spot)
        cell = thing.cell if thing and not thing.cone else None
        if cell is not None and cell not in self._clicked:
            self._clicked = [*self._clicked, cell][-_WATCHED:]
        outcome = self.outcome
        if cell is not None and outcome and outcome.simulation and cell not in outcome.recorded:
            self.finish()  # the run was too large to keep every voltage
        else:
            self.refresh(everything=False)

    def _attempt(self, settings: Settings, protocol: Protocol) -> None:
        setup, known, old = self.scene.setup, self.stages, self.run

        def work(_: object) -> tuple[list[Wired], Run, Outcome]:
            stages = wire(setup, settings, protocol.injuries, known)
            wired, shown = stages[-1].animal, old.show
            outcome = carry_out(wired, protocol, self._clicked)
            # An experiment concerns every cell, so it shows them all.
            chosen = _chosen(wired, settings) | (protocol != Protocol())
            if isinstance(shown, AnimalShow) and shown.animal is wired and (shown.chosen == chosen).all():
                return stages, old, outcome
            show = AnimalShow(wired, chosen, None if chosen.all() else close_up(setup, settings))
            return stages, Run(show), outcome

        def deliver(result: tuple[list[Wired], Run, Outcome]) -> None:
            self.stages, run, outcome = result
            self._settle(settings, protocol, run, outcome)

        self._halt()
        self._wanted = settings, protocol
        self.worker.start("Working", work, deliver)
        self.refresh()

    def _settle(self, settings: Settings, protocol: Protocol, run: Run, outcome: Outcome | None) -> None:
        with self.lock:
            run.begun |= outcome is not None
            self.settings, self.protocol, self._wanted = settings, protocol, None
            self.run, self.outcome = run, outcome
            self.tool = self.tool if self.tool in self.tools else "Ask"

    def _begin(self, settings: Settings, run: Run) -> None:
        self._halt()
        self._settle(settings, Protocol(), run, None)
        self.refresh()

    def _halt(self) -> None:
        super()._halt()
        self._wanted = None

    def _ended(self, problem: str, warnings: str) -> None:
        self._wanted = None if problem else self._wanted
        super()._ended(problem, warnings)
        show = self.show
        if self.playing and not self.run.begun:  # a regrowth has been prepared
            self.play()
        elif not problem and isinstance(show, CordShow) and not show.running and show.chosen.all():
            self.finish()

    def _result(self) -> Result:
        result, outcome = super()._result(), self.outcome
        self.answer = answer = self._answer()
        tissue, *plots = result.pictures
        if layers := [*(answer.layers if answer else []), *(outcome.on_tissue if outcome else [])]:
            tissue = _veiled(tissue, 0.75 if answer else 0.6, layers)
        if outcome and outcome.raster:
            plots = [outcome.raster, *voltages(outcome.animal, outcome.watched(self._clicked))]
            tissue = replace(tissue, note=outcome.on_tissue[0].key)
        walls = {"Drawn walls": ", ".join(map(line_words, self.settings["walls"])) or "none"}
        conditions = {**result.conditions, **walls, **self.protocol.conditions()}
        return Result(result.status, [tissue, *plots], conditions, outcome.words if outcome else ())

    def _answer(self) -> Answer | None:
        if (thing := self._asked) is None or thing.cell is None:
            return None
        if thing.cone and thing.cone in self.show.cones():
            return about_cone(self.show, thing.cone)
        answer = about_cell(self.show, thing.cell)
        if self.outcome and (swimming := self.outcome.animal.swimming):
            answer.rows.append(Row("Spikes", f"{(swimming.spikes.cell == thing.cell).sum():,}"))
            if not self.outcome.simulation and thing.cell not in self.outcome.recorded:
                answer.rows.append(Row("Voltage", "not in the file; press Simulate"))
        return answer


def _chosen(animal: Animal, settings: Settings) -> Bools:
    cells = animal.cells
    types = np.isin(cells.type_names, settings["types"])[cells.type]
    return types & np.isin(cells.side, list(map(side_named, settings["sides"]))) | (animal.axons is None)


def _veiled(picture: Picture, opacity: float, above: list[Layer]) -> Picture:
    """The picture made faint, but for its cuts, with these layers on top."""
    x, y = picture.x, picture.y
    corners = [(x.low, y.low), (x.high, y.low), (x.high, y.high), (x.low, y.high)]
    veil = Layer("veil", [Marks("areas", corners, "white", opacity=opacity)])
    layers = sorted([*picture.layers, veil], key=lambda layer: layer.name == "Cuts")
    return replace(picture, layers=layers + above)
