"""The page of development: its days, a treatment beside a control, a saved course, and its script."""

from pathlib import Path

import numpy as np
import pytest

import tadpole
from tadpole.viewer.compare import differences
from tadpole.viewer.cord.page import cord_subject
from tadpole.viewer.cord.script import course_script
from tadpole.viewer.development.page import development_subject
from tadpole.viewer.development.treatments import CURRENT, KEY, SILENCE
from tadpole.viewer.picture import Spot

pytestmark = pytest.mark.slow

SMALL = {
    "development": {"days": 6, "every_h": 24},
    "types.neuron.placement": {
        "count": 40,
        "shape": "POLYGON ((1500 1500, 2100 1500, 2100 2100, 1500 1500))",
    },
    "physiology.duration_ms": 1000,
    "physiology.stimuli.drive.rate_hz": 0.5,
}


@pytest.fixture(scope="module")
def model():
    return tadpole.load_model("developing_culture", SMALL)


@pytest.fixture(scope="module")
def course(model):
    return tadpole.develop(model)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def as_drawn(points):
    return set(map(tuple, np.asarray(points, np.float32).tolist()))


def shows(tab, course, day, column=".tp-result"):
    """The neurites, the raster, the rates and the mark on the curves are all those of this day."""
    animal, figure = course.at(day), lambda title: f'{column} .tp-figure[aria-label="{title}"]'
    tab.page.locator(column).get_by_text(f"Day {day}: {len(animal.connectome):,} connections").wait_for()
    tab.until(lambda: tab.values("day", figure("Mean rate"))[0][0] == day, "the curves")
    tab.until(lambda: tab.points("Axons", figure("Tissue")) == as_drawn(animal.axons.points_um), "the axons")
    times = sorted(np.float32(animal.activity.spikes.time_ms).tolist())
    tab.until(lambda: sorted(tab.values("spikes", figure("Spikes"))[0][::2]) == times, "the raster")
    silent = tab.values("Somata", figure("Tissue"))[0]
    assert as_drawn(np.reshape(silent, (-1, 2))) == as_drawn(
        animal.cells.places_um[course.rates().loc[day] == 0]
    )
    return tab.values("curve", figure("Connections"))[0][1::2]


def test_slide_through_a_saved_course_treat_it_and_play_it_beside_its_control(
    server, open_tab, course, model
):
    course.save("dish.h5")
    tab = open_tab(server, "/development")
    tab.upload("dish.h5")
    slider = tab.page.get_by_role("slider", name="Day")
    assert shows(tab, course, 6) == course.table["connections"].tolist()
    for index in 4, 0, 2:  # without waiting for the answers
        slider.fill(str(index))
    shows(tab, course, 3)
    tab.click(*course.cells.places_um[cell := course.rates().loc[3].argmax()])
    assert tab.card(f"neuron {cell}")["Rate"] == f"{course.rates().loc[3, cell]:.3g} Hz"

    tab.open("Treat")
    tab.press("Apply on this day")
    tab.done("Spikes are blocked from day 3 to 5")
    block = {"from_day": 3, "to_day": 5, "block": True}
    blocked = tadpole.develop(tadpole.load_model(model, {"development.treatments.by_hand_1": block}))
    shows(tab, blocked, 3, ".tp-now")
    assert tab.differences("pinned") == {"Treatment 1": "none"}
    tab.press("Play")
    tab.sees("Day 6 of 6")
    assert shows(tab, blocked, 6, ".tp-now") != shows(tab, course, 6, ".tp-pinned")
    slider.press("ArrowLeft")
    shows(tab, course, 5, ".tp-pinned")

    assert tab.repeat()["course"] == tadpole.load_course(tab.download("Course")) == blocked
    assert tab.animal() == blocked.at(5)
    assert server.complaints + tab.complaints == []


def done(desk, action, *arguments):
    desk.guarded(action, *arguments)()
    desk.worker.wait()
    return desk.notice and desk.notice.text


def scripted(desk):
    Path("model.toml").write_text(desk.scene.setup.model_text(desk.settings), encoding="utf-8")
    exec(course_script(desk.scene.setup, desk.settings, None), names := {})
    return names["course"]


def test_each_kind_of_treatment_leaves_the_past_alone_and_is_in_the_script(model, course):
    desk = development_subject(model, {"development.keep_days": [2]}).desk()
    for _ in range(2):
        done(desk, desk.step)
    desk.prepare("percent", 50.0)
    for kind in SILENCE, CURRENT, KEY:
        desk.prepare("kind", kind)
        assert not done(desk, desk.treat)
    desk.take("Cut")
    assert not done(desk, desk.point, [Spot(1900, 1000, 1, 1), Spot(1900, 2500, 1, 1)])
    assert desk.dish.course.rows[0] == course.rows[0] and desk.dish.course.rows[1] != course.rows[1]
    assert list(differences(desk.result, desk.pinned).values()) == [
        "50% of the cells are silenced from day 2 to 4",
        "50% of the cells get 100 pA from day 2 to 4",
        "synapses.scale is 0.5 from day 2 to 4",
        "cut (1900, 1000) to (1900, 2500) on day 2",
    ]
    done(desk, desk.finish)
    assert desk.control.course == course
    assert desk.dish.course == scripted(desk) != course


def test_a_refused_treatment_and_a_file_of_the_wrong_kind_lose_nothing(model, course):
    desk = development_subject(course=course).desk()
    desk.prepare("kind", KEY)
    for setting, words in ("tissue.step_um=5", "Your treatment 1"), ("nonsense", "write dotted.key=value"):
        desk.prepare("setting", setting)
        assert words in done(desk, desk.treat)
        assert (desk.dish.course, desk.control, desk.settings["treatments"]) == (course, None, ())
    course.save("course.h5")
    tadpole.save(course.at(3), "day.h5")
    assert "page Cord" in done(desk, desk.open, Path("day.h5"), "day.h5")
    bench = cord_subject(animal="day.h5").desk()
    assert "page Development" in done(bench, bench.open, Path("course.h5"), "course.h5")
    assert not done(bench, bench.experiment)
    assert bench.animal().activity.spikes == course.at(3).activity.spikes


def test_a_volume_develops_on_the_page():
    changes = {"development": {"days": 2, "every_h": 24}, "types.neuron.placement.count": 5}
    changes |= {
        "physiology": {"sets": ["cortex"], "duration_ms": 20, "types": {"neuron": {"membrane": "pyramidal"}}}
    }
    desk = development_subject("cortical_block", changes).desk()
    assert not done(desk, desk.finish)
    assert desk.result.pictures[0].z
    assert desk.dish.course == tadpole.develop(tadpole.load_model("cortical_block", changes))
