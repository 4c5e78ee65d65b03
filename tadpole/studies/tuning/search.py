"""CMA-ES (Hansen's covariance matrix adaptation), started from the best points of a Latin design."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tadpole.errors import InputError
from tadpole.seeds import stream
from tadpole.studies.ranges import Range
from tadpole_base.values import Floats

_FIRST_SPREAD = 0.2  # of each range
_LEAST_SPREAD = 0.03  # points that lay closer would show no slope through the noise
_ENOUGH_GENERATIONS = 25
_FEWEST_GENERATIONS = 3
_FRESH_SEEDS = 40


@dataclass(frozen=True)
class Budget:
    """How the runs are spent."""

    first_points: int
    points: int  # in each later generation
    generations: int
    seeds: int  # at each point
    fresh_seeds: int

    @property
    def first_seeds(self) -> int:
        """Two show how much animals differ."""
        return max(self.seeds, 2)

    @property
    def total(self) -> int:
        """The runs of each variant."""
        searching = self.generations * self.points * self.seeds
        return self.first_points * self.first_seeds + searching + self.fresh_seeds


def budget_for(runs: int, keys: int, seeds: int, variants: int) -> Budget:
    """Fewer seeds than asked go to each point, if the runs would otherwise allow too few generations."""
    points, each = max(8, 4 + int(3 * math.log(keys))), runs // variants
    first_points, fresh_seeds = max(12, 4 * keys), min(_FRESH_SEEDS, max(each // 6, _FRESH_SEEDS // 2))
    seeds = max(1, min(seeds, (each - fresh_seeds) // (first_points + _ENOUGH_GENERATIONS * points)))
    fixed = Budget(first_points, points, 0, seeds, fresh_seeds).total
    if (generations := (each - fixed) // (points * seeds)) < _FEWEST_GENERATIONS:
        enough = (2 * first_points + _FEWEST_GENERATIONS * points + _FRESH_SEEDS) * variants
        raise InputError(f"{runs:,} runs are too few for this search. Allow at least {enough:,} with --runs.")
    return Budget(first_points, points, generations, seeds, fresh_seeds)


def first_points(budget: Budget, keys: int, seed: int) -> Floats:
    """Spread over the whole of every range."""
    from scipy.stats.qmc import LatinHypercube

    return LatinHypercube(keys, rng=stream(seed, "first generation")).random(budget.first_points)


def search(
    costs_of: Callable[[Floats], list[float]],
    start: Floats,
    ranges: Mapping[str, Range],
    budget: Budget,
    seed: int,
) -> Floats:
    """The centre of the last generation. The best single point would only be the luckiest."""
    import cma

    keys, rng = len(start), stream(seed, "search")
    idle = [0.5] * (keys == 1)  # CMA-ES needs two dimensions
    least = [max(_LEAST_SPREAD, 0.35 / each.count) for each in ranges.values()]
    options = {
        "bounds": [0, 1],
        "popsize": budget.points,
        "minstd": least + [_LEAST_SPREAD] * len(idle),
        "randn": lambda *shape: rng.standard_normal(shape),
        "seed": math.nan,  # leaves NumPy's global generator alone
        "verbose": -10,  # no words, no log files, and no reading of its file of signals
    }
    strategy = cma.CMAEvolutionStrategy([*start, *idle], _FIRST_SPREAD, options)
    for _ in range(budget.generations):
        points = strategy.ask()
        strategy.tell(points, costs_of(np.array(points)[:, :keys]))
    return np.array(strategy.result.xfavorite[:keys])
