"""A state's equations at a site whose region was not given, or whose basin reaches into another state."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from ..basin.region_map import Whereabouts, regions_at, shares_by_state
from ..basin.states import may_be_abroad, state_name, states_at
from ..terms.errors import NoEstimateError
from ..terms.fields.national import MAP_REGION
from ..terms.findings import Finding
from .base import Estimate, Site
from .equation_sets import Quantile, Region, weighted
from .regression import Regression

ALIKE = 1.15  # floods within this ratio of each other make the choice of region no matter
STATE_LINE_KM = 1.5  # nearer than this, the outline may put a site in the wrong state
LEAST_ACROSS = 0.1  # a smaller share in another state is within the outline's error
COMPARED_YEARS = 100  # the flood by which regions are compared

Rural = Callable[[str], Regression | None]  # a state's rural equations, by its postal code


def compute(regression: Regression, rural: Rural, site: Site) -> Estimate:
    """A state's floods, weighted by area with those of any other state that holds part of the basin."""
    code = regression.state or ""
    estimate = _checked_at_the_border(regression, site, _in_state(regression, site))
    near = states_at(*site.lon_lat, STATE_LINE_KM) if site.lon_lat else ()
    if code in near:
        estimate.findings += [Finding("near_state_line", state=state_name(other)) for other in near if other != code]
    shares = {state: sum(regions.values()) for state, regions in shares_by_state(site.shares(MAP_REGION)).items()}
    across, methods = [], [regression.id]
    for state, share in shares.items():
        if code in shares and state != code and share >= LEAST_ACROSS and (theirs := rural(state)):
            part = Finding("share_in_state", share=share, state=state_name(state))
            try:
                across.append((_across_the_line(theirs, site), share))
                methods.append(theirs.id)
                said = Finding("state_weighted", part=part, method=regression.id, other=theirs.id)
            except NoEstimateError as lack:
                said = Finding("state_unweighted", part=part, method=regression.id, other=theirs.id, reason=lack.reason)
            estimate.findings.append(said)
    return _merged(estimate, across, methods) if across else estimate


def compute_urban(regression: Regression, site: Site) -> Estimate:
    """A state's floods for a built-up basin, whose sets are for cities and not for mapped regions."""
    return _checked_at_the_border(regression, site, regression.compute(site))


def possible_sets(regression: Regression, site: Site) -> list[Region]:
    """A state's sets of equations that may serve some of a basin. The shipped map will do for this."""
    regions, state = set(site.shares(regression.region_input or "")), regression.state or ""
    if not regions and len(regression.candidates) == 1:
        regions = set(regression.candidates)
    elif not regions and site.lon_lat:
        place = regions_at(state, *site.lon_lat)
        regions = {place.region or "", *place.others, *shares_by_state(site.shares(MAP_REGION)).get(state, ())}
    return [part for part in regression.regions if part.name in regions or (part.everywhere and part.suits(site))]


def _checked_at_the_border(regression: Regression, site: Site, estimate: Estimate) -> Estimate:
    # A site that is near no state at all is outside the method's region, and is told so when the method is chosen.
    if site.lon_lat and states_at(*site.lon_lat) and may_be_abroad(*site.lon_lat):
        estimate.findings.append(Finding("may_be_abroad", method=regression.id))
    return estimate


def _in_state(regression: Regression, site: Site) -> Estimate:
    code, findings = regression.state or "", list[Finding]()
    if shares := regression.known_shares(site, findings):
        return regression.over(site, shares, findings)
    place = regions_at(code, *site.lon_lat) if site.lon_lat and code in states_at(*site.lon_lat) else Whereabouts()
    if not place.region:
        raise NoEstimateError(Finding("needs", fields=(regression.region_input,)))
    shares = _mapped_shares(regression, site) or {place.region: 1}
    findings.append(Finding("region_taken", method=regression.id, region=" and ".join(shares)))
    estimate = regression.over(site, shares, findings)
    estimate.findings += _doubts(regression, site, estimate, [name for name in place.others if [name] != list(shares)])
    return estimate


def _mapped_shares(regression: Regression, site: Site) -> dict[str, float]:
    """The shares of the state's part of the basin that the shipped map puts in each region."""
    mapped = shares_by_state(site.shares(MAP_REGION)).get(regression.state or "", {})
    return {name: share / sum(mapped.values()) for name, share in mapped.items() if name}


def _doubts(regression: Regression, site: Site, estimate: Estimate, rivals: list[str]) -> Iterator[Finding]:
    """What each region that the site may really be in would give."""
    method, field, site = regression.id, regression.region_input, site.taken_as_exact
    for rival in rivals:
        try:
            flow = _flow(regression.over(site, {rival: 1}))
        except NoEstimateError as lack:
            yield Finding("rival_region_lacks", method=method, region=rival, field=field, reason=lack.reason)
        else:
            alike = 1 / ALIKE < flow / _flow(estimate) < ALIKE
            yield Finding(
                "rival_region_alike" if alike else "rival_region", method=method, region=rival, field=field, flow=flow
            )


def _across_the_line(regression: Regression, site: Site) -> Estimate:
    """A neighbouring state's floods for the whole basin, if its region and inputs are known and in range."""
    shares = regression.known_shares(site, []) or _mapped_shares(regression, site)
    if not shares:
        raise NoEstimateError(Finding("needs", fields=(regression.region_input,)))
    estimate = regression.over(site, shares)
    if estimate.wants or not estimate.in_range:
        raise NoEstimateError(estimate.wants or Finding("does_not_reach"))
    return estimate


def _merged(home: Estimate, across: list[tuple[Estimate, float]], methods: list[str]) -> Estimate:
    parts = [(home, 1 - sum(share for _, share in across)), *across]
    peaks = weighted([(_peaks(estimate), share) for estimate, share in parts])
    floods = [
        replace(f, q_cfs=peaks[f.years].value, sigma=peaks[f.years].sigma) for f in home.floods if f.years in peaks
    ]
    findings = [finding for estimate, _ in parts for finding in estimate.findings if finding.code != "partly_outside"]
    each = [(share, part.worked(name, 1)) for name, (part, share) in zip(methods, parts, strict=True)]
    working = {"kind": "states", "parts": each}
    return replace(home, floods=floods, findings=list(dict.fromkeys(findings)), area_exponent=None, working=working)


def _peaks(estimate: Estimate) -> Mapping[int, Quantile]:
    return {flood.years: Quantile(flood.q_cfs, flood.sigma) for flood in estimate.floods}


def _flow(estimate: Estimate) -> float:
    return _peaks(estimate)[COMPARED_YEARS].value
