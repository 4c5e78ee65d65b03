"""The desk of a developing tissue: move through its days, treat it, and keep a control beside it."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

import tadpole
from tadpole.errors import InputError
from tadpole.viewer.cord.ask import Answer, Row, Thing, thing_at
from tadpole.viewer.cord.asking import Asking
from tadpole.viewer.cord.outcome import with_activity
from tadpole.viewer.cord.scenes import is_course
from tadpole.viewer.cord.show import AnimalShow
from tadpole.viewer.desk import Desk, Scenes, Settings
from tadpole.viewer.development.dish import Dish
from tadpole.viewer.development.pictures import curves
from tadpole.viewer.development.scenes import CourseScene, opened_scene
from tadpole.viewer.development.treatments import Draft
from tadpole.viewer.picture import Result, Spot
from tadpole.viewer.run import Run

_SHORTEST_FRAME_S = 0.4  # of days that are known already


class Incubator(Desk):
    """The pinned result is that of the `control` on the same day, which develops along with the `dish`."""

    scene: CourseScene
    answer: Answer | None

    def __init__(self, scenes: Scenes) -> None:
        self.tool, self.draft, self.asking = "Ask", Draft(), Asking()
        self.control: Dish | None = None
        self._shown: tuple[Dish, float] | None = None
        super().__init__(scenes)

    @property
    def dish(self) -> Dish:
        assert isinstance(self.run.show, Dish)
        return self.run.show

    @property
    def day(self) -> float:
        """A new dish opens on its first day, or on its last if it came whole."""
        return self._shown[1] if self._shown and self._shown[0] is self.dish else self.dish.known[-1]

    @property
    def show(self) -> AnimalShow:
        return self.dish.on(self.day)

    @property
    def is_busy(self) -> bool:
        return bool((progress := self.worker.progress) and progress.label and not self.playing)

    @property
    def can_step(self) -> bool:
        return self.day < self.dish.days[-1] and not self.is_busy

    @property
    def can_treat(self) -> bool:
        return bool(self.scene.groups) and not self.is_busy

    def choose(self, name: str) -> None:
        self.tool, self.draft, self.asking = "Ask", Draft(), Asking()
        super().choose(name)

    def open(self, path: Path, name: str) -> None:
        if not is_course(path):
            tadpole.load(path)  # which tells what is wrong with any other file
            raise InputError(f"{name} is a single animal, and not a course. Open it on the page Cord.")
        self.add_file(name, opened_scene(tadpole.load_course(path), name))

    def in_own_words(self, message: str) -> str:
        message = re.sub(r"development\.treatments\.by_hand_(\d+)[.\w]*", r"your treatment \1", message)
        return super().in_own_words(message.replace("--set ", ""))

    # Days

    def move(self, day: float) -> None:
        if self.playing:
            self._halt()
        self._show(self.dish, self.dish.nearest(day))

    def play(self) -> None:
        if self.can_step:
            self.playing = True
            self._go_through(self._days_ahead())

    def step(self) -> None:
        if self.can_step:
            self.playing = False
            self._go_through(self._days_ahead()[:1])

    def finish(self) -> None:
        if self.can_step:
            self.playing = False
            self._go_through(self.dish.days[-1:], "Developing")

    def pin(self) -> None:
        self.control, self._control_scene = self.dish, (self.name, self._conditions())
        self.refresh()

    def unpin(self) -> None:
        self.control = None
        super().unpin()

    def rehearse(self) -> None:
        self.guarded(self.dish.develop_to, self.dish.days[:2][-1], lambda: True)()

    # Treatments and the mouse

    def prepare(self, key: str, value: Any) -> None:
        self.draft = replace(self.draft, **{key: value})
        self.refresh()

    def treat(self, table: dict[str, Any] | None = None) -> None:
        """Add a treatment from the day that is shown. Unless a control is pinned, this course becomes it."""
        if self.can_treat:
            self.set_treatments(
                (*self.settings["treatments"], table or self.draft.table(self.day)), pins=True
            )

    def set_treatments(self, tables: Sequence[dict[str, Any]], pins: bool = False) -> None:
        """Develop again as far as the day that is shown. If that fails, the course stays as it is."""
        settings = {**self.settings, "treatments": tuple(tables)}
        dish = self.scene.start(settings)
        assert isinstance(dish, Dish)
        day = self.day or dish.days[:2][-1]  # the first epoch also checks the treatments

        def deliver(_: None) -> None:
            with self.lock:
                if pins and self.control is None:
                    self.control, self._control_scene = self.dish, (self.name, self._conditions())
                self.settings, self.run, self._shown = settings, Run(dish), (dish, dish.nearest(day))

        self._halt()
        self.worker.start("Developing", lambda wanted: self._develop(dish, day, wanted), deliver)
        self.refresh()

    def take(self, tool: str) -> None:
        self.tool = tool
        self.refresh()

    def ask(self, thing: Thing | None) -> None:
        self.asking.ask(thing)
        self.refresh(everything=False)

    def name_at(self, spot: Spot) -> str:
        return thing.name if (thing := thing_at(self.show, spot)) else ""

    def point(self, spots: Sequence[Spot]) -> None:
        start, end = ((round(spot.x, 1), round(spot.y, 1)) for spot in (spots[0], spots[-1]))
        if self.tool == "Cut" and start != end:
            self.treat({"from_day": self.day, "cut": shapely.LineString([start, end]).wkt})
        else:
            self.ask(thing_at(self.show, spots[0]))

    def _days_ahead(self) -> list[float]:
        days, stride = self.dish.days, Dish.frames[self.frame]
        return list(dict.fromkeys([*days[days.index(self.day) + stride :: stride], days[-1]]))

    def _develop(self, dish: Dish, day: float, wanted: Callable[[], bool]) -> None:
        for each in filter(None, [dish, self.control]):
            each.develop_to(day, wanted)

    def _go_through(self, days: list[float], label: str = "") -> None:
        dish = self.dish

        def work(wanted: Callable[[], bool]) -> None:
            for day in days:
                due = time.monotonic() + _SHORTEST_FRAME_S
                self._develop(dish, day, wanted)
                if not wanted():
                    return
                self._show(dish, day)
                time.sleep(max(due - time.monotonic(), 0) if self.playing else 0)

        self.notice, self._shown = None, (dish, self.day)
        self.worker.start(label, work, lambda _: self._paused())
        self.refresh()

    def _show(self, dish: Dish, day: float) -> None:
        self._shown = dish, day
        self.refresh()

    def _begin(self, settings: Settings, run: Run) -> None:
        self.asking = Asking()
        super()._begin(settings, run)

    def _conditions(self) -> dict[str, Any]:
        made = self.dish.conditions
        return made | {"types": self.scene.setup.as_derived(made["types"], self.settings)}

    def _result(self) -> Result:
        dish, day, show, control = self.dish, self.day, self.show, self.control
        self.run.begun = dish.course is not None
        self.asking.follow(show.cells, show)
        self.answer = answer = self.asking.answer(show, show.animal)
        cell = self.asking.thing.cell if answer and self.asking.thing else None
        if answer and cell is not None and (run := show.animal.swimming):
            answer.rows.append(Row("Rate", f"{run.rates_hz(len(show.cells))[cell]:.3g} Hz"))
        if control:
            name, made = self._control_scene
            self.pinned = _result_of(control, control.nearest(day), {"Scene": name} | made)
        result = _result_of(dish, day, {"Scene": self.name} | self._conditions(), cell, control)
        return replace(with_activity(result, None, answer, []), words=result.words)


def _result_of(
    dish: Dish, day: float, conditions: dict[str, Any], cell: int | None = None, control: Dish | None = None
) -> Result:
    show, plan = dish.on(day), dish.description.development
    assert plan
    animal, other = show.animal, control.course if control and control is not dish else None
    pictures = [*show.pictures, *curves(plan, dish.course, day, cell, other)]
    words = [f"Day {day:g}: {len(animal.connectome):,} connections"]
    if run := animal.swimming:
        rate_hz = run.rates_hz(len(animal.cells))[animal.cells.alive]
        words = [f"{words[0]}, {rate_hz.sum() / max(len(rate_hz), 1):.3g} Hz.", run.verdict.sentence]
    return Result(f"Day {day:g} of {plan.days:g}", pictures, conditions, words)
