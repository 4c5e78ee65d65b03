"""A pipette starts to release a repellent. Which doses turn growth cones, and which collapse them?"""

import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, summarise

ON_H, END_H = 1.0, 2.0
# The cone reaches (160, 200) as the pipette opens, 100 µm away and 45° to its left.
DISH = {
    "tissue": {"x_um": [0, 400], "y_um": [0, 400]},
    "cues.sema": {
        "kind": "secreted",
        "points_um": [[231, 271]],
        "on_h": ON_H,
        "diffusion_um2_per_s": 50,
        "decay_per_h": 18,  # so that it reaches about 100 µm
        "grid_um": 4,
    },
    "types.neuron.placement": {"kind": "table", "somata": [{"x_um": 100, "y_um": 200}]},
    "types.neuron.primary": {
        "speed_um_per_h": 60,
        "duration_h": END_H,
        "angle_deg": 0,
        "noise_rad": 0.05,
        "cues": {"sema": -0.3},
    },
}


@tadpole.rule
def collapse(cone, above=12.0):
    """A cone that meets too much of the repellent draws back, and rests before it tries again."""
    if cone.level("sema") > above:
        cone.retract_um = 10
        cone.pause_h = 0.1


def trial(dose_and_seed):
    dose, seed = dose_and_seed
    model = tadpole.load_model("blank", DISH | {"cues.sema.rate_per_s": dose})
    animal = tadpole.grow(model, seed=seed, rules=[collapse])
    turn = tadpole.measures.turning_angles(animal, from_h=ON_H).iloc[0]
    return animal.tracks(), {"dose": dose, "turn_deg": turn["turn_deg"], "advance_um": turn["advance_um"]}


def main(run):
    doses, seeds = [0, 1000, 3000, 30000], range(1 if run.quick else 16)
    trials = list(run.map(trial, [(dose, seed) for dose in doses for seed in seeds], "Cones"))

    figure = Figure((11, 5), layout="constrained")
    axes = figure.subplots(2, len(doses), sharex="row", sharey="row")
    for track, result in trials:
        above, below = axes[:, doses.index(result["dose"])]
        above.plot(track["x_um"], track["y_um"], color="#0072b2", linewidth=0.6)
        below.plot(track["time_h"], track["length_um"], color="#0072b2", linewidth=0.6)
    for (above, below), dose in zip(axes.T, doses, strict=True):
        above.plot(*DISH["cues.sema"]["points_um"][0], "v", color="#d55e00")
        above.set(title=f"{dose:,} a second from ▼", xlabel="x (µm)", aspect="equal")
        below.axvspan(ON_H, END_H, color="#d55e00", alpha=0.1, linewidth=0)
        below.set(xlabel="Time (h)")
    axes[0, 0].set(ylabel="y (µm)")
    axes[1, 0].set(ylabel="Length (µm)")
    run.save("pipette_assay", figure)
    results = pd.DataFrame([result for _, result in trials])
    run.show("findings", summarise(results, ["dose"], ["turn_deg", "advance_um"]))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
