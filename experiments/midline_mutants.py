"""Does a receptor that is held back until the midline explain the robo, slit and comm mutants of the fly?

The midline releases Netrin, which attracts, and Slit, which repels a cone that has Robo receptors on its
surface. Comm keeps them off the surface of a cone that approaches the midline (Kidd et al. 1998 and 1999).
We add that Robo itself, unlike its partner Robo2, stays for good once the cone has crossed. The numbers are
ours, and are not measured.
"""

import numpy as np
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, summarise

MIDLINE_UM = 5  # on each side of y = 0
CORD = {
    "tissue": {"x_um": [0, 500], "y_um": [-80, 80]},
    "types.commissural.placement": {
        "kind": "region",
        "count": 30,
        "shape": "POLYGON ((10 40, 100 40, 100 60, 10 60, 10 40))",
    },
    "types.commissural.primary": {
        "speed_um_per_h": 40,
        "duration_h": 10,
        "start_h": 0,
        "angle_deg": -90,
        "noise_rad": 0.1,
    },
}
GENOTYPES = {
    "Wild type": {},
    "comm": {"comm": False},
    "robo": {"robo": False},
    "slit": {"slit": False},
}


@tadpole.rule(remembers={"on_surface": 0.0, "is_committed": 0})
def midline(cone, robo=True, slit=True, comm=True):
    """Netrin pulls toward the midline, and Slit pushes in proportion to the receptors on the surface."""
    if robo and cone.y_um < 0:
        cone.is_committed = 1
    is_approaching = cone.y_um * np.sin(cone.angle_rad) < 0
    is_held_back = comm and is_approaching and not cone.is_committed
    delivered = 0.0 if is_held_back else 0.5 + 0.5 * robo
    cone.on_surface += (delivered - cone.on_surface) * cone.step_um / 3  # they come and go over 3 µm

    push = 4 * slit * cone.on_surface * np.exp(-abs(cone.y_um) / 20)
    outward = (push - 1) * np.sign(cone.y_um)
    cone.turn_rad += 0.15 * cone.turn_to(np.arctan2(outward, 0.3))


def measure(animal):
    heights = [animal.axons.path(axon)[:, 1] for axon in range(len(animal.axons))]
    crossings = np.array([np.count_nonzero(np.diff(np.sign(y[abs(y) > 1]))) for y in heights])
    return {
        "percent_never_crossing": 100 * np.mean(crossings == 0),
        "percent_crossing_again": 100 * np.mean(crossings > 1),
        "percent_ending_in_midline": 100 * np.mean([abs(y[-1]) < MIDLINE_UM for y in heights]),
        "final_distance_um": np.mean([abs(y[-1]) for y in heights]),
    }


def main(run):
    model = tadpole.load_model("blank", CORD)
    variants = {name: {"midline": values} for name, values in GENOTYPES.items()}
    seeds = 1 if run.quick else 12
    runs = run.sweep(
        tadpole.Study("grow", seeds, variants=variants, model=model, rules=[midline], measure=measure)
    )

    figure = Figure((11, 4.6), layout="constrained")
    for ax, (name, values) in zip(figure.subplots(2, 2).flat, GENOTYPES.items(), strict=True):
        tadpole.plot_cord(tadpole.grow(model, rules=[midline(**values)]), ax).set(title=f"{name}, seed 0")
        ax.axhspan(-MIDLINE_UM, MIDLINE_UM, color="#d55e00", alpha=0.2, linewidth=0)
    run.save("midline_mutants", figure)
    run.show("findings", summarise(runs, ["variant"], list(runs.filter(regex="^percent|^final"))))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
