"""Drawing an area to add to the basin in hand, or to remove from it."""

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent

from ..state.session import Session
from .map_tool import DemTool
from .sketch import Sketch

HOW_TO_OUTLINE = (
    "Click around the area to {}, and right-click to finish. Backspace takes a corner back; Escape cancels."
)


class AreaTool(DemTool):
    """The map tool with which clicks outline an area."""

    ended = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, session: Session, sketch: Sketch) -> None:
        super().__init__(canvas, session, sketch)
        self._adds = True
        self._corners: list[QgsPointXY] = []

    def take_up(self, adds: bool) -> None:
        self._adds, self._corners = adds, []
        self.canvas().setMapTool(self)
        self.canvas().setFocus()
        self._session.told.emit(HOW_TO_OUTLINE.format("add" if adds else "remove"))

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        self._show(self._in_dem(event.pixelPoint()))

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._finish()
        elif event.button() == Qt.MouseButton.LeftButton and (point := self._in_dem(event.pixelPoint())) is not None:
            self._corners.append(point)
            self._show()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            del self._corners[-1:]
            self._show()
            event.ignore()  # which tells QGIS not to delete the selected features
        elif event.key() == Qt.Key.Key_Escape:
            self._session.told.emit("")
            self.ended.emit()

    def deactivate(self) -> None:
        self._corners = []
        self._show()
        super().deactivate()

    def _show(self, pointer: QgsPointXY | None = None) -> None:
        self._sketch.erase("outline")
        if self._corners:
            corners = [*self._corners, *([] if pointer is None else [pointer]), self._corners[0]]
            self._sketch.draw_area("outline", self._adds, QgsGeometry.fromPolylineXY(corners))

    def _finish(self) -> None:
        ring = [(corner.x(), corner.y()) for corner in self._corners]
        if len(set(ring)) < 3:
            self._session.told.emit("An area needs three corners, so the basin is unchanged.")
        else:
            self._session.in_hand.edit_basin(self._adds, ring)
        self.ended.emit()
