from dataclasses import replace

import numpy as np
import pytest
from spike_pairs import by_every_pair

from spiking import Channel, Depression, Inputs, Membrane, Plasticity, Reset, run_network

LIF = (Membrane("lif", 200, (Channel("leak", 10, -70),), Reset(-54, -70, 2)),)
CELLS, LINKS = 20, 150


@pytest.fixture(params=["compiled", "fast", "neuron"])
def any_simulator(request):
    return request.getfixturevalue("neuron") if request.param == "neuron" else request.param


@pytest.fixture(params=["reduced", "squid"])
def learning(request, make_network):
    """Half of the delays are whole steps, so that spikes often coincide."""
    rng = np.random.default_rng(2)
    delay_ms = np.where(rng.random(LINKS) < 0.5, 1.0, rng.uniform(0.5, 6, LINKS))
    size = 1 if request.param == "reduced" else 0.1
    weight_ns = size * rng.uniform(0.1, 2, (LINKS, 2)) * [1, 0.05]
    weight_ns[::3, 1] = 0
    links = np.c_[rng.integers(CELLS, size=(LINKS, 2)), delay_ms, weight_ns]
    options = {"membranes": LIF, "dt_ms": 0.1} if size == 1 else {}
    network = make_network([int(size != 1)] * CELLS, links, duration_ms=400.0, start_mv=-65.0, **options)
    rows = rng.permutation(LINKS)[:120]
    most = rng.uniform(1, 3, 120)
    rule = rng.uniform(0.005, 0.1, 120), rng.uniform(0.005, 0.1, 120), rng.choice([10.0, 20.0], 120)
    events = rng.integers(CELLS, size=800), rng.uniform(0, 380, 800)
    return replace(
        network,
        plasticity=Plasticity(rows, most * rng.choice([0, 0.5, 1], 120), *rule, most),
        depression=Depression(np.tile([0, 0.3], CELLS // 2), np.full(CELLS, 50.0)),
        inputs=Inputs(np.arange(CELLS), np.tile([20.0 * size, 0], (CELLS, 1)), *events),
    )


@pytest.mark.slow
def test_weights_equal_a_sum_over_every_pair_of_spikes(learning, any_simulator):
    spikes, _, learned = run_network(learning, any_simulator)
    links, rule = learning.connections, learning.plasticity
    expected = []
    for entry, link in enumerate(rule.connection):
        arrivals_ms = spikes.time_ms[spikes.cell == links.pre[link]] + links.delay_ms[link]
        numbers = (each[entry] for each in (rule.weight, rule.a_plus, rule.a_minus, rule.tau_ms, rule.max))
        answers_ms = spikes.time_ms[spikes.cell == links.post[link]]
        expected.append(by_every_pair(arrivals_ms[arrivals_ms < 399.95], answers_ms, *numbers))
    assert learned == pytest.approx(expected, rel=1e-4, abs=1e-6)
    assert np.abs(learned - rule.weight).mean() > 0.2
    assert (learned == 0).any() and (learned == rule.max).any()


@pytest.mark.slow
def test_a_spike_acts_with_the_weight_that_it_finds(make_network, any_simulator):
    """Cell 0 fires at 10 and 210 ms, and cell 1 is made to fire just after the first."""
    pulses = [(0, 10, 0.5, 1e4), (1, 13, 0.5, 1e4), (0, 210, 0.5, 1e4)]
    network = make_network([0, 0], [(0, 1, 1.0, 0.1, 0)], [], pulses, 240.0, -70.0, membranes=LIF, dt_ms=0.1)
    rule = Plasticity(np.array([0]), *np.array([[0.5], [0.4], [0.0], [20.0], [4.0]]))
    fixed, plastic = (
        run_network(replace(network, plasticity=each), any_simulator, record=[1]) for each in (None, rule)
    )
    peaks_mv = [run.traces.voltage_mv[0, 2000:].max() + 70 for run in (fixed, plastic)]
    assert plastic.weight == pytest.approx(0.5 + 4 * 0.4 * np.exp(-2 / 20), rel=0.01)
    assert peaks_mv[1] / peaks_mv[0] == pytest.approx(plastic.weight[0], rel=0.01)


@pytest.mark.parametrize(
    "change", [{"connection": [150]}, {"weight": [9.0]}, {"tau_ms": [0.0]}, {"max": [1.0, 1.0]}]
)
def test_plasticity_that_the_kernels_could_not_run_is_refused(learning, change):
    one = {name: column[:1] for name, column in vars(learning.plasticity).items()}
    with pytest.raises(ValueError, match="Plasticity"):
        replace(
            learning, plasticity=Plasticity(**one | {name: np.array(each) for name, each in change.items()})
        )
