"""What users' programs may rely on. A line of public_surface.txt may gain optional arguments, and never go.

After adding to the surface, write the file again: `python tests/test_public_surface.py`.
"""

import inspect
import re
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import pytest
import typer

import tadpole
from tadpole.cli import app

PINNED = Path(__file__).with_name("public_surface.txt")
PACKAGES = [
    "tadpole",
    *(f"tadpole.{name}" for name in ("cues", "experiment", "measures", "viewer")),
    "spiking",
    "lattice",
    *(
        f"lattice.{name}"
        for name in ("basins", "dynamics", "estimates", "fits", "measures", "plots", "theory")
    ),
]


def _public(package):
    module = import_module(package)
    return {f"{package}.{name}": getattr(module, name) for name in sorted(module.__all__)}


def _arguments(item):
    if item is tadpole.Model or not callable(item):  # a model's keys are pinned by the manual
        return ""
    if inspect.isclass(item) and issubclass(item, Exception):
        return f": {item.__base__.__name__}"
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(item).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "=")


def surface():
    for package in PACKAGES:
        yield from (name + _arguments(item) for name, item in _public(package).items())
    for name, command in typer.main.get_command(app).commands.items():
        flags = [
            flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)
        ]
        yield " ".join(["tadpole", name, *flags])


def test_the_names_their_arguments_and_the_flags_are_as_pinned():
    assert list(surface()) == PINNED.read_text("utf-8").splitlines()


def _names_in_code(page):
    """The names that open a code span, alone or after a module, and those that an example calls."""
    blocks = "".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    spans = re.findall(r"`([^`]+)`", re.sub(r"^```.*?^```", "", page, flags=re.DOTALL | re.MULTILINE))
    named = (re.fullmatch(r"@?(?:\w+\.)*(\w+)(\(.*)?", span, re.DOTALL) for span in spans)
    return {found[1] for found in named if found} | set(re.findall(r"(\w+)\(", blocks))


def test_prose_documents_no_name():
    page = "We grow, with `--rules FILE` and `tadpole.save(animal)`.\n```python\nload(prune)\n```\n"
    assert _names_in_code(page) == {"save", "load"}


@pytest.mark.parametrize("package", PACKAGES)
def test_each_name_is_documented_and_typed(package):
    pages = (page.read_text("utf-8") for page in (PINNED.parents[1] / "docs").glob("*.md"))
    shown = set().union(*map(_names_in_code, pages))
    public = _public(package)
    assert [
        name for name, item in public.items() if not (item.__doc__ and name.split(".")[-1] in shown)
    ] == []
    assert files(package.partition(".")[0]).joinpath("py.typed").is_file()


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n", encoding="utf-8")
