"""Normal numbers that depend on a key and a count alone, so that a connection that lasts keeps its noise."""

from tadpole.growth.noise import normal
from tadpole_base.jit import kernel
from tadpole_base.values import Floats, Ints


@kernel(bare=True, _nrt=False)
def draw_normals(key: int, counts: Ints, normals: Floats) -> None:
    for row in range(len(counts)):
        normals[row] = normal(key, counts[row])
