import numpy as np
import pytest

from tadpole import InputError, measures

# Cells 0 to 4 are left motoneurons from head to tail, 5 to 9 right ones, and 10 to 12 left dINs.
ROWS = [("mn", side, x, 40 * side) for side in (1, -1) for x in range(500, 1750, 250)]
ROWS += [("dIN", 1, 600, 50)] * 3
BEATS = np.arange(100, 990, 60)
OF_A_SWIM = ["spikes", "firing", "voltages", "bursts", "rhythm", "phases", "head_to_tail_delay", "episodes"]


def motor(left, right):
    """Bursts centred on these times, which run to the tail at 4 ms/mm."""
    return {cell: np.add(right if cell > 4 else left, cell % 5 - 2) for cell in range(10)}


@pytest.fixture
def swimmer(made, fired):
    jittered = BEATS + 0.5 * (-1) ** np.arange(len(BEATS))
    return fired(made(ROWS), motor(BEATS, BEATS + 30) | {10: BEATS[::2] - 6, 11: jittered})


def test_the_rhythm_and_its_delay(swimmer):
    table = measures.rhythm(swimmer)
    assert table[["period_ms", "cell_interval_ms", "active_cells"]].to_numpy().tolist() == [[60, 60, 5]] * 2
    assert table["steady"].all()
    assert measures.head_to_tail_delay(swimmer)["delay_ms_per_mm"].tolist() == pytest.approx([4] * 16)
    assert measures.bursts(swimmer).iloc[0].tolist() == ["left", 98, 100, 102, 5]
    assert measures.bursts(swimmer, during_ms=(100, 200))["time_ms"].tolist() == [130, 160, 190]


def test_phase_and_reliability(swimmer):
    table = measures.phases(swimmer, during_ms=(0, 1000))
    assert table.loc[10, ["phase", "locking", "reliability"]].tolist() == pytest.approx([-0.1, 1, 0.5])
    assert table.loc[11, "reliability"] == 1  # though its spikes fall on both sides of the bursts
    assert table.loc[12, "reliability"] == 0 and np.isnan(table.loc[12, "phase"])
    assert table.loc[7, "phase"] == pytest.approx(0)
    assert abs(measures.phases(swimmer, 7, reference="mn side=left").loc[7, "phase"]) == pytest.approx(0.5)


def test_one_side_alone_has_a_rhythm_and_no_episode(made, fired):
    animal = fired(made(ROWS), motor(np.arange(100, 990, 43), []))
    table = measures.rhythm(animal)
    assert table.loc["left", "period_ms"] == 43 and table["steady"].tolist() == [True, False]
    assert measures.episodes(animal).empty
    assert measures.phases(animal, "side=right")["reliability"].isna().all()


def test_swimming_starts_stops_and_starts_again(made, fired):
    beats = np.r_[100:300:60, 700:990:60]
    table = measures.episodes(fired(made(ROWS), motor(beats, beats + 30)))
    assert table.to_numpy().tolist() == [[98, 312, 3.5, 60, False], [698, 972, 4.5, 60, True]]
    assert measures.episodes(fired(made(ROWS), motor(BEATS, BEATS + 1))).empty  # the sides in step
    assert measures.episodes(fired(made(ROWS), motor(BEATS[::2], BEATS[1::2]))).empty  # too slow


def test_each_cells_firing(swimmer):
    table = measures.firing(swimmer, "dIN", during_ms=(0, 500))
    assert table.loc[10, "spikes":].tolist() == [4, 8, 94, 454, 120]
    assert table.loc[12, "spikes"] == 0
    assert measures.spikes(swimmer, 10).iloc[0].tolist() == [10, 94, "dIN", "left", 600, 50]


def test_voltages_are_the_recorded_ones(small_animal):
    traces = small_animal.swimming.traces
    table = measures.voltages(small_animal, int(traces.cell[1]), during_ms=(10, 20))
    assert table["voltage_mv"].tolist() == traces.voltage_mv[1, 100:200].tolist()
    with pytest.raises(InputError, match="`record`"):
        measures.voltages(small_animal, "RB")


@pytest.mark.parametrize("name", OF_A_SWIM)
def test_silence_gives_a_table_and_an_unswum_animal_an_error(made, fired, small_animal, name):
    measure = getattr(measures, name)
    assert list(measure(fired(small_animal, {})).columns) == list(measure(small_animal).columns)
    with pytest.raises(InputError, match="not swum"):
        measure(made(ROWS))
    with pytest.raises(InputError, match=r"tadpole\.load"):
        measure("animal.h5")


@pytest.mark.parametrize(
    "slip",
    [{"during_ms": (0, 2000)}, {"during_ms": (5, 5)}, {"during_ms": 500}, {"gap_ms": 0}, {"cells": "din"}],
)
def test_bad_input_is_explained(swimmer, slip):
    with pytest.raises(InputError, match=next(iter(slip))):
        measures.rhythm(swimmer, **slip)


def test_the_laboratorys_spikes_have_their_period_and_lose_their_delay(made, fired, reference):
    folder = reference / "lab_connectome"
    cells = np.loadtxt(folder / "DendriteGrad1.txt")
    cell, time_ms = np.loadtxt(folder / "spikes.csv", delimiter=",", skiprows=1).T
    motor = np.flatnonzero(cells[:, 1] == 6)
    animal = made([("mn", 1 if each < len(cells) / 2 else -1, cells[each, 2], 0) for each in motor])
    animal = fired(animal, {number: time_ms[cell == each] for number, each in enumerate(motor)})
    assert measures.rhythm(animal)["period_ms"].tolist() == pytest.approx([57.4, 57.4], abs=0.05)
    assert measures.head_to_tail_delay(animal)["delay_ms_per_mm"].mean() == pytest.approx(0, abs=0.1)
    first_cycles = measures.head_to_tail_delay(animal, during_ms=(0, 200))["delay_ms_per_mm"]
    assert first_cycles.between(0.5, 2.1).all()


@pytest.mark.parametrize("delay_ms_per_mm", [25, 3, -12])
@pytest.mark.parametrize("cells", [None, "mn"])
def test_a_wave_is_followed_down_a_cord_that_is_never_silent(made, fired, delay_ms_per_mm, cells):
    x_mm = np.linspace(0, 10, 101)
    cord = made([("mn", 1, 1000 * x, 50) for x in x_mm])
    cycles = {cell: np.arange(-300, 1300, 150) + delay_ms_per_mm * x for cell, x in enumerate(x_mm)}
    animal = fired(cord, {cell: times[(times >= 0) & (times < 1000)] for cell, times in cycles.items()})
    table = measures.head_to_tail_delay(animal, cells)
    assert len(table) and (table["spikes"] == 101).all()
    assert table["delay_ms_per_mm"].tolist() == pytest.approx([delay_ms_per_mm] * len(table))


def test_no_delay_comes_with_its_reason(made, fired, caplog):
    animal = fired(made([("mn", 1, 600, 50), ("mn", 1, 700, 50)]), {0: range(0, 1000, 4)})
    assert measures.head_to_tail_delay(animal).empty and "no whole burst" in caplog.text
