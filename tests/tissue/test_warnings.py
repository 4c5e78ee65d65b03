"""Tissues that would grow into something else than their author means."""

import re

import pytest

import tadpole
from tadpole.model.keys import parse_settings

WELL = "((0 0, 100 0, 100 100, 0 100, 0 0))"


def dish(changes):
    cell = {
        "placement": {"kind": "region", "count": 5, "shape": f"POLYGON {WELL}"},
        "primary": {"length_um": 60, "angle_deg": 0, "noise_rad": 0.1},
    }
    keys = {"tissue": {"x_um": [-500, 500], "y_um": [-500, 500]}, "types.cell": cell}
    return tadpole.load_model("blank", keys | changes)


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
@pytest.mark.parametrize("sensitivity", [0.9, 5])
def test_a_pull_that_is_too_strong_for_the_step_is_said(sensitivity, engine, caplog):
    cue = {"cues.up": {"kind": "linear", "direction_deg": 90}, "types.cell.primary.cues.up": sensitivity}
    tadpole.grow(dish(cue), engine=engine)
    assert caplog.text.count("types.cell: cues turned") == (sensitivity > 1)


@pytest.mark.parametrize(("tip_um", "is_said"), [(90, False), (100, True), (150, False)])
def test_a_channel_that_only_touches_its_well_is_said(tip_um, is_said, caplog):
    shape = f"GEOMETRYCOLLECTION (POLYGON {WELL}, POLYGON (({tip_um} 50, 300 0, 300 100, {tip_um} 50)))"
    tadpole.grow(dish({"barriers.rim": {"shape": shape, "grow_inside": True}}))
    assert ("2 separate spaces. Two of them nearly meet at x = 100, y = 50" in caplog.text) == is_said


@pytest.mark.parametrize("key", ["stop_in", "synapses_in"])
def test_a_region_for_the_axons_of_a_type_that_has_none_is_refused(key):
    with pytest.raises(tadpole.InputError, match=f"types.cell: {key} acts on a type's axons"):
        tadpole.load_model(dish({}), {"types.cell.primary": False, f"types.cell.{key}": f"POLYGON {WELL}"})


def test_a_measure_that_fails_in_a_library_is_shown_by_its_own_line(tmp_path, shared_worker):
    study = tadpole.Study("grow", 1, model=dish({}), measure=lambda animal: animal.axons.to_frame().type)
    (error,) = tadpole.sweep(study, tmp_path).table["error"]
    assert "no attribute 'type' (test_warnings.py, line" in error


@pytest.mark.parametrize("name", ["obstacle", "diode", "retinotectal"])
def test_the_examples_get_no_warning(name, caplog):
    tadpole.grow(name)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize("sensitivity", [-0.5, -5])
def test_an_edge_that_is_too_sharp_is_said(sensitivity, caplog):
    stripes = [[y // 10 % 2] * 2 for y in range(1001)]
    cue = {"kind": "map", "x_um": [-500, 500], "y_um": [-500, 500], "values": stripes}
    tadpole.grow(
        dish({"cues.ephrin": cue, "types.cell.primary": {"angle_deg": 40, "cues": {"ephrin": sensitivity}}})
    )
    assert ("sharp edges of cues.ephrin" in caplog.text) == (sensitivity == -5)


@pytest.mark.parametrize("engine", ["compiled", "mesa"])
def test_axons_that_end_at_the_midline_are_told_how_to_cross(engine, caplog):
    cord = {
        "tissue.y_um": [0, 500],
        "tissue.sides": 2,
        "types.cell.primary": {"angle_deg": -90, "length_um": 200},
    }
    tadpole.grow(dish(cord), engine=engine)
    (setting,) = re.findall(r"100% of its axons ended early at the midline.*add (.*})", caplog.text)
    caplog.clear()
    crossed = tadpole.grow(dish(cord | parse_settings([setting])), engine=engine)
    assert not caplog.text and (crossed.axons.counts > 200).all()


@pytest.mark.parametrize("y_um", [400, 900])
def test_a_line_outside_the_tissue_is_said(y_um, caplog):
    tadpole.grow(dish({"barriers.roof.y_um": y_um}))
    assert ("barriers.roof lies at y = 900, outside" in caplog.text) == (y_um == 900)


def from_table(folder, text, **changes):
    (folder / "somata.csv").write_text(text)
    placement = {"kind": "table", "somata": {"file": str(folder / "somata.csv")}}
    return tadpole.grow(dish({"types.cell.placement": placement} | changes))


@pytest.mark.parametrize("z_um", [0, 900])
def test_somata_that_lose_their_depth_are_said(z_um, tmp_path, caplog):
    from_table(tmp_path, f"x_um,y_um,z (µm)\n50,50,0\n150,50,{z_um}\n")
    assert ("the column z (µm) is dropped" in caplog.text) == bool(z_um)


def test_cells_keep_the_names_and_rows_of_their_table(tmp_path, caplog):
    text = "name,x_um,y_um\nfar,150,50\nnear,50,50\n"
    animal = from_table(tmp_path, text, **{"tissue.y_um": [0, 500], "tissue.sides": 2})
    tadpole.save(animal, tmp_path / "a.h5")
    table = tadpole.measures.degrees(tadpole.load(tmp_path / "a.h5"))
    assert table["name"].tolist() == ["near", "far", "near right", "far right"]
    assert table["row"].tolist() == [1, 0, 1, 0] and table["x_um"].tolist() == [50, 150, 50, 150]
    assert from_table(tmp_path, text.replace("near", "far")).cells.names is None
    assert "Two somata are called 'far'" in caplog.text


@pytest.mark.parametrize("distance", ["x", "straight"])
def test_too_many_gap_junctions_are_refused_before_they_are_made(distance):
    physiology = {
        "sets": ["cortex"],
        "duration_ms": 10,
        "dt_ms": 0.025,
        "stimuli": {"s": {"kind": "current", "current_pa": 5}},
        "types": {"cell": {"membrane": "pyramidal"}},
        "gap_junctions": {"cell": {"conductance_ns": 0.001, "reach_um": 200, "distance": distance}},
    }
    crowd = dish({"physiology": physiology, "types.cell.placement.count": 4000, "types.cell.primary": False})
    with pytest.raises(tadpole.InputError, match=r"cell.reach_um, the number of gap junctions.*7,998,000"):
        tadpole.simulate(tadpole.grow(crowd))
