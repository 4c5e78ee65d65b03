"""A volume in the browser: it grows, turns and answers, and its script repeats it."""

import numpy as np
import pytest

import tadpole
from tadpole.anatomy.solids.surfaces import wall_meshes
from tadpole.viewer.cord.page import cord_subject

pytestmark = pytest.mark.slow

GEL = {
    "tissue": {"x_um": [0, 300], "y_um": [0, 300], "z_um": [0, 300]},
    "barriers.bead.shape": {"kind": "sphere", "centre_um": [150, 150, 220], "radius_um": 50},
    "types.a.placement": {
        "kind": "region",
        "count": 8,
        "shape": {"kind": "box", "x_um": [50, 250], "y_um": [50, 250], "z_um": [50, 150]},
    },
    "types.a.dendrite": {"kind": "disc", "radius_um": 60},
    "types.a.primary": {"length_um": 300, "direction": "random", "persistence_um": 200},
    "physiology": {"sets": ["cortex"], "duration_ms": 80, "types": {"a": {"membrane": "pyramidal"}}},
}
# Where three.js itself puts a place, which the page's own projection must agree with.
PIXEL = """(() => {{
    const {{ camera }} = view.space.k3d.getWorld(), box = view.$refs.area.getBoundingClientRect();
    const {{ x, y }} = camera.position.clone().set({}, {}, {}).project(camera);
    return [box.left + (1 + x) * box.width / 2, box.top + (1 - y) * box.height / 2];
}})()"""
DRAWN = """view.space && (await view.space.loading, (view.space.parts.get({!r})?.ids ?? []).flatMap(
    (id) => [...view.space.k3d.getObjectById(id).geometry.attributes.position.array]
))"""


def drawn(tab, layer):
    """The corners of what k3d holds."""
    return set(map(tuple, np.reshape(tab.view(DRAWN.format(layer)) or [], (-1, 3)).tolist()))


def as_drawn(points_um):
    return set(map(tuple, points_um.astype(np.float32).tolist()))


def test_a_volume_grows_turns_answers_and_is_repeated(server, open_tab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tadpole.save(animal := tadpole.grow(model := tadpole.load_model("blank", GEL)), "gel.h5")
    tab = open_tab(server, "/")
    tab.upload("gel.h5")
    tab.until(lambda: drawn(tab, "Axons") == as_drawn(animal.axons.points_um), "the axons")
    assert drawn(tab, "Barriers") == as_drawn(wall_meshes(model)["bead"][0])

    tab.press("Reset")
    growth = tadpole.Growth(model)
    for tick in 20, 40:
        tab.press("Step")
        tab.reaches(tick)
        growth.advance(20)
        tab.until(lambda: drawn(tab, "Axons") == as_drawn(growth.animal().axons.points_um), "growth")
    tab.press("Finish")
    tab.done("connections, grown")

    def pixel(cell):
        last = None
        while last != (last := tab.view(PIXEL.format(*animal.cells.places_um[cell]))):
            tab.page.wait_for_timeout(100)
        return last

    cell = np.argmax(np.bincount(animal.connectome.pre))
    x, y = before = pixel(cell)
    tab.drag((x, y), (x + 120, y + 30))
    tab.sees("Show all")
    tab.page.locator(".tp-large .tp-area").press("+")
    tab.until(lambda: pixel(cell) != before, "the turn")
    tab.page.mouse.click(*pixel(cell))
    rows = tab.card(f"a {cell}")
    assert rows["Soma"] == "x {:.0f}, y {:.0f}, z {:.0f} µm".format(*animal.cells.places_um[cell])
    assert rows["Axon"] == f"{(animal.axons.counts - 1)[animal.axons.cell == cell].sum()} µm"
    assert f"Targets {(animal.connectome.pre == cell).sum()}" in rows

    tab.take("Touch")
    tab.enter("Number of cells", "1")
    tab.page.mouse.click(*pixel(cell))
    tab.done("in 80 ms")
    touched = tab.animal()
    assert touched.swimming.stimuli[0].cell.tolist() == [cell]
    assert tab.repeat()["animal"] == touched
    assert server.complaints + tab.complaints == []


def test_a_volume_that_was_cut_is_drawn_named_and_regrown():
    plane = {"kind": "plane", "point_um": [150, 150, 150], "normal": [1, 0, 0]}
    cut = tadpole.lesion(tadpole.grow(tadpole.load_model("blank", GEL)), plane)
    bench = cord_subject(animal=cut).desk()
    (surface,) = next(layer for layer in bench.result.pictures[0].layers if layer.name == "Cuts").marks
    assert np.allclose(surface.values[:, 0], 150)
    assert "plane" in bench.result.conditions["Injury"].words
    bench.regrow(scar=True)
    bench.worker.wait()
    assert bench.animal() == tadpole.regrow(cut, scar=True)
