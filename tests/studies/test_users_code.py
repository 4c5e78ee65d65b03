"""A study never reuses a run of other code, and always reuses one of the same."""

import importlib
import os
import pickle
import subprocess
import sys
import threading
from functools import partial
from textwrap import dedent

import pytest

import tadpole
from tadpole.studies.parcel import pack
from tadpole.studies.unpacking import Unpacked

pytestmark = pytest.mark.slow

LIMIT = "HEAD_UM = 600\n"
COUNT = "def count(animal): return int((animal.cells.x_um < HEAD_UM).sum())\n"
HELPER = LIMIT + COUNT
LAZY = "def count(animal):\n    from {} import count\n    return count(animal)\n"


def script(top, inside="pass", value="count(animal)"):
    return f"{top}\ndef measure(animal):\n    {inside}\n    return {{'n': {value}}}\n"


# A script, and the files beside it. One of them says 600.
FORMS = {
    "an import inside the measure": (script("", "from helper import count"), {"helper": HELPER}),
    "an import at the top": (script("from helper import count"), {"helper": HELPER}),
    "a module's attribute": (script("import helper", value="helper.count(animal)"), {"helper": HELPER}),
    "three imports deep": (
        script("from helper import count"),
        {"helper": LAZY.format("b"), "b": "from c import HEAD_UM\n" + COUNT, "c": LIMIT},
    ),
    "a package with relative imports": (
        script("", "from lab.cells import count"),
        {"lab/__init__": "", "lab/cells": "from .sizes import head\nHEAD_UM = head.HEAD_UM\n" + COUNT}
        | {"lab/sizes/__init__": "from . import head", "lab/sizes/head": LIMIT},
    ),
    "modules that name each other": (
        script("import lab.a", value="lab.a.count(animal)"),
        {
            "lab/__init__": "",
            "lab/a": "import lab.b\ncount = lambda x: lab.b.count(x)",
            "lab/b": "import lab\n" + HELPER,
        },
    ),
    "a folder with no __init__": (script("", "from lab.sub.a import count"), {"lab/sub/a": HELPER}),
    "a star": (
        script("", "from helper import count"),
        {"helper": "from lab import *\ncount = a.count", "lab/__init__": "__all__ = ['a']", "lab/a": HELPER},
    ),
    "a method of a base class": (
        script("from helper import Counter", value="Counter().count(animal)"),
        {
            "helper": "from b import Base\nclass Counter(Base): pass",
            "b": "class Base:\n @classmethod\n def count(cls, a): return int((a.cells.x_um < 600).sum())",
        },
    ),
    "an object that is called": (
        "from helper import Measure\nmeasure = Measure()",
        {
            "helper": "class Measure:\n def __call__(self, a):\n  import b\n  return {'n': b.count(a)}",
            "b": HELPER,
        },
    ),
    "a cached function": (
        script("from helper import head", value="int((animal.cells.x_um < head()).sum())"),
        {"helper": "import functools\n@functools.cache\ndef head(): return 600"},
    ),
    "the script itself": (script(HELPER), {}),
}
IN_DOUBT = {
    "importlib": (
        script("import importlib\nNAME = 'helper'", "count = importlib.import_module(NAME).count"),
        {"helper": HELPER},
    ),
    "importlib with a name in parts": (
        script("from importlib import import_module as load", "count = load(f'lab.m{animal.seed}').count"),
        {"lab/__init__": "", "lab/m0": HELPER},
    ),
    "a module that cannot be pickled": (
        script("import helper", value="helper.count(animal)"),
        {"helper": "import threading\nfrom b import *\nLOCK = threading.Lock()", "b": HELPER},
    ),
}
FOUND_LATE = {
    "a name that is computed": script(
        "import importlib", "count = importlib.import_module('repleh'[::-1]).count"
    ),
    "a file that is run": script("import runpy", "count = runpy.run_path('helper.py')['count']"),
    "a path that is added late": script("import sys", "sys.path.append('lib'); from late import count"),
}


@pytest.fixture
def desk(tmp_path, monkeypatch, here):
    """A user's folder, and a Python that can be started afresh."""

    class Desk:
        def write(self, files, head_um=600):
            for name, text in files.items():
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / f"{name}.py").write_text(text.replace("600", str(head_um)))

        def restart(self):
            for name in [name for name in sys.modules if name.split(".")[0] in ("helper", "b", "c", "lab")]:
                del sys.modules[name]
            importlib.invalidate_caches()

        def run(self, text):
            exec(text, names := {"__name__": "__main__"})
            return names["measure"]

        def sweep(self, measure):
            study = tadpole.Study("grow", 1, set={"tissue.x_um": [500, 700]}, measure=measure)
            results = tadpole.sweep(study, tmp_path / "out")
            assert results.failed == 0, results.table["error"][0]
            return results.table["n"][0], results.reused

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python misses an edit within a second
    yield Desk()
    Desk().restart()


@pytest.mark.parametrize("form", FORMS)
def test_an_edit_makes_the_run_again_and_nothing_else_does(desk, form, capsys):
    text, files = FORMS[form]
    seen = []
    for head_um, more in (600, ""), (600, "cells = 'unrelated'\n\n"), (700, ""):
        desk.restart()
        desk.write(files | {"unrelated": f"x = {len(seen)}"}, head_um)
        seen.append(desk.sweep(desk.run(more + text.replace("600", str(head_um)))))
    assert seen == [(58, 0), (58, 1), (130, 0)]
    assert capsys.readouterr().err.startswith("Making 1 run again. Changed: ")


@pytest.mark.parametrize("form", FORMS | IN_DOUBT)
def test_the_code_runs_where_its_files_are_not(desk, form, tmp_path):
    text, files = (FORMS | IN_DOUBT)[form]
    desk.write(files)
    sent = pickle.dumps(pack({"it": desk.run(text)}))
    desk.restart()
    for file in list(tmp_path.rglob("*.py")):
        file.unlink()
    arrived = Unpacked(pickle.loads(sent))
    animal = tadpole.grow(tadpole.load_model(changes={"tissue.x_um": [500, 700]}))
    assert (arrived.call("it", animal), bool(arrived.doubt)) == ({"n": 58}, form in IN_DOUBT)
    assert not {"helper", "b", "lab"} & sys.modules.keys()


@pytest.mark.parametrize("form", FOUND_LATE)
def test_in_doubt_a_run_is_made_each_time_and_the_study_says_why(desk, form, capsys, tmp_path):
    for head_um, cells in (600, 58), (700, 130):
        desk.write({"helper": HELPER, "lib/late": HELPER}, head_um)
        sys.path[:] = [each for each in sys.path if each != "lib"]
        assert desk.sweep(desk.run(FOUND_LATE[form])) == (cells, 0)
        assert "made again each time" in capsys.readouterr().err


def test_the_reason_names_what_changed(desk, capsys):
    for head_um in 600, 700:
        desk.restart()
        desk.write({"helper": HELPER}, head_um)
        desk.sweep(desk.run(script("from helper import count")))
    assert capsys.readouterr().err == "Making 1 run again. Changed: HEAD_UM in helper.py.\n"


@pytest.mark.parametrize("form", ["an import at the top", "a module's attribute", "three imports deep"])
def test_a_module_that_is_edited_after_its_import_runs_as_edited(desk, form, capsys):
    text, files = FORMS[form]
    desk.write(files)
    measure = desk.run(text)
    importlib.import_module("c" if "c" in files else "helper")
    assert desk.sweep(measure) == (58, 0)
    desk.write(files, 700)
    assert desk.sweep(measure) == (130, 0)
    assert "Edited since Python imported it" in capsys.readouterr().err


def test_an_edit_between_the_import_and_the_first_study_is_seen_too(desk, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    desk.write({"helper": HELPER})
    measure = desk.run(script("from helper import count"))
    desk.write({"helper": HELPER}, 700.0)
    assert desk.sweep(measure) == (130, 0)


def test_a_value_that_is_set_in_memory_counts(desk):
    desk.write({"helper": HELPER})
    measure = desk.run(script("from helper import count"))
    assert desk.sweep(measure) == (58, 0)
    sys.modules["helper"].HEAD_UM = 700
    assert desk.sweep(measure) == (130, 0)


def test_what_one_run_leaves_in_a_measure_does_not_reach_the_next(desk):
    arrived = Unpacked(pack({"it": desk.run(script("SEEN = []", "SEEN.append(animal)", "len(SEEN)"))}))
    assert arrived.call("it", None) == arrived.call("it", None) == {"n": 1}


def test_an_installed_library_counts_by_its_checksums(desk, tmp_path, monkeypatch):
    from tadpole.code import modules

    keys = []
    for checksum in "aab":
        desk.write({"site-packages/lab/__init__": ""})
        (record := tmp_path / "site-packages/lab-1.dist-info/RECORD").parent.mkdir(exist_ok=True)
        record.write_text(f"lab/__init__.py,sha256=x,0\nlab/deep.py,sha256={checksum},9\n")
        monkeypatch.syspath_prepend(tmp_path / "site-packages")
        modules._records.cache_clear()
        keys.append((parcel := pack({"it": desk.run(script("", "import lab"))})).parts)
    assert keys[0] == keys[1] != keys[2] and not parcel.sources


NOTEBOOK = """
    import abc, collections, dataclasses, enum, functools, logging, pathlib, re, typing
    import numba, numpy as np, pandas as pd, pydantic, tadpole

    T = typing.TypeVar("T")
    class Side(enum.Enum):
        LEFT = 0
    class Base(abc.ABC, typing.Generic[T]):
        @abc.abstractmethod
        def size(self): ...
    @dataclasses.dataclass(frozen=True)
    class Window(Base[float]):
        head_um: float = 600
        names: frozenset = dataclasses.field(default_factory=lambda: frozenset({"aIN", "cIN", "dIN"}))
        @functools.cached_property
        def twice(self): return 2 * self.head_um
        def size(self): return self.head_um
    class Pair(typing.NamedTuple):
        a: int
    class Options(pydantic.BaseModel):
        scale: float = 1.0
    @numba.njit
    def add(a, b): return a + b
    @functools.lru_cache
    def factorial(n): return n * factorial(n - 1) if n else 1
    THINGS = [Window(), Side.LEFT, Pair(1), Options(), np.arange(3.0), pd.DataFrame({"a": ["b"]}), np.sin]
    THINGS += [re.compile("a"), pathlib.Path("a"), logging.getLogger("a"), collections.Counter("aab")]
    THINGS += [tadpole.load_model(), tadpole.bundling, np.random.default_rng(1), {"x", "y", "z"}]
    def measure(animal):
        return {"n": THINGS[0].twice + add(1, 2) + factorial(3), "in": "a" in {"a", "b", "c"}}
"""
IN_IPYTHON = """
import sys
from IPython.core.interactiveshell import InteractiveShell
from tadpole.studies.parcel import pack
shell = InteractiveShell.instance()
for cell in sys.argv[1:]:
    shell.run_cell(cell, store_history=True).raise_error()
print(pack({"it": shell.user_ns["measure"]}).parts)
"""


def test_a_notebook_full_of_classes_has_one_key_in_every_process(desk, tmp_path):
    pytest.importorskip("IPython")
    cells = [dedent(NOTEBOOK)]
    printed = []
    for seed, earlier in ("1", []), ("2", ["unrelated = 1", *cells]):
        variables = os.environ | {"PYTHONHASHSEED": seed, "IPYTHONDIR": str(tmp_path)}
        command = [sys.executable, "-c", IN_IPYTHON, *earlier, *cells]
        printed.append(subprocess.run(command, env=variables, capture_output=True, check=True).stdout)
    assert printed[0] == printed[1] and b"THINGS" in printed[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 600", "= 700"),
        ("2 * self", "3 * self"),
        ("a + b", "a - b"),
        ("else 1", "else 2"),
        ("LEFT = 0", "LEFT = 1"),
    ],
)
def test_an_edit_within_a_class_or_a_wrapped_function_counts(desk, old, new):
    before, after = (pack({"it": desk.run(dedent(text))}) for text in (NOTEBOOK, NOTEBOOK.replace(old, new)))
    assert before.parts != after.parts
    if "LEFT" not in old:
        assert Unpacked(after).call("it", None)["n"] != 1209


def test_arguments_that_are_bound_count_and_what_cannot_travel_is_refused():
    assert pack({"it": partial(round, ndigits=1)}).parts != pack({"it": partial(round, ndigits=2)}).parts
    lock = threading.Lock()
    with pytest.raises(tadpole.InputError, match="The measure cannot be sent"):
        pack({"the measure": lambda animal: lock})


def test_a_measure_that_reads_the_environment_is_never_reused(desk, monkeypatch, capsys):
    for value in "12":
        monkeypatch.setenv("HEAD", value)
        assert desk.sweep(desk.run(script("import os", value="int(os.environ['HEAD'])"))) == (int(value), 0)
        assert "reads the environment" in capsys.readouterr().err


def test_a_measure_replaces_no_column_and_must_name_its_own(here, tmp_path, short, capsys):
    table = tadpole.sweep(
        tadpole.Study("grow", 1, set=short, measure=lambda _: {"cells": -1}), tmp_path
    ).table
    assert table["cells"][0] > 0 and table["measured_cells"][0] == -1
    assert "the measured one is measured_cells" in capsys.readouterr().err
    table = tadpole.sweep(tadpole.Study("grow", 1, set=short, measure=lambda _: 3.0), tmp_path).table
    assert "gave a float. Return a dictionary" in table["error"][0]
