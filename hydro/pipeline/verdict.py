"""What there is to say of a basin: its cuts, its doubts, how far they move its area, and where to go and look."""

from collections.abc import Iterator

import numpy as np
import shapely

from ..basin.barrels import ASSUMED, DRAWN, LISTED, Barrel, distances_to
from ..basin.doubts import ASSUMED_CUT, BYPASS, FORK, LAKE, MATTERS, NO_CUT, Doubt
from ..basin.outlets import FARTHEST_M, matches
from ..terms.findings import Finding
from ..terms.units import M2_PER_MI2, M_PER_FT
from ..terrain.barriers import LONGEST_M
from ..terrain.pools import follow
from ..terrain.snapping import Snap
from .delineated import Delineated
from .marks import Mark

DAMMED_M = 1.0  # a pool this deep at a crossing has a barrier that should have been cut
HIGH_DAM_M = 3.0  # a lower one does no harm, if all the pool's water passes the crossing
FLAG_OF = {NO_CUT: ASSUMED_CUT, LAKE: FORK}  # any other kind of doubt is its own flag


def about_the_basin(found: Delineated) -> Iterator[Finding]:
    basin, snap, weighed = found.basin, found.outlet.snap, found.weighed
    if not found.outlet.barrel:
        yield from _about_the_barrier(found)
    if basin.meets_edge:
        yield Finding("edge")
    if snap.rival:
        yield Finding("rival_stream", chosen=_stream(snap), rival=_stream(snap.rival))
    if (known := float(found.site.entry.given.get("known_mi2", 0))) and not matches(snap.area_m2, known * M2_PER_MI2):
        yield Finding("known_area_missed", known=known, nearest=_stream(snap))
    if basin.meets_stranded_cells():
        yield Finding("undrained")
    for name, chosen, rival in found.ponds.doubtful(basin):
        yield Finding("rival_for_pond", pond=name, chosen=_stream(chosen), rival=_stream(rival))
    yield from (_worded(found, doubt) for doubt in weighed.doubts)
    for donor in weighed.donors:
        lon, lat = basin.terrain.grid.lon_lat(*basin.terrain.grid.centre(*donor.cell))
        yield Finding("donor_too_large", lon=lon, lat=lat)
    if weighed.closed_m2:
        area, share = weighed.closed_m2 / M2_PER_MI2, weighed.closed_m2 / snap.area_m2
        yield Finding("above_a_depression", area=area, share=share, depth=weighed.deepest_m / M_PER_FT)


def doubt_values(found: Delineated, area_mi2: float) -> dict[str, float]:
    """The fields about the crossing's own cut, and those that measure its doubts."""
    barrel, rival = found.outlet.barrel, found.outlet.snap.rival
    values = _sizes(barrel) if barrel else {}
    if rival:
        values["rival_mi2"] = rival.area_m2 / M2_PER_MI2
    if others := [each.area_m2 / M2_PER_MI2 for each in (*found.weighed.doubts, rival) if each]:
        values |= {"least_mi2": min(area_mi2, *others), "most_mi2": max(area_mi2, *others)}
    if found.weighed.closed_m2:
        values["closed_mi2"] = found.weighed.closed_m2 / M2_PER_MI2
    return values


def marks(found: Delineated) -> Iterator[Mark]:
    """The cuts that bear on the basin, its own first, and the place of each doubt."""
    routed, own, grid = found.routed, found.outlet.barrel, found.basin.terrain.grid
    if own:
        about = {"evidence": DRAWN if own.evidence == DRAWN else LISTED, "assumed": False}
        yield Mark("cuts", own.line(grid), {"own": True, **about, **_sizes(own)})
    for index in found.weighed.cuts:
        barrel, claimed = routed.barrels.all[index], index in routed.claimed
        if not (own and claimed and _distance_m(found, own, np.add(barrel.crest, 0.5)) < 2 * grid.cell_size):
            evidence = LISTED if claimed and barrel.evidence != DRAWN else barrel.evidence
            yield Mark(
                "cuts", barrel.line(grid), {"evidence": evidence, "assumed": evidence in ASSUMED, **_sizes(barrel)}
            )
    for doubt in found.weighed.doubts:
        yield _doubt(found, FLAG_OF.get(doubt.kind, doubt.kind), doubt.cell, doubt.area_m2)
    if rival := found.outlet.snap.rival:
        yield _doubt(found, "snap_ambiguous", (rival.row, rival.col), rival.area_m2)


def _about_the_barrier(found: Delineated) -> Iterator[Finding]:
    """Why a crossing that is at a dam has no cut."""
    surface, snap, grid = found.routed.surface, found.outlet.snap, found.basin.terrain.grid
    position = np.array(grid.position(*found.site.point))
    if any(_distance_m(found, barrel, position) <= FARTHEST_M for barrel in surface.spared):
        yield Finding("fill_spared")
    elif surface.sought_fills and not found.ponds.holds(snap.row, snap.col):
        path = follow(found.basin.terrain.direction, snap.row, snap.col, int(LONGEST_M / grid.cell_size))
        rises = np.fmax(surface.dug[tuple(path.T)] - surface.dug[snap.row, snap.col], 0)
        has_it_all = found.basin.terrain.area[tuple(path[rises.argmax()])] <= (1 + MATTERS / 2) * snap.area_m2
        if rises.max() >= (HIGH_DAM_M if has_it_all else DAMMED_M):
            yield Finding("pool_uncut")


def _worded(found: Delineated, doubt: Doubt) -> Finding:
    area, grid = doubt.area_m2 / M2_PER_MI2, found.basin.terrain.grid
    lon, lat = grid.lon_lat(*grid.centre(*doubt.cell))
    if doubt.kind == ASSUMED_CUT:
        return Finding("cut_matters", lon=lon, lat=lat, area=area)
    if doubt.kind == NO_CUT:
        return Finding("no_cut_matters", lon=lon, lat=lat, area=area)
    if doubt.kind == BYPASS:
        return Finding("ditch_may_bypass", lon=lon, lat=lat, area=area)
    if doubt.kind == LAKE:
        return Finding("on_a_lake", lon=lon, lat=lat, area=area)
    return Finding("near_level_fork", lon=lon, lat=lat, area=area)


def _doubt(found: Delineated, kind: str, cell: tuple[int, int], area_m2: float) -> Mark:
    point = shapely.points(*found.basin.terrain.grid.centre(*cell))
    return Mark("doubts", point, {"flag": kind, "other_mi2": area_m2 / M2_PER_MI2})


def _distance_m(found: Delineated, barrel: Barrel, position: np.ndarray) -> float:
    cell_m = found.routed.surface.ground.cell_m
    return float(
        distances_to(np.add(barrel.inlet, 0.5) * cell_m, np.add(barrel.outlet, 0.5) * cell_m, position * cell_m)
    )


def _sizes(barrel: Barrel) -> dict[str, float]:
    return {"fill_ft": barrel.height_m / M_PER_FT, "cut_ft": barrel.length_m / M_PER_FT}


def _stream(place: Snap) -> Finding:
    return Finding("stream", area=place.area_m2 / M2_PER_MI2, away=place.distance_m)
