"""From a connectome to a network, and the checks before a swim."""

import copy
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tadpole import InputError
from tadpole.anatomy.cells import LEFT, RIGHT, Cells
from tadpole.connectome.connectome import Connectome
from tadpole.model.physiology import Physiology
from tadpole.swimming import build_network, check_swim, swim_connectome

TYPES = ("RB", "dlc", "aIN", "cIN", "dIN", "mn", "dla")


def connectome_of(cells, pairs=(), names=TYPES):
    """Cells as (type, side, x), and connections as (pre, post)."""
    types, sides, x_um = zip(*cells, strict=True)
    unknown = np.full((len(cells), 4), np.nan)
    index = np.array([names.index(name) for name in types])
    made = Cells(names, index, np.array(sides), np.array(x_um, dtype=float), unknown[:, 0], unknown)
    return Connectome.from_synapses(made, *np.array(pairs, dtype=int).reshape(-1, 2).T)


@pytest.fixture(scope="module")
def small():
    """Six cells of each type on each side, all connected, and listed from the tail."""
    cells = [(name, side, 1000 - 30 * i) for side in (LEFT, RIGHT) for name in TYPES for i in range(6)]
    return connectome_of(cells, [(i, j) for i in range(84) for j in range(84) if i != j])


@pytest.fixture(scope="module")
def brief(physiology_with):
    return physiology_with({"touch.rank": 1, "touch.time_ms": 1.0, "duration_ms": 20.0})


@pytest.mark.parametrize(
    ("model", "pre", "post", "expected"),
    [
        ("tadpole", "RB", "mn", {"AMPA": 0.593}),
        ("tadpole", "RB", "dla", {"AMPA": 8}),
        ("tadpole", "dlc", "cIN", {"NMDA": 0.29}),
        ("tadpole", "dIN", "aIN", {"AMPA": 0.1}),
        ("tadpole", "dIN", "dIN", {"AMPA": 0.593, "NMDA": 0.15}),
        ("tadpole", "cIN", "dIN", {"glycine": 0.435}),
        ("mixed_sensory", "dlc", "dIN", {"AMPA": 0.593, "NMDA": 1.0}),
    ],
)
def test_weights_and_delays_are_the_published_ones(physiology_with, model, pre, post, expected):
    connectome = connectome_of([(pre, LEFT, 900), (post, RIGHT, 700)], [(0, 1)])
    network = build_network(connectome, physiology_with({"touch.cells": 0}, model), noise=False)
    weights = zip(network.receptors, network.connections.weight_ns[0], strict=True)
    assert {receptor.name: weight for receptor, weight in weights if weight} == expected
    assert network.connections.delay_ms == pytest.approx([1.7])


@given(
    st.lists(st.tuples(st.sampled_from(["dIN", "mn"]), st.sampled_from([LEFT, RIGHT]), st.integers(0, 12)))
)
def test_gap_junctions_are_those_of_a_search_of_all_pairs(brief, cells):
    cells = [(name, side, 25 * x) for name, side, x in cells] + [("RB", LEFT, 0)] * 3
    gaps = build_network(connectome_of(cells), brief, noise=False).gap_junctions
    expected = [
        [i, j]
        for (i, a), (j, b) in combinations(enumerate(cells), 2)
        if a[:2] == b[:2] and a[0] == "dIN" and abs(a[2] - b[2]) < 100
    ]
    assert sorted(np.sort([gaps.first, gaps.second], axis=0).T.tolist()) == expected


@pytest.mark.parametrize(("side", "cells"), [("left", [4, 3]), ("right", [46, 45]), ("both", [4, 3, 46, 45])])
def test_the_touch_counts_ranks_from_the_head(small, physiology_with, side, cells):
    network = build_network(small, physiology_with({"touch.rank": 1, "touch.side": side}))
    assert network.pulses.cell.tolist() == cells


def test_noise_has_its_sd_and_follows_the_seed(laboratory, physiology):
    plain, noisy = (build_network(laboratory, physiology, seed=1, noise=noise) for noise in (False, True))
    present = plain.connections.weight_ns > 0
    ratios = noisy.connections.weight_ns[present] / plain.connections.weight_ns[present]
    assert (ratios.mean(), ratios.std()) == pytest.approx((1, 0.05), abs=0.001)
    x_pre, x_post = laboratory.cells.x_um[laboratory.pre], laboratory.cells.x_um[laboratory.post]
    shifts = (noisy.connections.delay_ms - plain.connections.delay_ms) / 0.0035 / np.hypot(x_pre, x_post)
    assert shifts[np.abs(x_pre - x_post) > 200].std() == pytest.approx(0.02, rel=0.1)
    assert (
        build_network(laboratory, physiology, seed=1)
        == noisy
        != build_network(laboratory, physiology, seed=2)
    )


def test_silence_removes_one_types_outputs_and_leaves_the_rest_as_drawn(small, brief):
    whole, cut = (build_network(small, brief, seed=3, silence=names) for names in ([], ["dIN"]))
    kept = ~small.cells.of_type("dIN")[whole.connections.pre]
    assert np.array_equal(cut.connections.weight_ns, whole.connections.weight_ns[kept])
    assert cut.gap_junctions == whole.gap_junctions


def test_an_eighth_cell_type_spikes_with_a_membrane_and_a_weight(brief):
    settings = brief.model_dump(mode="json")
    settings["types"]["née <8>"] = {"membrane": "standard"}
    settings["types"]["RB"]["weights_ns_to"]["née <8>"] = {"AMPA": 10}
    cells = [("RB", LEFT, x) for x in range(3)] + [("mn", LEFT, 0), ("née <8>", LEFT, 0)]
    connectome = connectome_of(cells, [(1, 4), (2, 4)], names=("née <8>", "RB", "mn"))
    swimming = swim_connectome(connectome, Physiology.model_validate(settings), seed=0, record=[4])
    assert set(swimming.spikes.cell) == {1, 2, 4}
    assert swimming.traces.voltage_mv.max() > 0


def numbers_in(settings, path=()):
    for key, value in settings.items() if isinstance(settings, dict) else enumerate(settings):
        if isinstance(value, dict | list):
            yield from numbers_in(value, (*path, key))
        elif isinstance(value, int | float):
            yield (*path, key)


def test_every_number_outside_the_scoring_changes_the_network(small, brief):
    settings, usual = brief.model_dump(mode="json"), build_network(small, brief)
    without_effect = []
    for *path, key in numbers_in(settings):
        table = changed = copy.deepcopy(settings)
        for step in path:
            table = table[step]
        table[key] = table[key] + 1 if isinstance(table[key], int) else table[key] * 1.25 + 0.001
        if build_network(small, Physiology.model_validate(changed)) == usual:
            without_effect.append(key)
    assert without_effect == [
        "record_every_ms",
        "min_hz",
        "max_hz",
        "reach_um",
        "bin_ms",
        "gap_ms",
        "min_share",
    ]


def test_the_scoring_and_the_sampling_follow_their_keys(laboratory, physiology_with):
    def swim(changes):
        return swim_connectome(
            laboratory, physiology_with({"duration_ms": 500.0} | changes), seed=0, record=[0]
        )

    near = swim({"scoring.reach_um": 500.0, "record_every_ms": 2.0})
    assert near.verdict.swims
    assert near.traces.voltage_mv.shape == (1, 250)
    assert 900 < laboratory.cells.x_um[near.dins].max() < 1010
    assert "outside 10 to 15 Hz" in swim({"scoring.max_hz": 15.0}).verdict.sentence
    assert "outside 20 to 25 Hz" in swim({"scoring.min_hz": 20.0}).verdict.sentence


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"simulator": "nueron"}, "Did you mean 'neuron'"),
        ({}, {"silence": ["cin"]}, "Did you mean 'cIN'"),
        ({}, {"silence": {"x_um": [0, 1]}}, "silence: no cell has x_um"),
        ({}, {"simulator": None}, "no simulator"),
        ({}, {"record": [84]}, "from 0 to 83"),
        ({}, {"record": [1.5]}, "whole number"),
        ({}, {"threads": 0}, "threads"),
        ({}, {"seed": -1}, "seed"),
        ({"touch.rank": 5}, {}, "which has 6. Lower physiology.touch.rank"),
        ({"duration_ms": 1e9}, {}, "TADPOLE_MAX_DURATION_MS"),
        ({"duration_ms": 5e5}, {"record": range(84)}, "TADPOLE_MAX_RECORDED_SAMPLES"),
        ({"duration_ms": 5e5, "dt_ms": 1e-4}, {}, "physiology.dt_ms"),
    ],
)
def test_a_bad_request_is_refused_with_its_remedy(small, physiology_with, changes, options, message):
    with pytest.raises(InputError, match=message):
        check_swim(small, physiology_with({"touch.rank": 1} | changes), **options)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (("glia", LEFT, 0), r"\[physiology.types.glia\]"),
        (("RB", LEFT, 0), "motor_type"),
        (("mn", LEFT, np.nan), "x_um"),
    ],
)
def test_cells_that_cannot_swim_are_refused(brief, cell, message):
    with pytest.raises(InputError, match=message):
        check_swim(connectome_of([cell], names=(*TYPES, "glia")), brief)


@pytest.mark.slow
def test_a_result_can_be_read_without_numba_or_neuron():
    code = "import sys, tadpole.swimming; print({'numba', 'neuron', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
