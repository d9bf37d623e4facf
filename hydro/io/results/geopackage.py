"""Writing layers to a GeoPackage."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from threading import Lock

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyproj import CRS

from ...terms.fields import Field
from ..files.atomic import PathLike, flushing, replacing
from ..files.vector_paths import writable
from ..tables.layer import Layer

GEOPACKAGE_VERSION = "1.2"  # QGIS 3.22 warns on 1.4, which newer GDAL writes unless told otherwise
SYNCING = "OGR_SQLITE_SYNCHRONOUS"

_writing = Lock()


def write_geopackage(path: PathLike, layers: Iterable[Layer]) -> None:
    with replacing(path) as scratch, writable(scratch) as file, _unsynced(), flushing(Path(file)) as flush:
        for layer in layers:
            names = [field.name for field in layer.fields]
            cells = list(zip(*(map(row.get, names) for row in layer.rows), strict=True)) or [()] * len(names)
            columns = list(map(_column, layer.fields, cells))
            pyogrio.raw.write(
                file,
                _binary(layer.geometries) if layer.geometry_type else None,
                [values for values, _ in columns],
                names,
                field_mask=[nulls for _, nulls in columns],
                layer=layer.name,
                driver="GPKG",
                geometry_type=layer.geometry_type,
                crs=_for_gdal(layer.crs) if layer.geometry_type and layer.crs else None,
                dataset_options={"VERSION": GEOPACKAGE_VERSION},
            )
            flush()
            # GDAL fills a layer's index as it closes the file, and is silent if that or the layer itself fails.
            about = pyogrio.read_info(file, layer=layer.name)
            is_indexed = about["capabilities"]["fast_spatial_filter"] or not layer.geometry_type
            if about["features"] != len(layer.rows) or not is_indexed:
                raise RuntimeError(f"its layer {layer.name} is incomplete")


@contextmanager
def _unsynced() -> Iterator[None]:
    """Keep SQLite from waiting for the disk, some 300 times. `replacing` waits once, for the finished file."""
    with _writing:  # the option is the whole process's
        before = pyogrio.get_gdal_config_option(SYNCING)
        pyogrio.set_gdal_config_options({SYNCING: "OFF"})
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options({SYNCING: before})


def _column(field: Field, cells: tuple) -> tuple[np.ndarray, np.ndarray | None]:
    """A field's values and, for a type that has no null of its own, which of them are null."""
    if field.kind in (float, str):
        return np.array(cells, float if field.kind is float else object), None  # None becomes NaN
    nulls = np.array([cell is None or cell != cell for cell in cells], bool)
    return np.where(nulls, 0, np.array(cells, object)).astype(bool if field.kind is bool else np.int64), nulls


def _binary(geometries: list) -> np.ndarray:
    shapes = np.empty(len(geometries), object)
    shapes[:] = geometries
    is_shape = shapely.is_geometry(shapes)
    shapes[is_shape] = shapely.to_wkb(shapes[is_shape])
    return shapes


@lru_cache(8)
def _for_gdal(wkt: str) -> str:
    """By its code if it has one, so that other programs know the CRS by name."""
    crs = CRS.from_user_input(wkt)
    return f"EPSG:{code}" if (code := crs.to_epsg()) else crs.to_wkt("WKT1_GDAL")
