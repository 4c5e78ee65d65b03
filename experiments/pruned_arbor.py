"""An axon overshoots its target and sprouts along its shaft. What is left when the rest is pruned?"""

import pandas as pd
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, summarise

TARGET = "POLYGON ((250 100, 400 100, 400 300, 250 300, 250 100))"
TISSUE = {
    "tissue": {"x_um": [0, 750], "y_um": [50, 350]},
    "cues.ahead": {"kind": "linear", "direction_deg": 0},
    "types.retinal.colour": "#0072b2",
    "types.retinal.placement": {"kind": "table", "somata": [{"x_um": 10, "y_um": 200}]},
    "types.retinal.primary": {
        "speed_um_per_h": 15,
        "duration_h": 48,
        "angle_deg": 0,
        "noise_rad": 0.05,
        "cues": {"ahead": 0.015},
        "branching": {"kind": "side", "per_um": 0.04, "length_um": 70, "depth": 2},
    },
    "types.target.colour": "#d55e00",
    "types.target.placement": {"kind": "region", "count": 60, "shape": TARGET},
    "types.target.dendrite": {"kind": "disc", "radius_um": 8},
}
RADII_UM = range(10, 750, 10)


def stages(seed):
    growth = tadpole.Growth(tadpole.load_model("blank", TISSUE), seed=seed)
    growth.advance(until_h=20)
    young = growth.animal()
    growth.advance()
    grown = growth.animal()
    return {"At 20 h": young, "At 48 h": grown, "Pruned to its synapses": tadpole.prune(grown, "synapses")}


def measure(seed):
    rows = []
    for name, animal in stages(seed).items():
        lengths = tadpole.measures.length_inside(animal, TARGET, "retinal").iloc[0]
        inside = {"length_um": lengths["length_um"], "percent_in_target": 100 * lengths["share"]}
        rows.append({"stage": name, **inside, "synapses": len(animal.synapses())})
    return pd.DataFrame(rows)


def main(run):
    figure = Figure((11, 5.2), layout="constrained")
    *tissues, profiles = figure.subplots(2, 2).flat
    for ax, (name, animal) in zip(tissues, stages(seed=0).items(), strict=True):
        tadpole.plot_cord(animal, ax).set(title=f"{name}, seed 0")
        profiles.plot(RADII_UM, tadpole.measures.sholl(animal, RADII_UM, "retinal")["crossings"], label=name)
    profiles.set(title="Sholl profiles", xlabel="Distance from the soma (µm)", ylabel="Crossings")
    profiles.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    run.save("pruned_arbor", figure)

    arbors = pd.concat(run.map(measure, range(1 if run.quick else 24), "Arbors"))
    run.show("findings", summarise(arbors, ["stage"], ["length_um", "percent_in_target", "synapses"]))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
