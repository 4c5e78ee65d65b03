import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

import tadpole

PATIENCE_S = 300  # a busy machine may have to compile every kernel first
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--enable-unsafe-swiftshader",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]
NO_INTERNET = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
SHORT_CORD = """
tissue.x_um = [500, 800]
schedule.interval_ticks = 10
physiology = { duration_ms = 120, touch.rank = 2 }
barriers.tract_ventral.gaps.gap_um = 15
barriers.tract_dorsal.gaps.gap_um = 4
"""


def until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(0.1)
    return result


class Server:
    """`tadpole view` on a free port."""

    def __init__(self, log, *arguments):
        self.log = log
        command = [sys.executable, "-m", "tadpole", "view", "--port", "0", *map(str, arguments)]
        with log.open("w") as file:
            self.process = subprocess.Popen(
                command,
                stdout=file,
                stderr=file,
                # A shell's background job would hand down a deaf ear to Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
            )

    def wait(self):
        until(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None, "the server")
        assert self.process.poll() is None, self.log.read_text()
        self.address = re.search(r"http://[^/]+", self.log.read_text())[0]

    @property
    def complaints(self):
        expected = ("Starting the viewer", "The viewer is at", "Press Ctrl-C", "Compiling for this")
        return [line for line in self.log.read_text().splitlines() if not line.startswith(expected)]

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE_S)


class Tab:
    """A page in the browser, with every error and every request that leaves the server noted."""

    def __init__(self, context, address, ready=".tp-large b:not(:empty)"):
        self.page, self.complaints, self._own = context.new_page(), [], urlsplit(address).netloc
        self.page.set_default_timeout(1000 * PATIENCE_S)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("console", self.note_error)
        self.page.on("request", self._note_stranger)
        self.page.on("websocket", self._note_stranger)
        self.page.goto(address)
        self.page.locator(ready).first.wait_for()

    def note_error(self, line):
        if line.type == "error":
            self.complaints.append(line.text)

    def _note_stranger(self, request):
        if urlsplit(request.url).netloc not in (self._own, ""):
            self.complaints.append(f"asked for {request.url}")

    def open(self, heading):
        button = self.page.get_by_role("button", name=heading, exact=True)
        if button.get_attribute("aria-expanded") == "false":
            button.click()
        self.page.get_by_role("button", name=heading, exact=True, expanded=True).wait_for()

    def take(self, tool):
        self.press(tool)
        self.page.get_by_role("button", name=tool, exact=True, pressed=True).wait_for()

    def until(self, condition, what):
        return until(lambda: self.page.wait_for_timeout(1) or condition(), what)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def can_press(self, name, can=True):
        self.page.get_by_role("button", name=name, exact=True, disabled=not can).wait_for()

    def enter(self, label, text):
        box = self.page.get_by_role("textbox", name=label)
        box.fill(text)
        box.press("Enter")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).select_option(option)

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end)
        self.page.mouse.up()

    def pause(self):
        """Gives the tick at which the run comes to rest, once the frame under way is done."""
        self.press("Pause")
        self.page.get_by_role("button", name="Play", exact=True).wait_for()
        tick = None
        while tick != (tick := self.tick):
            self.page.wait_for_timeout(400)
        return tick

    def sees(self, text):
        self.page.get_by_text(text).first.wait_for()

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        return started.value.path()

    @property
    def tick(self):
        found = re.search(r"[Tt]ick ([\d,]+)", self.page.locator(".tp-status").inner_text())
        return int(found[1].replace(",", "")) if found else 0

    def reaches(self, tick):
        self.until(lambda: self.tick == tick, f"tick {tick}")

    def picture(self, where=".tp-large"):
        """A hash of the canvas's pixels, once what has arrived is painted."""
        script = """async (canvas) => {
            await new Promise(requestAnimationFrame);
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            return new Uint32Array(data.buffer).reduce((hash, pixel) => (hash * 31 + pixel) % 1000000007, 0);
        }"""
        return self.page.locator(f"{where} canvas").first.evaluate(script)

    def view(self, expression, figure=".tp-large figure", which=-1):
        """The value of some JavaScript about `view`, the component that draws a figure."""
        script = f"""async (figure) => {{
            await new Promise(requestAnimationFrame);
            let view = figure.__vue__;
            while (!view.layers) view = view.$children[0];
            return {expression};
        }}"""
        return self.page.locator(figure).nth(which).evaluate(script)

    def values(self, layer, *where):
        """All the numbers that the browser holds of each of a layer's marks."""
        return self.view(
            f"view.layers.get({layer!r})?.marks.map(({{ values }}) => [...values]) ?? []", *where
        )

    def points(self, layer, *where):
        values = [value for marks in self.values(layer, *where) for value in marks if value == value]
        return set(zip(values[::2], values[1::2], strict=True))

    def pixel(self, x, y):
        """Where a place of the main picture lies in the window, once the layout is at rest."""
        corner, last = "view.$refs.area.getBoundingClientRect()", None
        script = f"view.at && [{corner}.left + view.at.x({x}), {corner}.top + view.at.y({y})]"
        while not last or last != (last := self.view(script)):
            last = last or self.view(script)
            self.page.wait_for_timeout(60)
        return last

    def click(self, x, y):
        self.page.mouse.click(*self.pixel(x, y))

    def draw(self, start, end):
        self.drag(self.pixel(*start), self.pixel(*end))

    def card(self, title):
        """The rows of the answer that has this title."""
        self.page.locator(".tp-card b").filter(has_text=title).wait_for()
        rows = self.page.locator(".tp-card > div").all_inner_texts()[1:]
        return dict((row.replace("\xa0", " ") + "\n").split("\n")[:2] for row in rows)

    def done(self, text):
        """Wait for these words, and for the work under way to end."""
        self.sees(text)
        self.page.locator(".tp-progress progress").wait_for(state="detached")

    def upload(self, path):
        """Open a file, and wait until it is the scene."""
        self.open("Keep and open")
        scene = self.page.get_by_role("combobox", name="Scene")
        before = scene.input_value()
        self.page.locator(".tp-upload input").set_input_files(path)
        self.until(lambda: scene.input_value() != before, "the file's scene")

    def differences(self, column):
        rows = self.page.locator(f".tp-{column} .tp-differs").all_text_contents()
        return dict(row.split(": ", 1) for row in rows)

    def repeat(self):
        """What the page's script makes, when it is run in the present folder."""
        self.open("Keep and open")
        shutil.copy(self.download("Model file"), "model.toml")
        return runpy.run_path(shutil.copy(self.download("Script"), "experiment.py"))

    def animal(self):
        self.open("Keep and open")
        return tadpole.load(self.download("Animal"))

    def picture_other_than(self, *others):
        self.until(lambda: self.picture() not in others, "the picture to change")
        return self.picture()


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("TADPOLE_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no browser: install Chromium, or set TADPOLE_BROWSER to its path")
    from playwright.sync_api import sync_playwright

    @contextmanager
    def launched():
        with sync_playwright() as playwright:
            yield playwright.chromium.launch(
                executable_path=path, args=[*QUIET, NO_INTERNET], timeout=1000 * PATIENCE_S
            )

    return launched


@pytest.fixture(scope="module")
def context(browser):
    """Closed with its module, since Playwright's event loop would get in the way of other tests."""
    with browser() as chromium:
        yield chromium.new_context(viewport={"width": 1280, "height": 800}, reduced_motion="reduce")


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    servers = []

    def start(*arguments):
        servers.append(server := Server(tmp_path_factory.mktemp("server") / "log.txt", *arguments))
        server.wait()
        return server

    yield start
    for server in servers:
        server.process.kill()
        server.process.wait()


@pytest.fixture(scope="session")
def model_file(tmp_path_factory):
    (path := tmp_path_factory.mktemp("model") / "short.toml").write_text(SHORT_CORD)
    return path


@pytest.fixture(scope="session")
def server(browser, start_server, model_file):
    """One for all the modules that need no other. Each tab has a model of its own."""
    return start_server(model_file)


@pytest.fixture(scope="module")
def open_tab(context):
    return lambda server, path, **how: Tab(context, server.address + path, **how)


@pytest.fixture(scope="session")
def wait_until():
    return until


@pytest.fixture
def jupyter_lab(browser, tmp_path):
    """The address of a JupyterLab of this folder, which reads and writes no settings of the user's."""
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(tmp_path / f".{name}") for name in folders}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", f"--notebook-dir={tmp_path}"]
    offline = ["--LabApp.news_url=", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    offline.append("--LabApp.extension_manager=readonly")
    with (log := tmp_path / "log.txt").open("w") as file:
        command = [sys.executable, "-m", "jupyterlab", *options, *offline]
        process = subprocess.Popen(command, env=environment, stdout=file, stderr=file)
    try:
        found = until(
            lambda: re.search(r"(http://127.0.0.1:[1-9]\d+)/lab(\?token=\w+)", log.read_text()), "JupyterLab"
        )
        yield SimpleNamespace(address=found[1], token=found[2])
    finally:
        process.terminate()
        process.wait()
