"""From settings and a protocol to a finished animal, by the Python API alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tadpole.animal.animal import Animal
from tadpole.animal.swim import example_cells
from tadpole.animal.words import describe_activity, describe_wiring
from tadpole.model.physiology import Physiology
from tadpole.procedure import Stage
from tadpole.viewer.cord import activity
from tadpole.viewer.cord.ask import Answer, Thing
from tadpole.viewer.cord.protocol import Protocol
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.desk import Settings
from tadpole.viewer.picture import Layer, Marks, Picture, Result

_EVERY_CELL: dict[str, object] = {}  # a choice with no condition
_ALL_VOLTAGES = 30_000_000  # samples; up to this every cell is recorded, so that a click needs no new run


class Wired(NamedTuple):
    """An animal as it grew, or after an injury, and all that led to it."""

    causes: tuple[object, ...]
    animal: Animal


@dataclass(frozen=True, eq=False)
class Outcome:
    """An animal after its protocol, in words and pictures. Activity from a file has no `simulation`."""

    animal: Animal
    words: list[str]
    simulation: Stage | None = None
    raster: Picture | None = None
    on_tissue: list[Layer] = field(default_factory=list)

    @classmethod
    def of(cls, animal: Animal, protocol: Protocol, simulation: Stage | None = None) -> "Outcome":
        if animal.swimming is None:
            return cls(animal, describe_wiring(animal))
        words = [line for line in describe_activity(animal) if not line.startswith("Stimulus")]
        on_tissue = activity.on_tissue(animal, protocol.silent_regions)
        return cls(animal, words, simulation, activity.raster(animal), on_tissue)

    @staticmethod
    def examples(animal: Animal, physiology: Physiology | None) -> list[int]:
        """The cells whose voltage is shown until the user clicks one."""
        return example_cells(animal.cells, physiology)[::2] if physiology else []

    @property
    def recorded(self) -> list[int]:
        return self.animal.swimming.traces.cell.tolist() if self.animal.swimming else []

    def watched(self, clicked: Sequence[int]) -> list[int]:
        """The cells whose voltage is shown: those that were clicked, or else some examples."""
        recorded = self.recorded
        examples = self.examples(self.animal, self.animal.physiology) if self.simulation else recorded[:2]
        return [cell for cell in clicked if cell in recorded] or [c for c in examples if c in recorded]

    def lacks_voltage_of(self, thing: Thing | None) -> bool:
        """Whether the run is a file's, which did not record this cell."""
        return bool(thing and self.raster and not self.simulation and thing.cell not in self.recorded)

    def keeping(self, cells: Sequence[int]) -> Animal:
        """The animal as if only these cells had been recorded."""
        if self.simulation is None or (swimming := self.animal.swimming) is None:
            return self.animal
        traces, rows = swimming.traces, list(map(self.recorded.index, cells))
        traces = replace(traces, cell=traces.cell[rows], voltage_mv=traces.voltage_mv[rows])
        return replace(self.animal, swimming=replace(swimming, traces=traces))


def growth_causes(settings: Settings) -> tuple[object, ...]:
    """The settings, without those that only choose what is drawn."""
    return ({key: value for key, value in settings.items() if key not in ("types", "sides")},)


def wire(setup: Setup, settings: Settings, protocol: Protocol, known: Sequence[Wired]) -> list[Wired]:
    """Grow the animal and injure it. A stage that is `known` is not made again."""
    growth = Stage("grow", {"model": setup.model_for(settings), "seed": settings["seed"]})
    made, rules = list[Wired](), setup.rules_for(settings)
    injuries = protocol.seeded_injuries(settings["seed"])
    for count, stage in enumerate([growth, *injuries]):
        causes = *growth_causes(settings), *injuries[:count]
        animal = next((each.animal for each in known if each.causes == causes), None)
        made.append(Wired(causes, animal or stage.run(made[-1].animal if made else None, rules=rules)))
    return made


def carry_out(wired: Animal, protocol: Protocol, clicked: Sequence[int]) -> Outcome:
    """Run the animal that has had its injuries, if the protocol asks for that."""
    if not protocol.runs:
        return Outcome.of(wired, protocol)
    simulation = protocol.simulation(wired)
    physiology = protocol.physiology(wired)
    samples = len(wired.cells) * physiology.duration_ms / physiology.record_every_ms
    record = _EVERY_CELL if samples <= _ALL_VOLTAGES else clicked or Outcome.examples(wired, physiology)
    return Outcome.of(simulation.run(wired, record=record), protocol, simulation)


def with_activity(
    result: Result, outcome: Outcome | None, answer: Answer | None, clicked: Sequence[int]
) -> Result:
    """The tissue with the answer and the run above it, and the run's plots in place of its own."""
    tissue, *plots = result.pictures
    if layers := [*(answer.layers if answer else []), *(outcome.on_tissue if outcome else [])]:
        tissue = _veiled(tissue, 0.75 if answer else 0.6, layers)
    if outcome and outcome.raster:
        plots = [outcome.raster, *activity.voltages(outcome.animal, outcome.watched(clicked))]
        tissue = replace(tissue, note=outcome.on_tissue[0].key)
    return replace(result, pictures=[tissue, *plots], words=outcome.words if outcome else ())


def _veiled(picture: Picture, opacity: float, above: list[Layer]) -> Picture:
    """The picture made faint, but for its cuts, with these layers on top."""
    veil = Layer("veil", [Marks("veil", np.empty((0, 3)), "white", opacity=opacity)])
    layers = sorted([*picture.layers, veil], key=lambda layer: layer.name == "Cuts")
    return replace(picture, layers=layers + above)
