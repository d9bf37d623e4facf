"""Windows: the looks beyond them, what they keep when they grow, and the whole DEM's answer from within them."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from copy import copy
from threading import Event

import numpy as np
import pytest
import rasterio
from affine import Affine
from embankments import below_a_bank, dem, draw_mi2, draws, graded_ditch, places, with_road
from scipy import ndimage
from shapely import Point
from terrains import LOCAL, MI, layer, utm_cells, write_raster

from peakshed.hydro import study
from peakshed.hydro.drainage.delineate import delineate_all
from peakshed.hydro.drainage.landscape import Landscape
from peakshed.hydro.drainage.route import LastWindow, route_box
from peakshed.hydro.drainage.sites import Click, Listed
from peakshed.hydro.drainage.windows.coarse_dem import BLOCK, CoarseDem
from peakshed.hydro.drainage.windows.cut_lakes import cut_lakes
from peakshed.hydro.drainage.windows.escape import spread
from peakshed.hydro.drainage.windows.sizing import PendingSite, WindowSizer
from peakshed.hydro.drainage.windows.threads import CellBudget
from peakshed.hydro.options import Options
from peakshed.hydro.pipeline.run import Runner
from peakshed.hydro.terms.progress import silent
from peakshed.hydro.terrain.barriers import BEARINGS, lines_from
from peakshed.hydro.terrain.box import Box

ROWS, COLS = np.indices((1400, 900))


def landscape(tmp_path, z):
    path = write_raster(tmp_path / "dem.tif", z.astype("f4"), utm_cells(2), unit="m")
    return closing(Landscape(path, Options(cache=False)))


def both_ways(path, point):
    """A point's answer from the whole DEM, and then from a window."""
    for fits in (True, False):
        with closing(Runner(path, Options(cache=False, z_unit="m"), flows=False)) as runner:
            runner.land.fits = fits
            yield runner.study(point).crossings[0]


def valley():
    """It runs south down column 450, from a divide at row 100, between ridges 200 columns to either side."""
    off = np.abs(COLS - 450)
    return 1500 + 0.1 * np.minimum(off, 400 - off) - 0.01 * ROWS - 0.5 * np.clip(100 - ROWS, 0, None)


def test_the_coarse_dem_follows_a_valley_to_its_divides(tmp_path):
    with landscape(tmp_path, valley()) as land:
        seen = CoarseDem(land, silent).look(Box(1296, 440, 1304, 460), 10**7)
    assert seen.is_whole and seen.box == pytest.approx((100, 250, 1304, 650), abs=2 * BLOCK)
    assert seen.area_m2 == pytest.approx(2400 * 800, rel=0.05)


def test_the_coarse_dem_gives_up_on_a_catchment_that_is_too_large(tmp_path):
    with landscape(tmp_path, valley()) as land:
        assert not CoarseDem(land, silent).look(Box(1296, 440, 1304, 460), 50_000).is_whole


@pytest.mark.parametrize(("most_cells", "extent"), [(10**6, (200, 100, 1200, 800)), (600_000, None)])
def test_the_coarse_dem_finds_the_shores_of_a_lake_that_is_not_too_large(tmp_path, most_cells, extent):
    z = 1500 + 20 * np.maximum(np.hypot((ROWS - 700) / 500, (COLS - 450) / 350) - 1, 0)
    with landscape(tmp_path, z) as land:
        lake = CoarseDem(land, silent).lake(Box(1150, 430, 1200, 470), 1500, most_cells)
    assert lake == (extent and pytest.approx(extent, abs=BLOCK))


def test_lakes_are_found_on_the_open_sides_alone_and_a_terrace_is_none():
    z = 1500 + 0.1 * np.hypot(ROWS - 700, COLS - 450)
    z[:40, 100:200] = z[500:520, -30:] = z[-50:, 300:400] = z[900:950, 300:400] = 1400
    z[600:800, :30] = 1600
    found = [Box(*lake.min(axis=0), *lake.max(axis=0) + 1) for lake in cut_lakes(z, (True, True, False, True))]
    assert found == [(0, 100, 40, 200), (500, 870, 520, 900)]


@pytest.mark.parametrize(("dam_m", "is_held"), [(0, False), (30, True)])
def test_water_is_followed_until_it_has_fallen_or_a_dam_holds_it(tmp_path, dam_m, is_held):
    z = valley() + dam_m * (np.abs(ROWS - 900) < 5)
    with landscape(tmp_path, z) as land:
        water = spread(land, (600, 450), z[600, 450] + 0.5, z[600, 450] - 5)
    assert water.is_held == is_held
    if is_held:
        assert water.lowest == pytest.approx(z[895, 450]) and water.box.bottom == 896
    else:
        assert water.lowest <= z[600, 450] - 5


@pytest.mark.parametrize(("pool_m", "is_followed"), [(0, False), (6, True)])
def test_a_deep_pool_in_a_grown_window_has_its_water_followed_to_a_far_dam(tmp_path, pool_m, is_followed):
    z = valley() + 30 * (np.abs(ROWS - 1200) < 5) - pool_m * (1 - np.hypot(ROWS - 400, COLS - 450) / 150).clip(0)
    with landscape(tmp_path, z) as land:
        tried = PendingSite(Click(Point(land.grid.centre(600, 450))), Box(0, 0, 800, 900), deepest_m=0)
        (found,) = delineate_all(route_box(land, tried.box), [tried], WindowSizer(land, 0, silent))
    assert (isinstance(found, PendingSite) and found.box.bottom > 1200) == is_followed


@pytest.mark.parametrize("ground", [below_a_bank, graded_ditch])
def test_a_grown_window_takes_over_its_catchments_and_has_a_fresh_one_s_cuts(tmp_path, ground):
    z = ground()
    z += ndimage.gaussian_filter(np.random.default_rng(4).normal(0, 0.15, z.shape), 1)
    small, large, listed, last = (
        Box(300, 0, 1051, 401),
        Box(200, 0, 1051, 401),
        Listed([Point(0, 0)], 50),
        LastWindow(),
    )
    with closing(Landscape(dem(tmp_path, z), Options(cache=False))) as land:
        route_box(land, small, listed, recent=last)
        before = copy(last).taken_for(small).flow.catchments
        grown, fresh = route_box(land, large, listed, recent=last), route_box(land, large, listed)
    assert fresh.barrels.all and grown.barrels.all == fresh.barrels.all
    assert (grown.terrain.direction == fresh.terrain.direction).all()
    assert (grown.terrain.area == fresh.terrain.area).all()
    # A fresh start numbers its pits from the top row. One that takes over puts first those that it has kept.
    assert last.taken_for(large).flow.catchments.pits[1] - 100 * 401 in before.pits


def test_a_line_along_the_edges_of_cells_takes_the_same_ones_in_any_window():
    z = ndimage.gaussian_filter(np.random.default_rng(2).normal(0, 40, (1500, 1500)), 4).astype("f4")
    low = np.argwhere(z == ndimage.minimum_filter(z, 31))
    cells, metres, no_roads = low[(low > 1100).all(axis=1)], np.full((len(low), 2), 2.0), np.zeros((0, 0), bool)

    def lines(corner):
        ground, starts = np.ascontiguousarray(z[corner:, corner:]), np.ascontiguousarray(cells - corner, "i8")
        found = lines_from(ground, no_roads, starts, np.tile(BEARINGS, (len(cells), 1)), 280.0, metres)
        for end in ("to_row", "to_col"):
            found[end] += corner * np.isfinite(found["through"])
        return found

    assert np.isfinite(lines(0)["through"][:, ::4]).sum() > 100  # each fourth heading is a multiple of 30 degrees
    assert (lines(0) == lines(951)).all()


def test_a_thread_that_must_wait_for_room_first_lets_go_of_what_it_has_kept():
    room, lightened = CellBudget(10), Event()

    def second():
        with room.taken(6, lightened.set):
            return "in"

    with ThreadPoolExecutor(1) as pool:
        with room.taken(6, pytest.fail):
            waiting = pool.submit(second)
            assert lightened.wait(60) and not waiting.done()
        assert waiting.result(60) == "in"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "x", "y"),
    [
        pytest.param("johnson_vt_0p7m", 484552.95, 237159.65, id="a pool beyond backs up through the trench"),
        pytest.param("johnson_vt_0p7m", 484634.85, 237156.15, id="and swells a barrel beside the point"),
        pytest.param("johnson_vt_0p7m", 484208.55, 237084.75, id="the rival is a little larger than the window"),
        pytest.param("nebraska_highway_2m", 383655.0, 4532961.0, id="a cut of 268 m comes from beyond"),
        pytest.param("frontrange_srtm3", -105.423333, 40.11, id="a river forks just inside the side"),
        pytest.param("sagehen_10m", 214995.0, 4371505.0, id="the point is on a lake that runs on beyond"),
        pytest.param("sagehen_10m", 216105.0, 4371945.0, id="the rival is on such a lake"),
        pytest.param("sagehen_10m", 214525.0, 4371255.0, id="the stream comes along its shore"),
    ],
)
def test_a_point_s_own_window_gives_the_whole_dem_s_answer(data, name, x, y):
    path = data / f"dem/{name}.tif"
    with rasterio.open(path) as source:
        point = layer(Point(x, y), crs=source.crs.to_wkt())
    whole, windowed = both_ways(path, point)
    assert windowed.flags == whole.flags and windowed.values == pytest.approx(whole.values, rel=1e-4, abs=1e-6)


@pytest.mark.slow
def test_beside_a_lake_too_large_to_read_a_culvert_is_ok_and_a_point_on_the_shore_is_flagged(tmp_path):
    """The middle draw reaches the lake 67 m below the highway."""
    z = np.maximum(np.pad(with_road(draws(), 3), ((0, 1200), (0, 1200))), 1499.2)
    points = layer(*places()[1:], Point(0, -55))
    *culverts, shore = study.run(dem(tmp_path, z), points, Options(memory_mb=100), flows=False).crossings
    assert [each.status for each in culverts] == ["ok", "ok"]
    assert [each.values["area_mi2"] for each in culverts] == pytest.approx([draw_mi2()] * 2, rel=0.03)
    assert "edge" in shore.flags and "too large to read whole" in shore.message


@pytest.mark.slow
def test_the_river_that_feeds_a_lake_is_followed_whichever_cell_it_leaves_by(tmp_path):
    north, east = np.meshgrid(np.arange(5999, 0, -4), np.arange(-1600, 1600, 4), indexing="ij")
    z = 1500 + 0.01 * north + np.interp(abs(east), [0, 1400, 1600], [0, 40, 20]) - 0.3 * np.maximum(north - 5800, 0)
    z[np.hypot(east / 1200, (north - 1500) / 500) <= 1] = 1510
    path = write_raster(tmp_path / "dem.tif", z.astype("f4"), Affine(4, 0, -1602, 0, -4, 6001), LOCAL, "m")
    whole, windowed = both_ways(path, layer(Point(720, 1500)))
    assert windowed.values["most_mi2"] == pytest.approx(whole.values["most_mi2"])
    assert 0.5 < windowed.values["most_mi2"] / (2800 * 4800 / MI**2) < 1.02
