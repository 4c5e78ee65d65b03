"""Read the axons of an SWC file, as NeuroMorpho, SNT and navis write them."""

import logging
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from statistics import mode

import numpy as np

from tadpole.errors import InputError
from tadpole.files import sheet
from tadpole.files.names import name_key
from tadpole.files.text import excerpt, line_number, read_text
from tadpole.fitting.node_trees import ROOT, Forest, Tree, count_broken_off, parents_within, warn_of_pieces
from tadpole_base.values import Floats, Ints

_COLUMNS = ("id", "type", "x", "y", "z", "radius", "parent")
_SOMA, _AXON, _DENDRITES = 1, 2, (3, 4)  # any other code, such as navis's 5 for a fork, says nothing
_SUFFIX = re.compile(r"\.e?swc(\.txt)?$", re.IGNORECASE)  # a browser adds .txt
_FIELD = re.compile(r"(?im)^[ \t\"]*#[ \t#;,]*(offset|scale|shrinkage_correction)[ \t:=;,(\[]+([-+−.]?\d.*)")
_UNIT = re.compile(
    r'(?im)^[ \t"]*#.*?(?:positions and radii in |\bunits"* ?[:=] *"*)([^"\n,;]+)'
)  # SNT, navis

_log = logging.getLogger(__name__)


def is_swc(path: Path) -> bool:
    """Whether a file has the name of an SWC file, or else its content."""
    if _SUFFIX.search(path.name):
        return True
    rows = (cells for line in read_text(path)[:100_000].split("\n") if (cells := _split(line)))
    first = next(rows, [])
    headed = [cell.lower() for cell in first[2:5]] == [*"xyz"] and "parent" in "".join(first[6:7]).lower()
    bare = len(first) >= 7 and all(map(sheet.is_numeral, first[:5]))
    return bare or (headed and "axon" not in first[0].lower())


def read_swc(path: Path, scaled: bool = False) -> list[tuple[str, Floats, Ints]]:
    """For each tree that has an axon: its name, the x, y, z of the axon's nodes, and each node's parent.

    Node 0 is where the axon leaves the soma or a dendrite, and a parent comes before its children.
    `scaled` says that the user has given the file's unit.
    """
    text = read_text(path)
    lines, values = _read_numbers(text, path)
    values[:, 2:5] += _offset(text, path)
    if not scaled:
        _mention_other_units(text, path)
    ids, codes, parent_ids = values[:, [0, 1, 6]].astype(int).T.tolist()
    forest = Forest(ids, parent_ids, lines, path)
    axons, without_soma = [], 0
    for tree in forest.trees:
        soma = next((row for row in tree if codes[row] == _SOMA), next(iter(tree)))
        if axon := _axon(forest.seen_from(soma), codes):
            axons.append((f"tree of node {ids[soma]}", values[list(axon), 2:5], parents_within(axon)))
            without_soma += codes[soma] != _SOMA
    if not axons:
        raise InputError(f"{path} holds no axon, only somata or dendrites. Give its axon's nodes the type 2.")
    if _SOMA in codes:
        warn_of_pieces(path, without_soma, "no soma")
    else:
        broken_off = count_broken_off([(points, parent) for _, points, parent in axons])
        warn_of_pieces(path, broken_off, "no soma and a start at the end of another")
    return axons


def _fields(text: str, path: Path, *names: str) -> Iterator[tuple[str, str, Floats]]:
    """The place, name and numbers of each such line of the header."""
    for found in _FIELD.finditer(text):
        if (name := found[1].upper()) in names:
            place = f"{path}, line {line_number(text, found.start())}"
            cells = list(takewhile(sheet.is_numeral, _split(re.sub(r"[)\]]", " ", found[2]))))
            yield (
                place,
                name,
                sheet.Notation([(0, cells)], " ").numbers(cells, ([place] * len(cells)).__getitem__),
            )


def _offset(text: str, path: Path) -> Floats:
    """Janelia's workstation centres a neuron on 0, and writes where it was in the header."""
    offsets = list(_fields(text, path, "OFFSET"))
    for place, _, offset in offsets:
        if len(offset) != 3 or not np.array_equal(offset, offsets[0][2]):
            raise InputError(f"{place}: a file can have one OFFSET, of x, y and z. Mend or remove this line.")
    return offsets[0][2] if offsets else np.zeros(3)


def _mention_other_units(text: str, path: Path) -> None:
    """Programs differ in whether they have applied the factors that they write, so we apply none."""
    remedy = "The coordinates are taken as µm, as they stand. If they are not, give --scale."
    for place, name, factors in _fields(text, path, "SCALE", "SHRINKAGE_CORRECTION"):
        if (factors != 1).any():
            _log.warning(f"{place}: {name} is not 1, and is not applied. {remedy}")
    if (unit := _UNIT.search(text)) and not re.fullmatch(r"(1(\.0)?)?(μm|um|micro.*)", name_key(unit[1])):
        _log.warning(f"{path}: the header gives the unit as {excerpt(unit[1].strip())}. {remedy}")


def _split(line: str) -> list[str]:
    line = line.partition("#")[0].replace('"', "").strip()
    # Commas part the cells only where nothing else does. Otherwise they are decimal marks.
    cells = re.split(r"\s*;\s*|,?\s+" if re.search(r";|[^,\s]\s+[^,\s]", line) else r"\s*,\s*", line)
    return cells[: sheet.filled_width(cells)]


def _read_rows(text: str, path: Path) -> list[sheet.Row]:
    rows: list[sheet.Row] = []
    for line, cells in enumerate(map(_split, text.split("\n")), 1):
        if cells and (rows or sum(map(sheet.is_numeral, cells)) > len(cells) / 2):
            rows.append((line, cells))
        elif {*"xyz"} <= {*(names := [cell.lower() for cell in cells])} and names[2:5] != [*"xyz"]:
            raise InputError(f"{path}, line {line}: put the columns in the order {', '.join(_COLUMNS)}.")
    if not rows:
        raise InputError(f"{path} holds no nodes. An SWC file has rows of {', '.join(_COLUMNS)}.")
    usual = max(mode(len(cells) for _, cells in rows), len(_COLUMNS))
    for line, cells in rows:
        if len(cells) != usual:
            raise InputError(
                f"{path}, line {line}: {excerpt(' '.join(cells))} has {len(cells)} values. Each row needs "
                f"{', '.join(_COLUMNS)}, and as many values as the others. Start a remark with #."
            )
    return rows


def _read_numbers(text: str, path: Path) -> tuple[list[int], Floats]:
    rows = _read_rows(text, path)

    def place(index: int) -> str:
        return f"{path}, line {rows[index // 7][0]}, column {_COLUMNS[index % 7]}"

    cells = [cell for _, row in rows for cell in (*row[:5], "0", row[6])]  # a radius may be NA
    values = sheet.Notation(rows, " ").numbers(cells, place).reshape(-1, 7)
    wrong = ((values != np.rint(values)) | (np.abs(values) > 2**53)) & [1, 1, 0, 0, 0, 0, 1]
    if wrong.any():
        raise InputError(
            f"{place(int(wrong.argmax()))}: this should be a whole number. "
            f"Check that the columns are {', '.join(_COLUMNS)}."
        )
    return [line for line, _ in rows], values


def _axon(tree: Tree, codes: list[int]) -> Tree:
    """The stems that are neither soma nor dendrite; if any is marked as axon, only those."""
    stem: dict[int, int] = {}
    for row, parent in tree.items():
        unmarked_dendrite = parent != ROOT and codes[row] != _AXON and codes[parent] in _DENDRITES
        if codes[row] not in (_SOMA, *_DENDRITES) and not unmarked_dendrite:
            stem[row] = stem.get(parent, row)
    marked = {stem[row] for row in stem if codes[row] == _AXON}
    rows = [row for row in stem if not marked or stem[row] in marked]
    if not rows:
        return {}
    start = rows[0] if tree[rows[0]] == ROOT else tree[rows[0]]
    axon = {start: ROOT} | {row: tree[row] if tree[row] in stem else start for row in rows if row != start}
    return axon if len(axon) > 1 else {}
