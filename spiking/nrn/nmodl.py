"""Write the NMODL mechanisms of a network.

There is one density mechanism a membrane, one point process for all the receptors of a cell, and one for
several gap junctions, since NEURON's time goes by the number of instances.
"""

import hashlib
from dataclasses import dataclass

from spiking.membranes import Membrane, Receptor
from spiking.nrn.nmodl_membranes import RESET, membrane_mechanism
from spiking.nrn.nmodl_synapses import gap_mechanism, synapse_mechanism
from spiking.nrn.nmodl_text import PREFIX


@dataclass(frozen=True)
class Mechanisms:
    """NMODL sources by mechanism name. The names hold a digest, so that two sets can share a process."""

    prefix: str
    sources: dict[str, str]
    membranes: list[str]
    synapses: str | None  # None for a network without receptors
    gap_junctions: str
    reset: str | None = None  # None if no membrane has one


def write_mechanisms(
    membranes: tuple[Membrane, ...], receptors: tuple[Receptor, ...], learns: bool = False
) -> Mechanisms:
    """The mechanisms for these membranes and receptors, and for plasticity if the network `learns`."""
    resets = any(each.reset for each in membranes)
    drafts = _membranes(membranes) | {"gaps": gap_mechanism(resets)} | ({"reset": RESET} if resets else {})
    if receptors:
        drafts["synapses"] = synapse_mechanism(
            receptors, "synapses", depression_by_netcon=True, learns=learns
        )
    prefix, sources = _named(drafts)
    membrane_names = [f"{prefix}_membrane{i}" for i in range(len(membranes))]
    synapses = f"{prefix}_synapses" if receptors else None
    return Mechanisms(
        prefix, sources, membrane_names, synapses, f"{prefix}_gaps", f"{prefix}_reset" if resets else None
    )


def write_separate_mechanisms(
    membranes: tuple[Membrane, ...], receptors: tuple[Receptor, ...]
) -> tuple[dict[str, str], dict[str, str]]:
    """Sources by name for each membrane and each receptor, for simulators that give a NetCon one weight."""
    drafts = _membranes(membranes)
    for k, receptor in enumerate(receptors):
        drafts[f"receptor{k}"] = synapse_mechanism((receptor,), f"receptor{k}", depression_by_netcon=False)
    sources = list(_named(drafts)[1].items())
    return dict(sources[: len(membranes)]), dict(sources[len(membranes) :])


def _named(drafts: dict[str, str]) -> tuple[str, dict[str, str]]:
    prefix = "tad" + hashlib.sha256("".join(drafts.values()).encode()).hexdigest()[:10]
    return prefix, {f"{prefix}_{name}": text.replace(PREFIX, prefix) for name, text in drafts.items()}


def _membranes(membranes: tuple[Membrane, ...]) -> dict[str, str]:
    return {f"membrane{i}": membrane_mechanism(each, f"membrane{i}") for i, each in enumerate(membranes)}
