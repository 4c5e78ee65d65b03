"""Build and run a network in NEURON from plain tables. This file needs only NEURON and NumPy.

A table maps a column's name to its values, as a dict of arrays or a structured array does.

    cells          membrane (an index into settings["membranes"]); use and recovery_ms, if outputs depress
    connections    pre, post, delay_ms, and the columns that settings["weight_columns"] names, in nS
    gap_junctions  first, second, conductance_ns
    pulses         cell, start_ms, duration_ms, current_pa
    inputs         optional: a row for each train of outside input, with its cell and the weight columns
    input_events   with inputs: train (a row of inputs), time_ms
    plasticity     optional: connection (a row of connections), weight, a_plus, a_minus, tau_ms, max

The settings are duration_ms, dt_ms, start_mv, threshold_mv, weight_columns, the names of the mechanisms
`synapses` and `gap_junctions`, and `membranes`: a list of {mechanism, capacitance_pf}. That of an
integrate-and-fire cell also has threshold_mv, reset_mv, and the name of the mechanism `reset`.
"""

import hashlib
import math
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

AREA_UM2 = 1000.0
PARTNERS = 8  # gap junctions in one point process
REPORT_MS = 10.0
# Where synapses learn, these follow a NetCon's weights and the four numbers of its depression.
LEARNING_SLOTS = ("first", "a_plus", "a_minus", "tau_ms", "most", "learned", "is_own")
FIRST_TRANSFER = 2_000_000_000  # the ids of source_var belong to the whole process; others count from 0


class NeuronError(RuntimeError):
    """The mechanisms did not compile or load."""


class BlowUpError(ArithmeticError):
    """A voltage left the range of the tables. The arguments are the cell, and the time in ms."""


def interpreter() -> Any:
    """NEURON's `h`, without its windows."""
    os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
    from neuron import h

    return h


def find_compiler() -> str | None:
    """The command of a C++ compiler."""
    wanted = os.environ.get("CXX", "").strip()
    commands = [wanted] if wanted else ["g++", "clang++", "c++"]
    return next((command for command in commands if shutil.which(command.split()[0])), None)


def compile_mechanisms(sources: Mapping[str, str]) -> bytes:
    """The shared library of these NMODL sources, which are given by name."""
    spec = find_spec("neuron")
    # NEURON's makefile breaks at a space or a quote in a path.
    elsewhere = not _is_plain(tempfile.gettempdir()) and os.access("/tmp", os.W_OK)
    with tempfile.TemporaryDirectory(dir="/tmp" if elsewhere else None) as folder:
        for name, text in sources.items():
            Path(folder, f"{name}.mod").write_text(text, encoding="utf-8")
        command, environment = "nrnivmodl", os.environ | {"CXX": find_compiler() or "c++"}
        if spec and spec.origin and (home := Path(spec.origin).parent / ".data").is_dir():
            # The wheel's own script need not be on PATH.
            if not _is_plain(str(home)):
                Path(folder, "home").symlink_to(home)
                home = Path(folder, "home")
            command, environment["NRNHOME"] = str(home / "bin" / "nrnivmodl"), str(home)
        try:
            done = subprocess.run([command], cwd=folder, env=environment, capture_output=True, check=False)
        except OSError as error:
            raise NeuronError(f"NEURON's nrnivmodl could not be run: {error}") from None
        libraries = [path for end in ("so", "dylib") for path in Path(folder).glob(f"*/libnrnmech.{end}")]
        if not libraries:
            log = (done.stdout + done.stderr).decode(errors="replace")
            raise NeuronError(f"NEURON could not compile the mechanisms. Its log:\n{log}")
        return libraries[0].read_bytes()


def load_mechanisms(library: Path) -> None:
    """Load compiled mechanisms. Check `is_loaded` first: loading a name twice can crash NEURON."""
    h, before = interpreter(), os.open(".", getattr(os, "O_PATH", os.O_RDONLY))
    try:
        os.chdir(library.parent)  # hoc takes only ASCII, so it is not told the folder
        loaded = h.nrn_load_dll(f"./{library.name}")
    finally:
        os.fchdir(before)
        os.close(before)
    if not loaded:
        raise NeuronError(f"NEURON could not load {library}.")


def compile_and_load(files: Sequence[Path], folder: Path) -> None:
    """Compile .mod files into `folder`, unless they are as they were the last time, and load them."""
    sources = {file.stem: file.read_text(encoding="utf-8") for file in files}
    build = f"{sources} {interpreter().nrnversion()} {sys.platform} {platform.machine()}"
    library = folder / f"{hashlib.sha256(build.encode()).hexdigest()[:16]}.so"
    if not library.exists():
        print("Compiling the mechanisms", file=sys.stderr)
        folder.mkdir(exist_ok=True)
        partial = library.with_suffix(f".{os.getpid()}.partial")
        partial.write_bytes(compile_mechanisms(sources))
        partial.replace(library)
    load_mechanisms(library)


def is_loaded(settings: Mapping[str, Any]) -> bool:
    """Whether NEURON has the mechanisms already, as it does after starting beside their `x86_64` folder."""
    return hasattr(interpreter(), settings["gap_junctions"])


class LiveNetwork:
    """The network as NEURON objects. NEURON has one world, so building a network closes the one before.

    `cells[i]` is a Section, `synapses[i]` its receptors, `netcons[k]` the NetCon of connection k,
    `electrodes[k]` the IClamp of pulse k, and `inputs[k]` the NetCon of train k. `h` is NEURON's interpreter.

    Any other model in the process runs along with this one, from time 0 and at this one's time step.
    """

    _open: ClassVar[list["LiveNetwork"]] = []

    def __init__(self, settings: Mapping[str, Any], tables: Mapping[str, Any]) -> None:
        while self._open:
            self._open[-1].close()
        self.h, self.settings = interpreter(), settings
        self.cells: list[Any] = []
        self.synapses: dict[int, Any] = {}  # for the cells that have inputs
        self.netcons: list[Any] = []
        self.gap_junctions: list[Any] = []
        self.electrodes: list[Any] = []
        self.inputs: list[Any] = []
        self._handlers: list[Any] = []
        self._detectors: list[Any] = []
        self._context = self.h.ParallelContext()
        self._membranes: list[Mapping[str, Any]] = []  # of each cell
        self._resets: list[Any] = []
        self._learners: list[Any] = []
        self._solver_before: tuple[Any, ...] | None = None
        self._open.append(self)
        for membrane in tables["cells"]["membrane"]:
            self._add_cell(settings["membranes"][int(membrane)])
        self._connect(tables["connections"])
        self._depress(tables["cells"], tables["connections"])
        self._couple(tables["gap_junctions"])
        self._stimulate(tables["pulses"])
        if "inputs" in tables:
            self._feed(tables["inputs"], tables["input_events"])
        if "plasticity" in tables:
            self._teach(tables["plasticity"], tables["connections"])

    def run(
        self,
        record: Sequence[int] = (),
        every: int = 10,
        threads: int = 1,
        on_progress: Callable[[float], None] = lambda time_ms: None,
    ) -> tuple[Any, Any, Any]:
        """Run from the start. Returns each spike's cell and step, and voltages at `every` steps."""
        if self not in self._open:
            raise NeuronError("This network is closed, as happens when another is built. Build it again.")
        h, dt_ms = self.h, self.settings["dt_ms"]
        steps = round(self.settings["duration_ms"] / dt_ms)
        self._set_globals(threads)
        times_ms = [h.Vector() for _ in self.cells]
        for detector, vector in zip(self._detectors, times_ms, strict=True):
            detector.record(vector)
        # Asked for a little early, so that rounding in NEURON's clock cannot put a sample a step late.
        sample_ms = h.Vector((np.arange(0, steps if len(record) else 0, every) - 0.25).clip(min=0) * dt_ms)
        traces = [h.Vector() for _ in record]
        for cell, trace in zip(record, traces, strict=True):
            trace.record(self.cells[cell](0.5)._ref_v, sample_ms, sec=self.cells[cell])
        h.finitialize(self.settings["start_mv"])
        stride = math.ceil(REPORT_MS / dt_ms)
        for start in range(0, steps, stride):
            self._context.psolve((min(start + stride, steps) + 0.25) * dt_ms)
            self._check_voltages()
            on_progress(h.t)
        fired = np.repeat(np.arange(len(self.cells)), [len(vector) for vector in times_ms])
        step = np.rint(np.concatenate([vector.to_python() for vector in times_ms]) / dt_ms).astype(np.int64)
        voltage_mv = np.array([trace.to_python() for trace in traces]).clip(max=1e30).astype(np.float32)
        for cell, row in zip(record, voltage_mv, strict=True):
            if "reset" in (membrane := self._membranes[cell]):  # NEURON samples just before it
                row[row > membrane["threshold_mv"]] = membrane["reset_mv"]
        return fired, step, voltage_mv.reshape(len(record), len(range(0, steps, every)))

    def weights(self) -> Any:
        """After a run, the weight that each row of the table `plasticity` has come to."""
        return np.array([netcon.weight[self._slot("learned")] for netcon in self._learners], dtype=float)

    def close(self) -> None:
        """Take the network out of NEURON, and put back the solver's settings from before its first run."""
        if self not in self._open:
            return
        self._open.remove(self)
        coupled = bool(self.gap_junctions)
        if coupled:
            self._context.gid_clear(3)  # forgets every transfer, and no gid
        events = self._handlers, self.inputs, self._learners, self.netcons, self._detectors
        for objects in (*events, self._resets, self.synapses, self.gap_junctions, self.electrodes):
            objects.clear()
        while self.cells:
            self.h.delete_section(sec=self.cells.pop())
        if self._solver_before:
            self._set_solver(*self._solver_before)
        if coupled and any(True for _ in self.h.allsec()):
            warnings.warn(
                "NEURON cannot forget this network's gap junctions without forgetting every transfer. If "
                "your own model uses source_var and target_var, call them and setup_transfer again.",
                stacklevel=2,
            )

    def _add_cell(self, membrane: Mapping[str, Any]) -> None:
        cell = self.h.Section(name=f"cell{len(self.cells)}")
        cell.L = cell.diam = math.sqrt(AREA_UM2 / math.pi)
        cell.cm = 100 * membrane["capacitance_pf"] / AREA_UM2
        cell.insert(membrane["mechanism"])
        self._detectors.append(self.h.NetCon(cell(0.5)._ref_v, None, sec=cell))
        # All NetCons of the cell share it.
        self._detectors[-1].threshold = membrane.get("threshold_mv", self.settings["threshold_mv"])
        self._membranes.append(membrane)
        self.cells.append(cell)
        if "reset" in membrane:
            self._resets.append(reset := getattr(self.h, membrane["reset"])(cell(0.5)))
            reset.reset_mv = membrane["reset_mv"]
            self._tell_at_once(len(self.cells) - 1, reset)

    def _tell_at_once(self, cell: int, target: Any) -> Any:
        """A NetCon that brings a cell's spikes to one of its own point processes."""
        netcon = self.h.NetCon(self.cells[cell](0.5)._ref_v, target, sec=self.cells[cell])
        netcon.delay = 0
        self._handlers.append(netcon)
        return netcon

    def _connect(self, table: Any) -> None:
        voltages = [cell(0.5)._ref_v for cell in self.cells]
        for pre, post, delay_ms, *weights_ns in _rows(
            table, "pre", "post", "delay_ms", *self.settings["weight_columns"]
        ):
            netcon = self.h.NetCon(voltages[int(pre)], self._receptors(int(post)), sec=self.cells[int(pre)])
            netcon.delay = delay_ms
            self.netcons.append(_weighted(netcon, weights_ns))

    def _receptors(self, cell: int) -> Any:
        if cell not in self.synapses:
            self.synapses[cell] = getattr(self.h, self.settings["synapses"])(self.cells[cell](0.5))
        return self.synapses[cell]

    def _depress(self, cells: Any, connections: Any) -> None:
        """The two constants follow a NetCon's weights."""
        if "use" not in (cells.dtype.names if isinstance(cells, np.ndarray) else cells):
            return
        first, constants = len(self.settings["weight_columns"]), list(_rows(cells, "use", "recovery_ms"))
        for netcon, (pre,) in zip(self.netcons, _rows(connections, "pre"), strict=True):
            netcon.weight[first], netcon.weight[first + 1] = constants[int(pre)]

    def _teach(self, table: Any, connections: Any) -> None:
        targets = set()
        for row, *constants in _rows(table, "connection", "weight", "a_plus", "a_minus", "tau_ms", "max"):
            self._learners.append(netcon := self.netcons[int(row)])
            targets.add(int(np.atleast_1d(connections["post"])[int(row)]))
            for slot, constant in enumerate(constants, self._slot("first")):
                netcon.weight[slot] = constant
        for cell in sorted(targets):
            self._tell_at_once(cell, self.synapses[cell]).weight[self._slot("is_own")] = 1

    def _slot(self, name: str) -> int:
        return len(self.settings["weight_columns"]) + 4 + LEARNING_SLOTS.index(name)

    def _feed(self, trains: Any, events: Any) -> None:
        for cell, *weights_ns in _rows(trains, "cell", *self.settings["weight_columns"]):
            self.inputs.append(_weighted(self.h.NetCon(None, self._receptors(int(cell))), weights_ns))

        def queue() -> None:  # finitialize empties the queue
            for train, time_ms in _rows(events, "train", "time_ms"):
                self.inputs[int(train)].event(time_ms)

        self._handlers.append(self.h.FInitializeHandler(queue))

    def _couple(self, table: Any) -> None:
        partners: dict[int, list[tuple[int, float]]] = {}
        for first, second, conductance_ns in _rows(table, "first", "second", "conductance_ns"):
            partners.setdefault(int(first), []).append((int(second), conductance_ns))
            partners.setdefault(int(second), []).append((int(first), conductance_ns))
        # A POINTER to the partner's voltage would not be thread safe.
        for cell in partners:
            self._context.source_var(
                self.cells[cell](0.5)._ref_v, FIRST_TRANSFER + cell, sec=self.cells[cell]
            )
        for cell, junctions in partners.items():
            for index, (partner, conductance_ns) in enumerate(junctions):
                if (k := index % PARTNERS) == 0:
                    end = getattr(self.h, self.settings["gap_junctions"])(self.cells[cell](0.5))
                    self.gap_junctions.append(end)
                setattr(end, f"size{k}", conductance_ns)
                if "reset" in (membrane := self._membranes[partner]):
                    setattr(end, f"threshold{k}", membrane["threshold_mv"])
                    setattr(end, f"reset{k}", membrane["reset_mv"])
                self._context.target_var(end, getattr(end, f"_ref_partner{k}"), FIRST_TRANSFER + partner)

    def _stimulate(self, table: Any) -> None:
        for cell, start_ms, duration_ms, pa in _rows(table, "cell", "start_ms", "duration_ms", "current_pa"):
            electrode = self.h.IClamp(self.cells[int(cell)](0.5))
            electrode.delay, electrode.dur, electrode.amp = start_ms, duration_ms, pa / 1000
            self.electrodes.append(electrode)

    def _set_globals(self, threads: int) -> None:
        """Set whatever another model in this process may have changed."""
        h, solver = self.h, self.h.CVode()
        if self._solver_before is None:
            self._solver_before = (
                solver.active(),
                solver.queue_mode(),
                h.secondorder,
                h.dt,
                self._context.nthread(),
            )
        self._set_solver(False, 0, 0, self.settings["dt_ms"], threads)
        self._context.setup_transfer()
        self._context.set_maxstep(REPORT_MS)

    def _set_solver(self, variable_step: bool, queues: int, order: int, dt_ms: float, threads: int) -> None:
        solver = self.h.CVode()
        solver.active(variable_step)
        solver.queue_mode(int(queues) % 2, int(queues) // 2)
        self.h.secondorder, self.h.dt = order, dt_ms
        self._context.nthread(threads)

    def _check_voltages(self) -> None:
        for index, (cell, membrane) in enumerate(zip(self.cells, self._membranes, strict=True)):
            if getattr(cell, f"lost_{membrane['mechanism']}"):
                raise BlowUpError(index, self.h.t)


def _is_plain(path: str) -> bool:
    return re.fullmatch(r"[\w/.-]*", path, re.ASCII) is not None


def _weighted(netcon: Any, weights_ns: Sequence[float]) -> Any:
    for receptor, weight_ns in enumerate(weights_ns):
        if weight_ns:
            netcon.weight[receptor] = weight_ns
    return netcon


def _rows(table: Any, *columns: str) -> Any:
    return zip(*(np.atleast_1d(table[column]).tolist() for column in columns), strict=True)
