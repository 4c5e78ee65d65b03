"""Ways of looking at a volume: along an axis, or in perspective."""

from dataclasses import dataclass

import numpy as np

from tadpole.errors import InputError, did_you_mean
from tadpole.model.tissue import Tissue
from tadpole_base.values import Floats

PROJECTIONS = ("xy", "xz", "yz")  # across the page, and up it
VIEWS = ("perspective", *PROJECTIONS)
USUAL_AZIMUTH_DEG, _ELEVATION_DEG = 28.0, 22.0
_EYE = 1.6  # its distance from the centre, in diagonals of the tissue


@dataclass(frozen=True)
class View:
    name: str
    axes: Floats  # rows: to the right, up, and toward the eye
    centre_um: Floats
    eye_um: float  # infinite in a projection

    def seen(self, points_um: Floats) -> tuple[Floats, Floats]:
        """Places on the page, and how far toward the eye each lies."""
        turned_um = (points_um - self.centre_um) @ self.axes.T
        return turned_um[..., :2] / (1 - turned_um[..., 2:] / self.eye_um), turned_um[..., 2]

    def toward_eye(self, points_um: Floats) -> Floats:
        return self.axes[2] - (points_um - self.centre_um) / self.eye_um


def view_of(tissue: Tissue, name: str, azimuth_deg: float = USUAL_AZIMUTH_DEG) -> View:
    """In perspective z is up, and an azimuth of 0 looks along y."""
    if name not in VIEWS:
        raise InputError(f"There is no view '{name}'. {did_you_mean(name, VIEWS)}")
    if name in PROJECTIONS:
        right, up = np.eye(3)[["xyz".index(axis) for axis in name]]
        return View(name, np.array([right, up, np.cross(right, up)]), np.zeros(3), np.inf)
    azimuth, elevation = np.radians([azimuth_deg, _ELEVATION_DEG])
    right = np.array([np.cos(azimuth), np.sin(azimuth), 0])
    back = np.cos(elevation) * np.cross(right, [0, 0, 1]) + [0, 0, np.sin(elevation)]
    low, high = tissue.corners_um
    eye_um = _EYE * float(np.linalg.norm(high - low))
    return View(name, np.array([right, np.cross(back, right), back]), (low + high) / 2, eye_um)


def box_edges(corners_um: Floats) -> Floats:
    """[edge, end, axis]. The first four run along x, the next along y, and the last along z."""
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    ends = [[each, each + step] for step in np.eye(3, dtype=int) for each in corners if not each @ step]
    return corners_um[np.array(ends), np.arange(3)]
