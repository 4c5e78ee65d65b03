"""Run a network in a Python process of its own.

NEURON has one world in each process: one clock, one time step and one table of transfers, and to start a run
is to reset every section. Only in another process does a run leave a user's own model as it was.
"""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from logging.handlers import QueueHandler
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spiking.errors import SpikingError, blown_up
from spiking.membranes import LIMIT_MV
from spiking.network import Network
from spiking.nrn.builder import BlowUpError
from spiking.nrn.live import build_in_neuron
from tadpole_base.values import Floats, Ints

_START = "import sys; sys.path[:] = sys.argv[1:]; from spiking.nrn.process import serve; serve()"
_READY = b"spiking.nrn is ready\n"
_LOG_SHOWN = 2000  # characters


def run_in_neuron(
    network: Network, recorded: Ints, every: int, on_progress: Callable[[float], None], threads: int
) -> tuple[Ints, Ints, NDArray[np.float32], Floats]:
    """Each spike's cell and step, the `recorded` cells' voltage at `every` steps, and the learned weights."""
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as log:
        pickle.dump((network, recorded.tolist(), every, threads), request)
        request.seek(0)
        with subprocess.Popen(command, stdin=request, stdout=subprocess.PIPE, stderr=log) as child:
            try:
                result = _listen(child.stdout, on_progress)
                if result is not None:
                    return result
                child.wait()
            finally:
                child.kill()
        log.seek(0)
        raise SpikingError(
            f"NEURON stopped before the end of the run, with status {child.returncode}. It may have run out "
            f"of memory. Its last words:\n{log.read().decode(errors='replace')[-_LOG_SHOWN:]}"
        )


def _listen(pipe: Any, on_progress: Callable[[float], None]) -> Any:
    """Pass on what `serve` says. Returns its result, or None if it fell silent."""
    for line in pipe:  # a user's start-up files may have printed something
        if line.endswith(_READY):
            break
    while True:
        try:
            message = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            return None
        if isinstance(message, float):
            on_progress(message)
        elif isinstance(message, logging.LogRecord):
            logging.getLogger(message.name).log(message.levelno, message.getMessage())
        elif isinstance(message, SpikingError):
            raise message
        else:
            return message


def serve() -> None:
    """The other process. If its parent is gone, the next report of progress ends it."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # NEURON prints
    pipe.write(_READY)

    def send(message: Any) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    logging.getLogger("spiking").addHandler(QueueHandler(SimpleNamespace(put_nowait=send)))
    logging.getLogger("spiking").setLevel(logging.INFO)
    network, recorded, every, threads = pickle.load(sys.stdin.buffer)
    try:
        live = build_in_neuron(network)
        send((*live.run(recorded, every, threads, send), live.weights()))
    except BlowUpError as error:
        send(blown_up(error.args[0], error.args[1], LIMIT_MV))
    except SpikingError as error:
        send(error)
