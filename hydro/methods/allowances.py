"""How far a regression's floods could be from the report's, because stand-ins replaced the state's own maps."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import exp, hypot, log

from ..rainfall.depths import DAY_MIN
from ..terms.errors import NoEstimateError
from ..terms.fields import ALL_FIELDS
from ..terms.fields.stand_ins import STATE_STAND_INS, StandIn
from ..terms.findings import Finding
from .base import Site
from .equation_sets import Quantile, Region, quantiles, weighted
from .typical import MUCH

NHD_STORAGE = StandIn(ALL_FIELDS["stor_pct"], "the NHD's lakes and swamps", 1.2)
ALLOWANCES = {each.field.name: each for each in (*STATE_STAND_INS, NHD_STORAGE)}


@dataclass(frozen=True)
class ScaledStorm:
    """How a report's own map of the 2-year, 24-hour depth is had from NOAA Atlas 2."""

    times: float
    stand_in: StandIn

    def at(self, site: Site) -> Site:
        """The site with that depth, if it has none of its own and its rainfall is Atlas 2's."""
        name = self.stand_in.field.name
        depth = site.rainfall.tabulated((DAY_MIN, 2)) if site.rainfall and site.rainfall.is_atlas_2 else None
        if name in site.values or not depth:
            return site
        return replace(site, values={**site.values, name: self.times * depth}, stand_ins=(*site.stand_ins, name))


def allowed_for(
    site: Site, method: str, parts: Sequence[tuple[Region, float]], storm: ScaledStorm | None
) -> tuple[dict[int, float], list[Finding]]:
    """The error that the site's stand-ins add to ln Q, by return period, and what to say of them."""
    known = ALLOWANCES | ({storm.stand_in.field.name: storm.stand_in} if storm else {})
    names = [name for name in known if name in site.stand_ins and any(name in part.takes for part, _ in parts)]
    if not names:
        return {}, []
    reaches = [_reach(site, parts, known[name]) for name in names]
    sigmas = {years: hypot(*(reach[years] for reach in reaches)) for years in reaches[0]}
    factor = exp(max(sigmas.get(years, 0) for years in site.design_years))
    said = [Finding("state_stand_in", field=name, value=site.values[name], source=known[name].source) for name in names]
    if factor > MUCH:
        moving = (name for name, reach in zip(names, reaches, strict=True) if any(reach.values()))
        return sigmas, [*said, Finding("stand_ins_matter", method=method, fields=tuple(moving), factor=factor)]
    return sigmas, [*said, Finding("stand_ins_allowed_for", method=method, factor=factor)]


def _reach(site: Site, parts: Sequence[tuple[Region, float]], stand_in: StandIn) -> dict[int, float]:
    """How far ln Q moves at the worse end of a stand-in's allowance, by return period."""
    name = stand_in.field.name

    def flows(value: float) -> dict[int, Quantile]:
        changed = replace(site, values={**site.values, name: value})
        return weighted([(quantiles(changed, part.peaks, errors=False), share) for part, share in parts])

    value = float(site.values[name])
    ends = [own := flows(value)]
    for end in stand_in.either_side(value):
        with suppress(NoEstimateError):  # such as the logarithm of a temperature below zero
            ends.append(flows(end))
    return {years: max(abs(log(end[years].value / own[years].value)) for end in ends) for years in own}
