import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tadpole
from spiking import Expression, Rate

V_MV = np.array([-83.3, -41.0, 0.5, 27.0])
PYTHONS = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "tanh")} | {"half": -35.0}


def _combined(parts):
    forms = ["({} + {})", "({} - {})", "({} * {})", "{} / (2 + abs({}))", "min({}, {})", "max({}, -{})"]
    forms += ["exp(tanh({})) ** tanh({})", "log(1 + abs({})) * sqrt(abs({}))"]
    forms += [f"({{0}} if V {test} {{1}} else 3)" for test in ("<", "<=", ">", ">=")]
    return st.builds(str.format, st.sampled_from(forms), parts, parts)


@given(st.recursive(st.sampled_from(["V", "half", "2", "0.5", "-41"]), _combined, max_leaves=8))
def test_an_expression_means_what_python_means(text):
    expected = [eval(text, PYTHONS | {"V": v}) for v in V_MV.tolist()]
    assert Expression(text, (("half", -35.0),))(V_MV) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("hole_mv", [-40, -40.05, 12.3456])
def test_0_over_0_is_its_limit(hole_mv):
    alpha = Expression(f"0.1 * (V - {hole_mv}) / (1 - exp(-(V - {hole_mv}) / 10))")
    alpha.check_finite()
    assert alpha(hole_mv + np.array([0, 1e-13, -1e-9])) == pytest.approx(1, rel=1e-5)


def test_the_five_numbers_are_one_expression():
    assert Rate(4, 0.2, 1, 35, -10).per_ms(V_MV) == pytest.approx(
        (4 + 0.2 * V_MV) / (1 + np.exp(-(V_MV + 35) / 10))
    )


BAD = {
    "__import__('pathlib').Path('ran').touch()": "not arithmetic",
    "V.real": "not arithmetic",
    "[V for V in (1, 2)]": "not arithmetic",
    "(lambda: 1)()": "not arithmetic",
    "'a' * 10**10": "not arithmetic",
    "exp(x=V)": "not arithmetic",
    "1 if -5 < V < 5 else 2": "not arithmetic",
    "9 ** 9 ** 9 ** 9": "too large",
    "V ** 1000": "too large",
    "1" + "0" * 400: "too large",
    "(" * 400 + "V" + ")" * 400: "cannot be read",
    "-" * 900 + "V": "within each other|cannot be read",
    "V + " * 10**6 + "V": "characters",
    "1 / (V + 40)": "without bound at V = -40 mV",
    "1 / (V + 40.037) ** 2": "without bound at V = -40.037 mV",
    "(V - 3.33) ** -1": "without bound at V = 3.33 mV",
    "1 / (1 - exp(V / 10))": "without bound at V = 0 mV",
    "0.1 * (V + 45) / (1 - exp(-(V + 40) / 10))": "without bound at V = -40 mV",
    "sqrt(V)": "no number, at V = -0.1 mV",
    "1 / 0": "too large",
    "V ^ 2": r"Write \*\*",
    "2V": r"2 \* V",
    "": "cannot be read",
    "V\0": "cannot be read",
    "V # + 1": "hide",
    "gl * V": "'gl' is unknown.*V, E, T",
    "min(V)": "takes 2",
}


@pytest.mark.parametrize("text", BAD, ids=lambda text: ascii(text[:30]))
def test_a_bad_expression_is_refused_by_its_key(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    changes = {"physiology.sets": ["reduced"], "physiology.membranes.adex.currents.mine.current_pa": text}
    with pytest.raises(tadpole.InputError, match=BAD[text]) as refusal:
        tadpole.load_model("culture", changes)
    assert "physiology.membranes.adex: currents.mine.current_pa" in str(refusal.value)
    assert len(str(refusal.value)) < 400
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("gates.w.tau_ms", "V", "tau_ms is not positive at V = -120"),
        ("gates.w.alpha", "1", "alpha and beta, or else steady and tau_ms"),
        ("gates.x", {"alpha": "V", "beta": 1}, "alpha is negative"),
        ("spike.increments.W", 1, "Did you mean 'w'"),
        ("spike.reset_mv", 30, "below threshold_mv"),
        ("constants.V", 1, "cannot use the name"),
        ("currents.adaptation.gates.u", 1, "'u' is no gate"),
    ],
)
def test_a_membrane_that_makes_no_sense_is_refused(key, value, message):
    with pytest.raises(tadpole.InputError, match=message):
        tadpole.load_model(
            "culture", {"physiology.sets": ["reduced"], f"physiology.membranes.adex.{key}": value}
        )
