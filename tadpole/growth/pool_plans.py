"""What both engines start from: a cone for each sprout, in pools."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT
from tadpole.anatomy.sprouts import DENDRITE, NONE
from tadpole.growth.expected_size import check_size
from tadpole.growth.neurites import Neurites
from tadpole.growth.noise import neurite_keys
from tadpole.growth.packed_model import crossing_form_of, form_of, pack_terms
from tadpole.growth.records import CONE, NEVER, POINT, Terms
from tadpole.growth.rules.compiler import CompiledRules
from tadpole.growth.rules.rule import Rule
from tadpole.growth.schedule import plan_waves, split
from tadpole.model.model import Model
from tadpole_base.jit import kernel
from tadpole_base.values import Bools, Floats, Ints, Records, record

_OLD = record(ints="first count start stop emergence side cone grown_form crossing_form")


@dataclass(frozen=True)
class PoolPlan:
    """The start of a pool. The points are those of neurites that were there before."""

    cones: Records
    waves: Records
    points: Records
    angles: Floats
    stops: Bools  # in place of those of the terms: a scar, unlike a barrier, differs between the sides


@dataclass(frozen=True)
class Plan:
    """Neurites of different pools can neither sense nor wait for each other."""

    terms: Terms
    pools: list[PoolPlan]
    rules: CompiledRules
    steps: float  # about how many will be taken
    may_branch: bool  # other than as planned
    model: Model


@dataclass(frozen=True)
class Tracts:
    """Axons that are there before growth starts, and that cones sense like any other; and any scar."""

    neurites: Sequence[Neurites]
    types: Ints  # of each cell
    continued: Ints  # for each sprout, the neurite of the first set whose end it starts from; or NONE
    scar: Floats  # x0, y0, x1, y1 of each straight wall; the right side has y < 0


def make_plan(
    model: Model,
    sprouts: Records,
    seed: int,
    *,
    rules: Sequence[Rule] = (),
    only: Bools | None = None,
    among: Tracts | None = None,
) -> Plan:
    """Prepare to grow the sprouts, or those of `only` some cells."""
    compiled = CompiledRules(rules, model)
    terms = pack_terms(model, sprouts, compiled.addresses, compiled.reads_neighbour)
    terms, stops = _with_scar(terms, np.empty((0, 4)) if among is None else among.scar, model.tissue.sides)
    steps = check_size(sprouts, model.tissue)
    wanted = np.arange(len(sprouts)) if only is None else np.flatnonzero(only[sprouts["cell"]])
    cones = _cones(sprouts, terms, model, seed)

    settings = model.fasciculation
    together = bool(settings.between_types or settings.pairs or model.schedule.clock == "shared")

    def pool_of(sides: Ints, types: Ints, stems: Ints) -> Ints:
        return sides * (2 * (1 if together else types + 1) + (stems >= DENDRITE))

    pools = []
    for label, members in split(wanted, pool_of(sprouts["side"], sprouts["type"], sprouts["stem"])):
        own, own_sprouts = cones.take(members), sprouts.take(members)  # far quicker than [] for records
        points, angles = np.empty(0, POINT), np.empty(0)
        own["index"] = own["root"] = np.arange(len(own))
        _link_buds(own, own_sprouts, model.tissue.step_um)
        waves = plan_waves(own, own_sprouts, model.schedule, seed)
        if among is not None:
            chosen = [pool_of(old.side, among.types[old.cell], old.stem) == label for old in among.neurites]
            points, angles = _old_points(among, chosen, terms.forms["is_sensed"])
            if not settings.senses_own_trail:
                own["also_blind_to"] = _old_cone(among.continued[members])
        pools.append(PoolPlan(own, waves, points, angles, stops[np.sign(label)]))
    may_branch = compiled.may_branch or sprouts["B"].any() or sprouts["branches_per_um"].any()
    return Plan(terms, pools, compiled, steps, bool(may_branch), model)


def _with_scar(terms: Terms, scar: Floats, sides: int) -> tuple[Terms, dict[int, Bools]]:
    """The terms with the scar among their walls as each side sees it, and which walls stop each side's cones.

    Unlike a barrier, it also stops those that are crossing the midline.
    """
    seen = {side: scar * [1, side, 1, side] for side in (LEFT, RIGHT)[:sides]}
    owner = np.tile(np.repeat(list(seen), len(scar)), (len(terms.stops), 1))
    stops = {side: np.hstack([terms.stops, owner == side]) for side in seen}
    return terms._replace(walls=np.vstack([terms.walls, *seen.values()]), stops=stops[LEFT]), stops


def _cones(sprouts: Records, terms: Terms, model: Model, seed: int) -> Records:
    step_um, tick_h, crosses = terms.ground.step_um, terms.ground.tick_h, sprouts["crosses"]
    cones = np.zeros(len(sprouts), CONE)
    for name in ("x_um", "y_um", "angle_rad", "lineage", "order"):
        cones[name] = sprouts[name]
    for name in ("parent", "branch", "blind_to", "also_blind_to", "neighbour", "bud_steps"):
        cones[name] = NONE
    for name in ("tips", "weights", "slowing", "share", "weight", "growing"):
        cones[name] = 1
    cones["sprout"], cones["placed"] = np.arange(len(sprouts)), sprouts["on"] == NONE
    cones["key"] = neurite_keys(seed, "growth", sprouts["cell"], sprouts["lineage"])

    cones["crossing"], cones["emergence"] = crosses, NEVER * crosses
    cones["give_up"] = min(np.ceil(model.tissue.midline.give_up_um / step_um), NEVER)
    cones["grown_form"] = form_of(sprouts["type"], sprouts["stem"])
    cones["form"] = np.where(crosses, crossing_form_of(sprouts["type"]), cones["grown_form"])

    speed, timed = sprouts["speed_um_per_h"], np.isfinite(sprouts["duration_h"])
    cones["paced"], cones["pace"] = speed > 0, speed * tick_h / step_um
    cones["lifetime"] = sprouts["duration_h"] / tick_h
    cones["age"] = np.divide(sprouts["grown_um"], speed * tick_h, where=timed, out=np.zeros(len(cones)))
    cones["steps"], cones["steps_before"] = (np.rint(sprouts[k] / step_um) for k in ("grown_um", "path_um"))
    cones["last_step"] = np.where(timed, NEVER, np.rint(sprouts["length_um"] / step_um))
    return cones


def _link_buds(cones: Records, sprouts: Records, step_um: float) -> None:
    """Tell each cone of the planned branch that starts from it. A cone bears at most one."""
    names = zip(sprouts["cell"].tolist(), sprouts["lineage"].tolist(), strict=True)
    index_of = {name: index for index, name in enumerate(names)}
    buds = np.flatnonzero(sprouts["on"] != NONE)
    parents = [index_of[name] for name in sprouts[["cell", "on"]][buds].tolist()]
    cones["bud"][parents], cones["bud_steps"][parents] = buds, np.rint(sprouts["branch_um"][buds] / step_um)


def _old_cone(neurite: Ints) -> Ints:
    """Old neurites have no cones, and are numbered down from below NONE."""
    return np.where(neurite == NONE, NONE, NONE - 1 - neurite)


def _old_points(among: Tracts, chosen: list[Bools], sensed: Bools) -> tuple[Records, Floats]:
    """The points and headings of the chosen neurites, less those of forms that no cone senses."""
    tables, before = [], 0
    for old, own in zip(among.neurites, chosen, strict=True):
        types, table = among.types[old.cell], np.zeros(len(old), _OLD)
        table["grown_form"], table["crossing_form"] = form_of(types, old.stem), crossing_form_of(types)
        table["first"], table["count"], table["emergence"] = old.first[:-1], old.counts, old.emergence
        table["start"] = np.where(sensed[table["crossing_form"]], 0, old.emergence)
        table["stop"] = np.where(sensed[table["grown_form"]], old.counts, old.emergence)
        table["side"], table["cone"] = old.side, _old_cone(before + np.arange(len(old)))
        tables.append(table[own & (old.counts > 1)])
        before += len(old)
    points, laid = np.empty(sum((table["stop"] - table["start"]).sum() for table in tables), POINT), 0
    angles = np.empty(len(points))
    for old, table in zip(among.neurites, tables, strict=True):
        laid = _lay_old(table, old.points_um, points, angles, laid) if len(table) else laid
    return points, angles


@kernel(_nrt=False)
def _lay_old(neurites: Records, points_um: Floats, points: Records, angles: Floats, laid: int) -> int:
    """As when it was laid, a point heads for the next."""
    for i in range(len(neurites)):
        old = neurites[i]
        for k in range(old.start, old.stop):
            point, here, laid = points[laid], old.first + min(k, old.count - 2), laid + 1
            dx, dy = points_um[here + 1, 0] - points_um[here, 0], points_um[here + 1, 1] - points_um[here, 1]
            point.x_um, point.y_um = points_um[old.first + k, 0], old.side * points_um[old.first + k, 1]
            angles[laid - 1], point.cone, point.count = math.atan2(old.side * dy, dx), old.cone, k
            point.form, point.next = old.crossing_form if k < old.emergence else old.grown_form, NONE
    return laid
