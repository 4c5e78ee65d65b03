"""Warnings of growth that has gone otherwise than the model's author is likely to have meant."""

import logging
import math
from collections.abc import Sequence

import numpy as np

from tadpole.anatomy.sprouts import PRIMARY
from tadpole.growth.cone import Cone
from tadpole.growth.plan import Plan
from tadpole.growth.pool import Pool
from tadpole.growth.world import World
from tadpole.model.cues import MapCue
from tadpole.model.model import Model
from tadpole_base.values import Records, joined_records

_SOME = 0.25  # of a type's cones
_READ = [
    "sprout",
    "laid",
    "draws",
    "overshoots",
    "y_um",
    "steps",
    "last_step",
]  # whole cones are slow to copy
_BRIEF = np.dtype([(name, Cone.dtype[name]) for name in _READ])

_log = logging.getLogger(__name__)


def warn_of_surprises(pools: Sequence[Pool], plan: Plan) -> None:
    """Say if cues have thrown cones about or come too late, or if axons have ended at the midline."""
    if not pools:
        return
    world, model = plan.world, plan.model
    every = joined_records([pool.cones[_READ][: pool.counts[0].cones].astype(_BRIEF) for pool in pools])
    types = world.sprouts["type"][every["sprout"]]
    for index, name in enumerate(model.types):
        if len(cones := every.compress((types == index) & (every["laid"] > 0))):
            _warn_of_overshoots(name, cones, world, model)
            _warn_of_the_midline(name, cones, world, model)
    _warn_of_late_cues(model, max(pool.counts[0].tick for pool in pools) * world.clock.tick_h)


def _warn_of_late_cues(model: Model, end_h: float) -> None:
    for name, cue in model.cues.items():
        if cue.on_h and cue.on_h > end_h:
            _log.warning(
                f"cues.{name} had no effect: on_h is {cue.on_h:g}, and growth ended at {end_h:.3g} h. "
                "Times are in hours."
            )


def _warn_of_overshoots(name: str, cones: Records, world: World, model: Model) -> None:
    """A pull that is too strong for the step can even drive cones the wrong way."""
    share = cones["overshoots"].sum() / cones["draws"].sum()
    if share > 0.5:  # fewer are usual, where cones circle a source
        _log.warning(
            f"types.{name}: cues turned its growth cones by more than a right angle in {share:.0%} of their "
            "steps, so they do not follow the gradient. Keep sensitivity × gradient below 1."
        )
    elif (cones["overshoots"] > 0).mean() > _SOME:
        responses = world.responses[cones["sprout"]]
        for cue, own in zip(sorted(model.cues), responses.T, strict=True):
            sensitivity = np.abs([own["start"], own["final"]]).max()
            if sensitivity * _steepest(model.cues[cue]) > math.pi / 2:
                _log.warning(
                    f"types.{name}: the sharp edges of cues.{cue} turn its growth cones by more than a right "
                    "angle, which can send them the wrong way. Give them filopodia_um = 8, or smooth the map."
                )


def _steepest(cue: object) -> float:
    """The largest change for each µm between two points of a map."""
    if not isinstance(cue, MapCue):
        return 0.0
    levels, (*_, dx, dy) = cue.levels(), cue.grid_um
    return max(np.abs(np.diff(levels, axis=-1)).max() / dx, np.abs(np.diff(levels, axis=-2)).max() / dy)


def _warn_of_the_midline(name: str, cones: Records, world: World, model: Model) -> None:
    tissue = model.tissue
    if tissue.sides == 1 or model.types[name].crossing:
        return
    axons = cones.compress(world.sprouts["stem"][cones["sprout"]] == PRIMARY)
    ended = (axons["y_um"] < tissue.y_um[0] + tissue.step_um) & (axons["steps"] < axons["last_step"])
    if ended.sum() > _SOME * len(axons):
        _log.warning(
            f"types.{name}: {ended.mean():.0%} of its axons ended early at the midline. To let them cross, "
            f"add types.{name}.crossing = {{ rostral = 0, ventral = 0.05, noise_rad = 0.1 }}. "
            "To turn them aside, add a barrier there."
        )
