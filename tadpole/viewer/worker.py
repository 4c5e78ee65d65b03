"""Long work in a thread of its own, which tells its progress and can be stopped."""

import logging
import threading
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from spiking.errors import SpikingError
from tadpole.errors import InputError
from tadpole.progress import WATCHER

T = TypeVar("T")
_REPORT_EVERY_S = 0.3


class Progress(NamedTuple):
    label: str
    part: float | None = None  # from 0 to 1, once it is known


class _Stopped(BaseException):
    """Like Ctrl-C, it passes through code that catches errors."""


class _Warnings(logging.Handler):
    """Keeps what the library warns of in the thread that makes this."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._thread, self.lines = threading.get_ident(), dict[str, None]()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and not record.exc_info:
            self.lines[record.getMessage()] = None


class Worker:
    """Does one job at a time. A new job stops the one before it, whose result is then never delivered."""

    def __init__(self, on_progress: Callable[[], None], on_end: Callable[[str, str], None]) -> None:
        """`on_end` is told the error and the warnings, or "", of each job that was not stopped."""
        self._on_progress, self._on_end = on_progress, on_end
        self.progress: Progress | None = None
        self._halt, self._lock = threading.Event(), threading.RLock()
        self._thread: threading.Thread | None = None

    def start(self, label: str, job: Callable[[Callable[[], bool]], T], deliver: Callable[[T], None]) -> None:
        """The job gets a function that says whether it is still wanted."""
        with self._lock:
            self.stop()
            self._halt, self.progress = threading.Event(), Progress(label)
            arguments = job, deliver, self._halt, self._thread
            self._thread = threading.Thread(target=self._work, args=arguments, daemon=True)
            self._thread.start()

    def stop(self) -> None:
        with self._lock:
            self._halt.set()
            self.progress = None

    def wait(self) -> None:
        """Return when there is no more work."""
        while self._thread and self._thread.is_alive():
            self._thread.join()

    def _work(
        self, job: Callable, deliver: Callable, halt: threading.Event, earlier: threading.Thread | None
    ) -> None:
        due, problem = time.monotonic() + _REPORT_EVERY_S, ""

        def watch(label: str, part: float) -> None:
            nonlocal due
            with self._lock:
                if halt.is_set():
                    raise _Stopped
                self.progress = Progress(label, part)
            if time.monotonic() > due:
                self._on_progress()
                due = time.monotonic() + _REPORT_EVERY_S

        if earlier:
            earlier.join()
        if halt.is_set():
            return
        WATCHER.set(watch)
        logging.getLogger("tadpole").addHandler(warnings := _Warnings())
        try:
            result = job(lambda: not halt.is_set())
            with self._lock:
                if halt.is_set():
                    return
                deliver(result)
        except _Stopped:
            return
        except (InputError, SpikingError) as error:
            problem = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("The viewer failed.")
            problem = f"This failed with {type(error).__name__}: {error}. The terminal has the details."
        finally:
            logging.getLogger("tadpole").removeHandler(warnings)
        with self._lock:
            if halt.is_set():
                return
            self.progress = None
        self._on_end(problem, " ".join(warnings.lines))
