"""A network as live NEURON objects in this process."""

from spiking.network import Network
from spiking.nrn.builder import LiveNetwork
from spiking.nrn.mechanisms import load
from spiking.nrn.nmodl import write_mechanisms
from spiking.nrn.tables import as_tables


def build_in_neuron(network: Network) -> LiveNetwork:
    """The network as live NEURON cells and NetCons, to which you can add electrodes before its `run`."""
    mechanisms = write_mechanisms(network.membranes, network.receptors, network.plasticity is not None)
    load(mechanisms)
    return LiveNetwork(*as_tables(network, mechanisms))
