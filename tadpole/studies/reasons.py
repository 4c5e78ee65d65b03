"""Why runs that a folder held are made again."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from tadpole.model.keys import join_key
from tadpole.studies.conditions import Condition, unpack
from tadpole.studies.store import Store

_NAMED = 4


def reasons_to_run_again(wanted: Iterable[tuple[Condition, Sequence[int]]], store: Store) -> list[str]:
    """A sentence for each reason, with its number of runs. A run that is merely new needs none."""
    if store.is_of_older_code():
        return ["The runs in this folder are of an older tadpole-axons. They are kept, and made again."]
    counts: Counter[str] = Counter()
    for condition, seeds in wanted:
        for key, recipe in store.earlier(condition):
            if again := sum(store.has(key, seed) and not store.has(condition.key, seed) for seed in seeds):
                counts[_listed(list(dict.fromkeys(_changes(recipe, unpack(condition.packed)))))] += again
    return [
        f"Making {count:,} run{'s' * (count > 1)} again. Changed: {what}."
        for what, count in counts.most_common(_NAMED)
    ]


def _changes(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    if old.get("code") != new["code"]:
        yield "the code of tadpole-axons"
    if old.get("stage") != new["stage"]:
        yield "the stage"
        return
    for section in "model", "options", "rules":
        yield from map(join_key, _differing(old.get(section, {}), new.get(section, {})))
    for step in "lesion", "regrow":
        yield from map(join_key, _differing(old.get(step), new.get(step), (step,)))
    before, now = old.get("reach", {}), new.get("reach", {})
    yield from [name for name in now if before.get(name, now[name]) != now[name]] or sorted(
        before.keys() ^ now.keys()
    )


def _differing(old: Any, new: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differing(old.get(key), new.get(key), (*path, key))
    elif old != new:
        yield path


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return ", ".join(names[:_NAMED]) + more or "the order of the rules or of the model's tables"
