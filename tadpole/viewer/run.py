"""One run of a Mesa model on a page."""

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping

import mesa

from tadpole.viewer.picture import Picture

_SLICE_S = 0.15  # a long frame is worked off in slices, so that the page answers in between


class Show(ABC):
    """A Mesa model, and how to portray it."""

    model: mesa.Model
    frames: Mapping[str, int] = {f"{ticks} tick{'s' * (ticks > 1)}": ticks for ticks in (1, 5, 20, 100, 500)}

    @property
    def running(self) -> bool:
        return self.model.running

    def frame_words(self, frame: str) -> str:
        return frame

    def advance(self, ticks: int) -> int:
        """Take a short stretch of at most this many ticks, and say how many that was."""
        self.model.step()
        return 1

    @abstractmethod
    def portray(self) -> tuple[str, list[Picture]]:
        """A line about the model as it stands, and its pictures with the main one first."""


class Run:
    """A show, its last pictures, and the ticks that have been asked of it."""

    def __init__(self, show: Show, begun: bool = False) -> None:
        self.show = show
        self.status, self.pictures = show.portray()
        self.ticks_owed, self.begun, self._broken = 0, begun, False

    @property
    def running(self) -> bool:
        return self.show.running and not self._broken

    def catch_up(self) -> None:
        """Work on the ticks that are owed for one slice of time. After an error, what has grown is shown."""
        until, self.begun = time.monotonic() + _SLICE_S, True
        try:
            while self.ticks_owed and self.running and time.monotonic() < until:
                self.ticks_owed -= self.show.advance(self.ticks_owed)
        except Exception:
            self._broken = True
            raise
        finally:
            self.status, self.pictures = self.show.portray()
