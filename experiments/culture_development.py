"""Does a culture that wires itself by firing overshoot, and then settle at its target rate?"""

import numpy as np
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

TARGET = "development.homeostasis.target_hz"
VARIANTS = {f"{hz:g} Hz": {TARGET: hz} for hz in (0.5, 1, 2)}
VARIANTS["1 Hz, fixed weights"] = {"physiology.types.neuron.plasticity": False}
QUICK = {"types.neuron.placement.count": 100, "physiology.duration_ms": 200, "development.days": 1}
# Charlesworth et al. 2015, Neural Development 10:1. By day, the quartiles over recordings of the median rate
# on an electrode in Hz, worked out from their public files.
MEASURED_HZ = {7: (0.04, 0.07, 0.10), 14: (0.44, 0.82, 1.56), 21: (0.51, 1.44, 2.91), 28: (0.17, 0.83, 3.21)}
CURVES = {
    "connections": "Connections",
    "rate_hz": "Mean rate (Hz)",
    "electrode_hz": "Median rate on an electrode (Hz)",
}


def measure(course: tadpole.Course) -> dict:
    table, rates = course.table, course.rates()
    is_last_week = table["day"] > table["day"].max() - 7
    of_target = rates[is_last_week.to_numpy()].mean() / course.model.development.homeostasis.target_hz
    return {
        "of_target": of_target.mean(),
        "near_target": ((of_target - 1).abs() <= 0.5).mean(),
        "overshoot": table["connections"].max() / table["connections"][is_last_week].mean(),
        "last_weeks_bursts_per_min": table["bursts_per_min"][is_last_week].mean(),
    } | {f"course_{column}": table[column].tolist() for column in ("day", *CURVES)}


def draw(runs) -> Figure:
    figure = Figure((12, 3.8), layout="constrained")
    for (column, label), ax in zip(CURVES.items(), figure.subplots(1, 3), strict=True):
        for variant, own in runs.groupby("variant", sort=False):
            if column != "electrode_hz" or variant == "1 Hz":
                values, days = np.array(own[f"course_{column}"].tolist()), own["course_day"].iloc[0]
                colour = f"C{list(VARIANTS).index(variant)}"
                ax.plot(days, values.mean(axis=0), color=colour, label=variant)
                ax.fill_between(days, values.min(axis=0), values.max(axis=0), color=colour, alpha=0.2, lw=0)
        ax.set(xlabel="Day", ylabel=label)
    low, median, high = np.transpose(list(MEASURED_HZ.values()))
    measured = ax.errorbar(
        list(MEASURED_HZ), median, [median - low, high - median], fmt="ko", label="Charlesworth et al."
    )
    targets, _ = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles=[*targets, measured], frameon=False, loc="outside lower center", ncols=5)
    figure.suptitle("Means and ranges over seeds; the measurements are medians and quartiles", size="medium")
    return figure


def main(run: Experiment) -> None:
    model = tadpole.load_model("developing_culture", QUICK if run.quick else {"development.days": 35})
    seeds, keep = 1 if run.quick else 12, {"development.keep_days": []}
    runs = run.sweep(
        tadpole.Study("develop", seeds, set=keep, variants=VARIANTS, model=model, measure=measure)
    )
    runs["settles"] = ((runs["of_target"] - 1).abs() <= 0.15) & (runs["near_target"] >= 0.9)

    digits = {"of_target": 3, "near_target": 3, "connections": 0, "peak_day": 1, "overshoot": 2}
    digits["last_weeks_bursts_per_min"] = 0
    for variant, own in runs.groupby("variant", sort=False):
        run.compare([(f"{variant}: cultures that settle", "", f"{own['settles'].sum()} of {seeds}")])
        run.compare((f"{variant}: {key}", "", mean_sd(own[key], places)) for key, places in digits.items())
    last = runs.pivot(index="seed", columns="variant", values="connections")
    in_order = (last["0.5 Hz"] < last["1 Hz"]) & (last["1 Hz"] < last["2 Hz"])
    run.compare(
        [("Seeds in which a higher target ends with more connections", "", f"{in_order.sum()} of {seeds}")]
    )
    usual = runs[runs["variant"] == "1 Hz"]
    for day, (low, median, high) in MEASURED_HZ.items():
        ours = [np.interp(day, each.course_day, each.course_electrode_hz) for each in usual.itertuples()]
        run.compare(
            [(f"Rate on an electrode on day {day} (Hz)", f"{median} ({low} to {high})", mean_sd(ours, 2))]
        )
    run.save("culture_development", draw(runs))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
