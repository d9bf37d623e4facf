"""Where a table's rows are: their geometry or coordinate columns, in the CRS that is wanted."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.parsing import to_amount
from ...terrain.grid import horizontal
from . import cells
from .table import Row, Table, column_key

WGS84 = CRS.from_epsg(4326)
LONGITUDE = ("lon", "longitude", "long", "lng", "longdd", "londd")
LATITUDE = ("lat", "latitude", "latdd")
PACKED = ("long_017", "lat_016")
EAST_NORTH = (("x", "y"), ("easting", "northing"), ("point_x", "point_y"), ("x_coord", "y_coord"), ("xcoord", "ycoord"))


def parse_crs(text: str) -> CRS:
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise PeakshedError(f"{text!r} is not a CRS. Give a code such as EPSG:26913.") from None


class Projection:
    """Carries geometries from one CRS to another."""

    def __init__(self, source: CRS, target: CRS, name: str) -> None:
        source, target = horizontal(source), horizontal(target)
        try:
            self._transformer = None if source == target else Transformer.from_crs(source, target, always_xy=True)
        except ProjError:
            raise PeakshedError(f"{name}: {source.name} cannot be converted to {target.name}.") from None

    def __call__(self, geometry: shapely.Geometry) -> shapely.Geometry | None:
        """The geometry in the target CRS, or None if it has no place there."""
        if not np.isfinite(shapely.get_coordinates(geometry)).all():
            return None
        if self._transformer:
            if geometry.length:
                geometry = shapely.segmentize(geometry, geometry.length / 64)  # straight edges curve
            geometry = shapely.transform(geometry, self.points)
        return geometry if np.isfinite(shapely.get_coordinates(geometry)).all() else None

    def points(self, xy: np.ndarray) -> np.ndarray:
        """Coordinates in the target CRS, which are infinite if they have no place there."""
        return np.column_stack(self._transformer.transform(*xy.T.tolist())) if self._transformer else xy


class Locator:
    """Finds each row's geometry in the `target` CRS.

    `lon` and `lat` are WGS 84. `x` and `y`, and layers without a CRS, are in `crs`, else in `default`.
    """

    def __init__(self, table: Table, target: CRS, crs: str | None, default: CRS | None) -> None:
        self.table, self._target, self.notes = table, target, list[Finding]()
        source, axes = parse_crs(crs) if crs else default, {}
        if table.spatial and table.crs:
            source = parse_crs(table.crs)
        elif table.spatial and source:
            self.notes.append(Finding("crs_taken", name=table.name, crs=source.name))
        elif "lon" in (axes := coordinate_columns(table, crs)).values():
            source = WGS84
        elif not (axes and source):
            raise PeakshedError(Finding("no_coordinates", table=table.name, columns=tuple(table.columns)))
        self._columns, self.source, self._in_degrees = tuple(axes), source, source.is_geographic
        self._packed = bool(axes) and self._columns == _pair(table, PACKED)
        if self._packed:
            self.notes.append(Finding("packed_angles", table=table.name))
        self._project = Projection(source, target, table.name)

    @classmethod
    def optional(cls, table: Table, target: CRS, crs: str | None) -> "Locator | None":
        """A locator for a table, or None if the table says nothing of places."""
        placed = table.crs or crs if table.spatial else _angle_columns(table) or (crs and _pair(table, *EAST_NORTH))
        return cls(table, target, crs, None) if placed else None

    def is_blank(self, row: Row) -> bool:
        """Whether a row has no location. Inventories write zeros for an angle that they lack."""
        if not self._columns:
            return row.geometry is None or row.geometry.is_empty
        found = [self._cell(row, column) for column in self._columns]
        return all(cell is None or (self._in_degrees and not str(cell).strip("0.,")) for cell in found)

    def geometry(self, row: Row) -> shapely.Geometry:
        geometry = self._project(self._as_given(row))
        if geometry is None:
            raise PeakshedError("its coordinates are not possible in their CRS.")
        return geometry

    def crossing(self, row: Row) -> shapely.Geometry:
        """A row's geometry as a crossing, which must be one point, or one line along the barrel."""
        if isinstance(shape := self.geometry(row), shapely.Point):
            return shape
        parts = shapely.get_parts(shape)
        if len(parts) > 1 or parts[0].geom_type not in ("Point", "LineString"):
            raise PeakshedError(f"it is a {row.geometry.geom_type}, and a crossing must be one point or one line.")
        return parts[0]

    def slips(self, row: Row) -> Iterator[tuple[str, shapely.Point]]:
        """Where the row would be after each usual mistake were mended, to name the cause of a point that is astray."""
        x, y = self._as_given(row).centroid.coords[0]
        guesses = [("its coordinates were swapped", self._project, y, x)]
        if self._in_degrees:
            guesses.append(("its longitude had a minus sign", self._project, -x, y))
            guesses.append(("its coordinates were swapped and its longitude had a minus sign", self._project, -y, x))
        guesses.append(("its coordinates were longitude and latitude", self._from_degrees, x, y))
        guesses.append(("its coordinates were in the DEM's CRS", Projection(self._target, self._target, ""), x, y))
        for cause, project, east, north in guesses:
            if point := project(shapely.Point(east, north)):
                yield cause, point

    @cached_property
    def _from_degrees(self) -> Projection:
        return Projection(WGS84, self._target, self.table.name)

    def _cell(self, row: Row, column: str) -> object:
        """A coordinate's cell, in plain form.

        No angle is in the thousands, so its point or comma is always a decimal mark.
        """
        cell = row.cells[column]
        if self._in_degrees and isinstance(cell, str):
            with suppress(PeakshedError):
                return cells.plain(column, cell, "," if "," in cell else ".")
        return self.table.value(row, column)

    def _as_given(self, row: Row) -> shapely.Geometry:
        if self.is_blank(row):
            raise PeakshedError("it has no location.")
        if not self._columns:
            return shapely.force_2d(row.geometry)
        (east, north), (x, y) = self._columns, (self._cell(row, column) for column in self._columns)
        if x is None or y is None:
            raise PeakshedError(f"{east if x is None else north} is empty.")
        if not self._in_degrees:
            unit = self.source.axis_info[0].unit_name.split()[-1]  # which a cell may repeat
            return shapely.Point(to_amount(east, x, unit), to_amount(north, y, unit))
        if self._packed:
            lon, lat = -cells.packed_degrees(east, x), cells.packed_degrees(north, y)
        else:
            lon, lat = cells.degrees(east, x, "EW"), cells.degrees(north, y, "NS")
        if abs(lon) > 180:
            raise PeakshedError(
                f"{east} {lon:.10g} is not a longitude. Projected coordinates need x, y and their CRS, "
                "and the NBI's packed ones need the names LONG_017 and LAT_016."
            )
        if abs(lat) > 90:
            raise PeakshedError(f"{north} {lat:.10g} is not a latitude. Are {east} and {north} swapped?")
        return shapely.Point(lon, lat)


def coordinate_columns(table: Table, crs: str | None) -> dict[str, str]:
    """The columns that give the rows' places, each with its name. They serve if the rows have no geometries."""
    angles, plane = _angle_columns(table), _pair(table, *EAST_NORTH)
    if angles and not (plane and (crs or "x" in table.aliases)):
        return dict(zip(angles, ("lon", "lat"), strict=True))
    return dict(zip(plane, "xy", strict=True)) if plane else {}


def slip_without_a_dem(lon: float, lat: float) -> Finding | None:
    """A sentence naming the likely mistake, if one would have moved this place out of the United States."""
    for cause, east, north in (("its longitude lacks a minus sign", -lon, lat), ("lon and lat are swapped", lat, lon)):
        if -125 <= east <= -66 and 24 <= north <= 50:
            return Finding("astray", lon=lon, lat=lat, cause=cause)
    return None


def _pair(table: Table, *pairs: tuple[str, str]) -> tuple[str, str] | None:
    found = ((table.column(east), table.column(north)) for east, north in pairs)
    return next(((east, north) for east, north in found if east and north), None)


def _angle_columns(table: Table) -> tuple[str, str] | None:
    """The longitude and latitude columns.

    Each is found by a usual name, else as the only heading with such a word in it, as GIS_Latitude has.
    """
    if table.is_result and (snapped := _pair(table, ("site_lon", "site_lat"))):
        return snapped
    named = [table.column(*names) for names in (LONGITUDE, LATITUDE)]
    if not all(named) and (packed := _pair(table, PACKED)):
        return packed
    for i, names in enumerate((LONGITUDE, LATITUDE)):
        like = [column for column in table.columns if set(names) & set(column_key(column).split("_"))]
        named[i] = named[i] or (like[0] if len(like) == 1 else None)
    return (named[0], named[1]) if named[0] and named[1] and named[0] != named[1] else None
