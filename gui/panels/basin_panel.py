"""The buttons with which the basin in hand is edited."""

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ...hydro.io.results.review import STANDS
from ..setup.setup_dialog import plain_label
from ..state.session import Session
from .widgets import column_of, hint_label

ORIGIN_WORDS = {None: "Basin", "given": "Basin (your polygon)", "edited": "Basin (edited)"}


class BasinPanel(QWidget):
    """Says whether the basin is the terrain's own, offers to change it, and lists the site's saved corrections."""

    area_wanted = pyqtSignal(bool)  # to be added, or else removed

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.origin = session, plain_label()
        self.add, self.remove, self.clear = map(QPushButton, ("Add area", "Remove area", "Clear edits"))
        self.add.setToolTip("Outline ground that drains here, though the DEM does not show it. No other site changes.")
        self.remove.setToolTip("Outline ground that drains elsewhere. No other site changes.")
        self.corrections, row = hint_label(), QHBoxLayout()
        column_of(self, self.corrections).addLayout(row)
        for widget in (self.origin, self.add, self.remove, self.clear):
            row.addWidget(widget, int(widget is self.origin))
        self.add.clicked.connect(lambda: self.area_wanted.emit(True))
        self.remove.clicked.connect(lambda: self.area_wanted.emit(False))
        self.clear.clicked.connect(lambda: session.in_hand.clear_basin_edits())
        session.in_hand.answered.connect(self._show)

    def _show(self, answer: Any) -> None:
        in_hand = self._session.in_hand
        draft = in_hand.draft
        self.origin.setText(ORIGIN_WORDS[answer and answer.site.values.get("basin_edit")])
        self.clear.setVisible(bool(draft and draft.areas))
        fix = self._session.results.saved.review.corrections.get(in_hand.name) if in_hand.is_reopened else None
        self.corrections.setText(f"{fix.words or ''} {fix.note or ''}" if fix and fix.state == STANDS else "")
        self.corrections.setVisible(bool(self.corrections.text()))
