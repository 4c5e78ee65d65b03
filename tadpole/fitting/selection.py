"""From tracings to the unbranched paths that the growth rule should explain, all seen from one side."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, side_named
from tadpole.errors import InputError
from tadpole.files.names import name_key
from tadpole.fitting.checks import are_whole, check_frame, check_order, outside, sources
from tadpole.fitting.target import Form, Target, known_name
from tadpole.fitting.tracing import Tracing
from tadpole.growth.measures import length_um
from tadpole_base.values import Floats, Ints

FEWEST_AXONS = 6  # three in each half
_MOST_NODES_IN_A_STEP = 6
_APART = 20  # times their jitter, for nodes to give a first angle


@dataclass(frozen=True)
class Traced:
    """One entry an axon, from head to tail."""

    forms: list[Form]  # those that have enough axons
    form: Ints  # index into forms
    side: Ints
    paths_um: list[Floats]  # mirrored, so that the side where an axon grows has y > 0
    with_crossing: bool  # whether commissural axons start at the soma, and not where they emerge
    notes: list[str]
    jitter_um: float  # the SD of a node's error, where it is known


class _LeftOut(Exception):
    """Why a tracing is of no use to this fit."""


def select(
    tracings: list[Tracing],
    target: Target,
    side: str,
    clip: bool,
    step_um: float,
    with_crossing: bool,
    jitter_um: float = 0,
) -> Traced:
    """The target's axons among the tracings. Those left out are counted in the notes."""
    tissue, files = target.model.tissue, sources(tracings)
    sides = (LEFT, RIGHT) if side == "both" else (side_named(side),)
    check_frame(tracings, tissue, clip)
    branched = any(len(_tips(tracing)) > 1 for tracing in tracings)
    axons, left_out = [], Counter[str]()
    for tracing in tracings:
        try:
            form = _form(tracing, target)
            path_um = _branch(tracing, target, branched)
            check_order(path_um, tracing.place)
            path_um = path_um[np.cumsum(outside(path_um, tissue)) == 0]
            if not len(path_um):
                raise _LeftOut("outside the tissue")
            grows_on = RIGHT if tissue.sides == 2 and path_um[-1, 1] < 0 else LEFT
            if grows_on not in sides:
                raise _LeftOut("on the other side")
            if tissue.sides == 2:
                path_um = _beyond_midline(path_um * [1, grows_on], target, with_crossing, tracing.place)
            path_um = _thinned(
                path_um, max(step_um / _MOST_NODES_IN_A_STEP, min(_APART * jitter_um, step_um / 2))
            )
            if length_um(path_um) < 2 * step_um:
                raise _LeftOut(f"shorter than two steps of {step_um:g} µm")
            axons.append((form, grows_on, path_um))
        except _LeftOut as reason:
            left_out[str(reason)] += 1

    counts = Counter(form.index for form, _, _ in axons)
    forms = [form for form in target.forms if counts[form.index] >= FEWEST_AXONS]
    for form in target.forms:
        if form.group and 0 < counts[form.index] < FEWEST_AXONS:
            left_out[f"in the group {form.group}, too few to fit it"] = counts[form.index]
    reasons = "; ".join(f"{count} {reason}" for reason, count in left_out.items())
    notes = [f"Tracings left out: {reasons}."] if left_out else []
    if not forms:
        raise InputError(
            f"{files}: too few axons. A fit needs {FEWEST_AXONS} {target.cell_type} {target.axon} axons"
            f"{' in a group' if target.forms[0].group else ''}, and has {max(counts.values(), default=0)}. "
            + " ".join([*notes, "Add tracings, or check the options."])
        )
    if are_whole(np.vstack([tracing.points_um for tracing in tracings])):
        notes.append(f"{files}: all coordinates are whole numbers. If they are pixels, give --scale.")
    # In an order of their own, so that neither the format nor the order of the files can change the fit.
    axons = sorted(
        (axon for axon in axons if axon[0] in forms),
        key=lambda axon: (*axon[2][[0, -1]].round(2).ravel(), axon[1]),
    )
    of_form, of_side, paths_um = zip(*axons, strict=True)
    indices = np.array([forms.index(form) for form in of_form])
    return Traced(forms, indices, np.array(of_side), list(paths_um), with_crossing, notes, jitter_um)


def _form(tracing: Tracing, target: Target) -> Form:
    """The form that the tracing's labels name, or else that of the place where it starts."""
    if tracing.cell_type and name_key(tracing.cell_type) != name_key(target.cell_type):
        raise _LeftOut("of another type")
    if tracing.secondary not in (None, target.axon == "secondary"):
        raise _LeftOut(f"not {target.axon}")
    if tracing.group and (groups := list(target.model.types[target.cell_type].groups)):
        try:
            group = known_name(tracing.group, groups, f"{target.cell_type} group")
        except InputError as error:
            raise InputError(f"{tracing.place}: {error}") from None
        if not (named := [form for form in target.forms if form.group == group]):
            raise _LeftOut("of another group")
        return named[0]
    return next(
        (form for form in target.forms if tracing.points_um[0, 0] <= form.up_to_x_um), target.forms[-1]
    )


def _thinned(path_um: Floats, spacing_um: float) -> Floats:
    """Nodes at least this far apart. A staircase of pixels would add length, and skew the first angle."""
    kept = path_um[:1].tolist()
    for node in path_um.tolist():
        if math.dist(node, kept[-1]) >= spacing_um:
            kept.append(node)
    return np.array(kept)


def _tips(tracing: Tracing) -> Ints:
    return np.setdiff1d(np.arange(len(tracing.parent)), tracing.parent)


def _branch(tracing: Tracing, target: Target, any_branched: bool) -> Floats:
    """The primary ends farthest along its cues, or else is longest. The secondary is its longest branch."""
    points_um, tips, parents = tracing.points_um, _tips(tracing), tracing.parent.tolist()
    if len(tips) == 1:
        if any_branched and target.axon == "secondary" and not tracing.secondary:
            raise _LeftOut("with no branch")
        return points_um

    def lineage(node: int) -> list[int]:
        nodes = [node]
        while parents[nodes[-1]] >= 0:
            nodes.append(parents[nodes[-1]])
        return nodes[::-1]

    def longest(besides: set[int]) -> int:
        lengths_um = np.hypot(*(points_um - points_um[parents]).T)
        for node, parent in enumerate(parents):
            lengths_um[node] = 0 if node in besides else lengths_um[node] + lengths_um[parent]
        return int(lengths_um.argmax())

    way = target.primary_heading
    primary = lineage(tips[np.argmax(points_um[tips] @ way)] if way.any() else longest({0}))
    if target.axon == "primary":
        return points_um[primary]
    secondary = lineage(longest(set(primary)))
    return points_um[secondary[len(set(primary) & set(secondary)) - 1 :]]


def _beyond_midline(path_um: Floats, target: Target, with_crossing: bool, place: str) -> Floats:
    """A commissural axon from where it emerges, or `with_crossing` from a soma at y < 0."""
    midline, y_um = target.model.tissue.midline, path_um[:, 1]
    if not target.crosses:
        if y_um.min() < -midline.emerge_um:
            raise InputError(
                f"{place} crosses the midline, which {target.cell_type} {target.axon} axons do not. "
                "Check --type and --axon, and that --origin puts the midline at y = 0."
            )
        return path_um
    if 0 <= y_um.min() < midline.emerge_um / 2 and y_um[0] > midline.emerge_um:  # both sides drawn as y > 0
        y_um = np.where(np.arange(len(y_um)) < y_um.argmin(), -y_um, y_um)
    if with_crossing:
        if y_um[0] >= 0:
            raise _LeftOut("not traced across the midline")
        return np.column_stack([path_um[:, 0], y_um])
    step_um = target.model.tissue.step_um
    on_its_way_down = midline.emerge_um + step_um < y_um[0] > y_um.max() - step_um
    if on_its_way_down or y_um.max() < midline.emerge_um:
        raise _LeftOut("not traced beyond the midline")
    node = np.argmax(y_um >= midline.emerge_um)
    if node and y_um[node] > midline.emerge_um + step_um:  # it emerged between two nodes
        x_um = np.interp(midline.emerge_um, y_um[node - 1 : node + 1], path_um[node - 1 : node + 1, 0])
        return np.vstack([[x_um, midline.emerge_um], path_um[node:]])
    return path_um[node:]
