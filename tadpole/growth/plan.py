"""What both engines start from: a cone for each sprout, in pools."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tadpole.anatomy.barriers import CutShape, straight_pieces
from tadpole.anatomy.cells import LEFT, RIGHT, Cells
from tadpole.anatomy.cuts import cut_bodies
from tadpole.anatomy.sprouts import DENDRITE, NONE, PRIMARY
from tadpole.growth.cone import NEVER, Cone, ConeInSpace
from tadpole.growth.expected_size import check_size
from tadpole.growth.noise import neurite_keys
from tadpole.growth.old_points import Tracts, old_cone, old_points
from tadpole.growth.packing import commissural_kind_of, kind_of, pack_world
from tadpole.growth.pool import Point, PointInSpace
from tadpole.growth.rules.compiler import CompiledRules
from tadpole.growth.rules.rule import Rule
from tadpole.growth.schedule import plan_waves, schedule_of, split
from tadpole.growth.volume.packing import walls_with_scar
from tadpole.growth.world import World
from tadpole.model.model import Model
from tadpole_base.values import Bools, Floats, Ints, Records


@dataclass(frozen=True)
class PoolPlan:
    """The start of a pool. The points are those of neurites that were there before."""

    cones: Records
    waves: Records
    points: Records
    angles: Floats
    stops: Bools  # in place of the world's: a scar, unlike a barrier, differs between the sides


@dataclass(frozen=True)
class Plan:
    """Neurites of different pools can neither sense nor wait for each other."""

    model: Model
    cells: Cells | None
    world: World
    pools: list[PoolPlan]
    rules: CompiledRules
    steps: float  # about how many will be taken
    develops: bool = False  # its cones may be steered, cut and set going again between ticks

    @property
    def remodels(self) -> bool | None:
        """Whether cones can branch other than as planned, or change their pace. None in place of False."""
        return bool(self.world.clock.most_new_cones or self.rules.may_change_pace) or None


def make_plan(
    model: Model,
    sprouts: Records,
    seed: int,
    cells: Cells | None = None,
    *,
    rules: Sequence[Rule] = (),
    only: Bools | None = None,
    among: Tracts | None = None,
    develops: bool = False,
) -> Plan:
    """Prepare to grow the sprouts, or those of `only` some cells."""
    compiled = CompiledRules(rules, model)
    world = pack_world(model, sprouts, compiled, develops)
    world, stops = _with_scar(world, [] if among is None else among.scar, model)
    steps = check_size(sprouts, model.tissue)
    wanted = np.arange(len(sprouts)) if only is None else np.flatnonzero(only[sprouts["cell"]])
    cones, schedule = _cones(sprouts, world, model, seed), schedule_of(model)

    settings = model.fasciculation
    together = bool(settings.between_types or settings.pairs or schedule.clock == "shared")

    def pool_of(sides: Ints, types: Ints, stems: Ints) -> Ints:
        return sides * (2 * (1 if together else types + 1) + (stems >= DENDRITE))

    pools = []
    for label, members in split(wanted, pool_of(sprouts["side"], sprouts["type"], sprouts["stem"])):
        own, own_sprouts = cones.take(members), sprouts.take(members)  # far quicker than [] for records
        points, angles = (PointInSpace if world.space else Point).empty(), np.empty(0)
        own["index"] = own["root"] = np.arange(len(own))
        _link_buds(own, own_sprouts, model.tissue.step_um)
        waves = plan_waves(own, own_sprouts, schedule, seed, world.clock.tick_h)
        if among is not None:
            chosen = [pool_of(old.side, among.types[old.cell], old.stem) == label for old in among.neurites]
            points, angles = old_points(among, chosen, world.kinds["is_sensed"])
            if not settings.senses_own_trail:
                own["also_blind_to"] = old_cone(among.continued[members])
        pools.append(PoolPlan(own, waves, points, angles, stops[np.sign(label)]))
    if compiled.reads_rate and not develops:
        logging.getLogger(__name__).warning(
            "A rule reads cone.rate_hz, which stays 0 unless you use develop."
        )
    if compiled.reads_clock:
        _warn_of_late_starts(pools, world)
    return Plan(model, cells, world, pools, compiled, steps, develops)


def _warn_of_late_starts(pools: Sequence[PoolPlan], world: World) -> None:
    held = 0
    for pool in pools:
        is_primary = world.sprouts["stem"][pool.cones["sprout"]] == PRIMARY
        is_follower = (pool.cones["wave"] > 0) & ~pool.cones["pioneer"]
        waits = pool.cones["pioneer"].any() or pool.cones["delay"].any()
        held += waits * (is_primary & is_follower).sum()
    if held:
        logging.getLogger(__name__).warning(
            f"A rule reads the clock, but the schedule holds {held:,} axons back until others have grown. "
            "To start them all together, give each primary start_h = 0."
        )


def _with_scar(world: World, scar: Sequence[CutShape], model: Model) -> tuple[World, dict[int, Bools]]:
    """The world with the scar among its walls as each side sees it, and which walls stop each side's cones.

    Unlike a barrier, it also stops those that are in the commissure.
    """
    if world.space:
        walls = walls_with_scar(model, cut_bodies(scar, model.tissue)) if scar else world.space.walls
        return world._replace(space=world.space._replace(walls=walls)), {LEFT: world.stops}
    pieces = straight_pieces(list(scar))
    seen = {side: pieces * [1, side, 1, side] for side in (LEFT, RIGHT)[: model.tissue.sides]}
    owner = np.tile(np.repeat(list(seen), len(pieces)), (len(world.stops), 1))
    stops = {side: np.hstack([world.stops, owner == side]) for side in seen}
    return world._replace(walls=np.vstack([world.walls, *seen.values()]), stops=stops[LEFT]), stops


def _cones(sprouts: Records, world: World, model: Model, seed: int) -> Records:
    step_um, tick_h = world.ground.step_um, world.clock.tick_h
    kind, in_space = (ConeInSpace, ("z_um", "heading")) if world.space else (Cone, ())
    cones = kind.new(len(sprouts))
    for name in ("x_um", "y_um", "angle_rad", "lineage", "order", *in_space):
        cones[name] = sprouts[name]
    cones["sprout"] = np.arange(len(sprouts))
    cones["placed"] = sprouts["on"] == NONE
    cones["key"] = neurite_keys(seed, "growth", sprouts["cell"], sprouts["lineage"])

    cones["in_commissure"] = commissural = sprouts["is_commissural"]
    cones["emergence"] = NEVER * commissural
    cones["give_up"] = min(np.ceil(model.tissue.midline.give_up_um / step_um), NEVER)
    cones["emerged_kind"] = kind_of(sprouts["type"], sprouts["stem"])
    cones["kind"] = np.where(commissural, commissural_kind_of(sprouts["type"]), cones["emerged_kind"])

    speed, timed = sprouts["speed_um_per_h"], np.isfinite(sprouts["duration_h"])
    cones["has_speed"] = speed > 0
    cones["pace"] = speed * tick_h / step_um
    cones["lifetime"] = sprouts["duration_h"] / tick_h
    cones["age"] = np.divide(sprouts["grown_um"], speed * tick_h, where=timed, out=np.zeros(len(cones)))
    cones["steps"] = np.rint(sprouts["grown_um"] / step_um)
    cones["steps_before"] = np.rint(sprouts["path_um"] / step_um)
    cones["last_step"] = np.where(timed, NEVER, np.rint(sprouts["length_um"] / step_um))
    return cones


def _link_buds(cones: Records, sprouts: Records, step_um: float) -> None:
    """Tell each cone of the planned branch that starts from it. A cone bears at most one."""
    names = zip(sprouts["cell"].tolist(), sprouts["lineage"].tolist(), strict=True)
    index_of = {name: index for index, name in enumerate(names)}
    buds = np.flatnonzero(sprouts["on"] != NONE)
    parents = [index_of[name] for name in sprouts[["cell", "on"]][buds].tolist()]
    cones["bud"][parents] = buds
    cones["bud_steps"][parents] = np.rint(sprouts["branch_um"][buds] / step_um)
