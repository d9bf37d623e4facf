"""The stage `read`: each row of the input becomes an `Entry`, with its id, the values that it gives and its culvert."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...culverts.described import Described
from ...io.equations.catalog import Catalog
from ...io.files.atomic import PathLike
from ...io.results.ownership import ACCEPTED_BY
from ...io.tables import inventory
from ...io.tables.cells import is_code
from ...io.tables.locations import LATITUDE, LONGITUDE, PACKED
from ...io.tables.mapping import read_mapping
from ...io.tables.oddities import misscaled, without_totals, without_unused_rows
from ...io.tables.reading import read_table
from ...io.tables.si_columns import chosen_columns, in_own_units, restated_columns, table_from_si
from ...io.tables.table import Row, Table
from ...options import Options
from ...terms import si
from ...terms.errors import PeakshedError, guarded
from ...terms.fields import DESIGN, LOCATION, MEASURED, ORIGINS, SCREENING, VERDICT, Field, Value
from ...terms.findings import Finding
from ...terms.parsing import parsed
from ..records import Crossing
from .origins import ROW, Origins, origins_by_record, origins_in

RESERVED = ("fid", "geom", "geometry")  # by the GeoPackage and its writer
EXACT_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")  # no leading zeros, which mark an identifier


@dataclass(frozen=True)
class Entry:
    """One input row, as it was understood."""

    number: int
    row: Row
    id: str
    own: Mapping[str, Any]  # the user's other columns, which are passed through
    findings: tuple[Finding, ...] = ()
    given: Mapping[str, Value] = field(default_factory=dict)  # values that win over settings and measurements
    culvert: Described = field(default_factory=Described)
    origins: Origins | None = None  # of those values, if the row is from an earlier result and not all are its own

    def failed(self, error: Exception) -> Crossing:
        """The answer for a row that can go no further. It keeps the row's own values."""
        cause = error.finding if isinstance(error, PeakshedError) else Finding("unexpected", error=repr(error))
        is_earlier_failure = cause == Finding("text", text=self.row.cells.get("message"))
        failure = cause if is_earlier_failure else cause.at(self.row.place)
        origins = self.origins or dict.fromkeys(self.given, ROW)
        return Crossing(self.number, self.id, self.row.place, self.own, self.given, failure=failure, origins=origins)


def read_crossings(source: PathLike | Table, catalog: Catalog, options: Options, has_dem: bool = True) -> Table:
    """The table of crossings, with the user's mapping and choice of columns applied.

    Inputs in other units are converted. What a DEM measures is replaced only by a column that has the field's own
    name in the run's units, or is chosen.
    """
    table = read_table(source, "crossings", rows_are="crossings")
    if table.aliases:  # it has been through here before
        return table
    glossary = read_mapping(options.mapping)
    columns = glossary.columns_under(options.columns)
    inputs = list(catalog.inputs.values())
    known = {*catalog.inputs, *si.other_names(inputs), *inventory.NAMES, *LONGITUDE, *LATITUDE, *PACKED, "id", "x", "y"}
    if unknown := columns.keys() - known:
        raise PeakshedError(
            f"{min(unknown)} is not a name that a column can be given. Use lon, lat, x, y or an input's."
        )
    table = without_totals(without_unused_rows(glossary.applied(table).named(columns)))
    if table.is_result:
        return table_from_si(table, {*inputs, *LOCATION, *DESIGN, *SCREENING})
    found = chosen_columns(table, inputs, options.units)
    free = [field for field in inputs if not (has_dem and field in MEASURED)]
    return in_own_units(table, found | restated_columns(table, free, found))


class RowReader:
    """A table of crossings with each column's role settled: the id, an input, the culvert, or the user's own.

    With `type_numbers`, a kept column of text that holds only numbers becomes numbers.
    """

    def __init__(self, table: Table, catalog: Catalog, options: Options, type_numbers: bool = False) -> None:
        if not table.rows:
            raise PeakshedError(f"{table.name} has no rows.")
        self.table, self.units, self._inputs = table, options.units, catalog.inputs
        self.id_column = table.require(options.id_field) if options.id_field else table.column("id")
        self.inventory = inventory.Inventory(table, options.settings, options.units)
        self.given = {column: field for name, field in catalog.inputs.items() if (column := table.column(name))}
        ours = {field.name for field in (*VERDICT, *LOCATION, *DESIGN, *SCREENING, ORIGINS)} | {*RESERVED, ACCEPTED_BY}
        taken = ours | set(catalog.inputs)
        if options.units == "si":
            taken |= set(si.originals((*LOCATION, *DESIGN, *SCREENING)))
        self.outranked = {} if table.is_result else restated_columns(table, MEASURED, {})  # by what a DEM measures
        self._unused = [Finding("si_unused", columns=tuple(self.outranked))] if self.outranked else []
        self.notes: list[Finding] = [*table.notes, *self.inventory.roles.notes, *self._unused]
        self.kept: dict[str, Field] = {}  # the user's own, by column
        for column in table.columns:
            becomes_id = column == self.id_column and column.lower() == "id"
            if column in self.given or becomes_id or (table.is_result and column in ours):
                continue
            name = _unused(column, taken, "in_{}")
            if name != column:
                self.notes.append(Finding("column_renamed", column=column, table=table.name, name=name))
            taken.add(name.lower())
            cells = [row.cells[column] for row in table.rows if row.cells[column] is not None]
            from_text = type_numbers and table.all_text and column != self.id_column
            self.kept[column] = Field(name, name, kind=_kind_of_text(cells) if from_text else _kind(cells))

    @property
    def own_fields(self) -> tuple[Field, ...]:
        return tuple(self.kept.values())

    def read(self) -> list[Entry | Crossing]:
        """An entry for every row, or a failed crossing for one whose cells cannot be read."""
        rows = [guarded(entry.failed, self._with_values, entry) for entry in self._named()]
        entries = {row.number: row for row in rows if isinstance(row, Entry)}
        for column, wanted in self.given.items():
            given = ((number, entry.given.get(wanted.name)) for number, entry in entries.items())
            values = {number: value for number, value in given if isinstance(value, float) and value}
            if doubt := misscaled(self.table, column, wanted, values):
                entries |= {n: replace(entries[n], findings=(*entries[n].findings, doubt)) for n in values}
        return [entries.get(row.number, row) for row in rows]

    def _with_values(self, entry: Entry) -> Entry | Crossing:
        """Every good value is read before the bad ones are complained of, so that a failed row keeps them."""
        if entry.row.problem:
            raise PeakshedError(entry.row.problem)
        given, problems = {}, []
        for column, wanted in self.given.items():
            try:
                cell = self.table.value(entry.row, column)
                if cell is not None and not is_code(cell, 0 if wanted.choices else wanted.low):
                    given[wanted.name] = parsed(wanted, cell)
            except PeakshedError as error:
                problems.append(error.finding)
        if self.table.is_result:
            listed = origins_in(entry.row.cells.get(ORIGINS.name), given, self._inputs)
            entry = replace(entry, origins=origins_by_record(None, given, self._inputs) if listed is None else listed)
        if problems:
            return replace(entry, given=given).failed(PeakshedError(Finding("several", findings=tuple(problems))))
        return replace(entry, given=given, culvert=self.inventory.of(entry.row))

    def _named(self) -> Iterator[Entry]:
        """Each row with an id that no other has."""
        wanted = [id_text(row.cells[self.id_column]) if self.id_column else "" for row in self.table.rows]
        reserved, seen = set(wanted), set()
        for number, (name, row) in enumerate(zip(wanted, self.table.rows, strict=True), 1):
            cells = {field: row.cells[column] for column, field in self.kept.items()}
            own = {field.name: field.kind(cell) for field, cell in cells.items() if cell is not None}
            unique, repeats = name, bool(name) and name in seen
            if not name or repeats:
                base = f"{name}#{number}" if name else f"row-{number}" if self.id_column else str(number)
                unique = _unused(base, reserved, "{}#")
                reserved.add(unique)
            seen.add(name)
            findings = (Finding("id_repeated", id=name),) if repeats else ()
            yield Entry(number - 1, row, unique, own, (*findings, *self._unused))


def _unused(name: str, taken: Collection[str], pattern: str) -> str:
    while name in taken or name.lower() in taken:
        name = pattern.format(name)
    return name


def id_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else str(cell).strip()


def _kind(cells: list[Any]) -> type:
    kinds = {type(cell) for cell in cells}
    return float if kinds == {int, float} else kinds.pop() if kinds in ({int}, {float}, {bool}) else str


def _kind_of_text(cells: list[str]) -> type:
    """A column of text becomes numbers only if no two different cells would become the same one."""
    if not cells or not all(EXACT_NUMBER.fullmatch(cell) for cell in cells):
        return str
    if len(set(map(float, cells))) < len(set(cells)):
        return str
    return float if any("." in cell for cell in cells) else int
