"""Each command and Processing algorithm on a usual job, and on one ten times as large.

Coweeta's SSURGO and NLCD are laid side by side over the DEM. Its map units are given soil groups in turn. Downloads
come from the tests' stand-in on loopback. Times are of the processor; an algorithm's leaves out starting QGIS.
"""

import json
import os
import shutil
import sys
from itertools import product
from pathlib import Path

import geopandas
import numpy as np
import pandas
import rasterio
import shapely
from common import DATA, FOLDER, command, crossings_file, fractal_dem, in_fresh_process, verdict

from peakshed.hydro.frequency.gauges import shipped

SOIL_TILE_M = 4000
WEST, SOUTH, CELLS_A_DEGREE = -83.49, 35.01, 10_800  # of what is fetched, which starts at Coweeta
OVER_BASINS = {"run", "estimate", "peakflows", "delineate", "isochrones"}  # larger ground has larger rivers too


def layers(dem):
    """The files of soils, land cover and roads."""
    soils, cover, roads = (FOLDER / f"{dem.stem}_{name}" for name in ("soils.gpkg", "nlcd.tif", "roads.gpkg"))
    if roads.exists():
        return soils, cover, roads
    with rasterio.open(dem) as raster, rasterio.open(DATA / "layers" / "coweeta_nlcd.tif") as nlcd:
        (west, south, east, north), crs, codes = raster.bounds, raster.crs, nlcd.read(1)
    side = int((east - west) / 30) + 1
    place = {"crs": crs, "transform": rasterio.Affine(30, 0, west, 0, -30, north), "compress": "deflate"}
    with rasterio.open(cover, "w", "GTiff", side, side, 1, dtype="uint8", tiled=True, **place) as out:
        out.write(np.pad(codes, (0, side), "symmetric")[:side, :side], 1)

    units = geopandas.read_file(DATA / "layers" / "coweeta_ssurgo.gpkg", layer="coweeta_ssurgo").to_crs(26917)
    units["hydgrpdcd"] = np.resize(list("ABCD"), len(units))
    x, y = units.total_bounds[:2] + 500
    tile = units.set_geometry(units.make_valid()).clip((x, y, x + SOIL_TILE_M, y + SOIL_TILE_M)).explode()
    corners = product(np.arange(west, east, SOIL_TILE_M), np.arange(south, north, SOIL_TILE_M))
    tiles = [tile.set_geometry(tile.translate(left - x, low - y)) for left, low in corners]
    pandas.concat(tiles, ignore_index=True).set_crs(crs, allow_override=True).to_file(soils)

    lines = [shapely.LineString([(x, south), (x, north)]) for x in np.arange(west + 1000, east, 6000)]
    geopandas.GeoDataFrame(geometry=lines, crs=crs).to_file(roads, VERSION="1.2")
    return soils, cover, roads


def repeated(name, step, times):
    """The file of one of Hunting Creek's records of two years, so many times over."""
    table, path = pandas.concat([pandas.read_csv(DATA / "hourly" / name)] * times), FOLDER / f"{times}_{name}"
    table.assign(time=pandas.date_range("1988-10-01", periods=len(table), freq=step)).to_csv(path, index=False)
    return path


def annual_peaks(count):
    flows, path = np.random.default_rng(1).lognormal(6, 0.8, count).round(), FOLDER / f"peaks_{count}.csv"
    pandas.DataFrame({"year": 2020 - np.arange(count), "peak_cfs": flows}).to_csv(path, index=False)
    return path


def gauged_floods(count):
    rows = [each.row() | {"first_year": 2020 - each.record_yr, "last_year": 2019} for each in shipped().gauges[:count]]
    pandas.DataFrame(rows).to_csv(path := FOLDER / f"gauges_{count}.csv", index=False)
    return path


def serve_downloads():
    """Start the stand-in, with the larger DEM for its elevations, and send every download to it."""
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))
    import holdings
    import mirror

    services = mirror.stock(mirror.Mirror(), holdings.real(DATA))
    with rasterio.open(fractal_dem(3162)) as raster:
        tile = mirror.dem_tile(np.pad(raster.read(1), (0, 438), "symmetric"), -83.5, 35 + 3600 / CELLS_A_DEGREE)
    services.serve("USGS_13_n36w084.tif$", tile)
    os.environ["PEAKSHED_MIRROR"] = services.url


def jobs(side, times):
    """By name, each command's arguments, and each algorithm's parameters. They write in a new folder."""
    dem, out = fractal_dem(side), FOLDER / f"layered_{times}"
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir()
    (soils, cover, roads), sites, result = layers(dem), crossings_file(dem, 15 * times), out / "result.gpkg"
    rain, flow = (repeated(f"hunting_{name}_hourly.csv", "60min", times) for name in ("precip", "flow"))
    evaporation = repeated("hunting_evap_daily.csv", "D", times)
    peaks, gauges = annual_peaks(30 * times), gauged_floods(30 * times)
    settings = (f"soil_group={soils}:hydgrpdcd", f"landcover={cover}", "p24_100_in=4.5")
    inputs, east, north = [f"--set={each}" for each in settings], *np.add((WEST, SOUTH), 0.8 * side / CELLS_A_DEGREE)
    simulation = ("simulate", rain, evaporation, "--set=eff_mi2=9.32", "--set=tc_min=300", "-o", out / "simulated.csv")
    commands = {
        "run": ("run", dem, sites, "-o", result, "--no-cache", *inputs),
        "estimate": ("estimate", result, "-o", out / "floods.csv", *inputs),
        "hydrograph": ("hydrograph", result, "-o", out / "hydrographs.csv"),
        "report": ("report", result, "-o", out / "report.pdf"),
        "inspect": ("inspect", f"{soils}:hydgrpdcd", "--as", "soil_group"),
        "crossings": ("crossings", dem, roads, "-o", out / "found.gpkg", "--no-cache"),
        "ponds": ("ponds", dem, "-o", out / "ponds.gpkg", "--no-cache"),
        "simulate": simulation,
        "simulate --observed": (*simulation, "--observed", flow, "--until", f"{1988 + times}-10-01"),
        "frequency": ("frequency", peaks, "-o", out / "curve.csv"),
        "fit": ("fit", gauges, "--method", "gls", "--correlation", 0.3, "-o", out / "fitted.toml"),
        "fetch": ("fetch", "--bbox", WEST, SOUTH, east, north, "--cache", out / "store"),
    }
    terrain, given = {"DEM": dem, "NO_CACHE": True}, {"SET": "\n".join(settings)}
    algorithms = {
        "peakflows": terrain | given | {"CROSSINGS": sites, "LOAD": False, "OUTPUT": out / "peakflows.gpkg"},
        "delineate": terrain | {"CROSSINGS": sites, "BASINS": "TEMPORARY_OUTPUT"},
        "isochrones": terrain | {"CROSSINGS": sites},
        "estimate": given | {"INPUT": f"{result}|layername=crossings"},
        "report": {"INPUT": result, "OUTPUT": out / "sites.pdf"},
        "inspect": {"INPUT": sites},
        "inspectlayer": {"SOURCE": f"{soils}:hydgrpdcd", "ROLE": "soil_group"},
        "findcrossings": terrain | {"ROADS": roads},
        "findponds": terrain,
        "prepareterrain": terrain | {"OUTPUT": out / "terrain.tif", "STREAMS": "TEMPORARY_OUTPUT"},
        "methods": {},
        "hydrograph": {"BASINS": result},
        "simulate": {"RAIN": rain, "EVAPORATION": evaporation, "SET": "eff_mi2=9.32\ntc_min=300"},
        "frequency": {"RECORD": peaks},
        "fit": {"GAUGES": gauges},
        "fetch": {"EXTENT": f"{WEST},{east},{SOUTH},{north} [EPSG:4326]", "STORE": True, "CACHE": out / "other_store"},
    }
    return commands, algorithms


def basins_mi2(times):
    return geopandas.read_file(FOLDER / f"layered_{times}" / "result.gpkg", layer="crossings").area_mi2.sum()


def algorithm(name, parameters):
    return in_fresh_process(Path(__file__).with_name("algorithm.py"), name, json.dumps(parameters, default=str))


def judged(kind, name, few, many):
    growth = basins_mi2(10) / basins_mi2(1) if name in OVER_BASINS else 10
    text = "; ".join(f"{each['seconds']:.1f} s, {each['bytes'] / 1e6:.0f} MB" for each in (few, many))
    return f"{kind} {name}, at {growth:.0f} times the size: {text}", many["seconds"] <= 1.2 * growth * few["seconds"]


if __name__ == "__main__":
    serve_downloads()
    commands, algorithms = zip(jobs(1000, 1), jobs(3162, 10), strict=True)
    verdict(
        *[judged("command", name, *(command(*each[name]) for each in commands)) for name in commands[0]],
        *[judged("algorithm", name, *(algorithm(name, each[name]) for each in algorithms)) for name in algorithms[0]],
    )
