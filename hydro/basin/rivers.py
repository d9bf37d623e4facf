"""Many outlets' basins at once. A river is walked only from its lowest outlet, and the basins above are slices."""

from bisect import bisect_right
from collections.abc import Iterable
from functools import reduce

import numpy as np

from ..terrain.box import Box
from ..terrain.jit import kernel
from ..terrain.routing import Terrain
from .delineation import Basin, delineate

Cell = tuple[int, int]


class Rivers:
    """The basins of some outlets. The cells of their rivers are numbered by position, one river after another.

    A basin is then the positions from its outlet's on, for as many as it has cells.
    """

    def __init__(self, terrain: Terrain, outlets: Iterable[Cell]) -> None:
        self._places = np.zeros(terrain.grid.shape, np.int32)  # one more than each cell's position
        self._rivers: list[Basin] = []
        self._firsts, self._outlets = [0], sorted(set(outlets), key=lambda cell: (-terrain.area[cell], cell))
        for cell in self._outlets:
            if not self._places[cell]:
                self._rivers.append(river := delineate(terrain, *cell))
                _number(self._places, river.rows, river.cols, self._firsts[-1] + 1)
                self._firsts.append(self._firsts[-1] + river.rows.size)

    @property
    def box(self) -> Box:
        """Around all the rivers."""
        return reduce(Box.union, (Box(*river.bounds) for river in self._rivers))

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
        """Which of some pairs of flat indices have just one cell in some outlet's basin, and a few more."""
        starts = np.array([self.position(outlet) for outlet in self._outlets]) + 1
        ends = starts + [self.basin(outlet).rows.size for outlet in self._outlets]
        limits = np.unique([0, *starts, *ends])
        stretches = np.repeat(np.arange(limits.size - 1, dtype=np.int32), np.diff(limits))
        (top, left, bottom, right), width = self.box, self._places.shape[1]
        span = top * width + left, (bottom - 1) * width + right
        return np.flatnonzero(_differ(self._places.ravel(), stretches, pairs, *span))


@kernel
def _number(places: np.ndarray, rows: np.ndarray, cols: np.ndarray, first: int) -> None:
    for i in range(rows.size):
        places[np.uint32(rows[i]), np.uint32(cols[i])] = first + i


@kernel
def _differ(places: np.ndarray, stretches: np.ndarray, pairs: np.ndarray, first: int, end: int) -> np.ndarray:
    """Whether each pair's cells lie in different stretches. Only the flat indices from `first` to `end` are in any."""
    differ = np.empty(len(pairs), np.bool_)
    for i in range(len(pairs)):
        own, other = pairs[i, 0], pairs[i, 1]
        own_place = places[np.uint32(own)] if first <= own < end else 0
        other_place = places[np.uint32(other)] if first <= other < end else 0
        differ[i] = stretches[np.uint32(own_place)] != stretches[np.uint32(other_place)]
    return differ
