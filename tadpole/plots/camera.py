"""The frames of a movie."""

from typing import cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image


class Camera:
    """Draws the figure once. What is drawn on it later stays, but for what is given to `shot`."""

    def __init__(self, ax: Axes, title: str) -> None:
        self._figure = cast(Figure, ax.figure)
        self._canvas = FigureCanvasAgg(self._figure)
        ax.set_title(title, loc="left")
        self._clock: Text = ax.set_title(" ", loc="right", animated=True)
        self._canvas.draw()

    def shot(self, time: str, *passing: Artist) -> Image.Image:
        lasting = self._canvas.copy_from_bbox(self._figure.bbox)
        self._clock.set_text(time)
        for artist in self._clock, *passing:
            self._figure.draw_artist(artist)
        image = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        self._canvas.restore_region(lasting)
        return image


def frame(height_in: float) -> Figure:
    return Figure(figsize=(9.6, height_in), dpi=100, layout="constrained")
