"""The shapes of a model: drawings in the plane, and the solids of a volume."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    WrapValidator,
    model_validator,
)

from tadpole.files.meshes import SUFFIXES, describe_holes
from tadpole.files.shapes import parse_shape
from tadpole.limits import check_limit
from tadpole.model.base import Interval, Number, Positive, Section, from_file, is_file
from tadpole.model.kinds import by_kind
from tadpole.model.packed_grids import AS_TEXT, packed_if_large
from tadpole.model.references import read_drawing, read_triangles


def _checked_shape(wkt: str) -> str:
    parse_shape(wkt)
    return wkt


def _three_numbers(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise ValueError(f"give x, y and z, as in [0, 0, 1] (found {value!r})")
    return value


def _points_somewhere(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not 0 < sum(each * each for each in vector) < np.inf:
        raise ValueError(f"{list(vector)} points nowhere. Give a direction such as [1, 0, 0]")
    return vector


Drawing = Annotated[str, BeforeValidator(from_file(read_drawing)), AfterValidator(_checked_shape)]
Place = Annotated[tuple[Number, Number, Number], BeforeValidator(_three_numbers)]
Direction = Annotated[Place, AfterValidator(_points_somewhere)]
Coordinates = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]  # with z in a volume
_Rows = Annotated[tuple[tuple[Number, Number, Number], ...], WrapValidator(packed_if_large), AS_TEXT]


class Sphere(Section):
    """A ball."""

    kind: Literal["sphere"]
    centre_um: Place
    """Its centre."""
    radius_um: Positive
    """Its radius."""


class Box(Section):
    """A box whose edges run along the axes."""

    kind: Literal["box"]
    x_um: Interval
    """Its range of x."""
    y_um: Interval
    """Its range of y."""
    z_um: Interval
    """Its range of z."""


class Tube(Section):
    """A cylinder with flat ends."""

    kind: Literal["tube"]
    from_um: Place
    """The centre of one end."""
    to_um: Place
    """The centre of the other end."""
    radius_um: Positive
    """Its radius."""

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if np.allclose(self.from_um, self.to_um, rtol=0, atol=1e-6):
            raise ValueError("from_um and to_um are one place. Give the centres of the tube's two ends")
        return self


class Plane(Section):
    """A flat sheet with no thickness, and so with no inside."""

    kind: Literal["plane"]
    point_um: Place
    """A point on it."""
    normal: Direction
    """The direction at right angles to it."""
    radius_um: Positive | None = None
    """With this it is a disc around the point. Without, it has no edge."""


class Extruded(Section):
    """A drawing that is given depth. Its polygons become solids, and its lines become sheets."""

    kind: Literal["extruded"]
    shape: Drawing
    """The drawing, as WKT text or a file."""
    z_um: Interval
    """The range of z that it fills."""


class Mesh(Section):
    """A closed surface of triangles. In a model file it is `{ file = "…", um_per_unit = … }`."""

    kind: Literal["mesh"]
    vertices_um: _Rows
    """x, y and z of each vertex."""
    triangles: _Rows
    """The three vertices of each triangle, counted from 0."""

    @model_validator(mode="after")
    def _is_closed(self) -> Self:
        numbers = np.array(self.triangles)
        check_limit("barrier_segments", len(numbers), "The number of triangles in a mesh")
        if numbers.shape[1:] != (3,) or np.shape(self.vertices_um)[1:] != (3,):
            raise ValueError("vertices_um and triangles should each be rows of three numbers")
        if not np.isin(numbers, np.arange(len(self.vertices_um))).all():
            raise ValueError(f"triangles should number the vertices, from 0 to {len(self.vertices_um) - 1}")
        if holes := describe_holes(np.array(self.vertices_um), numbers.astype(int)):
            raise ValueError(f"the mesh {holes}")
        return self


def is_mesh_file(value: Any) -> bool:
    return is_file(value) and (value.get("kind") == "mesh" or value["file"].lower().endswith(SUFFIXES))


def _with_files_read(value: Any) -> Any:
    if is_mesh_file(value):
        return {"kind": "mesh", **read_triangles({key: value[key] for key in value if key != "kind"})}
    if is_file(value) and value.get("kind") == "extruded":
        raise ValueError('name the drawing under the key shape, as in shape = { file = "…" }')
    return value


AnySolid = Sphere | Box | Tube | Plane | Extruded | Mesh
Solid = Annotated[
    AnySolid,
    by_kind(sphere=Sphere, box=Box, tube=Tube, plane=Plane, extruded=Extruded, mesh=Mesh),
    BeforeValidator(_with_files_read),
]


def _form(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "<kind list>"
    is_drawn = is_file(value) and "kind" not in value and not is_mesh_file(value)
    return "<kind solid>" if isinstance(value, dict | Section) and not is_drawn else "<kind drawing>"


# A drawing, a solid, or the union of a list of solids.
Shape = Annotated[
    Annotated[Drawing, Tag("<kind drawing>")]
    | Annotated[Solid, Tag("<kind solid>")]
    | Annotated[tuple[Solid, ...], Field(min_length=1), Tag("<kind list>")],
    Discriminator(_form),
]


def solids_in(shape: Shape | None) -> tuple[AnySolid, ...]:
    """A drawing has none."""
    if shape is None or isinstance(shape, str):
        return ()
    return shape if isinstance(shape, tuple) else (shape,)


class _Solids(Section):
    shape: Shape


def read_solids(value: Any) -> tuple[AnySolid, ...]:
    """The solids that a table, or a list of tables, describes."""
    return solids_in(_Solids.model_validate({"shape": value}).shape)
