"""Reading DEMs, and prepared terrain."""

from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
from affine import Affine
from terrains import LOCAL, run_one, write_raster

from peakshed.hydro.drainage.landscape import Landscape
from peakshed.hydro.drainage.route import WholeDem
from peakshed.hydro.errors import PeakshedError
from peakshed.hydro.io.rasters.dem import DemSource
from peakshed.hydro.io.rasters.prepared import write_prepared
from peakshed.hydro.options import Options
from peakshed.hydro.terms.wording import Wording
from peakshed.report.relief import Hillshades

LEVEL = np.full((4, 4), 1000, "f4")
FEET = {"crs": "EPSG:2232", "transform": Affine(10, 0, 3_300_000, 0, -10, 1_500_000)}


def read_dem(path, z_unit=None):
    with closing(DemSource(path, z_unit)) as source:
        return SimpleNamespace(z=source.hold(), notes=source.notes)


def prepare(dem, output=None, **options):
    """Returns the steps that it took."""
    steps = []
    with closing(Landscape(dem, Options(cache=False, **options))) as land:
        terrain = WholeDem(land).routed(progress=lambda _, step: steps.append(step)).terrain
        if output:
            write_prepared(output, terrain, land.source, "numba")
    return steps


@pytest.mark.parametrize(
    ("profile", "asked", "metres", "note"),
    [
        ({}, None, 1000, "metres were assumed"),
        ({"unit": "metre"}, None, 1000, ""),
        ({"unit": "Feet"}, None, 304.8, ""),
        ({"crs": "EPSG:26913+6360"}, None, 304.8006, ""),
        (FEET | {"crs": "EPSG:2232+5703"}, None, 1000, ""),
        (FEET, "us-ft", 304.8006, ""),
        ({"unit": "m"}, "ft", 304.8, "though the DEM declares m"),
    ],
)
def test_the_elevation_unit(tmp_path, profile, asked, metres, note):
    dem = read_dem(write_raster(tmp_path / "dem.tif", LEVEL, **profile), asked)
    assert dem.z[0, 0] == pytest.approx(metres, abs=1e-4)
    assert note in Wording().text(dem.notes) and bool(note) == bool(dem.notes)


@pytest.mark.parametrize(
    ("values", "profile", "complaint"),
    [
        (LEVEL, FEET, "could be feet or metres"),
        (LEVEL, {"unit": "yd"}, "declares its elevations in 'yd'"),
        (LEVEL, {"crs": None}, "has no CRS"),
        (LEVEL, {"crs": "EPSG:4326"}, "coordinates are not possible"),
        (LEVEL, {"nodata": 1000}, "nothing but nodata"),
        (LEVEL, {"transform": Affine(10, 5, 620_000, 0, -10, 4_330_000)}, "not rectangles"),
        (LEVEL * 12, {}, "12000 m, which no land has"),
        (LEVEL - 10999 * np.eye(4, dtype="f4"), {}, "-9999 m, which no land has"),
    ],
)
def test_an_unusable_dem_is_named_with_its_cause(tmp_path, values, profile, complaint):
    with pytest.raises(PeakshedError, match=rf"dem\.tif.*{complaint}"):
        read_dem(write_raster(tmp_path / "dem.tif", values, **profile))


@pytest.mark.parametrize(("dtype", "nodata"), [("i2", -32768), ("u2", 0), ("f8", -1.7e308), ("f4", np.nan)])
def test_nodata_scale_and_offset(tmp_path, dtype, nodata):
    values = np.array([[nodata, 100], [200, 300]], dtype)
    with rasterio.open(write_raster(tmp_path / "dem.tif", values, nodata=nodata), "r+") as raster:
        raster.scales, raster.offsets = [0.1], [1000]
    np.testing.assert_allclose(read_dem(tmp_path / "dem.tif").z, [[np.nan, 1010], [1020, 1030]])


def test_a_truncated_file_is_an_error_and_not_a_hole(valley, tmp_path):
    whole = write_raster(tmp_path / "dem.tif", valley.z).read_bytes()
    (tmp_path / "dem.tif").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(PeakshedError, match=r"dem\.tif is"):
        read_dem(tmp_path / "dem.tif")


def test_gdal_s_cache_size_is_restored(valley):
    before = rasterio.env.get_gdal_config("GDAL_CACHEMAX")
    read_dem(valley.path)
    assert rasterio.env.get_gdal_config("GDAL_CACHEMAX") == before


@pytest.mark.slow
def test_prepared_terrain_gives_the_same_answers_without_routing(valley, tmp_path):
    z = valley.z / 0.3048
    z[:3] = np.nan
    dem = write_raster(tmp_path / "dem.tif", z, valley.transform, LOCAL)
    assert "Finding flow directions" in prepare(dem, tmp_path / "prepared.tif", z_unit="ft")
    assert "Finding flow directions" not in prepare(tmp_path / "prepared.tif")
    for z_unit in (None, "ft"):
        assert run_one(tmp_path / "prepared.tif", z_unit=z_unit).attributes() == run_one(dem, z_unit="ft").attributes()


def test_a_map_s_heights_are_right_on_terrain_prepared_from_feet(valley, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", valley.z / 0.3048, valley.transform, LOCAL)
    prepare(dem, tmp_path / "prepared.tif", z_unit="ft")
    site = SimpleNamespace(input={"z_unit": "ft"}.get)
    with rasterio.open(dem) as raster, closing(Hillshades(dem, LOCAL, str(tmp_path / "prepared.tif"))) as maps:
        heights, _ = maps.heights_m(site, raster.bounds, (3 * raster.height, 3 * raster.width))
    np.testing.assert_allclose(heights, valley.z, atol=0.01)


def test_edited_prepared_terrain_is_routed_again(valley, tmp_path):
    prepare(valley.path, tmp_path / "prepared.tif")
    with rasterio.open(tmp_path / "prepared.tif", "r+") as raster:
        raster.write(np.zeros(raster.shape, "f4"), 2)
    assert run_one(tmp_path / "prepared.tif").values == run_one(valley.path).values
