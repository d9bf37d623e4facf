"""Holes in a DEM: bridging the small ones, and finding the brink of a gap that was filled with zeros.

The limits are Peakshed's own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...terms.findings import Finding
from ...terms.units import M_PER_FT
from ...terrain.box import Box
from ...terrain.grid import Grid
from .raster import cut, squares
from .suspicions import is_low_code

FLAW_SQUARE = 512  # flaws are found for fixed squares of this side, so that they are the same through any window
WIDEST_M = 100
WIDEST_CELLS = (3, 50)  # the least and the most that this may come to
BRINK_M = 2.0  # the least drop to a zero that is not taken for a shore
TIDAL_BRINK_M = 10.0  # a basin whose outlet is at sea level may well hold water with steep banks
OUTFALL_M = 30  # a drop to zero this near the outlet is the shore that the stream falls to
ABRUPT = 4  # how many times the ground's own fall from cell to cell that drop must be
NEAR_CELLS = 2  # cells. The one on a brink drains over it, so a basin that a gap cuts short stops at the next.
LINES = ((0, 1), (1, 0), (1, 1), (1, -1))
AROUND = np.ones((3, 3), bool)


@dataclass(frozen=True)
class Flaws:
    """What is amiss in one square of a DEM. Cells are arrays of two rows: their rows and their columns in the DEM."""

    bridged: np.ndarray
    heights: np.ndarray  # given to the bridged cells, in the DEM's unit
    brinks: np.ndarray  # zeros at the foot of an abrupt drop
    drops_m: np.ndarray
    is_uphill: np.ndarray  # whether the ground was rising towards each, so that what is missing may drain this way


class Voids:
    """The flaws of a DEM, found as it is read. `read` gives a box's values in the DEM's own unit."""

    def __init__(self, read: Callable[[Box], np.ndarray], grid: Grid, metres_per_unit: float, bridges: bool) -> None:
        self._read, self._grid, self._metres_per_unit = read, grid, metres_per_unit
        self._widest = int(np.clip(round(WIDEST_M / grid.cell_size), *WIDEST_CELLS)) if bridges else 0
        self._flaws: dict[Box, Flaws | None] = {}

    def mend(self, z: np.ndarray, box: Box) -> None:
        """Find the flaws of each square in which a box has blank cells, and bridge its voids in `z`."""
        for square in squares(box, FLAW_SQUARE, FLAW_SQUARE):
            own = cut(z, box, square.within(box))
            if square not in self._flaws and not own.min() > 0 and (np.isnan(own) | is_low_code(own)).any():
                around = square.padded(self._widest + NEAR_CELLS).within(Box.of(self._grid.shape))
                ground = cut(z, box, around) if box.holds(around) else self._read(around)
                self._flaws[square] = self._find(ground, around, square)
        for flaws in self.flaws_in(box):
            inside, cells = _within(flaws.bridged, box)
            z[cells] = flaws.heights[inside]

    def flaws_in(self, box: Box) -> list[Flaws]:
        return list(filter(None, map(self._flaws.get, squares(box, FLAW_SQUARE, FLAW_SQUARE))))

    def bridged(self, box: Box) -> np.ndarray:
        marked = np.zeros(box.shape, bool)
        for flaws in self.flaws_in(box):
            marked[_within(flaws.bridged, box)[1]] = True
        return marked

    def about_brinks(self, box: Box, basin: np.ndarray, near: np.ndarray, outlet: tuple[int, int]) -> list[Finding]:
        """A finding if the ground drops abruptly to zero in a basin or just uphill of it, away from its outlet."""
        row, col = outlet
        outfall, drop = max(OUTFALL_M / self._grid.cell_size, 2 * NEAR_CELLS), 0.0
        for flaws in self.flaws_in(box):
            inside, cells = _within(flaws.brinks, box)
            counted = basin[cells] | (near[cells] & flaws.is_uphill[inside])
            counted &= np.hypot(*(flaws.brinks[:, inside] - [[row], [col]])) > outfall
            drop = flaws.drops_m[inside][counted].max(initial=drop)
        is_tidal = 0 < drop < TIDAL_BRINK_M and self._read(Box(row, col, row + 1, col + 1))[0, 0] <= 0
        return [Finding("zero_gap", drop=float(drop) / M_PER_FT)] if drop and not is_tidal else []

    def _find(self, z: np.ndarray, box: Box, square: Box) -> Flaws | None:
        """Any flaws of a square, from the elevations of a box that reaches past it by more than the widest void."""
        missing, zeros = np.isnan(z), is_low_code(z)
        void = _small(missing, self._widest)
        feet, drops, is_uphill = np.empty((2, 0), int), np.empty(0), np.empty(0, bool)
        if zeros.any() and not zeros.all():
            metres = z * self._metres_per_unit
            beside_low_bank = ndimage.binary_dilation(~zeros & (metres < BRINK_M), AROUND)
            void |= zeros & _small(zeros | missing, self._widest, beside_low_bank)
            feet, drops, is_uphill = _brinks(metres, zeros & ~void)
        corner, cells = np.array([[box.top], [box.left]]), np.array(np.nonzero(void))
        cells, own = cells[:, _within(cells + corner, square)[0]], _within(feet + corner, square)[0]
        if not (cells.size or own.any()):
            return None
        heights = _bridge(z, void, cells)
        return Flaws((cells + corner).astype(np.int32), heights, feet[:, own] + corner, drops[own], is_uphill[own])


def _within(cells: np.ndarray, box: Box) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """Which of some cells lie in a box, and their rows and columns in it."""
    rows, cols = cells
    inside = (rows >= box.top) & (rows < box.bottom) & (cols >= box.left) & (cols < box.right)
    return inside, (rows[inside] - box.top, cols[inside] - box.left)


def _small(blank: np.ndarray, widest: int, barred: np.ndarray | None = None) -> np.ndarray:
    """The patches of blank cells that are small, have ground all round them, and hold no `barred` cell."""
    if not widest or blank.all() or not blank.any():
        return np.zeros_like(blank)
    labels, count = ndimage.label(blank, AROUND)
    chosen = np.zeros(count + 1, bool)
    chosen[1:] = [
        max(rows.stop - rows.start, cols.stop - cols.start) <= widest for rows, cols in ndimage.find_objects(labels)
    ]
    for side in (labels[0], labels[-1], labels[:, 0], labels[:, -1]):
        chosen[side] = False
    if barred is not None:
        chosen[labels[barred]] = False
    return chosen[labels] if chosen.any() else np.zeros_like(blank)


def _bridge(z: np.ndarray, void: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Heights for void cells, from straight lines across the void along the row, the column and both diagonals.

    A line counts for more the better it continues the slope at its ends. So a channel or a ridge carries on through
    the void, where a smooth surface would dam the one and notch the other.
    """
    ground = np.pad(np.where(void, np.nan, z).astype(float), 1, constant_values=np.nan)
    void, cells = np.pad(void, 1), cells + 1
    total, weights = np.zeros(cells.shape[1]), np.zeros(cells.shape[1])
    for line in LINES:
        step = np.array(line)[:, None]
        (ahead, z1, rise1), (behind, z0, rise0) = (_bank(ground, void, cells, way) for way in (step, -step))
        slope = (z1 - z0) / (ahead + behind)
        bend = np.nan_to_num(np.abs(rise1 - slope) + np.abs(rise0 + slope), nan=1.0) / np.hypot(*line)
        weight = 1 / ((bend + 1e-3) * (ahead + behind) * np.hypot(*line)) ** 2
        weight[np.isnan(slope)] = 0
        total += weight * np.nan_to_num(z0 + slope * behind)
        weights += weight
    return (total / np.where(weights > 0, weights, np.nan)).astype(np.float32)


def _bank(ground: np.ndarray, void: np.ndarray, cells: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, ...]:
    """Going one way from each cell: the steps to the first ground, its height, and the rise from it to the next."""
    steps, going = np.zeros(cells.shape[1], int), np.arange(cells.shape[1])
    while going.size:
        steps[going] += 1
        going = going[void[tuple(cells[:, going] + step * steps[going])]]
    height = ground[tuple(cells + step * steps)]
    return steps, height, ground[tuple(cells + step * (steps + 1))] - height


def _brinks(metres: np.ndarray, zeros: np.ndarray) -> tuple[np.ndarray, ...]:
    """The zeros to which the ground drops abruptly, how far, and whether it was rising until then."""
    cells = np.array(np.nonzero(zeros & ~ndimage.binary_erosion(zeros, border_value=1)))
    ground = np.pad(np.where(zeros, np.nan, metres), 2, constant_values=np.nan)
    drops, is_uphill = np.zeros(cells.shape[1]), np.zeros(cells.shape[1], bool)
    for way in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        first, second = (ground[tuple(cells + 2 + count * np.array(way)[:, None])] for count in (1, 2))
        is_abrupt = (first >= BRINK_M) & (first > ABRUPT * np.abs(second - first))
        drops = np.where(is_abrupt, np.fmax(drops, first), drops)
        is_uphill |= is_abrupt & (first >= second)
    return cells[:, drops > 0], drops[drops > 0], is_uphill[drops > 0]
