"""What holds on each day of a course, by the treatments of its model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from tadpole.errors import InputError, did_you_mean
from tadpole.growth.rules.rule import Rule
from tadpole.model.choice import CellChoice
from tadpole.model.development import SAME_DAY, DevelopmentPlan, Treatment
from tadpole.model.keys import join_key, split_key
from tadpole.model.load import as_settings, changed
from tadpole.model.model import Model

_OF_THE_WHOLE_COURSE = ("days", "every_h", "treatments", "keep_days")


def plan_of(model: Model) -> DevelopmentPlan:
    """Its table `[development]`, or else the defaults."""
    return model.development or DevelopmentPlan()


class Regime(NamedTuple):
    """The treatments that hold together, and what they come to."""

    names: tuple[str, ...]
    model: Model
    block: bool
    silence: list[CellChoice]
    parameters: dict[str, Any]  # of rules, by dotted keys

    def rules(self, given: Sequence[Rule]) -> tuple[Rule, ...]:
        rules = tuple(given)
        for key, value in self.parameters.items():
            name, *rest = split_key(key)
            if name not in (names := [rule.name for rule in rules]):
                known = did_you_mean(name, [*Model.model_fields, *names])
                raise InputError(f"there is no model key or rule '{name}'. {known}")
            rules = tuple(rule(**{".".join(rest): value}) if rule.name == name else rule for rule in rules)
        return rules


class Calendar:
    """A treatment starts with the first sample on or after its `from_day`."""

    def __init__(self, model: Model) -> None:
        self._model, self.plan = model, plan_of(model)
        self.days: list[float] = self.plan.epoch_days.tolist()
        self._regimes: dict[tuple[str, ...], Regime] = {}

    def on(self, day: float) -> Regime:
        treatments = self.plan.treatments
        names = tuple(name for name, each in treatments.items() if each.lasts and each.holds_on(day))
        if names not in self._regimes:
            with blaming(*names):
                self._regimes[names] = self._regime(names)
        return self._regimes[names]

    def injuries_on(self, day: float) -> dict[str, Treatment]:
        return {
            name: each
            for name, each in self.plan.treatments.items()
            if each.injures and self._first_day(each) == day
        }

    def keeps(self, day: float) -> bool:
        """Whether the whole animal of this day is kept."""
        wanted = self.plan.keep_days
        return wanted is None or day == self.days[-1] or any(abs(day - each) < SAME_DAY for each in wanted)

    def check_days(self) -> None:
        """Refuse a day that the course would pass over."""
        epochs = f"The samples are {self.plan.every_h:g} h apart, and the last is on day {self.plan.days:g}"
        for name, treatment in self.plan.treatments.items():
            if self._first_day(treatment) is None:
                with blaming(name):
                    raise InputError(f"no sample falls on its days. {epochs}. Move it, or change those.")
        for day in self.plan.keep_days or ():
            if np.abs(np.subtract(self.days, day)).min() >= SAME_DAY:
                raise InputError(f"development.keep_days: no sample falls on day {day:g}. {epochs}.")

    def _first_day(self, treatment: Treatment) -> float | None:
        return next(filter(treatment.holds_on, self.days), None)

    def _regime(self, names: tuple[str, ...]) -> Regime:
        treatments = [self.plan.treatments[name] for name in names]
        settings: dict[str, Any] = {}
        for name, treatment in zip(names, treatments, strict=True):
            settings |= treatment.set
            if treatment.stimulus:
                if self._model.physiology and name in self._model.physiology.stimuli:
                    raise InputError("physiology.stimuli has that name too. Rename one.")
                settings[join_key(["physiology", "stimuli", name])] = as_settings(treatment.stimulus)
        for parts in map(split_key, settings):
            if parts[0] == "development" and (len(parts) == 1 or parts[1] in _OF_THE_WHOLE_COURSE):
                raise InputError(f"{join_key(parts)} holds for the whole course. Leave it out of `set`.")
        keys = {key: value for key, value in settings.items() if split_key(key)[0] in Model.model_fields}
        return Regime(
            names,
            changed(self._model, keys, "in its changed model"),
            block=any(each.block for each in treatments),
            silence=[each.silence for each in treatments if each.silence],
            parameters={key: value for key, value in settings.items() if key not in keys},
        )


@contextmanager
def blaming(*names: str) -> Iterator[None]:
    """Start an error's message with the treatments that are at fault, if there are any."""
    try:
        yield
    except InputError as error:
        if not names:
            raise
        keys = " with ".join(join_key(["development", "treatments", name]) for name in names)
        raise InputError(f"{keys}: {error}") from None
