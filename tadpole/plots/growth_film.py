"""The frames of a movie of growth."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from PIL import Image

from tadpole.anatomy.sprouts import DENDRITE
from tadpole.animal.animal import Animal
from tadpole.growth.neurites import Neurites, joined
from tadpole.growth.tracks import Tracks
from tadpole.injury.stumps import before_regrowth
from tadpole.plots.camera import Camera, frame
from tadpole.plots.colours import cell_colours, dendrite_colours
from tadpole.plots.cord import chosen_sides, plot_cord, tissue_height_in
from tadpole.plots.trails import Excursions, moments, new_pieces
from tadpole_base.values import Bools


def film_growth(
    animal: Animal, types: Sequence[str] | None, shown: Bools, side: str | None, frames: int
) -> Iterator[Image.Image]:
    """What remains is drawn once, as it grows. What is later withdrawn is drawn anew in each frame."""
    axons, dendrites = animal.grown("A movie of growth")[0], animal.dendrites
    neurites = axons if dendrites is None else joined([axons, dendrites])
    start, title = neurites.shortened(0 * neurites.counts), "Axons and dendrites" if dendrites else "Axons"
    tracks = None if animal.injuries or animal.prunings else animal.sightings
    if regrowth := not animal.prunings and animal.injuries and animal.injuries[-1].regrowth:
        start, neurites, tracks = (
            before_regrowth(neurites, regrowth.grown),
            regrowth.grown,
            regrowth.sightings,
        )
    sides = chosen_sides(animal, side)
    neurites = neurites.shortened(neurites.counts * (shown[neurites.cell] & np.isin(neurites.side, sides)))

    ax = frame(tissue_height_in(animal.model, 4.2)).subplots()
    old_axons, old_dendrites = start.parted()
    plot_cord(replace(animal, axons=old_axons, dendrites=old_dendrites), ax, types=types, side=side)
    colours, thinnest = _colours(animal, neurites), 0.4 if len(neurites) > 400 else 0.8
    pens = dict(zip(colours.tolist(), (thinnest * (1 + neurites.dendrite)).tolist(), strict=True))
    (line,) = ax.plot([], [], solid_capstyle="butt", animated=True)
    ax.add_collection(passing := LineCollection([], linewidths=thinnest, animated=True), autolim=False)
    cones = ax.scatter(
        [], [], 6 if animal.has_trees else 20, edgecolors="0.15", linewidths=0.6, animated=True
    )
    camera = Camera(ax, f"{title} grow again" if regrowth else f"{title} grow")

    before, excursions = np.zeros(len(neurites), int), Excursions(tracks, neurites) if tracks else None
    for words, ticks, laid in moments(neurites, tracks, frames):
        for colour, width in pens.items():  # only what is new, so that a late frame costs no more
            line.set(data=new_pieces(neurites, before, laid * (colours == colour)).T, color=colour, lw=width)
            ax.draw_artist(line)
        before = laid
        if tracks and excursions:
            is_shown = shown[tracks.cell] & np.isin(tracks.side, sides)
            shafts = {row: shaft for row, shaft in excursions.at(ticks, laid) if is_shown[row]}
            tips_um, tip_colours = tracks.points_um[list(shafts)], _colours(animal, tracks, list(shafts))
            passing.set(segments=list(shafts.values()), color=to_rgba_array(tip_colours))
        else:
            growing = (laid > 0) & (laid < neurites.counts)
            tips_um, tip_colours = (
                neurites.points_um[(neurites.first[:-1] + laid - 1)[growing]],
                colours[growing],
            )
        cones.set(offsets=tips_um, facecolor=to_rgba_array(tip_colours))
        yield camera.shot(words, passing, cones)


def _colours(animal: Animal, of: Neurites | Tracks, rows: list[int] | slice = slice(None)) -> np.ndarray:
    own = cell_colours(animal.model, animal.cells)[of.cell[rows]]
    return np.where(of.stem[rows] >= DENDRITE, dendrite_colours(own), own)
