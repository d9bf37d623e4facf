"""The answer in two lines, which stay in view above the tabs."""

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ...report.standing import is_other_fault, standing
from ...report.style import ALARM, APPROVAL, CAUTION, FLOW, Units
from ..state.session import Session

BANNER_COLOURS = {"failed": ALARM, "undersized": ALARM, "check": CAUTION, "ok": APPROVAL}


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
        faults = " ".join(map(answer.site.wording.say, filter(is_other_fault, answer.site.screening.findings)))
        (verdict, colour), years = _verdict(row, faults), answer.design_years
        flood = _flood_words(row, years, answer.floods.get(years), session.units)
        words = f"{flood}\n{verdict}".strip()
        if in_hand.differs() and not in_hand.unsaved():
            saved = session.results.saved.sites[in_hand.name]
            then = _flood_words(saved, years, saved.get(f"q{years}_cfs"), session.units)
            words, colour = f"Now: {flood}. {_verdict(row)[0]}\nSaved: {then}. {_verdict(saved)[0]}", CAUTION
        self.setText(words)
        self.setStyleSheet(f"background: {colour}; color: white; font-weight: bold; padding: 3px")


def _verdict(row: dict, faults: str = "") -> tuple[str, str]:
    """The words and their colour. They are of the pick, or else of the existing culvert with its other `faults`."""
    if row.get("pick_meets"):
        is_bad, faults = row["pick_meets"] == "no", ""
        words = f"The chosen culvert {'fails' if is_bad else 'meets'} the criteria."
    else:
        is_bad = row.get("screening") == "undersized"
        words = f"The culvert {'is undersized' if is_bad else 'passes'}." if row.get("screening") else ""
    stands = standing(row["status"], is_bad, bool(faults))
    said = [words, faults * (not is_bad), "Check the doubts." * (row["status"] == "check")]
    words = " ".join(filter(None, said)) or "Nothing is in doubt."
    return "This site could not be answered." if stands == "failed" else words, BANNER_COLOURS[stands]


def _flood_words(row: dict, years: int, cfs: float | None, units: Units) -> str:
    if not row.get("area_mi2"):
        return ""
    area = units.area(row["area_mi2"])
    if not cfs:
        return f"No Q{years} from {area}"
    factor = f", with a flow factor of {row['flow_mult']:g}" if row.get("flow_mult") not in (None, 1) else ""
    method = "several methods" if row["method"] == "combined" else row["method"]
    return f"Q{years} is {units.flow(cfs)} {units.unit(FLOW)} from {area}, by {method}{factor}"
