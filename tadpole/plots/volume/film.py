"""The frames of a movie in which a volume turns."""

from collections.abc import Iterator

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tadpole.animal.animal import Animal
from tadpole.errors import InputError
from tadpole.plots.trails import moments
from tadpole.plots.volume.scene import Scene
from tadpole.plots.volume.views import USUAL_AZIMUTH_DEG, box_edges, view_of
from tadpole_base.values import Bools

_WIDTH_IN = 7.2


def film_turn(animal: Animal, shown: Bools, frames: int, grows: bool) -> Iterator[Image.Image]:
    """One whole turn about z; or if it `grows` meanwhile, a quarter. What was later withdrawn is left out."""
    tissue = animal.model.tissue
    if not tissue.is_volume:
        raise InputError(
            'Only a volume can turn, and this tissue is flat. Film its "growth" or its "activity".'
        )
    if grows:
        animal.grown("A movie of growth")
    scene = Scene(animal, shown)
    shots = (
        list(moments(scene.neurites, None, frames)) if grows and scene.neurites else [("", 0, None)] * frames
    )
    turns_deg = np.linspace(-90, 0, len(shots)) if grows else np.linspace(0, 360, frames, endpoint=False)
    views = [view_of(tissue, "perspective", USUAL_AZIMUTH_DEG + each) for each in turns_deg]
    seen = np.array([view.seen(box_edges(tissue.corners_um))[0] for view in views]).reshape(-1, 2)
    margin = 0.06 * np.ptp(seen, axis=0).max()
    (left, bottom), (right, top) = seen.min(axis=0) - margin, seen.max(axis=0) + margin
    height_in = round(float(np.clip(_WIDTH_IN * (top - bottom) / (right - left), 3, _WIDTH_IN)), 1)
    for view, (words, _, laid) in zip(views, shots, strict=True):
        figure = Figure((_WIDTH_IN, height_in), dpi=100)
        scene.draw(ax := figure.add_axes((0, 0, 1, 1)), view, laid)
        ax.set(xlim=(left, right), ylim=(bottom, top))
        figure.text(0.98, 0.98, words, ha="right", va="top")
        (canvas := FigureCanvasAgg(figure)).draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
