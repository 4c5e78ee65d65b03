"""When axons start. They go in waves, and a wave waits until the one before it has finished.

In each queue the waves are: the pioneers that start at a soma, their followers, the pioneers that are
planned branches, and their followers. Within a wave each cone releases its `successor` as it starts, and
that starts its `delay` later. Dendrites wait for nothing, and nor does a neurite that has its own `start_h`.
"""

import numpy as np

from tadpole.anatomy.sprouts import DENDRITE, NONE
from tadpole.growth.cone import NEVER
from tadpole.model.cues import any_is_timed
from tadpole.model.interactions import Schedule
from tadpole.model.model import Model
from tadpole.seeds import stream
from tadpole_base.records import KernelRecord
from tadpole_base.values import Ints, Records

_ALL_TOGETHER = {"pioneers": 10**9, "secondary_delay_ticks": 0}


class Wave(KernelRecord):
    unfinished: int
    successor: int  # the cone that it releases when it has finished


def schedule_of(model: Model) -> Schedule:
    """Where a cue changes in time, all neurites start together unless the model has a schedule of its own."""
    if any_is_timed(model.cues) and model.schedule == Schedule():
        return Schedule.model_validate(_ALL_TOGETHER)
    return model.schedule


def plan_waves(cones: Records, sprouts: Records, schedule: Schedule, seed: int, tick_h: float) -> Records:
    """Fill in each cone's part in the schedule, and give the waves. Nothing waits for wave 0."""
    types, sides, is_branch = sprouts["type"], sprouts["side"], sprouts["on"] != NONE
    has_own_start = ~np.isnan(sprouts["start_h"])
    queued = (sprouts["stem"] < DENDRITE) & ~has_own_start
    if schedule.secondary_delay_ticks is not None:
        cones["delay"] = (queued & is_branch) * schedule.secondary_delay_ticks
        queued &= ~is_branch
    cones["waits_for_bud"] = is_branch & ~queued
    cones["earliest_tick"] = np.ceil(np.nan_to_num(sprouts["start_h"]) / tick_h - 1e-9).clip(max=NEVER // 2)
    cones["start_tick"] = np.where(queued | is_branch, NEVER, cones["earliest_tick"])

    from_head = np.flatnonzero(queued)[np.argsort(sprouts["x_um"][queued], kind="stable")]
    for label, members in split(from_head, (types * 2 + is_branch) * sides * 2 + sides):
        cones["pioneer"][_pioneers(members, schedule, seed, label)] = True

    successors = [NONE]
    for _, queue in split(from_head, sides * (types + 1 if schedule.clock == "per_type" else 1)):
        for place, (turn, members) in enumerate(split(queue, 2 * is_branch + ~cones["pioneer"])):
            if place:
                successors[-1] = members[0]
            else:
                cones["start_tick"][members[0]] = 0
            cones["wave"][members] = len(successors)
            cones["successor"][members[:-1]] = members[1:]
            cones["delay"][members[1:]] = schedule.interval_ticks * (turn % 2)  # pioneers go together
            successors.append(NONE)
    waves = Wave.new(len(successors))
    waves["unfinished"] = np.bincount(cones["wave"], minlength=len(waves))
    waves["successor"] = successors
    return waves


def split(members: Ints, labels: Ints) -> list[tuple[int, Ints]]:
    """Each label that the members have, and those that have it."""
    return [(label, members[labels[members] == label]) for label in np.unique(labels[members]).tolist()]


def _pioneers(from_head: Ints, schedule: Schedule, seed: int, label: int) -> Ints:
    n = min(schedule.pioneers, len(from_head))
    if schedule.pioneer_choice == "spread":
        return from_head[((np.arange(n) + 0.5) * len(from_head) / max(n, 1)).astype(int)]
    if schedule.pioneer_choice == "random":
        return stream(seed, "pioneers", label).choice(from_head, n, replace=False)
    return from_head[:n]
