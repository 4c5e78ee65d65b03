"""A user's rules as machine code, which is kept for as long as nothing that a rule depends on changes."""

import ctypes
import logging
import re
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import numba
import numpy as np
from numba.core import errors

from tadpole.code.dependencies import Dependencies
from tadpole.code.reading import words_in
from tadpole.growth.cue_levels import Cues
from tadpole.growth.rules import faults
from tadpole.growth.rules.checks import check_rule
from tadpole.growth.rules.cone_type import ConeType
from tadpole.growth.rules.helpers import for_numba, with_helpers
from tadpole.growth.rules.like_python import LikePython, failed_site
from tadpole.growth.rules.obey import RULE, fastest_um_per_h
from tadpole.growth.rules.parameters import PackedParameters, arguments_reader
from tadpole.growth.rules.rule import Rule
from tadpole.growth.rules.view import NUMBERED, Names, RuleCone, View
from tadpole.growth.world import World
from tadpole.limits import limit_of
from tadpole.model.model import Model
from tadpole_base.values import Floats, Ints, Records

_machine_code: dict[tuple[Any, ...], Any] = {}  # it lives as long as the process
_checked: set[tuple[Any, ...]] = set()


class CompiledRules:
    """The rules of one growth, ready for the engines to call, and what they may do to a cone."""

    def __init__(self, rules: Sequence[Rule], model: Model) -> None:
        self._rules, self._model = rules, model
        self._parameters = [PackedParameters(list(rule.parameters.values())) for rule in rules]
        helpers = [with_helpers(rule.function) for rule in rules]
        self._code = list(map(self._compiled, rules, helpers, self._parameters))
        self.texts = tuple(rule.as_text(own[1:]) for rule, own in zip(rules, helpers, strict=True))
        failed_site()  # forgets one that a rule has caught itself

        # A word that only looks like the cone's costs a little speed, and changes nothing.
        words = [{word for each in own for word in words_in(each.__code__)} for own in helpers]
        every = set().union(*words)
        branching = [
            f"the rule {rule.name}" for rule, own in zip(rules, words, strict=True) if "branch" in own
        ]
        self.blame = " and ".join(branching) or "the model"
        self.may_branch = bool(branching)
        self.aims_branches = "branch_angle_rad" in every
        self.may_set_speed = "speed_um_per_h" in every and model.has_clock
        self.may_change_pace = self.may_set_speed or bool({"pause_h", "retract_um"} & every)
        self.reads_clock = bool({"time_h", "tick"} & every) and model.has_clock
        self.reads_rate = "rate_hz" in every
        self.reads_neighbour = any(re.fullmatch("neighbour_(?!turn).*", word) for word in every)
        if "neighbour_type" in every and not (model.fasciculation.between_types or model.fasciculation.pairs):
            logging.getLogger(__name__).warning(
                "A rule reads neighbour_type, but in this model a cone senses only axons of its own type. "
                "Set fasciculation.between_types = true, or name types in fasciculation.pairs."
            )

    def addresses(self, cues: Cues) -> Ints:
        """Of each rule's code and of its parameters. The `cues` are kept for rules in plain Python."""
        self._cues = cues
        rows = [
            (ctypes.cast(getattr(code, "ctypes", code), ctypes.c_void_p).value, parameters.address)
            for code, parameters in zip(self._code, self._parameters, strict=True)
        ]
        return np.array(rows, np.int64).reshape(-1, 2)

    @property
    def first_memory(self) -> Floats:
        """What each rule remembers of a cone that has yet to grow."""
        most = max((len(rule.remembers) for rule in self._rules), default=0)
        memory = np.zeros((len(self._rules), NUMBERED + most))
        for own, rule in zip(memory, self._rules, strict=True):
            own[NUMBERED : NUMBERED + len(rule.remembers)] = list(rule.remembers.values())
        return memory

    def explain_failure(self, index: int, views: Records, world: World) -> NoReturn:
        """Raise an error for the rule that failed on this view."""
        rule = self._rules[index]
        cone = RuleCone(views.copy()[0], self._names(rule), world.cues)
        if site := failed_site():
            faults.refuse(rule, f"{faults.when(cone)}, {site.problem}", site.file, site.line)
        faults.refuse_unsound_orders(rule, cone, fastest_um_per_h(world))
        faults.run_again_in_python(rule, cone)

    def _names(self, rule: Rule) -> Names:
        model = self._model
        return Names(
            tuple(model.types), tuple(sorted(model.cues)), tuple(rule.remembers), model.tissue.is_volume
        )

    def _compiled(self, rule: Rule, helpers: list[Any], parameters: PackedParameters) -> Any:
        # numba freezes all that a function names. Where a change could go unseen there is no key.
        depends_on, names = Dependencies({"rule": rule.function}, opened=helpers).key, self._names(rule)
        texts = tuple(value for value in rule.parameters.values() if isinstance(value, str))
        checked = depends_on, names, texts, self._model.has_clock
        if depends_on is None or checked not in _checked:
            check_rule(rule, self._model)
            _checked.add(checked)
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            return self._interpreted(rule)
        key = depends_on, names, parameters.types, limit_of("rule_loops")
        if depends_on is None or key not in _machine_code:
            _machine_code[key] = _compile(rule, ConeType(names), parameters.types)
        return _machine_code[key]

    def _interpreted(self, rule: Rule) -> Any:
        """Under NUMBA_DISABLE_JIT=1 a rule runs as it is, where print and a debugger work."""

        def guarded(address: int, parameters: int) -> int:
            memory = (ctypes.c_char * View.dtype.itemsize).from_address(address)
            view = np.frombuffer(memoryview(memory), View.dtype)[0]
            try:
                rule.function(RuleCone(view, self._names(rule), self._cues), **rule.parameters)
            except Exception:
                return 1
            return 0

        return RULE(guarded)


def _compile(rule: Rule, cone_type: ConeType, parameter_types: tuple[Any, ...]) -> Any:
    function, read_arguments = (
        for_numba(rule.function, LikePython, {}),
        arguments_reader(cone_type, parameter_types),
    )

    def guarded(view: int, parameters: int) -> int:
        try:
            function(*read_arguments(view, parameters))
        except Exception:
            return 1
        return 0

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", errors.NumbaWarning)
        try:
            function.compile(signature := (cone_type, *parameter_types))
            machine_code = numba.cfunc("int64(int64, int64)")(guarded)
        except Exception as error:
            faults.refuse_to_compile(rule, error)
    if function.overloads[signature].signature.return_type != numba.types.none:
        faults.refuse(
            rule, "it returns a value, which would be ignored. To turn the cone, change cone.turn_rad."
        )
    return machine_code
