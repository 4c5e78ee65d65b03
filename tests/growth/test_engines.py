import numpy as np
import pytest

import tadpole
from tadpole import GrowthCone, GrowthModel, InputError

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("gaps", [0, 25])
@pytest.mark.parametrize("sensitivity", [0, 0.2, -0.05])
def test_the_engines_give_the_same_axons_and_connections(cord, sensitivity, gaps):
    compiled, mesa = (
        tadpole.grow(cord, seed=4, fasciculation=sensitivity, barrier_gaps=gaps, engine=engine)
        for engine in ("compiled", "mesa")
    )
    assert len(compiled.connectome) > 500
    assert compiled.axons == mesa.axons and compiled.connectome == mesa.connectome


@pytest.mark.parametrize(
    "changes",
    [
        {
            "schedule.clock": "shared",
            "schedule.pioneer_choice": "random",
            "fasciculation.opposed": "mirrored",
        },
        {"fasciculation.senses_own_primary": False, "schedule.pioneers": 0, "tissue.step_um": 0.7},
        {
            "fasciculation.senses_own_trail": True,
            "fasciculation.range_um": 3,
            "tissue.midline.give_up_um": 90,
        },
        {
            "types.cIN.primary.length_um": 0,
            "types.cIN.secondary.branch_um": 0,
            "types.mn.primary.length_um": 0,
        },
    ],
)
def test_the_engines_agree_on_other_readings(cord, changes):
    model = tadpole.load_model(cord, changes)
    assert (
        tadpole.grow(model, fasciculation=0.3).axons
        == tadpole.grow(model, fasciculation=0.3, engine="mesa").axons
    )


def test_a_seed_gives_one_animal_and_another_seed_another(cord):
    assert tadpole.grow(cord, seed=1) == tadpole.grow(cord, seed=np.int64(1)) != tadpole.grow(cord, seed=2)


def test_one_type_on_one_side_grows_as_in_the_whole_animal(cord):
    model = tadpole.load_model(cord, {"fasciculation.primary": 0.3})
    growth = GrowthModel(model, 1, types=["cIN"], sides=["left"])
    growth.run_model()
    whole = tadpole.grow(model, seed=1)
    chosen = (whole.cells.of_type("cIN") & (whole.cells.side == 1))[whole.axons.cell]
    assert np.array_equal(
        growth.axons().points_of(np.ones(chosen.sum(), bool)), whole.axons.points_of(chosen)
    )


def test_a_subclass_changes_the_rule(cord):
    class Straight(GrowthCone):
        def guidance(self, cos, sin):
            return 0.0 if self.type_name == "RB" else super().guidance(cos, sin)

        def noise(self):
            return 0.0

    animal = tadpole.grow(cord, engine="mesa", cone=Straight)
    heights = np.abs(animal.axons.points_of(animal.cells.of_type("RB")[animal.axons.cell])[:, 1])
    assert heights == pytest.approx(135) and animal.engine == "mesa, Straight"
    with pytest.raises(InputError, match="mesa"):
        tadpole.grow(cord, cone=Straight)


def test_a_cue_that_overflows_is_an_error(cord):
    steep = tadpole.load_model(cord, {"cues.ventral.origin_um": [0, 1e6]})
    with pytest.raises(InputError, match="origin_um"):
        tadpole.grow(steep, fasciculation=0.2)


def test_the_number_of_threads_changes_nothing(monkeypatch):
    grown = []
    for threads in 1, 5:
        monkeypatch.setattr("tadpole.growth.compiled.usable_cores", lambda threads=threads: threads)
        grown.append(tadpole.grow(seed=4, fasciculation=0.2))
    assert grown[0] == grown[1]
