"""`tune`: how well it recovers two hidden growth parameters, and what it costs beside its runs.

As a script it takes the number of trials, which is 10 for the figure in the manual.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np
from common import Row, show

import tadpole
from tadpole.seeds import stream

RANGES = {"types.a.primary.noise_rad": [0.02, 0.3], "types.a.primary.cues.up": [0.001, 0.02]}
DISH = {
    "tissue": {"x_um": [0, 600], "y_um": [0, 600]},
    "cues.up": {"kind": "linear", "direction_deg": 90},
    "types.a.placement": {"kind": "table", "somata": [{"x_um": 300, "y_um": 300}] * 20},
    "types.a.primary": {"length_um": 150, "angle_deg": 0, "noise_rad": 0.1, "cues": {"up": 0.01}},
}
ANIMALS = 600


def shapes(animal: tadpole.Animal) -> dict[str, float]:
    paths = [animal.axons.path(i) for i in range(len(animal.axons))]
    excess = np.mean([tadpole.tortuosity(path[:30]) - 1 for path in paths])
    return {"wiggle": excess, "rise_um": np.mean([path[-1, 1] - path[0, 1] for path in paths])}


def worst_error(trial: int) -> float:
    """Of the two parameters, as a part of the hidden value. The targets are the means of 200 animals."""
    rng = stream(trial, "hidden")
    hidden = {key: low + rng.uniform(0.2, 0.8) * (high - low) for key, (low, high) in RANGES.items()}
    model = tadpole.load_model("blank", DISH)
    results = [shapes(tadpole.grow(tadpole.load_model(model, hidden), seed=seed)) for seed in range(200)]
    targets = {name: np.mean([each[name] for each in results]) for name in results[0]}
    study = tadpole.Study("grow", 2, model=model, measure=shapes, sample={"ranges": RANGES, "seed": trial})
    with tempfile.TemporaryDirectory() as out:
        found = tadpole.tune(study, targets, out, runs=ANIMALS, workers=1)
    return max(abs(found.parameters[key] / value - 1) for key, value in hidden.items())


def own_cost() -> Row:
    """The processor time of this process over that of its worker, which does nothing but the runs."""
    ranges = {"fasciculation": [0, 0.5], "synapse_scale": [0.5, 1]}
    study = tadpole.Study("grow", 2, sample={"ranges": ranges})
    targets = {"connections": 60_000, "dins_without_din_input": 20}

    def processor_s() -> np.ndarray:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.process_time(), children.ru_utime + children.ru_stime])

    with tempfile.TemporaryDirectory() as out:
        before = processor_s()
        runs = len(tadpole.tune(study, targets, out, runs=300, workers=1).table)
        own_s, runs_s = processor_s() - before
    note = f"{runs} tadpoles grown in {runs_s:.0f} s; the imports of the search left out"
    return Row("The cost of `tune` beside its runs", [100 * own_s / runs_s], "%", at_most=10, note=note)


def measure(trials: int = 2) -> Iterator[Row]:
    errors = [100 * worst_error(trial) for trial in range(trials)]
    note = f"{sum(error <= 10 for error in errors)} of {trials} trials within 10%"
    yield Row("`tune`, the larger error of two hidden parameters", errors, "%", at_most=10, note=note)
    yield own_cost()


if __name__ == "__main__":
    show(measure(*map(int, sys.argv[1:])))
