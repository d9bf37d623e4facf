"""The saved answer beside the present one, wherever the two differ."""

from collections.abc import Iterator
from html import escape
from pathlib import Path, PureWindowsPath
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QVBoxLayout, QWidget

from ...hydro.options import LAYERS, OPTIONS
from ...hydro.pipeline.run_table import Record, options_in, record_for
from ...hydro.terms.fields import ALL_FIELDS
from ..state.session import Session

MOST_COMPARED = 8
WITHOUT_EFFECT = (  # on the numbers of a row that has been read
    *("cache", "memory_mb", "addresses", "units"),
    *(name for name, option in OPTIONS.items() if option.bears_on == "reading"),
)

Line = tuple[str, str, str]  # a label, what is saved, and what is now


class Comparison(QWidget):
    """A table of the numbers and the settings in which the site in hand differs from its saved row."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self.restore = QLabel(), QPushButton("Use the settings that it was saved with")
        self.table.setTextFormat(Qt.TextFormat.RichText)
        self.table.setWordWrap(True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.table)
        column.addWidget(self.restore)
        self.hide()
        session.in_hand.answered.connect(self._show)

    def _show(self, answer: Any) -> None:
        in_hand = self._session.in_hand
        saved, units = self._session.results.saved, self._session.units
        names = in_hand.differs()
        self.setVisible(bool(names))
        if not names:
            return
        rows, records = (saved.sites[in_hand.name], answer.site.attributes()), saved.records
        fields = [ALL_FIELDS[name] for name in names[:MOST_COMPARED]]
        lines = [(units.alias(each), *(units.text(each, row.get(each.name)) for row in rows)) for each in fields]
        if len(names) > MOST_COMPARED:
            lines.append((f"And {len(names) - MOST_COMPARED} more", "", ""))
        record = records.get(record_for(records, in_hand.name), {})
        settings = list(_other_settings(record, answer.study.record, Path(saved.review.path).parent))
        cells = ("".join(f"<td>{escape(text)}</td>" for text in line) for line in (*lines, *settings))
        heading = "".join(f"<th align=left>{text}</th>" for text in ("What differs", "Saved", "Now"))
        body = "".join(f"<tr>{line}</tr>" for line in (heading, *cells))
        self.table.setText(f"<table width=100% cellspacing=0 cellpadding=2>{body}</table>")
        self.restore.setVisible(bool(settings))


def _other_settings(saved: Record, now: Record, folder: Path) -> Iterator[Line]:
    then, present = (options_in(record, folder)[0] for record in (saved, now))
    for name, option in OPTIONS.items():
        if name == "settings":
            for key in dict.fromkeys((*then[name], *present[name])):
                if then[name].get(key) != present[name].get(key):
                    yield f"Set for all: {key}", _short(then[name].get(key)), _short(present[name].get(key))
        elif name not in WITHOUT_EFFECT and then[name] != present[name] and saved.get(name) != now.get(name):
            yield f"Setting: {option.alias}", _short(then[name]), _short(present[name])
    for role, label in {"dem": "DEM", **{role: layer.label for role, layer in LAYERS.items()}}.items():
        if _short(saved.get(role)) != _short(now.get(role)):
            yield f"Layer: {label}", _short(saved.get(role)), _short(now.get(role))


def _short(value: object) -> str:
    """A setting in a word or two. A file goes by its name alone."""
    if isinstance(value, tuple):
        return ", ".join(map(_short, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else PureWindowsPath(str(value)).name[:40]
