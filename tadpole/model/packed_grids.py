"""Large maps and images within a model. As compressed text they cost little to copy, check and store."""

import base64
import binascii
import math
import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, WrapSerializer

from tadpole.limits import check_limit
from tadpole.model.table import KnownKeys, Positive

_LARGE = 10_000  # values
_NUMBERS = ("uint8", "uint16", "float32", "float64")


class _Packing(KnownKeys):
    packed: str  # base64 of zlib of the numbers, little end first
    numbers: Literal["uint8", "uint16", "float32", "float64"]
    shape: Annotated[tuple[Annotated[int, Field(ge=1)], ...], Field(min_length=2, max_length=3)]
    is_image: bool = False
    pixel_um: Annotated[tuple[Positive, ...], Field(min_length=2, max_length=3)] | None = (
        None  # along x, y, z
    )


class PackedGrid(Sequence[tuple[float, ...]]):
    """Rows of numbers, as a tuple of tuples would give them; or a stack of such planes."""

    def __init__(self, packing: _Packing) -> None:
        self.packing, self.is_image, self.pixel_um = packing, packing.is_image, packing.pixel_um
        self.array = _unpacked(packing.packed, packing.numbers, packing.shape)

    @classmethod
    def of(cls, array: np.ndarray, is_image: bool = False, pixel_um: Any = None) -> "PackedGrid":
        """Packed as the shortest kind of number that loses nothing."""
        check_limit("map_points", array.size, "The number of values in the map")
        with np.errstate(all="ignore"):
            numbers: Any = next(kind for kind in _NUMBERS if np.array_equal(array.astype(kind), array))
        content = zlib.compress(array.astype(np.dtype(numbers).newbyteorder("<")).tobytes())
        keys = {"numbers": numbers, "shape": array.shape, "is_image": is_image, "pixel_um": pixel_um}
        return cls(_Packing(packed=base64.b64encode(content).decode(), **keys))

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        rows = self.array[index].astype(float).tolist()
        return tuple(map(tuple, rows)) if isinstance(index, slice) else tuple(rows)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self.array.astype(dtype or float)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PackedGrid) and (self.is_image, self.pixel_um) != (
            other.is_image,
            other.pixel_um,
        ):
            return False
        return isinstance(other, Sequence) and np.array_equal(self.array, other)

    def __hash__(self) -> int:
        return hash(self.array.shape)

    def __repr__(self) -> str:
        *planes, rows, columns = self.array.shape
        return f"<{f'{planes[0]} planes of ' if planes else ''}{rows} rows of {columns} values>"


def packed_if_large(values: Any, as_tuples: Callable[[Any], Any]) -> Any:
    """Validates the values of a map."""
    if isinstance(values, PackedGrid):
        return values
    if isinstance(values, dict) and "packed" in values:
        return PackedGrid(_Packing.model_validate(values))
    if _is_a_stack(values):
        planes = list(map(as_tuples, values))
        if len({len(plane) for plane in planes}) > 1 or len({len(row) for p in planes for row in p}) > 1:
            raise ValueError("the planes of a stack should all have the same rows and columns")
        return PackedGrid.of(np.array(planes))
    rows = as_tuples(values)
    is_grid = len({len(row) for row in rows}) == 1
    return PackedGrid.of(np.array(rows)) if is_grid and len(rows) * len(rows[0]) > _LARGE else rows


def _is_a_stack(values: Any) -> bool:
    for _ in range(3):
        if not (isinstance(values, list | tuple) and values):
            return False
        values = values[0]
    return True


def _written(values: Any, as_lists: Callable[[Any], Any]) -> Any:
    if isinstance(values, PackedGrid):
        return values.packing.model_dump(mode="json", exclude_defaults=True)
    return as_lists(values)


AS_TEXT = WrapSerializer(_written)


@lru_cache(8)
def _unpacked(packed: str, numbers: str, shape: tuple[int, ...]) -> np.ndarray:
    check_limit("map_points", math.prod(shape), "The number of values in the map")
    kind = np.dtype(numbers).newbyteorder("<")
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(packed), math.prod(shape) * kind.itemsize)
        array = np.frombuffer(content, kind).reshape(shape)
    except (ValueError, binascii.Error, zlib.error):
        raise ValueError(
            "the packed values have been changed. Give the map's own file in their place"
        ) from None
    if not np.isfinite(array).all():
        raise ValueError("the packed values are not all numbers. Give the map's own file in their place")
    return array
