"""Does the fit recover persistence and speed from time-lapse tracks that pause, retract and jitter?

Each trial films cones that move to and fro along axons of known persistence, writes the tracks as TrackMate
does, and fits them from a wrong start.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

TRIALS, AXONS, LENGTH_UM, DISH_UM = 20, 40, 240, 600
FRAME_MIN, MOVE_UM, JITTER_UM = 5, 3, 0.3
CHANGE = 0.3  # the chance in each frame that a cone draws its state anew
SHARES = {"advancing": 0.65, "pausing": 0.25, "retracting": 0.1}
PERSISTENCE = "types.n.primary.persistence_um"
TRUTH = {"persistence_um": 300, "speed_um_per_h": MOVE_UM * 60 / FRAME_MIN}


def dish(persistence_um: float, axons: int) -> tadpole.Model:
    keys = {
        "tissue": {"x_um": [0, DISH_UM], "y_um": [0, DISH_UM]},
        "types.n.placement": {"kind": "table", "somata": [{"x_um": 250, "y_um": 300}] * axons},
        "types.n.primary": {"length_um": LENGTH_UM, "angle_deg": 0, "persistence_um": persistence_um},
    }
    return tadpole.load_model("blank", keys)


def filmed(path_um: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Where the cone is seen in each frame. The path has a point at every µm."""
    places, move_um = [0], MOVE_UM
    while places[-1] + MOVE_UM < len(path_um):
        if rng.random() < CHANGE:
            move_um = rng.choice([MOVE_UM, 0, -MOVE_UM], p=list(SHARES.values()))
        places.append(max(places[-1] + move_um, 0))
    return path_um[places] + rng.normal(0, JITTER_UM, (len(places), 2))


def trial(case: tuple[int, int]) -> dict[str, float]:
    seed, count = case
    axons, rng = (
        tadpole.grow(dish(TRUTH["persistence_um"], count), seed=seed).axons,
        np.random.default_rng(seed),
    )
    lines = ["TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME", ",(micron),(micron),(min),"]
    for track in range(count):
        for frame, (x_um, y_um) in enumerate(filmed(axons.path(track), rng)):
            lines.append(f"{track},{x_um},{DISH_UM - y_um},{frame * FRAME_MIN},{frame}")
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "spots.csv").write_text("\n".join(lines), "utf-8")
        fit = tadpole.fit(file, "n", dish(100, count), held_out=False, seed=seed)
    found = {"persistence_um": fit.parameters[PERSISTENCE], "jitter_um": fit.motion.jitter_um}
    intervals = {"persistence_um": fit.intervals[PERSISTENCE]} | fit.motion.intervals
    ends = {f"{name}_{end}": intervals[name][i] for name in TRUTH for i, end in enumerate(("low", "high"))}
    return {"seed": seed} | found | fit.motion.figures | ends


def main(run: Experiment) -> None:
    cases = [(0, 8)] if run.quick else [(seed, AXONS) for seed in range(TRIALS)]
    trials = pd.DataFrame(run.map(trial, cases, "Trials"))
    run.save("trials", trials)
    figure, rows = Figure((9, 3), layout="constrained"), []
    for ax, (name, truth) in zip(figure.subplots(1, 2), TRUTH.items(), strict=True):
        low, high = trials[f"{name}_low"], trials[f"{name}_high"]
        ax.vlines(trials["seed"], low, high)
        ax.plot(trials["seed"], trials[name], "o", ms=4)
        ax.axhline(truth, color="0.4", lw=1)
        ax.set(xlabel="Trial", ylabel=name)
        ax.locator_params("x", integer=True)
        worst, held = (trials[name] / truth - 1).abs().max(), ((low <= truth) & (truth <= high)).sum()
        rows.append((name, truth, mean_sd(trials[name], 2), f"{worst:.1%}", f"{held} of {len(trials)}"))
    for name, truth in (SHARES | {"jitter_um": JITTER_UM}).items():
        rows.append((name, truth, mean_sd(trials[name], 3), "", ""))
    figure.suptitle("Each trial's estimate and 95% interval, and the truth")
    run.save("fit_tracks", figure)
    run.show(
        "recovery",
        pd.DataFrame(rows, columns=["result", "truth", "found", "worst error", "intervals hold it"]),
    )


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
