"""What the cord's page does, without a browser."""

import math
import runpy
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tadpole
from tadpole.anatomy.anatomy import draw_anatomy
from tadpole.progress import progress_bar
from tadpole.viewer.compare import differences
from tadpole.viewer.cord import outcome, tools
from tadpole.viewer.cord.cones import last_turns
from tadpole.viewer.cord.factors import times
from tadpole.viewer.cord.page import cord_subject
from tadpole.viewer.cord.script import script
from tadpole.viewer.cord.setup import Setup
from tadpole.viewer.picture import Spot
from tadpole.viewer.worker import Worker


def use(bench, tool, *places):
    bench.take(tool)
    bench.guarded(tools.use, bench)([Spot(x, y, 50, 50) for x, y in places])
    bench.worker.wait()


def finished(*arguments, **keywords):
    bench = cord_subject(*arguments, **keywords).desk()
    bench.finish()
    bench.worker.wait()
    return bench


def repeated(bench):
    Path("model.toml").write_text(bench.scene.setup.model_text(bench.settings), encoding="utf-8")
    exec(script(bench), names := {})
    return tadpole.load(names["file"])


@pytest.fixture
def brief_cord(short_cord, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tadpole.load_model(short_cord, {"physiology.duration_ms": 80})


@pytest.mark.slow
def test_the_parts_of_a_turn_add_up_to_the_change_of_heading(short_cord):
    growth = tadpole.GrowthModel(tadpole.load_model(short_cord, {"fasciculation.primary": 0.5}), seed=1)
    seen = set()
    for _ in range(160):
        before = {cone: cone.angle_rad for cone in list(growth.agents)[::3]}
        growth.step()
        for cone in (cone for cone in before if cone.growing):
            turns = last_turns(cone)
            seen |= {name for name, turn in turns.items() if turn}
            if min(abs(cone.y_um - wall) for wall in (25, 127, 137, 145)) > 2:  # a wall turns it too
                assert sum(turns.values()) == pytest.approx(cone.angle_rad - before[cone], abs=1e-9)
            if cone.type_name == "RB" and abs(cone.y_um - 132) < 3:
                assert turns["cue rc"] == pytest.approx(0.15 * math.sin(before[cone]))
    assert seen == {"cue rc", "cue ventral", "cue dorsal", "noise", "neighbour", "midline"}


def test_a_factor_scales_what_every_cell_draws_of_that_cue_or_noise_alone(short_cord):
    setup = Setup(short_cord, short_cord)
    keys = {control.label: control.key for g in setup.groups for page in g.pages.values() for control in page}
    settings = {**setup.settings, keys["Cue dorsal ×"]: -2.0, keys["Cue dorsal, dIN ×"]: 0.5}
    settings[keys["Noise, mn ×"]] = 0.0
    (cells, old), (_, new) = draw_anatomy(short_cord, 1), draw_anatomy(setup.model_for(settings), 1)
    factors = np.ones((len(old), 3))
    factors[:, sorted(short_cord.cues).index("dorsal")] = np.where(cells.of_type("dIN")[old["cell"]], -1, -2)
    for stage in "start", "final":
        assert np.allclose(new["responses"][stage], factors * old["responses"][stage])
    assert (new["noise_rad"] == old["noise_rad"] * ~cells.of_type("mn")[old["cell"]]).all()
    assert setup.edits(setup.settings) == {}


@given(st.floats(-3, 5).filter(lambda factor: abs(factor) > 1e-3))
def test_a_scaled_distribution_has_the_scaled_mean_and_bounds(factor):
    uniform = times({"kind": "uniform", "low": 1.0, "high": 3.0}, factor)
    assert [uniform["low"], uniform["high"]] == pytest.approx(sorted([factor, 3 * factor]))
    normal = times({"kind": "normal", "mean": 2.0, "sd": 0.5, "clip": [1.0, 3.0]}, factor)
    assert (normal["mean"], normal["sd"]) == pytest.approx((2 * factor, abs(factor) / 2))
    assert normal["clip"] == pytest.approx(sorted([factor, 3 * factor]))


def test_twice_the_noise_is_a_quarter_of_the_persistence_length():
    bench = cord_subject("obstacle", {"types.seeker.primary.persistence_um": 400}).desk()
    bench.change(next(c.key for c in bench.scene.controls if c.label == "Noise ×"), 2.0)
    assert bench.show.description.types["seeker"].primary.persistence_um == 100


def test_a_wall_across_the_midline_is_mirrored_and_stops_axons(brief_cord):
    bench = finished(brief_cord)
    use(bench, "Wall", (650, 146), (650, -100))
    assert "over the soma of" in bench.notice.text
    assert not bench.settings["walls"]
    bench.notice.override[1]()
    bench.worker.wait()
    animal = bench.animal()
    assert (
        animal.model.barriers["drawn_1"].shape == "LINESTRING (650.01 146.003, 650.01 0.003, 650.01 100.003)"
    )
    for axon in range(len(animal.axons)):
        x_um = animal.axons.path(axon, from_emergence=True)[:, 0]
        assert (x_um <= 650.01).all() or (x_um >= 650.01).all()
    assert repeated(bench) == animal


def test_a_refused_experiment_keeps_the_result_and_the_protocol(brief_cord):
    bench = finished(brief_cord)
    use(bench, "Touch", (600, -130))
    before = bench.outcome, bench.plan
    use(bench, "Silence", (600, -5), (700, 5))
    assert "No soma lies in the box x 600 to 700" in bench.notice.text
    assert (bench.outcome, bench.plan) == before
    bench.prepare("touch", "time_ms", 500.0)
    use(bench, "Touch", (600, 130))
    assert "the run ends at 80 ms" in bench.notice.text
    assert (bench.outcome, bench.plan) == before


def test_a_run_too_large_to_record_whole_is_repeated_for_a_clicked_cell(brief_cord, monkeypatch):
    monkeypatch.setattr(outcome, "_ALL_VOLTAGES", 0)
    bench = finished(brief_cord)
    bench.experiment(runs=True)
    bench.worker.wait()
    cells = bench.show.cells
    assert 7 not in bench.outcome.recorded
    use(bench, "Ask", (cells.x_um[7], cells.y_um[7]))
    assert bench.animal() == tadpole.simulate(tadpole.grow(brief_cord), record=[7])


def test_a_saved_animal_shows_its_run_and_its_script_starts_from_the_file(small_animal, brief_cord):
    tadpole.save(small_animal, "it's.h5")
    bench = cord_subject(animal="it's.h5").desk()
    assert bench.result.words[0] == small_animal.swimming.verdict.sentence
    assert repeated(bench) == bench.animal() == small_animal
    use(bench, "Cut", (650, 100), (660, 30))
    cut, shown = tadpole.lesion(small_animal, "LINESTRING (650 100, 660 30)"), bench.animal()
    assert repeated(bench) == shown == tadpole.simulate(cut, duration=120, record=shown.swimming.traces.cell)
    bench.change("seed", 5)
    bench.worker.wait()
    assert repeated(bench) == bench.animal() != small_animal


def test_an_imported_connectome_can_be_asked_and_touched_but_not_grown(small_animal, brief_cord):
    tadpole.export_animal(small_animal, "csv", "tables")
    animal = tadpole.import_connectome("tables/cells.csv", "tables/connections.csv", model=brief_cord)
    bench = cord_subject(animal=animal).desk()
    assert list(bench.tools) == ["Ask", "Touch", "Silence", "Cut"]
    use(bench, "Ask", (animal.cells.x_um[7], animal.cells.y_um[7]))
    assert f"Targets {(animal.connectome.pre == 7).sum()}" in [row.label for row in bench.answer.rows]
    use(bench, "Touch", (600, 130))
    assert len(bench.animal().swimming.spikes) > 0
    bench.reset()
    assert bench.animal() == animal


def test_a_rule_from_a_notebook_is_written_into_the_script_and_leaves_no_trace_when_off(brief_cord):
    @tadpole.rule
    def halt(cone, after=20, limit_um=math.inf):
        cone.stop = cone.length_um > min(after, limit_um)

    bench = finished("obstacle", rules=[halt])
    assert bench.animal().axons.counts.max() == 22
    Path("model.toml").write_text(bench.scene.setup.model_text(bench.settings))
    Path("experiment.py").write_text(script(bench))
    runpy.run_path("experiment.py")
    assert tadpole.load("repeated.h5") == bench.animal()
    bench.change("rules.0", False)
    bench.worker.wait()
    assert bench.animal() == tadpole.grow("obstacle")


def test_a_stopped_job_ends_at_its_next_report_and_delivers_nothing():
    heard, under_way, reports = [], threading.Event(), []
    worker = Worker(under_way.set, lambda *words: heard.append(words))

    def endless(_):
        with progress_bar("Growing", 4, show=False) as report:
            while True:
                report(1)
                reports.append(worker.progress)

    worker.start("Working", endless, heard.append)
    assert under_way.wait(60)
    while not reports:
        under_way.wait(0.01)
    worker.start("Working", lambda _: "second", heard.append)
    worker.wait()
    assert reports[0] == ("Growing", 0.25)
    assert heard == ["second", ("", "")]


def test_two_runs_that_silence_different_cells_of_one_count_and_extent_are_told_apart(small_animal):
    places = small_animal.cells.places_um
    ends = [*places.argmin(axis=0).tolist(), *places.argmax(axis=0).tolist()]
    others = [cell for cell in np.flatnonzero(small_animal.cells.of_type("dIN")).tolist() if cell not in ends]
    one, other = (
        cord_subject(animal=tadpole.simulate(small_animal, duration=60, silence=[*ends, *some])).desk().result
        for some in (others[:3], others[3:6])
    )
    assert differences(one, other).keys() == {"Silenced"}
    assert differences(one, other) != differences(other, one)


@pytest.mark.parametrize(
    "file", sorted(Path(__file__).parents[1].glob("animal/format_*.h5")), ids=lambda p: p.stem
)
def test_a_file_of_an_earlier_release_opens_with_its_run(file):
    bench, animal = cord_subject(animal=file).desk(), tadpole.load(file)
    assert bench.result.conditions["Run (ms)"] == (animal.swimming.duration_ms if animal.swimming else "none")
    assert bench.plan[1].silent_types == list(animal.swimming.silence if animal.swimming else ())
