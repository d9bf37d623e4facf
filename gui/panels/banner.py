"""The answer in two lines, which stay in view above the tabs."""

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ...report.style import ALARM, APPROVAL, CAUTION, FLOW, Units
from ..state.session import Session


class Banner(QLabel):
    """The design flood, and one verdict. It is green only if nothing is left to do."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.hide()
        session.in_hand.answered.connect(self._show)

    def _show(self, answer: Any) -> None:
        in_hand = self._session.in_hand
        self.setVisible(answer is not None)
        if answer is None:
            return
        session, row = self._session, answer.site.attributes()
        (verdict, colour), years = _verdict(row), answer.design_years
        flood = _flood_words(row, years, answer.floods.get(years), session.units)
        words = f"{flood}\n{verdict}".strip()
        if in_hand.differs() and not in_hand.unsaved():
            saved = session.results.saved.sites[in_hand.name]
            then = _flood_words(saved, years, saved.get(f"q{years}_cfs"), session.units)
            words, colour = f"Now: {flood}. {verdict}\nSaved: {then}. {_verdict(saved)[0]}", CAUTION
        self.setText(words)
        self.setStyleSheet(f"background: {colour}; color: white; font-weight: bold; padding: 3px")


def _verdict(row: dict) -> tuple[str, str]:
    """The words and their colour."""
    if row["status"] == "failed":
        return "This site could not be answered.", ALARM
    if row.get("pick_meets"):
        is_bad = row["pick_meets"] == "no"
        words = f"The chosen culvert {'fails' if is_bad else 'meets'} the criteria."
    else:
        is_bad = row.get("screening") == "undersized"
        words = f"The culvert {'is undersized' if is_bad else 'passes'}." if row.get("screening") else ""
    if row["status"] == "check":
        return f"{words} Check the doubts.".strip(), ALARM if is_bad else CAUTION
    return words or "Nothing is in doubt.", ALARM if is_bad else APPROVAL


def _flood_words(row: dict, years: int, cfs: float | None, units: Units) -> str:
    if not row.get("area_mi2"):
        return ""
    area = units.area(row["area_mi2"])
    if not cfs:
        return f"No Q{years} from {area}"
    factor = f", with a flow factor of {row['flow_mult']:g}" if row.get("flow_mult") not in (None, 1) else ""
    method = "several methods" if row["method"] == "combined" else row["method"]
    return f"Q{years} is {units.flow(cfs)} {units.unit(FLOW)} from {area}, by {method}{factor}"
