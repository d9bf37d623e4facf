"""What the user knows is a fact: drawn barrels, an inventory's lengths and bearings, and a true stream map."""

from itertools import pairwise

import geopandas
import numpy as np
import pytest
import shapely
from embankments import EAST, NORTH, areas, dem, draw_mi2, draws, marked, with_road
from shapely import LineString, Point
from terrains import FT, MI, layer

from peakshed.hydro import study

pytestmark = pytest.mark.slow

DRIVE, DITCH = 40, 16  # how far east of the middle draw a driveway is, and how far north of the road its ditch


def with_a_driveway():
    """The ditch drains the middle draw's eastern side, from the ridge at 100 m, under a driveway 5 m wide."""
    bare = draws()
    ditch = 0.8 * np.clip(1.5 - np.abs(NORTH - DITCH) / 3, 0, 1)
    plug = np.clip(1.8 - np.abs(EAST - DRIVE) / 3, 0, 1)
    return with_road(bare - ditch * (1 - plug) + 0.4 * plug * (np.abs(NORTH - DITCH) < 8), 4)


def level_ditch():
    """A ditch along a level ridge, which the slopes on both sides drain to, and that falls gently to the south."""
    rim = np.maximum(np.abs(EAST) - 100, 0) + np.maximum(NORTH - 1850, 0)
    return 1500 + 0.001 * NORTH + 0.004 * np.abs(EAST) - 0.05 * rim - np.clip(1.5 - np.abs(EAST) / 3, 0, 1)


def plugged(z, *norths):
    for north in norths:
        z = np.maximum(
            z, np.where(np.abs(EAST) < 10, 1500 + 0.001 * north - np.clip(np.abs(NORTH - north) - 3, 0, 9) / 2, 0)
        )
    return z


def answer(path, shape, **columns):
    return study.run(path, layer(shape, **{name: [cell] for name, cell in columns.items()}), flows=False).crossings[0]


def test_a_drawn_barrel_is_answered_at_its_inlet_although_a_large_culvert_is_near(tmp_path):
    pipe = LineString([(DRIVE + 6, DITCH), (DRIVE - 6, DITCH)])
    crossing = answer(dem(tmp_path, with_a_driveway()), pipe)
    assert crossing.point.distance(Point(DRIVE + 6, DITCH)) < 3 and crossing.cut.hausdorff_distance(pipe) < 3
    assert crossing.values["area_mi2"] < draw_mi2() / 20


def test_a_point_on_a_driveway_is_cut_along_the_ditch(tmp_path):
    crossing = answer(dem(tmp_path, with_a_driveway()), Point(DRIVE, DITCH))
    (x0, y0), (x1, y1) = crossing.cut.coords
    assert x0 > DRIVE > x1 and abs(y1 - y0) < 5 and crossing.values["area_mi2"] < draw_mi2() / 20


def test_the_plugs_in_a_ditch_are_cut_along_it(tmp_path):
    (expected,), _ = areas(dem(tmp_path, level_ditch(), "open.tif"), [Point(0, 0)])
    (area,), (crossing,) = areas(dem(tmp_path, plugged(level_ditch(), 0, 500, 1000)), [Point(0, 0)])
    cuts = [mark.shape for mark in marked(crossing, "cuts")]
    assert sorted(round(cut.centroid.y, -2) for cut in cuts) == [0, 500, 1000]
    assert all(cut.length < 30 and abs(cut.centroid.x) < 3 for cut in cuts)
    assert area == pytest.approx(expected, rel=0.02) and expected == pytest.approx(200 * 1850 / MI**2, rel=0.05)


@pytest.mark.parametrize("bearing", [30, 210, 330])
def test_a_cut_keeps_to_the_inventory_s_bearing_and_length(tmp_path, bearing):
    crossing = answer(dem(tmp_path, with_road(draws(), 4)), Point(0, 0), bearing_deg=bearing, length_ft=32 / FT)
    (x0, y0), (x1, y1) = crossing.cut.coords
    assert np.degrees(np.arctan2(x0 - x1, y0 - y1)) % 180 == pytest.approx(bearing % 180, abs=12)
    assert crossing.cut.length == pytest.approx(32, abs=8)
    assert crossing.values["area_mi2"] == pytest.approx(draw_mi2(), rel=0.02)


def test_a_row_s_two_ends_are_a_drawn_barrel(tmp_path):
    path, ends = dem(tmp_path, with_road(draws(), 4)), {"inlet_x": 12, "inlet_y": 16, "outlet_x": -12, "outlet_y": -16}
    crossing = answer(path, Point(0, 0), **ends)
    assert crossing.cut.hausdorff_distance(LineString([(12, 16), (-12, -16)])) < 3
    assert [mark.values["evidence"] for mark in marked(crossing, "cuts")] == ["drawn"]
    far = answer(path, Point(0, 0), **ends | {"inlet_y": 916, "outlet_y": 884})
    assert far.status == "failed" and "far from its point" in far.message


def test_a_map_that_lies_in_the_channel_is_followed_through_a_long_pipe(tmp_path):
    """The ditch is filled for 400 m, which is longer than any cut, and a side ditch leads its water away above that."""
    z = level_ditch()
    z = np.where((np.abs(NORTH - 800) < 200) & (np.abs(EAST) < 10), 1500 + 0.001 * NORTH + 0.04, z)
    z = np.where((np.abs(NORTH - 1010) < 3) & (EAST > 0), np.minimum(z, 1500.2 - 0.002 * EAST), z)
    path, streams = dem(tmp_path, z), layer(LineString([(0, 1800), (0, -190)]))
    assert areas(path, [Point(0, 0)])[0] == pytest.approx([200 * 1000 / MI**2], rel=0.1)
    assert areas(path, [Point(0, 0)], streams=streams)[0] == pytest.approx([200 * 1850 / MI**2], rel=0.1)


def test_a_line_that_ends_in_a_long_pipe_is_not_turned_round(tmp_path):
    """The ground rises by 0.7 m along the second of three lines, but only because it covers the pipe."""
    z = np.where((np.abs(NORTH - 800) < 200) & (np.abs(EAST) < 10), 1500 + 0.001 * NORTH + 0.04, level_ditch())
    z = np.where((np.abs(NORTH - 1010) < 3) & (EAST > 0), np.minimum(z, 1500.2 - 0.002 * EAST), z)
    streams = layer(*(LineString([(0, a), (0, b)]) for a, b in pairwise((1800, 1100, 800, -190))))
    found, _ = areas(dem(tmp_path, z), [Point(0, 0)], streams=streams)
    assert found == pytest.approx([200 * 1850 / MI**2], rel=0.1)


def test_a_map_that_stops_at_a_fill_does_not_keep_it_from_being_cut(tmp_path):
    path, streams = dem(tmp_path, with_road(draws(), 8, north=300)), layer(LineString([(0, 1800), (0, 320)]))
    assert areas(path, [Point(0, 0)], streams=streams)[0] == pytest.approx([draw_mi2()], rel=0.03)


def test_a_barrel_drawn_just_beside_a_true_stream_has_its_water(tmp_path):
    path, streams = dem(tmp_path, with_road(draws(), 4)), layer(LineString([(0, 1800), (0, -190)]))
    found, _ = areas(path, [LineString([(4, 14), (4, -14)])], streams=streams)
    assert found == pytest.approx([draw_mi2()], rel=0.03)


def test_the_arm_of_a_mapped_fork_that_gets_no_water_is_doubted(tmp_path):
    arm = LineString([(0, 1000), (60, 940), (60, -200)])
    ditch = np.clip(1.5 - shapely.distance(arm, shapely.points(EAST, NORTH)) / 3, 0, 1)
    z = np.minimum(level_ditch(), 1500.3 + 0.001 * NORTH - ditch + 9 * (ditch == 0))
    streams = layer(LineString([(0, 1800), (0, -190)]), arm)
    found, crossings = areas(dem(tmp_path, z), [Point(0, 800), Point(60, 800)], streams=streams)
    lesser = crossings[np.argmin(found)]
    assert "fork" in lesser.flags and lesser.values["most_mi2"] > 200 * 850 / MI**2 > 2 * min(found)


@pytest.mark.parametrize(("east", "drains"), [(45, True), (80, True), (140, False)])
def test_a_pond_close_beside_a_true_stream_is_assumed_to_drain_to_it(tmp_path, east, drains):
    """The ditch's eastern side is a swale of its own, with a pond in it that is deeper than the ditch."""
    swale = 1500 + 0.001 * NORTH + np.interp(EAST, [6, east, 180, 400], [0.3, 0, 0.3, -9])
    swale -= np.clip(3 - np.hypot(EAST - east, NORTH - 1000) / 10, 0, 1.6) + 0.05 * np.maximum(NORTH - 1850, 0)
    path, streams = dem(tmp_path, np.where(EAST >= 6, swale, level_ditch())), layer(LineString([(0, 1800), (0, -190)]))
    (area,), (crossing,) = areas(path, [Point(0, 0)], streams=streams)
    assert area == pytest.approx((106 * 1850 + 174 * 850 * drains) / MI**2, rel=0.06)
    assert ("assumed_cut" in crossing.flags) == drains


def test_a_pond_whose_own_spillway_falls_steeply_keeps_to_it(tmp_path):
    """The swale drops 4 m just below the pond's rim, which is a quicker way down than the ditch."""
    swale = 1500 + 0.001 * NORTH + np.interp(EAST, [6, 80, 180, 400], [0.3, 0, 0.3, -9])
    swale -= np.clip(3 - np.hypot(EAST - 80, NORTH - 1000) / 10, 0, 1.6) + 0.05 * np.maximum(NORTH - 1850, 0)
    swale -= np.clip((965 - NORTH) / 15, 0, 4) * np.clip((EAST - 10) / 40, 0, 1)
    path, streams = dem(tmp_path, np.where(EAST >= 6, swale, level_ditch())), layer(LineString([(0, 1800), (0, -190)]))
    assert areas(path, [Point(0, 0)], streams=streams)[0] == pytest.approx([106 * 1850 / MI**2], rel=0.06)


def test_a_barrel_with_a_bend_is_cut_through_it(tmp_path):
    pipe = LineString([(0, 16), (30, 0), (0, -16)])
    crossing = answer(dem(tmp_path, with_road(draws(), 4)), pipe)
    assert crossing.cut.hausdorff_distance(pipe) < 3 and crossing.values["cut_ft"] * FT == pytest.approx(68, abs=5)
    assert crossing.values["area_mi2"] == pytest.approx(draw_mi2(), rel=0.02)


def test_twin_barrels_drawn_as_one_feature_have_the_draw_s_water(tmp_path):
    twins = shapely.MultiLineString([[(-2, 16), (-2, -16)], [(2, 16), (2, -16)]])
    (area,), (crossing,) = areas(dem(tmp_path, with_road(draws(), 4)), [Point(0, 0)], culverts=layer(twins))
    assert area == pytest.approx(draw_mi2(), rel=0.02) and crossing.cut.length < 36


def test_a_point_right_on_a_rill_does_not_take_a_brook_without_a_flag(tmp_path):
    """A ditch 36 m from the brook drains a strip 20 m wide and 150 m long."""
    ditch = np.clip(1 - np.abs(EAST - 36) / 10, 0, 1) * np.clip((150 - NORTH) / 10, 0, 1)
    z = np.where((np.abs(EAST - 36) <= 10) & (NORTH < 152), 1503.5 + 0.012 * NORTH - ditch, draws())
    (area,), (crossing,) = areas(dem(tmp_path, z), [Point(36, 0)])
    assert crossing.values.get("least_mi2", area) == pytest.approx(20 * 150 / MI**2, rel=0.2)
    assert area < draw_mi2() / 10 or "snap_ambiguous" in crossing.flags


def test_a_point_on_a_stream_gets_no_cut_through_the_bank_beside_it(tmp_path):
    """An even bank 2 m high parts the stream from a lower one, and the stream runs freely past the point."""
    across = np.interp(EAST, [-400, -300, 0, 8, 14, 26, 300, 400], [0, 18, 0, 2, 2, -1, 15, 0])
    path = dem(tmp_path, 1500 + 0.012 * NORTH + across - 0.3 * np.maximum(NORTH - 1850, 0))
    (_, below), (upper, _) = areas(path, [Point(0, 900), Point(0, 0)])
    assert upper.cut is None and below == pytest.approx(311 * 1850 / MI**2, rel=0.03)


@pytest.mark.parametrize(("gap_m", "grade", "flagged"), [(30, 0.001, True), (120, 0.001, False), (30, 0.03, False)])
def test_on_flat_land_a_larger_stream_that_passes_the_basin_is_doubted(tmp_path, gap_m, grade, flagged):
    """A ditch with a culvert runs beside a larger stream for its first 600 m, with a bank between the two."""
    ridge, small = gap_m / 2, np.interp(EAST, [-400, -60, 0, gap_m / 2], [-9, 0.3, 0, 0.6])
    large = np.interp(EAST, [ridge, gap_m, 380, 400], [0.6, 0.1, 1, 0])
    across = np.where(ridge > EAST, small - np.clip(1.5 - np.abs(EAST) / 3, 0, 1), large)
    z = 1500 + grade * NORTH + across - 0.05 * (np.maximum(NORTH - 1850, 0) + np.maximum(NORTH - 600, 0) * (EAST < 4))
    pipe = LineString([(0, 8), (0, -8)])
    (area,), (crossing,) = areas(dem(tmp_path, z), [pipe])
    assert area < 150 * 700 / MI**2 and ("a larger stream passes close" in crossing.message) == flagged
    assert (crossing.values.get("most_mi2", area) > 300 * 1200 / MI**2) == flagged


def test_no_culvert_is_assumed_out_of_a_ditch_that_a_listed_pipe_drains(tmp_path):
    """The ditch is covered for 40 m, which only the point shows. A dike parts a dip above that from a pit."""
    z = np.where((np.abs(NORTH) < 20) & (np.abs(EAST) < 10), 1500 + 0.001 * NORTH, level_ditch())
    z -= np.clip(0.3 - np.hypot(EAST, NORTH - 48) / 50, 0, 1)
    z += (np.abs(NORTH - 65) < 35) * np.interp(EAST, [6, 10, 14, 22, 400], [0, 1.5, 1.5, -3, -4])
    (area,), (crossing,) = areas(dem(tmp_path, z), [Point(0, 0)])
    assert area == pytest.approx(200 * 1850 / MI**2, rel=0.15) and "assumed_cut" in crossing.flags


def test_two_listed_plugs_in_a_row_keep_a_cut_each(tmp_path):
    points = [Point(0, 20), Point(0, 0)]
    _, crossings = areas(dem(tmp_path, plugged(level_ditch(), 0, 20)), points)
    for point, crossing in zip(points, crossings, strict=True):
        assert crossing.cut.centroid.distance(point) < 5 and crossing.cut.length < 20


@pytest.mark.parametrize(("fall_m", "east"), [(0.05, -8), (1.0, 8)])
def test_an_inventory_s_inverts_choose_between_two_pipes(tmp_path, fall_m, east):
    """The point is midway between plugs in two ditches, of which the eastern drops a metre there."""
    aside = np.abs(np.abs(EAST) - 8)
    depth = np.clip(1.5 - aside / 3, 0, 1) * np.clip((np.abs(NORTH) - 3) / 2, 0, 1) * (1 + (EAST > 0) * (NORTH < 0))
    path = dem(tmp_path, 1500 + 0.001 * NORTH + 0.004 * aside - depth)
    crossing = answer(path, Point(0, 0), inv_in_ft=100 + fall_m / FT, inv_out_ft=100)
    assert crossing.cut.centroid.distance(Point(east, 0)) < 4


def test_a_culvert_that_gets_less_than_the_one_above_it_on_its_ditch_is_doubted(tmp_path):
    """Between the two, a deeper side ditch takes all the water away."""
    z = plugged(level_ditch(), 900, 1100)
    z = np.where((np.abs(NORTH - 1010) < 3) & (EAST > 0), np.minimum(z, 1499.6 - 0.002 * EAST), z)
    pipes = [LineString([(0, north + 8), (0, north - 8)]) for north in (1100, 900)]
    (above, own), (_, lower) = areas(dem(tmp_path, z), pipes)
    assert own < above / 2 and "on the same ditch" in lower.message
    assert lower.values["most_mi2"] >= 0.99 * (above + own)


@pytest.mark.parametrize("mode", ["barrels", "points"])
def test_johnson_s_driveway_pipes_are_not_given_the_brook(data, root, mode):
    pipes = geopandas.read_file(root / "tests/data/johnson_barrels.geojson")
    shapes = pipes.geometry if mode == "barrels" else pipes.centroid
    found = study.run(data / "dem/johnson_vt_0p7m.tif", layer(*shapes, crs=pipes.crs), flows=False).crossings
    for name, pipe, crossing in zip(pipes["id"], pipes.geometry, found, strict=True):
        if mode == "barrels" or name in ("DR-2", "DR-3"):
            assert crossing.point.distance(pipe) < 10, name
    if mode == "barrels":
        assert found[4].values["area_mi2"] * 640 == pytest.approx(3.8, rel=0.1)
