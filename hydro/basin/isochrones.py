"""Bands of equal travel time, at the mean velocity L / Tc (Clarke 1968)."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import shapely

from ..compile.jit import kernel
from ..terms.units import M2_PER_MI2
from .delineation import Basin
from .outline import outlines
from .runs import Runs

MOST_BANDS = 2000


@dataclass(frozen=True)
class Band:
    """The part of a basin whose water reaches the outlet between two travel times."""

    from_min: float
    to_min: float
    area_mi2: float
    eff_mi2: float
    fraction: float
    polygon: shapely.MultiPolygon | None  # None when no cell falls in the band


def isochrones(basin: Basin, farthest: int, effective: np.ndarray, tc_min: float, interval_min: float) -> list[Band]:
    """The whole basin in bands from the outlet up. The `farthest` cell arrives at `tc_min`."""
    count = ceil(tc_min / interval_min)
    bands_per_metre = tc_min / interval_min / (float(basin.station_m[farthest] - basin.station_m[0]) or 1)
    grid, areas_m2 = basin.terrain.grid, np.zeros((2, count))
    numbers = _banded(basin.station_m, bands_per_metre, basin.rows, grid.cell_area, effective, *areas_m2)
    total, free = areas_m2 / M2_PER_MI2
    sizes = zip(total.tolist(), free.tolist(), (total / total.sum()).tolist(), strict=True)
    polygons = outlines(grid, Runs.of(basin.rows, basin.cols, numbers))
    return [Band(i * interval_min, (i + 1) * interval_min, *own, polygons.get(i + 1)) for i, own in enumerate(sizes)]


@kernel
def _banded(
    station_m: np.ndarray,
    bands_per_metre: float,
    rows: np.ndarray,
    cell_area: np.ndarray,
    effective: np.ndarray,
    total_m2: np.ndarray,
    effective_m2: np.ndarray,
) -> np.ndarray:
    """Each cell's band, numbered from 1. Its area is added to the band's."""
    numbers = np.empty(rows.size, np.uint16)
    for i in range(rows.size):
        band = np.uint32(min((station_m[i] - station_m[0]) * bands_per_metre, total_m2.size - 1))
        numbers[i], area = band + 1, cell_area[np.uint32(rows[i])]
        total_m2[band] += area
        effective_m2[band] += area * effective[i]
    return numbers
