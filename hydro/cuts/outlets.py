"""Choosing a crossing's outlet, from the barrels and the streams near it and from its known area."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..terrain.barriers import LOWEST_FILL_M
from ..terrain.pools import follow
from ..terrain.routing import Terrain
from ..terrain.snapping import POSITION_ERROR_M, RIVAL_AREA_RATIO, RIVAL_SCORE_SHARE, Snap, snap, snap_to_area
from .barrels import DRAWN, LEAST_M2, LISTED, PARALLEL, TOE_REACH_M, Barrel, Relief, distances_to, is_between
from .drawn import passing_stream
from .listed import UNTOLD, Pipe
from .score import PLACED_M, STRONG, bulk, claim

FARTHEST_M = 50.0  # from a point to its barrel, whatever the snap distance
MEDIAN_M, SAME_GRADE_M = 25.0, 1.0  # what makes two barrels one, under a divided road
AREA_TOLERANCE = 0.25


@dataclass(frozen=True)
class Outlet:
    """Where a crossing's basin is taken."""

    snap: Snap  # the basin is everything above this cell
    barrel: Barrel | None = None  # if the cell is in one

    @property
    def cell(self) -> tuple[int, int]:
        return self.snap.row, self.snap.col

    @property
    def inlet(self) -> tuple[int, int] | None:
        return self.barrel.inlet if self.barrel else None


class Claim(NamedTuple):
    """A barrel that a point could mean."""

    merit: float
    place: int  # among the window's barrels
    snap: Snap  # at its crest
    is_taken: bool  # it is plainly another point's
    is_at_it: bool  # the point is close to it, or on the fill that it goes through


@dataclass(frozen=True, eq=False)
class Barrels:
    """A routed window's barrels, each pointing the way that its water runs, and the points that may claim them."""

    ground: Relief
    terrain: Terrain
    all: list[Barrel]
    areas: np.ndarray
    points: np.ndarray  # as fractional rows and columns

    @classmethod
    def of(cls, ground: Relief, terrain: Terrain, barrels: Sequence[Barrel], points: np.ndarray) -> "Barrels":
        turned = [_with_the_flow(ground, terrain, barrel) for barrel in barrels]
        return cls(ground, terrain, turned, np.array([terrain.area[each.crest] for each in turned], float), points)

    def with_more(self, uncut: Sequence[Barrel]) -> "Barrels":
        """With some that are yet to be cut, and that will then take the water at their inlets."""
        areas = np.append(self.areas, [self.terrain.area[each.inlet] for each in uncut])
        return replace(self, all=[*self.all, *uncut], areas=areas)

    @cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.ground.ends_of(self.all)

    @cached_property
    def drawn_for(self) -> dict[tuple, int]:
        """The drawn barrels, by their crossings' middles."""
        return {each.listed_at: i for i, each in enumerate(self.all) if each.listed_at}

    @cached_property
    def _leeway(self) -> np.ndarray:
        """The place of a long assumed barrel is less sure, since the channel under a fill may bend."""
        return np.maximum(
            [each.length_m / TOE_REACH_M * (each.evidence not in (DRAWN, LISTED)) for each in self.all], 1
        )

    def near(self, point: np.ndarray, radius_m: float, pipe: Pipe = UNTOLD) -> list[Claim]:
        """The barrels that a point could mean, the likeliest first. Other points' count only if there is no other."""
        if (own := self.drawn_for.get(tuple(point))) is not None:
            return [Claim(np.inf, own, Snap(*self.all[own].crest, 0, float(self.areas[own])), False, True)]
        point, z, (inlets, outlets, _), found = point * self.ground.cell_m, self.terrain.z, self.ends, []
        distance = distances_to(inlets, outlets, point)
        within = max(min(radius_m, FARTHEST_M), 1.5 * self.terrain.grid.cell_size)
        has_water = (self.areas >= LEAST_M2) | (distance <= PLACED_M / 2)
        for i in np.flatnonzero((distance <= within * self._leeway) & has_water).tolist():
            barrel, inlet, outlet = self.all[i], inlets[i], outlets[i]
            is_abreast = bool(is_between(point, inlet, outlet, 0.2))
            is_taken = bool(2 * self._to_points(i).min(initial=np.inf) + POSITION_ERROR_M < distance[i])
            is_taken &= distance[i] > 2 * PLACED_M or not is_abreast  # or they are twins
            distance[i] /= self._leeway[i] if is_between(point, inlet, outlet, 0) and not is_taken else 1
            if distance[i] <= within:
                merit = claim(max(self.areas[i], LEAST_M2), distance[i]) * bulk(barrel.height_m, barrel.length_m)
                merit *= float(pipe.agrees(outlet - inlet, z[barrel.inlet] - z[barrel.outlet]))
                crest = Snap(barrel.crest[0], barrel.crest[1], float(distance[i]), float(self.areas[i]))
                found.append(Claim(merit, i, crest, is_taken, is_abreast or distance[i] <= FARTHEST_M / 2))
        return sorted([each for each in found if not each.is_taken] or found, key=lambda each: -each.merit)

    def chain(self, index: int) -> list[int]:
        """A barrel with any that carry its water under the road's other carriageways, from upstream."""
        chain, (inlets, outlets, _) = [index], self.ends
        while (before := self._in_line(chain[0], outlets - inlets[chain[0]], chain)) is not None:
            chain.insert(0, before)
        while (after := self._in_line(chain[-1], inlets - outlets[chain[-1]], chain)) is not None:
            chain.append(after)
        return chain

    def _in_line(self, index: int, gaps: np.ndarray, taken: list[int]) -> int | None:
        own, z, ways, gaps_m = self.all[index], self.terrain.z, self.ends[2], np.hypot(*gaps.T)
        is_alike = np.abs(self.areas / self.areas[index] - 1) <= AREA_TOLERANCE
        for i in np.flatnonzero((gaps_m <= MEDIAN_M) & (ways @ ways[index] >= PARALLEL) & is_alike).tolist():
            other = self.all[i]
            is_one = min(own.height_m, other.height_m) >= SAME_GRADE_M or gaps_m[i] <= MEDIAN_M / 2  # and not two plugs
            is_one &= abs(z[other.crest] - z[own.crest]) <= SAME_GRADE_M and DRAWN not in (own.evidence, other.evidence)
            standing = {away.argmin() for away in map(self._to_points, (i, index)) if (away <= PLACED_M / 2).any()}
            if is_one and i not in taken and len(standing) < 2:  # barrels with a point each are two culverts
                return i
        return None

    def _to_points(self, index: int) -> np.ndarray:
        return distances_to(self.ends[0][index], self.ends[1][index], self.points * self.ground.cell_m)


def choose_outlet(
    barrels: Barrels, point: tuple[float, float], radius_m: float, known_m2: float | None, pipe: Pipe = UNTOLD
) -> Outlet:
    """With a barrel the basin is taken under the road, so that it has the water of both ditches."""
    terrain, position = barrels.terrain, np.array(barrels.terrain.grid.position(*point))
    if (own := barrels.drawn_for.get(tuple(position))) is not None:
        return _under_road(barrels, own, position, passing_stream(terrain, barrels.all[own]))
    near = barrels.near(position, radius_m, pipe)
    if known_m2:
        index = next((each.place for each in near if matches(each.snap.area_m2, known_m2)), None)
        if index is None:
            return Outlet(snap_to_area(terrain, *point, radius_m, known_m2))
        return _under_road(barrels, index, position, None)
    nearby = snap(terrain, *point, radius_m)
    if not near:
        return Outlet(nearby)
    best = near[0].snap
    if near[0].is_taken:  # its own pipe cannot be seen, so it keeps to the water that comes to it
        nearby = snap(terrain, *point, min(radius_m, PLACED_M))
        return Outlet(replace(nearby, rival=nearby.rival if matches(nearby.area_m2, best.area_m2) else best))

    def odds(stream: Snap) -> float:
        return claim(stream.area_m2, stream.distance_m) / claim(max(best.area_m2, LEAST_M2), best.distance_m)

    larger = next((s for s in (nearby, nearby.rival) if s and s.area_m2 >= RIVAL_AREA_RATIO * best.area_m2), None)
    if larger is nearby and odds(nearby) > STRONG and (best.distance_m > nearby.distance_m or best.area_m2 < LEAST_M2):
        return Outlet(replace(nearby, rival=nearby.rival or (best if odds(nearby) < STRONG**2 else None)))
    if not larger and best.distance_m > STRONG * (nearby.distance_m + POSITION_ERROR_M) and not nearby.rival:
        return Outlet(nearby)  # the point is on the stream, some way from any fill
    is_astray = best.distance_m > FARTHEST_M / 2 or best.area_m2 < LEAST_M2
    rivals = [larger] if larger and odds(larger) > 1 else []
    likely = (each for each in near if is_astray or each.merit >= RIVAL_SCORE_SHARE * near[0].merit)
    rivals += [each.snap for each in likely if each.snap.area_m2 >= LEAST_M2]
    ratios = ((each, each.area_m2 / best.area_m2) for each in (*rivals, *[nearby, nearby.rival or nearby] * is_astray))
    rival = next((each for each, ratio in ratios if max(ratio, 1 / ratio) >= RIVAL_AREA_RATIO), None)
    return _under_road(barrels, near[0].place, position, rival)


def matches(area: float, known: float) -> bool:
    return abs(area / known - 1) <= AREA_TOLERANCE


def _under_road(barrels: Barrels, index: int, position: np.ndarray, rival: Snap | None) -> Outlet:
    """At the last crest of a barrel's chain, which is taken as one barrel."""
    chain, grid = barrels.chain(index), barrels.terrain.grid
    first, last = barrels.all[chain[0]], barrels.all[chain[-1]]
    whole = barrels.ground.barrel(first.inlet, last.outlet, last.evidence, last.bends)
    whole = replace(last, inlet=first.inlet, length_m=whole.length_m, height_m=first.height_m)
    moved_m = np.hypot(*(np.add(first.inlet, 0.5) - position) * (grid.dy[first.inlet[0]], grid.dx[first.inlet[0]]))
    return Outlet(Snap(*last.crest, float(moved_m), float(barrels.areas[chain[-1]]), rival), whole)


def _with_the_flow(ground: Relief, terrain: Terrain, barrel: Barrel) -> Barrel:
    """A barrel pointing as its water runs. One that a channel or a mapped stream runs just beside has that water."""
    along = np.subtract(barrel.outlet, barrel.inlet)
    is_loose = barrel.height_m < LOWEST_FILL_M or (barrel.evidence == DRAWN and ground.course.size > 0)
    reach = max(PLACED_M / 2 / terrain.grid.cell_size * is_loose, 1.5)
    offsets = np.argwhere(np.ones((2 * int(reach) + 1,) * 2)) - int(reach)
    offsets = offsets[(np.hypot(*offsets.T) <= reach) & (np.abs(offsets @ along) < np.hypot(*along) * 0.99)]
    cells = (barrel.crest + offsets).clip(0, np.subtract(terrain.z.shape, 1))
    if (areas := terrain.area[tuple(cells.T)]).max() > 2 * terrain.area[barrel.crest]:
        barrel = replace(barrel, crest=tuple(cells[areas.argmax()].tolist()))
    below = follow(terrain.direction, *barrel.crest, 1)[-1] - barrel.crest
    return barrel.reversed(terrain.z) if below @ along < 0 else barrel
