"""A growth cone that climbs two attractants and flees a repellent, and the shafts that it can touch."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from rtree.index import Index

from tadpole.cues.fields import Field
from tadpole.cues.parameters import Parameters
from tadpole_base.agent import Agent
from tadpole_base.values import Floats

# Points of the leader's trail a step. A follower that could not catch up would hold its leader back.
_PACE_ON_A_SHAFT = 2


class Surroundings(Protocol):
    """What a cone needs of its model."""

    parameters: Parameters
    fields: dict[str, Field]
    targets: Floats
    shafts: Shafts
    rng: np.random.Generator


class GrowthCone(Agent):
    """The tip of one axon. All cones sense before any moves, so their order has no effect on the fields."""

    model: Surroundings

    def __init__(self, model: Surroundings, start: Floats) -> None:
        super().__init__(model)
        self.trail = [start]
        self.velocity = np.zeros(2)
        self.target: int | None = None  # the one that it has reached
        self.leader: GrowthCone | None = None  # the axon that it follows by contact
        self._along_leader = 0

    @property
    def position(self) -> Floats:
        """Where the cone is now."""
        return self.trail[-1]

    def sense(self) -> None:
        """Equation A4: up the attractants' gradients and down the repellent's, each times its λ."""
        self.velocity = self._drift("target") - self._drift("repellent")
        if self.model.parameters.cone_attraction:
            self.velocity += self._drift("cone")

    def move(self, time_step: float) -> None:
        """Follow a shaft, or else the gradients with some random movement. Stop on touching a target."""
        if self.leader is None:
            spread = math.sqrt(2 * self.model.parameters.motility * time_step)
            self.trail.append(self.position + self.velocity * time_step + self.model.rng.normal(0, spread, 2))
        else:
            self._along_leader = min(self._along_leader + _PACE_ON_A_SHAFT, len(self.leader.trail) - 1)
            self.trail.append(self.leader.trail[self._along_leader])
        distances = np.hypot(*(self.model.targets - self.position).T)
        if distances.min() <= self.model.parameters.radius:
            self.target = int(distances.argmin())

    def touch(self) -> None:
        """Take hold, for good, of the nearest shaft within the cone's radius."""
        if self.leader is None:
            for other, index in self.model.shafts.near(self.position, self.model.parameters.radius):
                if other.pioneer is not self:  # or the two would follow each other in a circle
                    self.leader, self._along_leader = other, index
                    return
            self.model.shafts.add(self)

    @property
    def pioneer(self) -> GrowthCone:
        """The cone that leads this one's bundle by contact, which may be itself."""
        cone = self
        while cone.leader is not None:
            cone = cone.leader
        return cone

    def _drift(self, name: str) -> Floats:
        field = self.model.fields[name]
        return field.chemical.response * field.gradient(self.position)


class Shafts:
    """The points that free cones have laid. A follower lies on its leader's points, and adds none."""

    def __init__(self) -> None:
        self._index = Index()
        self._points: list[tuple[GrowthCone, int]] = []

    def add(self, cone: GrowthCone) -> None:
        """Add the point that the cone has just left: its tip is not yet shaft."""
        self._index.insert(len(self._points), tuple(cone.trail[-2]))
        self._points.append((cone, len(cone.trail) - 2))

    def near(self, point: Floats, reach: float) -> list[tuple[GrowthCone, int]]:
        """Each point within reach as (axon, index in its trail), nearest first."""
        x, y = point
        found = (
            self._points[i]
            for i in sorted(self._index.intersection((x - reach, y - reach, x + reach, y + reach)))
        )
        gaps = {(cone, index): math.dist(cone.trail[index], point) for cone, index in found}
        return sorted((place for place in gaps if gaps[place] <= reach), key=gaps.__getitem__)
