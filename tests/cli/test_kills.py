"""A kill at any moment leaves every file old or new, and whole."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

import tadpole

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
STUDY = 'stage = "grow"\nseeds = 8\n[vary]\n"tissue.x_um" = [[500, 900]]\nfasciculation = [0.0, 0.2]\n'


def _start(line):
    command = [sys.executable, "-m", "tadpole", *line.split()]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True
    )


def _finish(line):
    start, process = time.monotonic(), _start(line)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    return time.monotonic() - start


def _interrupt(line, when, sent=signal.SIGKILL):
    process = _start(line)
    while process.poll() is None and not when():
        time.sleep(0.001)
    with suppress(ProcessLookupError):
        os.killpg(process.pid, sent)
    return process.communicate()[1].decode()


def _after(seconds):
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def _writing():
    return any(Path().glob("*.partial"))


@pytest.mark.slow
@pytest.mark.parametrize("line", ["grow --out a.h5 --seed 1", "swim a.h5 --duration 100"])
def test_an_animals_file_survives_three_kills_and_ctrl_c(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tadpole.save(old := tadpole.grow(), "a.h5")
    original = Path("a.h5").read_bytes()
    took_s, new, moments = _finish(line), tadpole.load("a.h5"), random.Random(0)
    for attempt in range(4):
        Path("a.h5").write_bytes(original)
        if attempt == 0:
            assert "Traceback" not in _interrupt(line, _writing, signal.SIGINT) and not _writing()
        else:  # chance would seldom pick the moment that matters most
            _interrupt(line, _writing if attempt == 1 else _after(moments.uniform(0.3, 1) * took_s))
        assert tadpole.load("a.h5") in (old, new)
    _finish(line)
    assert tadpole.load("a.h5") == new != old and list(Path().iterdir()) == [Path("a.h5")]


@pytest.mark.slow
def test_a_study_survives_three_kills(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(STUDY)
    took_s, moments = _finish("sweep s.toml --out whole --workers 1"), random.Random(0)
    whole, table = Path("whole/results.csv").read_text(), Path("cut/results.csv")
    for _ in range(3):
        _interrupt("sweep s.toml --out cut --workers 1", _after(moments.uniform(0.3, 0.7) * took_s))
        assert not table.exists() or table.read_text() == whole
    _finish("sweep s.toml --out cut --workers 1")
    assert table.read_text() == whole
