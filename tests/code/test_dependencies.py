"""The key changes with whatever can change a result, and with little else."""

import importlib
import json
import linecache
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import tadpole
from tadpole.code.dependencies import Dependencies
from tadpole.code.modules import is_users

# A script, and the files beside it. One of them says 600.
SIZE = "SIZE = 600\n"
FORMS = {
    "a constant": ("def f(): return 600", {}),
    "a global": (SIZE + "def f(): return SIZE", {}),
    "a global in a comprehension": (SIZE + "def f(): return [SIZE for _ in 'a']", {}),
    "a closure": ("f = (lambda size: lambda: size)(600)", {}),
    "a keyword's default": ("def g(*, size=600): return size\ndef f(): return g()", {}),
    "the middle of an array": ("import numpy\nT = numpy.zeros(5000)\nT[99] = 600\ndef f(t=T): return t", {}),
    "an enum": ("import enum\nclass Size(enum.Enum): A = 600\ndef f(): return Size.A.value", {}),
    "a base class": ("class A:\n def g(self): return 600\nclass B(A): pass\ndef f(): return B().g()", {}),
    "a helper under njit": ("import numba\n" + SIZE + "g = numba.njit(lambda: SIZE)\nf = lambda: g()", {}),
    "a cached helper": ("import functools\n@functools.cache\ndef g(): return 600\ndef f(): return g()", {}),
    "a library's wrapper": ("import contextlib\n@contextlib.contextmanager\ndef f(): yield 600", {}),
    "a package's module": ("import lab.a\ndef f(): return lab.a.SIZE", {"lab/__init__": "", "lab/a": SIZE}),
    "a module as an argument": ("import lab\ng = lambda m: m.SIZE\ndef f(): return g(lab)", {"lab": SIZE}),
    "an import inside": ("def f():\n from lab import a\n return a.SIZE", {"lab/a": SIZE}),
    "a relative import": (
        "def f():\n import lab\n return lab.SIZE",
        {"lab/__init__": "from .a import *", "lab/a": SIZE},
    ),
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a script afresh beside its files, and gives its `f`."""

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "lab"]:
            del sys.modules[name]

    def run(script, files=(), has_source=True):
        forget()
        for name, text in dict(files, script=script).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / f"{name}.py").write_text(text)
        importlib.invalidate_caches()
        linecache.clearcache()
        names = {"__name__": "__main__"}
        exec(compile(script, tmp_path / "script.py" if has_source else "<stdin>", "exec"), names)
        return names["f"]

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield run
    forget()


def key(function):
    return Dependencies({"f": function}).key


@pytest.mark.slow
@pytest.mark.parametrize("has_source", [True, False])
@pytest.mark.parametrize("form", FORMS)
def test_an_edit_changes_the_key_and_an_unrelated_one_does_not(run, form, has_source):
    script, files = FORMS[form]
    keys = []
    for size, more in ("600", ""), ("600", "unrelated = 1\n\n"), ("700", ""):
        edited = {name: text.replace("600", size) for name, text in files.items()}
        keys.append(key(run(more + script.replace("600", size), edited, has_source)))
    assert keys[0] == keys[1] != keys[2] and None not in keys


def test_an_attribute_is_not_taken_for_a_global_of_its_name(run):
    assert len({key(run(f"cells = {n}\ndef f(animal): return animal.cells")) for n in (1, 2)}) == 1


def test_the_key_is_of_the_code_in_memory_though_its_file_has_changed(run):
    old = run("A = 1\ndef f(): return A")
    new = run("A = 1\ndef f(): return 2")
    before = key(old)
    old.__globals__["A"] = 3
    assert len({before, key(old), key(new)}) == 3


def test_a_setting_that_is_changed_in_a_library_counts(run, monkeypatch):
    function = run("import math\ndef f(): return math.tau")
    before = key(function)
    monkeypatch.setattr("math.tau", 6.0)
    assert key(function) != before


@pytest.mark.parametrize(
    "script",
    [
        "import importlib\ndef f(): return importlib.import_module('lab')",
        "from runpy import run_path as load\ndef f(): return load('lab.py')",
        "import threading\nLOCK = threading.Lock()\ndef f(): return LOCK",
    ],
)
def test_in_doubt_there_is_no_key(run, script):
    found = Dependencies({"f": run(script)})
    assert found.key is None and found.doubts


def test_it_says_which_modules_count_from_memory_and_which_by_their_files(run):
    files = {"lab/a": "def g():\n import lab.b", "lab/b": SIZE}
    found = Dependencies({"f": run("from lab.a import g\ndef f(): return g()", files)})
    assert (found.modules, set(found.sources)) == ({"lab.a"}, {"lab", "lab.b"})
    assert [each.__name__ for each in found.functions] == ["f", "g"]


def test_whose_code_is_whose():
    assert all(map(is_users, [key, __file__, "<stdin>"]))
    others = [np, np.ndarray, sys, int, os.path.join, json.loads, threading.__file__, tadpole, tadpole.grow]
    assert not any(map(is_users, others))


@pytest.mark.slow
def test_the_key_is_the_same_in_every_process():
    script = (
        "import dataclasses\nfrom tadpole.code.dependencies import Dependencies\n"
        "@dataclasses.dataclass\nclass A:\n names: frozenset = frozenset('abcdef')\n"
        "def f(x): return x in {'a', 'b', 'c'} and A()\nprint(Dependencies({'f': f}).key)"
    )
    one, other = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert one == other and b"None" not in one
