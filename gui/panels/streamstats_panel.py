"""StreamStats's area and floods beside the present answer."""

from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ...report.streamstats import side_by_side, title
from ..state.session import Session


class StreamStatsPanel(QLabel):
    """A table that shows only for a site at which StreamStats drew a basin."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.hide()
        session.in_hand.answered.connect(self._show)

    def _show(self, answer: Any) -> None:
        basin = answer.site.streamstats if answer else None
        self.setVisible(basin is not None)
        if basin is None:
            return
        (units, *headings), *lines = side_by_side(answer.site.attributes(), basin.rows(), self._session.units)
        body = _figures("th", headings) + "".join(
            f"<tr><td colspan={len(figures)}><i>{escape(name)}</i></td></tr>{_figures('td', figures)}"
            for name, *figures in lines
        )
        words = escape(f"{title(basin.rows())}. {units}.")
        self.setText(f"{words}<table width=100% cellspacing=0 cellpadding=1>{body}</table>")


def _figures(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(f'<{tag} align=right>{escape(text)}</{tag}>' for text in cells)}</tr>"
