"""A basin's share in each of a state's flood regions, from the USGS's National Streamflow Statistics service."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from ...basin.region_map import regions_at
from ...basin.states import states_at
from ...terms.fields import Value, mixture
from ...terms.findings import Finding
from ..equations.states import PublishedRegions
from ..shapes import areas_of
from .choosing import Offer
from .store import Kept
from .transport import DownloadError
from .web import Web, parse_json, understanding

POLYGONS, BY_BASIN = "regions", "regions-by-basin"
ENOUGH, TOO_MUCH = 0.9, 1.1  # of a basin; neighbouring polygons leave slivers and overlaps
SLIVER = 0.02
GAP_SPOTS = 7  # across and up, at which a gap is tested
MOST_CORNERS = 500  # of an outline that is sent


def from_polygons(web: Web, regions: PublishedRegions, basin: shapely.Geometry) -> Offer[Value] | None:
    """The shares by the regions' own polygons."""
    kept = {word: keep_polygon(web, regions, word) for word in regions.nss_ids}
    polygons = {word: _polygon(each) for word, each in kept.items() if not each.is_empty}
    return shares_in(polygons, regions, basin, max(each.date for each in kept.values()))


def shares_in(
    polygons: Mapping[str, shapely.Geometry],
    regions: PublishedRegions,
    basin: shapely.Geometry,
    date: str,
    *said: Finding,
) -> Offer[Value] | None:
    """A basin's shares of polygons, which are by their regions' words."""
    basin = shapely.make_valid(basin)
    parts = {word: region.intersection(basin) for word, region in polygons.items() if region.intersects(basin)}
    shares = {word: part.area / basin.area for word, part in parts.items()}
    gap = basin.difference(shapely.union_all(list(parts.values()))) if regions.rest and parts else basin
    return _offer(shares, regions, gap, date, said) if polygons else None


def by_basin(web: Web, state: str, regions: PublishedRegions, basin: shapely.Geometry) -> Offer[Value] | None:
    """The shares as the service works them out from the basin's outline."""
    kept = keep_shares(web, state, basin)
    percents = json.loads(kept.path.read_bytes())
    names = (
        (word, name) for word, number in regions.nss_ids.items() for name in (regions.nss_codes[word], str(number))
    )
    shares = {word: percents[name] / 100 for word, name in names if name in percents}
    return _offer(shares, regions, basin, kept.date) if percents else None


def keep_shares(web: Web, state: str, basin: shapely.Geometry) -> Kept:
    outline = _outline(basin)
    return web.kept(BY_BASIN, (state, outline.wkb), ".json", lambda: download_shares(web, state, outline))


def keep_polygon(web: Web, regions: PublishedRegions, word: str) -> Kept:
    number, code = regions.nss_ids[word], regions.nss_codes[word]
    return web.kept(POLYGONS, number, ".wkb", lambda: download_polygon(web, number, code))


def download_polygon(web: Web, number: int, code: str) -> bytes:
    """A region's polygon as WKB, or nothing if it has none. A reply that carries another region's code is refused."""
    reply = parse_json(web.read(POLYGONS, id=number), object)
    with understanding("a region's polygon in degrees"):
        about, shapes = reply if isinstance(reply, dict) else {}, list(_polygons_in(reply))
        if _code(about) not in (None, code):
            raise ValueError(code)
        if not (shapes or about.get("location")) and about.get("id") == number:
            return b""
        return region_of(map(shape, shapes)).wkb


def region_of(shapes: Iterable[shapely.Geometry]) -> shapely.Geometry:
    """A service's polygons in degrees as one valid region. Anything else is a `ValueError`."""
    region = shapely.union_all([part for each in shapes for part in areas_of(each).geoms])
    if not region.area or not shapely.box(-360, -90, 360, 90).contains(region):
        raise ValueError("no polygon in degrees")
    return shapely.force_2d(region)


def download_shares(web: Web, state: str, outline: shapely.Geometry) -> bytes:
    """The percent of an outline in each region, by its code or else its number, as JSON. Some sets overlap."""
    reply = parse_json(web.read(BY_BASIN, mapping(outline), state=state), list)
    with understanding("a list of regions"):
        return json.dumps({_code(each) or int(each["id"]): float(each["percentWeight"]) for each in reply}).encode()


def _offer(
    shares: dict[str, float],
    regions: PublishedRegions,
    gap: shapely.Geometry,
    date: str,
    said: tuple[Finding, ...] = (),
) -> Offer[Value] | None:
    """`gap` holds whatever of the basin the shares leave."""
    shares = {word: share for word, share in shares.items() if share > 0}
    cover = sum(shares.values())
    if cover > TOO_MUCH:
        raise DownloadError(Finding("reply_unreadable", wanted="regions that lie side by side"))
    if regions.rest and cover < 1 - SLIVER and (rest := (1 - cover) * _share_in_the_rest(regions, gap)):
        shares[regions.rest], cover = rest, cover + rest
    return Offer(mixture(shares), date, min(cover, 1.0), cover >= ENOUGH, said) if shares else None


def _share_in_the_rest(regions: PublishedRegions, gap: shapely.Geometry) -> float:
    """How much of a gap may be the region that has no polygon: what is inside the state and near its gauges."""
    west, south, east, north = gap.bounds
    lons, lats = np.meshgrid(np.linspace(west, east, GAP_SPOTS), np.linspace(south, north, GAP_SPOTS))
    inside = shapely.contains_xy(gap, lons, lats)
    spots = [*zip(lons[inside].tolist(), lats[inside].tolist(), strict=True), gap.representative_point().coords[0]]
    found = [regions_at(regions.state, *spot) for spot in spots if states_at(*spot)[:1] == (regions.state,)]
    return sum(regions.rest in (each.region, *each.others) for each in found) / len(spots)


def _code(region: dict) -> str | None:
    return code if re.fullmatch(r"GC\d+", code := str(region.get("code"))) else None


def _outline(basin: shapely.Geometry) -> shapely.Geometry:
    """One simple polygon for a basin, wound as GeoJSON asks."""
    tolerance = basin.area**0.5 / 200
    outline = shapely.buffer(basin, tolerance, quad_segs=1)  # joins cells that touch only at a corner
    outline = shapely.Polygon(max(shapely.get_parts(outline), key=lambda part: part.area).exterior)
    while shapely.get_num_coordinates(outline := outline.simplify(tolerance)) > MOST_CORNERS:
        tolerance *= 2
    return outline if outline.exterior.is_ccw else outline.reverse()


def _polygons_in(value: Any) -> Iterator[dict]:
    """The GeoJSON polygons at any depth of a reply."""
    if isinstance(value, dict) and value.get("type") in ("Polygon", "MultiPolygon"):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _polygons_in(inner)


@lru_cache(64)
def _polygon(kept: Kept) -> shapely.Geometry:
    return shapely.from_wkb(kept.path.read_bytes())
