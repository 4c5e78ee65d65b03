"""What a search found, and what a user should know before trusting it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tadpole.studies.ranges import Range, Span
from tadpole.studies.tuning.targets import in_digits

if TYPE_CHECKING:
    import pandas as pd

    from tadpole.model.model import Model

_LOOSE = 1 / 3  # of a range
_AT_AN_END = 0.02


@dataclass(frozen=True, eq=False)
class Tuning:
    """What `tune` finds. `achieved`, `sd` and `reached` are of fresh animals, which the search never saw."""

    parameters: dict[str, Any]
    achieved: dict[str, float]  # each target's mean
    reached: bool
    sd: dict[str, float]
    n: dict[str, int]  # the fresh animals that have each result
    accepted: dict[str, tuple[float, float]]  # the means that count as reaching each target
    alternatives: dict[str, list[Any]]  # the ends of the values, or the options, that would do as well
    not_pinned: list[str]
    warnings: list[str]
    reused: int
    model: "Model | None" = field(repr=False)  # the lattice has none
    table: "pd.DataFrame" = field(repr=False)  # a row a run; the last generation is the fresh animals
    ranges: dict[str, Range] = field(repr=False)

    def summary(self) -> dict[str, Any]:
        """The keys that `tadpole tune --json` prints."""
        names = "parameters achieved reached sd n accepted alternatives not_pinned warnings reused"
        counts = {"runs": len(self.table), "failed": int(self.table["error"].notna().sum())}
        return {name: getattr(self, name) for name in names.split()} | counts


def is_loose(given: Range, alternatives: list[Any]) -> bool:
    """Whether the targets leave a parameter much freedom."""
    if isinstance(given, Span):
        return given.position(alternatives[1]) - given.position(alternatives[0]) > _LOOSE
    return len(alternatives) > 1


def in_words(given: Range, alternatives: list[Any]) -> str:
    return (" to " if isinstance(given, Span) else " or ").join(map(in_digits, alternatives))


def about_parameters(
    ranges: Mapping[str, Range],
    values: Mapping[str, Any],
    alternatives: Mapping[str, list[Any]],
    reached: bool,
) -> Iterator[str]:
    for key, given in ranges.items():
        if is_loose(given, alternatives[key]):
            yield (
                f"{key} is not pinned down: {in_words(given, alternatives[key])} would do about as well"
                f"{', with the others adjusted' * (len(ranges) > 1)}. "
                "Add a target that depends on it, or give it a fixed value."
            )
        elif isinstance(given, Span) and not reached:
            is_near_an_end = not _AT_AN_END < given.position(values[key]) < 1 - _AT_AN_END
            if is_near_an_end or values[key] in given.extremes:
                yield f"{key} stopped at {in_digits(values[key])}, the end of its range. Widen it if you may."
