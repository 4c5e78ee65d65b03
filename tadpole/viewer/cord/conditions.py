"""How an animal was made, read from the animal itself. Two results are compared by these conditions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from tadpole.anatomy.barriers import shapes_of
from tadpole.anatomy.cells import Cells, somata_um
from tadpole.animal.animal import Animal
from tadpole.animal.injuries import Injury, Regrowth
from tadpole.growth.rules.rule import RuleText
from tadpole.model.load import as_settings
from tadpole.model.model import Model
from tadpole.model.physiology import TOUCH
from tadpole.swimming import Activity
from tadpole.swimming.stimuli import Stimulated, stimulated
from tadpole.viewer.compare import Summed, checksum
from tadpole.viewer.cord.drawn import WALL, shape_words, wall_words
from tadpole.viewer.cord.protocol import changed_keys, is_touch, silenced_apart
from tadpole.viewer.cord.setup import MODEL_CONTROLS, gaps_label
from tadpole_base.values import Ints

_MOST_NUMBERS = 4  # of cells that are named one by one
_NO_RUN = {"Run (ms)": "none", "Silenced": "none", "Touch": "none"}


def of_growth(model: Model, seed: int | None, rules: Sequence[RuleText]) -> dict[str, Any]:
    """Of an animal that has only grown. A key with a control has its label, and the others their names."""
    tables = as_settings(model)
    conditions: dict[str, Any] = {"Seed": seed, "Rules": _rules_words(rules), "Injury": "none", **_NO_RUN}
    conditions["Code of the rules"] = checksum(*(rule.source.encode() for rule in rules)) if rules else None
    for control in MODEL_CONTROLS:
        table, key = control.key.split(".")
        conditions[control.label] = tables[table].pop(key)
    for name, barrier in tables.pop("barriers").items():
        if name.startswith(WALL) and str(barrier.get("shape")).startswith("LINESTRING"):
            conditions[f"Wall {name.removeprefix(WALL)}"] = wall_words(barrier["shape"], model.tissue.sides)
            continue
        conditions[f"Barrier {name}"] = barrier
        if "gaps" in barrier:
            conditions[gaps_label(name)] = barrier["gaps"].pop("gap_um")
    return conditions | tables | {"physiology": _physiology(tables.get("physiology"))}


def of_animal(animal: Animal) -> dict[str, Any]:
    conditions = of_growth(animal.model, animal.seed, animal.rules)
    lesions = [
        (each.cut, each.removed.tolist(), each.regrowth and each.regrowth.scar) for each in animal.injuries
    ]
    conditions["Injury"] = _summed(", ".join(injuries_words(animal)), lesions)
    conditions["Day"] = animal.day
    run = animal.swimming
    weights = animal.connectome.weights if run is None or run.start_weight is None else run.start_weight
    if (weights != 1).any():  # what an earlier run has learned
        conditions["Starting weights"] = f"a mean of {weights.mean():.3g}, {checksum(weights.tobytes())}"
    conditions["Pruned to"] = list(animal.prunings) or None
    if animal.axons is None:
        pairs = animal.connectome.pre.tobytes(), animal.connectome.post.tobytes()
        conditions["Given connections"] = f"{len(animal.connectome):,}, {checksum(*pairs)}"
    elif "," in (animal.engine or ""):
        conditions["Class of cone"] = str(animal.engine).partition(", ")[2]
    for number, injury in enumerate(animal.injuries, 1):
        if (regrowth := injury.regrowth) and regrowth.model != animal.model:
            changes = changed_keys(as_settings(animal.model), as_settings(regrowth.model))
            conditions |= {f"In regrowth {number}, {key}": value for key, value in changes.items()}
    return conditions | (_of_run(animal, run) if run else {})


def injuries_words(animal: Animal) -> list[str]:
    """Each lesion and each regrowth, in order."""
    words, fresh = [], list[Injury]()
    for injury in animal.injuries:
        deeds = [f"cut {shape_words(injury.cut)}"] if injury.cut else []
        deeds += [f"loss of {cells_words(animal.cells, injury.removed)}"] if len(injury.removed) else []
        words.append(" with the ".join(deeds) or "lesion")
        fresh.append(injury)
        if injury.regrowth:
            words.append(_regrowth_words(injury.regrowth, fresh))
            fresh = []
    return words


def cells_words(cells: Cells, numbers: Ints) -> str:
    """A few cells by name, and more by their count and their extent."""
    if len(numbers) <= _MOST_NUMBERS:
        return ", ".join(f"{cells.type_names[cells.type[cell]]} {cell}" for cell in numbers)
    types = np.unique(cells.type[numbers])
    kind = f"{cells.type_names[types[0]]} " if len(types) == 1 else ""
    places = somata_um(cells)[numbers]
    ranges = zip("xyz", places.min(axis=0), places.max(axis=0), strict=False)
    extent = ", ".join(f"{axis} {low:z.0f} to {high:z.0f}" for axis, low, high in ranges)
    return f"{len(numbers):,} {kind}cells in {extent}"


def _of_run(animal: Animal, run: Activity) -> dict[str, Any]:
    physiology, cells = animal.physiology or animal.model.physiology, animal.cells
    assert physiology
    touches = [each for each in stimulated(cells, physiology) if each.name == TOUCH or is_touch(each.name)]
    apart = silenced_apart(cells, run)
    types = [name for name in cells.type_names if name in run.silence]
    silenced = [*types, *([cells_words(cells, apart)] if len(apart) else [])]
    touched = " and ".join(_touch_words(cells, each) for each in touches)
    return {
        "Run (ms)": run.duration_ms,
        "Silenced": _summed(", ".join(silenced), apart.tolist()),
        "Touch": _summed(touched, [each.cell.tolist() for each in touches]),
        "Seed of the run": None if run.seed == (animal.seed or 0) else run.seed,
        "Noise of the run": None if run.noise else "off",
        "Trial": run.trial or None,
        "Block of spikes": run.blocked or None,
        "Simulator": None if run.simulator == "compiled" else run.simulator,
        "physiology": _physiology(as_settings(physiology)),
    }


def _summed(words: str, exact: object) -> Summed | str:
    return Summed(words, exact) if words else "none"


def _physiology(table: Mapping[str, Any] | None) -> dict[str, Any] | None:
    """Without what the labels of a run say."""
    if table is None:
        return None
    stimuli = {name: each for name, each in table["stimuli"].items() if not is_touch(name)}
    return {key: each for key, each in table.items() if key not in ("duration_ms", "touch")} | {
        "stimuli": stimuli
    }


def _touch_words(cells: Cells, touch: Stimulated) -> str:
    strength = f"{touch.current_pa:g} pA" if touch.rate_hz is None else f"{touch.rate_hz:g} Hz"
    times = ", ".join(f"{start_ms:g}" for start_ms in touch.start_ms)
    return f"{cells_words(cells, touch.cell)} with {strength} for {touch.duration_ms:g} ms at {times} ms"


def _regrowth_words(regrowth: Regrowth, injuries: Sequence[Injury]) -> str:
    words = [f"regrowth from seed {regrowth.seed}"]
    words += [f"by {_rules_words(regrowth.rules)}"] if regrowth.rules else []
    words += ["along dead tracts"] if regrowth.guides else []
    if regrowth.scar and regrowth.model.tissue.is_volume:
        words.append(f"at a scar ({checksum(regrowth.scar.encode())})")
    elif regrowth.scar:
        cuts = shapes_of(each.cut for each in injuries if each.cut)
        share = shapely.length(shapes_of([regrowth.scar])).sum() / (shapely.length(cuts).sum() or 1)
        words.append(
            "at a sealed scar" if share > 1 - 1e-9 else f"through a scar that is {1 - share:.0%} gaps"
        )
    return " ".join(words)


def _rules_words(rules: Sequence[RuleText]) -> str:
    return ", ".join(map(str, rules)) or "none"
