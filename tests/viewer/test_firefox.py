"""The main page in Firefox. Playwright drives only its own build, so this speaks WebDriver BiDi itself."""

import json
import re
import shutil
import subprocess
from itertools import count

import numpy as np
import pytest
from websockets.sync.client import connect

import tadpole

VIEW = """(() => {
    let view = document.querySelector(".tp-large figure").__vue__;
    while (!view.layers) view = view.$children[0];
    return view;
})()"""
NO_INTERNET = {"network.dns.disabled": True, "network.proxy.type": 0}


class Firefox:
    def __init__(self, socket, until):
        self._socket, self._until, self._numbers, self.complaints = socket, until, count(), []
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded"])
        self.tab = self.ask("browsingContext.getTree")["contexts"][0]["context"]
        self.ask("browsingContext.setViewport", context=self.tab, viewport={"width": 1280, "height": 800})

    def ask(self, method, **params):
        self._socket.send(
            json.dumps({"id": (number := next(self._numbers)), "method": method, "params": params})
        )
        while (message := json.loads(self._socket.recv())).get("id") != number:
            if message["params"].get("level") == "error":
                self.complaints.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def value(self, script):
        expression = f"new Promise(requestAnimationFrame).then(() => JSON.stringify(({script}) ?? null))"
        answer = self.ask(
            "script.evaluate", expression=expression, target={"context": self.tab}, awaitPromise=True
        )
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])

    def sees(self, words):
        self._until(lambda: words in self.value("document.body.innerText"), words)

    def drag(self, *pixels):
        first, *rest = ({"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in pixels)
        actions = [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}]
        self.ask(
            "input.performActions",
            context=self.tab,
            actions=[{"type": "pointer", "id": "m", "actions": actions}],
        )

    def press(self, name):
        button = (
            f"[...document.querySelectorAll('[aria-disabled=false]')].find((b) => b.innerText === {name!r})"
        )
        box = self._until(lambda: self.value(f"{button}?.getBoundingClientRect()"), name)
        self.drag((box["x"] + 9, box["y"] + 9))

    def point(self, *places):
        area = f"{VIEW}.$refs.area"
        self._until(lambda: self.value(f"{VIEW}.size[1] === {area}.clientHeight"), "the layout")
        box, at = self.value(f"{area}.getBoundingClientRect()"), f"{VIEW}.at"
        self.drag(*(self.value(f"[{box['x']} + {at}.x({x}), {box['y']} + {at}.y({y})]") for x, y in places))


@pytest.fixture
def firefox(tmp_path, wait_until):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in NO_INTERNET.items())
    (tmp_path / "user.js").write_text("".join(lines))
    command = [path, "--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with (log := tmp_path / "log.txt").open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file)
    try:
        address = wait_until(lambda: re.search(r"ws://\S+", log.read_text()), "Firefox")[0]
        with connect(
            f"{address}/session", proxy=None, max_size=None, open_timeout=None, ping_interval=None
        ) as socket:
            yield Firefox(socket, wait_until)
    finally:
        process.terminate()
        process.wait()


@pytest.mark.slow
def test_grow_ask_cut_and_touch(firefox, server, model_file):
    animal, painted = tadpole.grow(model_file), f"{VIEW}.$refs.canvas.toDataURL().length"
    firefox.ask("browsingContext.navigate", context=firefox.tab, url=server.address, wait="complete")
    firefox.sees("Spinal cord")
    bare = firefox.value(painted)
    firefox.press("Step")
    firefox.sees("Tick 20")
    firefox.press("Finish")
    firefox.sees(f"{len(animal.connectome):,} connections")
    firefox.sees("Inputs of a cell")
    assert firefox.value(painted) > 2 * bare

    cell = np.flatnonzero(animal.cells.of_type("RB"))[0]
    firefox.point(animal.cells.places_um[cell])
    firefox.sees(f"Targets {(animal.connectome.pre == cell).sum()}")
    firefox.press("Cut")
    firefox.sees("Drag to draw a cut")
    firefox.point((650, 110), (660, 10))
    firefox.sees("severed")
    firefox.press("Touch")
    firefox.sees("Click where you want to touch")
    firefox.point(animal.cells.places_um[cell])
    firefox.sees("spikes in 120 ms")
    firefox.sees("Play activity")
    assert server.complaints + firefox.complaints == []
