"""A folder that runs a network with NEURON and NumPy alone, by the builder of our own NEURON simulator."""

import csv
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from spiking.export.names import identifiers
from spiking.network import Network
from spiking.nrn.nmodl import write_mechanisms
from spiking.nrn.tables import as_tables


def write_neuron(network: Network, folder: Path, labels: Mapping[str, Sequence[Any]], about: str) -> None:
    """Write the folder. `labels` are further columns for the table of cells, and `about` opens the README."""
    mechanisms = write_mechanisms(network.membranes, network.receptors, network.plasticity is not None)
    settings, tables = as_tables(network, mechanisms)
    words = identifiers((receptor.name for receptor in network.receptors), "receptor")
    columns = [f"weight_{word}_ns" for word in words]
    named = dict(zip(settings["weight_columns"], columns, strict=True))
    tables = {name: {named.get(key, key): table[key] for key in table} for name, table in tables.items()}
    settings |= {"weight_columns": columns, "mod_files": [f"{name}.mod" for name in mechanisms.sources]}
    settings["tables"] = {name: list(table) for name, table in tables.items()}
    tables["cells"] = {"cell": range(len(network)), **labels, **tables["cells"]}

    template = files("spiking.export") / "neuron_folder"
    texts = {f"{name}.mod": text for name, text in mechanisms.sources.items()} | {
        "settings.json": json.dumps(settings, indent=2) + "\n",
        "builder.py": (files("spiking.nrn") / "builder.py").read_text(encoding="utf-8"),
        "run.py": (template / "run.py").read_text(encoding="utf-8"),
        "README.md": Template((template / "README.md").read_text(encoding="utf-8")).substitute(about=about),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    (folder / "tables").mkdir()
    for name, table in tables.items():
        with (folder / "tables" / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([table, *zip(*table.values(), strict=True)])
