"""Findings put into words for a reader: a person in QGIS or a report, or a program's author."""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

from . import si
from .fields import ALL_FIELDS, Field, figure
from .findings import Finding
from .phrases import PHRASES

MOST_REMEMBERED = 10_000
PLACEHOLDER = re.compile(r"\{(@?\w+)(?::([^}]*))?\}")
# What people call each option that a finding speaks of, by its keyword. QGIS's forms use the same words.
OPTION_LABELS = {
    "adjust": "the double-mass adjustment",
    "basins": "the basins",
    "columns": "your columns",
    "correlation": "the correlation of peaks",
    "criteria": "a criteria file",
    "crs": "the CRS",
    "download": "downloading",
    "equations": "your equations",
    "exponent": "the exponent",
    "gauge": "the gauge",
    "gauge_mi2": "the gauge's area",
    "historic_cfs": "the historic threshold",
    "psf": "the PeakFQ specifications",
    "low_cfs": "the threshold of low floods",
    "skew": "a regional skew",
    "keep_regulated": "the switch to keep regulated peaks",
    "historic_start": "the first year of the historic period",
    "interval_min": "the isochrone interval",
    "mapping": "a mapping file",
    "memory_mb": "the memory limit",
    "methods": "the method",
    "near": "the place to be nearest to",
    "parameters": "the model parameters",
    "rain": "a record of rain",
    "rainfall": "rainfall",
    "regression": "the regression",
    "settings": "basin values",
    "site": "the site",
    "site_rain_in": "the gauge's 100-year 1-hour rain",
    "skew_mse": "its mean square error",
    "start": "the parameters to start from",
    "utc_offset": "the hours from UTC",
    "z_unit": "the elevation unit",
}


class Wording:
    """Words findings for a person, with labels in place of names and in their own units.

    A front end whose reader types names overrides the three `name_` methods to add them.
    `fields` are those beyond the shared ones, such as a method's own inputs.
    """

    def __init__(self, units: str = "us", fields: Mapping[str, Field] | None = None) -> None:
        self.units, self.fields = units, {**ALL_FIELDS, **(fields or {})}
        self._said: dict[Finding, str] = {}  # each row of `estimates` repeats its basin's findings

    def say(self, finding: Finding) -> str:
        if (text := self._said.get(finding)) is None:
            if len(self._said) > MOST_REMEMBERED:
                self._said.clear()
            text = self._said[finding] = self._filled(finding)
        return text

    def _filled(self, finding: Finding) -> str:
        values = dict(finding.values)

        def fill(match: re.Match[str]) -> str:
            key, form = match[1], match[2] or ""
            return self._part(key[1:] if key[0] == "@" else values[key], form, values)

        return PLACEHOLDER.sub(fill, PHRASES[finding.code].text)

    def message(self, findings: Iterable[Finding]) -> str:
        """Every finding once, the flagged ones first."""
        return self.text(sorted(findings, key=lambda finding: finding.flag is None))

    def text(self, findings: Iterable[Finding]) -> str:
        """Every finding once, in the order given."""
        return " ".join(dict.fromkeys(map(self.say, findings)))

    def name_field(self, name: str) -> str:
        """A value that is spoken of."""
        return self._label(name)

    def name_input(self, name: str) -> str:
        """A value that the reader may give."""
        return self._label(name)

    def name_option(self, keyword: str) -> str:
        return OPTION_LABELS[keyword]

    def field_name(self, name: str) -> str:
        """What the field is called in the reader's units: `area_mi2` or `area_km2`."""
        return si.shown(self._field(name), self.units)[0].name

    def _part(self, value: Any, form: str, values: Mapping[str, Any]) -> str:
        """One placeholder's text. `phrases` lists the forms."""
        kind, _, subject = form.partition(" ")
        if form in ("field", "input", "option"):
            *others, last = [self._named(name, form) for name in (value if isinstance(value, tuple) else [value])]
            return f"{', '.join(others)} and {last}" if others else last
        if kind in ("of", "span"):
            unit, factor = self._unit_of(self._field(subject[1:] if subject[0] == "@" else values[subject]))
            if isinstance(value, str):
                return value
            return (_span(value, factor, unit) if kind == "span" else f"{figure(value * factor)} {unit}").strip()
        if form == "level":
            unit, factor = si.converted("ft", self.units)
            return f"{value * factor:,.2f} {unit}"
        if form in si.SI_UNITS or kind == "bare":
            unit, factor = si.converted(subject or form, self.units)
            return figure(value * factor) if subject else f"{figure(value * factor)} {unit}"
        if isinstance(value, tuple):
            joint = {"": ", ", "clauses": "; ", "sentences": " "}[form]
            return joint.join(self._part(each, "", values) for each in value)
        if isinstance(value, Finding):
            return self.say(value)
        return figure(value) if isinstance(value, float) and not form else format(value, form)

    def _named(self, name: str, form: str) -> str:
        if form == "option" or name == "rainfall":  # a method lists the rainfall option among its inputs
            return self.name_option(name)
        return self.name_input(name) if form == "input" else self.name_field(name)

    def _field(self, name: str) -> Field:
        return self.fields.get(name) or Field(name, name)

    def _label(self, name: str) -> str:
        """As it reads inside a sentence. One that starts with a symbol, as Q10 does, keeps its capital."""
        label = self._field(name).label
        return label[0].lower() + label[1:] if label[1:2].islower() else label

    def _unit_of(self, field: Field) -> tuple[str, float]:
        shown, factor = si.shown(field, self.units)
        return shown.unit, factor


class PythonWording(Wording):
    """Words findings for a program's author, who needs each field's name and each keyword too."""

    def name_field(self, name: str) -> str:
        return self.labelled(name, self.field_name(name))

    def name_input(self, name: str) -> str:
        return self.name_field(name)

    def name_option(self, keyword: str) -> str:
        label = super().name_option(keyword)
        return label if label == keyword else f"{label} ({keyword})"

    def labelled(self, name: str, typed: str) -> str:
        """A field's label, with what to type for it."""
        label = self._label(name)
        return label if label == typed else f"{label} ({typed})"


def _span(limits: tuple[float, float], factor: float, unit: str) -> str:
    low, high = limits
    ends = [f"{end:,g}" if factor == 1 else figure(end * factor) for end in (low, high)]
    if high == inf:
        return " ".join(filter(None, [ends[0], unit, "or more"]))
    return f"{ends[0]} to {ends[1]} {unit}" if low else f"up to {ends[1]} {unit}"


def listed(things: Sequence[object], most: int = 12) -> str:
    """The first few of some things, and how many more there are."""
    return ", ".join(map(str, things[:most])) + (f" and {len(things) - most:,} more" if len(things) > most else "")
