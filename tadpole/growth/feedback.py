"""What a cell's firing does to its cones: it sets their *drive*, a factor from −1 to 1 on their speed."""

from tadpole.growth.cone import Cone
from tadpole.growth.world import World
from tadpole_base.inlining import inlined
from tadpole_base.records import KernelRecord, inherited


class Feedback(KernelRecord):
    """For each sprout. It is written between two calls of an engine, and never by a cone."""

    rate_hz: float  # of its cell
    drive: float = inherited(1)


@inlined
def drive_of(cone: Cone, world: World) -> float:
    """A retreat that a rule has ordered goes at the cone's own speed."""
    if world.is_elaborate is None or cone.steps_back:
        return 1.0
    feedback: Feedback = world.feedback[cone.sprout]
    return feedback.drive
