"""All that a tissue's page shows, as one value, and the work that leads to each kind of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tadpole.injury.model import RegrowthModel
from tadpole.procedure import Stage
from tadpole.viewer.cord import conditions
from tadpole.viewer.cord.asking import moved
from tadpole.viewer.cord.growing import CordShow, RegrowthShow
from tadpole.viewer.cord.outcome import Outcome, Wired, carry_out, growth_causes, wire
from tadpole.viewer.cord.protocol import Protocol
from tadpole.viewer.cord.scenes import TissueScene, finished_show
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.cord.show import AnimalShow, TissueShow
from tadpole.viewer.desk import Settings
from tadpole.viewer.run import Run

_MOVED = (
    "This change also moved {:,} of the {:,} somata, since cells are scattered over the ground that "
    "barriers leave free."
)
_NEW_PAST = (
    "The growth before the pipette has changed too: with a cue that changes in time, all neurites start "
    "together. To keep their order, give the model a schedule of its own."
)


class State(NamedTuple):
    """The `stages` come with the end of growth, and the `outcome` with the end of any regrowth."""

    settings: Settings
    protocol: Protocol
    run: Run
    stages: Sequence[Wired] = ()
    outcome: Outcome | None = None
    warning: str = ""

    @property
    def show(self) -> TissueShow:
        assert isinstance(self.run.show, TissueShow)
        return self.run.show

    def conditions(self, setup: Setup) -> dict[str, Any]:
        if self.stages:
            made = conditions.of_animal((self.outcome or self.stages[-1]).animal)
        else:
            assert isinstance(self.show, CordShow)
            agents = self.show.model
            made = conditions.of_growth(agents.description, agents.seed, agents.plan.rules.texts)
        types = setup.as_derived(made["types"], self.settings)
        return {"Cells shown": self.show.chosen_words, **made, "types": types}

    def warning_after(self, old: "State") -> str:
        """Of what a change has done that was not asked for."""
        count = moved(old.show.cells, self.show.cells)
        if count and old.settings["seed"] == self.settings["seed"]:
            return _MOVED.format(count, len(self.show.cells))
        return self.warning

    def calls(self, clicked: Sequence[int]) -> list[Stage]:
        """What was done to the grown animal, in order, with any run that is to follow a regrowth."""
        calls = self.protocol.seeded_injuries(self.settings["seed"])
        if self.outcome is None and self.protocol.runs:
            wired = self.stages[-1].animal
            run = self.protocol.simulation(wired)
            record = list(clicked) or Outcome.examples(wired, self.protocol.physiology(wired))
        elif self.outcome and self.outcome.simulation:
            run, record = self.outcome.simulation, self.outcome.watched(clicked)
        else:
            return calls
        return [*calls, replace(run, arguments={**run.arguments, "record": record})]


def at_first(scene: TissueScene) -> State:
    """Before growth, or as a file has it."""
    if (opened := scene.setup.opened) is None:
        return State(scene.settings, Protocol(), Run(scene.start(scene.settings)))
    protocol, stages = Protocol.of(opened), [Wired(growth_causes(scene.settings), opened)]
    return State(
        scene.settings, protocol, Run(AnimalShow(opened), begun=True), stages, Outcome.of(opened, protocol)
    )


def finished(
    old: State, scene: TissueScene, settings: Settings, protocol: Protocol, clicked: list[int]
) -> State:
    stages = wire(scene.setup, settings, protocol, old.stages)
    wired = stages[-1].animal
    outcome = carry_out(wired, protocol, [] if moved(old.show.cells, wired.cells) else clicked)
    show = finished_show(wired, scene.setup, settings, protocol, old.show)
    return State(settings, protocol, old.run if show is old.show else Run(show, begun=True), stages, outcome)


def regrowing(old: State, scene: TissueScene, settings: Settings, protocol: Protocol) -> State:
    """At the start of the protocol's last injury, which is a regrowth."""
    *_, injured, healed = stages = wire(scene.setup, settings, protocol, old.stages)
    if protocol.runs:
        protocol.simulation(healed.animal)  # a refusal comes now, and not at the end
    options = protocol.seeded_injuries(settings["seed"])[-1].arguments
    agents = RegrowthModel(injured.animal, rules=scene.setup.rules_for(settings), **options)
    return State(settings, protocol, Run(RegrowthShow(agents, healed.animal), begun=True), stages)


def caught_up(old: State, scene: TissueScene, settings: Settings) -> State:
    """Grown again as far as before, with settings that should change only what is yet to come."""
    show = scene.start(settings)
    assert isinstance(show, CordShow) and isinstance(old.show, CordShow)
    warning = "" if show.catch_up_with(old.show) else _NEW_PAST
    return State(settings, Protocol(), Run(show, begun=old.run.begun), warning=warning)
