"""Do axons keep off repellent stripes, and how strong must the repellent be?"""

import shapely
from matplotlib.figure import Figure

import tadpole
from tadpole.experiment import Experiment, summarise

STRIPES = shapely.MultiPolygon([shapely.box(0, y, 800, y + 50) for y in range(50, 600, 100)]).wkt
DISH = {
    "tissue": {"x_um": [0, 800], "y_um": [0, 600]},
    "cues.ephrin": {"kind": "shapes", "shape": STRIPES},
    "types.retinal.placement": {"kind": "region", "count": 100, "shape": shapely.box(1, 50, 5, 550).wkt},
    "types.retinal.primary": {
        "length_um": 700,
        "angle_deg": {"kind": "uniform", "low": -40, "high": 40},
        "persistence_um": 200,
        "filopodia_um": 8,
    },
}
SENSITIVITY = "types.retinal.primary.cues.ephrin"


def measure(animal):
    lengths = tadpole.measures.length_inside(animal, STRIPES)
    return {"percent_on_stripes": 100 * lengths["inside_um"].sum() / lengths["length_um"].sum()}


def main(run):
    model = tadpole.load_model("blank", DISH | {SENSITIVITY: 0})
    vary = {SENSITIVITY: [0, -5] if run.quick else [0, -0.05, -0.5, -5, -50]}
    runs = run.sweep(tadpole.Study("grow", 1 if run.quick else 12, vary=vary, model=model, measure=measure))

    figure = Figure((11, 4.4), layout="constrained")
    for ax, sensitivity in zip(figure.subplots(1, 2), [0, -5], strict=True):
        animal = tadpole.grow(tadpole.load_model(model, {SENSITIVITY: sensitivity}))
        tadpole.plot_cord(animal, ax).set(title=f"Sensitivity {sensitivity}, seed 0")
    run.save("stripe_assay", figure)
    run.show("findings", summarise(runs, [SENSITIVITY], ["percent_on_stripes"]))


if __name__ == "__main__":
    with Experiment(__doc__) as run:
        main(run)
