import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing, suppress
from tempfile import TemporaryDirectory

import pandas as pd
import pytest
from typer.testing import CliRunner

import tadpole
from tadpole.cli import app

pytestmark = pytest.mark.slow

STUDY = 'stage = "grow"\nseeds = 20\n[set]\ntissue.x_um = [500, 800]\n[vary]\nfasciculation = [0.0, 0.2]\n'


def stored_runs(out):
    """Counted in a copy, as the study holds a lock."""
    with suppress(OSError, sqlite3.Error), TemporaryDirectory() as scratch:
        shutil.copytree(out, scratch, dirs_exist_ok=True)
        with closing(sqlite3.connect(f"{scratch}/runs.sqlite")) as database:
            return database.execute("SELECT COUNT(result) FROM runs").fetchone()[0]
    return 0


def hear_ctrl_c():
    """A shell's background job ignores it, and so would the job's children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_stopped_study_leaves_no_worker_and_resumes_to_the_same_table(tmp_path, start, wait_for, here):
    (study := tmp_path / "study.toml").write_text(STUDY)
    out, finished = tmp_path / "out", 0
    for how in "ctrl-c", "kill":
        process = start("tadpole", "sweep", study, "--out", out, "--workers", 1, preexec_fn=hear_ctrl_c)
        wait_for(lambda before=finished: stored_runs(out) >= before + 2)
        if how == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
        _, said = process.communicate(timeout=60)  # a living worker would hold these pipes open
        if how == "ctrl-c":
            assert process.returncode == 130 and "same command" in said and "Traceback" not in said
        finished = stored_runs(out)

    assert 4 <= finished < 40
    assert tadpole.sweep(study, out).summary() == {"runs": 40, "reused": finished, "failed": 0}
    assert here.used == 40 - finished
    tadpole.sweep(study, tmp_path / "whole")
    assert (out / "results.csv").read_bytes() == (tmp_path / "whole" / "results.csv").read_bytes()


def test_failed_runs_give_status_1_with_a_table_and_a_plot(tmp_path, here):
    text = 'stage = "swim"\nseeds = 1\n[set]\ntissue.x_um = [500, 800]\nduration = 60\n'
    (study := tmp_path / "study.toml").write_text(text + "[vary]\nphysiology.touch.rank = [0, 1, 500]")
    done = CliRunner().invoke(app, ["sweep", str(study), "--out", str(tmp_path), "--json"])
    assert done.exit_code == 1
    assert json.loads(done.stdout) == {"runs": 3, "reused": 0, "failed": 1}
    assert "1 failed: The touch needs" in done.stderr
    assert (tmp_path / "results.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_shows_the_mean_of_each_result_against_each_key():
    rows = [
        {
            "s": s,
            "kind $": kind,
            "seed": seed,
            "cells": 5,
            "y": 10 * s + seed,
            "swims": seed < s,
            "error": None,
        }
        for s in (0, 1, 2)
        for kind in ("$a^", "b")
        for seed in (0, 1)
    ]
    table = pd.DataFrame(rows)
    figure = tadpole.plot_study(tadpole.Results(table, ["s", "kind $"], 0))
    figure.draw_without_rendering()
    assert [ax.get_ylabel() for ax in figure.axes] == ["y", "", "swims", ""]
    assert list(figure.axes[0].lines[0].get_ydata()) == [0.5, 10.5, 20.5]
    assert list(figure.axes[2].lines[0].get_ydata()) == [0, 0.5, 1]
    assert not tadpole.plot_study(tadpole.Results(table.assign(error="no"), ["s"], 0)).axes
