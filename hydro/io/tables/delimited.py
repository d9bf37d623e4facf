"""The rows of a text file or a workbook, as text; and those rows as a table under their header."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path

from clevercsv.consistency import ConsistencyDetector
from clevercsv.dialect import SimpleDialect

from ...terms.errors import PeakshedError
from ..files.atomic import PathLike
from ..files.limits import check_size
from ..files.text import read_text
from .cells import NUMERIC, decimal_mark
from .table import Row, Table, column_key
from .workbooks import Records, is_workbook, read_sheet

DIALECTS = [SimpleDialect(mark, '"', "") for mark in ";\t|,"]  # in a tie the comma loses: it may be a decimal mark
SAMPLE_LINES, SAMPLE_CHARACTERS = 50, 10_000
LONGEST_CELL = 10_000_000
LEADING_COMMENTS = re.compile(r"(#[^\n]*\n){2,}")  # one such line may be a header that starts with a row number
RDB_FORMAT = re.compile(r"\d+[sdn]")  # USGS files give each column's width under its heading
NBI_TEXT = re.compile(r"(?<=,)'((?:[^'\n]|'(?!,))*)'(?=,)")  # the National Bridge Inventory quotes with apostrophes


def read_records(source: PathLike, rows_are: str = "rows") -> tuple[Records, str]:
    """Every row that is not blank, with the line that it starts on; and the separator. `rows_are` names their limit."""
    if is_workbook(source):
        return read_sheet(source, rows_are), ""
    text = read_text(source).replace("\r\n", "\n").replace("\r", "\n")
    check_size(source, **{rows_are: text.count("\n") - 1})
    hint = re.match(r"sep=([^\n\" ])[^\n]*\n", text)
    if skipped := hint or LEADING_COMMENTS.match(text):  # blanked, so that the rows keep their numbers
        text = "\n" * skipped[0].count("\n") + text[skipped.end() :]
    if "STRUCTURE_NUMBER_008" in text[:200]:
        text = NBI_TEXT.sub(lambda match: '"{}"'.format(match[1].replace('"', '""')), text)
    separator = hint[1] if hint else _separator(text)
    check_size(source, cells=text.count(separator))
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_CELL))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    records, line = [], 1
    try:
        for raw in reader:
            if any(cells := [cell.strip() for cell in raw]):
                records.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise PeakshedError(f"{source} row {line}: {error}. Is a quotation mark left open?") from error
    return records, separator


def read_rows(source: PathLike, rows_are: str = "rows") -> Table:
    """Read a text file or a workbook as a table, passing over any titles above its header."""
    records, separator = read_records(source, rows_are)
    if not records:
        raise PeakshedError(f"{source} is empty.")
    (_, header), *body = records[_header_position(records) :]
    if body and len(header) > 1 and all(map(RDB_FORMAT.fullmatch, filter(None, body[0][1]))):
        del body[0]
    if is_workbook(source) and len(body) > 1 and _is_second_tier(header, body[0][1]):
        header = _joined(header, body.pop(0)[1])
    check_size(source, columns=len(header), cells=len(header) * len(body))
    used = [i for i, name in enumerate(header) if name or any(any(cells[i : i + 1]) for _, cells in body)]
    columns, repeated = _named({i: header[i] or f"column_{i + 1}" for i in used}, body)
    name = Path(source).name
    # Where nearly every row is written out in full, a short one has lost cells, and the rest may have shifted.
    in_full = len(header) > 2 and sum(len(cells) >= len(header) for _, cells in body) >= max(0.75 * len(body), 10)
    rows = []
    for line, cells in body:
        problem = None
        if any(cells[len(header) :]):
            problem = f"it has {len(cells)} cells under {len(header)} headings. Is there a stray {separator!r}?"
        elif in_full and len(cells) < len(header):
            problem = f"it has only {len(cells)} cells under {len(header)} headings, so they may be out of place."
        cells += [""] * (len(header) - len(cells))
        rows.append(
            Row(f"{name} row {line}", {column: cells[i] or None for column, i in columns.items()}, None, problem)
        )
    mark = mark_of(body, separator)
    return Table(name, list(columns), rows, all_text=True, decimal_mark=mark, path=str(source), repeated=repeated)


def _is_second_tier(header: list[str], cells: list[str]) -> bool:
    """Whether a row goes on with the headings. Those that are merged over both rows then stand in each."""
    repeats = any(above and above == below for above, below in zip(header, cells, strict=False))
    return repeats and len(cells) == len(header) > 1 and not any(re.search(r"\b\d", cell) for cell in cells)


def _joined(header: list[str], cells: list[str]) -> list[str]:
    """Two rows of headings as one. An upper heading covers the blanks to its right."""
    groups: Iterable[str] = accumulate(header, lambda last, heading: heading or last)
    return [
        f"{group} {below}".strip() if below and below != above else above
        for group, above, below in zip(groups, header, cells, strict=True)
    ]


def _named(headings: dict[int, str], body: Records) -> tuple[dict[str, int], dict[str, tuple[str, ...]]]:
    """Each column's position by a name of its own, and the names that were given to each repeated heading.

    Exact copies of a column count as one. Others are numbered, so that none can pass for the only one.
    """
    places: dict[str, list[int]] = {}
    for i, heading in headings.items():
        places.setdefault(heading.lower(), []).append(i)
    names, repeated, taken = {}, {}, set(places)
    for first, *others in places.values():
        if all(cells[i : i + 1] == cells[first : first + 1] for i in others for _, cells in body):
            names[first] = headings[first]
            continue
        for number, i in enumerate((first, *others), 1):
            names[i] = f"{headings[i]}_{number}"
            while names[i].lower() in taken:
                names[i] += "_"
            taken.add(names[i].lower())
        repeated[column_key(headings[first])] = tuple(names[i] for i in (first, *others))
    return {names[i]: i for i in sorted(names)}, repeated


def mark_of(records: Records, separator: str) -> str | None:
    """The decimal mark that these rows show, if any."""
    return decimal_mark((cell for _, cells in records for cell in cells), separator)


def _separator(text: str) -> str:
    """The separator that gives the most regular table. `csv.Sniffer` gives up at a title or a ragged row."""
    sample = "\n".join(text.lstrip()[:SAMPLE_CHARACTERS].splitlines()[:SAMPLE_LINES])
    scores = ConsistencyDetector(skip=False).compute_consistency_scores(sample, DIALECTS)
    return str(max(DIALECTS, key=lambda dialect: scores[dialect].Q or 0).delimiter)


def _header_position(records: Records) -> int:
    """Which record is the header.

    Titles are narrower than the table. A row with a number in it is never taken for a header below one.
    """
    wide = [(i, cells) for i, (_, cells) in enumerate(records[:60]) if sum(map(bool, cells)) > 1]
    if not wide:
        return 0
    extents = [max(i for i, cell in enumerate(cells) if cell) for _, cells in wide]
    usual = max(extents, key=lambda extent: (extents.count(extent), extent))
    position, cells = next(row for row, extent in zip(wide, extents, strict=True) if extent >= usual)
    return wide[0][0] if any(map(NUMERIC.fullmatch, cells)) else position
