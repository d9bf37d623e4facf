"""Draining closed depressions by carving (Cordonnier, Bovy and Braun 2019).

Over the lowest passes between the pits' catchments, a spanning tree is grown inward from outside the DEM. Each pit
then drains over its pass on that tree, by reversing the path from the pass down to the pit. Flow so keeps to the real
channel behind a road fill, where filling would draw straight lines across the pool.
"""

import heapq

import numpy as np

from .catchments import Catchments
from .d8 import UNDRAINED, flat_steps
from .flats import drain_flats
from .jit import kernel
from .passes import OUTSIDE


def carve(catchments: Catchments, per_metre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Flow directions that give every pit a way out, and the level to which each catchment fills."""
    direction, passes, level = catchments.descent.copy(), catchments.passes, catchments.level
    spills, water = _spanning_tree(len(catchments.pits), *passes)
    _reverse_paths(direction, catchments.label, passes.cells, passes.codes, spills)
    level = level[direction.ravel()[level] == UNDRAINED]  # a flat pit has one drained cell, which the rest can find
    drain_flats(catchments.z, per_metre, direction, level, np.empty(direction.shape, np.int32))
    return direction, water


@kernel
def _spanning_tree(
    count: int, cells: np.ndarray, codes: np.ndarray, sides: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pass that drains each catchment, and the highest on its way out, by Prim's algorithm from outside the DEM.

    Passes of equal height are taken in the order reached, which keeps paths over level ground short. Any other tie is
    settled by place, so that neither the labels nor the order of the passes matters.
    """
    first, following = np.full(count, -1, np.int32), np.empty((cells.size, 2), np.int32)
    for i in range(cells.size):
        for side in range(2):
            following[i, side] = first[sides[i, side]]
            first[sides[i, side]] = i
    spill, reached_from = np.full(count, -1, np.int32), np.full(count, -1, np.int32)
    water, drained = np.empty(count, np.float32), np.zeros(count, np.bool_)
    water[OUTSIDE], turn = -np.inf, 0
    heap = [(np.float32(0), np.int64(0), np.int32(OUTSIDE))]  # a height, the order, and a catchment
    while heap:
        catchment = heapq.heappop(heap)[2]
        if drained[catchment]:
            continue
        drained[catchment], turn = True, turn + 1
        i = first[catchment]
        while i >= 0:
            side = 0 if sides[i, 0] == catchment else 1
            other = sides[i, 1 - side]
            best, place = spill[other], np.int64(cells[i]) << 3 | min(codes[i], 4)
            is_better = best < 0 or heights[i, 0] < heights[best, 0]
            if not is_better and heights[i, 0] == heights[best, 0] and reached_from[other] == catchment:
                is_first = place < (np.int64(cells[best]) << 3 | min(codes[best], 4))
                is_better = heights[i, 1] < heights[best, 1] or (heights[i, 1] == heights[best, 1] and is_first)
            if is_better and not drained[other]:
                spill[other], reached_from[other], water[other] = i, catchment, max(water[catchment], heights[i, 0])
            i = following[i, side]
        i = first[catchment]
        while i >= 0:
            side = 0 if sides[i, 0] == catchment else 1
            other = sides[i, 1 - side]
            if spill[other] == i:
                heapq.heappush(heap, (heights[i, 0], turn << 34 | np.int64(cells[i]) << 3 | min(codes[i], 4), other))
            i = following[i, side]
    return spill, water


@kernel
def _reverse_paths(
    direction: np.ndarray, label: np.ndarray, cells: np.ndarray, across: np.ndarray, spill: np.ndarray
) -> None:
    steps, codes, labels = flat_steps(direction.shape[1]), direction.ravel(), label.ravel()
    for catchment in range(1, spill.size):
        cell, outward = np.int64(cells[spill[catchment]]), np.int64(across[spill[catchment]])
        if labels[cell] != catchment:
            cell, outward = cell + steps[outward], outward ^ 4
        while codes[cell] != UNDRAINED:
            downhill = np.int64(codes[cell])
            codes[cell] = outward
            cell, outward = cell + steps[downhill], downhill ^ 4
        codes[cell] = outward
