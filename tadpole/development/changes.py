"""What of a model can change while its tissue grows, and the plan that results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from tadpole.anatomy.anatomy import draw_anatomy
from tadpole.anatomy.cells import Cells
from tadpole.development.origin import Plating
from tadpole.errors import InputError
from tadpole.growth.packing import pack_world
from tadpole.growth.plan import Plan
from tadpole.growth.rules.compiler import CompiledRules
from tadpole.growth.rules.rule import Rule
from tadpole.growth.world import World
from tadpole.model.cell_types import DiscDendrite
from tadpole.model.cues import SecretedCue
from tadpole.model.load import as_settings
from tadpole.model.model import Model

_AFTER_GROWTH = ("physiology", "synapses", "measures", "diameters", "development")
_SETTLED_AT_THE_START = (  # of a neurite
    *("length_um", "duration_h", "start_h", "angle_deg", "direction"),
    *("branch_um", "fraction", "stems", "kind"),
)


def changed_plan(origin: Plating, plan: Plan, model: Model, rules: Sequence[Rule]) -> tuple[Plan, Cells]:
    """The plan under another model and other parameters of the rules, and the cells with their new discs."""
    first = origin.first_model
    if [rule.function for rule in rules] != [rule.function for rule in origin.rules]:
        raise InputError("A tissue keeps its rules while it develops. Change only their parameters.")
    if _of_growth(model) == _of_growth(plan.model) and tuple(rules) == origin.rules:
        return replace(plan, model=model), origin.speeds
    _check_keys(first, model)

    # Somata keep clear of barriers, and must stay where the first ones put them.
    cells, sprouts = draw_anatomy(model.model_copy(update={"barriers": first.barriers}), origin.seed)
    compiled, old = CompiledRules(rules, model), plan.world
    world = pack_world(model, sprouts, compiled, develops=True)
    _check_world(old, world)
    lasting = {name: getattr(old, name) for name in ("clock", "cues", "feedback")}
    world = world._replace(**lasting, rules=compiled.addresses(old.cues))
    return replace(plan, model=model, world=world, rules=compiled), cells


def _of_growth(model: Model) -> dict[str, Any]:
    return {name: getattr(model, name) for name in Model.model_fields if name not in _AFTER_GROWTH}


def _check_keys(first: Model, model: Model) -> None:
    was, now = _settled(first), _settled(model)
    for key in (key for key in was | now if was.get(key) != now.get(key)):
        _refuse(key, "Change a speed, a sensitivity, the noise, the branching, a barrier or the physiology")
    if model.barriers != first.barriers and any(isinstance(cue, SecretedCue) for cue in model.cues.values()):
        _refuse("barriers", "A secreted cue is held by the first ones")


def _settled(model: Model) -> dict[str, Any]:
    parts: dict[str, Any] = {"tissue": model.tissue, "cues": model.cues, "schedule": model.schedule}
    parts["the list of types"] = list(model.types)
    for name, cell_type in model.types.items():
        parts[f"types.{name}.placement"] = cell_type.placement
        parts[f"types.{name}.crossing"] = cell_type.crossing is None
        for group, (up_to_um, form) in enumerate(cell_type.morphologies):
            above = f"types.{name}" + (f" (group {group + 1})" if group else "")
            parts[f"{above}.soma_y_um"] = up_to_um, form.soma_y_um
            if "dendrite" not in form.growing:
                grows = isinstance(form.dendrite, DiscDendrite) and form.dendrite.speed_um_per_h is not None
                parts[f"{above}.dendrite"] = grows or form.dendrite
            for part, table in form.growing.items():
                parts[f"{above}.{part}"] = True
                settings = as_settings(table).items()
                parts |= {
                    f"{above}.{part}.{key}": value for key, value in settings if key in _SETTLED_AT_THE_START
                }
    return parts


def _check_world(old: World, new: World) -> None:
    same_senses = np.array_equal(old.meetings["senses"], new.meetings["senses"])
    if not same_senses or old.steering != new.steering:
        _refuse("fasciculation", "Only a sensitivity can, and not from or to 0. Take 1e-9 in place of 0")
    was, now = old.sprouts["speed_um_per_h"], new.sprouts["speed_um_per_h"]
    if not np.array_equal(was > 0, now > 0):
        _refuse("speed_um_per_h", "Some cells draw no speed at all. Keep its distribution above 0")
    if now.max(initial=0) * old.clock.tick_h > old.clock.most_steps * old.ground.step_um:
        _refuse("speed_um_per_h", f"It can rise to {old.clock.most_steps} times the first model's highest")


def _refuse(key: str, remedy: str) -> NoReturn:
    raise InputError(f"{key} cannot change like this while a tissue develops. {remedy}.")
