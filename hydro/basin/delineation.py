"""The cells above an outlet, with work that grows with the basin and not with the DEM."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..compile.jit import kernel
from ..terrain.d8 import COL_STEP, NODATA, OUTLET, ROW_STEP, flat_steps, inside
from ..terrain.routing import Terrain
from .runs import Bounds, Runs, bounds_of
from .slope import slopes

# Lengths follow a running mean of this many cell centres. That removes the D8 staircase, which
# adds up to 8 %, to within 0.5 % on a straight channel, and takes one cell off a right angle.
SMOOTHING_CELLS = 5
COVER_M, PAVEMENT_M = 1.0, 0.3  # the least fill over a trench, and how level with it the road's top is
PER_CELL = ("rows", "cols", "back", "size", "z", "slope", "at_edge", "station_m")

Cells = tuple[np.ndarray, np.ndarray]  # a basin's rows and columns, the outlet first


@dataclass(frozen=True, eq=False)
class Basin:
    """A basin's cells in depth-first order from the outlet, so that each cell's own basin is a slice.

    Nothing here depends on where the outlet is. Crossings on one river therefore share one walk.
    """

    terrain: Terrain
    rows: np.ndarray
    cols: np.ndarray
    back: np.ndarray  # how many places earlier the next cell downstream is
    size: np.ndarray  # how many cells drain through it
    z: np.ndarray
    slope: np.ndarray
    at_edge: np.ndarray
    station_m: np.ndarray  # along the flow to the river's mouth. These are exact sums, so differences are exact too.

    @property
    def bounds(self) -> Bounds:
        """The box around the basin: its first row and column, and one past the last of each."""
        return bounds_of(self.rows, self.cols)

    @cached_property
    def runs(self) -> Runs:
        return Runs.of(self.rows, self.cols)

    @property
    def meets_edge(self) -> bool:
        """Whether the basin reaches the DEM's edge or its nodata, and so may be cut short."""
        return bool(self.at_edge.any())

    def fewest(self, area_m2: float) -> int:
        """A count of cells that no cell which drains an area falls short of, though areas are rounded."""
        return int(min(0.99 * area_m2 / self.terrain.grid.cell_area.max(), self.size.size))

    def channels_m(self, least_m2: float) -> float:
        """The length of all the channels above the outlet that drain at least an area."""
        cells = 1 + np.flatnonzero(self.size[1:] >= self.fewest(least_m2))
        cells = cells[self.terrain.area[self.rows[cells], self.cols[cells]].astype(float) >= least_m2]
        return float((self.station_m[cells] - self.station_m[cells - self.back[cells]]).sum())

    def drained_m2(self, position: int) -> float:
        return float(self.terrain.area[self.rows[position], self.cols[position]])

    def of(self, grid_values: np.ndarray) -> np.ndarray:
        """A grid's values at the basin's cells."""
        return grid_values.ravel().take(self.rows * grid_values.shape[1] + self.cols)

    def above(self, position: int) -> "Basin":
        """The basin of the cell at a position in the arrays."""
        part = slice(position, position + self.size[position])
        return replace(self, **{name: getattr(self, name)[part] for name in PER_CELL})

    def covered(self, dug: np.ndarray) -> "Basin":
        """The basin, less any contact with the edge by a strip of road that drains into an open trench."""
        if not self.meets_edge:
            return self
        return replace(
            self, at_edge=_off_strips(self.at_edge.copy(), dug, self.rows, self.cols, self.z, self.back, self.size)
        )

    def meets_stranded_cells(self) -> bool:
        """Whether the basin holds or borders ground that the router left undrained."""
        stranded = self.terrain.stranded
        if stranded is None:
            return False
        height, width = stranded.shape
        return any(
            stranded[np.clip(self.rows + down, 0, height - 1), np.clip(self.cols + right, 0, width - 1)].any()
            for down, right in zip(ROW_STEP, COL_STEP, strict=True)
        )


def delineate(terrain: Terrain, row: int, col: int) -> Basin:
    """The basin of a cell: everything that drains through it."""
    grid, (rows, cols, back, at_edge) = terrain.grid, _walk(terrain, row, col)
    size, station = np.ones(rows.size, np.int32), np.empty(rows.size)
    _sum_along(terrain.direction, grid.dx, grid.dy, rows, cols, back, station, size)
    slope = slopes(terrain.z, grid.dx, grid.dy, rows, cols)
    return Basin(terrain, rows, cols, back, size, _heights(terrain.z, rows, cols), slope, at_edge, station)


def cells_above(terrain: Terrain, row: int, col: int) -> Cells:
    """The rows and columns of a cell's basin, without its measurements."""
    return _walk(terrain, row, col)[:2]


def _walk(terrain: Terrain, row: int, col: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    capacity = int(1.05 * terrain.area[row, col] / terrain.grid.cell_area.min()) + 16
    while True:
        rows, cols, back = (np.empty(capacity, np.int32) for _ in range(3))
        at_edge = np.empty(capacity, bool)
        if count := _walk_upstream(terrain.direction, row, col, rows, cols, back, at_edge):
            return rows[:count], cols[:count], back[:count], at_edge[:count]
        capacity *= 2


@kernel
def _heights(z: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    heights = np.empty(rows.size, np.float32)
    for i in range(rows.size):
        heights[i] = z[rows[i], cols[i]]
    return heights


@kernel
def _off_strips(
    at_edge: np.ndarray,
    dug: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    z: np.ndarray,
    back: np.ndarray,
    size: np.ndarray,
) -> np.ndarray:
    """Clear the marks of all that drains through an uncut cell that is level with the road over a trench."""
    is_tried = np.zeros(rows.size, np.bool_)
    for edge in range(rows.size):
        i = edge
        while at_edge[edge] and i and not is_tried[i]:
            below, is_tried[i] = i - back[i], True
            is_over_a_trench = z[below] - dug[rows[below], cols[below]] >= COVER_M
            if is_over_a_trench and z[i] <= dug[rows[i], cols[i]] and abs(z[i] - z[below]) <= np.float32(PAVEMENT_M):
                at_edge[i : i + size[i]] = False
            i = below
    return at_edge


@kernel
def _walk_upstream(
    direction: np.ndarray, row: int, col: int, rows: np.ndarray, cols: np.ndarray, back: np.ndarray, at_edge: np.ndarray
) -> int:
    """List a cell's basin in the arrays, and return the count, or 0 if they are too short.

    A cell also counts as at the edge when it borders one that spills off the DEM: a bump in a valley that enters the
    DEM turns the first cell around, and would otherwise hide the cut.
    """
    (height, width), codes = direction.shape, direction.ravel()
    steps, stack = flat_steps(width), np.empty(rows.size + 8, np.int64)  # a cell, under the position of its receiver
    stack[0], size, count = row * width + col, 1, 0
    while size:
        if count + size > rows.size:
            return 0
        size -= 1
        entry, here = stack[np.uint32(size)], np.uint32(count)
        cell = entry & 0xFFFF_FFFF
        r = np.int64(np.uint32(cell) // np.uint32(width))
        c = cell - r * width
        rows[here], cols[here], back[here] = r, c, count - (entry >> 32)
        edge = on_border = not (0 < r < height - 1 and 0 < c < width - 1)
        for k in range(8):
            if on_border and not inside(r + ROW_STEP[k], c + COL_STEP[k], direction.shape):
                continue
            code = codes[np.uint32(cell + steps[k])]
            edge |= (code == OUTLET) | (code == NODATA)
            stack[np.uint32(size)] = count << 32 | cell + steps[k]  # written in any case, which spares a branch
            size += code == k ^ 4
        at_edge[here], count = edge, count + 1
    return count


@kernel
def _sum_along(
    direction: np.ndarray,
    dx: np.ndarray,
    dy: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    back: np.ndarray,
    station: np.ndarray,
    size: np.ndarray,
) -> None:
    """Each cell's distance from the outlet, and the size of its own basin, which starts as 1.

    A step counts for its share of the chord over the next few cells. It has single precision, so its sums are exact.
    """
    station[0] = 0
    for i in range(1, rows.size):
        row, col = rows[i], cols[i]
        below, steps = np.uint32(i), 0
        for _ in range(SMOOTHING_CELLS):
            steps += int(below > 0)
            below = np.uint32(below - back[below])
        r, c = np.int64(rows[below]), np.int64(cols[below])
        while steps < SMOOTHING_CELLS and direction[r, c] < OUTLET:  # on past the outlet
            r, c, steps = r + ROW_STEP[direction[r, c]], c + COL_STEP[direction[r, c]], steps + 1
        chord = np.sqrt(((c - col) * dx[np.uint32(row)]) ** 2 + ((r - row) * dy[np.uint32(row)]) ** 2)
        # Unsigned indices spare numba its check for negative ones, here and in the other passes over a whole basin.
        station[np.uint32(i)] = station[np.uint32(i - back[np.uint32(i)])] + np.float32(chord / steps)
    for i in range(back.size - 1, 0, -1):
        size[np.uint32(i - back[np.uint32(i)])] += size[np.uint32(i)]
