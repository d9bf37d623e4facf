"""A basin's perimeter and length, from its outline in metres."""

from math import sqrt

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from ..compile.jit import kernel
from ..terrain.d8 import COL_STEP, ROW_STEP, inside
from ..terrain.heap import ITEM, key, pop, push

Point = tuple[float, float]

HALF_A_CELL_M = 5  # of the DEM on which StreamStats outlines a basin
PEN_M = 24  # a millimetre of a 1:24,000 map
CELLS_ACROSS, MOST_CELLS_ALONG = 60, 300  # of the lattice on which the basin's middle is followed
OUTSIDE_COST = 100


def stepped_perimeter_m(outline: shapely.Geometry) -> float:
    """The length around the edges of cells of 10 m, as StreamStats has it. It is 4/π times a circle's true length."""
    sides = (np.diff(shapely.get_coordinates(ring), axis=0) for ring in _divides(outline, HALF_A_CELL_M))
    return float(sum(np.abs(each).sum() for each in sides))


def smooth_perimeter_m(outline: shapely.Geometry, cell_m: float) -> float:
    """The length of a divide drawn on a topographic map, without the steps of the DEM's cells."""
    return float(shapely.length(_divides(outline, max(cell_m, min(PEN_M, sqrt(outline.area) / 20)))).sum())


def basin_length_m(outline: shapely.Geometry, outlet: Point, head: Point) -> float:
    """The length of a line from the outlet to the `head` of the longest flow path, along the middle of the basin.

    It is the cheapest path when a step costs the inverse of its distance from the divide.
    """
    west, south, east, north = outline.bounds
    cell = max(sqrt(outline.area) / CELLS_ACROSS, max(east - west, north - south) / MOST_CELLS_ALONG)
    x, y = np.meshgrid(np.arange(west - cell / 2, east + cell, cell), np.arange(south - cell / 2, north + cell, cell))
    shapely.prepare(outline)
    depth = distance_transform_edt(shapely.contains_xy(outline, x, y))
    start, end = (int(np.hypot(x - at[0], y - at[1]).argmin()) for at in (outlet, head))
    cells = _cheapest(1 / np.maximum(depth, 1 / OUTSIDE_COST), start, end)[1:-1]
    line = shapely.linestrings([head, *zip(x.flat[cells], y.flat[cells], strict=True), outlet])
    return float(shapely.simplify(line, 1.5 * cell).length)


def _divides(outline: shapely.Geometry, tolerance_m: float) -> np.ndarray:
    """The outer rings, without their smaller bends. A hole is no part of the divide."""
    return shapely.simplify(shapely.get_exterior_ring(shapely.get_parts(outline)), tolerance_m)


@kernel
def _cheapest(cost: np.ndarray, start: int, end: int) -> np.ndarray:
    """The cells of the cheapest path by Dijkstra's search, as flat indices from its end back to its start."""
    width, costs, heap = cost.shape[1], cost.ravel(), np.empty(8 * cost.size, np.int64)
    total, before = np.full(cost.size, np.inf), np.full(cost.size, start)
    total[start], size, cell = 0, push(heap, 0, key(np.float32(0), start)), start
    while cell != end:
        least, size = pop(heap, size)
        cell = least & ITEM
        row, col = divmod(cell, width)
        for k in range(8):
            down, right = ROW_STEP[k], COL_STEP[k]
            if inside(row + down, col + right, cost.shape):
                beside = cell + down * width + right
                by_here = total[cell] + np.sqrt(down**2 + right**2) * (costs[cell] + costs[beside])
                if by_here < total[beside]:
                    total[beside], before[beside] = by_here, cell
                    size = push(heap, size, key(np.float32(by_here), beside))
    cells = [end]
    while cells[-1] != start:
        cells.append(before[cells[-1]])
    return np.array(cells)
