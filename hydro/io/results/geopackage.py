"""Writing layers to a GeoPackage, without the loss of anything else that it holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from threading import Lock

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyproj import CRS

from ...terms.errors import PeakshedError
from ...terms.fields import Field
from ..files.atomic import PathLike, left_beside, replacing, spare_name
from ..files.vector_paths import writable
from ..tables.layer import Layer
from .existing import Existing, held, opened
from .ownership import added_cells, added_columns, check_replaceable

GEOPACKAGE_VERSION = "1.2"  # QGIS 3.22 warns on 1.4, which newer GDAL writes unless told otherwise
SYNCING = "OGR_SQLITE_SYNCHRONOUS"
COLUMN_TYPES = {
    "BOOLEAN": bool,
    **dict.fromkeys(("INTEGER", "MEDIUMINT", "SMALLINT"), int),
    "REAL": float,
    "FLOAT": float,
}

Parts = Callable[[], Iterator[Sequence[Layer]]]
"""Makes some layers, a part at a time. The first part has every layer, and the others add rows to them."""

_writing = Lock()


def write_geopackage(path: PathLike, layers: Sequence[Layer]) -> None:
    """Write layers in place of Peakshed's earlier ones, and keep whatever else the file holds.

    If something would be lost, the layers go to a file beside it, and an error says so.
    """
    write_in_parts(path, lambda: iter([layers]))


def write_in_parts(path: PathLike, parts: Parts, amended: Callable[[Existing], Parts] | None = None) -> None:
    """The same, for layers that need not fit in memory.

    `amended` gives the parts for a file that exists, or refuses it. No one else can write between that look and the
    replacement.
    """
    with ExitStack() as holding:
        try:
            with ExitStack() as looking:
                old = looking.enter_context(held(path))
                columns = old.columns() if old else {}
                names = {each.name: [field.name for field in each.fields] for each in next(parts())}
                check_replaceable(path, columns, names)
                wanted = _with_added_columns(amended(old) if amended else parts, old) if old else parts
                holding.enter_context(looking.pop_all())
        except PeakshedError as refusal:
            write_in_parts(spare := spare_name(path), parts)
            raise left_beside(refusal, spare) from None
        others = columns.keys() - names.keys()
        with replacing(path, is_new=old is None) as scratch, writable(scratch) as file:
            if old and others:
                old.copy_to(file)
            _add(file, chain.from_iterable(wanted()))
            with opened(file) as new:
                if new and (lost := others - new.columns().keys()):  # GDAL starts afresh if it cannot open a file
                    raise RuntimeError(f"its layer {min(lost)} cannot be kept")
            if old:
                old.let_go()


def _with_added_columns(parts: Parts, old: Existing) -> Parts:
    """The layers, with what a user has added to the old result's crossings."""
    columns = old.columns()
    if not (added := added_columns(columns)):
        return parts
    rows = (row for layer in chain.from_iterable(parts()) if layer.name == "crossings" for row in layer.rows)
    new = {row["id"]: {name: row.get(name) for name in added} for row in rows}
    cells = added_cells(old.path, added, old.rows("crossings", "id", *added), new)
    fields = [Field(name, kind=COLUMN_TYPES.get(columns["crossings"][name], str)) for name in added]

    def extended(layer: Layer) -> Layer:
        if layer.name != "crossings":
            return layer
        have = {field.name.lower() for field in layer.fields}
        rows = [row | {name: of[row["id"]] for name, of in cells.items() if row["id"] in of} for row in layer.rows]
        return replace(layer, fields=(*layer.fields, *(f for f in fields if f.name.lower() not in have)), rows=rows)

    return lambda: (list(map(extended, layers)) for layers in parts())


def _add(file: str, layers: Iterable[Layer]) -> None:
    counts: dict[str, int] = {}
    with _unsynced():
        for layer in layers:
            if layer.name in counts and not layer.rows:
                continue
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
                append=layer.name in counts,
            )
            counts[layer.name] = counts.get(layer.name, 0) + len(layer.rows)
    for name, count in counts.items():
        # GDAL fills a layer's index as it closes the file, and is silent if that or the layer itself fails.
        about = pyogrio.read_info(file, layer=name)
        if about["features"] != count or (about["geometry_type"] and not about["capabilities"]["fast_spatial_filter"]):
            raise RuntimeError(f"its layer {name} is incomplete")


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
