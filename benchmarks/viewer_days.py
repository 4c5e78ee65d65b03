"""The viewer in headless Chromium: how soon it paints another day of a course, and a large volume.

It needs the extras `view` and `dev`, and a browser on the PATH or in TADPOLE_BROWSER. There is no graphics
card: the processor draws the volume.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import Row, show
from playwright.sync_api import Page
from viewer_frames import find_browser, open_page

import tadpole

MOVES, LOADS, SEGMENTS = 15, 3, 200_000
VIEWS = "Object.values(window.tadpolePages).flatMap(({ views }) => [...views]).filter((view) => view.picture)"
# The seconds from moving the slider until every picture has been sent anew, and a frame has been painted.
MOVE = f"""(index) => new Promise((done) => {{
    const slider = document.querySelector(".tp-days input"), began = performance.now();
    const old = new Set({VIEWS}.map((view) => view.picture));
    slider.value = index;
    slider.dispatchEvent(new Event("input"));
    (function look() {{
        if ({VIEWS}.some((view) => old.has(view.picture) || view.waiting)) setTimeout(look, 4);
        else requestAnimationFrame(() => setTimeout(() => done((performance.now() - began) / 1000)));
    }})();
}})"""
# `loaded` becomes the seconds from the choice of a file until k3d has drawn its axons and dendrites.
WATCH = f"""() => {{ window.loaded = new Promise((done) => addEventListener("change", () => {{
    const began = performance.now();
    (async function look() {{
        const space = {VIEWS}.find((view) => view.space?.parts.get("Grown dendrites")?.ids.length)?.space;
        if (!space) return setTimeout(look, 10);
        await space.loading;
        space.k3d.on(space.k3d.events.RENDERED, () => {{
            const gl = space.k3d.getWorld().renderer.getContext();
            gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4)); // waits for the drawing
            done((performance.now() - began) / 1000);
        }});
        space.k3d.render(true);
    }})();
}}, {{ once: true, capture: true }})); }}"""


def measure() -> Iterator[Row]:
    if (browser := find_browser()) is None:
        print("There is no browser, so its rows are left out.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        course = tadpole.develop("developing_culture")
        course.save(Path(folder, "course.h5"))
        volume = tadpole.grow(tadpole.load_model("cortical_block", {"types.neuron.placement.count": 105}))
        tadpole.save(volume, Path(folder, "volume.h5"))
        segments = sum(int((each.counts - 1).sum()) for each in (volume.axons, volume.dendrites))
        assert segments >= SEGMENTS
        with open_page(browser, Path(folder, "course.h5")) as page:
            yield from _slider_rows(page, len(course.days))
            times_s = [_load_s(page, Path(folder, "volume.h5")) for _ in range(LOADS)]
    note = f"{segments:,} segments, from the choice of the file in a fresh tab"
    yield Row("Viewer, a volume is loaded and drawn", times_s, "s", at_most=5, note=note)


def _slider_rows(page: Page, days: int) -> Iterator[Row]:
    page.locator(".tp-small b:not(:empty)").nth(2).wait_for()
    indices = np.random.default_rng(0).permutation(days - 1).tolist()  # none has been drawn before
    what, note = "Viewer, from a move of the day's slider to its pictures", "developing_culture, 1,000 cells"
    yield Row(what, [page.evaluate(MOVE, index) for index in indices[:MOVES]], "s", at_most=0.5, note=note)
    page.get_by_role("button", name="Pin to compare").click()
    page.locator(".tp-pinned .tp-small b:not(:empty)").nth(2).wait_for()
    times_s = [page.evaluate(MOVE, index) for index in indices[MOVES : 2 * MOVES]]
    yield Row(f"{what}, with the course pinned beside it", times_s, "s", at_most=0.5, note=note)


def _load_s(page: Page, file: Path) -> float:
    page.goto(page.url.rpartition("/")[0] + "/cord")
    page.get_by_role("button", name="Keep and open").click()
    page.evaluate(WATCH)
    page.locator(".tp-upload input").set_input_files(file)
    return page.evaluate("window.loaded")


if __name__ == "__main__":
    show(measure())
