"""Shaded relief for the maps, from the DEM that each site was run on."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from matplotlib.colors import LightSource
from PIL import Image
from rasterio.errors import RasterioError

from ..hydro.errors import PeakshedError
from ..hydro.io.rasters.access import own_proj_data
from ..hydro.io.rasters.backdrop import Bounds, read_backdrop
from ..hydro.io.rasters.dem import TAG
from ..hydro.io.rasters.raster import Raster
from ..hydro.io.results.stored import StoredSite
from ..hydro.io.sources.national_dem import is_national, stored_backdrop
from ..hydro.pipeline.run_table import located
from ..hydro.terms.units import METRES_PER_Z_UNIT
from .provenance import SYNTHETIC_MARK

BACKDROP_CACHE_MB = 32  # GDAL would otherwise keep every block that any map had read, up to a twentieth of the memory
# LightSource.hillshade is not used: it stretches each picture from black to white, which shows a plane's rounding.
SUN = LightSource(azdeg=315, altdeg=45).direction


class Hillshades:
    """The DEMs behind a result's maps, of which the latest is kept open. Close it after use.

    `missing` gathers the names of those that were not found.
    """

    def __init__(self, result: Path, crs: str, dem: str | None) -> None:
        self._folder, self._crs, self._given = result.parent, crs, dem
        self._path: str | None = None
        self._source: Raster | None = None
        self.missing: dict[str, None] = {}

    def close(self) -> None:
        if self._source:
            self._source.close()
        self._path = self._source = None

    def is_synthetic(self, site: StoredSite) -> bool:
        """Whether the site's DEM says that it is the demo's, whatever it is now called."""
        self._open(site)
        return bool(self._source and (self._source.header.descriptions[0] or "").startswith(SYNTHETIC_MARK))

    def shade(self, site: StoredSite, bounds: Bounds, shape: tuple[int, int]) -> np.ndarray | None:
        """Grey bytes of this shape over bounds whose pixels are square on the ground. None without the DEM."""
        found = self._read(site, bounds, shape)
        return found and _shaded(*found, bounds, shape)

    def heights_m(self, site: StoredSite, bounds: Bounds, shape: tuple[int, int]) -> tuple[np.ndarray, Bounds] | None:
        """Elevations around those bounds, and the bounds that they cover. None without the DEM or its unit."""
        unit, found = site.input("z_unit"), self._read(site, bounds, (shape[0] // 3, shape[1] // 3))
        if not (found and unit in METRES_PER_Z_UNIT):
            return None
        is_prepared = self._source and TAG in self._source.header.tags()  # and so in metres, whatever its DEM was in
        return found[0] * (1 if is_prepared else METRES_PER_Z_UNIT[unit]), found[1]

    def _read(self, site: StoredSite, bounds: Bounds, shape: tuple[int, int]) -> tuple[np.ndarray, Bounds] | None:
        path = self._open(site)
        with suppress(PeakshedError, RasterioError):
            if is_national(path):
                return stored_backdrop(path, site.input("store"), site.input("addresses"), bounds, shape), bounds
            if self._source:
                with own_proj_data(GDAL_CACHEMAX=BACKDROP_CACHE_MB * 2**20):
                    return read_backdrop(self._source, self._crs, bounds, shape)
        self.missing[site.input("dem") or "the DEM"] = None
        return None

    def _open(self, site: StoredSite) -> str:
        recorded = site.input("dem") or ""
        path = self._given or (recorded if is_national(recorded) else located(recorded, self._folder) or recorded)
        if path != self._path:
            self.close()
            self._path = path
            with suppress(PeakshedError):
                self._source = None if is_national(path) or not path else Raster(path)
        return path


def _shaded(z: np.ndarray, covered: Bounds, bounds: Bounds, shape: tuple[int, int]) -> np.ndarray:
    """Shade elevations on their own grid, which covers some other bounds, and fit the picture to the map."""
    known = np.isfinite(z)
    if min(z.shape) < 2 or not known.any():
        return np.full(shape, 255, np.uint8)
    # Each of the map's pixels, in cells of z.
    cell_x, cell_y = (covered[2] - covered[0]) / z.shape[1], (covered[3] - covered[1]) / z.shape[0]
    step_x, step_y = (bounds[2] - bounds[0]) / shape[1] / cell_x, (bounds[3] - bounds[1]) / shape[0] / cell_y
    with np.errstate(all="ignore"):
        south, east = np.gradient(z, 1 / step_y, 1 / step_x)
        slopes = np.hypot(south, east)
        sample = slopes[::3, ::3][slopes[::3, ::3] > 0]
        # Exaggerated to a typical slope of 1 in 3, so that plains and mountains both read well.
        up = 3 * np.percentile(sample, 75) if sample.size else 1
        light = np.nan_to_num((south * SUN[1] - east * SUN[0] + up * SUN[2]) / np.hypot(slopes, up), nan=SUN[2])
    grey = np.where(known, 130 + 120 * light.clip(0, 1), 255).astype(np.uint8)
    placing = (step_x, 0, (bounds[0] - covered[0]) / cell_x, 0, step_y, (covered[3] - bounds[3]) / cell_y)
    fitted = Image.fromarray(grey).transform(
        shape[::-1], Image.Transform.AFFINE, placing, Image.Resampling.BILINEAR, fillcolor=255
    )
    return np.asarray(fitted)
