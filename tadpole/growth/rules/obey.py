"""The part of a step that shows a cone to the user's rules, and does what they decide."""

import ctypes
import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from tadpole.anatomy.sprouts import DENDRITE, NONE, Sprout
from tadpole.growth.branching import either_side
from tadpole.growth.cone import NEVER, Cone
from tadpole.growth.noise import RULES, derived
from tadpole.growth.pace import change_pace, time_h
from tadpole.growth.places import depth_um, rise_of, squared_um2, tilt
from tadpole.growth.pool import Counts, Point, Pool
from tadpole.growth.rules.view import HUGE_RAD, NUMBERED, View
from tadpole.growth.world import World
from tadpole_base.inlining import inlined
from tadpole_base.intrinsics import intrinsic
from tadpole_base.values import Floats

# A compiled rule takes the addresses of a view and of its parameters, and gives 1 if it raised an error.
RULE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


@inlined
def obey(cone: Cone, pool: Pool, world: World, moved_along: float, steps: int) -> None:
    """Run each rule on a cone that has taken so many steps. If one fails, the view is left as it is."""
    counts: Counts = pool.counts[0]
    view: View = pool.views[0]
    turn_rad = cone.angle_rad - moved_along
    if counts.failed_rule != NONE or not math.isfinite(turn_rad):
        return
    _show(view, cone, pool, world, steps)
    _show_neighbour(view, cone, pool, world)
    view.angle_rad = moved_along
    view.turn_rad = turn_rad
    view._cues = _address_of(world.cues)
    speed_um_per_h = view.speed_um_per_h

    for rule in range(len(world.rules)):
        memory, turn_so_far, rise_so_far = pool.memory[cone.index, rule], view.turn_rad, view._rise
        _recall(view, memory, rule)
        raised = _call(world.rules[rule, 0], pool.views.ctypes.data, world.rules[rule, 1])
        if raised:  # so that Python can run it again from the same start
            _recall(view, memory, rule)
            view.turn_rad, view._rise = turn_so_far, rise_so_far
        if raised or not _is_sound(view, world):
            counts.failed_rule = rule
            return
        _remember(view, memory)

    cone.rule_turn_rad = view.turn_rad - turn_rad
    if cone.rule_turn_rad:  # otherwise the angle stays as it is, to the last bit
        cone.angle_rad = moved_along + view.turn_rad
    tilt(cone, view._rise)
    if view.speed_um_per_h != speed_um_per_h:
        change_pace(cone, view.speed_um_per_h * world.clock.tick_h / world.ground.step_um)
    _follow_orders(view, cone, world)


@inlined
def fastest_um_per_h(world: World) -> float:
    """The highest speed that a rule can set."""
    return world.clock.most_steps * world.ground.step_um / world.clock.tick_h * (1 + 1e-9)


@inlined
def _is_sound(view: View, world: World) -> bool:
    are_amounts = view.branch_length_um >= 0 and view.pause_h >= 0 and view.retract_um >= 0
    is_a_speed = 0 <= view.speed_um_per_h <= fastest_um_per_h(world)
    return are_amounts and is_a_speed and abs(view.turn_rad) + abs(view.branch_angle_rad) < HUGE_RAD


@inlined
def _follow_orders(view: View, cone: Cone, world: World) -> None:
    cone.branches = view.branch
    cone.branch_angle_rad = view.branch_angle_rad - view.turn_rad
    cone.branch_length_um = view.branch_length_um
    if view.pause_h:
        cone.pause_ticks = view.pause_h / world.clock.tick_h
    if view.retract_um:
        cone.steps_back = int(min(view.retract_um / world.ground.step_um + 0.5, NEVER / 2))
    if view.stop:
        cone.hazard = 0.0
        cone.stops_after = cone.steps_back > 0
        cone.growing = cone.stops_after


@inlined
def _show(view: View, cone: Cone, pool: Pool, world: World, steps: int) -> None:
    sprout: Sprout = world.sprouts[cone.sprout]
    view.cell = sprout.cell
    view._type = sprout.type
    view._side = sprout.side
    view.dendrite = sprout.stem >= DENDRITE
    view.order = cone.order
    view.pioneer = cone.pioneer
    view.crossing = cone.in_commissure

    view.x_um, view.y_um, view.z_um = cone.x_um, cone.y_um, depth_um(cone)
    view._rise, view._in_space = rise_of(cone), world.space is not None
    view.step_um = world.ground.step_um
    view.length_um = steps * view.step_um
    view.path_um = (cone.steps_before + steps) * view.step_um
    view.tick = pool.counts[0].tick
    view.time_h = time_h(pool, world)
    view.rate_hz = world.feedback[cone.sprout].rate_hz
    view._step = steps
    view._key = derived(cone.key, RULES - cone.draws)

    view.cue_turn_rad = cone.cue_turn_rad
    view.noise_turn_rad = cone.noise_turn_rad
    view.neighbour_turn_rad = cone.neighbour_turn_rad
    view.speed_um_per_h = cone.pace * view.step_um / world.clock.tick_h
    view.pause_h = view.retract_um = 0.0
    view.stop = view.branch = False
    view.branch_angle_rad = either_side(cone) * math.pi / 2
    view.branch_length_um = math.inf


@inlined
def _show_neighbour(view: View, cone: Cone, pool: Pool, world: World) -> None:
    if cone.neighbour == NONE:
        view.neighbour_um = math.inf
        view.neighbour_x_um = view.neighbour_y_um = view.neighbour_z_um = view.neighbour_angle_rad = math.nan
        view._neighbour_type = NONE
        view.neighbour_sensitivity = 0.0
        return
    point: Point = pool.points[cone.neighbour]
    view.neighbour_um = math.sqrt(squared_um2(point, cone))
    view.neighbour_x_um, view.neighbour_y_um, view.neighbour_z_um = point.x_um, point.y_um, depth_um(point)
    view.neighbour_angle_rad = pool.angles[cone.neighbour]
    view._neighbour_type = world.kinds[point.kind].type
    view.neighbour_sensitivity = world.meetings[cone.kind, point.kind].sensitivity


@inlined
def _recall(view: View, memory: Floats, rule: int) -> None:
    """Each rule has its own memory, and its own random numbers."""
    view._draws = rule << 32
    for number in range(NUMBERED):
        view.memory[number] = memory[number]
    for number in range(NUMBERED, len(memory)):
        view._named[number - NUMBERED] = memory[number]


@inlined
def _remember(view: View, memory: Floats) -> None:
    for number in range(NUMBERED):
        memory[number] = view.memory[number]
    for number in range(NUMBERED, len(memory)):
        memory[number] = view._named[number - NUMBERED]


@intrinsic(lambda rule, view, parameters: RULE(int(rule))(view, int(parameters)))
def _call(typing: Any, rule: Any, view: Any, parameters: Any) -> Any:
    """A rule is called by its address, so the cached engine serves every rule."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        function = builder.inttoptr(arguments[0], ir.FunctionType(word, [word, word]).as_pointer())
        return builder.call(function, arguments[1:])

    return types.int64(rule, view, parameters), emit


@intrinsic(lambda value: 0)
def _address_of(typing: Any, value: Any) -> Any:
    """Of a copy, which lasts until the function that asks has returned."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(cgutils.alloca_once_value(builder, arguments[0]), ir.IntType(64))

    return types.int64(value), emit
