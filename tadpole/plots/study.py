"""Each result of a study against each thing that was varied."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tadpole.errors import checked
from tadpole.plots.style import fonts_for, literal
from tadpole.studies.results import Results, numeric_results

_MOST_RESULTS, _MOST_KEYS, _MOST_LINES, _MOST_DOTS = 16, 5, 8, 2000
_STRETCHES = 6


@checked
def plot_study(results: Results) -> Figure:
    """A row for each numeric result and a column for each varied key: runs as dots, with mean ± SD.

    Each combination of the other keys has its own line; more than eight are pooled. In a sampled study the
    means are those of stretches of each range.
    """
    table = results.table[results.table["error"].isna()]
    keys = [key for key in results.varied if table[key].nunique() > 1]
    numeric = numeric_results(table)
    known = [name for name in numeric if numeric[name].notna().any()]
    names = [name for name in known if numeric[name].nunique() > 1 or name == "swims"] or known
    if results.sensitivity is not None:
        keys = _strongest_first(keys, results.sensitivity)
    rows, columns = names[:_MOST_RESULTS], keys[:_MOST_KEYS] or ["seed"]

    figure = Figure((1 + 4.2 * len(columns), 1.2 + 2 * max(len(rows), 1)), layout="constrained")
    left_out = " (the table holds more)" * (len(names) > len(rows) or len(keys) > len(columns))
    figure.suptitle(f"{len(table):,} runs; mean ± SD{left_out}" if rows else "No run has a result")
    if not rows:
        return figure
    grid = figure.subplots(len(rows), len(columns), sharex="col", sharey="row", squeeze=False)
    for panels, key in zip(grid.T, columns, strict=True):
        x = _positions(table[key], panels[-1])
        apart = [other for other in keys if other != key and (not results.method or other == "variant")]
        lines = _lines(table, apart)
        middles = _stretches(x) if results.method and _is_number(table[key]) else x
        joined = _is_number(table[key]) and bool(keys)
        for ax, name in zip(panels, rows, strict=True):
            for words, index in lines.items():
                _draw(ax, x[index], middles[index], table.loc[index, name], words, joined)
        panels[-1].set_xlabel(literal(key), family=fonts_for([key]))
        if any(lines):
            font = {"family": fonts_for(lines), "size": "small"}
            panels[0].legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, prop=font)
    for ax, name in zip(grid[:, 0], rows, strict=True):
        ax.set_ylabel(literal(name), family=fonts_for([name]))
    return figure


def _strongest_first(keys: list[str], sensitivity: pd.DataFrame) -> list[str]:
    """By their mean effect, as a part of the strongest on each result."""
    relative = sensitivity["effect"] / sensitivity.groupby("result")["effect"].transform("max")
    strength = relative.groupby(sensitivity["parameter"]).mean().fillna(0)
    return sorted(keys, key=lambda key: -strength.get(key, 0))


def _stretches(x: pd.Series) -> pd.Series:
    """For each value, the middle of the stretch of the range that it lies in."""
    if x.nunique() <= _STRETCHES:
        return x
    return x.groupby(pd.qcut(x, _STRETCHES, labels=False, duplicates="drop")).transform("median")


def _is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _positions(column: pd.Series, ax: Axes) -> pd.Series:
    """Numbers stand where they are, and anything else at even steps."""
    if _is_number(column):
        if column.min() > 0 and column.max() >= 100 * column.min() and column.name != "seed":
            ax.set_xscale("log")
        else:
            ax.xaxis.set_major_locator(MaxNLocator(5, integer=column.dtype.kind != "f"))
        return column.astype(float)
    codes, values = pd.factorize(column.astype(str))
    words = [_short(value) for value in values]
    ax.set_xticks(range(len(words)), words, rotation=30, ha="right", family=fonts_for(words))
    ax.set_xlim(-0.5, len(words) - 0.5)
    return pd.Series(codes, column.index, dtype=float)


def _lines(table: pd.DataFrame, others: list[str]) -> dict[str, Any]:
    """The rows of each line, by its words in the legend."""
    if not others:
        return {"": table.index}
    groups = table.groupby(others, sort=False)
    if groups.ngroups > _MOST_LINES:
        return {literal(f"pooled over {', '.join(others)}"): table.index}
    return {
        literal(", ".join(f"{key} = {value}" for key, value in zip(others, values, strict=True))): rows.index
        for values, rows in groups
    }


def _draw(ax: Axes, x: pd.Series, middles: pd.Series, values: pd.Series, words: str, joined: bool) -> None:
    y, is_switch = values.astype(float), values.dtype.kind == "b"
    by_x = y.groupby(middles)
    spread = None if is_switch else np.nan_to_num(by_x.std())
    mean = by_x.mean()
    bars = ax.errorbar(mean.index, mean, spread, fmt="o-" if joined else "o", ms=4, capsize=3, label=words)
    if is_switch:
        ax.set_ylim(-0.05, 1.05)
    elif len(y) <= _MOST_DOTS:
        ax.plot(x, y, ".", color=bars.lines[0].get_color(), alpha=0.3, mew=0)


def _short(text: str) -> str:
    return literal(text if len(text) <= 40 else text[:39] + "…")
