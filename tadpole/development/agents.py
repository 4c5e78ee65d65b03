"""Development in the Mesa engine, which is slow to import."""

from tadpole.animal.mesa_model import GrowthModel
from tadpole.development.origin import Plating
from tadpole.growth.agents import GrowthCone


class DevelopingAgents(GrowthModel):
    def __init__(self, origin: Plating) -> None:
        self._start_from(origin, GrowthCone)
