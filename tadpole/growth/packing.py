"""The model's walls and sensitivities as the arrays that kernels read."""

from typing import Any

import numpy as np
import shapely

from tadpole.anatomy.barriers import barrier_shapes, drawn_areas, straight_pieces
from tadpole.anatomy.sprouts import DENDRITE, PRIMARY, SECONDARY, Response, Sprout
from tadpole.growth.branching import MOST_NEW_CONES
from tadpole.growth.cue_packing import pack_cues
from tadpole.growth.feedback import Feedback
from tadpole.growth.neighbours import pack_steering
from tadpole.growth.rules.compiler import CompiledRules
from tadpole.growth.volume.packing import pack_cues_in_space, pack_space
from tadpole.growth.world import Clock, Ground, Kind, Meeting, World
from tadpole.limits import check_limit
from tadpole.model.cues import any_is_timed
from tadpole.model.model import Model
from tadpole_base.values import Floats, Ints, Records

COMMISSURE = DENDRITE + 1
STAGES = PRIMARY, SECONDARY, DENDRITE, COMMISSURE  # each type has a kind of neurite for each
_MOST_STEPS_A_TICK = 100  # of a cone that a rule or a treatment has sped up


def kind_of(types: Ints, stems: Ints | int) -> Ints:
    """The kinds of neurites that are not in the commissure."""
    return len(STAGES) * types + np.minimum(stems, DENDRITE)


def commissural_kind_of(types: Ints) -> Ints:
    return len(STAGES) * types + COMMISSURE


def pack_world(model: Model, sprouts: Records, rules: CompiledRules, develops: bool = False) -> World:
    """Where a tissue `develops`, any cone may come to change its pace, to retract or to branch."""
    meetings = pack_meetings(model, rules.reads_neighbour)
    kinds = Kind.new(len(meetings))
    kinds["type"] = np.arange(len(kinds)) // len(STAGES)
    kinds["senses"] = meetings["senses"].any(axis=1)
    kinds["is_sensed"] = meetings["senses"].any(axis=0)

    tissue, midline = model.tissue, model.tissue.midline
    flat_barriers = {} if tissue.is_volume else barrier_shapes(model)
    pieces = [straight_pieces(shapes) for shapes in flat_barriers.values()]
    walls = np.vstack([np.empty((0, 4)), *pieces])
    check_limit("barrier_segments", len(walls), "The number of straight pieces in the barriers")
    by_barrier = [
        [stage != COMMISSURE and barrier.stops(name) for barrier in model.barriers.values()]
        for name, stage in _stages(model)
    ]
    cues: Any
    if tissue.is_volume:  # a last column stands for any scar
        stops = np.array([[*row, True] for row in by_barrier])
        cues, space = pack_cues_in_space(model), pack_space(model, rules.aims_branches)
    else:
        stops = np.repeat(np.array(by_barrier, bool), np.array([len(p) for p in pieces], int), axis=1)
        cues, space = pack_cues(model), None
    is_elaborate = any_is_timed(model.cues) or sprouts["filopodia_um"].any() or rules.may_change_pace
    return World(
        ground=Ground(*tissue.bounds_um, tissue.step_um, midline.drift_um, midline.emerge_um),
        clock=_clock(model, sprouts, rules, develops),
        steering=pack_steering(model.fasciculation, tissue.step_um),
        cues=cues,
        sprouts=sprouts[list(Sprout.dtype.names or ())].astype(Sprout.dtype),
        responses=np.ascontiguousarray(sprouts["responses"]).view(Response.dtype),
        feedback=Feedback.new(len(sprouts)),
        kinds=kinds,
        meetings=meetings,
        walls=walls,
        stops=np.ascontiguousarray(stops),
        edges=_pack_regions(model, kinds),
        rules=rules.addresses(cues),
        is_elaborate=bool(is_elaborate or develops) or None,
        space=space,
    )


def _clock(model: Model, sprouts: Records, rules: CompiledRules, develops: bool) -> Clock:
    fastest_um_per_h = sprouts["speed_um_per_h"].max(initial=0) or 1
    may_branch = rules.may_branch or sprouts["B"].any() or sprouts["branches_per_um"].any()
    return Clock(
        tick_h=float(model.tissue.step_um / fastest_um_per_h),
        most_steps=_MOST_STEPS_A_TICK if rules.may_set_speed or develops else 1,
        most_new_cones=MOST_NEW_CONES if may_branch or develops else 0,
        keeps_trails=model.has_clock or rules.may_change_pace,
        keeps_sightings=rules.may_change_pace,
    )


def _stages(model: Model) -> list[tuple[str, int]]:
    return [(name, stage) for name in model.types for stage in STAGES]


def pack_meetings(model: Model, always_sense: bool = False) -> Records:
    """How a cone of each kind takes a point of each kind, with a last kind for withdrawn points.

    With `always_sense`, cones that would follow no axon still look for the nearest, for a rule to read.
    """
    stages = _stages(model)
    stated = np.full((len(stages) + 1, len(stages) + 1), np.nan)
    stated[:-1, :-1] = np.array(
        [[_sensitivity(model, *own, *other) for other in stages] for own in stages], float
    )
    meetings = np.zeros(stated.shape, Meeting.dtype)
    meetings["sensitivity"] = np.nan_to_num(stated)
    meetings["senses"] = meetings["sensitivity"] != 0
    if always_sense:
        meetings["senses"] |= ~np.isnan(stated) & ~meetings["senses"].any(axis=1, keepdims=True)
    return meetings


def _sensitivity(model: Model, name: str, stage: int, other_name: str, other_stage: int) -> float | None:
    """None where the one cannot sense the other at all."""
    settings = model.fasciculation
    senses_type = other_name == name or settings.between_types
    if DENDRITE in (stage, other_stage):
        return None
    if COMMISSURE in (stage, other_stage):
        return settings.before_midline if stage == other_stage and senses_type else None
    if (of_pair := settings.pairs.get(name, {}).get(other_name)) is not None:
        return of_pair
    if not senses_type:
        return None
    if model.types[name].crossing and settings.after_midline is not None:
        return settings.after_midline
    return settings.primary if stage == PRIMARY else settings.secondary


def _pack_regions(model: Model, kinds: Records) -> Floats:
    """The edges of the regions where axons stop. Each kind is told its own, and their bounds."""
    edges = np.empty((0, 4))
    for own, (name, cell_type) in zip(kinds[:-1].reshape(-1, len(STAGES)), model.types.items(), strict=True):
        if model.tissue.is_volume:  # the regions are solids, so this only says that there is one
            own[:DENDRITE]["last_edge"] = cell_type.stop_in is not None
        elif isinstance(cell_type.stop_in, str):
            region = shapely.union_all(drawn_areas(cell_type.stop_in, model.tissue, f"types.{name}.stop_in"))
            first, edges = len(edges), np.vstack([edges, straight_pieces(list(shapely.get_parts(region)))])
            keys = ["x0", "y0", "x1", "y1", "first_edge", "last_edge"]
            own[:DENDRITE][keys] = *region.bounds, first, len(edges)
    check_limit("barrier_segments", len(edges), "The number of straight pieces around the regions of stop_in")
    return edges
