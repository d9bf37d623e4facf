"""A culvert on a level ditch, whose water the DEM may lead the wrong way."""

import numpy as np
from scipy import ndimage

from ...basin.delineation import Basin
from ...cuts.barrels import BESIDE_M, FINE_CELL_M, STREAM_M2, TOE_REACH_M, Barrel, cells_along, floor_at
from ...terrain.barriers import BEYOND_TOE_M, COMPASS, LEVEL_M, LONGEST_M, whole_cells
from ...terrain.box import Box
from ...terrain.d8 import AROUND
from ...terrain.forks import NEAR_LEVEL_M
from ...terrain.pools import follow
from ..route import Routed
from .rivers import Rivers
from .weighing import DROWNED, PASSED_BY, STARVED, Doubt

DITCH_M, FLAT_GRADE = 2.0, 0.005  # half of a flat basin lies within a ditch's depth of this grade from its outlet


def drowned(routed: Routed, barrel: Barrel, area_m2: float) -> Doubt | None:
    """The doubt at the rim of a pool that covers both a barrel's ends, if over twice its water leaves there."""
    terrain, dug = routed.terrain, routed.surface.dug
    path = follow(terrain.direction, *barrel.crest, int(LONGEST_M / terrain.grid.cell_size))
    rim = tuple(path[np.nanargmax(dug[tuple(path.T)])].tolist())
    is_deep = dug[rim] > floor_at(dug, barrel.inlet) + NEAR_LEVEL_M
    return Doubt(DROWNED, rim, float(terrain.area[rim])) if is_deep and terrain.area[rim] > 2 * area_m2 else None


def passed_by(routed: Routed, rivers: Rivers, basin: Basin) -> Doubt | None:
    """On flat land, the doubt at a stream that would double a basin, and passes near ground in it that is as low."""
    terrain, dug, size = routed.terrain, routed.surface.dug, routed.terrain.grid.cell_size
    area_m2, outlet = basin.drained_m2(0), (int(basin.rows[0]), int(basin.cols[0]))
    heights = basin.z[:: basin.z.size // 1000 + 1] - dug[outlet]
    if size > FINE_CELL_M or np.median(heights) > DITCH_M + FLAT_GRADE * np.sqrt(area_m2):
        return None
    streams, width = routed.forks().streams, dug.shape[1]
    below = follow(terrain.direction, *outlet, basin.z.size) @ (width, 1)
    streams = np.setdiff1d(streams[terrain.area.flat[streams] > area_m2], below, assume_unique=True)
    rows, cols = np.divmod(streams, width)
    box = Box(basin.rows.min(), basin.cols.min(), basin.rows.max(), basin.cols.max()).padded(int(TOE_REACH_M / size))
    streams = streams[(rows >= box.top) & (rows <= box.bottom) & (cols >= box.left) & (cols <= box.right)]
    ways = COMPASS[::3] * TOE_REACH_M / size
    around = (streams[:, None] + whole_cells(np.vstack([ways, ways / 2, ways / 4])) @ (width, 1)).clip(0, dug.size - 1)
    places = rivers.positions(around) - rivers.position(outlet)
    is_as_low = np.maximum(dug.flat[around], dug[outlet]) <= dug.flat[streams][:, None] + LEVEL_M
    streams = streams[((places >= 0) & (places < basin.z.size) & is_as_low).any(axis=1)]
    if not streams.size:
        return None
    largest = int(streams[terrain.area.flat[streams].argmax()])
    return Doubt(PASSED_BY, divmod(largest, width), area_m2 + float(terrain.area.flat[largest]))


def starved(routed: Routed, barrel: Barrel, area_m2: float) -> Doubt | None:
    """The doubt at a listed culvert's outlet, if that has over twice the water and its ditch leads to this barrel."""
    ground, barrels, z = routed.surface.ground, routed.barrels, routed.terrain.z
    reach = int(LONGEST_M / ground.grid.cell_size)
    box = Box(*barrel.inlet, *np.add(barrel.inlet, 1)).padded(reach).within(Box.of(z.shape))
    listed = [i for i in routed.claimed if box.has(*barrels.all[i].outlet)]
    above = [
        i for i in listed if barrels.areas[i] > 2 * area_m2 and z[barrels.all[i].outlet] > z[barrel.inlet] - LEVEL_M
    ]
    if not above or ground.grid.cell_size > FINE_CELL_M:
        return None
    near = [barrels.all[i] for i in listed]
    ditches = _ditches(
        routed,
        box,
        [barrel, *near, *(each for each in barrels.all if each.length_m > BESIDE_M and box.has(*each.crest))],
    )

    def ditches_at(*cells: tuple[int, int]) -> set[int]:
        span = int(BEYOND_TOE_M / 3 / ground.grid.cell_size) + 1
        boxes = (Box(*cell, *np.add(cell, 1)).padded(span).within(box).shifted(-box.top, -box.left) for cell in cells)
        return {label for each in boxes if each.cells for label in ditches[each.slices].ravel().tolist() if label}

    # Either end of a level barrel that gets little water may be its inlet.
    is_level = area_m2 < STREAM_M2 and abs(z[barrel.inlet] - z[barrel.outlet]) < LEVEL_M
    own = ditches_at(barrel.inlet, *[barrel.outlet] * bool(is_level))
    for i in sorted(above, key=lambda i: -barrels.areas[i]):
        upper = barrels.all[i]
        way = {*map(tuple, follow(routed.terrain.direction, *upper.outlet, reach).tolist())}
        is_taken = any(each.crest in way and own & ditches_at(each.inlet) for each in near)
        joins_below = not is_level and ditches_at(upper.outlet) & ditches_at(barrel.outlet)
        if own & ditches_at(upper.outlet) and not (is_taken or joins_below):
            return Doubt(STARVED, upper.outlet, area_m2 + float(barrels.areas[i]))
    return None


def _ditches(routed: Routed, box: Box, listed: list[Barrel]) -> np.ndarray:
    """A label for each ditch in a box. A ditch is a narrow trough, which ends at any listed culvert."""
    size = routed.terrain.grid.cell_size
    dug = np.nan_to_num(routed.surface.dug[box.slices], nan=np.nanmax(routed.surface.dug[box.slices]))
    is_ditch = ndimage.grey_closing(dug, int(BEYOND_TOE_M / size) | 1) - dug >= LEVEL_M / 2
    is_ditch, closed = ndimage.binary_dilation(is_ditch), np.zeros(box.shape, bool)
    for each in listed:
        cells = np.transpose(cells_along(*each.corners))[1:-1] - box[:2]
        closed[tuple(cells[((cells >= 0) & (cells < box.shape)).all(axis=1)].T)] = True
    return ndimage.label(is_ditch & ~ndimage.binary_dilation(closed, AROUND, 2), AROUND)[0]
