import gc
import os
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

import tadpole
from spiking import SpikingError
from spiking.simulation import require_simulator

os.environ["MPLBACKEND"] = "agg"
# pytest's workers fill the cores already. The tests of threads and of the second core ask for their own.
os.environ.update(NUMBA_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
gc.set_threshold(100_000)  # as the command does
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--tissues", type=int, default=40, help="how many random tissues the combinations try")


def pytest_generate_tests(metafunc):
    if "tissue_seed" in metafunc.fixturenames:
        metafunc.parametrize("tissue_seed", range(metafunc.config.getoption("tissues")))


@pytest.fixture(scope="session")
def reference():
    """The folder of the laboratory's results."""
    folder = Path(__file__).parents[2] / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("../shared/reference is absent")
    return folder


@pytest.fixture(scope="session")
def neuron():
    try:
        require_simulator("neuron")
    except SpikingError as error:
        pytest.skip(str(error))
    return "neuron"


@pytest.fixture(scope="session")
def short_cord():
    """The first 300 µm of the tadpole."""
    return tadpole.load_model("tadpole", {"tissue.x_um": [500, 800], "physiology.touch.rank": 2})


@pytest.fixture(scope="session")
def small_animal(short_cord):
    """A short cord that has been touched."""
    return tadpole.swim(tadpole.grow(short_cord, seed=3, fasciculation=0.2), duration=120)


@pytest.fixture
def tadpole_command(tmp_path, monkeypatch, capsys):
    """Run the command line in this process, in an empty folder."""
    from tadpole.cli import main

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tadpole", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code, out=out, err=err)

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture(scope="session")
def _worker():
    from tadpole.studies import open_executor

    with open_executor(1) as executor:
        yield executor


@pytest.fixture
def shared_worker(_worker, monkeypatch):
    """Studies run on one worker process that is kept, since starting one takes longer than a small study."""
    monkeypatch.setattr("tadpole.studies.runner.open_executor", lambda *_: nullcontext(_worker))
