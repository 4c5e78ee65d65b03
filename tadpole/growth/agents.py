"""The growth cone as a Mesa agent."""

import math
from typing import Any

from tadpole.errors import InputError
from tadpole.growth.mesa_pool import AgentPool
from tadpole.growth.neighbours import Neighbour, neighbour_turn
from tadpole.growth.places import turned_about_z
from tadpole_base.agent import Agent


def _kept(name: str, kind: type) -> Any:
    """An attribute that lies where the compiled step can reach it."""
    return property(
        lambda cone: kind(cone._pool.cones[cone._axon][name]),
        lambda cone, value: cone._pool.cones[cone._axon].__setitem__(name, value),
    )


class GrowthCone(Agent):
    """The tip of one neurite. In each step it moves along its `direction`, and then turns:

        angle += guidance + noise + fasciculation

    and by any rules. `x_um`, `y_um` and `angle_rad` are in the terms of the `side` on which it grows: y is
    the distance from the midline, and negative until a `crossing` axon has reached it. `steps` counts from
    emergence. Setting `growing` to False, or removing the agent, ends its neurite.

    In a volume it also has a `z_um` and a `heading`, and `angle_rad` is that of its heading about z.
    """

    model: Any  # the GrowthModel
    x_um = _kept("x_um", float)
    y_um = _kept("y_um", float)
    steps = _kept("steps", int)
    crossing = _kept("in_commissure", bool)
    growing = _kept("growing", bool)

    def __init__(self, model: Any, pool: AgentPool, axon: int, x_um: float, y_um: float) -> None:
        super().__init__(model)
        self._pool, self._axon = pool, axon
        self._is_plain = all(getattr(type(self), part.__name__) is part for part in _PARTS)
        if pool.world.space and not self._is_plain:
            raise InputError(
                f"{type(self).__name__} has its own version of a part of the step, which works in angles and "
                "so only in a flat tissue. In a volume, give a rule in `rules`, or override `step` alone."
            )
        cone = pool.cones[axon]
        sprout = pool.world.sprouts[cone["sprout"]]
        self.cell, self.side = int(sprout["cell"]), int(sprout["side"])
        self.type_name = model.cells.type_names[model.cells.type[self.cell]]
        self.order, self.pioneer = int(cone["order"]), bool(cone["pioneer"])
        self.secondary = self.order > 0
        pool.place(axon, x_um, y_um)

    @property
    def z_um(self) -> float:
        return float(self._pool.cones[self._axon]["z_um"]) if self._pool.world.space else 0.0

    @property
    def heading(self) -> tuple[float, float, float]:
        """A unit vector."""
        if not self._pool.world.space:
            return math.cos(self.angle_rad), math.sin(self.angle_rad), 0.0
        x, y, z = self._pool.cones[self._axon]["heading"].tolist()
        return x, y, z

    @property
    def angle_rad(self) -> float:
        if self._pool.world.space:
            return math.atan2(self.heading[1], self.heading[0])
        return float(self._pool.cones[self._axon]["angle_rad"])

    @angle_rad.setter
    def angle_rad(self, angle_rad: float) -> None:
        cone = self._pool.cones[self._axon]
        if self._pool.world.space:
            cone["heading"] = turned_about_z(self.heading, float(angle_rad - self.angle_rad))
        cone["angle_rad"] = angle_rad

    def step(self) -> None:
        """Sense, decide and act, as `tadpole.growth.step.step` has it for both engines."""
        if self._is_plain:
            self._pool.step(self._axon)
        else:
            self._pool.step_in_parts(self._axon, self)

    def direction(self) -> tuple[float, float]:
        """Straight on, or along a barrier that is in the way. (0, 0) ends the axon."""
        return self._pool.direction(self._axon)

    def guidance(self, cos: float, sin: float) -> float:
        """The turn that the cues give a cone that heads this way, where it stands before it moves."""
        return self._pool.guidance(self._axon, cos, sin)

    def noise(self) -> float:
        """The random turn, which depends only on the seed, the axon and the step."""
        return self._pool.noise(self._axon)

    def fasciculation(self) -> float:
        """The turn along the nearest axon, or away from it."""
        if (other := self.neighbour()) is None:
            return 0.0
        steering = self._pool.world.steering
        dx, dy = other.x_um - self.x_um, other.y_um - self.y_um
        return neighbour_turn(self.angle_rad, dx, dy, other.angle_rad, other.sensitivity, steering)

    def neighbour(self) -> Neighbour | None:
        """The nearest point in range, laid before this tick, on an axon to which the cone is sensitive."""
        return self._pool.neighbour(self._axon)

    def advance(self) -> None:
        """End the tick. A cone that has stopped leaves the model."""
        if not self.growing:
            self.remove()

    def remove(self) -> None:
        """End the neurite where it is."""
        self.growing = False
        self._pool.forget(self._axon)
        super().remove()


_PARTS = [
    getattr(GrowthCone, name) for name in ("direction", "guidance", "noise", "fasciculation", "neighbour")
]
