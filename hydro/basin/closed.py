"""Closed depressions that a storm cannot fill, such as playas and sinkholes, and the ground that drains to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np
import shapely

from ..compile.jit import kernel
from ..terrain.barriers import LONGEST_M
from ..terrain.grid import Grid
from .delineation import Basin
from .outline import outline
from .reshaped import under
from .runs import Runs

LEAST_CLOSED_M2 = 10_000.0  # smaller hollows are part of any ground, and every method's losses allow for them

Surroundings = Callable[[shapely.Geometry], tuple[Grid, np.ndarray]]  # the DEM's cells around a shape


@dataclass(frozen=True)
class Depression:
    """One that does not spill, with all the ground that drains to it."""

    catchment: shapely.MultiPolygon
    holds_m: float  # as a depth of water over that ground, less any that drains to another


def unfilled(basin: Basin, rain_m: float, cuts: Sequence[shapely.Geometry], read: Surroundings) -> list[Depression]:
    """The depressions that would hold all of some rain on their catchments. None is in another's.

    To leave ground out lowers a flood, so only the storage that no culvert could drain is counted: what lies below
    all other ground within a barrel's length of the pool. A pool behind a road fill or a dam has none.
    """
    grid, cell_m2 = basin.terrain.grid, basin.terrain.grid.cell_area
    found: dict[int, tuple[Depression, float]] = {}  # by the position of its way out, with its catchment's area
    for way_out, most_m3 in _large_pools(basin):
        cells = slice(way_out, way_out + basin.size[way_out])
        above = [each for each in found if way_out < each < cells.stop]
        area_m2 = basin.drained_m2(way_out)
        own_m2 = area_m2 - sum(found[each][1] for each in above)
        if most_m3 <= rain_m * own_m2:
            continue
        wet = _pool(basin.z, basin.back, basin.size, way_out)
        pool, catchment = (outline(grid, Runs.of(basin.rows[part], basin.cols[part])) for part in (wet, cells))
        if any(pool.intersects(cut) and not catchment.covers(cut) for cut in cuts):
            continue
        level = min(_lowest_around(pool, catchment, grid, read), float(basin.z[way_out - basin.back[way_out]]))
        holds_m = float(np.maximum(level - basin.z[wet], 0) @ cell_m2[basin.rows[wet]]) / own_m2
        if holds_m > rain_m:
            found = {each: found[each] for each in found if each not in above}
            found[way_out] = Depression(catchment, holds_m), area_m2
    return [depression for depression, _ in found.values()]


def _large_pools(basin: Basin) -> list[tuple[int, float]]:
    """The last cell of each pool with a large enough catchment, and the most that it can keep. Upstream comes first."""
    grid = basin.terrain.grid
    steps = int(0.99 * LONGEST_M * grid.units_per_metre / hypot(*grid.transform[:2], *grid.transform[3:5]))
    pools = _pools(basin.z, basin.back, basin.size, basin.rows, grid.cell_area, basin.fewest(LEAST_CLOSED_M2), steps)
    return [(way_out, m3) for way_out, m3 in reversed(pools) if basin.drained_m2(way_out) >= LEAST_CLOSED_M2]


def _lowest_around(pool: shapely.Geometry, catchment: shapely.Geometry, grid: Grid, read: Surroundings) -> float:
    """The lowest ground near a pool that does not drain to it. Ground that is not on the DEM may be any depth."""
    near = pool.convex_hull.buffer(LONGEST_M * grid.units_per_metre)
    window, z = read(near)
    if not window.footprint.covers(near):
        return -np.inf
    around = z[under(window, near) & ~under(window, catchment)]
    return -np.inf if np.isnan(around).any() else float(around.min(initial=np.inf))


@kernel
def _pools(
    z: np.ndarray, back: np.ndarray, size: np.ndarray, rows: np.ndarray, cell_area: np.ndarray, fewest: int, steps: int
) -> list[tuple[int, float]]:
    """The pools that drain `fewest` cells or more, with what each holds below the next `steps` cells downstream."""
    pools, is_wet, way_out = [], np.zeros(z.size, np.bool_), 1
    while way_out < z.size:
        below = way_out - back[way_out]
        if size[way_out] >= fewest and not is_wet[way_out] and z[way_out] < z[below]:
            level, held_m3 = z[below], 0.0
            for _ in range(steps):
                level, below = min(level, z[below]), below - back[below] if below else 0
            for cell in _pool(z, back, size, way_out):
                is_wet[cell] = True
                held_m3 += max(level - z[cell], 0) * cell_area[rows[cell]]
            if held_m3:
                pools.append((way_out, held_m3))
        way_out += 1 if size[way_out] >= fewest else int(size[way_out])
    return pools


@kernel
def _pool(z: np.ndarray, back: np.ndarray, size: np.ndarray, way_out: int) -> np.ndarray:
    """The positions of the cells that are under a pool when it is full."""
    wet, level, cell = [way_out], z[way_out - back[way_out]], way_out + 1
    while cell < way_out + size[way_out]:
        if z[cell] > level:
            cell += int(size[cell])
        else:
            wet.append(cell)
            cell += 1
    return np.array(wet)
