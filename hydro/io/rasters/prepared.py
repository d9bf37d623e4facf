"""Prepared terrain: a GeoTIFF that is a DEM in metres and also holds its flow directions."""

import json
import zlib

import numpy as np

from ...terms.findings import to_plain
from ...terms.units import M2_PER_MI2
from ...terms.wording import Wording
from ...terrain.d8 import NODATA
from ...terrain.grid import Grid
from ...terrain.routing import Terrain
from ..files.atomic import PathLike
from .access import write_raster
from .dem import BRIDGED_BAND, PREPARED_FORMAT, TAG, DemSource


def write_prepared(
    path: PathLike, terrain: Terrain, source: DemSource, router: str, dug: np.ndarray | None = None
) -> None:
    """Write routed terrain as a GeoTIFF of elevation, flow direction, drainage area and any bridged cells."""
    void = np.where(terrain.direction == NODATA, np.float32("nan"), np.float32(0))
    stored = {
        "format": PREPARED_FORMAT,
        "checksum": _checksum(terrain.grid, terrain.z if dug is None else dug, terrain.direction),
        "router": router,
        "z_unit": source.z_unit,
        "notes": [Wording().say(note) for note in source.notes],
        "doubts": to_plain(source.lasting_doubts()),
    }
    bands = [
        ("elevation", "m", terrain.z),
        ("flow direction", "", terrain.direction + void),
        ("drainage area", "mi2", terrain.area / M2_PER_MI2 + void),
    ]
    if (bridged := source.bridged(source.box)).any():
        bands.append((BRIDGED_BAND, "", bridged))
    write_raster(path, terrain.grid, bands, {TAG: json.dumps(stored)})


def stored_directions(source: DemSource, z: np.ndarray, router: str) -> np.ndarray | None:
    """The flow directions that prepared terrain holds.

    They are None for an ordinary DEM, for another router's, or if the file was clipped, warped or edited.
    """
    if source.stored.get("router") != router or source.raster.header.count < 2:
        return None
    try:
        direction = source.raster.header.read(2, out_dtype="uint8")
    except OSError:
        return None
    direction[np.isnan(z)] = NODATA
    return direction if _checksum(source.grid, z, direction) == source.stored["checksum"] else None


def _checksum(grid: Grid, z: np.ndarray, direction: np.ndarray) -> int:
    checksum = zlib.crc32(np.array([*grid.shape, *grid.transform[:6]], np.float32).data)
    for row, codes in zip(z, direction, strict=True):
        checksum = zlib.crc32(codes.data, zlib.crc32(np.nan_to_num(row).data, checksum))
    return checksum
