"""Growth and activity as animated GIFs."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb, to_rgba_array
from PIL import Image

from tadpole.anatomy.cells import somata_um
from tadpole.anatomy.choice import Choice
from tadpole.animal.animal import Animal
from tadpole.animal.last_run import swimming_of
from tadpole.errors import InputError, checked, did_you_mean
from tadpole.files.atomic import atomic_write, check_writable
from tadpole.plots.activity import plot_raster, raster_rows, shown_cells
from tadpole.plots.camera import Camera, frame
from tadpole.plots.colours import cell_colours, dendrite_colours
from tadpole.plots.cord import chosen_sides, chosen_types, draw_tissue
from tadpole.plots.growth_film import film_growth
from tadpole.plots.volume.film import film_turn
from tadpole.progress import progress_bar
from tadpole.swimming import Activity
from tadpole_base.values import Bools, Floats

MOVIES = ("growth", "turn", "activity", "swimming")  # the last two are one
_FRAME_MS, _LAST_FRAME_MS = 80, 2500  # on the screen
_SWIM_FRAME_MS, _GLOW_MS, _PAUSE_MS = 2.5, 10.0, 50.0  # in the animal
_FILMED_BURSTS = 3
_MOST_FRAMES = 1000  # all are in memory at once


@checked
def write_movie(
    animal: Animal,
    path: str | Path,
    show: str | None = None,
    *,
    types: str | Sequence[str] | None = None,
    side: str | None = None,
    cells: Choice | None = None,
    frames: int = 120,
    progress: bool = False,
) -> None:
    """Write a GIF of the "growth" or the "activity"; by default of the growth, if the animal was grown.

    Growth is shown whole: evenly in hours, or without a clock slowly at first and then ever faster.
    Swimming is shown from the first spike, at
    2.5 ms a frame. Other activity is shown up to its third network burst, slowed down where cells start to
    fire. Only cells that meet all of `types`, `side` and `cells` are shown.

    A volume turns a little as it grows, and "turn" shows it from all round.
    """
    show = show or ("activity" if animal.axons is None else "growth")
    if show not in MOVIES:
        raise InputError(f"There is no movie of '{show}'. {did_you_mean(show, MOVIES)}")
    check_movie_name(path)
    if not isinstance(frames, int | np.integer) or not 2 <= frames <= _MOST_FRAMES:
        raise InputError(f"A movie has from 2 to {_MOST_FRAMES} frames, not {frames!r}.")
    shown = chosen_types(animal, types)[1] & shown_cells(animal, cells)
    if show == "turn" or (show == "growth" and animal.model.tissue.is_volume):
        film = film_turn(animal, shown, frames, grows=show == "growth")
    elif show == "growth":
        film = film_growth(animal, types, shown, side, frames)
    else:
        film = _activity(animal, shown, side, frames)
    with progress_bar("Filming", frames, progress) as report:
        write_frames(film, animal, path, _FRAME_MS, report, rests=show != "turn")


def check_movie_name(path: str | Path) -> None:
    if Path(path).suffix.lower() != ".gif":
        raise InputError(f"A movie is a GIF, and {path} is not named as one. End it in .gif.")
    check_writable(path)


def write_frames(
    film: Iterator[Image.Image],
    animal: Animal,
    path: str | Path,
    frame_ms: int,
    report: Callable[[float], None],
    rests: bool = True,
) -> None:
    """Write a GIF in the colours of the animal. If it `rests`, its last frame stays for a while."""
    palette, images = _palette(animal), []
    for image in film:
        images.append(image.quantize(palette=palette, dither=Image.Dither.NONE))
        report(len(images))
    durations_ms = [frame_ms] * (len(images) - 1) + [_LAST_FRAME_MS if rests else frame_ms]
    with atomic_write(path) as temporary:
        images[0].save(
            temporary, "GIF", save_all=True, append_images=images[1:], duration=durations_ms, loop=0
        )


def _activity(animal: Animal, shown: Bools, side: str | None, frames: int) -> Iterator[Image.Image]:
    activity, sides = swimming_of(animal), chosen_sides(animal, side)
    spikes, times_ms = activity.spikes, _frame_times_ms(activity, frames)
    shown = shown & np.isin(animal.cells.side, sides)
    places_um, colours = (
        somata_um(animal.cells)[:, :2],
        to_rgba_array(cell_colours(animal.model, animal.cells)),
    )
    if animal.model.tissue.sides == 2:
        ax, raster = frame(5.6).subplots(2, height_ratios=[3, 2])
    else:
        ax, raster = frame(4.2).subplots(1, 2)
    ax.scatter(*places_um[shown].T, 5, "0.8", lw=0)
    draw_tissue(animal.model, ax, sides, animal.injuries)
    plot_raster(animal, raster).set(xlim=(times_ms[0], times_ms[-1]))
    if (rows := raster_rows(animal.cells)).divide_um is not None:
        middles_um = np.add([rows.top_um, rows.bottom_um], rows.divide_um) / 2
        lanes = [tick for tick in raster.get_yticklabels() if tick.get_position()[1] < rows.top_um]
        names = ["left", "right", *(tick.get_text() for tick in lanes)]
        raster.set_yticks([*middles_um, *(tick.get_position()[1] for tick in lanes)], names, size="small")
        raster.set_ylabel("Head to tail")
    glow = ax.scatter([], [], lw=0, animated=True)
    cursor = raster.axvline(times_ms[0], color="0.15", lw=1, animated=True)
    camera = Camera(ax, "Cells light up as they fire")
    for now_ms, since_ms in zip(times_ms, np.diff(times_ms, prepend=times_ms[0]), strict=True):
        left = 1 - (now_ms - spikes.time_ms) / max(_GLOW_MS, since_ms)  # no spike falls between two frames
        lit = (left > 0) & (left <= 1) & shown[spikes.cell]
        cell = spikes.cell[lit]
        glow.set(offsets=places_um[cell], facecolor=colours[cell], sizes=45 * left[lit])
        cursor.set_xdata([now_ms, now_ms])
        yield camera.shot(f"{now_ms:.1f} ms", glow, cursor)


def _frame_times_ms(activity: Activity, frames: int) -> Floats:
    """Swimming goes at an even pace from the first spike. Anything else slows down where cells fire."""
    spikes_ms, end_ms = activity.spikes.time_ms, activity.duration_ms
    if activity.judge == "swimming":
        start_ms = max(np.floor(spikes_ms.min()) - 2 * _SWIM_FRAME_MS, 0) if len(spikes_ms) else 0
        stop_ms = min(start_ms + (frames - 1) * _SWIM_FRAME_MS, end_ms)
        return np.arange(start_ms, stop_ms + _SWIM_FRAME_MS / 2, _SWIM_FRAME_MS)
    if activity.bursts and len(activity.bursts) > _FILMED_BURSTS:
        end_ms = (activity.bursts.end_ms[_FILMED_BURSTS - 1] + activity.bursts.start_ms[_FILMED_BURSTS]) / 2
    # A cell counts once however fast it fires, so that the frames go to a burst's spread and not its peak.
    order = np.argsort(activity.spikes.cell, kind="stable")
    again = (np.diff(activity.spikes.cell[order]) == 0) & (np.diff(spikes_ms[order]) < _PAUSE_MS)
    onsets_ms = np.delete(spikes_ms[order], np.flatnonzero(again) + 1)
    # Each is spread over its glow, or cells that fire at one instant would stop the film.
    onsets_ms = np.sort(np.add.outer(onsets_ms, np.linspace(0, _GLOW_MS, 8)), axis=None)
    marks_ms = np.concatenate([[0], onsets_ms[onsets_ms < end_ms], [end_ms]])
    film = 0.25 * marks_ms / end_ms + 0.75 * np.linspace(0, 1, len(marks_ms))
    return np.interp(np.linspace(0, 1, frames), film, marks_ms)


def _palette(animal: Animal) -> Image.Image:
    """Greys, tints of each colour, and a few others. With one palette, a frame stores only what changed."""
    colours = np.unique(cell_colours(animal.model, animal.cells))
    colours = colours if animal.dendrites is None else np.append(colours, dendrite_colours(colours))
    greys = [(level,) * 3 for level in np.linspace(1, 0, 9)]
    tints = [1 - share * (1 - np.array(to_rgb(c))) for share in (1, 0.7, 0.4, 0.2) for c in colours]
    others = np.indices((4, 4, 4)).reshape(3, -1).T / 3
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.rint(255 * np.vstack([greys, tints, others])[:256]).astype(np.uint8).tobytes())
    return palette
