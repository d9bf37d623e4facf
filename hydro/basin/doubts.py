"""How far a basin's area moves when a doubtful choice is made the other way.

Each choice is a fork: the water at one cell might go to another instead. A basin that holds just one of the two cells
would lose or gain that water. So the forks are found once for a window, and no basin is routed twice.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..terrain.box import Box
from ..terrain.forks import near_level_forks, overflows, pool_depths, pool_exits
from ..terrain.pools import follow
from ..terrain.routing import Flow, Terrain
from .banks import STREAM_M2
from .barrels import ASSUMED, ROAD, STREAM, Barrel
from .delineation import Basin
from .fork_ends import ForkEnds, OnRiver
from .outlets import LEAST_M2, Barrels

ASSUMED_CUT, NO_CUT, BYPASS, FORK, CERTAIN = "assumed_cut", "no_cut", "bypass", "fork", ""
DOUBTED = (ASSUMED_CUT, NO_CUT, BYPASS, FORK)
LAKE = "lake"  # the outlet is on one, and might get all that leaves it
UNDER_ROAD = "under_road"  # an assumed cut that a mapped road and a deep pool both speak for
NEIGHBOUR_M = 150.0  # such a cut is doubted only this near a crossing that it takes water from
MATTERS = 0.2  # a basin is flagged if the larger of its two areas exceeds the smaller by this share
SHALLOW_M = 0.15  # an inlet's pool that is no deeper may not turn a ditch's flood into the barrel
BESIDE_OUTLET_M = 5.0
DRAINED_M = 0.5  # a mapped road is not built to hold a deeper pool without a culvert
STREAM_CELLS = 500  # forks are sought on streams of this many cells, and of at least STREAM_M2
DOWNHILL_M = 0.5  # a fork must lie this far above a basin's outlet, or it is only backwater
DEEP_M, HOLDS_M = 2.0, 0.02  # a closed depression counts if this deep, and able to hold this much runoff


@dataclass(frozen=True)
class Doubt:
    """A choice that matters to a basin: its kind, its cell, and the basin's area if it were made the other way."""

    kind: str
    cell: tuple[int, int]
    area_m2: float
    barrel: int | None = None  # its place among the window's barrels


@dataclass(frozen=True)
class Weighed:
    """What a window's forks and pools mean for one basin."""

    doubts: tuple[Doubt, ...] = ()  # the greatest of each kind, either way
    cuts: tuple[int, ...] = ()  # the barrels that are in it or that turn water from it
    closed_m2: float = 0  # the area that drains through deep closed depressions
    deepest_m: float = 0
    donors: tuple[Doubt, ...] = ()  # streams that might be turned to it, and that begin beyond the window

    def gain_m2(self, kind: str, total_m2: float) -> float:
        """What the doubt of a kind would add to the basin's area, if there is one."""
        return max([0, *(doubt.area_m2 - total_m2 for doubt in self.doubts if doubt.kind == kind)])

    def with_gain(self, doubt: Doubt, is_fed: bool) -> "Weighed":
        """With one more doubt, whose stream may begin beyond the window."""
        return replace(self, doubts=(*self.doubts, doubt), donors=self.donors + (doubt,) * is_fed)

    def lacking(self, donors: Sequence[Doubt], total_m2: float) -> "Weighed":
        """With only some donors, which could not be followed. Each is a doubt, however little of it was seen."""
        unsaid = (donor for donor in donors if not self.gain_m2(donor.kind, total_m2))
        return replace(self, doubts=(*self.doubts, *unsaid), donors=tuple(donors))


class Forks:
    """A routed window's doubtful choices and deep pools, for the basins `within` a box."""

    def __init__(self, barrels: Barrels, declined: Sequence[Barrel], dug: np.ndarray, flow: Flow, within: Box) -> None:
        terrain = self._terrain = barrels.terrain
        direction, area, width = terrain.direction, terrain.area, terrain.grid.shape[1]
        water = flow.water(dug)
        streams = np.flatnonzero(area >= max(STREAM_M2, STREAM_CELLS * float(terrain.grid.cell_area.max())))
        streams = (
            np.sort(-area.flat[streams].view(np.int32).astype(np.int64) << 32 | streams) & 0xFFFF_FFFF
        )  # largest first
        exits = np.unique(pool_exits(water, direction, streams[water.flat[streams] - dug.flat[streams] >= DEEP_M]))
        deepest, summed = pool_depths(water, dug, exits).T
        holds = summed * terrain.grid.cell_area[exits // width] >= HOLDS_M * area.flat[exits]
        self._exits, self._depths = exits[holds], deepest[holds]
        forks = near_level_forks(water, direction, area, streams, *within)

        used = np.flatnonzero(barrels.areas >= LEAST_M2)
        inlets, throats = (
            np.array([getattr(barrels.all[i], end) for i in used], np.int64).reshape(-1, 2) @ (width, 1)
            for end in ("inlet", "crest")
        )
        fork_levels = water.flat[forks[:, 0]]
        if used.size:
            np.fmax(water, terrain.z, out=water)  # with the trenches closed
        spills, levels = overflows(water, direction, area, inlets, throats)
        for place in np.flatnonzero((spills >= 0) & (levels - terrain.z.flat[inlets] < SHALLOW_M)):
            barrel = barrels.all[used[place]]
            if _crosses_beside(terrain, barrel, int(spills[place])):
                spills[place] = -1
        # An assumed barrel that could as well lead elsewhere is a second fork, at which no pool speaks for it.
        again = [place for place, i in enumerate(used) if barrels.all[i].otherwise]
        elsewhere = np.array([barrels.all[i].otherwise for i in used[again]], np.int64).reshape(-1, 2) @ (width, 1)
        self._used = np.append(used, used[again])
        self._evidence = [barrels.all[i].evidence for i in self._used]
        self._takes_a_draw = barrels.takes_a_draw
        self._pools_m = [*(levels - terrain.z.flat[inlets]).tolist(), *[None] * len(again)]
        uncut = np.array([(each.inlet, each.outlet) for each in declined], np.int64).reshape(-1, 2, 2) @ (width, 1)
        self._uncut = slice(self._used.size, self._used.size + len(uncut))
        self._from = np.concatenate([throats, throats[again], uncut[:, 0], forks[:, 0]])
        self._to = np.concatenate([np.where(spills < 0, throats, spills), elsewhere, uncut[:, 1], forks[:, 1]])
        self._levels = np.append(np.full(self._uncut.stop, np.inf), fork_levels)
        self._moved, self._width = area.flat[self._from], width
        self._ends = ForkEnds(area.shape, self._from, self._to, self._exits)

    def kinds(self, claimed: Collection[int]) -> np.ndarray:
        """How each fork is in doubt, given which barrels a listed crossing has."""
        barrels = zip(self._used.tolist(), self._evidence, self._pools_m, strict=True)
        kinds = np.full(self._from.size, FORK, "U12")
        kinds[: self._used.size] = [_kind(evidence, i in claimed, pool_m) for i, evidence, pool_m in barrels]
        kinds[self._uncut] = NO_CUT
        return kinds

    def on(self, river: Basin) -> OnRiver:
        return self._ends.on(river)

    def weigh(self, basin: Basin, start: int, on_river: OnRiver, kinds: np.ndarray, fed: np.ndarray | None) -> Weighed:
        """For a basin whose outlet is at position `start` on a river.

        `fed` marks the cells whose catchments go on beyond the window, unless that is the whole DEM.
        """
        total = float(basin.drained_m2[0])
        least_m2 = MATTERS / (1 + MATTERS) * total if fed is None else 0.0  # but every cut is wanted, however small
        lost, gained, cuts, pools, positions = on_river.within(
            start, basin.rows.size, self._moved, least_m2, self._uncut.stop
        )
        doubts: list[Doubt] = []
        donors: list[Doubt] = []
        for forks, sign in ((lost, -1), (gained, 1)):
            if not forks.size:
                continue
            moved, is_uphill = self._moved[forks], self._levels[forks] >= basin.z[0] + DOWNHILL_M
            matters = is_uphill & (moved > MATTERS * (total - moved * (sign < 0)))
            own = kinds[forks]
            if sign < 0:  # a culvert that a draw runs straight into was laid for that draw
                for i in np.flatnonzero(matters & (own == BYPASS)):
                    matters[i] = not self._takes_a_draw(self._used[forks[i]])
            else:
                own[(own == UNDER_ROAD) & (self._metres_from(basin, forks) <= NEIGHBOUR_M)] = ASSUMED_CUT
                if fed is not None:
                    cut_off = np.flatnonzero(is_uphill & np.isin(own, DOUBTED) & fed.flat[self._from[forks]])
                    donors = [self._doubt(str(own[i]), forks[i], total, sign) for i in cut_off]
            for kind in DOUBTED if matters.any() else ():
                if (among := matters & (own == kind)).any():
                    doubts.append(self._doubt(kind, forks[np.argmax(moved * among)], total, sign))
        closed_m2, covered = 0.0, 0
        for position in positions.tolist():
            if position >= covered:
                closed_m2, covered = closed_m2 + float(basin.drained_m2[position]), position + basin.size[position]
        deepest_m = float(self._depths[pools].max(initial=0))
        barrels = tuple(sorted({*self._used[cuts[cuts < self._used.size]].tolist()}))
        return Weighed(tuple(doubts), barrels, closed_m2, deepest_m, tuple(donors))

    def _doubt(self, kind: str, fork: int, total_m2: float, sign: int) -> Doubt:
        area_m2 = max(total_m2 + sign * float(self._moved[fork]), 0)
        barrel = int(self._used[fork]) if fork < self._used.size else None
        return Doubt(kind, divmod(int(self._from[fork]), self._width), area_m2, barrel)

    def _metres_from(self, basin: Basin, forks: np.ndarray) -> np.ndarray:
        rows, cols = np.divmod(self._from[forks], self._width)
        return np.hypot(rows - basin.rows[0], cols - basin.cols[0]) * self._terrain.grid.cell_size


def _crosses_beside(terrain: Terrain, barrel: Barrel, spill: int) -> bool:
    """Whether water that misses a barrel comes straight to its outlet anyway, as over a ford."""
    size = terrain.grid.cell_size
    path = follow(terrain.direction, *divmod(spill, terrain.grid.shape[1]), int(1.5 * barrel.length_m / size) + 2)
    return bool((np.hypot(*(path - barrel.outlet).T) <= max(1.5, BESIDE_OUTLET_M / size)).any())


def _kind(evidence: str, claimed: bool, pool_m: float | None) -> str:
    """How a barrel is in doubt, given the depth of the pool that would stand at its inlet if it were blocked."""
    if pool_m is None:
        return CERTAIN if claimed else ASSUMED_CUT
    if evidence in ASSUMED and not claimed:
        return UNDER_ROAD if evidence == ROAD and pool_m >= DRAINED_M else ASSUMED_CUT
    return BYPASS if pool_m < SHALLOW_M and evidence != STREAM else CERTAIN
