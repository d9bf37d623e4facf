"""Several methods' floods as one: the mean of their logarithms, each weighted by how sure it is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp, hypot, log, sqrt

from ..terms.errors import NoEstimateError
from ..terms.fields import YEARS, Z_90
from ..terms.findings import Finding
from . import exclusions, nearby, tr55
from .base import AREAS, EXCLUSIONS, Estimate, Flood, Method, Site, nearest_limit
from .gauged_errors import RECORD_SIGMA, TR55_SIGMA, UNPUBLISHED_SIGMA, log_mean
from .typical import MOST_SIGMA, MUCH

ID = "combined"
TR55_FADES_MI2 = (1.0, tr55.LARGEST_MI2)  # its error at gauges grows with area, so its weight falls to nothing
BUILT_UP_MOST = 5  # times the rural flood, as which TR-55's may count in a built-up basin
MOST_OF_IT = 0.5  # a part with this share of the weight brings its own flags
SAID_OF_A_PART = ("fitted_nearby", "region_taken", "flows_raised")  # notes that are kept however little it weighs
OF_THE_PLACE = ("outside_region", "region_unknown")  # flags that any part brings


@dataclass(frozen=True)
class Part:
    """One method's estimate at a site, as something to combine."""

    method: Method
    estimate: Estimate
    site: Site

    @cached_property
    def reference(self) -> Flood:
        """The flood by which parts are weighed and compared: Q100, or the nearest to it."""
        return self.estimate.nearest(100)

    @cached_property
    def doubts(self) -> dict[Finding, float]:
        """For each stand-in, rival region and input out of range, how far it could move ln Q."""
        doubts, flow = {}, self.reference.q_cfs
        for finding in self.estimate.findings:
            if finding.code in ("typical_value", "typical_value_matters"):
                doubts[finding] = log(finding["factor"])
            elif finding.code == "rival_region":
                doubts[finding] = abs(log(finding["flow"] * self.site.flow_factor / flow))
            elif finding.flag == "region_doubtful":
                doubts[finding] = self.reference.sigma or UNPUBLISHED_SIGMA
            elif finding.code == "beyond_range":
                doubts[finding] = self._extrapolated(finding)
        return doubts

    @property
    def is_a_guess(self) -> bool:
        """Whether a typical value leaves its floods too unsure to count beside any other."""
        typical = dict.fromkeys(each for each in self.estimate.findings if each.code == "typical_value_matters")
        return sum(log(each["factor"]) for each in typical) / sqrt(3) > MOST_SIGMA

    def sigma(self, years: int) -> float:
        """Its error against a gauge's flood. Stand-ins have widened its own already."""
        own = self.estimate.nearest(years).sigma
        own = UNPUBLISHED_SIGMA if own is None else own if self.method.id == nearby.ID else hypot(own, RECORD_SIGMA)
        return hypot(own, *self._further_errors)

    @cached_property
    def _further_errors(self) -> tuple[float, ...]:
        regions = (doubt / 2 for finding, doubt in self.doubts.items() if finding.flag == "region_doubtful")
        beyond = (doubt for finding, doubt in self.doubts.items() if finding.code == "beyond_range")
        return (*beyond, *regions)

    @cached_property
    def to_the_mean(self) -> float:
        """How far the mean of its possible floods lies above its own, in ln Q. `nearby` gives the mean already."""
        return 0 if self.method.id == nearby.ID else log_mean(self.sigma(100))

    def _extrapolated(self, beyond: Finding) -> float:
        """How much of ln Q rests on an input beyond its range. Floods follow area well, so that costs less."""
        if beyond["field"] in AREAS:
            return nearby.scatter()["slope_sd"] * abs(log(nearest_limit(beyond) / beyond["value"]))
        within = replace(self.site.taken_as_exact, values={**self.site.values, beyond["field"]: nearest_limit(beyond)})
        try:
            flow = self.method.compute(within).nearest(100).q_cfs
        except NoEstimateError:
            return UNPUBLISHED_SIGMA
        return abs(log(flow * self.site.flow_factor / self.reference.q_cfs))


def combine(site: Site, regional: Sequence[Part], storm: Part | None) -> tuple[Estimate, dict[str, float]]:
    """The regressions' floods and TR-55's as one estimate, and each method's share of it.

    TR-55 counts only as far as the regressions' interval reaches, or further if the basin is built up. The parts'
    errors have much in common, so the interval is no narrower than the best part's.
    """
    weights = {part.method.id: part.sigma(100) ** -2 for part in regional}
    base = max(regional, key=lambda part: (len(part.estimate.floods), weights[part.method.id])).estimate
    share_of_storm = _storm_share(site, sum(weights.values())) if storm else 0
    shares = {name: weight / sum(weights.values()) for name, weight in weights.items()}
    reach, floods = Z_90 * min(part.sigma(100) for part in regional), list[Flood]()
    most = log(BUILT_UP_MOST) if exclusions.is_built_up(site) else reach
    for flood in base.floods:
        mean = sum(shares[part.method.id] * (_log_flow(part, base, flood) + part.to_the_mean) for part in regional)
        sigma = min(part.sigma(flood.years) for part in regional)
        if storm and share_of_storm:
            mean += share_of_storm * min(max(_log_flow(storm, base, flood) - mean, -reach), most)
            sigma = min(sigma, TR55_SIGMA)
        floods.append(Flood(flood.years, max(exp(mean), floods[-1].q_cfs if floods else 0), sigma))
    parts = [*regional, *([storm] if storm and share_of_storm else [])]
    shares = {name: share * (1 - share_of_storm) for name, share in shares.items()} | {tr55.ID: share_of_storm}
    parts.sort(key=lambda part: -shares[part.method.id])
    floods = [_with_volume(flood, parts[0].estimate.flood(flood.years)) for flood in floods]
    findings = [finding for part in parts for finding in _carried(part, shares[part.method.id])]
    used = {name: value for part in parts for name, value in part.estimate.used.items()}
    estimate = Estimate(floods, "+".join(part.method.id for part in parts), findings, used=used)
    weighed = [_listed(part, base) | {"sigma": part.sigma(100), "lift": part.to_the_mean} for part in regional]
    pull = {"share": share_of_storm, "area": site.total_mi2, "paved": _paved(site), "limits": (-reach, most)}
    estimate.working = {
        "kind": ID,
        "parts": weighed,
        "storm": _listed(storm, base) | pull if storm and share_of_storm else None,
    }
    return estimate, {part.method.id: shares[part.method.id] for part in parts}


def _listed(part: Part, base: Estimate) -> dict:
    """A part's own working, and the flows that it brought to the mean."""
    flows = [(flood.years, exp(_log_flow(part, base, flood))) for flood in base.floods]
    return {"working": part.estimate.worked(part.method.id, part.site.flow_factor), "flows": flows}


def _paved(site: Site) -> float:
    return exclusions.impervious_pct(site) or 0


def storm_weight(impervious_pct: float) -> float:
    """TR-55's weight. It grows with paving, of which the regressions know nothing."""
    return (1 + (impervious_pct / EXCLUSIONS["urban"]) ** 2) / TR55_SIGMA**2


def _storm_share(site: Site, others: float) -> float:
    """TR-55's share, beside regressions of this weight."""
    weight = storm_weight(_paved(site))
    low, high = TR55_FADES_MI2
    return min(max(log(high / (site.total_mi2 or high)) / log(high / low), 0), 1) * weight / (weight + others)


def _log_flow(part: Part, base: Estimate, flood: Flood) -> float:
    """A part's ln Q for one of the base's periods. One that it lacks follows the base's curve from its nearest."""
    own = part.estimate.nearest(flood.years)
    return log(max(own.q_cfs, 1e-9) * flood.q_cfs / base.nearest(own.years).q_cfs)


def _with_volume(flood: Flood, lead: Flood | None) -> Flood:
    """A flood with the volume of the weightiest part's, in proportion to their peaks."""
    return (
        replace(flood, volume_acft=lead.volume_acft * flood.q_cfs / lead.q_cfs) if lead and lead.volume_acft else flood
    )


def _carried(part: Part, share: float) -> Iterator[Finding]:
    """A part's findings, flagged only where they could move the combined flood by much."""
    for finding in part.estimate.findings:
        if finding in part.doubts:
            matters = share * part.doubts[finding] > log(MUCH)
        else:
            matters = finding.flag in OF_THE_PLACE or (share >= MOST_OF_IT and finding.flag != "incomplete")
        if finding.flag:
            yield finding if matters or finding in part.site.factor_findings else Finding("aside", what=finding)
        elif finding in part.doubts or finding.code in SAID_OF_A_PART or share >= MOST_OF_IT:
            yield finding


def _only_by_choice(site: Site) -> Estimate:
    raise NoEstimateError(Finding("combined_by_choice"))


METHOD = Method(
    id=ID,
    title="The weighted mean of the methods that suit the site",
    citation="Peakshed's own weighting, by variance as in Bulletin 17C, appendix 9, and checked against gauges",
    inputs=(),
    ranges={},
    years=YEARS,
    error="That of the surest of its parts.",
    region="Wherever no published regression has its region and inputs, and is in range.",
    covers=lambda site: False,
    compute=_only_by_choice,
    for_design=False,
)
