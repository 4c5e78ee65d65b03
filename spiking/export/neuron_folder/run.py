"""Simulate the network in NEURON, and write its spikes. It needs NEURON, NumPy and a C++ compiler."""

import argparse
import csv
import hashlib
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import builder
import numpy as np

HERE = Path(__file__).resolve().parent
HEADINGS = "cell,time_ms\n"
RECEIPT = HERE / ".spikes.sha256"  # of the spikes.csv that this script last wrote


def read_table(name: str, needed: Sequence[str] = ()) -> dict[str, Any]:
    """A table as a dict of arrays, which hold numbers where they can. The `needed` columns must."""
    path = HERE / "tables" / f"{name}.csv"
    advice = "Save it in UTF-8, with its own headings in the first row, commas and decimal points."
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = [row for row in csv.reader(file) if "".join(row).strip()]
    if len({len(row) for row in rows}) > 1:
        raise builder.NeuronError(f"The rows of {path} differ in length. {advice}")
    table = {}
    for heading, *values in zip(*rows, strict=True):
        try:
            table[heading.strip()] = np.array(values, dtype=float)
        except ValueError:
            table[heading.strip()] = np.array(values)
    for column in needed:
        if column not in table or table[column].dtype != float or not np.isfinite(table[column]).all():
            raise builder.NeuronError(f"{path} needs a column {column} with a number in each row. {advice}")
    return table


def build() -> builder.LiveNetwork:
    """The network as live NEURON objects."""
    settings = json.loads((HERE / "settings.json").read_text(encoding="utf-8-sig"))
    tables = {name: read_table(name, columns) for name, columns in settings["tables"].items()}
    if not builder.is_loaded(settings):
        builder.compile_and_load([HERE / name for name in settings["mod_files"]], HERE / "compiled")
    return builder.LiveNetwork(settings, tables)


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def check_not_the_users(path: Path, is_named: bool) -> None:
    """Replace only the last run's spikes, or a table of spikes that was asked for by name."""
    if path.is_file() and path.stat().st_size:
        is_last_runs = RECEIPT.is_file() and RECEIPT.read_text(encoding="utf-8") == digest(path)
        holds_spikes = path.read_text(encoding="utf-8", errors="replace").startswith(HEADINGS)
        if not (is_last_runs or (is_named and holds_spikes)):
            sys.exit(f"{path} is not from an earlier run, and would be overwritten. Give another --spikes.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, metavar="MS", help="by default that of settings.json")
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="they change no result")
    parser.add_argument("--spikes", type=Path, metavar="FILE.csv", help="by default spikes.csv, beside this")
    parser.add_argument("--weights", type=Path, metavar="FILE.csv", help="a new file for the learned weights")
    options = parser.parse_args()
    if options.weights and options.weights.exists():
        sys.exit(f"{options.weights} exists, and would be overwritten. Give another --weights.")
    check_not_the_users(spikes := options.spikes or HERE / "spikes.csv", is_named=bool(options.spikes))

    network = build()
    if options.duration is not None:
        if network.inputs and options.duration > (drawn_ms := network.settings["duration_ms"]):
            print(f"The synaptic input was drawn for {drawn_ms:g} ms, and ends then.", file=sys.stderr)
        network.settings["duration_ms"] = options.duration
    duration_ms, dt_ms = network.settings["duration_ms"], network.settings["dt_ms"]
    cell, step, _ = network.run(
        threads=options.threads,
        on_progress=lambda time_ms: print(f"\r{time_ms:.0f} of {duration_ms:g} ms", end="", file=sys.stderr),
    )
    print(file=sys.stderr)
    order = [k for k in np.lexsort((cell, step)) if step[k] < round(duration_ms / dt_ms)]
    rows = "".join(f"{cell[k]},{np.round(step[k] * dt_ms, 9)}\n" for k in order)
    spikes.write_text(HEADINGS + rows, encoding="utf-8")
    if not options.spikes:
        RECEIPT.write_text(digest(spikes), encoding="utf-8")
    if options.weights:
        rows = "".join(f"{weight}\n" for weight in network.weights())
        options.weights.write_text("weight\n" + rows, encoding="utf-8")
    print(f"{len(order):,} spikes in {duration_ms:g} ms: {spikes}")


if __name__ == "__main__":
    try:
        main()
    except builder.BlowUpError as error:
        sys.exit(f"\nBy {error.args[1]:g} ms the voltage of cell {error.args[0]} had blown up.")
    except (builder.NeuronError, OSError) as error:
        sys.exit(str(error))
