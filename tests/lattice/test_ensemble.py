import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import lattice
from lattice import LatticeError, Parameters, measures

pytestmark = pytest.mark.slow

SMALL = {"width": 40, "axons": 20, "levels": "5,50", "lifetimes": 10}


def test_results_do_not_depend_on_the_executor():
    def run(executor):
        ensemble = lattice.simulate(Parameters(40, 20), [5, 50], 10, runs=5, seed=3, executor=executor)
        return ensemble.mean_size, ensemble.sizes

    alone = run(None)
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, get_context("spawn")) as process:
        np.testing.assert_equal(run(threads), alone)
        np.testing.assert_equal(run(process), alone)


def test_ensembles_of_different_seeds_share_no_run():
    assert len({seed for first in (0, 1, 2) for seed in lattice.each_run(int, 50, first)}) == 150


def test_the_summary_averages_the_second_half():
    snapshots = lattice.grow(Parameters(40, 20), [50], 10, seed=4).snapshots(50, np.arange(101, 201) * 5000)
    summary = lattice.summarise(**SMALL, seed=4)
    assert summary["levels"] == [5, 50]
    assert summary["mean_fascicle_size"][1] == pytest.approx(measures.mean_size(snapshots).mean())
    assert summary["mean_fascicle_size_error"] == [None, None]
    sizes = lattice.simulate(Parameters(40, 20), [50], 10, seed=4).sizes
    np.testing.assert_allclose(sizes[0, 0], measures.size_distribution(snapshots))


@pytest.mark.filterwarnings("error")
def test_a_level_that_no_axon_reaches_is_missing():
    summary = lattice.summarise(**SMALL | {"levels": [5000, 1, 1]}, lifetime_ticks=10, runs=2)
    assert summary["mean_fascicle_size"][0] is summary["purity"][0] is None
    assert summary["mean_fascicle_size"][1] == summary["mean_fascicle_size"][2] >= 1


def test_a_published_size_comes_out():
    # Fig. 9a of 2011 gives n∞ = 2.26 + 0.82 √y at E_h = −1, which is reached within a few lifetimes.
    summary = lattice.summarise(width=200, axons=100, homotypic=-1, levels=300, lifetimes=60, runs=40)
    assert summary["mean_fascicle_size"][0] == pytest.approx(2.26 + 0.82 * 300**0.5, rel=0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 41}, "must be even"),
        ({"width": 0}, "width must be a whole number, 2 or more"),
        ({"axons": 0}, "axons must be a whole number, 1 or more"),
        ({"axons": "20"}, "axons must be a whole number"),
        ({"levels": "5,x"}, "between commas"),
        ({"levels": "1,000"}, "no comma between thousands"),
        ({"levels": []}, "at least one level"),
        ({"levels": "-1"}, "A level must be"),
        ({"levels": "2.5"}, "whole number"),
        ({"levels": 10**6}, "TADPOLE_MAX_LATTICE_LEVEL"),
        ({"width": 10**12}, "TADPOLE_MAX_LATTICE_WIDTH"),
        ({"types": 10**6}, "TADPOLE_MAX_LATTICE_TYPES"),
        ({"axons": 10**5, "levels": 10**5}, "TADPOLE_MAX_LATTICE_SITES"),
        ({"lifetimes": 1e10}, "TADPOLE_MAX_LATTICE_STEPS"),
        ({"runs": 10**400}, "TADPOLE_MAX_RUNS"),
        ({"lifetimes": float("nan")}, "Give a number"),
        ({"lifetimes": float("inf")}, "fewer lifetimes"),
        ({"runs": 0}, "number of runs"),
        ({"seed": -1}, "The seed"),
        ({"types": 2, "energies": [[-1, 0, 0], [0, -1, 0]]}, r"shape \(2, 2\), not \(2, 3\)"),
        ({"types": 2, "energies": "-1,0;0"}, "rows of equal length"),
        ({"energies": "-1", "homotypic": -1}, "not both"),
        ({"homotypic": float("nan")}, "must lie between"),
        ({"heterotypic": 1}, "more than one type"),
        ({"rule": "sticky"}, "must be one of"),
        ({"rule": "finite"}, "needs a homotypic energy"),
        ({"rule": "metropolis"}, "needs a homotypic energy"),
        ({"rule": "never-detach-2009", "homotypic": -1}, "knows no energies"),
        ({"sides": "open"}, "periodic or reflecting"),
    ],
)
def test_bad_input_is_explained(change, message):
    with pytest.raises(LatticeError, match=message):
        lattice.summarise(**SMALL | change)


def test_a_limit_can_be_raised(monkeypatch):
    monkeypatch.setenv("TADPOLE_MAX_LATTICE_WIDTH", "1e7")
    assert Parameters(2_000_000, 1).width == 2_000_000
    monkeypatch.setenv("TADPOLE_MAX_LATTICE_WIDTH", "many")
    with pytest.raises(LatticeError, match="to a number"):
        Parameters(20, 1)


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout


def test_importing_is_light_and_every_public_name_exists():
    loaded = python("import sys; from lattice import LatticeError; print(*sys.modules)").split()
    assert not {"numpy", "numba", "mesa", "tadpole", "spiking"} & set(loaded)
    assert all(getattr(lattice, name) for name in lattice.__all__)


def test_a_damaged_or_unwritable_cache_does_no_harm(tmp_path):
    code = "from lattice.noise import step_bits; print(step_bits(0, 1) % 2**32)"
    first_output_of_splitmix64 = f"{0xE220A839}\n"
    assert python(code, TADPOLE_CACHE=str(tmp_path)) == first_output_of_splitmix64
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    for file in files:
        file.write_bytes(b"damaged")
    assert python(code, TADPOLE_CACHE=str(tmp_path)) == first_output_of_splitmix64
    assert python(code, TADPOLE_CACHE=str(files[0])) == first_output_of_splitmix64
