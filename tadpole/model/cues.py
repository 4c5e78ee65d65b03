"""The chemicals and patterns that steer growth cones."""

import logging
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from tadpole.model.base import Interval, NonNegative, Number, Positive, Section, from_file
from tadpole.model.kinds import by_kind
from tadpole.model.packed_grids import AS_TEXT, PackedGrid, packed_if_large
from tadpole.model.references import read_map, read_rows
from tadpole.model.tissue import Position, Shape
from tadpole_base.values import Floats

Bounds = tuple[float, float, float, float]  # x0, y0, x1, y1


def _read_points(reference: Any) -> list[tuple[float, float]]:
    return [(dict(row)["x_um"], dict(row)["y_um"]) for row in read_rows(reference, Position)]


Points = Annotated[
    tuple[tuple[Number, Number], ...], Field(min_length=1), BeforeValidator(from_file(_read_points))
]


class _Switched(Section):
    on_h: NonNegative | None = None
    """When it is switched on; else from the start."""
    off_h: Positive | None = None
    """When it is switched off; else never."""

    @property
    def span_h(self) -> tuple[float, float]:
        return self.on_h or 0.0, self.off_h or math.inf

    @property
    def is_timed(self) -> bool:
        """Whether it changes while neurites grow."""
        return self.span_h != (0, math.inf)

    @model_validator(mode="after")
    def _is_ever_on(self) -> Self:
        if self.span_h[0] >= self.span_h[1]:
            raise ValueError("off_h should come after on_h. For a cue that comes back, add a second one")
        return self


class LinearCue(_Switched):
    """A gradient of steepness 1 everywhere."""

    kind: Literal["linear"]
    direction_deg: Number


class ExponentialCue(_Switched):
    """A gradient of steepness 1 at the origin, that falls tenfold in each `decade_um` along its direction."""

    kind: Literal["exponential"]
    direction_deg: Number
    origin_um: tuple[Number, Number]
    decade_um: Positive


class SourceCue(_Switched):
    """The steady field of a chemical that diffuses from points, and decays over `reach_um`."""

    kind: Literal["sources"]
    points_um: Points
    reach_um: Positive


class SecretedCue(_Switched):
    """A chemical that spreads in time, and that walls hold back. `on_h` and `off_h` switch its sources."""

    kind: Literal["secreted"]
    points_um: Points | None = None
    by: str | None = None
    """The cell type that secretes it."""
    site: Literal["somata", "cones"] = "somata"
    """Where the cells of that type secrete it."""
    diffusion_um2_per_s: Positive
    decay_per_h: NonNegative = 0.0
    rate_per_s: NonNegative = 1.0
    """What each source gives."""
    grid_um: Positive | None = None
    """The spacing of the grid on which it is worked out."""

    @property
    def is_timed(self) -> bool:
        return True

    @model_validator(mode="after")
    def _has_one_kind_of_source(self) -> Self:
        if (self.points_um is None) == (self.by is None):
            raise ValueError('give either points_um, or by = "TYPE" for the cells that secrete it')
        if self.site == "cones" and self.by is None:
            raise ValueError('site goes with by = "TYPE", and not with points_um. Remove it')
        return self


class ShapesCue(_Switched):
    """A printed pattern: 1 inside the shape, and 0 outside."""

    kind: Literal["shapes"]
    shape: Shape


class MapCue(_Switched):
    """Levels on a grid, laid out as a picture: the first row is the top."""

    kind: Literal["map"]
    x_um: Interval | None = None
    y_um: Interval | None = None
    values: Annotated[
        tuple[tuple[Number, ...], ...],
        WrapValidator(packed_if_large),
        BeforeValidator(from_file(read_map)),
        AS_TEXT,
    ]
    smooth_um: Positive | None = None
    """The standard deviation of a Gaussian blur."""

    @property
    def bounds_um(self) -> Bounds:
        """What it covers. An image that is given no place has its lower left corner at (0, 0)."""
        if self.x_um and self.y_um:
            return self.x_um[0], self.y_um[0], self.x_um[1], self.y_um[1]
        width_um, height_um = self._image_um or (0.0, 0.0)
        return 0.0, 0.0, width_um, height_um

    @property
    def grid_um(self) -> tuple[float, float, float, float]:
        """x and y of the lower left value, and the spacing along each. A pixel's value lies at its centre."""
        x0, y0, x1, y1 = self.bounds_um
        margin = 0.5 * (isinstance(self.values, PackedGrid) and self.values.is_image)
        dx = (x1 - x0) / (len(self.values[0]) - 1 + 2 * margin)
        dy = (y1 - y0) / (len(self.values) - 1 + 2 * margin)
        return x0 + margin * dx, y0 + margin * dy, dx, dy

    def levels(self) -> Floats:
        """The values after any smoothing, with the bottom row first."""
        levels = np.array(self.values, float)[::-1]
        if self.smooth_um is None:
            return levels
        from scipy.ndimage import gaussian_filter

        *_, dx, dy = self.grid_um
        sigma = np.minimum([self.smooth_um / dy, self.smooth_um / dx], levels.shape)
        return gaussian_filter(levels, sigma, mode="nearest")

    @property
    def _image_um(self) -> tuple[float, float] | None:
        """The width and height of an image whose pixels have a known size."""
        if not (isinstance(self.values, PackedGrid) and self.values.pixel_um):
            return None
        wide_um, high_um = self.values.pixel_um
        return wide_um * len(self.values[0]), high_um * len(self.values)

    @model_validator(mode="after")
    def _is_a_grid_with_a_place(self) -> Self:
        rows = self.values[:1] if isinstance(self.values, PackedGrid) else self.values
        if len(self.values) < 2 or len({len(row) for row in rows}) > 1 or len(self.values[0]) < 2:
            raise ValueError("values should be at least two rows, all of one length of two or more")
        if not (self.x_um and self.y_um) and (self.x_um or self.y_um or not self._image_um):
            raise ValueError(
                "the map has no place. Give both x_um and y_um, or for an image whose file states no size "
                'of a pixel write values = { file = "…", um_per_pixel = 0.5 }'
            )
        return self

    def warn_if_stretched(self, name: str) -> None:
        x0, y0, x1, y1 = self.bounds_um
        if self._image_um and not np.allclose(self._image_um, (x1 - x0, y1 - y0), rtol=0.01):
            logging.getLogger(__name__).warning(
                "cues.%s: by its pixels the image is %g × %g µm, and x_um and y_um stretch it to %g × %g.",
                *(name, *self._image_um, x1 - x0, y1 - y0),
            )


def any_is_timed(cues: Mapping[str, _Switched]) -> bool:
    return any(cue.is_timed for cue in cues.values())


Cue = Annotated[
    LinearCue | ExponentialCue | SourceCue | SecretedCue | ShapesCue | MapCue,
    by_kind(
        linear=LinearCue,
        exponential=ExponentialCue,
        sources=SourceCue,
        secreted=SecretedCue,
        shapes=ShapesCue,
        map=MapCue,
    ),
]
