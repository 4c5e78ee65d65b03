"""The grid of a secreted cue in a volume: which of its links walls close, and how sources feed it."""

import numpy as np

from tadpole.anatomy.solids.faces import faces_near
from tadpole.anatomy.solids.vectors import moved, row_of, vector
from tadpole.growth.volume.cue_levels import CuesInSpace, PullInSpace, field_corner, is_walled_off, stride
from tadpole_base.jit import kernel
from tadpole_base.values import Floats, Records


class GridInSpace:
    """The points on which a field is worked out."""

    def __init__(self, pulls: Records, cues: CuesInSpace) -> None:
        self._pulls, self._cues = pulls, cues
        self.spacing_um = pulls[0].along.tolist()

    def own(self, of_all_cues: np.ndarray) -> np.ndarray:
        pull: PullInSpace = self._pulls[0]
        return of_all_cues[pull.first_level :][: pull.counts.prod()].reshape(pull.counts[::-1])

    def open_links(self) -> int:
        """Note to which of its neighbours each point is open. Gives how many links walls close."""
        return _open_links(self._pulls, self._cues)

    def spread(self, sources_um: Floats, shares: Floats) -> int:
        """Share each source among the points around it. Gives how many reach none."""
        pull: PullInSpace = self._pulls[0]
        is_inside = (
            np.abs((sources_um - pull.origin) / pull.along - (pull.counts - 1) / 2) <= pull.counts / 2 + 1e-6
        )
        inside_um = sources_um[is_inside.all(axis=1)]
        return len(sources_um) - len(inside_um) + _spread(self._pulls, self._cues, inside_um, shares)


@kernel(_nrt=False)
def _open_links(pulls: Records, cues: CuesInSpace) -> int:
    pull: PullInSpace = pulls[0]
    columns, rows, planes = pull.counts[0], pull.counts[1], pull.counts[2]
    (dx, dy, dz), closed = vector(pull.along), 0
    for number in range(columns * rows * planes):
        index = number % columns, number // columns % rows, number // (columns * rows)
        place = moved(vector(pull.origin), (index[0] * dx, index[1] * dy, index[2] * dz), 1.0)
        first, last = faces_near(cues.walls, place)
        for axis in range(3):
            if index[axis] + 1 == pull.counts[axis]:
                continue
            other = moved(place, (dx * (axis == 0), dy * (axis == 1), dz * (axis == 2)), 1.0)
            if last > first and (is_walled_off(cues, place, other) or is_walled_off(cues, other, place)):
                closed += 1
            else:
                cues.openings[pull.first_level + number] |= 1 << axis
                cues.openings[pull.first_level + number + stride(pull, axis)] |= 8 << axis
    return closed


@kernel(_nrt=False)
def _spread(pulls: Records, cues: CuesInSpace, sources_um: Floats, shares: Floats) -> int:
    pull: PullInSpace = pulls[0]
    lost = 0
    for i in range(len(sources_um)):
        place, total = row_of(sources_um, i), 0.0
        for which in range(8):
            total += field_corner(pull, cues, place, which)[1]
        lost += not total
        for which in range(8 if total else 0):
            point, weight = field_corner(pull, cues, place, which)
            shares[point - pull.first_level] += weight / total
    return lost
