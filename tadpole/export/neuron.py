"""A folder in the manner of a ModelDB entry."""

from pathlib import Path

from spiking.export.names import identifiers
from spiking.export.neuron import write_neuron
from spiking.network import Network
from tadpole import __version__
from tadpole.anatomy.cells import coordinates
from tadpole.animal.animal import Animal
from tadpole.export import Report
from tadpole.export.network import network_of, swim_options
from tadpole.files.sheet import guard
from tadpole.model.membranes import built_in_set

_CREDITS = {  # by built-in set of membranes
    "tadpole": """\
The built-in tadpole's physiology is that of the Roberts, Soffe and Borisyuk laboratories: Roberts et al.
2014, J Neurosci 34:608, and Ferrario et al. 2018, eLife 7:e33281, as published in ModelDB entry 238332.""",
    "cortex": """\
The built-in cortical membranes are after Pospischil et al. 2008, Biol Cybern 99:427, with the values of
ModelDB entry 123623.""",
    "reduced": """\
The built-in adaptive exponential cell is that of Brette and Gerstner 2005, J Neurophysiol 94:3637, and the
quadratic one is the regular-spiking cell of Izhikevich 2007, Dynamical Systems in Neuroscience.""",
}


def write(animal: Animal, folder: Path, report: Report) -> None:
    """Write the mechanisms, the tables, the scripts and the README."""
    frame = animal.cells.to_frame()
    labels = {"type": frame["type"].map(guard).tolist(), "side": frame["side"].tolist()}
    labels |= {
        axis: frame[axis].tolist()
        for axis in coordinates(animal.cells.places_um)
        if frame[axis].notna().all()
    }
    if animal.cells.names:
        labels["name"] = [guard(name) for name in animal.cells.names]
    network = network_of(animal)
    write_neuron(network, folder, labels, _about(animal, network))


def _about(animal: Animal, network: Network) -> str:
    options, cells = swim_options(animal), animal.cells
    origin = (
        "an imported connectome" if animal.seed is None else f"a connectome grown from seed {animal.seed}"
    )
    lines = [
        f"{len(cells):,} cells from {origin}.",
        f"Written by tadpole-axons {__version__}.",
        f"Weights and delays hold the noise of seed {options['seed']}."
        if options["noise"]
        else "Weights and delays hold no noise.",
    ]
    if network.inputs is not None:
        lines.append(f"The Poisson input was drawn from seed {options['seed']}.")
    words = identifiers(cells.type_names, "type")
    lines += [
        f"The outputs of {words[cells.type_index(name)]} cells are removed." for name in options["silence"]
    ]
    if silenced := options.get("silenced"):
        lines.append(f"The number of cells whose outputs are removed is {len(silenced):,}.")
    in_use = {each.name for each in network.membranes}
    credits = [text for name, text in _CREDITS.items() if in_use & built_in_set(name)["membranes"].keys()]
    return "\n\n".join(["\n".join(lines), *credits])
