"""What was done by hand, as a Python script. A user's names and values are only ever written as literals."""

import math
from collections.abc import Mapping
from typing import Any

from tadpole.growth.rules.rule import Rule
from tadpole.viewer.cord.bench import Bench
from tadpole.viewer.cord.setup import Setup

MODEL_FILE, SCRIPT = "model.toml", "experiment.py"
_WIDTH = 100
_TITLE = '"""Repeats what was done by hand in `tadpole view`."""'
_SAVING = """
file, number = Path("repeated.h5"), 1
while file.exists():  # so that nothing is overwritten
    number += 1
    file = Path(f"repeated_{number}.h5")
{saving}
print("Saved as", file)
"""


def script(bench: Bench) -> str:
    """Python that makes the animal on the page, from the model file or from the animal's that was opened."""
    setup, settings = bench.scene.setup, bench.settings
    rules = setup.rules_for(settings)
    lines = [_TITLE, "", *_rules(setup, rules)]
    by_rules = ["rules=rules"] * bool(rules)
    if _starts_from_animal(bench):
        lines.append(_call("load", [_literal(starting_file(bench))]))
    else:
        lines.append(_call("grow", [_literal(MODEL_FILE), f"seed={settings['seed']}", *by_rules]))
    for call in bench.state.calls(bench.asking.clicked):
        arguments = _keywords(call.arguments) + by_rules * call.takes("rules")
        if call.changes:
            lines.append(f"changes = {_literal(call.changes)}")
            arguments.insert(0, "tadpole.load_model(animal.model, changes)")
        lines.append(_call(call.function, ["animal", *arguments]))
    return "\n".join([*lines, _SAVING.replace("{saving}", "tadpole.save(animal, file)\nprint(animal)")])


def course_script(setup: Setup, settings: Mapping[str, Any], saved: str | None) -> str:
    """Python that makes a course from the model file, or reads the `saved` one."""
    rules = setup.rules_for(settings)
    arguments = [_literal(MODEL_FILE), f"seed={settings['seed']}", *["rules=rules"] * bool(rules)]
    call = f"load_course({_literal(saved)})" if saved else f"develop({', '.join(arguments)})"
    saving = _SAVING.replace("{saving}", "course.save(file)\nprint(course.table)")
    return "\n".join([_TITLE, "", *_rules(setup, rules), f"course = tadpole.{call}", saving])


def starting_file(bench: Bench) -> str:
    return str(bench.scene.setup.source) if _starts_from_animal(bench) else MODEL_FILE


def _starts_from_animal(bench: Bench) -> bool:
    return bool(bench.stages) and bench.stages[0].animal is bench.scene.setup.opened


def _rules(setup: Setup, rules: list[Rule]) -> list[str]:
    """The imports, and the lines that make the list `rules`."""
    imports = ["from pathlib import Path", "", "import tadpole", ""]
    if not rules:
        return imports
    if setup.rule_files:
        files = " + ".join(f"tadpole.load_rules({_literal(str(f.resolve()))})" for f in setup.rule_files)
        lines = [*imports, f"[{', '.join(rule.name for rule in setup.rules)}] = {files}"]
    else:  # from a notebook
        lines = [
            "import math",
            "from pathlib import Path",
            "",
            "import numpy as np",
            "",
            "import tadpole",
            "",
        ]
        lines += ["# Add any constants and functions that the rules use.", *(rule.source for rule in rules)]
        lines += [f"{r.name} = tadpole.rule({r.name})" for r in rules if not r.source.startswith("@")]
    calls = (f"{rule.name}({', '.join(_keywords(rule.parameters))})" for rule in rules)
    return [*lines, f"rules = [{', '.join(calls)}]"]


def _keywords(arguments: Mapping[str, Any]) -> list[str]:
    return [f"{name}={_literal(value, '    ')}" for name, value in arguments.items()]


def _literal(value: Any, indent: str = "") -> str:
    """As `repr`, with a long table on a line for each key."""
    if isinstance(value, float) and math.isinf(value):
        return f"float('{value}')"
    if not isinstance(value, dict) or len(indent + repr(value)) < _WIDTH - 20:
        return repr(value)
    rows = (f"{indent}    {key!r}: {_literal(item, indent + '    ')},\n" for key, item in value.items())
    return f"{{\n{''.join(rows)}{indent}}}"


def _call(function: str, arguments: list[str]) -> str:
    if len(line := f"animal = tadpole.{function}({', '.join(arguments)})") <= _WIDTH:
        return line
    return "\n".join([f"animal = tadpole.{function}(", *(f"    {argument}," for argument in arguments), ")"])
