"""The extremes of a river's values in each block of its cells, which spare nested basins a search of every cell."""

import numpy as np

BLOCK = 1024
FEWEST_BLOCKS = 50  # a shorter slice is as quickly searched whole


class Extremes:
    """Answers for any slice of an array. The blocks are summed up when a long slice first asks."""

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
