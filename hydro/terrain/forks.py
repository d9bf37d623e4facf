"""Where a stream could go another way: over the rim of a pool, or out of a channel that barely holds it.

`water` is the level that each cell's water must rise to before it flows on. Cells are flat indices.
"""

import heapq

import numpy as np

from .d8 import COL_STEP, NODATA, OUTLET, ROW_STEP, flat_steps, inside
from .jit import kernel

NEAR_LEVEL_M = 0.1  # about the error of lidar
BANK_CELLS = 3  # farther out, ground at a stream's level is only the valley's side, lower down
REJOINS_IN = 60  # steps. Water that is back in the stream so soon has only braided.
RECENT = np.uint32(251)  # pairs that are remembered, since a lower cell is met from several sides


def overflows(
    water: np.ndarray, direction: np.ndarray, area: np.ndarray, inlets: np.ndarray, throats: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """If each throat were blocked: the first cell of other ground that its pool would reach, or -1; and its level."""
    return _overflows(water, direction, area, inlets, throats, *np.zeros((2, water.size), np.int32))


@kernel
def _overflows(
    water: np.ndarray,
    direction: np.ndarray,
    area: np.ndarray,
    inlets: np.ndarray,
    throats: np.ndarray,
    state: np.ndarray,
    above: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A cell's `state` is the pool that last had it on its shore, and `above` the one whose throat it drains through.

    Both come as zeros from numpy, which unlike numba spends nothing on the cells that are never touched.
    """
    width = water.shape[1]
    levels, codes, areas, steps = water.ravel(), direction.ravel(), area.ravel(), flat_steps(width)
    spills, heights = np.full(inlets.size, -1, np.int64), np.zeros(inlets.size, np.float32)
    for i in range(inlets.size):
        pool, throat = i + 1, throats[i]
        above[throat] = state[inlets[i]] = pool
        shore = [(levels[inlets[i]], inlets[i])]
        heights[i] = levels[inlets[i]]
        while shore:
            level, cell = heapq.heappop(shore)
            heights[i] = max(heights[i], level)
            below = cell
            while above[below] != pool and codes[below] < OUTLET and areas[below] <= areas[throat]:
                below += steps[codes[below]]
            if above[below] != pool:
                spills[i] = cell
                break
            below = cell
            while above[below] != pool:
                above[below] = pool
                below += steps[codes[below]]
            for k in range(8):
                beside = cell + steps[k]
                on_grid = inside(cell // width + ROW_STEP[k], cell % width + COL_STEP[k], water.shape)
                if on_grid and codes[beside] != NODATA and state[beside] != pool:
                    state[beside] = pool
                    heapq.heappush(shore, (levels[beside], beside))
    return spills, heights


@kernel
def near_level_forks(
    water: np.ndarray,
    direction: np.ndarray,
    area: np.ndarray,
    streams: np.ndarray,
    top: int,
    left: int,
    bottom: int,
    right: int,
) -> np.ndarray:
    """Pairs of a stream's cell and a lower cell that it reaches if it rises slightly, and that drains another way.

    `streams` come largest first, so that a pool is the fork of the stream that leaves it. A pair with neither
    cell in the box is left out.
    """
    levels, codes, areas, steps = water.ravel(), direction.ravel(), area.ravel(), flat_steps(water.shape[1])
    shore = np.zeros(water.shape, np.uint8)  # one more than a cell's steps from the stream or its pool
    shore[0] = shore[-1] = shore[:, 0] = shore[:, -1] = 1  # so that the border is never entered
    wet, queue, found = shore.ravel(), np.empty(codes.size, np.uint32), [np.int32(0) for _ in range(0)]
    tried, width = np.zeros((RECENT, 2), np.int64), np.uint32(water.shape[1])
    for stream in streams:
        if wet[stream]:
            continue
        level, head, tail = levels[stream], 0, 1
        is_in = top <= stream // width < bottom and left <= stream % width < right
        lowest, highest = np.float32(level - NEAR_LEVEL_M / 2), np.float32(level + NEAR_LEVEL_M)
        queue[0], wet[stream] = stream, 1
        while head < tail:
            cell = queue[head]
            head += 1
            bank = wet[cell]
            for k in range(8):
                beside = np.uint32(cell + steps[k])  # unsigned, which spares numba its check for a negative index
                height = levels[beside]
                if height < lowest:
                    if tried[beside % RECENT, 0] == stream and tried[beside % RECENT, 1] == beside:
                        continue
                    tried[beside % RECENT, 0], tried[beside % RECENT, 1] = stream, beside
                    if not (is_in or (top <= beside // width < bottom and left <= beside % width < right)):
                        continue
                    own, other, more = np.uint32(stream), beside, REJOINS_IN
                    while own != other and more and codes[own] < OUTLET and codes[other] < OUTLET:
                        if areas[other] <= areas[own]:
                            other = np.uint32(other + steps[codes[other]])
                        else:
                            own = np.uint32(own + steps[codes[own]])
                        more -= 1
                    if own != other:
                        found.append(np.int32(stream))
                        found.append(np.int32(beside))
                elif (height <= highest) & (wet[beside] == 0) & (bank <= BANK_CELLS):
                    wet[beside], queue[tail] = bank + (height != level), beside
                    tail += 1
    return np.array(found, np.int32).reshape(-1, 2)


@kernel
def pool_exits(water: np.ndarray, direction: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """For each cell under water, the last cell downstream that is at its pool's level."""
    levels, codes, steps = water.ravel(), direction.ravel(), flat_steps(water.shape[1])
    exits = cells.copy()
    for i in range(cells.size):
        while codes[exits[i]] < OUTLET and levels[exits[i] + steps[codes[exits[i]]]] >= levels[cells[i]]:
            exits[i] += steps[codes[exits[i]]]
    return exits


@kernel
def pool_depths(water: np.ndarray, ground: np.ndarray, exits: np.ndarray) -> np.ndarray:
    """For the pool at each exit, its greatest depth and the sum of all its cells' depths."""
    height, width = water.shape
    levels, beds, steps = water.ravel(), ground.ravel(), flat_steps(width)
    seen, stack = np.zeros(levels.size, np.bool_), np.empty(levels.size, np.int32)
    found = np.zeros((exits.size, 2))
    for i in range(exits.size):
        stack[0], seen[exits[i]], size = exits[i], True, 1
        while size:
            size -= 1
            cell = stack[size]
            found[i, 0] = max(found[i, 0], levels[cell] - beds[cell])
            found[i, 1] += levels[cell] - beds[cell]
            row, col = divmod(cell, width)
            for k in range(8 if 0 < row < height - 1 and 0 < col < width - 1 else 0):
                beside = cell + steps[k]
                if levels[beside] == levels[cell] and not seen[beside]:
                    seen[beside], stack[size] = True, beside
                    size += 1
    return found
