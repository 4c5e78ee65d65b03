import math
import os
import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import tadpole
from tadpole import InputError


@tadpole.rule
def veer(cone, bias_rad=0.0):
    if cone.length_um > 10:
        cone.turn_rad += bias_rad
    if cone.x_um > 30:
        cone.stop = True


def _clipped(value, most=0.3):
    return min(max(value, -most), most)


@tadpole.rule
def restless(cone, *, chance=0.01):
    cone.memory[0] = 0.9 * cone.memory[0] + 0.02 * cone.normal()
    cone.turn_rad += _clipped(cone.memory[0]) - 0.5 * cone.noise_turn_rad
    if cone.neighbour_um < 0.5 and cone.side != "right":
        cone.turn_rad += 0.1 * math.sin(cone.neighbour_angle_rad - cone.angle_rad)
    cone.branch = cone.order < 3 and cone.random() < chance
    cone.stop = cone.random() < chance / 2


@pytest.fixture(scope="module")
def straight(dish):
    return dish(3, length_um=100, noise_rad=0, angle_deg=90)


def headings(axons, index=0):
    return np.unwrap(np.angle(np.diff(axons.path(index) @ [1, 1j])))


def test_a_rule_turns_and_stops(straight):
    axons = tadpole.grow(straight, rules=[veer(bias_rad=-0.02)]).axons
    turns = np.diff(headings(axons))
    assert turns == pytest.approx(np.where(np.arange(len(turns)) < 10, 0, -0.02), abs=1e-9)
    assert axons.path(0)[-1, 0] > 30 >= axons.path(0)[-2, 0]


def test_turn_to_is_the_short_way_round_from_the_turn_so_far(straight):
    @tadpole.rule
    def aims(cone):
        cone.turn_rad += 0.2
        cone.turn_rad += 0.5 * cone.turn_to(math.radians(-200 + 720))

    found = headings(tadpole.grow(straight, rules=[aims]).axons)
    # Each step halves the distance to 160° + 0.2 rad.
    last = math.radians(160) + 0.2
    assert found[:9] == pytest.approx(last + (math.pi / 2 - last) / 2 ** np.arange(9))


def test_a_rule_that_only_looks_changes_nothing(cord):
    @tadpole.rule
    def looks(cone):
        cone.memory[1] = cone.neighbour_um + cone.random()

    for s in 0, 0.2:
        assert (
            tadpole.grow(cord, fasciculation=s, rules=[looks]).axons
            == tadpole.grow(cord, fasciculation=s).axons
        )


@pytest.mark.slow
@settings(max_examples=5)
@given(st.integers(0, 2**32), st.sampled_from([0.2, 0, -0.05]), st.sampled_from([0, 25]))
def test_the_engines_agree_on_rules_that_turn_stop_branch_and_draw(cord, seed, sensitivity, gaps):
    options = {"seed": seed, "fasciculation": sensitivity, "barrier_gaps": gaps, "rules": [restless]}
    compiled, mesa = (tadpole.grow(cord, engine=engine, **options) for engine in ("compiled", "mesa"))
    axons = compiled.axons
    assert axons == mesa.axons and compiled.connectome == mesa.connectome and axons.order.max() == 3
    for i in np.flatnonzero(axons.secondary):
        assert (axons.path(i)[0] == axons.path(axons.parent[i])[axons.branch[i]]).all()


@pytest.mark.slow
def test_rules_also_run_beside_a_subclass(dish):
    class Same(tadpole.GrowthCone):
        def noise(self):
            return super().noise()

    model = dish(4, {"fasciculation.primary": 0.2}, length_um=80, noise_rad=0.2)
    assert (
        tadpole.grow(model, rules=[restless], engine="mesa", cone=Same).axons
        == tadpole.grow(model, rules=[restless]).axons
    )


def test_a_branch_takes_its_angle_its_length_and_the_memory(straight):
    @tadpole.rule
    def sprouts(cone):
        cone.memory[0] += 1
        if cone.order == 0 and cone.length_um in (20, 60):
            cone.branch, cone.branch_angle_rad = True, -math.pi / 2
            if cone.length_um == 20:
                cone.branch_length_um = 5
        cone.stop = cone.order == 1 and cone.memory[0] == 70 and cone.path_um == 70

    axons = tadpole.grow(straight, rules=[sprouts]).axons
    assert axons.counts[:3].tolist() == [101, 6, 11] and axons.branch[:3].tolist() == [-1, 20, 60]
    assert headings(axons, 2) == pytest.approx(0, abs=1e-9)


def test_draws_are_uniform_and_each_rule_has_its_own_with_its_own_memory(dish):
    @tadpole.rule
    def draws(cone, sign=1.0):
        cone.memory[0] += 1
        cone.turn_rad += sign * cone.random() + cone.length_um - cone.memory[0]

    model = dish(2, length_um=2000, noise_rad=0)
    one, other = (np.diff(headings(tadpole.grow(model, rules=[draws]).axons, i)) for i in (0, 1))
    both = np.diff(headings(tadpole.grow(model, rules=[draws, draws(sign=-1)]).axons))
    assert stats.kstest(one, "uniform").pvalue > 0.001 and stats.kstest(one - both, "uniform").pvalue > 0.001
    assert np.abs(np.corrcoef([one, other, one - both]) - np.eye(3)).max() < 0.08


CUES = {
    "linear": {"kind": "linear", "direction_deg": 90},
    "exponential": {"kind": "exponential", "direction_deg": 90, "origin_um": [0, 5], "decade_um": 50},
    "sources": {"kind": "sources", "points_um": [[0, 150], [9, 160]], "reach_um": 80},
    "map": {"kind": "map", "x_um": [-200, 200], "y_um": [-200, 200], "values": [[4, 8], [0, 2]]},
}
LEVELS = {
    "linear": lambda x, y: y,
    "exponential": lambda x, y: (1 - 10 ** (-(y - 5) / 50)) * 50 / math.log(10),
    "sources": lambda x, y: (
        sum(special.k0(np.hypot(x - a, y - b) / 80) for a, b in [(0, 150), (9, 160)]) / math.tau
    ),
    "map": lambda x, y: (x + 200) / 200 + (y + 200) / 100 + (x + 200) * (y + 200) / 80_000,
}


@pytest.mark.slow
def test_a_rule_reads_each_cues_level_and_gradient(dish):
    @tadpole.rule
    def reads(cone, cue="map"):
        gx, gy = cone.gradient(cue)
        cone.turn_rad = 1e-4 * (cone.level(cue) + 10 * gx + 100 * gy)

    model = dish(1, {"cues": CUES}, size_um=200, length_um=50, noise_rad=0)
    for name, level in LEVELS.items():
        axons = tadpole.grow(model, rules=[reads(cue=name)]).axons
        (x, y), h = axons.path(0)[1:-1].T, 1e-4
        slopes = 10 * (level(x + h, y) - level(x - h, y)) + 100 * (level(x, y + h) - level(x, y - h))
        assert np.diff(headings(axons)) == pytest.approx(1e-4 * (level(x, y) + slopes / (2 * h)), rel=1e-5)


def test_the_parts_add_up_to_the_turn_and_the_neighbour_has_a_type(cord):
    @tadpole.rule
    def checks(cone):
        parts = cone.cue_turn_rad + cone.noise_turn_rad + cone.neighbour_turn_rad
        if abs(parts - cone.turn_rad) > 1e-9 or (cone.neighbour_type == "") != (cone.neighbour_um > 1.000001):
            raise ValueError
        cone.stop = cone.type == "mn" and cone.neighbour_type == "aIN" and cone.side == "left"

    model = tadpole.load_model(cord, {"fasciculation.between_types": True, "schedule.clock": "shared"})
    plain, ruled = tadpole.grow(model), tadpole.grow(model, rules=[checks])
    stopped = plain.axons.cell[plain.axons.counts != ruled.axons.counts]
    assert set(plain.cells.to_frame().iloc[stopped][["type", "side"]].itertuples(False)) == {("mn", "left")}


SIZE = np.array([3.0])


def test_a_changed_global_is_not_stale(straight):
    @tadpole.rule
    def short(cone):
        cone.stop = cone.length_um >= SIZE[0]

    for SIZE[0] in 3, 7:
        assert (
            tadpole.grow(straight, rules=[cloudpickle.loads(cloudpickle.dumps(short))]).axons.counts[0]
            == SIZE[0] + 1
        )


def test_an_animals_file_keeps_the_rule_as_text(straight, tmp_path):
    animal = tadpole.grow(straight, rules=[veer(bias_rad=0.5), restless])
    tadpole.save(animal, tmp_path / "a.h5")
    again = tadpole.load(tmp_path / "a.h5")
    assert again == animal and [rule.name for rule in again.rules] == ["veer", "restless"]
    assert (
        again.rules[0].parameters == {"bias_rad": 0.5}
        and "cone.turn_rad += bias_rad" in again.rules[0].source
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("cone.turn_rad += cone.lenght_um", "no 'lenght_um'. Did you mean 'length_um'"),
        ("cone.angle_rad += 0.1", "cone.angle_rad can only be read"),
        ("cone.stop = cone.type == 'cel'", "no cell type 'cel'. Did you mean 'cell'"),
        ("cone.turn_rad = cone.level('netrin')", "no cue 'netrin'"),
        ("cone.turn_rad = np.random.rand()", "Use cone.random"),
        ("cone.turn_rad = len(open('a').read())", "cannot be compiled: 'open'"),
        ("cone.turn_rad = 'a' * math.sin(cone)", "cannot be compiled"),
        ("cone.turn_rad = 1 / (cone.length_um - 4)", r"cell 0 \(cell\) at step 4. ZeroDivisionError"),
        ("cone.memory[cone.tick] = 1", "at step 5. IndexError"),
        (
            "cone.turn_rad = (2.5 - cone.length_um) ** 0.5",
            r"for cell 0 \(cell\) at step 3, this has no result",
        ),
        ("cone.turn_rad = cone.neighbour_x_um", r"turn_rad nan for cell 0 \(cell\) at step 1"),
        ("return 0.1", "returns a value"),
        ("cone.stop = = 1", "SyntaxError"),
    ],
)
def test_a_faulty_rule_gets_a_short_error_with_its_own_line(straight, tmp_path, line, message):
    file = tmp_path / "mine.py"
    file.write_text(f"import math, numpy as np, tadpole\n\n@tadpole.rule\ndef mine(cone):\n    {line}\n")
    for engine in "compiled", "mesa":
        with pytest.raises(InputError, match=message) as caught:
            tadpole.grow(straight, rules=tadpole.load_rules(file), engine=engine)
        assert str(file) in str(caught.value) and len(str(caught.value)) < 500
        assert line in str(caught.value) or "nan" in message or "return" in message


def test_slips_in_parameters_are_named():
    for call, message in (
        (lambda: veer(bias=1), "Did you mean 'bias_rad'"),
        (lambda: veer(0.1), "by name"),
        (lambda: veer(bias_rad="0,1"), "Give a number"),
        (lambda: tadpole.rule(lambda cone, size: None), "size=0.0"),
        (lambda: tadpole.grow(rules="rules.py"), "load_rules"),
        (lambda: tadpole.grow(rules=[3]), "function of a cone"),
    ):
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
def test_branching_without_end_meets_the_limit(dish, engine, monkeypatch):
    def always(cone):
        cone.branch = True

    monkeypatch.setenv("TADPOLE_MAX_AXON_POINTS", "1e8" if engine == "compiled" else "1e6")
    with pytest.raises(InputError, match=r"the rule always.*TADPOLE_MAX_AXON_POINTS"):
        tadpole.grow(dish(length_um=1000, noise_rad=0.1), rules=[always], engine=engine)


RULES_FILE = """
import tadpole
from limits import SHORTEST_UM

@tadpole.rule
def brief(cone, most_um=50.0):
    cone.stop = cone.length_um >= max(most_um, SHORTEST_UM) and cone.random() < 2 and cone.type != ""
"""


@pytest.mark.slow
def test_the_command_line_runs_a_file_of_rules_and_sets_their_parameters(tadpole_command, tmp_path):
    (tmp_path / "rules.py").write_text(RULES_FILE, encoding="utf-16")
    (tmp_path / "limits.py").write_text("SHORTEST_UM = 2")
    command = (
        "grow --model obstacle --rules rules.py --set brief.most_um=9 --set schedule.pioneers=3 --out a.h5"
    )
    assert tadpole_command(*command.split()).status == 0
    assert tadpole.load("a.h5").axons.counts.max() == 10
    assert "brief(most_um=9.0)" in tadpole_command("info", "a.h5").out

    (tmp_path / "rules.py").write_text(RULES_FILE)
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    subprocess.run(
        [sys.executable, "-m", "tadpole", *command.split()[:-1], "b.h5"], env=environment, check=True
    )
    assert tadpole.load("b.h5").axons.points_um == pytest.approx(tadpole.load("a.h5").axons.points_um)
