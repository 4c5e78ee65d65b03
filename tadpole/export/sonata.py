"""A SONATA circuit, which bmtk runs. Without a physiology it holds the wiring alone."""

from pathlib import Path
from typing import Any

import numpy as np

from spiking.export.names import identifiers, xml_text
from spiking.export.sonata_models import COMPONENTS, Columns, write_models
from spiking.export.synapses import synapse_kinds
from spiking.network import Inputs, Network
from tadpole.anatomy.cells import SIDES
from tadpole.animal.animal import Animal
from tadpole.export import Report
from tadpole.export import sonata_files as files
from tadpole.export.network import network_if_any, positions_um, touch_of
from tadpole.export.sonata_files import INPUT_NODES, NODES, End
from tadpole.export.sonata_simulation import write_simulation
from tadpole_base.values import Ints

Entry = dict[str, Any]  # of a file in the circuit's configuration

_GAP_IDS = f"network/{NODES}_gap_juncs.h5"  # bmtk reads the population from this name
_ON_THE_SOMA = {"afferent_section_id": 0, "afferent_section_pos": 0.5}


def write(animal: Animal, folder: Path, report: Report) -> None:
    """Write the circuit, its node sets, the simulation, and the spikes of the animal's last one."""
    sets: dict[str, Any] = {side: {"side": side} for side in SIDES}
    sets |= {
        word: {"cell_type": name} for word, name in zip(_words(animal), animal.cells.type_names, strict=True)
    }
    if network := network_if_any(animal, with_stimuli=True):
        networks = _write_network(animal, network, folder)
        sets |= write_simulation(network, touch_of(animal) if len(network.pulses.cell) else None, folder)
    else:
        cells = _write_cells(animal, "single_compartment", None, folder)
        networks = {"nodes": [cells], "edges": [_write_wiring(animal, folder)]}
    circuit = {
        "manifest": {"$BASE_DIR": "."},
        "components": {
            key: f"$BASE_DIR/{path}" for key, path in COMPONENTS.items() if (folder / path).is_dir()
        },
        "node_sets_file": "$BASE_DIR/node_sets.json",
        "networks": networks,
    }
    files.write_json(folder / "circuit_config.json", circuit)
    files.write_json(folder / "node_sets.json", sets)
    if animal.swimming:
        spikes = animal.swimming.spikes
        files.write_spikes(folder / "output" / "spikes.h5", spikes.cell, spikes.time_ms)


def _write_network(animal: Animal, network: Network, folder: Path) -> dict[str, list[Entry]]:
    kinds, row, kind = synapse_kinds(network)
    membranes, synapses = write_models(network, kinds, folder)
    cells = _write_cells(animal, "biophysical", [membranes[each] for each in network.membrane], folder)
    entries = {"nodes": [cells], "edges": []}
    links, gaps, size = network.connections, network.gap_junctions, len(network)
    if synapses:  # an edge has one weight, so a connection with two receptors is two edges
        receptor = np.array([each.receptor for each in kinds])[kind]
        ends = End(links.pre[row], size), End(links.post[row], size)
        columns = {"syn_weight": links.weight_ns[row, receptor], "delay": links.delay_ms[row]}
        columns["receptor"] = _receptor_names(network)[receptor]
        entries["edges"].append(_write_edges(folder, "chemical", ends, kind, synapses, columns))
    else:
        entries["edges"].append(_write_wiring(animal, folder))
    if len(gaps.first):
        ends, types = (End(gaps.first, size), End(gaps.second, size)), [{"is_gap_junction": True}]
        columns = {"syn_weight": gaps.conductance_ns}
        entries["edges"].append(
            _write_edges(folder, "electrical", ends, np.zeros_like(gaps.first), types, columns)
        )
        files.write_gap_ids(folder / _GAP_IDS, gaps.first, gaps.second)
        entries["gap_juncs"] = [{"gap_juncs_file": f"$BASE_DIR/{_GAP_IDS}"}]
    if network.inputs is not None and len(network.inputs.time_ms):
        nodes, edges = _write_inputs(network, network.inputs, synapses[: len(network.receptors)], folder)
        entries["nodes"].append(nodes)
        entries["edges"].append(edges)
    return entries


def _write_cells(animal: Animal, model_type: str, model_of_cell: list[Columns] | None, folder: Path) -> Entry:
    frame, (x_um, y_um, *z_um) = animal.cells.to_frame(), positions_um(animal).T
    attributes = {"x": x_um, "y": y_um, "z": z_um[0] if z_um else np.zeros_like(x_um)}
    attributes |= {"cell_type": frame["type"].to_numpy(), "side": frame["side"].to_numpy()}
    if animal.cells.names:  # HDF5 cannot hold a NUL
        attributes["name"] = np.array(
            [name.replace("\0", "\ufffd") for name in animal.cells.names], dtype=object
        )
    files.write_nodes(folder / "network" / "nodes.h5", animal.cells.type, attributes)
    words = _words(animal)
    types = [
        {"node_type_id": index, "population": NODES, "pop_name": words[index], "model_type": model_type}
        | (model_of_cell[example] if model_of_cell else {"model_template": "NULL"})
        for index, example in zip(*np.unique(animal.cells.type, return_index=True), strict=True)
    ]
    files.write_types(folder / "network" / "node_types.csv", types)
    return _entry("node", "network/", NODES, model_type)


def _write_inputs(
    network: Network, inputs: Inputs, synapses: list[Columns], folder: Path
) -> tuple[Entry, Entry]:
    """Each train is a virtual node, with an edge for each of its receptors."""
    trains = len(inputs.cell)
    nodes_file = folder / "network" / "input_nodes.h5"
    files.write_nodes(nodes_file, np.zeros_like(inputs.cell), {"target_cell": inputs.cell}, INPUT_NODES)
    types = [{"node_type_id": 0, "population": INPUT_NODES, "model_type": "virtual"}]
    files.write_types(folder / "network" / "input_node_types.csv", types)
    train, receptor = np.nonzero(inputs.weight_ns)
    ends = End(train, trains, INPUT_NODES), End(inputs.cell[train], len(network))
    columns = {"syn_weight": inputs.weight_ns[train, receptor], "delay": np.zeros(len(train))}
    columns["receptor"] = _receptor_names(network)[receptor]
    edges = _write_edges(folder, "input", ends, receptor, synapses, columns)
    return _entry("node", "network/input_", INPUT_NODES, "virtual"), edges


def _write_wiring(animal: Animal, folder: Path) -> Entry:
    wiring, size = animal.connectome, len(animal.cells)
    ends, type_id = (End(wiring.pre, size), End(wiring.post, size)), np.zeros_like(wiring.pre)
    return _write_edges(folder, "chemical", ends, type_id, [{}], {"nsyns": wiring.synapses})


def _write_edges(
    folder: Path, name: str, ends: tuple[End, End], type_id: Ints, types: list[Columns], columns: Columns
) -> Entry:
    weighted = "syn_weight" in columns
    if weighted:
        columns = columns | {key: np.full(len(type_id), value) for key, value in _ON_THE_SOMA.items()}
    files.write_edges(folder / "network" / f"{name}_edges.h5", name, ends, type_id, columns)
    rows = [{"edge_type_id": index, "population": name} | row for index, row in enumerate(types)]
    files.write_types(folder / "network" / f"{name}_edge_types.csv", rows)
    entry = _entry("edge", f"network/{name}_", name, "electrical" if name == "electrical" else "chemical")
    return entry if weighted and len(type_id) else entry | {"enabled": False}  # or bmtk would stop at them


def _entry(kind: str, start: str, population: str, population_type: str) -> Entry:
    return {
        f"{kind}s_file": f"$BASE_DIR/{start}{kind}s.h5",
        f"{kind}_types_file": f"$BASE_DIR/{start}{kind}_types.csv",
        "populations": {population: {"type": population_type}},
    }


def _receptor_names(network: Network) -> Any:
    return np.array([xml_text(each.name) for each in network.receptors], dtype=object)


def _words(animal: Animal) -> list[str]:
    return identifiers(animal.cells.type_names, "type", reserved=[*SIDES, "touched"])
