"""The foot of the dock, where the site in hand is named, saved, accepted or deleted."""

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QGridLayout, QLineEdit, QPushButton, QWidget

from ...hydro.errors import PeakshedError
from ...hydro.io.results.review import ADDED, STANDS
from ..setup.setup_dialog import plain_label
from ..state.session import Session
from ..state.steps import ReviewSteps

REVIEWER = "peakshed/reviewer"  # in the QGIS profile, since it is the person's and not the project's


def guarded(session: Session, action: Callable[[], object]) -> Callable[[], None]:
    """A button's action, whose refusal is shown in the dock."""

    def run() -> None:
        try:
            action()
        except PeakshedError as error:
            session.worker.failed.emit(error)

    return run


def has_results_file(session: Session, parent: QWidget) -> bool:
    """Ask for a results file if none is chosen, and return whether there now is one."""
    if not session.choices.results:
        keep, start = QFileDialog.Option.DontConfirmOverwrite, session.project.homePath()
        if path := QFileDialog.getSaveFileName(parent, "Results file", start, "GeoPackage (*.gpkg)", "", keep)[0]:
            session.choose(results=str(Path(path if path.lower().endswith(".gpkg") else f"{path}.gpkg")))
    return bool(session.choices.results)


class SiteBar(QWidget):
    """The buttons that act on the site in hand, with a line on where its review stands."""

    def __init__(self, session: Session, steps: ReviewSteps) -> None:
        super().__init__()
        self._session, self._steps = session, steps
        self.standing = plain_label()
        self.name, self.note = QLineEdit(session.in_hand.name), QLineEdit()
        self.reviewer = QLineEdit(str(QgsSettings().value(REVIEWER, "")))
        self.save, self.delete, self.accept = QPushButton(), QPushButton("Delete"), QPushButton("Accept")
        self.name.setToolTip("The site's name. Give it that of a saved site to replace that one.")
        self.note.setPlaceholderText("Note, for the report")
        self.reviewer.setPlaceholderText("Your name")
        self.accept.setToolTip("Vouch for the site's numbers. The acceptance lapses if they change.")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.addWidget(self.standing, 0, 0, 1, 3)
        for place, widget in enumerate((self.name, self.save, self.delete, self.note, self.reviewer, self.accept)):
            grid.addWidget(widget, 1 + place // 3, place % 3)
        grid.setColumnStretch(0, 5)
        grid.setColumnStretch(1, 3)

        self.name.textChanged.connect(self._rename)
        self.name.editingFinished.connect(self._named)
        for button, action in ((self.save, self._save), (self.accept, self._accept), (self.delete, self._delete)):
            button.clicked.connect(guarded(session, action))
        session.in_hand.changed.connect(self._take_name)
        for signal in (session.in_hand.answered, session.results.changed, session.worker.idle):
            signal.connect(self._update)
        self._update()

    @property
    def signer(self) -> str:
        return self.reviewer.text().strip()

    def _take_name(self) -> None:
        if self.name.text().strip() != self._session.in_hand.name:
            self.name.setText(self._session.in_hand.name)
            self.note.clear()

    def _rename(self, name: str) -> None:
        self._session.in_hand.rename(name.strip())
        self._update()

    def _named(self) -> None:
        """Show the site with the row of the one that it would replace."""
        session, in_hand = self._session, self._session.in_hand
        if in_hand.answer and in_hand.name in session.results.saved.sites and in_hand.answer.site.id != in_hand.name:
            in_hand.solve()

    def _save(self, accept: bool = False) -> None:
        if has_results_file(self._session, self):
            self._steps.save(*self._signature(), accept)
            self.note.clear()

    def _accept(self) -> None:
        if not self.signer:
            self.reviewer.setFocus()
            raise PeakshedError("Type your name, so that the report can say who accepted this site.")
        self._save(accept=True)

    def _delete(self) -> None:
        self._steps.delete(self._session.in_hand.name, *self._signature())
        self.note.clear()

    def _signature(self) -> tuple[str, str]:
        QgsSettings().setValue(REVIEWER, self.signer)
        return self.note.text().strip(), self.signer

    def _update(self) -> None:
        in_hand = self._session.in_hand
        session, saved = self._session, self._session.results.saved
        answer, is_saved = in_hand.answer, in_hand.name in saved.sites
        usable = bool(answer and in_hand.name) and answer.site.status != "failed" and not session.is_saving
        is_changed, is_stale = bool(in_hand.unsaved()), bool(in_hand.differs()) and not in_hand.unsaved()
        self.name.setReadOnly(in_hand.is_reopened)
        saving = "Save" if in_hand.is_reopened else "Replace" if is_saved else "Add to results"
        self.save.setText("Save new" if is_stale else saving)
        self.save.setEnabled(usable and (is_changed or is_stale))
        self.accept.setText("Accept saved" if is_stale else "Save and accept" if is_changed else "Accept")
        self.accept.setEnabled(
            saved.sites[in_hand.name]["status"] != "failed" and not session.is_saving if is_stale else usable
        )
        self.delete.setEnabled(in_hand.is_reopened and not session.is_saving)
        self.standing.setText(words := " ".join(self._standing()))
        self.standing.setVisible(bool(words))

    def _standing(self) -> list[str]:
        in_hand = self._session.in_hand
        saved = self._session.results.saved
        if not (in_hand.is_reopened and in_hand.name in saved.sites):
            return []
        words = []
        if in_hand.differs():
            words.append("Not saved yet." if in_hand.unsaved() else "This is not the answer that is saved. Choose one.")
        elif (fix := saved.review.corrections.get(in_hand.name)) and fix.state == STANDS:
            words.append("Added by a click." if fix.action == ADDED else "Corrected.")
        if accepted := saved.acceptances.get(in_hand.name):
            who = f"by {accepted.name} on {accepted.date}"
            lapsed = f"The acceptance {who} has lapsed. {accepted.why}"
            words.append(f"Accepted {who}. {accepted.note or ''}" if accepted.state == STANDS else lapsed)
        return [each for each in words if each]
