"""The crest of the road over a barrel, along as much of it as holds back the basin's water."""

from dataclasses import dataclass

import numpy as np

from ...basin.delineation import Basin
from ...compile.jit import kernel
from ...terrain.d8 import inside
from ..barrels import Barrel, cells_along

ALONG_M = 200.0  # the farthest that the crest is followed each way
LEAST_STEP_M = 3.0
DRIFT = 2  # steps that the crest may move across the road for each one along it, which allows a skew of 60°
HIGHEST_M = 3.0  # above the road at the barrel; no flood gets there


@dataclass(frozen=True, eq=False)
class Crest:
    """A road's profile, as pieces that each have a length and an elevation in metres."""

    lengths_m: np.ndarray
    z: np.ndarray
    at_barrel: float  # the elevation over the barrel


def road_crest(basin: Basin, barrel: Barrel) -> Crest:
    """Follow the top of the fill each way from a barrel, until the ground beside it drains to somewhere else."""
    z, grid = basin.terrain.z, basin.terrain.grid
    rows, cols = cells_along(barrel.inlet, barrel.outlet)
    top = int(np.nanargmax(z[rows, cols]))
    cell = np.array([grid.dy[rows[top]], grid.dx[rows[top]]])
    heading = np.subtract(barrel.outlet, barrel.inlet) * cell
    heading /= np.hypot(*heading) or 1
    step = max(LEAST_STEP_M, cell.max())
    back = float(np.hypot(*((np.array([rows[top], cols[top]]) - barrel.inlet) * cell))) + step
    reach = int((ALONG_M + back) / cell.min()) + 1
    first = np.maximum(np.array([rows[top], cols[top]]) - reach, 0)
    near = z[first[0] : rows[top] + reach + 1, first[1] : cols[top] + reach + 1].copy()
    is_own = cells_of(basin.rows, basin.cols, first[0], first[1], *near.shape)
    start, level = np.array([rows[top], cols[top]]) - first, float(z[rows[top], cols[top]])
    stations, heights = [np.zeros(1)], [np.array([level])]
    for side in (-1, 1):
        away, found = _follow(near, is_own, start, cell, heading, side * step, back)
        stations.append(side * away)
        heights.append(found)
    along = np.concatenate(stations)
    order = np.argsort(along, kind="stable")
    edges = np.concatenate([[along.min() - step], along[order], [along.max() + step]])
    return Crest((edges[2:] - edges[:-2]) / 2, np.concatenate(heights)[order], level)


@kernel
def cells_of(rows: np.ndarray, cols: np.ndarray, top: int, left: int, height: int, width: int) -> np.ndarray:
    """Which cells of a box are among those listed."""
    found = np.zeros((height, width), np.bool_)
    for i in range(rows.size):
        if 0 <= rows[i] - top < height and 0 <= cols[i] - left < width:
            found[rows[i] - top, cols[i] - left] = True
    return found


@kernel
def _follow(
    z: np.ndarray,
    is_own: np.ndarray,
    start: np.ndarray,
    cell: np.ndarray,
    heading: np.ndarray,
    step: float,
    back: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The crest's distances from `start` and its elevations, on one side of the barrel.

    Each point is the highest on a short line that is parallel to the barrel, and centred on the point before.
    """
    most, fine = int(ALONG_M / abs(step)), min(cell[0], cell[1]) / 2
    away, heights = np.empty(most), np.empty(most)
    across, count, farthest = 0.0, 0, 0.0
    while count < most:
        along, best, at = (count + 1) * step, -np.inf, across
        for k in range(2 * int(DRIFT * abs(step) / fine) + 1):
            offset = across + (k + 1) // 2 * (fine if k % 2 else -fine)  # the nearest first, to win a tie
            row, col = _cell_at(start, cell, heading, along, offset)
            if inside(row, col, z.shape) and z[row, col] > best:
                best, at = z[row, col], offset
        holds_water = False
        for k in range(int(back / fine) + 1):
            row, col = _cell_at(start, cell, heading, along, at - k * fine)
            if inside(row, col, z.shape) and is_own[row, col]:
                holds_water = True
                break
        across, farthest = at, max(farthest, np.hypot(along, at))
        if best == -np.inf or not holds_water or farthest > ALONG_M:
            break
        away[count], heights[count] = farthest, best
        count += 1
        if best > z[start[0], start[1]] + HIGHEST_M:
            break
    return away[:count], heights[:count]


@kernel
def _cell_at(start: np.ndarray, cell: np.ndarray, heading: np.ndarray, along: float, across: float) -> tuple[int, int]:
    down, right = across * heading[0] + along * heading[1], across * heading[1] - along * heading[0]
    return start[0] + int(np.floor(down / cell[0] + 0.5)), start[1] + int(np.floor(right / cell[1] + 0.5))
