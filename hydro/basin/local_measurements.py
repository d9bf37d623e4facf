"""The measurements that only some states' equations take. Each is made only in and beside those states."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import sqrt

import numpy as np
from affine import Affine

from ..terms.fields import Value
from ..terms.fields.national import LOCALLY_MEASURED, MAP_REGION
from ..terms.units import FT_PER_MI, M_PER_FT, M_PER_MI
from .coarsened import coarsened, is_finer
from .delineation import Basin
from .derived import with_their_needs
from .outline import outline
from .path import FlowPath
from .region_map import spread
from .shape import basin_length_m, smooth_perimeter_m, stepped_perimeter_m
from .states import state_index, states_at

AT_30_M = {"slop30_pct", "slope_deg", "steep_pct", "aspect_deg"}
STEEP = 0.3
TRACED_BY_HAND = "NE"  # its report measured divides that were drawn on maps, and slopes on a DEM of 3 arc-seconds
LEAST_SPREAD_MI2 = 4  # a smaller basin is narrower than the error of the states' and regions' outlines
SPOTS, FIRST_SPOTS = 48, 6  # over the basin. The rest are looked at only if one of the first is in another region.


def local_measurements(
    basin: Basin, path: FlowPath, effective: np.ndarray, at_10_m: FlowPath, known: dict[str, float]
) -> dict[str, Value]:
    """Values by field name. `at_10_m` is the longest path at the reports' scale, and `known` the other measurements."""
    grid, first = basin.terrain.grid, path.cells[0]
    site = grid.lon_lat(*grid.centre(int(basin.rows[first]), int(basin.cols[first])))
    if not (states := states_at(*site)):
        return {}
    values: dict[str, Value] = {}
    if known["area_mi2"] >= LEAST_SPREAD_MI2 and (regions := _regions(basin, site)):
        values[MAP_REGION] = regions
    if wanted := _wanted(states):
        found = dict(_of_elevations(basin, wanted)) | dict(_of_the_path(at_10_m, at_10_m is not path, known))
        if wanted & AT_30_M:
            found |= _of_slopes(basin, path, effective, 30, wanted)
        if "slope3_pct" in wanted:
            found["slope3_pct"] = _of_slopes(basin, path, effective, 3, frozenset())["slop30_pct"]
        if "band_ftmi" in wanted:
            found["band_ftmi"] = FT_PER_MI * _of_slopes(basin, path, effective, 90, frozenset())["slop30_pct"] / 100
        if wanted & {"perim_mi", "blen_mi"}:
            found |= _of_the_outline(basin, path, wanted, states[0] == TRACED_BY_HAND)
        values |= {name: float(value) for name, value in found.items() if name in wanted}
    return values


@cache
def _wanted(states: tuple[str, ...]) -> frozenset[str]:
    taken = {name for row in state_index()["methods"].values() if row["state"] in states for name in row["inputs"]}
    return frozenset(field.name for field in LOCALLY_MEASURED if field.name in with_their_needs(taken))


def _regions(basin: Basin, site: tuple[float, float]) -> str | None:
    """Even steps through the basin's cells are even by area, and visit every branch."""
    grid, cells = basin.terrain.grid, ((np.arange(SPOTS) + 0.5) * basin.rows.size / SPOTS).astype(int)
    lons, lats = grid.lon_lat(*grid.centre(basin.rows[cells], basin.cols[cells]))
    spots, step = list(zip(lons.tolist(), lats.tolist(), strict=True)), SPOTS // FIRST_SPOTS
    return spread(site, spots[step // 2 :: step]) and spread(site, spots)


def _of_elevations(basin: Basin, wanted: frozenset[str]) -> Iterator[tuple[str, float]]:
    if wanted & {"emin_ft", "ebmax_ft"}:
        yield "emin_ft", basin.z.min() / M_PER_FT
        yield "ebmax_ft", basin.z.max() / M_PER_FT
    for feet in (1200, 5000, 6000):
        if f"el{feet}_pct" in wanted:
            areas = basin.terrain.grid.cell_area[basin.rows]
            yield f"el{feet}_pct", 100 * np.average(basin.z > feet * M_PER_FT, weights=areas)


def _of_the_outline(basin: Basin, path: FlowPath, wanted: frozenset[str], is_smooth: bool) -> dict[str, float]:
    """They are made from the basin's own corner, so that no window's rounding can tip a tie."""
    grid, row, runs = basin.terrain.grid, int(basin.rows.mean()), basin.runs
    size = np.array([grid.dx[row], grid.dy[row]])
    shape = outline(replace(grid, transform=Affine.scale(*size)), runs._replace(top=0, left=0))
    metres = {"perim_mi": smooth_perimeter_m(shape, size.max()) if is_smooth else stepped_perimeter_m(shape)}
    if "blen_mi" in wanted and path.length_m:
        ends = np.column_stack([path.cols - runs.left, path.rows - runs.top])[[0, -1]].round(6)
        outlet, head = map(tuple, (ends + 0.5) * size)
        metres["blen_mi"] = basin_length_m(shape, outlet, head)
    return {name: length / M_PER_MI for name, length in metres.items()}


def _of_the_path(path: FlowPath, rescaled: bool, known: dict[str, float]) -> Iterator[tuple[str, float]]:
    if not path.length_m:
        return
    length_mi = path.length_m / M_PER_MI
    if rescaled:  # otherwise `shape_fac` serves
        yield "lfp_shape", length_mi**2 / known["area_mi2"]
    yield "lag_factor", length_mi / sqrt((path.slope_ftmi(0.05, 0.425) + 1) * (path.slope_ftmi(0.55, 0.925) + 1))
    if slope_pct := known.get("bslope_pct", known.get("slope_pct")):
        yield "slope_rat", known["s1085_ftmi"] / (FT_PER_MI * slope_pct / 100)


def _of_slopes(
    basin: Basin, path: FlowPath, effective: np.ndarray, size_m: float, wanted: frozenset[str]
) -> dict[str, float]:
    """The mean slope on cells of `size_m`, or on the DEM's own if they are not finer, and what else is wanted."""
    if coarse := coarsened(basin, path, effective, size_m) if is_finer(basin, size_m) else None:
        slope, weights = coarse.ground.slopes(coarse.within), coarse.whole[coarse.within]
    else:
        slope, weights = basin.slope, basin.terrain.grid.cell_area[basin.rows]
    values = {"slop30_pct": 100 * np.einsum("i,i", slope, weights, dtype=float) / weights.sum()}
    if "slope_deg" in wanted:
        values["slope_deg"] = np.degrees(np.average(np.arctan(slope), weights=weights))
    if "steep_pct" in wanted:
        values["steep_pct"] = 100 * np.average(slope > STEEP, weights=weights)
    if "aspect_deg" in wanted:
        grid = basin.terrain.grid
        if coarse:
            rows, cols = np.nonzero(coarse.within)
            bearings = _bearings(coarse.ground.z, rows, cols, grid.transform, 1)
        else:
            bearings = _bearings(
                basin.terrain.z, basin.rows, basin.cols, grid.transform, (grid.dx / grid.dy)[basin.rows]
            )
        if (facing := np.isfinite(bearings)).any():
            values["aspect_deg"] = np.average(bearings[facing], weights=weights[facing])
    return values


def _bearings(
    z: np.ndarray, rows: np.ndarray, cols: np.ndarray, transform: Affine, wide: np.ndarray | float
) -> np.ndarray:
    """The way that each cell faces, in degrees from the grid's north. NaN where it is flat or beside nodata.

    `wide` is each cell's width over its height.
    """

    def beside(down: int, right: int) -> np.ndarray:
        return z[np.clip(rows + down, 0, z.shape[0] - 1), np.clip(cols + right, 0, z.shape[1] - 1)]

    east = np.sign(transform.a) * (beside(0, -1) - beside(0, 1)) / wide
    north = np.sign(transform.e) * (beside(-1, 0) - beside(1, 0))
    return np.where((east == 0) & (north == 0), np.nan, np.degrees(np.arctan2(east, north)) % 360)
