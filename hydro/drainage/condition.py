"""The surface that water is routed on, with walls raised, fills cut and sinks opened."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress

import numpy as np
import shapely

from ..basin.ponds import touched
from ..compile.cores import filled, over_strips
from ..cuts.barrels import BESIDE_M, STREAM, STREAM_M2, TOE_REACH_M, Barrel, Relief, dig, distances_to
from ..cuts.candidates import Candidate, at_ditch_ends, at_pools, at_turns
from ..cuts.choose import choose, is_needed, releasing, with_tail
from ..cuts.drawn import drawn_barrel
from ..cuts.listed import Pipe, at_a_point, on_its_bearing
from ..cuts.mapped_streams import departures, on_streams
from ..cuts.outlets import Barrels
from ..cuts.true_streams import are_true, burned, course_of, lines_on, side_inlets, unless_robbing
from ..terms.progress import Progress, silent
from ..terrain.box import Box
from ..terrain.grid import Grid
from .landscape import Landscape
from .sites import Listed, positions

WALL_M = 100.0  # higher than any pool
SINK_REACH_M = 20.0
POND_REACH_M, BAN_REACH_M = 10.0, 15.0  # how near a cut may come


@dataclass(frozen=True, eq=False)
class Surface:
    """Part of a DEM, ready for routing. Only `dug` bears on directions, and only `z` on reported elevations."""

    box: Box
    z: np.ndarray
    ground: Relief  # with the walls
    sinks: tuple[np.ndarray, ...]  # their rows and columns
    streams: np.ndarray  # the mapped ones, in metres
    are_true: np.ndarray  # which of them lie in the lidar's channels
    barrels: tuple[Barrel, ...] = ()
    sought_fills: bool = False
    spared: tuple[Barrel, ...] = ()  # fills that were not cut, because of a pond or a ban
    declined: tuple[Barrel, ...] = ()  # nor these, because a culvert beside them takes their water
    missed: tuple[Candidate, ...] = ()  # nor these, whose scores fell a little short

    @cached_property
    def trenched(self) -> np.ndarray:
        """The ground with the barrels' trenches, and NaN at the sinks."""
        if not (self.barrels or self.sinks[0].size):
            return self.ground.z
        surface = filled(self.z.shape, np.float32, self.ground.z)
        surface[self.sinks] = np.nan
        for barrel in self.barrels:
            dig(surface, self.ground.z, barrel)
        return surface

    @cached_property
    def dug(self) -> np.ndarray:
        """With the true streams too."""
        return burned(self.trenched, self.ground.course) if self.ground.course.size else self.trenched

    def cut(self, more: Iterable[Barrel], needless: Collection[int] = ()) -> "Surface":
        """With more barrels, less any that are declined, by their places among the old and the new."""
        barrels = [*self.barrels, *more]
        declined, kept = tuple(barrels[i] for i in needless), (b for i, b in enumerate(barrels) if i not in needless)
        closed = {barrel.crest for barrel in declined}  # a channel that was cleared through one would keep it open
        kept = (barrel if closed.isdisjoint(barrel.tail) else replace(barrel, tail=()) for barrel in kept)
        return replace(self, barrels=tuple(kept), declined=declined)


def condition(land: Landscape, box: Box, listed: Listed, progress: Progress = silent) -> Surface:
    """Read a box of the DEM, and cut what can be seen without routing: drawn barrels, true streams, and fills."""
    grid, z = land.grid.window(box), land.source.read(box, progress)
    ground, shapes = _ground(land, grid, z), listed.on(grid)
    sinks = [cell for shape in land.layers["sinks"].shapes_on(grid) for cell in _bottoms(grid, ground.z, shape)]
    points, streams = positions(grid, shapes), lines_on(ground, land.layers["streams"].shapes_on(grid))
    ground = replace(ground, course=course_of(ground, streams[true := are_true(ground, streams)]))
    drawn = (drawn_barrel(ground, *each) for each in zip(shapes, points, strict=True) if land.options.cut)
    surface = Surface(box, z, ground, tuple(np.array(sinks, int).reshape(-1, 2).T), streams, true)
    surface = surface.cut(filter(None, drawn))
    if not land.shows_fills:
        return surface
    laid = (on_its_bearing(ground, point, listed.pipe_of(shape)) for shape, point in zip(shapes, points, strict=True))
    surface = surface.cut(choose(ground, (Candidate(0, each) for each in laid if each), surface.barrels))
    progress(1, "Looking for road fills")
    only_at = None if land.options.assume_cuts else points
    for propose in (at_ditch_ends, at_pools):  # a pool that its own ditch drains needs no culvert across the road
        surface = _with_the_best(surface, propose(ground, surface.trenched), only_at)
    return replace(surface, sought_fills=True)


def _with_the_best(surface: Surface, candidates: list[Candidate], only_at: np.ndarray | None) -> Surface:
    ground, banned = surface.ground, {each for each in candidates if surface.ground.forbids(each.barrel)}
    allowed = [each for each in candidates if each not in banned]
    found = choose(ground, (each for each in allowed if each.score >= 1), surface.barrels)
    if only_at is not None:
        ends, allowed = zip(found, *ground.ends_of(found)[:2], strict=True), []
        found = [each for each, a, b in ends if (distances_to(a, b, only_at * ground.cell_m) <= BESIDE_M).any()]
    found = on_streams(ground, unless_robbing(ground, found), surface.streams[~surface.are_true])
    spared = (*surface.spared, *(each.barrel for each in banned if each.score >= 1))
    return replace(surface.cut(found), spared=spared, missed=(*surface.missed, *(c for c in allowed if c.score < 1)))


def shown_by_routing(land: Landscape, surface: Surface, routed: Barrels) -> list[Barrel]:
    """What is still to be cut, whatever points are listed: on mapped streams, and where a bank turns a stream."""
    ground, terrain, mapped = surface.ground, routed.terrain, shapely.STRtree(surface.streams)
    back = (each for line in surface.streams[~surface.are_true] for each in departures(ground, terrain, line, mapped))
    allowed = (Candidate(0, each) for each in back if not ground.forbids(each))
    found = choose(ground, allowed, [each for each in routed.all if each.evidence == STREAM])
    if land.shows_fills and land.options.assume_cuts:
        settled = [*compress(routed.all, routed.areas >= STREAM_M2), *surface.declined, *found]
        inlets = ground.ends_of(settled)[0]
        held = (releasing(terrain, surface.dug, each) for each in surface.missed)
        likely = (each for each in (*at_turns(ground, terrain), *held) if each.score >= 1)
        for barrel in unless_robbing(ground, choose(ground, likely, settled)):
            inlet = np.add(barrel.inlet, 0.5) * ground.cell_m
            is_served = (np.hypot(*(inlets - inlet).T) < TOE_REACH_M).any()
            if not is_served and is_needed(ground, terrain, surface.trenched, barrel):
                found.append(with_tail(ground, terrain, barrel))
                inlets = np.vstack([inlets, inlet])
        if ground.course.size:
            found += [each for each in side_inlets(ground, terrain, surface.dug) if not ground.forbids(each)]
    return found


def for_crossings(
    routed: Barrels, dug: np.ndarray, points: np.ndarray, pipes: Sequence[Pipe], radius_m: float
) -> list[Barrel]:
    """A barrel for each listed point that has none yet, or none that suits it as well."""
    ground, terrain = routed.ground, routed.terrain

    def better(point: np.ndarray, pipe: Pipe) -> Candidate | None:
        own = next((each for each in routed.near(point, radius_m, pipe) if not each.is_taken), None)
        has, to_beat = (routed.all[own.place], own.merit) if own and own.is_at_it else (None, 0)
        is_laid = pipe.heading is not None or to_beat == np.inf
        best = None if is_laid else at_a_point(ground, terrain, dug, point, pipe, radius_m, has)
        return best if best and best.score > to_beat and is_needed(ground, terrain, dug, best.barrel) else None

    found = over_strips(lambda i, end: [*filter(None, map(better, points[i:end], pipes[i:end]))], len(points), each=8)
    return [with_tail(ground, terrain, barrel) for barrel in choose(ground, chain(*found), ())]


def _ground(land: Landscape, grid: Grid, z: np.ndarray) -> Relief:
    def mask(*roles: tuple[str, float]) -> np.ndarray:
        shapes = [
            shape.buffer(max(metres, 1.5 * grid.cell_size) * grid.units_per_metre) if metres else shape
            for role, metres in roles
            for shape in land.layers[role].shapes_on(grid)
        ]
        return touched(grid, shapes) if shapes else np.zeros((0, 0), bool)

    # A bare line through cells' corners would leave diagonal gaps.
    lines = [wall.buffer(grid.cell_size * grid.units_per_metre / 100) for wall in land.layers["walls"].shapes_on(grid)]
    walls, ponds = touched(grid, lines) if lines else mask(), ("ponds", POND_REACH_M)
    raised = z + np.float32(WALL_M) * walls if walls.size else z
    return Relief(grid, raised, mask(("roads", 0)), mask(ponds, ("forbid", BAN_REACH_M), ("walls", 1)), mask(ponds))


def _bottoms(grid: Grid, z: np.ndarray, shape: shapely.Geometry) -> list[tuple[int, int]]:
    """The lowest cell in each polygon, or near each point."""
    cells = []
    for part in shapely.get_parts(shape):
        area = part if part.area else part.buffer(max(SINK_REACH_M, grid.cell_size) * grid.units_per_metre)
        box = grid.box_of(area).within(Box.of(grid.shape))
        if box.cells:
            inside = np.where(touched(grid.window(box), [area]), z[box.slices], np.nan)
            if not np.isnan(inside).all():
                row, col = np.unravel_index(np.nanargmin(inside), inside.shape)
                cells.append((int(row) + box.top, int(col) + box.left))
    return cells
