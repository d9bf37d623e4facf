"""A rough look at where a catchment lies, so that its window can be routed once, at the right size.

The look is only a guide: every window is still judged by its own cells.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from affine import Affine
from scipy import ndimage

from ...basin.delineation import cells_above
from ...basin.runs import bounds_of
from ...io.rasters.raster import squares
from ...terms.errors import PeakshedError
from ...terms.progress import Progress
from ...terrain.box import Box
from ...terrain.d8 import AROUND, NODATA
from ...terrain.grid import Grid
from ...terrain.pools import highest_downstream
from ...terrain.routing import Terrain, route
from ..landscape import Landscape

BLOCK = 8  # cells each way, of which the lowest stands for all, so that channels stay open
READ_SQUARE = 512  # cells each way that are read together, and kept as blocks
KEPT_SQUARES = 4096  # 67 MB, for a billion cells
CLEAR = 8  # blocks between a catchment and the edge of what was looked at


@dataclass(frozen=True)
class RoughCatchment:
    """Roughly, the largest catchment that drains to a place."""

    box: Box
    area_m2: float
    is_whole: bool  # if not, it is too large to follow, and these are of the part that was seen
    deepest_m: float  # of the pools round about


class CoarseDem:
    """A DEM in coarse blocks, read as they are needed and kept for the next crossing. Threads may share it."""

    def __init__(self, land: Landscape, progress: Progress) -> None:
        self._land, self._progress = land, progress
        self._lowest = lru_cache(KEPT_SQUARES)(self._read)
        self._routed = lru_cache(4)(self._route)

    def look(self, place: Box, most_cells: int) -> RoughCatchment | None:
        """Follow a catchment until it is whole or its box has `most_cells`. None if the DEM there cannot be read."""
        dem, wanted = self._land.box, place.padded(READ_SQUARE // 4)
        while True:
            seen = _whole_squares(wanted.within(dem))
            try:
                terrain, deepest_m = self._routed(seen)
            except PeakshedError:
                return None
            among = _blocks(place.shifted(-seen.top, -seen.left)).within(Box.of(terrain.grid.shape))
            areas = terrain.area[among.slices] * (terrain.direction[among.slices] != NODATA)
            if not areas.any():
                return None
            row, col = np.add(np.unravel_index(areas.argmax(), areas.shape), among[:2]).tolist()
            box = Box._make(BLOCK * side for side in bounds_of(*cells_above(terrain, row, col)))
            box = box.shifted(seen.top, seen.left).within(dem)
            around = box.padded(CLEAR * BLOCK).within(dem)
            if seen.holds(around) or box.cells > most_cells:
                return RoughCatchment(box, float(areas.max()), box.cells <= most_cells, deepest_m)
            steps = [max(size // 3, 1) for size in box.shape] * 2
            beyond = (a != b for a, b in zip(seen, seen.union(around), strict=True))
            wanted = seen.union(around.padded(*(step * grow for step, grow in zip(steps, beyond, strict=True))))

    def lake(self, part: Box, level: float, most_cells: int) -> Box | None:
        """The extent of a lake of which a part is known. None if it has over `most_cells`, or cannot be read."""
        dem = self._land.box
        while part.cells <= most_cells:
            seen = _whole_squares(part.padded(READ_SQUARE // 4).within(dem))
            try:
                patches = ndimage.label(self._heights(seen) == level, AROUND)[0]
            except PeakshedError:
                return None
            own = np.unique(patches[_blocks(part.shifted(-seen.top, -seen.left)).slices])
            extents = ndimage.find_objects(patches)
            for rows, cols in (extents[label - 1] for label in own[own > 0]):
                box = Box._make(BLOCK * side for side in (rows.start, cols.start, rows.stop, cols.stop))
                part = part.union(box.shifted(seen.top, seen.left).within(dem))
            if part.cells <= most_cells and seen.holds(part.padded(BLOCK).within(dem)):
                return part
        return None

    def _heights(self, seen: Box) -> np.ndarray:
        """The blocks of some whole squares, as far as the DEM goes."""
        z = np.empty(_blocks(seen).shape, np.float32)
        for square in squares(seen, READ_SQUARE, READ_SQUARE):
            z[_blocks(square.shifted(-seen.top, -seen.left)).slices] = self._lowest(square)
        return np.ascontiguousarray(z[_blocks(Box.of(seen.within(self._land.box).shape)).slices])

    def _route(self, seen: Box) -> tuple[Terrain, float]:
        """Those blocks, routed; and the depth of their deepest pool."""
        fine, z = self._land.grid.window(seen.within(self._land.box)), self._heights(seen)
        sizes = (BLOCK * each[::BLOCK] for each in (fine.dx, fine.dy))
        terrain = route(Grid(Box.of(z.shape).shape, fine.transform * Affine.scale(BLOCK), fine.crs, *sizes), z)
        return terrain, float(np.fmax.reduce(highest_downstream(terrain.direction, z) - z, axis=None, initial=0))

    def _read(self, square: Box) -> np.ndarray:
        self._progress(0, "Looking for the basins")
        z = self._land.source.read(square.within(self._land.box))
        if z.shape != square.shape:
            z = np.pad(z, [(0, READ_SQUARE - size) for size in z.shape], constant_values=np.nan)
        rows = np.fmin.reduce(z.reshape(-1, BLOCK, READ_SQUARE), axis=1)
        return np.fmin.reduce(np.ascontiguousarray(rows.T).reshape(-1, BLOCK, len(rows)), axis=1).T


def _whole_squares(box: Box) -> Box:
    parts = list(squares(box, READ_SQUARE, READ_SQUARE))
    return parts[0].union(parts[-1])


def _blocks(cells: Box) -> Box:
    return Box(cells.top // BLOCK, cells.left // BLOCK, -(-cells.bottom // BLOCK), -(-cells.right // BLOCK))
