"""The current site's culvert, and its screening."""

import re
from html import escape
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from ...hydro.culverts.described import Described
from ...hydro.io.tables.sizes import FEET_PER
from ...hydro.terms.fields import ALL_FIELDS, DESIGN_YEARS
from ...hydro.terms.findings import Finding
from ...report.style import STATUS_COLOURS, Units, screening_words
from ..setup.setup_dialog import plain_label
from ..state.session import Session
from .widgets import column_of, hint_label, show_word, word_box

WORDS = {
    "shape": {"circular": "Round pipe", "box": "Box", "pipe-arch": "Pipe-arch", "ellipse": "Ellipse", "arch": "Arch"},
    "material": {"concrete": "Concrete", "metal": "Corrugated metal", "plastic": "Plastic"},
    "inlet": {
        "projecting": "Projecting",
        "headwall": "Headwall",
        "mitred": "Mitred to the slope",
        "end-section": "End section",
        "flared": "Wingwalls at 30-75°",
        "parallel": "Parallel wingwalls",
        "groove-headwall": "Groove end, headwall",
        "groove-projecting": "Groove end, projecting",
        "bevel-45": "45° bevel",
        "bevel-33": "33.7° bevel",
        "chamfer": "Chamfer",
    },
    "surface": {"paved": "Paved", "gravel": "Gravel"},
}
# Each value's label, and what it is.
LABELS = {
    "shape": ("Shape", ""),
    "span_ft": ("Span", "Inside one barrel. To use another unit, type it: 3 ft, 900 mm."),
    "material": ("Material", ""),
    "rise_ft": ("Rise", "The barrel's inside height."),
    "inlet": ("Inlet", "If none is chosen, the worst usual one is assumed."),
    "barrels": ("Barrels", "How many there are, all alike."),
    "length_ft": ("Length", "Of the barrel. Default: the cut through the fill."),
    "barrel_pct": ("Slope (%)", "Of the barrel. Default: the fall of the DEM's ground."),
    "cover_ft": ("Cover", "The road's height above the culvert's crown. Default: from the DEM."),
    "tailwater_ft": ("Tailwater", "The depth above the outlet's floor. Default: normal depth in the DEM's channel."),
    "crest_ft": ("Overflow length", "The length of level road that overflows. Default: the road's profile in the DEM."),
    "road_width_ft": ("Road width", "From shoulder to shoulder."),
    "surface": ("Road surface", ""),
    "manning_n": ("Manning's n", "Of the barrel. Default: by its material."),
    "embed_ft": ("Buried", "How far its invert is below the bed."),
    "block_pct": ("Blocked (%)", "The share of the opening that is lost."),
    "inv_in_ft": ("Inlet invert", "Its elevation. Default: the DEM's ground."),
    "inv_out_ft": ("Outlet invert", "Its elevation."),
    "road_el_ft": ("Road elev.", "Over the barrel. It takes the place of the cover."),
    "tw_el_ft": ("Tailwater elev.", "It takes the place of the tailwater's depth."),
    "ahw_el_ft": ("Allowable HW elev.", "The highest that the design flood may rise, as at a building."),
    "bankful_ft": ("Bankfull width", "For the design for fish. Default: from a regional curve."),
    "road_class": ("Road class", "One of those in your file of design criteria."),
}
FIRST_SHOWN = 6
TWO_FORMS = ({"cover_ft", "road_el_ft"}, {"tailwater_ft", "tw_el_ft"})  # of one value
# The sizes that a barrel is taken to have in each unit, unless the unit is typed. Others are more likely in another.
USUAL_SIZES = {"in": (8, 240), "ft": (1, 20), "mm": (200, 6000), "m": (0.3, 6)}
BARE_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


def size_unit(shape: str, units: Units) -> str:
    """Pipes are sized in inches or millimetres, and boxes and arches in feet or metres."""
    small, large = ("mm", "m") if units.system == "si" else ("in", "ft")
    return large if shape in ("box", "arch") else small


class CulvertPanel(QWidget):
    """The form that describes the current site's culvert, with its screening below."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._place: Any = None
        self._screened_shape = ""
        self._listed = Described()
        self.boxes = {name: word_box({"": "", **labels}) for name, labels in WORDS.items()}
        self.edits = {name: QLineEdit() for name in LABELS if name not in WORDS}
        self.labels = {name: plain_label() for name in LABELS}
        self.problem, self.verdict, self.headwaters, self.details = plain_label(), plain_label(), QLabel(), hint_label()
        self.problem.setStyleSheet(f"color: {STATUS_COLOURS['failed']}")
        self.headwaters.setTextFormat(Qt.TextFormat.RichText)
        self.road = QgsCollapsibleGroupBoxBasic("Barrel, road and outlet")
        grids = (QGridLayout(), QGridLayout(self.road))
        for place, (name, (_, tip)) in enumerate(LABELS.items()):
            grid, widget = grids[place >= FIRST_SHOWN], (self.boxes | self.edits)[name]
            line, side = divmod(place - FIRST_SHOWN * (place >= FIRST_SHOWN), 2)
            widget.setToolTip(tip)
            widget.setMinimumWidth(self.fontMetrics().horizontalAdvance("8888.8 m") + 10)
            grid.addWidget(self.labels[name], line, 2 * side)
            grid.addWidget(widget, line, 2 * side + 1)
            grid.setColumnStretch(2 * side + 1, 1 if side or place >= FIRST_SHOWN else 2)
            grid.setContentsMargins(2, 2, 2, 2)
            grid.setVerticalSpacing(3)
            grid.setHorizontalSpacing(6)
        for name in list(LABELS)[:FIRST_SHOWN]:
            self.labels[name].setWordWrap(False)
        column_of(self, self.problem, self.road, self.verdict, self.headwaters).insertLayout(0, grids[0])
        self.road.setScrollOnExpand(False)
        self.road.setCollapsed(True)
        self.problem.hide()
        for name, box in self.boxes.items():
            box.activated.connect(lambda _, name=name: self._chosen(name))
        for name, edit in self.edits.items():
            edit.editingFinished.connect(lambda name=name: self._typed(name))
        session.in_hand.answered.connect(self._show)
        self._name_the_units()

    @property
    def _shape(self) -> str:
        """The shape that was chosen, else that which the site's row or the settings give."""
        return self.boxes["shape"].currentData() or self._screened_shape

    @property
    def _is_round(self) -> bool:
        return self._shape in ("", "circular")

    def _unit(self, name: str) -> str:
        """The unit of a number that is typed without one."""
        if not name.endswith("_ft"):
            return ""
        return size_unit(self._shape if name in ("span_ft", "rise_ft") else "box", self._session.units)

    def _name_the_units(self) -> None:
        for name, (words, _) in LABELS.items():
            words = "Diameter" if name == "span_ft" and self._is_round else words
            self.labels[name].setText(f"{words} ({self._unit(name)})" if self._unit(name) else words)
        self.edits["rise_ft"].setEnabled(not self._is_round or "rise_ft" in self._session.in_hand.overrides)

    def _chosen(self, name: str) -> None:
        word = self.boxes[name].currentData()
        if word == "circular" and "rise_ft" in self._session.in_hand.overrides:
            self._session.in_hand.override("rise_ft", None)
        self._name_the_units()
        self._override(name, word)

    def _override(self, name: str, text: str) -> None:
        """Give the site a value of its own. Without one, the row's is shown again."""
        listed = self._listed.words.get(name, "") if name in self.boxes else self._listed_text(name)
        if name in self._session.in_hand.overrides or text not in ("", listed):
            others = [other for forms in TWO_FORMS if text and name in forms for other in forms]
            self._session.in_hand.override_many(dict.fromkeys(others) | {name: text or None})
        elif name in self.boxes:
            show_word(self.boxes[name], listed)
            self._name_the_units()
        else:
            self.edits[name].setText(listed)

    def _listed_text(self, name: str) -> str:
        """A number that the site's row or the settings give, with its unit."""
        if name == "road_class":
            return self._listed.words.get(name, "")
        numbers, unit = self._listed.numbers, self._unit(name)
        number = numbers.get(name.removesuffix("_ft"), numbers.get("diameter") if name == "span_ft" else None)
        return "" if number is None else f"{number / FEET_PER.get(unit, 1):.6g} {unit}".strip()

    def _typed(self, name: str) -> None:
        """Pass on a value that was typed.

        A length keeps its unit in its text, so that it means the same if the shape or the dock's units change.
        """
        edit, unit = self.edits[name], self._unit(name)
        if not edit.isModified():
            return
        text = edit.text().strip()
        if problem := _problem_with(name, text, unit):
            self.problem.setText(problem)
            self.problem.show()
            edit.setModified(True)
            self._session.in_hand.override(name, None)  # so that no verdict stands for the value that was typed before
            return
        text = f"{text} {unit}".strip() if BARE_NUMBER.fullmatch(text) else text
        edit.setModified(False)
        self.problem.hide()
        self._override(name, text)

    def _show(self, answer: Any) -> None:
        if answer is None:
            return
        site = answer.study.crossings[0]
        given, units, row = self._session.in_hand.overrides, self._session.units, site.attributes() | site.words()
        is_same, self._place = self._place == site.point, site.point
        if not is_same:
            self.problem.hide()
        if "shape" not in given and (row.get("culvert") or not is_same):
            self._screened_shape = _shape_in(site.screening.values.get("culvert"))
        self._listed = listed = answer.culvert
        for name, box in self.boxes.items():
            show_word(box, str(given.get(name, listed.words.get(name, ""))))
        for name, edit in self.edits.items():
            if not (edit.isModified() and is_same):  # the analyst may already be typing the next value
                edit.setText(str(given.get(name, self._listed_text(name))))
                edit.setCursorPosition(0)  # a narrow box must not hide the leading digits
        for name, label in self.labels.items():
            label.setStyleSheet("font-weight: bold" * (name in given and self._session.in_hand.is_reopened))
        self._name_the_units()
        colour = f"color: {STATUS_COLOURS['failed']};" * (row.get("screening") == "undersized")
        self.verdict.setStyleSheet(f"{colour} font-weight: bold")
        self.verdict.setText(screening_words(row, units))
        self.headwaters.setText(_headwaters_html(row, units))
        self.headwaters.setVisible(bool(self.headwaters.text()))
        self.details.setText(site.wording.text([each for each in site.screening.findings if not each.flag]))


def _problem_with(name: str, text: str, unit: str) -> str:
    """Why what was typed could mean two things, if it could."""
    if "," in text and name != "road_class":
        return f"Type {text} without a comma, and with a point for any decimals."
    if name in ("span_ft", "rise_ft") and BARE_NUMBER.fullmatch(text):
        (low, high), other = USUAL_SIZES[unit], {"in": "ft", "ft": "in", "mm": "m", "m": "mm"}[unit]
        return "" if low <= float(text) <= high else f"Type the unit too: is it {text} {unit} or {text} {other}?"
    return ""


def _shape_in(culvert: object) -> str:
    """The shape in the finding that describes a screened culvert."""
    if not isinstance(culvert, Finding):
        return ""
    values = dict(culvert.values)
    own = {"box": "box", "pipe": "circular", "open_arch": "arch"}.get(culvert.code) or values.get("shape")
    return own or next(filter(None, map(_shape_in, values.values())), "")


def _headwaters_html(row: dict, units: Units) -> str:
    """Each flood's headwater, with the road taking what it must, and the depth on the road."""
    if not row.get("screening"):
        return ""
    height = ALL_FIELDS["road_ft"]
    road = f"Road at {units.text(height, row['road_ft'])} {units.unit(height)}" if row.get("road_ft") else ""
    lines = [[road, *(f"Q{n}" for n in DESIGN_YEARS)]]
    for label, name in (("Headwater", "hw"), ("On the road", "over"))[: 2 if road else 1]:
        depths = (units.text(height, row.get(f"{name}{n}_ft")) for n in DESIGN_YEARS)
        lines.append([f"{label} ({units.unit(height)})", *depths])
    rows = (f"<td>{first}</td>" + "".join(f"<td align=right>{escape(c)}</td>" for c in rest) for first, *rest in lines)
    return f"<table width=100% cellspacing=0 cellpadding=1>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
