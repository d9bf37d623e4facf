"""Many outlets' basins at once. A river is walked only from its lowest outlet, and the basins above are slices."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from ...basin.delineation import Basin, delineate
from ...basin.runs import paint
from ...terrain.barriers import Cell
from ...terrain.routing import Terrain

BATCH_CELLS, MOST_BATCHES = 4_000_000, 8  # a basin takes 33 bytes a cell, so a large DEM's are held a share at a time


class Rivers:
    """The basins of some outlets. The cells of their rivers are numbered by position, one river after another.

    A basin is then the positions from its outlet's on, for as many as it has cells. Once there are cells enough for a
    batch, the outlets on further rivers are `left`.
    """

    def __init__(self, terrain: Terrain, outlets: Iterable[Cell]) -> None:
        self._places = np.zeros(terrain.grid.shape, np.int32)  # one more than each cell's position
        self._rivers: list[Basin] = []
        self._firsts, outlets = [0], sorted(set(outlets), key=lambda cell: (-terrain.area[cell], cell))
        for cell in outlets:
            if not self._places[cell] and self._firsts[-1] < max(BATCH_CELLS, terrain.z.size / MOST_BATCHES):
                self._rivers.append(river := delineate(terrain, *cell))
                self._firsts.append((first := self._firsts[-1]) + river.rows.size)
                positions = np.arange(first + 1, self._firsts[-1] + 1, dtype=np.int32)
                paint(self._places, river.rows, river.cols, 0, 0, positions)
        self.outlets = {cell for cell in outlets if self._places[cell]}
        self.left = set(outlets) - self.outlets

    def position(self, outlet: Cell) -> int:
        return int(self._places[outlet]) - 1

    def positions(self, cells: np.ndarray) -> np.ndarray:
        """Those of some flat indices, with -1 for a cell that is on no river."""
        return self._places.ravel()[cells] - 1

    def basin(self, outlet: Cell) -> Basin:
        position = self.position(outlet)
        index = bisect_right(self._firsts, position) - 1
        return self._rivers[index].above(position - self._firsts[index])

    def parted(self, pairs: np.ndarray) -> np.ndarray:
        """Which of some pairs of flat indices may have just one cell in some outlet's basin."""
        starts = np.array([self.position(outlet) for outlet in self.outlets])
        limits = np.unique([*starts, *(starts + [self.basin(outlet).rows.size for outlet in self.outlets])])
        one, other = limits.searchsorted(self.positions(pairs), "right").T
        return np.flatnonzero(one != other)


def in_batches(terrain: Terrain, outlets: Iterable[Cell], meanwhile: Callable[[], object]) -> Iterator[Rivers]:
    """Each is walked on another core while the one before is in use, or for the first while something else is done."""
    with ThreadPoolExecutor(1) as pool:
        ahead: Future[Rivers] | None = pool.submit(Rivers, terrain, outlets)
        meanwhile()
        while ahead:
            rivers = ahead.result()
            ahead = pool.submit(Rivers, terrain, rivers.left) if rivers.left else None
            yield rivers
