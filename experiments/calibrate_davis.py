"""Can the choices that the tadpole paper leaves open, taken together, give its figures?

The paper is Davis et al. (2017). The choices are calibrated on its connections and its two tract figures, so
agreement with those is no evidence. The test is the figures that the search never saw, on new seeds.
"""

import math

import pandas as pd

import tadpole
from tadpole.experiment import Experiment, mean_sd


@tadpole.rule
def mixing(cone, literal=False):
    """Mix two headings as plain numbers, in the windows of the example rule_literal_mixing."""
    s = cone.neighbour_sensitivity
    if literal and s > 0:
        low = math.radians(-90 if cone.type == "RB" else -270)
        own = low + (cone.angle_rad + cone.turn_rad - cone.neighbour_turn_rad - low) % math.tau
        theirs = low + (cone.neighbour_angle_rad - low) % math.tau
        cone.turn_rad += s * (theirs - own) - cone.neighbour_turn_rad


RUNS, ANIMALS = 1000, 12
CHOICES = {
    "schedule.pioneers": [1, 20, "log"],
    "barriers.tract_ventral.thickness_um": [0, 2],
    "barriers.tract_dorsal.thickness_um": [0, 2],
    "schedule.pioneer_choice": ["random", "spread", "rostral"],
    "schedule.clock": ["per_type", "shared"],
    "fasciculation.opposed": ["direction", "line", "ignored", "mirrored"],
    "fasciculation.senses_own_primary": [False, True],
    "fasciculation.senses_own_trail": [False, True],
    "mixing.literal": [False, True],
}
CONDITIONS = {
    "bundled": {"fasciculation": 0.2},
    "gaps": {"barrier_gaps": 25},
    "bundled_gaps": {"fasciculation": 0.2, "barrier_gaps": 25},
}
TARGETS = {  # the published mean ± SD
    "bundled.connections": "72554 ± 753",
    "gaps.rb_outside_tract": "0.24 ± 0.026",
    "bundled_gaps.rb_outside_tract": "0.15 ± 0.033",
}
QUICK = {"tissue.x_um": [500, 700], "physiology.touch.rank": 0}


def losses(animal: tadpole.Animal) -> dict[str, int]:
    """The connections of which the paper's text on its Table 2 speaks."""
    counts, rhythm = animal.connectome.by_type(), ["dIN", "cIN"]
    with_ains = counts.loc["aIN"].sum() + counts["aIN"].sum() - counts.loc["aIN", "aIN"]
    return {"with_ains": with_ains, "in_rhythm": counts.loc[rhythm, rhythm].sum().sum()}


def figures(runs: pd.DataFrame) -> dict[tuple[str, str], str]:
    """Ours, by the result's name and its published value."""
    at = {name: own.set_index("seed") for name, own in runs.groupby("variant")}

    def change(result: str) -> str:
        return mean_sd(100 * (at["bundled"][result] / at["plain"][result] - 1))

    def outside(condition: str) -> str:
        return mean_sd(100 * at[condition]["rb_outside_tract"])

    def swimmers(condition: str) -> str:
        return f"{at[condition]['swims'].sum()} of {len(at[condition])}"

    return {
        ("Calibrated on: connections, s = 0.2", "72,554 ± 753"): mean_sd(at["bundled"]["connections"], 0),
        ("Calibrated on: RB outside, s = 0 (%)", "24 ± 2.6"): outside("gaps"),
        ("Calibrated on: RB outside, s = 0.2 (%)", "15 ± 3.3"): outside("bundled_gaps"),
        ("Change in connections at s = 0.2 (%)", "−11"): change("connections"),
        ("Left out: dINs with no dIN input", "31 ± 6"): mean_sd(at["bundled"]["dins_without_din_input"]),
        ("Left out: to and from aINs (%)", "the largest losses"): change("with_ains"),
        ("Left out: among dINs and cINs (%)", "a modest fall"): change("in_rhythm"),
        ("Left out: frequency, s = 0.2 (Hz)", "18.6 ± 0.8"): mean_sd(at["bundled"]["frequency_hz"]),
        ("Left out: swim at s = 0.2", "6 of 6"): swimmers("bundled"),
        ("Left out: swim at s = 1", "none if too strong"): swimmers("strong"),
    }


def main(run: Experiment) -> None:
    fixed, choices, conditions, targets = {}, CHOICES, CONDITIONS, TARGETS
    if run.quick:
        fixed, choices = QUICK, dict(list(CHOICES.items())[:1])
        conditions, targets = {"bundled": CONDITIONS["bundled"]}, {"bundled.connections": 2000}
    rules = [] if run.quick else [mixing]
    study = tadpole.Study("grow", 1, {}, fixed, conditions, rules=rules, sample={"ranges": choices})
    tuning = run.tune(study, targets, 70 if run.quick else RUNS)
    run.save("calibration", tadpole.plot_tuning(tuning))
    found = [(key, str(value), str(tuning.alternatives[key])) for key, value in tuning.parameters.items()]
    run.show("choices", pd.DataFrame(found, columns=["choice", "calibrated", "would do as well"]))
    run.compare([("The search reached its targets", "", str(tuning.reached))])

    tested = CONDITIONS | {"plain": {}, "strong": {"fasciculation": 1.0}}
    fixed = fixed | {"simulator": "fast", "duration": 300 if run.quick else 1000}
    for name, values in {"default": {}, "calibrated": tuning.parameters}.items():
        seeds = 1 if run.quick else ANIMALS
        study = tadpole.Study("swim", seeds, {}, fixed | values, tested, measure=losses, rules=rules)
        ours = figures(run.sweep(study, name))
        run.compare((f"{result}: {name}", theirs, words) for (result, theirs), words in ours.items())


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
