"""What is worked out once for a whole river, and spares each basin on it a pass over every cell."""

import numpy as np

from ..terrain.routing import Terrain

BLOCK = 1024
FEWEST_BLOCKS = 50  # a shorter slice is as quickly searched whole


class Extremes:
    """The least and greatest of an array in each block, which are found when a long slice first asks."""

    def __init__(self, values: np.ndarray) -> None:
        self._values = values
        self._found: tuple[np.ndarray, np.ndarray] | None = None

    def brief(self, start: int, end: int) -> np.ndarray:
        """Some of a slice's values, with its least and its greatest among them."""
        first, last, values = -(-start // BLOCK), end // BLOCK, self._values
        if last - first < FEWEST_BLOCKS:
            return values[start:end]
        whole = (each[first:last] for each in self._of_blocks())
        return np.concatenate([values[start : first * BLOCK], *whole, values[last * BLOCK : end]])

    def at_least(self, start: int, end: int, least: float) -> np.ndarray:
        """The positions of such values within a slice, in order."""
        first, last, values = -(-start // BLOCK), end // BLOCK, self._values
        if last - first < FEWEST_BLOCKS:
            return (values[start:end] >= least).nonzero()[0]
        blocks = first + np.flatnonzero(self._of_blocks()[1][first:last] >= least)
        inner = (blocks[:, None] * BLOCK + np.arange(BLOCK)).ravel()
        places = np.concatenate([np.arange(start, first * BLOCK), inner, np.arange(last * BLOCK, end)])
        return places[values[places] >= least] - start

    def _of_blocks(self) -> tuple[np.ndarray, np.ndarray]:
        if self._found is None:
            blocks = self._values[: self._values.size // BLOCK * BLOCK].reshape(-1, BLOCK)
            self._found = blocks.min(axis=1), blocks.max(axis=1)
        return self._found


class Channels:
    """The running length of a river's channels, from the arrays of its `Basin`."""

    def __init__(self, terrain: Terrain, *arrays: np.ndarray) -> None:
        self._terrain, self._arrays = terrain, arrays
        self._found: dict[float, tuple[np.ndarray, np.ndarray]] = {}

    def length_m(self, start: int, end: int, least_m2: float) -> float:
        """The sum of the steps downstream from those cells of a slice that drain at least an area."""
        if least_m2 not in self._found:
            rows, cols, back, size, station = self._arrays
            fewest = int(min(0.99 * least_m2 / self._terrain.grid.cell_area.max(), size.size))  # areas are rounded
            cells = (size >= fewest).nonzero()[0]
            cells = cells[self._terrain.area[rows[cells], cols[cells]].astype(float) >= least_m2]
            steps = station[cells] - station[cells - back[cells]]
            self._found[least_m2] = cells, np.concatenate([[0], steps.cumsum()])
        cells, running = self._found[least_m2]
        return float(running[cells.searchsorted(end)] - running[cells.searchsorted(start)])
