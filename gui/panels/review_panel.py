"""The dock's Review tab: running a layer, and the list of its sites."""

from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsFieldComboBox, QgsFilterLineEdit, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QGridLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...hydro.errors import PeakshedError
from ...hydro.io.results.review import CORRECTED, STANDS
from ...hydro.terms.fields import LOAD
from ...report.style import FLOW, INPUTS, STATUS_COLOURS, STATUS_WORDS
from ..setup.setup_dialog import plain_label
from ..state.checking import CheckingRound
from ..state.saved_rows import SavedRows
from ..state.session import Session
from ..state.steps import ReviewSteps
from .site_bar import guarded, has_results_file
from .widgets import steady

FILTERS: dict[str, Callable[[SavedRows, str], bool]] = {
    "All sites": lambda saved, name: True,
    "To check": lambda saved, name: saved.needs_a_look(name),
    "Failed": lambda saved, name: saved.sites[name]["status"] == "failed",
    "Undersized": lambda saved, name: saved.sites[name].get("screening") == "undersized",
    "Accepted": lambda saved, name: "accepted" in _review_words(saved, name),
    "Corrected": lambda saved, name: "corrected" in _review_words(saved, name),
}
SEVERITY = {"failed": 0, "check": 1}


class SiteItem(QTreeWidgetItem):
    """A line of the list, which sorts by its values and not by their text."""

    def __init__(self, name: str, cells: list[tuple[str, Any]]) -> None:
        super().__init__([text for text, _ in cells])
        self.name, self._keys = name, [key for _, key in cells]

    def __lt__(self, other: "SiteItem") -> bool:
        column = self.treeWidget().sortColumn()
        return self._keys[column] < other._keys[column]


class ReviewPanel(QWidget):
    """Where a layer is run, and where its sites are listed to be reopened."""

    def __init__(self, session: Session, steps: ReviewSteps) -> None:
        super().__init__()
        self._session, self._steps, self._round = session, steps, CheckingRound()
        self.layer, self.id_field = steady(QgsMapLayerComboBox()), steady(QgsFieldComboBox())
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.layer.setAllowEmptyLayer(True)
        self.id_field.setAllowEmptyFieldName(True)
        self.id_field.setToolTip("The column that names each crossing. Corrections are kept under these names.")
        self.run, self.columns = QPushButton("Run"), QPushButton("Match columns")
        self.which, self.search, self.open = QComboBox(), QgsFilterLineEdit(), QPushButton("Open results")
        self.which.addItems(FILTERS)
        self.search.setPlaceholderText("Name or doubt")
        self.open.setToolTip("Review a result that was made earlier, with the settings that it records.")
        self.tally, self.list = plain_label(), QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setColumnCount(6)
        self.list.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.list.header().setMinimumSectionSize(30)
        self.list.header().setDefaultSectionSize(50)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 4)
        grid.setSpacing(3)
        lines = (
            (QLabel("Crossings"), self.layer, self.run),
            (QLabel("Named by"), self.id_field, self.columns),
            (self.which, self.search, self.open),
        )
        for line, widgets in enumerate(lines):
            for column, widget in enumerate(widgets):
                grid.addWidget(widget, line, column)
        grid.addWidget(self.list, 3, 0, 1, 3)
        grid.addWidget(self.tally, 4, 0, 1, 3)
        grid.setColumnStretch(1, 1)

        self.layer.activated.connect(self._choose_layer)
        self.id_field.activated.connect(lambda: session.choose(id_field=self.id_field.currentField() or None))
        self.run.clicked.connect(guarded(session, self._run))
        self.columns.clicked.connect(guarded(session, self._match_columns))
        self.which.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.list.currentItemChanged.connect(self._chosen)
        session.changed.connect(self._follow)
        session.in_hand.changed.connect(self._follow)
        session.results.changed.connect(self.fill)
        self.fill()

    @property
    def items(self) -> list[SiteItem]:
        return [self.list.topLevelItem(i) for i in range(self.list.topLevelItemCount())]

    def fill(self) -> None:
        """List the results' sites afresh."""
        saved, units, area = self._session.results.saved, self._session.units, INPUTS["area_mi2"]
        self.list.blockSignals(True)
        self.list.setSortingEnabled(False)
        scrolled = self.list.verticalScrollBar().value()
        self.list.clear()
        self.list.setHeaderLabels(["Site", "Status", units.unit(area), "Q100", "Load", "Review"])
        self.list.headerItem().setToolTip(3, units.unit(FLOW))
        self.list.headerItem().setToolTip(4, LOAD.description)
        for number, (name, row) in enumerate(saved.sites.items()):
            load = row.get("load") or (inf if row.get("screening") == "undersized" else -1)
            cells = [
                (name, number),
                (STATUS_WORDS.get(row["status"], ""), SEVERITY.get(row["status"], 2)),
                (units.text(area, row.get("area_mi2")), row.get("area_mi2") or -1),
                (units.flow(row.get("q100_cfs")), row.get("q100_cfs") or -1),
                (f"{load:.2f}" if load >= 0 else "", load),
                (_review_words(saved, name),) * 2,
            ]
            self.list.addTopLevelItem(item := SiteItem(name, cells))
            item.setForeground(1, QColor(STATUS_COLOURS.get(row["status"], "black")))
            for column in (2, 3, 4):
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.list.setSortingEnabled(True)
        for column in range(5):
            self.list.resizeColumnToContents(column)
        self.list.setColumnWidth(5, 50)  # the last column stretches, but never shrinks
        self.list.setColumnWidth(0, min(self.list.columnWidth(0), 140))
        self.list.verticalScrollBar().setValue(scrolled)
        self.list.blockSignals(False)
        self.tally.setText(saved.tally)
        self._filter()
        self._follow()

    def next_to_check(self) -> None:
        """Reopen a site of the list that needs a look, beginning at the place that bears on the most."""
        in_hand = self._session.in_hand
        session, items = self._session, self.items
        listed = [item.name for item in items if not item.isHidden()]
        if name := self._round.next(session.results.saved, listed, in_hand.name if in_hand.is_reopened else None):
            in_hand.reopen(name)
        else:
            session.told.emit("No site in the list is left to check." if items else "Run a layer under Review first.")

    def _follow(self) -> None:
        """Show the session's choices, and mark the site in hand."""
        session = self._session
        layer = session.project.mapLayer(session.choices.crossings)
        self.layer.setLayer(layer)
        self.id_field.setLayer(layer)
        self.id_field.setField(session.choices.id_field or "")
        self.list.blockSignals(True)
        name = session.in_hand.name if session.in_hand.is_reopened else None
        self.list.setCurrentItem(next((item for item in self.items if item.name == name), None))
        self.list.blockSignals(False)

    def _filter(self) -> None:
        saved, sought = self._session.results.saved, self.search.text().strip().lower()
        for item in self.items:
            row = saved.sites[item.name]
            is_found = sought in f"{item.name} {row['flags']} {row['message']}".lower()
            item.setHidden(not (is_found and FILTERS[self.which.currentText()](saved, item.name)))

    def _chosen(self, item: SiteItem | None) -> None:
        if item is not None and not item.isHidden():
            self._session.in_hand.reopen(item.name)

    def _choose_layer(self) -> None:
        layer = self.layer.currentLayer()
        self._session.choose(crossings="" if layer is None else layer.id())

    def _crossings(self) -> Any:
        self._choose_layer()
        if self.layer.currentLayer() is None:
            raise PeakshedError("Choose the layer of crossings first.")
        return self.layer.currentLayer()

    def _match_columns(self) -> None:
        from .columns_dialog import ColumnsDialog

        ColumnsDialog(self._session, self._crossings(), self).exec()

    def _run(self) -> None:
        session, layer = self._session, self._crossings()
        if not has_results_file(session, self):
            return
        if count := len(session.results.saved.foreign(layer)):
            asked = f"Replace the {count:,} sites that are in {Path(session.choices.results).name} with this layer's?"
            if QMessageBox.question(self, "Peakshed", asked) != QMessageBox.StandardButton.Yes:
                return
        self._steps.run(layer)


def _review_words(saved: SavedRows, name: str) -> str:
    fix, accepted = saved.corrections.get(name), saved.acceptances.get(name)
    words = ["corrected" if fix.state == STANDS else "not applied"] if fix and fix.action == CORRECTED else []
    if accepted:
        words.append("accepted" if accepted.state == STANDS else "lapsed")
    return ", ".join(words)
