import errno
import json
import shutil
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import grimp
import pandas as pd
import pytest

import tadpole
from lattice.summary import summarise
from tadpole import Study
from tadpole.model.load import validate
from tadpole.studies import conditions, fingerprints, work
from tadpole.studies.store import open_store


@pytest.fixture
def study(short):
    return Study("grow", 2, {"fasciculation": [0.0, 0.2], "synapse_scale": [0.5, 1.0]}, short)


@pytest.mark.slow
def test_each_row_is_what_growing_that_animal_alone_gives(study, short, here, tmp_path):
    table = tadpole.sweep(study, tmp_path).table
    assert list(table)[:3] == ["fasciculation", "synapse_scale", "seed"]
    assert (len(table), here.used, here.made) == (8, 8, 4)
    model = tadpole.load_model(changes=short)
    for row in pd.read_csv(tmp_path / "results.csv").to_dict("records"):
        expected = tadpole.grow(model, **{key: row[key] for key in list(table)[:3]}).summary()
        del expected["connections_by_type"]
        assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-12)


@pytest.mark.slow
def test_physiology_and_options_reach_the_swim_of_one_grown_animal(short, here, tmp_path):
    vary = {"model": ["tadpole", "mixed_sensory"], "silence": [[], "RB"], "no_noise": [False, True]}
    fixed = short | {"duration": 120}
    table = tadpole.sweep(Study("swim", [3], vary, fixed), tmp_path).table
    assert (here.made, here.used) == (1, 8)
    assert table["spikes"].nunique() > 2
    for row in table.itertuples():
        animal = tadpole.grow(tadpole.load_model(row.model, short), seed=3)
        silence = ["RB"] * (row.silence == "RB")
        swum = tadpole.swim(animal, duration=120, silence=silence, noise=not row.no_noise)
        assert row.spikes == len(swum.swimming.spikes)


def test_a_key_that_moves_the_crossings_grows_again(short, here, tmp_path):
    table = tadpole.sweep(Study("grow", 1, {"synapses.clear_um": [0, 50]}, short), tmp_path).table
    assert here.made == 2
    assert table["connections"][0] > table["connections"][1]


def test_the_lattice_gives_a_column_a_level(here, tmp_path):
    fixed = {"width": 20, "axons": 10, "lifetimes": 3, "types": 2, "homotypic": -2}
    table = tadpole.sweep(Study("lattice", [5], {"levels": [10, [10, 40]]}, fixed), tmp_path).table
    assert table["purity"][0] == summarise(**fixed, levels=10, seed=5)["purity"][0]
    assert table["purity_40"][1] == summarise(**fixed, levels=[10, 40], seed=5)["purity"][1]


@pytest.mark.slow
def test_more_seeds_and_values_reuse_the_old_runs_and_a_changed_parameter_none(study, here, tmp_path):
    first = tadpole.sweep(study, tmp_path)
    wider = replace(study, seeds=3, vary=study.vary | {"synapse_scale": [0.5, 0.7, 1]})
    second = tadpole.sweep(wider, tmp_path)
    assert second.summary() == {"runs": 18, "reused": 8, "failed": 0}
    assert here.used == 18
    assert len(second.table.merge(first.table)) == 8
    assert tadpole.sweep(replace(study, set=study.set | {"schedule.pioneers": 3}), tmp_path).reused == 0
    assert tadpole.sweep(study, tmp_path).table.equals(first.table)
    assert here.used == 26


def test_variants_that_are_the_same_run_once(short, here, tmp_path):
    variants = {"default": {}, "nine": {"schedule.pioneers": 9}, "=one": {"schedule.pioneers": 1}}
    tadpole.sweep(Study("grow", 1, set=short | {"fasciculation": 0.5}, variants=variants), tmp_path)
    table = pd.read_csv(tmp_path / "results.csv")
    assert here.used == 2
    assert table["connections"][0] == table["connections"][1] != table["connections"][2]


def test_any_module_of_ours_that_is_edited_added_or_moved_changes_the_key(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprints, "_ROOT", tmp_path)

    def key_after(name, text="TURN = 2\n"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        return conditions.conditions_of(Study("grow", 1))[0].key

    keys = [key_after(name) for name in ("tadpole/new/deep/a.py", "tadpole_base/b.py", "spiking/c.py")]
    keys.append(key_after("spiking/c.py", "TURN = 3\n"))
    (tmp_path / "spiking/c.py").unlink()
    keys.append(key_after("spiking/d.py", "TURN = 3\n"))
    assert len(set(keys)) == 5
    for idle in "tadpole/cli/a.py", "tadpole/new/.#a.py", "tadpole/.ipynb_checkpoints/a.py":
        assert key_after(idle) == keys[-1]


def test_nothing_that_the_key_counts_imports_what_it_leaves_out():
    graph = grimp.build_graph(*fingerprints.PACKAGES, cache_dir=None)
    counted = {name[:-3].replace("/", ".").removesuffix(".__init__") for name in fingerprints.source_files()}
    assert "tadpole.studies.animal_stages" in counted
    computing = (counted & graph.modules) - {"tadpole.__main__"}
    assert set().union(*map(graph.find_modules_directly_imported_by, computing)) <= counted


def test_a_worker_with_other_code_refuses(study, here, tmp_path, monkeypatch):
    monkeypatch.setattr(work, "_code_at_start", lambda: "older")
    assert tadpole.sweep(study, tmp_path).table["error"].str.contains("other code").all()


def test_a_worker_with_another_python_refuses(study, here, tmp_path, monkeypatch):
    monkeypatch.setattr(work, "this_python", lambda: "CPython 3.99")
    errors = tadpole.sweep(replace(study, measure=lambda animal: {}), tmp_path).table["error"]
    assert errors.str.contains(r"worker runs CPython 3\.99 and the study CPython 3\.\d+").all()


@pytest.mark.slow
def test_runs_that_are_made_again_get_a_reason_and_new_ones_none(short, here, tmp_path, capsys, monkeypatch):
    def said(seeds=2, **changes):
        tadpole.sweep(Study("grow", seeds, {"synapse_scale": [0.5, 1]}, short | changes), tmp_path)
        return capsys.readouterr().err

    assert said(seeds=1) == said() == ""
    assert said(3, schedule={"pioneers": 3}) == "Making 4 runs again. Changed: schedule.pioneers.\n"
    assert said() == ""
    for module, name in (conditions, "code_fingerprint"), (work, "_code_at_start"):
        monkeypatch.setattr(module, name, lambda: "newer")
    assert said() == "Making 4 runs again. Changed: the code of tadpole-axons.\n"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has other locks")
@pytest.mark.parametrize("name", ["SQLITE_BUSY", "SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK"])
def test_a_file_system_without_locks_is_named(study, here, tmp_path, monkeypatch, name):
    """SQLite says BUSY where the system says ENOLCK, as NFS does, and IOERR for Lustre's ENOSYS."""

    def refuse(error, *_, **__):
        raise error

    error = sqlite3.OperationalError("database is locked")
    error.sqlite_errorname = name
    monkeypatch.setattr(sqlite3, "connect", partial(refuse, error))
    if name == "SQLITE_BUSY":
        monkeypatch.setattr("fcntl.lockf", partial(refuse, OSError(errno.ENOLCK, "No locks available")))
    with pytest.raises(tadpole.InputError, match=r"runs.sqlite is on a file system that cannot lock.*local"):
        tadpole.sweep(study, tmp_path)


def test_a_run_that_raises_is_recorded_and_tried_again(study, here, tmp_path, capsys):
    flag = tmp_path / "mended"

    def measure(animal):
        return {"ratio": 1 // (animal.seed + flag.exists()), "seed": "mine", "x_um": animal.cells.x_um[:2]}

    results = tadpole.sweep(replace(study, measure=measure), tmp_path)
    assert results.summary() == {"runs": 8, "reused": 0, "failed": 4}
    assert "4 failed: ZeroDivisionError" in capsys.readouterr().err
    failed, finished = results.table.iloc[0], results.table.iloc[1]
    assert failed["error"].startswith("ZeroDivisionError") and pd.isna(failed["connections"])
    assert (finished["seed"], finished["measured_seed"], len(finished["x_um"])) == (1, "mine", 2)
    assert f",{finished['connections']}," in (tmp_path / "results.csv").read_text()
    flag.touch()
    again = tadpole.sweep(replace(study, measure=measure), tmp_path)
    assert again.summary() == {"runs": 8, "reused": 4, "failed": 0}


@pytest.mark.slow
def test_a_second_study_in_the_folder_is_refused(study, here, tmp_path):
    with open_store(tmp_path), pytest.raises(tadpole.InputError, match="in use by another study"):
        tadpole.sweep(study, tmp_path)
    assert tadpole.sweep(study, tmp_path).failed == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "words"),
    [(lambda old: b"not a database" * 99, "not a file of runs"), (lambda old: old[:5000], "is damaged")],
)
def test_a_damaged_store_is_named_and_left_alone(study, here, tmp_path, damage, words):
    tadpole.sweep(study, tmp_path)
    store = tmp_path / "runs.sqlite"
    store.write_bytes(damaged := damage(store.read_bytes()))
    with pytest.raises(tadpole.InputError, match=words):
        tadpole.sweep(study, tmp_path)
    assert store.read_bytes() == damaged


@pytest.mark.slow
def test_a_full_disk_keeps_the_stored_runs(short, here, tmp_path, monkeypatch):
    study = Study("grow", 12, set=short, measure=lambda animal: {"ballast": "x" * 50_000})
    connect = sqlite3.connect

    def on_a_small_disk(*args, **options):
        database = connect(*args, **options)
        database.execute("PRAGMA max_page_count = 100")
        return database

    with monkeypatch.context() as patch, pytest.raises(tadpole.InputError, match=r"disk is full.*Make room"):
        patch.setattr(sqlite3, "connect", on_a_small_disk)
        tadpole.sweep(study, tmp_path)
    results = tadpole.sweep(study, tmp_path)
    assert 0 < results.reused < 12 and results.failed == 0


def test_the_stored_format_is_read_and_a_newer_one_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as database:
        database.executescript(Path(__file__).with_name("runs_format_1.sql").read_text())
        key, recipe = database.execute("SELECT key, recipe FROM conditions").fetchone()
    assert fingerprints.digest(recipe) == key and json.loads(recipe)["stage"] == "lattice"
    with open_store(tmp_path) as store:
        assert list(store.get(key, 0)[0]) == ["mean_fascicle_size", "purity"]
        assert store.get(key, 1) == (None, "The worker died.")
        assert [store.has(key, seed) for seed in range(3)] == [True, False, False]
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(tadpole.InputError, match="newer format"), open_store(tmp_path):
        pass


@pytest.mark.parametrize(
    ("release", "words"), [("format_1", "older tadpole-axons"), ("format_2", "the code of")]
)
def test_a_folder_of_an_earlier_release_opens_whole_and_loses_nothing(here, tmp_path, capsys, release, words):
    """`tadpole sweep study.toml --out .` made the samples, at the commits 5795be1 and ac02cda."""
    sample = Path(__file__).with_name(release)
    folder = Path(shutil.copytree(sample, tmp_path / "study"))
    then = pd.read_csv(sample / "results.csv")
    with closing(sqlite3.connect(folder / "runs.sqlite")) as database:
        recipes = {
            key: json.loads(text) for key, text in database.execute("SELECT key, recipe FROM conditions")
        }

    now = tadpole.sweep(folder / "study.toml", folder).table
    assert words in capsys.readouterr().err
    assert set(then) <= set(now) and now["connections"].tolist() == then["connections"].tolist()
    assert len(recipes) == 2
    with open_store(folder) as store:
        for key, recipe in recipes.items():
            model = validate(recipe["model"], "The stored model")
            rows = then[then["synapse_scale"] == model.synapses.scale].to_dict("records")
            assert len(rows) == 2
            for row in rows:
                result, error = store.get(key, row["seed"])
                stored = {name: value for name, value in result.items() if value is not None}
                assert error is None and stored == pytest.approx({name: row[name] for name in stored})
