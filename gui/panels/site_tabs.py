"""The dock's tabs: one for each subject of the answer, and then the review and the settings."""

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from ..state.session import Session
from .basin_panel import BasinPanel
from .comparison import Comparison
from .culvert_panel import CulvertPanel
from .design_panel import DesignPanel
from .doubts_panel import DoubtsPanel, said_of
from .flood_panel import FloodPanel
from .inputs_panel import CriteriaPanel
from .measurements import MeasurementsTable
from .streamstats_panel import StreamStatsPanel
from .widgets import column_of, hint_label

SUBJECTS = ("basin", "flood", "culvert", "design")


class SiteTabs(QTabWidget):
    """The answer for the site in hand. A tab that holds a doubt is marked."""

    def __init__(self, session: Session, dem_form: QWidget, review: QWidget, settings: QWidget) -> None:
        super().__init__()
        self.doubts = {subject: DoubtsPanel(session, subject) for subject in SUBJECTS}
        self.notes = {subject: hint_label() for subject in ("basin", "flood")}
        self.comparison, self.basin, self.table = Comparison(session), BasinPanel(session), MeasurementsTable(session)
        self.floods, self.streamstats = FloodPanel(session, self.doubts["flood"]), StreamStatsPanel(session)
        self.culvert, self.design, self.criteria = CulvertPanel(session), DesignPanel(session), CriteriaPanel(session)
        doubts, notes = self.doubts, self.notes
        self._answers, self._places = [], dict[str, int]()
        for subject, *widgets in (
            ("basin", doubts["basin"], self.basin, self.comparison, self.streamstats, self.table, notes["basin"]),
            ("flood", self.floods, notes["flood"]),
            ("culvert", self.culvert, doubts["culvert"], self.culvert.details),
            ("design", self.design, doubts["design"], self.criteria),
        ):
            self._answers.append(body := QWidget())
            column_of(body, *widgets)
            body.hide()
            self._add(subject, _scrolled(dem_form, body) if subject == "basin" else _scrolled(body))
        self._add("review", review)
        self._add("settings", _scrolled(settings))
        self.setIconSize(QSize(12, 12))
        self.setStyleSheet("QTabBar::tab { padding: 4px 7px }")
        session.in_hand.answered.connect(self._show)

    @property
    def subject(self) -> str:
        """That of the tab in view."""
        return list(self._places)[self.currentIndex()]

    def turn_to(self, subject: str) -> None:
        self.setCurrentIndex(self._places[subject])

    def turn_to_a_doubt(self) -> None:
        """Show the first tab that has one, or else stay with the site."""
        doubtful = (subject for subject, panel in self.doubts.items() if not panel.isHidden())
        self.turn_to(next(doubtful, self.subject if self.subject in SUBJECTS else "basin"))

    def _add(self, subject: str, page: QWidget) -> None:
        self._places[subject] = self.addTab(page, subject.capitalize())

    def _show(self, answer: Any) -> None:
        for body in self._answers:
            body.setVisible(answer is not None and (body is self._answers[0] or answer.site.status != "failed"))
        warning = QgsApplication.getThemeIcon("/mIconWarning.svg")
        for subject, panel in self.doubts.items():
            self.setTabIcon(self._places[subject], QIcon() if panel.isHidden() else warning)
        for subject, label in self.notes.items():
            site = answer and answer.site
            notes = [each for each in said_of(site, subject) if not (each.flag or site.failure)] if site else []
            label.setText(site.wording.text(notes) if notes else "")


def _scrolled(*widgets: QWidget) -> QScrollArea:
    body, scroll = QWidget(), QScrollArea()
    column = column_of(body, *widgets)
    column.setContentsMargins(3, 3, 3, 3)
    column.addStretch()
    scroll.setWidget(body)
    scroll.setWidgetResizable(True)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    return scroll
