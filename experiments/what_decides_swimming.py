"""Which growth parameters decide whether the tadpole swims?

Morris's method screens the noise and the sensitivities of every axon, each from half to twice its measured
value. Sobol's method then weighs the strongest few on other seeds, with the rest at their measured values.
"""

import pandas as pd

import tadpole
from tadpole.experiment import Experiment, outcomes

FACTOR = 2
WALKS, STRONGEST, SOBOL_POINTS = 14, 5, 64
SETTINGS = {"simulator": "fast", "duration": 500}
QUICK = {"tissue.x_um": [500, 700], "physiology.touch.rank": 0, "duration": 300}


def growth_ranges(model: tadpole.Model) -> dict[str, list]:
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
    return {
        key: [value / FACTOR, value * FACTOR, "log"] if value > 0 else [value * FACTOR, value / FACTOR]
        for key, value in measured.items()
    } | {"fasciculation": [0, 0.2], "schedule.pioneers": [1, 20]}


def ranking(results: tadpole.Results, result: str) -> pd.DataFrame:
    table = results.sensitivity
    return table[table["result"] == result].drop(columns="result").round(3)


def main(run: Experiment) -> None:
    ranges, fixed, result = growth_ranges(tadpole.load_model()), SETTINGS, "swims"
    if run.quick:  # so short a cord never swims
        ranges, fixed, result = dict(list(ranges.items())[:2]), SETTINGS | QUICK, "connections"

    def study(method: str, points: int, keys: list[str], seeds: list[int]) -> tadpole.Results:
        sample = {"method": method, "points": 4 if run.quick else points}
        sample["ranges"] = {key: ranges[key] for key in keys}
        seeds = seeds[:1] if run.quick else seeds
        results = run.results(tadpole.Study("swim", seeds, set=fixed, sample=sample), method)
        run.save(method, tadpole.plot_sensitivity(results, [result]))
        run.show(method, ranking(results, result))
        run.compare([(f"Outcomes of the {method} sample", "", outcomes(results.table))])
        return results

    screened = ranking(study("morris", WALKS, list(ranges), [0, 1]), result)
    study("sobol", SOBOL_POINTS, list(screened["parameter"][: 1 if run.quick else STRONGEST]), [2, 3])


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
