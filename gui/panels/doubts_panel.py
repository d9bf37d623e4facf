"""The current site's doubts, each with its remedies as buttons."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ...hydro.io.results.review import BARREL, DELETED, FORBID, MOST_NAMED, WALL
from ...hydro.options import OPTIONS
from ...hydro.terms.causes import others_at
from ...hydro.terms.findings import Finding
from ...hydro.terms.phrases import floods, records, stand_ins, storms
from ...report.style import INPUTS, STATUS_COLOURS
from ..setup.setup_dialog import plain_label
from ..state.session import Session
from .widgets import column_of

Remedy = tuple[str, Callable[[], Any]]  # a button's words, and what it does
OF_A_PLACE = {
    "cut_matters": "assumed_cut",
    "no_cut_matters": "assumed_cut",
    "ditch_may_bypass": "bypass",
    "near_level_fork": "fork",
    "on_a_lake": "fork",
}
ELSEWHERE = {"rival_stream": "Take the other stream", "on_a_lake": "Take the lake's outlet"}
DOWNLOAD_WORDS, LACKING = "Download what is missing", ("no_estimate", "old_method", "inferred", "incomplete")
FLOOD_CODES = {code for topic in (floods, records, stand_ins, storms) for code in (*topic.PHRASES, *topic.FLAGS)}


def said_of(site: Any, subject: str) -> list[Finding]:
    """The part of a site's message that is about its basin, flood, culvert or design."""

    def subject_of(finding: Finding) -> str:
        if finding in site.screening.findings:
            return "design" if finding.flag == "pick" else "culvert"
        is_of_floods = finding in site.design.findings or finding.code in FLOOD_CODES
        return "flood" if is_of_floods and not site.failure else "basin"

    return [each for each in dict.fromkeys(site.said()["message"]) if subject_of(each) == subject]


class DoubtsPanel(QWidget):
    """Why the site in hand is to be checked for one subject, and what can be done about it."""

    line_wanted = pyqtSignal(str)  # a barrel or a wall
    place_wanted = pyqtSignal(QgsPointXY)  # to be shown on the map

    def __init__(self, session: Session, subject: str = "basin") -> None:
        super().__init__()
        self._session, self._subject = session, subject
        self._column = column_of(self)
        self.hide()
        self.buttons: list[QPushButton] = []
        session.in_hand.answered.connect(self._show)

    def _show(self, answer: Any) -> None:
        while item := self._column.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        self.buttons = []
        if answer is None:
            self.hide()
            return
        site, marks = answer.site, [mark for mark in answer.site.marks if mark.layer == "doubts"]
        rest = []
        findings = [each for each in said_of(site, self._subject) if each.flag or site.failure]
        placed = [(finding, next((mark for mark in marks if _is_of(mark, finding)), None)) for finding in findings]
        for finding, mark in sorted(placed, key=lambda pair: -len(self._sharing(pair[1]))):
            if remedies := list(self._at(site, mark, finding.code) if mark else self._of(finding.flag)):
                self._add(site.wording.text([finding]) + _also(self._sharing(mark)), remedies)
            else:
                rest.append(finding)
        if rest:
            self._add(site.wording.text(rest), [])
        self.setVisible(self._column.count() > 0)

    def _sharing(self, mark: Any) -> list[str]:
        """The other saved sites that are waiting on a doubt's place."""
        if mark is None:
            return []
        name = self._session.in_hand.name
        return others_at({"id": name, **mark.values, "point": mark.shape.coords[0]}, self._session.results.saved.causes)

    def _at(self, site: Any, mark: Any, code: str) -> Iterator[Remedy]:
        """The remedies for a doubt that has a place."""
        in_hand = self._session.in_hand
        session, point = self._session, QgsPointXY(mark.shape.x, mark.shape.y)
        if code in ELSEWHERE:
            other, area, units = mark.values["other_mi2"], INPUTS["area_mi2"], session.units
            words = f"{ELSEWHERE[code]} ({units.text(area, other)} {units.unit(area)})"
            yield words, partial(in_hand.take_stream, point, other)
        elif code == "no_cut_matters":
            yield "Draw a barrel", partial(self.line_wanted.emit, BARREL)
        elif code == "cut_matters" and (cuts := [each.shape for each in site.marks if each.values.get("assumed")]):
            line = list(min(cuts, key=mark.shape.distance).coords)
            yield "Keep the cut", partial(in_hand.draw, BARREL, line, "An assumed cut was confirmed.")
            yield "Forbid the cut", partial(in_hand.draw, FORBID, line)
        else:
            yield "Draw a wall", partial(self.line_wanted.emit, WALL)
        yield "Show", partial(self.place_wanted.emit, point)

    def _of(self, flag: str | None) -> Iterator[Remedy]:
        session, in_hand = self._session, self._session.in_hand
        if flag == "dammed":
            yield "Draw a barrel", partial(self.line_wanted.emit, BARREL)
        elif flag == "correction_lapsed" and (lapsed := session.results.saved.corrections.get(in_hand.name)):
            yield "Keep the inventory's", partial(in_hand.settle_lapse, False)
            if lapsed.action != DELETED:
                yield "Correct it again", partial(in_hand.settle_lapse, True)
        elif flag == "download_failed":
            yield "Try the download again", session.configure
        elif flag in LACKING and not (
            session.choices.download or DOWNLOAD_WORDS in map(QPushButton.text, self.buttons)
        ):
            yield DOWNLOAD_WORDS, self._download

    def _download(self) -> None:
        self._session.choose(download=True)
        self._session.changed.emit()

    def _add(self, words: str, remedies: list[Remedy]) -> None:
        label = plain_label(words)
        label.setStyleSheet(f"QLabel {{ border: solid {STATUS_COLOURS['check']}; border-width: 0 0 0 3px }}")
        self._column.addWidget(label)
        if not remedies:
            return
        strip = QWidget()
        row = QHBoxLayout(strip)
        row.setContentsMargins(0, 0, 0, 3)
        for text, act in remedies:
            self.buttons.append(button := QPushButton(text))
            button.setToolTip(OPTIONS["download"].help if text == DOWNLOAD_WORDS else "")
            button.clicked.connect(lambda _, act=act: act())
            row.addWidget(button)
        row.addStretch()
        self._column.addWidget(strip)


def _also(others: list[str]) -> str:
    more = f" and {len(others) - MOST_NAMED:,} more" if len(others) > MOST_NAMED else ""
    return f" Settling this place also clears it at {', '.join(others[:MOST_NAMED])}{more}." if others else ""


def _is_of(mark: Any, finding: Any) -> bool:
    """Whether a doubt's point is the one that a finding speaks of."""
    if finding.code == "rival_stream":
        return mark.values["flag"] == "snap_ambiguous"
    return mark.values["flag"] == OF_A_PLACE.get(finding.code) and mark.values["other_mi2"] == finding["area"]
