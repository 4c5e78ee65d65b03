"""The pages in a real browser with no network. They share one server, and the cord's share one tab.

A test fails on any error in the browser's console or the server's log, and on any request to another host.
"""

import math
import runpy
import shutil
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

import tadpole
from tadpole.plots.trails import laid_after

pytestmark = pytest.mark.slow

MODEL = """
tissue.x_um = [500, 800]
fasciculation = { primary = 0.2, secondary = 0.2 }
schedule.interval_ticks = 10
physiology = { duration_ms = 120, touch.rank = 2 }
"""
RULES = """
import tadpole

@tadpole.rule
def veer(cone, bias_rad=0.002, fails_at_um=1e6):
    cone.turn_rad += bias_rad
    if cone.length_um > fails_at_um:
        raise ValueError("too far")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "short.toml").write_text(MODEL)
    (folder / "rules.py").write_text(RULES)
    return folder


@pytest.fixture(scope="module")
def grow(folder):
    (veer,) = tadpole.load_rules(folder / "rules.py")

    def grow(changes=None, seed=0, **parameters):
        model = tadpole.load_model(folder / "short.toml", changes)
        return tadpole.grow(model, seed=seed, rules=[veer(**parameters)])

    grow.rule = veer
    return grow


@pytest.fixture(scope="module")
def server(browser, start_server, folder):
    return start_server("--model", folder / "short.toml", "--rules", folder / "rules.py")


@pytest.fixture(scope="module")
def shared_tab(server, open_tab):
    return open_tab(server, "/")


@pytest.fixture
def tab(server, shared_tab, tmp_path, monkeypatch):
    """The cord's page at the start of the model's own scene."""
    monkeypatch.chdir(tmp_path)
    tab = shared_tab
    if tab.page.get_by_role("button", name="Unpin").count():
        tab.press("Unpin")
    for scene, caption in ("obstacle", "find a target"), ("As in the model", "the model's own values"):
        tab.choose("Scene", scene)
        tab.sees(caption)
    yield tab
    assert server.complaints + tab.complaints == []


def as_drawn(points_um):
    return set(map(tuple, np.asarray(points_um, np.float32).tolist()))


def soma(animal, cell):
    return animal.cells.x_um[cell], animal.cells.y_um[cell]


def finish(tab):
    tab.open("Change")
    tab.press("Finish")
    tab.done("connections, grown from seed")


def downloaded(tab):
    tab.open("Keep and open")
    return tadpole.load(tab.download("Animal"))


def test_the_first_screen_is_calm_and_play_works_from_the_keyboard(shared_tab):
    tab = shared_tab
    assert tab.page.get_by_role("img").count() == 1
    assert tab.page.get_by_role("button", disabled=True).all_inner_texts() == [
        "Reset",
        "Pin to compare",
        "Touch",
        "Silence",
        "Cut",
    ]
    tab.open("Change")
    tab.choose("A frame is", "1 tick")  # so that growth cannot end before a busy browser pauses it
    tab.page.get_by_role("button", name="Play").press("Enter")
    tab.page.get_by_role("button", name="Pause").wait_for()
    tab.until(lambda: tab.tick > 0, "growth")
    tab.page.get_by_role("button", name="Pause").press("Space")
    tab.page.get_by_role("button", name="Play").wait_for()


def test_ask_a_cone_and_a_cell(tab, folder, grow):
    tab.open("Change")
    tab.press("Step")  # Play could reach the end before a busy browser pauses it
    tab.reaches(tick := 20)
    animal = grow()
    assert tab.points("Axons") == as_drawn(animal.axons.shortened(laid_after(animal.axons, tick)).points_um)

    growth = tadpole.GrowthModel(folder / "short.toml", rules=[grow.rule])
    for _ in range(tick):
        growth.step()
    cones = [cone for cone in growth.agents if not cone.crossing and cone.steps > 1]
    tips = {cone: (cone.x_um, cone.y_um * cone.side) for cone in growth.agents}
    cone = max(cones, key=lambda one: sorted(math.dist(tips[one], tip) for tip in tips.values())[1])
    tab.click(cone.x_um, cone.y_um * cone.side)
    rows = tab.card(f"Cone of {cone.type_name} {cone.cell},")
    assert tab.page.locator(".tp-name").is_hidden()
    assert rows["Rules"] == f"{math.degrees(0.002):.2f}° to its {'left' if cone.side == 1 else 'right'}"
    state = cone._pool.cones[cone._axon]
    *cues, neighbour, noise, rule = (cone.side * arrow[4] for arrow in tab.values("turns"))
    expected = [state[f"{part}_turn_rad"] for part in ("cue", "neighbour", "noise", "rule")]
    assert [sum(cues), neighbour, noise, rule] == pytest.approx(expected, abs=1e-6)

    finish(tab)
    pre, post = animal.connectome.pre, animal.connectome.post
    cell = int(np.argmax(np.bincount(pre, minlength=len(animal.cells)) * animal.cells.of_type("dIN")))
    name = f"dIN {cell}, {'left' if animal.cells.side[cell] == 1 else 'right'}"
    tab.page.mouse.move(*tab.pixel(*soma(animal, cell)))
    tab.page.locator(".tp-name").filter(has_text=name).wait_for()
    tab.page.locator(".tp-large .tp-area").press("Enter")
    rows = tab.card(name)
    assert {f"Targets {(pre == cell).sum()}", f"Inputs {(post == cell).sum()}"} <= set(rows)
    own = animal.axons.shortened(animal.axons.counts * (animal.axons.cell == cell))
    assert rows["Axon"] == f"{(own.counts - 1).sum():,} µm"
    partners = [soma(animal, other) for other in (*post[pre == cell], *pre[post == cell])]
    assert as_drawn(own.points_um) | as_drawn(partners) <= tab.points("asked")


def test_change_a_cue_a_barrier_a_rule_and_draw_a_wall(tab, grow):
    tab.open("Change")
    tab.choose("For", "RB alone")
    tab.enter("Cue rc, RB", "0.5")
    tab.can_press("Restore this scene")
    tab.page.get_by_role("checkbox", name="Barrier roof").click()
    tab.enter("veer.bias_rad", "-0.004")
    tab.enter("Noise, RB", "a lot")
    tab.sees("Give a number from 0 to 5")

    tab.take("Wall")
    x_um, y_um = soma(grow(), 7)
    tab.draw((x_um - 20, y_um), (x_um + 20, y_um))
    tab.sees("That wall lies over the soma of")
    tab.press("Dismiss")
    tab.page.get_by_text("That wall").wait_for(state="hidden")
    tab.draw((560, 140), (760, 142))
    tab.page.get_by_role("button", name="Undo: Wall").wait_for()
    finish(tab)

    animal = downloaded(tab)
    wall = animal.model.barriers["drawn_1"].shape
    assert np.allclose(np.array(wall[12:-1].replace(",", "").split(), float), [560, 140, 760, 142], atol=1)
    changes = {
        "types.RB.primary.cues.rc": -0.075,
        "types.RB.secondary.cues.rc": 0.075,
        "barriers.roof": False,
    }
    assert animal == grow(changes | {"barriers.drawn_1.shape": wall}, bias_rad=-0.004)
    assert tab.points("Axons") == as_drawn(animal.axons.points_um)


def test_experiment_and_keep_a_script_that_gives_the_same_animal(tab, grow):
    tab.open("Change")
    tab.choose("A frame is", "1 tick")  # so that the regrowth can be caught on its way
    finish(tab)
    grown = grow()
    left, right = (
        np.flatnonzero(grown.cells.of_type("RB") & (grown.cells.side == side))[2] for side in (1, -1)
    )
    tab.take("Touch")
    tab.enter("Number of cells", "1")
    tab.click(*soma(grown, left))
    tab.done("spikes in 120 ms")
    tab.enter("Time (ms)", "90")
    tab.page.get_by_role("checkbox", name="Keep earlier touches").click()
    tab.click(*soma(grown, right))
    tab.done("at 90 ms")
    tab.press("cIN")
    tab.done("The outputs of cIN cells were removed")
    tab.take("Silence")
    tab.draw((700, -120), (790, -20))
    tab.done("The outputs of these cells were removed")

    tab.take("Cut")
    tab.draw((650, 110), (660, 10))
    tab.done("Cut (6")
    tab.page.get_by_role("checkbox", name="Dead tracts guide").click()
    tab.press("Regrow")
    tab.until(lambda: tab.tick > 0, "regrowth")
    tab.pause()
    new_um = tab.points("Axons")
    tab.choose("A frame is", "500 ticks")
    tab.press("Play")
    tab.done("spikes in 120 ms")
    tab.take("Ask")
    tab.click(*soma(grown, right))
    tab.card(f"RB {right},")

    shown = downloaded(tab)
    pulse = {"kind": "current", "duration_ms": 5, "current_pa": 150}
    touches = {
        "physiology.stimuli.touch_1": pulse | {"cells": int(left), "start_ms": 50},
        "physiology.stimuli.touch_2": pulse | {"cells": int(right), "start_ms": 90},
        "physiology.touch": False,
    }
    healed = tadpole.regrow(tadpole.lesion(grown, shown.injuries[0].cut), guides=True, rules=[grow.rule])
    silence = ["cIN", {"x_um": [700, 790], "y_um": [-120, -20]}]
    expected = tadpole.simulate(
        healed, tadpole.load_model(grown.model, touches), silence=silence, record=[right]
    )
    assert shown == expected
    assert new_um
    assert new_um <= as_drawn(healed.injuries[0].regrowth.grown.points_um)

    spikes, traces = expected.swimming.spikes, expected.swimming.traces
    flashes = np.concatenate(tab.values("flashes")).reshape(-1, 3)
    assert as_drawn(flashes) == as_drawn(np.column_stack([*soma(grown, spikes.cell), spikes.time_ms]))
    assert np.array_equal(
        tab.values("traces", '[aria-label="Voltage"].tp-figure')[1][1::2], traces.voltage_mv[0]
    )
    glass = "view.$refs.glass.getContext('2d').getImageData(view.at.x({}), view.at.y({}), 1, 1).data[3]"
    for time_ms, is_lit in (80, False), (spikes.time_ms[spikes.cell == right][0] + 1, True):
        time_ms = round(time_ms)
        tab.page.get_by_role("slider", name="Time in ms").fill(str(time_ms))
        assert bool(tab.view(glass.format(*soma(grown, right)))) == is_lit
        for title in "Spikes", "Voltage":
            assert tab.view(glass.format(time_ms, "view.at.y0 + 5"), f'[aria-label="{title}"].tp-figure')
    tab.press("Play activity")
    tab.page.locator(".tp-clock output").filter(has_text="120 ms").wait_for()

    tab.open("Experiment")
    tab.enter("Run for (ms)", "500000")
    tab.page.locator(".tp-progress progress[value]").wait_for()
    tab.press("Stop")
    tab.done("spikes in 120 ms")

    tab.open("Keep and open")
    shutil.copy(tab.download("Model file"), "model.toml")
    runpy.run_path(shutil.copy(tab.download("Script"), "experiment.py"))
    assert tadpole.load("repeated.h5") == shown


def test_compare_two_results_on_the_same_axes(tab, grow):
    finish(tab)
    tab.take("Ask")  # with which a drag zooms
    tab.press("Pin to compare")
    tab.enter("Primary sensitivity", "-0.2")
    tab.done("Primary sensitivity: -0.2")
    for column, sensitivity in (".tp-pinned", 0.2), (".tp-now", -0.2):
        animal, words = grow({"fasciculation.primary": sensitivity}), tab.page.locator(f"{column} .tp-words")
        assert f"Primary sensitivity: {sensitivity}" in words.inner_text()
        assert f"{len(animal.connectome):,} connections" in words.inner_text()
        assert tab.points("Axons", f"{column} .tp-large figure") == as_drawn(animal.axons.points_um)

    def axes(column):
        box = "[view.at.x0, view.at.y0, view.at.x1, view.at.y1, view.at.w, view.at.h]"
        return [tab.view(box, f"{column} figure", index) for index in range(3)]

    whole = axes(".tp-now")
    tab.draw((600, 30), (700, 100))
    tab.sees("Show all")
    assert axes(".tp-pinned") == axes(".tp-now") != whole
    tab.page.get_by_role("button", name="Show all").first.click()
    seen = tab.picture(".tp-pinned")
    tab.page.get_by_role("button", name="Layers").last.click()
    tab.page.get_by_role("checkbox", name="Synapses").click()
    tab.until(lambda: tab.picture(".tp-pinned") != seen, "the layer to show in the pinned picture too")
    tab.page.keyboard.press("Escape")


def test_a_rule_that_raises_and_bad_files_are_told_and_lose_nothing(tab, grow):
    tab.open("Change")
    tab.enter("veer.fails_at_um", "30")
    tab.can_press("Restore this scene")
    tab.press("Play")
    tab.page.get_by_role("alert").filter(has_text="too far").wait_for()
    tab.until(lambda: tab.tick >= 30, "what grew before the error")
    grown = tab.points("Axons")

    name = "<img src=x onerror=alert(1)>"
    model = tadpole.load_model("obstacle").model_dump(mode="json", exclude_none=True)
    model["types"][name] = model["types"].pop("seeker")
    tadpole.save(animal := tadpole.grow(tadpole.Model(**model)), "<b>.h5")
    Path("damaged.h5").write_bytes(Path("<b>.h5").read_bytes()[:-5000])
    with Path("huge.h5").open("wb") as file:
        file.truncate(600_000_000)
    tab.open("Keep and open")
    for file, message in ("damaged.h5", "damaged.h5 is cut short"), ("huge.h5", "past the limit"):
        tab.page.get_by_label("Open a saved animal").set_input_files(file)
        tab.page.get_by_role("alert").filter(has_text=message).wait_for()
        assert tab.points("Axons") == grown

    tab.page.get_by_label("Open a saved animal").set_input_files("<b>.h5")
    tab.sees("The saved animal <b>.h5")
    scene = tab.page.get_by_role("combobox", name="Scene")
    tab.until(lambda: scene.input_value() == "File <b>.h5", "the list of scenes to show the file")
    tab.click(*soma(animal, cell := int(np.flatnonzero(animal.cells.of_type(name))[0])))
    tab.card(f"{name} {cell}")
    assert tab.points("Axons") == as_drawn(animal.axons.points_um)
    assert tab.page.locator(".tp-page img").count() == 0


def test_the_other_pages_step_change_and_reset_in_a_tab_of_their_own(server, open_tab, shared_tab):
    tab, elsewhere = open_tab(server, "/lattice"), shared_tab.page.locator(".tp-page").inner_text()
    for page, frame, label, value in ("Lattice", 20, "Axons (N₀)", "200"), ("Cues", 5, "Cones", "7"):
        tab.page.get_by_role("link", name=page).click()
        tab.sees({"Lattice": "0.00 lifetimes", "Cues": "Cones and cues"}[page])
        start = tab.picture()
        tab.press("Play")
        tab.until(lambda: tab.tick > 0, "play")
        paused = tab.pause()
        tab.press("Step")
        tab.reaches(paused + frame)
        tab.picture_other_than(start)
        tab.press("Reset")
        tab.until(lambda start=start: tab.tick == 0 and tab.picture() == start, "the first picture")
        tab.open("Change")
        tab.enter("Seed", "1,5")
        tab.sees("Give a whole number from 0")
        tab.enter(label, value)
        tab.can_press("Restore this scene")
        tab.until(lambda: not tab.page.get_by_role("alert").count(), "the message to go")
    assert shared_tab.page.locator(".tp-page").inner_text() == elsewhere
    assert server.complaints + tab.complaints == []


def test_other_sites_are_turned_away(server):
    def status(**headers):
        connection = HTTPConnection(urlsplit(server.address).netloc)
        connection.request("GET", "/cues", headers=headers)
        with connection.getresponse() as response:
            connection.close()
            return response.status

    assert status() == status(Origin=server.address) == 200
    assert status(Origin="http://other.example") == status(Host="other.example") == 403


def test_ctrl_c_stops_the_server_in_mid_play(server, tab):
    """The last test, since it ends the server."""
    tab.press("Play")
    tab.until(lambda: tab.tick > 0, "play")
    tab.page.remove_listener("console", tab.note_error)
    assert server.interrupt() == 0
