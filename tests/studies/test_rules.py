import json
import linecache
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace

import pytest

import tadpole
from tadpole import Study
from tadpole.growth.rules import compiler as rule_compiler
from tadpole.studies import work
from tadpole.studies.conditions import conditions_of, unpack

FILE = """
import tadpole
from veer_sizes import after_um

@tadpole.rule
def veer(cone, bias_rad=0.0):
    if cone.length_um > after_um():
        cone.turn_rad += bias_rad
"""
STUDY = 'stage = "grow"\nseeds = 1\n[set]\n"tissue.x_um" = [500, 800]\n[vary]\nveer.bias_rad = [0, 0.02]\n'


@tadpole.rule
def veer(cone, bias_rad=0.0, after_um=20.0):
    if cone.length_um > after_um:
        cone.turn_rad += bias_rad


@pytest.mark.slow
def test_each_row_is_what_its_rule_grows_alone_and_only_equal_rules_share_an_animal(short, here, tmp_path):
    vary = {"veer.bias_rad": [0, 0.02], "synapse_scale": [0.5, 1.0]}
    study = Study(
        "grow", 2, vary, short, rules=[veer], measure=lambda animal: {"rule": animal.rules[0].source}
    )
    table = tadpole.sweep(study, tmp_path).table
    assert (here.made, here.used, table["connections"].nunique()) == (4, 8, 8)
    model = tadpole.load_model(changes=short)
    for row in table.to_dict("records"):
        rules = [veer(bias_rad=row["veer.bias_rad"])]
        alone = tadpole.grow(model, seed=row["seed"], synapse_scale=row["synapse_scale"], rules=rules)
        assert (row["connections"], row["rule"]) == (alone.summary()["connections"], veer.source)
    assert tadpole.sweep(replace(study, vary=vary | {"veer.bias_rad": [0.0]}), tmp_path).reused == 4
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as database:
        recipe = json.loads(database.execute("SELECT recipe FROM conditions").fetchone()[0])
    assert recipe["rule_sources"] == {"veer": veer.source} and recipe["rules"]["veer"]["after_um"] == 20


def test_a_worker_compiles_a_rule_once_for_all_seeds(short, here, tmp_path, monkeypatch):
    compiled, compile_rule = [], rule_compiler._compile
    monkeypatch.setattr(rule_compiler, "_machine_code", {})
    monkeypatch.setattr(rule_compiler, "_compile", lambda *a: compiled.append(1) or compile_rule(*a))
    study = Study("grow", 4, {"fasciculation": [0, 0.2]}, short, rules=[veer(bias_rad=0.00123)])
    assert tadpole.sweep(study, tmp_path).failed == 0
    assert here.made == 8 and 1 <= len(compiled) <= 2  # the check before the runs, and the worker


def test_parameters_apply_in_the_order_rule_set_variant_vary():
    variants = {"a": {"veer": {}}, "b": {"veer": {"after_um": 7}}}
    study = Study("grow", 1, set={"veer.after_um": 5}, variants=variants, rules=[veer(bias_rad=0.02)])
    found = [unpack(each.packed)["rules"]["veer"] for each in conditions_of(study)]
    assert found == [{"bias_rad": 0.02, "after_um": 5}, {"bias_rad": 0.02, "after_um": 7}]


def of_type(cone, name="dIN"):
    if cone.type == name:
        cone.stop = True


def schedule(cone, pioneers=1):
    pass


def uncompilable(cone):
    cone.turn_rad += json.loads("1")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"vary": {"veer.bias": [1]}}, r"vary.veer.bias: .*Did you mean 'bias_rad'"),
        ({"set": {"vere.bias_rad": 1}}, "Did you mean 'veer'"),
        ({"set": {"bias_rad": 1}}, 'write "veer.bias_rad"'),
        ({"set": {"veer": 1}}, 'write "veer.bias_rad"'),
        ({"set": {"veer.bias_rad": "left"}}, "Give a number"),
        ({"set": {"veer.bias_rad": 1}, "vary": {"veer.bias_rad": [2]}}, "given in set.veer.bias_rad too"),
        ({"set": {"veer.bias_rad": 1}, "rules": [veer, veer]}, "two of the rules are called veer"),
        ({"set": {"schedule.pioneers": 1}, "rules": [schedule]}, "Rename the rule"),
        ({"vary": {"of_type.name": ["dIN", "dINN"]}, "rules": [of_type]}, "no cell type 'dINN'"),
        ({"rules": [uncompilable]}, r"(?s)cannot be compiled.*json.loads"),
        ({"stage": "lattice"}, "the lattice takes none"),
        ({"rules": "veer.py"}, "load_rules"),
    ],
)
def test_a_mistake_is_refused_before_any_run(here, tmp_path, given, words):
    with pytest.raises(tadpole.InputError, match=words):
        tadpole.sweep(Study(**{"stage": "grow", "seeds": 1, "rules": [veer]} | given), tmp_path / "out")
    assert here.made == 0 and not (tmp_path / "out").exists()


def test_a_rule_that_raises_fails_its_own_runs_and_shows_its_line_where_the_file_is_not(
    short, here, tmp_path, monkeypatch
):
    (file := tmp_path / "mine.py").write_text(
        "import tadpole\n@tadpole.rule\ndef mine(cone, by=1.0):\n    cone.turn_rad += 0.01 / by\n"
    )
    study = Study("grow", 1, {"mine.by": [0, 1]}, short, rules=tadpole.load_rules(file))
    file.unlink()
    prepare = work.prepare
    monkeypatch.setattr(work, "prepare", lambda *given: linecache.clearcache() or prepare(*given))
    errors = tadpole.sweep(study, tmp_path).table["error"]
    assert errors.notna().tolist() == [True, False]
    assert "ZeroDivisionError" in errors[0] and "line 4:\n    cone.turn_rad += 0.01 / by" in errors[0]


@pytest.mark.slow
def test_the_command_makes_runs_again_when_a_rule_or_its_helper_changes(
    tadpole_command, here, tmp_path, monkeypatch
):
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(tadpole, "plot_study", lambda results: None)
    monkeypatch.setattr("tadpole.plots.style.save_figure", lambda *_, **__: None)
    (tmp_path / "study.toml").write_text(STUDY)

    def run(rules, after_um):
        (tmp_path / "rules.py").write_text(rules)
        (tmp_path / "veer_sizes.py").write_text(f"def after_um(): return {after_um}")
        done = tadpole_command("sweep", "study.toml", "--rules", "rules.py", "--out", "out", "--json")
        del sys.modules["veer_sizes"]
        assert done.status == 0, done.err
        return json.loads(done.out)["reused"], done.err, (tmp_path / "out" / "results.csv").read_text()

    first = run(FILE, 20)[2]
    assert run(f"# A comment.\n{FILE}        # Another.", 20)[::2] == (2, first)
    reused, said, second = run(FILE, 90)
    assert reused == 0 and "Changed: after_um in rules.py." in said and second != first
    reused, said, third = run(FILE.replace("+=", "-="), 90)
    assert reused == 0 and "Changed: the rule veer." in said and third != second


@pytest.mark.parametrize("text", [STUDY, 'rules = "rules.py"\n' + STUDY])
def test_a_study_file_runs_no_code_and_says_how_to_give_rules(tadpole_command, tmp_path, text):
    (tmp_path / "rules.py").write_text("open('ran', 'w')")
    (tmp_path / "study.toml").write_text(text)
    done = tadpole_command("sweep", "study.toml", "--out", "out")
    assert done.status == 2 and "--rules FILE.py" in done.err and "never runs code" in done.err
    assert not (tmp_path / "ran").exists()
