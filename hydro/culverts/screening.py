"""One crossing's culvert against its floods, and the designs that would do."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..terms.fields import Value
from ..terms.findings import Finding
from .alternatives import with_designs
from .appraisal import appraise, criteria_at
from .bankfull import bankfull_width
from .basis import DesignBasis
from .criteria import USUAL_HWD, Criteria, DesignStandard
from .described import Described
from .ground import Ground
from .kinds import describe
from .recognition import UnscreenedError, number, recognise
from .sensitivity import undecided
from .setting import Setting, setting_of
from .sharing import Shared
from .verdict import OF_CAPACITY, Inflows, about_the_pool, checked, judge, routed_peaks
from .waterway import Waterway

# What bears on the designs too, where no culvert is screened.
ABOUT_THE_SITE = ("tail_normal", "channel_flat", "tail_roughness", "inverts_from_dem", "slope_from_dem")


@dataclass(frozen=True)
class Screening:
    """How a crossing's culvert fares. It is empty where no floods were asked for."""

    values: Mapping[str, Any] = field(default_factory=dict)  # by field name; those that name a culvert are findings
    findings: tuple[Finding, ...] = ()  # the criteria, then the doubts, then the assumptions
    stage_ft: float | None = None  # of the design flood's pool, above the ground at the inlet
    basis: DesignBasis | None = None


def screen_culvert(
    described: Described,
    values: Mapping[str, Value],
    floods: Mapping[int, float],
    ground: Ground | None = None,
    inflows: Inflows = lambda years: None,
    shared: Shared | None = None,
    standard: DesignStandard | None = None,
) -> Screening:
    """Set a culvert against its floods, which are in cfs by return period, and find the designs that pass.

    `standard` has only the rules that suit the site. Without one, the criteria are those among the `values`.
    """
    standard = standard or DesignStandard().at("", values)
    basis, notes, stage = DesignBasis(Setting(), standard, tuple(sorted(floods.items()))), list[Finding](), None
    found: dict[str, Any] = {}
    unscreened = Finding("no_culvert")
    if described.is_listed:
        try:
            basis, stage = _existing(basis, described, values, ground, inflows, shared, found, notes)
        except UnscreenedError as lack:
            unscreened = Finding("not_screened", reason=lack.reason)
    if not basis.existing:
        notes = [unscreened]
        basis = _bare_site(basis, described, values, ground, notes)
    criteria = criteria_at(basis)
    if standard.criteria().years in floods:
        basis, designs = with_designs(replace(basis, bankfull_ft=_bankfull(described, values, notes)), values, notes)
        found |= designs | {"alt_bkf_ft": basis.bankfull_ft}
    elif not described.is_listed:
        notes.append(Finding("no_design_flood", years=criteria.years))
    if road := basis.setting.road:
        found["road_ft"] = road.lowest_ft - (basis.existing[basis.own] if basis.existing else basis.setting).inlet_ft
    known = {name: value for name, value in found.items() if value is not None}
    first, *rest = _about_the_criteria(criteria, basis)
    return Screening(known, (first, *sorted((*rest, *notes), key=lambda note: note.flag is None)), stage, basis)


def _existing(
    basis: DesignBasis,
    described: Described,
    values: Mapping[str, Value],
    ground: Ground | None,
    inflows: Inflows,
    shared: Shared | None,
    found: dict[str, Any],
    notes: list[Finding],
) -> tuple[DesignBasis, float | None]:
    """The basis with the culverts that are there, and their pool's stage. Their fields are added to `found`."""
    culvert, floods, about_weir = recognise(described, notes), dict(basis.floods), list[Finding]()
    found["culvert"] = describe(culvert)
    setting = own_setting = setting_of(described, values, ground, culvert, notes, about_weir)
    basis = replace(basis, setting=setting, existing=(setting.laid(culvert),))
    if shared and shared.own is not None:
        kept = [note for note in notes if not (shared.is_whole and note.code == "barrels_alike")]
        notes[:], setting = [*shared.findings, *kept], shared.setting
        basis = replace(basis, setting=setting, existing=shared.culverts, own=shared.own)
    criteria = criteria_at(basis)
    if criteria.years not in floods:
        raise UnscreenedError(Finding("no_design_flood", years=criteria.years))
    routed: dict[int, float] = {}
    if setting.pool or criteria.counts_storage:
        wanted = list(checked(floods, criteria)) if criteria.counts_storage else [criteria.years]
        waterway = Waterway(basis.existing, setting.road, setting.tailwater)
        routed = routed_peaks(waterway, setting, wanted, inflows, criteria, notes)
        basis = replace(basis, routed=tuple(routed.items())) if criteria.counts_storage else basis
    if not (own := appraise(basis)):
        return basis, None
    found |= judge(basis, own, notes)
    notes += about_weir if found.get("over_yr") else ()
    notes += undecided(basis, own, described, values)
    if faults := tuple(fault for fault in own.fails if fault not in (*OF_CAPACITY, "cover")):
        notes.append(Finding("also_fails", fails=faults))
    if not (ground and setting.pool):
        return basis, None
    level = own.waterway.passage(routed.get(criteria.years, own.q_cfs)).pool_ft
    found |= {"routed_cfs": routed.get(criteria.years), "pool_ft": level - own.culvert.inlet_ft}
    found["pool_acft"] = setting.pool.held_acft(level)
    floor = (
        own_setting.pool.floor_ft if own_setting.pool and own_setting.datum == setting.datum else setting.pool.floor_ft
    )
    notes += about_the_pool(ground, level - floor)
    return basis, level - floor


def _bare_site(
    basis: DesignBasis, described: Described, values: Mapping[str, Value], ground: Ground | None, notes: list[Finding]
) -> DesignBasis:
    """The basis with the setting that a new culvert would have. If the row's cannot be used, the DEM's serves."""
    said: list[Finding] = []
    try:
        setting = setting_of(described, values, ground, None, said, [])
    except UnscreenedError as lack:
        notes[:] = notes if described.is_listed else [Finding("site_unusable", reason=lack.reason)]
        setting = setting_of(Described(), values, ground, None, said := [], [])
    notes += [note for note in said if note.code in (*ABOUT_THE_SITE, "elevations_unused")]
    return replace(basis, setting=setting)


def _bankfull(described: Described, values: Mapping[str, Value], notes: list[Finding]) -> float | None:
    try:
        if width := number(described, "bankful"):
            return width
    except UnscreenedError as lack:
        notes.append(Finding("value_left_out", reason=lack.reason))
    area, is_placed = values.get("area_mi2") or values.get("eff_mi2"), values.keys() >= {"site_lon", "site_lat"}
    place = (float(values["site_lon"]), float(values["site_lat"])) if is_placed else None
    if not (width := bankfull_width(float(area), place, notes) if area else None):
        notes.append(Finding("no_bankfull"))
    return width


def _about_the_criteria(criteria: Criteria, basis: DesignBasis) -> list[Finding]:
    found = [Finding("criteria", years=criteria.years, most_hwd=criteria.most_hwd or USUAL_HWD)]
    if basis.standard.name:
        found.append(Finding("criteria_of", name=basis.standard.name))
    if (level := basis.setting.allowable_ft) is not None:
        found.append(Finding("allowable_too" if criteria.most_hwd else "allowable_instead", level=level))
    if criteria.freeboard_ft:
        found.append(Finding("freeboard_kept", height=criteria.freeboard_ft))
    if years := criteria.check_years:
        can_check = years in dict(basis.floods) and (basis.setting.road or criteria.check_hwd)
        found.append(Finding("check_flood" if can_check else "check_flood_unchecked", years=years))
    return found
