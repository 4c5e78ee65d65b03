"""The controls that a model and its rules offer, and the model and rules that their settings give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tadpole.anatomy.cells import SIDES
from tadpole.animal.animal import Animal
from tadpole.growth.rules.rule import Parameter, Rule
from tadpole.model.keys import join_key
from tadpole.model.load import as_settings, changed
from tadpole.model.model import Model
from tadpole.model.text import model_text
from tadpole.model.tissue import Barrier
from tadpole.viewer.compare import Derived
from tadpole.viewer.controls import ANY, SEED, Control, Group, Number, SomeOf, Words
from tadpole.viewer.cord.drawn import ANY_TYPE, PIPETTE, WALL, free_names
from tadpole.viewer.cord.factors import factor_control, factor_key, factor_keys, scaled_keys
from tadpole.viewer.desk import Settings

WATCHED = "Cells to watch"
_AXONS = "primary", "secondary"
_SENSITIVITY = "How an axon turns by its nearest neighbour: from −1 (away) to 1 (along it)."
_AMONG_AXONS = [
    Number("fasciculation.primary", "Primary sensitivity", _SENSITIVITY, -1.0, 1.0, 0.05),
    Number("fasciculation.secondary", "Secondary sensitivity", _SENSITIVITY, -1.0, 1.0, 0.05),
    Number("fasciculation.range_um", "Range (µm)", "How far a cone senses other axons.", 0.1, 20.0, 0.1),
    Number("schedule.pioneers", "Pioneers", "The axons of each type and side that start first.", 0, 10**9),
]
_SYNAPSES = Number("synapses.scale", "Synapse chance ×", "Multiplies every synapse probability.", 0.0, 10.0)
MODEL_CONTROLS = [*_AMONG_AXONS, _SYNAPSES]  # each sets the key of the model that it is named after


@dataclass(frozen=True, eq=False)
class Setup:
    """The `model` came from `load_model(source, changes)`, and the `rules` from the `rule_files`, if any.

    An `opened` animal came from the file named by `source`.
    """

    model: Model
    source: Model | str | Path
    changes: Mapping[str, Any] = field(default_factory=dict)
    rules: Sequence[Rule] = ()
    rule_files: Sequence[Path] = ()
    opened: Animal | None = None

    @cached_property
    def settings(self) -> Settings:
        return self.tissue_settings()

    @cached_property
    def groups(self) -> list[Group]:
        return self.tissue_groups()

    def tissue_settings(self) -> Settings:
        """A value for every control, with which the model and the rules stay as they are."""
        own: dict[str, Any] = {"seed": (self.opened and self.opened.seed) or 0, "walls": (), "pipettes": ()}
        own |= {"types": list(self.model.types), "sides": list(SIDES)[: self.model.tissue.sides]}
        for control in MODEL_CONTROLS:
            table, key = control.key.split(".")
            own[control.key] = self._tables[table][key]
        own |= {control.key: 1.0 for page in self._factors.values() for control in page}
        own |= {join_key(["barriers", name]): True for name in self.model.barriers}
        own |= {_gaps_key(name): each.gaps.gap_um for name, each in self.model.barriers.items() if each.gaps}
        for index, rule in enumerate(self.rules):
            own |= {f"rules.{index}": True} | {f"rules.{index}.{k}": v for k, v in rule.parameters.items()}
        return own

    def tissue_groups(self) -> list[Group]:
        model = self.model
        rules: list[Control] = []
        for index, rule in enumerate(self.rules):
            rules.append(Control(f"rules.{index}", f"Rule {rule.name}", "Whether cones obey this rule."))
            rules += [_parameter(index, rule.name, *item) for item in rule.parameters.items()]
        barriers = [each for name, barrier in model.barriers.items() for each in _barrier(name, barrier)]
        has_secondaries = any(form.secondary for _, form in model.morphologies)
        among = [each for each in _AMONG_AXONS if has_secondaries or "secondary" not in each.key]
        colours = {name: cell_type.colour for name, cell_type in model.types.items()}
        shown: list[Control] = [SomeOf("types", "Types", "The cells whose axons you watch.", colours)]
        shown += [SomeOf("sides", "Sides", "Where their somata lie.", dict.fromkeys(SIDES, ""))] * (
            model.tissue.sides - 1
        )
        factors = self._factors if len(self._factors) > 2 else dict(list(self._factors.items())[:1])
        groups = [
            Group("", {"": [SEED]}),
            Group("Your rules", {"": rules}),
            Group("Cues and noise", factors, "For"),
            Group("Among axons", {"": [*among, _SYNAPSES]}),
            Group("Barriers", {"": barriers}),
            Group(WATCHED, {"": shown * (len(model.types) * model.tissue.sides > 1)}),
        ]
        return [group for group in groups if any(group.pages.values())]

    def edits(self, settings: Settings) -> dict[str, Any]:
        """The dotted keys of the model that these settings change."""
        moved = {key: value for key, value in settings.items() if value != self.settings.get(key)}
        edits = {each.key: moved[each.key] for each in MODEL_CONTROLS if each.key in moved}
        for name in self.model.barriers:
            if (switch := join_key(["barriers", name])) in moved:
                edits[switch] = False
            elif _gaps_key(name) in moved:
                edits[_gaps_key(name)] = moved[_gaps_key(name)]
        for name, path, table in self._neurites():
            factors = {
                key: settings[factor_key(*key)] * settings[factor_key(*key, name)]
                for key in factor_keys(table)
            }
            edits |= {join_key([*path, *key]): value for key, value in scaled_keys(table, factors)}
        for name, wall in zip(free_names(WALL, self.model.barriers), settings["walls"], strict=False):
            edits[f"barriers.{name}"] = {"shape": wall}
        for cue, pipette in zip(free_names(PIPETTE, self.model.cues), settings["pipettes"], strict=False):
            edits[f"cues.{cue}"] = pipette.cue(self.model)
            for name, path, _ in self._neurites():
                if pipette.type in (ANY_TYPE, name) and path[-1] in _AXONS:
                    edits[join_key([*path, "cues", cue])] = pipette.sensitivity
        return edits

    def model_for(self, settings: Settings) -> Model:
        return changed(self.model, self.edits(settings), "With this change")

    def as_derived(self, types: Mapping[str, Any], settings: Settings) -> Derived:
        """The tables of the cell types, with the factors that scaled them. One factor changes many keys."""
        factors = {each.label: settings[each.key] for page in self._factors.values() for each in page}
        return Derived(types, (self._tables["types"], settings["pipettes"]), factors)

    def rules_for(self, settings: Settings) -> list[Rule]:
        return [
            rule(
                **{key: _like(old, settings[f"rules.{index}.{key}"]) for key, old in rule.parameters.items()}
            )
            for index, rule in enumerate(self.rules)
            if settings[f"rules.{index}"]
        ]

    def model_text(self, settings: Settings) -> str:
        source = self.model if self.opened else self.source
        return model_text(self.model_for(settings), source, {**self.changes, **self.edits(settings)})

    @cached_property
    def _tables(self) -> dict[str, Any]:
        return as_settings(self.model)

    def _neurites(self) -> Iterator[tuple[str, list[str], dict[str, Any]]]:
        """The type, the path and the table of all that has noise: axons, grown dendrites, and crossing."""
        for name, own in self._tables["types"].items():
            groups = [(["groups", group], table) for group, table in own.get("groups", {}).items()]
            for path, form in ([], own), *groups:
                for key, table in form.items():
                    is_noisy = isinstance(table, dict) and {"noise_rad", "persistence_um"} & set(table)
                    if key in _AXONS or (is_noisy and key != "groups"):
                        yield name, ["types", name, *path, key], table

    @cached_property
    def _factors(self) -> dict[str, list[Control]]:
        """A page of factors for all types, and one for each type that grows."""
        keys: dict[str, dict[tuple[str, str], None]] = {}
        for name, _, table in self._neurites():
            for page in "", name:
                keys.setdefault(page, {}).update(dict.fromkeys(factor_keys(table)))
        return {
            f"{page} alone" if page else "all types": [factor_control(*key, page) for key in sorted(own)]
            for page, own in keys.items()
        }


def gaps_label(barrier: str) -> str:
    return f"Gaps in {barrier} (µm)"


def _gaps_key(barrier: str) -> str:
    return join_key(["barriers", barrier, "gaps", "gap_um"])


def _barrier(name: str, barrier: Barrier) -> list[Control]:
    switch = Control(join_key(["barriers", name]), f"Barrier {name}", "Whether this barrier is there.")
    if barrier.gaps is None:
        return [switch]
    widest_um = max(100.0, 2 * barrier.gaps.gap_um)
    return [switch, Number(_gaps_key(name), gaps_label(name), "The width of each gap.", 0.0, widest_um, 1)]


def _like(old: Parameter, new: Parameter) -> Parameter:
    """A rule may count with a whole number, so one stays whole where it can."""
    return int(new) if type(old) is int and float(new).is_integer() else new


def _parameter(index: int, rule: str, name: str, value: Parameter) -> Control:
    words = f"rules.{index}.{name}", f"{rule}.{name}", f"A parameter of the rule {rule}."
    if isinstance(value, bool | str):
        return Words(*words) if isinstance(value, str) else Control(*words)
    return Number(*words, -ANY, ANY)
