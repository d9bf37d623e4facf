"""Where a barrel might be. Pools, the ends of ditches, turned streams and listed points only propose lines to score."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compile.cores import over_strips
from ..terrain.barriers import BANK_M, BEARINGS, POOL_M, ditch_ends, low_points
from ..terrain.d8 import OUTLET, flat_steps
from ..terrain.routing import Terrain
from .barrels import FINE_CELL_M, ROAD, STREAM_M2, TERRAIN, Barrel, Relief
from .score import NEAR_MISS, STRONG, built, is_low_bank, is_plug, runs_on, scores, slant

VEER, NEAR_TIE = np.radians(20), 0.64  # a line this far round, with this share of the score, is a rival
GLANCING = np.radians(70)  # a stream that veers and slants more than this, in all, is only running in its ditch
BEHEADED = 0.25  # a valley has lost its stream if it carries under this share of it
ONWARD = BEARINGS[:13] - BEARINGS[6]  # from the way that water was going


class Candidate(NamedTuple):
    """A barrel that might be cut, and its score."""

    score: float
    barrel: Barrel


def on_the_ground(ground: Relief, dug: np.ndarray) -> list[Candidate]:
    """Those that need no routing. `dug` has any trenches and sinks so far, whose pools need no barrel."""

    def plugs(lines: np.recarray, _: np.ndarray) -> np.ndarray:
        return scores(lines) * (is_plug(lines) & (lines.drop <= lines.height))

    lows = low_points(dug, size := ground.grid.cell_size)
    ends = ditch_ends(dug, size) if size <= FINE_CELL_M else np.empty((0, 3))
    found = _best(ground, np.pad(lows, ((0, 0), (0, 1))), BEARINGS, lambda lines, _: scores(lines))
    return found + _best(ground, ends, ONWARD[np.abs(ONWARD) < VEER], plugs)


def at_turns(ground: Relief, terrain: Terrain) -> list[Candidate]:
    """Where a bank turns a stream without damming it, as a canal does, though a road or its valley says it goes on."""

    def scored(lines: np.recarray, corners: np.ndarray) -> np.ndarray:
        # Below a bank that a channel was dug behind, a line may have far to go down the valley. That is no field.
        lines.level_run = np.where(runs_on(lines) & (lines.level_run <= 2 * BANK_M), lines.top, lines.level_run)
        is_beheaded = terrain.area[lines.to_row, lines.to_col] < BEHEADED * terrain.area[tuple(corners.T)][:, None]
        is_beheaded &= is_low_bank(lines) & runs_on(lines) & (lines.height >= 2 * POOL_M)
        is_beheaded &= lines.drop <= lines.height + lines.banks  # and not a hillside
        is_ahead = np.abs(ONWARD) + np.arccos(lines.squareness.clip(0, 1)) <= GLANCING
        return built(lines) / slant(lines) * np.where(lines.on_road, 1, STRONG * is_beheaded) * is_ahead

    return _best(ground, _turns(ground, terrain), ONWARD, scored) if ground.grid.cell_size <= FINE_CELL_M else []


def _turns(ground: Relief, terrain: Terrain) -> np.ndarray:
    """The row and column of each sharpest place in a stream's bends, and the heading that led to it."""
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
    return np.column_stack([places[is_corner], np.angle(came[is_corner])])


def _best(ground: Relief, starts: np.ndarray, fan: np.ndarray, scored: Callable) -> list[Candidate]:
    """The best line of a fan from each row, column and heading, unless it is very poor, with any that nearly ties."""

    def among(first: int, end: int) -> list[Candidate]:
        cells, found = starts[first:end, :2].astype(int), []
        lines = ground.lines_from(cells, starts[first:end, 2:] + fan)
        score, ends = scored(lines, cells), np.dstack([lines.to_row, lines.to_col])
        for i in np.flatnonzero(score.max(axis=1) >= NEAR_MISS):
            turn = np.cos(fan - fan[k := score[i].argmax()])
            barrel = ground.barrel(cells[i], ends[i, k], ROAD if lines.on_road[i, k] else TERRAIN)
            others = score[i] * (turn > 0) * (turn < np.cos(VEER))
            if others.max() >= NEAR_TIE * score[i, k] and np.ptp(fan) > 2 * VEER:
                barrel = replace(barrel, otherwise=tuple(ends[i, others.argmax()].tolist()))
            found.append(Candidate(float(score[i, k]), barrel))
        return found

    return [each for part in over_strips(among, len(starts)) for each in part]
