"""What overgrows while a culture's spikes are blocked, and what recovers after a scratch?"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

MODELS = {"control": "developing_culture", "block": "blocked_culture", "scratch": "scratched_culture"}
QUICK = {"types.neuron.placement.count": 50, "physiology.duration_ms": 100, "development.every_h": 84}
MIDDLE_UM = 1800  # of the scratch
CURVES = {
    "connections": "Connections",
    "rate_hz": "Mean rate (Hz)",
    "across": "Connections across the middle",
    "burst_share": "Share of the cells in a burst",
}
COUNTS = ("connections", "across")
DAYS = {"block": {25: "on release", 35: "ten days later"}, "scratch": {21: "at once", 35: "two weeks later"}}


def measure(course: tadpole.Course) -> dict:
    table = course.table.set_index("day")
    for day in course.days:
        wiring = course.at(day).connectome
        is_left = wiring.cells.x_um < MIDDLE_UM
        table.loc[day, "across"] = (is_left[wiring.pre] != is_left[wiring.post]).sum()
    return {"course_day": table.index.tolist()} | {f"course_{key}": table[key].tolist() for key in CURVES}


def curves(runs: pd.DataFrame, variant: str, key: str) -> pd.DataFrame:
    """Days × seeds."""
    own = runs[runs["variant"] == variant].sort_values("seed")
    return pd.DataFrame(np.array(own[f"course_{key}"].tolist(), float).T, own["course_day"].iloc[0])


def draw(runs: pd.DataFrame) -> Figure:
    figure = Figure((10, 6), layout="constrained")
    for (key, label), ax in zip(CURVES.items(), figure.subplots(2, 2).flat, strict=True):
        for variant, colour in zip(MODELS, ("0.3", "C0", "C3"), strict=True):
            values = curves(runs, variant, key).loc[17:]
            ax.plot(values.mean(axis=1), color=colour, label=variant)
            ax.fill_between(
                values.index, values.min(axis=1), values.max(axis=1), color=colour, alpha=0.2, lw=0
            )
        ax.set(xlabel="Day", ylabel=label, ylim=(0, None))
    figure.axes[0].legend(frameon=False)
    figure.suptitle(
        "A block from day 21 to 25, or a scratch on day 21: means and ranges over seeds", size="medium"
    )
    return figure


def main(run: Experiment) -> None:
    seeds, variants = 1 if run.quick else 12, {name: {"model": model} for name, model in MODELS.items()}
    settings = {"development.days": 35} | (QUICK if run.quick else {})
    runs = run.sweep(tadpole.Study("develop", seeds, set=settings, variants=variants, measure=measure))
    for variant, days in DAYS.items():
        for day, when in days.items():
            for key in CURVES:
                ours, control = (curves(runs, name, key).loc[day:].iloc[0] for name in (variant, "control"))
                means = (mean_sd(each, 0 if key in COUNTS else 2) for each in (ours, control))
                words = f"{' against '.join(means)}; higher in {(ours > control).sum()}"
                run.compare([(f"{variant}, {when}: {key}", "", words)])
    run.save("culture_treatments", draw(runs))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
