"""The widget that draws a picture, sends the browser only what is new, and tells where the user points."""

import threading
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import ipyvue
import ipywidgets
import numpy as np
import solara
import traitlets
from matplotlib.colors import to_hex

from tadpole.viewer.compare import differences, on_axes_with
from tadpole.viewer.picture import Marks, Picture, Result, Spot

STYLE, _PAINT, _SPACE, _TEMPLATE = (
    Path(__file__).with_name(name).read_text(encoding="utf-8")
    for name in ("style.css", "paint.js", "space.js", "canvas.vue")
)
Gesture = Literal["click", "line", "box"]  # with "click", a drag zooms
# k3d runs this when its plot is ready, and `canvas.vue` then takes the plot over.
_HAND_OVER = (
    'K3DInstance.getWorld().targetDOMNode.dispatchEvent(new CustomEvent("k3d", '
    "{ detail: K3DInstance, bubbles: true }))"
)
_LEAD_MS = 10  # the clock starts this long before the first spike


class Pointer(NamedTuple):
    """What the mouse does on the main picture. `point` gets one spot of a click, or both ends of a drag."""

    gesture: Gesture
    point: Callable[[Sequence[Spot]], None]
    name: Callable[[Spot], str]


class CanvasWidget(ipyvue.VueTemplate):
    """Mesa's own renderer draws every line again in each frame, which a million points do not allow."""

    template = traitlets.Unicode(_TEMPLATE.replace("<script>", f"<script>\n{_PAINT}\n{_SPACE}")).tag(
        sync=True
    )
    page = traitlets.Unicode().tag(sync=True)
    gesture = traitlets.Unicode().tag(sync=True)
    plot = traitlets.Any().tag(sync=True, **ipywidgets.widget_serialization)  # k3d's, for a volume

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._lock = threading.Lock()
        self._picture: Picture | None = None
        self._pointer: Pointer | None = None
        self._sent: dict[str, tuple[list[Marks], int]] | None = None  # None until a browser asks

    def show(self, picture: Picture, pointer: Pointer | None = None) -> None:
        with self._lock:
            self._pointer = pointer
            if picture is not self._picture:
                self._picture = picture
                self._update()

    def vue_start_afresh(self, _: object = None) -> None:
        """A browser has opened this widget, and has nothing yet."""
        with self._lock:
            self._sent = {}
            self._update()

    def vue_point(self, spots: list[list[float]]) -> None:
        if self._pointer:
            self._pointer.point([Spot(*spot) for spot in spots])

    def vue_hover(self, where: dict[str, list[float]]) -> None:
        if self._pointer:
            self.send({"method": "name", "args": [self._pointer.name(Spot(*where["spot"])), where["pixel"]]})

    def _update(self) -> None:
        if (picture := self._picture) is None or self._sent is None:
            return
        layers, buffers, sent = [], [], {}
        for layer in picture.layers:
            old, count = self._sent.get(layer.name, (None, 0))
            kept = count if old is layer.marks else 0
            new = layer.marks[kept:]
            sent[layer.name] = layer.marks, kept + len(new)
            layers.append(vars(layer) | {"kept": kept, "marks": [_looks(marks) for marks in new]})
            buffers += [np.asarray(marks.values, "<f4").tobytes() for marks in new]
        legend = [[name, to_hex(colour)] for name, colour in picture.legend.items()]
        self._sent = sent
        self.send({"method": "show", "args": [vars(picture) | {"layers": layers, "legend": legend}]}, buffers)


def _looks(marks: Marks) -> dict[str, Any]:
    return vars(marks) | {
        "values": None,
        "columns": np.shape(marks.values)[-1],
        "colour": to_hex(marks.colour),
    }


def _empty_plot() -> Any:
    import k3d

    fixed = {"camera_auto_fit": False, "grid_auto_fit": False, "menu_visibility": False}
    looks = {
        "camera_mode": "orbit",
        "camera_fov": 30,
        "camera_zoom_speed": 3,
        "antialias": 0,
        "axes_helper": 0,
        "lighting": 1.0,
    }
    return k3d.plot(**fixed, **looks, additional_js_code=_HAND_OVER)


@solara.component
def Canvas(picture: Picture, page: str, pointer: Pointer | None = None) -> solara.Element:
    plot = solara.use_memo(lambda: _empty_plot() if picture.z else None, [])
    solara.use_effect(lambda: plot and plot.close, [])
    element = CanvasWidget.element(page=page, gesture=pointer.gesture if pointer else "", plot=plot)
    solara.use_effect(lambda: solara.get_widget(element).show(picture, pointer), [picture, pointer])
    return element


@solara.component_vue("clock.vue")
def _Clock(page: str, run: str, start_ms: float, duration_ms: float) -> None: ...


@solara.component_vue("conditions.vue")
def _Conditions(label: str, rows: list[tuple[str, str]]) -> None: ...


@solara.component
def Pictures(result: Result, pinned: Result | None = None, pointer: Pointer | None = None) -> None:
    """The first picture large and the others small, with a pinned result beside them on the same axes."""
    page = solara.use_memo(lambda: uuid.uuid4().hex, [])
    both = [on_axes_with(pinned, result), on_axes_with(result, pinned)] if pinned else [result]
    main = result.pictures[0]
    is_upright = main.z or (main.to_scale and main.x.high - main.x.low < 1.5 * (main.y.high - main.y.low))
    layout = "tp-pair" if pinned else "tp-upright" if is_upright else "tp-single"
    with solara.Div(classes=["tp-pictures", layout]):
        with solara.Div(classes=["tp-results"]).key("results"):
            if pinned:
                _Column(both[0], "Pinned", differences(pinned, result), page).key("pinned")
            label = "Now" if pinned else ""
            _Column(both[-1], label, differences(result, pinned) if pinned else {}, page, pointer).key("now")
        # The spikes of the first timed picture name the run, so the clock goes on when other things change.
        if timed := [picture for each in both for picture in each.pictures if picture.timed][::-1]:
            spikes = next(picture for picture in timed if picture.title == "Spikes").layers[0].marks
            first_ms = min(np.asarray(marks.values)[:1, 0].min(initial=np.inf) for marks in spikes)
            start_ms = max(0.0, float(first_ms) - _LEAD_MS) if np.isfinite(first_ms) else 0.0
            _Clock(page=page, run=str(id(spikes)), start_ms=start_ms, duration_ms=timed[0].x.high).key(
                "clock"
            )


@solara.component
def _Column(
    result: Result, label: str, differs: dict[str, str], page: str, pointer: Pointer | None = None
) -> None:
    main, *others = result.pictures
    headline, *facts = result.words or [result.status if label else ""]
    with solara.Div(classes=["tp-result", *([f"tp-{label.lower()}"] if label else [])]):
        with solara.Div(classes=["tp-words"]):
            if label:
                _Conditions(label=label, rows=list(differs.items())).key("conditions")
            if headline:
                solara.Text(headline, classes=["tp-verdict"]).key("verdict")
            if facts:
                solara.Text(" ".join(facts), classes=["tp-facts"]).key("facts")
        solara.Div(classes=["tp-large"], children=[Canvas(main, page, pointer).key(f"{bool(main.z)}")])
        solara.Div(
            classes=["tp-small", *["tp-timed"] * any(picture.timed for picture in others)],
            children=[Canvas(picture, page).key(picture.title) for picture in others],
        )
