import numpy as np


def by_every_pair(arrivals_ms, answers_ms, weight, a_plus, a_minus, tau_ms, most):
    """The weight after each spike has been paired with every earlier spike of the other cell."""
    events = [(time, answers_ms, -a_minus) for time in arrivals_ms]
    events += [(time + 1e-7, arrivals_ms, a_plus) for time in answers_ms]
    for time, others_ms, size in sorted(events, key=lambda event: event[0]):
        ago_ms = time - others_ms[others_ms < time - 1e-6]
        weight = min(max(weight + most * size * np.exp(-ago_ms / tau_ms).sum(), 0), most)
    return weight
