"""Where a barrel might be. Pools, the ends of ditches, turned streams and listed points only propose lines to score."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compile.cores import over_strips
from ..terrain import barriers
from ..terrain.barriers import BANK_M, BEARINGS, COMPASS, LEVEL_M, LONGEST_M, POOL_M, whole_cells
from ..terrain.d8 import OUTLET, flat_steps
from ..terrain.routing import Terrain
from .barrels import BESIDE_M, FINE_CELL_M, ROAD, STREAM_M2, TERRAIN, Barrel, Relief
from .score import HIGHEST_BANK_M, NEAR_MISS, STRONG, built, is_plug, runs_on, scores, slant

VEER, NEAR_TIE = np.radians(20), 0.64  # a line this far round, with this share of the score, is a rival
GLANCING = np.radians(70)  # a stream that veers and slants more than this, in all, is only running in its ditch
BEHEADED = 0.25  # a valley has lost its stream if it carries under this share of it
LINES_AT_ONCE = 20_000
ONWARD = BEARINGS[:13] - BEARINGS[6]  # from the way that water was going


class Candidate(NamedTuple):
    """A barrel that might be cut, and its score."""

    score: float
    barrel: Barrel


def at_ditch_ends(ground: Relief, dug: np.ndarray) -> list[Candidate]:
    """Through the plugs that stop ditches. `dug` has any trenches and sinks so far."""

    def scored(lines: np.recarray, _: np.ndarray) -> np.ndarray:
        lines.on_road = False  # a road speaks for a culvert under it, but not that the ditch goes that way
        return scores(lines) * (is_plug(lines) & (lines.drop <= lines.height) & (np.abs(ONWARD) < VEER))

    size = ground.grid.cell_size
    return _best(ground, barriers.ditch_ends(dug, size), ONWARD, scored, 1.5 * BANK_M) if size <= FINE_CELL_M else []


def at_pools(ground: Relief, dug: np.ndarray) -> list[Candidate]:
    """From the bottom of each pool, on every bearing."""
    lows = np.pad(barriers.low_points(dug, ground.grid.cell_size), ((0, 0), (0, 1)))
    return _best(ground, lows, BEARINGS, lambda lines, at: scores(lines, _detour(ground, at[:, :2])))


def at_turns(ground: Relief, terrain: Terrain) -> list[Candidate]:
    """Where a bank turns a stream without damming it, as a canal does, though a road or its valley says it goes on."""

    def scored(lines: np.recarray, corners: np.ndarray) -> np.ndarray:
        # Below a bank that a channel was dug behind, a line may have far to go down the valley. That is no field.
        lines.level_run = np.where(runs_on(lines) & (lines.level_run <= 2 * BANK_M), lines.top, lines.level_run)
        area, fall = corners.T[3:, :, None]
        is_beheaded = runs_on(lines) & (terrain.area[lines.to_row, lines.to_col] < BEHEADED * area)
        is_beheaded &= (lines.height >= 2 * POOL_M) & (lines.height <= HIGHEST_BANK_M)
        is_beheaded &= np.maximum(lines.to_crest, lines.level_run) <= BANK_M
        is_beheaded &= (lines.drop <= lines.height + lines.banks) & (fall >= LEVEL_M / 2)  # not a hillside, nor a flat
        is_ahead = np.abs(ONWARD) + np.arccos(lines.squareness.clip(0, 1)) <= GLANCING
        return built(lines) / slant(lines) * np.where(lines.on_road, 1, STRONG * is_beheaded) * is_ahead

    return _best(ground, _turns(ground, terrain), ONWARD, scored) if ground.grid.cell_size <= FINE_CELL_M else []


def _detour(ground: Relief, lows: np.ndarray) -> np.ndarray:
    """How much longer each line counts for running along its dam. Around a pool the ground is highest toward that."""
    ring = lows[:, None] + whole_cells(COMPASS * max(BESIDE_M * 0.75, 1.5 * ground.grid.cell_size) / ground.cell_m)
    rises = np.nan_to_num(ground.z[tuple(ring.clip(0, np.subtract(ground.z.shape, 1)).T)] - ground.z[tuple(lows.T)]).T
    toward = rises @ COMPASS / np.abs(rises - rises.mean(axis=1, keepdims=True)).sum(axis=1, keepdims=True).clip(1e-6)
    return 1 + STRONG * (toward @ (COMPASS[:, ::-1] * (1, -1)).T) ** 2


def _turns(ground: Relief, terrain: Terrain) -> np.ndarray:
    """Each corner of a stream: its row, column, heading on the way there, and area; and its fall some way above."""
    cells, width = np.flatnonzero(terrain.area >= STREAM_M2), ground.z.shape[1]
    area, codes = terrain.area.flat[cells], terrain.direction.flat[cells]
    below = cells.searchsorted(cells + flat_steps(width)[codes % OUTLET] * (codes < OUTLET))
    above, by_size = np.arange(cells.size), area.argsort(kind="stable")
    above[below[by_size]] = by_size  # of several, the largest is written last
    up, down, places = above, below, np.transpose(np.divmod(cells, width))
    for _ in range(round(BANK_M / ground.grid.cell_size) - 1):
        up, down = above[up], below[down]
    came, goes = (step @ (ground.cell_m * (1j, 1)) for step in (places - places[up], places[down] - places))
    turn = np.abs(np.angle(goes * came.conj()))
    is_corner = (turn >= VEER) & (turn > turn[above]) & (turn >= turn[below]) & (area >= 2 * STREAM_M2)
    fall = ground.z.flat[cells[up[up]]] - ground.z.flat[cells[up]]
    return np.column_stack([places, np.angle(came), area, fall])[is_corner]


def _best(
    ground: Relief, starts: np.ndarray, fan: np.ndarray, scored: Callable, reach_m: float = LONGEST_M
) -> list[Candidate]:
    """The best line of a fan from each row, column and heading, unless it is very poor, with any that nearly ties."""

    def among(first: int, end: int) -> list[Candidate]:
        cells, found = starts[first:end, :2].astype(int), []
        lines = ground.lines_from(cells, starts[first:end, 2:3] + fan, reach_m)
        score, ends = scored(lines, starts[first:end]), np.dstack([lines.to_row, lines.to_col])
        for i in np.flatnonzero(score.max(axis=1) >= NEAR_MISS):
            turn = np.cos(fan - fan[k := score[i].argmax()])
            barrel = ground.barrel(cells[i], ends[i, k], ROAD if lines.on_road[i, k] else TERRAIN)
            others = score[i] * (turn > 0) * (turn < np.cos(VEER))
            if others.max() >= NEAR_TIE * score[i, k]:
                barrel = replace(barrel, otherwise=tuple(ends[i, others.argmax()].tolist()))
            found.append(Candidate(float(score[i, k]), barrel))
        return found

    return [each for part in over_strips(among, len(starts), each=LINES_AT_ONCE // fan.size) for each in part]
