"""A sheet of an XLSX workbook, as text. GDAL's reader is not used: it drops times of day and some headers."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import chain
from typing import Any

from ...terms.errors import PeakshedError
from ...terms.unit_names import unit_named
from ..files.limits import check_size
from .cells import UNSAVED

LAYER_MARK = "|layername="
OLD_SUFFIXES = (".xls", ".xlsb", ".numbers")
# openpyxl's streaming reader tells of neither merged cells nor a formula beside its value, so the XML is searched.
MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
NEVER_CALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
LITERAL = re.compile(r'"([^"]*)"|\\(.)')  # text that a number's format shows as it is

Records = list[tuple[int, list[str]]]
Texts = dict[int, dict[int, str]]  # a sheet's cells, by row and then column, from 1


def is_workbook(source: object) -> bool:
    return str(source).partition(LAYER_MARK)[0].lower().endswith((".xlsx", ".xlsm", *OLD_SUFFIXES))


def read_sheet(source: object, rows_are: str = "rows") -> Records:
    """The rows of the sheet that is named, else of the only visible one with a table in it.

    A formula gives its saved value, and a merged cell gives its value to each of its rows.
    """
    path, _, wanted = str(source).partition(LAYER_MARK)
    try:
        with open(path, "rb") as file, warnings.catch_warnings():
            if path.lower().endswith(OLD_SUFFIXES) or not zipfile.is_zipfile(file):
                raise PeakshedError(f"{path} is not a workbook that can be read. Save it as .xlsx, with no password.")
            warnings.simplefilter("ignore")
            texts = _read(path, wanted, rows_are)
    except FileNotFoundError:
        raise PeakshedError(f"{path} does not exist.") from None
    except (PeakshedError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise PeakshedError(f"{path} is not a workbook that can be read ({error}).") from error
    width = max((column for cells in texts.values() for column, text in cells.items() if text), default=0)
    lines = sorted(line for line, cells in texts.items() if any(cells.values()))
    check_size(path, columns=width, cells=width * len(lines))
    return [(line, [texts[line].get(column + 1, "") for column in range(width)]) for line in lines]


def _read(path: str, wanted: str, rows_are: str) -> Texts:
    import openpyxl

    texts: Texts = defaultdict(dict)
    with zipfile.ZipFile(path) as archive:
        check_size(path, size=sum(member.file_size for member in archive.infolist()))
        with closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as book:
            sheet = _choose(path, book.worksheets, wanted)
            xml = archive.read(sheet._worksheet_path)
            check_size(path, **{rows_are: xml.count(b"</row>") - xml.count(b'"/></row>')}, cells=xml.count(b"</c>"))
            for cell in chain.from_iterable(_rows(sheet)):
                if cell.value is not None or cell.data_type in ("str", "s"):  # a formula may have saved empty text
                    texts[cell.row][cell.column] = _text(cell)
        # Some programs store 0 for every formula, and ask for the workbook to be calculated when it is opened.
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
        unsaved = (None, "0") if NEVER_CALCULATED.search(settings) else (None,)
    if FORMULA.search(xml):
        with closing(openpyxl.load_workbook(path, read_only=True)) as book:
            for cell in chain.from_iterable(_rows(book[sheet.title])):
                if cell.data_type == "f" and texts[cell.row].get(cell.column) in unsaved:
                    texts[cell.row][cell.column] = UNSAVED
    for merged in MERGED.findall(xml):
        _spread(texts, *openpyxl.utils.range_boundaries(merged.decode()))
    return texts


def _rows(sheet: Any) -> Iterator[tuple]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return sheet.iter_rows()


def _choose(path: str, sheets: list[Any], wanted: str) -> Any:
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    filled = [sheet for sheet in visible if any(_text(cell) for row in _rows(sheet) for cell in row)]
    tables = [sheet for sheet in filled if not _is_notes(sheet)] or filled or visible[:1]
    if len(found := [sheet for sheet in sheets if sheet.title == wanted] if wanted else tables) == 1:
        return found[0]
    names = ", ".join(sheet.title for sheet in filled or sheets)
    raise PeakshedError(f'{path} has the sheets {names}. Pick one: "{path}{LAYER_MARK}NAME".')


def _is_notes(sheet: Any) -> bool:
    """Whether a sheet holds only lines of prose, as a read-me does."""
    rows = ([cell.value for cell in row if _text(cell)] for row in _rows(sheet))
    return all(len(values) < 2 and all(re.search(r"[^\W\d]", str(value)) for value in values) for values in rows)


def _spread(texts: Texts, left: int, top: int, right: int, bottom: int) -> None:
    """Give a merged cell's value to the other rows that it covers. Only a number in a row of data spreads sideways."""
    if text := texts[top].get(left):
        sideways = re.fullmatch(r"-?[\d.]+%?", text) and sum(map(bool, texts[top].values())) > 1
        for line in range(top, min(bottom, top + len(texts)) + 1):
            if any(texts.get(line, {}).values()):
                texts[line] |= dict.fromkeys(range(left, (right if sideways else left) + 1), text)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    if re.fullmatch("0{2,}", cell.number_format) and value == int(value):  # an identifier, padded for show
        return str(int(value)).zfill(len(cell.number_format))
    factor, unit = _shown_with(cell.number_format)
    return str(int(value)) if 1e15 <= abs(value) < 1e20 else f"{factor * value:.15g}{unit}"


@lru_cache(256)
def _shown_with(form: str) -> tuple[int, str]:
    """The factor and the unit that a format shows a number with. Without them, 2% would pass for 0.02%."""
    if "%" in LITERAL.sub("", form):
        return 100, "%"
    unit = unit_named("".join(map("".join, LITERAL.findall(form.partition(";")[0]))))
    return 1, "%" if unit == "pct" else f" {unit}" if unit not in (None, "deg") and ',"' not in form else ""
