"""The parameters of a sampled study, ranked for each result."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tadpole.errors import InputError, checked, did_you_mean
from tadpole.plots.style import fonts_for, literal
from tadpole.studies.results import Results
from tadpole.studies.sensitivity import EFFECTS

_MOST_PANELS, _MOST_PARAMETERS = 12, 25


@checked
def plot_sensitivity(results: Results, names: Sequence[str] | None = None) -> Figure:
    """A panel for each result of a sample, or for those in `names`. The strongest effect is on top."""
    if (table := results.sensitivity) is None:
        raise InputError("This study has no sample, so it ranks no parameters. Draw it with plot_study.")
    if names is not None:
        for name in (name for name in names if name not in set(table["result"])):
            raise InputError(
                f"No result '{name}' varies in this study. {did_you_mean(name, table['result'])}"
            )
        table = pd.concat([table[table["result"] == name] for name in names])
    panels = list(rankings(table))
    shown, bars = panels[:_MOST_PANELS], min(table["parameter"].nunique(), _MOST_PARAMETERS)
    columns = min(max(len(shown), 1), 2)
    rows = math.ceil(len(shown) / columns)
    width_in = 4.4 + 0.075 * max(map(len, table["parameter"]), default=0)
    figure = Figure((max(columns * width_in, 8), 0.9 + rows * (1 + 0.22 * bars)), layout="constrained")
    if not panels:
        figure.suptitle("No result varies")
        return figure
    for place, (title, own) in enumerate(shown, 1):
        _draw(figure.add_subplot(rows, columns, place), title, own.head(bars))
    left_out = " (the table holds more)" * (len(panels) > len(shown) or table["parameter"].nunique() > bars)
    figure.suptitle(
        f"Bars: {EFFECTS[results.method or '']}, with 95% intervals{left_out}\n"
        f"{len(results.table):,} runs. Pale bars are not clear of the dashed line, which noise would give.",
        size="medium",
    )
    return figure


def rankings(sensitivity: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The title and the rows of each result, in each variant."""
    names = [name for name in ("result", "variant") if name in sensitivity]
    for values, rows in sensitivity.groupby(names, sort=False):
        yield " in ".join(map(str, values)), rows


def caveats(rows: pd.DataFrame) -> Iterator[str]:
    """What one result's ranking leaves out."""
    share, missing = rows[["seed_share", "missing"]].iloc[0]
    yield (
        "the seeds' share needs more seeds" if np.isnan(share) else f"seeds make {share:.0%} of the variance"
    )
    if missing:
        yield f"{max(missing, 0.01):.0%} of runs lack it and are left out"
    if unjudged := rows["effect"].isna().sum():
        yield f"too few runs to judge {unjudged} of the parameters"


def _draw(ax: Axes, title: str, rows: pd.DataFrame) -> None:
    y, noise = np.arange(len(rows)), np.nan_to_num(rows["noise"].iloc[0])
    ax.barh(y, rows["effect"].fillna(0), color=np.where(rows["low"] > noise, "#3b7bb8", "#c3d7ea"))
    ax.hlines(y, rows["low"], rows["high"], color="0.15", lw=1)
    ax.axvline(noise, color="0.4", ls="--", lw=1)
    for place in y[rows["effect"].isna()]:
        ax.text(0, place, " too few runs have it", va="center", size="small", color="0.4")
    names = [literal(name) for name in rows["parameter"]]
    ax.set_yticks(y, names, family=fonts_for(names), size="small")
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, None))
    ax.locator_params("x", nbins=5)
    ax.set_title(literal(title), family=fonts_for([title]), size="medium", weight="bold")
    ax.set_xlabel("\n".join(caveats(rows)), size="small")
