"""The candidates of a listed point: lines that pass near it, from any water that comes to the barrier there."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..terrain.barriers import BANK_M, BEARINGS, COMPASS, LEVEL_M, LONGEST_M, LOWEST_FILL_M, POOL_M, WIDEST_TOP_M
from ..terrain.box import Box
from ..terrain.pools import follow
from ..terrain.routing import Terrain
from ..terrain.snapping import RIVAL_AREA_RATIO, main_stem
from .barrels import BESIDE_M, FINE_CELL_M, LEAST_M2, LISTED, Barrel, Relief, distances_to, is_between
from .candidates import Candidate
from .drawn import drawn_barrel
from .score import PLACED_M, STRONG, built, bulk, claim, is_plug, runs_on, slant

UNSEEN = 0.15  # the odds of a barrel that only a point speaks for, against one that the ground shows by itself
GENTLEST_RUN = 7  # of a fill's face, for each unit of its height
MOST_INLETS = 60


@dataclass(frozen=True)
class Pipe:
    """What an inventory says of a barrel that it gives as a point."""

    length_m: float | None = None
    heading: float | None = None  # either way along it, as `barriers.BEARINGS` are measured
    fall_m: float | None = None  # from one invert to the other

    def agrees(self, along_m: np.ndarray, fall_m: Any) -> Any:
        """From 0 to 1, how well some lines keep to this. Each misfit is in what a lidar's cut is apt to be out by."""
        down_m, right_m = along_m
        misfit = np.zeros(np.shape(down_m))
        if self.length_m:
            misfit += ((np.hypot(down_m, right_m) - self.length_m) / (PLACED_M / 2 + self.length_m / 4)) ** 2
        if self.heading is not None:
            misfit += (4 * np.sin(np.arctan2(down_m, right_m) - self.heading)) ** 2
        if self.fall_m is not None:
            misfit += np.minimum(((fall_m - self.fall_m) / (2 * LEVEL_M)) ** 2, 1)  # the datum or the bed may differ
        return 1 / (1 + misfit) ** 2


UNTOLD = Pipe()


def at_a_point(
    ground: Relief, terrain: Terrain, dug: np.ndarray, point: np.ndarray, pipe: Pipe, snap_m: float, has: Barrel | None
) -> Candidate | None:
    """The barrel that best suits a listed row and column, besides any that it `has`."""
    grid = ground.grid
    cells = _inlets(ground, terrain, point) if snap_m >= grid.cell_size / 2 else point[None].astype(int)
    starts, place = (cells[:, None] + 0.5) * ground.cell_m, point * ground.cell_m
    passes_by = distances_to(starts, starts + LONGEST_M * COMPASS, place) <= BESIDE_M
    lines = ground.lines_from(cells, np.where(passes_by, BEARINGS, np.nan))
    ends = (np.dstack([lines.to_row, lines.to_col]) + 0.5) * ground.cell_m
    distance, along = distances_to(starts, ends, place), np.moveaxis(ends - starts, -1, 0)
    score, agrees = built(lines) / slant(lines), pipe.agrees(along, lines.drop)
    area = np.maximum(terrain.area[tuple(cells.T)], LEAST_M2)[:, None]
    # A point vouches only for a barrier that it stands on, or a plug that it is the inlet of. One that it stands beside
    # may be a stream's own bank, unless it holds a pool, or a mapped road or the inventory says otherwise.
    onward = (follow(terrain.direction, row, col, int(LONGEST_M / grid.cell_size)) for row, col in cells[:1])
    is_held = any(dug[tuple(way.T)].max() >= dug[tuple(way[0])] + POOL_M for way in onward)
    above, is_told = ground.z[tuple(point.astype(int))] - ground.z[tuple(cells.T)][:, None], pipe != UNTOLD
    is_on = (above >= lines.height / 2) & is_between(place, starts, ends, 0) & (distance <= 1.5 * PLACED_M)
    for i in np.flatnonzero(np.linalg.norm(starts - place, axis=-1) <= PLACED_M / 2):
        is_on[i] |= is_plug(lines[i]) & (is_held | _along_the_flow(ground, terrain, *cells[i]))
    odds = score * np.where(is_on & (distance <= PLACED_M / 2), STRONG, 1) * np.maximum(STRONG * agrees * is_told, 1)
    odds *= is_told | (lines.level_run <= np.where(score >= 1 / 2, WIDEST_TOP_M, BANK_M))
    fits = np.where(is_on | lines.on_road, odds >= 1 / 2, (odds >= 1) & (is_held | is_told & (agrees >= 1 / 2)))
    if has:  # a second way through the same fill must be for more water
        (inlet,), (outlet,), (way,) = ground.ends_of([has])
        is_same = np.abs((ends - starts) @ way) >= np.hypot(*along) / 3
        is_same &= is_between((starts + ends) / 2, inlet, outlet, 0)  # and not the next one along a ditch
        is_same |= is_between(place, inlet, outlet, 0.05)
        fits &= ~is_same | (area > RIVAL_AREA_RATIO * max(terrain.area[has.crest], terrain.area[has.inlet]))
    merit = UNSEEN * np.minimum(odds, STRONG) * claim(area, 2 * distance) * bulk(lines.height, np.hypot(*along))
    merit *= np.where(runs_on(lines), 2, 1) * agrees * fits * (distance <= min(max(snap_m, grid.cell_size), BESIDE_M))
    if not merit.any():
        return None
    best = i, _ = np.unravel_index(merit.argmax(), merit.shape)
    barrel = ground.barrel(cells[i], (lines.to_row[best], lines.to_col[best]), LISTED)
    is_guessed = bool(score[best] < 1 and barrel.length_m > BESIDE_M and not (is_told or runs_on(lines)[best]))
    return Candidate(float(merit[best]), replace(barrel, is_guessed=is_guessed))


def on_its_bearing(ground: Relief, point: np.ndarray, pipe: Pipe) -> Barrel | None:
    """The barrel of a point whose bearing is known: the line near it that has the most ground above both its ends."""
    if pipe.heading is None:
        return None
    way = np.array([np.sin(pipe.heading), np.cos(pipe.heading)])
    lengths = [pipe.length_m] if pipe.length_m else np.geomspace(PLACED_M, WIDEST_TOP_M, 12)
    tried = np.meshgrid(lengths, np.linspace(-0.5, 0.5, 9), np.linspace(-PLACED_M, PLACED_M, 9))
    length, slide, aside = (each.reshape(-1, 1, 1) for each in tried)
    along = (np.linspace(-0.5, 0.5, 15)[:, None] + slide) * length
    places = point + (along * way + aside * way[::-1] * (1, -1)) / ground.cell_m
    z = ground.z[tuple(np.moveaxis(places.astype(int).clip(0, np.subtract(ground.z.shape, 1)), -1, 0))]
    relief = np.nan_to_num(z.max(axis=1) - np.maximum(z[:, 0], z[:, -1])) + LEVEL_M / 3
    merit = relief / ((length + BESIDE_M) * (1 + (aside / PLACED_M) ** 2 / 2 + slide**2)).ravel()
    ends = places[merit.argmax(), [0, -1]]
    barrel = drawn_barrel(ground, shapely.linestrings(*ground.grid.centre(*(ends - 0.5).T)), ends.mean(axis=0))
    return replace(barrel, evidence=LISTED, listed_at=None) if barrel and not ground.forbids(barrel) else None


def _along_the_flow(ground: Relief, terrain: Terrain, row: int, col: int) -> np.ndarray:
    """Which bearings go on the way that water came to a cell, or back the way that it leaves, to within 30 degrees."""
    if ground.grid.cell_size > FINE_CELL_M:  # which shows no such thing
        return np.ones(BEARINGS.size, bool)
    steps = int(PLACED_M / ground.grid.cell_size) + 1
    ends = (
        follow(terrain.direction, row, col, steps)[-1],
        main_stem(terrain.direction, terrain.area, row, col, steps)[-1],
    )
    legs = (np.array(ends) - (row, col)) * ground.cell_m
    return (-legs @ COMPASS.T > np.cos(np.pi / 6) * np.hypot(*legs.T)[:, None]).any(axis=0)


def _inlets(ground: Relief, terrain: Terrain, point: np.ndarray) -> np.ndarray:
    """The likeliest cells that carry water and could be at the toe of a barrier at a point."""
    size, (row, col) = ground.grid.cell_size, point.astype(int)
    near = Box(row, col, row + 1, col + 1).padded(int(WIDEST_TOP_M / size)).within(Box.of(ground.z.shape).padded(-2))
    cells = np.argwhere(terrain.area[near.slices] >= LEAST_M2 / 10) + near[:2]
    z, away = ground.z[tuple(cells.T)], np.hypot(*((cells + 0.5 - point) * ground.cell_m).T)
    above = np.clip(np.nan_to_num(ground.z[row, col]) - z, 0, None)
    keep = away <= BANK_M + GENTLEST_RUN * above
    cells, z, away, above = cells[keep], z[keep], away[keep], above[keep]
    promise = claim(terrain.area[tuple(cells.T)].clip(LEAST_M2), np.clip(away - 3 * above, 0, None) / 2)
    promise *= above + LOWEST_FILL_M
    order = np.argsort(-promise, kind="stable")
    blocks = np.floor((cells[order] - (row, col)) * ground.cell_m / (PLACED_M / 2)) @ (1e4, 1)
    return cells[order[np.sort(np.unique(blocks, return_index=True)[1])[:MOST_INLETS]]]
