"""The cells of one animal."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tadpole.errors import InputError, did_you_mean
from tadpole_base.values import Bools, Floats, Ints, Value

if TYPE_CHECKING:
    import pandas as pd

LEFT, RIGHT = 1, -1
SIDES = {"left": LEFT, "right": RIGHT}
_CIRCLE = np.sin(np.linspace(0, 2 * np.pi, 49)[:, None] + [np.pi / 2, 0])


def coordinates(points_um: Floats) -> dict[str, Floats]:
    """The columns `x_um` and `y_um` of a table, and `z_um` if the points have three numbers."""
    return dict(zip(("x_um", "y_um", "z_um"), points_um.T, strict=False))


def side_named(name: str) -> int:
    """LEFT or RIGHT."""
    if name not in SIDES:
        raise InputError(f"There is no side '{name}'. {did_you_mean(name, SIDES)}")
    return SIDES[name]


@dataclass(frozen=True, eq=False)
class Cells(Value):
    """One entry a cell. The right side has y < 0, and what is unknown or absent is NaN."""

    type_names: tuple[str, ...]
    type: Ints  # index into type_names
    side: Ints  # LEFT or RIGHT; a one-sided tissue is all LEFT
    x_um: Floats
    y_um: Floats
    dendrite_um: (
        Floats  # x0, y0, x1, y1 of a line, and in a volume each end's z; in the cord the ventral end is first
    )
    names: tuple[str, ...] | None = None  # as a table gave them; no two are the same
    dendrite_radius_um: Floats | None = None  # of a disc around the soma; None if no cell has one
    removed: Ints | None = None  # by a lesion; they keep their numbers, and have no dendrite or connection
    row: Ints | None = None  # in its type's table of somata, or −1; None if no type has such a table
    z_um: Floats | None = None  # in a volume
    disc_speed_um_per_h: Floats | None = None  # only before growth, where a disc has yet to reach its radius

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.names is not None and len(self.names) != len(self):
            raise ValueError(f"there are {len(self.names)} names for {len(self)} cells")

    def __len__(self) -> int:
        return len(self.type)

    @property
    def dimensions(self) -> int:
        return 2 if self.z_um is None else 3

    @property
    def places_um(self) -> Floats:
        """x and y of each soma, and z in a volume."""
        return np.column_stack([each for each in (self.x_um, self.y_um, self.z_um) if each is not None])

    @property
    def dendrite_ends_um(self) -> Floats:
        """`dendrite_um` as [cell, end, axis]."""
        return self.dendrite_um.reshape(-1, 2, self.dimensions)

    @property
    def alive(self) -> Bools:
        """Which cells no lesion has removed."""
        return np.isin(np.arange(len(self)), () if self.removed is None else self.removed, invert=True)

    def type_index(self, name: str) -> int:
        """The value of `type` for this name."""
        if name not in self.type_names:
            raise InputError(f"There is no cell type '{name}'. {did_you_mean(name, self.type_names)}")
        return self.type_names.index(name)

    def of_type(self, name: str) -> Bools:
        """Which cells have this type."""
        return self.type == self.type_index(name)

    def dendrite_paths(self, chosen: Bools) -> list[Floats]:
        """For each chosen cell, the x and y along its line or round its disc; no points if it has neither."""
        paths = [ends[: 2 * np.isfinite(ends).all()] for ends in self.dendrite_ends_um[chosen, :, :2]]
        if self.dendrite_radius_um is None:
            return paths
        discs = np.column_stack([self.x_um, self.y_um, self.dendrite_radius_um])[chosen]
        return [[x, y] + r * _CIRCLE if r > 0 else path for path, (x, y, r) in zip(paths, discs, strict=True)]

    def to_frame(self) -> "pd.DataFrame":
        """One row a cell."""
        import pandas as pd

        ends = [f"dendrite_{axis}{end}_um" for end in "01" for axis in "xyz"[: self.dimensions]]
        columns = {
            "type": np.array(self.type_names, dtype=object)[self.type],
            "side": np.where(self.side == LEFT, "left", "right"),
            **coordinates(self.places_um),
        }
        frame = pd.DataFrame(columns | dict(zip(ends, self.dendrite_um.T, strict=True)))
        if self.dendrite_radius_um is not None:
            frame["dendrite_radius_um"] = self.dendrite_radius_um
        if self.row is not None:
            frame["row"] = self.row
        frame = frame if self.removed is None else frame.assign(removed=~self.alive)
        return self.with_names(frame, name=np.arange(len(self))).rename_axis("cell")

    def with_names(self, frame: "pd.DataFrame", **cells: ArrayLike) -> "pd.DataFrame":
        """The table with a further column of names for each array of cell numbers, if cells have names."""
        if self.names is None:
            return frame
        names = np.array(self.names, dtype=object)
        return frame.assign(**{column: names[np.asarray(each)] for column, each in cells.items()})


def somata_um(cells: Cells) -> Floats:
    """The place of each soma. One whose y an imported file did not give lies at the middle of its dendrite.

    Failing that, it lies on its own side at the median height of the others, or else just off the midline.
    """
    if cells.z_um is not None:
        return cells.places_um
    height_um = np.abs(np.where(np.isnan(cells.y_um), cells.dendrite_um[:, 1::2].mean(axis=1), cells.y_um))
    known = height_um > 0
    height_um[~known] = np.median(height_um[known]) if known.any() else 1.0
    return np.column_stack([cells.x_um, np.where(np.isnan(cells.y_um), cells.side * height_um, cells.y_um)])
