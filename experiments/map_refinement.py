"""Do waves refine a retinotectal map, where spikes of the same rate do not? Do they merge a doubled map?"""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

WAVES = "physiology.stimuli.waves"
QUICK = {"development.days": 1, "physiology.duration_ms": 200, "types.retinal.primary.speed_um_per_h": 100}
QUICK |= {"types.retinal.primary.branching": False, "types.retinal.primary.length_um": 700}
EXTRA = {"one copy": 1.7, "two copies": 2.4}  # times the sensitivity; the first as in retinotectal_doubled
BINS = 10
# Mice with one copy of extra EphA3 (the Lemke laboratory, as tabulated for Hjorth et al. 2015). In per cent,
# from the nasal edge of the retina and from the front of the target.
MEASURED = {9: (80, 97), 23: (58, 81), 37: (42, 69), 52: (30, 57), 61: (26, 52), 71: (23, 39)}
MEASURED |= {76: (18,), 81: (13,), 96: (2,)}


def doubled(model: tadpole.Model, extra: float) -> dict:
    """The changes by which 40% of the retinal cells are more sensitive to the gradient from the back."""
    marked = model.types["retinal"].model_dump(mode="json", exclude_none=True)
    marked["placement"]["count"] = 200
    receptor = marked["primary"]["cues"]["back"]["final"]
    receptor["values"] = [extra * value for value in receptor["values"]]
    return {
        "types.retinal.placement.count": 300,
        "types.marked": marked,
        "physiology.types.marked": model.physiology.types["retinal"].model_dump(exclude_none=True),
        f"{WAVES}.cells.type": ["retinal", "marked"],
    }


def variants(model: tadpole.Model) -> dict[str, dict]:
    """With no waves, the same bursts come to the cells in a random order, or the input is even over time."""
    steady = {f"{WAVES}.{key}": None for key in ("wave", "every_ms", "duration_ms")}
    steady[f"{WAVES}.rate_hz"] = 3.3  # at which the cells fire as often as in waves
    return {"waves": {}, "shuffled": {f"{WAVES}.wave.shuffled": True}, "steady": steady} | {
        name: doubled(model, extra) for name, extra in EXTRA.items()
    }


def projection(animal: tadpole.Animal) -> pd.DataFrame:
    """Each connection's ends, in % of the retina from its nasal edge and of the tectum from its front."""
    table = tadpole.measures.with_cells(tadpole.measures.weights(animal), animal)
    return table.assign(retina=(-260 - table["pre_x_um"]) / 2, tectum=table["post_x_um"] / 6)


def has_two_maps(places: np.ndarray) -> bool:
    """The test of Hjorth et al., on the split into two clusters that leaves the least spread within them."""
    places = np.sort(places)
    splits = [(places[:count], places[count:]) for count in range(1, len(places))]
    if not splits:
        return False
    low, high = min(splits, key=lambda split: sum(len(each) * each.var() for each in split))
    are_apart = high.mean() - low.mean() > 1.5 * (low.std() + high.std())
    return bool(are_apart and min(len(low), len(high)) > 0.05 * max(len(low), len(high)))


def by_bins(animal: tadpole.Animal) -> list[pd.DataFrame]:
    table = projection(animal)
    return [table[table["retina"] * BINS // 100 == index] for index in range(BINS)]


def shifts(animal: tadpole.Animal) -> list[float]:
    """In each bin, how far in front of the other cells' targets those of the marked cells lie."""
    means = (each.groupby("pre_type")["tectum"].mean() for each in by_bins(animal))
    return [float(each.get("retinal", np.nan) - each.get("marked", np.nan)) for each in means]


def measure(course: tadpole.Course) -> dict:
    animal = course.at()
    coarse = tadpole.grow(course.model, seed=course.seed)
    retina = {"x_um": [-470, -250]}
    before, after = (tadpole.measures.map_order(each, pre=retina, post="tectal") for each in (coarse, animal))
    return {
        "coarse_error_um": before["error_um"],
        "error_um": after["error_um"],
        "error_shrinks_by": 1 - after["error_um"] / before["error_um"],
        "order": after["order"],
        "pre_share": after["pre_share"],
        "two_maps": [has_two_maps(each["tectum"].to_numpy()) for each in by_bins(animal)],
        "coarse_shift": shifts(coarse),
        "shift": shifts(animal),
    }


def draw(model: tadpole.Model) -> Figure:
    figure, changes = Figure((13, 3.7), layout="constrained"), variants(model)
    animals = {"Gradients alone": tadpole.grow(model)}
    for title, name in (
        ("With waves", "waves"),
        ("With no waves", "steady"),
        ("Doubled, with waves", "one copy"),
    ):
        animals[title] = tadpole.develop(tadpole.load_model(model, changes[name])).at()
    for (title, animal), ax in zip(animals.items(), figure.subplots(1, 4, sharey=True), strict=True):
        table = projection(animal)
        colours = np.where(table["pre_type"] == "marked", "#d55e00", "#0072b2")
        ax.scatter(table["retina"], table["tectum"], 2 * table["weight"], colours, alpha=0.5, lw=0)
        ax.set(
            title=f"{title}, seed 0", xlabel="Retina (% from the nasal edge)", xlim=(0, 100), ylim=(0, 100)
        )
    mice = [(retina, place) for retina, places in MEASURED.items() for place in places]
    ax.plot(*np.transpose(mice), "ko", mfc="none", label="mice")
    ax.plot([], [], ".", color="#d55e00", label="extra receptor")
    ax.legend(frameon=False)
    figure.axes[0].set_ylabel("Tectum (% from the front)")
    return figure


def main(run: Experiment) -> None:
    model, seeds = tadpole.load_model("refining_map", QUICK if run.quick else {}), 1 if run.quick else 12
    keep = {"development.keep_days": []}
    runs = run.sweep(
        tadpole.Study("develop", seeds, set=keep, variants=variants(model), model=model, measure=measure)
    )
    digits = {"coarse_error_um": 0, "error_um": 0, "error_shrinks_by": 2, "order": 2, "connections": 0}
    digits |= {"pre_share": 2, "rate_hz_retinal": 2}
    for variant, own in runs.groupby("variant", sort=False):
        if variant not in EXTRA:
            run.compare(
                (f"{variant}: {key}", "", mean_sd(own[key], places)) for key, places in digits.items()
            )
            count = (own["error_shrinks_by"] >= 1 / 3).sum()
            run.compare([(f"{variant}: the error shrinks by a third", "", f"{count} of {seeds}")])
        if variant in ("waves", *EXTRA):
            counts = np.sum(own["two_maps"].tolist(), axis=0)
            run.compare(
                [(f"{variant}: seeds with two maps, by tenths of the retina", "", " ".join(map(str, counts)))]
            )
        for key in ("coarse_shift", "shift") if variant in EXTRA else ():
            means = pd.DataFrame(own[key].tolist()).astype(float).mean()
            run.compare([(f"{variant}: {key} (%)", "", " ".join(f"{each:.0f}" for each in means))])
    run.save("map_refinement", draw(model))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
