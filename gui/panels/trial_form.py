"""The form in which a new culvert is described."""

from collections.abc import Callable
from functools import partial
from math import ceil, floor
from typing import Any

from qgis.PyQt.QtWidgets import QDoubleSpinBox, QGridLayout, QWidget

from ...hydro.io.tables.sizes import FEET_PER
from ...hydro.terms.fields.designs import PICK
from ..state.session import Session
from .culvert_panel import WORDS, size_unit
from .widgets import hint_label, show_word, steady, word_box

PICK_FIELDS = {field.name: field for field in PICK}
CHOICES = {"pick_shape": WORDS["shape"], "pick_matl": WORDS["material"], "pick_inlet": WORDS["inlet"]}
CAPTIONS_OF_NUMBERS = {
    "pick_w_ft": "Span",
    "pick_h_ft": "Rise",
    "pick_count": "Barrels",
    "pick_em_ft": "Buried",
    "pick_n": "Manning's n",
}
ARROW_STEPS = {"in": (6, 1), "ft": (1, 2), "mm": (150, 0), "m": (0.3, 3)}  # and the decimals that are shown


class _Number(QDoubleSpinBox):
    """A number whose arrows go to round values, unless `step` takes the step and returns True."""

    def __init__(self, step: Callable[[int], bool]) -> None:
        super().__init__()
        self._step = step
        self.setKeyboardTracking(False)
        self.setMinimumWidth(60)

    def stepBy(self, steps: int) -> None:
        if not self._step(steps):
            place = round(self.value() / self.singleStep(), 3)
            self.setValue(((floor if steps > 0 else ceil)(place) + steps) * self.singleStep())


class TrialForm(QWidget):
    """The shape, material, inlet and size of the culvert that is being tried. Each change is tried at once."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.boxes = {name: word_box(labels) for name, labels in CHOICES.items()}
        self.numbers = {name: steady(_Number(partial(self._step, name))) for name in CAPTIONS_OF_NUMBERS}
        self.captions = {name: hint_label(words) for name, words in CAPTIONS_OF_NUMBERS.items()}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(3)
        grid.setVerticalSpacing(0)
        for place, (name, box) in enumerate(self.boxes.items()):
            box.setToolTip(PICK_FIELDS[name].label.removeprefix("Picked ").capitalize())
            box.activated.connect(lambda _, name=name: self._alter(name, self.boxes[name].currentData()))
            grid.addWidget(box, 0, 5 * place, 1, 5)
        for place, (name, number) in enumerate(self.numbers.items()):
            number.valueChanged.connect(partial(self._typed, name))
            grid.addWidget(self.captions[name], 1, 3 * place, 1, 3)
            grid.addWidget(number, 2, 3 * place, 1, 3)
        session.in_hand.tried.connect(self._show)

    def commit(self) -> None:
        """Take up a number that is still being typed."""
        for number in self.numbers.values():
            number.interpretText()

    def _unit(self, name: str) -> str:
        shape = self._session.in_hand.trial.inputs["pick_shape"] if name != "pick_em_ft" else "box"
        return size_unit(shape, self._session.units) if name.endswith("_ft") else ""

    def _typed(self, name: str, value: float) -> None:
        self._alter(name, value * FEET_PER.get(self._unit(name), 1))

    def _alter(self, name: str, value: float | str) -> None:
        from ..state.trying import altered

        if value != (inputs := self._session.in_hand.trial.inputs).get(name):
            self._session.in_hand.try_culvert(altered(inputs, name, value))

    def _step(self, name: str, steps: int) -> bool:
        from ..state.trying import stepped

        inputs = stepped(self._session.in_hand.trial.inputs, steps) if name in ("pick_w_ft", "pick_h_ft") else None
        if inputs:
            self._session.in_hand.try_culvert(inputs)
        return inputs is not None

    def _show(self, trial: Any) -> None:
        if trial is None:
            return
        inputs, is_round = {**trial.as_pick, **trial.inputs}, trial.inputs["pick_shape"] == "circular"
        inputs.setdefault("pick_h_ft", inputs["pick_w_ft"])
        if trial.workings:
            inputs["pick_n"] = trial.workings.appraisal.culvert.manning
        for name, box in self.boxes.items():
            show_word(box, inputs[name])
        for name, number in self.numbers.items():
            field, unit = PICK_FIELDS[name], self._unit(name)
            step, decimals = ARROW_STEPS.get(unit) or ((0.001, 3) if name == "pick_n" else (1, 0))
            words = "Diameter" if name == "pick_w_ft" and is_round else CAPTIONS_OF_NUMBERS[name]
            self.captions[name].setText(f"{words} ({unit})" if unit else words)
            number.blockSignals(True)
            number.setDecimals(decimals)
            number.setSingleStep(step / 2 if name == "pick_em_ft" else step)
            feet = FEET_PER.get(unit, 1)
            number.setRange(field.low / feet, field.high / feet)
            if name in inputs or name != "pick_n":
                number.setValue(inputs.get(name, field.low) / feet)
            number.blockSignals(False)
        self.numbers["pick_h_ft"].setEnabled(not is_round)
