"""Do axons cross a nerve conduit more often, and keep their order better, if it has many channels?"""

import numpy as np
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

OPEN = {"kind": "tube", "from_um": [1, 220, 220], "to_um": [1999, 220, 220], "radius_um": 200}
CONDUITS = {"open": {"barriers.conduit.shape": OPEN}, "channels": {}}
FAR_STUMP_UM = 1800
PERSISTENCES_UM = [100, 200, 300, 500, 1000, 3000]


def crossing(animal: tadpole.Animal) -> dict[str, float]:
    """The percentage of axons that reach the far stump, and how far across the nerve they have moved."""
    points = animal.axons.to_frame()
    arrivals = points[points.x_um >= FAR_STUMP_UM].groupby("cell")[["y_um", "z_um"]].first()
    shifts_um = arrivals - animal.cells.to_frame().loc[arrivals.index, ["y_um", "z_um"]]
    shift_um = np.linalg.norm(shifts_um, axis=1).mean() if len(arrivals) else np.nan
    return {"crossed": 100 * len(arrivals) / len(animal.cells), "shift_um": shift_um}


def main(run: Experiment) -> None:
    key, persistences_um = "types.axon.primary.persistence_um", [300] if run.quick else PERSISTENCES_UM
    seeds = 1 if run.quick else 10
    table = run.sweep(
        tadpole.Study(
            "grow", seeds, {key: persistences_um}, variants=CONDUITS, model="conduit", measure=crossing
        )
    )

    figure = Figure((12, 6.5), layout="constrained")
    axes = figure.subplot_mosaic([["open", "crossed"], ["channels", "shift_um"]], width_ratios=[3, 2])
    for name, changes in CONDUITS.items():
        animal = tadpole.grow(tadpole.load_model("conduit", changes))
        tadpole.plot_cord(animal, axes[name]).set_title(f"{name.capitalize()}: persistence 300 µm, seed 0")
        groups = table[table.variant == name].groupby(key)
        for column in "crossed", "shift_um":
            axes[column].errorbar(
                persistences_um, groups[column].mean(), groups[column].std(), fmt="o-", label=name
            )
        for persistence_um, runs in groups:
            what = f"{name}, persistence {persistence_um:g} µm"
            run.compare([(f"{what}: axons that cross (%)", "", mean_sd(runs.crossed, 0))])
            run.compare([(f"{what}: their shift (µm)", "", mean_sd(runs.shift_um, 0))])
    axes["crossed"].set(xscale="log", ylabel="Axons that cross in 3 days (%)")
    axes["shift_um"].set(
        xscale="log", xlabel="Persistence length (µm)", ylabel="Shift across the nerve (µm)", ylim=0
    )
    axes["shift_um"].sharex(axes["crossed"])
    axes["crossed"].set_xticks(PERSISTENCES_UM, map(str, PERSISTENCES_UM))
    axes["crossed"].minorticks_off()
    axes["crossed"].legend(title="Mean ± SD", frameon=False)
    run.save("nerve_conduit", figure)


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
