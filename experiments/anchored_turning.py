"""Why do axons turn so little in a gradient? The model of Nguyen et al. 2016 (eLife 5:e12248)."""

import math

import numpy as np
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment

PERSISTENCE = 0.7  # their a
# Their b, and the turn toward the gradient that they measured, as mean ± SEM.
CONDITIONS = {
    "Control": (0.002, "0.2 ± 2.1 (n = 120)"),
    "Nerve growth factor": (0.09, "9.3 ± 1.9 (n = 143)"),
    "With KT5720": (-0.08, "−8.8 ± 2.2 (n = 112)"),
}
STEP_UM = 3.5  # five minutes at 0.7 µm a minute
DISH = {
    "tissue": {"x_um": [-9000, 9000], "y_um": [-9000, 9000], "step_um": STEP_UM},
    "types.neuron.placement": {"kind": "region", "count": 120, "shape": "POLYGON ((0 0, 1 0, 1 1, 0 0))"},
    "types.neuron.primary": {
        "speed_um_per_h": 42,
        "duration_h": 80 / 60,
        "start_h": 0,
        "angle_deg": {"kind": "uniform", "low": 70, "high": 110},
        "noise_rad": 0.5,  # ours: the paper does not say enough to rebuild its noise
    },
}


@tadpole.rule(remembers={"anchor_x_um": 0, "anchor_y_um": 0})
def anchored(cone, a=PERSISTENCE, b=0.0):
    """Turn toward the line from the axon's anchor to the cone, and toward a gradient that rises along x."""
    if cone.length_um == cone.step_um:
        cone.anchor_x_um = cone.x_um - cone.step_um * math.cos(cone.angle_rad)
        cone.anchor_y_um = cone.y_um - cone.step_um * math.sin(cone.angle_rad)
    along_axon = math.atan2(cone.y_um - cone.anchor_y_um, cone.x_um - cone.anchor_x_um)
    cone.turn_rad = 0.0
    cone.turn_rad = a * cone.turn_to(along_axon) + b * cone.turn_to(0.0) + cone.noise_turn_rad


def exponent(b):
    """Without noise, the power of time by which the angle to the gradient falls."""
    straight = {"noise_rad": 0, "angle_deg": 30, "duration_h": 200}
    changes = {f"types.neuron.primary.{key}": value for key, value in straight.items()}
    path = tadpole.grow(tadpole.load_model("blank", DISH | changes), rules=[anchored(b=b)]).axons.path(0)
    early, late = np.angle((path[[500, 2000]] - path[0]) @ [1, 1j])
    return math.log(late / early) / math.log(4)


def main(run):
    model = tadpole.load_model("blank", DISH)
    figure = Figure((11, 3.2), layout="constrained")
    axes = figure.subplots(1, 3, sharex=True, sharey=True)
    for seed, (name, (b, measured)) in enumerate(CONDITIONS.items()):
        animal = tadpole.grow(model, seed=seed, rules=[anchored(b=b)])
        toward_deg = -tadpole.measures.turning_angles(animal)["turn_deg"]
        ours = f"{toward_deg.mean():.1f} ± {toward_deg.sem():.1f} (n = {len(toward_deg)})"
        run.compare([(f"{name}: turn (°, mean ± SEM)", measured, ours)])
        run.compare([(f"{name}: power of time", f"{-b / (PERSISTENCE + b):.4f}", f"{exponent(b):.4f}")])
        for axon in range(len(animal.axons)):
            axes[seed].plot(*animal.axons.path(axon).T, color="#0072b2", linewidth=0.4)
        axes[seed].set(title=f"{name}, b = {b}", xlabel="Up the gradient (µm)", aspect="equal")
    axes[0].set(ylabel="y (µm)")
    run.save("anchored_turning", figure)


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
