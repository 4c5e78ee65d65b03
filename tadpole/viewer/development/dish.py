"""One course on the page, which is made epoch by epoch, or came whole from a file."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import tadpole
from tadpole.animal.animal import Animal
from tadpole.development.course import Course, Diary
from tadpole.development.loop import epochs
from tadpole.errors import InputError
from tadpole.growth.rules.rule import Rule
from tadpole.model.model import Model
from tadpole.progress import progress_bar, unwatched
from tadpole.viewer.cord import conditions
from tadpole.viewer.development.pictures import DayShow
from tadpole.viewer.development.treatments import BY_HAND, treatment_words
from tadpole.viewer.picture import Picture
from tadpole.viewer.run import Show

_DAYS_AT_HAND = 4  # whose pictures are kept


class Dish(Show):
    """Of all its `days`, the first few are `known`. Day 0 is the plating, of which a file has no animal."""

    frames = {f"{count} epoch{'s' * (count > 1)}": count for count in (1, 2, 4)}  # noqa: RUF012

    def __init__(
        self, model: Model, seed: int, rules: Sequence[Rule] = (), saved: Course | None = None
    ) -> None:
        self.description, self.seed, self.rules, self.course = model, seed, tuple(rules), saved
        self._diary = Diary(model)
        self.days = saved.days if saved else [0.0, *self._diary.calendar.days]
        self._epochs: Iterator[Animal] = epochs(model, seed, self.rules)
        self.on: Callable[[float], DayShow] = lru_cache(_DAYS_AT_HAND)(self._show)

    @property
    def known(self) -> list[float]:
        last = self.course.days[-1] if self.course else 0.0
        return [day for day in self.days if day <= last]

    @property
    def running(self) -> bool:
        return self.known != self.days

    @cached_property
    def conditions(self) -> dict[str, Any]:
        texts = self.on(self.days[0]).animal.rules
        made = conditions.of_growth(self.description, self.seed, texts)
        plan, physiology = self.description.development, self.description.physiology
        assert plan and physiology
        del made["development"]["treatments"]
        made["development"].pop("keep_days", None)
        made |= {"Run (ms)": physiology.duration_ms, "Touch": physiology.touch and dict(physiology.touch)}
        return made | {
            f"Treatment {name.removeprefix(BY_HAND)}": treatment_words(each)
            for name, each in plan.treatments.items()
        }

    def nearest(self, day: float) -> float:
        return min(self.known, key=lambda known: abs(known - day))

    def develop_to(self, day: float, wanted: Callable[[], bool]) -> None:
        """Only the worker's thread calls this. Others see each `course` whole, since it is immutable."""
        with progress_bar("Developing", day, show=False) as report:
            while self.running and self.known[-1] < day and wanted():
                with unwatched():  # a Stop within an epoch would end the generator
                    animal = next(self._epochs, None)
                if animal is None:
                    raise InputError("This course has ended at an error. Change it, or press Reset.")
                self._diary.add(animal)
                self.course = self._diary.course()
                report(self.known[-1])

    def portray(self) -> tuple[str, list[Picture]]:
        return self.on(self.days[0]).portray()

    def _show(self, day: float) -> DayShow:
        if day and self.course:
            return DayShow(self.course.at(day))
        return DayShow(tadpole.Development(self.description, seed=self.seed, rules=self.rules).animal())
