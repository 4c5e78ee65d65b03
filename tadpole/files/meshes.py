"""Read a closed surface of triangles from an STL or OBJ file, by trimesh."""

import io
from pathlib import Path

import numpy as np

from tadpole.errors import InputError
from tadpole.files.text import excerpt, read_bytes, read_text
from tadpole.limits import check_limit
from tadpole_base.values import Floats, Ints

SUFFIXES = (".stl", ".obj")
_STL_HEAD, _STL_TRIANGLE = 84, 50  # bytes, in the binary form


def read_mesh(path: str | Path, um_per_unit: float | None) -> tuple[Floats, Ints]:
    """The vertices in µm, and the three vertices of each triangle. The format is told from the content."""
    vertices, triangles = _welded(_corners(path))
    if not len(triangles):
        raise InputError(f"{path} holds no triangles. Export a solid's surface as STL or OBJ.")
    if um_per_unit is None:
        size = " × ".join(f"{each:g}" for each in np.ptp(vertices, axis=0))
        raise InputError(
            f"{path} states no unit, as no STL or OBJ file does. It measures {size} units. "
            "Add um_per_unit = 1000 if those are mm, or um_per_unit = 1 if they are µm."
        )
    if holes := describe_holes(vertices, triangles):
        raise InputError(f"{path} {holes}.")
    return vertices * um_per_unit, triangles


def describe_holes(vertices: Floats, triangles: Ints) -> str:
    """Nothing, if the surface is closed: if an even number of triangles meets at every edge."""
    low, high = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).T
    edges, counts = np.unique(low * len(vertices) + high, return_counts=True)
    if not len(rims := edges[counts % 2 == 1]):
        return ""
    place = ", ".join(f"{each:g}" for each in vertices[rims[0] // len(vertices)])
    return (
        f"has holes, so it has no inside: {len(rims):,} edges lie open, one of them at ({place}). "
        "Close them, as the repair tools of Blender or MeshLab can"
    )


def _corners(path: str | Path) -> Floats:
    import trimesh

    content, kind = _content_and_kind(path)
    try:
        mesh = trimesh.load_mesh(io.BytesIO(content), kind, process=False, skip_materials=True)
        corners = np.array(mesh.triangles, float).reshape(-1, 3, 3)
    except Exception as error:  # it fails in many ways on a damaged file
        raise InputError(
            f"{path} cannot be read as {kind.upper()} ({excerpt(str(error))}). Export it again."
        ) from error
    check_limit("barrier_segments", len(corners), f"The number of triangles in {path}")
    if not np.isfinite(corners).all():
        raise InputError(f"{path} has vertices that are not numbers. Export it again.")
    return corners


def _content_and_kind(path: str | Path) -> tuple[bytes, str]:
    content = read_bytes(path)
    stated = int.from_bytes(content[_STL_HEAD - 4 : _STL_HEAD], "little")
    if len(content) == _STL_HEAD + stated * _STL_TRIANGLE:
        return content, "stl"
    is_wide_text = content[:2] in (b"\xff\xfe", b"\xfe\xff") or content[:80].count(0) == 40
    if b"\0" in content[:_STL_HEAD] and not is_wide_text:
        raise InputError(f"{path} is cut short, or is neither STL nor OBJ. Export it again as one of those.")
    lines = [" ".join(line.lower().split()) for line in read_text(path).splitlines()]
    text = "\n".join(filter(None, lines)) + "\n"
    if any(line.startswith(("v ", "vertex ")) and "," in line for line in lines):
        raise InputError(f"{path} has commas in its vertices. Export it with decimal points, and spaces.")
    return text.encode("ascii", "replace"), "stl" if "\nendfacet" in text else "obj"


def _welded(corners: Floats) -> tuple[Floats, Ints]:
    """STL repeats a vertex for each of its triangles, and not always to the last digit."""
    points = corners.reshape(-1, 3)
    grain = 1e-8 * np.abs(points).max(initial=0) or 1
    _, first, numbers = np.unique(np.rint(points / grain) + 0, axis=0, return_index=True, return_inverse=True)
    triangles = numbers.reshape(-1, 3)
    return points[first], triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
