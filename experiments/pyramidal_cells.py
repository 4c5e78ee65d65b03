"""How strongly must a cue pull on the apical dendrites of pyramidal cells, for them to climb to the pia?"""

import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, mean_sd

PULLS = [0, 0.005, 0.01, 0.02, 0.04, 0.08]
SHOWN, NEAR_THE_PIA_UM = 0.08, 800


@tadpole.rule(remembers={"apical": 0})
def pyramidal(cone, pull=0.08, basal_um=130.0, tuft_above_um=720.0):
    """The stem that sets out upward is apical. It climbs the cue, and near the pia it forms a tuft."""
    if not cone.dendrite:
        return
    if cone.path_um <= cone.step_um:
        cone.apical = cone.heading[2] > 0.3
    if not cone.apical:
        cone.stop = cone.path_um > basal_um
        cone.branch = cone.order < 2 and cone.random() < 0.01 * cone.step_um
        return
    gx, gy, gz = cone.gradient_3d("pial")
    cone.steer(pull * gx, pull * gy, pull * gz)
    in_tuft = cone.z_um > tuft_above_um
    cone.branch = in_tuft and cone.order < 2 and cone.random() < 0.015 * cone.step_um
    cone.memory[0] += in_tuft * cone.step_um
    cone.stop = cone.memory[0] > 220


def reach(animal: tadpole.Animal) -> float:
    """The percentage of the cells whose dendrites come near the pia."""
    return 100 * (animal.dendrites.to_frame().groupby("cell").z_um.max() > NEAR_THE_PIA_UM).mean()


def main(run: Experiment) -> None:
    pulls, seeds = ([0, SHOWN], 1) if run.quick else (PULLS, 20)
    rows = [
        {
            "pull": pull,
            "seed": seed,
            "reach": reach(tadpole.grow("pyramidal", seed=seed, rules=[pyramidal(pull=pull)])),
        }
        for pull in pulls
        for seed in range(seeds)
    ]
    run.save("slabs", table := pd.DataFrame(rows))
    by_pull = table.groupby("pull").reach
    run.compare(
        (f"Pull {pull:g}: cells that reach the pia (%)", "", mean_sd(each, 0)) for pull, each in by_pull
    )

    figure = Figure((13, 5.5), layout="constrained")
    *pictures, curve = figure.subplots(1, 3, width_ratios=[3, 3, 2])
    for pull, ax in zip([0, SHOWN], pictures, strict=True):
        animal = tadpole.grow("pyramidal", rules=[pyramidal(pull=pull)])
        tadpole.plot_cord(animal, ax).set_title(f"Pull {pull:g}, seed 0")
        ax.get_legend().remove()
    curve.errorbar(pulls, by_pull.mean(), by_pull.sem().fillna(0), fmt="ko-")
    curve.set(xlabel="Pull of the cue", ylabel="Cells that reach the pia (%), mean ± SEM", ylim=(-5, 105))
    run.save("pyramidal_cells", figure)


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
