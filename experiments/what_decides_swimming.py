"""Which growth parameters decide whether the tadpole swims?

The noise and the sensitivities of every axon are all changed at once, each by up to some factor from its
measured value. At the factor where nearest to half of the animals swim, a larger sample ranks them. The
strongest are then changed alone, on other seeds.
"""

import pandas as pd

import tadpole
from tadpole.experiment import Experiment

FACTORS, FEW_POINTS = (2, 4, 8, 16), 25
POINTS, STRONGEST, ANIMALS = 500, 4, 8
SETTINGS = {"simulator": "fast", "duration": 500}
QUICK = {"tissue.x_um": [500, 700], "physiology.touch.rank": 0, "duration": 300}


def measured_values(model: tadpole.Model) -> dict[str, float]:
    measured = {}
    for name, cell_type in model.types.items():
        forms = {f"{name}.groups.{group}": form for group, form in cell_type.groups.items()}
        for place, form in (forms or {name: cell_type}).items():
            for part in "primary", "secondary":
                if axon := getattr(form, part):
                    key = f"types.{place}.{part}"
                    measured[f"{key}.noise_rad"] = axon.noise_rad
                    for cue, response in axon.cues.items():
                        ending = "" if response.start is None else ".final"
                        measured[f"{key}.cues.{cue}{ending}"] = response.final
    return measured


def main(run: Experiment) -> None:
    measured, fixed, result = measured_values(tadpole.load_model()), SETTINGS, "swims"
    factors, few_points, points, strongest, animals = FACTORS, FEW_POINTS, POINTS, STRONGEST, ANIMALS
    if run.quick:  # so short a cord never swims
        measured, fixed, result = dict(list(measured.items())[:2]), SETTINGS | QUICK, "connections"
        factors, few_points, points, strongest, animals = FACTORS[:1], 4, 6, 1, 1

    def sampled(factor: float, points: int, name: str) -> tadpole.Results:
        ranges = {key: [*sorted([value / factor, value * factor]), "log"] for key, value in measured.items()}
        sample = {"method": "latin", "points": points, "ranges": ranges}
        results = run.results(tadpole.Study("swim", 1, set=fixed, sample=sample), name)
        run.compare(
            [(f"Swim, within a factor of {factor}", "", f"{results.table['swims'].sum()} of {points}")]
        )
        return results

    shares = {each: sampled(each, few_points, f"factor_{each}").table["swims"].mean() for each in factors}
    factor = min(shares, key=lambda each: abs(shares[each] - 0.5))
    results = sampled(factor, points, "ranking")
    run.save("what_decides_swimming", tadpole.plot_sensitivity(results, [result]))
    ranking = results.sensitivity[results.sensitivity["result"] == result]
    run.show("ranking", ranking[["parameter", "effect", "low", "high"]].head(10).round(3))

    alone = {
        f"{key} × {times:g}": {key: measured[key] * times}
        for key in ranking["parameter"][:strongest]
        for times in (1 / factor, factor)
    }
    runs = run.sweep(tadpole.Study("swim", range(1, 1 + animals), set=fixed, variants=alone), "alone")
    swimming = runs.groupby("variant", sort=False)["swims"].sum()
    run.show("alone", pd.DataFrame({"changed alone": swimming.index, f"swim, of {animals}": swimming.array}))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
