"""The kernels' priority queue, against Python's."""

import heapq

import numpy as np

from peakshed.hydro.terrain.heap import ITEM, key, pop, push


def test_cells_come_out_in_the_order_that_heapq_gives():
    rng = np.random.default_rng(7)
    heights = rng.choice([-np.inf, -86.5, -1e-30, -0.0, 0.0, 1e-30, 1500.25, 1500.2501, np.inf], 500).astype("f4")
    ours, size, theirs = np.empty(heights.size, np.int64), 0, []
    for height, item in zip(heights, rng.integers(0, ITEM + 1, heights.size).tolist(), strict=True):
        size = push(ours, size, key(height, item))
        heapq.heappush(theirs, (height, item))
        while theirs and rng.random() < 0.4:
            least, size = pop(ours, size)
            assert least & ITEM == heapq.heappop(theirs)[1]
    assert size == len(theirs) > 50
