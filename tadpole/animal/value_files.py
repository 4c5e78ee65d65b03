"""A value as one HDF5 file. A value is a group, its arrays are datasets, and the rest are attributes."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, NamedTuple, TypeVar, Union, cast, get_args, get_type_hints

import h5py
import numpy as np
from pydantic import ValidationError

from tadpole import __version__
from tadpole.animal.consistency import Damage
from tadpole.errors import InputError
from tadpole.files.atomic import atomic_write
from tadpole.limits import check_limit
from tadpole.model.base import Section
from tadpole.model.keys import join_key
from tadpole.model.messages import describe
from tadpole_base.arguments import origin_and_parts
from tadpole_base.values import Value

V = TypeVar("V", bound=Value)
OUR_FAULT = "a fault of tadpole-axons. Please report it"


@dataclass(frozen=True)
class Format:
    """One kind of file, and the words by which errors name it."""

    name: str
    version: int
    what: str  # such as "an animal's file"
    example: str  # of its name in a folder of results
    made_by: str
    others: dict[str, str]  # what to say of a file that has another of our formats
    packs: bool = False  # whether its arrays are compressed

    def write(self, value: Value, path: str | Path) -> None:
        """A crash leaves the old file or the new one."""
        image = io.BytesIO()  # HDF5 itself does not survive a full disk
        # From 1.10 on, every part of a file can have a checksum.
        with h5py.File(image, "w", libver=("v110", "v110")) as file:
            file.attrs.update(format=_text(self.name), format_version=self.version)
            file.attrs["package_version"] = _text(__version__)
            _write(file, value, self.packs)
        with atomic_write(path) as temporary:
            temporary.write_bytes(image.getbuffer())

    @contextmanager
    def reading(self, path: str | Path, kind: type[V]) -> Iterator[tuple[V, int]]:
        """Yield the value and the version of its format. The block may raise `Damage` too."""
        if Path(path).is_dir():
            raise InputError(f"{path} is a folder. Give {self.what}, such as {Path(path, self.example)}.")
        if not Path(path).is_file():
            raise InputError(f"There is no file {path}. Check the name, or make it with {self.made_by}.")
        try:
            yield self._read(path, kind)
        except InputError:
            raise
        except PermissionError:
            raise InputError(f"{path} cannot be read: permission denied. Change its permissions.") from None
        except Damage as damage:
            advice = "Copy it again, or make it anew."
            raise InputError(f"{path} is cut short or damaged ({damage}). {advice}") from None
        except Exception as error:
            error.add_note(f"No check found {path} at fault, so keep it. This may be {OUR_FAULT}.")
            raise

    def _read(self, path: str | Path, kind: type[V]) -> tuple[V, int]:
        foreign, advice = f"{path} is not {self.what}", f"Give one that {self.made_by} wrote."
        with _checks_of_hdf5():
            # We replace files, and never write into them.
            file = h5py.File(path, "r", locking=False) if h5py.is_hdf5(path) else None
        if file is None:
            raise InputError(f"{foreign}. {advice}")
        with file:
            if (name := _attribute(file, "format")) != self.name:
                raise InputError(f"{foreign}. {self.others.get(name, advice)}")
            if (version := _read_field(file, "format_version", int)) > self.version:
                raise InputError(
                    f"{path} has format {version}, which is newer than this version reads ({self.version}). "
                    "Upgrade tadpole-axons to open it."
                )
            return _read(file, kind), version


@contextmanager
def _checks_of_hdf5() -> Iterator[None]:
    """Only calls of h5py belong in here, so that a fault in our code is never taken for one in the file."""
    try:
        yield
    except PermissionError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise Damage(str(error).partition("\n")[0]) from None


class _Field(NamedTuple):
    kind: Any
    may_be_none: bool
    has_default: bool


@cache
def _fields(kind: Any) -> dict[str, _Field]:
    hints, found = get_type_hints(kind), {}
    for field in fields(kind):
        origin, parts = origin_and_parts(hint := hints[field.name])
        may_be_none = origin in (Union, UnionType) and NoneType in parts
        has_default = field.default is not MISSING or field.default_factory is not MISSING
        found[field.name] = _Field(parts[0] if may_be_none else hint, may_be_none, has_default)
    return found


def _write(group: h5py.Group, value: Value, packs: bool) -> None:
    for name, field in _fields(cast(Any, type(value))).items():
        match item := getattr(value, name):
            case Value():
                _write(group.create_group(name), item, packs)
            case Section():
                text = item.model_dump_json(exclude_none=True, by_alias=True)
                _write_array(group, name, np.frombuffer(text.encode(), np.uint8))
            case (Value(), *_):
                members = group.create_group(name)
                for index, member in enumerate(item):
                    _write(members.create_group(str(index)), member, packs)
            case tuple():
                _write_array(group, name, np.array([text.encode() for text in item], dtype=bytes))
            case np.ndarray():
                check_limit("axon_points", item.size / 2, f"The length of {name} in this animal")
                _write_array(group, name, _as_declared(item, name, field.kind), packs)
            case str():
                group.attrs[name] = _text(item)
            case None if not field.may_be_none:
                raise Damage(f"{group.name} lacks {name}")
            case _ if item is not None:
                group.attrs[name] = item


def _write_array(group: h5py.Group, name: str, array: np.ndarray, packs: bool = False) -> None:
    checked = {"fletcher32": True, "chunks": tuple(min(n, 65536) for n in array.shape)} if array.size else {}
    packed = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if packs and array.size else {}
    group.create_dataset(name, data=array, **checked, **packed)


def _text(text: str) -> np.ndarray:
    """Text of fixed length, which unlike the usual kind lies under a checksum."""
    return np.array(text.encode(), h5py.string_dtype(length=len(text.encode()) or 1))


def _as_declared(array: np.ndarray, name: str, hint: Any) -> np.ndarray:
    """The array with the type of number that its annotation, such as `Floats`, gives."""
    _, dtype = origin_and_parts(hint)[1]
    (number,) = get_args(dtype)
    if not array.ndim or not np.can_cast(array.dtype, number):
        raise Damage(f"{name} is not an array of {np.dtype(number)}")
    return array.astype(number, copy=False)


def _read(group: h5py.Group, kind: Any) -> Any:
    with _checks_of_hdf5():
        stored = {*group, *group.attrs}
    values: dict[str, Any] = {}
    for name, field in _fields(kind).items():
        if name not in stored and field.may_be_none:
            values[name] = None
        elif name in stored or not field.has_default:
            values[name] = _read_field(group, name, field.kind)
    return kind(**values)


def _read_field(group: h5py.Group, name: str, kind: Any) -> Any:
    if kind in (str, int, float, bool):
        if not isinstance(value := _attribute(group, name), str if kind is str else int | float):
            raise Damage(f"{group.name} lacks {name}")
        return kind(value)
    origin, parts = origin_and_parts(kind)
    if issubclass(origin, Value):
        return _read(_member(group, name, h5py.Group), kind)
    if origin is tuple and isinstance(members := _member(group, name, h5py.HLObject), h5py.Group):
        with _checks_of_hdf5():
            count = len(members)
        return tuple(_read_field(members, str(index), parts[0]) for index in range(count))
    dataset = _member(group, name, h5py.Dataset)
    check_limit("axon_points", dataset.size / 2, f"The length of {name} in {group.file.filename}")
    with _checks_of_hdf5():
        array = np.asarray(dataset[()])
    if issubclass(origin, Section):
        return _section(array.tobytes(), kind, name, group.file.filename)
    if origin is tuple:
        return tuple(_decoded(text, name) for text in array.ravel())
    return _as_declared(array, name, kind)


def _section(text: bytes, kind: type[Section], name: str, file: str) -> Section:
    try:
        return kind.model_validate(json.loads(_decoded(text, name)))
    except json.JSONDecodeError:
        raise Damage(f"its {name} is not JSON") from None
    except ValidationError as error:
        keys, problem = describe(error)
        raise InputError(
            f"This version of tadpole-axons does not accept the {name} in {file}. {join_key(keys)}: "
            f"{problem} Open the file with the version that wrote it."
        ) from None


def _member(group: h5py.Group, name: str, kind: type) -> Any:
    with _checks_of_hdf5():
        is_here = isinstance(group.get(name, getlink=True), h5py.HardLink)  # and not in another file
        member = group[name] if is_here else None
    if not isinstance(member, kind):
        raise Damage(f"{group.name} lacks {name}")
    return member


def _attribute(group: h5py.Group, name: str) -> Any:
    with _checks_of_hdf5():
        value = group.attrs.get(name)
    if isinstance(value, bytes):
        return _decoded(value, name)
    return np.asarray(value).item() if np.size(value) == 1 else None


def _decoded(text: bytes, name: str) -> str:
    try:
        return bytes(text).decode()
    except UnicodeDecodeError:
        raise Damage(f"its {name} is not text") from None
