"""`tune`: how well it recovers two hidden growth parameters, and what it costs beside its runs.

With --full it makes ten trials, and also a Sobol study of a function whose indices are known.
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
ISHIGAMI = [0.5576, 0.4424, 0.2437, 0], [0.3139, 0.4424, 0, 0]  # total and first-order, in closed form


def shapes(animal: tadpole.Animal) -> dict[str, float]:
    paths = [animal.axons.path(i) for i in range(len(animal.axons))]
    excess = np.mean([tadpole.tortuosity(path[:30]) - 1 for path in paths])
    return {"wiggle": excess, "rise_um": np.mean([path[-1, 1] - path[0, 1] for path in paths])}


def timed(study: tadpole.Study, targets: dict[str, float], runs: int) -> tuple[tadpole.Tuning, float, float]:
    """A search, the processor time of this process, and that of its worker, which only makes the runs."""

    def processor_s() -> np.ndarray:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.process_time(), children.ru_utime + children.ru_stime])

    with tempfile.TemporaryDirectory() as out:
        before = processor_s()
        found = tadpole.tune(study, targets, out, runs=runs, workers=1)
        return found, *(processor_s() - before)


def recovery(trial: int) -> tuple[float, float, float]:
    """The larger error of the two parameters, and the two times. The targets are the means of 200 animals."""
    rng = stream(trial, "hidden")
    hidden = {key: low + rng.uniform(0.2, 0.8) * (high - low) for key, (low, high) in RANGES.items()}
    model = tadpole.load_model("blank", DISH)
    results = [shapes(tadpole.grow(tadpole.load_model(model, hidden), seed=seed)) for seed in range(200)]
    targets = {name: np.mean([each[name] for each in results]) for name in results[0]}
    study = tadpole.Study("grow", 2, model=model, measure=shapes, sample={"ranges": RANGES, "seed": trial})
    found, own_s, runs_s = timed(study, targets, ANIMALS)
    return max(abs(found.parameters[key] / value - 1) for key, value in hidden.items()), own_s, runs_s


def own_cost(runs: int = 200) -> Row:
    study = tadpole.Study(
        "grow", 2, sample={"ranges": {"fasciculation": [0, 0.5], "synapse_scale": [0.5, 1]}}
    )
    _, own_s, runs_s = timed(study, {"connections": 60_000, "dins_without_din_input": 20}, runs)
    note = f"{runs} tadpoles grown in {runs_s:.0f} s; imports left out"
    return Row("The cost of `tune` beside its runs", [100 * own_s / runs_s], "%", at_most=10, note=note)


def ishigami(animal: tadpole.Animal) -> dict[str, float]:
    a, b, c, _ = (cue.direction_deg for cue in animal.model.cues.values())
    return {"y": np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)}


def sobol_error(points: int = 1024) -> Row:
    """Ishigami's function as a measure. Its inputs, and an idle fourth, are cues that no axon feels."""
    keys = {
        "tissue": {"x_um": [0, 20], "y_um": [0, 20]},
        "cues": {name: {"kind": "linear", "direction_deg": 0} for name in "abcd"},
        "types.n.placement": {"kind": "table", "somata": [{"x_um": 10, "y_um": 10}]},
        "types.n.primary": {"length_um": 2, "angle_deg": 0, "noise_rad": 0},
    }
    ranges = {f"cues.{name}.direction_deg": [-np.pi, np.pi] for name in "abcd"}
    sample = {"method": "sobol", "points": points, "ranges": ranges}
    study = tadpole.Study("grow", 1, model=tadpole.load_model("blank", keys), measure=ishigami, sample=sample)
    with tempfile.TemporaryDirectory() as out:
        table = tadpole.sweep(study, out, workers=1).sensitivity.set_index("parameter")
    errors = np.abs(table.loc[list(ranges), ["effect", "first_order"]].to_numpy().T - ISHIGAMI)
    note = f"{points} points; the last in rank is {table.index[-1]}"
    return Row(
        "Sobol's indices of Ishigami's function, the largest error",
        [errors.max()],
        "",
        at_most=0.05,
        note=note,
    )


def measure(full: bool = False) -> Iterator[Row]:
    trials = 10 if full else 2
    errors, own_s, runs_s = np.array([recovery(trial) for trial in range(trials)]).T
    note = f"{np.sum(errors <= 0.1)} of {trials} trials within 10%"
    yield Row(
        "`tune`, the larger error of two hidden parameters", list(100 * errors), "%", at_most=10, note=note
    )
    yield own_cost()
    note = f"those trials, whose runs take {1000 * np.median(runs_s) / ANIMALS:.0f} ms each"
    yield Row("The same, in a dish of 20 axons", list(100 * own_s / runs_s), "%", at_most=10, note=note)
    if full:
        yield sobol_error()


if __name__ == "__main__":
    show(measure("--full" in sys.argv))
