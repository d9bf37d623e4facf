"""Finding where streams cross roads."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import Geod

from ...basin.ponds import intercepted
from ...cuts.barrels import Barrel, cells_along
from ...io.files.atomic import PathLike
from ...io.tables.features import Features
from ...io.tables.layer import Layer, layer_in
from ...io.tables.table import Source
from ...options import Options
from ...terms.errors import PeakshedError
from ...terms.fields import ID, Field
from ...terms.progress import Progress, portion, silent
from ...terms.units import M2_PER_MI2, M_PER_MI
from ...terrain.pools import follow
from ..landscape import NO_LAYERS, Landscape, Layers
from ..route import route_box
from ..windows.window import Window
from .tiles import AT_LEAST, DRAINS, check_positive, tiles_of

SAME_CROSSING_M = 80.0  # along the flow, as under both halves of a divided road

CROSSING_FIELDS = (
    ID,
    Field("route", "Route", "", "The road's name, else its number in the layer.", str),
    Field("route_mi", "Distance along the route", "mi", "From the start of the road's line."),
    DRAINS,
    AT_LEAST,
)


@dataclass(frozen=True)
class _Hit:
    point: shapely.Point
    area_m2: float
    at_least: bool


def find_crossings(
    dem: PathLike,
    roads: Source,
    least_mi2: float,
    options: Options,
    layers: Layers = NO_LAYERS,
    progress: Progress = silent,
) -> Layer:
    """One point on the road for each stream of at least `least_mi2`. `options.id_field` names the routes."""
    check_positive("least area", least_mi2)
    with closing(Landscape(dem, options, {**layers, "roads": roads})) as land:
        lines = land.layers["roads"]
        if not lines.on(land.grid).size:
            raise PeakshedError(f"No road in {lines.table and lines.table.name} is on the DEM. Check their CRS.")
        routes = _routes(lines, options.id_field)
        tiles = [(core, box) for core, box in tiles_of(land) if lines.on(land.grid.window(core)).size]
        hits = []
        for done, (core, box) in enumerate(tiles):
            step = portion(progress, done / len(tiles), (done + 1) / len(tiles))
            found = _meetings(Window(route_box(land, box, progress=step), land), lines, least_mi2 * M2_PER_MI2)
            hits += [hit for hit in found if core.has(*land.grid.position(hit.point.x, hit.point.y))]
        layer = Layer("crossings", CROSSING_FIELDS, "Point", land.grid.crs.to_wkt())
        index, names = shapely.STRtree(list(routes.values())), list(routes)
        placed = []
        for hit in hits:
            name = names[index.nearest(hit.point)]
            along = routes[name].project(hit.point)
            placed.append((name, along, hit))
        for name, along, hit in sorted(placed, key=lambda item: item[:2]):
            miles = _ground_metres(land, routes[name], along) / M_PER_MI
            label = f"{name} {miles * (M_PER_MI / 1000 if options.units == 'si' else 1):.3f}"
            row = {"id": label, "route": name, "route_mi": miles, "drains_mi2": hit.area_m2 / M2_PER_MI2}
            layer.add(row | {"at_least": hit.at_least}, routes[name].interpolate(along))
        return layer_in(layer, options.units)


def _meetings(window: Window, layer: Features, least_m2: float) -> list[_Hit]:
    """One just downstream of another is the same crossing, unless a second barrel takes it back under one line."""
    terrain, grid = window.terrain, window.terrain.grid
    roads = shapely.union_all(shapely.intersection(layer.shapes_on(grid), grid.footprint))
    rows, cols = intercepted(terrain, roads)
    cells = [(int(r), int(c)) for r, c in zip(rows, cols, strict=True) if terrain.area[r, c] >= least_m2]
    barrel_at = {cell: b for b in window.routed.barrels.all for cell in zip(*cells_along(*b.corners), strict=True)}
    lines = shapely.STRtree(shapely.get_parts(roads))
    hits = []
    passed: dict[tuple[int, int], tuple[Barrel | None, int]] = {}
    for cell in sorted(cells, key=lambda cell: terrain.area[cell]):
        point = shapely.Point(grid.centre(*cell))
        barrel, line = barrel_at.get(cell), lines.nearest(point)
        before, its_line = passed.get(cell, (None, None))
        if cell not in passed or (barrel and before and barrel != before and line == its_line):
            hits.append(_Hit(point, float(terrain.area[cell]), window.is_fed(*cell)))
        below = follow(terrain.direction, *cell, int(SAME_CROSSING_M / grid.cell_size) + 1)[1:]
        passed |= dict.fromkeys(((row, col) for row, col in below.tolist()), (barrel or before, line))
    return hits


def _routes(lines: Features, column: str | None) -> dict[str, shapely.Geometry]:
    """Lines of one name are joined end to end where they meet, and keep their direction."""
    column = lines.table.require(column) if column and lines.table else None
    parts: dict[str, list[shapely.Geometry]] = {}
    for number, (row, shape) in enumerate(zip(lines.rows, lines.shapes, strict=True), 1):
        name = row.cells[column] if column else None
        parts.setdefault(f"road-{number}" if name is None else str(name), []).extend(shapely.get_parts(shape))
    return {name: shapely.line_merge(shapely.multilinestrings(own), directed=True) for name, own in parts.items()}


def _ground_metres(land: Landscape, route: shapely.Geometry, along: float) -> float:
    """The true length of the first `along` map units of a route."""
    starts = np.concatenate([shapely.get_coordinates(part)[:-1] for part in shapely.get_parts(route)])
    ends = np.concatenate([shapely.get_coordinates(part)[1:] for part in shapely.get_parts(route)])
    metres = Geod(ellps="WGS84").inv(*land.grid.lon_lat(*starts.T.tolist()), *land.grid.lon_lat(*ends.T.tolist()))[2]
    return float(
        np.interp(along, np.append(0, np.cumsum(np.hypot(*(ends - starts).T))), np.append(0, np.cumsum(metres)))
    )
