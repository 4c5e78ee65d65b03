"""The last run as a file of Neurodata Without Borders (NWB), whose units are seconds and volts."""

import uuid
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from tadpole import __version__
from tadpole.animal import spike_trains
from tadpole.animal.animal import Animal
from tadpole.animal.electrodes import array_of
from tadpole.animal.last_run import swimming_of
from tadpole.export import Report

_MEANINGS = {
    "name": "The cell's name in its table.",
    "type": "The cell's type.",
    "side": "Left or right. A dish counts as the left.",
    "x_um": "Its place along x, in micrometres.",
    "y_um": "Its place along y, in micrometres.",
    "z_um": "Its place along z, in micrometres.",
    "removed": "Whether a lesion has killed it.",
    "cells": "How many somata lie within its reach.",
}


def write(animal: Animal, folder: Path, report: Report) -> None:
    """Write a unit for each cell, the recorded voltages, and the pooled spikes of any electrodes."""
    run, pynwb = swimming_of(animal), spike_trains.optional("pynwb", "nwb", "The format nwb")
    file = pynwb.NWBFile(
        session_description=f"A simulation by tadpole-axons {__version__}, and no recording of real cells.",
        identifier=str(uuid.uuid4()),
        session_start_time=datetime.now(UTC),
        notes=f"Simulator: {run.simulator}. Seed of the run: {run.seed}. Seed of growth: {animal.seed}.",
    )
    cells = spike_trains.of_cells(animal.cells, run.spikes)
    file.units = _units("units", "Each simulated cell.", cells, run.duration_ms)
    if animal.physiology and animal.physiology.electrodes:
        array = array_of(animal.model, animal.physiology, animal.cells)
        meaning = f"The spikes of all somata within {array.reach_um:g} micrometres of each electrode."
        pooled = _units(
            "electrode_spikes", meaning, spike_trains.of_electrodes(array, run.spikes), run.duration_ms
        )
        file.create_processing_module("ecephys", "No extracellular voltage is modelled.").add(pooled)
    report(0.5)

    for cell, voltage_mv in zip(run.traces.cell, run.traces.voltage_mv, strict=True):
        shared = next(iter(file.acquisition.values()), None)  # the times are stored once
        series = pynwb.TimeSeries(
            name=f"voltage_of_cell_{cell}",
            description="The membrane potential.",
            data=voltage_mv,
            unit="volts",
            conversion=1e-3,
            timestamps=run.traces.time_ms / 1000 if shared is None else shared,
        )
        file.add_acquisition(series)
    with pynwb.NWBHDF5IO(folder / "activity.nwb", "w") as output:
        output.write(file)


def _units(name: str, meaning: str, trains: spike_trains.Trains, duration_ms: float) -> Any:
    """Built from whole columns, since adding rows one by one is slow."""
    from hdmf.common import VectorData, VectorIndex
    from pynwb.misc import Units

    each_ms, count = trains.times_ms(), len(trains.sources)
    times = VectorData(name="spike_times", description="In seconds.", data=np.concatenate(each_ms) / 1000)
    spans_s = np.tile([0, duration_ms / 1000], (count, 1))
    spans = VectorData(name="obs_intervals", description="The whole run, in seconds.", data=spans_s)
    columns = [
        times,
        VectorIndex(name="spike_times_index", data=np.cumsum([len(each) for each in each_ms]), target=times),
        spans,
        VectorIndex(name="obs_intervals_index", data=np.arange(1, count + 1), target=spans),
    ]
    for key, column in trains.sources.items():
        label = "cell_name" if key == "name" else key  # a table has a name of its own
        columns.append(VectorData(name=label, description=_MEANINGS[key], data=column.tolist()))
    return Units(name=name, description=meaning, id=np.arange(count), columns=columns)
