"""A basin's doubts in words, and as places to go and look."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...cuts.barrels import ASSUMED, DRAWN, LISTED
from ...cuts.outlets import Outlet
from ...terms.findings import Finding
from ...terms.units import M2_PER_MI2, M_PER_FT
from ...terrain.grid import Grid
from ..route import Routed
from ..sites import Mark
from ..verdict import metres_to, sizes
from .weighing import ASSUMED_CUT, BYPASS, DROWNED, FORK, GUESSED, LAKE, NO_CUT, PASSED_BY, STARVED, BasinDoubts

# Any other kind of doubt is its own flag.
FLAG_OF = {NO_CUT: ASSUMED_CUT, GUESSED: ASSUMED_CUT, LAKE: FORK, **dict.fromkeys((DROWNED, STARVED, PASSED_BY), FORK)}


def marks_of(outlet: Outlet, routed: Routed, weighed: BasinDoubts) -> tuple[Mark, ...]:
    return (*_cuts(outlet, routed, weighed), *_places(outlet, routed.terrain.grid, weighed))


def about_the_doubts(outlet: Outlet, grid: Grid, weighed: BasinDoubts) -> Iterator[Finding]:
    for doubt in weighed.doubts:
        yield _worded(doubt.kind, *grid.lon_lat(*grid.centre(*doubt.cell)), doubt.area_m2 / M2_PER_MI2)
    for donor in weighed.donors:
        lon, lat = grid.lon_lat(*grid.centre(*donor.cell))
        yield Finding("donor_too_large", lon=lon, lat=lat)
    if weighed.closed_m2:
        area, share = weighed.closed_m2 / M2_PER_MI2, weighed.closed_m2 / outlet.snap.area_m2
        yield Finding("above_a_depression", area=area, share=share, depth=weighed.deepest_m / M_PER_FT)


def _worded(kind: str, lon: float, lat: float, area: float) -> Finding:
    if kind == ASSUMED_CUT:
        return Finding("cut_matters", lon=lon, lat=lat, area=area)
    if kind == NO_CUT:
        return Finding("no_cut_matters", lon=lon, lat=lat, area=area)
    if kind == GUESSED:
        return Finding("barrel_guessed", lon=lon, lat=lat, area=area)
    if kind == DROWNED:
        return Finding("direction_guessed", lon=lon, lat=lat, area=area)
    if kind == STARVED:
        return Finding("less_than_above", lon=lon, lat=lat, area=area)
    if kind == PASSED_BY:
        return Finding("stream_passes_by", lon=lon, lat=lat, area=area)
    if kind == BYPASS:
        return Finding("ditch_may_bypass", lon=lon, lat=lat, area=area)
    if kind == LAKE:
        return Finding("on_a_lake", lon=lon, lat=lat, area=area)
    return Finding("near_level_fork", lon=lon, lat=lat, area=area)


def _cuts(outlet: Outlet, routed: Routed, weighed: BasinDoubts) -> Iterator[Mark]:
    """The cuts that bear on the basin, its own first."""
    own, grid = outlet.barrel, routed.terrain.grid
    if own:
        about = {"evidence": DRAWN if own.evidence == DRAWN else LISTED, "assumed": False}
        yield Mark("cuts", own.line(grid), {"own": True, **about, **sizes(own)})
    for index in weighed.cuts:
        barrel, claimed = routed.barrels.all[index], index in routed.claimed
        if not (own and claimed and metres_to(routed, own, np.add(barrel.crest, 0.5)) < 2 * grid.cell_size):
            evidence = LISTED if claimed and barrel.evidence != DRAWN else barrel.evidence
            about = {"evidence": evidence, "assumed": evidence in ASSUMED}
            yield Mark("cuts", barrel.line(grid), {**about, **sizes(barrel)})


def _places(outlet: Outlet, grid: Grid, weighed: BasinDoubts) -> Iterator[Mark]:
    places = [(FLAG_OF.get(doubt.kind, doubt.kind), doubt.cell, doubt.area_m2) for doubt in weighed.doubts]
    if rival := outlet.snap.rival:
        places.append(("snap_ambiguous", (rival.row, rival.col), rival.area_m2))
    for flag, cell, area_m2 in places:
        yield Mark("doubts", shapely.points(grid.centre(*cell)), {"flag": flag, "other_mi2": area_m2 / M2_PER_MI2})
