"""The one pass that chooses among candidates: it takes the best, and suppresses its neighbours."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import shapely

from ..terrain.barriers import LEVEL_M, LONGEST_M, LOWEST_FILL_M, POOL_M
from ..terrain.pools import follow
from ..terrain.routing import Terrain
from .barrels import BESIDE_M, LISTED, PARALLEL, STREAM_M2, TOE_REACH_M, Barrel, Relief, distances_to, is_between
from .candidates import Candidate
from .score import PLACED_M, STRONG


def choose(ground: Relief, candidates: Iterable[Candidate], settled: Sequence[Barrel]) -> list[Barrel]:
    """The best candidates, less each that a better or `settled` one crosses, runs close beside, or starts with."""
    ranked = sorted(candidates, key=lambda each: (-each.score, each.barrel.inlet, each.barrel.outlet))
    barrels = [*settled, *(each.barrel for each in ranked)]
    inlets, outlets, ways = ground.ends_of(barrels)
    crests = (np.array([each.crest for each in barrels]).reshape(-1, 2) + 0.5) * ground.cell_m
    lines, lengths = shapely.linestrings(np.stack([inlets, outlets], axis=1)), np.hypot(*(outlets - inlets).T)
    own, other = shapely.STRtree(lines).query(lines, "dwithin", BESIDE_M).reshape(2, -1)
    own, other = own[own < other], other[own < other]
    ends, turn = (inlets[own], outlets[own]), (ways[own] * ways[other]).sum(axis=1)
    clash = distances_to(*ends, crests[other]) <= np.clip(lengths[own] / 3, PLACED_M / 2, BESIDE_M)
    clash &= is_between(crests[other], *ends, 0) & (np.abs(turn) >= PARALLEL)
    apart = np.hypot(*(inlets[own] - inlets[other]).T)
    meets = ((apart <= PLACED_M) & (turn > -PARALLEL)) | shapely.crosses(lines[own], lines[other])
    clash |= meets & ((turn >= PARALLEL) | np.array([each.evidence != LISTED for each in barrels], bool)[other])
    # One that goes through two fills, of which a better barrel has the second, leads to that barrel instead.
    leads = (turn >= PARALLEL) & is_between(inlets[own], inlets[other], outlets[other], 0.2)
    leads &= (apart > BESIDE_M) & (distances_to(inlets[other], outlets[other], inlets[own]) <= BESIDE_M)
    is_free = np.ones(len(barrels), bool)
    for better, worse, is_led in sorted(np.column_stack([own, other, leads])[clash | leads].tolist()):
        is_free[worse] &= worse < len(settled) or is_led or not is_free[better]
        if is_led and is_free[better] and worse >= len(settled):
            barrels[worse] = ground.barrel(barrels[worse].inlet, barrels[better].inlet, barrels[worse].evidence)
    return list(compress(barrels, is_free))[len(settled) :]


def releasing(terrain: Terrain, dug: np.ndarray, missed: Candidate) -> Candidate:
    """A near miss scored again, by how deep routing leaves a stream held at its inlet."""
    inlet = missed.barrel.inlet
    if terrain.area[inlet] < STREAM_M2:
        return missed._replace(score=0)
    path = follow(terrain.direction, *inlet, int(LONGEST_M / terrain.grid.cell_size))
    first = tuple(path[: int(2 * missed.barrel.length_m / terrain.grid.cell_size)].T)
    has_a_barrel = (terrain.z[first] - dug[first]).max(initial=0) > missed.barrel.height_m / 2
    depth_m = 0 if has_a_barrel else float(dug[tuple(path.T)].max() - dug[inlet])
    return missed._replace(score=missed.score * min(depth_m / (2 * POOL_M), STRONG))


def is_needed(ground: Relief, terrain: Terrain, dug: np.ndarray, barrel: Barrel) -> bool:
    """Whether a barrel may be cut, and no water passes either way already, as under a bridge or by another barrel."""
    is_crossed = terrain.area[barrel.outlet] >= terrain.area[barrel.inlet] / 2
    is_crossed = is_crossed and _passes(ground, terrain, dug, barrel.reversed(ground.z))
    return not (is_crossed or _passes(ground, terrain, dug, barrel) or ground.forbids(barrel))


def with_tail(ground: Relief, terrain: Terrain, barrel: Barrel) -> Barrel:
    """With the channel below it cleared until that is well below the inlet. Otherwise a ditch would keep its water."""
    path = follow(terrain.direction, *barrel.outlet, int(LONGEST_M / ground.grid.cell_size))
    clear = np.flatnonzero(ground.z[tuple(path.T)] < ground.z[barrel.inlet] - LEVEL_M)
    if not clear.size or (terrain.area[tuple(path[: clear[0] + 1].T)] == terrain.area[barrel.inlet]).any():
        return barrel
    return replace(barrel, tail=tuple((row, col) for row, col in path[1 : clear[0] + 1].tolist()))


def way_round(ground: Relief, terrain: Terrain, barrel: Barrel) -> np.ndarray:
    """The cells by which the water at a barrel's inlet soon reaches its outlet's side without it, if it does."""
    path = follow(terrain.direction, *barrel.inlet, int((2 * barrel.length_m + TOE_REACH_M) / ground.grid.cell_size))
    along = np.subtract(barrel.outlet, barrel.inlet) * ground.cell_m / barrel.length_m
    to_outlet = (path - barrel.outlet) * ground.cell_m
    beyond = ((path - barrel.crest) * ground.cell_m) @ along > 0
    there = np.flatnonzero(beyond & (np.hypot(*to_outlet.T) <= max(BESIDE_M, barrel.length_m / 3)))
    return path[: there[0] + 1 if there.size else 0]


def _passes(ground: Relief, terrain: Terrain, dug: np.ndarray, barrel: Barrel) -> bool:
    way, climb_m = way_round(ground, terrain, barrel), min(LOWEST_FILL_M, barrel.height_m / 2)
    return bool(way.size and dug[tuple(way.T)].max() < dug[barrel.inlet] + climb_m)
