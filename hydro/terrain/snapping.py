"""Moving a point onto the stream that it was meant for.

"Largest nearby" jumps from a tributary to the main stem, and "nearest" falls on a rill. So each
stream is scored where it passes closest to the point, by its weight over its distance. The weight
grows in step with drainage area for rills and as its fourth root for real streams. Only closest
points compete, so that a point does not slide downstream to collect a confluence. A junction near
the point can still be its rival.
"""

from dataclasses import dataclass
from math import ceil, hypot
from typing import Any

import numpy as np

from ..compile.jit import kernel
from ..terms.errors import PeakshedError
from .box import Box
from .d8 import COL_STEP, NODATA, OUTLET, ROW_STEP, inside
from .grid import Grid
from .routing import Terrain

RILL_M2 = 1e5  # where the weight changes from one law to the other
POSITION_ERROR_M = 5.0  # added to every distance; a cell's size is used if that is more
DEFAULT_RADIUS_M = 50.0
DRAW_M2, DRAW_CELLS = 1e4, 500  # a stream of both these sizes may well have a culvert of its own
JUNCTION_GAIN = 0.1  # a junction adds at least this share to its main branch
RIVAL_AREA_RATIO = 1.5  # a rival's area differs by at least this factor,
RIVAL_SCORE_SHARE = 1 / 3  # it scores at least this share of the winner,
RIVAL_REACH = 2  # and it lies within this many radii


@dataclass(frozen=True)
class Snap:
    """The stream cell that a point was moved to, with the distance moved and the area that drains there."""

    row: int
    col: int
    distance_m: float
    area_m2: float
    rival: "Snap | None" = None  # a very different stream that is about as likely


def default_radius(grid: Grid) -> float:
    """The snap distance in metres when the user gives none."""
    return max(DEFAULT_RADIUS_M, 1.5 * grid.cell_size)


def score(area_m2: Any, distance_m: Any, grid: Grid) -> Any:
    """How likely a stream is to be the one meant, from its drainage area and its distance. Higher is likelier."""
    size = area_m2 / RILL_M2
    return size / (1 + size) ** 0.75 / (distance_m + max(POSITION_ERROR_M, grid.cell_size))


def snap_to_area(terrain: Terrain, x: float, y: float, radius_m: float, known_m2: float) -> Snap:
    """The cell within reach whose area best matches a known one. The whole radius is worth a misfit of 10 %."""
    grid = terrain.grid
    row, col = grid.position(x, y)
    dx, dy, reach_m = grid.dx[int(row)], grid.dy[int(row)], max(radius_m, grid.cell_size)
    box = (
        Box(int(row), int(col), int(row) + 1, int(col) + 1)
        .padded(ceil(reach_m / min(dx, dy)))
        .within(Box.of(grid.shape))
    )
    rows, cols = np.ogrid[box.slices]
    distance = np.hypot((rows + 0.5 - row) * dy, (cols + 0.5 - col) * dx)
    misfit = np.abs(np.log(terrain.area[box.slices] / known_m2)) + 0.1 * distance / reach_m
    misfit[(distance > reach_m) | (terrain.direction[box.slices] == NODATA)] = np.inf
    r, c = np.unravel_index(np.argmin(misfit), misfit.shape)
    if np.isinf(misfit[r, c]):
        raise PeakshedError(f"the DEM has no data within {radius_m:g} m of the point.")
    return Snap(int(r) + box.top, int(c) + box.left, float(distance[r, c]), float(terrain.area[box.slices][r, c]))


def snap(terrain: Terrain, x: float, y: float, radius_m: float) -> Snap:
    """The stream cell for a point in the DEM's CRS. The point's own cell is always within reach."""
    grid = terrain.grid
    row, col = grid.position(x, y)
    if not (0 <= row < grid.shape[0] and 0 <= col < grid.shape[1]):
        raise PeakshedError("the point is off the DEM. Check its coordinates and their CRS.")
    dx, dy = grid.dx[int(row)], grid.dy[int(row)]
    own_cell_m = hypot((int(row) + 0.5 - row) * dy, (int(col) + 0.5 - col) * dx)
    reach_m = max(radius_m, own_cell_m + 1e-6)
    found = _candidates(terrain.direction, terrain.area, row, col, dx, dy, reach_m)
    rows, cols, distance, area, closest = found.T
    eligible = (closest > 0) & (distance <= reach_m)
    if not eligible.any():
        raise PeakshedError(f"the DEM has no data within {radius_m:g} m of the point.")
    scores = score(area, distance, grid)
    best = int(np.argmax(scores * eligible))
    winning_score = scores[best]

    # A DEM cannot place a junction to better than a cell. If the stream takes in a smaller one
    # that close to the point, the junction is the safer outlet.
    beside = (abs(rows + 0.5 - row) < 0.99) & (abs(cols + 0.5 - col) < 0.99) & (distance <= reach_m)
    for i in np.flatnonzero(beside & (area > area[best])):
        k = main_donor(terrain.direction, terrain.area, int(rows[i]), int(cols[i]))
        if k >= 0 and (rows[i] + ROW_STEP[k], cols[i] + COL_STEP[k]) == (rows[best], cols[best]):
            best = int(i)
            break

    def at(i: int, rival: Snap | None = None) -> Snap:
        return Snap(int(rows[i]), int(cols[i]), float(distance[i]), float(area[i]), rival)

    second = _rival(area, distance, scores / winning_score, area[best], distance[best], grid)
    return at(best, None if second is None else at(second))


def _rival(
    area: np.ndarray, distance: np.ndarray, shares: np.ndarray, won_m2: float, won_m: float, grid: Grid
) -> int | None:
    """A rival scores nearly as well as the winner, or is much nearer the point. A mere rill must be nearer still."""
    error_m = max(POSITION_ERROR_M, grid.cell_size)
    nearer = (won_m + error_m) / (distance + error_m) / 2
    much_nearer = (nearer >= 1) & (area * nearer**2 >= max(DRAW_M2, DRAW_CELLS * grid.cell_size**2))
    differs = np.maximum(area / won_m2, won_m2 / area) >= RIVAL_AREA_RATIO
    likely = shares * (differs & ((shares >= RIVAL_SCORE_SHARE) | much_nearer))
    return int(np.argmax(likely)) if likely.any() else None


@kernel
def _candidates(
    direction: np.ndarray,
    area: np.ndarray,
    row: float,
    col: float,
    dx: float,
    dy: float,
    radius: float,
) -> np.ndarray:
    """Junctions, and cells no farther from the point than their receiver and their main donor.

    Each is listed as its row, column, distance and area, then 1 if it is such a closest point.
    """
    reach = RIVAL_REACH * radius
    top, end = max(0, int(row - reach / dy)), min(direction.shape[0], ceil(row + reach / dy) + 1)
    left, right = max(0, int(col - reach / dx)), min(direction.shape[1], ceil(col + reach / dx) + 1)
    found = np.empty(((end - top) * (right - left), 5))
    count = 0
    for r in range(top, end):
        for c in range(left, right):
            south, east = (r + 0.5 - row) * dy, (c + 0.5 - col) * dx
            squared = south**2 + east**2
            if squared > reach**2 or direction[r, c] == NODATA:
                continue
            donor = main_donor(direction, area, r, c)
            closest = True
            for k in (np.int64(direction[r, c]), np.int64(donor)):
                if 0 <= k < OUTLET:
                    closest &= (south + ROW_STEP[k] * dy) ** 2 + (east + COL_STEP[k] * dx) ** 2 >= squared
            above = area[r + ROW_STEP[donor], c + COL_STEP[donor]] if donor >= 0 else np.inf
            if closest or area[r, c] - dx * dy > (1 + JUNCTION_GAIN) * above:
                found[count, 0], found[count, 1], found[count, 2] = r, c, squared**0.5
                found[count, 3], found[count, 4] = area[r, c], closest
                count += 1
    return found[:count]


@kernel
def main_stem(direction: np.ndarray, area: np.ndarray, row: int, col: int, steps: int) -> np.ndarray:
    """The rows and columns of a cell and of the next ones up its largest stream."""
    cells = np.empty((steps + 1, 2), np.int64)
    for i in range(steps + 1):
        cells[i, 0], cells[i, 1] = row, col
        k = main_donor(direction, area, row, col)
        if k < 0:
            return cells[: i + 1]
        row, col = row + ROW_STEP[k], col + COL_STEP[k]
    return cells


@kernel
def main_donor(direction: np.ndarray, area: np.ndarray, row: int, col: int) -> int:
    """The direction of the neighbour that sends a cell the most water, or -1."""
    main, most = -1, 0.0
    for k in range(8):
        r, c = row + ROW_STEP[k], col + COL_STEP[k]
        if inside(r, c, direction.shape) and direction[r, c] == k ^ 4 and area[r, c] > most:
            main, most = k, area[r, c]
    return main
