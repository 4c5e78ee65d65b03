"""A course of development day by day, as one HTML page and as a movie."""

import base64
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tadpole.animal.animal import Animal
from tadpole.animal.electrodes import array_of
from tadpole.development.course import Course
from tadpole.development.treatments import plan_of
from tadpole.development.words import describe_course
from tadpole.errors import checked
from tadpole.files.atomic import write_text
from tadpole.plots.activity import plot_raster
from tadpole.plots.cord import plot_cord
from tadpole.plots.course import LABELS, plot_course
from tadpole.plots.electrodes import plot_electrodes
from tadpole.plots.movies import check_movie_name, write_frames
from tadpole.plots.report import as_image
from tadpole.plots.report_page import whole_page
from tadpole.progress import progress_bar

_DAYS_SHOWN, _MOST_FRAMES, _FRAME_MS = 6, 24, 350


@checked
def write_course_report(
    course: Course, path: str | Path, command: str | None = None, *, movie: str | Path | None = None
) -> None:
    """Write the curves, and the tissue, its spikes and its electrodes on several days, as one page.

    The page also holds a `movie`, if you give the file that `write_course_movie` wrote.
    """
    parts = ["<h2>The course</h2>", as_image(_curves(course), "Curves over the days")]
    if movie is not None:
        source = f"data:image/gif;base64,{base64.b64encode(Path(movie).read_bytes()).decode()}"
        parts += ["<h2>The movie</h2>", f'<img alt="The tissue and its spikes, day by day" src="{source}">']
    table = course.table.set_index("day")
    for day in _days_to_show(course):
        animal, row = course.at(day), table.loc[day]
        assert animal.activity
        title = f"Day {day:g}" + (f", with {row['treatments']}" if row["treatments"] else "")
        words = f"{row['connections']:,} connections. {animal.activity.verdict.sentence}"
        parts += [f"<h2>{escape(title)}</h2>\n<p>{escape(words)}</p>", as_image(_day(animal), title)]
    write_text(path, whole_page(describe_course(course), parts, command))


@checked
def write_course_movie(course: Course, path: str | Path, *, progress: bool = False) -> None:
    """Write a GIF of the tissue, its spikes and its number of connections, with a frame for up to 24 days."""
    check_movie_name(path)
    days = _spread(course.days, _MOST_FRAMES)
    with progress_bar("Filming", len(days), progress) as report:
        write_frames(_frames(course, days), course.at(), path, _FRAME_MS, report)


def _spread(days: list[float], count: int) -> list[float]:
    """At most so many, evenly apart, up to the last."""
    return days[:: -int(np.ceil(len(days) / count))][::-1]


def _days_to_show(course: Course) -> list[float]:
    """Also those on which a treatment starts, and on which one has ended."""
    treatments, kept = plan_of(course.model).treatments.values(), np.array(course.days)
    marks = [day for each in treatments for day in (each.from_day, each.to_day) if day is not None]
    marked = kept[np.searchsorted(kept, marks[:_DAYS_SHOWN]).clip(max=len(kept) - 1)]
    return sorted({*_spread(course.days, _DAYS_SHOWN), *marked.tolist()})


def _curves(course: Course) -> Figure:
    columns = [name for name in LABELS if name in course.table.select_dtypes("number")]
    rows = (len(columns) + 1) // 2
    figure = Figure((11, 2.7 * rows), layout="constrained")
    for place, column in enumerate(columns, start=1):
        plot_course(course, column, figure.add_subplot(rows, 2, place))
    return figure


def _day(animal: Animal) -> Figure:
    """Fixed margins, since a layout engine would draw every axon twice."""
    has_array = animal.physiology and animal.physiology.electrodes
    figure = Figure((11.5, 3.9))
    _draw(
        animal,
        figure.add_axes((0.06, 0.13, 0.29, 0.84)),
        figure.add_axes((0.43, 0.13, 0.24 if has_array else 0.45, 0.84)),
    )
    if has_array:
        array = plot_electrodes(animal, figure.add_axes((0.72, 0.13, 0.21, 0.84)))
        low_um, high_um = array_of(animal.model, animal.physiology, animal.cells).bounds_um
        array.set(ylabel="", xlim=(low_um[0], high_um[0]), ylim=(low_um[1], high_um[1]))
    return figure


def _draw(animal: Animal, tissue: Axes, raster: Axes) -> None:
    for ax in plot_cord(animal, tissue), plot_raster(animal, raster):
        legend: Any = ax.get_legend()
        legend.remove()


def _frames(course: Course, days: list[float]) -> Iterator[Image.Image]:
    figure = Figure((10, 4.8), dpi=90)
    canvas, curve = FigureCanvasAgg(figure), figure.add_axes((0.6, 0.11, 0.36, 0.28))
    cursor = plot_course(course, "connections", curve).axvline(0, color="0.15", lw=1)
    for day in days:
        tissue, raster = figure.add_axes((0.07, 0.11, 0.42, 0.8)), figure.add_axes((0.6, 0.52, 0.36, 0.39))
        _draw(course.at(day), tissue, raster)
        tissue.set_title(f"Day {day:g}", loc="left")
        cursor.set_xdata([day, day])
        canvas.draw()
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        tissue.remove()
        raster.remove()
