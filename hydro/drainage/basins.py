"""The room's door: a DEM that gives the basin of any site on it."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress

import numpy as np
import shapely

from ..basin.delineation import cells_above
from ..io.files.atomic import PathLike
from ..io.sources.elevation_blocks import ONE_METRE, TEN_METRE
from ..io.sources.national_dem import catalogue_failure, lacks_lidar
from ..io.tables.features import Features
from ..io.tables.table import Row, Table
from ..options import Options
from ..terms.errors import PeakshedError
from ..terms.findings import Finding
from ..terms.progress import Progress, portion, silent
from ..terrain.snapping import default_radius, main_stem
from .condition import for_crossings
from .delineate import delineate_all
from .landscape import NO_LAYERS, Landscape, Layers
from .route import LastWindow, Routed, WholeDem, is_laid, route_box
from .sites import Delineated, Given, Listed, Pipes, PourPoint, Undelineated, positions
from .windows.schedule import in_windows
from .windows.sizing import PendingSite, WindowSizer
from .windows.window import Window

ROUTING_SHARE = 0.3  # of the time, on a DEM that is routed whole


class Drainage:
    """A DEM with the layers that change how it drains. Close it after use.

    Everything cheap is checked when it is made, and the DEM is read only when needed.
    """

    def __init__(self, dem: PathLike, options: Options, layers: Layers = NO_LAYERS) -> None:
        self.land = Landscape(dem, options, layers)
        self.snap_m = options.snap_m
        self.users = dict(self.land.layers)  # the layers without the lines that a review has drawn
        self.kept: Routed | None = None  # by `keep_routed`
        self.edition = 0  # grows whenever terrain that was routed earlier no longer holds
        self._whole, self._wants_lidar = WholeDem(self.land), self.land.source.path == ONE_METRE
        self.why_coarser: Finding | None = None  # if the 10 m DEM stands in for the lidar that was asked for
        self._others: list[shapely.Geometry] = []
        self._pipes: Pipes = {}

    def basins(
        self, sites: Sequence[Given], listed: Listed | None = None, progress: Progress = silent
    ) -> Iterator[Delineated[Given] | Undelineated[Given]]:
        """Each site's basin, in any order. All `listed` crossings are cut: by default, these and the known ones."""
        if not sites:
            return
        land, listed = self.land, listed or self.listed(*sites)
        routed = self._routed_whole(sites, listed, portion(progress, 0, ROUTING_SHARE))
        start, done = ROUTING_SHARE if routed else 0.0, 0
        if routed:
            waiting = [PendingSite(site, land.box) for site in sites]
            outcomes = delineate_all(routed, waiting, WindowSizer(land, listed.radius_m, progress))
            found = (each for each in outcomes if not isinstance(each, PendingSite))
        else:
            found = in_windows(land, sites, listed, lambda _, step: progress(done / len(sites), step))
        with closing(found):
            for site in found:
                progress(start + (1 - start) * done / len(sites), "Measuring basins")
                done += 1
                yield site

    def close(self) -> None:
        self.land.close()

    @property
    def radius_m(self) -> float:
        return default_radius(self.land.grid) if self.snap_m is None else self.snap_m

    def seek_lidar(self, places: list[shapely.Geometry], progress: Progress = silent) -> bool:
        """Where USGS lidar is wanted, use the 10 m DEM while none of these places has any. True if that changes."""
        if not (self._wants_lidar and places):
            return False
        with (earlier := self.land).web.watching(progress):
            has_none = lacks_lidar(earlier.web, places)
            self.why_coarser = Finding("no_lidar_here") if has_none else catalogue_failure(earlier.web, places)
        wanted = TEN_METRE if self.why_coarser else ONE_METRE
        if wanted == earlier.source.path:
            return False
        self.land = Landscape(wanted, earlier.options, web=earlier.web)
        self.land.layers.update(earlier.layers)  # the two have one CRS
        self._whole = WholeDem(self.land)
        self._outdate()
        earlier.close()
        return True

    def listed(self, *sites: PourPoint) -> Listed:
        """Every crossing that is known to have a culvert, with these sites among them."""
        shapes = [*self.land.layers["culverts"].shapes, *self._others, *(site.shape for site in sites)]
        return Listed(shapes, self.radius_m, {**self._pipes, **{site.shape: site.pipe for site in sites}})

    def set_layer(self, role: str, table: Table | None) -> None:
        """Take a new layer of those that change how the DEM drains."""
        self.users[role] = Features(table, role, self.land.grid.crs, None)
        self._use(role, self.users[role])

    def draw(self, role: str, lines: list[shapely.Geometry]) -> None:
        """Take these lines besides the user's own layer, in place of any that were drawn before."""
        layer, crs = self.users[role], self.land.grid.crs
        if lines:
            name = " and ".join([*([layer.table.name] if layer.table else []), "the review"])
            rows = [Row(name, {}, shape) for shape in (*layer.shapes, *lines)]
            layer = Features(Table(name, [], rows, crs.to_wkt(), spatial=True), role, crs, None)
        self._use(role, layer)

    def set_others(self, shapes: list[shapely.Geometry], pipes: Pipes) -> None:
        """Take the crossings that have culverts, besides the `culverts` layer's and the sites that are asked for."""
        if (shapes, pipes) != (self._others, self._pipes):
            self._others, self._pipes = shapes, pipes
            self._outdate()

    def keep_routed(self, progress: Progress = silent) -> None:
        """Route a small DEM with the known culverts cut, for later sites that need no new cut."""
        if self.land.is_small and not (self.kept and self.kept.radius_m == self.radius_m):
            self.kept = None
            self._whole.expect_changes()
            self.kept = self._whole.routed(self.listed(), progress)

    def claimed(self, routed: Routed, sites: Sequence[PourPoint]) -> Routed | None:
        """Some routed terrain with these sites among its crossings. None if they call for another cut."""
        land = self.land
        if any(is_laid(land, site.shape, site.pipe) for site in sites):
            return None
        points, pipes = positions(land.grid, [site.shape for site in sites]), [site.pipe for site in sites]
        if land.shows_fills and for_crossings(routed.barrels, routed.surface.trenched, points, pipes, self.radius_m):
            return None
        routed = routed.with_crossings(
            np.vstack([routed.barrels.points, points]), [*routed.pipes, *pipes], self.radius_m
        )
        return None if routed.needless else routed

    def rehearse(self, cell: tuple[int, int]) -> None:
        """Call the kernels that only some jobs need, on a tiny one, so that they can be compiled ahead."""
        routed = route_box(self.land, self.land.box.padded(-1), recent=LastWindow())
        main_stem(routed.terrain.direction, routed.terrain.area, *cell, 1)
        list(Window(routed, self.land).ways_out(cells_above(routed.terrain, *cell)))

    def _routed_whole(self, sites: Sequence[PourPoint], listed: Listed, progress: Progress) -> Routed | None:
        """The whole DEM with these crossings cut, unless it does not fit in memory or windows would be quicker."""
        land, kept = self.land, self.kept
        if kept and listed != self.listed():
            kept = self.claimed(kept, [site for site in sites if site.shape not in self._others])
        if kept or land.is_small or self._whole.has(listed):
            return kept or self._whole.routed(listed, progress)
        sizer = WindowSizer(land, listed.radius_m, portion(progress, 0, 0))
        if land.fits and land.options.router != "pysheds" and sizer.would_cover_much(sites):  # which needs more memory
            with suppress(PeakshedError):  # in windows, a broken tile fails only the sites on it
                return self._whole.routed(listed, progress)
        return None

    def _use(self, role: str, layer: Features) -> None:
        earlier, self.land.layers[role] = self.land.layers[role], layer
        if list(layer.shapes) != list(earlier.shapes):
            self._outdate()
            self._whole.forget()

    def _outdate(self) -> None:
        self.kept, self.edition = None, self.edition + 1
