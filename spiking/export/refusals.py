"""What a network may hold that NeuroML and SONATA cannot."""

from spiking.errors import SpikingError
from spiking.membranes import Current
from spiking.network import Network


def refuse_what_is_beyond(network: Network, format_name: str, *, takes_currents: bool) -> None:
    """Raise SpikingError, and name the first part that the format's simulators would run wrongly."""

    def refuse(what: str, remedy: str) -> None:
        raise SpikingError(f"The export to {format_name} cannot carry {what}. {remedy}, or export to NEURON.")

    for membrane in network.membranes:
        if membrane.reset:
            refuse(
                f"the reset of the membrane '{membrane.name}'", "Take a membrane whose channels end a spike"
            )
        for channel in membrane.channels:
            if isinstance(channel, Current) and not takes_currents:
                refuse(
                    f"the current '{channel.name}' of the membrane '{membrane.name}'", "Write it as a channel"
                )
    if network.plasticity is not None:
        refuse("plasticity", "Simulate once more without it, which keeps the weights that were learned")
