"""What a course of development costs, and how that grows with its cells and its days."""

import tempfile
from collections.abc import Iterator

from common import Row, process, show

SIDE_UM = 10_000  # a square of ten times the dish's area
SQUARE = f'"POLYGON ((5 5, {SIDE_UM - 5} 5, {SIDE_UM - 5} {SIDE_UM - 5}, 5 {SIDE_UM - 5}, 5 5))"'
MORE_CELLS = [
    *(f"tissue.{axis}_um=[0, {SIDE_UM}]" for axis in "xy"),
    *(f"{key}.shape={SQUARE}" for key in ("barriers.rim", "types.neuron.placement")),
    "types.neuron.placement.count=10000",
]


def cost(*settings: str) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of the whole command, with its report and movie."""
    with tempfile.TemporaryDirectory() as folder:
        changes = (f"--set={each}" for each in settings)
        return process("-m", "tadpole", "develop", "--out", folder, *changes, in_cpu_seconds=True)


def measure() -> Iterator[Row]:
    cost("development.days=1")  # compiles
    seconds, megabytes = cost()
    yield Row("tadpole develop: 1,000 cells for 21 days", [seconds], "CPU s", at_most=30)
    yield Row("The same: peak memory", [megabytes], "MB", at_most=1000)
    larger_s, larger_mb = cost(*MORE_CELLS)
    yield Row("Ten times the cells", [larger_s / seconds], "times the time", at_most=13)
    yield Row("Ten times the cells", [larger_mb / megabytes], "times the memory", at_most=13)
    yield Row("Ten times the days", [cost("development.days=210")[0] / seconds], "times the time", at_most=11)


if __name__ == "__main__":
    show(measure())
