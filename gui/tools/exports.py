"""The dock's calculation sheets, report, workbook, HY-8 project and print layout."""

import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ...hydro.errors import PeakshedError
from ...hydro.terms.progress import Progress
from ...maps import results
from ...maps.layout import make_layout
from ...maps.styles import ROLE
from ...processing import wheels
from ..panels.export_dialog import ExportDialog
from ..state.session import Session

SHEET_KINDS = {"PDF (*.pdf)": ".pdf", "Word (*.docx)": ".docx"}
HY8_KINDS, REPORT_KINDS = {"HY-8 project (*.hy8)": ".hy8"}, {"PDF report (*.pdf)": ".pdf"}
TABLE_KINDS = {"Workbook (*.xlsx)": ".xlsx", "Summary (*.csv)": ".csv"}


class Exports:
    """What is made from a result to be handed in."""

    def __init__(self, iface: QgisInterface, session: Session) -> None:
        self._iface, self._session = iface, session

    def offered(self) -> dict[str, tuple[str, Callable[[], None]]]:
        """The items of the dock's menu, each with its words."""
        return {
            "sheet": ("Calculation sheet (PDF or Word)...", self._ask_sheet),
            "hy8": ("HY-8 project...", self._ask_hy8),
            "report": ("Report of every site (PDF)...", lambda: self._ask_file("Report", REPORT_KINDS)),
            "workbook": ("Workbook or CSV summary...", lambda: self._ask_file("Workbook", TABLE_KINDS)),
            "layout": ("Print layout", self.open_layout),
        }

    def open_layout(self) -> None:
        self._iface.openLayoutDesigner(make_layout(self._session.project, self.results_file()))

    def write_report(self, output: str, then: Callable[[str], Any], **contents: Any) -> None:
        """Write whatever its suffix stands for in the background, and call `then` with its path."""
        session = self._session
        path, units, title = self.results_file(), session.choices.units, session.project.title()

        def work(progress: Progress) -> list[str]:
            wheels.import_engine()
            from ...report.document import write_report

            with tempfile.TemporaryDirectory() as folder:
                stored = results.snapshot(path, folder)
                return write_report(stored, output, units=units, title=title, progress=progress, **contents)

        def written(notes: list[str]) -> None:
            session.told.emit(" ".join([f"Wrote {output}.", *notes]))
            then(output)

        session.worker.submit(f"write {output}", work, written, f"Writing {Path(output).name}")

    def _ask_sheet(self) -> None:
        from ...report.sheet.contents import PROJECT_LABELS

        if contents := self._ask_contents("Calculation sheet", PROJECT_LABELS):
            self._ask_file("Calculation sheet", SHEET_KINDS, sheet=True, **contents)

    def _ask_hy8(self) -> None:
        if contents := self._ask_contents("HY-8 project", ("Project", "Designed by")):
            self._ask_file("HY-8 project", HY8_KINDS, **contents)

    def _ask_contents(self, title: str, labels: tuple[str, ...]) -> dict[str, Any] | None:
        """What is handed in is read from the results, so it must not be taken for an answer that is not in them."""
        session, in_hand = self._session, self._session.in_hand
        if session.is_saving or (in_hand.answer and (in_hand.unsaved() or in_hand.differs())):
            raise PeakshedError(f"Save {in_hand.name} first, so that what you hand in is what the dock shows.")
        is_own = Path(self.results_file()) == Path(session.choices.results)
        dialog = ExportDialog(session, title, labels, is_own and in_hand.is_reopened, self._iface.mainWindow())
        contents = dialog.contents if dialog.exec() else None
        dialog.deleteLater()
        return contents

    def _ask_file(self, title: str, kinds: Mapping[str, str], **contents: Any) -> None:
        result = Path(self.results_file())
        name = re.sub(r"[^\w-]+", "_", " ".join([result.stem, *(contents.get("sites") or ())]))
        start = str(result.with_name(name + "_sheet" * ("sheet" in contents)))
        path, kind = QFileDialog.getSaveFileName(self._iface.mainWindow(), title, start, ";;".join(kinds))
        if path:
            path += "" if path.lower().endswith(tuple(kinds.values())) else kinds[kind]
            self.write_report(path, _open, **contents)

    def results_file(self) -> str:
        """The result that the active layer is part of, else the dock's own, else any in the project."""
        ours = (*results.MAP_LAYERS, *results.TABLES)
        active, *rest = (
            results.file_of(layer) if layer is not None and layer.customProperty(ROLE) in ours else ""
            for layer in (self._iface.activeLayer(), *self._session.project.mapLayers().values())
        )
        path = next((path for path in (active, self._session.choices.results, *rest) if Path(path).is_file()), None)
        if not path:
            raise PeakshedError("There are no results yet. Add a site, or run Peak flows at crossings.")
        return path


def _open(path: str) -> None:
    """Show a document in its own program. Few computers have one for an HY-8 project."""
    if not path.lower().endswith(".hy8"):
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))
