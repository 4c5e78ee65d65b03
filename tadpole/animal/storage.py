"""One HDF5 file an animal. A value is a group, its arrays are datasets, and the rest are attributes."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, fields
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, cast, get_args, get_type_hints

import h5py
import numpy as np
from pydantic import ValidationError

from tadpole import __version__
from tadpole.animal.animal import Animal
from tadpole.animal.consistency import Damage, check_consistency
from tadpole.animal.older_formats import brought_up_to_date
from tadpole.errors import InputError, checked
from tadpole.files.atomic import atomic_write
from tadpole.limits import check_limit
from tadpole.model.base import Section
from tadpole.model.keys import join_key
from tadpole.model.messages import describe
from tadpole_base.arguments import origin_and_parts
from tadpole_base.values import Value

FORMAT, FORMAT_VERSION = "tadpole-axons animal", 3
_OUR_FAULT = "a fault of tadpole-axons. Please report it"


@checked
def save(animal: Animal, path: str | Path) -> None:
    """Write the animal, unless `load` would refuse it. A crash leaves the old file or the new one."""
    image = io.BytesIO()  # HDF5 itself does not survive a full disk
    try:
        check_consistency(animal)
        # From 1.10 on, every part of a file can have a checksum.
        with h5py.File(image, "w", libver=("v110", "v110")) as file:
            file.attrs.update(format=_text(FORMAT), format_version=FORMAT_VERSION)
            file.attrs["package_version"] = _text(__version__)
            _write(file, animal)
    except Damage as damage:
        raise InputError(
            f"{path} was not written, since the animal's parts do not fit: {damage}. "
            f"If you did not put them together yourself, this is {_OUR_FAULT}."
        ) from None
    with atomic_write(path) as temporary:
        temporary.write_bytes(image.getbuffer())


@checked
def load(path: str | Path) -> Animal:
    """Read what `save` wrote, in this version or any earlier one."""
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Give an animal's file, such as {Path(path, 'animal.h5')}.")
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the name, or make it with `tadpole grow --out`.")
    try:
        return _load(path)
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"{path} cannot be read: permission denied. Change its permissions.") from None
    except Damage as damage:
        advice = "Copy it again, or make it anew."
        raise InputError(f"{path} is cut short or damaged ({damage}). {advice}") from None
    except Exception as error:
        error.add_note(f"No check found {path} at fault, so keep it. This may be {_OUR_FAULT}.")
        raise


def _load(path: str | Path) -> Animal:
    foreign = InputError(f"{path} is not an animal's file. Give one that `tadpole grow` or `import` wrote.")
    with _checks_of_hdf5():
        # We replace files, and never write into them.
        file = h5py.File(path, "r", locking=False) if h5py.is_hdf5(path) else None
    if file is None:
        raise foreign
    with file:
        if _attribute(file, "format") != FORMAT:
            raise foreign
        if (version := _read_field(file, "format_version", int)) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format {version}, which is newer than this version reads ({FORMAT_VERSION}). "
                "Upgrade tadpole-axons to open it."
            )
        animal: Animal = _read(file, Animal)
    check_consistency(animal, in_order=version > 2)
    return brought_up_to_date(animal, version)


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


def _write(group: h5py.Group, value: Value) -> None:
    for name, field in _fields(cast(Any, type(value))).items():
        match item := getattr(value, name):
            case Value():
                _write(group.create_group(name), item)
            case Section():
                text = item.model_dump_json(exclude_none=True, by_alias=True)
                _write_array(group, name, np.frombuffer(text.encode(), np.uint8))
            case (Value(), *_):
                members = group.create_group(name)
                for index, member in enumerate(item):
                    _write(members.create_group(str(index)), member)
            case tuple():
                _write_array(group, name, np.array([text.encode() for text in item], dtype=bytes))
            case np.ndarray():
                check_limit("axon_points", item.size / 2, f"The length of {name} in this animal")
                _write_array(group, name, _as_declared(item, name, field.kind))
            case str():
                group.attrs[name] = _text(item)
            case None if not field.may_be_none:
                raise Damage(f"{group.name} lacks {name}")
            case _ if item is not None:
                group.attrs[name] = item


def _write_array(group: h5py.Group, name: str, array: np.ndarray) -> None:
    checked = {"fletcher32": True, "chunks": tuple(min(n, 65536) for n in array.shape)} if array.size else {}
    group.create_dataset(name, data=array, **checked)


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
