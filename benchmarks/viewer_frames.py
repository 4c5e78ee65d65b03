"""The viewer in headless Chromium: how soon it shows growth, answers a click and a touch; what a frame costs.

It needs the extras `view` and `dev`, and a browser on the PATH or in TADPOLE_BROWSER.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from common import Row, seconds, show
from playwright.sync_api import Page, sync_playwright

import tadpole
from tadpole.growth.bundles import bundling
from tadpole.plots.trails import laid_after
from tadpole.viewer.canvas import CanvasWidget
from tadpole.viewer.cord.page import cord_subject

FRAME_TICKS, WINDOW_FRAMES, REPEATS, CLICKS, TOUCHES = 20, 25, 3, 15, 7
FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PIXEL = """(figure, [x, y]) => {
    let view = figure.__vue__;
    while (!view.layers) view = view.$children[0];
    const { left, top } = view.$refs.area.getBoundingClientRect();
    return [left + view.at.x(x), top + view.at.y(y)];
}"""
# `answered` becomes the ms from the next release of the mouse until the words, or others than "not …", are
# there and a frame has been painted.
WATCH = """([selector, words]) => { window.answered = new Promise((done) => {
    addEventListener("pointerup", ({ timeStamp }) => (function look() {
        const text = document.querySelector(selector)?.textContent ?? "";
        const isThere = words.startsWith("not ") ? text !== words.slice(4) : text.includes(words);
        if (isThere) requestAnimationFrame(() => setTimeout(() => done(performance.now() - timeStamp)));
        else setTimeout(look, 4);
    })(), { once: true, capture: true });
}); }"""
# Resolves once the page has painted this tick or a later one.
PAINTED = """(tick) => new Promise(function look(done) {
    const shown = +document.querySelector(".tp-status").innerText.replace(/^Tick | ·.*|,/g, "");
    if (tick ? shown >= tick : shown === 0) requestAnimationFrame(() => setTimeout(done, 0, shown));
    else setTimeout(look, 25, done);
})"""


def measure() -> Iterator[Row]:
    late_tick = _late_tick()
    yield from _server_rows(late_tick)
    if (browser := find_browser()) is None:
        print("There is no browser, so its rows are left out.", file=sys.stderr)
        return
    with open_page(browser) as page:
        yield from _first_scene_rows(page)
        yield _browser_row(page, late_tick)
        yield from _bench_rows(page)


def _late_tick() -> int:
    """When nine tenths of the whole cord's points have been laid."""
    axons = tadpole.grow(fasciculation=0.2).axons
    return next(t for t in range(0, 10**6, 500) if laid_after(axons, t).sum() >= 0.9 * len(axons.points_um))


def _bundles_tick() -> int:
    """When the first scene's dla axons first form a bundle of five, which its four pioneers cannot."""
    animal = tadpole.grow(tadpole.load_model("tadpole", {"schedule.pioneers": 4}), fasciculation=0.5)
    axons, cells = animal.axons, animal.cells
    chosen = (cells.of_type("dla") & (cells.side == 1))[axons.cell]
    for tick in range(100, 20_000, 100):
        grown = axons.shortened(laid_after(axons, tick) * chosen)
        if bundling([grown.path(axon) for axon in range(len(grown))], fewest=5)["bundled"] >= 0.25:
            return tick
    raise RuntimeError("The first scene forms no bundles.")


def _server_rows(late_tick: int) -> Iterator[Row]:
    bench = cord_subject().desk()
    bench.rehearse()
    bench.choose("Whole cord")
    cord, widgets, costs_ms = bench.show, [CanvasWidget() for _ in range(4)], []
    for widget in widgets:
        widget.vue_start_afresh()
    while cord.model.steps < late_tick + FRAME_TICKS * WINDOW_FRAMES:
        began = time.process_time()
        for _ in range(FRAME_TICKS):
            cord.advance(1)
        stepped = time.process_time()
        for widget, picture in zip(widgets, cord.portray()[1], strict=True):
            widget.show(picture)
        costs_ms.append(1000 * (time.process_time() - np.array([began, stepped])))
    early, late = np.array(costs_ms[:WINDOW_FRAMES]), np.array(costs_ms[-WINDOW_FRAMES:])
    for column, what in enumerate(("the server's CPU", "of that, the pictures without the agents' steps")):
        yield _ratio(what, early[:, column], late[:, column], late_tick)


def _ratio(what: str, early_ms: np.ndarray, late_ms: np.ndarray, late_tick: int) -> Row:
    note = f"{np.median(early_ms):.0f} ms from tick 0, {np.median(late_ms):.0f} ms from tick {late_tick:,}"
    ratios = (late_ms / np.median(early_ms)).tolist()
    return Row(f"Viewer, whole cord, late over early frame: {what}", ratios, "×", at_most=2, note=note)


def find_browser() -> str | None:
    return os.environ.get("TADPOLE_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")


@contextmanager
def open_page(browser: str, *arguments: object) -> Iterator[Page]:
    command = [sys.executable, "-m", "tadpole", "view", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with sync_playwright() as playwright:
                chromium = playwright.chromium.launch(executable_path=browser, args=FLAGS)
                page = chromium.new_page(viewport={"width": 1366, "height": 768})
                page.set_default_timeout(120_000)
                page.goto(address)
                yield page
        finally:
            server.kill()


def _press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True, disabled=False).dispatch_event("click")


def _first_scene_rows(page: Page) -> Iterator[Row]:
    ticks, times_s = (100, _bundles_tick()), []
    for _ in range(REPEATS):
        page.get_by_role("button", name="Reset", disabled=True).wait_for()
        began = time.perf_counter()
        _press(page, "Play")
        times_s.append([page.evaluate(PAINTED, tick) and time.perf_counter() - began for tick in ticks])
        _press(page, "Reset")
    first, bundles = np.transpose(times_s).tolist()
    yield Row("Viewer, from Play to axons of 100 µm", first, "s", at_most=3)
    note = f"tick {ticks[1]:,}: a quarter of the dla axons' length is in bundles of five or more"
    yield Row("Viewer, from Play to bundles", bundles, "s", at_most=30, note=note)


def _browser_row(page: Page, late_tick: int) -> Row:
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")
    frame = page.get_by_role("combobox", name="A frame is")

    def cpu_ms() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")

    def window(tick: int) -> np.ndarray:
        clock_ms = [cpu_ms()]
        for _ in range(WINDOW_FRAMES):
            _press(page, "Step")
            tick = page.evaluate(PAINTED, tick + FRAME_TICKS)
            clock_ms.append(cpu_ms())
        return np.diff(clock_ms)

    page.get_by_role("combobox", name="Scene").select_option("Whole cord")
    page.get_by_text("Every cell, with fasciculation").wait_for()
    _press(page, "Play")
    page.evaluate(PAINTED, 1)
    _press(page, "Pause")
    page.get_by_role("button", name="Play").wait_for()
    early_ms = window(page.evaluate(PAINTED, 1))
    frame.select_option("500 ticks")
    while (tick := page.evaluate(PAINTED, 1)) < late_tick:
        _press(page, "Step")
        page.evaluate(PAINTED, tick + 500)
    frame.select_option(f"{FRAME_TICKS} ticks")
    return _ratio("the browser's CPU", early_ms, window(tick), late_tick)


def _bench_rows(page: Page) -> Iterator[Row]:
    animal, ratios, touches_s = tadpole.grow(fasciculation=0.2), [], []
    cells, rng = animal.cells, np.random.default_rng(0)

    def click(cell: int, selector: str, words: str) -> float:
        """Seconds from the mouse's release on a soma until these words are there, and the picture painted."""
        pixel = page.locator(".tp-large figure").evaluate(PIXEL, [cells.x_um[cell], cells.y_um[cell]])
        page.evaluate(WATCH, [selector, words])
        page.mouse.click(*pixel)
        return page.evaluate("window.answered") / 1000

    def clicks() -> list[float]:
        sparse = np.flatnonzero(cells.of_type("dlc"))  # where no other soma or cone takes the click
        return [click(cell, ".tp-card b", f" {cell},") for cell in rng.choice(sparse, CLICKS, replace=False)]

    yield Row("Viewer, whole cord, from a click to its answer: late in growth", clicks(), "s", at_most=0.3)
    _press(page, "Finish")
    _press(page, "Touch")
    page.get_by_text("The next touch").wait_for()
    for cell in np.flatnonzero(cells.of_type("RB"))[20 : 20 + 3 * (TOUCHES + 1) : 3]:
        before = page.locator(".tp-facts").inner_text()
        touches_s.append(click(cell, ".tp-facts", f"not {before}"))
        ratios.append(touches_s[-1] / seconds(lambda: tadpole.swim(animal))[0])
    note = f"{np.median(touches_s[1:]):.2f} s from the click to the painted raster"
    yield Row("Viewer, whole cord, a touch against `tadpole.swim`", ratios[1:], "times", at_most=2, note=note)
    _press(page, "Ask")
    page.get_by_text("to ask about it").wait_for()
    yield Row("Viewer, whole cord, from a click to its answer: with its voltage", clicks(), "s", at_most=0.3)


if __name__ == "__main__":
    show(measure())
