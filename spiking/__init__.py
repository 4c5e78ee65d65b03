"""Spiking networks: their description, three simulators, and verdicts on what they do."""

from spiking.activity import Spikes, Traces
from spiking.errors import SpikingError
from spiking.expressions import Expression
from spiking.membranes import (
    Channel,
    Current,
    Gate,
    GhkChannel,
    Membrane,
    Rate,
    Receptor,
    RelaxingGate,
    Reset,
)
from spiking.network import Connections, Depression, GapJunctions, Inputs, Network, Plasticity, Pulses
from spiking.network_bursts import NetworkBursts, find_network_bursts
from spiking.scoring import Judge, Verdict
from spiking.simulation import run_network, simulate

__all__ = [
    "Channel",
    "Connections",
    "Current",
    "Depression",
    "Expression",
    "GapJunctions",
    "Gate",
    "GhkChannel",
    "Inputs",
    "Judge",
    "Membrane",
    "Network",
    "NetworkBursts",
    "Plasticity",
    "Pulses",
    "Rate",
    "Receptor",
    "RelaxingGate",
    "Reset",
    "Spikes",
    "SpikingError",
    "Traces",
    "Verdict",
    "find_network_bursts",
    "run_network",
    "simulate",
]
