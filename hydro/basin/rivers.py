"""Many outlets' basins at once. A river is walked only from its lowest outlet, and the basins above are slices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

from ..terrain.routing import Terrain
from .delineation import Basin, delineate

Key = TypeVar("Key")
River = tuple[Basin, list[tuple[Key, int]]]
"""The basin of an outlet that has no other below it, and the position in its arrays of every outlet on it."""


def rivers_above(terrain: Terrain, outlets: Mapping[Key, tuple[int, int]]) -> list[River[Key]]:
    """The rivers of some rows and columns, the largest first."""
    waiting, width = defaultdict(list), terrain.grid.shape[1]
    for key, (row, col) in outlets.items():
        waiting[row * width + col].append(key)
    cells = np.array(sorted(waiting), np.int64)
    areas = terrain.area.flat[cells]

    def outlets_on(river: Basin) -> Iterator[tuple[Key, int]]:
        places = np.flatnonzero(river.drained_m2 >= areas.min())
        passed = river.rows[places].astype(np.int64) * width + river.cols[places]
        is_outlet = cells[np.searchsorted(cells, passed).clip(max=cells.size - 1)] == passed
        for place, cell in zip(places[is_outlet].tolist(), passed[is_outlet].tolist(), strict=True):
            yield from ((key, place) for key in waiting.pop(cell, ()))

    mouths = (cell for cell in cells[np.argsort(-areas, kind="stable")].tolist() if cell in waiting)
    basins = (delineate(terrain, *divmod(mouth, width)) for mouth in mouths)
    return [(basin, list(outlets_on(basin))) for basin in basins]
