"""A dish with a clock: its hours, its cues, cones that pause and retract, and a pipette placed by hand."""

import numpy as np
import pytest

import tadpole
from tadpole.viewer.cord.cones import doing, last_turns
from tadpole.viewer.cord.page import cord_subject
from tadpole.viewer.cord.tools import use
from tadpole.viewer.picture import Spot

pytestmark = pytest.mark.slow

DISH = """
extends = "blank"
tissue = { x_um = [0, 400], y_um = [0, 300] }

[cues.sema]
kind = "secreted"
points_um = [[200, 100]]
on_h = 1
diffusion_um2_per_s = 50
decay_per_h = 18
rate_per_s = 1000
grid_um = 5

[types.seeker]
placement = { kind = "table", somata = [{ x_um = 20, y_um = 100 }, { x_um = 20, y_um = 200 }] }
primary = { speed_um_per_h = 50, duration_h = 6, angle_deg = 0, noise_rad = 0.02, cues = { sema = 0.1 } }
"""
RULES = """
import tadpole

@tadpole.rule
def collapse(cone, above=2.0):
    if cone.level("sema") > above:
        cone.retract_um = 30
        cone.pause_h = 0.5
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("time")
    (folder / "dish.toml").write_text(DISH)
    (folder / "rules.py").write_text(RULES)
    return folder


def test_hours_cues_pauses_retreats_and_a_pipette(browser, start_server, open_tab, folder, monkeypatch):
    monkeypatch.chdir(folder)
    server = start_server(folder / "dish.toml", "--rules", folder / "rules.py")
    tab, rules = open_tab(server, "/"), tadpole.load_rules("rules.py")
    growth = tadpole.Growth("dish.toml", rules=rules)

    def step_to(ticks):
        while (tick := tab.tick) < ticks:
            tab.press("Step")
            tab.reaches(tick + 20)
        growth.advance(ticks - growth.ticks)
        return tab.page.locator(".tp-status").inner_text()

    assert step_to(40) == "0.80 h · tick 40 · 2 growing"
    assert not any(tab.values("Cue sema")[0])
    assert step_to(100).endswith("1 growing, 1 pausing")
    centres = (np.arange(96) + 0.5) / 96
    levels = growth.level("sema", 400 * centres, 300 * centres[:, None]).ravel()
    assert np.allclose(np.square(tab.values("Cue sema")[0]), levels / levels.max(), atol=1e-6)
    farthest = tab.points("Axons")
    assert step_to(120).endswith("1 growing, 1 retracting")
    axons = growth.animal().axons
    assert tab.points("Axons") == set(map(tuple, axons.points_um.astype(np.float32).tolist()))
    assert farthest - tab.points("Axons")
    tab.click(*axons.path(0)[-1])
    assert tab.card("Cone of seeker 0")["Retracts"].endswith("µm more")

    before = tab.points("Axons")
    tab.take("Pipette")
    tab.enter("Sensitivity to it", "4")
    tab.click(260, 280)
    tab.done("from 2.4 h")
    assert (tab.tick, tab.points("Axons")) == (120, before)
    tab.choose("A frame is", "1 tick, 0.02 h")
    tab.press("Play")
    tab.until(lambda: tab.tick > 120, "growth")
    tab.click(300, 290)  # while it plays
    tab.until(lambda: tab.page.get_by_role("button", name="Undo: Pipette").count() == 2, "the second pipette")
    placed = tab.tick
    tab.until(lambda: tab.tick > placed, "growth to go on")
    tab.press("Finish")
    tab.done("last step at 6.00 h")

    steered = tab.animal()
    assert steered == tab.repeat()["animal"]
    assert steered.model.cues["pipette_2"].on_h > steered.model.cues["pipette_1"].on_h == 2.4
    growth.advance()
    assert steered.axons.path(1)[-1, 1] > growth.animal().axons.path(1)[-1, 1] + 30
    assert server.complaints + tab.complaints == []


def test_the_parts_of_a_turn_are_those_of_the_last_step_and_a_retreat_has_none(folder):
    growth, seen = (
        tadpole.GrowthModel(folder / "dish.toml", rules=tadpole.load_rules(folder / "rules.py")),
        set(),
    )
    for _ in range(250):
        before = {cone: (cone.steps, cone.angle_rad) for cone in growth.agents}
        growth.step()
        for cone, (steps, angle_rad) in before.items():
            seen.add(doing(cone))
            if cone.steps < steps:
                assert last_turns(cone) == {}
            elif cone.steps > steps and doing(cone) == "growing":
                assert sum(last_turns(cone).values()) == pytest.approx(cone.angle_rad - angle_rad, abs=1e-12)
    assert seen == {"growing", "pausing", "retracting"}


@pytest.mark.parametrize("pioneers", [9, 5])
def test_a_pipette_changes_the_past_only_with_a_word(pioneers):
    """Nine pioneers are the default, which a cue that changes in time sets aside."""
    bench = cord_subject("cortical_neurons", {"schedule.pioneers": pioneers}).desk()
    bench.step()
    bench.worker.wait()
    before = bench.show.neurites()
    bench.take("Pipette")
    use(bench, [Spot(600, 600, 1, 1)])
    bench.worker.wait()
    assert len(bench.settings["pipettes"]) == 1
    assert (bench.show.neurites() == before) == (bench.notice is None) == (pioneers == 5)
