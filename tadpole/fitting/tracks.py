"""Time-lapse tracks among the tracings: turn them upright, measure their motion, and keep what remained."""

from dataclasses import dataclass, field, replace

import numpy as np

from tadpole.fitting import trails
from tadpole.fitting.checks import sources
from tadpole.fitting.motion import Motion, measure_motion
from tadpole.fitting.target import Target
from tadpole.fitting.tracing import Tracing, chain
from tadpole.model.tissue import Tissue

_SPACING = 6  # times the jitter, which then cannot pass for a move
_STEP = 30  # times the jitter, which then makes only a small part of a turn
_STEPS_IN_A_PATH = 8
_GOES_BACK = 0.1  # of paths without times must plainly do so, for all to count as tracks
_ONE_SECOND_H = 1 / 3600


@dataclass(frozen=True)
class Settled:
    """Tracings in which each track has become the path that remained of it."""

    tracings: list[Tracing]
    notes: list[str] = field(default_factory=list)
    motion: Motion | None = None
    step_um: float = 0  # the least at which the shapes stand clear of the jitter


def settle(tracings: list[Tracing], target: Target) -> Settled:
    tissue = target.model.tissue
    notes = [*dict.fromkeys(tracing.doubt for tracing in tracings if tracing.doubt)]
    if downward := [tracing for tracing in tracings if tracing.y_down]:
        notes.append(
            f"{sources(downward)}: y runs down an image, so the tracks are turned over within the tissue. "
            "To place them yourself, give --axes and --origin."
        )
    tracings = [_upright(tracing, tissue) for tracing in tracings]
    untimed = [each for each in tracings if each.time is None and _is_a_path(each)]
    if untimed and _go_back(untimed, tissue):
        notes.append(f"{sources(untimed)}: the paths run back along themselves, so they are taken as tracks.")
        tracings = [
            _a_frame_a_point(each) if each.time is None and _is_a_path(each) else each for each in tracings
        ]
    if not (tracks := [each for each in tracings if each.time is not None and target.may_be(each)]):
        return Settled(tracings, notes)

    most_um = trails.most_jitter_um([track.points_um for track in tracks])
    spacing_um = max(_SPACING * most_um, tissue.step_um / 2)
    jitter_um = min(
        trails.jitter_um([trails.follow(t.points_um, spacing_um).path_um for t in tracks]), most_um
    )
    followed = {id(track): trails.follow(track.points_um, spacing_um, jitter_um) for track in tracks}
    motion = _motion(tracks, list(followed.values()), jitter_um, most_um, notes)
    settled = [_remaining(each, followed[id(each)]) if id(each) in followed else each for each in tracings]
    usual_um = float(np.median([trail.length_um[-1] for trail in followed.values()]))
    return Settled(settled, notes, motion, min(_STEP * jitter_um, usual_um / _STEPS_IN_A_PATH))


def _upright(tracing: Tracing, tissue: Tissue) -> Tracing:
    """Mirrored about the tissue's middle, which for a tissue of two sides is its midline."""
    if not tracing.y_down:
        return tracing
    twice_the_middle_um = 0 if tissue.sides == 2 else sum(tissue.y_um)
    return replace(tracing, points_um=tracing.points_um * [1, -1] + [0, twice_the_middle_um], y_down=False)


def _is_a_path(tracing: Tracing) -> bool:
    return bool((tracing.parent == chain(len(tracing.parent))).all())


def _go_back(paths: list[Tracing], tissue: Tissue) -> bool:
    """Whether paths retrace their own steps and then go on, as no axon does, nor rows that are shuffled."""
    spacing_um = max(_SPACING * trails.most_jitter_um([each.points_um for each in paths]), 2 * tissue.step_um)
    count = 0
    for each in paths:
        steps = np.diff(each.points_um @ [1, 1j])
        steps = steps[np.abs(steps) > 0]
        if (np.abs(np.angle(steps[1:] / steps[:-1])) > 0.9 * np.pi).any():  # spares most tracings the rest
            length_um = trails.follow(each.points_um, spacing_um).length_um
            lost_um = np.maximum.accumulate(length_um) - length_um
            count += lost_um.max() > spacing_um and length_um[-1] > 4 * spacing_um
    return count > max(_GOES_BACK * len(paths), 1)


def _a_frame_a_point(tracing: Tracing) -> Tracing:
    return replace(tracing, time=np.arange(len(tracing.parent), dtype=float), time_unit="frame")


def _remaining(track: Tracing, trail: trails.Trail) -> Tracing:
    return replace(track, points_um=trail.path_um, parent=chain(len(trail.path_um)), time=None)


def _motion(
    tracks: list[Tracing], followed: list[trails.Trail], jitter_um: float, most_um: float, notes: list[str]
) -> Motion | None:
    """Adds to the notes."""
    files, units = sources(tracks), {track.time_unit for track in tracks}
    times = [track.time for track in tracks if track.time is not None]
    if sum(len(time) > 1 for time in times) < 2:
        return None
    if len(units) > 1:
        notes.append(f"{files}: only some tracks have a clock, so there are no speeds. Give --frame-min.")
        return None
    if units == {"frame"}:
        notes.append(f"{files}: the time between frames is not known. For speeds per hour, give --frame-min.")
    elif np.isclose(np.median(np.concatenate([np.diff(time) for time in times])), _ONE_SECOND_H):
        notes.append(f"{files}: frames are 1 s apart, as ImageJ assumes. If they are not, give --frame-min.")
    motion = measure_motion(times, [trail.length_um for trail in followed], units.pop(), jitter_um, most_um)
    if motion.frames_together > 1:
        notes.append(
            f"{files}: in one frame a cone moves little more than its jitter, so motion is measured over "
            f"{motion.frames_together} frames. Shorter pauses and retractions count as slow advance."
        )
    return motion
