"""A file, or a folder or zip of tiles, read as one grid of values."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from threading import Lock

import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.progress import Progress, silent
from ...terms.units import METRES_PER_Z_UNIT
from ...terrain.box import Box
from ..files.atomic import PathLike
from ..tables.locations import parse_crs
from .access import open_file, own_proj_data, read_box
from .elevations import mixed_units
from .suspicions import is_low_code, may_be_filler
from .tiles import Tile, is_folder, join_tiles, read_tile

CACHE_MB = 256  # of decoded cells, which GDAL keeps for later boxes
ROWS_AT_ONCE = 512  # read between reports of progress
OPEN_FILES = 100  # GDAL keeps the decoded blocks only of files that are open


class Raster:
    """A file, or a folder or zip of tiles, open as one grid of values. Threads may share it. Close it after use.

    A DEM's tiles may be in several units, and are then read in metres. `z_unit` is that of those that declare none.
    """

    def __init__(self, path: PathLike, z_unit: str | None = None, is_dem: bool = True) -> None:
        self.path = str(path).removeprefix("/vsizip/") if str(path).lower().endswith(".zip") else str(path)
        if not (os.path.exists(self.path) or self.path.startswith("/vsi") or ":" in self.path[2:]):  # GDAL's own forms
            raise PeakshedError(f"{path} does not exist.")
        with own_proj_data():
            if is_folder(self.path):
                self.tiles, self.notes = join_tiles(self.path, is_dem)
            else:
                self.tiles, self.notes = [read_tile(self.path, self.path, may_be_stack=not is_dem)], []
        first, systems = self.tiles[0], list({id(tile.crs): tile.crs for tile in self.tiles}.values())
        self.box = reduce(Box.union, (tile.box for tile in self.tiles))
        self.transform = first.transform * Affine.translation(-first.box.left, -first.box.top)
        compound = [crs for crs in systems if crs and crs.is_compound]
        self.crs = compound[0] if compound else first.crs
        if len(datums := {datum.name for crs in compound if (datum := crs.sub_crs_list[1].datum)}) > 1:
            self.notes.append(Finding("tiles_datums", datums=tuple(sorted(datums))))
        units = mixed_units([tile.units for tile in self.tiles], self.crs, z_unit) if is_dem else []
        self.is_converted = bool(units)
        if units:
            self.notes.append(Finding("tiles_converted", units=tuple(sorted(set(units)))))
            pairs = zip(self.tiles, units, strict=True)
            self.tiles = [replace(tile, units=("m",), factor=METRES_PER_Z_UNIT[unit]) for tile, unit in pairs]
        self.units = list(dict.fromkeys(unit for tile in self.tiles for unit in tile.units))
        self.parts: Sequence[Tile] = first.parts or self.tiles  # the files that may disagree
        self._is_dem, self._reading = is_dem, Lock()
        self._opened = lru_cache(OPEN_FILES)(lambda tile: open_file(tile.vrt or tile.path))

    def close(self) -> None:
        """Close its files, and so free their decoded cells. They are opened again if it is read."""
        with self._reading:
            self._opened.cache_clear()

    @property
    def header(self) -> rasterio.DatasetReader:
        """The first file, whose bands and metadata stand for all."""
        return self._opened(self.tiles[0])

    @property
    def footprint(self) -> shapely.Polygon:
        return shapely.box(*self.transform * (0, 0), *self.transform * (self.box.right, self.box.bottom))

    def crs_or(self, fallback: str | None) -> CRS:
        """Its CRS, or `fallback` if it has none. With neither, it is refused."""
        if not (self.crs or fallback):
            raise PeakshedError(Finding("no_crs", name=self.path))
        return self.crs or parse_crs(str(fallback))

    def read(
        self, box: Box, progress: Progress = silent, only: Tile | None = None, band: int = 1, cache_mb: int = CACHE_MB
    ) -> np.ndarray:
        """The values in a box as a new array, with NaN for nodata; or those of `only` one tile.

        Where tiles overlap the later wins, unless it has no value there.
        """
        tiles = [only] if only else under(self.tiles, box)
        dtype = np.float32 if self._is_dem else np.float64  # which holds a code of any length
        is_covered = len(tiles) == 1 and tiles[0].box.holds(box)
        out = np.empty(box.shape, dtype) if is_covered else np.full(box.shape, np.nan, dtype)
        parts = [(tile, tile.box.within(box)) for tile in tiles]
        strips = [(tile, each.within(part)) for tile, part in parts for each in squares(part, ROWS_AT_ONCE, part.right)]
        with self._reading, own_proj_data(GDAL_CACHEMAX=cache_mb << 20, GDAL_DISABLE_READDIR_ON_OPEN="TRUE"):
            for done, (tile, strip) in enumerate(strips):
                progress(done / len(strips), "Reading the DEM")
                old = cut(out, box, strip)
                if tile is tiles[0] or np.isnan(np.fmax.reduce(old, axis=None)):
                    self.fill(old, tile, strip, band)
                else:
                    new = self.fill(np.empty_like(old), tile, strip, band)
                    np.copyto(old, new, where=_is_fuller(new, old) if self._is_dem else ~np.isnan(new))
        return out

    def fill(self, out: np.ndarray, tile: Tile, box: Box, band: int = 1) -> np.ndarray:
        """Fill an array from a box that lies within one tile, coarsely if it is smaller. Only for one thread."""
        try:
            read_box(self._opened(tile), band, box.shifted(-tile.box.top, -tile.box.left), out)
        except RasterioError as error:
            raise PeakshedError(f"{tile.name} is damaged or incomplete: {error.__cause__ or error}") from error
        if tile.factor != 1:
            out *= tile.factor
        return out


def under(tiles: Sequence[Tile], box: Box) -> list[Tile]:
    """The tiles that share a cell with a box."""
    top, left, bottom, right = box
    return [t for t in tiles if t.box.top < bottom and t.box.bottom > top and t.box.left < right and t.box.right > left]


def cut(values: np.ndarray, box: Box, part: Box) -> np.ndarray:
    """A view of part of an array that fills a box."""
    return values[part.shifted(-box.top, -box.left).slices]


def squares(box: Box, height: int, width: int) -> Iterator[Box]:
    """The pieces of a regular division of the grid that share a cell with a box."""
    if box.cells:
        for top in range(box.top - box.top % height, box.bottom, height):
            for left in range(box.left - box.left % width, box.right, width):
                yield Box(top, left, top + height, left + width)


def _is_fuller(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """Where one tile's heights replace another's. What may stand for nodata fills only what is emptier still."""
    return np.isnan(old) | ~(np.isnan(new) | may_be_filler(new)) | (is_low_code(new) & may_be_filler(old))
