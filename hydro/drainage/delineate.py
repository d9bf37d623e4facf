"""The one way to a basin: from sites on a routed window, which may be the whole DEM."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..basin.delineation import Basin
from ..basin.ponds import Ponds
from ..cuts.outlets import Outlet, choose_outlet
from ..terms.errors import guarded
from ..terms.findings import Finding
from ..terms.units import M2_PER_MI2
from ..terrain.box import Box
from .doubts.ditches import drowned, passed_by, starved
from .doubts.lakes import on_a_lake
from .doubts.places import about_the_doubts, marks_of
from .doubts.rivers import Rivers, in_batches
from .doubts.weighing import SMALLEST_PIPE_M2, BasinDoubts, RiverForks
from .route import Routed
from .sites import Delineated, PourPoint, Undelineated
from .verdict import about_the_basin, about_the_outlet
from .windows.sizing import PendingSite, WindowSizer
from .windows.sufficiency import SufficiencyCheck
from .windows.window import Window

Outcome = Delineated | Undelineated | PendingSite


def delineate_all(routed: Routed, waiting: Sequence[PendingSite], sizer: WindowSizer) -> Iterator[Outcome]:
    """Each site's basin, or why it has none, or a bigger box if this window does not hold all that bears on it."""
    outlets: dict[PendingSite, Outlet] = {}
    for each in waiting:
        site, known_m2 = each.site, each.site.known_mi2 * M2_PER_MI2
        found = guarded(
            partial(Undelineated, site), choose_outlet, routed.barrels, site.point, routed.radius_m, known_m2, site.pipe
        )
        if isinstance(found, Undelineated):
            yield found
        else:
            outlets[each] = found
    window, ponds, marked = Window(routed, sizer.land), Ponds(routed.terrain), sizer.land.layers["ponds"]
    for i in marked.on(routed.terrain.grid):
        ponds.add(marked.rows[i].place, marked.shapes[i])
    cells = [outlet.cell for outlet in outlets.values()]
    # The whole DEM's forks are sure to be wanted.
    for rivers in in_batches(routed.terrain, cells, lambda: any(window.open) or routed.forks()):
        basins = _WindowBasins(window, rivers, ponds, sizer)
        for each, outlet in outlets.items():
            if outlet.cell in rivers.outlets:
                yield guarded(partial(Undelineated, each.site), basins.of, each, outlet)


class _WindowBasins:
    """What the basins of some outlets in one window share."""

    def __init__(self, window: Window, rivers: Rivers, ponds: Ponds, sizer: WindowSizer) -> None:
        self._window, self._routed = window, window.routed
        self._rivers, self._ponds, self._sizer = rivers, ponds, sizer
        self._forks: RiverForks | None = None

    def of(self, tried: PendingSite, outlet: Outlet) -> Delineated | PendingSite:
        basin = self._rivers.basin(outlet.cell)
        if not any(self._window.open):
            return self._delineated(tried.site, outlet, basin, self._doubts(outlet, basin), ())
        check = SufficiencyCheck(self._sizer, self._window, tried, outlet, (basin.rows, basin.cols))
        if isinstance(unsure := check.of_the_basin(), Box):
            return replace(tried, box=unsure)
        if isinstance(doubts := check.of_the_doubts(self._doubts(outlet, basin), basin.drained_m2(0)), Box):
            return replace(tried, box=doubts)
        return self._delineated(tried.site, outlet, basin, doubts, unsure)

    def _doubts(self, outlet: Outlet, basin: Basin) -> BasinDoubts:
        window = self._window
        if self._forks is None:  # only now, since a window that is outgrown need never find them
            self._forks = RiverForks(self._routed.forks(), self._rivers, self._routed.barrels, self._routed.claimed)
        doubts = self._forks.weigh(basin, window.fed)
        if outlet.barrel:
            asked = self._routed, outlet.barrel, outlet.snap.area_m2
            gain = starved(*asked) or drowned(*asked) or passed_by(self._routed, self._rivers, basin)
        else:
            gain = on_a_lake(window.terrain, *outlet.cell, window.fed)
        if gain and gain.area_m2 > SMALLEST_PIPE_M2:
            return doubts.with_gain(gain, window.is_fed(*gain.cell))
        return doubts

    def _delineated(
        self, site: PourPoint, outlet: Outlet, basin: Basin, doubts: BasinDoubts, unsure: Sequence[Finding]
    ) -> Delineated:
        window, routed = self._window, self._routed
        basin = basin.covered(routed.surface.dug) if routed.barrels.all else basin
        findings = (
            *([Finding("slight_rise")] if window.may_lack_inflow(basin) else []),
            *unsure,
            *self._sizer.land.source.findings_about(*window.in_dem((basin.rows, basin.cols))),
            *about_the_basin(site, outlet, basin, self._ponds, routed),
            *about_the_doubts(outlet, routed.terrain.grid, doubts),
        )
        values = about_the_outlet(outlet) | ({"closed_mi2": doubts.closed_m2 / M2_PER_MI2} if doubts.closed_m2 else {})
        others = tuple(each.area_m2 / M2_PER_MI2 for each in (*doubts.doubts, outlet.snap.rival) if each)
        marks = marks_of(outlet, routed, doubts)
        return Delineated(site, outlet, basin, self._ponds.effective(basin), values, others, findings, marks)
