"""Do two organoids come to burst together, as their axons grow through the tube between them?"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

DAYS = 2, 4, 6, 8, 10, 12, 14
WITHIN_MS = 100  # two bursts that start so close are together
KNIFE = {"kind": "plane", "point_um": [700, 210, 210], "normal": [1, 0, 0]}


def together(animal: tadpole.Animal) -> dict[str, float]:
    """The connections between the two, and the percentage of their bursts that the other shares."""
    bursts = (tadpole.measures.network_bursts(animal, name) for name in ("west", "east"))
    # Every run starts with rested synapses in both, so their first bursts would meet for that reason alone.
    west, east = (each.start_ms.to_numpy()[1:] for each in bursts)
    are_close = np.abs(west[:, None] - east) < WITHIN_MS
    shared = np.append(are_close.any(axis=1), are_close.any(axis=0))
    counts = animal.connectome.by_type()
    across = counts.loc["west", "east"] + counts.loc["east", "west"]
    return {"across": across, "together": 100 * shared.mean() if len(shared) else np.nan}


def stages(model: tadpole.Model, seed: int, days: tuple[int, ...]) -> dict[int | str, tadpole.Animal]:
    """One chip after each day's run, and after its tube has been cut through."""
    growth, runs = tadpole.Growth(model, seed=seed), {}
    for day in days:
        growth.advance(until_h=24 * day)
        runs[day] = tadpole.simulate(growth.animal(), record=())
    return runs | {"cut": tadpole.simulate(tadpole.lesion(growth.animal(), KNIFE), record=())}


def main(run: Experiment) -> None:
    model = tadpole.load_model("organoids", {"physiology.duration_ms": 300 if run.quick else 15_000})
    days, seeds = (DAYS[1::5], 1) if run.quick else (DAYS, 8)
    first = stages(model, 0, days)

    def chip(seed: int) -> list[dict]:
        runs = stages(model, seed, days) if seed else first
        return [{"seed": seed, "stage": stage} | together(animal) for stage, animal in runs.items()]

    table = pd.DataFrame([row for rows in map(chip, range(seeds)) for row in rows])
    run.save("chips", table)
    for stage, rows in table.groupby("stage", sort=False):
        when = "After the cut" if stage == "cut" else f"Day {stage}"
        run.compare([(f"{when}: connections between the two", "", mean_sd(rows.across, 0))])
        run.compare([(f"{when}: bursts that are shared (%)", "", mean_sd(rows.together, 0))])

    figure = Figure((12, 7), layout="constrained")
    axes = figure.subplot_mosaic([["chip", "young"], ["chip", "old"], ["curve", "cut"]])
    tadpole.plot_cord(first[days[-1]], axes["chip"]).set_title(f"Day {days[-1]}, seed 0")
    for name, stage in ("young", DAYS[1]), ("old", days[-1]), ("cut", "cut"):
        title = "After a cut through the tube" if stage == "cut" else f"Day {stage}"
        tadpole.plot_raster(first[stage], axes[name]).set_title(title)
    by_day = table[table.stage != "cut"].groupby("stage").together
    axes["curve"].errorbar(days, by_day.mean(), by_day.sem().fillna(0), fmt="ko-")
    axes["curve"].set(xlabel="Day", ylabel="Shared bursts (%)\nmean ± SEM", ylim=(-5, 105))
    run.save("organoids", figure)


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
