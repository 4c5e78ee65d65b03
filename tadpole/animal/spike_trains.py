"""A run as one train of spikes for each cell or electrode, which is how laboratories hold recordings."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from spiking import Spikes, Traces
from tadpole.anatomy.cells import Cells, coordinates
from tadpole.animal.electrodes import Array
from tadpole.errors import InputError
from tadpole_base.values import Floats


@dataclass(frozen=True)
class Trains:
    sources: pd.DataFrame  # a row for each, under the index `cell` or `electrode`
    spikes: Spikes

    def times_ms(self) -> list[Floats]:
        counts = np.bincount(self.spikes.cell, minlength=len(self.sources))
        in_rows = self.spikes.time_ms[np.argsort(self.spikes.cell, kind="stable")]
        return np.split(in_rows, np.cumsum(counts)[:-1])


def of_cells(cells: Cells, spikes: Spikes) -> Trains:
    return Trains(
        cells.to_frame().filter(["name", "type", "side", "x_um", "y_um", "z_um", "removed"]), spikes
    )


def of_electrodes(array: Array, spikes: Spikes) -> Trains:
    sources = pd.DataFrame(coordinates(array.places_um)).assign(cells=array.cells_heard)
    return Trains(sources.rename_axis("electrode"), array.pooled(spikes))


def as_neo(trains: Trains, traces: Traces | None, duration_ms: float, **annotations: Any) -> Any:
    """A `neo.Block` with one segment."""
    neo, units = optional("neo", "neo", "to_neo"), import_module("quantities")
    segment, source = neo.Segment(name="run"), trains.sources.index.name
    rows = trains.sources.reset_index().to_dict("records")
    segment.spiketrains = [
        neo.SpikeTrain(times_ms, duration_ms, "ms", **{"name": f"{source} {row[source]}"} | row)
        for row, times_ms in zip(rows, trains.times_ms(), strict=True)
    ]
    if traces is not None and len(traces.cell) and len(traces.time_ms) > 1:
        voltage = neo.AnalogSignal(
            traces.voltage_mv.T.copy(),
            "mV",
            t_start=traces.time_ms[0] * units.ms,
            sampling_period=(traces.time_ms[1] - traces.time_ms[0]) * units.ms,
            name="membrane potential",
            array_annotations={"cell": traces.cell.copy()},
        )
        segment.analogsignals.append(voltage)
    block = neo.Block(name="tadpole-axons", **annotations)
    block.segments.append(segment)
    return block


def optional(module: str, extra: str, purpose: str) -> Any:
    """A library that only an extra installs."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'{purpose} needs {module}. In a checkout of tadpole-axons, run `pip install ".[{extra}]"`.'
        ) from None
