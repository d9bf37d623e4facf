"""The form for what the current site's methods still need."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QWIDGETSIZE_MAX

from ...hydro.terms.fields import CRITERIA, MEASURED
from ...hydro.terms.findings import Finding
from ..setup.setup_dialog import plain_label
from ..state.session import Session
from .input_row import InputRow, RainfallRow
from .input_words import RAINFALL, where_to_get
from .inputs_panel import InputList
from .widgets import hint_label

ELSEWHERE_TYPED = (*MEASURED, *CRITERIA)
OWN_FLOOD = "own_cfs"


def wanted_by(finding: Finding) -> Iterator[str]:
    """The inputs whose lack a finding reports, with any that could stand in for them."""
    if finding.code in ("needs", "needs_or_source"):
        yield from (*finding["fields"], *dict(finding.values).get("sources", ()))
    elif finding.code in ("needs_duration", "needs_short_rain"):
        yield RAINFALL.name
    elif finding.code == "value_absent":
        yield finding["field"]
    for _, value in finding.values:
        for inner in value if isinstance(value, tuple) else (value,):
            if isinstance(inner, Finding):
                yield from wanted_by(inner)


def needs_of(lacking: Mapping[str, Finding]) -> dict[str, list[str]]:
    """For each missing input, the methods that want it, in their order of preference."""
    needs: dict[str, list[str]] = {}
    for method, finding in lacking.items():
        for name in dict.fromkeys(wanted_by(finding)):
            needs.setdefault(name, []).append(method)
    return needs


def wants_of(design: Any) -> dict[str, Finding]:
    """What each method lacks. First are the design method, for its other floods, and those that would give a flood."""
    gaps = tuple(each for each in design.findings if each.flag == "incomplete")
    serving = [each["method"] for each in design.findings if each.code == "would_serve"]
    first = {name: design.lacking[name] for name in serving or (() if design.method else design.lacking)}
    if design.method and gaps:
        own = [design.wants[design.method]] if design.method in design.wants else []
        return {design.method: Finding("several", findings=(*gaps, *own))} | {
            name: why for name, why in design.wants.items() if name != design.method
        }
    return first | dict(design.wants)


class NeedsPanel(InputList):
    """A row for each input that a method lacks at the current site, or that was given for it.

    It opens when a site has no flood, or one that rests on an old method or a stand-in. Otherwise it is folded,
    once the site has been saved.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session, "This site's inputs")
        self._place: Any = None
        self._was_stuck = False
        self.first, self.reasons = plain_label(), hint_label()
        self._column.insertWidget(0, self.first)
        self._column.addWidget(self.reasons)
        self.hide()
        session.in_hand.answered.connect(self.fill)

    def fill(self) -> None:
        in_hand = self._session.in_hand
        session, answer = self._session, in_hand.answer
        self.setVisible(answer is not None and answer.study.crossings[0].status != "failed")
        if answer is None:
            return
        site, catalog, say = answer.study.crossings[0], answer.study.catalog, answer.study.wording.say
        design, fields = site.design, {**catalog.inputs, RAINFALL.name: RAINFALL}
        needs = {name: methods for name, methods in needs_of(wants_of(design)).items() if name in fields}
        is_guessed = any(finding.flag in ("inferred", "old_method") for finding in design.findings)
        is_stuck = bool(needs) and (answer.design_years not in answer.floods or is_guessed)
        if (place := (site.point and site.point.coords[0], in_hand.is_reopened)) != self._place:
            self._place, self._added = place, []
            self._keep({}, ())
            self.setCollapsed(not is_stuck)
        elif is_stuck and not self._was_stuck:
            self.setCollapsed(False)
        self._was_stuck = is_stuck
        own = (name for name in in_hand.overrides if name in fields and fields[name] not in ELSEWHERE_TYPED)
        answered = (name for name, row in self.rows.items() if row.given)
        makers = {
            name: partial(RainfallRow, session)
            if name == RAINFALL.name
            else partial(InputRow, session, fields[name], True)
            for name in (*needs, *[OWN_FLOOD] * (design.method is None), *own, *answered, *self._added)
        }
        taken = (name for method in (*design.estimates, *design.lacking) for name in _inputs_of(catalog.method(method)))
        offered = {*catalog.general_inputs, *taken} & catalog.inputs.keys()
        self._keep(makers, (fields[name] for name in offered if fields[name] not in ELSEWHERE_TYPED))
        for name, row in self.rows.items():
            methods = needs.get(name, [])
            whose = f"For {', '.join(methods)}. " if methods else ""
            row.hint.setText(whose + where_to_get(fields[name], fields, methods))
        self.setTitle(
            "What this site still needs" if is_stuck else "What other methods need" if needs else "This site's inputs"
        )
        lead = next(iter(needs.values()), [""])[0]
        asked = ", ".join(fields[name].label for name, methods in needs.items() if lead in methods)
        self.first.setText(f"For a flood by {lead}, give: {asked}." if is_stuck else "")
        plain = ("needs", "needs_or_source")
        self.reasons.setText(
            " ".join(f"{method} {say(why)}." for method, why in design.lacking.items() if why.code not in plain)
        )
        for label in (self.first, self.reasons):  # which the group would show again if they were hidden
            label.setMaximumHeight(QWIDGETSIZE_MAX if label.text() else 0)


def _inputs_of(method: Any) -> list[str]:
    return [*method.inputs, *(field.name for field in method.fields)]
