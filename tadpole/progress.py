"""The progress bar of all long work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# For the viewer's own bar: it is told the label and the part that is done, and may raise to stop the work.
WATCHER: ContextVar[Callable[[str, float], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def progress_bar(label: str, total: float, show: bool = True) -> Iterator[Callable[[float], None]]:
    """Show a bar with the time left on standard error. Yields a function of the amount done so far."""
    if not show:
        watcher = WATCHER.get()
        yield lambda done: watcher(label, min(done / (total or 1), 1)) if watcher else None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    time_left = TimeRemainingColumn(elapsed_when_finished=True)
    with Progress(*columns, time_left, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
        bar.update(task, completed=total)


@contextmanager
def unwatched() -> Iterator[None]:
    """For the many small parts of a longer work, which reports its own progress."""
    token = WATCHER.set(None)
    try:
        yield
    finally:
        WATCHER.reset(token)
