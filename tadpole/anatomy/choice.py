"""The one way to choose cells, for stimuli, lesions, recording, plots and measures."""

import os
import reprlib
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from pydantic import ValidationError

from tadpole.anatomy.cells import SIDES, Cells
from tadpole.errors import InputError, did_you_mean
from tadpole.files.shapes import parse_shape
from tadpole.model.choice import CellChoice, as_keys
from tadpole.model.messages import describe
from tadpole.model.solids import solids_in
from tadpole.seeds import stream
from tadpole_base.values import Bools, Ints

Choice: TypeAlias = str | int | CellChoice | Mapping[str, Any] | Iterable[Any]


def choose(cells: Cells, choice: Choice, what: str = "The choice of cells") -> Ints:
    """The numbers of the chosen cells, rising and each once. `what` starts the message of an error.

    A choice is a type's name, a cell's number, a mask with one True or False a cell, a dict with any of the
    keys type, side, x_um, y_um, z_um, region, numbers, names, fraction and seed, or those as text, such as
    "dIN side=left x_um=500..1200". A list of choices takes the cells of all. To match no cell is an error.
    """
    chosen = np.zeros(len(cells), dtype=bool)
    for part in read_choice(choice, cells.type_names, what, len(cells)):
        if not (matching := _matching(cells, part, what)).any():
            keys = ", ".join(f"{key} = {reprlib.repr(value)}" for key, value in part if value is not None)
            raise InputError(f"{what}: no cell has {keys}. Widen the choice.{_extent(cells, part)}")
        chosen |= matching
    if not chosen.any():
        raise InputError(f"{what}: no cell is chosen. Choose at least one.")
    return np.flatnonzero(chosen)


def choose_any(cells: Cells, choice: Choice | None, what: str) -> Ints:
    """As `choose`, for an option that may be left out: None and an empty list choose no cell."""
    return choose(cells, items, what) if (items := items_of(choice)) else np.empty(0, dtype=np.int64)


def read_choice(
    choice: Choice, type_names: Collection[str], what: str, cell_count: int | None = None
) -> list[CellChoice]:
    """The parts of a choice, checked as far as is possible without the cells."""
    items = items_of(choice)
    if items and all(isinstance(item, bool) for item in items):
        if cell_count not in (None, len(items)):
            raise InputError(
                f"{what}: a mask needs one True or False for each of the {cell_count} cells, and this has "
                f"{len(items)}. Make it from the whole of this animal's cells."
            )
        items = np.flatnonzero(items).tolist()
    elif len(items) == cell_count and cell_count > 2 and all(item in (0, 1) for item in items):
        raise InputError(f"{what}: this looks like a mask of 0 and 1. Give True and False: .astype(bool).")
    numbers = [item for item in items if type(item) is int]
    others = [item for item in items if type(item) is not int] + ([{"numbers": numbers}] if numbers else [])
    return [_section(item, type_names, what) for item in others]


def items_of(choice: Choice | None) -> list[Any]:
    """A choice as a list of plain values, which can be read more than once. None is an empty list."""
    choice = plain(choice)
    if isinstance(choice, str | bytes | Mapping | CellChoice) or not isinstance(choice, Iterable):
        return [] if choice is None else [choice]
    if hasattr(choice, "columns"):
        raise InputError("A table cannot choose cells. Give its cells' numbers, such as table.index.")
    return [plain(item) for item in choice]


def _section(item: Any, type_names: Collection[str], what: str) -> CellChoice:
    if isinstance(item, list) and all(isinstance(each, Integral) for each in item):  # as np.where gives
        item = {"numbers": item}
    if not isinstance(item, str | Mapping | CellChoice):
        raise InputError(
            f"{what}: {reprlib.repr(item)} chooses no cells. Give a type's name, a cell's whole number, a "
            'mask, a dict such as {"side": "left"}, or a list of these.'
        )
    try:
        keys = {"type": item} if isinstance(item, str) and item in type_names else as_keys(item)
        section = CellChoice.model_validate(plain(keys))
    except ValidationError as error:
        path, problem = describe(error)
        raise InputError(f"{', '.join([what, *path[:1]])}: {problem}") from None
    except ValueError as error:
        raise InputError(f"{what}: {error}.") from None
    for name in section.type or ():
        if name not in type_names:
            hint = f"Write side={name}." if name in SIDES else did_you_mean(name, type_names)
            raise InputError(f"{what}: there is no cell type '{name}'. {hint}")
    return section


def _matching(cells: Cells, choice: CellChoice, what: str) -> Bools:
    matching = np.ones(len(cells), dtype=bool)
    if choice.type is not None:
        matching &= np.isin(cells.type, [cells.type_index(name) for name in choice.type])
    if choice.side in SIDES:
        matching &= cells.side == SIDES[choice.side]
    if cells.z_um is None and (choice.z_um or solids_in(choice.region)):
        raise InputError(f"{what}: z_um and solids choose among the cells of a volume, and these lie flat.")
    for ends_um, at_um in zip((choice.x_um, choice.y_um, choice.z_um), cells.places_um.T, strict=False):
        if ends_um is not None:
            matching &= (ends_um[0] <= at_um) & (at_um <= ends_um[1])
    if solids := solids_in(choice.region):
        from tadpole.anatomy.solids.bodies import bodies_of
        from tadpole.anatomy.solids.queries import inside

        matching &= inside([body for each in solids for body in bodies_of(each, True)], cells.places_um)
    if isinstance(choice.region, str):
        import shapely

        shapes = shapely.get_parts(parse_shape(choice.region))
        matching &= np.any([shapely.intersects_xy(each, cells.x_um, cells.y_um) for each in shapes], axis=0)
    if choice.numbers is not None:
        if (last := max(choice.numbers, default=0)) >= len(cells):
            raise InputError(
                f"{what}: there is no cell {last}. They are numbered from 0 to {len(cells) - 1}."
            )
        matching &= np.isin(np.arange(len(cells)), choice.numbers)
    if choice.names is not None:
        for name in sorted(set(choice.names) - set(cells.names or ()))[:1]:
            close = get_close_matches(name, cells.names or (), n=1)
            hint = f"Did you mean '{close[0]}'?" if close else "Names come from an imported table of cells."
            raise InputError(f"{what}: there is no cell named '{name}'. {hint}")
        matching &= np.isin(cells.names or (), choice.names) if choice.names else False
    if choice.fraction is not None:
        # One order for all fractions, so that a smaller one takes some of the cells of a larger one.
        order = stream(choice.seed or 0, "choice").permutation(len(cells))
        matching[order[matching[order]][int(choice.fraction * matching.sum() + 0.5) :]] = False
    return matching


def _extent(cells: Cells, choice: CellChoice) -> str:
    """Where the somata are, if the choice went by place."""
    if not (choice.x_um or choice.y_um or choice.z_um or choice.region):
        return ""
    spans = [
        f"{name} from {np.nanmin(at_um):.0f} to {np.nanmax(at_um):.0f} µm"
        if np.isfinite(at_um).any()
        else f"no {name}"
        for name, at_um in zip("xyz", cells.places_um.T, strict=False)
    ]
    return f" The somata have {' and '.join(spans)}."


def plain(value: Any) -> Any:
    """The value as dicts, lists, numbers and text."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | set):
        return [plain(item) for item in value]
    if hasattr(value, "wkt"):  # a shapely shape
        return value.wkt
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy's and pandas' numbers and arrays
