"""The values that a key may take in a sample or a search. A *position* from 0 to 1 picks one of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from tadpole.errors import InputError
from tadpole_base.values import Floats

_DIGITS = 6  # enough to tell points apart, and few enough to read and to be the same on every machine
_MARKS = ("log", "whole")
_FORMS = (
    'write the two ends, as in [0.5, 1], with "log" or "whole" after them if you like, or words to choose '
    'from, as in ["spread", "rostral"]. A fixed value goes in [set].'
)


@dataclass(frozen=True)
class Span:
    """The numbers between two ends, spaced by equal amounts or, with `log`, by equal factors."""

    low: float
    high: float
    log: bool = False
    whole: bool = False

    @property
    def count(self) -> float:
        """How many values there are."""
        return self.high - self.low + 1 if self.whole else math.inf

    @property
    def extremes(self) -> list[Any]:
        return [self.low, self.high]

    def value(self, position: float) -> float:
        start, end = self._ends
        value = start + float(position) * (end - start)
        value = math.copysign(math.exp(value), self.low) if self.log else value
        if self.whole:
            return int(min(max(round(value), self.low), self.high))
        size = min(self.high - self.low, abs(value) if self.log else math.inf)
        return float(min(max(round(value, _DIGITS - math.ceil(math.log10(size))), self.low), self.high))

    def position(self, value: float) -> float:
        start, end = self._ends
        return ((math.log(abs(value)) if self.log else value) - start) / (end - start)

    @property
    def _ends(self) -> tuple[float, float]:
        margin = 0.5 * self.whole  # so that the two ends are drawn as often as the numbers between them
        low, high = self.low - margin, self.high + margin
        return (math.log(abs(low)), math.log(abs(high))) if self.log else (low, high)


@dataclass(frozen=True)
class Options:
    """Words or switches, which have no order."""

    values: tuple[Any, ...]

    @property
    def count(self) -> float:
        return len(self.values)

    @property
    def extremes(self) -> list[Any]:
        return list(self.values)

    def value(self, position: float) -> Any:
        return self.values[min(int(position * len(self.values)), len(self.values) - 1)]

    def position(self, value: Any) -> float:
        return (self.values.index(value) + 0.5) / len(self.values)


Range = Span | Options


def read_range(given: Any) -> Range:
    """The range that a study writes as a list."""
    if isinstance(given, Span | Options):
        return given
    given = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(given, list | tuple) or len(given) < 2:
        raise InputError(_FORMS)
    if all(isinstance(each, str | bool) for each in given):
        if len(set(given)) < len(given):
            raise InputError("a value is given twice. Remove one.")
        return Options(tuple(given))
    low, high, *marks = (each.item() if hasattr(each, "item") else each for each in given)
    if not (_is_finite(low) and _is_finite(high) and all(mark in _MARKS for mark in marks)):
        raise InputError(_FORMS)
    if not 0 < high - low < math.inf:
        raise InputError(f"write the lower end first, then a higher one (found {low:g}, {high:g}).")
    if "log" in marks and low <= 0 <= high:
        raise InputError('equal factors cannot reach 0. Give two ends of one sign, or remove "log".')
    if "whole" in marks and (low % 1 or high % 1):
        raise InputError('give whole numbers as the ends, or remove "whole".')
    return Span(low, high, "log" in marks, "whole" in marks)


def values_at(ranges: Mapping[str, Range], positions: Any) -> dict[str, Any]:
    """The value of each key at a point."""
    return {key: each.value(at) for (key, each), at in zip(ranges.items(), positions, strict=True)}


def positions_of(ranges: Mapping[str, Range], values: Mapping[str, Any]) -> Floats:
    """The reverse of `values_at`."""
    return np.array([each.position(values[key]) for key, each in ranges.items()])


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
