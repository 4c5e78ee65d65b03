"""Compare this checkout with the released commit: every point, crossing and spike, and every public name.

Both run on this machine, with this Python's libraries, so the results must be the same to the last bit.
"""

import inspect
import io
import json
import logging
import os
import subprocess
import sys
import tarfile
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np

RELEASED = "ac02cda"
CHECKOUT = Path(__file__).resolve().parents[1]
RANDOM_TISSUES = 100


def main():
    with tempfile.TemporaryDirectory() as scratch:
        released = Path(scratch, "released")
        archive = subprocess.run(["git", "archive", RELEASED], cwd=CHECKOUT, capture_output=True)
        if archive.returncode:
            sys.exit(f"This clone lacks the commit {RELEASED}. Run `git fetch --unshallow`.")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(released, filter="data")
        folders = {tree: Path(scratch, name) for tree, name in ((released, "then"), (CHECKOUT, "now"))}
        running = [_start(tree, released, folder) for tree, folder in folders.items()]
        if any([each.wait() for each in running]):  # noqa: C419 (both must end before their folder goes)
            sys.exit("A version failed to run.")
        then, now = folders.values()
        faults = [*changed_results(then, now), *lost_names(then, now)]
        counts = len(np.load(then / "results.npz")), len(json.loads((then / "surface.json").read_text()))
    if faults:
        sys.exit("\n".join([f"{len(faults)} differences from {RELEASED}:", *faults[:40]]))
    print(f"The same as {RELEASED}: {counts[0]:,} arrays of results, and {counts[1]:,} public names.")


def _start(tree, released, folder):
    folder.mkdir()
    paths = os.pathsep.join(map(str, [tree, CHECKOUT / "tests" / "support"]))
    command = [sys.executable, "-P", __file__, tree, released]
    return subprocess.Popen(command, cwd=folder, env=os.environ | {"PYTHONPATH": paths})


def changed_results(then, now):
    old, new = np.load(then / "results.npz"), np.load(now / "results.npz")
    for name in old:
        if name not in new or not np.array_equal(old[name], new[name], equal_nan=True):
            yield f"{name} has changed"


def lost_names(then, now):
    old, new = (json.loads((folder / "surface.json").read_text()) for folder in (then, now))
    for name, arguments in old.items():
        if name not in new:
            yield f"{name} has gone"
        elif not _still_takes(arguments, new[name]):
            yield f"{name} took {arguments}, and takes {new[name]}"


def _still_takes(old, new):
    """Whether each old call still works. An argument is its name, if it has a place, and if it is needed."""
    by_place = [[name for name, has_place, _ in each if has_place] for each in (old, new)]
    needed = [{name for name, _, is_needed in each if is_needed} for each in (old, new)]
    names = [{name for name, *_ in each} for each in (old, new)]
    return by_place[1][: len(by_place[0])] == by_place[0] and needed[1] <= needed[0] and names[0] <= names[1]


def animals(released):
    """Each built-in model of the release, by its name and from its file, and then what else can be done."""
    from random_tissues import random_case, sprout, wander

    import tadpole

    for file in sorted((released / "data").glob("*.toml")):
        animal = tadpole.grow(file.stem, seed=1)
        assert tadpole.load_model(_copied(file)) == animal.model, f"The model {file.stem} has changed."
        if physiology := animal.model.physiology:
            last_start_ms = max((each.start_ms for each in physiology.stimuli.values()), default=0)
            animal = tadpole.simulate(animal, duration=last_start_ms + 300)
        yield file.stem, animal
    bundled = tadpole.grow(seed=2, fasciculation=0.2, barrier_gaps=25)
    yield "bundled", tadpole.swim(bundled, duration=300, simulator="fast")
    yield "cut", (cut := tadpole.lesion(bundled, "LINESTRING (1200 -145, 1200 145)"))
    yield "regrown", tadpole.regrow(cut, seed=3, guides=True, scar={"gap_um": 10})
    yield "ruled", tadpole.grow("obstacle", seed=4, rules=[wander, sprout(stop_um=500)])
    for case in (random_case(seed, released=True) for seed in range(RANDOM_TISSUES)):
        animal = tadpole.grow(case.model, seed=case.seed, rules=case.rules)
        yield f"random tissue {case.seed}", animal
        # Where the release put a secondary before its parent, what followed from that order was wrong.
        if case.regrowth and not _has_secondary_on_a_daughter(animal.axons):
            cut = tadpole.lesion(animal, **case.lesion)
            yield (
                f"random tissue {case.seed}, regrown",
                tadpole.regrow(cut, rules=case.rules, **case.regrowth),
            )


def _copied(file):
    """Outside the folder of the built-in models, a file is read as a user's."""
    copy = Path(file.name)
    copy.write_bytes(file.read_bytes())
    return copy


def _has_secondary_on_a_daughter(axons):
    return bool(((axons.lineage == 1) & (axons.lineage[axons.parent] > 1)).any())


def arrays(animal):
    """With neurites in the order of their cells and lineages, which no correction changes."""
    for part in "axons", "dendrites":
        if neurites := getattr(animal, part):
            order = np.lexsort([neurites.lineage, neurites.cell])
            yield f"{part}' points", np.vstack([neurites.path(index) for index in order])
            for column in "cell", "lineage", "branch", "counts", "emergence", "start_tick", "last_tick":
                yield f"{part}' {column}", getattr(neurites, column)[order]
    crossings = animal.crossings
    rows = np.column_stack(
        [getattr(crossings, name) for name in ("pre", "post", "x_um", "y_um", "path_um", "luck")]
    )
    yield "crossings", rows[np.lexsort(rows.T)]
    yield "connections", animal.connectome.to_frame()[["pre", "post", "synapses"]].to_numpy()
    if animal.activity:
        yield "spikes", np.column_stack([animal.activity.spikes.cell, animal.activity.spikes.time_ms])
        yield "voltages", animal.activity.traces.voltage_mv


def surface(released):
    """Each name that the release pinned, each public member of its classes, and each command's flags."""
    import typer

    from tadpole.cli import app

    for line in (released / "tests" / "public_surface.txt").read_text("utf-8").splitlines():
        if not line.startswith("tadpole "):
            name = line.partition("(")[0].partition(":")[0]
            package, _, last = name.rpartition(".")
            if (item := getattr(import_module(package), last, None)) is not None:
                yield name, _arguments(item)
                for member in _own_members(item):
                    yield f"{name}.{member}", _arguments(getattr(item, member, None))
    for name, command in typer.main.get_command(app).commands.items():
        flags = [(flag, each) for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        yield f"tadpole {name}", [[flag, flag[0] != "-", each.required] for flag, each in flags]


def _own_members(item):
    ours = ("tadpole", "spiking", "lattice")
    classes = [each for each in getattr(item, "__mro__", ()) if each.__module__.startswith(ours)]
    names = {name for each in classes for name in (*vars(each), *inspect.get_annotations(each))}
    return sorted(name for name in names if not name.startswith("_"))


def _arguments(item):
    if not (inspect.isfunction(item) or (inspect.isclass(item) and not issubclass(item, Exception))):
        return []
    return [
        [each.name, each.kind <= each.POSITIONAL_OR_KEYWORD, each.default is each.empty]
        for each in inspect.signature(item).parameters.values()
    ]


def record(tree, released):
    import tadpole

    assert Path(tadpole.__file__).is_relative_to(tree)
    logging.disable(logging.WARNING)
    Path("surface.json").write_text(json.dumps(dict(surface(released))))
    results = {
        f"{name}: {part}": array for name, animal in animals(released) for part, array in arrays(animal)
    }
    np.savez("results.npz", **results)


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:])) if sys.argv[1:] else main()
