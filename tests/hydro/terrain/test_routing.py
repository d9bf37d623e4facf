"""Properties of the flow graph on awkward terrain, and checks against other routers."""

import heapq

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from terrains import routed

from peakshed.hydro.basin.delineation import delineate
from peakshed.hydro.basin.isochrones import isochrones
from peakshed.hydro.basin.measurements import measurements
from peakshed.hydro.basin.outline import outline
from peakshed.hydro.basin.path import longest_path
from peakshed.hydro.basin.ponds import Ponds
from peakshed.hydro.terrain.d8 import COL_STEP, NODATA, OUTLET, ROW_STEP, UNDRAINED
from peakshed.hydro.terrain.routing import Terrain
from peakshed.hydro.terrain.streams import links


@st.composite
def terrains(draw):
    """Noise, smoothed or not, often in whole numbers so that it is full of flats, and often with holes."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.sampled_from([(1, 1), (1, 9), (9, 1), (2, 2), (12, 15), (30, 25), (400, 6)]))
    z = ndimage.gaussian_filter(rng.normal(size=shape), draw(st.sampled_from([0, 1, 3])))
    z = z / np.abs(z).max() * draw(st.sampled_from([0, 1, 3, 50]))
    if draw(st.booleans()):
        z = np.round(z)
    holes = rng.random(shape) < draw(st.sampled_from([0, 0, 0.02, 0.3]))
    holes[0, 0] = False
    return routed(np.where(holes, np.nan, z))


def downstream(terrain, cell):
    """The cells from one to its outlet, by plain Python. Fails on a cycle."""
    path = [cell]
    while (code := terrain.direction[path[-1]]) < OUTLET:
        path.append((path[-1][0] + ROW_STEP[code], path[-1][1] + COL_STEP[code]))
        assert min(path[-1]) >= 0 and len(path) <= terrain.z.size
    return path


def edge_cells(z):
    return ndimage.binary_dilation(np.isnan(z), np.ones((3, 3)), border_value=1) & ~np.isnan(z)


def filled(z):
    """The textbook priority flood: each cell's lowest possible spill level."""
    level = np.where(edge_cells(z), z, np.nan)
    heap = sorted((z[row, col], row, col) for row, col in np.argwhere(edge_cells(z)))
    while heap:
        height, row, col = heapq.heappop(heap)
        for r, c in zip(row + ROW_STEP, col + COL_STEP, strict=True):
            if 0 <= r < z.shape[0] and 0 <= c < z.shape[1] and np.isnan(level[r, c]) and not np.isnan(z[r, c]):
                level[r, c] = max(height, z[r, c])
                heapq.heappush(heap, (level[r, c], r, c))
    return level


def largest_basin(terrain):
    return delineate(terrain, *np.unravel_index(np.argmax(terrain.area * ~np.isnan(terrain.z)), terrain.z.shape))


@pytest.mark.slow
@given(terrains())
def test_every_cell_drains_to_the_edge_without_a_cycle_and_over_the_lowest_pass(terrain):
    assert ((terrain.direction == NODATA) == np.isnan(terrain.z)).all()
    edge, level, passing = edge_cells(terrain.z), filled(terrain.z), np.zeros(terrain.z.shape)
    for cell in map(tuple, np.argwhere(~np.isnan(terrain.z))):
        path = downstream(terrain, cell)
        assert terrain.direction[path[-1]] == OUTLET and edge[path[-1]]
        assert max(terrain.z[step] for step in path) == level[cell]
        passing[tuple(np.transpose(path))] += 100
    assert (terrain.area == passing)[~np.isnan(terrain.z)].all()


@pytest.mark.slow
@given(terrains())
def test_polygon_area_equals_cell_area(terrain):
    basin = largest_basin(terrain)
    polygon = outline(terrain.grid, basin.runs)
    assert polygon.geom_type == "MultiPolygon" and polygon.is_valid
    assert polygon.area == pytest.approx(terrain.area[basin.rows[0], basin.cols[0]])
    assert shapely.contains_xy(polygon, *terrain.grid.centre(basin.rows, basin.cols)).all()


@pytest.mark.slow
@given(terrains(), st.floats(0.5, 90))
def test_isochrones_sum_to_the_basin(terrain, interval):
    basin = largest_basin(terrain)
    bands = isochrones(basin, longest_path(basin).cells[-1], np.ones(basin.rows.size, bool), 60, interval)
    polygons = [band.polygon for band in bands if band.polygon]
    assert all(polygon.is_valid for polygon in polygons)
    assert shapely.union_all(polygons).equals(outline(terrain.grid, basin.runs))
    assert sum(polygon.area for polygon in polygons) == pytest.approx(100 * basin.rows.size)
    assert sum(band.area_mi2 for band in bands) * 1609.344**2 == pytest.approx(100 * basin.rows.size)
    assert bands[-1].from_min < 60 <= bands[-1].to_min + 1e-9


@pytest.mark.slow
@given(terrains(), st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1), st.floats(0, 40)), max_size=4))
def test_effective_area_never_exceeds_the_total(terrain, places):
    basin, ponds = largest_basin(terrain), Ponds(terrain)
    path, earlier = longest_path(basin), 0
    for down, right, radius in places:
        centre = shapely.Point(terrain.grid.centre(down * terrain.z.shape[0], right * terrain.z.shape[1]))
        ponds.add("pond", centre.buffer(radius) if radius > 1 else centre)
        values = measurements(basin, path, ponds.effective(basin), 1000)
        assert earlier <= values["ponded_mi2"] <= values["area_mi2"]
        earlier = values["ponded_mi2"]
    assert (np.diff(path.elevation_m) >= 0).all()


@pytest.mark.slow
@given(terrains())
def test_stream_links_hold_each_channel_step_once(terrain):
    steps = [cell for rows, cols, _ in links(terrain, 500) for cell in zip(rows[:-1], cols[:-1], strict=True)]
    assert sorted(steps) == list(map(tuple, np.argwhere((terrain.area >= 500) & (terrain.direction < OUTLET))))


def test_flow_keeps_to_the_channel_behind_a_fill():
    rows, cols = np.mgrid[:120, :61]
    thalweg = 30 + np.round(12 * np.sin(rows / 15))
    z = 100 - 0.02 * rows + 0.1 * np.abs(cols - thalweg)
    dammed = z.copy()
    dammed[110] += 5
    dammed[:, [0, -1]] = dammed[0] = 120
    terrain = routed(dammed)
    assert (np.abs(terrain.area[20:105].argmax(axis=1) - thalweg[20:105, 0]) <= 1).all()


def test_flow_crosses_a_flat_valley_floor_along_its_middle():
    z = np.full((100, 21), 10.0)
    z[:, [0, -1]] = z[0] = z[-1] = 20
    z[-1, 10] = 5
    assert (routed(z).area[15:, :].argmax(axis=1) == 10).all()


@pytest.mark.slow
def test_pysheds_finds_the_same_directions_where_there_are_no_depressions():
    rng = np.random.default_rng(1)
    z = 0.5 * np.arange(150)[:, None] + 6 * ndimage.gaussian_filter(rng.normal(size=(150, 140)), 5)
    z[:20, :20] = np.nan
    ours, theirs = routed(z), routed(z, "pysheds")
    assert (ours.direction == theirs.direction).mean() > 0.999
    assert theirs.stranded is None


def test_a_basin_beside_undrained_ground_knows_it():
    rows, cols = np.mgrid[:40, :21]
    whole = routed(100 - 0.1 * rows + np.abs(cols - 10))
    direction = whole.direction.copy()
    direction[10, 10] = UNDRAINED
    broken = Terrain.of(whole.grid, whole.z, direction)
    assert delineate(broken, 30, 10).meets_stranded_cells()
    assert not delineate(broken, 30, 15).meets_stranded_cells()
    assert not delineate(whole, 30, 10).meets_stranded_cells()
