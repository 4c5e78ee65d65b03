"""The ground that axons grow on: its extent and its barriers."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tadpole.files.shapes import parse_shape
from tadpole.model.base import Count, Interval, NonNegative, Number, Positive, Section, Switch, from_file
from tadpole.model.references import read_drawing


def _checked_shape(wkt: str) -> str:
    parse_shape(wkt)
    return wkt


Shape = Annotated[str, BeforeValidator(from_file(read_drawing)), AfterValidator(_checked_shape)]


class Segments(Section):
    """The slots along x that somata take in turns."""

    length_um: Positive = 100.0
    slots: Annotated[Count, Field(ge=1)] = 66
    slot_um: Positive = 1.5

    @model_validator(mode="after")
    def _slots_fit(self) -> Self:
        if self.slots * self.slot_um > self.length_um * (1 + 1e-9):
            raise ValueError("slots × slot_um is more than length_um. Use fewer or narrower slots")
        return self


class Midline(Section):
    """How axons cross from one side to the other."""

    drift_um: Number = 5.0
    emerge_um: Positive = 26.0
    give_up_um: Positive = 1000.0


class Tissue(Section):
    x_um: Interval
    y_um: Interval
    sides: Annotated[Count, Field(ge=1, le=2)] = 1
    repeats: Annotated[Count, Field(ge=1, le=1_000_000)] = 1
    step_um: Positive = 1.0
    segments: Segments = Segments()
    midline: Midline = Midline()

    @property
    def repeat_um(self) -> float:
        return self.x_um[1] - self.x_um[0]

    @property
    def bounds_um(self) -> tuple[float, float, float, float]:
        """x0, y0, x1, y1 of one side, with all its repeats."""
        return self.x_um[0], self.y_um[0], self.x_um[0] + self.repeats * self.repeat_um, self.y_um[1]

    @property
    def extent_um(self) -> tuple[float, float, float, float]:
        """x0, y0, x1, y1 of the whole tissue, with both sides if it has two."""
        x0, y0, x1, y1 = self.bounds_um
        return x0, -y1 if self.sides == 2 else y0, x1, y1

    @model_validator(mode="after")
    def _sides_do_not_overlap(self) -> Self:
        if self.sides == 2 and self.y_um[0] < 0:
            raise ValueError("with two sides, y is the distance from the midline. Start y_um at 0 or more")
        return self


class Position(Section):
    x_um: Number
    y_um: Number


class Gaps(Section):
    gap_um: NonNegative = 0.0
    wall_um: Positive = 25.0
    phase_um: Number = 0.0


class Barrier(Section):
    """A line along x at `y_um`, or any `shape`. With `grow_inside`, all but the shape is wall."""

    y_um: Number | None = None
    from_x_um: Number | None = None
    shape: Shape | None = None
    grow_inside: Switch | None = None
    thickness_um: NonNegative = 0.0
    gaps: Gaps | None = None
    types: tuple[str, ...] | None = None

    def stops(self, type_name: str) -> bool:
        return self.types is None or type_name in self.types

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.y_um is None) == (self.shape is None):
            raise ValueError("give either y_um or shape")
        if self.from_x_um is not None and self.y_um is None:
            raise ValueError("from_x_um goes with y_um, not with shape. Remove it")
        if self.grow_inside and (self.shape is None or self.gaps):
            raise ValueError("grow_inside goes with a shape, not with y_um or gaps. Remove one")
        return self
