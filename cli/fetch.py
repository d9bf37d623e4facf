"""`peakshed fetch`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from math import isfinite
from typing import TYPE_CHECKING, Any

from ..hydro.errors import PeakshedError
from ..hydro.options import NATIONAL_DEMS
from ..hydro.terms.findings import Finding
from ..hydro.terms.progress import Progress
from .options import add_options, options_of
from .wording import CommandWording

if TYPE_CHECKING:
    from ..hydro.io.sources.web import Web

SUMMARY = "Download an area's inputs, to work there offline, or its roads, ponds or a gauge's peaks as files."
MARGIN_KM = 10.0
SUFFIXES_OF = {"roads": (".gpkg",), "ponds": (".gpkg",), "peaks": (".json",), "dem_file": (".tif", ".tiff")}


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("area", nargs="?", metavar="AREA", help="A table of crossings, any layer, or your own DEM.")
    command.add_argument("--bbox", nargs="+", metavar="DEGREES", help="In place of AREA: west, south, east and north.")
    wider = f"How far around the area to go. Default: {MARGIN_KM:g} around points and lines, else 0."
    command.add_argument("--margin", type=float, metavar="KM", help=wider)
    command.add_argument("--crs", help="CRS of x and y columns, and of a layer that declares none.")
    which = "The elevations to store. Default: 3dep, unless AREA is a DEM."
    command.add_argument("--dem", choices=(*NATIONAL_DEMS, "none"), help=which)
    add_options(command, ("cache", "addresses"), flag_help=None)
    files = command.add_argument_group("files", "With any of these, only the files are fetched.")
    files.add_argument("--roads", metavar="OUT.gpkg", help="The Census Bureau's road centre lines.")
    files.add_argument("--ponds", metavar="OUT.gpkg", help="The USGS's waterbodies, as candidates for you to accept.")
    files.add_argument("--peaks", metavar="OUT.json", help="The annual peaks of the gauge nearest the area's middle.")
    files.add_argument("--gauge", metavar="NUMBER", help="The USGS gauge for --peaks, which then needs no area.")
    files.add_argument("--dem-file", metavar="OUT.tif", help="The elevations, as one GeoTIFF.")
    command.set_defaults(action=run)


def run(given: Namespace) -> int:
    """Fetch each thing in turn, whatever becomes of the others. The exit code is 1 if any failed."""
    from ..hydro.io.files.atomic import check_output
    from ..hydro.io.sources.web import Web
    from ..hydro.pipeline import area_downloads as fetch
    from .display import printable, progress_bar

    outputs = {name: path for name in SUFFIXES_OF if (path := getattr(given, name))}
    for name, path in outputs.items():
        check_output(path, SUFFIXES_OF[name], [given.area, given.addresses])
    if len(set(outputs.values())) < len(outputs) or (given.gauge and not given.peaks):
        raise PeakshedError(
            "Give each of --roads, --ponds and --peaks a file of its own, and --gauge only with --peaks."
        )
    area, dem = None, None
    if list(outputs) != ["peaks"] or not given.gauge:
        area, is_a_dem = _area(given)
        dem = {"none": None, None: None if is_a_dem else NATIONAL_DEMS[0]}.get(given.dem, given.dem)
        fetch.check_area(area, dem)
    options = options_of(given)
    web, say = Web.cached_in(options.cache, options.addresses), CommandWording().say
    web.set_up()
    print(say(Finding("locations_sent")), file=sys.stderr)
    lines: list[tuple[bool, str]] = []
    with progress_bar() as bar, web.watching(bar) as progress:
        for name, path in outputs.items():
            lines.append(_attempt(web, *_writer(name, given, dem), area, path, progress))
        for name, failure in () if outputs else fetch.fill_store(web, area, dem, progress):
            title = web.services[name].title
            lines.append((not failure, f"Failed: {title} {say(failure)}." if failure else f"Stored: {title}."))
    print(*(printable(line) for _, line in lines), f"The store is {web.store.folder}", sep="\n")
    return 0 if all(succeeded for succeeded, _ in lines) else 1


def _area(given: Namespace) -> tuple[Any, bool]:
    """The area in degrees, and whether it was given as a raster."""
    import shapely

    from ..hydro.io.rasters.raster import Raster
    from ..hydro.io.tables.locations import WGS84, Projection
    from ..hydro.io.tables.reading import read_table
    from ..hydro.pipeline.area_downloads import around, places_of

    if bool(given.area) == bool(given.bbox) or not 0 <= (given.margin or 0) <= 100:
        raise PeakshedError("Give either AREA or --bbox, and a --margin of 0 to 100 km if any.")
    if given.bbox:
        return around([shapely.box(*_bounds(given.bbox))], given.margin or 0), False
    if given.area.lower().endswith((".tif", ".tiff", ".vrt", ".img", ".asc")):
        raster = Raster(given.area)
        place = Projection(raster.crs_or(given.crs), WGS84, given.area)(raster.footprint)
        places, is_a_dem = [place] if place else [], True
    else:
        places, is_a_dem = places_of(read_table(given.area, "crossings"), given.crs), False
    if not places:
        raise PeakshedError(f"{given.area} has no place to fetch for.")
    margin = 0 if all(place.area for place in places) else MARGIN_KM
    return around(places, margin if given.margin is None else given.margin), is_a_dem


def _bounds(texts: list[str]) -> tuple[float, float, float, float]:
    try:
        west, south, east, north = map(float, " ".join(texts).replace(",", " ").split())
    except ValueError:
        west = south = east = north = float("nan")
    if not (isfinite(west) and -180 <= west <= east <= 180 and -90 <= south <= north <= 90):
        raise PeakshedError("--bbox takes west, south, east and north, in degrees, such as -120.3 39.4 -120.2 39.5.")
    return west, south, east, north


def _writer(name: str, given: Namespace, dem: str | None) -> tuple[str, Callable[..., tuple[bool, str]]]:
    """The service behind a file, and the function that writes it and says how that went."""
    if name == "peaks":
        return "peaks", partial(_write_peaks, given.gauge)
    if name == "dem_file":
        return dem or NATIONAL_DEMS[0], partial(_write_dem, dem or NATIONAL_DEMS[0])
    return ("roads" if name == "roads" else "waterbodies"), partial(_write_layer, name)


def _attempt(web: "Web", service: str, write: Callable[..., tuple[bool, str]], *arguments: Any) -> tuple[bool, str]:
    from ..hydro.io.sources.transport import DownloadError

    try:
        return write(web, *arguments)
    except DownloadError as error:
        return False, f"Failed: {web.services[service].title} {CommandWording().say(error.finding)}."


def _write_layer(name: str, web: "Web", area: Any, path: str, progress: Progress) -> tuple[bool, str]:
    from ..hydro.io.results.geopackage import write_geopackage
    from ..hydro.io.sources.arcgis import roads_in, waterbodies_in

    layer = (roads_in if name == "roads" else waterbodies_in)(web, area, progress)
    write_geopackage(path, [layer])
    advice = ". Delete those that hold back no floods before you use it" if name == "ponds" and layer.rows else ""
    return True, f"Wrote {len(layer.rows):,} {name} to {path}{advice}."


def _write_dem(dem: str, web: "Web", area: Any, path: str, progress: Progress) -> tuple[bool, str]:
    from ..hydro.pipeline.area_downloads import write_dem

    write_dem(web, area, dem, path, progress)
    return True, f"Wrote the elevations to {path}."


def _write_peaks(gauge: str | None, web: "Web", area: Any, path: str, progress: Progress) -> tuple[bool, str]:
    from ..hydro.io.files.atomic import replacing
    from ..hydro.io.sources.waterdata import LEAST_YEARS, nearest_peaks, peaks_of

    found = peaks_of(web, gauge) if gauge else nearest_peaks(web, area)
    if not found:
        return False, f"Failed: no gauge with {LEAST_YEARS} years of peaks was found. Widen --margin, or give --gauge."
    if not found.years:
        return False, f"Failed: the USGS has no peak flows for gauge {found.site}."
    with replacing(path) as scratch:
        scratch.write_bytes(found.kept.path.read_bytes())
    about = [found.name, found.area_mi2 and f"{found.area_mi2:g} mi²", found.away_km and f"{found.away_km:.1f} km away"]
    named = ", ".join([found.site, *map(str, filter(None, about))])
    return True, f"Wrote {found.years} years of peaks at gauge {named}, as of {found.kept.date}, to {path}."
