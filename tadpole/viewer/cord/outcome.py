"""From settings and a protocol to a finished animal, by the Python API alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tadpole.animal.animal import Animal
from tadpole.animal.swim import example_cells, physiology_of
from tadpole.animal.words import describe_activity, describe_wiring
from tadpole.procedure import Stage
from tadpole.viewer.cord import activity
from tadpole.viewer.cord.protocol import Protocol
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.desk import Settings
from tadpole.viewer.picture import Layer, Picture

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

    @property
    def recorded(self) -> list[int]:
        return self.animal.swimming.traces.cell.tolist() if self.animal.swimming else []

    def watched(self, clicked: Sequence[int]) -> list[int]:
        """The cells whose voltage is shown: those that were clicked, or else some examples."""
        recorded = self.recorded
        examples = _examples(self.animal) if self.simulation else recorded[:2]
        return [cell for cell in clicked if cell in recorded] or [c for c in examples if c in recorded]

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


def wire(setup: Setup, settings: Settings, injuries: Sequence[Stage], known: Sequence[Wired]) -> list[Wired]:
    """Grow the animal and injure it. A stage that is `known` is not made again."""
    growth = Stage("grow", {"model": setup.model_for(settings), "seed": settings["seed"]})
    made, rules = list[Wired](), setup.rules_for(settings)
    for count, stage in enumerate([growth, *injuries]):
        causes = *growth_causes(settings), *injuries[:count]
        animal = next((each.animal for each in known if each.causes == causes), None)
        made.append(Wired(causes, animal or stage.run(made[-1].animal if made else None, rules=rules)))
    return made


def carry_out(wired: Animal, protocol: Protocol, clicked: Sequence[int]) -> Outcome:
    """Run the animal that has had its injuries, if the protocol asks for that."""
    if not protocol.runs:
        return Outcome.of(wired, protocol)
    simulation, physiology = protocol.simulation(wired), physiology_of(wired.model, protocol.duration_ms)
    samples = len(wired.cells) * physiology.duration_ms / physiology.record_every_ms
    record = _EVERY_CELL if samples <= _ALL_VOLTAGES else clicked or _examples(wired)
    return Outcome.of(simulation.run(wired, record=record), protocol, simulation)


def _examples(animal: Animal) -> list[int]:
    return example_cells(animal.cells, physiology_of(animal.model))[::2]
