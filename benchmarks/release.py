"""An earlier release, unpacked beside this checkout, so that both can be timed in one run."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

FIRST_RELEASE, SECOND_RELEASE = "5795be1", "ac02cda"
ROOT = Path(__file__).parents[1]


@contextmanager
def both_versions(release: str = FIRST_RELEASE) -> Iterator[list[dict[str, str]]]:
    """Environments in which Python imports a release, and this checkout. Each has an empty cache."""
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(old := Path(folder, "release"), filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", old], check=True)  # as pip would
        yield [
            os.environ | {"PYTHONPATH": str(code), "PYTHONSAFEPATH": "1", "TADPOLE_CACHE": f"{folder}/{name}"}
            for name, code in (("old", old), ("new", ROOT))
        ]


@contextmanager
def interpreter(env: dict[str, str]) -> Iterator[Callable[[str], None]]:
    """A process with `tadpole` imported, on one core. Yields a function that runs a line of Python there."""
    serve = "import sys, tadpole\nfor line in sys.stdin: exec(line); print('done', flush=True)"
    command, env = (
        [sys.executable, "-c", serve],
        env | {"NUMBA_NUM_THREADS": env.get("NUMBA_NUM_THREADS", "1")},
    )
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=env
    ) as child:

        def run(line: str) -> None:
            print(line, file=child.stdin, flush=True)
            if child.stdout.readline() != "done\n":
                raise SystemExit(f"This failed: {line}")

        yield run
