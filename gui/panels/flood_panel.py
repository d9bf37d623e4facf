"""Every method's floods at the site in hand, and their charts."""

from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ...hydro.terms.fields import DESIGN_YEARS
from ...report.style import FLOW, Units, by_method, flags_of
from ..state.session import Session
from .chart import ChartView
from .needs_panel import NeedsPanel
from .widgets import column_of, hint_label

INTERVAL_ENDS = {"low_cfs": "90 % interval, from", "high_cfs": "to"}


class FloodPanel(QWidget):
    """The table of flows, the form for missing inputs, and the charts. Without a design flood, the form is first."""

    def __init__(self, session: Session, doubts: QWidget) -> None:
        super().__init__()
        self._session, self.needs = session, NeedsPanel(session)
        self.flows, self.reason, self.about_waves = QLabel(), hint_label(), hint_label()
        self.flows.setTextFormat(Qt.TextFormat.RichText)
        self.flows.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.flows.setWordWrap(True)
        self.frequency, self.hydrographs = ChartView(135), ChartView(115)
        self._asking, self._table = (self.needs, doubts), (self.flows, self.reason)
        charts = (self.frequency, self.hydrographs, self.about_waves)
        self._column = column_of(self, *self._table, *self._asking, *charts)
        session.in_hand.answered.connect(self._show)
        session.in_hand.plotted.connect(self._show_waves)

    def _show(self, answer: Any) -> None:
        for chart in (self.frequency, self.hydrographs):
            chart.plot(None)
        for label in (self.flows, self.reason, self.about_waves):
            label.clear()
        if answer is None:
            return
        has_flood = answer.design_years in answer.floods
        for widget in reversed((*self._table, *self._asking[::-1]) if has_flood else (*self._asking, *self._table)):
            self._column.removeWidget(widget)
            self._column.insertWidget(0, widget)
        if not answer.estimates:
            return
        from ...report.charts import frequency

        method, units = answer.site.design.method, self._session.units
        self.flows.setText(_flows_html(answer.estimates, method, answer.design_years, units))
        self.reason.setText(answer.site.attributes()["choice_why"] or "")
        self.frequency.plot(lambda pen, panel: frequency(pen, panel, answer.estimates, method, units))

    def _show_waves(self, waves: Any) -> None:
        from ...report.charts import hydrographs

        units = self._session.units
        self.hydrographs.plot((lambda pen, panel: hydrographs(pen, panel, waves, units)) if waves.lines else None)
        self.about_waves.setText(waves.about)


def _flows_html(estimates: list[dict], design: str | None, design_years: int, units: Units) -> str:
    """A line for each method. The design method is first, with its intervals."""
    periods = sorted({*DESIGN_YEARS, design_years})
    lines = [[_strong(words, True) for words in (units.unit(FLOW), *(f"Q{n}" for n in periods))]]
    for method, floods in by_method(estimates, design).items():
        flows = {n: units.flow(floods[n]["q_cfs"] if n in floods else None) for n in periods}
        remark = "design" if method == design else "out of range" if "out_of_range" in flags_of(floods) else ""
        name = f"{_strong(method, method == design)} {_small(remark)}"
        lines.append([name, *(_strong(flows[n], (method, n) == (design, design_years)) for n in periods)])
        for end, words in INTERVAL_ENDS.items() if method == design else ():
            ends = (units.flow(floods[n][end] if n in floods else None) for n in periods)
            lines.append([*map(_small, (words, *ends))])
    rows = (f"<td>{first}</td>" + "".join(f"<td align=right>{cell}</td>" for cell in rest) for first, *rest in lines)
    return f"<table width=100% cellspacing=0 cellpadding=1>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _strong(text: str, is_so: bool) -> str:
    return f"<b>{escape(text)}</b>" if is_so else escape(text)


def _small(text: str) -> str:
    return f"<span style='font-size: 7pt; color: gray; white-space: nowrap'>{escape(text)}</span>"
