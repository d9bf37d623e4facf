"""The designs for the site in hand, and the culvert that the engineer tries and chooses."""

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QHBoxLayout, QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from ...hydro.terms.fields.designs import DESIGN_TABLE
from ...report.style import ALARM, APPROVAL, Units
from ..setup.setup_dialog import plain_label
from ..state.session import Session
from .chart import ChartView
from .trial_form import TrialForm
from .widgets import column_of, hint_label

CELL_FIELDS = {field.name: field for field in DESIGN_TABLE}
KIND_WORDS = {"existing": "Existing", "pipe": "Pipe", "box": "Box", "arch": "Arch", "fish": "Fish", "pick": "Chosen"}
FIGURES = {"hw_d": "HW/D", "vout_fps": "V", "cover_ft": "Cover"}
PROTECTION_WORDS = {"apron": "Riprap apron", "basin": "Riprap basin", "lining": "Riprap lining"}
CHART_PIXELS, CLEAR_WORDS = 185, "Clear choice"
NO_FLOOD = "A design needs the design flood. Give what the Flood tab asks for."
OF_THE_DESIGNS = (
    *("criteria", "criteria_of", "allowable_instead", "allowable_too", "freeboard_kept", "check_flood"),
    *("sizes_too_fast", "sizes_unfit", "no_size_passes", "size_has_cover", "size_fit_unknown", "size_by_inlet"),
    *("bankfull_by_curve", "bankfull_extended", "no_bankfull"),
)


class DesignPanel(QWidget):
    """A list of the site's designs, above the one that is being tried, with its profile and performance curve."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.list, self.form = QTreeWidget(), TrialForm(session)
        self.list.setColumnCount(2 + len(FIGURES))
        self.list.setRootIsDecorated(False)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.list.setStyleSheet("font-size: 8pt")
        self.outcome, self.details, self.notes = plain_label(), hint_label(), hint_label()
        self.choose, self.profile, self.curve = QPushButton(), ChartView(CHART_PIXELS), ChartView(CHART_PIXELS)
        self._choosing, charts = QWidget(), QHBoxLayout()
        line = QHBoxLayout(self._choosing)
        line.setContentsMargins(0, 0, 0, 0)
        line.addWidget(self.outcome, 1)
        line.addWidget(self.choose)
        charts.setSpacing(2)
        charts.addWidget(self.profile)
        charts.addWidget(self.curve)
        column = column_of(self, self.list, self.form, self._choosing, self.details, self.notes)
        column.insertLayout(3, charts, 1)
        self.list.currentItemChanged.connect(self._selected)
        self.choose.clicked.connect(self._choose)
        session.in_hand.answered.connect(self._list)
        session.in_hand.tried.connect(self._show)

    def _list(self, answer: Any) -> None:
        self.list.clear()
        if answer is None:
            return
        site, units = answer.site, self._session.units
        headings = (f"{words} {units.unit(CELL_FIELDS[name])}".strip() for name, words in FIGURES.items())
        self.list.setHeaderLabels(["Design", "Culvert", *headings])
        for kind, appraisal in answer.designs.items():
            row, words = _row_of(appraisal, site), _culvert_words(appraisal, site)
            figures = (units.text(CELL_FIELDS[name], row.get(name)) for name in FIGURES)
            mark = "\N{BALLOT X}" if appraisal.fails else "\N{CHECK MARK}"
            item = QTreeWidgetItem(self.list, [f"{mark} {KIND_WORDS[kind]}", words, *figures])
            item.setData(0, Qt.ItemDataRole.UserRole, kind)
            item.setForeground(0, QColor(ALARM if appraisal.fails else APPROVAL))
            for place in range(self.list.columnCount()):
                item.setToolTip(place, f"{words}. {_verdict_words(appraisal)}")
        rows = self.list.sizeHintForRow(0) * len(answer.designs)
        self.list.setFixedHeight(self.list.header().sizeHint().height() + rows + 2 * self.list.frameWidth())
        self.list.setVisible(bool(answer.designs))
        said = [each for each in site.screening.findings if each.code in OF_THE_DESIGNS]
        self.notes.setText(site.wording.text(said))

    def _selected(self, item: QTreeWidgetItem | None) -> None:
        if item is not None:
            self._session.in_hand.try_culvert(item.data(0, Qt.ItemDataRole.UserRole))

    def _choose(self) -> None:
        self.form.commit()
        self._session.in_hand.choose_culvert(self.choose.text() != CLEAR_WORDS)

    def _show(self, trial: Any) -> None:
        in_hand = self._session.in_hand
        session, found = self._session, trial and trial.workings
        for widget in (self.form, self.choose, self.details):
            widget.setVisible(trial is not None)
        self._plot(found)
        if trial is None:
            self.outcome.setText(NO_FLOOD)
            self.outcome.setStyleSheet("")
            return
        site, kinds = in_hand.answer.site, list(in_hand.answer.designs)
        self.list.blockSignals(True)
        self.list.setCurrentItem(self.list.topLevelItem(kinds.index(trial.design)) if trial.design else None)
        self.list.blockSignals(False)
        self.choose.setText(CLEAR_WORDS if trial.design == "pick" else "Choose")
        self.choose.setEnabled("pick_shape" in in_hand.overrides if trial.design == "pick" else bool(trial.as_pick))
        doubts = site.wording.text(trial.findings)
        self.outcome.setText(_outcome(found.appraisal, site, session.units) if found else doubts or NO_FLOOD)
        colour = APPROVAL if found and not found.appraisal.fails else ALARM
        self.outcome.setStyleSheet(f"color: {colour}; font-weight: bold")
        self.details.setText(f"{_details(found.appraisal, site, session.units)} {doubts}" if found else "")

    def _plot(self, found: Any) -> None:
        if found is None:
            self.profile.plot(None)
            self.curve.plot(None)
            return
        from ...report.sheet.drawings import culvert_profile, performance_curve

        units, setting = self._session.units, self._session.in_hand.answer.site.screening.basis.setting
        self.profile.plot(lambda pen, panel: culvert_profile(pen, panel, found, setting, units))
        self.curve.plot(lambda pen, panel: performance_curve(pen, panel, found, setting, units))


def _row_of(appraisal: Any, site: Any) -> dict[str, Any]:
    from ...hydro.pipeline.stages.designs import design_row

    return design_row(appraisal, site.screening.basis.setting.datum)


def _culvert_words(appraisal: Any, site: Any) -> str:
    from ...hydro.culverts.kinds import describe

    return site.wording.say(describe(appraisal.culvert))


def _verdict_words(appraisal: Any) -> str:
    if appraisal.fails:
        return f"Fails for {', '.join(appraisal.fails)}."
    return "Meets the criteria" + (", if it fits under the road." if appraisal.cover_ft is None else ".")


def _outcome(appraisal: Any, site: Any, units: Units) -> str:
    row, speed = _row_of(appraisal, site), CELL_FIELDS["vout_fps"]
    if "hw_d" not in row:
        return _verdict_words(appraisal)
    velocity = f"{units.text(speed, row['vout_fps'])} {units.unit(speed)}"
    return f"{_verdict_words(appraisal)} HW/D {units.text(CELL_FIELDS['hw_d'], row['hw_d'])}, {velocity}"


def _details(appraisal: Any, site: Any, units: Units) -> str:
    """A culvert's hydraulics in the design flood, and the protection that its outlet needs."""
    row = _row_of(appraisal, site)

    def shown(name: str) -> str:
        return f"{units.text(CELL_FIELDS[name], row[name])} {units.unit(CELL_FIELDS[name])}".strip()

    flood = f"Q{row['years']} of {units.flow(row['q_cfs'])} {units.unit(CELL_FIELDS['q_cfs'])}"
    if "hw_ft" not in row:
        return f"{flood} would need a headwater far over its top."
    parts = [f"headwater {shown('hw_ft')}"]
    parts += [f"at elevation {units.factor(CELL_FIELDS['hw_ft']) * row['hw_el_ft']:,.2f}"] if row["hw_el_ft"] else []
    parts += [f"{row['control']} control, type {row['flow_type']}"] if row["control"] else []
    parts += [f"cover {shown('cover_ft')}"] if row["cover_ft"] is not None else []
    words = f"{flood}: {', '.join(parts)}."
    if row.get("rock_in") and row.get("rock_l_ft"):
        return f"{words} {PROTECTION_WORDS[row['protection']]} {shown('rock_l_ft')} long, D50 {shown('rock_in')}."
    return words + (f" The outlet needs a {row['protection']}." if row.get("protection") else "")
