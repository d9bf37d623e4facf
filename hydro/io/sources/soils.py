"""Soil polygons from the NRCS's Soil Data Access. A query holds only a fixed square, or map units' numbers."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import shapely

from ...terms.errors import PeakshedError
from ...terms.fields import Field
from ...terms.findings import Finding
from ...terms.parsing import parsed
from ..shapes import areas_of
from ..tables.locations import WGS84
from ..tables.table import PolygonValues, Row, Table
from .store import Kept
from .tiles import Bounds
from .transport import DownloadError
from .web import Web, parse_json, understanding

MOST_SOIL_ROWS = 100_000  # the service stops here without saying so
SQUARE_IN_SQL = "geometry::STGeomFromText('{wkt}', 4326)"
CLIPPED = f"p.mupolygongeo.STIntersection({SQUARE_IN_SQL}).STAsText() AS geom"
MEETS = f"p.mupolygongeo.STIntersects({SQUARE_IN_SQL}) = 1"
# By service, the query for the polygons in a square.
QUERIES = {
    "ssurgo": f"SELECT p.mukey, a.hydgrpdcd, {CLIPPED} FROM mupolygon AS p "
    f"INNER JOIN muaggatt AS a ON a.mukey = p.mukey WHERE {MEETS}",
    "statsgo": f"SELECT p.mukey, {CLIPPED} FROM gsmmupolygon AS p WHERE p.clipareasymbol = 'US' AND {MEETS}",
}
UNITS_A_QUERY = 300


def download_soils(web: Web, service: str, square: Bounds, field: Field) -> bytes:
    """Each polygon in a square with its value, as JSON. Water and rock, which have no value, are left out."""
    query, found = QUERIES[service].format(wkt=shapely.box(*square).wkt), []
    with understanding("a table of soil polygons"):
        if service == "ssurgo":
            rows = soil_rows(web, service, query, ("hydgrpdcd", "geom"))
        else:
            units = soil_rows(web, service, query, ("mukey", "geom"))
            clay = _clay_by_unit(web, service, sorted({int(unit) for unit, _ in units}))
            rows = [(clay.get(int(unit)), outline) for unit, outline in units]
        for value, outline in rows:
            parts = areas_of(shapely.from_wkt(outline)).geoms
            with suppress(PeakshedError):
                found += [(parsed(field, value), part.wkb_hex) for part in parts]
    return json.dumps(found).encode()


def soil_rows(web: Web, service: str, query: str, columns: Sequence[str]) -> list[tuple[Any, ...]]:
    """These columns of a query's rows."""
    reply = parse_json(web.read(service, {"format": "JSON+COLUMNNAME", "query": query}), dict)
    names, *rows = reply["Table"] if reply else [columns]
    places = [[name.lower() for name in names].index(column) for column in columns]
    if len(rows) >= MOST_SOIL_ROWS:
        raise DownloadError(Finding("reply_cut"))
    return [tuple(row[place] for place in places) for row in rows]


def horizon_rows(
    web: Web, service: str, units: list[int], of_a_soil: Sequence[str], of_a_horizon: Sequence[str]
) -> Iterator[tuple[Any, ...]]:
    """These columns of each soil in some map units, in a row for each of its horizons."""
    columns = ", ".join([*(f"c.{name}" for name in of_a_soil), *(f"h.{name}" for name in of_a_horizon)])
    select = f"SELECT {columns} FROM component AS c LEFT JOIN chorizon AS h ON h.cokey = c.cokey"
    for start in range(0, len(units), UNITS_A_QUERY):
        query = f"{select} WHERE c.mukey IN ({', '.join(map(str, units[start : start + UNITS_A_QUERY]))})"
        if not (rows := soil_rows(web, service, query, (*of_a_soil, *of_a_horizon))):
            raise DownloadError(Finding("reply_empty"))  # every map unit has soils
        yield from rows


def weighted_mean(pairs: Iterable[tuple[float | None, float]]) -> float | None:
    """The mean of the values that are known and have weight."""
    known = [(value, weight) for value, weight in pairs if value is not None and weight > 0]
    return sum(value * weight for value, weight in known) / sum(weight for _, weight in known) if known else None


def _clay_by_unit(web: Web, service: str, units: list[int]) -> dict[int, float | None]:
    """Clay averaged through each soil's profile by thickness, and over a map unit's soils by their shares."""
    profiles, soils = defaultdict(list), defaultdict(list)
    rows = horizon_rows(web, service, units, ("mukey", "cokey", "comppct_r"), ("hzdept_r", "hzdepb_r", "claytotal_r"))
    for unit, soil, share, top, bottom, clay in rows:
        if not {share, top, bottom, clay} & {None, ""} and float(bottom) > float(top) and float(share) > 0:
            profiles[int(unit), soil, float(share)].append((float(clay), float(bottom) - float(top)))
    for (unit, _, share), horizons in profiles.items():
        soils[unit].append((weighted_mean(horizons), share))
    return {unit: weighted_mean(each) for unit, each in soils.items()}


def read_soils(kept: Kept, title: str) -> PolygonValues:
    pairs = json.loads(kept.path.read_bytes())
    rows = [Row(title, {"value": value}, shapely.from_wkb(shape)) for value, shape in pairs]
    return PolygonValues(Table(title, ["value"], rows, WGS84.to_wkt(), spatial=True, decimal_mark="."), "value")
