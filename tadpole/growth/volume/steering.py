"""How cues, noise and other axons turn a cone of a volume. A turn is a vector across its heading."""

import math

from tadpole.anatomy.solids.vectors import (
    ZERO,
    Vector,
    across,
    around,
    axes_across,
    cross,
    dot,
    minus,
    moved,
    norm,
    scaled,
    vector,
)
from tadpole.anatomy.sprouts import DISC_OF_NOISE, NONE, Response, Sprout
from tadpole.growth.cone import ConeInSpace
from tadpole.growth.cue_levels import MAP, SHAPES, is_on
from tadpole.growth.guidance import FAN_COS, FAN_SIN, SHARPEST_TURN_RAD, slope_of
from tadpole.growth.neighbours import IGNORED, LINE, MIRRORED, shortest
from tadpole.growth.noise import ROLL, derived, in_unit_disc, uniform
from tadpole.growth.places import place_of, set_heading, turned
from tadpole.growth.pool import PointInSpace, Pool
from tadpole.growth.volume.cue_levels import CuesInSpace, PullInSpace, level_and_gradient, level_of_pattern
from tadpole.growth.world import World
from tadpole_base.inlining import inlined


def turn(cone: ConeInSpace, world: World, by: Vector) -> float:
    """Turn the cone. If there are rules to be told, give how far that has turned it about z."""
    heading = turned(vector(cone.heading), by)
    set_heading(cone, heading)
    if not (len(world.rules) and dot(by, by)):
        return 0.0
    about_z = shortest(math.atan2(heading[1], heading[0]) - cone.angle_rad)
    cone.angle_rad += about_z
    return about_z


def size_rad(cone: ConeInSpace, by: Vector) -> float:
    return norm(by)


def noise(cone: ConeInSpace, world: World) -> Vector:
    """Uniform over a disc, so that no direction is special."""
    u, v = in_unit_disc(cone.key, cone.draws)
    one, other = axes_across(vector(cone.heading))
    return scaled(moved(scaled(one, u), other, v), DISC_OF_NOISE * world.sprouts[cone.sprout].noise_rad)


def guidance(cone: ConeInSpace, world: World, ahead: Vector, time_h: float) -> Vector:
    """The part across the heading of G, which sums each cue's gradient times the cone's sensitivity."""
    sprout: Sprout = world.sprouts[cone.sprout]
    cues, pulled, felt = world.cues, ZERO, ZERO
    for i in range(len(cues.pulls)):
        pull: PullInSpace = cues.pulls[i]
        sensitivity = _sensitivity(world.responses[cone.sprout, pull.cue], cone.steps * world.ground.step_um)
        if not (sensitivity and is_on(pull, time_h)):
            continue
        if sprout.filopodia_um and (pull.kind == MAP or pull.kind == SHAPES):
            felt = moved(felt, _felt_slope(pull, cues, cone, ahead, sprout.filopodia_um), sensitivity)
        else:
            pulled = moved(pulled, level_and_gradient(pull, cues, place_of(cone))[1], sensitivity)
    if dot(felt, felt):
        pulled = moved(pulled, felt, min(SHARPEST_TURN_RAD / norm(felt), 1.0))
    return across(pulled, ahead)


@inlined
def _sensitivity(response: Response, grown_um: float) -> float:
    if response.start == response.final:
        return response.final
    return response.final + (response.start - response.final) * math.exp(-response.fading_per_um * grown_um)


@inlined
def _felt_slope(
    pull: PullInSpace, cues: CuesInSpace, cone: ConeInSpace, ahead: Vector, length_um: float
) -> Vector:
    """What two fans of filopodia feel. They stand at right angles, and roll at random from step to step."""
    aside, slope = around(ahead, math.tau * uniform(derived(cone.key, ROLL + 1), cone.draws)), ZERO
    for _ in range(2):
        fan = place_of(cone), scaled(ahead, length_um), scaled(aside, length_um)
        contrasts = (
            _contrast(pull, cues, fan, 0),
            _contrast(pull, cues, fan, 1),
            _contrast(pull, cues, fan, 2),
        )
        slope = moved(slope, aside, slope_of(contrasts, length_um))
        aside = cross(ahead, aside)
    return slope


@inlined
def _contrast(pull: PullInSpace, cues: CuesInSpace, fan: tuple[Vector, Vector, Vector], pair: int) -> float:
    """The level at the tip of one of a pair of filopodia, less that at the tip of the other."""
    base, forward, sideways = fan
    middle, contrast = moved(base, forward, FAN_COS[pair]), 0.0
    for sign in 1.0, -1.0:
        contrast += sign * level_of_pattern(pull, cues, moved(middle, sideways, sign * FAN_SIN[pair]))
    return contrast


def fasciculation(cone: ConeInSpace, pool: Pool, world: World) -> Vector:
    """|s| times the turn that would head the cone along its neighbour, or straight away from it."""
    if cone.neighbour == NONE:
        return ZERO
    point: PointInSpace = pool.points[cone.neighbour]
    own, theirs, apart = vector(cone.heading), vector(point.heading), minus(place_of(point), place_of(cone))
    sensitivity, steering = world.meetings[cone.kind, point.kind].sensitivity, world.steering
    if sensitivity < 0:
        away = scaled(across(apart, theirs), -1.0)
        return scaled(
            _turn_to(own, away if dot(away, away) > 1e-18 else axes_across(theirs)[0]), -sensitivity
        )
    if dot(own, theirs) < 0:  # the neighbour grew the other way
        if steering.opposed == LINE:
            theirs = scaled(theirs, -1.0)
        elif steering.opposed == MIRRORED:
            theirs = -theirs[0], theirs[1], theirs[2]
        elif steering.opposed == IGNORED:
            return ZERO
    if steering.aim_ahead_um:  # at where the neighbour is one step on
        theirs = moved(apart, theirs, steering.aim_ahead_um)
    return scaled(_turn_to(own, theirs), sensitivity)


@inlined
def _turn_to(heading: Vector, target: Vector) -> Vector:
    aside = across(target, heading)
    angle = math.atan2(norm(aside), dot(target, heading))
    return (
        scaled(aside, angle / norm(aside)) if norm(aside) > 1e-9 else scaled(axes_across(heading)[0], angle)
    )
