"""Trees from rows that each give a node and its parent, as SWC files and tables of nodes do."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole_base.values import Floats, Ints

ROOT = -1
Tree = dict[int, int]  # each node's row and its parent's, with parents first
_NEAR = 2  # times the usual step between nodes


class Forest:
    """The `trees` of some nodes. `lines` says where each node stands in the file."""

    def __init__(self, ids: list[int], parent_ids: list[int], lines: list[int], path: Path) -> None:
        parents = _parent_rows(ids, parent_ids, lines, path)
        self._links: dict[int, list[int]] = defaultdict(list)
        for row in sorted(range(len(ids)), key=ids.__getitem__):  # so that the order of rows cannot matter
            if parents[row] != ROOT:
                self._links[row].append(parents[row])
                self._links[parents[row]].append(row)
        self.trees = [self.seen_from(row) for row in range(len(ids)) if parents[row] == ROOT]
        if unreached := set(range(len(ids))).difference(*self.trees):
            row, seen = min(unreached), set()
            while row not in seen:
                seen.add(row)
                row = parents[row]
            raise InputError(
                f"{path}, line {lines[row]}: node {ids[row]} is its own ancestor, so the parents form a "
                "cycle. Give the first node of the tree the parent -1."
            )

    def seen_from(self, root: int) -> Tree:
        """The tree that holds this row, with it as the root."""
        tree, queue = {root: ROOT}, [root]
        for row in queue:
            children = [child for child in self._links[row] if child not in tree]
            tree |= dict.fromkeys(children, row)
            queue += children
        return tree


def parents_within(tree: Tree) -> Ints:
    """Each node's parent, where nodes are counted in the tree's own order."""
    index = {row: position for position, row in enumerate(tree)} | {ROOT: ROOT}
    return np.array([index[row] for row in tree.values()])


def count_broken_off(axons: Sequence[tuple[Floats, Ints]]) -> int:
    """How many of these axons, each its points and their parents, start where another ends."""
    steps = [np.linalg.norm(points[1:] - points[parent[1:]], axis=1) for points, parent in axons]
    near = _NEAR * np.median(np.concatenate(steps))
    tips = [np.delete(points, parent[1:], axis=0) for points, parent in axons]
    owner, all_tips = np.repeat(np.arange(len(axons)), list(map(len, tips))), np.vstack(tips)
    return sum(
        bool((np.linalg.norm(all_tips[owner != index] - points[0], axis=1) < near).any())
        for index, (points, _) in enumerate(axons)
    )


def warn_of_pieces(place: str | Path, count: int, sign: str) -> None:
    """A tracing with breaks would pass for many short axons."""
    if count:
        logging.getLogger(__name__).warning(
            f"{place}: {count} {'piece has' if count == 1 else 'pieces have'} {sign}, and each is taken as "
            "an axon of its own. If the tracing has breaks, join the pieces or remove them."
        )


def _parent_rows(ids: list[int], parent_ids: list[int], lines: list[int], path: Path) -> list[int]:
    rows: dict[int, int] = {}
    for row, node in enumerate(ids):
        if rows.setdefault(node, row) != row:
            raise InputError(
                f"{path}, line {lines[row]}: node {node} is already on line {lines[rows[node]]}. "
                "Give each node its own id, or each neuron its own file."
            )
    for line, node, parent in zip(lines, ids, parent_ids, strict=True):
        if parent > 0 and parent not in rows:
            raise InputError(
                f"{path}, line {line}: the parent {parent} of node {node} is missing. "
                "Add its row, or write -1 if a tree starts here."
            )
    return [rows.get(parent, ROOT) for parent in parent_ids]
