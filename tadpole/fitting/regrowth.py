"""Grow twins of the traced axons, and look at both in the same way."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tadpole.anatomy.draws import Somata
from tadpole.anatomy.sprouts import PRIMARY, SECONDARY, draw_habits, sprout_type
from tadpole.fitting.selection import Traced
from tadpole.fitting.target import Target
from tadpole.growth.compiled import CompiledEngine
from tadpole.growth.packing import pack_world
from tadpole.growth.plan import Plan, make_plan
from tadpole.model.model import Model
from tadpole.seeds import stream
from tadpole_base.values import Floats, Ints, Records

# A unit of effort is this many steps or copies of the tracings, whichever is less.
_STEPS, _COPIES = 40_000, 2


class Samples(NamedTuple):
    """Points at even steps along axons. Axon i is tracing i, or a twin of tracing i modulo their number."""

    axon: Ints
    points_um: Floats

    def paths(self) -> list[Floats]:
        return np.split(self.points_um, np.flatnonzero(np.diff(self.axon)) + 1)


class Regrowth:
    """Twins have a tracing's origin, angle and length, and the same random numbers under every model."""

    def __init__(self, traced: Traced, target: Target, step_um: float, seed: int, effort: int) -> None:
        self._traced, self._target, self._seed = traced, target, seed
        self._growth_step_um = target.model.tissue.step_um
        nodes_um = [np.cumsum([0, *np.hypot(*np.diff(path, axis=0).T)]) for path in traced.paths_um]
        self._lengths_um = np.array([nodes[-1] for nodes in nodes_um])
        self.copies = math.ceil(effort * min(_STEPS * self._growth_step_um / self._lengths_um.sum(), _COPIES))

        # A tracing cuts corners between its nodes. So a twin is seen only at those distances from its origin.
        short_um = self._growth_step_um / 2  # so that rounding cannot add a point to a path of whole steps
        places = [np.interp(np.arange(0, n[-1] - short_um, step_um), n, np.arange(len(n))) for n in nodes_um]
        axon = np.repeat(np.arange(len(places)), [len(each) for each in places])
        first = np.cumsum([0, *map(len, nodes_um)])[axon]
        place = np.concatenate(places)
        around, share = first + np.array([np.floor(place), np.ceil(place)], int), place[:, None] % 1
        self.traced = Samples(axon, _between(np.vstack(traced.paths_um), around, share))

        steps = np.rint(np.concatenate(nodes_um)[around] / self._growth_step_um).astype(int)
        self._axon = (axon + len(places) * np.arange(self.copies)[:, None]).ravel()
        self._steps, self._share = np.tile(steps, self.copies), np.tile(share, (self.copies, 1))
        # And each of its nodes is misplaced as a tracing's are, lest that pass for the noise of growth.
        errors_um = stream(seed, "jitter").normal(
            0, traced.jitter_um, (self.copies, sum(map(len, nodes_um)), 2)
        )
        self._errors_um = np.vstack([_between(each, around, share) for each in errors_um])
        self._starts = self._twin_starts(target.model)
        self._plan = self._make_plan(target.model)

    def grow(self, model: Model) -> Samples:
        """The twins under this model. One that leaves the tissue has fewer points than its tracing."""
        plan = self._plan if model.schedule == self._target.model.schedule else self._make_plan(model)
        alone = self._alone(model)
        world = pack_world(alone, self._sprouts(alone), plan.rules)
        engine = CompiledEngine(replace(plan, world=world), warns=False)
        engine.advance_to(None)
        axons = engine.neurites()
        around = axons.first[self._axon] + self._steps
        reached = around[1] < axons.first[self._axon + 1]
        axon = self._axon[reached]
        points_um = _between(axons.points_um, around[:, reached], self._share[reached])
        points_um[:, 1] *= axons.side[axon]
        return Samples(axon, points_um + self._errors_um[reached])

    def _alone(self, model: Model) -> Model:
        name = self._target.cell_type
        return model.model_copy(update={"types": {name: model.types[name]}})

    def _twin_starts(self, model: Model) -> dict[str, np.ndarray]:
        """A secondary starts from its traced origin, like a primary, but grows by its own numbers."""
        traced, count = self._traced, len(self._traced.paths_um)
        twin = np.tile(np.arange(count), self.copies)
        x0, y0, x1, y1 = model.tissue.bounds_um
        origins_um = np.array([path[0] for path in traced.paths_um])
        x_um, y_um = origins_um.clip([x0, -y1 if traced.with_crossing else y0], [x1, y1])[twin].T
        angles_rad = np.array([_first_angle(path, self._growth_step_um) for path in traced.paths_um])[twin]
        starts = {"cell": np.arange(len(twin)), "x_um": x_um, "y_um": y_um, "side": traced.side[twin]}
        starts |= {"angle_rad": angles_rad, "length_um": self._lengths_um[twin]}
        return starts | {"is_commissural": np.array(traced.with_crossing), "lineage": np.array(PRIMARY)}

    def _sprouts(self, alone: Model) -> Records:
        name, starts = self._target.cell_type, self._starts
        sprouts = np.zeros(len(starts["cell"]), sprout_type(len(alone.cues)))
        for index, form in enumerate(self._traced.forms):
            own = np.tile(self._traced.form == index, self.copies)
            axon = getattr(alone.types[name].morphologies[form.index][1], self._target.axon)
            stem = SECONDARY if self._target.axon == "secondary" else PRIMARY
            somata = Somata(
                name, starts["x_um"][own], starts["y_um"][own] * (-1 if starts["is_commissural"] else 1)
            )
            sprouts[own] = draw_habits(alone, axon, stem, somata, 1, partial(stream, self._seed, index))
        for key, column in starts.items():
            sprouts[key] = column
        return sprouts

    def _make_plan(self, model: Model) -> Plan:
        alone, copy = self._alone(model), self._starts["cell"] // len(self._traced.paths_um)
        plans = [
            make_plan(alone, self._sprouts(alone), self._seed, only=copy == c) for c in range(self.copies)
        ]
        return replace(plans[0], pools=[pool for plan in plans for pool in plan.pools])  # copies never meet


def _between(points_um: Floats, around: Ints, share: Floats) -> Floats:
    before, after = points_um.take(around, axis=0)
    return before + share * (after - before)


def _first_angle(path_um: Floats, step_um: float) -> float:
    """The angle at the origin. On the way to a distant first node the axon has turned, so that is undone."""
    nodes = (path_um - path_um[0]) @ [1, 1j]
    first, *later = nodes[np.argmax(np.abs(nodes) > step_um / 2) :]
    second = next((node - first for node in later if abs(node - first) > abs(first) / 2), first)
    turn_per_um = np.angle(second * first.conjugate()) / (abs(first) + abs(second) or 1)
    return float(np.angle(first) - turn_per_um * max(abs(first) - step_um, 0))
