"""When a DEM is routed whole, and what is kept of that for the next click."""

from contextlib import closing

import numpy as np
import pytest
from embankments import dem, draws, with_road
from scipy import ndimage
from shapely import LineString, Point
from terrains import utm_cells, write_raster

from peakshed.cli.cluster import _in_groups
from peakshed.hydro.drainage import landscape, route
from peakshed.hydro.drainage.basins import Drainage
from peakshed.hydro.drainage.sites import Click, Delineated, Listed
from peakshed.hydro.errors import PeakshedError
from peakshed.hydro.options import Options

SIDE, BOWL = 1500, 50  # cells


@pytest.fixture
def bowls(tmp_path, monkeypatch):
    """A DEM that counts as large, of small valleys that each drain to a void; and a site in each."""
    monkeypatch.setattr(landscape, "WHOLE_CELLS", 1_000_000)
    rows, cols = np.indices((SIDE, SIDE)) % BOWL - BOWL // 2
    z = np.where(np.hypot(rows, cols) < 10, np.nan, 1500 + np.hypot(rows, cols)).astype("f4")
    middles = range(BOWL // 2, SIDE, 6 * BOWL)
    sites = [Click(Point(utm_cells(30) * (col + 12.5, row + 0.5))) for row in middles for col in middles]
    return write_raster(tmp_path / "dem.tif", z, utm_cells(30), unit="m"), sites


def cells_routed(path, sites, **options):
    """The cells of the largest grid on which one of the sites is answered."""
    with closing(Drainage(path, Options(cache=False, **options))) as drainage:
        found = list(drainage.basins(sites))
    assert len(found) == len(sites) and all(isinstance(each, Delineated) for each in found)
    return max(each.basin.terrain.z.size for each in found)


def test_a_large_dem_is_routed_whole_only_for_many_sites_and_if_it_fits(bowls):
    path, sites = bowls
    assert cells_routed(path, sites) == SIDE**2
    assert cells_routed(path, sites[:1]) < SIDE**2 / 4
    assert cells_routed(path, sites, memory_mb=60) <= 1_000_000


def test_windows_serve_if_a_large_dem_cannot_be_read_whole(bowls, monkeypatch):
    def broken(*_):
        raise PeakshedError("A far tile is damaged.")

    monkeypatch.setattr("peakshed.hydro.io.rasters.dem.DemSource.hold", broken)
    path, sites = bowls
    assert cells_routed(path, sites[:10]) < SIDE**2


def test_other_points_are_cut_as_a_fresh_start_would_but_with_no_new_search(tmp_path, monkeypatch):
    z = with_road(draws(), 3)
    z += ndimage.gaussian_filter(np.random.default_rng(4).normal(0, 0.15, z.shape), 1)
    points, barrel = [Point(30, 0), Point(-100, 0)], LineString([(100, 20), (100, -20)])
    asked = [Listed(shapes, 50) for shapes in ([], points[:1], points, [], [barrel], [barrel, points[0]])]
    with closing(landscape.Landscape(dem(tmp_path, z), Options(cache=False))) as land:
        fresh = [route.route_box(land, land.box, listed) for listed in asked]
        searches, condition = [], route.condition
        monkeypatch.setattr(route, "condition", lambda *given: searches.append(given) or condition(*given))
        (whole := route.WholeDem(land)).expect_changes()
        for listed, expected in zip(asked, fresh, strict=True):
            found = whole.routed(listed)
            assert found.barrels.all == expected.barrels.all and found.claimed == expected.claimed
            assert (found.terrain.area == expected.terrain.area).all()
    assert len({tuple(each.barrels.all) for each in fresh[:3]}) > 1
    assert len(searches) == 2  # with no barrel drawn, and with one


def test_workers_are_given_neighbours_together_unless_there_are_very_many():
    neighbours = [["a"] * 3, ["b"] * 6, ["c"] * 2, ["d"] * 14, ["e"]]
    groups = ["".join(group) for group in _in_groups(neighbours, 5)]
    assert groups == ["aaabbbbbb", "ccdddddddd", "dddddd", "e"]
