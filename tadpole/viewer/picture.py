"""What a picture holds, in the model's own units. The browser does the drawing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tadpole_base.values import Floats

Box = tuple[float, float, float, float]  # x0, y0, x1, y1
INK, CONE = "#24303f", "#d81b3c"
_CURVE_POINTS = 300


@dataclass(frozen=True, eq=False)
class Marks:
    """Things that look alike. `size` is in pixels.

    `values` has rows of x, y, with NaN between two lines or areas. Rows of arrows are x, y, dx, dy.
    A shade is a grid from 0 to 1 that fills `box`, with its first row at y0.
    Flashes are x, y and a time in ms, in order, at which the page's clock shows them. A turn is one row of
    x, y, dx, dy and an angle; a layer's turns are drawn together, as arrows that pull a cone's heading aside.
    In a volume, a z follows each y, and three rows of a surface are a triangle. A veil covers all below.
    """

    kind: Literal[
        "lines",
        "dashes",
        "areas",
        "dots",
        "rings",
        "squares",
        "crosses",
        "arrows",
        "shade",
        "flashes",
        "turn",
        "surface",
        "veil",
    ]
    values: ArrayLike
    colour: str = INK
    size: float = 1.0
    opacity: float = 1.0
    box: Box | None = None
    label: str = ""  # of a turn


@dataclass(frozen=True, eq=False)
class Layer:
    """While a layer keeps the same list of marks, only what is appended to it is sent and drawn.

    If `switch` is not None, the layer has a checkbox, which starts so. `key` stands beside it.
    """

    name: str
    marks: list[Marks]
    switch: bool | None = None
    key: str = ""


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...] = ()  # of an upright axis: places and words, if not round numbers


@dataclass(frozen=True, eq=False)
class Picture:
    """Layers from the bottom up, on two axes, or on three in a volume."""

    title: str
    x: Axis
    y: Axis
    layers: list[Layer]
    legend: Mapping[str, str] = field(default_factory=dict)  # a colour for each name
    note: str = ""
    to_scale: bool = False  # a unit is as long across as up
    close_up: Box | None = None  # the zoom that it starts with
    timed: bool = False  # x is the time of the page's clock
    z: Axis | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """All that a page shows of a run. The `conditions` are what was set and done, by label or by key."""

    status: str
    pictures: list[Picture]
    conditions: Mapping[str, Any] = field(default_factory=dict)
    words: Sequence[str] = ()  # a headline, and the facts behind it


class Spot(NamedTuple):
    """Where the pointer is, and how many pixels a unit of each axis takes there.

    In a volume x and y are pixels. The `projection` takes x, y, z, 1 to a pixel times its depth, and that.
    """

    x: float
    y: float
    x_px: float
    y_px: float
    projection: ArrayLike | None = None

    def nearest(self, points: Floats, reach_px: float) -> int | None:
        """Which of these points lies under the pointer."""
        if self.projection is not None:
            rows = np.asarray(self.projection)
            seen = points @ rows[:, :3].T + rows[:, 3]
            points = seen[:, :2] / np.where(seen[:, 2:] > 0, seen[:, 2:], np.nan)
        near = np.flatnonzero(np.abs(points[:, 0] - self.x) <= reach_px / self.x_px)
        pixels = np.hypot(*((points[near] - (self.x, self.y)) * (self.x_px, self.y_px)).T)
        return int(near[pixels.argmin()]) if len(near) and pixels.min() <= reach_px else None


def joined(lines: Iterable[ArrayLike]) -> Floats:
    """Lines as the values of one Marks."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(np.asarray(part) for line in lines for part in (line, gap))])


def curve(title: str, x_label: str, y_label: str, points: list[tuple[float, float]], note: str) -> Picture:
    """A quantity against time, from 0 on both axes. A long history is thinned, so that it costs no more."""
    shown = np.array(points[:: len(points) // _CURVE_POINTS + 1] + points[-1:]).reshape(-1, 2)
    x, y = shown.max(axis=0, initial=0)
    layer = Layer("curve", [Marks("lines", shown, size=1.8), Marks("dots", shown[-1:], size=6)])
    return Picture(title, Axis(x_label, 0, 1.03 * x or 1), Axis(y_label, 0, 1.1 * y or 1), [layer], note=note)
