"""A study's table."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tadpole.studies.conditions import Condition
from tadpole.studies.store import Store
from tadpole.studies.study import MEASURED, Study


@dataclass(frozen=True, eq=False)
class Results:
    """`table` has one row a run: the `varied` keys, `seed`, what was measured, and `error`."""

    table: pd.DataFrame
    varied: list[str]
    reused: int

    @property
    def failed(self) -> int:
        """How many runs have an error in place of results."""
        return int(self.table["error"].notna().sum())

    def summary(self) -> dict[str, int]:
        """The keys that `tadpole sweep --json` prints."""
        return {"runs": len(self.table), "reused": self.reused, "failed": self.failed}

    def __repr__(self) -> str:
        return f"<Results: {len(self.table):,} runs, {self.reused:,} reused, {self.failed:,} failed>"


def tabulate(study: Study, conditions: list[Condition], store: Store) -> pd.DataFrame:
    """The rows are in the study's order, whatever the order in which they finished."""
    seeds = study.seed_list
    given = {name: [each.labels[name] for each in conditions for _ in seeds] for name in study.varied}
    given["seed"] = list(seeds) * len(conditions)
    errors: list[str | None] = []
    measured: dict[str, list[Any]] = {}
    for condition in conditions:
        for seed in seeds:
            result, error = store.get(condition.key, seed)
            for name, value in (result or {}).items():
                column = MEASURED + name if name in given or name == "error" else name
                if column not in measured:
                    measured[column] = [None] * len(given["seed"])
                measured[column][len(errors)] = value
            errors.append(error)
    return pd.DataFrame(
        {name: _column(cells) for name, cells in (given | measured | {"error": errors}).items()}
    )


def _column(cells: list[Any]) -> pd.Series:
    """Counts stay whole, and switches stay true or false, where some are missing."""
    kinds = frozenset(map(type, cells))
    nullable = {frozenset({int, type(None)}): "Int64", frozenset({bool, type(None)}): "boolean"}
    return pd.Series(cells, dtype="float64" if kinds == {type(None)} else nullable.get(kinds))
