"""Do synapses that learn from the timing of spikes split into strong and weak, as in Song et al. 2000?"""

import numpy as np
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

# From a separate simulation of their values: the output in Hz, and the % of strong and of weak weights.
REFERENCE = {10: (11.2, 45, 36), 40: (18.4, 10, 88)}
LEAK_NS, PIECE_MS, PIECES = 10, 50_000, 30
PATCH = "POLYGON ((10 10, 20 10, 20 20, 10 20, 10 10))"


def cell_and_inputs(input_hz: float, piece_ms: float) -> tadpole.Model:
    """A thousand relays, each of which fires once for each event of its input, all connect to one cell."""
    sudden = {"open_ms": 0.001, "close_ms": 5, "scale": 1}
    relayed = {"kind": "poisson", "cells": "relay", "rate_hz": input_hz, "weights_ns": {"kick": 1000}}
    inhibition = {
        "kind": "poisson",
        "cells": "cell",
        "rate_hz": 200 * 10,
        "weights_ns": {"GABA": 0.05 * LEAK_NS},
    }
    return tadpole.load_model(
        "blank",
        {
            "tissue": {"x_um": [0, 30], "y_um": [0, 30]},
            "synapses.probability": 1,
            "types.relay.placement": {"kind": "region", "count": 1000, "shape": PATCH},
            "types.relay.primary": {"length_um": 3, "angle_deg": 0, "noise_rad": 0},
            "types.cell.placement": {"kind": "region", "count": 1, "shape": PATCH},
            "types.cell.dendrite": {"kind": "disc", "radius_um": 30},
            "physiology": {
                "sets": ["reduced"],
                "duration_ms": piece_ms,
                "dt_ms": 0.1,
                "start_mv": -70,
                "runaway_hz": 1000,
                "membranes": {
                    "lif": {"spike": {"reset_mv": -60, "refractory_ms": 0}},
                    "relay": {"capacitance_pf": 10, "spike": {"threshold_mv": -54, "reset_mv": -70}}
                    | {"channels": {"leak": {"conductance_ns": 100, "reversal_mv": -70}}},
                },
                "receptors": {
                    "AMPA": sudden | {"reversal_mv": 0},
                    "GABA": sudden | {"reversal_mv": -70},
                    "kick": {"open_ms": 0.001, "close_ms": 0.04, "scale": 1, "reversal_mv": 0},
                },
                "stimuli": {"relayed": relayed, "inhibition": inhibition},
                "types": {
                    "cell": {"membrane": "lif"},
                    "relay": {"membrane": "relay", "weights_ns": {"AMPA": 0.015 * LEAK_NS}}
                    | {"plasticity": {"kind": "stdp", "a_plus": 0.005, "a_minus": 0.00525, "max": 1}},
                },
            },
        },
    )


def train(case: tuple[int, int, bool]) -> tadpole.Animal:
    """Each run starts from the weights that the last one left, and has new input."""
    input_hz, seed, quick = case
    animal = tadpole.grow(cell_and_inputs(input_hz, 200 if quick else PIECE_MS), seed=seed)
    for trial in range(1 if quick else PIECES):
        animal = tadpole.simulate(animal, trial=trial, record=())
    return animal


def main(run: Experiment) -> None:
    seeds = range(1 if run.quick else 3)
    figure = Figure((10, 3.4), layout="constrained")
    for (input_hz, theirs), ax in zip(REFERENCE.items(), figure.subplots(1, 2), strict=True):
        animals = list(
            run.map(train, [(input_hz, seed, run.quick) for seed in seeds], f"Input at {input_hz} Hz")
        )
        weights = np.array([tadpole.measures.weights(animal)["weight"] for animal in animals])
        rates = [tadpole.measures.firing(animal).groupby("type")["rate_hz"].mean() for animal in animals]
        ours = {
            "output (Hz)": [each["cell"] for each in rates],
            "weights over 0.8 (%)": 100 * (weights > 0.8).mean(axis=1),
            "weights under 0.2 (%)": 100 * (weights < 0.2).mean(axis=1),
        }
        run.compare(
            [(f"{input_hz} Hz: the relays' rate (Hz)", "", mean_sd([each["relay"] for each in rates]))]
        )
        for (name, values), expected in zip(ours.items(), theirs, strict=True):
            run.compare([(f"{input_hz} Hz: {name}", f"{expected} (separate simulation)", mean_sd(values))])
        tadpole.plot_weights(animals[0], ax).set_title(f"Input at {input_hz} Hz").axes.get_legend().remove()
    run.save("song_cell", figure)


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
