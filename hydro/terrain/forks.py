"""Where a stream could go another way: over the rim of a pool, or out of a channel that barely holds it.

`water` is the level that each cell's water must rise to before it flows on. Cells are flat indices.
"""

import heapq

import numpy as np

from ..compile.jit import kernel
from .d8 import COL_STEP, NODATA, OUTLET, ROW_STEP, flat_steps, inside
from .heap import ITEM, key

NEAR_LEVEL_M = 0.1  # about the error of lidar
BANK_CELLS = 3  # farther out, ground at a stream's level is only the valley's side, lower down
REJOINS_IN = 60  # steps. Water that is back in the stream so soon has only braided.
RECENT = np.uint32(251)  # pairs that are remembered, since a lower cell is met from several sides
ON_SHORE, ABOVE = 1, 2  # marks of a cell that a pool has reached, and of one that drains through its throat
CELLS_AT_ONCE, PAIRS_A_STREAM = 128, 8  # cells that are taken together; and a first guess


@kernel
def overflows(
    water: np.ndarray, direction: np.ndarray, area: np.ndarray, inlets: np.ndarray, throats: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """If each throat were blocked: the first cell of other ground that its pool would reach, or -1; and its level."""
    width, marks = water.shape[1], np.zeros(water.size, np.uint8)
    levels, codes, areas, steps = water.ravel(), direction.ravel(), area.ravel(), flat_steps(width)
    spills, heights = np.full(inlets.size, -1, np.int64), np.zeros(inlets.size, np.float32)
    for i in range(inlets.size):
        throat, heights[i] = throats[i], levels[inlets[i]]
        shore, marked = [key(levels[inlets[i]], inlets[i])], [inlets[i], throat]
        marks[inlets[i]] |= ON_SHORE
        marks[throat] |= ABOVE
        while shore:
            cell = below = heapq.heappop(shore) & ITEM
            heights[i] = max(heights[i], levels[cell])
            while not marks[below] & ABOVE and codes[below] < OUTLET and areas[below] <= areas[throat]:
                marks[below] |= ABOVE  # or else the pool has spilled, and the marks are done with
                marked.append(below)
                below += steps[codes[below]]
            if not marks[below] & ABOVE:
                spills[i] = cell
                break
            row, col = divmod(cell, width)
            for k in range(8):
                beside, on_grid = cell + steps[k], inside(row + ROW_STEP[k], col + COL_STEP[k], water.shape)
                if on_grid and codes[beside] != NODATA and not marks[beside] & ON_SHORE:
                    marks[beside] |= ON_SHORE
                    marked.append(beside)
                    heapq.heappush(shore, key(levels[beside], beside))
        for cell in marked:
            marks[cell] = 0
    return spills, heights


def low_banks(water: np.ndarray, area: np.ndarray, streams: np.ndarray) -> np.ndarray:
    """Pairs of a stream's cell and a lower cell that it reaches if it rises slightly.

    The largest streams are taken first, so that a pool is the fork of the stream that leaves it.
    """
    by_size = np.sort(-area.ravel()[streams].view(np.int32).astype(np.int64) << 32 | streams) & 0xFFFF_FFFF
    queue, room = np.empty(water.size + 1, np.uint32), PAIRS_A_STREAM * streams.size + CELLS_AT_ONCE
    while True:
        shore = np.zeros(water.shape, np.uint8)  # one more than a cell's steps from the stream or its pool
        shore[0] = shore[-1] = shore[:, 0] = shore[:, -1] = 1  # so that the border is never entered
        if (count := _low_banks(water, by_size, shore.ravel(), queue, found := np.empty((room, 2), np.int32))) >= 0:
            return found[:count]
        room *= 4


@kernel
def _low_banks(water: np.ndarray, streams: np.ndarray, wet: np.ndarray, queue: np.ndarray, found: np.ndarray) -> int:
    """List the pairs, and return their count, or -1 if there is no room. Writing in any case spares many a branch."""
    levels, steps, count = water.ravel(), flat_steps(water.shape[1]), 0
    lower, tried = np.empty(CELLS_AT_ONCE, np.uint32), np.zeros(RECENT, np.int64)
    for i in range(streams.size):
        if i % CELLS_AT_ONCE == 0:
            _fetch(levels, wet, water.shape[1], streams[i : i + CELLS_AT_ONCE], lower)
        stream = streams[i]
        if wet[stream]:
            continue
        level, head, tail = levels[stream], 0, 1
        lowest, highest = np.float32(level - NEAR_LEVEL_M / 2), np.float32(level + NEAR_LEVEL_M)
        queue[0], wet[stream] = stream, 1
        while head < tail:
            met = 0
            while head < tail and met + 8 <= CELLS_AT_ONCE:
                cell = queue[np.uint32(head)]
                head += 1
                bank = wet[cell]
                for k in range(8):
                    beside = np.uint32(cell + steps[k])  # unsigned, which spares numba its check for a negative index
                    height = levels[beside]
                    is_wetted = (height >= lowest) & (height <= highest) & (wet[beside] == 0) & (bank <= BANK_CELLS)
                    wet[beside] += is_wetted * (bank + (height != level))
                    queue[np.uint32(tail)] = lower[np.uint32(met)] = beside
                    tail, met = tail + is_wetted, met + (height < lowest)
            if count + met > len(found):
                return -1
            for j in range(met):
                pair, recent = stream << 32 | lower[j], lower[j] % RECENT
                found[np.uint32(count), 0], found[np.uint32(count), 1] = stream, lower[j]
                count, tried[recent] = count + (tried[recent] != pair), pair
    return count


@kernel
def _fetch(levels: np.ndarray, wet: np.ndarray, width: int, cells: np.ndarray, unread: np.ndarray) -> None:
    """Bring the ground around some scattered cells into the processor's cache, with many reads under way at once."""
    for i in range(cells.size):
        total = 0
        for down in range(-BANK_CELLS, BANK_CELLS + 1):
            cell = np.uint32(min(max(cells[i] + down * width, 0), levels.size - 1))
            total += wet[cell] + (levels[cell] > 0)
        unread[i] = total


@kernel
def stay_apart(direction: np.ndarray, area: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Whether the water from each pair of cells goes two ways, and does not soon meet again."""
    codes, areas, steps = direction.ravel(), area.ravel(), flat_steps(direction.shape[1])
    apart = np.empty(len(pairs), np.bool_)
    for i in range(len(pairs)):
        own, other, left = np.uint32(pairs[i, 0]), np.uint32(pairs[i, 1]), REJOINS_IN
        while own != other and left and codes[own] < OUTLET and codes[other] < OUTLET:
            if areas[other] <= areas[own]:
                other = np.uint32(other + steps[codes[other]])
            else:
                own = np.uint32(own + steps[codes[own]])
            left -= 1
        apart[i] = own != other
    return apart


def pool_exits(water: np.ndarray, direction: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """For the pools that cover some cells, the last cell downstream that is at the level of each."""
    return np.unique(_pool_exits(water, direction, cells, np.zeros(water.size, bool)))


@kernel
def _pool_exits(water: np.ndarray, direction: np.ndarray, cells: np.ndarray, seen: np.ndarray) -> np.ndarray:
    levels, codes, steps = water.ravel(), direction.ravel(), flat_steps(water.shape[1])
    exits, count = np.empty(cells.size, np.int64), 0
    for cell in cells:
        while not seen[cell]:
            seen[cell] = True
            if codes[cell] < OUTLET and levels[cell + steps[codes[cell]]] >= levels[cell]:
                cell += steps[codes[cell]]
            else:
                exits[count], count = cell, count + 1
    return exits[:count]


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
