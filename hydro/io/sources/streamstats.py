"""The USGS's StreamStats: its own basin at a site, that basin's characteristics, and the floods that it gives."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import isclose, isfinite
from typing import Any

import shapely
from shapely.geometry import shape

from ...terms.fields import YEARS
from ...terms.findings import Finding
from ..shapes import geodesic_mi2
from .nss import keep_shares, region_of
from .transport import DownloadError
from .web import Web, parse_json, understanding

SNAP, DELINEATION, CHARACTERISTICS = "streamstats-snap", "streamstats-basin", "streamstats"
EQUATION_SETS, FLOOD_ESTIMATES = "streamstats-sets", "streamstats-floods"
UNGRIDDED = ("FL", "LA", "MI", "NE", "TX")  # had no stream grid when last heard of
FORBIDDEN = 1  # the ExclusionType of a place where StreamStats may not be used
LEAST_BASIN_MI2 = 0.005  # 14 of its cells. Off its streams it draws a sliver of a few.
FAILED_VALUE = -999
AEP_CODE = re.compile(r"[A-Z]*PK(\d+(?:_\d+)?)AEP")  # PK0_2AEP is the flood with a chance of 0.2 % a year

Place = tuple[float, float]


@dataclass(frozen=True)
class Watershed:
    """StreamStats's basin in degrees, with the state and the point on its streams that it was drawn for."""

    state: str
    outlet: Place
    outline: shapely.Geometry
    is_regulated: bool
    date: str

    @property
    def area_mi2(self) -> float:
        return geodesic_mi2(self.outline)


@dataclass(frozen=True)
class SetFloods:
    """The floods of one of StreamStats's sets of equations, and the share of its basin in that set's region."""

    name: str
    share: float
    in_range: bool
    cfs: Mapping[str, float]  # by field name, such as q100_cfs


def watershed_at(web: Web, state: str, site: Place) -> Watershed | None:
    """None where StreamStats has no stream near a site, or may not be used there."""
    site = round(site[0], 6), round(site[1], 6)
    snapped = json.loads(web.kept(SNAP, (state, site), ".json", partial(snap, web, state, site)).path.read_bytes())
    if not snapped:
        return None
    outlet = snapped[0], snapped[1]
    kept = web.kept(DELINEATION, (state, outlet), ".json", partial(delineate, web, state, outlet))
    found = json.loads(kept.path.read_bytes())
    return Watershed(state, outlet, shapely.from_wkb(found[0]), found[1], kept.date) if found else None


def snap(web: Web, state: str, site: Place) -> bytes:
    """The nearest point on StreamStats's streams, as JSON. It is empty if none is within reach."""
    try:
        reply = parse_json(web.read(SNAP, state=state, lon=site[0], lat=site[1]), dict)
    except DownloadError as error:
        if error.finding.code == "service_lacks" and state in UNGRIDDED:
            return b"[]"
        raise
    with understanding("a point on a stream"):
        lon, lat = map(float, reply["output"]["coordinates"]) if reply["couldSnap"] else site
        if not shapely.Point(site).distance(shapely.Point(lon, lat)) < 0.01:
            raise ValueError("too far")
        return json.dumps([lon, lat] if reply["couldSnap"] else []).encode()


def delineate(web: Web, state: str, outlet: Place) -> bytes:
    """As JSON, the basin above a point on a stream, and whether that is regulated. Empty for a forbidden place."""
    reply = parse_json(web.read(DELINEATION, state=state, lon=outlet[0], lat=outlet[1]), dict)
    with understanding("a basin"):
        parts = {
            each["name"]: each["feature"]["features"] for each in reply["bcrequest"]["wsresp"]["featurecollection"][0]
        }
        point = parts["globalwatershedpoint"][0]["properties"]
        if point.get("ExclusionType") == FORBIDDEN:
            return b"[]"
        whole = [each for each in parts["globalwatershed"] if each["properties"]["GlobalWshd"] == 1]
        outline = region_of(shape(each["geometry"]) for each in whole)
        warning = " ".join(str(each.get("WarningMsg")) for each in (point, whole[0]["properties"])).lower()
    if "not snappable" in warning or geodesic_mi2(outline) < LEAST_BASIN_MI2:
        raise DownloadError(Finding("reply_sliver"))
    return json.dumps([outline.wkb_hex, bool(re.search(r"\bregulated", warning))]).encode()


def characteristics(
    web: Web, basin: Watershed, are_fit: Callable[[Mapping[str, float | None]], bool]
) -> tuple[dict[str, float | None], str]:
    """Each characteristic by its code in upper case, and their date. One that failed is None.

    A stored failure is no answer: unless those in the store `are_fit`, all are asked for again.
    """
    key = basin.state, basin.outlet
    kept = web.stored(CHARACTERISTICS, key)
    values: dict[str, float | None] = json.loads(kept.path.read_bytes()) if kept else {}
    if kept and are_fit(values):
        return values, kept.date
    try:
        values = download_characteristics(web, basin)
    except DownloadError:
        if not kept:
            raise
        return values, kept.date
    web.forget(CHARACTERISTICS, key)
    return values, web.keep(CHARACTERISTICS, key, json.dumps(values).encode(), ".json").date


def download_characteristics(web: Web, basin: Watershed) -> dict[str, float | None]:
    """The service draws the basin afresh for these, so their area must be that of the outline which it gave."""
    reply = parse_json(web.read(CHARACTERISTICS, {}, state=basin.state, lon=basin.outlet[0], lat=basin.outlet[1]), list)
    with understanding("a basin's characteristics"):
        values = {each["code"].upper(): _number(each["value"]) for each in reply}
    area = values.get("DRNAREA", values.get("CONTDA"))
    if area is None:
        raise DownloadError(Finding("reply_is_error"))
    if "DRNAREA" in values and not isclose(area, basin.area_mi2, rel_tol=0.05, abs_tol=0.01):
        raise DownloadError(Finding("reply_unreadable", wanted="the characteristics of its own basin"))
    return values


def floods_of(web: Web, basin: Watershed, values: Mapping[str, float | None]) -> list[SetFloods]:
    """The floods of each set whose region holds part of a basin, and for which it has every characteristic."""
    percents = json.loads(keep_shares(web, basin.state, basin.outline).path.read_bytes())
    return estimate(web, basin.state, percents, values)


def estimate(
    web: Web, state: str, percents: Mapping[str, float], values: Mapping[str, float | None]
) -> list[SetFloods]:
    """`percents` are by the sets' codes. Sets that are out of range are given only if all are."""
    found = []
    for scenario in equation_sets(web, state):
        for equations in scenario["regressionRegions"]:
            filled = [each | {"value": values.get(each["code"].upper())} for each in equations["parameters"]]
            if percents.get(equations["code"]) and all(each["value"] is not None for each in filled):
                asked = [scenario | {"regressionRegions": [equations | {"parameters": filled}]}]
                kept = web.kept(FLOOD_ESTIMATES, json.dumps(asked), ".json", partial(_download_floods, web, asked))
                name = " ".join(re.findall(r"[A-Za-z\d.]+", equations["name"]))[:80]
                share, in_range = percents[equations["code"]] / 100, all(map(_is_in_range, filled))
                found.append(SetFloods(name, share, in_range, json.loads(kept.path.read_bytes())))
    return [each for each in found if each.in_range] or found


def equation_sets(web: Web, state: str) -> list[dict[str, Any]]:
    """A state's sets of equations for peak flows, as the forms that the service wants filled in."""
    return list(
        json.loads(web.kept(EQUATION_SETS, state, ".json", partial(_download_sets, web, state)).path.read_bytes())
    )


def _download_sets(web: Web, state: str) -> bytes:
    reply = parse_json(web.read(EQUATION_SETS, state=state), list)
    with understanding("sets of equations"):
        for equations in (each for scenario in reply for each in scenario["regressionRegions"]):
            names = [equations["name"], equations["code"], *(each["code"] for each in equations["parameters"])]
            if not all(isinstance(name, str) for name in names):
                raise TypeError(names)
    return json.dumps(reply).encode()


def _download_floods(web: Web, asked: list[dict[str, Any]]) -> bytes:
    reply, flows = parse_json(web.read(FLOOD_ESTIMATES, asked), list), {}
    with understanding("floods in cubic feet a second"):
        for result in reply[0]["regressionRegions"][0]["results"]:
            chance = AEP_CODE.fullmatch(result["code"])
            if chance and (years := 100 / float(chance[1].replace("_", "."))) in YEARS:
                if result["unit"]["abbr"] != "ft^3/s" or not 0 <= float(result["value"]) < 1e8:
                    raise ValueError(result["code"])
                flows[f"q{years:.0f}_cfs"] = float(result["value"])
    return json.dumps(flows).encode()


def _is_in_range(parameter: dict[str, Any]) -> bool:
    with understanding("sets of equations"):
        limits, value = parameter.get("limits") or {}, parameter["value"]
        low, high = (value if limits.get(end) is None else limits[end] for end in ("min", "max"))
        return bool(low <= value <= high)


def _number(value: Any) -> float | None:
    is_number = isinstance(value, int | float) and isfinite(value)
    return float(value) if is_number and not FAILED_VALUE - 1 < value <= FAILED_VALUE else None
