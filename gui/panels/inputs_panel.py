"""A list of inputs that can be added to, and the one for all sites."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QVBoxLayout

from ...hydro.errors import PeakshedError
from ...hydro.terms import si
from ...hydro.terms.fields import MEASURED, SHARED_INPUTS, Field
from ...hydro.terms.fields.designs import PICK
from ...hydro.terms.fields.national import MAP_REGION
from ...hydro.terms.fields.screening import CHANNEL_ROUGHNESS, RULED
from ..state.session import Session
from .input_row import InputRow, OtherRow
from .input_words import where_to_get
from .widgets import offer, word_box

ALWAYS_SHOWN = ("design_yr", "max_hwd")
NOT_ADDED = (MAP_REGION, *(field.name for field in PICK))
COMMON = ("p24_100_in", "precip_in", "cn", "landcover", "soil_group", "storm_type", "range_cond", "flow_mult")


class InputList(QgsCollapsibleGroupBoxBasic):
    """Rows of inputs above a list of further ones. A row lasts from one showing to the next, so typing is not lost."""

    def __init__(self, session: Session, title: str) -> None:
        super().__init__(title)
        self._session = session
        self.setScrollOnExpand(False)
        self._added: list[str] = []
        self.rows: dict[str, Any] = {}
        self.adder = word_box({})
        self.adder.activated.connect(self._add)
        self._column = QVBoxLayout(self)
        self._column.setSpacing(4)
        self._column.addWidget(self.adder)

    def fill(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.setCollapsed(self.isCollapsed())  # QGIS only notes a change that is made out of sight

    def _keep(self, makers: Mapping[str, Any], others: Iterable[Field]) -> None:
        """Show a row for each name, making those that are new, and offer the other fields."""
        for name in self.rows.keys() - makers.keys():
            row = self.rows.pop(name)
            row.hide()
            row.deleteLater()
        for name, make in makers.items():
            if name not in self.rows:
                self.rows[name] = make()
                self._column.insertWidget(self._column.indexOf(self.adder), self.rows[name])
            self.rows[name].fill()
        self.setCollapsed(self.isCollapsed())  # which hides any new row
        free = (field for field in others if field.name not in makers and field.name not in NOT_ADDED)
        ordered = sorted(free, key=lambda field: (field.name not in COMMON, field.label))
        labels = {field.name: self._session.units.alias(field) for field in ordered}
        offer(self.adder, {"": "Add another input...", **labels})

    def _add(self) -> None:
        if name := self.adder.currentData():
            self._added.append(name)
            self.fill()
            self.rows[name].editor.setFocus()


class CriteriaPanel(InputList):
    """What the site in hand is designed to, where that is not the agency's file or Peakshed's default."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Criteria")
        self._column.removeWidget(self.adder)
        self.adder.setParent(None)
        self.setCollapsed(True)
        session.in_hand.answered.connect(self.fill)

    def fill(self) -> None:
        fields = (*RULED, CHANNEL_ROUGHNESS)
        self._keep({field.name: partial(InputRow, self._session, field, True) for field in fields}, ())
        for row in self.rows.values():
            row.label.setToolTip(row.field.description.replace("`", ""))
            row.hint.hide()


class InputsPanel(InputList):
    """The inputs and design criteria that hold for every site that has none of its own."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Inputs for all sites")
        self._known: tuple[object, Mapping[str, Field]] | None = None

    def fill(self) -> None:
        session, fields = self._session, self._fields()
        originals = {name: field.name for name, (field, _) in si.originals(fields.values()).items()}
        names = (*ALWAYS_SHOWN, *(originals.get(name, name) for name in session.choices.settings))
        makers: dict[str, Any] = {
            name: partial(InputRow, session, fields[name], False)
            if name in fields
            else partial(OtherRow, session, name)
            for name in (*names, *(name for name in self._added if name in fields))
        }
        self._keep(makers, (field for field in fields.values() if field not in MEASURED))
        for name, row in self.rows.items():
            row.hint.setText(where_to_get(fields[name], fields) if name in fields else "")
            row.hint.setVisible(bool(row.hint.text()))

    def _fields(self) -> Mapping[str, Field]:
        """Every input, with those of the user's equations if those files can be read."""
        paths = self._session.choices.equations
        if self._known is None or self._known[0] != paths:
            try:
                from ...hydro.io.equations.catalog import Catalog

                self._known = paths, Catalog.load(paths).inputs
            except (ImportError, PeakshedError):  # the session reports either
                return {field.name: field for field in SHARED_INPUTS}
        return self._known[1]
