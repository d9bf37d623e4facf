"""Rasters with holes, undeclared nodata, doubtful tags and tiles that differ. Each is handled or named."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from rasterio.enums import ColorInterp
from scipy import ndimage
from terrains import run_one, write_layer, write_raster

from peakshed.hydro.errors import PeakshedError
from peakshed.hydro.io.rasters import prepared
from peakshed.hydro.io.rasters.dem import DemSource
from peakshed.hydro.terms.findings import flag_codes
from peakshed.hydro.terms.wording import Wording
from peakshed.hydro.terrain.box import Box
from peakshed.hydro.terrain.routing import route

CRS, X0, Y0 = "EPSG:26914", 500_000, 4_500_000
SITE = shapely.Point(X0 + 705, Y0 - 1805)
MI2 = 99 * 160 * 100 / 1609.344**2  # the cells between the ridges
FT = 0.3048


def planes(base=600):
    """Two planes that meet in column 70, with ridges in columns 20 and 120 and in row 20."""
    rows, cols = np.indices((200, 141))
    away = abs(cols - 70)
    side = np.where(away <= 50, away, 50 - 3 * (away - 50))
    return (base + 0.5 * side + 0.2 * (200 - rows) - 2 * np.clip(20 - rows, 0, None)).astype("f4")


def tif(path, values, top=0, left=0, crs=CRS, mask=None, **profile):
    path.parent.mkdir(exist_ok=True, parents=True)
    write_raster(path, values, Affine(10, 0, X0 + 10 * left, 0, -10, Y0 - 10 * top), crs, **profile)
    if mask is not None:
        with rasterio.open(path, "r+") as raster:
            raster.write_mask(mask)
    return path


def changed(z, where, value):
    z = z.copy()
    z[where] = value
    return z


def site(dem, **options):
    return run_one(dem, SITE, CRS, **options)


def whole(dem, z_unit=None):
    with closing(DemSource(dem, z_unit)) as source:
        return source.hold()


def about(dem, top=21, bottom=181, z_unit=None):
    """The findings about the cells between the ridges and between two rows."""
    rows, cols = np.mgrid[top:bottom, 21:120].reshape(2, -1)
    with closing(DemSource(dem, z_unit)) as source:
        source.read(source.box)
        return source.findings_about(np.r_[bottom - 1, rows], np.r_[70, cols])


@pytest.mark.slow
@pytest.mark.parametrize("hole", [np.s_[100, 70], np.s_[95:105, 66:76], np.s_[60:65, 118:123]])
@pytest.mark.parametrize(("value", "nodata"), [(np.nan, np.nan), (np.nan, None), (-9999, -9999), (0, None)])
def test_a_small_void_is_bridged_along_the_channel_or_ridge(tmp_path, hole, value, nodata):
    dem = tif(tmp_path / "dem.tif", changed(planes(), hole, value), nodata=nodata)
    assert whole(dem) == pytest.approx(planes(), abs=0.02)
    crossing = site(dem)
    assert crossing.values["area_mi2"] == pytest.approx(MI2, rel=0.01) and "edge" not in crossing.flags
    assert [finding.code for finding in about(dem)] == ["bridged"] and not about(dem, top=120)


@pytest.mark.parametrize("hole", [np.s_[95:106, 65:76], np.s_[100, :75]])
def test_a_large_void_or_one_open_to_the_edge_is_not(tmp_path, hole):
    z = changed(planes(), hole, np.nan)
    np.testing.assert_array_equal(whole(tif(tmp_path / "dem.tif", z)), z)
    assert "edge" in site(tmp_path / "dem.tif").flags


def test_a_basin_that_is_much_bridged_is_flagged(tmp_path):
    dem = tif(tmp_path / "dem.tif", changed(planes(), np.s_[::2, ::2], np.nan))
    assert flag_codes(about(dem)) == "voids"


def test_any_window_on_any_thread_equals_the_whole(tmp_path):
    random = np.random.default_rng(1)
    z = (20 + ndimage.gaussian_filter(random.normal(size=(700, 1100)), 3) * 20).astype("f4")
    for row, col, height, width in random.integers([470, 0, 1, 1], [550, 1100, 14, 14], (120, 4)):
        z[row : row + height, col : col + width] = random.choice([np.nan, 0])
    tif(tmp_path / "tiles/a.tif", z[:, :600], tiled=True)
    tif(tmp_path / "tiles/b.tif", z[:, 594:], left=594)
    expected = whole(tif(tmp_path / "one.tif", z))
    assert 0 < np.isnan(expected).sum() < np.isnan(z).sum()
    corners = random.integers([400, 0, 1, 1], [560, 900, 140, 200], (60, 4)).tolist()
    boxes = [Box(top, left, top + height, left + width) for top, left, height, width in corners]
    with closing(DemSource(tmp_path / "tiles")) as source, ThreadPoolExecutor(2) as pool:
        for box, found in zip(boxes, pool.map(source.read, boxes), strict=True):
            np.testing.assert_array_equal(found, expected[box.slices])


def prepare(dem, path, z=None):
    with closing(DemSource(dem)) as source:
        prepared.write_prepared(path, route(source.grid, source.hold() if z is None else z), source, "numba")
    return path


def test_prepared_terrain_keeps_its_voids_and_so_its_directions(tmp_path):
    z = changed(planes(), np.s_[100, 70], np.nan)
    with closing(DemSource(prepare(tif(tmp_path / "dem.tif", planes()), tmp_path / "old.tif", z))) as source:
        np.testing.assert_array_equal(source.hold(), z)
        assert prepared.stored_directions(source, source.hold(), "numba") is not None


def test_prepared_terrain_remembers_what_was_bridged_or_doubted(tmp_path):
    dem = tif(tmp_path / "dem.tif", changed(planes(), np.s_[100, 70], np.nan), unit="ft")
    ready = prepare(dem, tmp_path / "ready.tif")
    assert about(ready) == about(dem) != [] and not about(ready, top=120)
    assert "z_doubt" in site(ready).flags


def test_a_tag_of_feet_on_a_crs_in_metres_is_doubted(tmp_path):
    dem = tif(tmp_path / "dem.tif", planes(), unit="US survey foot")
    assert "z_doubt" in site(dem).flags
    for z_unit, feet in (("m", 604 / FT), ("us-ft", 604)):
        told = site(dem, z_unit=z_unit)
        assert told.values["elev_ft"] == pytest.approx(feet, abs=1) and "z_doubt" not in told.flags
    assert "z_doubt" not in site(tif(tmp_path / "sure.tif", planes(), crs=f"{CRS}+6360")).flags


@pytest.mark.parametrize("base", [-19, 40, 600])
def test_a_tile_missing_from_a_vrt_is_nodata(tmp_path, base):
    tif(tmp_path / "a.tif", planes(base)[100:], top=100)
    (tmp_path / "dem.vrt").write_text(
        f'<VRTDataset rasterXSize="141" rasterYSize="200"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{X0},10,0,{Y0},0,-10</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        '<SourceFilename relativeToVRT="1">a.tif</SourceFilename><SrcRect xOff="0" yOff="0" xSize="141" ySize="100"/>'
        '<DstRect xOff="0" yOff="100" xSize="141" ySize="100"/></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    np.testing.assert_array_equal(whole(tmp_path / "dem.vrt"), changed(planes(base), np.s_[:100], np.nan))
    assert "edge" in site(tmp_path / "dem.vrt").flags


@pytest.mark.parametrize("code", [0, -1])
def test_a_gap_of_zeros_on_low_ground_flags_the_basins_beside_it(tmp_path, code):
    dem = tif(tmp_path / "dem.tif", changed(planes(5), np.s_[:100], code))
    assert flag_codes(about(dem, top=101)) == "edge" and not about(dem, top=110)


@pytest.mark.parametrize(
    "z",
    [
        planes(-10).clip(0),
        planes(-10).round(),
        changed(planes(3), np.s_[182:], 0),
        changed(planes(-3).clip(1.5) + 1, np.s_[160:, 66:75], 0),
        changed(planes(), np.s_[90:110, 60:80], 618),
    ],
    ids=["shore", "whole metres through zero", "sea wall", "tidal creek", "flattened lake"],
)
def test_real_level_ground_is_neither_changed_nor_doubted(tmp_path, z):
    dem = tif(tmp_path / "dem.tif", z)
    np.testing.assert_array_equal(whole(dem), z)
    assert not about(dem)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fallingrock_5ft.tif", "sagehen_10m.tif", "SpringCreek.asc", "west_bijou_gully.asc"])
def test_a_clipped_dem_is_read_as_it_is(data, name):
    with rasterio.open(data / "dem" / name) as raster:
        np.testing.assert_array_equal(whole(data / "dem" / name, "m"), raster.read(1, masked=True).filled(np.nan))


def with_alpha(path, z, valid):
    place = (CRS, Affine(10, 0, X0, 0, -10, Y0), "float32")
    with rasterio.open(path, "w", "GTiff", 141, 200, 2, *place, alpha="yes") as raster:
        raster.colorinterp = [ColorInterp.gray, ColorInterp.alpha]
        raster.write(np.stack([z, 255 * valid]).astype("f4"))


@pytest.mark.parametrize("how", ["mask", "alpha", "nan", "zero", "nodata", "undeclared", "mask and nodata"])
@pytest.mark.parametrize("name", ["0.tif", "b.tif"])
def test_the_empty_part_of_a_tile_yields_to_another(tmp_path, how, name):
    z, valid, path = planes(5), np.indices((200, 141))[0] >= 100, tmp_path / name
    tif(tmp_path / "a.tif", z[:110], nodata=-9999)
    if how == "alpha":
        with_alpha(path, np.where(valid, z, 7), valid)
    elif how == "mask and nodata":
        tif(path, changed(np.where(valid, z, 7), np.s_[100:105], 300), mask=valid, nodata=300)
    else:
        value = {"mask": 7, "nan": np.nan, "zero": 0, "nodata": 300, "undeclared": -32768}[how]
        profile = {"mask": {"mask": valid}, "nodata": {"nodata": 300}}.get(how, {})
        tif(path, np.where(valid, z, np.float32(value)), **profile)
    np.testing.assert_array_equal(whole(tmp_path), z)
    assert not about(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("north", "south", "per_metre", "z_unit"),
    [
        ({"unit": "metre"}, {}, 1, None),
        ({"unit": "metre"}, {}, 1, "m"),
        ({"unit": "metre"}, {"unit": "m"}, 1, None),
        ({"crs": f"{CRS}+5703"}, {}, 1, None),
        ({"crs": f"{CRS}+5703"}, {"crs": f"{CRS}+7968"}, 1, None),
        ({"crs": f"{CRS}+5703"}, {"crs": f"{CRS}+6360"}, 3937 / 1200, None),
        ({"unit": "m"}, {"unit": "feet"}, 1 / FT, None),
        ({"unit": "m"}, {"unit": "feet"}, 1 / FT, "m"),
        ({}, {"unit": "feet"}, 1 / FT, None),
    ],
)
def test_tiles_with_different_tags_are_joined_in_metres(tmp_path, north, south, per_metre, z_unit):
    tif(tmp_path / "a.tif", planes()[:106], **north)
    tif(tmp_path / "b.tif", planes()[94:] * per_metre, top=94, **south)
    assert whole(tmp_path, z_unit) == pytest.approx(planes(), abs=1e-3)
    assert not about(tmp_path, z_unit=z_unit)
    crossing = site(tmp_path, z_unit=z_unit)
    assert crossing.values["area_mi2"] == pytest.approx(MI2, rel=0.01) and "z_doubt" not in crossing.flags
    assert ("vertical datums" in crossing.message) == ("7968" in south.get("crs", ""))


def test_a_canopy_among_the_tiles_is_named(tmp_path):
    trees = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(200, 141)), 2) > 0.05
    trees[140:] = False
    tif(tmp_path / "lidar/bare_earth/be_1.tif", planes())
    tif(tmp_path / "lidar/highest_hit/hh_1.tif", planes() + np.float32(15) * trees)
    (found,) = about(tmp_path / "lidar")
    assert found.flag == "tiles_differ" and found["apart"] == pytest.approx(15 / FT)
    assert "bare_earth/be_1.tif and highest_hit/hh_1.tif disagree" in Wording().say(found)
    assert not about(tmp_path / "lidar", top=150)
    assert "tiles_differ" in site(prepare(tmp_path / "lidar", tmp_path / "ready.tif")).flags


@pytest.mark.parametrize(("scale", "shift", "flags"), [(1, 0, ""), (1, 0.2, ""), (1, 25, "!"), (1 / FT, 0, "!")])
@pytest.mark.parametrize(("top", "left"), [(100, 0), (0, 70)])
def test_a_step_between_tiles_is_named(tmp_path, scale, shift, flags, top, left):
    tif(tmp_path / "a.tif", planes()[: top or None, : left or None])
    tif(tmp_path / "b.tif", planes()[top:, left:] * scale + shift, top, left)
    assert flag_codes(about(tmp_path)) == (flags and "tiles_differ")


@pytest.mark.parametrize("top", [100, 60], ids=["meeting", "overlapping"])
@pytest.mark.parametrize(("shift", "undone", "flags"), [(0, 0, ""), (25, 0, "tiles_differ"), (25, 25, "")])
def test_the_files_inside_a_vrt_are_compared_unless_it_changes_their_values(tmp_path, top, shift, undone, flags):
    tif(tmp_path / "a.tif", planes()[:100])
    tif(tmp_path / "b & c.tif", planes()[top:] + shift, top)
    sources = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="1">{name}</SourceFilename><SourceBand>1</SourceBand>{extra}'
        f'<SrcRect xOff="0" yOff="0" xSize="141" ySize="{rows}"/>'
        f'<DstRect xOff="0" yOff="{row}" xSize="141" ySize="{rows}"/></ComplexSource>'
        for name, row, rows, extra in (
            ("a.tif", 0, 100, ""),
            ("b &amp; c.tif", top, 200 - top, f"<ScaleOffset>{-undone}</ScaleOffset>" * bool(undone)),
        )
    )
    (tmp_path / "dem.vrt").write_text(
        f'<VRTDataset rasterXSize="141" rasterYSize="200"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{X0}, 10, 0, {Y0}, 0, -10</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{sources}</VRTRasterBand></VRTDataset>'
    )
    found = about(tmp_path / "dem.vrt")
    assert flag_codes(found) == flags and all("a.tif and b & c.tif" in Wording().say(each) for each in found)


@pytest.mark.parametrize(
    ("values", "profile", "complaint"),
    [
        (planes(), {"crs": "EPSG:26913"}, "b.tif differs from a.tif in its CRS"),
        (planes(), {"unit": "yd"}, "declares its elevations in 'm' and in 'yd'"),
    ],
)
def test_a_stray_file_among_the_tiles_is_named(tmp_path, values, profile, complaint):
    tif(tmp_path / "a.tif", planes(), unit="m")
    tif(tmp_path / "b.tif", values, **profile)
    with pytest.raises(PeakshedError, match=complaint):
        whole(tmp_path)


def east_and_west(tmp_path, name, west, east, dtype="u1", **profile):
    """A raster that changes between columns 70 and 71, so that 49 of the basin's 99 columns are east."""
    return tif(tmp_path / name, changed(np.full((200, 141), west, dtype), np.s_[:, 71:], east), **profile)


@pytest.fixture
def dem(tmp_path):
    return tif(tmp_path / "dem.tif", planes(), unit="m")


@pytest.mark.parametrize(
    ("name", "field", "value", "filler", "dtype"),
    [
        ("cn", "cn", 78, 0, "u1"),
        ("cn", "cn", 78, np.nan, "f4"),
        ("p24_100_in", "p24_100_in", 5, 0, "f4"),
        ("p24_100_in", "p24_100_in", 5, 255, "u1"),
        ("p24_100_in", "p24_100_in", 5, 3.4e38, "f4"),
        ("precip_in", "precip_in", 20, 9999, "i2"),
        ("precip_mm", "precip_in", 508, 0, "i2"),
    ],
)
def test_a_filler_in_a_layer_is_no_cover(dem, tmp_path, name, field, value, filler, dtype):
    crossing = site(dem, settings={name: east_and_west(tmp_path, "layer.tif", value, filler, dtype)})
    assert crossing.values[field] == pytest.approx(value if name == field else value / 25.4)
    assert "partial_cover" in crossing.flags


def test_zero_in_polygons_is_no_cover_only_where_it_is_impossible(dem, tmp_path):
    halves = [shapely.box(X0 + west, Y0 - 2000, X0 + west + 710, Y0) for west in (0, 710)]
    path = write_layer(tmp_path / "cn.gpkg", *halves, crs=CRS, value=[78, 0])
    crossing = site(dem, settings={"cn": f"{path}:value"})
    assert crossing.values["cn"] == pytest.approx(78) and "partial_cover" in crossing.flags
    for paving in (f"{path}:value", east_and_west(tmp_path, "paving.tif", 78, 0)):
        crossing = site(dem, settings={"imperv_pct": paving})
        assert crossing.values["imperv_pct"] == pytest.approx(78 * 50 / 99, rel=0.01)
        assert "partial_cover" not in crossing.flags


@pytest.mark.slow
@pytest.mark.parametrize(
    ("west", "east", "codes"),
    [(2, 12, ""), (2, 6, "A,B,C,D,AD,BD,CD"), (3, 4, "a,a/d,b,b/d,c,c/d,d"), (0, 24, "0=B, 24=BD")],
)
def test_dual_soil_groups_in_a_raster_equal_those_in_polygons(dem, tmp_path, west, east, codes):
    halves = [shapely.box(X0 + left, Y0 - 2000, X0 + left + 710, Y0) for left in (0, 710)]
    polygons = write_layer(tmp_path / "soil.gpkg", *halves, crs=CRS, hsg=["B", "B/D"])
    raster = f"{east_and_west(tmp_path, 'soil.tif', west, east)}{codes and '|codes='}{codes}"
    cover = east_and_west(tmp_path, "cover.tif", 81, 81)
    found, expected = (site(dem, settings={"landcover": cover, "soil_group": s}) for s in (raster, f"{polygons}:hsg"))
    assert found.values["cn"] == pytest.approx(expected.values["cn"]) and "partial_cover" not in found.flags
    assert found.values["soil_group"] == expected.values["soil_group"]


def test_seven_soil_groups_anywhere_in_the_raster_need_their_order(dem, tmp_path):
    soil = tif(tmp_path / "soil.tif", changed(np.full((200, 141), 3, "u1"), np.s_[199, 0], 7))
    with pytest.raises(PeakshedError, match=r"soil\.tif holds 3, 7, but does not say which soil groups"):
        site(dem, settings={"soil_group": soil})
    for codes in ("A,E", "1=A,1=B", "x=A"):
        with pytest.raises(PeakshedError, match="among its codes"):
            site(dem, settings={"soil_group": f"{soil}|codes={codes}"})
    with rasterio.open(soil, "r+") as raster:
        raster.update_tags(PEAKSHED_CODES="A,AD,B,BD,C,CD,D")
    assert site(dem, settings={"soil_group": soil}).values["soil_group"] == "b"
