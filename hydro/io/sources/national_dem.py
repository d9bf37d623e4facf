"""`3dep` and `3dep-1m`: one DEM of the whole country, of which only the windows that are read get downloaded."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import cast

import numpy as np
import shapely
from pyproj import CRS, Geod
from scipy.ndimage import map_coordinates

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.progress import Progress, silent
from ...terrain.box import Box
from ...terrain.grid import Grid
from ..files.atomic import PathLike
from ..rasters.cache import default_folder
from ..rasters.dem import DemSource
from .elevation_blocks import (
    CELLS_PER_DEGREE,
    EAST_DEGREES,
    NAD83,
    NORTH_DEGREES,
    ONE_METRE,
    SOUTH_DEGREES,
    WEST_DEGREES,
    ElevationBlocks,
    blocks_under,
)
from .lidar import lidar_over
from .seamless import seamless_over
from .store import FOLDER
from .tiles import Bounds
from .transport import DownloadError
from .web import Web

MOST_BACKDROP_BLOCKS = 2000


def is_national(dem: PathLike) -> bool:
    """Whether a DEM's name is one of the words. A file of that name can be given as ./3dep."""
    return isinstance(dem, str) and dem.lower() in CELLS_PER_DEGREE


def open_national(dem: PathLike, web: Web, z_unit: str | None) -> DemSource | None:
    """The national DEM that a word stands for. None for the name of a file."""
    return cast(DemSource, NationalDem(dem, web, z_unit)) if is_national(dem) else None


class NationalDem:
    """The USGS's elevations in degrees of NAD83 and metres of height, with the interface of `DemSource`."""

    def __init__(self, name: PathLike, web: Web, z_unit: str | None = None) -> None:
        self.path = str(name).lower()
        if z_unit not in (None, "m"):
            raise PeakshedError(Finding("national_in_metres", name=self.path))
        web.set_up()
        self._blocks = ElevationBlocks(web, self.path)
        self._title = web.services[self.path].title
        shape = (
            (NORTH_DEGREES - SOUTH_DEGREES) * self._blocks.per_degree,
            (EAST_DEGREES - WEST_DEGREES) * self._blocks.per_degree,
        )
        self.grid = Grid(shape, self._blocks.transform, CRS(NAD83), *_cell_sizes(self._blocks.per_degree))
        self.box, self.z_unit = Box.of(shape), "m"
        self.files: list[str] = []
        self.stored: dict = {}
        self.vertical_datum = None  # it is NAVD 88 in the 48 states, but not on the islands
        self.notes: list[Finding] = []
        self.doubts: list[Finding] = []

    def close(self) -> None:
        """Do nothing, since no file is held open."""

    def hold(self, progress: Progress = silent) -> np.ndarray:
        raise PeakshedError(Finding("national_not_whole", name=self.path))

    def read(self, box: Box, progress: Progress = silent) -> np.ndarray:
        """The elevations in a box, as float32 metres. They are NaN where 3DEP has none, and never for a failure."""
        z, blocks = np.full(box.shape, np.nan, np.float32), blocks_under(box)
        for done, (index, own) in enumerate(blocks):
            progress(done / len(blocks), "Reading the DEM")
            try:
                block = self._blocks.get(index)
            except DownloadError as error:
                raise PeakshedError(Finding("dem_not_downloaded", source=self._title, reason=error.finding)) from error
            if block:
                shared = box.within(own)
                z[shared.shifted(-box.top, -box.left).slices] = block.z[shared.shifted(-own.top, -own.left).slices]
        if z.size and np.isnan(np.fmax.reduce(z, axis=None)):
            self._blocks.ask_again()
            raise PeakshedError(Finding("no_elevations", source=self._title))
        return z

    def fill_store(self, area: shapely.Geometry, progress: Progress = silent) -> bool:
        """Download every block under an area in degrees, and return whether any has elevations."""
        blocks, found = blocks_under(self.grid.box_of(area).within(self.box)), False
        for done, (index, own) in enumerate(blocks):
            progress(done / len(blocks), "Downloading the DEM")
            if area.intersects(self.grid.window(own).footprint) and (block := self._blocks.get(index)):
                found = found or not np.isnan(block.z).all()
        if not found:
            self._blocks.ask_again()
        return found

    def findings_about(self, rows: np.ndarray, cols: np.ndarray) -> list[Finding]:
        """Where a basin's elevations came from and when, and whether different surveys meet in it."""
        surveys, days = set(), []
        for index, own in blocks_under(Box(int(rows.min()), int(cols.min()), int(rows.max()) + 1, int(cols.max()) + 1)):
            if block := self._blocks.stored(index):
                days.append(block.date)
                if self.path == ONE_METRE:
                    inside = (rows >= own.top) & (rows < own.bottom) & (cols >= own.left) & (cols < own.right)
                    used = np.unique(block.which[rows[inside] - own.top, cols[inside] - own.left])
                    surveys |= {block.surveys[number] for number in used}
        found = [Finding("dem_downloaded", source=self._title, date=max(days))] if days else []
        if surveys == {""}:
            found.append(Finding("no_lidar_here"))
        elif len(surveys) > 1:
            found.append(Finding("several_surveys", surveys=tuple(each or "the 10 m DEM" for each in sorted(surveys))))
        return found

    def backdrop(self, bounds: Bounds, shape: tuple[int, int]) -> np.ndarray:
        """The stored elevations at `shape` over bounds in degrees, NaN elsewhere. Nothing is downloaded."""
        west, south, east, north = bounds
        lons = west + (np.arange(shape[1]) + 0.5) * (east - west) / shape[1]
        lats = north - (np.arange(shape[0]) + 0.5) * (north - south) / shape[0]
        rows, cols = self.grid.position(lons[0], lats)[0], self.grid.position(lons, lats[0])[1]
        z = np.full(shape, np.nan, np.float32)
        blocks = blocks_under(self.grid.box_of(shapely.box(*bounds)).within(self.box))
        for index, own in blocks if len(blocks) <= MOST_BACKDROP_BLOCKS else ():
            down, across = (rows >= own.top) & (rows < own.bottom), (cols >= own.left) & (cols < own.right)
            if down.any() and across.any() and (block := self._blocks.stored(index)):
                at = np.meshgrid(rows[down] - own.top - 0.5, cols[across] - own.left - 0.5, indexing="ij")
                carried_on = np.pad(block.z, 1, "reflect", reflect_type="odd")  # keeps the slope up to the block's edge
                z[np.ix_(down, across)] = map_coordinates(carried_on, np.add(at, 1), order=1, mode="nearest")
        return z


def lacks_lidar(web: Web, places: list[shapely.Geometry]) -> bool:
    """Whether none of these places in degrees is known to have any. False if the catalogue does not answer."""
    spots = [place.buffer(1e-6) for place in places]
    with suppress(DownloadError):
        if any(seamless_over(web, spot) for spot in spots):
            return False
    with suppress(DownloadError):
        return not any(lidar_over(web, spot) for spot in spots)
    return False


@cache
def _cell_sizes(per_degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's cell width and height in metres, from the ellipsoid's two radii of curvature."""
    earth, step = Geod(ellps="GRS80"), np.radians(1 / per_degree)
    lats = np.radians(NORTH_DEGREES) - (np.arange((NORTH_DEGREES - SOUTH_DEGREES) * per_degree) + 0.5) * step
    w = np.sqrt(1 - earth.es * np.sin(lats) ** 2)
    return earth.a * step * np.cos(lats) / w, earth.a * step * (1 - earth.es) / w**3


def catalogue_failure(web: Web, places: list[shapely.Geometry]) -> Finding | None:
    """The flag for using the 10 m DEM, if the catalogue's failure leaves all these places in degrees without lidar."""
    dem, reason = NationalDem(ONE_METRE, web), None
    for spot in (place.centroid.buffer(1e-6) for place in places):
        try:
            lidar_over(web, spot)
        except DownloadError as error:
            reason = error.finding
        else:
            return None
        with suppress(DownloadError):
            if dem.fill_store(spot):
                return None
    return reason and Finding("lidar_failed_over", reason=reason)


def stored_backdrop(
    name: str, store: str | None, addresses: str | None, bounds: Bounds, shape: tuple[int, int]
) -> np.ndarray:
    """The elevations behind a result's map: from the store that its run used, or else from the usual one."""
    for folder in [*([Path(store)] if store else []), default_folder() / FOLDER]:
        z = NationalDem(name, Web(folder, addresses)).backdrop(bounds, shape)
        if not np.isnan(z).all():
            return z
    raise PeakshedError(Finding("no_elevations", source=name))
