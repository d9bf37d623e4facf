"""Answering many crossings, in windows that grow until they hold each basin."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from ..basin.delineation import Basin
from ..basin.doubts import Scales
from ..basin.lakes import on_a_lake
from ..basin.outlets import Outlet, choose_outlet
from ..basin.ponds import Ponds
from ..basin.rivers import Rivers
from ..terms.errors import PeakshedError
from ..terms.findings import Finding
from ..terms.progress import Progress, silent
from ..terms.units import M2_PER_MI2
from ..terrain.box import Box
from ..terrain.cores import free_cores
from .delineated import Delineated
from .inputs import Inputs
from .job import answer
from .landscape import WHOLE_CELLS, Landscape
from .place import Listed, Placed
from .read import guarded
from .results import Crossing
from .route import Recent, Routed, route_box
from .windows.sizing import Sizing, Waiting
from .windows.turns import Crew, Room, gather, neighbourhoods
from .windows.window import Window

# A smaller basin's time goes mostly to Python, so on another thread it would only fight for Python's lock.
LARGE_CELLS = 50_000


@dataclass
class Batch:
    """What a run's crossings share while they are answered."""

    land: Landscape
    inputs: Inputs
    listed: Listed  # every one is cut before any basin is measured
    helper: Executor  # threads, which gain because the kernels release the GIL

    def on_whole(self, routed: Routed, sites: list[Placed]) -> Iterator[Crossing]:
        """Answer sites on a DEM that has been routed whole."""
        window, sizing = Window(routed, self.land), Sizing(self.land, self.listed.radius_m, silent)
        self.helper.submit(lambda: (routed.forks, routed.terrain.below_inflow))  # while the rivers are walked
        for found in self._in_window(window, [Waiting(site, window.box) for site in sites], sizing):
            if isinstance(found, Crossing):  # always, as nothing lies beyond this window
                yield found

    def in_windows(self, sites: list[Placed], progress: Progress) -> Iterator[Crossing]:
        """Answer sites on a DEM that is too large for that. `progress` is told of each window's steps.

        Each thread takes a neighbourhood at a time. Large basins wait until the end, since they may share a river.
        """
        crew, room, large = Crew(progress), Room(self.land.most_cells), []
        sizing = Sizing(self.land, self.listed.radius_m, crew.progress)

        def locally(near: list[Placed]) -> Iterator[Crossing | Waiting]:
            return self._in_turn([sizing.first(site) for site in near], WHOLE_CELLS, sizing, room, crew.progress)

        with closing(crew.each(locally, neighbourhoods(self.land, sites))) as answers, self.land.web.stopping():
            for found in answers:
                if isinstance(found, Waiting):
                    large.append(found)
                else:
                    yield found
        for found in self._in_turn(large, inf, sizing, room, progress):
            if isinstance(found, Crossing):
                yield found

    def _in_turn(
        self, pending: list[Waiting], most_cells: float, sizing: Sizing, room: Room, progress: Progress
    ) -> Iterator[Crossing | Waiting]:
        """Route windows one after another. A site whose window would have over `most_cells` is handed back."""
        land, recent = self.land, Recent()
        while pending:
            # First those that can take over the last window's work. A big window answers the small basins in it too.
            pending.sort(key=lambda each: (-recent.box.within(each.box).cells, -each.box.cells))
            if pending[0].box.cells > most_cells:
                yield pending.pop(0)
                continue
            box = gather([each.box for each in pending], land.most_cells)
            group, pending = [w for w in pending if box.holds(w.box)], [w for w in pending if not box.holds(w.box)]
            if box.cells > land.most_cells:
                yield from (each.site.failed(sizing.too_big()) for each in group)
                continue
            with room.taken(max(box.cells, recent.box.cells // 2), recent.forget):
                for found in self._in_box(box, group, sizing, recent, progress):
                    if isinstance(found, Waiting):
                        pending.append(found)
                    else:
                        yield found

    def _in_box(
        self, box: Box, group: list[Waiting], sizing: Sizing, recent: Recent, progress: Progress
    ) -> Iterator[Crossing | Waiting]:
        try:
            routed = route_box(self.land, box, self.listed, progress, recent)
        except PeakshedError as error:
            yield from (each.site.failed(error) for each in group)
        else:
            yield from self._in_window(Window(routed, self.land), group, sizing)

    def _in_window(self, window: Window, group: list[Waiting], sizing: Sizing) -> Iterator[Crossing | Waiting]:
        """Each site's answer, or a bigger box for one that this window cannot settle."""
        terrain, marked = window.terrain, self.land.layers["ponds"]
        ponds, tried = Ponds(terrain), {each.site: each for each in group}
        for i in marked.on(terrain.grid):
            ponds.add(marked.rows[i].place, marked.shapes[i])
        outlets: dict[Placed, Outlet] = {}
        for site in tried:
            if isinstance(outlet := guarded(self._outlet, site, window), Crossing):
                yield outlet
            else:
                outlets[site] = outlet
        each = self.helper.map if len(outlets) > 1 and free_cores() > 1 else map
        rivers = Rivers(terrain, (outlet.cell for outlet in outlets.values()), each)
        scales = cache(lambda: Scales(window.routed.forks, rivers, window.routed.claimed))
        settled = []
        for site, outlet in sorted(outlets.items(), key=lambda item: rivers.position(item[1].cell)):
            found = guarded(
                self._delineated, site, outlet, rivers.basin(outlet.cell), scales, ponds, window, tried[site], sizing
            )
            if isinstance(found, Delineated):
                settled.append(found)
            else:
                yield found
        yield from self._answers(settled, each)

    def _answers(self, settled: list[Delineated], each: Callable[..., Iterable[Crossing]]) -> Iterator[Crossing]:
        """Only the large basins are given to `each`, which may use threads. Each is let go once it is done."""
        large = deque(found for found in settled if found.basin.rows.size >= LARGE_CELLS)
        small = deque(found for found in settled if found.basin.rows.size < LARGE_CELLS)
        settled.clear()
        for mapped, waiting in ((each, large), (map, small)):
            yield from mapped(
                lambda found: guarded(answer, found, self.inputs), (waiting.popleft() for _ in range(len(waiting)))
            )

    def _outlet(self, site: Placed, window: Window) -> Outlet:
        known_m2 = float(site.entry.given.get("known_mi2", 0)) * M2_PER_MI2
        return choose_outlet(window.routed.barrels, site.point, self.listed.radius_m, known_m2)

    def _delineated(
        self,
        site: Placed,
        outlet: Outlet,
        basin: Basin,
        scales: Callable[[], Scales],
        ponds: Ponds,
        window: Window,
        tried: Waiting,
        sizing: Sizing,
    ) -> Delineated | Waiting:
        if isinstance(doubts := sizing.judge(window, tried, outlet, (basin.rows, basin.cols)), Box):
            return replace(tried, box=doubts)
        seen = scales().weigh(basin, window.fed)  # only now, since a window that is outgrown need never find its forks
        if not outlet.barrel and (lake := on_a_lake(window.terrain, *outlet.cell)):
            seen = seen.with_gain(lake, window.is_fed(*lake.cell))
        if isinstance(weighed := sizing.for_donors(window, tried, seen, float(basin.drained_m2[0])), Box):
            return replace(tried, box=weighed)
        basin = basin.covered(window.routed.surface.dug) if window.routed.barrels.all else basin
        flaws = self.land.source.findings_about(*window.in_dem((basin.rows, basin.cols)))
        inflow = [Finding("slight_rise")] if window.may_lack_inflow(basin) else []
        return Delineated(site, outlet, basin, ponds, window.routed, weighed, (*inflow, *doubts, *flaws))
