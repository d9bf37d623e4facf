"""Mapped streams that lie in the lidar's own channels. These are facts: the water keeps to them, in their direction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from ..terrain.barriers import BANK_M, LEVEL_M, POOL_M, WIDEST_TOP_M
from ..terrain.pools import follow, highest_downstream
from ..terrain.routing import Terrain
from .barrels import BESIDE_M, FINE_CELL_M, STREAM_M2, TERRAIN, Barrel, Relief, cells_along, floor_at
from .score import BERM_M, PLACED_M, STRONG

WHOLE_MAP = 50  # a line is judged with this many more sections, which are the mean of all the lines'


def lines_on(ground: Relief, streams: Sequence[shapely.Geometry]) -> np.ndarray:
    """The parts of some streams that are on a window, in metres down and across it."""
    parts = shapely.get_parts(shapely.intersection(streams, ground.grid.footprint))
    parts = parts[shapely.length(parts) > 0]
    return shapely.transform(parts, lambda xy: np.column_stack(ground.grid.position(*xy.T)) * ground.cell_m)


def sections(line: shapely.LineString, apart_m: float, offsets_m: np.ndarray) -> np.ndarray:
    """The places at some offsets across a line, at even stations along it."""
    stations = np.linspace(0, line.length, int(line.length / apart_m) + 2)
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, stations))
    along = np.gradient(points, axis=0)
    across = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1, keepdims=True).clip(1e-9)
    return points[:, None] + offsets_m[:, None] * across[:, None]


def are_true(ground: Relief, lines: np.ndarray) -> np.ndarray:
    """Which lines lie in a channel: the mean of the sections across one is lowest at the line itself."""
    if not lines.size or ground.grid.cell_size > FINE_CELL_M:
        return np.zeros(len(lines), bool)
    offsets = np.arange(-BANK_M, BANK_M + 1)
    places = (sections(line, PLACED_M, offsets).T / ground.cell_m[:, None, None] - 0.5 for line in lines)
    heights = (ndimage.map_coordinates(ground.z, each, order=1, mode="nearest") for each in places)
    rises = [np.nan_to_num(z - z[offsets == 0]).clip(-BERM_M, BERM_M) for z in heights]  # a hill is only as a berm
    whole = np.hstack(rises).mean(axis=1)
    means = np.array([(own.sum(axis=1) + WHOLE_MAP * whole) / (own.shape[1] + WHOLE_MAP) for own in rises])
    is_near = np.abs(offsets[means.argmin(axis=1)]) <= max(ground.grid.cell_size, PLACED_M / 4)
    banks = np.minimum(
        *(means[:, np.abs(offsets - side * PLACED_M / 2) <= PLACED_M / 2].max(axis=1) for side in (-1, 1))
    )
    return is_near & (banks - means.min(axis=1) >= LEVEL_M / 3)


def course_of(ground: Relief, lines: np.ndarray) -> np.ndarray:
    """Each step of some lines, as two flat indices.

    A line is turned round if the ground plainly rises along it. But that may be the cover of a long pipe, so on a map
    that is drawn downstream, a line that leads into another is believed.
    """
    z, steps = ground.z, [ground.course]
    corners = ((shapely.get_coordinates(line) / ground.cell_m).astype(int).tolist() for line in lines)
    paths = (np.ravel_multi_index(cells_along(*each), z.shape, mode="clip") for each in corners)
    known = [cells for path in paths if (cells := path[~np.isnan(z.flat[path])]).size > 3]
    beds = np.array([[np.percentile(part, 25) for part in np.array_split(z.flat[cells], 4)] for cells in known])
    rises, sizes = beds.reshape(-1, 4) @ (-1, 0, 0, 1), np.array([*map(len, known)])
    is_directed = sizes[rises < -LEVEL_M].sum() > STRONG * sizes[rises > LEVEL_M].sum()
    starts = {cells[0] for cells in known if is_directed}
    for cells, rise in zip(known, rises, strict=True):
        downward = cells[::-1] if rise > LEVEL_M and cells[-1] not in starts else cells
        steps.append(np.column_stack([downward[:-1], downward[1:]]))
    course = np.unique(np.vstack(steps), axis=0)
    return course[~ground.kept.flat[course[:, 1]]] if ground.kept.size else course  # a wall, a ban or a pond stops it


def burned(surface: np.ndarray, course: np.ndarray) -> np.ndarray:
    """A surface whose streams fall at every step, down both arms of a fork, and lie below the ground beside them."""
    level = {cell: floor_at(surface, divmod(cell, surface.shape[1])) for cell in np.unique(course).tolist()}
    onward, step = defaultdict(list), 2.0**-11  # the least fall that 32 bits can hold on any ground
    for cell, below in course.tolist():
        onward[cell].append(below)
    waiting, passed, upward = [(cell, False) for cell in np.setdiff1d(*course.T).tolist()], set(), []
    while waiting:  # depth first, so that each cell is listed after all below it, and a loop is walked once
        cell, is_done = waiting.pop()
        if is_done:
            upward.append(cell)
        elif cell not in passed:
            passed.add(cell)
            waiting += [(cell, True), *((below, False) for below in onward[cell])]
    for cell in reversed(upward):
        level |= {below: min(level[below], level[cell] - step) for below in onward[cell]}
    surface = surface.copy()
    surface.flat[[*level]] = np.array([*level.values()]) - step
    return surface


def unless_robbing(ground: Relief, barrels: Sequence[Barrel]) -> list[Barrel]:
    """Less any that would take water out of a true stream. One near the map's end only carries that stream on."""
    inlets, ends = ground.ends_of(barrels)[0], np.setdiff1d(ground.course[:, 1], ground.course[:, 0])
    to_course, to_end = (KDTree(_metres(ground, cells)).query(inlets)[0] for cells in (ground.course[:, 0], ends))
    is_robber = (to_course < 1.9 * ground.cell_m.max()) & (to_end > BESIDE_M)
    return [barrel for barrel, robs in zip(barrels, is_robber, strict=True) if not robs]


def side_inlets(ground: Relief, terrain: Terrain, dug: np.ndarray) -> Iterator[Barrel]:
    """From each deep pool that a stream fills to a true stream near it, if that is its steepest way down."""
    water, course, width = highest_downstream(terrain.direction, dug), np.unique(ground.course), dug.shape[1]
    deep = np.flatnonzero(water - dug >= POOL_M)
    levels, mapped = water.flat[deep], KDTree(_metres(ground, course))
    for level in np.unique(levels[(levels - dug.flat[deep] >= 2 * POOL_M) & (terrain.area.flat[deep] >= STREAM_M2)]):
        pool = deep[levels == level]
        away, nearest = mapped.query(_metres(ground, pool), distance_upper_bound=WIDEST_TOP_M)
        if np.isfinite(away[i := away.argmin()]):
            outlet, last = divmod(course[nearest[i]], width), divmod(pool[terrain.area.flat[pool].argmax()], width)
            over_the_rim = tuple(follow(terrain.direction, last[0], last[1], int(away[i] / ground.grid.cell_size)).T)
            if max(water[outlet], floor_at(ground.z, outlet)) < water[over_the_rim].min():
                yield ground.barrel(divmod(pool[i], width), outlet, TERRAIN)


def _metres(ground: Relief, cells: np.ndarray) -> np.ndarray:
    return (np.column_stack(np.divmod(cells, ground.z.shape[1])) + 0.5) * ground.cell_m
