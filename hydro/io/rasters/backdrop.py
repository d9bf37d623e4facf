"""A coarse look at a DEM, to draw behind a map."""

from math import ceil, floor

import numpy as np
from affine import Affine
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT

from ...terrain.box import Box
from .raster import Raster, under

Bounds = tuple[float, float, float, float]


def read_backdrop(dem: Raster, crs: str, bounds: Bounds, shape: tuple[int, int]) -> tuple[np.ndarray, Bounds]:
    """A DEM over north-up bounds in its own CRS, however its grid is turned, in at most about `shape` cells.

    Returns the elevations, with NaN where it has none, and the bounds that they cover. These follow the DEM's own
    cells and edges where they can, which is far quicker than warping.
    """
    grid, (west, south, east, north), source = dem.transform, bounds, dem.header
    if len(dem.tiles) == 1 and (grid.b or grid.d or grid.a < 0 or grid.e > 0):
        transform = Affine((east - west) / shape[1], 0, west, 0, (south - north) / shape[0], north)
        place = {"src_crs": source.crs or crs, "crs": source.crs or crs, "transform": transform}
        size = {"height": shape[0], "width": shape[1], "dtype": "float32", "nodata": np.nan}
        with WarpedVRT(source, resampling=Resampling.cubic_spline, **place, **size) as view:
            return view.read(1) * source.scales[0] + source.offsets[0], bounds
    (x0, y0), (x1, y1) = ~grid * (west, north), ~grid * (east, south)
    box = Box(floor(y0), floor(x0), ceil(y1), ceil(x1)).padded(2).within(dem.box)
    if not box.cells:
        return np.full((1, 1), np.nan, np.float32), bounds
    z = np.full(np.ceil(np.minimum(np.divide(shape, (y1 - y0, x1 - x0)), 1) * box.shape).astype(int), np.nan, "f4")
    for tile in under(dem.tiles, box):
        part = tile.box.within(box)
        edges = np.multiply(part.shifted(-box.top, -box.left), 2 * [*np.divide(z.shape, box.shape)])
        if (old := z[Box(*edges.round().astype(int)).slices]).size:
            old[:] = np.fmax(old, dem.fill(np.empty_like(old), tile, part))
    return z, (*(grid * (box.left, box.bottom)), *(grid * (box.right, box.top)))
