"""How barriers stop a growth cone: a step that would touch one is replaced by a step along it."""

import math

from tadpole.growth.square_grid import TOUCH_UM, distance_to_line, ray_passes, touches
from tadpole.growth.world import Kind
from tadpole_base.inlining import inlined
from tadpole_base.values import Bools, Floats, Ints


@inlined
def slide(
    x: float, y: float, cos: float, sin: float, step_um: float, walls: Floats, near: Ints, stops: Bools
) -> tuple[float, float]:
    """The direction of the next step: the cone's own if that is free, else the nearest free one along a wall.

    `near` lists at least the walls within a step, and `stops` says which walls hold this cone. In a corner
    the free direction may lead back out. A cone with none gets (0, 0).
    """
    if _is_free(x, y, x + step_um * cos, y + step_um * sin, walls, near, stops):
        return cos, sin
    best, best_cos, best_sin = -2.0, 0.0, 0.0
    for wall in near:
        x0, y0, x1, y1 = walls[wall, 0], walls[wall, 1], walls[wall, 2], walls[wall, 3]
        if stops[wall] and distance_to_line(x, y, x0, y0, x1, y1) <= step_um + TOUCH_UM:
            length = math.hypot(x1 - x0, y1 - y0)
            for sign in (1.0, -1.0):
                dx, dy = sign * (x1 - x0) / length, sign * (y1 - y0) / length
                likeness = dx * cos + dy * sin
                if likeness > best and _is_free(x, y, x + step_um * dx, y + step_um * dy, walls, near, stops):
                    best, best_cos, best_sin = likeness, dx, dy
    return best_cos, best_sin


@inlined
def is_within(x: float, y: float, region: Kind, edges: Floats) -> bool:
    """Whether a point is in a region: whether a ray from it passes an odd number of the region's edges."""
    within = False
    if region.x0 <= x <= region.x1 and region.y0 <= y <= region.y1:
        for edge in range(region.first_edge, region.last_edge):
            within ^= ray_passes(x, y, edges, edge)
    return within


@inlined
def _is_free(x: float, y: float, to_x: float, to_y: float, walls: Floats, near: Ints, stops: Bools) -> bool:
    for wall in near:
        if stops[wall] and touches(
            x, y, to_x, to_y, walls[wall, 0], walls[wall, 1], walls[wall, 2], walls[wall, 3]
        ):
            return False
    return True
