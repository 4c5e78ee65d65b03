"""The `tadpole` command. Each command imports what it needs when it runs, so that --help is instant."""

import atexit
import gc
import io
import logging
import sys
from typing import Annotated

import typer

import tadpole
from lattice.errors import LatticeError
from spiking.errors import SpikingError
from tadpole.cli import (
    animal,
    cues,
    develop,
    example,
    export,
    fit,
    importing,
    injury,
    inspect,
    lattice,
    sweep,
    tune,
    view,
)
from tadpole.errors import InputError

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for _command in (
    animal.run,
    example.example,
    animal.grow,
    animal.swim,
    develop.develop,
    injury.lesion,
    injury.regrow,
    inspect.info,
    inspect.plot,
    inspect.model,
    importing.import_,
    export.export,
    sweep.sweep,
    tune.tune,
    lattice.lattice,
    cues.cues,
    fit.fit,
    view.view,
):
    app.command(_command.__name__.rstrip("_"))(_command)
app.command("simulate", help="The same as swim, under a name that suits any tissue.")(animal.swim)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tadpole-axons {tadpole.__version__}")
        raise typer.Exit


@app.callback()
def _tadpole(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Grow axons by rules, wire the network that results, and see whether the tadpole swims."""


def main() -> None:
    """Run a command. A user's mistake ends with one message and status 2."""
    # The libraries' many objects live to the end, and searching them for garbage takes a fifth of the time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # names in any script, also through a pipe on Windows
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    if logging.lastResort:  # it follows standard error, which a progress bar replaces
        logging.lastResort.setLevel(logging.INFO)
        logging.getLogger("spiking").setLevel(logging.INFO)  # says when it compiles
    try:
        app(prog_name="tadpole")
    except (InputError, SpikingError, LatticeError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: there is not enough memory. Ask for less, or use a larger machine.", file=sys.stderr)
        sys.exit(2)
