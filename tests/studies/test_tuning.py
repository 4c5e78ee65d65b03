"""`tune`, mostly on formulas whose answers are known. benchmarks/tuning_cost.py tries it on growth."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tadpole
from tadpole import InputError, Study
from tadpole.studies.tuning.search import budget_for
from tadpole.studies.tuning.targets import read_targets

A, B, C = (f"cues.{name}.direction_deg" for name in "abc")


def formulas(animal):
    a, b, *_ = (cue.direction_deg for cue in animal.model.cues.values())
    rng = np.random.default_rng(animal.seed)
    swims = bool(rng.random() < 1 / (1 + math.exp(3 * (a - 5))))  # hardly any does beyond 6
    return {
        "sum": a + b + rng.normal(0, 0.3),
        "ratio": a / b * rng.normal(1, 0.1),
        "swims": swims,
        "period": 50 + a + b + rng.normal(0, 0.3) if swims else None,
        "shifted": a
        + 10 * (animal.model.schedule.pioneer_choice == "rostral")
        + animal.model.schedule.pioneers,
        "word": "text",
    }


@pytest.fixture
def tune(speck, here, tmp_path):
    def tune(targets, ranges=None, runs=70, folder="out", **keys):
        sample = {"ranges": ranges or {A: [1, 10], B: [1, 10]}}
        study = Study("grow", 1, model=speck, measure=formulas, sample=sample, **keys)
        return tadpole.tune(study, targets, tmp_path / folder, runs=runs)

    return tune


@pytest.mark.slow
def test_it_finds_hidden_values_and_names_a_key_that_is_free(tune, tmp_path):
    found = tune({"sum": 9, "ratio": 0.5}, {A: [1, 10], B: [1, 10], C: [1, 10]}, runs=240)
    assert (found.parameters[A], found.parameters[B]) == pytest.approx((3, 6), rel=0.05)
    assert found.reached and found.not_pinned == [C] and f"{C} is not pinned down" in found.warnings[0]
    assert found.alternatives[A][0] < 3 < found.alternatives[A][1]

    table = found.table
    fresh = table[table["generation"] == table["generation"].max()]
    assert len(table) <= 240 and table["seed"].is_unique
    assert found.achieved["sum"] == pytest.approx(fresh["sum"].mean()) and found.n["sum"] == len(fresh) == 40
    saved = tadpole.load_model(tmp_path / "out" / "model.toml")
    assert saved == found.model and saved.cues["a"].direction_deg == found.parameters[A]
    assert len(tadpole.plot_tuning(found).axes) == 5


@pytest.mark.slow
def test_keys_that_make_up_for_each_other_are_not_pinned_down(tune):
    found = tune({"sum": 11})
    assert found.reached and found.not_pinned == [A, B]


@pytest.mark.slow
def test_a_target_out_of_reach(tune, tmp_path):
    found = tune({"sum": 22})
    assert not found.reached and found.achieved["sum"] == pytest.approx(20, abs=0.3)
    assert "should be 21.56 to 22.44" in found.warnings[0] and "the end of its range" in found.warnings[1]
    assert "NOT reached" in (tmp_path / "out" / "model.toml").read_text("utf-8")


@pytest.mark.slow
def test_a_period_counts_only_where_nearly_all_swim(tune):
    found = tune({"period": "62+-0.5"}, runs=240)  # any a from 2 to 10 could give it
    assert found.reached and found.n["period"] >= 36 and found.parameters[A] < 4.3
    beyond = tune({"period": "55.5+-0.2"}, {A: [5, 6], B: [0.01, 0.5]}, runs=120, folder="beyond")
    assert not beyond.reached and any("of the fresh animals have a period" in w for w in beyond.warnings)


@pytest.mark.slow
def test_a_share_can_be_a_target_too(tune):
    found = tune({"swims": (0.3, 0.7), "period": (None, 58)}, runs=240)
    assert found.reached and found.parameters[A] == pytest.approx(5, abs=0.3)


@pytest.mark.slow
def test_options_whole_numbers_and_variants(tune):
    ranges = {"schedule.pioneer_choice": ["spread", "random", "rostral"], "schedule.pioneers": [1, 6]}
    found = tune({"far.shifted": "114+-0.5"}, ranges, 160, set={B: 1}, variants={"near": {}, "far": {A: 100}})
    assert found.parameters == {"schedule.pioneer_choice": "rostral", "schedule.pioneers": 4}
    assert found.reached and found.model.cues["a"].direction_deg == 0
    assert tadpole.plot_tuning(found).axes[-1].get_ylim()[0] > 90


@pytest.mark.slow
def test_values_that_clash_fail_and_the_search_goes_on(tune):
    angle = "types.n.primary.angle_deg"
    fixed = {angle: {"kind": "uniform", "low": 0, "high": 9}}
    found = tune(
        {"sum": 4}, {A: [1, 10], f"{angle}.low": [0, 6], f"{angle}.high": [4, 10]}, set=fixed | {B: 1}
    )
    assert found.reached and "low is above high" in found.table["error"].dropna().iloc[0]


@pytest.mark.slow
def test_stopped_and_resumed_it_gives_the_same(tune, here, monkeypatch, tmp_path):
    whole, submit, before = tune({"sum": 9}, runs=80, folder="whole"), here.submit_shared, here.made

    def interrupted(*arguments):
        if here.made == before + 45:
            raise KeyboardInterrupt
        return submit(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(here, "submit_shared", interrupted)
        tune({"sum": 9}, runs=80)
    resumed = tune({"sum": 9}, runs=80)
    assert 40 <= resumed.reused <= 45 and resumed.parameters == whole.parameters
    for name in "tuning.csv", "model.toml":
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


STUDY = (
    'stage = "grow"\nseeds = 1\n[set]\n"tissue.x_um" = [500, 700]\n[sample.ranges]\nsynapse_scale = [0.1, 1]'
)


@pytest.mark.slow
def test_the_command_gives_the_same_on_any_workers(tadpole_command):
    Path("s.toml").write_text(STUDY)
    words = "tune", "s.toml", "--target", "connections=400+-60", "--runs", 70
    one = tadpole_command(*words, "--out", "one", "--workers", 1, "--json")
    two = tadpole_command(*words, "--out", "two", "--workers", 2)
    found = json.loads(one.out)
    assert found["reached"] and found["achieved"]["connections"] == pytest.approx(400, abs=60)
    assert tadpole.load_model("one/model.toml").synapses.scale == found["parameters"]["synapse_scale"]
    assert "The targets were reached." in two.out and Path("two/tuning.png").exists()
    assert Path("one/tuning.csv").read_bytes() == Path("two/tuning.csv").read_bytes()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--target connections", "write a result and its value"),
        ("--target connections=many", "Write a value such as 60"),
        ("--target connections=5:2", "lower end"),
        ("--target connections=1 --target connections>=2", "given twice"),
        ("--target connections=1 --runs 20", "Allow at least 88"),
        ("--target connections=1 --out mine", "would be overwritten"),
    ],
)
def test_a_mistake_is_named_before_any_run(tadpole_command, options, words):
    Path("s.toml").write_text(STUDY)
    Path("mine").mkdir()
    Path("mine/model.toml").write_text("mine")
    run = tadpole_command("tune", "s.toml", "--out", "out", *options.split())
    assert run.status == 2 and words in run.err and not list(Path().glob("*/runs.sqlite"))


@pytest.mark.parametrize(
    ("targets", "keys", "words"),
    [
        ({"perod": 1}, {}, "Did you mean 'period'"),
        ({"word": 1}, {}, "no result that is a number"),
        ({"swims": 90}, {}, "from 0 to 1"),
        ({"sum": 1}, {"variants": {"a": {}}}, "Put its variant first"),
        ({"sum": 1}, {"ranges": {A: [1, 2]}}, "Every run .* failed.*ZeroDivisionError"),
    ],
)
def test_a_target_that_no_run_gives(tune, targets, keys, words):
    with pytest.raises(InputError, match=words):
        tune(targets, **keys)


def test_a_study_without_ranges(tmp_path):
    with pytest.raises(InputError, match="no ranges to search"):
        tadpole.tune(Study("grow", 1), {"connections": 1}, tmp_path)


@pytest.mark.parametrize(
    ("given", "ends"),
    [
        ("-3±1", (-4, -2)),
        ("1e+3 +/- 1e-1", (999.9, 1000.1)),
        ("-5:-2", (-5, -2)),
        ("0.9:", (0.9, math.inf)),
        ([None, np.float32(2)], (-math.inf, 2)),
        ("True", (1, 1)),
    ],
)
def test_the_ways_to_write_a_target(given, ends):
    (target,) = read_targets({"y": given})
    assert (target.low, target.high) == ends


@given(st.integers(1, 5000), st.integers(1, 30), st.integers(1, 50), st.integers(1, 4))
def test_the_runs_are_never_more_than_allowed(runs, keys, seeds, variants):
    try:
        budget = budget_for(runs, keys, seeds, variants)
    except InputError as error:
        runs = int(str(error).split("at least ")[1].split()[0].replace(",", ""))
        budget = budget_for(runs, keys, seeds, variants)
    assert budget.total * variants <= runs and budget.seeds <= seeds
