"""A run's spikes and voltages as pictures that keep to one clock."""

from collections.abc import Sequence

import numpy as np

from tadpole.anatomy.cells import somata_um
from tadpole.animal.animal import Animal
from tadpole.animal.last_run import swimming_of
from tadpole.plots.activity import raster_rows
from tadpole.viewer.cord.ask import cell_name
from tadpole.viewer.picture import CONE, INK, Axis, Box, Layer, Marks, Picture, joined

_TRACES_APART_MV = 140.0
_MOST_SAMPLES = 20_000  # of a trace; beyond that each stretch keeps its lowest and its highest


def raster(animal: Animal) -> Picture:
    """Each spike at its time and its cell's place. It is laid out as `plot_raster` is."""
    swimming, cells = swimming_of(animal), animal.cells
    cell, rows = swimming.spikes.cell, raster_rows(cells)
    spikes = np.column_stack([swimming.spikes.time_ms, -rows.depth_um[cell]])
    legend = {name: animal.model.types[name].colour for name in cells.type_names}
    marks = [Marks("dots", spikes[cells.of_type(name)[cell]], colour, 1.6) for name, colour in legend.items()]
    guides, note = [], ""
    if rows.divide_um is not None:
        between, note = -rows.divide_um, "left side above, right below"
        guides.append(Marks("lines", [(0, between), (swimming.duration_ms, between)], opacity=0.4))
    for each in (each for each in swimming.stimuli if each.kind == "current" and len(each.cell) <= 50):
        depths_um = np.tile(-rows.depth_um[each.cell], len(each.start_ms[:50]))
        guides.append(
            Marks("squares", np.column_stack([each.start_ms[:50].repeat(len(each.cell)), depths_um]), CONE, 9)
        )
    ticks = tuple((-depth_um, words) for depth_um, words in rows.ticks.items())
    x = Axis("Time (ms)", 0, swimming.duration_ms)
    label = "x (µm)" if rows.divide_um is not None else rows.label.removeprefix("The cell's ")
    y = Axis(label, -rows.bottom_um, -rows.top_um, ticks)
    return Picture("Spikes", x, y, [Layer("spikes", marks), Layer("guides", guides)], note=note, timed=True)


def voltages(animal: Animal, watched: Sequence[int]) -> list[Picture]:
    """The traces of those watched cells that were recorded, one below another."""
    swimming, cells = swimming_of(animal), animal.cells
    recorded, marks, ticks, end_ms = swimming.traces.cell.tolist(), [], [], swimming.duration_ms
    shown, legend = [cell for cell in watched if cell in recorded], {}
    for place, cell in enumerate(shown):
        zero_mv, voltage_mv = -_TRACES_APART_MV * place, swimming.traces.voltage_mv[recorded.index(cell)]
        colour = animal.model.types[cells.type_names[cells.type[cell]]].colour
        marks.append(Marks("dashes", [(0, zero_mv), (end_ms, zero_mv)], opacity=0.2))
        marks.append(Marks("lines", _thinned(swimming.traces.time_ms, voltage_mv + zero_mv), colour, 1.2))
        legend[cell_name(cells, cell)] = colour
        ticks += [(zero_mv, "0"), (zero_mv - 60, "−60")] if len(shown) < 3 else [(zero_mv, "0")]
    y = Axis("mV", 50 - _TRACES_APART_MV * len(shown), 60, tuple(ticks))
    note = "in this order" * (len(shown) > 1) + f", {_TRACES_APART_MV:g} mV apart" * (len(shown) > 2)
    picture = Picture(
        "Voltage", Axis("Time (ms)", 0, end_ms), y, [Layer("traces", marks)], legend, note, timed=True
    )
    return [picture] if shown else []


def on_tissue(animal: Animal, silent_regions: Sequence[Box]) -> list[Layer]:
    """The cells that were silenced or given a current, and each spike as a flash."""
    swimming, cells, places = swimming_of(animal), animal.cells, somata_um(animal.cells)
    boxes = joined([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)] for x0, y0, x1, y1 in silent_regions)
    done = [Marks("areas", boxes, "#2f8fe0", opacity=0.15), Marks("dashes", boxes, "#2f8fe0")]
    done = done if cells.dimensions == 2 else []
    if swimming.silenced is not None:
        done.append(Marks("crosses", places[swimming.silenced], INK, 5))
    done += [
        Marks("squares", places[each.cell], CONE, 11) for each in swimming.stimuli if len(each.cell) <= 50
    ]
    cell = swimming.spikes.cell
    spikes = np.column_stack([places[cell], swimming.spikes.time_ms])
    colours = {name: animal.model.types[name].colour for name in cells.type_names}
    flashes = [
        Marks("flashes", spikes[cells.of_type(name)[cell]], colour, 11) for name, colour in colours.items()
    ]
    is_silent = swimming.silenced is not None and len(swimming.silenced) > 0
    key = ["□ stimulated"] * any(marks.kind == "squares" for marks in done) + ["× silenced"] * is_silent
    return [Layer("stimuli", done, key="  ".join(key)), Layer("flashes", flashes)]


def _thinned(time_ms: np.ndarray, voltage_mv: np.ndarray) -> np.ndarray:
    if len(time_ms) <= _MOST_SAMPLES:
        return np.column_stack([time_ms, voltage_mv])
    starts = np.linspace(0, len(time_ms), _MOST_SAMPLES // 2, endpoint=False).astype(int)
    ends_mv = np.column_stack([extreme.reduceat(voltage_mv, starts) for extreme in (np.minimum, np.maximum)])
    return np.column_stack([time_ms[starts].repeat(2), ends_mv.ravel()])
