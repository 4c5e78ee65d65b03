"""Volumes: their speed beside flat tissues', and what ten times the volume costs. Times are CPU times."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from common import Row, show
from tree_speed import CELLS, cpu_seconds, dish, tenfold

import tadpole

CELLS_PER_MM3 = 1500


def block(cells: int, changes: dict[str, object]) -> tadpole.Model:
    """The cortical neurons, in a cube that holds them at a fixed density."""
    side = 1000 * (cells / CELLS_PER_MM3) ** (1 / 3)
    cube = {"kind": "box", **{f"{axis}_um": [0, side] for axis in "xyz"}}
    ground = {f"tissue.{axis}_um": [-400, side + 400] for axis in "xyz"}
    placement = {"types.neuron.placement.count": cells, "types.neuron.placement.shape": cube}
    return tadpole.load_model("cortical_block", ground | placement | changes)


def speeds(*models: tadpole.Model) -> np.ndarray:
    """Million µm a CPU second, as [model, repeat]. The models take turns."""
    lengths_um = [tadpole.grow(model).trees().filter(like="length_um").to_numpy().sum() for model in models]
    times = [[cpu_seconds(partial(tadpole.grow, model)) for model in models] for _ in range(9)]
    return np.transpose(np.divide(lengths_um, times)) / 1e6


def measure() -> Iterator[Row]:
    unit, note = "million µm a CPU second", f"{3 * CELLS} cortical neurons"
    deep, flat = speeds(block(3 * CELLS, {}), dish(3 * CELLS, {}))
    yield Row("Branching neurons in a volume, with their synapses", list(deep), unit, at_least=3, note=note)
    yield Row("The same, against a flat dish", list(deep / flat), "times the speed", at_least=0.5)

    bundled, walled = speeds(block(3 * CELLS, {"fasciculation.primary": 0.2}), tadpole.load_model("conduit"))
    yield Row("Branching neurons in a volume, which fasciculate", list(bundled), unit, note=note)
    yield Row("Axons in the 19 channels of a conduit", list(walled), unit, note="in steps of 4 µm")

    balls = {"types.neuron.dendrite": {"kind": "ball", "radius_um": 60}}
    for what, changes in ("grown dendrites", {}), ("balls", balls):
        yield from tenfold(f"Ten times the volume, with {what}", partial(block, changes=changes), at_most=13)


if __name__ == "__main__":
    show(measure())
