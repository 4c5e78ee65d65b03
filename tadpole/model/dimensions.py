"""Which keys belong to a volume, and which to a flat tissue. Each function yields what is out of place."""

from collections.abc import Iterator
from typing import Any

from tadpole.model.base import Section
from tadpole.model.cell_types import CellType, InSegments, MeasuredDendrite, Soma
from tadpole.model.cues import MapCue
from tadpole.model.distributions import Graded
from tadpole.model.keys import join_key
from tadpole.model.solids import AnySolid

_Keys = tuple[str, ...]
_ADD_DEPTH = "and this tissue is flat. Add tissue.z_um to make it one"


def misfits(model: Section, is_volume: bool) -> Iterator[str]:
    """A sentence for each key that has no meaning in a tissue of this kind."""
    for keys, table in _tables(model, ()):
        for key, problem in (_in_a_volume if is_volume else _in_the_plane)(table, keys):
            yield f"{join_key([*keys, *filter(None, [key])])}: {problem}"


def _tables(table: Any, keys: _Keys) -> Iterator[tuple[_Keys, Any]]:
    for key, inner in (table if type(table) is dict else vars(table)).items():
        if type(inner) is tuple:  # of a table's rows, the first speaks for all
            inner = inner[0] if inner else None
        if type(inner) is not dict and not hasattr(type(inner), "__pydantic_fields__"):
            continue
        if type(inner) is not dict:
            yield (*keys, key), inner
        if key not in ("membranes", "rows"):
            yield from _tables(inner, (*keys, key))


def _places(table: Any) -> Iterator[tuple[str, set[int]]]:
    """The keys that hold places, and how many numbers those have."""
    stated = vars(table)
    for key in "origin_um", "centre_um":
        if stated.get(key):
            yield key, {len(stated[key])}
    if stated.get("points_um"):
        yield "points_um", set(map(len, stated["points_um"]))


def _in_the_plane(table: Any, keys: _Keys) -> Iterator[tuple[str, str]]:
    kind, stated = type(table), vars(table)
    if kind in AnySolid.__args__:
        yield "", f"a solid needs a volume, {_ADD_DEPTH}, or give a drawing"
    for key in "direction", "z_um":
        if stated.get(key) is not None:
            yield key, f"this key needs a volume, {_ADD_DEPTH}"
    if keys == ("synapses",) and table.reach_um is not None:
        yield "reach_um", f"this key needs a volume, {_ADD_DEPTH}. In the plane, a synapse needs a crossing"
    if (kind is Graded and table.axis == "z") or (kind is CellType and table.colour_by == "z"):
        yield "", f'the axis "z" needs a volume, {_ADD_DEPTH}'
    if kind is MapCue and table.is_stack:
        yield "values", f"a stack of maps needs a volume, {_ADD_DEPTH}"
    for key, sizes in _places(table):
        if sizes != {2}:
            yield key, f"a place with a z needs a volume, {_ADD_DEPTH}"


def _in_a_volume(table: Any, keys: _Keys) -> Iterator[tuple[str, str]]:
    kind = type(table)
    if kind is InSegments:
        yield "", 'the segments of a cord have no meaning in a volume. Use kind = "region" or "table"'
    if kind is MeasuredDendrite:
        yield "", 'a measured dendrite has no meaning in a volume. Use kind = "line", "ball" or "grown"'
    if kind is CellType and table.crossing:
        yield "crossing", "a volume has no midline to cross. Remove this table"
    rows: tuple[Soma, ...] = vars(table).get("somata", ())
    if any(soma.z_um is None for soma in rows):
        yield "somata", "in a volume every soma needs a z_um. Add that column"
    for key, sizes in _places(table):
        if sizes != {3} and not (sizes == {2} and keys[-1] == "electrodes"):  # those lie on the floor
            yield key, "in a volume a place has three numbers. Give x, y and z"
