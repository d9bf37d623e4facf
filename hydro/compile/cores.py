"""Running a kernel on strips of a grid, on every core."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")

STRIP_ROWS = 128
FEW_STRIPS = 2  # not worth starting threads for


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def filled(shape: tuple[int, ...], dtype: Any, values: Any) -> np.ndarray:
    """A new grid of some values, or of one. Its first touch is the dear part, so every core takes a share."""
    grid, values = np.empty(shape, dtype), np.broadcast_to(values, shape)
    over_strips(lambda top, end: np.copyto(grid[top:end], values[top:end]), shape[0], each=4 * STRIP_ROWS)
    return grid


def over_strips(work: Callable[..., Value], rows: int, *arguments: Any, each: int = STRIP_ROWS) -> list[Value]:
    """Call `work(*arguments, first_row, end_row)` on every strip, and list the results in order.

    These are Python threads because numba's own pool can abort the process when two QGIS tasks
    use it at once. Strips have a fixed height, so results do not depend on the number of cores.
    """
    starts, threads = range(0, rows, each), core_count()
    if len(starts) <= FEW_STRIPS or threads == 1:
        return [work(*arguments, top, min(top + each, rows)) for top in starts]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda top: work(*arguments, top, min(top + each, rows)), starts))
