"""A second Python process, which compiles and draws while the command's own grows and simulates."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pkgutil import resolve_name
from typing import Any

from tadpole_base.cores import usable_cores

Later = Callable[[], Any]


@contextmanager
def second_core() -> Iterator[Callable[..., Later]]:
    """Yields `start("module:function", *arguments)`, which gives a function that waits for the result.

    Jobs run in order. With one core, or if a job fails there, it runs here when its result is asked for.
    """
    from tadpole.studies import open_executor

    if usable_cores() < 2:
        yield lambda *job: partial(_run, *job)
        return
    with open_executor(workers=1) as executor:

        def start(*job: Any) -> Later:
            answer = executor.submit(_run, *job)
            return lambda: _run(*job) if answer.exception() else answer.result()

        executor.submit(_settle_in)
        yield start


def _settle_in() -> None:
    gc.set_threshold(100_000)  # as the command does
    for stream in 1, 2:  # what it printed would break into the command's progress bar
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)


def _run(name: str, *arguments: Any) -> Any:
    return resolve_name(name)(*arguments)


def compile_ahead(simulator: str) -> None:
    """Fill the cache with the kernels that follow growth, by wiring and simulating axons of no length."""
    import tadpole

    tadpole.swim(tadpole.Growth().animal(), simulator=simulator, duration=100)
