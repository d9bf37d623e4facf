"""The dock's Demo button, which gives a first answer without any data of the user's own."""

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ...hydro.terms.progress import Progress
from ...processing import wheels
from .choices import Choices
from .session import Session

GROUP = "Peakshed demo (synthetic)"


def load_demo(session: Session, canvas: QgsMapCanvas, folder: Path) -> None:
    """Make the demo's files in `folder` if need be, add them to the project and answer one culvert."""

    def work(progress: Progress) -> Any:
        wheels.import_engine()
        from ...demo.inputs import Demo, make_demo

        # Files that are there already are left alone, since QGIS may have them open.
        return Demo.within(folder) if Demo.within(folder).is_complete else make_demo(folder, progress)

    session.worker.submit("demo", work, lambda demo: _show(session, canvas, demo), "Making the demo")


def leave_demo(session: Session) -> None:
    """Go back to the project's own choices, and take the demo's layers off the map."""
    if session.is_demo:
        session.reload()
    if group := session.project.layerTreeRoot().findGroup(GROUP):
        session.project.removeMapLayers(group.findLayerIds())
        group.parent().removeChildNode(group)


def _show(session: Session, canvas: QgsMapCanvas, demo: Any) -> None:
    project = session.project
    leave_demo(session)
    group = project.layerTreeRoot().insertGroup(0, GROUP)

    def add(layer: QgsMapLayer, symbol: QgsLineSymbol | QgsMarkerSymbol | QgsFillSymbol | None = None) -> QgsMapLayer:
        if symbol:
            layer.renderer().setSymbol(symbol)
        group.addLayer(project.addMapLayer(layer, False)).setExpanded(False)
        return layer

    dem = QgsRasterLayer(str(demo.dem), "Synthetic DEM")
    shade = QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 60)
    shade.setZFactor(4)
    dem.setRenderer(shade)
    dem.brightnessFilter().setBrightness(45)
    dem.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    dem.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())
    if not project.mapLayers():
        project.setCrs(dem.crs())
    white, blue = (QgsMarkerSymbol.createSimple({"color": colour, "size": "2"}) for colour in ("white", "#56B4E9"))
    culverts = add(QgsVectorLayer(f"{demo.highway}|layername=culverts", "Culverts"), white)
    ponds = add(QgsVectorLayer(str(demo.ponds), "Ponds"), blue)
    road = QgsLineSymbol.createSimple({"color": "#333333", "width": "0.7"})
    highway = add(QgsVectorLayer(f"{demo.highway}|layername=highway", "Highway"), road)
    add(dem)
    inventory = add(QgsVectorLayer(str(demo.crossings), "Inventory"))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(dem, dem.extent()))
    canvas.refresh()

    units = session.choices.units
    choices = Choices(
        dem=dem.id(),
        layers={"ponds": ponds.id(), "roads": highway.id(), "culverts": culverts.id()},
        crossings=inventory.id(),
        rainfall=str(demo.storms),
        settings={name: str(value) for name, value in demo.options.settings.items()},
        units=units,
    )
    session.reload(choices)
    session.prepare(keep_site=False)
    session.in_hand.pick(culverts.getFeature(2).geometry().asPoint())
