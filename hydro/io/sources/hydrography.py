"""A basin's density of mapped streams, its first-order streams and its share of lakes and swamps, from the NHD."""

import json
from collections import Counter
from functools import lru_cache, partial
from typing import Any

import numpy as np
import shapely

from ...terms.findings import Finding
from ...terms.units import M_PER_MI
from ..shapes import EARTH, geodesic_mi2
from .arcgis import FEATURE_SQUARES, WATERBODIES, download_features, features_in
from .choosing import Offer
from .store import Kept
from .tiles import Bounds
from .transport import DownloadError
from .web import Web, understanding

FINE_STREAMS, COARSE_STREAMS = "streams", "streams-100k"
STREAM_FIELDS = ("strm_dens", "strm_freq")
WATERCOURSES = (334, 336, 460, 558)  # connectors, ditches, streams and their paths through lakes, but no pipe or coast
STORES = ("lake or pond", "reservoir", "marsh")
MOST_STREAM_SQUARES = 60  # for one basin


def stream_service(state: str) -> str:
    """The streams at the scale of a state's report."""
    return COARSE_STREAMS if state == "NE" else FINE_STREAMS


def stream_offer(web: Web, service: str, field: str, basin: shapely.Geometry) -> Offer[float] | None:
    """One of `STREAM_FIELDS` for a basin in degrees, per square mile. None if it is too large to ask for."""
    squares = FEATURE_SQUARES.under(basin)
    if len(squares) > MOST_STREAM_SQUARES:
        return None
    stored = [keep_streams(web, service, square) for square in squares]
    lines = shapely.from_wkb(sorted({wkb for kept in stored for wkb in _read(kept)}))
    basin = shapely.make_valid(basin)
    shapely.prepare(basin)
    lines = lines[shapely.intersects(basin, lines)]
    amount = _miles(lines, basin) if field == "strm_dens" else _sources(lines, basin)
    return Offer(amount / geodesic_mi2(basin), max(kept.date for kept in stored))


def storage_offer(web: Web, basin: shapely.Geometry) -> Offer[float] | None:
    """The percentage of a basin in degrees that is lake or swamp. None if it is too large to ask for."""
    squares = FEATURE_SQUARES.under(basin)
    if len(squares) > MOST_STREAM_SQUARES:
        return None
    stored = [keep_waterbodies(web, square) for square in squares]
    bodies = shapely.from_wkb([wkb for kept in stored for _, kind, wkb in _read(kept) if kind in STORES])
    basin = shapely.make_valid(basin)
    within = shapely.union_all(shapely.intersection(bodies[shapely.intersects(basin, bodies)], basin))
    return Offer(100 * within.area / basin.area, max(kept.date for kept in stored))


def keep_waterbodies(web: Web, square: Bounds) -> Kept:
    return web.kept(WATERBODIES, (0, square), ".json", partial(download_features, web, WATERBODIES, 0, square))


def keep_streams(web: Web, service: str, square: Bounds) -> Kept:
    return web.kept(service, square, ".json", lambda: download_streams(web, service, square))


def download_streams(web: Web, service: str, square: Bounds) -> bytes:
    """The watercourses that meet a square, as JSON. Each is drawn downstream."""
    with understanding("lines with the NHD's codes"):
        features = features_in(web, service, square)
        found = [line for about, line in features if int(about["fcode"]) // 100 in WATERCOURSES]
    if (shapely.get_dimensions([line for _, line in features]) != 1).any():
        raise DownloadError(Finding("reply_unreadable", wanted="lines"))
    return json.dumps([part.wkb_hex for line in found for part in shapely.get_parts(line)]).encode()


def _miles(lines: np.ndarray, basin: shapely.Geometry) -> float:
    pieces = shapely.get_parts(shapely.intersection(lines, basin))
    return float(sum(EARTH.geometry_length(piece) for piece in pieces if piece.length)) / M_PER_MI


def _sources(lines: np.ndarray, basin: shapely.Geometry) -> int:
    """How many lines begin in the basin at a point that no other line touches."""
    ends = [[tuple(np.round(line.coords[end], 6)) for end in (0, -1)] for line in lines]
    meeting = Counter(point for pair in ends for point in pair)
    return sum(meeting[start] == 1 and bool(shapely.contains_xy(basin, *start)) for start, _ in ends)


@lru_cache(MOST_STREAM_SQUARES)
def _read(kept: Kept) -> Any:
    return json.loads(kept.path.read_bytes())
