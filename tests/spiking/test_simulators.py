"""Both simulators against closed forms, an ODE solver, and each other."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from spiking import Channel, Depression, Gate, Inputs, Membrane, Rate, SpikingError, simulate

PASSIVE, SQUID = 0, 1


def test_a_passive_cell_charges_and_discharges_exponentially(make_network, simulator):
    spikes, traces = simulate(make_network([PASSIVE], pulses=[(0, 5, 10, 40)]), simulator, record=[0])
    t = traces.time_ms
    expected = -60 + 20 * (np.exp(-(t - 15).clip(0) / 5) - np.exp(-(t - 5).clip(0) / 5))
    assert len(spikes) == 0
    assert (len(t), t[1]) == (300, pytest.approx(0.1))
    assert traces.voltage_mv[0] == pytest.approx(expected, abs=0.01)


def test_a_gap_junction_divides_a_steady_current(make_network, simulator):
    network = make_network([PASSIVE] * 3, gaps=[(2, 0, 1.0)], pulses=[(0, 0, 100, 40)], duration_ms=80.0)
    _, traces = simulate(network, simulator, record=[2, 0, 1, 2])
    assert traces.voltage_mv[:, -1] == pytest.approx([-55, -45, -60, -55], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("start_mv", [-65.0, -55.0])
def test_the_squid_axon_spikes_when_an_ode_solver_says(make_network, squid_spikes_ms, simulator, start_mv):
    expected = squid_spikes_ms(start_mv)
    network = make_network([SQUID], pulses=[(0, 0, 30, 200)], start_mv=start_mv, dt_ms=0.002)
    assert len(expected) >= 2
    assert simulate(network, simulator)[0].time_ms == pytest.approx(expected, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("delay_ms", [0.0, 0.013, 1.0, 7.777])
def test_a_spike_opens_both_receptors_after_its_delay(make_network, simulator, delay_ms):
    network = make_network([SQUID, PASSIVE], [(0, 1, delay_ms, 1.0, 2.0)], pulses=[(0, 1, 1, 400)])
    spikes, traces = simulate(network, simulator, record=[1], record_every_ms=0.01)
    (arrival_ms,) = spikes.time_ms + round(delay_ms, 2)  # to the nearest step

    def change(t, v):
        fast = 1.25 * 1.0 * (np.exp(-t / 3) - np.exp(-t / 0.2))
        slow = 1.25 * 2.0 * (np.exp(-t / 80) - np.exp(-t / 5)) / (1 + 0.05 * np.exp(-0.08 * v))
        return (-2 * (v + 60) - (fast + slow) * v) / 10

    solution = solve_ivp(change, (0, 30), [-60.0], dense_output=True, rtol=1e-8).sol
    assert traces.voltage_mv[0] == pytest.approx(solution((traces.time_ms - arrival_ms).clip(0))[0], abs=0.04)
    # The conductance is 0 in the step of arrival, so the voltage first moves in the step after.
    assert np.argmax(traces.voltage_mv[0] > -59.999) == round(arrival_ms / 0.01) + 2


@pytest.mark.slow
@settings(max_examples=8)
@given(seed=st.integers(0, 1000), cells=st.integers(1, 300))
def test_the_simulators_agree_on_random_networks(random_network, neuron, seed, cells):
    network = random_network(seed, cells)
    ours, theirs = (simulate(network, name)[0] for name in ("compiled", neuron))
    ours, theirs = (np.sort((each.cell * 100 + each.time_ms)[each.time_ms < 19]) for each in (ours, theirs))
    assert len(ours) > 0 or cells < 5
    assert ours == pytest.approx(theirs, abs=0.2)


@settings(max_examples=10)
@given(seed=st.integers(0, 1000))
def test_numbering_the_cells_otherwise_changes_no_voltage(random_network, seed):
    network = random_network(seed, cells=400)
    new = np.random.default_rng(seed).permutation(len(network))
    links, gaps = network.connections, network.gap_junctions
    shuffled = replace(
        network,
        membrane=network.membrane[np.argsort(new)],
        connections=replace(links, pre=new[links.pre], post=new[links.post]),
        gap_junctions=replace(gaps, first=new[gaps.first], second=new[gaps.second]),
        pulses=replace(network.pulses, cell=new[network.pulses.cell]),
    )
    before, after = simulate(network, record=range(400))[1], simulate(shuffled, record=new)[1]
    assert np.percentile(np.abs(before.voltage_mv - after.voltage_mv), 99) < 0.01


def test_a_steep_gate_gets_a_finer_table(make_network):
    gate = Gate("x", 1, (Rate(50, 0, 1, 50.3, -0.4),), (Rate(50, 0, 1, 50.3, 0.4),))
    membrane = Membrane("steep", 10, (Channel("leak", 2, -40), Channel("K", 2, -80, (gate,))))
    v = simulate(make_network([0], membranes=(membrane,)), record=[0])[1].voltage_mv[0, -1]
    assert 2 * (v + 40) + 2 * (v + 80) / (1 + np.exp(-(v + 50.3) / 0.4)) == pytest.approx(0, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("current_pa", [5e3, -1e300])
def test_a_blow_up_is_an_error_even_if_the_cell_recovers(make_network, simulator, current_pa):
    network = make_network([PASSIVE] * 3, pulses=[(1, 0.5, 1, current_pa)])
    with pytest.raises(SpikingError, match=r"blew up.*cell 1 "):
        simulate(network, simulator)


def test_a_run_shorter_than_a_step_is_empty(make_network, simulator):
    spikes, traces = simulate(make_network([SQUID], duration_ms=0.001), simulator, record=[0])
    assert (len(spikes), traces.voltage_mv.shape) == (0, (1, 0))


def test_progress_rises_to_the_duration(make_network, simulator):
    told = []
    simulate(make_network([PASSIVE], duration_ms=25.0), simulator, on_progress=told.append)
    assert len(told) > 2
    assert told == sorted(told)
    assert told[-1] == pytest.approx(25, abs=0.005)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"connections": [(0, 2, 1, 1, 1)]}, "no cell 2"),
        ({"gaps": [(-1, 0, 1)]}, "no cell -1"),
        ({"connections": [(0, 1, np.nan, 1, 1)]}, "cannot be negative"),
        ({"membranes": ()}, "membrane"),
    ],
)
def test_a_network_refuses_what_would_send_a_kernel_out_of_bounds(make_network, tables, message):
    with pytest.raises(ValueError, match=message):
        make_network([PASSIVE, PASSIVE], **tables)


def test_overlapping_pulses_add_up(make_network, simulator):
    pulses = [(0, 12, 100, -30), (0, 5, 10, 40), (0, 5, 3, -10)]
    traces = simulate(make_network([PASSIVE], pulses=pulses), simulator, record=[0])[1]
    t = traces.time_ms
    steps = [
        pa / 2 * (np.exp(-(t - on - ms).clip(0) / 5) - np.exp(-(t - on).clip(0) / 5))
        for _, on, ms, pa in pulses
    ]
    assert traces.voltage_mv[0] == pytest.approx(sum(steps) - 60, abs=0.02)


@pytest.mark.parametrize("name", ["compiled", "fast"])
def test_a_depressing_synapse_acts_as_inputs_whose_weights_follow_the_closed_form(make_network, name):
    use, recovery_ms, every_ms, count = 0.6, 70.0, 40, 6
    pulses = [(source, 40 + every_ms * k, 1, 400) for k in range(count) for source in (0, 2)]
    links = [(0, 1, 2.5, 1.0, 0.5), (2, 3, 2.5, 1.0, 0.5)]
    depression = Depression(np.array([use, 0, 0, 0]), np.full(4, recovery_ms))
    network = make_network(
        [SQUID, PASSIVE] * 2, links, pulses=pulses, duration_ms=280.0, depression=depression
    )
    spikes, traces = simulate(network, name, record=[1, 3])

    recovered = np.exp(-every_ms / recovery_ms)
    steady = (1 - recovered) / (1 - (1 - use) * recovered)
    resource = steady + (1 - steady) * ((1 - use) * recovered) ** np.arange(count)
    weight_ns = np.outer(np.r_[resource, np.ones(count)], [1.0, 0.5])
    arrivals_ms = np.tile(spikes.time_ms[spikes.cell == 0] + 2.5, 2)
    inputs = Inputs(np.repeat([0, 1], count), weight_ns, np.arange(2 * count), arrivals_ms)
    expected = simulate(make_network([PASSIVE] * 2, duration_ms=280.0, inputs=inputs), name, record=[0, 1])[1]
    assert traces.voltage_mv == pytest.approx(expected.voltage_mv, abs=0.005)
    assert (traces.voltage_mv[1] - traces.voltage_mv[0]).max() > 5


@pytest.mark.parametrize(
    "extra",
    [
        {"inputs": Inputs(np.array([1]), np.ones((1, 2)), np.array([0]), np.ones(1))},
        {"inputs": Inputs(np.array([0]), np.ones((1, 2)), np.array([1]), np.ones(1))},
        {"inputs": Inputs(np.array([0]), np.ones((1, 2)), np.array([0]), -np.ones(1))},
        {"inputs": Inputs(np.array([0]), np.ones((1, 3)), np.array([0]), np.ones(1))},
        {"depression": Depression(np.ones(2), np.ones(2))},
        {"depression": Depression(np.ones(1), np.zeros(1))},
    ],
)
def test_a_network_refuses_inputs_and_depression_that_do_not_fit(make_network, extra):
    with pytest.raises(ValueError, match=r"cell|train|recovery"):
        make_network([PASSIVE], **extra)


@pytest.mark.slow
def test_the_kernels_run_uncompiled_for_a_debugger(make_network):
    inputs = Inputs(np.array([2]), np.ones((1, 2)), np.array([0]), np.ones(1))
    network = make_network(
        [SQUID, 2, PASSIVE],
        [(0, 1, 0.5, 30, 1)],
        [(1, 2, 0.5)],
        [(0, 0, 1, 900)],
        duration_ms=5.0,
        start_mv=-65.0,
        inputs=inputs,
        depression=Depression(np.full(3, 0.5), np.full(3, 9.0)),
    )
    script = (
        "import pickle, sys, spiking; network = pickle.load(sys.stdin.buffer);"
        "pickle.dump(spiking.simulate(network, 'fast', record=[2]), sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        input=pickle.dumps(network),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    (spikes, traces), (expected, voltages) = pickle.loads(done.stdout), simulate(network, "fast", record=[2])
    assert spikes.time_ms == pytest.approx(expected.time_ms, abs=1e-4)
    assert spikes.cell.tolist() == [0, 1]
    assert traces.voltage_mv == pytest.approx(voltages.voltage_mv, abs=0.01)
