"""What a layer's codes stand for: by the user's word, else by its own table, else by the legend that it follows."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from ...terms.errors import PeakshedError
from ...terms.fields import Field, Value, mixture, shares_of
from ...terms.findings import Finding
from ...terms.parsing import parsed
from ...terms.wording import listed
from ..tables.table import Table, code_key, column_key
from .attributes import soil_table_beside, table_of_codes
from .legends import Clues, Legend, choose_legend, legends_of, named_class

QUALIFIER = re.compile(r"\|(codes|band)=([^|]*(?:\|layername=[^|]*)?)")
CODES_TAG = "PEAKSHED_CODES"
NEVER_ZERO = re.compile("curve number|soil index|rainfall|precipitation", re.IGNORECASE)  # in a field's label
FILLERS = (0, 9999, 99999)
KEY_HEADINGS = ("value", "code", "gridcode", "grid_code")
VALUE_HEADINGS = {
    "landcover": ("nlcd", "nlcd_class"),
    "soil_group": ("hydgrpdcd", "hydgrp", "hsg"),
    "cn": ("curve_number", "curvenumber", "curvenum", "curve_num", "cn2", "cn_ii"),
}
HAS_WORD = re.compile(r"[^#]*?[^\W\d]{2}")  # a cell with a word in it, unless it is a colour
LEAST_MUKEY = 256


@dataclass(frozen=True)
class Coding:
    """The value that each `code_key` stands for, and how that was decided. Any other code is no cover."""

    values: Mapping[str, Value]
    basis: Finding
    legend: Legend | None = None  # if it was inferred from the codes, so that a later one may show it wrong

    @property
    def is_plain(self) -> bool:
        """Whether the codes are the field's own, so that there is nothing to say of them."""
        return self.basis.code == "codes_are_values" or bool(self.legend and self.legend.id == "nlcd")


def qualifiers(source: str) -> tuple[str, dict[str, str]]:
    """A layer's name, and the `|codes=` and `|band=` that follow it."""
    return QUALIFIER.sub("", source), dict(QUALIFIER.findall(source))


def decide_coding(
    wanted: Field,
    name: str,
    path: str,
    said: str | None,
    table: Table | None,
    present: Callable[[], set[str]],
    clues: Clues,
) -> Coding | None:
    """How to read a layer, from the `codes=` that was `said`, its attribute `table` and the codes `present` in it.

    None if it holds the values themselves.
    """
    if said:
        return _as_said(wanted, name, said, table)
    if table and (own := _own_table(wanted, table)):
        return own
    if not wanted.choices:
        return None
    codes = present() - {"0", ""} if "0" not in wanted.choices else present()
    words = {code: word for code in codes if (word := read_value(wanted, code)) is not None}
    numbers = {int(code) for code in codes if code.isdecimal()}
    if not legends_of(wanted) or any(not code.isdecimal() for code in words):
        return Coding({word: word for word in wanted.choices} | words, Finding("codes_are_values"))
    is_keyed = min(numbers, default=0) >= LEAST_MUKEY or (table and table.column("mukey"))
    if wanted.name == "soil_group" and is_keyed:
        if beside := soil_table_beside(path):
            return _as_said(wanted, name, beside, table)
        raise PeakshedError(
            f"{name} holds {listed(sorted(numbers))}, which are map-unit keys and not soil groups. Add "
            '"|codes=" and the survey\'s database, or its muaggatt or component table.'
        )
    cells = (cell for row in (table.rows if table else ()) for cell in row.cells.values() if isinstance(cell, str))
    if example := next((cell for cell in cells if HAS_WORD.match(cell)), None):
        raise PeakshedError(
            f"{name} does not say which {wanted.label.lower()} its classes stand for: its table calls one {example!r}. "
            'Add "|codes=" and a legend, a table or a list.'
        )
    if fractions := sorted(code for code in codes if re.fullmatch(r"\d+\.\d+", code)):
        raise PeakshedError(f"{name} holds {fractions[0]}, which is not a code. Resample it by nearest neighbour.")
    if codes and not numbers:
        return Coding({}, Finding("codes_are_values"))
    legend = choose_legend(wanted, numbers, clues, name)
    return Coding(_by_key(legend), Finding("codes_by_legend", legend=legend.title), legend)


def read_value(wanted: Field, cell: object) -> Value | None:
    """A cell as a value of a field, or as the name of a class. It is empty for a class with no value."""
    with suppress(PeakshedError):
        return parsed(wanted, cell)
    return named_class(wanted, str(cell))


def blend(parts: Iterable[tuple[Value, float]]) -> Value:
    """The mean of some values by their weights. For words, it is their mixture."""
    words: dict[str, float] = defaultdict(float)
    total = weights = 0.0
    for value, weight in parts:
        if isinstance(value, str):
            for word, share in shares_of(value).items():
                words[word] += share * weight
        else:
            total, weights = total + value * weight, weights + weight
    return mixture(words) if words else total / weights


def fillers(wanted: Field) -> tuple[int, ...]:
    """The numbers that mean "no value" in a layer of amounts, though the layer does not declare them."""
    return FILLERS if NEVER_ZERO.search(wanted.label) else ()


def _as_said(wanted: Field, name: str, said: str, table: Table | None) -> Coding:
    """`said` is a legend, a column of the layer's own table, another table, or a list."""
    if legend := next((each for each in legends_of(wanted) if each.id == said.strip().lower()), None):
        return Coding(_by_key(legend), Finding("codes_by_legend", legend=legend.title))
    if table and (column := table.column(said)):
        return Coding(_looked_up(wanted, table, table.require("value"), column), _basis(table, column))
    if not re.search(r"\.[a-z]{3,}|[\\]", said.lower()) and not os.path.exists(said):
        return Coding(_listed(wanted, name, said), Finding("codes_as_listed"))
    other = table_of_codes(said)
    keys = [column for column in other.columns if column_key(column) in KEY_HEADINGS]
    is_pair = len(other.columns) == 2 and not other.columns[0].isdecimal()
    key = other.column("mukey") or next(iter(keys or other.columns[:is_pair]), None) or other.require("code")
    column = _value_column(wanted, other, key, is_theirs=False) or other.require(wanted.name)
    values = _looked_up(wanted, other, key, column)
    if table and column_key(key) != "value" and (own := table.column(key)):
        pairs = ((code_key(row.cells[table.require("value")]), code_key(row.cells[own])) for row in table.rows)
        values = {code: values[link] for code, link in pairs if link in values}
    return Coding(values, _basis(other, column))


def _own_table(wanted: Field, table: Table) -> Coding | None:
    """A table's classes go by their names. Those that are not known go by the legend that has the others."""
    if not (key := table.column("value")) or not (column := _value_column(wanted, table, key, is_theirs=True)):
        return None
    values = _looked_up(wanted, table, key, column)
    named = sum(bool(row.cells[column]) for row in table.rows)
    for legend in map(_by_key, legends_of(wanted)):
        if wanted.name == "landcover" and values.items() <= legend.items() and len(values) > max(named / 2, 2):
            return Coding({**legend, **values}, _basis(table, column))
    return Coding(values, _basis(table, column))


def _value_column(wanted: Field, table: Table, key: str, is_theirs: bool) -> str | None:
    """The column that is headed for the field, or else the one with the most names of its classes."""
    headed = table.column(wanted.name, *VALUE_HEADINGS.get(wanted.name, ()))
    others = [column for column in table.columns if column != key]
    if headed in others or (len(others) == 1 and not is_theirs):
        return headed if headed in others else others[0]

    def known(column: str) -> int:
        names = {
            cell for row in table.rows if isinstance(cell := row.cells[column], str) and cell.strip("0123456789. ")
        }
        count = sum(read_value(wanted, cell) is not None for cell in names)
        return count if 2 * count >= len(names) else 0  # a map unit's symbol may be "Ad" by chance

    counts = {column: known(column) for column in others} if wanted.choices else {}
    best = [column for column in counts if counts[column] == max(counts.values()) > 0]
    if len({tuple(read_value(wanted, row.cells[column]) for row in table.rows) for column in best}) > 1:
        raise PeakshedError(f"{table.name} has the {wanted.label.lower()} in more than one column: {', '.join(best)}.")
    return best[0] if best else None


def _looked_up(wanted: Field, table: Table, key: str, column: str) -> dict[str, Value]:
    """Each code's value. A map unit that has a row for each of its soils gets their mixture."""
    parts: dict[str, list[tuple[Value, float]]] = defaultdict(list)
    share = table.column("comppct_r")
    for row in table.rows:
        if (cell := table.value(row, column)) is not None and (value := read_value(wanted, cell)) not in (None, ""):
            code, weight = code_key(row.cells[key]), table.number(row, share) if share else 1
            if not share and parts[code] and parts[code][0][0] != value:
                raise PeakshedError(f"{row.place} cannot have a second meaning for the code {code}.")
            parts[code] += [(value, weight)] if weight else []
    return {code: blend(own) for code, own in parts.items() if own}


def _listed(wanted: Field, name: str, text: str) -> dict[str, Value]:
    """From a list such as "A,AD,B" that counts from 1, or such as "10=A,20=B"."""
    values: dict[str, Value] = {}
    for place, part in enumerate(text.split(","), 1):
        code, _, cell = part.rpartition("=")
        value, key = read_value(wanted, cell), code_key(code or place)
        if value is None or key in values:
            choices = ", ".join([*wanted.choices, *(each.id for each in legends_of(wanted))]) or "numbers"
            raise PeakshedError(f"{name} cannot have {part!r} among its codes. Give each once. It takes {choices}.")
        values[key] = value
    return values


def _by_key(legend: Legend) -> dict[str, Value]:
    return {str(code): value for code, value in legend.values.items() if value}


def _basis(table: Table, column: str) -> Finding:
    return Finding("codes_by_table", column=column, table=table.name)
