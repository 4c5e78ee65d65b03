"""One run of an experiment's script."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import Any, Self

import pandas as pd
from matplotlib.figure import Figure

import tadpole
from lattice.errors import LatticeError
from spiking.errors import SpikingError
from tadpole.errors import InputError
from tadpole.files.atomic import make_folder
from tadpole.files.outputs import Outputs
from tadpole.files.tables import write_table
from tadpole.plots.style import save_figure
from tadpole.progress import progress_bar
from tadpole.studies.executors import check_executor, open_executor

QUICK = (
    "A quick run only shows that the script works: its runs are too few and too small to judge by. "
    "Leave out --quick for results."
)


class Experiment:
    """A script's command line, workers and results: `with Experiment(__doc__) as run: ...`

    Every script takes --out, --quick, --workers and --scheduler, and with `simulates` also --simulator.
    `options` maps more flags, such as "--full" or "--axons FILE", to their help. Their values are in
    `run.options`.
    """

    def __init__(
        self, description: str | None, options: Mapping[str, str] | None = None, *, simulates: bool = False
    ) -> None:
        parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
        folder = Path("results") / Path(sys.argv[0]).stem
        parser.add_argument("--out", type=Path, default=folder, help=f"for the results (default: {folder})")
        parser.add_argument("--quick", action="store_true", help="a few small runs, to see that it works")
        parser.add_argument("--workers", type=int, help="local processes (default: one a core)")
        parser.add_argument("--scheduler", help="the address of a Dask scheduler")
        if simulates:
            parser.add_argument("--simulator", default="compiled", help="compiled (default), fast or neuron")
        for usage, words in (options or {}).items():
            flag, _, value = usage.partition(" ")
            kind: dict[str, Any] = {"metavar": value} if value else {"action": "store_true"}
            parser.add_argument(flag, help=words.replace("%", "%%"), **kind)
        self.options = parser.parse_args()
        self.quick: bool = self.options.quick
        self._rows: list[tuple[str, str, str]] = []
        self._stack = ExitStack()
        try:
            check_executor(self.options.workers, self.options.scheduler)
            self.out = make_folder(self.options.out)
        except InputError as error:
            parser.error(str(error))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._stack.close()
        if isinstance(error, InputError | SpikingError | LatticeError):
            print(f"Error: {error}", file=sys.stderr)
            raise SystemExit(2)
        if error is None:
            if self._rows:
                table = pd.DataFrame(self._rows, columns=["result", "published", "ours"])
                self.show("comparison", table if table["published"].any() else table[["result", "ours"]])
            print(f"{QUICK}\n" * self.quick + f"Figures and tables are in {self.out}")

    def sweep(self, study: "tadpole.Study", name: str = "runs") -> pd.DataFrame:
        """A study's table. Its runs are kept in a folder of this name, so that a second call is quick."""
        return self.results(study, name).table

    def results(self, study: "tadpole.Study", name: str = "runs") -> "tadpole.Results":
        """As `sweep`, with all that `tadpole.sweep` gives, such as a sampled study's `sensitivity`."""
        folder = self.out / name
        results = tadpole.sweep(study, folder, progress=True, **self._where)
        if results.failed:
            sys.exit(f"Some runs failed, so no figures were made. They are in {folder / 'results.csv'}.")
        return results

    def tune(
        self, study: "tadpole.Study", targets: Mapping[str, Any], runs: int, name: str = "tuning"
    ) -> "tadpole.Tuning":
        """`tadpole.tune`, in a folder of this name."""
        return tadpole.tune(study, targets, self.out / name, runs=runs, progress=True, **self._where)

    def map(self, work: Callable[[Any], Any], items: Iterable[Any], label: str = "Runs") -> Iterator[Any]:
        """`work(item)` for each item, on the workers and in order. Unlike a study's runs, none is kept."""
        items = list(items)
        with progress_bar(label, len(items)) as report:
            results = self._executor.map(work, items) if self._executor else map(work, items)
            for done, result in enumerate(results, 1):
                report(done)
                yield result

    def save(self, name: str, result: Figure | pd.DataFrame) -> None:
        """Write a figure as NAME.png, or a table as NAME.csv. A quick run's figure says that it is one.

        If a file of that name is not from an earlier run, or has changed since, NAME_2 is written beside it.
        """
        if isinstance(result, pd.DataFrame):
            with self._writing(name, ".csv") as path:
                write_table(path, result)
            return
        if self.quick:
            result.text(0.5, 0.5, "Quick run: not a result", size=30, color="0.5", alpha=0.6, ha="center")
        with self._writing(name, ".png") as path:
            save_figure(result, path, dpi=110)

    def show(self, name: str, table: pd.DataFrame) -> None:
        """Print and write a table of findings. Its first column names them; a quick run has nothing more."""
        if self.quick:
            findings = table.columns[1:].drop("published", errors="ignore")
            table = table.assign(**dict.fromkeys(findings, "not measured in a quick run"))
        else:
            print(table.to_string(index=False))
        self.save(name, table)

    def compare(self, rows: Iterable[Sequence[str]]) -> None:
        """Add rows of (result, published, ours) to the table that is shown at the end, as comparison.csv."""
        self._rows += [(result, published, ours) for result, published, ours in rows]

    def _writing(self, stem: str, suffix: str) -> AbstractContextManager[Path]:
        """Names are known only once the work is done, when a refusal would throw it away."""
        outputs, wanted = Outputs(self.out, "experiment"), f"{stem}{suffix}"
        names = chain([wanted], (f"{stem}_{number}{suffix}" for number in count(2)))
        if (name := next(each for each in names if not outputs.is_users(each))) != wanted:
            print(
                f"Warning: {self.out / wanted} is left as it is, since it may hold work of yours. "
                f"This run's is {name}.",
                file=sys.stderr,
            )
        return outputs.writing(name)

    @property
    def _where(self) -> dict[str, Any]:
        return {"workers": 1 if self._small else self.options.workers, "scheduler": self.options.scheduler}

    @property
    def _small(self) -> bool:
        """Starting workers would take longer than a quick run."""
        return self.quick and not (self.options.workers or self.options.scheduler)

    @cached_property
    def _executor(self) -> Executor | None:
        if self._small:
            return None
        return self._stack.enter_context(open_executor(self.options.workers, self.options.scheduler))
