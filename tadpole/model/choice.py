"""A choice of cells, as a model file or a command line writes it."""

import re
from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from tadpole.files.shapes import parse_shape
from tadpole.model.base import Count, Interval, Positive, Section
from tadpole.model.solids import solids_in
from tadpole.model.tissue import Shape


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | Integral) else value


def _has_an_inside(shape: Shape) -> Shape:
    planes = [solid for solid in solids_in(shape) if solid.kind == "plane"]
    if planes or (isinstance(shape, str) and not parse_shape(shape).area):
        raise ValueError("a region needs an inside. Give a polygon or a filled shape, not a line")
    return shape


class CellChoice(Section):
    """The cells that meet every condition that is given. With none, that is all cells."""

    type: Annotated[tuple[str, ...], BeforeValidator(_listed)] | None = None
    """Cells of this type, or of any type in a list."""
    side: Literal["left", "right", "both"] | None = None
    """Cells on this side. A tissue with one side is all left."""
    x_um: Interval | None = None
    """Somata in this range of x, with its ends included."""
    y_um: Interval | None = None
    """Somata in this range of y, with its ends included. The right side has y below 0."""
    z_um: Interval | None = None
    """Somata of a volume in this range of z, with its ends included."""
    region: Annotated[Shape, AfterValidator(_has_an_inside)] | None = None
    """Somata in a shape, given as WKT text, a file or a solid. It is not mirrored to the other side."""
    numbers: Annotated[tuple[Count, ...], BeforeValidator(_listed)] | None = None
    """Cells by number, counted from 0."""
    names: Annotated[tuple[str, ...], BeforeValidator(_listed)] | None = None
    """Cells by the names that an imported table gave them."""
    fraction: Annotated[Positive, Field(le=1)] | None = None
    """This part of the cells that meet the other keys, drawn at random. With one `seed`, the cells of a
    smaller fraction are among those of a larger one."""
    seed: Count | None = None
    """Gives another draw of the fraction. Without it the seed is 0, whatever the seed of the run; in a lesion
    it is the animal's seed."""


def as_keys(short: Any) -> Any:
    """The keys of a choice that is written as text, as a cell's number, or as a list of types or numbers."""
    if isinstance(short, str):
        return _parse(short)
    if isinstance(short, Integral | list | tuple):
        return {"type" if any(isinstance(item, str) for item in _listed(short)) else "numbers": short}
    return short


Chosen = Annotated[CellChoice, BeforeValidator(as_keys)]


def _parse(text: str) -> dict[str, Any]:
    """Read `dIN,cIN side=left x_um=500..1200`. What comes before the first key is types or numbers."""
    first, *rest = re.split(r"(?:^|[\s,;]+)(\w+)\s*=\s*", text.strip())
    pairs = list(zip(rest[::2], rest[1::2], strict=True))
    if first or not pairs:
        pairs.insert(0, ("numbers" if re.fullmatch(r"[-\d\s,]+", first) else "type", first))
    keys: dict[str, Any] = {}
    for key, value in pairs:
        if key in keys:
            raise ValueError(f"{key} is given twice. Give it once, with commas between several values")
        keys[key] = _value(key, value)
    return keys


def _value(key: str, text: str) -> Any:
    if key == "region":
        return text if text.endswith(")") else {"file": text}
    if key in ("type", "names"):
        return [name.strip() for name in text.split(",")]
    if key in ("x_um", "y_um", "z_um"):
        if len(ends := re.split(r"\.\.|[:,]", text.strip("[]"))) != 2:
            raise ValueError(f"write a range as {key}=500..1200 (found '{text}')")
        return [_number(end) for end in ends]
    return [_number(word) for word in text.replace(",", " ").split()] if key == "numbers" else _number(text)


def _number(text: str) -> Any:
    """The number that the text spells, or else the text, which validation then takes or refuses."""
    try:
        return int(text) if re.fullmatch(r"\s*-?\d+\s*", text) else float(text)
    except ValueError:
        return text
