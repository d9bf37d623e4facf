"""What is drawn over the map for the site in hand."""

from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...hydro.io.results.review import BARREL, FORBID, WALL
from ...maps.convert import geometry_of
from ...maps.styles import CLOSED_COLOUR
from ...report.style import BASIN, STATUS_COLOURS, THEIR_BASIN, WATER
from ..state.session import Session

POND_ON, POND_OFF = "#56B4E9", "#999999"
CUT, OTHER = "#CC0066", "#7B2FBE"
LINE_COLOURS = {BARREL: CUT, WALL: "#1A1A1A", FORBID: STATUS_COLOURS["failed"]}
Kind, Icon = QgsWkbTypes.GeometryType, QgsRubberBand.IconType


class Sketch:
    """The current site and the ponds, drawn over the map without adding layers."""

    def __init__(self, canvas: QgsMapCanvas, session: Session) -> None:
        self._canvas, self._session = canvas, session
        self.bands: dict[str, list[QgsRubberBand]] = {}
        self._others: list[Any] = []
        session.in_hand.answered.connect(self._draw_site)
        session.in_hand.rivalled.connect(self._draw_others)
        session.ponds_changed.connect(self._draw_ponds)

    def draw(self, group: str, shapes: list[QgsGeometry], line: str, fill: QColor | None = None, **look: Any) -> None:
        """Draw shapes that are in the DEM's CRS, as part of a `group` that can be erased together."""
        for kind in (Kind.PolygonGeometry, Kind.LineGeometry, Kind.PointGeometry):
            if same := [shape for shape in shapes if shape.type() == kind]:
                band = QgsRubberBand(self._canvas, kind)
                band.setStrokeColor(QColor(line))
                band.setFillColor(fill or QColor(0, 0, 0, 0))
                band.setWidth(look.get("width", 2))
                band.setLineStyle(Qt.PenStyle.DashLine if look.get("dashed") else Qt.PenStyle.SolidLine)
                band.setIcon(look.get("icon", Icon.ICON_CIRCLE))
                band.setIconSize(look.get("size", 13))
                band.setZValue(band.zValue() + look.get("level", 0))
                band.setToGeometry(QgsGeometry.collectGeometry(same), self._session.dem.crs)
                self.bands.setdefault(group, []).append(band)

    def draw_area(self, group: str, adds: bool, ring: QgsGeometry) -> None:
        """Draw the edge of an area that is added to a basin, or else removed."""
        self.draw(group, [ring], STATUS_COLOURS["ok" if adds else "failed"], level=2, dashed=True)

    def erase(self, *groups: str) -> None:
        """Remove these groups from the map, or everything if none is named."""
        for group in groups or list(self.bands):
            for band in self.bands.pop(group, []):
                self._canvas.scene().removeItem(band)

    def redraw(self) -> None:
        """Draw everything again. A band keeps its coordinates when the map's CRS changes, and so would be lost."""
        others = self._others
        self._draw_site(self._session.in_hand.answer)
        self._draw_others(others)
        self._draw_ponds()

    def _draw_site(self, answer: Any) -> None:
        self._others = []
        self.erase("isochrones", "basin", "path", "outlet", "doubts", "other basins", "drawn", "noncontributing")
        if answer is None:
            return
        site = answer.site
        for number, band in enumerate(site.bands):
            shade = QColor.fromHsl(205, 180, int(110 + 125 * number / len(site.bands)), 110)
            self.draw("isochrones", [geometry_of(band.polygon)], "#80FFFFFF", shade, width=1)
        self.draw("basin", [geometry_of(site.basin)], BASIN, level=1)
        if site.streamstats:
            self.draw("basin", [geometry_of(site.streamstats.outline)], THEIR_BASIN, level=1, dashed=True)
        self.draw("path", [geometry_of(site.cut)], CUT, width=4, level=2)
        self.draw("path", [geometry_of(site.flow_path)], WATER, width=3, level=1)
        self.draw("outlet", [geometry_of(site.point)], "white", QColor(STATUS_COLOURS[site.status]), size=16, level=3)
        assumed = [geometry_of(mark.shape) for mark in site.marks if mark.values.get("assumed")]
        self.draw("path", assumed, CUT, width=3, level=2, dashed=True)
        doubts = [geometry_of(mark.shape) for mark in site.marks if mark.layer == "doubts"]
        self.draw("doubts", doubts, "white", QColor(OTHER), level=3)
        closed = [geometry_of(mark.shape) for mark in site.marks if mark.layer == "noncontributing"]
        self.draw("noncontributing", closed, CLOSED_COLOUR, QColor(85, 85, 85, 140), width=1, level=1)
        for adds, area in answer.areas:
            self.draw_area("drawn", adds, geometry_of(area.boundary))
        for kind, colour in LINE_COLOURS.items():
            lines = [geometry_of(line) for drawn, line in answer.drawn if drawn == kind]
            self.draw("drawn", lines, colour, width=5, level=2)

    def _draw_others(self, basins: list[Any]) -> None:
        self._others = basins
        self.erase("other basins")
        tint = QColor(OTHER)
        tint.setAlpha(25)
        for basin in basins:
            self.draw("other basins", [geometry_of(basin)], OTHER, tint, dashed=True)

    def _draw_ponds(self) -> None:
        self.erase("ponds")
        for on, colour in ((True, POND_ON), (False, POND_OFF)):
            shapes = [geometry_of(pond.shape) for pond in self._session.dem.ponds if pond.on == on]
            self.draw(
                "ponds",
                shapes,
                WATER if on else colour,
                QColor(colour) if on else None,
                icon=Icon.ICON_FULL_DIAMOND,
                level=2,
            )
