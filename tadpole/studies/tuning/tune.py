"""From a study's ranges and some targets to values that were confirmed on fresh seeds."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tadpole.errors import InputError, checked
from tadpole.files.outputs import Outputs
from tadpole.files.tables import write_table
from tadpole.limits import check_limit
from tadpole.model.load import validate
from tadpole.model.model import Model
from tadpole.model.saving import save_model
from tadpole.progress import progress_bar
from tadpole.studies.conditions import Resolver, unpack
from tadpole.studies.executors import check_executor
from tadpole.studies.parcel import pack
from tadpole.studies.ranges import Range
from tadpole.studies.runner import mention_faults, open_runner
from tadpole.studies.study import Study, load_study, users_code
from tadpole.studies.tuning.goals import Goal, goals_of, shortfalls
from tadpole.studies.tuning.result import Tuning, about_parameters, is_loose
from tadpole.studies.tuning.search import Budget, budget_for, first_points, search
from tadpole.studies.tuning.surface import Surfaces
from tadpole.studies.tuning.targets import Target, in_digits, read_targets
from tadpole.studies.tuning.trials import Trial, Trials
from tadpole_base.values import Floats

TABLE_NAME, MODEL_NAME, PLOT_NAME = "tuning.csv", "model.toml", "tuning.png"
_RECENT = 1000  # points that smooth a generation, so that a long search does not slow down


@checked
def tune(
    study: Study | str | Path,
    targets: Mapping[str, Any],
    out: str | Path,
    *,
    runs: int = 600,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Tuning:
    """Search the ranges of a study's `sample` for values that give the `targets`, in at most so many `runs`.

    A target is for the mean of a result: `{"period_ms": 60, "swims": (0.9, None)}`. With variants, its name
    starts with the variant's, as in "bundled.connections". `model.toml` and `tuning.csv` are written in the
    folder `out`. Runs that it holds are reused, so the same call resumes a search.
    """
    study = study if isinstance(study, Study) else load_study(study)
    if not study.sample:
        raise study.error(
            "sample", "there are no ranges to search. Add [sample.ranges], with key = [low, high]."
        )
    wanted = read_targets(targets)
    check_executor(workers, scheduler)
    check_limit("runs", runs, "The number of runs")
    parcel = pack(users_code(study))
    resolver = Resolver(study, parcel)
    ranges = resolver.checked_ranges(study.sample.ranges)
    budget = budget_for(runs, len(ranges), len(study.seed_list), len(resolver.variants))
    total = budget.total * len(resolver.variants)
    outputs = tuning_outputs(out)
    outputs.check(TABLE_NAME, MODEL_NAME)

    with open_runner(parcel, out, workers, scheduler) as runner:
        with progress_bar(f"Tuning, {total:,} runs", total, progress) as report:
            trials = Trials(resolver, ranges, runner, report)
            goals, best, alternatives = _find(trials, wanted, ranges, budget, study.sample.seed)
            trials.run([best], budget.fresh_seeds)
        tuning = _judged(trials, goals, ranges, alternatives, resolver)
        with outputs.writing(TABLE_NAME) as path:
            write_table(path, tuning.table)
        if tuning.model:
            with outputs.writing(MODEL_NAME) as path:
                save_model(tuning.model, path, _remarks(tuning))
    mention_faults(tuning.table)
    return tuning


def tuning_outputs(folder: str | Path) -> Outputs:
    return Outputs(Path(folder), "tune")


def _find(
    trials: Trials, targets: list[Target], ranges: dict[str, Range], budget: Budget, seed: int
) -> tuple[list[Goal], Floats, dict[str, list[Any]]]:
    """The goals, the best point, and the other values that would do."""
    points = first_points(budget, len(ranges), seed)
    first = trials.run(list(points), budget.first_seeds)
    goals = goals_of(targets, first)

    def costs(generation: list[Trial]) -> list[float]:
        middle = np.mean([trial.positions for trial in generation], axis=0)
        return list(map(Surfaces(ranges, goals, trials.made[-_RECENT:], middle).cost, generation))

    def costs_of(points: Floats) -> list[float]:
        return costs(trials.run(list(points), budget.seeds))

    start = points[np.argmin(costs(first))]
    surfaces = Surfaces(ranges, goals, trials.made, search(costs_of, start, ranges, budget, seed))
    best = surfaces.best()
    return goals, best, surfaces.alternatives(best)


def _judged(
    trials: Trials,
    goals: list[Goal],
    ranges: dict[str, Range],
    alternatives: dict[str, list[Any]],
    resolver: Resolver,
) -> Tuning:
    fresh = trials.made[-1]
    goals = [goal.scaled_by([fresh]) for goal in goals]
    missed = list(shortfalls(goals, fresh))
    asked = {goal.asked.name: goal for goal in goals if not goal.presence}
    values = {name: goal.values(fresh) for name, goal in asked.items()}
    return Tuning(
        parameters=fresh.values,
        achieved={name: goal.mean(fresh) for name, goal in asked.items()},
        reached=not missed,
        sd={name: float(own.std(ddof=1)) if len(own) > 1 else math.nan for name, own in values.items()},
        n={name: len(own) for name, own in values.items()},
        accepted={name: (goal.band.low, goal.band.high) for name, goal in asked.items()},
        alternatives=alternatives,
        not_pinned=[key for key, given in ranges.items() if is_loose(given, alternatives[key])],
        warnings=[*missed, *about_parameters(ranges, fresh.values, alternatives, not missed)],
        reused=trials.reused,
        model=_model(resolver, fresh.values),
        table=trials.table(),
        ranges=ranges,
    )


def _model(resolver: Resolver, values: dict[str, Any]) -> Model | None:
    """With what the study sets and what was tuned, in no variant if the study is whole without one."""
    for variant in None, resolver.variants[0]:
        try:
            recipe = unpack(resolver.condition(variant, values).packed)
        except InputError:
            continue
        return validate(recipe["model"], "The tuned model") if "model" in recipe else None
    return None


def _remarks(tuning: Tuning) -> Iterator[str]:
    yield f"Tuned, not measured. The targets were {'' if tuning.reached else 'NOT '}reached."
    for name, mean in tuning.achieved.items():
        band = Target(name, *tuning.accepted[name])
        yield f"{name}: {in_digits(mean)} in {tuning.n[name]} fresh animals, for a target of {band}"
    yield from (f"{key} = {value}" for key, value in tuning.parameters.items())
    yield "Rules, lesions and the options of a run are no part of a model: give them again with these values."
    yield from tuning.warnings
