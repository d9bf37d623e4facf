"""A basin with other cells than the terrain gives it, all led to the same outlet."""

import numpy as np
import shapely
from rasterio.features import rasterize
from scipy import ndimage
from scipy.spatial import cKDTree

from ..terrain.barriers import LONGEST_M
from ..terrain.box import Box
from ..terrain.d8 import AROUND, NODATA, OUTLET
from ..terrain.grid import Grid
from ..terrain.routing import Terrain
from .coarsened import lead_down
from .delineation import Basin, Cells, delineate
from .path import longest_path
from .ponds import spread_upstream
from .runs import Runs


def reshaped(basin: Basin, grid: Grid, z: np.ndarray, within: np.ndarray) -> Basin:
    """The basin of the cells that are marked as `within` it, on a window of the same DEM that holds both.

    Water keeps its way, culverts and all, wherever that stays among them. The rest joins it by the lowest pass.
    """
    rows, cols = moved_to(grid, basin.terrain.grid, (basin.rows, basin.cols))
    within, outlet = within & ~np.isnan(z), (int(rows[0]), int(cols[0]))
    stem = longest_path(basin).cells  # the cells may stop short of the outlet, at the toe of the fill
    stem = stem[basin.station_m[stem] - basin.station_m[0] <= LONGEST_M]
    stem = stem[: within[rows[stem], cols[stem]].argmax() + 1]
    within[rows[stem], cols[stem]] = True
    _join(within, outlet)

    kept, direction = ~spread_upstream(~within[rows, cols], basin.back), np.full(grid.shape, NODATA, np.uint8)
    direction[rows[kept], cols[kept]] = basin.of(basin.terrain.direction)[kept]
    direction[outlet] = OUTLET
    waiting = within & (direction == NODATA) & ~np.isnan(z)
    if waiting.any():
        lead_down(z, waiting, direction, np.flatnonzero(waiting & ndimage.maximum_filter(direction != NODATA, 3)))
    return delineate(Terrain.of(grid, z, direction), *outlet)


def under(grid: Grid, shape: shapely.Geometry) -> np.ndarray:
    """Marks the cells whose centres are in a shape."""
    cells = np.zeros(grid.shape, np.uint8)
    if not shape.is_empty and (box := grid.box_of(shape.envelope).padded(1).within(Box.of(grid.shape))).cells:
        cells[box.slices] = rasterize([shape], box.shape, transform=grid.window(box).transform, dtype=np.uint8)
    return cells.view(bool)


def moved_to(grid: Grid, own: Grid, cells: Cells) -> Cells:
    """The rows and columns in one window of a DEM of some cells of another."""
    down, across = map(int, np.floor(grid.position(*own.centre(0, 0))))
    return cells[0] + down, cells[1] + across


def _join(within: np.ndarray, outlet: tuple[int, int]) -> None:
    """Add a line of cells from each part that lies apart to the nearest cell of the outlet's."""
    parts, count = ndimage.label(within, AROUND)
    if count == 1:
        return
    rim = np.column_stack(Runs.of(*(each.astype(np.int32) for each in within.nonzero())).rim)
    part_of = parts[tuple(rim.T)]
    is_joined = part_of == parts[outlet]
    while not is_joined.all():
        joined, apart = rim[is_joined], np.flatnonzero(~is_joined)
        gaps, nearest = cKDTree(joined).query(rim[apart])
        start = gaps.argmin()
        line = np.linspace(rim[apart[start]], joined[nearest[start]], int(gaps[start]) + 2)
        within[tuple(line.round().astype(int).T)] = True
        is_joined |= part_of == part_of[apart[start]]
