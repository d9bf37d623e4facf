"""Streams that may enter the DEM although they are routed out of it.

A stream that comes in and meets a rise is turned around, because the edge is the lower way out. The basin below the
rise then loses all that lies upstream, and does not touch the edge.
"""

import numpy as np

from .d8 import COL_STEP, NODATA, OUTLET, ROW_STEP, flat_steps, inside, on_edge
from .heap import ITEM, key, pop, push
from .jit import kernel
from .pools import downstream_of

HIGHEST_RISE_M = 1.0  # our choice: 3 m caught no more cut basins on real terrain, and doubted more whole ones


def below_inflows(z: np.ndarray, direction: np.ndarray, ignored: np.ndarray | None = None) -> np.ndarray:
    """Marks the cells that water would reach if a slight rise turned it back from the edge.

    `ignored` holds the flat indices of cells that are no true edge.
    """
    exits = np.flatnonzero(direction == OUTLET)
    if ignored is not None:
        exits = np.setdiff1d(exits, ignored, assume_unique=True)
    if not exits.size:
        return np.zeros(z.shape, bool)
    exits = exits[np.argsort(z.flat[exits], kind="stable")]
    marks = np.zeros((z.size, 2), np.int32)  # side by side, since each page of memory that is touched has a price
    return downstream_of(direction, _spills(z, direction, exits, *marks.T))


@kernel
def _spills(
    z: np.ndarray, direction: np.ndarray, exits: np.ndarray, state: np.ndarray, joins: np.ndarray
) -> np.ndarray:
    """Raise a pool at each exit, lowest first, and list the cells where those pools run over.

    `state` and `joins` come as zeros. The first gets a pool's number on its shore, and minus that under any water.
    """
    heights, codes, width = z.ravel(), direction.ravel(), z.shape[1]
    steps, shore = flat_steps(width), np.empty(z.size, np.int64)
    found, count = np.empty(exits.size, np.int64), 0
    for pool in range(1, exits.size + 1):
        start = exits[pool - 1]
        if state[start] < 0 or not on_edge(direction, start // width, start % width):
            continue
        size = push(shore, 0, key(heights[start], start))
        while size and heights[shore[0] & ITEM] <= heights[start] + HIGHEST_RISE_M:
            least, size = pop(shore, size)
            cell = least & ITEM
            if state[cell] < 0 or (heights[cell] < heights[start] and not _drains_to(pool, cell, codes, steps, joins)):
                found[count], count = cell, count + 1  # an earlier pool, or lower ground that drains elsewhere
                break
            state[cell], joins[cell] = -pool, pool
            for k in range(8):
                beside = cell + steps[k]
                on_grid = inside(cell // width + ROW_STEP[k], cell % width + COL_STEP[k], z.shape)
                if on_grid and codes[beside] != NODATA and abs(state[beside]) != pool:
                    state[beside] = pool if state[beside] >= 0 else -pool
                    size = push(shore, size, key(heights[beside], beside))
    return found[:count]


@kernel
def _drains_to(pool: int, cell: int, codes: np.ndarray, steps: np.ndarray, joins: np.ndarray) -> bool:
    """Whether a cell drains to a pool.

    The way is marked as it is walked, so that no cell is walked twice. A pool asks no more after a no.
    """
    while joins[cell] != pool:
        if codes[cell] >= OUTLET:
            return False
        joins[cell] = pool
        cell += steps[codes[cell]]
    return True
