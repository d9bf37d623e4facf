"""Hovering, clicking, dragging and drawing on the canvas."""

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QPoint, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import QLabel

from ...hydro.io.results.review import WALL
from ...report.style import INPUTS
from ..state.session import Session
from .sketch import CUT, LINE_COLOURS, Sketch

GRAB_PIXELS = 10
DWELL_MS = 400  # how long the pointer must rest before the terrain is routed again for it


def carried(place: Any, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem) -> Any:
    """A point or an extent in another CRS. None if it has no place there."""
    transform = QgsCoordinateTransform(source, target, QgsProject.instance())
    try:
        return transform.transform(place) if isinstance(place, QgsPointXY) else transform.transformBoundingBox(place)
    except QgsCsException:
        return None


class DemTool(QgsMapTool):
    """A map tool that works in the DEM's CRS."""

    def __init__(self, canvas: QgsMapCanvas, session: Session, sketch: Sketch) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._session, self._sketch = session, sketch

    def _in_dem(self, pixel: QPoint) -> QgsPointXY | None:
        if not self._session.dem.crs.isValid():
            return None
        return carried(
            self.toMapCoordinates(pixel), self.canvas().mapSettings().destinationCrs(), self._session.dem.crs
        )


class LineTool(DemTool):
    """The map tool with which two clicks draw a barrel or a wall for the site in hand."""

    ended = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, session: Session, sketch: Sketch) -> None:
        super().__init__(canvas, session, sketch)
        self.kind = WALL
        self._start: QgsPointXY | None = None

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        self._sketch.erase("line")
        if self._start is not None and (point := self._in_dem(event.pixelPoint())) is not None:
            self._sketch.draw(
                "line", [QgsGeometry.fromPolylineXY([self._start, point])], LINE_COLOURS[self.kind], width=4
            )

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        start, point = self._start, self._in_dem(event.pixelPoint())
        if event.button() != Qt.MouseButton.LeftButton:
            self.ended.emit()
        elif start is None:
            self._start = point
        elif point is not None and point != start:
            self._session.in_hand.draw(self.kind, [(end.x(), end.y()) for end in (start, point)])
            self.ended.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.ended.emit()

    def deactivate(self) -> None:
        self._start = None
        self._sketch.erase("line")
        super().deactivate()


class SiteTool(DemTool):
    """The map tool with which a click picks a site or reopens one of the results, and dragging its outlet moves it.

    With `for_ponds`, a click toggles a pond.
    """

    def __init__(self, canvas: QgsMapCanvas, session: Session, sketch: Sketch, for_ponds: bool) -> None:
        super().__init__(canvas, session, sketch)
        self._for_ponds = for_ponds
        self._dragging = False
        self._pixel = self._pressed = QPoint()
        self.tip = QLabel(canvas)
        self.tip.setStyleSheet("background: white; color: black; border: 1px solid gray; padding: 1px 3px")
        self.tip.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.tip.hide()
        self._dwell = QTimer(self)
        self._dwell.setSingleShot(True)
        self._dwell.timeout.connect(lambda: self._hover(afresh=True))
        session.hovered.connect(self._show_target)

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        answer, point = self._session.in_hand.answer, self._in_dem(event.pixelPoint())
        outlet = answer and answer.site.point
        self._dragging = bool(outlet) and point is not None and point.distance(outlet.x, outlet.y) <= self._reach(event)
        self._pressed = event.pixelPoint()
        self._dwell.stop()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        self._pixel = event.pixelPoint()
        self._dwell.stop()
        self._hover()

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        in_hand = self._session.in_hand
        point = self._in_dem(event.pixelPoint())
        if event.button() != Qt.MouseButton.LeftButton or point is None:
            return
        if self._for_ponds:
            self._session.toggle_pond(point, self._reach(event))
        elif self._dragging:
            if (event.pixelPoint() - self._pressed).manhattanLength() > 2:
                in_hand.pick(point, same_site=True)
        elif name := self._saved_site_at(event):
            in_hand.reopen(name)
        else:
            in_hand.pick(point)

    def deactivate(self) -> None:
        self._sketch.erase("target")
        self._dwell.stop()
        self.tip.hide()
        super().deactivate()

    def _hover(self, afresh: bool = False) -> None:
        if (point := self._in_dem(self._pixel)) is not None:
            self._session.hover(point, afresh)

    def _saved_site_at(self, event: QgsMapMouseEvent) -> str | None:
        """The site of the results whose marker is under the pointer."""
        saved, shown = self._session.results.saved, self.canvas().mapSettings().destinationCrs()
        pixels = (event.pixelPoint() + QPoint(shift, 0) for shift in (0, GRAB_PIXELS))
        crs = QgsCoordinateReferenceSystem(saved.crs)
        here, beside = (carried(self.toMapCoordinates(pixel), shown, crs) for pixel in pixels)
        if here is None or beside is None:
            return None
        near = [(here.distance(*row["point"]), name) for name, row in saved.sites.items() if row["point"]]
        return min(near)[1] if near and min(near)[0] <= here.distance(beside) else None

    def _reach(self, event: QgsMapMouseEvent) -> float:
        """How near a click must be to catch something: a few pixels, in the DEM's units."""
        here, beside = (self._in_dem(event.pixelPoint() + QPoint(shift, 0)) for shift in (0, GRAB_PIXELS))
        return 0 if here is None or beside is None else here.distance(beside)

    def _show_target(self, target: Any) -> None:
        if self.canvas().mapTool() is not self:
            return
        self._sketch.erase("target")
        self.tip.setVisible(target is not None)
        if target:
            self._sketch.draw("target", [QgsGeometry.fromPointXY(QgsPointXY(target.x, target.y))], CUT, level=4)
            area, units = INPUTS["area_mi2"], self._session.units
            known = f"{units.text(area, target.area_mi2)} {units.unit(area)}"
            self.tip.setText("Click for the area" if target.area_mi2 is None else known)
            self.tip.adjustSize()
            if target.area_mi2 is None and self._session.dem.is_whole:
                self._dwell.start(DWELL_MS)
            self.tip.move(self._pixel + QPoint(16, 14))
