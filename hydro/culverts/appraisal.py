"""How a crossing's culverts, or one that might replace them, stand against its criteria."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

from .basis import DesignBasis
from .criteria import Criteria
from .hydraulics import BarrelFlow, Culvert
from .riprap import Protection, protection
from .setting import Setting
from .waterway import Passage, Waterway

HAIR_FT = 1e-6  # rounding must not fail a size that has just the cover asked for


@dataclass(frozen=True)
class Appraisal:
    """One culvert in one flood, which is the design flood unless another was asked for."""

    culvert: Culvert  # as it is laid
    waterway: Waterway
    criteria: Criteria
    years: int
    q_cfs: float
    passage: Passage
    flow: BarrelFlow  # in each of its barrels
    limits: Mapping[str, float]  # the elevations that the design flood must not pass
    check: Passage | None  # of the check flood
    check_limit_ft: float | None
    cover_ft: float | None  # None without the road's height
    fails: tuple[str, ...]  # of: headwater, check flood, cover, size, velocity

    @property
    def headwater_ft(self) -> float:
        """Above its bed at the inlet."""
        return max(self.passage.pool_ft - self.culvert.inlet_ft, 0)

    @property
    def protection(self) -> Protection | None:
        return protection(self.culvert, self.flow)


def leading(culverts: Sequence[Culvert]) -> Culvert:
    """The culvert whose HW/D is a crossing's: the tallest, and of those the lowest."""
    return max(culverts, key=lambda culvert: (culvert.open_rise_ft, -culvert.inlet_ft))


def criteria_at(basis: DesignBasis) -> Criteria:
    """Those that a crossing's culvert is held to, or else that one of any size would be."""
    return basis.standard.criteria(leading(basis.existing).rise_ft if basis.existing else None)


def cover_over(rise_ft: float, inlet_ft: float, setting: Setting) -> float | None:
    """From the inside top of a barrel's higher end to the road, for this rise above its bed."""
    if setting.road_ft is None:
        return None
    return setting.road_ft - inlet_ft - rise_ft + min(setting.slope, 0) * (setting.length_ft or 0)


def appraise(basis: DesignBasis, culvert: Culvert | None = None, years: int | None = None) -> Appraisal | None:
    """A culvert that is laid already, alone at the crossing; or without one, the row's own among those there.

    None if there is no such culvert or flood.
    """
    if not (culvert or basis.existing):
        return None
    culverts, own = ((culvert,), 0) if culvert else (basis.existing, basis.own)
    setting, floods, main = basis.setting, dict(basis.floods + (() if culvert else basis.routed)), leading(culverts)
    criteria, culvert = basis.standard.criteria(main.rise_ft), culverts[own]
    if not floods.keys() >= {criteria.years, years or criteria.years}:
        return None
    waterway, limits = Waterway(culverts, setting.road, setting.tailwater), criteria.limits(main, setting)
    design, check = waterway.passage(floods[criteria.years]), None
    flow, check_limit = culvert.flow(design.culverts_cfs[own], design.tail_ft), inf
    if criteria.check_years in floods:
        check = waterway.passage(floods[criteria.check_years])
        check_limit = criteria.check_limit(main.inlet_ft, main.open_rise_ft, setting)
    cover = cover_over(culvert.open_rise_ft, culvert.inlet_ft, setting)
    faults = {
        "headwater": design.pool_ft > min(limits.values()),
        "check flood": check and check.pool_ft > check_limit,
        "cover": cover is not None and cover < criteria.cover_ft - HAIR_FT,
        "size": 12 * culvert.rise_ft < criteria.least_in - HAIR_FT,
        "velocity": flow.velocity_fps > (criteria.most_fps or inf),
    }
    if (years := years or criteria.years) != criteria.years:
        design = waterway.passage(floods[years])
        flow = culvert.flow(design.culverts_cfs[own], design.tail_ft)
    fails, limit = tuple(name for name, is_so in faults.items() if is_so), check_limit if check_limit < inf else None
    return Appraisal(
        culvert, waterway, criteria, years, floods[years], design, flow, limits, check, limit, cover, fails
    )
