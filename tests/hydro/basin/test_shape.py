"""Perimeter and basin length, on outlines for which they are known."""

from math import pi

import numpy as np
import pytest
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import rasterize, shapes
from shapely.affinity import rotate

from peakshed.hydro.basin.delineation import delineate
from peakshed.hydro.basin.derived import derive
from peakshed.hydro.basin.local_measurements import _of_the_outline
from peakshed.hydro.basin.path import longest_path
from peakshed.hydro.basin.shape import basin_length_m, smooth_perimeter_m, stepped_perimeter_m
from peakshed.hydro.terrain.box import Box
from peakshed.hydro.terrain.grid import Grid
from peakshed.hydro.terrain.routing import route

CIRCLE = shapely.Point(0, 0).buffer(1000, 256)


def in_cells(outline, size):
    place = Affine(size, 0, -1100, 0, -size, 1100)
    inside = rasterize([outline], (2200 // size, 2200 // size), transform=place, dtype="uint8")
    return shapely.union_all([shapely.geometry.shape(each) for each, _ in shapes(inside, inside, transform=place)])


@pytest.mark.parametrize("size", [2, 10, 20])
def test_a_circle_s_perimeter_does_not_depend_on_the_cells(size):
    outline = in_cells(CIRCLE, size)
    assert stepped_perimeter_m(outline) == pytest.approx(8000, rel=0.005)
    assert smooth_perimeter_m(outline, size) == pytest.approx(2000 * pi, rel=0.015)


def test_a_drawn_outline_is_stepped_too_and_a_hole_is_no_divide():
    assert stepped_perimeter_m(CIRCLE - shapely.box(0, 0, 50, 50)) == pytest.approx(8000, rel=0.005)


def test_lidar_s_teeth_add_nothing():
    teeth = shapely.union_all([shapely.box(x, 500, x + 2, 503) for x in range(10, 990, 4)])
    assert stepped_perimeter_m(shapely.box(0, 0, 1000, 500) | teeth) == pytest.approx(3000, rel=0.01)


@pytest.mark.parametrize("degrees", [0, 22.5, 45, 100])
def test_a_straight_basin_s_length_is_its_axis(degrees):
    outline, axis = (
        rotate(each, degrees, (0, 0))
        for each in (shapely.box(-300, 0, 300, 5000), shapely.LineString([(0, 0), (0, 5000)]))
    )
    assert basin_length_m(outline, *axis.coords) == pytest.approx(5000, rel=0.015)


def test_a_bent_basin_s_length_follows_its_middle():
    angles = np.linspace(0, 1.5 * pi, 200)
    middle = shapely.linestrings(3000 * np.cos(angles), 3000 * np.sin(angles))
    length = basin_length_m(middle.buffer(400, cap_style="flat"), middle.coords[0], middle.coords[-1])
    assert length == pytest.approx(middle.length, rel=0.02)


def test_a_basin_of_two_cells_has_a_length():
    assert basin_length_m(shapely.box(0, 0, 10, 10) | shapely.box(10, 10, 20, 20), (5, 5), (15, 15)) == pytest.approx(
        14.14, rel=0.02
    )


def test_no_window_changes_the_length_or_the_perimeter_in_the_last_digit():
    rows, cols = np.indices((90, 61))
    z = (100 - 0.1 * rows + 0.3 * np.minimum(abs(cols - 30), 40 - abs(cols - 30))).astype("f4")
    whole = Grid.of(z.shape, Affine(0.7, 0, 524_270.1, 0, -0.7, 4_500_000.3), CRS.from_epsg(26914))

    def measured(left, row):
        basin = delineate(route(whole.window(Box(0, left, 90, 61)), z[:, left:].copy()), row, 30 - left)
        return _of_the_outline(basin, longest_path(basin), frozenset({"blen_mi"}), True)

    for row in range(30, 89, 3):
        assert measured(0, row) == measured(3, row)


@pytest.mark.parametrize(
    ("given", "published"),
    [
        ({"area_mi2": 225, "blen_mi": 34.61, "strm_dens": 252.815 / 225}, {"bshape": 5.33, "maint_con": 0.89}),
        ({"perim_mi": 91.52, "ebmax_ft": 757, "emin_ft": 637}, {"relrl_ftmi": 1.31}),
        (
            {"area_mi2": 219, "perim_mi": 104, "strm_dens": 572 / 219, "ebmax_ft": 2548, "emin_ft": 1653},
            {"comp_ratio": 1.99, "rug_ftmi": 2330},
        ),
    ],
    ids=["IA", "IL", "ND"],
)
def test_the_ratios_are_streamstats_own_at_its_test_sites(given, published):
    derive(values := dict(given))
    assert {name: values[name] for name in published} == pytest.approx(published, rel=0.005)
