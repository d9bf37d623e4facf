"""What a window shares with an earlier one."""

from typing import NamedTuple

import numpy as np

from .box import Box


class Overlap(NamedTuple):
    """Two boxes of one DEM that share some cells. Whatever it gives is in the rows and columns of the box `now`."""

    before: Box
    now: Box

    @property
    def shared(self) -> Box:
        return self.now.within(self.before).shifted(-self.now.top, -self.now.left)

    @property
    def shift(self) -> tuple[int, int]:
        """What to add to a row and column of the earlier box."""
        return self.before.top - self.now.top, self.before.left - self.now.left

    @property
    def unshared(self) -> np.ndarray:
        """The rest of the new box, as four boxes that may be empty."""
        (top, left, bottom, right), (height, width) = self.shared, self.now.shape
        return np.array(
            [(0, 0, top, width), (bottom, 0, height, width), (top, 0, bottom, left), (top, right, bottom, width)],
            np.int64,
        )

    def of(self, earlier: np.ndarray) -> np.ndarray:
        """The shared part of one of the earlier box's grids."""
        return earlier[self.shared.shifted(-self.shift[0], -self.shift[1]).slices]

    def carried(self, earlier: np.ndarray) -> np.ndarray:
        """A grid for the new box that has the earlier one's values in the shared cells, and anything in the rest."""
        grid = np.empty(self.now.shape, earlier.dtype)
        grid[self.shared.slices] = self.of(earlier)
        return grid

    def changes(self, earlier: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shared cells whose values differ between two grids, and those along a side that has moved."""
        bits = f"u{values.itemsize}"  # so that NaN equals NaN
        differs = self.of(earlier).view(bits) != values[self.shared.slices].view(bits)
        for old, new, side in zip(*self, (np.s_[0], np.s_[:, 0], np.s_[-1], np.s_[:, -1]), strict=True):
            differs[side] |= old != new
        rows, cols = np.divmod(np.flatnonzero(differs), differs.shape[1])
        return rows + self.shared.top, cols + self.shared.left

    def moved(self, cells: np.ndarray) -> np.ndarray:
        """Flat indices of the earlier box as those of the new one, with -1 for a cell that is not in it."""
        rows, cols = np.divmod(cells, self.before.shape[1])
        rows, cols, (height, width) = rows + self.shift[0], cols + self.shift[1], self.now.shape
        is_shared = (rows >= 0) & (rows < height) & (cols >= 0) & (cols < width)
        return np.where(is_shared, rows * width + cols, -1).astype(np.int32)
