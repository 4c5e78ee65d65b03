"""Quantities that vary from cell to cell: a number, a list of measurements, or a named distribution."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tadpole.model.base import Interval, NonNegative, Number, Positive, Section, Switch, from_file
from tadpole.model.keys import join_key
from tadpole.model.kinds import by_kind
from tadpole.model.references import read_column


class Normal(Section):
    """A normal distribution."""

    kind: Literal["normal"]
    mean: Number
    """Its mean."""
    sd: NonNegative
    """Its standard deviation."""
    clip: Interval | None = None
    """A lowest and a highest value. Values beyond them move to these ends."""
    absolute: Switch = False
    """Takes the absolute value of each draw."""


class Uniform(Section):
    """A uniform distribution."""

    kind: Literal["uniform"]
    low: Number
    """The lowest value."""
    high: Number
    """The highest value."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise ValueError("low is above high. Swap them")
        return self


class ByHeight(Section):
    """intercept + slope·h + (1 − |1 − h/widest|)·U(−spread, spread), for a soma h above the base."""

    kind: Literal["by_height"]
    base_y_um: Number
    """The y from which the soma's height h is measured."""
    intercept: Number
    """The mean value for a soma at the base."""
    slope_per_um: Number
    """How much the mean rises with each µm of height."""
    spread: NonNegative
    """The most by which a cell departs from the mean."""
    widest_um: Positive
    """The height at which cells depart from the mean by the whole of `spread`."""


class Graded(Section):
    """A value that follows the soma's position along one axis, through the values at some places."""

    kind: Literal["graded"]
    axis: Literal["x", "y", "z"]
    """The axis along which the value changes."""
    at_um: Annotated[tuple[Number, ...], Field(min_length=2)]
    """Places along that axis, in rising order. They must cover the somata."""
    values: tuple[Number, ...]
    """The value at each of those places."""
    scale: Literal["linear", "log"] = "linear"
    """Between the places the value changes by equal amounts, or with `"log"` by equal factors."""

    @model_validator(mode="after")
    def _can_be_interpolated(self) -> Self:
        if len(self.values) != len(self.at_um):
            raise ValueError(f"give one of values for each of the {len(self.at_um)} places in at_um")
        if any(before >= after for before, after in pairwise(self.at_um)):
            raise ValueError("write the places in at_um in rising order")
        if self.scale == "log" and min(self.values) <= 0 <= max(self.values):
            raise ValueError('a log scale cannot reach 0. Give values of one sign, or use scale = "linear"')
        return self


class PerCell(Section):
    """One value for each row of the type's table of somata."""

    kind: Literal["per_cell"]
    values: Annotated[tuple[Number, ...], BeforeValidator(from_file(read_column))]
    """A list, or a column of a file, with one number for each soma."""


Measured = Annotated[tuple[Number, ...], Field(min_length=1)]
Distribution = Annotated[
    float | tuple[float, ...] | Normal | Uniform | ByHeight | Graded | PerCell,
    by_kind(
        number=Number,
        list=Measured,
        normal=Normal,
        uniform=Uniform,
        by_height=ByHeight,
        graded=Graded,
        per_cell=PerCell,
    ),
    BeforeValidator(from_file(read_column)),
]


D = TypeVar("D", bound=Section)


def distributions_in(table: Any, kind: type[D], keys: tuple[str, ...] = ()) -> Iterator[tuple[str, D]]:
    """The distributions of one kind at any depth of a table, each with its dotted key."""
    for key, inner in (table if type(table) is dict else vars(table)).items():
        if type(inner) is kind:  # isinstance is slow for pydantic's classes
            yield join_key((*keys, key)), inner
        elif type(inner) is dict or hasattr(inner, "__dict__"):
            yield from distributions_in(inner, kind, (*keys, key))


def stated_values(distribution: Distribution) -> tuple[float, ...]:
    """The values that a distribution names outright. Its tails may go further."""
    match distribution:
        case Normal(mean=value) | float(value):
            return (value,)
        case Uniform(low=low, high=high):
            return low, high
        case Graded(values=values) | PerCell(values=values) | tuple(values):
            return values
    return ()


def within(low: float, high: float = math.inf, *, above: bool = False) -> AfterValidator:
    """Holds a distribution's stated values from `low`, or from just `above` it, to `high`."""

    def check(distribution: Distribution) -> Distribution:
        for value in stated_values(distribution):
            if not low <= value <= high or (above and value == low):
                wanted = f"greater than {low:g}" if above else f"{low:g} or more"
                wanted = f"from {low:g} to {high:g}" if high < math.inf else wanted
                raise ValueError(f"should be {wanted} (found {value:g})")
        return distribution

    return AfterValidator(check)


def _not_negative(length: Distribution) -> Distribution:
    if (lowest := min(stated_values(length), default=0)) < 0:
        raise ValueError(f"a length cannot be negative (found {lowest:g}). Write 0 or more")
    return length


Length = Annotated[Distribution, AfterValidator(_not_negative)]
Amount = Annotated[Distribution, within(0)]
Scale = Annotated[Distribution, within(0, above=True)]
