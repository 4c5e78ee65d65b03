"""A compiled rule gives what plain Python gives, or is refused with its line. None is ever stale."""

import enum
import math
import signal
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tadpole
from tadpole import InputError
from tadpole.growth.rules import compiler

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def model(dish):
    return dish(2, {"fasciculation.range_um": 50}, length_um=4, noise_rad=0, angle_deg=0)


@pytest.fixture(scope="module")
def results(model):
    """What the rules leave in memory[0] to [3] of the first cone."""

    def run(rules, changes=None):
        growth = tadpole.Growth(tadpole.load_model(model, changes), rules=rules)
        growth.advance()
        return growth._engine.pools()[0].memory[0, 0, :4].tolist()

    return run


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "mine.py").write_text(f"import math, numba, numpy as np, tadpole\n{text}\n")
        return tadpole.load_rules(tmp_path / "mine.py")

    return write


LEAVES = [
    "n",
    "x",
    "cone.order",
    "cone.length_um",
    "WHOLE",
    "REAL",
    "True",
    "0",
    "2",
    "-3",
    "70",
    "0.5",
    "-1.5",
]
SHAPES = [
    *(f"({{}} {sign} {{}})" for sign in ["+", "-", "*", "/", "//", "%", "**", "**", "<", "==", "and", "or"]),
    *("min({}, {})", "max({}, {})", "helper({}, {})", "({} if n > 2 else {})"),
]
FUNCTIONS = [
    "-({})",
    "abs({})",
    "int({})",
    "round({})",
    "math.floor({})",
    "math.sqrt({})",
    "math.log({})",
    "math.exp({})",
]
EXPRESSIONS = st.recursive(
    st.sampled_from(LEAVES).map("({})".format),
    lambda inner: (
        st.builds(str.format, st.sampled_from(SHAPES), inner, inner)
        | st.builds(str.format, st.sampled_from(FUNCTIONS), inner)
    ),
    max_leaves=5,
)
PROGRAM = """
WHOLE, REAL = {whole}, {real}
def helper(a, b):
    if a > b:
        return a * 1.0
    return b - 0.5 * a
def body(cone, n=3, x=0.25):
    if {0} > 1:
        maybe = {1}
    elif n > {least}:
        maybe = WHOLE ** n
    cone.memory[0] = {2}
    cone.memory[1] = maybe
rule = tadpole.rule(body)
"""


@pytest.mark.slow
@settings(max_examples=40)
@given(st.tuples(EXPRESSIONS, EXPRESSIONS, EXPRESSIONS), st.integers(-9, 9), st.integers(-3, 0))
def test_a_random_rule_gives_what_python_gives_or_is_refused(results, tmp_path_factory, parts, whole, least):
    file = tmp_path_factory.mktemp("rule") / "mine.py"
    file.write_text("import math, tadpole" + PROGRAM.format(*parts, whole=whole, real=whole / 4, least=least))
    (rule,) = tadpole.load_rules(file)
    for n, x in (3, 0.25), (-2, -1.5), (0, 0.0), (1, 2.0), (40, 7.0):
        try:
            found = results([rule(n=n, x=x)])
        except InputError as error:
            assert "mine.py, line" in str(error)
            if "cannot be compiled" in str(error):
                return
            if not any(words in str(error) for words in ("too large", "negative power", "no whole number")):
                with pytest.raises((ArithmeticError, ValueError, NameError, TypeError)):
                    in_python(rule.function, n, x)
        else:
            assert found == pytest.approx(in_python(rule.function, n, x), rel=1e-12, nan_ok=True)


def in_python(function, n, x):
    memory = np.zeros(4)
    for length_um in 1.0, 2.0, 3.0, 4.0:
        function(SimpleNamespace(order=0, length_um=length_um, memory=memory), n, x)
    return memory.tolist()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("cone.turn_rad += 0.02 * 2 ** -(cone.order + 1)", r"negative power.*2\.0 \*\* -n"),
        ("cone.turn_rad = 10 ** (cone.order + 19) / 1e19", "too large"),
        ("cone.turn_rad = (1 << (cone.order + 64)) * 0.1", "too large"),
        ("cone.turn_rad = bias", "'bias' has no value yet"),
        ("cone.stop = math.sqrt(-cone.length_um) > 1", "Python would raise"),
        ("cone.turn_rad = int(cone.neighbour_um * math.inf)", "no whole number"),
        ("cone.stop = ~cone.crossing", "Write `not`"),
        ("cone.stop = cone.type == TARGET", "no cell type 'Cell'. Did you mean 'cell'"),
        ("cone.stop = cone.type in ('cell', TARGET)", "no cell type 'Cell'"),
        ("while cone.angle_rad < 4: bias += 1.0", "gone round 10,000,000 times"),
        ("cone.robo = 1.0", "no 'robo'.*remembers"),
        ("cone.turn_rad = cone.level('c', 3.0)", "no cue 'c'"),
    ],
)
def test_what_python_would_not_give_is_refused_with_its_line(results, written, line, words):
    before = "bias = 0.0" if "while" in line else "if cone.length_um > 1000: bias = 0.01"
    rules = written(f"TARGET = 'Cell'\n@tadpole.rule\ndef mine(cone):\n    {before}\n    {line}")
    with pytest.raises(InputError, match=words) as caught:
        results(rules)
    assert f"line 6:\n    {line}" in str(caught.value)


@pytest.mark.parametrize(
    ("helper", "words"),
    [
        ("@numba.njit\ndef helper(tip, name): return np.random.normal()", "would not follow the seed"),
        ("def helper(tip, name): tip.angle_rad = 0.0", "angle_rad can only be read"),
        ("def helper(tip, name): return tip.type == name", "no cell type 'dIN'"),
    ],
)
def test_a_helper_is_read_too(results, written, helper, words):
    with pytest.raises(InputError, match=words) as caught:
        results(written(f"{helper}\n@tadpole.rule\ndef mine(cone):\n    helper(cone, 'dIN')"))
    assert "def helper" in str(caught.value)


def test_what_is_right_in_python_is_not_refused(results):
    @tadpole.rule
    def sound(cone, n=2):
        cone.memory[:] = 0.0
        if n > 1:
            late = 3
        if n > 0:
            cone.memory[0] = late + sum([i**n for i in range(3)]) + (2**n, 5)[n - 1]
        cone.memory[1] = (1103515245 * 2**30 + 12345) % 2**31 + n
        cone.memory[2], cone.memory[3] = max(n * 1.0, math.nan), min(math.nan, n * 1.0)

    assert results([sound]) == pytest.approx(
        [13, (1103515245 * 2**30 + 12345) % 2**31 + 2, 2, math.nan], nan_ok=True
    )


def test_a_helpers_helper_sees_neighbours(results):
    inner = numba.njit(lambda cone: cone.neighbour_um)
    outer = numba.njit(lambda cone: inner(cone))

    def nested(cone):
        cone.memory[0] = outer(cone)

    assert 0 < results([nested])[0] < 50


def test_no_edit_leaves_old_machine_code(results, written, tmp_path, monkeypatch):
    (tmp_path / "lab_of_ours").mkdir()
    (tmp_path / "lab_of_ours" / "sizes.py").write_text("BIAS = 0.0\ndef bias(): return BIAS")
    monkeypatch.syspath_prepend(tmp_path)
    import lab_of_ours.sizes

    for value in 1.0, 2.0:
        table = np.zeros(2000)
        table[500] = lab_of_ours.sizes.BIAS = value
        Gain = enum.Enum("Gain", {"dIN": value})

        def look(index, table=table):
            return table[index]

        def reads(cone):
            cone.memory[0], cone.memory[1] = lab_of_ours.sizes.BIAS, lab_of_ours.sizes.bias()
            cone.memory[2], cone.memory[3] = Gain.dIN.value, look(500)  # noqa: B023

        assert results([reads]) == [value] * 4
        keyword = f"def bias(x, *, gain={value}): return gain * x\n"
        keyword += "@tadpole.rule\ndef mine(cone): cone.memory[0] = bias(1)"
        assert results(written(keyword))[0] == value


def test_new_values_of_parameters_and_cues_compile_nothing(results, monkeypatch):
    @tadpole.rule
    def reads(cone, whole=1, real=0.5, on=True, text="a"):
        cone.memory[0] = whole + real + on
        cone.memory[1] = len(text) + 1000 * ord(text[-1]) + (text == "né")
        cone.memory[2] = cone.gradient("c")[1]

    def cue(degrees):
        return {"cues.c": {"kind": "linear", "direction_deg": degrees}}

    assert results([reads], cue(90))[:3] == [2.5, 97_001, 1]
    monkeypatch.delattr(compiler, "_compile")
    for text, expected in ("né", 233_003), ("神経", 2 + 1000 * ord("経")), ("🐸", 1 + 1000 * ord("🐸")):
        assert results([reads(whole=-7, real=3, on="False", text=text)], cue(-90))[:3] == [-4, expected, -1]


def test_what_is_remembered_by_name_starts_as_given_and_passes_to_branches(dish):
    @tadpole.rule(remembers={"fuel": 30, "a": 0, "b": 0, "c": 0, "has_branched": False})
    def burns(cone):
        cone.fuel -= 1
        cone.memory[0] += 1
        cone.branch = cone.fuel < 20 and not cone.has_branched
        cone.has_branched = cone.has_branched or cone.branch
        cone.stop = cone.fuel == 0 and cone.memory[0] == 30

    assert tadpole.grow(dish(1, length_um=99, noise_rad=0), rules=[burns]).axons.counts.tolist() == [31, 20]
    for remembers, words in ({"x_um": 0}, "cannot remember 'x_um'"), (["a"], "first number"):
        with pytest.raises(InputError, match=words):
            tadpole.rule(remembers=remembers)(burns.function)


def test_every_setting_in_a_file_runs_and_the_animal_keeps_the_helpers(model, written):
    rules = written(
        "def twice(x): return 2 * x\n@tadpole.rule\ndef veer(cone, by=0.0): cone.turn_rad += twice(by)\n"
        "up = again = veer(by=0.1)\ndown = veer(by=-0.3)"
    )
    animal = tadpole.grow(model, rules=rules)
    assert list(map(str, animal.rules)) == ["veer(by=0.1)", "veer(by=-0.3)"]
    assert "def veer" in animal.rules[0].source and "def twice" in animal.rules[0].source


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_stops_a_slow_rule(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import math, tadpole\n@tadpole.rule\ndef slow(cone):\n"
        "    if cone.tick == 5 and cone.cell == 0: print('growing', 'x' * 20_000)\n"
        "    for i in range(20_000): cone.turn_rad = 0.1 * math.sin(cone.turn_rad + i)"
    )
    command = [
        sys.executable,
        "-u",
        "-m",
        "tadpole",
        "grow",
        "--model",
        "obstacle",
        "--rules",
        "slow.py",
        "--out",
        "a.h5",
    ]
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a job in the background ignores it
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=hear, **pipes) as process:
        assert process.stdout.readline().startswith(b"growing")
        process.send_signal(signal.SIGINT)
        assert process.wait() != 0 and not (tmp_path / "a.h5").exists()
