"""Electrodes, Neo and NWB, against a brute-force search, Elephant and pynwb."""

import sys

import neo
import numpy as np
import pandas as pd
import pynwb
import pytest
import quantities as pq
from elephant.statistics import mean_firing_rate

import tadpole
from tadpole import InputError, measures

pytestmark = pytest.mark.slow

GRID = {"grid": [4, 3], "pitch_um": 150, "reach_um": 90}


@pytest.fixture(scope="module")
def dish():
    pulses = {"kind": "current", "current_pa": 4000, "duration_ms": 3, "start_ms": 100, "every_ms": 300}
    settings = {
        "tissue": {"x_um": [0, 600], "y_um": [0, 400]},
        "types.a.placement": {"kind": "region", "count": 80, "shape": "POLYGON ((0 0, 600 0, 600 400, 0 0))"},
        "physiology": {
            "sets": ["cortex"],
            "judge": "bursts",
            "duration_ms": 800,
            "dt_ms": 0.05,
            "types": {"a": {"membrane": "pyramidal"}},
            "electrodes": GRID,
            "stimuli": {
                "pulses": pulses | {"cells": {"fraction": 0.7}},
                "noise": {"kind": "poisson", "rate_hz": 1, "weights_ns": {"AMPA": 60}},
            },
        },
    }
    return tadpole.simulate(tadpole.grow(tadpole.load_model("blank", settings), seed=1))


def heard(animal, places_um, reach_um):
    cells, spikes = animal.cells, animal.activity.spikes
    return sorted(
        (electrode, time_ms)
        for electrode, (x, y) in enumerate(places_um)
        for cell, time_ms in zip(spikes.cell, spikes.time_ms, strict=True)
        if np.hypot(cells.x_um[cell] - x, cells.y_um[cell] - y) <= reach_um
    )


def test_an_electrode_has_the_spikes_of_the_somata_within_reach(dish, tmp_path):
    table = measures.electrodes(dish)
    places_um = [(x, y) for y in (50, 200, 350) for x in (75, 225, 375, 525)]
    assert sorted(zip(table["electrode"], table["time_ms"], strict=True)) == heard(dish, places_um, 90)
    assert len(table) > 100 and table["time_ms"].is_monotonic_increasing
    trains = dish.to_neo(electrodes=True).segments[0].spiketrains
    assert [(n, t) for n, train in enumerate(trains) for t in train.magnitude] == heard(dish, places_um, 90)
    assert [(train.annotations["x_um"], train.annotations["y_um"]) for train in trains] == places_um
    tadpole.write_report(dish, tmp_path / "report.html")
    assert "The electrodes" in (tmp_path / "report.html").read_text("utf-8")


def test_electrodes_at_points_that_share_cells_or_have_none(dish, caplog):
    def moved(points_um):
        bare = tadpole.load_model(dish.model, {"physiology.electrodes": False})
        changes = {"physiology.electrodes": {"points_um": points_um, "reach_um": 60}}
        return tadpole.simulate(dish, tadpole.load_model(bare, changes), duration=150)

    animal = moved(points_um := [[400, 100], [420, 100], [0, 400]])
    table = measures.electrodes(animal)
    assert sorted(zip(table["electrode"], table["time_ms"], strict=True)) == heard(animal, points_um, 60)
    assert set(table["electrode"]) == {0, 1} and not caplog.text
    assert measures.electrodes(moved([[0, 400]])).empty and "no soma lies within" in caplog.text


def test_elephants_rates_are_ours(dish):
    (segment,) = dish.to_neo().segments
    theirs = [
        float(mean_firing_rate(train).rescale("Hz")) if len(train) else 0 for train in segment.spiketrains
    ]
    assert measures.firing(dish)["rate_hz"].tolist() == pytest.approx(theirs) and 0 in theirs
    (voltage,), traces = segment.analogsignals, dish.activity.traces
    assert np.array_equal(voltage.magnitude.T, traces.voltage_mv)
    assert voltage.times.magnitude == pytest.approx(traces.time_ms)


def test_a_recording_in_seconds_that_starts_late_is_measured_alike(dish):
    trains = [
        neo.SpikeTrain(each.magnitude[::-1] / 1000 + 60, 60.8, "s", t_start=60, **each.annotations)
        for each in dish.to_neo().segments[0].spiketrains
    ]
    for column, late_ms in ("spikes", 0), ("rate_hz", 0), ("interval_ms", 0), ("first_ms", 60_000):
        ours, theirs = measures.firing(dish)[column], measures.firing(trains)[column] - late_ms
        assert theirs.tolist() == pytest.approx(ours.tolist(), nan_ok=True)
    judged = dish.activity.bursts_frame()
    assert judged["start_ms"].tolist() == pytest.approx([100, 400, 700], abs=10)
    pd.testing.assert_frame_equal(measures.network_bursts(dish), judged)
    late = judged.assign(start_ms=judged["start_ms"] + 60_000, end_ms=judged["end_ms"] + 60_000)
    pd.testing.assert_frame_equal(measures.network_bursts(trains), late)
    assert len(measures.network_bursts(trains, during_ms=(60_300, 60_600))) == 1
    assert measures.network_bursts(dish.to_neo(), min_share=0.95).empty


def test_a_spike_at_the_end_of_a_train_counts():
    assert measures.firing(neo.SpikeTrain([1, 2] * pq.s, 2 * pq.s))["rate_hz"].tolist() == [1]


def test_the_nwb_file_is_valid_and_holds_the_run(dish, tmp_path):
    (path,) = tadpole.export_animal(dish, "nwb", tmp_path)
    assert pynwb.validate(path=str(path)) == []
    with pynwb.NWBHDF5IO(path) as source:
        file, spikes, traces = source.read(), dish.activity.spikes, dish.activity.traces
        for cell in range(len(dish.cells)):
            assert file.units["spike_times"][cell] == pytest.approx(
                spikes.time_ms[spikes.cell == cell] / 1000
            )
        assert file.units["x_um"][:] == pytest.approx(dish.cells.x_um)
        pooled = file.processing["ecephys"]["electrode_spikes"]["spike_times"][:]
        assert sum(map(len, pooled)) == len(measures.electrodes(dish))
        voltage = file.acquisition[f"voltage_of_cell_{traces.cell[0]}"]
        assert voltage.get_data_in_units() == pytest.approx(traces.voltage_mv[0] / 1000)
        assert voltage.timestamps[:] == pytest.approx(traces.time_ms / 1000)


def test_slips_are_named(dish, small_animal, monkeypatch, tmp_path):
    short, long = (neo.SpikeTrain([1], stop, "s") for stop in (2, 3))
    two = neo.Block()
    two.segments.extend([neo.Segment(), neo.Segment()])
    monkeypatch.setitem(sys.modules, "pynwb", None)
    slips = {
        "cover 0 to 2000 ms. Give during_ms": lambda: measures.firing([short, long]),
        "within it, such as": lambda: measures.firing([short], during_ms=(0, 2500)),
        "2 segments": lambda: measures.firing(two),
        "holds no spikes": lambda: measures.network_bursts([[1, 2]]),
        "list of the trains": lambda: measures.firing([short], "a"),
        "min_share from 0 to 1": lambda: measures.network_bursts(dish, min_share=20),
        "had no electrodes": lambda: measures.electrodes(small_animal),
        "tadpole.simulate": lambda: tadpole.grow(dish.model).to_neo(),
        "needs pynwb": lambda: tadpole.export_animal(dish, "nwb", tmp_path),
        "Remove grid": lambda: tadpole.load_model(dish.model, {"physiology.electrodes.points_um": [[0, 0]]}),
    }
    for words, slip in slips.items():
        with pytest.raises(InputError, match=words):
            slip()
