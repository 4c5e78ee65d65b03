"""Growth cones that bundle on their way to the targets, and fan out when they get there."""

import math
from pathlib import Path
from typing import Any

import mesa
import numpy as np

from tadpole.cues.agents import GrowthCone, Shafts
from tadpole.cues.fields import Field
from tadpole.cues.parameters import Parameters, load_parameters
from tadpole.errors import InputError, checked
from tadpole.limits import check_limit
from tadpole.progress import progress_bar
from tadpole_base.values import Floats

_RADII_A_STEP = 0.2


class CueModel(mesa.Model):
    """Cones start on the line x = 0, and targets stand on the line x = distance.

    `CueModel(chi4=0, rng=3)` changes keys of the dimensionless defaults; see `load_parameters` for others.
    `fields` holds the present field of "target", "cone" and "repellent".
    """

    @checked
    def __init__(
        self, parameters: Parameters | str | Path = "dimensionless", *, rng: int = 0, **changes: Any
    ):
        if rng < 0:
            raise InputError(f"The seed is {rng}. Give a whole number from 0 up.")
        super().__init__(rng=int(rng))
        self.parameters = p = load_parameters(parameters, changes)
        check_limit("cells", p.cones + p.targets, "The number of cones and targets")
        check_limit("axon_points", p.cones * p.max_steps, "The number of cones times max_steps")
        self.elapsed = 0.0
        self.targets = _line(p.distance, p.target_width, p.targets)
        self.cones = [GrowthCone(self, start) for start in _line(0, p.start_width, p.cones)]
        self.shafts = Shafts()
        self.fields = {"target": self._field("target", self.targets, np.ones(p.targets))}
        self._secrete()
        # The hardest case for the time step: all cones in one bundle, on a target.
        bundle = p.cones * self.fields["cone"].stiffness if p.cone_attraction else 0
        self._stiffness = bundle + self.fields["target"].stiffness

    @property
    def positions(self) -> Floats:
        """Where every cone is, as (cones, 2)."""
        return np.array([cone.position for cone in self.cones])

    @property
    def trails(self) -> list[Floats]:
        """Every axon so far, each as (points, 2)."""
        return [np.array(cone.trail) for cone in self.cones]

    @property
    def growing(self) -> list[GrowthCone]:
        """The cones that have not reached a target."""
        return [cone for cone in self.cones if cone.target is None]

    def step(self) -> None:
        """Move every growing cone once, and let the fields settle (A5)."""
        if growing := self.growing:
            for cone in growing:
                cone.sense()
            time_step = self._time_step(growing)
            for cone in growing:
                cone.move(time_step)
            for cone in growing if self.parameters.contact else ():
                cone.touch()
            self.elapsed += time_step
            self._secrete()
        self.running = bool(self.growing) and self.steps < self.parameters.max_steps

    def run(self, progress: bool = False) -> "CueModel":
        """Step until every cone has reached a target, or for `max_steps`."""
        with progress_bar("Growing", self.parameters.distance, progress) as show:
            while self.running:
                self.step()
                show(float(np.clip(self.positions[:, 0].mean(), 0, self.parameters.distance)))
        return self

    def _secrete(self) -> None:
        """Growing cones release attractant steadily, and repellent as the targets' attractant rises."""
        sources = np.array([cone.position for cone in self.growing]).reshape(-1, 2)
        sensed = self.fields["target"].concentration(sources)
        with np.errstate(divide="ignore", over="ignore"):  # far from the targets, the release is 0
            hill = 1 / (1 + (self.parameters.half_release / sensed) ** self.parameters.hill_exponent)
        self.fields["cone"] = self._field("cone", sources, np.ones(len(sources)))
        self.fields["repellent"] = self._field("repellent", sources, hill)

    def _field(self, name: str, sources: Floats, release: Floats) -> Field:
        p = self.parameters
        return Field(getattr(p.chemicals, name), sources, release, p.radius, p.kernel == "far")

    def _time_step(self, growing: list[GrowthCone]) -> float:
        """Short enough that no cone overshoots a source, or moves more than a part of its radius."""
        reach = _RADII_A_STEP * self.parameters.radius
        speed = np.max([math.hypot(*cone.velocity) for cone in growing])
        rate = np.max([self._stiffness, speed / reach, 2 * self.parameters.motility / reach**2])
        if not 0 < rate < math.inf:
            raise InputError(
                "With these parameters the cones stand still, or move infinitely fast. "
                "Bring the χ, the radius and the motility nearer to their defaults."
            )
        return self.parameters.step_scale / float(rate)


def _line(x: float, width: float, count: int) -> Floats:
    y = np.linspace(-width / 2, width / 2, count) if count > 1 else np.zeros(1)
    return np.column_stack([np.full(count, float(x)), y])
