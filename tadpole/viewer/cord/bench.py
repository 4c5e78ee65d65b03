"""The desk of a tissue: ask about it, change it, experiment on it, and keep the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import tadpole
from tadpole.animal.animal import Animal
from tadpole.errors import InputError
from tadpole.model.physiology import Physiology
from tadpole.procedure import Stage
from tadpole.viewer.cord.ask import Answer, Row, Thing
from tadpole.viewer.cord.asking import Asking
from tadpole.viewer.cord.cones import about_cone
from tadpole.viewer.cord.drawn import Pipette
from tadpole.viewer.cord.growing import CordShow, RegrowthShow
from tadpole.viewer.cord.outcome import Outcome, Wired, with_activity
from tadpole.viewer.cord.protocol import Protocol, Touch
from tadpole.viewer.cord.scenes import TissueScene, is_course, opened_scene
from tadpole.viewer.cord.show import TissueShow
from tadpole.viewer.cord.state import State, at_first, caught_up, finished, regrowing
from tadpole.viewer.desk import Desk, Notice, Scenes, Settings
from tadpole.viewer.picture import Result
from tadpole.viewer.run import Run


class Bench(Desk):
    """The `state` is the result on the page, and the `plan` is what is being tried.

    Only work that succeeds changes the result, so a mistake, or Stop, loses nothing.
    """

    scene: TissueScene
    state: State
    answer: Answer | None

    def __init__(self, scenes: Scenes) -> None:
        self.tool, self.adds_touches, self.pipette = "Ask", False, Pipette()
        self._wanted: tuple[Settings, Protocol] | None = None
        super().__init__(scenes)

    @property
    def show(self) -> TissueShow:
        return self.state.show

    @property
    def outcome(self) -> Outcome | None:
        return self.state.outcome

    @property
    def stages(self) -> Sequence[Wired]:
        return self.state.stages

    @property
    def plan(self) -> tuple[Settings, Protocol]:
        return self._wanted or (self.settings, self.state.protocol)

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    @property
    def is_regrowing(self) -> bool:
        return isinstance(self.show, RegrowthShow)

    @property
    def physiology(self) -> Physiology | None:
        opened = self.scene.setup.opened
        return self.show.description.physiology or (opened.physiology if opened else None)

    @property
    def tools(self) -> dict[str, bool]:
        """What the mouse can do to this tissue, and whether it can now."""
        grows, is_done = bool(self.scene.groups), self.outcome is not None
        if self.show.description.tissue.is_volume:  # the pointer tells no depth, so it can only choose a cell
            return {"Ask": True} | ({"Touch": is_done} if self.physiology else {})
        tools = {"Ask": True} | ({"Wall": True} if grows else {})
        if grows and self.show.description.has_clock:
            tools["Pipette"] = self.run.running and not self.stages
        if self.physiology:
            tools |= {"Touch": is_done, "Silence": is_done}
        return tools | {"Cut": is_done}

    @property
    def can_finish(self) -> bool:
        return self.outcome is None and not self.is_busy

    @property
    def can_regrow(self) -> bool:
        """Whether the last injury, done or planned, is a lesion."""
        if not self.stages or (grown := self.stages[0].animal).axons is None:
            return False
        if planned := self.plan[1].injuries:
            return planned[-1].function == "lesion"
        return bool(grown.injuries) and not grown.injuries[-1].regrowth

    # Scenes and settings

    def choose(self, name: str) -> None:
        scene = self.scenes[name]()
        assert isinstance(scene, TissueScene)
        state = at_first(scene)
        self._halt()
        with self.lock:
            self.name, self.scene, self.frame = name, scene, scene.frame
            self.state, self.asking = state, Asking()
            self.touch, self.pipette = Touch.usual(self.physiology), Pipette()
            self._settle(state)
        self.refresh()

    def open(self, path: Path, name: str) -> None:
        """Make a scene of an animal's file, which the user knows by this name."""
        if is_course(path):
            raise InputError(f"{name} is a whole course. Open it on the page Development.")
        self.add_file(name, opened_scene(tadpole.load(path), name))

    def change(self, key: str, value: Any) -> None:
        """A finished animal is grown again at once, and gets the same experiments."""
        settings = {**self.plan[0], key: value}
        if not self.stages:
            self._begin(settings, Run(self.scene.start(settings)))
        else:
            self.scene.setup.model_for(settings)  # a refusal belongs at its control
            self._attempt(settings, self.plan[1])

    def reset(self) -> None:
        return super().reset() if self.scene.groups else self.choose(self.name)

    def finish(self) -> None:
        if self.can_finish:
            self._attempt(*self.plan)

    def open_pipette(self, pipette: Pipette) -> None:
        """Grow again as far as now, with the pipette in the model, so that a script can repeat it."""
        (settings, protocol), was_playing, before = self.plan, self.playing, self.show
        if not (isinstance(before, CordShow) and self.tools.get("Pipette")):
            return
        self._halt()
        pipette = replace(pipette, on_h=math.ceil(1000 * before.time_h - 1e-6) / 1000)
        settings = {**settings, "pipettes": (*settings["pipettes"], pipette)}
        job = partial(caught_up, self.state, self.scene, settings)
        self._work("Placing the pipette", settings, protocol, job, plays=was_playing)

    # The mouse

    def take(self, tool: str) -> None:
        self.tool = tool if self.tools.get(tool) else self.tool
        self.refresh()

    def prepare(self, what: str, key: str, value: Any) -> None:
        """Set a value of the next touch, or of the next pipette."""
        if key == "adds":
            self.adds_touches = value
        else:
            setattr(self, what, replace(getattr(self, what), **{key: value}))
        self.refresh()

    def ask(self, thing: Thing | None) -> None:
        cell, outcome = self.asking.ask(thing), self.outcome
        if cell is not None and outcome and outcome.simulation and cell not in outcome.recorded:
            self._attempt(*self.plan)  # the run was too large to keep every voltage
        else:
            self.refresh(everything=False)

    # Experiments

    def experiment(self, **changes: Any) -> None:
        """Change the protocol, and carry it out."""
        settings, protocol = self.plan
        self._attempt(settings, replace(protocol, **changes))

    def regrow(self, **options: Any) -> None:
        """Let the stumps grow as agents. When they have ended, the rest of the protocol follows."""
        if not self.can_regrow:
            return
        settings, protocol = self.plan
        call = Stage("regrow", {name: value for name, value in options.items() if value})
        protocol = replace(protocol, injuries=(*protocol.injuries, call))
        job = partial(regrowing, self.state, self.scene, settings, protocol)
        self._work("Finding the stumps", settings, protocol, job, plays=True)

    def animal(self) -> Animal:
        """The finished animal, with the voltages that the page shows."""
        assert self.outcome
        return self.outcome.keeping(self.outcome.watched(self.asking.clicked))

    def rehearse(self) -> None:
        super().rehearse()
        for cone in self.show.cones()[:1]:
            about_cone(self.show, cone)

    def _attempt(self, settings: Settings, protocol: Protocol) -> None:
        job = partial(finished, self.state, self.scene, settings, protocol, self.asking.clicked)
        self._work("Working", settings, protocol, job)

    def _work(
        self,
        label: str,
        settings: Settings,
        protocol: Protocol,
        job: Callable[[], State],
        plays: bool = False,
    ) -> None:
        self._halt()
        self._wanted, self.playing = (settings, protocol), plays
        self.worker.start(label, lambda _: job(), self._settle)
        self.refresh()

    def _settle(self, state: State) -> None:
        with self.lock:
            old, self.state, self._wanted = self.state, state, None
            self.settings, self.run = state.settings, state.run
            self._made = state.conditions(self.scene.setup)
            self.tool = self.tool if self.tools.get(self.tool) else "Ask"
            self.asking.follow(old.show.cells, state.show)
            if warning := state.warning_after(old):
                self.notice = Notice(warning)

    def _conditions(self) -> dict[str, Any]:
        return self._made

    def _begin(self, settings: Settings, run: Run) -> None:
        self._halt()
        self._settle(State(settings, Protocol(), run))
        self.refresh()

    def _halt(self) -> None:
        super()._halt()
        self._wanted = None

    def _ended(self, problem: str, warnings: str) -> None:
        self._wanted = None if problem else self._wanted
        super()._ended(problem, warnings)
        show = self.show
        if self.playing:  # what is to be played has been prepared
            self.play()
        elif not problem and isinstance(show, CordShow) and not show.running and show.chosen.all():
            self.finish()

    def _result(self) -> Result:
        outcome = self.outcome
        self.answer = answer = self.asking.answer(self.show, outcome.animal if outcome else None)
        if answer and outcome and outcome.lacks_voltage_of(self.asking.thing):
            answer.rows.append(Row("Voltage", "not in the file; press Simulate"))
        return with_activity(super()._result(), outcome, answer, self.asking.clicked)
