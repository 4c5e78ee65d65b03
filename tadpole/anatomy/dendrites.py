"""The dendrites that do not grow: straight lines and discs."""

import numpy as np

from tadpole.anatomy.cells import Cells, somata_um
from tadpole.anatomy.draws import Somata, draw, draw_length
from tadpole.anatomy.headings import draw_headings, level_headings
from tadpole.errors import InputError
from tadpole.model.cell_types import Dendrite, DiscDendrite, LineDendrite, MeasuredDendrite, MeasuredDendrites
from tadpole_base.values import Floats, Ints

_REDRAWS = 10_000


def draw_dendrites(
    dendrite: Dendrite | None, somata: Somata, noise: MeasuredDendrites, rng: np.random.Generator
) -> Floats:
    """The two ends for each soma, side by side; NaN for a type whose dendrite is not a line."""
    x, somata_um = somata.x_um, somata.places_um
    if isinstance(dendrite, LineDendrite):
        if dendrite.direction is None:
            headings = level_headings(np.radians(draw(dendrite.angle_deg, somata, rng)))
        else:
            headings = draw_headings(dendrite.direction, len(x), rng)
        half = headings.T[: somata_um.shape[1]] * draw_length(dendrite.length_um, somata, rng) / 2
        return np.hstack([somata_um - half.T, somata_um + half.T])
    if not isinstance(dendrite, MeasuredDendrite):
        return np.full((len(x), 2 * somata_um.shape[1]), np.nan)
    ventral, dorsal = _heights(dendrite, len(x), noise, rng, somata.type_name).T
    base = noise.base_y_um if dendrite.hangs_from_y_um is None else dendrite.hangs_from_y_um - dorsal
    return np.column_stack([x, base + ventral, x, base + dorsal])


def draw_radii(dendrite: Dendrite | None, somata: Somata, rng: np.random.Generator) -> Floats:
    """The radius of each soma's disc; NaN for a type whose dendrite is not a disc."""
    if isinstance(dendrite, DiscDendrite):
        return draw_length(dendrite.radius_um, somata, rng)
    return np.full(len(somata.x_um), np.nan)


def draw_disc_speeds(dendrite: Dendrite | None, somata: Somata, rng: np.random.Generator) -> Floats:
    """How fast each soma's disc grows; NaN where it has its whole radius from the start."""
    if isinstance(dendrite, DiscDendrite) and dendrite.speed_um_per_h is not None:
        return draw(dendrite.speed_um_per_h, somata, rng).clip(min=0)
    return np.full(len(somata.x_um), np.nan)


def _heights(
    dendrite: MeasuredDendrite, n: int, noise: MeasuredDendrites, rng: np.random.Generator, name: str
) -> Floats:
    """Pick a measured dendrite, and redraw the noise on its two ends until they are plausible."""
    measured = np.array([(row.ventral_um, row.dorsal_um) for row in dendrite.rows])
    highest = min(noise.highest_um, measured[:, 1].max() + noise.slack_um)
    shortest = max(noise.shortest_um, np.diff(measured).min() - noise.slack_um)
    mixing = noise.sd_um * np.array([[1, noise.correlation], [0, np.sqrt(1 - noise.correlation**2)]])
    picked = measured[rng.integers(len(measured), size=n)]
    ends, redraw = picked.copy(), np.arange(n)
    for _ in range(_REDRAWS):
        ends[redraw] = picked[redraw] + rng.normal(size=(len(redraw), 2)) @ mixing
        ventral, dorsal = ends[redraw].T
        redraw = redraw[(ventral < 0) | (dorsal > highest) | (dorsal - ventral < shortest)]
        if not len(redraw):
            return ends
    low, high = picked[redraw[0]]
    raise InputError(
        f"types.{name}: the noise never brings the measured dendrite from {low:g} to {high:g} µm within the "
        f"bounds (0 to {highest:g} µm, at least {shortest:g} µm long). Change those in measured_dendrites."
    )


def halves_of_lines(cells: Cells) -> tuple[Ints, Floats]:
    """A line grows both ways from its point nearest to the soma. Gives each half's cell, and its two ends."""
    ends_um = cells.dendrite_ends_um
    line_um = ends_um[:, 1] - ends_um[:, 0]
    (owners,) = np.nonzero((line_um**2).sum(axis=1) > 0)
    ends_um, line_um = ends_um[owners], line_um[owners]
    along = ((somata_um(cells)[owners] - ends_um[:, 0]) * line_um).sum(axis=1) / (line_um**2).sum(axis=1)
    roots_um = ends_um[:, 0] + along.clip(0, 1)[:, None] * line_um
    halves_um = np.stack([np.repeat(roots_um, 2, axis=0), ends_um.reshape(-1, cells.dimensions)], axis=1)
    has_length = np.linalg.norm(halves_um[:, 1] - halves_um[:, 0], axis=1) > 1e-3
    return np.repeat(owners, 2)[has_length], halves_um[has_length]
