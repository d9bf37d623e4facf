"""A routed window's forks, at each of which the water at one cell might go to another instead; and its deep pools."""

import numpy as np

from ...cuts.barrels import BESIDE_M, LEAST_M2, STREAM_M2, Barrel
from ...cuts.choose import choose, is_needed, releasing, way_round
from ...cuts.outlets import Barrels
from ...cuts.score import NEAR_MISS
from ...terrain.d8 import OUTLET, flat_steps
from ...terrain.forks import low_banks, overflows, pool_depths, pool_exits, stay_apart
from ...terrain.pools import follow, highest_downstream
from ...terrain.routing import Terrain
from ..condition import Surface

SHALLOW_M = 0.15  # an inlet's pool that is no deeper may not turn a ditch's flood into the barrel
BESIDE_OUTLET_M = 5.0
STREAM_CELLS = 500  # forks are sought on streams of this many cells, and of at least STREAM_M2
DEEP_M, HOLDS_M = 2.0, 0.02  # a closed depression counts if this deep, and able to hold this much runoff


class Forks:
    """The forks and deep pools of a window, whatever basins are asked of it. A fork is a pair of flat indices.

    `cuts` has a fork for each of the barrels that are `used`, and then one for each that was declined or missed.
    `banks` are the places where a stream is barely held, though most lead straight back into it.
    `mapped` are the steps of true streams that their water does not take.
    """

    def __init__(self, barrels: Barrels, surface: Surface) -> None:
        dug, missed = surface.dug, (releasing(barrels.terrain, surface.dug, each) for each in surface.missed)
        near = choose(surface.ground, (each for each in missed if each.score >= NEAR_MISS), barrels.all)
        near = [each for each in near if not way_round(surface.ground, barrels.terrain, each).size]
        declined = [
            *surface.declined,
            *(each for each in near if is_needed(surface.ground, barrels.terrain, dug, each)),
        ]
        terrain, water = barrels.terrain, highest_downstream(barrels.terrain.direction, dug)
        direction, area, width = terrain.direction, terrain.area, terrain.grid.shape[1]
        streams = np.flatnonzero(area >= max(STREAM_M2, STREAM_CELLS * float(terrain.grid.cell_area.max())))
        self.streams, pooled = streams, streams[water.ravel()[streams] - dug.ravel()[streams] >= DEEP_M]
        exits = pool_exits(water, direction, pooled)
        deepest, summed = pool_depths(water, dug, exits).T
        holds = summed * terrain.grid.cell_area[exits // width] >= HOLDS_M * area.flat[exits]
        self.exits, self.depths_m = exits[holds], deepest[holds]
        banks = low_banks(water, area, streams)
        self.banks = banks[~np.isin(banks[:, 0], surface.ground.course)]  # a true stream's way is known
        self.bank_levels, self.mapped = water.ravel()[self.banks[:, 0]], _untaken(terrain, surface.ground.course)

        used = np.flatnonzero(barrels.areas >= LEAST_M2)
        inlets, throats = (
            np.array([getattr(barrels.all[i], end) for i in used], np.int64).reshape(-1, 2) @ (width, 1)
            for end in ("inlet", "crest")
        )
        if used.size:
            np.fmax(water, terrain.z, out=water)  # with the trenches closed
        spills, levels = overflows(water, direction, area, inlets, throats)
        for place in np.flatnonzero((spills >= 0) & (levels - terrain.z.flat[inlets] < SHALLOW_M)):
            if _crosses_beside(terrain, barrels.all[used[place]], int(spills[place])):
                spills[place] = -1
        # An assumed barrel that could as well lead elsewhere is a second fork, at which no pool speaks for it.
        again = [place for place, i in enumerate(used) if barrels.all[i].otherwise]
        elsewhere = np.array([barrels.all[i].otherwise for i in used[again]], np.int64).reshape(-1, 2) @ (width, 1)
        self.used = np.append(used, used[again])
        self.pools_m = [*(levels - terrain.z.flat[inlets]).tolist(), *[None] * len(again)]
        uncut = np.array([(each.inlet, each.outlet) for each in declined], np.int64).reshape(-1, 2, 2) @ (width, 1)
        ways = np.append(throats, throats[again]), np.append(np.where(spills < 0, throats, spills), elsewhere)
        self.cuts = np.vstack([np.column_stack(ways), uncut])
        self.uncut_m2 = [_gathered_m2(terrain, dug, each) for each in declined]


def _untaken(terrain: Terrain, course: np.ndarray) -> np.ndarray:
    """Where water goes and where the map says, if they part: at a fork's lesser arm, or where a pool turns it back."""
    course = course[(terrain.direction.flat[course] < OUTLET).all(axis=1)]
    taken = course + flat_steps(terrain.z.shape[1])[terrain.direction.flat[course]]
    is_untaken = (taken[:, 1] == course[:, 0]) | stay_apart(terrain.direction, terrain.area, course)
    return np.column_stack([taken[:, 0], course[:, 1]])[is_untaken]  # an arm's first cells only fall back in the stream


def _gathered_m2(terrain: Terrain, dug: np.ndarray, uncut: Barrel) -> float:
    """The area that a barrel would take, of which some may join its pool beyond the inlet."""
    path = follow(terrain.direction, *uncut.inlet, int(BESIDE_M / terrain.grid.cell_size))
    pool = path[np.logical_and.accumulate(~(dug[tuple(path.T)] < dug[uncut.inlet]))]
    return float(terrain.area[tuple(pool[-1])])


def _crosses_beside(terrain: Terrain, barrel: Barrel, spill: int) -> bool:
    """Whether water that misses a barrel comes straight to its outlet anyway, as over a ford."""
    size = terrain.grid.cell_size
    path = follow(terrain.direction, *divmod(spill, terrain.grid.shape[1]), int(1.5 * barrel.length_m / size) + 2)
    return bool((np.hypot(*(path - barrel.outlet).T) <= max(1.5, BESIDE_OUTLET_M / size)).any())
