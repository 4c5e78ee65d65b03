"""The error for a simulation that cannot run."""


class SpikingError(RuntimeError):
    """A simulation that cannot start or finish. The message gives the cause and the remedy."""


def blown_up(cell: int, time_ms: float, limit_mv: float) -> SpikingError:
    """The error for a voltage that is no longer a membrane potential."""
    which = f"cell {cell}" if cell >= 0 else "a cell without input"
    return SpikingError(
        f"The simulation blew up: by {time_ms:g} ms the voltage of {which} had left ±{limit_mv:g} mV. "
        "Check the currents, weights and rates that were changed, or take a shorter time step. "
        "An integrate-and-fire membrane needs a spike table, which resets it."
    )
