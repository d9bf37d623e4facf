"""The files behind a raster, placed on one grid from their headers alone."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from math import dist
from xml.etree.ElementTree import SubElement, tostring

import numpy as np
from affine import Affine
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.wording import listed
from ...terrain.box import Box
from ...terrain.grid import horizontal
from .access import as_vrt, open_file, own_proj_data
from .archives import files_in
from .elevations import declared_units

# A file with one of these endings is surely a tile, so it is an error if it cannot be read.
TILE_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".flt", ".bil", ".dem", ".hgt", ".xyz", "hdr.adf")
SIDECARS = re.compile(
    r"(\.(xml|prj|hdr|aux|ovr|rrd|msk|ige|stx|clr|sgrd|mgrd|rdc|gri|wld|t[if]*w|blw|cpg|vat\.dbf)|(?<!hdr)\.adf"
    r"|(^|/)info/arc[^/]*)$",
    re.IGNORECASE,
)
# GDAL may open these. The last are the counts, errors and masks that come with ASTER's, Copernicus's and ALOS's DEMs.
NEVER_TILES = (".vrt", ".csv", ".pdf", ".kml", ".kmz", ".png", ".jpg", ".jpeg", "_num.tif", "_hem.tif", "_msk.tif")
PACKINGS = {".tar.gz": "/vsitar/", ".tgz": "/vsitar/", ".tar": "/vsitar/", ".gz": "/vsigzip/"}
SAME_DATUM_M = 2.5  # realizations of one datum, such as NAD83 and NAD83(2011), lie closer than this
EARTH_RADIUS_M = 6_371_000

_crs = lru_cache(64)(CRS.from_wkt)  # one object for each text, so that thousands of tiles need few comparisons


@dataclass(frozen=True, eq=False)
class Tile:
    """One file of a raster: where its cells lie in the whole, and what its header says."""

    path: str
    name: str  # for messages
    box: Box
    transform: Affine
    crs: CRS | None
    dtype: str
    units: tuple[str, ...]  # all that it declares, were it a DEM
    has_unit_tag: bool  # on its band
    factor: float = 1.0  # from its unit to that of the whole
    vrt: str | None = None  # the text to open in its place
    parts: tuple["Tile", ...] = ()  # the files that a VRT takes cell for cell and value for value


def is_folder(path: str) -> bool:
    """Whether a name is that of a folder or zip of files. An Arc/Info grid or a geodatabase is one file."""
    is_one = os.path.exists(os.path.join(path, "hdr.adf")) or path.rstrip("/\\").lower().endswith(".gdb")
    return os.path.exists(path) and not is_one and (os.path.isdir(path) or path.lower().endswith(".zip"))


def read_tile(path: str, name: str, may_be_stack: bool = False) -> Tile:
    """A file's header, unless it is no georeferenced grid of values. Three bands of bytes are a picture or a stack."""
    packing = next((prefix for end, prefix in PACKINGS.items() if path.lower().endswith(end)), "")
    path = packing + path.removeprefix(packing)
    with open_file(path) as source:
        if not source.count:
            raise PeakshedError(f"{name} holds several rasters. Name one, such as {', '.join(source.subdatasets[:2])}.")
        if source.transform.is_identity:
            raise PeakshedError(f"{name} is not georeferenced.")
        if source.count >= 3 and source.dtypes[0] == "uint8" and not may_be_stack:
            raise PeakshedError(f"{name} is a colour image, not a grid of values.")
        crs = _crs(source.crs.to_wkt(version="WKT2_2019")) if source.crs else None
        units, has_tag = declared_units(source, crs), bool(source.units[0])
        tile = Tile(path, name, Box.of(source.shape), source.transform, crs, source.dtypes[0], units, has_tag)
        return _looked_into(tile) if source.driver == "VRT" else tile


def join_tiles(folder: str, is_dem: bool) -> tuple[list[Tile], list[Finding]]:
    """The tiles in a folder or zip in the order of their names, with notes of what was skipped or let pass.

    Nothing is resampled, so they must share one projection and one grid of cells.
    """
    files = {name: path for name, path in files_in(os.path.abspath(folder)).items() if not SIDECARS.search(name)}
    # GDAL would otherwise list the folder again for every tile. It still finds their sidecars.
    with own_proj_data(GDAL_DISABLE_READDIR_ON_OPEN="TRUE"):
        tiles = [tile for name, path in files.items() if (tile := _tile_or_none(path, name))]
    if is_dem:  # among wider numbers, a raster of bytes is a hillshade or a mask
        tiles = [tile for tile in tiles if tile.dtype != "uint8"] or tiles
    others = sorted(files.keys() - {each.name for each in tiles}, key=lambda n: (not n.endswith(TILE_SUFFIXES), n))
    if not tiles:
        raise PeakshedError(f"{folder} holds no tiles of georeferenced values, only: {listed(others) or 'nothing'}.")
    notes = [Finding("not_tiles", count=len(others), names=listed(others))] if others else []
    for tile in {id(tile.crs): tile for tile in tiles}.values():
        notes += _about_the_datum(tile, tiles[0])
    boxes = [tiles[0].box, *(_place(tile, tiles[0]) for tile in tiles[1:])]
    top, left = min(box.top for box in boxes), min(box.left for box in boxes)
    return [replace(tile, box=box.shifted(-top, -left)) for tile, box in zip(tiles, boxes, strict=True)], notes


def unit_m(crs: CRS) -> float:
    """Roughly the metres in one unit of a CRS. A degree is one of latitude."""
    return crs.axis_info[0].unit_conversion_factor * (EARTH_RADIUS_M if crs.is_geographic else 1)


def _tile_or_none(path: str, name: str) -> Tile | None:
    try:
        return None if name.lower().endswith(NEVER_TILES) else read_tile(path, name)
    except PeakshedError as error:
        if error.__cause__ and name.lower().endswith(TILE_SUFFIXES):  # GDAL could not open it
            raise
        return None


def _place(tile: Tile, first: Tile) -> Box:
    """A tile's cells in the rows and columns of the first."""
    (height, width), in_first = tile.box.shape, ~first.transform * tile.transform
    left, top = map(round, in_first * (0, 0))
    if any(dist(in_first * (x, y), (left + x, top + y)) > 0.07 for x, y in ((0, 0), (width, 0), (0, height))):
        raise PeakshedError(f"{tile.name}'s cells do not line up with {first.name}'s. Warp the tiles to one grid.")
    return tile.box.shifted(top, left)


def _about_the_datum(tile: Tile, first: Tile) -> list[Finding]:
    """A note if two tiles' CRSs differ but give a place almost the same coordinates. Any more is refused."""
    one, other = (each.crs and horizontal(each.crs) for each in (tile, first))
    if one is other or (one and other and one.equals(other, ignore_axis_order=True)):
        return []
    if one and other:
        corner = (tile.transform.c, tile.transform.f)
        with suppress(ProjError):
            moved = Transformer.from_crs(one, other, always_xy=True).transform(*corner)
            if dist(moved, corner) * unit_m(one) < SAME_DATUM_M:
                is_alias = (one.to_epsg() or 0) == other.to_epsg()
                return [] if is_alias else [Finding("tiles_realizations", one=other.name, other=one.name)]
    names = " against ".join(crs.name if crs else "none" for crs in (one, other))
    raise PeakshedError(f"{tile.name} differs from {first.name} in its CRS: {names}. Warp the tiles to one grid.")


def _looked_into(whole: Tile) -> Tile:
    """A VRT with its parts. Without a nodata value it would read as 0 between them, so it is given one."""
    root, parts = as_vrt(os.path.abspath(whole.path) if os.path.exists(whole.path) else whole.path), []
    bands = root.findall("VRTRasterBand")
    for source in bands[0].iterfind("*[SourceBand='1'][SrcRect][DstRect]"):
        path = source.findtext("SourceFilename", "")
        taken, placed = ([float(n) for n in rect.attrib.values()] for rect in source.iterfind("*[@xOff]"))
        left, top, width, height = map(round, placed)
        is_plain = np.allclose([*taken, *placed], [0, 0, width, height, left, top, width, height], 0, 0.01)
        if is_plain and not any(re.match("Scale|LUT|Exponent", each.tag) for each in source) and os.path.isfile(path):
            box = Box(top, left, top + height, left + width)
            parts.append(replace(whole, path=path, name=os.path.basename(path), box=box))
    if parts and not whole.units:  # gdalbuildvrt leaves out their unit
        with suppress(PeakshedError):
            first = read_tile(parts[0].path, parts[0].name)
            whole = replace(whole, units=first.units, has_unit_tag=first.has_unit_tag)
    gapped = [band for band in bands if band.find("NoDataValue") is None and band.find("*/DstRect") is not None]
    for band in gapped:
        band.set("dataType", "Float32" if whole.dtype == "float32" else "Float64")
        SubElement(band, "NoDataValue").text = "nan"
    return replace(whole, parts=tuple(parts), vrt=tostring(root, encoding="unicode") if gapped else None)
