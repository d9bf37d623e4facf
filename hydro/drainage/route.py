"""From a conditioned surface to the flow graph that answers every crossing on it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np
import shapely

from ..cuts.barrels import FINE_CELL_M, Barrel
from ..cuts.listed import Pipe
from ..cuts.neighbours import needless
from ..cuts.outlets import Barrels
from ..io.rasters.cache import digest
from ..io.rasters.prepared import stored_directions
from ..terms.errors import PeakshedError
from ..terms.findings import Finding
from ..terms.progress import Progress, portion, silent
from ..terrain.box import Box
from ..terrain.d8 import OUTLET
from ..terrain.overlap import Overlap
from ..terrain.routing import Earlier, Flow, Terrain, find_flow
from .condition import Surface, condition, for_crossings, shown_by_routing
from .doubts.forks import Forks
from .landscape import BYTES_PER_CELL, Landscape
from .sites import Listed, positions

LEAST_SHARED = 0.1  # of a window, below which a fresh start is as quick as taking over an earlier one's work
UNLISTED = Listed((), 0)


@dataclass(frozen=True, eq=False)
class Routed:
    """A box of the DEM with every cut made, and the way that its water then runs."""

    surface: Surface
    barrels: Barrels  # with the listed crossings' points
    pipes: tuple[Pipe, ...]  # and what their inventory says of each
    radius_m: float
    forks: Callable[[], Forks]  # which are found when they are first asked for

    @property
    def terrain(self) -> Terrain:
        return self.barrels.terrain

    @cached_property
    def claimed(self) -> set[int]:
        """The barrels that a listed crossing has, by their places among them all."""
        listed = zip(self.barrels.points, self.pipes, strict=True)
        nearest = (each for point, pipe in listed for each in self.barrels.near(point, self.radius_m, pipe)[:1])
        return {link for each in nearest for link in self.barrels.chain(each.place)}

    @property
    def needless(self) -> list[int]:
        """The assumed barrels that a culvert beside them does the work of."""
        return needless(self.barrels, self.claimed)

    def with_crossings(self, points: np.ndarray, pipes: Iterable[Pipe], radius_m: float) -> "Routed":
        """The same terrain with other listed crossings, for which nothing is cut."""
        return replace(self, barrels=replace(self.barrels, points=points), pipes=tuple(pipes), radius_m=radius_m)


class LastWindow:
    """The workings of the window that was routed last, from which the next takes whatever they have in common."""

    def __init__(self, has_catchments: bool = True) -> None:
        self.has_catchments = has_catchments
        self._kept: tuple[Box, Flow, np.ndarray] | None = None

    @property
    def box(self) -> Box:
        return self._kept[0] if self._kept else Box(0, 0, 0, 0)

    def keep(self, box: Box, flow: Flow, area: np.ndarray) -> None:
        self._kept = box, flow, area

    def forget(self) -> None:
        self._kept = None

    def taken_for(self, box: Box) -> Earlier | None:
        """Hand the workings over, unless too little of a box is shared for them to save time."""
        kept, self._kept = self._kept, None
        if not kept or kept[0].within(box).cells < LEAST_SHARED * box.cells:
            return None
        return Earlier(Overlap(kept[0], box), *kept[1:])


class FirstRouting(NamedTuple):
    """A box's first routing, and the cuts that this shows. A listed point has no part in either, unless it is laid."""

    routed: Routed
    shown: list[Barrel]


def route_box(
    land: Landscape, box: Box, listed: Listed = UNLISTED, progress: Progress = silent, recent: LastWindow | None = None
) -> Routed:
    """Condition and route a box of the DEM, and again with the cuts that this shows. Its sides are outlets."""
    # Workings take 5 bytes a cell, which coarse ground with no crossing on it would seldom repay.
    keeps = bool(listed.shapes or land.layers["streams"]) or land.grid.cell_size <= FINE_CELL_M
    last = recent or LastWindow(keeps)
    with _told_if_out_of_memory():
        return _finished(land, _first_routing(land, box, listed, last, progress), listed, last, portion(progress, 1, 1))


class WholeDem:
    """A landscape routed all at once, which is kept until it is asked for with other crossings."""

    def __init__(self, land: Landscape) -> None:
        self._land = land
        self._last: tuple[Listed, Routed] | None = None
        self._workings: LastWindow | None = None
        self._first: tuple[list, FirstRouting] | None = None  # with the crossings that were laid in it

    def expect_changes(self) -> None:
        """From now on keep the first routing and the workings too, so that other crossings take less time."""
        self._workings = self._workings or LastWindow()

    def has(self, listed: Listed) -> bool:
        return self._last is not None and self._last[0] == listed

    def routed(self, listed: Listed = UNLISTED, progress: Progress = silent) -> Routed:
        land = self._land
        land.check_bounded()
        if not land.fits:
            needed = land.box.cells * BYTES_PER_CELL / 1e6
            raise PeakshedError(Finding("dem_too_big", path=land.source.path, needed=needed, limit=land.memory_mb))
        if not (self._last and self.has(listed)):
            self._last = None
            with _told_if_out_of_memory():
                land.source.hold(portion(progress, 0, 0.2))
                self._last = (listed, self._anew(listed, portion(progress, 0.2, 1)))
        return self._last[1]

    def forget(self) -> None:
        self._last = self._first = None

    def _anew(self, listed: Listed, progress: Progress) -> Routed:
        land, last = self._land, self._workings
        if last is None:
            return route_box(land, land.box, listed, progress)
        laid = [
            (shape, listed.pipe_of(shape)) for shape in listed.shapes if is_laid(land, shape, listed.pipe_of(shape))
        ]
        if not (self._first and self._first[0] == laid):
            self._first = None
            self._first = laid, _first_routing(land, land.box, listed, last, progress)
        return _finished(land, self._first[1], listed, last, portion(progress, 1, 1))


def is_laid(land: Landscape, shape: shapely.Geometry, pipe: Pipe) -> bool:
    """Whether a listed crossing bears on what is cut before any routing."""
    is_drawn = land.options.cut and bool(shape.length or pipe.heading is not None)
    return is_drawn or (land.shows_fills and not land.options.assume_cuts)


@contextmanager
def _told_if_out_of_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise PeakshedError("This computer ran out of memory. Set a lower memory limit.") from None


def _first_routing(land: Landscape, box: Box, listed: Listed, last: LastWindow, progress: Progress) -> FirstRouting:
    surface = condition(land, box, listed, portion(progress, 0, 0.2))
    routed = _routed(land, surface, last, portion(progress, 0.2, 1))
    return FirstRouting(routed, shown_by_routing(land, surface, routed.barrels))


def _finished(land: Landscape, first: FirstRouting, listed: Listed, last: LastWindow, progress: Progress) -> Routed:
    """Routed again, if the first routing shows more to cut, or some cut to be needless."""
    shapes = listed.on(grid := first.routed.terrain.grid)
    crossings = positions(grid, shapes), tuple(map(listed.pipe_of, shapes)), listed.radius_m
    routed, more = first.routed.with_crossings(*crossings), first.shown
    del first
    if land.shows_fills:
        more = [*more, *for_crossings(routed.barrels.with_more(more), routed.surface.trenched, *crossings)]
    are_cut = {barrel.corners for barrel in routed.surface.barrels}
    more = [barrel for barrel in more if barrel.corners not in are_cut]
    if not ((declined := replace(routed, barrels=routed.barrels.with_more(more)).needless) or more):
        return routed
    surface = routed.surface.cut(more, declined)
    del routed  # or two terrains would be held at the peak of memory
    return _routed(land, surface, last, progress).with_crossings(*crossings)


def _routed(land: Landscape, surface: Surface, last: LastWindow, progress: Progress) -> Routed:
    earlier = last.taken_for(surface.box)
    flow = _flow(land, surface, earlier, portion(progress, 0, 0.6))
    flow = flow if last.has_catchments else Flow(flow.direction)
    flow.direction[surface.sinks] = OUTLET
    earlier = earlier and earlier._replace(flow=Flow(earlier.flow.direction))  # its workings' memory is wanted
    progress(0.6, "Accumulating flow")
    terrain = Terrain.of(surface.ground.grid, surface.z, flow.direction, earlier)
    barrels = Barrels.of(surface.ground, terrain, surface.barrels, np.empty((0, 2)))
    last.keep(surface.box, flow, terrain.area)
    return Routed(surface, barrels, (), 0, cache(partial(Forks, barrels, surface)))


def _flow(land: Landscape, surface: Surface, earlier: Earlier | None, progress: Progress) -> Flow:
    """The directions stored in prepared terrain or in the cache, if they are for this very surface; else new ones."""
    router, grid, dug = land.options.router, surface.ground.grid, surface.dug
    if surface.box == land.box and (stored := stored_directions(land.source, dug, router)) is not None:
        return Flow(stored)
    if not land.cache:
        return find_flow(grid, dug, router, earlier, progress)
    key = digest(router, dug.shape, grid.dx, grid.dy, dug)
    if (found := land.cache.read(key, grid.shape)) is not None:
        return Flow(found)
    flow = find_flow(grid, dug, router, earlier, progress)
    land.cache.write(key, flow.direction)
    return flow
