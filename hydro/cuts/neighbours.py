"""Where one culvert serves two draws.

A small draw that meets an embankment close beside a much larger one is usually led along the toe to that one's
culvert. So no second culvert is assumed there, which also errs toward the larger flood.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..terrain.barriers import POOL_M
from ..terrain.forks import overflows
from ..terrain.pools import follow
from .barrels import ASSUMED, LEAST_M2, LISTED, PARALLEL, ROAD, dig
from .outlets import Barrels
from .score import PLACED_M

SERVED_M, SERVED_SHARE = 75.0, 1 / 3  # how near the larger culvert must be, and how much smaller the draw


def served_by_a_neighbour(barrels: Barrels, claimed: Collection[int]) -> list[int]:
    """The assumed barrels whose pools would overflow to a listed one nearby, or to one under a mapped road.

    A pipe that only its point showed comes after them, and may leave no pool to speak for one of any size.
    """
    terrain, known = barrels.terrain, [i for i, each in enumerate(barrels.all) if i in claimed or each.evidence == ROAD]
    inlets, _, ways = barrels.ends
    pairs = []
    for large in known:
        beside = (np.hypot(*(inlets - inlets[large]).T) <= SERVED_M) & (barrels.areas >= LEAST_M2)
        adjoins = (ways @ ways[large] >= PARALLEL) & (barrels.areas <= SERVED_SHARE * barrels.areas[large])
        for i in np.flatnonzero(beside & (adjoins | (barrels.all[large].evidence == LISTED))).tolist():
            if i not in claimed and (each := barrels.all[i]).evidence in ASSUMED:
                pairs.append((i, large, terrain.z[each.crest] if adjoins[i] else terrain.z[each.inlet] + POOL_M))
    if not pairs:
        return []
    width, steps = terrain.grid.shape[1], int(2 * SERVED_M / terrain.grid.cell_size)
    starts, throats = (
        np.array([getattr(barrels.all[i], end) for i, *_ in pairs]) @ (width, 1) for end in ("inlet", "crest")
    )
    z = terrain.z.copy()
    for large in {large for _, large, _ in pairs if barrels.all[large].evidence == LISTED}:
        dig(z, terrain.z, replace(barrels.all[large], tail=()))
    spills, levels = overflows(z, terrain.direction, terrain.area, starts, throats)
    served = set()
    for (i, large, highest), spill, level in zip(pairs, spills.tolist(), levels, strict=True):
        if spill >= 0 and level < highest:
            path = follow(terrain.direction, spill // width, spill % width, steps)
            # A listed pipe may now run toward the pool, which would then spill beyond its inlet.
            is_beyond = np.hypot(*(path[0] - barrels.all[large].inlet)) * terrain.grid.cell_size <= PLACED_M
            if is_beyond or (path == barrels.all[large].crest).all(axis=1).any():
                served.add(i)
    return sorted(served)
