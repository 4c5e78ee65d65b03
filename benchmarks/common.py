"""What the benchmarks share.

Each other module here has `measure()`, which yields Rows, and as a script ends with `show(measure())`.
A ratio's two sides are timed in the same run, after warm-up.
"""

import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Row:
    """One line of the table: repeated measurements of one figure, and the bound that it should keep."""

    what: str
    values: list[float]
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    note: str = ""

    def __str__(self) -> str:
        median = statistics.median(self.values)
        spread = f" ({min(self.values):.3g} to {max(self.values):.3g})" if len(self.values) > 1 else ""
        target = ""
        if self.at_least is not None:
            target = f"≥ {self.at_least:g}: {'met' if median >= self.at_least else 'missed'}"
        if self.at_most is not None:
            target = f"≤ {self.at_most:g}: {'met' if median <= self.at_most else 'missed'}"
        measured = f"{median:.3g} {self.unit}{spread}"
        return f"| {self.what} | {measured} | {len(self.values)} | {target} | {self.note} |"


def seconds(work: Callable[[], object], repeats: int = 1) -> list[float]:
    """The wall time of each call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return times


def in_turn(repeats: int, *works: Callable[[], object]) -> np.ndarray:
    """Times[work, repeat] after a warm-up. They alternate, so that a busy spell slows all alike."""
    return np.array([[seconds(work)[0] for work in works] for _ in range(repeats + 1)])[1:].T


def peak_mb(work: Callable[[], object]) -> float:
    """The most memory that a call holds at once, in Python objects and NumPy arrays."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def process(*arguments: object, in_cpu_seconds: bool = False, **options: Any) -> tuple[float, float]:
    """The seconds and the peak megabytes of a Python process. `options` are Popen's."""
    command, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    taken_s = usage.ru_utime + usage.ru_stime if in_cpu_seconds else time.perf_counter() - start
    return taken_s, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def show(rows: Iterable[Row]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print("| What | Median (range) | n | Target | Note |\n|---|---|---|---|---|")
    for row in rows:
        print(row, flush=True)
