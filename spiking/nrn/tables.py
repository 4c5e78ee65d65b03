"""A network as the plain settings and tables that `builder` takes."""

from typing import Any

from spiking.membranes import Membrane
from spiking.network import Network
from spiking.nrn.nmodl import Mechanisms


def as_tables(network: Network, mechanisms: Mechanisms) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Settings that JSON can hold, and tables of one-dimensional columns."""
    links = network.connections
    weights = {f"weight{k}_ns": column for k, column in enumerate(links.weight_ns.T)}
    settings = {
        "duration_ms": network.duration_ms,
        "dt_ms": network.dt_ms,
        "start_mv": network.start_mv,
        "threshold_mv": network.threshold_mv,
        "membranes": [
            {"mechanism": name, "capacitance_pf": membrane.capacitance_pf} | _reset(membrane, mechanisms)
            for name, membrane in zip(mechanisms.membranes, network.membranes, strict=True)
        ],
        "synapses": mechanisms.synapses,
        "gap_junctions": mechanisms.gap_junctions,
        "weight_columns": list(weights),
    }
    tables: dict[str, dict[str, Any]] = {
        "cells": {"membrane": network.membrane},
        "connections": {"pre": links.pre, "post": links.post, "delay_ms": links.delay_ms} | weights,
        "gap_junctions": dict(vars(network.gap_junctions)),
        "pulses": dict(vars(network.pulses)),
    }
    if (depression := network.depression) is not None:
        tables["cells"] |= vars(depression)
    if (inputs := network.inputs) is not None:
        tables["inputs"] = {"cell": inputs.cell} | dict(zip(weights, inputs.weight_ns.T, strict=True))
        tables["input_events"] = {"train": inputs.train, "time_ms": inputs.time_ms}
    if (plasticity := network.plasticity) is not None:
        tables["plasticity"] = dict(vars(plasticity))
    return settings, tables


def _reset(membrane: Membrane, mechanisms: Mechanisms) -> dict[str, Any]:
    if (reset := membrane.reset) is None:
        return {}
    return {"reset": mechanisms.reset, "threshold_mv": reset.threshold_mv, "reset_mv": reset.reset_mv}
