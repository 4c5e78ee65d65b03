"""A tissue that can be steered, pruned and injured while it grows."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from tadpole.anatomy.barriers import shapes_of
from tadpole.anatomy.choice import Choice, items_of
from tadpole.anatomy.cuts import first_meetings
from tadpole.anatomy.sprouts import NONE
from tadpole.animal.animal import Animal
from tadpole.animal.growth import Growth, check_engine
from tadpole.animal.injuries import Injury
from tadpole.animal.last_run import swimming_of
from tadpole.development import cones, homeostasis
from tadpole.development.changes import changed_plan
from tadpole.development.origin import Plating, Wound
from tadpole.errors import InputError, checked
from tadpole.growth.neurites import joined
from tadpole.growth.rules.rule import Rule, checked_rules
from tadpole.injury.lesion import Cut, cuts_after, read_cut, victims
from tadpole.injury.prune import up_to_synapses, with_the_way_to_branches
from tadpole.model.development import SAME_DAY, Pruning
from tadpole.model.load import load_model
from tadpole.model.model import Model


class Development(Growth):
    """`Growth` that hears of its own spikes. `tadpole.develop` is a loop over it.

    >>> tissue = tadpole.Development("developing_culture", seed=1)
    >>> for day in range(1, 8):
    ...     tissue.advance(until_h=24 * day)
    ...     tissue.respond(tadpole.simulate(tissue.animal(), trial=day))
    """

    def __init__(
        self,
        model: Model | str | Path,
        *,
        seed: int = 0,
        rules: Iterable[Rule] = (),
        engine: str = "compiled",
    ) -> None:
        check_engine(engine)
        self._origin, self._progress = Plating(developing(load_model(model)), seed, rules), False
        if engine == "mesa":
            from tadpole.development.agents import DevelopingAgents

            self._use_agents(DevelopingAgents(self._origin))
        else:
            self._use_compiled(self._origin)
        self._rate_hz = np.zeros(len(self._origin.cells))
        homeostasis.warn_of_the_rigid(self.model)

    @property
    def model(self) -> Model:
        """The model by which it grows now."""
        return self._origin.model

    @checked
    def advance(self, ticks: int | None = None, *, until_h: float | None = None) -> None:
        """Grow for so many `ticks`, or to the last tick that ends by `until_h`."""
        if ticks is None and until_h is None:
            raise InputError("A tissue that develops may never come to an end. Give `until_h` or `ticks`.")
        super().advance(ticks, until_h=until_h)
        self._origin.day = self.time_h / 24 if until_h is None else round(until_h / 24, 9)

    @checked
    def respond(self, animal: Animal) -> None:
        """Take each cell's rate and each connection's weight from a run of `self.animal()`.

        The rates steer growth until the next call, by `development.homeostasis` and by rules that read
        `cone.rate_hz`. Then `development.pruning` is done.
        """
        run, origin = swimming_of(animal), self._origin
        if not origin.stands_as(animal):
            raise InputError(
                "This animal is not the tissue as it stands now, so its rates may be those of other cells. "
                "Give tadpole.simulate(tissue.animal()), with no advance or injury in between."
            )
        self._rate_hz = run.rates_hz(len(origin.cells))
        origin.wiring = animal.connectome
        pruning = self.model.development and self.model.development.pruning
        if pruning and origin.day >= pruning.from_day - SAME_DAY:
            self._prune(animal, pruning)
        self._steer()

    @checked
    def injure(self, cut: Cut | None = None, remove: Choice | None = None) -> None:
        """Cut the tissue or remove cells, with the arguments of `lesion`. What was cut grows again."""
        if not (items := items_of(remove)) and cut is None:
            raise InputError("An injury needs a cut, or cells to remove. Give either, or both.")
        before, origin = self.animal(), self._origin
        text = None if cut is None else read_cut(cut)
        shapes = shapes_of([text] if text else [])
        dying = victims(before, shapes, items)

        neurites = joined([before.grown("An injury")[0], *filter(None, [before.dendrites])])
        step = first_meetings(shapes, neurites.points_um, neurites.first)[0]
        stumps = cones.cut(self._engine, neurites, np.where(step == NONE, NONE, step + 1), dying)
        origin.kill(dying)
        origin.wiring = replace(before.connectome, cuts=cuts_after(before, text, shapes))
        origin.wounds += [Wound(shapes, self.time_h)] * bool(shapes)
        lost = len(before.connectome) - len(self.animal().connectome)
        origin.injuries += (Injury(np.flatnonzero(dying), lost, text, stumps=stumps),)
        if not (stumps or lost or dying.any()):
            logging.getLogger(__name__).warning(
                "The injury on day %g meets no neurite and no soma.", origin.day
            )

    @checked
    def use(self, model: Model | str | Path, rules: Iterable[Rule] | None = None) -> None:
        """Go on by a changed model, and by the same rules with other parameters if they are given."""
        model, origin = developing(load_model(model)), self._origin
        rules = origin.rules if rules is None else checked_rules(rules)
        if model is origin.model and rules == origin.rules:
            return
        plan, origin.speeds = changed_plan(origin, self._engine.plan, model, rules)
        if plan.world is not self._engine.plan.world:
            cones.keep_pace(self._engine, plan)
        self._engine.use(plan)
        origin.model, origin.rules = model, rules
        self._steer()

    def _prune(self, animal: Animal, pruning: Pruning) -> None:
        connectome = animal.connectome
        self._origin.eliminate(connectome, connectome.weights < pruning.below_weight)
        if pruning.branches:
            standing = self.animal()
            axons, crossings = standing.grown("Pruning")
            needed = up_to_synapses(standing, axons, crossings)
            needed = np.where(cones.are_under_way(self._engine, axons), axons.counts, needed)
            cones.prune(self._engine, axons, with_the_way_to_branches(axons, needed))

    def _steer(self) -> None:
        origin = self._origin
        of_axons, of_dendrites = homeostasis.drives(self.model, origin.cells, self._rate_hz)
        cones.steer(self._engine, self._rate_hz, of_axons, of_dendrites)
        origin.discs.steer(origin.speeds, self.time_h, np.nan_to_num(of_dendrites, nan=1))


def developing(model: Model) -> Model:
    """The model with a `[development]` table, which has the defaults if it had none."""
    if not model.has_clock:
        raise InputError(f"Development goes by hours, but {model.why_no_clock}.")
    return model if model.development else load_model(model, {"development": {}})
