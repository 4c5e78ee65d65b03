"""Take an animal elsewhere. A format is a module here, with a function `write(animal, folder, report)`."""

from collections.abc import Callable

SIMULATED = ("neuron", "sonata", "neuroml")  # these hold the whole network and its stimuli
FORMATS = (*SIMULATED, "swc", "csv", "graphml", "lab", "nwb")

Report = Callable[[float], None]  # takes the fraction of the work that is done
