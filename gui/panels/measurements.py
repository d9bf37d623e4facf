"""The basin's measurements, which may be typed over."""

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ...hydro.errors import PeakshedError
from ...hydro.terms import si
from ...hydro.terms.parsing import parsed
from ...report.style import HEADLINE, INPUTS
from ..state.session import Session


class MeasurementsTable(QTableWidget):
    """A row for each measurement that every site shows. One that was typed is bold."""

    def __init__(self, session: Session) -> None:
        super().__init__(len(HEADLINE), 2)
        self._session = session
        self.setToolTip("Type over a value to override it. Clear it to go back to the measured one.")
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.itemChanged.connect(self._edited)
        session.in_hand.answered.connect(self._show)

    def _show(self, answer: Any) -> None:
        if answer is None:
            return
        row, units = answer.site.attributes(), self._session.units
        self.blockSignals(True)
        for line, name in enumerate(HEADLINE):
            label = QTableWidgetItem(units.alias(INPUTS[name]))
            label.setFlags(Qt.ItemFlag.ItemIsEnabled)
            label.setToolTip(INPUTS[name].description)
            value = QTableWidgetItem(units.text(INPUTS[name], row[name]).replace(",", "") if name in row else "")
            font = value.font()
            font.setBold(name in self._session.in_hand.overrides)
            value.setFont(font)
            self.setItem(line, 0, label)
            self.setItem(line, 1, value)
        self.blockSignals(False)
        self.setFixedHeight(self.verticalHeader().length() + 2 * self.frameWidth())

    def _edited(self, item: QTableWidgetItem) -> None:
        name = HEADLINE[item.row()]
        field, factor = si.shown(INPUTS[name], self._session.units.system)
        try:
            self._session.in_hand.override(
                name, float(parsed(field, item.text())) / factor if item.text().strip() else None
            )
        except PeakshedError as error:
            self._session.in_hand.solve()  # puts back the value that the flows are for
            self._session.worker.failed.emit(error)
