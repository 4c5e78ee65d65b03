import json
import os
import signal
import socket
import subprocess
import sys
from dataclasses import replace

import pytest

import tadpole
from tadpole.studies import open_executor

pytestmark = pytest.mark.slow


def measure(animal):
    """A worker cannot import this module, so it must arrive with its code."""
    return {"first_x_um": animal.cells.x_um[0]}


@tadpole.rule
def veer(cone, bias_rad=0.0):
    cone.turn_rad += bias_rad * cone.normal()


def head_cells(animal):
    from neighbour import HEAD_UM

    return {"n": (animal.cells.x_um < HEAD_UM).sum()}


@pytest.fixture(scope="module")
def study(short):
    vary = {"fasciculation": [0.0, 0.2], "synapse_scale": [0.5, 1.0]}
    return tadpole.Study(
        "swim", 2, vary, short | {"duration": 80, "veer.bias_rad": 0.1}, measure=measure, rules=[veer]
    )


@pytest.fixture(scope="module")
def with_one_worker(study, tmp_path_factory):
    out = tmp_path_factory.mktemp("one")
    assert tadpole.sweep(study, out, workers=1).failed == 0
    return (out / "results.csv").read_bytes()


def test_two_workers_give_the_table_of_one(study, with_one_worker, tmp_path):
    tadpole.sweep(study, tmp_path, workers=2)
    assert (tmp_path / "results.csv").read_bytes() == with_one_worker


def test_a_dask_cluster_gives_that_table_too_and_its_loss_is_an_error(
    study, with_one_worker, tmp_path, start, wait_for, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    quiet = {"cwd": elsewhere, "stderr": subprocess.DEVNULL}
    local, note = (
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        tmp_path / "at",
    )
    scheduler = start(
        "distributed.cli.dask_scheduler", *local, "--port", 0, "--scheduler-file", note, **quiet
    )
    address = json.loads(wait_for(lambda: note.exists() and note.read_text()))["address"]
    for _ in range(2):
        start("distributed.cli.dask_worker", address, *local, "--nthreads", 1, "--no-nanny", **quiet)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)

    tadpole.sweep(study, tmp_path / "out", scheduler=address)
    assert (tmp_path / "out" / "results.csv").read_bytes() == with_one_worker

    # The workers outlive an edit to a module that only this process can see.
    monkeypatch.syspath_prepend(tmp_path)
    for head_um, cells in (600, 58), (700, 130):
        (tmp_path / "neighbour.py").write_text(f"HEAD_UM = {head_um}")
        heads = tadpole.Study("grow", 1, set={"tissue.x_um": [500, 700]}, measure=head_cells)
        assert tadpole.sweep(heads, tmp_path / "heads", scheduler=address).table["n"].tolist() == [cells]

    pid = scheduler.pid
    try:
        with open_executor(scheduler=address) as executor, monkeypatch.context() as patch:
            patch.setattr("tadpole.studies.cluster._SILENCE_S", 0.3)
            os.kill(pid, signal.SIGSTOP)  # it hangs, with its connections open
            with pytest.raises(tadpole.InputError, match="no longer answers"):
                _ = executor.workers
    finally:
        os.kill(pid, signal.SIGCONT)

    ends_it = replace(study, measure=lambda animal: os.kill(pid, 9) or {})
    with pytest.raises(tadpole.InputError, match="no longer answers"):
        tadpole.sweep(ends_it, tmp_path / "out", scheduler=address)


def test_a_worker_that_dies_fails_its_own_run_alone(study, tmp_path):
    def fatal(animal):
        return os._exit(1) if animal.seed == 0 and animal.model.synapses.scale == 0.5 else {}

    deadly = replace(
        study, stage="grow", set={"tissue.x_um": [500, 800]}, vary={"synapse_scale": [0.5, 1]}, rules=[]
    )
    table = tadpole.sweep(replace(deadly, measure=fatal), tmp_path, workers=2).table
    assert table["error"].notna().tolist() == [True, False, False, False]
    assert "worker died" in table["error"][0]


def test_a_scheduler_that_does_not_answer_is_an_error(study, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("tadpole.studies.cluster._PATIENCE_S", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        for address in f"tcp://127.0.0.1:{mute.getsockname()[1]}", "nonsense://", "":
            with pytest.raises(tadpole.InputError, match="No Dask scheduler answers"):
                tadpole.sweep(study, tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"workers": 0}, "1 or more"),
        ({"workers": 1, "scheduler": "a"}, "not both"),
        ({"scheduler": "a"}, "pip"),
    ],
)
def test_what_cannot_be_opened_is_named(where, words, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(tadpole.InputError, match=words), open_executor(**where):
        pass
