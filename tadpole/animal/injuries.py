"""What an animal keeps of each lesion, and of the regrowth that followed it."""

from dataclasses import dataclass

from tadpole.growth.neurites import Neurites
from tadpole.growth.rules.rule import RuleText
from tadpole.growth.tracks import Tracks
from tadpole.model.model import Model
from tadpole_base.values import Ints, Value


@dataclass(frozen=True, eq=False)
class Regrowth(Value):
    """One regrowth, of the stumps of every lesion since the regrowth before."""

    seed: int
    engine: str
    model: Model  # whose rules the stumps grew by
    rules: tuple[RuleText, ...]
    guides: bool  # whether cones could sense the dead tracts
    grown: Neurites  # what is new; one with no parent carries on the stump of the same cell and lineage
    connections_made: int
    scar: str | None = None  # its walls, in the form of a cut
    sightings: Tracks | None = None  # as an animal has them, from the start of this regrowth
    start_h: float = 0.0  # its own clock starts at 0, and the animal's stood here


@dataclass(frozen=True, eq=False)
class Injury(Value):
    """One lesion. Its shapes are in the terms of results: the right side has y < 0."""

    removed: Ints  # the cells that it killed
    connections_lost: int
    cut: str | None = None  # as WKT, or solids as JSON
    lost: Neurites | None = None  # the dead tracts, each from where it was cut; none has a parent
    stumps: int = 0  # how many neurites it cut and did not kill
    regrowth: Regrowth | None = None
