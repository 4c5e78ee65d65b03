"""Two results side by side."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from tadpole.model.keys import join_key
from tadpole.viewer.picture import Axis, Picture, Result

_MOST_LETTERS = 70  # of a table or a list that is written out
_MOST_NAMED = 2  # keys that only one of two tables has, and that get a line each


class Derived(NamedTuple):
    """A condition that some `settings` made of a `source`. They name its differences best, if they can."""

    value: Mapping[str, Any]
    source: object
    settings: Mapping[str, Any]


class Summed(NamedTuple):
    """A condition whose `words` leave something out, so that two of them are compared by what is `exact`."""

    words: str
    exact: object


def frozen(result: Result) -> Result:
    """The result as it is now. A run goes on adding to the marks of its layers."""
    pictures = [
        replace(picture, layers=[replace(layer, marks=list(layer.marks)) for layer in picture.layers])
        for picture in result.pictures
    ]
    return replace(result, pictures=pictures)


def on_axes_with(own: Result, other: Result) -> Result:
    """The result with each picture's axes widened to hold those of the other's picture of the same title."""
    others = {picture.title: picture for picture in other.pictures}
    return replace(own, pictures=[_widened(each, others.get(each.title, each)) for each in own.pictures])


def differences(own: Result, other: Result) -> dict[str, str]:
    """In words, each condition of a result that the other does not share."""
    return dict(_unlike(own.conditions, other.conditions, []))


def _unlike(own: Any, other: Any, path: list[str]) -> Iterator[tuple[str, str]]:
    if isinstance(own, Derived) and isinstance(other, Derived):
        if own.value != other.value and own.source == other.source:
            yield from _unlike(own.settings, other.settings, [])
        else:
            yield from _unlike(own.value, other.value, path)
    elif isinstance(own, Summed):
        if not isinstance(other, Summed) or own.words != other.words:
            yield _name(path), own.words
        elif own.exact != other.exact:
            yield _name(path), f"{own.words} ({checksum(repr(own.exact).encode())})"
    elif own == other:
        return
    elif isinstance(own, Mapping) and isinstance(other, Mapping):
        keys, lone = list({**own, **other}), own.keys() ^ other.keys()
        if path and len(lone) > _MOST_NAMED:
            yield _name(path), ", ".join(own) or "none"
            keys = [key for key in keys if key not in lone]
        for key in keys:
            yield from _unlike(own.get(key), other.get(key), [*path, key])
    else:
        yield _name(path), own if isinstance(own, str) and _is_label(path) else abridged(own)


def _is_label(path: list[str]) -> bool:
    return len(path) == 1 and path[0][0].isupper()


def _name(path: list[str]) -> str:
    """A label of the page, or a dotted key of the model, or a key within what a label names."""
    if not _is_label(path[:1]):
        return join_key(path)
    return f"{path[0]}, {join_key(path[1:])}" if path[1:] else path[0]


def abridged(value: Any) -> str:
    if len(words := _words(value)) <= _MOST_LETTERS:
        return words
    if isinstance(value, Mapping):  # the other has none, or the two would have been compared key by key
        return "present"
    return f"{words[: _MOST_LETTERS // 2]}… ({checksum(words.encode())})"


def checksum(*parts: bytes) -> str:
    """Tells apart what is too long to write out."""
    return f"checksum {zlib.crc32(b''.join(parts)) % 16**4:04x}"


def _words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_words(item)}" for key, item in value.items()) or "default"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_words, value))}]"
    if isinstance(value, bool):
        return "on" if value else "off"
    return "none" if value is None else str(value).removesuffix(".0")


def _widened(own: Picture, other: Picture) -> Picture:
    def both(one: Axis, another: Axis) -> Axis:
        return one._replace(low=min(one.low, another.low), high=max(one.high, another.high))

    close_up = own.close_up if own.close_up == other.close_up else None
    z = both(own.z, other.z) if own.z and other.z else own.z
    return replace(own, x=both(own.x, other.x), y=both(own.y, other.y), z=z, close_up=close_up)
