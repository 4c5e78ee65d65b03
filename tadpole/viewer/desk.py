"""What one browser tab holds, and what its buttons do. Nothing here draws."""

import re
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import solara

from tadpole.errors import InputError
from tadpole.viewer.compare import frozen
from tadpole.viewer.controls import Control, Group
from tadpole.viewer.picture import Result
from tadpole.viewer.run import Run, Show
from tadpole.viewer.worker import Worker

Settings = Mapping[str, Any]
_SHORTEST_FRAME_S = 0.06
FILE = "File "  # starts the name of a scene that came from a file


@dataclass(frozen=True, eq=False)
class Scene:
    """What to look for, the controls with a value for each, and the length of a frame."""

    caption: str
    settings: Settings
    frame: str
    groups: list[Group]
    start: Callable[[Settings], Show]

    @property
    def saved(self) -> object:
        """What a file held, if the scene came from one."""
        return None

    @property
    def controls(self) -> list[Control]:
        return [control for group in self.groups for page in group.pages.values() for control in page]


Scenes = Mapping[str, Callable[[], Scene]]  # each is made when it is chosen; a page opens with the first


class Notice(NamedTuple):
    """What went wrong, and perhaps the words and the action of a button that goes ahead all the same."""

    text: str
    override: tuple[str, Callable[[], None]] | None = None


class Desk:
    """A component reads `changes`, `frames` or `reports`, to hear of changes, pictures too, or progress."""

    def __init__(self, scenes: Scenes) -> None:
        self.changes, self.frames, self.reports = (solara.Reactive(object()) for _ in range(3))
        self.worker = Worker(lambda: self.reports.set(object()), self._ended)
        self.lock = threading.RLock()  # whoever steps or reads the run holds it, and so sees whole ticks
        self.together: AbstractContextManager = nullcontext()  # a page's, within which it renders just once
        self.scenes, self.playing = dict(scenes), False
        self.notice: Notice | None = None
        self.pinned: Result | None = None
        self.choose(next(iter(scenes)))

    @property
    def is_busy(self) -> bool:
        """Whether work is under way whose result will take the place of this one."""
        return False

    @property
    def can_step(self) -> bool:
        return self.run.running and not self.is_busy

    def add_file(self, name: str, scene: Scene) -> None:
        """Choose the scene of a file. Two files of one name both stay in the list."""
        for number in count(1):
            title = FILE + name + f" ({number})" * (number > 1)
            if self.scenes.setdefault(title, lambda: scene)().saved == scene.saved:
                return self.choose(title)

    def choose(self, name: str) -> None:
        scene = self.scenes[name]()
        run = Run(scene.start(scene.settings))
        self._halt()
        with self.lock:
            self.name, self.scene, self.frame = name, scene, scene.frame
            self.settings, self.run = scene.settings, run
        self.refresh()

    def change(self, key: str, value: Any) -> None:
        """Start again with this setting. If it is refused, the run stays as it is."""
        settings = {**self.settings, key: value}
        self._begin(settings, Run(self.scene.start(settings)))

    def reset(self) -> None:
        self._begin(self.settings, Run(self.scene.start(self.settings)))

    def set_frame(self, frame: str) -> None:
        self.frame = frame
        self.refresh()

    def play(self) -> None:
        self.playing = self.can_step
        if self.playing:
            self._take_ticks()
        elif not self.is_busy:
            self._ended("", "")

    def pause(self) -> None:
        if self.is_busy:  # the work goes on, and its result will not be played
            self.playing = False
            self.refresh()
        else:
            self.stop()

    def step(self) -> None:
        if not self.can_step:
            return
        self.playing = False
        with self.lock:
            self.run.ticks_owed += self.run.show.frames[self.frame]
        self._take_ticks()

    def stop(self) -> None:
        """Pause, or give up the work under way."""
        self._halt()
        self.refresh()

    def pin(self) -> None:
        with self.lock:
            self.pinned = frozen(self._result())
        self.refresh()

    def unpin(self) -> None:
        self.pinned = None
        self.refresh()

    def tell(self, notice: Notice | None) -> None:
        self.notice = notice
        self.refresh()

    def guarded(self, action: Callable[..., Any], *given: Any) -> Callable[..., None]:
        """The action for a button: a user's mistake becomes a notice on the page."""

        def attempt(*more: Any) -> None:
            try:
                action(*given, *more)
            except InputError as error:
                self.tell(Notice(self.in_own_words(str(error))))

        return attempt

    def in_own_words(self, message: str) -> str:
        """A message of the library, with the page's names for the keys that it mentions."""
        message = re.sub(r"^(With this change|In the changed model)[,:] | \(physiology\.\w+\)", "", message)
        message = re.sub(r"\bbarriers\.drawn_(\d+)(\.shape)?", r"your wall \1", message)
        message = re.sub(r"\bcues\.pipette_(\d+)(\.\w+)?", r"your pipette \1", message)
        for control in sorted(self.scene.controls, key=lambda control: -len(control.key)):
            if re.search(r"[._\d]", control.key):  # and so is no plain word
                key = rf"(?<![\w.]){re.escape(control.key)}(?!\w|\.\w)"
                message = re.sub(key, f"“{control.label}”".replace("\\", r"\\"), message)
        return message[:1].upper() + message[1:] if message.startswith("your ") else message

    def refresh(self, everything: bool = True) -> None:
        with self.lock:
            self.result = self._result()
        with self.together:
            self.frames.set(object())
            if everything:
                self.changes.set(object())

    def rehearse(self) -> None:
        """Take a tick, so that the kernels are ready when a page plays. The page will tell of any error."""
        self.run.ticks_owed = 1
        self.guarded(self.run.catch_up)()

    def _result(self) -> Result:
        return Result(self.run.status, self.run.pictures, {"Scene": self.name} | self._conditions())

    def _conditions(self) -> dict[str, Any]:
        return {control.label: control.words(self.settings[control.key]) for control in self.scene.controls}

    def _halt(self) -> None:
        self.worker.stop()
        self.playing, self.notice = False, None
        if hasattr(self, "run"):
            with self.lock:
                self.run.ticks_owed = 0

    def _begin(self, settings: Settings, run: Run) -> None:
        self._halt()
        with self.lock:
            self.settings, self.run = settings, run
        self.refresh()

    def _take_ticks(self) -> None:
        run = self.run

        def take(wanted: Callable[[], bool]) -> None:
            while True:
                began, first = time.monotonic(), not run.begun
                with self.lock:
                    if not (wanted() and run.running and (run.ticks_owed or self.playing)):
                        return
                    run.ticks_owed = run.ticks_owed or run.show.frames[self.frame]
                    run.catch_up()
                self.refresh(everything=first)
                rest_s = began + _SHORTEST_FRAME_S - time.monotonic() if self.playing else 0
                time.sleep(max(rest_s, 0.002))  # a click that waits for the lock gets it now

        self.worker.start("", take, lambda _: self._paused())
        self.refresh()

    def _paused(self) -> None:
        self.playing = False

    def _ended(self, problem: str, warnings: str) -> None:
        if problem:
            self.playing = False
        if problem or warnings:
            earlier = [self.notice.text] if self.notice and not problem else []
            self.notice = Notice(" ".join([*earlier, self.in_own_words(problem or warnings)]))
        self.refresh()
