"""The dock: its buttons, and the panels and map tools that it owns."""

from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsPointXY, QgsProject, QgsRectangle
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMenu, QProgressBar, QToolBar, QToolButton, QWidget

from ..hydro.errors import PeakshedError
from ..hydro.io.results.review import BARREL, WALL
from ..hydro.options import LAYERS
from ..processing.base import icon, in_words
from ..report.style import STATUS_COLOURS
from .panels.banner import Banner
from .panels.help_window import HelpWindow
from .panels.review_panel import ReviewPanel
from .panels.settings_panel import SettingsPanel
from .panels.site_bar import SiteBar, guarded
from .panels.site_tabs import SiteTabs
from .panels.widgets import column_of
from .setup.setup_dialog import plain_label
from .state.adopting import adopt
from .state.choices import KEY, SCOPE
from .state.demo import leave_demo, load_demo
from .state.session import Session
from .state.steps import ReviewSteps
from .tools.area_tool import AreaTool
from .tools.exports import Exports
from .tools.map_tool import LineTool, SiteTool, carried
from .tools.sketch import Sketch

DOCK_WIDTH, PAN_PAUSE_MS = 440, 400
CLOSE_UP_SCALE = 2500
HOW_TO_DRAW = {
    BARREL: "Click the barrel's two ends, one on each side of the fill. Escape cancels.",
    WALL: "Click the wall's two ends, across the way that the water does not go. Escape cancels.",
}
TOOL_WORDS = {  # each one's name, picture and tip
    "site": ("Site", "", "Click a culvert or a saved site, or drag the outlet to move it"),
    "pond": ("Pond", "/mActionCapturePoint.svg", "Click ponds on and off"),
    BARREL: ("Barrel", "/mActionCaptureLine.svg", "Draw a barrel through a fill"),
    WALL: ("Wall", "/mActionSplitFeatures.svg", "Draw a wall across a way that the water does not go"),
    "undo": ("Undo", "/mActionUndo.svg", "Undo the last change"),
    "next": ("Next", "/mActionArrowRight.svg", "Go to the next site to check"),
    "export": ("Export", "/mActionSaveAsPDF.svg", "The calculation sheet, report, workbook, HY-8 project or layout"),
    "demo": ("Demo", "/mActionAddRasterLayer.svg", "A made-up highway to try Peakshed on"),
    "help": ("Help", "/mActionHelpContents.svg", "The manual, at the page for this tab"),
}


class Dock(QgsDockWidget):
    """Peakshed's panel in QGIS, where the analyst clicks a culvert or runs a layer, and reviews the answers."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("Peakshed", iface.mainWindow())
        self.setObjectName("PeakshedDock")
        self._iface, self._canvas, self._project = iface, iface.mapCanvas(), QgsProject.instance()
        self.session = session = Session(self._project, self)
        self.steps = ReviewSteps(session)
        self.sketch, self.exports = Sketch(self._canvas, session), Exports(iface, session)
        self.site_tool, self.pond_tool = (
            SiteTool(self._canvas, session, self.sketch, ponds) for ponds in (False, True)
        )
        self.line_tool = LineTool(self._canvas, session, self.sketch)
        self.area_tool = AreaTool(self._canvas, session, self.sketch)
        self._map_tools = (self.site_tool, self.pond_tool, self.line_tool, self.area_tool)
        self.settings, self.banner, self.help = SettingsPanel(session), Banner(session), HelpWindow(self)
        self.review, self.site = ReviewPanel(session, self.steps), SiteBar(session, self.steps)
        self.tabs = SiteTabs(session, self.settings, self.review, self.settings.more)
        self.status, self.bar = plain_label("Choose a DEM, or load the demo."), QProgressBar()
        self._pause, self._framed = QTimer(self), ""
        self._seeks_a_doubt = False  # in the answer that Next is waiting for
        self._pause.setSingleShot(True)
        self._lay_out()

        self._pause.timeout.connect(self._look)
        self.line_tool.ended.connect(lambda: self.use(self.site_tool))
        self.area_tool.ended.connect(lambda: self.use(self.site_tool))
        self.tabs.basin.area_wanted.connect(self.area_tool.take_up)
        for doubts in self.tabs.doubts.values():
            doubts.line_wanted.connect(self.draw)
            doubts.place_wanted.connect(self._close_up)
        self.tabs.comparison.restore.clicked.connect(
            guarded(session, lambda: self.open_results(session.choices.results, session.in_hand.name))
        )
        self.review.open.clicked.connect(guarded(session, self._ask_results))
        self.review.list.itemActivated.connect(lambda: self.tabs.turn_to("basin"))
        session.changed.connect(lambda: self.demo.setText("Leave demo" if session.is_demo else "Demo"))
        session.changed.connect(lambda: self.setWindowTitle("Peakshed" + " (synthetic demo)" * session.is_demo))
        session.told.connect(self._tell)
        session.in_hand.told.connect(self._tell)
        session.in_hand.answered.connect(self._answered)
        session.results.changed.connect(self._keep_the_view)
        session.ponds_changed.connect(self._look)
        session.worker.failed.connect(self._complain)
        session.worker.stepped.connect(self._step)
        session.worker.idle.connect(self.bar.hide)
        self._watched = (
            (self._project.readProject, self._project_read),
            (self._project.cleared, self._project_cleared),
            (self._project.layersRemoved, self._layers_removed),
            (self._canvas.extentsChanged, self._panned),
            (self._canvas.destinationCrsChanged, self.sketch.redraw),
        )
        for signal, slot in self._watched:
            signal.connect(slot)
        self.closed.connect(self._put_tools_down)
        session.open_results()

    def _lay_out(self) -> None:
        self.bar.setTextVisible(True)
        self.bar.hide()
        self.setWidget(QWidget())
        self.widget().setMinimumWidth(DOCK_WIDTH)
        column = column_of(self.widget(), self._toolbar(), self.status, self.bar, self.banner, self.tabs, self.site)
        column.setContentsMargins(3, 0, 3, 3)
        column.setStretchFactor(self.tabs, 1)

    def _toolbar(self) -> QToolBar:
        bar, session = QToolBar(), self.session
        bar.setIconSize(QSize(16, 16))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        bar.setStyleSheet("QToolBar { padding: 0 } QToolButton { font-size: 8pt; padding: 0 }")
        acts = {
            "site": lambda: self.use(self.site_tool),
            "pond": lambda: self.use(self.pond_tool),
            BARREL: lambda: self.draw(BARREL),
            WALL: lambda: self.draw(WALL),
            "undo": lambda: self.steps.undo(self.site.signer),
            "next": self._next,
            "export": lambda: None,
            "demo": lambda: self.leave_demo() if session.is_demo else self.load_demo(),
            "help": lambda: self.help.open_at(self.tabs.subject),
        }
        self.tools: dict[str, QAction] = {}
        for name, (words, picture, tip) in TOOL_WORDS.items():
            drawn = QgsApplication.getThemeIcon(picture) if picture else icon()
            self.tools[name] = bar.addAction(drawn, words, guarded(session, acts[name]))
            self.tools[name].setToolTip(tip)
        for tool, name in ((self.site_tool, "site"), (self.pond_tool, "pond")):
            self.tools[name].setCheckable(True)
            tool.setAction(self.tools[name])
        self.demo, export = self.tools["demo"], bar.widgetForAction(self.tools["export"])
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        export.setMenu(menu := QMenu(export))
        for name, (words, act) in self.exports.offered().items():
            self.tools[name] = menu.addAction(words, guarded(session, act))
        return bar

    def use(self, tool: SiteTool) -> None:
        """Show the dock and take up a map tool, preparing the terrain if that is still to do."""
        self.setUserVisible(True)
        self._canvas.setMapTool(tool)
        tool.action().setChecked(True)
        if not (self.session.dem.ready or self.session.worker.busy):
            self.session.prepare()

    def draw(self, kind: str) -> None:
        """Take up the tool that draws a barrel or a wall."""
        if self.session.in_hand.draft is None:
            raise PeakshedError("Click the site that the line is for, and then draw it.")
        self.line_tool.kind = kind
        self._canvas.setMapTool(self.line_tool)
        self._canvas.setFocus()
        self._tell(HOW_TO_DRAW[kind])

    def load_demo(self) -> None:
        load_demo(self.session, self._canvas, Path(QgsApplication.qgisSettingsDirPath()) / "peakshed" / "demo")
        self.use(self.site_tool)

    def leave_demo(self) -> None:
        leave_demo(self.session)
        self.session.prepare()

    def open_results(self, path: str, site: str | None = None) -> None:
        """Review a result that was made earlier, with the settings of its run or of one of its sites."""
        if words := adopt(self.session, path, site):
            self._iface.messageBar().pushWarning("Peakshed", escape(words))

    def shut(self) -> None:
        """Take everything of ours off the canvas and out of the project."""
        for signal, slot in self._watched:
            signal.disconnect(slot)
        self._pause.stop()
        self.help.close()
        self._put_tools_down()
        self.session.close()
        self.sketch.erase()
        for owned in (self.site_tool.tip, self.pond_tool.tip, *self._map_tools):
            owned.deleteLater()

    def _ask_results(self) -> None:
        start = self._project.homePath()
        with suppress(PeakshedError):
            start = self.exports.results_file()
        if path := QFileDialog.getOpenFileName(self, "Results", start, "GeoPackage (*.gpkg)")[0]:
            self.open_results(str(Path(path)))

    def _next(self) -> None:
        self.review.next_to_check()
        if self.session.in_hand.is_reopened:
            self._seeks_a_doubt = True
            self.use(self.site_tool)

    def _put_tools_down(self) -> None:
        for tool in self._map_tools:
            self._canvas.unsetMapTool(tool)

    def _project_cleared(self) -> None:
        """Start afresh. The old project's layers left one by one, and may have written its choices in the new one."""
        self._project.removeEntry(SCOPE, KEY)
        self._project.setDirty(False)
        self._project_read()
        self.session.in_hand.rename("Site 1")

    def _project_read(self) -> None:
        self.session.reload()
        if self.isVisible():
            self.session.prepare()

    def _layers_removed(self, ids: list[str]) -> None:
        session = self.session
        gone = {role: "" for role in ("dem", "crossings", *LAYERS) if session.choices.of(role) in ids}
        if "dem" in gone and session.is_demo:
            self._project_read()
        elif gone:
            session.choose(**gone)
            session.changed.emit()

    def _panned(self) -> None:
        self._pause.start(PAN_PAUSE_MS)

    def _look(self) -> None:
        shown, dem = self._canvas.mapSettings().destinationCrs(), self.session.dem
        if dem.crs.isValid() and (view := carried(self._canvas.extent(), shown, dem.crs)) is not None:
            self.session.look_at(view)

    def _answered(self, answer: Any) -> None:
        """Bring a site that has just been reopened into view, and turn from the list to a new click."""
        session, in_hand = self.session, self.session.in_hand
        is_new = answer is not None and not in_hand.is_reopened and not in_hand.earlier
        if answer is not None and (self._seeks_a_doubt or (is_new and self.tabs.subject == "review")):
            self.tabs.turn_to_a_doubt()
            self._seeks_a_doubt = False
        if answer is None or not in_hand.is_reopened or self._framed == in_hand.name:
            self._framed = self._framed if in_hand.is_reopened else ""
            return
        self._framed, shape = in_hand.name, answer.site.basin or answer.site.point
        if shape is None:
            return
        shown = self._canvas.mapSettings().destinationCrs()
        if (extent := carried(QgsRectangle(*shape.bounds), session.dem.crs, shown)) is not None:
            if answer.site.basin:
                self._canvas.setExtent(extent.scaled(1.8))
            else:
                self._canvas.setCenter(extent.center())
            self._canvas.refresh()

    def _keep_the_view(self) -> None:
        """A clicked site is reopened once it is saved, which is no reason to move the map."""
        if self.session.is_saving and self.session.in_hand.answer:
            self._framed = self.session.in_hand.name

    def _close_up(self, point: QgsPointXY) -> None:
        if (centre := carried(point, self.session.dem.crs, self._canvas.mapSettings().destinationCrs())) is not None:
            self._canvas.setCenter(centre)
            self._canvas.zoomScale(max(min(self._canvas.scale() / 4, 10 * CLOSE_UP_SCALE), CLOSE_UP_SCALE))

    def _tell(self, words: str, colour: str = "") -> None:
        self.status.setText(words)
        self.status.setStyleSheet(f"color: {colour}; font-weight: bold" if colour else "")
        self.status.setVisible(bool(words))

    def _complain(self, error: PeakshedError) -> None:
        self._tell(in_words(error, self.session.choices.units), STATUS_COLOURS["failed"])
        if error.finding.speaks_of("z_unit"):
            self.tabs.turn_to("settings")
            self.settings.editors["z_unit"].widget.setFocus()

    def _step(self, fraction: float, step: str) -> None:
        self.bar.setFormat(step)
        self.bar.setValue(int(100 * fraction))
        self.bar.show()
