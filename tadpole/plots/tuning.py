"""The course of a search."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tadpole.errors import checked
from tadpole.plots.style import fonts_for, literal
from tadpole.studies.ranges import Options
from tadpole.studies.results import numeric_results
from tadpole.studies.study import MEASURED
from tadpole.studies.tuning.result import Tuning
from tadpole.studies.tuning.targets import in_digits

_COLUMNS = 3
_FRESH, _BAND = "C3", "C2"


@checked
def plot_tuning(tuning: Tuning) -> Figure:
    """Each parameter and each targeted result, generation by generation. The last is the fresh animals."""
    panels = len(tuning.parameters) + len(tuning.achieved)
    columns = 2 if panels in (2, 4) else _COLUMNS
    rows = math.ceil(panels / columns)
    figure = Figure((4.2 * columns, 0.8 + 2.5 * rows), layout="constrained")
    axes = (figure.add_subplot(rows, columns, place) for place in range(1, panels + 1))
    for key in tuning.parameters:
        _draw_parameter(next(axes), tuning, key)
    for name in tuning.achieved:
        _draw_result(next(axes), tuning, name)
    for ax in figure.axes:
        ax.locator_params("x", integer=True)
    for ax in figure.axes[-columns:]:
        ax.set_xlabel("Generation")
    figure.suptitle(
        f"The targets were {'' if tuning.reached else 'NOT '}reached, in {len(tuning.table):,} runs\n"
        "Red: the tuned values, and their fresh animals (mean ± SD). Green: what meets the targets.",
        size="medium",
    )
    return figure


def _draw_parameter(ax: Axes, tuning: Tuning, key: str) -> None:
    given, points = tuning.ranges[key], tuning.table[["generation", key]].drop_duplicates()
    values, alternatives = points[key], tuning.alternatives[key]
    if isinstance(given, Options):
        values, words = values.map(given.values.index), [literal(in_digits(each)) for each in given.values]
        ax.set_yticks(range(len(words)), words, family=fonts_for(words))
        for place in map(given.values.index, alternatives):
            ax.axhspan(place - 0.3, place + 0.3, color=_BAND, alpha=0.2, lw=0)
    else:
        ax.set_yscale("log" if given.log else "linear")
        ax.axhspan(alternatives[0], alternatives[1], color=_BAND, alpha=0.2, lw=0)
    ax.plot(points["generation"], values, ".", color="0.3", alpha=0.4, mew=0)
    ax.plot(points["generation"].iloc[-1], values.iloc[-1], "o", color=_FRESH)
    _title(ax, key + " (not pinned down)" * (key in tuning.not_pinned))


def _draw_result(ax: Axes, tuning: Tuning, name: str) -> None:
    generation, values = _runs_of(tuning.table, name)
    last = tuning.table["generation"].iloc[-1]
    means = values[generation < last].groupby(generation).mean()
    ax.plot(generation, values, ".", color="C0", alpha=0.3, mew=0)
    ax.plot(means.index, means, color="C0")
    ax.errorbar(last, tuning.achieved[name], np.nan_to_num(tuning.sd[name]), fmt="o", color=_FRESH, capsize=3)
    low, high = tuning.accepted[name]
    shown = [*ax.get_ylim(), *filter(math.isfinite, (low, high))]
    ax.axhspan(max(low, min(shown)), min(high, max(shown)), color=_BAND, alpha=0.25, lw=0)
    _title(ax, f"Result: {name}")


def _runs_of(table: pd.DataFrame, name: str) -> tuple[pd.Series, pd.Series]:
    """The generation and the value of each run, for a target whose name may start with a variant's."""
    for variant in table["variant"].unique() if table.columns[1] == "variant" else ():
        if (result := name.removeprefix(f"{variant}.")) != name and result in table:
            table, name = table[table["variant"] == variant], result
            break
    column = MEASURED + name if MEASURED + name in table and name not in numeric_results(table) else name
    return table["generation"], pd.to_numeric(table[column], errors="coerce").astype(float)


def _title(ax: Axes, words: str) -> None:
    ax.set_title(literal(words), family=fonts_for([words]), size="small")
