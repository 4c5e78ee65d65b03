"""The built-in cells that are written as equations, against SciPy's solution of the published ones."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import tadpole
from spiking import SpikingError, simulate
from tadpole.swimming.membranes import membrane_of

START_MV, DURATION_MS = -70.0, 500.0
STEPS_PA = {"adex": (650, 1000, 2500), "izhikevich": (70, 200, 1000), "lif": (170, 300, 900)}


@pytest.fixture(params=["compiled", "fast", "neuron"])
def any_simulator(request):
    return request.getfixturevalue("neuron") if request.param == "neuron" else request.param


@pytest.fixture(scope="module")
def membranes():
    sections = tadpole.load_model("culture", {"physiology.sets": ["cortex", "reduced"]}).physiology.membranes
    return tuple(membrane_of(name, sections[name]) for name in (*STEPS_PA, "regular_spiking"))


def adex(v, w, pa):
    return (-30 * (v + 70.6) + 60 * math.exp(min(v + 50.4, 80) / 2) - w + pa) / 281, (
        4 * (v + 70.6) - w
    ) / 144


def izhikevich(v, u, pa):
    return (0.7 * (v + 60) * (v + 40) - u + pa) / 100, 0.03 * (-2 * (v + 60) - u)


@cache
def solved_ms(name, pa):
    if name == "lif":
        rise_ms = 20 * math.log(pa / (pa - 160))
        return np.arange(rise_ms, DURATION_MS, 2 + rise_ms)
    # From −10 mV the exponential reaches 20 mV within a nanosecond, in steps too short for the solver.
    change, peak, reset, increment, w = {
        "adex": (adex, -10, -70.6, 80.5, 4 * (START_MV + 70.6)),
        "izhikevich": (izhikevich, 35, -50, 100, -2 * (START_MV + 60)),
    }[name]

    def fires(t, y):
        return y[0] - peak

    fires.terminal = True
    times, state = [0.0], [START_MV, w]
    while True:
        span = times[-1], DURATION_MS
        course = solve_ivp(
            lambda t, y: change(*y, pa), span, state, "Radau", events=fires, rtol=1e-6, atol=1e-7
        )
        assert course.success
        if not len(course.t_events[0]):
            return np.array(times[1:])
        times.append(course.t[-1])
        state = [reset, course.y[1, -1] + increment]


@pytest.fixture(scope="module")
def steps(make_network, membranes):
    cases = [(name, pa) for name, currents in STEPS_PA.items() for pa in currents]
    pulses = [(cell, 0, DURATION_MS, pa) for cell, (_, pa) in enumerate(cases)]
    kinds = [list(STEPS_PA).index(name) for name, _ in cases]
    return cases, make_network(
        kinds, pulses=pulses, duration_ms=DURATION_MS, start_mv=START_MV, membranes=membranes
    )


@pytest.mark.slow
def test_reduced_cells_spike_when_a_stiff_solver_says(steps, any_simulator):
    cases, network = steps
    spikes = simulate(network, any_simulator)[0]
    for cell, case in enumerate(cases):
        ours, expected = spikes.time_ms[spikes.cell == cell], solved_ms(*case)
        assert len(ours) == len(expected) > 1, case
        assert ours[:10] == pytest.approx(expected[:10], abs=1), case


@pytest.mark.slow
def test_steps_of_a_tenth_of_a_millisecond_keep_the_rate(steps, any_simulator):
    cases, network = steps
    spikes, traces = simulate(replace(network, dt_ms=0.1), any_simulator, record=range(len(cases)))
    expected = [len(solved_ms(*case)) for case in cases]
    assert np.bincount(spikes.cell).tolist() == pytest.approx(expected, rel=0.03, abs=1)
    assert traces.voltage_mv.max() <= 35  # what shoots past the threshold is never seen


@pytest.mark.slow
def test_the_whole_pyramidal_cell_adapts_as_published(make_network, membranes, any_simulator):
    def gates(v):
        u = v + 55
        alpha = 0.32 * (13 - u) / math.expm1((13 - u) / 4), 0.128 * math.exp((17 - u) / 18)
        beta = 0.28 * (u - 40) / math.expm1((u - 40) / 5), 4 / (1 + math.exp((40 - u) / 5))
        alpha, beta = (
            (*alpha, 0.032 * (15 - u) / math.expm1((15 - u) / 5)),
            (*beta, 0.5 * math.exp((10 - u) / 40)),
        )
        total = np.add(alpha, beta)
        slow = (3.3 * math.exp((v + 35) / 20) + math.exp(-(v + 35) / 20)) / 1000
        return np.r_[alpha / total, 1 / (1 + math.exp(-(v + 35) / 10))], np.r_[total, slow]

    def change(t, y):
        (v, m, h, n, p), (steady, per_ms) = y, gates(y[0])
        ua_per_cm2 = 0.1 * (v + 70) + 50 * m**3 * h * (v - 50) + (5 * n**4 + 0.07 * p) * (v + 100)
        return [750 / 289.53 - ua_per_cm2, *((steady - y[1:]) * per_ms)]

    def fires(t, y):
        return y[0]

    fires.direction = 1
    expected = solve_ivp(change, (0, 200), [-70, *gates(-70)[0]], "LSODA", events=fires, rtol=1e-7, atol=1e-9)
    network = make_network(
        [3], pulses=[(0, 0, 200, 750)], duration_ms=200.0, start_mv=-70.0, membranes=membranes
    )
    ours = simulate(replace(network, dt_ms=0.0025), any_simulator)[0].time_ms
    assert ours == pytest.approx(expected.t_events[0], abs=1)
    assert np.diff(ours)[-1] > 1.5 * np.diff(ours)[0]


@pytest.mark.slow
def test_a_network_of_all_kinds_gives_neurons_spikes(make_network, membranes, neuron):
    rng, cells = np.random.default_rng(1), 40
    links = np.c_[rng.integers(cells, size=(200, 2)), rng.uniform(1, 3, 200), rng.uniform(0, 8, (200, 2))]
    gaps = np.c_[rng.integers(cells, size=(30, 2)), rng.uniform(0, 3, 30)]
    pulses = [(cell, rng.uniform(0, 10), 60, 900) for cell in range(cells)]
    network = make_network(np.arange(cells) % 4, links, gaps, pulses, 40.0, -70.0, membranes=membranes)
    ours, theirs = (simulate(network, each)[0] for each in ("compiled", neuron))
    assert len(ours) > 100
    for cell in range(cells):
        assert ours.time_ms[ours.cell == cell] == pytest.approx(theirs.time_ms[theirs.cell == cell], abs=0.2)


def test_a_reduced_cell_can_blow_up_too(make_network, membranes, simulator):
    network = make_network([2], pulses=[(0, 0, 30, -1e5)], start_mv=START_MV, membranes=membranes)
    with pytest.raises(SpikingError, match="blew up"):
        simulate(network, simulator)


def test_a_cell_must_start_below_its_threshold(make_network, membranes):
    with pytest.raises(ValueError, match="'lif' must start and reset below"):
        make_network([2], start_mv=-50.0, membranes=membranes)
