import inspect
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tadpole
from tadpole.cli.lattice import lattice
from tadpole.studies.conditions import conditions_of, unpack
from tadpole.studies.lattice_stage import DEFAULTS
from tadpole.studies.study import load_study

GROW, SWIM, LATTICE = (f'stage = "{stage}"\nseeds = 2\n' for stage in ("grow", "swim", "lattice"))


def resolved(folder, text, encoding="utf-8"):
    (path := folder / "study.toml").write_text(text, encoding=encoding)
    return conditions_of(load_study(path))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seeds = 2", "has no stage"),
        ('stage = "grow"', "has no seeds"),
        ('stage = "growe"\nseeds = 2', "Did you mean 'grow'"),
        ('stage = "grow"\nseeds = 0', "seeds: write a count"),
        ('stage = "grow"\nseeds = true', "seeds: write a count"),
        ('stage = "grow"\nseeds = [1, 1]', "given twice"),
        ('stage = "grow"\nseeds = [-1]', "seeds: The seed is -1"),
        ('stage = "grow"\nseeds = 1_000_000_000_000', "TADPOLE_MAX_RUNS"),
        (GROW + "[vary]\n" + "".join(f"k{i} = [1, 2, 3]\n" for i in range(40)), "TADPOLE_MAX_RUNS"),
        (GROW + "[varry]", "Did you mean 'vary'"),
        (GROW + "vary = 3", "vary: write a table"),
        (GROW + "[variants]\na = 3", "variants.a: write a table"),
        (GROW + "model = 3", "model: write a built-in"),
        (GROW + 'model = "tadpol"', "Did you mean 'tadpole'"),
        (GROW + "[vary]\nfasciculation = 0.2", "vary.fasciculation: write a list"),
        (GROW + "[vary]\nfasciculation = []", "write a list"),
        (GROW + "[vary]\nfasciculation = [0, 0.0]", "given twice"),
        (GROW + "[vary]\nfasiculation = [0]", "Did you mean 'fasciculation'"),
        (GROW + "[vary]\nfasciculation = [0, 2]\nbarrier_gaps = [0, 5]", "vary.fasciculation: .*found 2"),
        (GROW + '[vary]\n"schedule.pioneer" = [1]', "Did you mean 'pioneers'"),
        (GROW + '[vary]\nfasciculation = [0]\n"fasciculation.primary" = [1]', "as vary.fasciculation does"),
        (GROW + "[set]\nfasciculation = 0\n[vary]\nfasciculation = [1]", "set.fasciculation too"),
        (GROW + "[vary]\nseed = [1]", "at the top"),
        (GROW + "[vary]\nduration = [500]", "only on swimming"),
        (GROW + '[set]\nengine = "meza"', "Did you mean 'mesa'"),
        (SWIM + '[vary]\nsilence = ["aIN", "dINs"]', "Did you mean 'dIN'"),
        (SWIM + "[set]\nno_noise = 1", "true or false"),
        (SWIM + "[set]\nduration = 1e9", "TADPOLE_MAX_DURATION_MS"),
        (SWIM + "[set]\nphysiology = false", r"no \[physiology\]"),
        (LATTICE + "[vary]\nwidht = [10]", "Did you mean 'width'"),
        (LATTICE + "[vary]\nwidth = [10, 11]", "vary.width = 11: The width must be even"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, text, words):
    (path := tmp_path / "study.toml").write_text(text)
    with pytest.raises(tadpole.InputError, match=words) as caught:
        tadpole.sweep(path, tmp_path / "out")
    assert "study.toml" in str(caught.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spellings_of_one_study_have_the_same_keys(tmp_path, encoding):
    plain = resolved(tmp_path, GROW + '[vary]\nbarrier_gaps = [0.0, 25.0]\n"schedule.pioneers" = [4]')
    other = resolved(tmp_path, GROW + "[vary]\r\nbarrier-gaps = [0, 25]\r\nschedule.pioneers = [4]", encoding)
    assert [each.key for each in other] == [each.key for each in plain]
    assert len({each.key for each in plain}) == 2


def test_settings_apply_in_the_order_set_variant_vary(tmp_path):
    text = GROW + "[set]\nfasciculation = 0.1\nschedule.pioneers = 2\n[variants.a]\nschedule.pioneers = 3\n"
    (condition,) = resolved(tmp_path, text + '[vary]\n"fasciculation.secondary" = [0.3]')
    model = unpack(condition.packed)["model"]
    assert (model["fasciculation"]["primary"], model["fasciculation"]["secondary"]) == (0.1, 0.3)
    assert model["schedule"]["pioneers"] == 3
    assert condition.labels == {"variant": "a", "fasciculation.secondary": 0.3}


def test_tables_in_set_and_in_a_variant_add_up(tmp_path):
    text = GROW + "[set]\nschedule.pioneers = 2\n[variants.a]\nschedule.interval_ticks = 3\n"
    (condition,) = resolved(tmp_path, text + "[vary]\nsynapses.scale = [0.5]")
    schedule = unpack(condition.packed)["model"]["schedule"]
    assert (schedule["pioneers"], schedule["interval_ticks"]) == (2, 3)


def test_a_file_beside_the_study_is_found_and_its_content_is_in_the_key(tmp_path):
    keys = set()
    for length_um in 100, 200:
        (tmp_path / "lengths.csv").write_text(f"um\n{length_um}\n300\n")
        (tmp_path / "mine.toml").write_text(
            'types.mn.primary.length_um = { file = "lengths.csv", column = "um" }'
        )
        keys.add(resolved(tmp_path, GROW + 'model = "mine.toml"')[0].key)
        setting = '[set]\ntypes.mn.primary.length_um = { file = "lengths.csv", column = "um" }'
        keys.add(resolved(tmp_path, GROW + setting)[0].key)
    assert len(keys) == 2


def test_the_lattice_defaults_are_those_of_its_command():
    options = inspect.signature(lattice).parameters
    assert {name: options[name].default for name in DEFAULTS} | {"runs": 1} == DEFAULTS


@pytest.mark.slow
@given(st.sampled_from([GROW, SWIM, LATTICE]), st.data())
def test_any_value_for_any_key_gives_a_study_or_our_error(tmp_path_factory, head, data):
    keys = ["model", "fasciculation", "silence", "engine", "levels", "energies", "types", '""', "a.b", "runs"]
    values = [
        "1",
        "-1",
        "nan",
        '"x"',
        '""',
        "true",
        "[]",
        "[[1]]",
        "{}",
        "{ a = 1 }",
        "2020-01-01",
        "[1, 'a']",
    ]
    table = data.draw(st.sampled_from(["set", "vary", "variants.a"]))
    value = data.draw(st.sampled_from(values))
    line = f"{data.draw(st.sampled_from(keys))} = {f'[{value}]' if table == 'vary' else value}"
    with suppress(tadpole.InputError):
        assert len(resolved(tmp_path_factory.mktemp("any"), f"{head}[{table}]\n{line}")) == 1
