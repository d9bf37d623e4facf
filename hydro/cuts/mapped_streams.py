"""Holding the flow to mapped streams that lie some way off the channels in the DEM.

Such a line is never burned in: that would dig a second channel beside the real one. A barrel is cut only where the
DEM's own channel, having kept beside the line, leaves the map.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..terrain.pools import follow
from ..terrain.routing import Terrain
from ..terrain.snapping import main_stem
from .barrels import PARALLEL, STREAM, Barrel, Relief
from .true_streams import sections

OFF_M = 45.0  # how far a mapped line may lie from its channel; two cells, if that is more
SOUGHT = 8  # how many of those distances a stream is followed for, and a lower bed is sought


def departures(ground: Relief, terrain: Terrain, line: shapely.LineString, mapped: shapely.STRtree) -> Iterator[Barrel]:
    """From each place where the flow beside a line leaves all that is mapped, to the first lower bed down the line."""
    size, off = ground.cell_m.min(), max(OFF_M, 2 * ground.grid.cell_size)
    places = sections(line, off / 4, np.arange(-0.8 * off, 0.8 * off, size / 2)) / ground.cell_m
    cells = places.astype(int).clip(1, np.subtract(ground.z.shape, 2))
    z, area = np.nan_to_num(ground.z[tuple(cells.T)].T, nan=np.inf), terrain.area[tuple(cells.T)].T
    stations = np.arange(len(z))[:: -1 if z[0].min() < z[-1].min() else 1]
    beds, streams = cells[stations, z[stations].argmin(axis=1)], cells[stations, area[stations].argmax(axis=1)]
    z, area = z[stations].min(axis=1), area[stations].max(axis=1)
    for i in np.flatnonzero(area[1:-4] < area[:-5] / 2):  # where most of the water is lost, short of the line's end
        row, col = streams[max(i - 4, 0)]
        stem = main_stem(terrain.direction, terrain.area, row, col, int(off / size / 2))
        path = np.vstack([stem[::-1], follow(terrain.direction, row, col, int(2 * SOUGHT * off / size))])
        points = shapely.points((path + 0.5) * ground.cell_m)
        beside = path[np.logical_and.accumulate(shapely.dwithin(line, points, off))]
        if len(beside) <= len(stem) or np.unique(mapped.query(points, "dwithin", off)[0]).size == len(path):
            continue
        inlet = beside[ground.z[tuple(beside.T)].argmin()]
        if (lower := np.flatnonzero(z[i + 2 : i + 4 * SOUGHT] < ground.z[tuple(inlet)])).size:
            yield ground.barrel(inlet, beds[i + 2 + lower[0]], STREAM)


def on_streams(ground: Relief, barrels: Sequence[Barrel], lines: np.ndarray) -> list[Barrel]:
    """The same, with a stream as the evidence for each that one runs beside. Of several, the lowest is the stream's."""
    (inlets, outlets, _), mapped = ground.ends_of(barrels), shapely.STRtree(lines)
    near, line = mapped.query(shapely.points((inlets + outlets) / 2), "dwithin", OFF_M)
    first, last = (shapely.line_locate_point(lines[line], shapely.points(at[near])) for at in (inlets, outlets))
    beside = np.unique(near[np.abs(last - first) >= PARALLEL * np.hypot(*(outlets - inlets)[near].T)])
    z = np.array([ground.z[each.inlet] for each in barrels])
    lowest = {i for i in beside if z[i] <= z[beside][np.hypot(*(inlets[beside] - inlets[i]).T) <= OFF_M].min()}
    return [replace(barrel, evidence=STREAM) if i in lowest else barrel for i, barrel in enumerate(barrels)]
