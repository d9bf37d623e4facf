"""Regional regressions that are data: which of a study's sets of equations serve a site, and the floods they give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import hypot, log

from ..terms.errors import NoEstimateError
from ..terms.fields import DESIGN_YEARS, OUTSIDE, Field
from ..terms.findings import Finding
from . import stand_ins
from .allowances import ScaledStorm, allowed_for
from .base import AREAS, Estimate, Flood, Method, Site
from .equation_sets import Quantile, Region, blended, inputs_of, quantiles, weighted, years_of
from .exclusions import is_built_up
from .quadrangles import Quadrangles, read_off
from .regions import Extent, box_covers, state_covers
from .typical import Typical, typical

NUDGE = 1.0001  # the change of area over which its exponent is taken


@dataclass(frozen=True)
class Regression:
    """A study's regional equations, as read from a file. `as_method` makes a `Method` of them."""

    id: str
    regions: Sequence[Region]
    region_input: str | None
    bounds: Extent | None
    volume: tuple[float, float] | None  # acre-feet = a Q^b
    note: str | None
    state: str | None = None  # its postal code
    fields: tuple[Field, ...] = ()  # the inputs that its file declares
    fitted_to: Mapping[str, str] = field(default_factory=dict)  # the report's own source of an input
    weights_logs: bool = False  # across regions, in place of the flows
    maps: Mapping[str, Quadrangles] = field(default_factory=dict)  # of the inputs that a place gives
    no_stand_in: tuple[str, ...] = ()  # the inputs that are never drawn from another
    atlas_2: ScaledStorm | None = None

    def as_method(self, title: str, citation: str, region: str, error: str) -> Method:
        equations = [equation for part in self.regions for equation in (*part.peaks.values(), *part.depths.values())]
        return Method(
            id=self.id,
            title=title,
            citation=citation,
            inputs=(*filter(None, [self.region_input]), *inputs_of(equations)),
            ranges={part.model: part.ranges for part in self.regions},
            years=tuple(sorted({years for part in self.regions for years in years_of(part.peaks)})),
            error=error,
            region=region,
            covers=self.covers,
            compute=self.compute,
            fields=self.fields,
        )

    @cached_property
    def candidates(self) -> tuple[str, ...]:
        """The names of the regions that a site may be taken to be in."""
        return tuple(dict.fromkeys(part.name for part in self.regions if not (part.named_only or part.everywhere)))

    def covers(self, site: Site) -> bool | None:
        """Whether the equations apply at a site.

        `bounds` and `state` are stated limits. Within them, the user's choice of region wins over our approximation.
        """
        within = box_covers(site, self.bounds) if self.bounds else True
        if self.state and within is not False:
            within = state_covers(site, self.state, self.region_input)
        if chosen := site.word(self.region_input or ""):
            return chosen != OUTSIDE and within is not False
        first = self.regions[0]
        if within and len(self.candidates) == 1 and (first.bounds or first.gauges):
            return site.lon_lat and first.holds(site.lon_lat)
        return within if self.candidates else False

    def compute(self, site: Site) -> Estimate:
        """A site's floods, weighted by area if its basin lies in several regions."""
        findings: list[Finding] = []
        if shares := self.known_shares(site, findings):
            return self.over(site, shares, findings)
        for part in self.regions:
            if site.lon_lat and part.holds(site.lon_lat):
                findings.append(Finding("region_taken", method=self.id, region=part.name))
                return self.over(site, {part.name: 1}, findings)
        raise NoEstimateError(Finding("needs", fields=(self.region_input,)))

    def known_shares(self, site: Site, findings: list[Finding]) -> dict[str, float]:
        """Each region's share of the basin, if that was given or the site's place does not matter. Else empty."""
        chosen = site.shares(self.region_input or "")
        if outside := chosen.pop(OUTSIDE, 0):
            findings.append(Finding("partly_outside", share=outside, method=self.id))
        if chosen.keys() <= set(self.candidates):
            for part in self.regions:
                if part.everywhere and part.suits(site):
                    findings += [Finding("serves_everywhere", method=self.id, model=part.model)] if chosen else []
                    return {part.name: 1}
        if chosen:
            return {name: share / sum(chosen.values()) for name, share in chosen.items()}
        return {self.candidates[0]: 1} if len(self.candidates) == 1 else {}

    def over(self, site: Site, shares: Mapping[str, float], findings: Sequence[Finding] = ()) -> Estimate:
        """The floods of a basin that has these shares in these regions."""
        estimate = Estimate([], findings=[*([Finding("text", text=self.note)] if self.note else []), *findings])
        wanted = {name for part in self.regions if part.name in shares for name in part.takes}
        site = self.atlas_2.at(site) if self.atlas_2 else site
        exact = {own.name for own in self.fields} | set(self.no_stand_in)
        site, stood_in = stand_ins.filled(site, wanted - exact)
        site, mapped = read_off(self.maps, site, self.id)
        if site.get("noncon_mi2") and all(self._select(name, site.contributing, []).contributing for name in shares):
            site, estimate.is_contributing = site.contributing, True
        parts = [(self._select(name, site, estimate.findings), share) for name, share in shares.items()]
        parts = [each for part, share in parts for each in blended(part, share, self.regions, site)]
        taken = Typical(site)
        for lack in stand_ins.lacking(site, (name for part, _ in parts for name in part.needs)):
            if not (found := self.state and typical(site, self.id, (part for part, _ in parts))):
                raise NoEstimateError(lack)
            taken, site, estimate.wants = found, found.site, lack
            estimate.findings += taken.findings
        estimate.model, estimate.excludes = "+".join(part.model for part, _ in parts) or None, _excludes(parts)
        for part, _ in parts:
            estimate.check_ranges(site, self.id, part.ranges)
            estimate.findings += [Finding("text", text=part.note)] if part.note else []
            estimate.findings += self._about_the_inputs(site, part, stood_in | mapped)
        if len(shares) > 1:
            estimate.findings.append(Finding("regions_weighted", method=self.id))
        logs = self.weights_logs and not any(part.weight_flows for part, _ in parts)
        solved = [(quantiles(site, part.peaks), share) for part, share in parts]
        peaks, estimate.working = weighted(solved, logs), _working(site, [part for part, _ in parts], solved, logs)
        allowances, said = allowed_for(site, self.id, parts, self.atlas_2)
        estimate.findings += said
        for years, peak in peaks.items():
            sigma = taken.widened(peak.sigma)
            peaks[years] = replace(peak, sigma=sigma and hypot(sigma, allowances.get(years, 0)))
        depths = self._depths(site, parts, estimate.findings)
        estimate.floods = [self._flood(years, peak, depths.get(years)) for years, peak in peaks.items()]
        estimate.area_exponent = _plain_exponent(parts)
        if lacking := [f"Q{years}" for years in DESIGN_YEARS if years not in peaks]:
            estimate.findings.append(Finding("floods_lacking", method=self.id, floods=" or ".join(lacking)))
        estimate.findings = list(dict.fromkeys(estimate.findings))
        return estimate

    def _select(self, name: str, site: Site, findings: list[Finding]) -> Region:
        """The first of a region's sets that suits the site, or its fallback if it lacks an input."""
        sets = [part for part in self.regions if part.name == name and (not part.urban or is_built_up(site))]
        for place, part in enumerate(sets):
            site.require(*part.when)
            if part.suits(site) or part.everywhere:
                spare = next((later for later in sets[place + 1 :] if later.fallback and later.suits(site)), None)
                if spare and (lacks := stand_ins.lacking(site, part.needs)):
                    findings.append(Finding("fell_back", method=self.id, model=spare.model, reason=lacks[0]))
                    return spare
                return part
        raise NoEstimateError(Finding("no_equations"))

    def _about_the_inputs(self, site: Site, part: Region, stood_in: Mapping[str, list[Finding]]) -> Iterator[Finding]:
        for name in part.takes:
            yield from stood_in.get(name, ())
            if name in self.fitted_to and name in site.values:
                yield Finding("fitted_to", method=self.id, field=name, source=self.fitted_to[name])
        yield from stand_ins.about_the_scale(site, self.id, part)
        yield from stand_ins.about_the_branches(site, self.id, part)

    def _depths(self, site: Site, parts: list[tuple[Region, float]], findings: list[Finding]) -> dict[int, Quantile]:
        if not any(part.depths for part, _ in parts):
            return {}
        try:
            site.require(*(name for part, _ in parts for name in inputs_of(part.depths.values())))
            return weighted([(quantiles(site, part.depths), share) for part, share in parts])
        except NoEstimateError as lack:
            findings.append(Finding("no_flood_depths", method=self.id, reason=lack.reason))
            return {}

    def _flood(self, years: int, peak: Quantile, depth: Quantile | None) -> Flood:
        values = ((f"Q{years}", peak), (f"{years}-year depth", depth))
        guessed = [what for what, value in values if value and value.guessed]
        notes = tuple(Finding("quantile_interpolated", method=self.id, what=what) for what in guessed)
        volume = self.volume[0] * peak.value ** self.volume[1] if self.volume else None
        return Flood(years, peak.value, peak.sigma, volume, depth.value if depth else None, notes, peak.deviate)


def area_exponent(method: Method, site: Site, years: int) -> float | None:
    """How a method's flood grows with area at a site, all else being equal: d log Q / d log A.

    None if the method gives no such flood there.
    """
    for factor in (NUDGE, 1 / NUDGE):  # the second, where the first crosses into another set of equations
        nudged = {name: area * factor for name in (*AREAS, "noncon_mi2") if (area := site.get(name))}
        try:
            here, there = method.compute(site), method.compute(replace(site, values={**site.values, **nudged}))
        except NoEstimateError:
            continue
        before, after = here.flood(years), there.flood(years)
        if here.model == there.model and before and after and before.q_cfs and after.q_cfs:
            return log(after.q_cfs / before.q_cfs) / log(factor)
    return None


def _working(site: Site, parts: list[Region], solved: list[tuple[dict[int, Quantile], float]], logs: bool) -> dict:
    sets = [
        {
            "model": part.model,
            "share": share,
            "equations": part.listed,
            "floods": [(n, q.value) for n, q in found.items()],
        }
        for part, (found, share) in zip(parts, solved, strict=True)
    ]
    inputs = {name: site.values[name] for part in parts for name in part.of_peaks if name in site.values}
    return {"kind": "regression", "inputs": inputs, "sets": sets, "logs": logs}


def _excludes(parts: list[tuple[Region, float]]) -> Mapping[str, float] | None:
    """The exclusions of the region that holds most of the basin."""
    return max(parts, key=lambda part: part[1])[0].excludes


def _plain_exponent(parts: list[tuple[Region, float]]) -> float | None:
    """Q100's exponent of area, if one equation gives it as a plain power."""
    equation = parts[0][0].peaks.get(100) if len(parts) == 1 else None
    of_area = [(b, term) for b, term in equation.terms if set(term.inputs) & set(AREAS)] if equation else []
    plain = len(of_area) == 1 and all(not (term.add or term.power or term.times) for _, term in of_area)
    return of_area[0][0] if plain else None
