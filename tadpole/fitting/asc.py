"""Read the axons of a Neurolucida ASC file, with MorphIO."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from tadpole.errors import InputError
from tadpole.files.text import read_text
from tadpole.fitting.node_trees import ROOT, warn_of_pieces
from tadpole_base.values import Floats, Ints

_PART = re.compile(r"\(\s*(Axon|CellBody|Dendrite|Apical)\s*\)", re.IGNORECASE)


def is_asc(path: Path) -> bool:
    """Whether the text has Neurolucida's brackets. Other programs name plain tables .asc too."""
    text = re.sub(r";.*", "", read_text(path)).lstrip()
    return text.startswith("(") and (path.suffix.lower() == ".asc" or bool(_PART.search(text)))


def read_asc(path: Path) -> list[tuple[str, Floats, Ints]]:
    """For each tree that is marked as an axon: its name, the x, y, z of its nodes, and each node's parent."""
    try:
        import morphio
    except ImportError:
        raise InputError(
            f"{path} is a Neurolucida file, which needs MorphIO. "
            'In a checkout of tadpole-axons, run `pip install ".[asc]"`. Or save the tracing as SWC.'
        ) from None
    try:
        cell = morphio.Morphology(read_text(path), "asc", warning_handler=morphio.WarningHandlerCollector())
    except (morphio.MorphioError, RuntimeError, ValueError) as error:
        cause = " ".join(re.sub(r"\x1b\[[0-9;]*m", "", str(error)).split())
        cause = re.sub(r"\$STRING\$:(\d+):error", r"line \1:", cause)
        raise InputError(
            f"{path} cannot be read as Neurolucida's text ({cause[:200]}). "
            "Export each cell to a file of its own, as ASC or SWC."
        ) from None
    roots = [section for section in cell.root_sections if section.type == morphio.SectionType.axon]
    if not roots:
        raise InputError(f"{path} holds no axon. In Neurolucida, set the type of its tree to Axon.")
    warn_of_pieces(path, len(roots) - 1, "no link to the first axon")
    return [(f"axon {number}", *_nodes(root)) for number, root in enumerate(roots, start=1)]


def _nodes(root: Any) -> tuple[Floats, Ints]:
    points: list[Any] = []
    parents: list[int] = []
    last_node: dict[int, int] = {}
    for section in root.iter():
        parent = ROOT if section.is_root else last_node[section.parent.id]
        for point in section.points[0 if section.is_root else 1 :]:  # a branch repeats its fork
            parents.append(parent)
            parent = len(points)
            points.append(point)
        last_node[section.id] = parent
    # MorphIO keeps single precision, and the shortest decimals of that are the file's own.
    return np.array(points).astype(str).astype(float), np.array(parents)
