import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import nullcontext

import pytest

import tadpole
from tadpole.studies import runner
from tadpole.studies.workers import Workers


class Here(Workers):
    """Runs in the test's process, which spares starting a worker, and counts the animals that it grows."""

    workers = 1
    made = used = 0

    def submit_shared(self, make, uses):
        value, futures = make(), [Future() for _ in uses]
        self.made, self.used = self.made + 1, self.used + len(uses)
        for future, use in zip(futures, uses, strict=True):
            future.set_result(use(value))
        return futures


@pytest.fixture
def here(monkeypatch):
    executor = Here()
    monkeypatch.setattr(runner, "open_executor", lambda *_: nullcontext(executor))
    return executor


@pytest.fixture(scope="session")
def short():
    """A cord that grows in a few milliseconds."""
    return {"tissue.x_um": [500, 800], "physiology.touch.rank": 0}


@pytest.fixture
def start():
    """Starts `python -m ...` in a group of its own, and ends it with the test."""
    started = []

    def start(*words, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-m", *map(str, words)]
        started.append(subprocess.Popen(command, start_new_session=True, **pipes | options))
        return started[-1]

    yield start
    for process in started:
        process.terminate()
    for process in started:
        process.communicate()


@pytest.fixture(scope="session")
def wait_for():
    def wait_for(condition):
        deadline = time.monotonic() + 300
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value

    return wait_for


@pytest.fixture(scope="session")
def speck():
    """One short axon, and four idle cues whose directions a measure can take for the inputs of a formula."""
    keys = {
        "tissue": {"x_um": [0, 20], "y_um": [0, 20]},
        "types.n.placement": {"kind": "table", "somata": [{"x_um": 10, "y_um": 10}]},
        "types.n.primary": {"length_um": 2, "angle_deg": 0, "noise_rad": 0},
        "cues": {name: {"kind": "linear", "direction_deg": 0} for name in "abcd"},
    }
    return tadpole.load_model("blank", keys)
