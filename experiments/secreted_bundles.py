"""Do cones that secrete an attractant gather into bundles? After Hentschel and van Ooyen 1999."""

import numpy as np
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, summarise

DISH = {
    "tissue": {"x_um": [0, 600], "y_um": [0, 300]},
    "cues.target": {"kind": "linear", "direction_deg": 0},
    "cues.attractant": {
        "kind": "secreted",
        "by": "seeker",
        "site": "cones",
        "diffusion_um2_per_s": 10,
        "decay_per_h": 40,  # so that it reaches 30 µm
        "grid_um": 4,
    },
    "types.seeker.colour": "#0072b2",
    "types.seeker.placement": {
        "kind": "region",
        "count": 40,
        "shape": "POLYGON ((10 50, 30 50, 30 250, 10 250, 10 50))",
    },
    "types.seeker.primary": {
        "speed_um_per_h": 25,
        "duration_h": 22,
        "angle_deg": 0,
        "noise_rad": 0.05,
        "cues": {"target": 0.05, "attractant": 3},
    },
}
RATE = "cues.attractant.rate_per_s"


def measure(animal):
    """Tips less than 8 µm apart across the dish count as one bundle."""
    tips_um = np.sort([animal.axons.path(axon)[-1, 1] for axon in range(len(animal.axons))])
    starts = np.flatnonzero(np.diff(tips_um) > 8) + 1
    sizes = [len(bundle) for bundle in np.split(tips_um, starts)]
    return {"groups_of_tips": len(sizes), "largest_group": max(sizes), "spread_um": tips_um.std()}


def main(run):
    model = tadpole.load_model("blank", DISH)
    vary = {RATE: [1] if run.quick else [0, 0.3, 1]}
    runs = run.sweep(tadpole.Study("grow", 1 if run.quick else 12, vary=vary, model=model, measure=measure))

    figure = Figure((11, 3.2), layout="constrained")
    for ax, rate in zip(figure.subplots(1, 2), [0, 1], strict=True):
        animal = tadpole.grow(tadpole.load_model(model, {RATE: rate}))
        tadpole.plot_cord(animal, ax).set(title=f"Each cone secretes {rate} a second, seed 0")
    run.save("secreted_bundles", figure)
    run.show("findings", summarise(runs, [RATE], ["groups_of_tips", "largest_group", "spread_um"]))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
