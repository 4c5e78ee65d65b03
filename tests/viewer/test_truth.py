"""In a browser, the page says of an animal only what is so. The tests share one server and one tab."""

import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import tadpole

pytestmark = pytest.mark.slow

PLAIN = "As in the model"
CAPTIONS = {PLAIN: "model's own values", "Bundling": "Followers join", "Repulsion": "fill the space"}


@pytest.fixture(scope="module")
def grown(model_file):
    return tadpole.grow(model_file)


@pytest.fixture(scope="module")
def shared_tab(server, open_tab):
    return open_tab(server, "/")


@pytest.fixture
def tab(server, shared_tab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if shared_tab.page.get_by_role("button", name="Unpin").count():
        shared_tab.press("Unpin")
    yield shared_tab
    assert server.complaints + shared_tab.complaints == []


def start(tab, scene, finished=False):
    tab.choose("Scene", "obstacle")
    tab.sees("find a target")
    tab.choose("Scene", scene)
    tab.sees(CAPTIONS[scene])
    tab.take("Ask")
    if finished:
        tab.press("Finish")
        tab.done("connections, grown from seed")


def soma(animal, cell):
    return animal.cells.x_um[cell], animal.cells.y_um[cell]


def cut(tab):
    tab.take("Cut")
    tab.draw((650, 110), (660, 10))
    tab.sees("Cut (6")


def bundling(model_file, seed=0):
    model = tadpole.load_model(model_file, {"schedule.pioneers": 4})
    return tadpole.grow(model, seed=seed, fasciculation=0.5)


def test_an_opened_animal_keeps_its_silence_its_touch_and_its_duration(tab, grown):
    start(tab, PLAIN, finished=True)
    tab.take("Touch")
    tab.click(*soma(grown, np.flatnonzero(grown.cells.of_type("RB"))[-3]))
    tab.press("cIN")
    tab.enter("Run for (ms)", "90")
    tab.done("spikes in 90 ms")
    tadpole.save(saved := tab.animal(), "silenced.h5")
    tab.upload("silenced.h5")
    tab.press("Pin to compare")
    tab.open("Experiment")
    tab.page.get_by_role("button", name="cIN", exact=True, pressed=True).wait_for()
    tab.press("mn")
    tab.done("Silenced: cIN, mn")
    assert (tab.differences("pinned"), tab.differences("now")) == (
        {"Silenced": "cIN"},
        {"Silenced": "cIN, mn"},
    )
    after = tab.animal()
    assert after.physiology == saved.physiology != grown.model.physiology
    assert (after.swimming.silence, after.swimming.duration_ms) == (("cIN", "mn"), 90)


def test_two_files_of_one_name_both_stay_and_their_difference_is_named(tab, grown):
    for folder, silence in ("a", []), ("b", ["cIN"]):
        Path(folder).mkdir()
        tadpole.save(tadpole.swim(grown, silence=silence), f"{folder}/animal.h5")
    tab.upload("a/animal.h5")
    tab.press("Pin to compare")
    tab.upload("b/animal.h5")
    tab.sees("Silenced: cIN")
    assert tab.differences("pinned") == {"Scene": "File animal.h5", "Silenced": "none"}
    assert tab.differences("now") == {"Scene": "File animal.h5 (2)", "Silenced": "cIN"}
    tab.choose("Scene", "File animal.h5")
    tab.sees("Made in the same way")


def test_a_script_never_overwrites_the_file_that_it_starts_from(tab, grown):
    tadpole.save(grown, "repeated.h5")
    before = Path("repeated.h5").read_bytes()
    tab.upload("repeated.h5")
    cut(tab)
    tab.done("severed")
    assert tadpole.load(tab.repeat()["file"]) == tab.animal() != grown
    assert Path("repeated.h5").read_bytes() == before


def test_a_card_says_that_its_counts_are_partial_until_every_cell_has_grown(tab, model_file):
    whole = tadpole.grow(model_file, fasciculation=-0.05)
    own = whole.cells.of_type("cIN") & (whole.cells.side == -1)
    cell = np.argmax(own * (inputs := np.bincount(whole.connectome.post, minlength=len(own))))
    start(tab, "Repulsion")
    tab.choose("A frame is", "500 ticks")
    tab.press("Play")
    tab.sees("growth is complete")
    tab.click(*soma(whole, cell))
    assert f"Inputs {inputs[cell]}" not in tab.card(f"cIN {cell},")
    tab.sees(f"partial, since only the {own.sum()} cells that you watch have grown")
    tab.press("Finish")
    tab.sees(f"Inputs {inputs[cell]}")
    assert "partial" not in tab.page.locator(".tp-card").inner_text()


def test_a_card_closes_when_its_cell_is_another_or_is_no_longer_shown(tab, model_file):
    start(tab, "Bundling", finished=True)
    tab.open("Change")
    for seed, change in (0, lambda: tab.enter("Seed", "1")), (1, lambda: tab.press("RB")):
        animal = bundling(model_file, seed)
        cell = np.flatnonzero(animal.cells.of_type("RB") & (animal.cells.side == 1))[0]
        tab.done(f"grown from seed {seed}")
        tab.click(*soma(animal, cell))
        steps = (animal.axons.counts - 1)[animal.axons.cell == cell].sum()
        assert tab.card(f"RB {cell},")["Axon"] == f"{steps:,} µm"
        change()
        tab.page.locator(".tp-card").wait_for(state="detached")


def test_only_the_synapses_of_the_axons_that_are_shown_are_drawn(tab, model_file):
    start(tab, "Bundling", finished=True)
    animal = bundling(model_file)
    shown = (animal.cells.of_type("RB") | animal.cells.of_type("dla")) & (animal.cells.side == 1)
    tab.sees(f"{shown.sum()} of {len(shown)} cells shown")
    synapses = animal.synapses()
    own_um = synapses.loc[shown[synapses["pre"]], ["x_um", "y_um"]].to_numpy(np.float32)
    assert 0 < len(own_um) < len(synapses)
    assert tab.points("Synapses") == set(map(tuple, own_um.tolist()))


def test_no_button_moves_and_a_click_too_many_does_nothing(tab, grown):
    def places():
        buttons = tab.page.locator(".tp-bar button, .tp-toolbox button").all()
        return [(button.inner_text(), button.bounding_box()) for button in buttons]

    start(tab, PLAIN)
    before = places()
    tab.page.get_by_role("button", name="Finish").press("Enter")
    tab.done("connections, grown from seed")
    assert tab.page.evaluate("document.activeElement.innerText") == "Finish"
    for name, box in before[:3]:
        tab.can_press(name, False)
        tab.page.mouse.click(box["x"] + 10, box["y"] + 10)
    assert tab.animal() == grown
    assert places() == before
    tab.press("Reset")
    tab.can_press("Finish")
    assert places() == before


def test_each_barrier_has_its_own_gaps(tab):
    start(tab, PLAIN, finished=True)
    tab.open("Change")
    tab.enter("Gaps in tract_ventral", "14")
    tab.can_press("Restore this scene")
    barriers = tab.animal().model.barriers
    assert [barriers[name].gaps.gap_um for name in ("tract_ventral", "tract_dorsal")] == [14, 4]


def test_a_touch_follows_a_regrowth_which_follows_the_seed(tab, grown):
    start(tab, PLAIN, finished=True)
    tab.choose("A frame is", "1 tick")
    cut(tab)
    tab.done("severed")
    tab.enter("Run for (ms)", "500000")  # so that the run cannot end before Regrow is pressed
    tab.take("Touch")
    tab.click(*soma(grown, np.flatnonzero(grown.cells.of_type("RB"))[-3]))
    tab.sees("Touch of 2 RB cells")
    tab.press("Regrow")
    tab.until(lambda: tab.tick > 0, "regrowth")
    tab.pause()
    ticks = int(re.search(r"of ([\d,]+)", tab.page.locator(".tp-status").inner_text())[1].replace(",", ""))
    tab.sees("Finish skips to the end")
    tab.open("Keep and open")
    Path("long.py").write_text(tab.download("Script").read_text().replace("duration=500000.0", "duration=80"))
    shutil.copy(tab.download("Model file"), "model.toml")
    exec(Path("long.py").read_text(), promised := {})

    tab.open("Experiment")
    tab.enter("Run for (ms)", "80")
    tab.done("spikes in 80 ms")
    healed = tab.animal()
    assert healed == promised["animal"]
    assert [each.name for each in healed.swimming.stimuli] == ["touch_1"]
    assert healed.injuries[0].regrowth.grown.last_tick.max() + 1 == ticks

    tab.press("Pin to compare")
    tab.open("Change")
    tab.enter("Seed", "3")
    tab.done("regrowth from seed 3")
    other = tab.animal()
    assert other.seed == other.injuries[0].regrowth.seed == 3


def test_every_difference_can_be_read_even_across_scenes(tab):
    start(tab, "Bundling", finished=True)
    tab.press("Pin to compare")
    start(tab, "Repulsion", finished=True)
    tab.open("Change")
    tab.enter("Cue dorsal ×", "2")
    tab.done("Cue dorsal ×: 2")
    assert tab.differences("now") == {
        "Scene": "Repulsion",
        "Cells shown": "right cIN",
        "Primary sensitivity": "-0.05",
        "Secondary sensitivity": "-0.05",
        "Pioneers": "9",
        "Cue dorsal ×": "2",
    }
    is_whole = "(box) => box.scrollWidth <= box.clientWidth && box.scrollHeight <= box.clientHeight"
    assert [box.evaluate(is_whole) for box in tab.page.locator(".tp-conditions").all()] == [True, True]
    tab.choose("Scene", "obstacle")
    tab.sees("types: seeker, target")


def test_walls_refusals_and_moved_somata_are_told_in_plain_words(tab):
    start(tab, PLAIN)
    tab.open("Change")
    tab.take("Wall")
    tab.draw((650, 15), (660, -10))
    tab.sees(re.compile(r"Wall \(6\d\d.*, ±1\d.*\) to \(6\d\d.*, ∓"))
    tab.press("Finish")
    tab.take("Touch")
    tab.enter("Time (ms)", "500")
    tab.click(600, 130)
    tab.sees("A touch comes at 500 ms, and the run ends at 120 ms")

    walled = tadpole.load_model(
        "obstacle", {"types.seeker.placement.shape": "POLYGON ((9 9, 590 9, 590 350, 9 9))"}
    )
    tadpole.save(tadpole.grow(walled), "walled.h5")
    tab.upload("walled.h5")
    tab.open("Change")
    tab.page.get_by_role("checkbox", name="Barrier obstacle").click()
    tab.sees(re.compile(r"also moved \d+ of the 52 somata"))


def test_the_lens_covers_neither_an_axis_nor_its_cone(tab):
    start(tab, PLAIN)
    tab.press("Step")
    tab.press("Pin to compare")  # which leaves the picture little room
    tab.reaches(20)
    tips = sorted(tab.points("Growth cones"))
    for tip in (
        tips[0],
        tips[-1],
        max(tips, key=lambda tip: tip[1]),
        min(tips, key=lambda tip: abs(tip[0] - 650)),
    ):
        tab.click(*tip)
        tab.until(
            lambda tip=tip: any(math.dist(tip, turn[:2]) < 9 for turn in tab.values("turns")), "the lens"
        )
        x, y = tab.values("turns")[0][:2]
        lens, (left, top, w, h, *cone) = tab.view(
            f"[view.lens, [view.at.left, view.at.top, view.at.w, view.at.h, view.at.x({x}), view.at.y({y})]]"
        )
        assert left <= lens["cx"] - lens["radius"] and lens["cx"] + lens["radius"] <= left + w
        assert top <= lens["cy"] - lens["radius"] and lens["cy"] + lens["radius"] <= top + h
        assert math.dist(cone, (lens["cx"], lens["cy"])) > lens["radius"] > 50
