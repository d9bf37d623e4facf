"""How far a basin's area moves when a doubtful choice is made the other way.

Each choice is a fork: the water at one cell might go to another instead. A basin that holds just one of the two cells
would lose or gain that water. So the forks are found once for a window, and no basin is routed twice.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basin.delineation import Basin
from ...cuts.barrels import ASSUMED, BESIDE_M, PARALLEL, ROAD, STREAM, STREAM_M2, TOE_REACH_M, Barrel
from ...cuts.outlets import Barrels
from ...terrain.forks import stay_apart
from ...terrain.snapping import main_stem
from .forks import SHALLOW_M, Forks
from .rivers import Rivers

ASSUMED_CUT, NO_CUT, BYPASS, FORK, CERTAIN = "assumed_cut", "no_cut", "bypass", "fork", ""
GUESSED = "guessed"  # a listed culvert whose length and direction the ground does not show
DROWNED = "drowned"  # the outlet's barrel lies in a pool, and might run the other way
STARVED = "starved"  # the outlet gets less water than the culvert above it on its ditch
PASSED_BY = "passed_by"  # on flat land, a larger stream goes close by the basin
DOUBTED = (ASSUMED_CUT, GUESSED, NO_CUT, BYPASS, FORK)
LAKE = "lake"  # the outlet is on one, and might get all that leaves it
UNDER_ROAD = "under_road"  # an assumed cut that a mapped road and a deep pool both speak for
NEIGHBOUR_M = 150.0  # such a cut is doubted only this near a crossing that it takes water from
MATTERS = 0.2  # a basin is flagged if the larger of its two areas exceeds the smaller by this share
SMALLEST_PIPE_M2 = 4000  # and is over an acre, which the smallest pipe that is laid will carry anyway
DRAINED_M = 0.5  # a mapped road is not built to hold a deeper pool without a culvert
DOWNHILL_M = 0.5  # a fork must lie this far above a basin's outlet, or it is only backwater


@dataclass(frozen=True)
class Doubt:
    """A choice that matters to a basin: its kind, its cell, and the basin's area if it were made the other way."""

    kind: str
    cell: tuple[int, int]
    area_m2: float
    barrel: int | None = None  # its place among the window's barrels


@dataclass(frozen=True)
class BasinDoubts:
    """What a window's forks and pools mean for one basin."""

    doubts: tuple[Doubt, ...] = ()  # the greatest of each kind, either way
    cuts: tuple[int, ...] = ()  # the barrels that are in it or that turn water from it
    closed_m2: float = 0  # the area that drains through deep closed depressions
    deepest_m: float = 0
    donors: tuple[Doubt, ...] = ()  # streams that might be turned to it, and that begin beyond the window

    def gain_m2(self, kind: str, total_m2: float) -> float:
        """What the doubt of a kind would add to the basin's area, if there is one."""
        return max([0, *(doubt.area_m2 - total_m2 for doubt in self.doubts if doubt.kind == kind)])

    def with_gain(self, doubt: Doubt, is_fed: bool) -> "BasinDoubts":
        """With one more doubt, whose stream may begin beyond the window."""
        return replace(self, doubts=(*self.doubts, doubt), donors=self.donors + (doubt,) * is_fed)

    def lacking(self, donors: Sequence[Doubt], total_m2: float) -> "BasinDoubts":
        """With only some donors, which could not be followed. Each is a doubt, however little of it was seen."""
        unsaid = (donor for donor in donors if not self.gain_m2(donor.kind, total_m2))
        return replace(self, doubts=(*self.doubts, *unsaid), donors=tuple(donors))


class RiverForks:
    """A window's forks and pools, placed along some rivers, given the barrels that are claimed."""

    def __init__(self, forks: Forks, rivers: Rivers, barrels: Barrels, claimed: Collection[int]) -> None:
        self._rivers, self._barrels, self._used, self._depths = rivers, barrels, forks.used, forks.depths_m
        terrain, self._cuts = barrels.terrain, len(forks.cuts)
        banks = rivers.parted(forks.banks)
        banks = banks[stay_apart(terrain.direction, terrain.area, forks.banks[banks])]
        self._from, to = np.vstack([forks.cuts, forks.mapped, forks.banks[banks]]).T.copy()
        self._levels = np.append(np.full(self._cuts + len(forks.mapped), np.inf), forks.bank_levels[banks])
        self._moved, self._width = terrain.area.flat[self._from], terrain.grid.shape[1]
        self._moved[self._used.size : self._cuts] = forks.uncut_m2
        self._sources, self._targets, self._exits = map(rivers.positions, (self._from, to, forks.exits))
        used = zip(self._used.tolist(), forks.pools_m, strict=True)
        self._kinds = np.full(self._from.size, FORK, "U12")
        self._kinds[: self._cuts] = NO_CUT
        self._kinds[: self._used.size] = [_kind(self._barrels.all[i], i in claimed, m) for i, m in used]

    def weigh(self, basin: Basin, fed: np.ndarray | None) -> BasinDoubts:
        """For the basin of one of the outlets.

        `fed` marks the cells whose catchments go on beyond the window, unless that is the whole DEM.
        """
        total = basin.drained_m2(0)
        start = self._rivers.position((basin.rows[0], basin.cols[0]))
        least_m2 = MATTERS / (1 + MATTERS) * total if fed is None else 0.0  # but every cut is wanted, however small
        leaving, entering, pools = (
            _between(places, first, start + basin.rows.size)
            for places, first in ((self._sources, start), (self._targets, start), (self._exits, start + 1))
        )
        cuts, positions = np.union1d(leaving, entering), self._exits[pools] - start
        lost, gained = (
            own[~np.isin(own, others) & ((own < self._cuts) | (self._moved[own] > least_m2))]
            for own, others in ((leaving, entering), (entering, leaving))
        )
        doubts: list[Doubt] = []
        donors: list[Doubt] = []
        for forks, sign in ((lost, -1), (gained, 1)):
            if not forks.size:
                continue
            moved, is_uphill = self._moved[forks], self._levels[forks] >= basin.z[0] + DOWNHILL_M
            matters = is_uphill & (moved > MATTERS * (total - moved * (sign < 0)))
            matters &= total + moved * (sign > 0) > SMALLEST_PIPE_M2
            own = self._kinds[forks]
            if sign < 0:  # a culvert that a draw runs straight into was laid for that draw
                for i in np.flatnonzero(matters & np.isin(own, (BYPASS, GUESSED))):
                    matters[i] = not _takes_a_draw(self._barrels, self._used[forks[i]])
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
                closed_m2, covered = closed_m2 + basin.drained_m2(position), position + basin.size[position]
        deepest_m = float(self._depths[pools].max(initial=0))
        barrels = tuple(sorted({*self._used[cuts[cuts < self._used.size]].tolist()}))
        return BasinDoubts(tuple(doubts), barrels, closed_m2, deepest_m, tuple(donors))

    def _doubt(self, kind: str, fork: int, total_m2: float, sign: int) -> Doubt:
        area_m2 = max(total_m2 + sign * float(self._moved[fork]), 0)
        barrel = int(self._used[fork]) if fork < self._used.size else None
        return Doubt(kind, divmod(int(self._from[fork]), self._width), area_m2, barrel)

    def _metres_from(self, basin: Basin, forks: np.ndarray) -> np.ndarray:
        rows, cols = np.divmod(self._from[forks], self._width)
        return np.hypot(rows - basin.rows[0], cols - basin.cols[0]) * basin.terrain.grid.cell_size


def _takes_a_draw(barrels: Barrels, index: int) -> bool:
    """Whether most of a barrel's water comes to it down a draw, and not along the road."""
    first, terrain, cell_m = barrels.chain(index)[0], barrels.terrain, barrels.ground.cell_m
    barrel = barrels.all[first]
    stem = main_stem(
        terrain.direction, terrain.area, *barrel.crest, int((barrel.length_m + 2 * TOE_REACH_M) / cell_m.min())
    )
    away = (stem[terrain.area[tuple(stem.T)] >= max(STREAM_M2, barrels.areas[index] / 2)] - barrel.inlet) * cell_m
    return bool((-away @ barrels.ends[2][first] >= np.maximum(BESIDE_M, PARALLEL * np.hypot(*away.T))).any())


def _between(positions: np.ndarray, first: int, end: int) -> np.ndarray:
    """Which of some positions are in a stretch of river, in their order along it."""
    found = np.flatnonzero((positions >= first) & (positions < end))
    return found[positions[found].argsort(kind="stable")]


def _kind(barrel: Barrel, claimed: bool, pool_m: float | None) -> str:
    """How a barrel is in doubt, given the depth of the pool that would stand at its inlet if it were blocked."""
    evidence = barrel.evidence
    if pool_m is None:
        return CERTAIN if claimed else ASSUMED_CUT
    if evidence in ASSUMED and not claimed:
        return UNDER_ROAD if evidence == ROAD and pool_m >= DRAINED_M else ASSUMED_CUT
    if barrel.is_guessed:
        return GUESSED
    return BYPASS if pool_m < SHALLOW_M and evidence != STREAM else CERTAIN
