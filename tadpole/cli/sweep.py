"""`tadpole sweep`: run a study file."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import tadpole
from tadpole.cli.options import Rules, chosen_rules
from tadpole.cli.output import Json, emit


def sweep(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="A stage, its seeds, and what is varied.")],
    out: Annotated[Path, Option(metavar="DIR", help="For the table, the plot and the stored runs.")],
    workers: Annotated[int | None, Option(metavar="N", help="Local processes (default: one a core).")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    as_json: Json = False,
    rules: Rules = None,
) -> None:
    """Run every combination of a study. Run it again to resume or extend it."""
    from tadpole.studies.folder import PLOT_NAME, TABLE_NAME, study_outputs
    from tadpole.studies.study import load_study

    whole = replace(load_study(study), rules=chosen_rules(rules, None)[0])
    study_outputs(out).check(TABLE_NAME, PLOT_NAME)
    try:
        results = tadpole.sweep(whole, out, workers=workers, scheduler=scheduler, progress=True)
    except KeyboardInterrupt:
        print("Stopped. The finished runs are kept: give the same command to go on.", file=sys.stderr)
        raise
    from tadpole.plots.style import save_figure

    with study_outputs(out).writing(PLOT_NAME) as plot:
        save_figure(tadpole.plot_study(results), plot, dpi=100)
    counts = "{runs:,} runs: {reused:,} reused, {failed:,} failed.".format(**results.summary())
    emit(results.summary(), f"{counts}\nTable: {out / TABLE_NAME}\nPlot: {plot}", as_json)
    if results.failed:
        raise Exit(1)
