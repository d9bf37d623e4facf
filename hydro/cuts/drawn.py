"""A barrel that the user has drawn. It is a fact: it is always cut, and its row is answered there."""

from dataclasses import replace

import numpy as np
import shapely

from ..terrain.barriers import LOWEST_FILL_M, whole_cells
from ..terrain.routing import Terrain
from ..terrain.snapping import Snap, snap
from .barrels import DRAWN, FINE_CELL_M, STREAM_M2, TOE_REACH_M, Barrel, Cell, Relief, cells_along, floor_at
from .score import PLACED_M, STEEP_FACE


def drawn_barrel(ground: Relief, line: shapely.Geometry, middle: np.ndarray) -> Barrel | None:
    """The barrel along a line, of whose ends either may be first. Of parts that do not join, it is straight.

    None if it is off the window; or if a coarse DEM shows no fill there, since its streams are then out of place too.
    """
    grid, z, joined = ground.grid, ground.z, shapely.line_merge(line)
    xy = shapely.get_coordinates(joined) if joined.geom_type == "LineString" else shapely.get_coordinates(line)[[0, -1]]
    places = np.column_stack(grid.position(*xy.T))
    if not (cells := np.abs(places[-1] - places[0]).max()):
        return None
    places = shapely.get_coordinates(shapely.linestrings(places).simplify(1.5))
    places = middle + (places - middle) * max(2 / cells, 1)  # so that a cell lies between the ends
    corners = [tuple(each) for each in np.floor(places + 1e-6).astype(int).tolist()]
    if not all(_is_inner(z, each) for each in corners):
        return None
    upper, lower = _face_below(ground, corners[1], corners[0]), _face_below(ground, corners[-2], corners[-1])
    if floor_at(z, upper[-1]) < floor_at(z, lower[-1]):
        upper, lower, corners = lower, upper, corners[::-1]
    inlet = upper[-1] if z[upper[0]] - z[upper[-1]] > LOWEST_FILL_M else upper[0]
    outlet = next((cell for cell in lower if z[cell] <= z[inlet]), lower[-1])
    barrel = replace(ground.barrel(inlet, outlet, DRAWN, corners[1:-1]), listed_at=tuple(middle.tolist()))
    return barrel if grid.cell_size <= FINE_CELL_M or barrel.height_m > LOWEST_FILL_M / 2 else None


def passing_stream(terrain: Terrain, barrel: Barrel) -> Snap | None:
    """One that goes right past either end of a drawn barrel that gets next to no water."""
    grid = terrain.grid
    least_m2, reach_m = STREAM_M2 * max(grid.cell_size / FINE_CELL_M, 1) ** 2, max(2 * PLACED_M, 3 * grid.cell_size)
    streams = (snap(terrain, x, y, reach_m) for x, y in barrel.line(grid).coords)
    largest = max(streams, key=lambda stream: stream.area_m2) if terrain.area[barrel.crest] < least_m2 / 10 else None
    return replace(largest, rival=None) if largest and largest.area_m2 >= least_m2 else None


def _face_below(ground: Relief, other: Cell, end: Cell) -> list[Cell]:
    """A line's end, and the cells beyond it for as long as the ground falls as a fill's face does."""
    along = np.subtract(end, other) / np.hypot(*(np.subtract(end, other) * ground.cell_m))
    far, face = end + whole_cells(along * TOE_REACH_M), [end]
    for cell in np.transpose(cells_along(end, (far[0], far[1])))[1:].tolist():
        lowest = ground.z[face[-1]] - STEEP_FACE * ground.grid.cell_size
        if not (_is_inner(ground.z, tuple(cell)) and ground.z[tuple(cell)] < lowest):
            break
        face.append(tuple(cell))
    return face


def _is_inner(z: np.ndarray, cell: Cell) -> bool:
    return 0 < cell[0] < z.shape[0] - 1 and 0 < cell[1] < z.shape[1] - 1 and not np.isnan(z[cell])
