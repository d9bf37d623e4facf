"""StreamStats beside a site: its basin and floods to compare, and its characteristics where its basin is ours."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from math import inf
from typing import Any

import shapely

from .... import resources
from ...basin.states import states_at
from ...io.equations.catalog import Catalog
from ...io.equations.states import regression_of
from ...io.sources import streamstats
from ...io.sources.streamstats import SetFloods, Watershed
from ...io.sources.transport import DownloadError
from ...io.tables.locations import WGS84, Projection
from ...methods.base import Method, Ranges, Site
from ...methods.nationwide import possible_sets
from ...rainfall.depths import NAMED_DEPTHS
from ...terms.fields import Field, Value
from ...terms.fields.national import DRAWN_FROM
from ...terms.findings import Finding
from ..inputs import Inputs

LEAST_IN_BOTH = 0.8  # of the ground in either basin, the share that is in both
LEAST_AREA_RATIO = 0.9  # of the smaller area to the larger, for a row with no outline
WILD = 10  # a value this many times beyond all of an equation's gauges is the service's mistake
# StreamStats's are as old as each report, and other methods use these too, so today's downloads come first.
OF_TODAY = {"imperv_pct", "devel_pct", "devop_pct", "built_pct", *NAMED_DEPTHS}

Conversion = tuple[str, float, float]  # a characteristic's code, and the factor and shift that turn our field into it


@dataclass(frozen=True)
class StreamStatsBasin:
    """StreamStats's answer at a site. Its outline is in the DEM's CRS."""

    outline: Any
    area_mi2: float
    overlap: float | None  # with our basin, if the row has one
    date: str
    floods: Sequence[SetFloods] = ()

    def rows(self) -> list[dict[str, Any]]:
        """Its rows of the layer `streamstats`, one for each set of equations."""
        basin = {"area_mi2": self.area_mi2, "overlap": self.overlap, "date": self.date}
        return [
            {**basin, "equations": each.name, "share": each.share, "in_range": each.in_range, **each.cfs}
            for each in self.floods
        ] or [basin]


@dataclass(frozen=True)
class Consulted:
    """What came of asking StreamStats: its basin, the values that were taken from it, and what to say."""

    basin: StreamStatsBasin | None = None
    values: Mapping[str, Value] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()


def consult(site: Site, own: Collection[str], ours: shapely.Geometry | None, inputs: Inputs) -> Consulted:
    """Ask about a site whose basin is `ours`. What is in `own` was measured or given, and is never replaced."""
    states = states_at(*site.lon_lat) if site.lon_lat else ()
    if not (site.lon_lat and states):
        return Consulted(findings=(Finding("streamstats_unasked"),))
    try:
        theirs = streamstats.watershed_at(inputs.web, states[0], site.lon_lat)
    except DownloadError as error:
        return Consulted(findings=(_failure("basin", error),))
    if not theirs:
        return Consulted(findings=(Finding("streamstats_no_stream"),))
    outline = Projection(WGS84, inputs.crs, "StreamStats's basin")(theirs.outline)
    basin = StreamStatsBasin(outline, theirs.area_mi2, _overlap(ours, outline), theirs.date)
    is_same, verdict = _compared(basin, site.total_mi2)
    said = [verdict, *[Finding("streamstats_regulated")] * theirs.is_regulated]
    methods = inputs.named or [method for method in inputs.catalog.methods if method.covers(site)]
    methods = [method for method in methods if method.needs_place and is_same]
    wanted = _wanted(theirs.state, methods, own, inputs.downloads is not None)
    take = partial(_taken, wanted, _ranges_here(site, methods), inputs.catalog)
    try:
        found, date = streamstats.characteristics(inputs.web, theirs, lambda stored: not take(stored)[1])
    except DownloadError as error:
        return Consulted(basin, {}, (*said, _failure("characteristics", error)))
    (values, failed), title = take(found), inputs.web.services[streamstats.CHARACTERISTICS].title
    said += [Finding("downloaded", field=tuple(values), source=title, date=date)] if values else []
    said += [Finding("streamstats_values_failed", fields=failed)] if failed else []
    floods, about_floods = _floods(theirs, found, inputs)
    return Consulted(replace(basin, floods=floods), values, (*said, *about_floods))


@cache
def codes_of(state: str) -> dict[str, Conversion]:
    """The characteristics that a state's equations take, by field."""
    listed = json.loads((resources.FOLDER / "streamstats.json").read_text(encoding="utf-8")).get(state, {})
    return {name: (code.upper(), factor, shift) for name, (code, factor, shift) in listed.items()}


def _overlap(ours: shapely.Geometry | None, theirs: shapely.Geometry | None) -> float | None:
    if ours is None or theirs is None:
        return None
    ours, theirs = shapely.make_valid(ours), shapely.make_valid(theirs)
    return float(ours.intersection(theirs).area / ours.union(theirs).area)


def _compared(basin: StreamStatsBasin, our_mi2: float | None) -> tuple[bool, Finding]:
    """Whether the two are one basin, by their outlines or else by their areas."""
    area, share = basin.area_mi2, basin.overlap
    if share is not None and share >= LEAST_IN_BOTH:
        return True, Finding("streamstats_overlaps", area=area, share=share)
    if share is not None:
        return False, Finding("streamstats_lies_apart", area=area, share=share)
    if not our_mi2:
        return False, Finding("streamstats_unchecked", area=area)
    if min(area, our_mi2) >= LEAST_AREA_RATIO * max(area, our_mi2):
        return True, Finding("streamstats_same_area", area=area)
    return False, Finding("streamstats_other_area", area=area, ours=our_mi2)


def _wanted(state: str, methods: Iterable[Method], own: Collection[str], has_downloads: bool) -> dict[str, Conversion]:
    """The state's characteristics that these methods take, but for those that the user's own inputs give."""
    names = {name for method in methods for name in method.inputs} - (OF_TODAY if has_downloads else set())
    sources = DRAWN_FROM | dict.fromkeys(NAMED_DEPTHS, "rainfall")
    lacking = {name for name in names if name not in own and sources.get(name) not in own}
    return {name: how for name, how in codes_of(state).items() if name in lacking}


def _ranges_here(site: Site, methods: Iterable[Method]) -> list[Ranges]:
    """Those of each set of equations that may serve the site, or of them all if its region is unknown."""
    regressions = [regression_of(method.id) for method in methods]
    return [part.ranges for each in regressions for part in possible_sets(each, site) or each.regions]


def _taken(
    wanted: Mapping[str, Conversion], ranges: Sequence[Ranges], catalog: Catalog, found: Mapping[str, float | None]
) -> tuple[dict[str, float], tuple[str, ...]]:
    """The wanted values in our fields' units, and the names of those that failed and are needed here."""
    values = {}
    for name, (code, factor, shift) in wanted.items():
        value = found.get(code)
        if value is not None and _is_credible(catalog.input(name), (value - shift) / factor, ranges):
            values[name] = (value - shift) / factor
    failed = (name for name, (code, _, _) in wanted.items() if code in found and name not in values)
    return values, tuple(name for name in failed if any(name in each for each in ranges))


def _is_credible(wanted: Field, value: float, ranges: Iterable[Ranges]) -> bool:
    spans = [each[wanted.name] for each in ranges if wanted.name in each]
    low, high = min((low for low, _ in spans), default=0), max((high for _, high in spans), default=inf)
    is_wild = wanted.unit != "%" and low > 0 and not low / WILD <= value <= high * WILD
    return wanted.low <= value <= wanted.high and not is_wild


def _floods(
    theirs: Watershed, found: Mapping[str, float | None], inputs: Inputs
) -> tuple[tuple[SetFloods, ...], list[Finding]]:
    try:
        floods = tuple(each for each in streamstats.floods_of(inputs.web, theirs, found) if each.cfs)
    except DownloadError as error:
        return (), [_failure("floods", error)]
    said = [
        Finding("streamstats_flood", flow=each.cfs["q100_cfs"], equations=each.name, share=each.share)
        for each in floods
        if "q100_cfs" in each.cfs
    ]
    return floods, said if floods else [Finding("streamstats_no_floods")]


def _failure(part: str, error: DownloadError) -> Finding:
    return Finding("streamstats_failed", part=part, reason=error.finding)
