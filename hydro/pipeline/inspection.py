"""How a table of crossings would be read, as data for the command or a dialog to show before any run."""

import json
import os
from collections import Counter
from dataclasses import dataclass

from ..culverts.recognition import POSSIBLE_SIZES, UnscreenedError, number, recognise
from ..io.equations.catalog import Catalog
from ..io.files.atomic import PathLike, check_output, replacing
from ..io.tables.culvert_cells import Said, read_cell
from ..io.tables.headings import CHOSEN, LENGTHS, Heading
from ..io.tables.locations import coordinate_columns
from ..io.tables.mapping import FORMAT
from ..io.tables.table import Row, Table, code_key
from ..options import Options
from ..terms.errors import PeakshedError
from ..terms.findings import Finding
from .stages.read import Entry, RowReader, read_crossings

MOST_CODES = 100  # that a starting mapping file lists for one column
ROLE_WORDS = {"barrel_pct": "barrel slope", "manning_n": "roughness", "crest": "crest length"}


@dataclass(frozen=True)
class ValueReading:
    """One distinct value of a column, with the number of rows that have it and what it was taken for."""

    text: str
    rows: int
    meaning: Finding
    problem: str | None = None  # the code of the finding that says why it cannot be read


@dataclass(frozen=True)
class ColumnReading:
    """What a column is used for. One that describes culverts has its values too, the unread ones first."""

    column: str
    use: Finding
    is_used: bool
    heading: Heading | None = None
    values: tuple[ValueReading, ...] = ()


@dataclass(frozen=True)
class Inspection:
    """How each column of a table is read, and how many of its rows come to each outcome."""

    table: Table
    columns: tuple[ColumnReading, ...]
    outcomes: tuple[tuple[Finding, int], ...]
    assumptions: tuple[tuple[Finding, int], ...]  # made for the culverts that can be screened
    notes: tuple[Finding, ...]


def inspect_table(source: PathLike | Table, options: Options) -> Inspection:
    """Read a table as a run would, with the options' columns, mapping and settings, and tell how it went."""
    catalog = Catalog.load(options.equations)
    table = read_crossings(source, catalog, options)
    reader = RowReader(table, catalog, options)
    outcomes: Counter[Finding] = Counter()
    assumptions: Counter[Finding] = Counter()
    for row in reader.read():
        if isinstance(row, Entry):
            outcome, assumed = _outcome(row)
            assumptions.update(assumed)
        else:
            cause = row.failure["what"] if row.failure and row.failure.code == "at" else row.failure
            outcome = Finding("row_fails", reason=cause)
        outcomes[outcome] += 1
    places = {} if table.spatial else coordinate_columns(table, options.crs)
    columns = tuple(_column(table, column, reader, places) for column in table.columns)
    return Inspection(
        table, columns, tuple(outcomes.most_common()), tuple(assumptions.most_common()), tuple(reader.notes)
    )


def _outcome(entry: Entry) -> tuple[Finding, list[Finding]]:
    if not entry.culvert.is_listed:
        return Finding("no_culvert"), []
    assumed: list[Finding] = []
    try:
        recognise(entry.culvert, assumed)
        for name in POSSIBLE_SIZES.keys() - {"diameter", "span", "rise"}:
            number(entry.culvert, name)
    except UnscreenedError as lack:
        return Finding("row_unscreened", reason=lack.reason), []
    return Finding("row_ready"), assumed


def _column(table: Table, column: str, reader: RowReader, places: dict[str, str]) -> ColumnReading:
    roles = reader.inventory.roles
    if heading := next((heading for heading in roles.used if heading.column == column), None):
        role = _role(heading.role)
        use = Finding("use_with_unit", role=role, unit=heading.unit) if heading.unit else Finding("text", text=role)
        return ColumnReading(column, use, True, heading, _values(table, heading, roles.used))
    if column in table.converted and column in reader.given:
        former, unit = table.converted[column]
        return ColumnReading(former, Finding("use_converted", field=reader.given[column].name, unit=unit), True)
    if column in reader.given:
        return ColumnReading(column, Finding("use_input", field=reader.given[column].name), True)
    if column in reader.outranked:
        wanted, unit = reader.outranked[column]
        return ColumnReading(column, Finding("use_without_dem", field=wanted.name, unit=unit), True)
    if name := "id" if column == reader.id_column else places.get(column):
        return ColumnReading(column, Finding("text", text=name), True)
    unused = Finding(
        "use_ignored" if column in table.ignored else "use_suspect" if column in roles.suspects else "use_copied"
    )
    return ColumnReading(column, roles.passed_over.get(column, unused), False)


def _role(name: str) -> str:
    return ROLE_WORDS.get(name, name.replace("_", " "))


def _values(table: Table, heading: Heading, used: list[Heading]) -> tuple[ValueReading, ...]:
    if heading.role == "crossing_id":
        return ()
    counts: Counter[tuple[str, Finding, str | None]] = Counter()
    for row in table.rows:
        is_box = heading.role in ("size", "diameter", "description") and _is_box(table, row, used)
        counts[(_shown(row.cells[heading.column]), *_meaning(read_cell(table, row, heading, is_box)))] += 1
    found = (ValueReading(text, rows, meaning, problem) for (text, meaning, problem), rows in counts.most_common())
    return tuple(sorted(found, key=lambda value: value.problem is None))


def _is_box(table: Table, row: Row, used: list[Heading]) -> bool:
    return any(read_cell(table, row, heading).get("shape") == "box" for heading in used)


def _shown(cell: object) -> str:
    return "" if cell is None else cell if isinstance(cell, str) else code_key(cell)


def _meaning(said: Said) -> tuple[Finding, str | None]:
    if problem := next((value for value in said.values() if isinstance(value, Finding)), None):
        brief = {"not_understood": Finding("value_not_understood"), "no_unit": Finding("value_no_unit")}
        return brief.get(problem.code, problem), problem.code
    parts = tuple(_part(name, value) for name, value in said.items() if name != "unit")
    return Finding("value_parts", parts=parts) if parts else Finding("value_missing"), None


def _part(name: str, value: object) -> Finding:
    if name in LENGTHS:
        size = float(str(value)) * (12 if name == "diameter" else 1)
        return Finding("value_inches" if name == "diameter" else "value_feet", name=_role(name), size=size)
    return (
        Finding("text", text=value)
        if isinstance(value, str)
        else Finding("value_number", name=_role(name), number=value)
    )


def write_starting_mapping(inspection: Inspection, path: PathLike) -> None:
    """Write a mapping file with what was chosen so far, and a line to complete for each thing that was not read."""
    check_output(path, (".toml",))
    if os.path.exists(path):
        raise PeakshedError(f"{path} already exists, and may hold your own work. Choose another name.")
    with replacing(path) as scratch:
        scratch.write_text(starting_mapping(inspection), encoding="utf-8")


def starting_mapping(inspection: Inspection) -> str:
    """The text of a mapping file that changes nothing until its comments are completed."""
    table = inspection.table
    lines = [
        "# Complete the lines that you need, and remove the # before each.",
        f"format = {FORMAT}",
        f"ignore = [{', '.join(map(_quoted, sorted(table.ignored)))}]  # headings that say nothing of the culvert",
        "",
        "[columns]  # Peakshed's name = your heading. A length's name ends in _in, _ft, _mm, _cm or _m.",
        *(f"{_quoted(name)} = {_quoted(column)}" for name, column in table.aliases.items()),
    ]
    for each in inspection.columns:
        if each.heading and each.heading.rank != CHOSEN and any(value.problem == "no_unit" for value in each.values):
            role = each.heading.role if each.heading.role in LENGTHS else "size"
            lines.append(f"# {role}_UNIT = {_quoted(each.column)}")
        elif not each.is_used and each.use.code in ("use_suspect", "column_vague"):
            lines.append(f"# NAME = {_quoted(each.column)}")
    for each in inspection.columns:
        known = table.codes.get(each.column, {})
        unread = [value for value in each.values if value.problem in ("not_understood", "text")]
        if known or unread:
            lines += ["", f'[codes.{_quoted(each.column)}]  # your code = its meaning, or "" for not known']
            lines += [f"{_quoted(code)} = {_quoted(meaning)}" for code, meaning in known.items()]
            new = {code_key(value.text): value for value in unread if code_key(value.text) not in known}
            lines += [
                f'# {_quoted(value.text)} = ""  # rows: {value.rows}' for value in list(new.values())[:MOST_CODES]
            ]
    return "\n".join([*lines, ""])


def _quoted(text: str) -> str:
    """A text as a TOML string on one line."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
