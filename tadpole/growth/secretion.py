"""Cues that spread while neurites grow. Each keeps its part of the cues' levels up to date, tick by tick."""

import logging
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tadpole.anatomy.cells import LEFT, RIGHT, Cells, somata_um
from tadpole.growth.cue_levels import EAST, NORTH, SOUTH, WEST, Cues, Pull, field_corner, is_walled_off
from tadpole.growth.pool import Pool
from tadpole.growth.volume.secretion import GridInSpace
from tadpole.growth.world import World
from tadpole.model.cues import SecretedCue
from tadpole.model.model import Model
from tadpole_base.jit import kernel
from tadpole_base.values import Floats, Records

if TYPE_CHECKING:
    from tadpole.growth.diffusion import Diffusion

_SECONDS_AN_HOUR = 3600
_LONGEST_STEP_H = 0.1  # of a field, unless a tick is longer


def fields_of(model: Model, cells: Cells | None, world: World) -> list["Field"]:
    cues = sorted(model.cues.items())
    secreted = [(index, name, cue) for index, (name, cue) in enumerate(cues) if isinstance(cue, SecretedCue)]
    return [Field(index, name, cue, model, cells, world) for index, name, cue in secreted]


class Field:
    """One secreted cue. It takes a step in the time that a cone needs to cross a square of its grid.

    Each step is worked out ahead, with the sources where they stand, and the ticks within it lie in line.
    """

    def __init__(
        self, index: int, name: str, cue: SecretedCue, model: Model, cells: Cells | None, world: World
    ) -> None:
        self._name, self._cue, self._world = name, cue, world
        pulls = world.cues.pulls[world.cues.pulls["cue"] == index]
        self._grid = GridInSpace(pulls, world.cues) if world.space else _FlatGrid(pulls, world.cues)
        self._levels = self._grid.own(world.cues.levels)
        self._before = self._after = np.zeros(self._levels.shape)
        self._type = None if cue.by is None else list(model.types).index(cue.by)
        self._fixed_um = self._fixed_sources_um(model, cells)

        tick_h = world.clock.tick_h
        a_square = min(self._grid.spacing_um) / world.ground.step_um
        self._ticks_a_step = max(int(min(a_square, _LONGEST_STEP_H / tick_h) + 1e-9), 1)
        has_walls = self._grid.open_links() > 0
        if self._fixed_um is not None and not has_walls:  # a step then costs little more than a tick in line
            self._ticks_a_step = 1
        self._first_tick = math.floor(cue.span_h[0] / tick_h + 1e-9)
        self._worked_out_to = self._first_tick
        self._diffusion = self._solver(self._ticks_a_step * tick_h, has_walls)

    def update(self, tick: int, pools: Sequence[Pool]) -> None:
        """Set the levels to those at the end of this tick, which is about to be taken."""
        if tick < self._first_tick:
            return
        if tick == self._worked_out_to:
            self._worked_out_to += self._ticks_a_step
            added = self._added(tick, self._worked_out_to, pools)
            self._before, self._after = self._after, self._diffusion.step(added).clip(min=0)
        to_go = (self._worked_out_to - tick - 1) / self._ticks_a_step
        np.add(self._after, to_go * (self._before - self._after), out=self._levels)

    def _added(self, from_tick: int, to_tick: int, pools: Sequence[Pool]) -> Floats:
        """How much the sources raise the level of each square between two ticks."""
        (on_h, off_h), tick_h = self._cue.span_h, self._world.clock.tick_h
        seconds = _SECONDS_AN_HOUR * max(min(to_tick * tick_h, off_h) - max(from_tick * tick_h, on_h), 0)
        sources_um = self._cones_um(from_tick, pools) if self._fixed_um is None else self._fixed_um
        shares = np.zeros(self._levels.shape)
        lost = self._grid.spread(sources_um, shares.reshape(-1))
        if lost and self._fixed_um is not None and from_tick == self._first_tick:
            logging.getLogger(__name__).warning(
                f"cues.{self._name}: {lost} of its sources give nothing, since they lie outside the tissue, "
                "on a wall, or in a space that is narrower than its grid. Move them, or lower grid_um."
            )
        return shares * (self._cue.rate_per_s * seconds / math.prod(self._grid.spacing_um))

    def _fixed_sources_um(self, model: Model, cells: Cells | None) -> Floats | None:
        if self._cue.points_um is not None:
            sides = (LEFT, RIGHT)[: model.tissue.sides]
            points_um = np.array(self._cue.points_um)
            return np.vstack([points_um * [1.0, side, 1.0][: points_um.shape[1]] for side in sides])
        if self._cue.site == "cones" or cells is None:
            return None
        return somata_um(cells)[(cells.type == self._type) & cells.alive]

    def _cones_um(self, tick: int, pools: Sequence[Pool]) -> Floats:
        places_um = [np.empty((0, self._levels.ndim))]
        for pool in pools:
            active, sprouts = pool.active[: pool.counts[0].active], self._world.sprouts
            x_um, y_um, sprout, growing, placed, start_tick = (
                pool.cones[name][active]
                for name in ("x_um", "y_um", "sprout", "growing", "placed", "start_tick")
            )
            own = growing & placed & (start_tick <= tick) & (sprouts["type"][sprout] == self._type)
            z_um = [pool.cones["z_um"][active]] if self._world.space else []
            places_um.append(np.column_stack([x_um, y_um * sprouts["side"][sprout], *z_um])[own])
        return np.vstack(places_um)

    def _solver(self, step_h: float, has_walls: bool) -> "Diffusion":
        from tadpole.growth.diffusion import AmongSolids, AmongWalls, InTheOpen  # SciPy is slow to import

        cue = self._cue
        spread_um2 = cue.diffusion_um2_per_s * _SECONDS_AN_HOUR * step_h
        along, decay = [spread_um2 / each**2 for each in self._grid.spacing_um], cue.decay_per_h * step_h
        if has_walls:
            solver = AmongSolids if self._world.space else AmongWalls
            return solver(self._grid.own(self._world.cues.openings), along, decay)
        return InTheOpen(self._levels.shape, along, decay)


class _FlatGrid:
    """The points on which a field is worked out."""

    def __init__(self, pulls: Records, cues: Cues) -> None:
        self._pulls, self._cues = pulls, cues
        self.spacing_um = pulls[0].dx, pulls[0].dy

    def own(self, of_all_cues: np.ndarray) -> np.ndarray:
        pull: Pull = self._pulls[0]
        return of_all_cues[pull.first_level :][: pull.rows * pull.columns].reshape(pull.rows, pull.columns)

    def open_links(self) -> int:
        return _open_links(self._pulls, self._cues)

    def spread(self, sources_um: Floats, shares: Floats) -> int:
        return _spread(self._pulls, self._cues, sources_um, shares)


@kernel(_nrt=False)
def _open_links(pulls: Records, cues: Cues) -> int:
    """Note to which of its neighbours each point of a field is open. Gives how many links walls close."""
    pull: Pull = pulls[0]
    closed = 0
    for row in range(pull.rows):
        for column in range(pull.columns):
            point = pull.first_level + row * pull.columns + column
            for right, up, there, back in (1, 0, EAST, WEST), (0, 1, NORTH, SOUTH):
                if column + right == pull.columns or row + up == pull.rows:
                    continue
                if is_walled_off(pull, cues, column + 0.5, row + 0.5, column + right + 0.5, row + up + 0.5):
                    closed += 1
                else:
                    cues.openings[point] |= there
                    cues.openings[point + right + up * pull.columns] |= back
    return closed


@kernel(_nrt=False)
def _spread(pulls: Records, cues: Cues, sources_um: Floats, shares: Floats) -> int:
    """Share each source among the points around it. Gives how many reach none."""
    pull: Pull = pulls[0]
    lost = 0
    for i in range(len(sources_um)):
        x, y, total = sources_um[i, 0], sources_um[i, 1], 0.0
        is_inside = -1e-6 <= (x - pull.x) / pull.dx <= pull.columns + 1e-6
        is_inside &= -1e-6 <= (y - pull.y) / pull.dy <= pull.rows + 1e-6
        for which in range(4 * is_inside):
            total += field_corner(pull, cues, x, y, which)[1]
        lost += not total
        for which in range(4 if total else 0):
            point, weight = field_corner(pull, cues, x, y, which)
            shares[point - pull.first_level] += weight / total
    return lost
