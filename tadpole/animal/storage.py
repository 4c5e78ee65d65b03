"""One HDF5 file an animal. A value is a group, its arrays are datasets, and the rest are attributes."""

import io
import json
from dataclasses import MISSING, fields
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

import h5py
import numpy as np

from tadpole import __version__
from tadpole.animal.animal import Animal
from tadpole.animal.consistency import check_consistency
from tadpole.errors import InputError, checked
from tadpole.files.atomic import atomic_write
from tadpole.limits import check_limit
from tadpole.model.base import Section
from tadpole_base.arguments import origin_and_parts
from tadpole_base.values import Value

FORMAT, FORMAT_VERSION = "tadpole-axons animal", 2


@checked
def save(animal: Animal, path: str | Path) -> None:
    """Write the animal. A crash leaves the old file or the new one."""
    image = io.BytesIO()  # HDF5 itself does not survive a full disk
    # From 1.10 on, every part of a file can have a checksum.
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        file.attrs.update(format=_text(FORMAT), format_version=FORMAT_VERSION)
        file.attrs["package_version"] = _text(__version__)
        _write(file, animal)
    with atomic_write(path) as temporary:
        temporary.write_bytes(image.getbuffer())


@checked
def load(path: str | Path) -> Animal:
    """Read what `save` wrote."""
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Give an animal's file, such as {Path(path, 'animal.h5')}.")
    if not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check the name, or make it with `tadpole grow --out`.")
    foreign = InputError(f"{path} is not an animal's file. Give one that `tadpole grow` or `import` wrote.")
    try:
        if not h5py.is_hdf5(path):
            raise foreign
        with h5py.File(path, "r", locking=False) as file:  # we replace files, and never write into them
            if _attribute(file, "format") != FORMAT:
                raise foreign
            if (found := _attribute(file, "format_version")) > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format {found}, which is newer than this version reads ({FORMAT_VERSION}). "
                    "Upgrade tadpole-axons to open it."
                )
            animal: Animal = _read(file, Animal)
        check_consistency(animal)
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"{path} cannot be read: permission denied. Change its permissions.") from None
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{path} is cut short or damaged ({cause}). Copy it again, or make it anew."
        ) from None
    return animal


def _write(group: h5py.Group, value: Value) -> None:
    for field in fields(value):
        match item := getattr(value, field.name):
            case Value():
                _write(group.create_group(field.name), item)
            case Section():
                text = item.model_dump_json(exclude_none=True, by_alias=True)
                _write_array(group, field.name, np.frombuffer(text.encode(), np.uint8))
            case (Value(), *_):
                members = group.create_group(field.name)
                for index, member in enumerate(item):
                    _write(members.create_group(str(index)), member)
            case tuple():
                _write_array(group, field.name, np.array([name.encode() for name in item], dtype=bytes))
            case np.ndarray():
                _write_array(group, field.name, item)
            case str():
                group.attrs[field.name] = _text(item)
            case _ if item is not None:
                group.attrs[field.name] = item


def _write_array(group: h5py.Group, name: str, array: np.ndarray) -> None:
    checked = {"fletcher32": True, "chunks": tuple(min(n, 65536) for n in array.shape)} if array.size else {}
    group.create_dataset(name, data=array, **checked)


def _text(text: str) -> np.ndarray:
    """Text of fixed length, which unlike the usual kind lies under a checksum."""
    return np.array(text.encode(), h5py.string_dtype(length=len(text.encode()) or 1))


def _read(group: h5py.Group, kind: Any) -> Any:
    values: dict[str, Any] = {}
    defaults = {field.name: field.default for field in fields(kind) if field.default is not MISSING}
    for name, hint in get_type_hints(kind).items():
        optional = isinstance(hint, UnionType)
        if (optional or name in defaults) and name not in group and name not in group.attrs:
            values[name] = None if optional else defaults[name]
        else:
            values[name] = _read_field(group, name, get_args(hint)[0] if optional else hint)
    return kind(**values)


def _read_field(group: h5py.Group, name: str, kind: Any) -> Any:
    if kind in (str, int, float, bool):
        if (value := _attribute(group, name)) is None:
            raise ValueError(f"{group.name} lacks {name}")
        return kind(value)
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{group.name} lacks {name}")
    if get_origin(kind) is None and issubclass(kind, Value):
        return _read(group[name], kind)
    if get_origin(kind) is tuple and isinstance(members := group[name], h5py.Group):
        return tuple(_read_field(members, str(index), get_args(kind)[0]) for index in range(len(members)))
    check_limit("axon_points", group[name].size / 2, f"The length of {name} in {group.file.filename}")
    array = group[name][()]
    if get_origin(kind) is None:
        return kind.model_validate(json.loads(array.tobytes()))
    if get_origin(kind) is tuple:
        return tuple(text.decode() for text in array)
    return array.astype(get_args(origin_and_parts(kind)[1][-1])[0], casting="safe", copy=False)


def _attribute(group: h5py.Group, name: str) -> Any:
    value = group.attrs.get(name)
    return value.decode() if isinstance(value, bytes) else np.asarray(value).item()
