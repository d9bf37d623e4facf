"""How large a window a crossing needs, for its answer to be the whole DEM's."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from math import ceil, inf

import numpy as np

from ...basin.delineation import Cells, cells_above
from ...basin.doubts import FORK, MATTERS, Doubt, Weighed
from ...basin.outlets import BARREL_ODDS, Outlet
from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.progress import Progress
from ...terrain.barriers import LONGEST_M
from ...terrain.box import Box
from ...terrain.d8 import NODATA
from ...terrain.snapping import RIVAL_AREA_RATIO, RIVAL_REACH, RIVAL_SCORE_SHARE, score
from ..landscape import Landscape
from ..place import Placed
from .escape import spread
from .scout import BLOCK, Scout, Sighting
from .window import Sides, Window

MARGIN = 16  # cells around whatever a window is meant to hold
LEAST_CLEAR = 70  # and around a catchment, so that a river from beyond gathers enough cells to count as a stream
LEAST_STEP = 160  # by which a side is moved, when nothing says how far it must go
SMALL_CELLS = 1_000_000  # a window that is worth routing for a rival's exact area
CHEAP_CELLS = 16_000_000  # and one that is worth routing to settle a doubt
SLACK = 0  # of its length, by which a catchment may be larger each way than the scout saw
UNDERSEEN = 2  # how many times the scout's area a stream is allowed to be
# Water that has left a window may be pooled farther on, and spill back. No search can rule that out, so it is followed
# until it has fallen by some times the deepest pool round about: from a divide, and from the outlet.
FROM_DIVIDE, FROM_OUTLET = 3, 2
BACKWATER_M, LEAST_FALL_M = 3.0, 1.0  # and by at least this much, from each
RISES_M = (0.5, 1, 2, 4, 8, 16)  # by which a pool is raised, to learn how far it reaches
TOE_M = 40.0  # the scout cuts no fill, so it looks this far from a point for the stream that comes to it
NO_SIDES = (False,) * 4


@dataclass(frozen=True)
class Waiting:
    """A site that has no answer yet, and the least window that is worth trying for it."""

    site: Placed
    box: Box
    deepest_m: float = 0  # of the pools round about


class Sizing:
    """The judge of a batch's windows. Threads may share it."""

    def __init__(self, land: Landscape, radius_m: float, progress: Progress) -> None:
        self._land, self._radius_m, self._scout = land, radius_m, Scout(land, progress)
        self._small, self._cheap = min(land.most_cells, SMALL_CELLS), min(land.most_cells, CHEAP_CELLS)
        # A barrel from beyond a window could end in a basin that comes nearer its side than this.
        # It is half the longest barrel, since the basin below a fill reaches to that fill's crest.
        self._barrel_cells = ceil(LONGEST_M / 2 / land.grid.cell_size) if land.shows_fills else 0

    def first(self, site: Placed) -> Waiting:
        """A window that will probably do: for the stream at the point, and for any rival that is not too large."""
        land, near = self._land, self._near(site)
        least = near.union(land.around(site.point, 0).padded(self._barrel_cells))
        own = self._scout.look(land.around(site.point, TOE_M * land.shows_fills).padded(BLOCK // 2), self._cheap)
        likely = least.union(self._around(own)) if own and own.is_whole else least
        rival = self._scout.look(near, self._small)
        ample = likely.union(self._around(rival)) if rival and rival.is_whole else likely
        boxes = (box.padded(MARGIN).within(land.box) for box in (ample, likely, least))
        box = next((box for box in boxes if box.cells <= land.most_cells), least.within(land.box))
        return Waiting(site, box, own.deepest_m if own else 0)

    def judge(self, window: Window, tried: Waiting, outlet: Outlet, basin: Cells) -> Box | list[Finding]:
        """A bigger box for a site; or, if this window will do or none better is to be had, what is left in doubt."""
        if not any(window.open):
            return []
        extent, most = window.extent(basin), self._land.most_cells
        needed = extent.padded(self._barrel_cells).union(self._near(tried.site))
        if any(sides := window.reached(extent)):
            seen = self._scout.look(_outlet_of(window, basin), most)
            if box := self._sighted(window, tried, basin, needed, seen, most):
                return box
            if box := self._grown(window, tried, needed, sides, most):
                return box
            raise self.too_big()
        rival = self._about_a_river(window, tried, outlet, needed)
        if isinstance(rival, Box):
            return rival
        if any(window.reached(needed)):
            return self._grown(window, tried, needed, NO_SIDES, self._cheap) or [*rival, Finding("pool_beyond")]
        for stream in (basin, *self._contenders(window, tried.site, outlet)):
            if pool := self._pool_beyond(window, stream, tried.deepest_m):
                return self._for_pool(window, tried, stream, pool) or [*rival, Finding("pool_beyond")]
            if box := self._cleared(window, tried, stream):
                return box
        return rival

    def for_donors(self, window: Window, tried: Waiting, weighed: Weighed, total_m2: float) -> Box | Weighed:
        """A bigger box, if the window may cut a stream that could be turned to a basin; or else the basin's doubts."""
        lost: dict[str, Doubt] = {}
        slight = np.zeros(window.box.shape if weighed.donors else 0, bool)
        for donor in sorted(weighed.donors, key=lambda donor: -donor.area_m2):
            if donor.kind in lost or (donor.kind == FORK and slight[donor.cell]):
                continue
            stream, known_m2 = cells_above(window.terrain, *donor.cell), weighed.gain_m2(donor.kind, total_m2)
            if donor.kind == FORK and self._most_m2(window, stream) <= max(MATTERS * total_m2, known_m2):
                slight[stream] = True
                continue
            seen = self._scout.look(_outlet_of(window, stream), self._cheap)
            if box := self._for_stream(window, tried, stream, tried.box, seen, self._cheap):
                return box
            lost[donor.kind] = donor
        for gain in weighed.doubts if any(window.open) else ():
            if gain.area_m2 > total_m2 and gain.kind not in lost and not window.is_fed(*gain.cell):
                stream = cells_above(window.terrain, *gain.cell)
                pool = self._pool_beyond(window, stream, tried.deepest_m)
                if box := self._for_pool(window, tried, stream, pool) if pool else self._cleared(window, tried, stream):
                    return box
                lost |= {gain.kind: gain} if pool else {}
        return weighed.lacking(list(lost.values()), total_m2)

    def too_big(self) -> PeakshedError:
        return PeakshedError(Finding("basin_too_big", limit=self._land.memory_mb))

    def _near(self, site: Placed) -> Box:
        """The cells that a crossing could snap to, or that could be its rival."""
        return self._land.around(site.point, RIVAL_REACH * self._radius_m)

    def _around(self, seen: Sighting) -> Box:
        return seen.box.padded(max(self._barrel_cells, LEAST_CLEAR) + int(SLACK * max(seen.box.shape)))

    def _most_m2(self, window: Window, stream: Cells) -> float:
        """The most that a stream which the window cuts could drain, by what the scout sees where it comes in."""
        beyond = (self._scout.look(side, self._small) for side in window.contacts(stream))
        seen_m2 = sum(each.area_m2 if each and each.is_whole else inf for each in beyond)
        return float(window.terrain.area[stream[0][0], stream[1][0]]) + UNDERSEEN * seen_m2

    def _about_a_river(self, window: Window, tried: Waiting, outlet: Outlet, needed: Box) -> Box | list[Finding]:
        """Follow a stream that passes near the point from beyond the window, as far as it could change the verdict."""
        terrain, grid, chosen = window.terrain, window.terrain.grid, outlet.snap
        cells = window.fed_in(self._near(tried.site))
        away = np.hypot(*((cells + 0.5 - grid.position(*tried.site.point)) * window.routed.surface.ground.cell_m).T)
        if not (cells := cells[away <= RIVAL_REACH * self._radius_m]).size:
            return []
        areas, away_m = terrain.area[tuple(cells.T)], float(away.min())
        river = cells_above(terrain, *cells[areas.argmax()].tolist())
        is_rival = bool(chosen.rival and window.is_fed(chosen.rival.row, chosen.rival.col))

        def prospects(area_m2: float) -> tuple[bool, bool]:
            """Whether a stream of this area could be the crossing's own, and whether it could be its rival."""
            odds = inf
            if area_m2 < inf and "known_mi2" not in tried.site.entry.given:
                odds = score(area_m2, away_m, grid) / score(chosen.area_m2, chosen.distance_m, grid)
            odds /= BARREL_ODDS if outlet.barrel else 1
            return odds >= 1 and away_m <= self._radius_m, odds >= RIVAL_SCORE_SHARE or away_m < chosen.distance_m

        def worth(could_win: bool, could_rival: bool) -> int:
            if could_win and not outlet.barrel:
                return self._land.most_cells
            if could_win or (could_rival and not is_rival):
                return self._cheap
            return min(max(self._small, 2 * window.box.cells * is_rival), self._cheap)

        seen, most_m2 = self._scout.look(_outlet_of(window, river), worth(*prospects(inf))), inf
        if seen and seen.is_whole and any(window.reached(seen.box)):
            most_m2 = UNDERSEEN * max(seen.area_m2, float(areas.max()))
        if box := self._for_stream(window, tried, river, needed, seen, worth(*prospects(most_m2))):
            return box
        return [Finding("rival_too_large")] if is_rival or any(prospects(most_m2)) else []

    def _contenders(self, window: Window, site: Placed, outlet: Outlet) -> Iterator[Cells]:
        """A crossing's rival, the other barrels that it could mean, and any much larger stream near it, if whole."""
        terrain, near = window.terrain, self._near(site).within(window.box).shifted(-window.box.top, -window.box.left)
        areas = terrain.area[near.slices] * (terrain.direction[near.slices] != NODATA)
        row, col = np.add(np.unravel_index(areas.argmax(), areas.shape), near[:2]).tolist()
        barrels = window.routed.barrels.near(np.array(terrain.grid.position(*site.point)), self._radius_m)
        cells = [(each.row, each.col) for each in (outlet.snap.rival, *(snap for _, snap in barrels)) if each]
        cells += [(row, col)] * bool(terrain.area[row, col] >= RIVAL_AREA_RATIO * outlet.snap.area_m2)
        others = (cell for cell in dict.fromkeys(cells) if cell != outlet.cell and not window.is_fed(*cell))
        return (cells_above(terrain, *cell) for cell in others)

    def _cleared(self, window: Window, tried: Waiting, stream: Cells) -> Box | None:
        """A box with room round a stream, if a barrel from beyond the window could end in its catchment."""
        needed = window.extent(stream).padded(self._barrel_cells)
        return self._grown(window, tried, needed, NO_SIDES, self._cheap) if any(window.reached(needed)) else None

    def _for_pool(self, window: Window, tried: Waiting, stream: Cells, pool: Box) -> Box | None:
        return self._grown(window, tried, window.extent(stream).union(pool), window.reached(pool), self._cheap)

    def _pool_beyond(self, window: Window, basin: Cells, deepest_m: float) -> Box | None:
        """Where water that leaves the window is held high enough to change a basin, if it is anywhere."""
        outlet = basin[0][0], basin[1][0]
        outlet_z = float(np.fmin(window.routed.surface.dug[outlet], window.terrain.z[outlet]))  # in its trench, if any
        for cell, level, is_own in window.ways_out(basin):
            enough, ample = outlet_z, outlet_z - max(LEAST_FALL_M, FROM_OUTLET * deepest_m)
            if not is_own:
                enough = max(enough, level - BACKWATER_M)
                ample = max(ample, level - max(BACKWATER_M, FROM_DIVIDE * deepest_m))
            if window.terrain.z[cell[0] - window.box.top, cell[1] - window.box.left] < ample:
                continue
            water = spread(self._land, cell, level, ample)
            if water.is_held:
                for rise in RISES_M:
                    if not (higher := spread(self._land, cell, level + rise, ample)).is_held:
                        break
                    water = higher
            if water.is_held or water.lowest > enough:
                return water.box
        return None

    def _for_stream(
        self, window: Window, tried: Waiting, stream: Cells, needed: Box, seen: Sighting | None, most_cells: int
    ) -> Box | None:
        """A box for all of a stream that the window cuts. None if it has over `most_cells`."""
        if seen and seen.box.cells > most_cells:
            return None
        needed = needed.union(extent := window.extent(stream))
        sighted = self._sighted(window, tried, stream, needed, seen, most_cells)
        return sighted or self._grown(window, tried, needed, window.reached(extent), most_cells)

    def _sighted(
        self, window: Window, tried: Waiting, stream: Cells, needed: Box, seen: Sighting | None, most_cells: int
    ) -> Box | None:
        """A box for what the scout saw of a stream, unless it saw no farther than the window shows.

        In a pool the scout's channel may be far from the true one. So it also looks where the stream comes in.
        """
        sightings = [seen]
        if not (seen and any(window.reached(seen.box))):
            sightings = [self._scout.look(side, most_cells) for side in window.contacts(stream)]
        boxes = [self._around(each) for each in sightings if each and any(window.reached(each.box))]
        if not boxes or not all(each and each.is_whole for each in sightings):
            return None
        box = reduce(Box.union, boxes, needed).padded(MARGIN).union(tried.box).within(self._land.box)
        return box if box.cells <= most_cells else None

    def _grown(self, window: Window, tried: Waiting, needed: Box, sides: Sides, most_cells: int) -> Box | None:
        """A box that holds the one tried and what is needed, and goes well past the window on some `sides`."""
        ends = zip(needed.union(window.box), needed, sides, strict=True)
        least = Box._make(edge if grow else own for edge, own, grow in ends)
        for divisor in (2, 4, 8, 16, 64):
            sizes = zip(needed.shape * 2, sides, strict=True)
            steps = (max(max(size, 2 * LEAST_STEP) // divisor * grow, MARGIN // 2) for size, grow in sizes)
            if (box := least.padded(*steps).union(tried.box).within(self._land.box)).cells <= most_cells:
                return box
        return None


def _outlet_of(window: Window, basin: Cells) -> Box:
    row, col = int(basin[0][0]), int(basin[1][0])
    return Box(row, col, row + 1, col + 1).shifted(window.box.top, window.box.left).padded(BLOCK // 2)
