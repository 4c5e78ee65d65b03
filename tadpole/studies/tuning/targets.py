"""The results that a search aims for, and how near is near enough."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from tadpole.errors import InputError

NEARLY_ALL = 0.9  # of the animals must have a result, for its mean to count
_OF_A_SHARE = 0.1
_OF_THE_VALUE = 0.02
_OF_THE_SD = 0.5  # between animals
_FORMS = (
    "Write a value such as 60, a value and a tolerance such as 60+-2, or a range such as 2:5, 0.9: or :5."
)


@dataclass(frozen=True)
class Target:
    """The mean of a result should lie from `low` to `high`. A single value is both."""

    name: str
    low: float
    high: float
    aim: float = math.nan  # these two are for the search, which measures a miss from `aim` in `unit`s
    unit: float = math.nan

    def with_tolerance(self, spread: float, sd: float, is_share: bool) -> "Target":
        """The target as a band. `sd` is between animals. `spread`, over all points, sizes a target of 0."""
        low, high = self.low, self.high
        if is_share and low < high:
            low, high = max(low, 0), min(high, 1)
        if low < high and math.isfinite(high - low):
            return replace(self, low=low, high=high, aim=(low + high) / 2, unit=(high - low) / 2)
        end = low if math.isfinite(low) else high
        size = abs(end) or spread or 1
        unit = _OF_A_SHARE if is_share else max(_OF_THE_VALUE * size, _OF_THE_SD * sd)
        if low == high:
            return replace(self, low=end - unit, high=end + unit, aim=end, unit=unit)
        return replace(self, aim=end + unit if end == low else end - unit, unit=unit)

    def miss(self, mean: Any) -> Any:
        """In units: from −1 to 1 within the band. Toward an open end it is 0."""
        least = 0 if math.isinf(self.low) else -math.inf
        most = 0 if math.isinf(self.high) else math.inf
        return np.clip((mean - self.aim) / self.unit, least, most)

    def is_met_by(self, mean: float) -> bool:
        return bool(abs(self.miss(mean)) <= 1 + 1e-9)

    def __str__(self) -> str:
        if math.isinf(self.high):
            return f"at least {in_digits(self.low)}"
        if math.isinf(self.low):
            return f"at most {in_digits(self.high)}"
        return f"{in_digits(self.low)} to {in_digits(self.high)}"


def read_targets(targets: Mapping[str, Any]) -> list[Target]:
    """Each is a number, a pair (low, high) with None for an open end, or text as the command takes it."""
    if not targets:
        raise InputError("There is no target. Give one, as in --target period_ms=60.")
    return [Target(name, *_ends(name, given)) for name, given in targets.items()]


def in_digits(value: Any) -> str:
    """A value for a sentence."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, Real):
        return str(value)
    if math.isnan(value):
        return "none"
    return f"{float(value):,.0f}" if 1e3 <= abs(float(value)) < 1e12 else f"{float(value):.4g}"


def _ends(name: str, given: Any) -> tuple[float, float]:
    try:
        ends = _parsed(given) if isinstance(given, str) else given
        low, high = ends if np.ndim(ends) else (ends, ends)
        low, high = -math.inf if low is None else float(low), math.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise InputError(f"The target {name} is {given!r}. {_FORMS}") from None
    if not (low <= high and (math.isfinite(low) or math.isfinite(high))):
        raise InputError(f"The target {name} is {given!r}, with its lower end not first or no end. {_FORMS}")
    return low, high


def _parsed(text: str) -> Any:
    text = text.strip().lower().replace("−", "-")
    if text in ("true", "false"):
        return text == "true"
    if len(parts := re.split(r"±|\+/?-", text)) == 2:
        value, tolerance = map(float, parts)
        return value - tolerance, value + tolerance
    if len(parts := re.split(r":|\.\.", text)) == 2:
        return [float(part) if part.strip() else None for part in parts]
    return float(text)
