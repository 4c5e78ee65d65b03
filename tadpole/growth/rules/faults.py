"""Saying what went wrong with a rule in the user's own terms, and on which line."""

import math
import re
import traceback
from typing import NoReturn

from tadpole.errors import InputError
from tadpole.growth.rules.helpers import with_helpers
from tadpole.growth.rules.rule import Rule, shown_line
from tadpole.growth.rules.view import HUGE_RAD, RuleCone

_CAN_USE = "A rule can use numbers, text, tuples, NumPy arrays, math, and plain functions of your own."


def refuse(rule: Rule, problem: str, file: str | None = None, line: int | None = None) -> NoReturn:
    """With no place, the rule's first line is shown."""
    code = rule.function.__code__
    place = shown_line(file or code.co_filename, line or code.co_firstlineno)
    raise InputError(f"The rule {rule.name}: {problem}\n{place}") from None


def when(cone: RuleCone) -> str:
    return f"for cell {cone.cell} ({cone.type}) at step {cone._step}"


def refuse_unsound_orders(rule: Rule, cone: RuleCone, fastest_um_per_h: float) -> None:
    """Refuse what the rule has left in the cone, if no cone can do that."""
    for name in "turn_rad", "branch_angle_rad":
        if not math.isfinite(value := getattr(cone, name)):
            refuse(rule, f"it made {name} {value} {when(cone)}. Look for a neighbour that is not there.")
        if abs(value) >= HUGE_RAD / 2:
            refuse(rule, f"it made {name} {value:g} {when(cone)}. Give an angle in radians.")
    for name in "branch_length_um", "pause_h", "retract_um", "speed_um_per_h":
        if not (value := getattr(cone, name)) >= 0:
            hint = " To go back, set retract_um." * (name == "speed_um_per_h")
            refuse(rule, f"it made {name} {value} {when(cone)}. Give 0 or more.{hint}")
    if cone.speed_um_per_h > fastest_um_per_h:
        refuse(
            rule,
            f"it made speed_um_per_h {cone.speed_um_per_h:g} {when(cone)}, and the ticks of this model allow "
            f"{fastest_um_per_h:g}. Raise the model's speed_um_per_h, and let the rule slow cones down.",
        )


def run_again_in_python(rule: Rule, cone: RuleCone) -> NoReturn:
    """Compiled code keeps no traceback."""
    try:
        rule.function(cone, **rule.parameters)
    except Exception as error:
        files = _files(rule)
        *_, frame = (each for each in traceback.extract_tb(error.__traceback__) if each.filename in files)
        cause = f"{error}" if isinstance(error, InputError) else f"{type(error).__name__}: {error}."
        problem = f"it failed {when(cone)}. {cause} Mend this line, or put it under an `if`."
        refuse(rule, problem, frame.filename, frame.lineno)
    refuse(rule, f"it raised an error {when(cone)}. Look for a division by 0.")


def _files(rule: Rule) -> set[str]:
    return {function.__code__.co_filename for function in with_helpers(rule.function)}


def refuse_to_compile(rule: Rule, error: Exception) -> NoReturn:
    """Of numba's pages, the first cause and the last place that is the user's."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    files = _files(rule)
    places = re.findall(r'File "(.*?)", line (\d+)|at (.*?) \((\d+)\)', text)
    lines = [(a or c, int(b or d)) for a, b, c, d in places]
    own = [(file, line) for path, line in lines for file in files if file.endswith(path.lstrip("./"))]
    skipped = ("Failed in", "No implementation of", "During", "File ", "There are", "- Of which", "- Resol")
    causes = [
        line.strip(" >")
        for line in text.splitlines()
        if line.strip() and not line.strip().startswith(skipped)
    ]
    cause = (causes or [type(error).__name__])[0].rstrip(".")
    if found := re.search(r"Untyped global name '(\w+)'", text):
        cause = f"'{found[1]}' is not something that compiled code can use"
    elif "No implementation of" in text and cause == causes[0]:
        cause = f"there is no {cause}"
    problem = f"it cannot be compiled: {cause}. {_CAN_USE}"
    refuse(rule, problem, *(own[0] if own else ()))
