import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tadpole import InputError, load_model
from tadpole.files.installed import DATA
from tadpole.model.keys import join_key, parse_settings, split_key
from tadpole.model.load import as_settings, built_in_models, validate
from tadpole.model.text import model_text


def test_a_file_states_only_what_differs(tmp_path):
    (tmp_path / "m.toml").write_text("[schedule]\npioneers = 4\n[types.mn.primary.cues.rc]\nfinal = 0.5\n")
    model = load_model(tmp_path / "m.toml")
    assert (model.schedule.pioneers, model.schedule.interval_ticks) == (4, 200)
    response = model.types["mn"].primary.cues["rc"]
    assert (response.start, response.final) == (0.2, 0.5)
    assert model.types["RB"] == load_model().types["RB"]


def test_files_are_found_beside_the_model_that_names_them(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/lengths.csv").write_text("Length\n10\n30\n")
    (tmp_path / "base/a.toml").write_text(
        'extends = "mixed_sensory"\ntypes.mn.primary.length_um = { file = "lengths.csv", column = "length" }'
    )
    (tmp_path / "b.toml").write_text('extends = "base/a.toml"\nbarriers.roof = false')
    model = load_model(tmp_path / "b.toml")
    assert model.types["mn"].primary.length_um == (10, 30)
    assert "roof" not in model.barriers
    assert model.physiology.types["dla"].weights_ns == {"NMDA": 0.29, "AMPA": 0.593}


def test_another_kind_replaces_the_whole_table():
    model = load_model(changes={"types.cIN.primary.angle_deg": {"kind": "uniform", "low": 1, "high": 2}})
    assert dict(model.types["cIN"].primary.angle_deg) == {"kind": "uniform", "low": 1, "high": 2}


def test_changing_a_model_leaves_the_built_in_one_alone():
    load_model().types.pop("mn")
    assert load_model(changes={"schedule.pioneers": np.int64(2)}).schedule.pioneers == 2
    assert "mn" in load_model().types and load_model().schedule.pioneers == 9


@pytest.mark.slow
@pytest.mark.parametrize("name", built_in_models())
@pytest.mark.parametrize("changes", [{}, {"schedule.pioneers": 3, "tissue.step_um": 2}])
def test_the_printed_model_is_complete_and_commented(name, changes, tmp_path):
    text = model_text(load_model(name, changes), name, changes)
    (tmp_path / "m.toml").write_text(text, encoding="utf-8")
    assert tomllib.loads(text)["extends"] == "blank" and "# " in text
    assert load_model(tmp_path / "m.toml") == load_model(name, changes)


def test_a_change_inside_an_abbreviated_value_is_printed_too(tmp_path):
    changes = {"types.RB.primary.cues.rc.start": 0.3}
    model = load_model("tadpole", changes)
    (tmp_path / "m.toml").write_text(model_text(model, "tadpole", changes), encoding="utf-8")
    assert load_model(tmp_path / "m.toml") == model


@pytest.mark.parametrize("now", ["schedule.pioneers = 2", "schedule.pioneers ="])
def test_a_model_is_printed_as_it_was_loaded_whatever_its_file_holds_now(now, tmp_path):
    (file := tmp_path / "m.toml").write_text("schedule.pioneers = 1")
    model = load_model(file)
    file.write_text(now)
    file.write_text(model_text(model, file, {}), encoding="utf-8")
    assert load_model(file) == model


def test_the_data_are_the_laboratories(reference):
    source = reference.parent / "data"
    for name in "axon_measurements", "cells_per_segment", "dendrite_measurements", "channel_rates":
        assert pd.read_csv(DATA / f"{name}.csv").equals(pd.read_csv(source / f"{name}.csv"))
    types = load_model().types
    for row in pd.read_csv(source / "growth_sensitivities.csv").to_dict("records"):
        name, _, group = row["group"].partition("_")
        axon = getattr(types[name].groups[group] if group else types[name], row["axon"])
        descends = (name in ("dIN", "mn")) == (row["axon"] == "primary")
        assert axon.noise_rad == row["noise_rad"]
        for cue, sign in ("rc", 1 if descends else -1), ("ventral", 1), ("dorsal", 1):
            ours = axon.cues[cue]
            assert ours.final == sign * row[f"{cue}_final"]
            assert (ours.start or ours.final) == sign * row[f"{cue}_start"]
            assert ours.start is None or ours.decade_um == row[f"{cue}_decade_um"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[fasciculation]\nprimery = 0.1", ["fasciculation", "'primery'", "Did you mean 'primary'"]),
        ("[fasiculation]", ["Did you mean 'fasciculation'"]),
        ("fasciculation.primary = 1.5", ["fasciculation.primary", "1.5", "less than or equal to 1"]),
        ("fasciculation.primary = nan", ["fasciculation.primary", "finite"]),
        ("fasciculation.primary = true", ["fasciculation.primary", "number"]),
        ('fasciculation.primary = "0,2"', ["fasciculation.primary", "no quotes"]),
        ("types.mn.primary.length_um = -5", ["types.mn.primary.length_um", "negative"]),
        ("types.mn.primary.length_um = [3, -5]", ["types.mn.primary.length_um", "negative"]),
        ("types.mn.primary.length_um = { kind = 'gauss' }", ["length_um", '"normal"']),
        ("types.cIN.primary.angle_deg.sd = -1", ["types.cIN.primary.angle_deg.sd:"]),
        ("types.cin.colour = '#000000'", ["types", "cin", "cIN"]),
        ("types.dIN.primary = { length_um = 1, angle_deg = 0, noise_rad = 0 }", ["types.dIN", "groups"]),
        ("types.mn.primary.cues.ventrl = 1", ["types.mn", "Did you mean 'ventral'"]),
        ("synapses.pairs.RB.dlx = 0.1", ["synapses.pairs.RB", "no cell type 'dlx'"]),
        ("physiology.touch.type = 'rb'", ["physiology.touch.type", "Did you mean 'RB'"]),
        ("tissue.x_um = [900, 500]", ["tissue.x_um", "lower end first"]),
        ("tissue.x_um = [500, 9000]", ["counts", "repeats"]),
        ("tissue.repeats = 100000", ["number of cells", "TADPOLE_MAX_CELLS"]),
        ("types.mn.soma_y_um = { file = 'no.csv', column = 'y' }", ["types.mn.soma_y_um", "no.csv"]),
        ("types.mn.soma_y_um = { file = 'no.csv', colum = 'y' }", ["Did you mean 'column'"]),
        ("extends = 'mixed-sensory'", ["extends", "Did you mean 'mixed_sensory'"]),
        ("extends = 'm.toml'", ["extends itself"]),
        ("extends = 'blank'", ["tissue", "needed"]),
        ("a = ", ["line 1"]),
    ],
)
def test_a_fault_names_the_file_the_place_and_the_remedy(text, words, tmp_path):
    (tmp_path / "m.toml").write_text(text + "\n")
    with pytest.raises(InputError) as error:
        load_model(tmp_path / "m.toml")
    assert all(word in str(error.value) for word in ["m.toml", *words]), error.value


def test_settings_are_toml_or_plain_text():
    settings = parse_settings(["a.b=1.5", "c = shared", 'types."x.y=z".d=[1, 2]', "e=true"])
    assert settings == {"a.b": 1.5, "c": "shared", 'types."x.y=z".d': [1, 2], "e": True}
    with pytest.raises(InputError, match=r"dotted\.key=value"):
        parse_settings(["a.b"])


@pytest.mark.slow
@given(st.lists(st.text("ab .'=<é", min_size=1), min_size=1, max_size=4))
def test_any_names_can_be_joined_into_a_key(parts):
    assert split_key(join_key(parts)) == parts


def _places(settings, keys=()):
    for key, value in settings.items():
        yield (*keys, key)
        if isinstance(value, dict):
            yield from _places(value, (*keys, key))


junk = st.recursive(
    st.floats() | st.integers() | st.booleans() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["kind", "file", "x"]), inner)
    ),
    max_leaves=3,
)


@pytest.mark.slow
@given(st.data())
def test_any_value_anywhere_gives_a_model_or_our_error(data):
    model = load_model()
    places = list(_places(as_settings(model)))
    for _ in range(4):
        try:
            changed = load_model(model, {join_key(data.draw(st.sampled_from(places))): data.draw(junk)})
        except InputError:
            continue
        assert validate(as_settings(changed), "") == changed


def test_an_empty_file_is_the_tadpole_and_says_so(tmp_path, caplog):
    (tmp_path / "empty.toml").touch()
    assert load_model(tmp_path / "empty.toml") == load_model()
    assert "empty.toml sets no key" in caplog.text


@pytest.mark.parametrize("key", ["primary.noise_rad", "soma_y_um"])
def test_a_key_set_beside_a_types_groups_is_sent_into_them(key):
    with pytest.raises(InputError, match="this type has groups") as refusal:
        load_model(changes={f"types.dIN.{key}": 0.1})
    offered = str(refusal.value).partition(". Set ")[2].removesuffix(".").split(" and ")
    assert offered == [f"types.dIN.groups.{name}.{key}" for name in load_model().types["dIN"].groups]
    load_model(changes=dict.fromkeys(offered, 0.1))


def test_from_blank_the_changes_are_the_whole_model():
    whole = load_model("obstacle")
    assert load_model("blank", whole.model_dump(mode="json", exclude_none=True, by_alias=True)) == whole
    with pytest.raises(InputError, match=r"tissue.*needed"):
        load_model("blank")
