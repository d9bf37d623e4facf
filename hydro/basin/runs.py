"""Cells as runs along their rows. After one scan, work on them grows with their outline and not their area."""

from typing import NamedTuple

import numpy as np

from ..compile.jit import kernel
from ..terrain.box import Box

RUNS_A_ROW = 32  # a first guess

Bounds = tuple[int, int, int, int]


class Runs(NamedTuple):
    """A window in which cells are painted with numbers above 0, and the runs of one number along its rows."""

    window: np.ndarray  # with a blank border
    top: int  # its first row and column in the grid
    left: int
    first: np.ndarray  # where each row's runs begin in the lists, and where the last one's end
    starts: np.ndarray  # columns of the window
    ends: np.ndarray
    parts: np.ndarray  # the same for runs of one number that are joined, other than at a corner

    @classmethod
    def of(cls, rows: np.ndarray, cols: np.ndarray, numbers: np.ndarray | None = None) -> "Runs":
        """Some cells, painted with their numbers, or else with 1."""
        top, left, bottom, right = Box(*bounds_of(rows, cols)).padded(1)
        window = np.zeros((bottom - top, right - left), np.uint16)
        paint(window, rows, cols, top, left, np.ones(rows.size, np.uint16) if numbers is None else numbers)
        first, room = np.empty(len(window) + 1, np.int32), window.shape[1] + RUNS_A_ROW * len(window)
        while not _scan(window, first, *(found := np.empty((3, room), np.int32))):
            room *= 4
        starts, ends, parts = (each[: first[-1]] for each in found)
        return cls(window, top, left, first, starts, ends, parts)

    @property
    def rim(self) -> tuple[np.ndarray, np.ndarray]:
        """The grid's rows and columns of the painted cells that have a blank neighbour."""
        painted = self.window > 0
        wide = painted[:, :-2] & painted[:, 1:-1] & painted[:, 2:]
        is_rim = painted[1:-1, 1:-1] & ~(wide[:-2] & wide[1:-1] & wide[2:])
        rows, cols = np.divmod(np.flatnonzero(is_rim), is_rim.shape[1])
        return rows + self.top + 1, cols + self.left + 1


@kernel
def bounds_of(rows: np.ndarray, cols: np.ndarray) -> Bounds:
    """The box around some cells: their first row and column, and one past the last of each."""
    top, left, bottom, right = rows[0], cols[0], rows[0], cols[0]
    for i in range(rows.size):
        top, bottom, left, right = min(top, rows[i]), max(bottom, rows[i]), min(left, cols[i]), max(right, cols[i])
    return top, left, bottom + 1, right + 1


@kernel
def paint(window: np.ndarray, rows: np.ndarray, cols: np.ndarray, top: int, left: int, numbers: np.ndarray) -> None:
    """As numpy's indexing would, which first makes a copy of the rows and columns at twice their size."""
    for i in range(rows.size):
        window[rows[i] - top, cols[i] - left] = numbers[i]


@kernel
def _scan(window: np.ndarray, first: np.ndarray, starts: np.ndarray, ends: np.ndarray, part: np.ndarray) -> bool:
    """Fill in the lists, and return whether they were long enough."""
    first[0] = count = 0
    for row in range(window.shape[0]):
        if count + window.shape[1] > starts.size:
            return False
        line, value = window[row], 0
        for col in range(line.size):
            if line[col] != value:
                if value:
                    ends[count], part[count] = col, count
                    count += 1
                value = line[col]
                if value:
                    starts[count] = col
        first[row + 1] = count
        above = first[max(row - 1, 0)]
        for run in range(first[row], count):
            while above < first[row] and ends[above] <= starts[run]:
                above += 1
            other = above
            while other < first[row] and starts[other] < ends[run]:
                if window[row - 1, starts[other]] == line[starts[run]]:
                    part[_root(part, run)] = _root(part, other)
                other += 1
    for run in range(count):
        part[run] = _root(part, run)
    return True


@kernel
def _root(part: np.ndarray, run: int) -> int:
    while part[run] != run:
        part[run] = part[part[run]]
        run = part[run]
    return run
