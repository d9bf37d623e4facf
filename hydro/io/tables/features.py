"""A layer's geometries in the DEM's CRS, indexed so that a window can ask for its own."""

import numpy as np
import shapely
from pyproj import CRS

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terrain.grid import Grid
from ..files.atomic import PathLike
from .locations import Locator
from .reading import read_table
from .table import Row, Table


class Features:
    """The geometries of a layer, such as roads or ponds, in the `target` CRS and indexed by place.

    A row that cannot be read stops the run: leaving out a pond or a road would change flows without a trace.
    Shapes of another kind among roads or streams are counted in a note.
    """

    def __init__(self, source: PathLike | Table | None, role: str, target: CRS, crs: str | None) -> None:
        self.table = None if source is None else read_table(source, role)
        self.notes: list[Finding] = []
        found = self._placed(self.table, role, target, crs) if self.table and self.table.rows else []
        if role in ("roads", "streams") and self.table and found:
            if 1 not in shapely.get_dimensions(shapely.get_parts([shape for _, shape in found])):
                raise PeakshedError(f"{found[0][0].place}: it is a {found[0][1].geom_type}, and {role} must be lines.")
            lines = [(row, line) for row, shape in found if (line := _lines(shape, role)) is not None]
            if skipped := len(found) - len(lines):
                self.notes.append(Finding("not_lines", count=skipped, role=role, table=self.table.name))
            found = lines
        self.rows, self._index = [row for row, _ in found], shapely.STRtree([shape for _, shape in found])
        self.shapes = self._index.geometries

    def _placed(self, table: Table, role: str, target: CRS, crs: str | None) -> list[tuple[Row, shapely.Geometry]]:
        locator, found = Locator(table, target, crs, target), []
        self.notes += locator.notes
        for row in table.rows:
            with row.blamed():
                if row.problem:
                    raise PeakshedError(row.problem)
                if not locator.is_blank(row):
                    found.append((row, shape := locator.geometry(row)))
                    if role == "basins" and shapely.get_dimensions(shape) != 2:
                        raise PeakshedError(f"it is a {shape.geom_type}, and basins must be polygons.")
        return found

    def __bool__(self) -> bool:
        return bool(self.rows)

    def on(self, grid: Grid) -> np.ndarray:
        """The positions in `rows` and `shapes` of the features that meet a grid, in the layer's order."""
        return np.sort(self._index.query(grid.footprint, predicate="intersects")) if self else np.empty(0, int)

    def shapes_on(self, grid: Grid) -> list[shapely.Geometry]:
        return list(self.shapes[self.on(grid)])


def _lines(shape: shapely.Geometry, role: str) -> shapely.Geometry | None:
    """A shape's lines. Exports of OpenStreetMap mix in points, and turn a road that is a loop into a polygon."""
    if shape.geom_type == "LineString":
        return shape
    parts = [part.boundary if role == "roads" and part.area else part for part in shapely.get_parts(shape)]
    lines = [line for line in shapely.get_parts(parts) if shapely.get_dimensions(line) == 1] if parts else []
    return shapely.multilinestrings(lines) if lines else None
