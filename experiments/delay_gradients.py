"""Is there a gradient along the cord, of drive or of axon length, that gives the delay from head to tail?

Real tadpoles have 2 to 5 ms/mm (Tunstall and Roberts 1991). Each search changes one thing about the dINs of a
cord of full length, by a different amount at the head and at the tail. What it finds is a hypothesis.
"""

import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole import measures
from tadpole.experiment import Experiment, mean_sd

RUNS, ANIMALS = 160, 12
REAL_MS_PER_MM = 2, 5
TARGETS = {"delay_ms_per_mm": REAL_MS_PER_MM, "swims": (0.8, 1)}
FULL_LENGTH = {"tissue.x_um": [500, 3500]}
ELECTRODES = {
    f"physiology.stimuli.{end}": {"kind": "current", "cells": {"type": "dIN", "x_um": x_um}, "current_pa": 0}
    for end, x_um in {"head": [500, 1300], "tail": [2100, 3500]}.items()
}
SEARCHES = {  # what each sets, and its ranges
    "drive": (ELECTRODES, {f"{electrode}.current_pa": [-10, 10] for electrode in ELECTRODES}),
    "descending axons": (
        {},
        {f"types.dIN.groups.{at}.primary.length_um": [200, 2000] for at in ("rostral", "middle", "caudal")},
    ),
    "ascending axons": (
        {},
        {f"types.dIN.groups.{at}.secondary.length_um": [50, 1000] for at in ("rostral", "middle")},
    ),
}
QUICK = {"tissue.x_um": [500, 600], "physiology.touch.rank": 0, "physiology.touch.cells": 1, "duration": 300}


def delay(animal: tadpole.Animal) -> dict[str, float | None]:
    """The mean over the bursts of the second half of the run, in an animal that swims."""
    swims = animal.summary()["swims"]
    return {
        "delay_ms_per_mm": measures.head_to_tail_delay(animal)["delay_ms_per_mm"].mean() if swims else None
    }


def everywhere(name: str, value: float) -> dict:
    """The control for a gradient: one value all along the cord."""
    if name == "drive":
        return {"physiology.stimuli.all": {"kind": "current", "cells": "dIN", "current_pa": value}}
    return dict.fromkeys(SEARCHES[name][1], value)


def plot(runs: pd.DataFrame) -> Figure:
    figure = Figure((8, 5), layout="constrained")
    ax, labels = figure.subplots(), []
    ax.axvspan(*REAL_MS_PER_MM, color="C2", alpha=0.2, lw=0, label="real tadpoles")
    ax.axvline(0, color="0.6", lw=1)
    for place, (name, own) in enumerate(runs.groupby("variant", sort=False)):
        ax.plot(own["delay_ms_per_mm"], [place] * len(own), "o", color="C0", alpha=0.5, mew=0)
        labels.append(f"{name}\n{own['swims'].sum()} of {len(own)} swim")
    ax.set_yticks(range(len(labels)), labels)
    ax.set(
        xlabel="Delay from head to tail (ms/mm), a dot for each new animal", ylim=(len(labels) - 0.5, -0.5)
    )
    ax.legend(frameon=False, loc="upper right")
    return figure


def main(run: Experiment) -> None:
    cord = QUICK if run.quick else FULL_LENGTH
    variants, found = {"default cord": QUICK if run.quick else {}, "full length": cord}, []
    for name, (fixed, ranges) in list(SEARCHES.items())[2 if run.quick else 0 :]:
        settings = cord | fixed | {"simulator": "fast"}
        study = tadpole.Study("swim", 1, set=settings, measure=delay, sample={"ranges": ranges})
        tuning = run.tune(study, TARGETS, 70 if run.quick else RUNS, name.replace(" ", "_"))
        variants[f"tuned {name}"] = cord | fixed | tuning.parameters
        head, *_, tail = tuning.parameters.values()
        for end, value in {"head": head, "tail": tail}.items() if tuning.reached else ():
            variants[f"{name}, all as at the {end}"] = cord | everywhere(name, value)
        for key, value in tuning.parameters.items():
            found.append((key, value, "{:.4g} to {:.4g}".format(*tuning.alternatives[key]), tuning.reached))
    run.show("gradients", pd.DataFrame(found, columns=["key", "tuned", "would do as well", "reached"]))

    # On other seeds again, and with the default simulator.
    runs = run.sweep(tadpole.Study("swim", 1 if run.quick else ANIMALS, variants=variants, measure=delay))
    run.save("delay_gradients", plot(runs))
    for name, own in runs.groupby("variant", sort=False):
        run.compare([(f"Delay (ms/mm): {name}", "2 to 5", mean_sd(own["delay_ms_per_mm"]))])
        run.compare([(f"Period (ms): {name}", "40 to 125", mean_sd(own["period_ms"]))])


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
