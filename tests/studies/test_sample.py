"""Sampled studies: their ranges, their designs, and the ranking of parameters."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from SALib.analyze import morris, sobol

import tadpole
from tadpole import InputError, Study
from tadpole.studies.conditions import conditions_of
from tadpole.studies.ranges import read_range
from tadpole.studies.sample import read_sample
from tadpole.studies.sensitivity import sensitivity

KEYS = [f"cues.{name}.direction_deg" for name in "abcd"]
PROBLEM = {"num_vars": 4, "names": KEYS, "bounds": [[0, 1]] * 4}
TOTAL, FIRST_ORDER = [0.5576, 0.4424, 0.2437, 0], [0.3139, 0.4424, 0, 0]  # of Ishigami's, in closed form


def ishigami(a, b, c, *_):
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def measured_ishigami(animal):
    return {"y": ishigami(*(cue.direction_deg for cue in animal.model.cues.values()))}


def table_of(method, points):
    return {"method": method, "points": points, "ranges": dict.fromkeys(KEYS, (-np.pi, np.pi))}


def ranked(method, points, formula, seeds=1):
    """`formula` takes each position as a column, and gives a column for each seed."""
    sample = read_sample(table_of(method, points))
    design = sample.design()
    runs = np.broadcast_to(formula(*design.T[:, :, None]), (len(design), seeds))
    table = sensitivity(sample, pd.DataFrame({"y": runs.ravel()}))
    return table.set_index("parameter"), design, runs.mean(axis=1)


def on_the_cube(*positions):
    return ishigami(*(np.pi * (2 * each - 1) for each in positions))


def test_sobols_indices_are_the_known_ones_and_salibs():
    table, _, y = ranked("sobol", 1024, on_the_cube)
    assert list(table.index) == KEYS
    assert table["effect"].tolist() == pytest.approx(TOTAL, abs=0.05)
    assert table["first_order"].tolist() == pytest.approx(FIRST_ORDER, abs=0.05)
    assert ((table["low"] <= TOTAL) & (table["high"] >= TOTAL)).all()
    theirs = sobol.analyze(PROBLEM, y, calc_second_order=False, num_resamples=500, seed=1)
    assert table["effect"].tolist() == pytest.approx(theirs["ST"])
    assert table["first_order"].tolist() == pytest.approx(theirs["S1"])
    assert (table["high"] - table["effect"]).tolist() == pytest.approx(theirs["ST_conf"], rel=0.25)


def test_morriss_effects_are_salibs():
    table, design, y = ranked("morris", 40, on_the_cube)
    theirs = morris.analyze(PROBLEM, design, y, seed=1)
    assert table.loc[KEYS, "effect"].tolist() == pytest.approx(list(theirs["mu_star"]))
    assert table.loc[KEYS, "signed"].tolist() == pytest.approx(list(theirs["mu"]))
    assert table.index[-1] == KEYS[3] and table["high"].iloc[-1] == 0


def test_a_latin_design_gives_the_first_order_shares():
    table, design, _ = ranked("latin", 2000, on_the_cube)
    assert (np.arange(2000) == np.sort((design * 2000).astype(int), axis=0).T).all()
    assert table.loc[KEYS, "effect"].tolist() == pytest.approx(FIRST_ORDER, abs=0.05)


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_the_seeds_share_and_the_effect_of_noise(method):
    rng = np.random.default_rng(0)
    table, design, _ = ranked(method, 512, lambda a, *_: 3 * a + rng.normal(0, 0.5, (len(a), 3)), seeds=3)
    assert table["seed_share"].iloc[0] == pytest.approx(0.25 / (0.25 + 9 * design[:, 0].var()), abs=0.02)
    idle = table.loc[KEYS[1:]]
    assert idle["effect"].mean() == pytest.approx(idle["noise"].iloc[0], rel=0.1)


def test_what_a_seed_does_everywhere_is_no_noise():
    table, *_ = ranked("morris", 10, lambda a, *_: a + np.array([0, 5]), seeds=2)
    assert table["seed_share"].iloc[0] > 0.9 and table["noise"].iloc[0] == pytest.approx(0, abs=1e-9)
    assert ranked("morris", 10, lambda a, *_: a)[0]["seed_share"].isna().all()


def test_runs_that_lack_a_result_are_left_out_and_counted():
    table, design, _ = ranked("morris", 40, lambda a, b, *_: np.where(a > 0.5, 2 * b, np.nan))
    assert table["missing"].iloc[0] == np.mean(design[:, 0] < 0.5)
    assert table.loc[KEYS[1], "effect"] == pytest.approx(2) and 0 < table.loc[KEYS[1], "n"] < 40
    assert table.loc[KEYS[0], "n"] == 0 and np.isnan(table.loc[KEYS[0], "effect"])  # each step loses it


@pytest.mark.parametrize("method", ["morris", "sobol", "latin"])
def test_a_result_that_hardly_any_run_has_gets_no_effects(method):
    table, *_ = ranked(method, 8, lambda a, *_: np.where(np.arange(len(a))[:, None] < 2, a, np.nan))
    assert table["effect"].isna().all()


@given(st.floats(1e-6, 1e6), st.floats(1.001, 1e3), st.floats(0, 1), st.booleans(), st.sampled_from([1, -1]))
def test_a_position_gives_a_value_in_the_range_and_back(size, factor, position, log, sign):
    low, high = sorted([sign * size, sign * size * factor])
    span = read_range([low, high, *["log"] * log])
    assert low <= span.value(position) <= high
    assert span.value(0.5) == pytest.approx(sign * size * factor**0.5 if log else (low + high) / 2, rel=1e-5)
    assert span.position(span.value(position)) == pytest.approx(position, abs=1e-4)


def test_whole_numbers_and_options_are_drawn_evenly(speck):
    ranges = {"schedule.pioneers": [1, 4], "fasciculation": [0, 1], "schedule.clock": ["per_type", "shared"]}
    study = Study("grow", 1, model=speck, sample={"method": "latin", "points": 12, "ranges": ranges})
    points = pd.DataFrame(each.labels for each in conditions_of(study))
    assert Counter(points["schedule.pioneers"]) == dict.fromkeys([1, 2, 3, 4], 3)
    assert Counter(points["schedule.clock"]) == {"per_type": 6, "shared": 6}
    assert points["fasciculation"].nunique() == 12


@pytest.mark.slow
def test_a_study_ranks_its_measure_in_each_variant_and_resumes(speck, here, tmp_path):
    variants = {"one": {}, "two": {"schedule": {"pioneers": 2}}}
    study = Study("grow", 1, {}, {}, variants, speck, measured_ishigami, sample=table_of("sobol", 8))
    results = tadpole.sweep(study, tmp_path)
    table = results.table
    assert list(table)[:8] == ["variant", *KEYS, "point", "schedule.pioneers", "seed"]
    assert table["y"].tolist() == pytest.approx(ishigami(*table[KEYS].T.to_numpy()))
    written = pd.read_csv(tmp_path / "sensitivity.csv")
    expected = ranked("sobol", 8, on_the_cube)[0]["effect"].tolist()
    assert written["effect"].tolist() == pytest.approx(expected * 2, abs=1e-4)
    assert written["variant"].tolist() == ["one"] * 4 + ["two"] * 4 and set(written["result"]) == {"y"}
    assert [ax.get_title() for ax in tadpole.plot_sensitivity(results).axes] == ["y in one", "y in two"]
    assert tadpole.sweep(study, tmp_path).reused == len(table) == 2 * 8 * 6


def test_a_variants_values_are_columns_but_no_results(speck, here, tmp_path):
    variants = {"usual": {}, "few": {"schedule.pioneers": 2, "fasciculation": 0.1}}
    results = tadpole.sweep(Study("grow", 1, {}, {"fasciculation": 0.3}, variants, speck), tmp_path)
    assert results.table["fasciculation"].tolist() == [0.3, 0.1]
    assert results.table["schedule.pioneers"].tolist() == [pd.NA, 2] and results.varied == ["variant"]
    assert "fasciculation" not in [ax.get_ylabel() for ax in tadpole.plot_study(results).axes]
    with pytest.raises(InputError, match="no sample"):
        tadpole.plot_sensitivity(results)


STUDY = 'stage = "grow"\nseeds = 2\n[set]\n"tissue.x_um" = [500, 700]\n[sample]\n'
MORRIS = 'method = "morris"\npoints = 4\n'


@pytest.mark.slow
def test_the_command(tadpole_command, here):
    Path("s.toml").write_text(
        STUDY + MORRIS + "ranges.synapse_scale = [0.2, 1]\nranges.schedule.pioneers = [1, 9]"
    )
    run = tadpole_command("sweep", "s.toml", "--out", "out")
    assert "connections depends on synapse_scale (seeds make" in run.out
    table = pd.read_csv("out/sensitivity.csv").query("result == 'connections'")
    assert table["parameter"].tolist() == ["synapse_scale", "schedule.pioneers"]
    assert table["effect"].iloc[1] == 0  # without fasciculation, when an axon starts cannot matter
    assert Path("out/sensitivity.png").exists()
    Path("out/sensitivity.csv").write_text("mine")
    assert "would be overwritten" in tadpole_command("sweep", "s.toml", "--out", "out").err
    Path("out/sensitivity.csv").unlink()
    assert json.loads(tadpole_command("sweep", "s.toml", "--out", "out", "--json").out)["reused"] == 24


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MORRIS, "sample.ranges: give at least one"),
        (MORRIS + "synapse_scale = [0, 1]", "Ranges go in [sample.ranges]"),
        ('method = "sobel"\nranges.synapse_scale = [0, 1]', "Did you mean 'sobol'?"),
        ("points = 8\nranges.synapse_scale = [0, 1]", "it has no method"),
        ('method = "latin"\npoints = 2.5\nranges.synapse_scale = [0, 1]', "sample.points: write a count"),
        ('method = "sobol"\npoints = 9999999\nranges.synapse_scale = [0, 1]', "past the limit"),
        (MORRIS + "seed = -1\nranges.synapse_scale = [0, 1]", "sample.seed"),
        (MORRIS + "ranges.synapse_scale = [1, 0]", "lower end first"),
        (MORRIS + "ranges.synapse_scale = [0, 0.5, 1]", "write the two ends"),
        (MORRIS + "ranges.synapse_scale = [0, inf]", "write the two ends"),
        (MORRIS + 'ranges.synapse_scale = [0, 1, "log"]', "cannot reach 0"),
        (MORRIS + "ranges.synapse_scal = [0, 1]", "Did you mean 'synapse_scale'?"),
        (MORRIS + "ranges.fasciculation = [0, 1.01]", "sample.ranges.fasciculation: "),
        (MORRIS + "ranges.schedule.pioneers = [1.5, 4]", "whole number"),
        (MORRIS + 'ranges.schedule.pioneer_choice = ["spread", "rostral", "random"]', "no order"),
        (MORRIS + 'ranges = { synapse_scale = [0, 1], "synapses.scale" = [0, 1] }', "Remove one"),
        (MORRIS + "ranges.synapse_scale = [0, 1]\n[vary]\nfasciculation = [0]", "the place of [vary]"),
    ],
)
def test_a_mistake_is_named_before_any_run(tadpole_command, text, words):
    Path("s.toml").write_text(STUDY + text)
    run = tadpole_command("sweep", "s.toml", "--out", "out")
    assert run.status == 2 and "s.toml" in run.err and words in run.err
    assert not Path("out").exists()
