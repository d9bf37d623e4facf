"""Area-weighted values from polygon layers, in which ground that several polygons cover counts once."""

from collections import Counter
from collections.abc import Iterable
from math import isclose

import numpy as np
import shapely
from pyproj import CRS

from ...terms.errors import PeakshedError
from ...terms.fields import Field, Value
from ...terms.findings import Finding
from ...terms.wording import listed
from ..tables.locations import WGS84, Locator, Projection
from ..tables.table import PolygonValues, code_key
from .codes import blend, decide_coding, fillers, read_value
from .legends import Clues
from .sampling import NOTHING, RasterSampler, Sample

AREAS_AGREE = 1e-6


class PolygonSampler:
    """A polygon layer that gives one field's value over any other polygon, weighted by the area that they share.

    A polygon whose cell is no value of the field, such as "Not rated", is no cover.
    """

    def __init__(self, source: PolygonValues, wanted: Field, polygon_crs: CRS) -> None:
        table, self.name, self.field = source.table, source.table.name, wanted
        if not (table.spatial and table.crs):
            raise PeakshedError(f"{table.name} must be a polygon layer with a CRS.")
        column, locator = table.require(source.column), Locator(table, polygon_crs, None, None)
        share, soil = table.column("comppct_r"), table.column("cokey", "compname")
        # A join to a table of soils or horizons repeats each polygon.
        kept: dict[tuple[str, float, object, bytes], shapely.Geometry] = {}
        for row in table.rows:
            with row.blamed():
                if locator.is_blank(row) or (cell := table.value(row, column)) is None:
                    continue
                if not row.geometry.area and not row.geometry.geom_type.endswith("Polygon"):
                    raise PeakshedError(f"it is a {row.geometry.geom_type}, not a polygon.")
                polygon = shapely.make_valid(locator.geometry(row))
            weight = (table.number(row, share) or 0) if share else 0
            kept[code_key(cell), weight, soil and row.cells[soil], polygon.wkb] = polygon
        self.counts = Counter(code for code, *_ in kept)
        centre = Projection(polygon_crs, WGS84, self.name)(next(iter(kept.values())).centroid) if kept else None
        clues = Clues(f"{self.name} {column}", centre and (centre.x, centre.y))
        path = table.path or self.name
        self.coding = decide_coding(wanted, self.name, path, source.codes, None, lambda: set(self.counts), clues)
        values = {code: value for code in self.counts if (value := self._meaning(code)) not in (None, "")}
        unread = listed(sorted(self.counts.keys() - values.keys()))
        if unread and not values:
            raise PeakshedError(f"{self.name} has no values of {wanted.label.lower()} in {column}, only: {unread}.")
        self.notes = [Finding("polygons_unrated", layer=self.name, values=unread)] if unread else []
        self._parts = [(values[code], weight) for code, weight, *_ in kept if code in values]
        self._index = shapely.STRtree([polygon for key, polygon in kept.items() if key[0] in values])

    def close(self) -> None:
        """Do nothing, since no file is held open."""

    def sample(self, polygon: shapely.Geometry) -> Sample:
        shapely.prepare(polygon)
        pieces = self._index.geometries[self._index.query(polygon, "intersects")]
        astride = ~shapely.contains_properly(polygon, pieces)
        pieces[astride] = shapely.intersection(pieces[astride], polygon)
        if not (pieces := pieces[shapely.area(pieces) > 0]).size:
            return NOTHING
        stacks, areas = self._stacks_over(pieces), shapely.area(pieces)
        # Unless they tile the polygon, they may overlap, and are cut along each other's edges. That is slow.
        if max(map(len, stacks)) > 1 or not isclose(areas.sum(), polygon.area, rel_tol=AREAS_AGREE):
            edges = shapely.union_all(shapely.boundary(shapely.get_parts(shapely.get_parts(pieces))))
            faces = shapely.get_parts(shapely.polygonize([edges]))
            stacks = self._stacks_over(faces)
            areas = shapely.area(faces) * shapely.contains(polygon, shapely.point_on_surface(faces))
        found = [(*self._stacked(stack), area) for stack, area in zip(stacks, areas.tolist(), strict=True) if stack]
        if not (covered := sum(area for *_, area in found)):
            return NOTHING
        disputed = sum(area for _, is_disputed, area in found if is_disputed)
        return Sample(blend((value, area) for value, _, area in found), covered / polygon.area, disputed / polygon.area)

    def words_at(self, points: np.ndarray) -> list[str | None]:
        stacks, which = self._stacks(points)
        return np.array([str(self._stacked(stack)[0]) if stack else None for stack in stacks], object)[which].tolist()

    def _meaning(self, code: str) -> Value | None:
        if self.coding:
            return self.coding.values.get(code)
        return None if (value := read_value(self.field, code)) in fillers(self.field) else value

    def _stacks_over(self, areas: np.ndarray) -> list[tuple[int, ...]]:
        stacks, which = self._stacks(shapely.get_coordinates(shapely.point_on_surface(areas)))
        return [stacks[each] for each in which]

    def _stacks(self, points: np.ndarray) -> tuple[list[tuple[int, ...]], np.ndarray]:
        """Some stacks of polygons, and which of them is over each point."""
        stacks: list[tuple[int, ...]] = [()]
        tree, which = shapely.STRtree(shapely.points(points)), np.zeros(len(points), int)
        for hit in np.sort(self._index.query(shapely.box(*points.min(0), *points.max(0)))).tolist():
            if (under := tree.query(self._index.geometries[hit], "intersects")).size:
                so_far, among = np.unique(which[under], return_inverse=True)
                which[under] = len(stacks) + among
                stacks += [(*stacks[each], hit) for each in so_far]
        return stacks, which

    def _stacked(self, stack: Iterable[int]) -> tuple[Value, bool]:
        """The value of ground under some polygons, and whether they disagree with no percentages to settle it."""
        parts = [self._parts[hit] for hit in stack]
        if len(values := {value for value, _ in parts}) == 1:
            return parts[0][0], False
        if any(weight for _, weight in parts):
            return blend(parts), False
        return blend((value, 1) for value in sorted(values, key=str)), True


Sampler = RasterSampler | PolygonSampler
