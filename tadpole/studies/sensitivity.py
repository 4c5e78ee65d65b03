"""How much each sampled parameter matters to each result.

The estimators are the usual ones, and the tests hold them to SALib's. They are written here because a result
may be missing, as the period is for an animal that does not swim, and SALib's cannot leave such runs out.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tadpole.seeds import stream
from tadpole.studies.sample import Sample
from tadpole_base.values import Floats, Ints

EFFECTS = {
    "morris": "mean change over the whole range (Morris's μ*)",
    "sobol": "share of the variance, with interactions (Sobol's total index)",
    "latin": "share of the variance, acting alone",
}
_RESAMPLES = 200
_FEWEST = 3  # comparisons behind an effect
_MOST_BINS = 20


class Estimator(NamedTuple):
    """The effects of all parameters on one result."""

    figures: Callable[[Ints], dict[str, Floats]]  # from these starting points; one of them is `effect`
    comparisons: Ints  # that each parameter's effect rests on
    of_noise: Callable[[float], float]  # the effect that noise of this variance would show alone


def sensitivity(sample: Sample, results: pd.DataFrame) -> pd.DataFrame:
    """A row for each result and parameter, the strongest first. `results` has each point's seeds in turn."""
    design = sample.design()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # the mean of no runs is NaN, as it should be
        rows = [
            {"result": name} | row
            for name, column in results.items()
            for row in _rows(sample, design, column.to_numpy(float, na_value=np.nan).reshape(len(design), -1))
        ]
    further = {"morris": ["signed"], "sobol": ["first_order"]}.get(sample.method or "", [])
    columns = [
        "result",
        "parameter",
        "effect",
        "low",
        "high",
        *further,
        "noise",
        "seed_share",
        "missing",
        "n",
    ]
    return pd.DataFrame(rows, columns=columns)


def _rows(sample: Sample, design: Floats, runs: Floats) -> Iterator[dict[str, Any]]:
    """`runs` has a row for each point and a column for each seed."""
    runs = np.where(np.isfinite(runs), runs, np.nan)
    means, starts = np.nanmean(runs, axis=1), sample.points or 0
    estimator = _ESTIMATORS[sample.method or ""](design, means, starts)
    figures = estimator.figures(np.arange(starts))
    resamples = stream(sample.seed, "bootstrap").integers(starts, size=(_RESAMPLES, starts))
    error = np.nanstd([estimator.figures(chosen)["effect"] for chosen in resamples], axis=0, ddof=1)
    margin = error * stdtrit(estimator.comparisons - 1, 0.975)  # for 95% intervals
    figures |= {"low": np.maximum(figures["effect"] - margin, 0), "high": figures["effect"] + margin}
    figures = {name: np.where(estimator.comparisons < _FEWEST, np.nan, v) for name, v in figures.items()}

    seed_share, noise_variance = _from_seeds(runs)
    shared = {"noise": estimator.of_noise(noise_variance), "seed_share": seed_share}
    shared["missing"] = float(np.isnan(runs).mean())
    for i in np.argsort(-figures["effect"], kind="stable"):
        own = {name: values[i] for name, values in figures.items()}
        yield {"parameter": list(sample.ranges)[i], "n": estimator.comparisons[i]} | own | shared


def _from_seeds(runs: Floats) -> tuple[float, float]:
    """The share of the variance that is between seeds, and the variance that they leave in a point's mean.

    What a seed does alike at every point is no part of the second, since it cancels when points are compared.
    """
    known = ~np.isnan(runs)
    counts, seeds = known.sum(axis=1), known.any(axis=0).sum()
    if (freedom := counts.sum() - np.count_nonzero(counts)) < seeds:
        return math.nan, math.nan
    within = runs - np.nanmean(runs, axis=1, keepdims=True)
    unshared = within - np.nanmean(within, axis=0)
    between_seeds = np.nansum(within**2) / freedom
    in_a_mean = np.nansum(unshared**2) / (freedom - seeds + 1) * np.mean(1 / counts[counts > 0])
    between_points = max(np.nanvar(np.nanmean(runs, axis=1), ddof=1) - in_a_mean, 0)
    return between_seeds / (between_seeds + between_points), in_a_mean


def _morris(design: Floats, means: Floats, starts: int) -> Estimator:
    """Morris 1991, with μ* of Campolongo et al. 2007. Each step of a walk moves one parameter."""
    moves = np.diff(design.reshape(starts, -1, design.shape[1]), axis=1)
    step_of = np.abs(moves).argmax(axis=1)
    changes = np.take_along_axis(np.diff(means.reshape(starts, -1)), step_of, axis=1)
    slopes = changes / moves.sum(axis=1)

    def figures(chosen: Ints) -> dict[str, Floats]:
        return {"effect": np.nanmean(np.abs(slopes[chosen]), 0), "signed": np.nanmean(slopes[chosen], 0)}

    step = np.abs(moves).max()
    return Estimator(figures, _known(slopes), lambda variance: 2 * math.sqrt(variance / math.pi) / step)


def _sobol(design: Floats, means: Floats, starts: int) -> Estimator:
    """Saltelli et al. 2010. Each block is a point A, then A with each parameter in turn from B, then B."""
    blocks = (means - np.nanmean(means)).reshape(starts, -1)

    def figures(chosen: Ints) -> dict[str, Floats]:
        a, mixed, b = np.split(blocks[chosen], [1, -1], axis=1)
        variance = np.nanvar([a, b]) or np.nan
        return {
            "effect": np.nanmean((mixed - a) ** 2, axis=0) / 2 / variance,
            "first_order": np.nanmean(b * (mixed - a), axis=0) / variance,
        }

    return Estimator(figures, _known(blocks[:, 1:-1] - blocks[:, :1]), lambda noise: noise / np.nanvar(means))


def _latin(design: Floats, means: Floats, starts: int) -> Estimator:
    """The variance between stretches of each range, less what chance gives (Kelley's ε²)."""
    known = ~np.isnan(means)
    stretches = (design * min(max(math.isqrt(known.sum()), 2), _MOST_BINS)).astype(int)

    def share(stretch: Ints, values: Floats) -> float:
        counts = np.bincount(stretch)
        left = values - np.bincount(stretch, values)[stretch] / counts[stretch]
        return 1 - np.sum(left**2) / (len(values) - np.count_nonzero(counts)) / np.var(values, ddof=1)

    def figures(chosen: Ints) -> dict[str, Floats]:
        chosen = chosen[known[chosen]]
        return {"effect": np.maximum([share(each, means[chosen]) for each in stretches[chosen].T], 0)}

    return Estimator(figures, np.full(design.shape[1], known.sum()), lambda _: 0.0)


def _known(values: Floats) -> Ints:
    return np.sum(~np.isnan(values), axis=0)


_ESTIMATORS = {"morris": _morris, "sobol": _sobol, "latin": _latin}
