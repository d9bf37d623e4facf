"""From QGIS's layers to what the engine takes."""

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsRasterLayer
from qgis.PyQt import QtCore

from ..hydro.errors import PeakshedError
from ..hydro.io.tables.table import Row


def wkt(crs: QgsCoordinateReferenceSystem) -> str | None:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else None


def raster_file(layer: QgsRasterLayer | None) -> str:
    """The file behind a raster layer.

    The engine reads the file itself, so a layer whose CRS or nodata was changed only in QGIS is refused.
    """
    if layer is None or layer.providerType() != "gdal":
        raise PeakshedError("A raster must be a file that GDAL reads. Export a web layer to GeoTIFF first.")
    provider = layer.dataProvider()
    if provider.crs().isValid() and provider.crs() != layer.crs():
        raise PeakshedError(f"{layer.name()} has another CRS in QGIS than in its file. Run Assign projection on it.")
    if provider.userNoDataValues(1):
        raise PeakshedError(f"{layer.name()} has a nodata value that is set only in QGIS. Export it with that value.")
    return layer.source()


def assigned_crs(layer: QgsRasterLayer) -> str | None:
    """The CRS that the user gave in QGIS to a file that has none."""
    return None if layer.dataProvider().crs().isValid() else wkt(layer.crs())


def rows_of(name: str, features: Iterable[QgsFeature]) -> list[Row]:
    return [
        Row(
            f"{name} feature {feature.id()}",
            dict(zip(feature.fields().names(), map(plain, feature.attributes()), strict=True)),
            _shape(feature.geometry()),
        )
        for feature in features
    ]


def geometry_of(shape: Any) -> QgsGeometry:
    """A shapely geometry, or well-known binary, as a QGIS geometry. None gives an empty one."""
    geometry = QgsGeometry()
    if shape is not None:
        geometry.fromWkb(shape if isinstance(shape, bytes) else shape.wkb)
    return geometry


def plain(value: Any) -> Any:
    """An attribute as a plain Python value: None for NULL, and ISO text for a date or time."""
    if value is None or (hasattr(value, "isNull") and value.isNull()):
        return None
    if isinstance(value, QtCore.QDate | QtCore.QDateTime | QtCore.QTime):
        return value.toString(QtCore.Qt.DateFormat.ISODate)
    return value if isinstance(value, bool | int | float | str) else str(value)


def _shape(geometry: QgsGeometry) -> Any:
    import shapely

    if geometry.isNull():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return shapely.from_wkb(bytes(flat.asWkb()), on_invalid="ignore")
