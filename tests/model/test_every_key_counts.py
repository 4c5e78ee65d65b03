"""No key of the growth model is silently ignored."""

import pytest

import tadpole
from tadpole.model.keys import join_key
from tadpole.model.load import as_settings

pytestmark = pytest.mark.slow

# Some keys act only beside another: the phase of gaps needs gaps.
STAGE = {
    "tissue.x_um": [1150, 1450],
    "types.dIN.groups.rostral.up_to_x_um": 1250,
    "types.dIN.groups.middle.up_to_x_um": 1350,
    "types.dla.placement.counts": [3, 3, 3],
    "types.aIN.placement.counts": [3, 3, 3],
    "types.RB.placement.counts": [6, 6, 6],
    "fasciculation.primary": 0.1,
    "fasciculation.secondary": 0.1,
    "fasciculation.after_midline": 0.15,
    "schedule.pioneers": 2,
    "schedule.interval_ticks": 20,
    "barriers.tract_ventral.y_um": 132,
    "barriers.tract_ventral.from_x_um": 1160,
    "barriers.tract_dorsal.from_x_um": 1160,
    "barriers.tract_ventral.gaps.gap_um": 25,
    "barriers.tract_dorsal.gaps.gap_um": 25,
}
OTHER_VALUES = {
    "tissue.y_um": [0, 138],
    "tissue.repeats": 2,
    "tissue.segments.length_um": 150,
    "tissue.segments.slots": 60,
    "tissue.midline.give_up_um": 80,
    "fasciculation.opposed": "direction",
    "fasciculation.steer": "toward",
    "fasciculation.before_midline": 0.3,
    "fasciculation.pairs.dIN.mn": 0.3,
    "schedule.pioneer_choice": "random",
    "schedule.clock": "shared",
    "schedule.secondary_delay_ticks": 5,
    "measures.tract.type": "mn",
    "measures.tract.y_um": [130, 137],
    "measures.recurrent_type": "aIN",
    "barriers.roof.y_um": 136,
    "barriers.roof.thickness_um": 16,
    "barriers.floor_plate.types": ["RB"],
    "barriers.tract_ventral.from_x_um": 1400,
    "barriers.tract_dorsal.from_x_um": 1400,
    "barriers.tract_ventral.y_um": 131,
    "barriers.tract_dorsal.y_um": 136,
    "barriers.tract_dorsal.gaps.phase_um": 20,
    "barriers.tract_ventral.gaps.phase_um": 20,
    "types.cIN.primary.angle_deg.clip": [-100, -80],
    "types.cIN.secondary.branch_um.absolute": False,
    "types.cIN.secondary.fraction": 0.5,
    "cues.ventral.origin_um": [0, 8],
    "types.dIN.groups.middle.up_to_x_um": 1300,
    "types.dIN.groups.middle.secondary.fraction": 0.05,
    "types.dIN.groups.middle.secondary.length_um": 3,
}


def _numbers_and_switches(settings, keys=()):
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _numbers_and_switches(value, (*keys, key))
        elif isinstance(value, bool):
            yield join_key([*keys, key]), not value
        elif isinstance(value, int):
            yield join_key([*keys, key]), value + 1
        elif isinstance(value, float) and not (
            key == "decade_um" and "final" in settings and "start" not in settings
        ):
            yield join_key([*keys, key]), 0.9 * value or 0.9


def _result(model):
    animal = tadpole.grow(model)
    return animal.axons, animal.connectome, animal.summary()


@pytest.mark.parametrize(
    "section",
    [
        *sorted(set(tadpole.Model.model_fields) - {"types", "physiology", "diameters"}),
        "types.cIN",
        "types.dla",
        "types.dIN.groups.middle",
    ],
)
def test_each_key_changes_the_animal(section):
    model = tadpole.load_model("tadpole", STAGE | {"physiology": False})
    changes = dict(_numbers_and_switches(as_settings(model))) | OTHER_VALUES
    del changes["tissue.sides"]  # the tadpole needs two; one-sided tissues have tests of their own
    before = _result(model)
    mine = {key: value for key, value in changes.items() if key.startswith(f"{section}.")}
    assert mine
    assert [
        key for key, value in mine.items() if _result(tadpole.load_model(model, {key: value})) == before
    ] == []
