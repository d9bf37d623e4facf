"""Where one culvert serves two draws.

A small draw that meets an embankment close beside a much larger one is usually led along the toe to that one's
culvert. So no second culvert is assumed there, which also errs toward the larger flood.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..compile.cores import filled
from ..terrain.barriers import POOL_M
from ..terrain.forks import overflows
from ..terrain.pools import follow
from .barrels import ASSUMED, BESIDE_M, LEAST_M2, LISTED, PARALLEL, ROAD, dig
from .outlets import Barrels
from .score import PLACED_M

SERVED_M, SERVED_SHARE = 75.0, 1 / 3  # how near the larger culvert must be, and how much smaller the draw


def needless(barrels: Barrels, claimed: Collection[int]) -> list[int]:
    """The assumed barrels that only lead back to a listed one or one under a mapped road, or would overflow to it.

    A pipe that only its point showed comes after them, and may leave no pool to speak for one of any size.
    """
    terrain, (inlets, outlets, ways), areas = barrels.terrain, barrels.ends, barrels.areas
    is_assumed = np.array([each.evidence in ASSUMED and i not in claimed for i, each in enumerate(barrels.all)], bool)
    found, pairs = set(), []
    for large, known in ((i, each) for i, each in enumerate(barrels.all) if i in claimed or each.evidence == ROAD):
        turn, others = ways @ ways[large], is_assumed & (areas >= LEAST_M2)
        leads_back = (np.hypot(*(outlets - inlets[large]).T) <= BESIDE_M) & (turn <= -PARALLEL) & (areas < areas[large])
        found.update(np.flatnonzero(others & leads_back).tolist())
        adjoins = (turn >= PARALLEL) & (areas <= SERVED_SHARE * areas[large])
        others &= (np.hypot(*(inlets - inlets[large]).T) <= SERVED_M) & (adjoins | (known.evidence == LISTED))
        pairs += [(i, known, adjoins[i]) for i in np.flatnonzero(others).tolist()]
    if not pairs:
        return sorted(found)
    z = filled(terrain.z.shape, np.float32, terrain.z)
    for known in {known for _, known, _ in pairs if known.evidence == LISTED}:
        dig(z, terrain.z, replace(known, tail=()))
    ends = np.array([(barrels.all[i].inlet, barrels.all[i].crest) for i, *_ in pairs], np.int64)
    spills, levels = overflows(z, terrain.direction, terrain.area, *(ends @ (z.shape[1], 1)).T.copy())
    for (i, known, adjoins), (inlet, crest), spill, level in zip(pairs, ends, spills.tolist(), levels, strict=True):
        if spill >= 0 and level < (terrain.z[tuple(crest)] if adjoins else terrain.z[tuple(inlet)] + POOL_M):
            path = follow(
                terrain.direction, spill // z.shape[1], spill % z.shape[1], int(2 * SERVED_M / terrain.grid.cell_size)
            )
            if np.hypot(*(path - known.inlet).T).min() * terrain.grid.cell_size <= PLACED_M:
                found.add(i)
    return sorted(found)
