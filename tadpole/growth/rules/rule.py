"""A user's rule: a plain function of a growth cone, and the values of its parameters."""

import inspect
import json
import linecache
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, overload

import numpy as np

from tadpole.code.reading import source_of
from tadpole.errors import InputError, did_you_mean
from tadpole.files.text import read_text
from tadpole_base.values import Value

Parameter = float | int | bool | str


@dataclass(frozen=True, eq=False)
class RuleText(Value):
    """What an animal keeps of a rule that it grew by. It is text, and is never run."""

    name: str
    parameters_json: str
    source: str

    @property
    def parameters(self) -> dict[str, Parameter]:
        return dict(json.loads(self.parameters_json))

    def __str__(self) -> str:
        return f"{self.name}({', '.join(f'{key}={value!r}' for key, value in self.parameters.items())})"


@dataclass(frozen=True, repr=False)
class Rule:
    """What `@tadpole.rule` makes of a function. Calling it gives the same rule with other parameters."""

    function: Callable[..., Any]
    parameters: dict[str, Parameter]
    source: str
    remembers: dict[str, float] = field(default_factory=dict)  # each name, and the number that it starts at
    is_a_setting: bool = field(default=False, compare=False)  # it was made by calling another

    @property
    def name(self) -> str:
        return self.function.__name__

    def __call__(self, *arguments: Any, **changes: Any) -> "Rule":
        if arguments:
            raise InputError(
                f"Give the parameters of the rule {self.name} by name, as in {self!r}. "
                "To share code between rules, call a plain function from both."
            )
        for key in changes:
            if key not in self.parameters:
                raise InputError(
                    f"The rule {self.name} has no parameter '{key}'. {did_you_mean(key, self.parameters)}"
                )
        changes = {key: _checked(self.name, key, new, self.parameters[key]) for key, new in changes.items()}
        return replace(self, parameters=self.parameters | changes, is_a_setting=True)

    def __repr__(self) -> str:
        return str(self.as_text())

    def as_text(self, helpers: Iterable[FunctionType] = ()) -> RuleText:
        """With the source of these helpers after its own."""
        others = [source for source in map(source_of, helpers) if source not in self.source]
        return RuleText(self.name, json.dumps(self.parameters), "\n\n".join([self.source, *others]))


@overload
def rule(function: Callable[..., Any], *, remembers: Mapping[str, float] | None = None) -> Rule: ...
@overload
def rule(*, remembers: Mapping[str, float]) -> Callable[[Callable[..., Any]], Rule]: ...
def rule(function: Callable[..., Any] | None = None, *, remembers: Mapping[str, float] | None = None) -> Any:
    """Make a rule of a function that takes a cone. Its keyword defaults are the rule's parameters.

    With `@tadpole.rule(remembers={"robo": 0.0})`, each cone has a `cone.robo` that starts at this number.

    >>> @tadpole.rule
    ... def veer(cone, bias_rad=0.01):
    ...     if cone.length_um > 100:
    ...         cone.turn_rad += bias_rad
    >>> tadpole.grow(rules=[veer(bias_rad=0.02)])
    """
    if function is None and remembers is not None:
        return partial(rule, remembers=remembers)
    if isinstance(function, Rule):
        return function
    if not inspect.isfunction(function):
        raise InputError(
            f"A rule is a function of a cone, not {function!r}. Write @tadpole.rule above a def."
        )
    name, signature = function.__name__, list(inspect.signature(function).parameters.values())
    if not signature or signature[0].kind > signature[0].POSITIONAL_OR_KEYWORD:
        raise InputError(f"The rule {name} must take the cone first, as in def {name}(cone):")
    for each in signature[1:]:
        if each.default is each.empty:
            raise InputError(f"The rule {name}: give its parameter a default, as in {each.name}=0.0.")
    parameters = {each.name: _checked(name, each.name, each.default, each.default) for each in signature[1:]}
    return Rule(
        function, parameters, source_of(function), _checked_memory(name, remembers) if remembers else {}
    )


def _checked_memory(name: str, remembers: Any) -> dict[str, float]:
    from tadpole.growth.rules.view import MOST_NAMED, READABLE  # numba is slow to import

    if not isinstance(remembers, Mapping) or not all(isinstance(each, Real) for each in remembers.values()):
        raise InputError(f'The rule {name}: give each name a first number, as in remembers={{"robo": 0.0}}.')
    if len(remembers) > MOST_NAMED:
        raise InputError(f"The rule {name} can remember {MOST_NAMED} names at most. Split it in two.")
    for key in remembers:
        if key in READABLE or not str(key).isidentifier() or key.startswith("_"):
            raise InputError(
                f"The rule {name} cannot remember {key!r}. Choose a plain name that no cone has."
            )
    return {key: float(value) for key, value in remembers.items()}


def _checked(name: str, key: str, value: Any, default: Any) -> Parameter:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(default, str) and isinstance(value, str):
        return str(value)
    if isinstance(default, bool) and str(value).lower() in (
        "true",
        "false",
    ):  # as --set gives Python's spelling
        return str(value).lower() == "true"
    if isinstance(default, str) or not isinstance(value, Real) or value != value:
        wanted = "text" if isinstance(default, str) else "a number"
        raise InputError(f"The parameter {name}.{key} is {value!r}. Give {wanted}.")
    if isinstance(value, int) and not isinstance(default, float) and abs(value) < 2**63:
        return value if isinstance(value, bool) else int(value)
    return float(value)


def checked_rules(rules: Any) -> tuple[Rule, ...]:
    """What a user gave as `rules`, as rules."""
    if isinstance(rules, str | Path):
        raise InputError(
            f"rules should be a list of rules. For a file, give tadpole.load_rules({str(rules)!r})."
        )
    return tuple(map(rule, rules if isinstance(rules, Iterable) else [] if rules is None else [rules]))


def load_rules(path: str | Path) -> list[Rule]:
    """Run a Python file, and give the rules that it names, in order. This runs the file's code."""
    path, module = Path(path), ModuleType(f"_rules_{Path(path).stem}")
    text, module.__file__ = read_text(path), str(path.absolute())
    linecache.cache[module.__file__] = len(text), None, text.splitlines(keepends=True), module.__file__
    sys.path.append(str(path.absolute().parent))  # its neighbours can be imported, as for a script
    sys.modules[module.__name__] = module  # a dataclass looks for its module
    try:
        exec(compile(text, module.__file__, "exec"), vars(module))
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == module.__file__]
        line = (lines[-1] if lines else getattr(error, "lineno", None)) or 1
        cause = error.msg if isinstance(error, SyntaxError) else error
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{kind}{cause}\n{shown_line(module.__file__, line)}\nMend that line.") from None
    finally:
        del sys.modules[module.__name__]  # so that its functions travel to workers with their code
    found: dict[Any, dict[int, Rule]] = {}
    for each in vars(module).values():
        if isinstance(each, Rule):
            found.setdefault(each.function, {})[id(each)] = each
    if not found:
        raise InputError(f"{path} defines no rule. Write @tadpole.rule above a function that takes a cone.")
    return [rule for versions in found.values() for rule in _in_use(list(versions.values()))]


def _in_use(versions: list[Rule]) -> list[Rule]:
    """The settings of a rule that a file names, such as `up = veer(bias_rad=0.1)`, take the rule's place."""
    return [each for each in versions if each.is_a_setting] or versions[:1]


def shown_line(file: str, line: int) -> str:
    """A place in the user's code, and what stands there."""
    return f"  {file}, line {line}:\n    {linecache.getline(file, line).strip()}".rstrip()
