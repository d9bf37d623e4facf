"""What a calculation sheet or an HY-8 project is to hold."""

from typing import Any

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ..state.session import Session
from .design_panel import KIND_WORDS
from .widgets import offer, word_box

USUAL_CULVERT = "The chosen one, or else the existing one"
OF_ONE_SHEET = ("Station", "Checked by", "Date")  # which are not carried over to the next


class ExportDialog(QDialog):
    """Asks for the sites, the culvert and the project block. The block is kept in the QGIS project."""

    def __init__(self, session: Session, title: str, labels: tuple[str, ...], in_hand: bool, parent: QWidget) -> None:
        """`labels` are those of the block. With `in_hand`, the site in hand is one of the result's."""
        super().__init__(parent)
        self._session, self._name = session, session.in_hand.name
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.sites = word_box({**({"one": session.in_hand.name} if in_hand else {}), "all": "Every site"})
        self.design = word_box({})
        given = {"Project": session.project.title(), **session.choices.project_block}
        self.block = {label: QLineEdit(str(given.get(label, ""))) for label in labels}
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        form = QFormLayout(self)
        for label, widget in {"Sites": self.sites, "Culvert": self.design, **self.block}.items():
            form.addRow(label, widget)
        form.addRow(buttons)
        self._offer_designs()
        self.sites.currentIndexChanged.connect(self._offer_designs)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._keep_the_block)

    @property
    def contents(self) -> dict[str, Any]:
        """As `write_report` takes them."""
        return {
            "sites": [self._name] if self.sites.currentData() == "one" else None,
            "design": self.design.currentData() or None,
            "project": {label: edit.text().strip() for label, edit in self.block.items() if edit.text().strip()},
        }

    def _offer_designs(self) -> None:
        answer = self._session.in_hand.answer
        kinds = answer.designs if answer and self.sites.currentData() == "one" else KIND_WORDS
        offer(self.design, {"": USUAL_CULVERT, **{kind: KIND_WORDS[kind] for kind in kinds}})

    def _keep_the_block(self) -> None:
        typed = {label: edit.text().strip() for label, edit in self.block.items() if label not in OF_ONE_SHEET}
        self._session.choose(project_block={**self._session.choices.project_block, **typed})
