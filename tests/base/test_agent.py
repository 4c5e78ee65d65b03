import gc
import weakref

import pytest

import lattice
import tadpole
from tadpole.cues import CueModel

pytestmark = pytest.mark.slow

MODELS = {
    "cord": lambda: tadpole.GrowthModel(tadpole.load_model("obstacle")),
    "cues": CueModel,
    "lattice": lambda: lattice.LatticeModel(lattice.Parameters(20, 5000, lifetime_ticks=100), 5),
}


@pytest.mark.parametrize("make", MODELS.values(), ids=MODELS)
def test_a_model_numbers_its_agents_and_is_freed(make):
    model = make()
    model.step()
    model.step()
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents) > 3
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None
