"""Drawing values from the model's distributions."""

from typing import NamedTuple

import numpy as np

from tadpole.errors import InputError
from tadpole.model.base import Section
from tadpole.model.distributions import (
    ByHeight,
    Distribution,
    Graded,
    Normal,
    PerCell,
    Uniform,
    distributions_in,
)
from tadpole_base.values import Floats, Ints


class Somata(NamedTuple):
    """The cells that values are drawn for: those of one type or group, on one side."""

    type_name: str
    x_um: Floats
    y_um: Floats  # with two sides, from the midline
    rows: Ints | None = None  # in the table of somata, if they come from one
    z_um: Floats | None = None  # in a volume

    @property
    def places_um(self) -> Floats:
        return np.column_stack([each for each in (self.x_um, self.y_um, self.z_um) if each is not None])


def draw(distribution: Distribution, somata: Somata, rng: np.random.Generator) -> Floats:
    """One value for each soma."""
    n = len(somata.x_um)
    match distribution:
        case Normal(mean=mean, sd=sd, clip=clip, absolute=absolute):
            values = rng.normal(mean, sd, n)
            values = np.abs(values) if absolute else values
            return values.clip(*clip) if clip else values
        case Uniform(low=low, high=high):
            return rng.uniform(low, high, n)
        case ByHeight() as rule:
            height = somata.y_um - rule.base_y_um
            spread = rule.spread * (1 - np.abs(1 - height / rule.widest_um))
            return rule.intercept + rule.slope_per_um * height + spread * rng.uniform(-1, 1, n)
        case Graded():
            return _graded(distribution, somata)
        case PerCell(values=column):
            if somata.rows is None:
                raise InputError(
                    f"types.{somata.type_name}: a per_cell value belongs to a row of the somata's table, and "
                    "these cells are not from there. Give a number or another distribution in its place."
                )
            return np.array(column, float)[somata.rows]
        case tuple():  # invert the empirical distribution function
            values, counts = np.unique(distribution, return_counts=True)
            return np.interp(rng.random(n), counts.cumsum() / counts.sum(), values)
    return np.full(n, distribution, dtype=float)


def draw_length(distribution: Distribution, somata: Somata, rng: np.random.Generator) -> Floats:
    """As `draw`, with the negative tail of a distribution cut to zero."""
    return draw(distribution, somata, rng).clip(min=0)


def check_grades(table: Section, somata: Somata, keys: tuple[str, ...]) -> None:
    """Refuse a graded value, anywhere in the table under these keys, that leaves a soma out."""
    for key, grade in distributions_in(table, Graded, keys):
        places_um, low, high = getattr(somata, f"{grade.axis}_um"), grade.at_um[0], grade.at_um[-1]
        if ((places_um < low) | (places_um > high)).any():
            raise InputError(
                f"{key} is graded from {grade.axis} = {low:g} to {high:g} µm, which does not cover the "
                f"somata ({places_um.min():g} to {places_um.max():g} µm). Widen its at_um."
            )


def _graded(grade: Graded, somata: Somata) -> Floats:
    places_um, values = getattr(somata, f"{grade.axis}_um"), np.array(grade.values)
    if grade.scale == "log":
        return np.sign(values[0]) * np.exp(np.interp(places_um, grade.at_um, np.log(np.abs(values))))
    return np.interp(places_um, grade.at_um, values)
