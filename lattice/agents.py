"""An axon as a Mesa agent."""

from typing import Any, Protocol

import numpy as np

from lattice.noise import step_bits, step_noise
from lattice.rules import Rule, steps_left
from tadpole_base.agent import Agent


class Surroundings(Protocol):
    """What an axon needs of its model."""

    rule: Rule
    occupancy: np.ndarray  # the number of shafts, by level, x and kind
    tick: int


class Axon(Agent):
    """A growth cone and the trail behind it: `trail[y]` is its x at level y."""

    def __init__(self, model: Surroundings, record: Any) -> None:
        super().__init__(model)
        self.record = record
        self.kind, self.birth, self.death = int(record["kind"]), int(record["birth"]), int(record["death"])
        self.trail: list[int] = []
        self._next_x = int(record["origin"])
        self.advance()

    def goes_left(self) -> bool:
        """Sense the next level, and choose."""
        rule, x, level = self.model.rule, self.trail[-1], len(self.trail)
        noise = step_noise(step_bits(np.uint64(self.record["key"]), level), rule.law)
        return steps_left(rule, self.model.occupancy[level].ravel(), x, self.kind, noise)

    def step(self) -> None:
        """Decide where to go. Every cone decides before any moves."""
        self._next_x = int(self.model.rule.ahead[self.trail[-1]]["left" if self.goes_left() else "right"])

    def advance(self) -> None:
        """Move, and leave a piece of shaft."""
        self.model.occupancy[len(self.trail), self._next_x, self.kind] += 1
        self.trail.append(self._next_x)

    def remove(self) -> None:
        """Die, with the whole trail."""
        self.model.occupancy[np.arange(len(self.trail)), self.trail, self.kind] -= 1
        self.trail, self.death = [], self.model.tick
        super().remove()
