"""Adaptive exponential cells in Brian 2's C++ standalone mode, or in NEST, as baselines for reduced_speed.py.

    python adex_network.py brian|nest NETWORK.npz RESULT.npz REPEATS

It needs only NumPy and that simulator, so it can run in an environment of its own. Only the run is timed.
"""

import sys
import tempfile
import time

import numpy as np

RECEPTORS = {
    "ampa": (0.5, 5.0, 1.435, 0.0),
    "gaba": (0.5, 10.0, 1.232, -80.0),
}  # open, close, scale, reversal
CELL = """
dv/dt = (-30*nS * (v + 70.6*mV) + 60*pA * exp((v + 50.4*mV) / (2*mV)) - w - I_syn) / (281*pF) : volt
dw/dt = (4*nS * (v + 70.6*mV) - w) / (144*ms) : amp
I_syn = (ampa_close - ampa_open) * v + (gaba_close - gaba_open) * (v + 80*mV) : amp
"""
TRACES = """
dbefore/dt = -before / (20*ms) : 1 (event-driven)
dafter/dt = -after / (20*ms) : 1 (event-driven)
weight : 1
"""


def in_brian(net, repeats):
    import brian2 as b2

    b2.set_device("cpp_standalone", build_on_run=False)
    b2.defaultclock.dt = float(net["dt_ms"]) * b2.ms
    decays = [
        f"d{name}_{part}/dt = -{name}_{part} / ({tau_ms}*ms) : siemens"
        for name, numbers in RECEPTORS.items()
        for part, tau_ms in zip(("open", "close"), numbers, strict=False)
    ]
    spike = {"threshold": "v > 20*mV", "reset": "v = -70.6*mV; w += 80.5*pA"}
    cells = b2.NeuronGroup(int(net["cells"]), CELL + "\n".join(decays), method="euler", **spike)
    cells.v = -70.6 * b2.mV

    def arrival(name, amount):
        return "\n".join(
            f"{name}_{part}_post += {RECEPTORS[name][2]} * {amount}" for part in ("open", "close")
        )

    parts = [cells, monitor := b2.SpikeMonitor(cells)]
    for name, weight_ns in zip(RECEPTORS, net["weight_ns"].T, strict=True):
        rows, size = weight_ns > 0, f"{weight_ns.max()}*nS"
        if learns := net["learns"] and name == "ampa":
            on_pre = (
                arrival(name, f"weight * {size}") + "\nbefore += 0.01; weight = clip(weight - after, 0, 2)"
            )
            on_post = "after += 0.0105; weight = clip(weight + before, 0, 2)"
            links = b2.Synapses(cells, cells, TRACES, on_pre=on_pre, on_post=on_post)
        else:
            links = b2.Synapses(cells, cells, on_pre=arrival(name, size))
        links.connect(i=net["pre"][rows], j=net["post"][rows])
        links.delay = net["delay_ms"][rows] * b2.ms
        if learns:
            links.weight = 1
        parts.append(links)
    cell, step = np.unique([net["input_cell"], np.rint(net["input_ms"] / net["dt_ms"]).astype(int)], axis=1)
    source = b2.SpikeGeneratorGroup(len(cells), cell, step * b2.defaultclock.dt)
    drive = b2.Synapses(source, cells, on_pre=arrival("ampa", f"{net['input_ns']}*nS"))
    drive.connect(j="i")
    b2.Network(*parts, source, drive).run(float(net["duration_ms"]) * b2.ms)

    with tempfile.TemporaryDirectory() as folder:
        b2.device.build(directory=folder, run=False)
        seconds = []
        for _ in range(repeats):
            b2.device.run(directory=folder, with_output=False)
            seconds.append(b2.device._last_run_time)
        return seconds, int(monitor.num_spikes)


def in_nest(net, repeats):
    import nest

    nest.verbosity = nest.VerbosityLevel.ERROR
    dt_ms, count, seconds = float(net["dt_ms"]), int(net["cells"]), []
    open_ms, close_ms, _, reversal_mv = map(list, zip(*RECEPTORS.values(), strict=True))
    cell = {"C_m": 281.0, "g_L": 30.0, "E_L": -70.6, "V_th": -50.4, "Delta_T": 2.0, "V_peak": 0.0}
    cell |= {"tau_w": 144.0, "a": 4.0, "b": 80.5, "V_reset": -70.6, "V_m": -70.6}
    cell |= {
        "tau_rise": open_ms,
        "tau_decay": close_ms,
        "E_rev": reversal_mv,
    }  # a weight is the peak, as ours
    for _ in range(repeats):
        nest.ResetKernel()
        nest.set(resolution=dt_ms, local_num_threads=1)
        cells = nest.Create("aeif_cond_beta_multisynapse", count, cell)
        for receptor, weight_ns in enumerate(net["weight_ns"].T, 1):
            rows = weight_ns > 0
            links = {"weight": weight_ns[rows], "delay": net["delay_ms"][rows], "receptor_type": receptor}
            nest.Connect(net["pre"][rows] + 1, net["post"][rows] + 1, "one_to_one", links)
        input_cell, sent_ms = net["input_cell"], np.maximum(net["input_ms"] - 1, dt_ms).round(6)
        trains = [{"spike_times": np.sort(sent_ms[input_cell == each])} for each in range(count)]
        drive = {"weight": float(net["input_ns"]), "delay": 1.0, "receptor_type": 1}
        nest.Connect(nest.Create("spike_generator", count, trains), cells, "one_to_one", drive)
        nest.Connect(cells, recorder := nest.Create("spike_recorder"))
        with nest.RunManager():
            start = time.perf_counter()
            nest.Run(float(net["duration_ms"]))
            seconds.append(time.perf_counter() - start)
    return seconds, int(recorder.n_events)


if __name__ == "__main__":
    simulator, given, result, repeats = sys.argv[1:]
    seconds, spikes = {"brian": in_brian, "nest": in_nest}[simulator](np.load(given), int(repeats))
    np.savez(result, seconds=seconds, spikes=spikes)
