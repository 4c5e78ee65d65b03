"""Small kernels with a cache of their own, most of them in fresh processes."""

import os
import subprocess
import sys

import numba
import pytest
from numba.core import caching

from tadpole_base import jit

pytestmark = pytest.mark.slow

MAIN = """
from tadpole_base.jit import kernel
from toy.inner import triple

@kernel()
def answer(x):
    return triple(x) + 1
"""
INNER = """
from tadpole_base.jit import kernel
from .constants import FACTOR

@kernel()
def triple(x):
    return FACTOR * x
"""
RUN = "from toy.main import answer; print(answer(2), sum(answer.stats.cache_hits.values()))"


@pytest.fixture
def toy(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    for name, text in {"__init__": "", "main": MAIN, "inner": INNER, "constants": "FACTOR = 3"}.items():
        (package / f"{name}.py").write_text(text)

    def run(cache=tmp_path / "a cache"):
        """The kernel's answer, and whether it came from the cache."""
        environment = os.environ | {"TADPOLE_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run([sys.executable, "-c", RUN], cwd=tmp_path, env=environment, capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        value, hits = map(int, done.stdout.split())
        return value, hits > 0

    return run


def test_the_cache_serves_a_second_run_until_a_constant_two_files_away_changes(toy, tmp_path):
    assert toy() == (7, False)
    (tmp_path / "toy" / "unrelated.py").write_text("x = 1")
    assert toy() == (7, True)
    (tmp_path / "toy" / "constants.py").write_text("FACTOR = 5")
    assert toy() == (11, False)


def test_a_damaged_cache_is_compiled_again_and_mended(toy, tmp_path):
    toy()
    first, second = (path for path in (tmp_path / "a cache").rglob("*") if path.is_file())
    first.write_bytes(first.read_bytes()[:100])
    flipped = bytearray(second.read_bytes())
    flipped[len(flipped) // 4] ^= 0xFF
    second.write_bytes(flipped)
    assert toy() == (7, False)
    assert toy() == (7, True)


def test_kernels_run_where_the_cache_cannot_be_written(toy, tmp_path):
    (tmp_path / "a file").write_text("")  # stops even root, which permissions do not
    assert toy(cache=tmp_path / "a file" / "cache") == (7, False)
    assert not list(tmp_path.rglob("*.nb?"))


class Renamed(caching.FunctionCache):
    def __init__(self, function):
        super().__init__(function)
        self._files = vars(self).pop("_cache_file")


class OtherCalls(caching.FunctionCache):
    def load_overload(self, sig, context):
        return self._cache_file.read(sig)

    def save_overload(self, sig, data):
        self._cache_file.save(sig, data, "more")


@pytest.mark.parametrize("changed", [None, Renamed, OtherCalls, lambda function, more: None])
def test_kernels_compile_if_numbas_cache_changes_or_vanishes(changed, monkeypatch, tmp_path):
    monkeypatch.setenv("TADPOLE_CACHE", str(tmp_path))
    numba.njit(lambda: 0)()  # numba imports the rest of itself, which a real change would match
    monkeypatch.setattr(caching, "FunctionCache", changed)
    if changed is None:
        monkeypatch.delattr(caching, "FunctionCache")
    monkeypatch.setattr(jit, "_sources_digest", lambda module: "any")
    double = jit.kernel()(lambda x: 2 * x)
    assert double(4) == 8 and double.signatures
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
