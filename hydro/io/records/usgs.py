"""The USGS's formats: Water Data's CSV and JSON, the older NWIS tables, and WATSTORE cards."""

import json
import re
from dataclasses import replace
from pathlib import Path

from ...terms.errors import PeakshedError
from ...terms.unit_names import factor_between, unit_named
from ..files.atomic import PathLike
from ..files.text import read_text
from ..tables.reading import is_text, read_table
from ..tables.table import Row, Table, column_key

DISCHARGE, PRECIPITATION = "00060", "00045"
MEAN, SUM = "00003", "00006"
WATSTORE_PEAK = re.compile(r"3 ?\d{8}[\d ]{6,7}\d{4}")
NWIS_CODES = re.compile(r"(?:B[dm]?|[1-9ACDEFOR])+")  # WATSTORE runs them together
# Water Data's words, with the NWIS code for each. Those with none say nothing of the flow.
QUALIFIERS = {
    "MAXDAILYMEAN": "1",
    "DAMFAILURE": "3",
    "LESSTHAN": "4",
    "UNKNOWNREGULATION": "5",
    "REGULATED": "6",
    "HISTORIC": "7",
    "GREATERTHAN": "8",
    "URBAN": "C",
    "OPPORTUNISTIC": "O",
    **dict.fromkeys(("ESTIMATED", "EVENT", "OTHERAGENCY", "REVISED", "DAYUNKNOWN", "MONTHUNKNOWN", "YEARUNKNOWN"), ""),
    **dict.fromkeys(("GHNOTASSCPKQ", "BACKWATER", "NOTMAXGH", "EQUIP", "ICE", "BLWMIN"), ""),
    **dict.fromkeys(("RATINGDEV", "ZEROFLOW", "UNAVAIL", "DISCONTINUED", "TEST"), ""),
    **dict.fromkeys(("0", "NA", "NAN", "NONE", "NULL"), ""),
}


def read_record(source: PathLike | Table) -> Table:
    """A record as a table, from WATSTORE cards, Water Data's JSON, or anything that `read_table` reads."""
    if isinstance(source, Table):
        return source
    is_json = str(source).lower().endswith((".json", ".geojson", ".json.gz"))
    if is_json or is_text(source):
        text, name = read_text(source), Path(source).name
        if is_json or re.match(r'\s*\{\s*"', text):
            return _features(name, text)
        if cards := _watstore(name, text):
            return cards
    return read_table(source)


def is_water_data(table: Table) -> bool:
    """Whether a table is in Water Data's form, where each row has a value with its parameter and unit."""
    return bool(table.column("value") and table.column("parameter_code", "unit_of_measure"))


def water_data_rows(table: Table, parameter: str, name: str, usual: str) -> Table:
    """The rows of one parameter, with their values under `name` and the unit that the file states."""
    if table.column("parameter_code"):
        table = table.where(_code(text) == parameter for text in table.texts("parameter_code"))
    if any(is_usual := [_code(text) in (MEAN, SUM) for text in table.texts("statistic_id")]):
        table = table.where(is_usual)
    stated = {unit_named(text) or "" for text in table.texts("unit_of_measure") if text} or {usual}
    if not table.rows or len(stated) > 1 or not factor_between(min(stated), usual):
        raise PeakshedError(f"{table.name} has no rows of {name} (parameter {parameter}) in one known unit.")
    return replace(table, aliases={f"{name}_{stated.pop()}": table.require("value"), **table.aliases})


def nwis_column(table: Table, parameter: str) -> str | None:
    """The column of one parameter, whose heading is like 01_00060_00003. Of daily values, it is the mean or sum."""
    pattern = re.compile(rf"(?:[a-z\d]+_)?{parameter}(?:_(\d{{5}}|mean|sum))?")
    found = {column: match[1] for column in table.columns if (match := pattern.fullmatch(column_key(column)))}
    chosen = [column for column, statistic in found.items() if statistic in (MEAN, SUM)] or list(found)
    if len(chosen) > 1:
        raise PeakshedError(f"{table.name} has the parameter {parameter} in more than one column: {', '.join(chosen)}.")
    return chosen[0] if chosen else None


def words_of(text: str) -> list[str]:
    """The codes in a cell, however they are listed: 2,5 or P:e or ['REGULATED']."""
    return re.findall(r"[A-Za-z\d]+", text.removesuffix(".0"))


def peak_codes(text: str) -> tuple[list[str], list[str]]:
    """A peak's NWIS codes, and any words that are not codes. A word is taken whole or not at all."""
    codes, unknown = [], []
    for word in words_of(text):
        if word.upper() in QUALIFIERS:
            codes.append(QUALIFIERS[word.upper()])
        elif NWIS_CODES.fullmatch(word) and not re.search("[A-Z]{3}", word):
            codes += word
        else:
            unknown.append(word)
    return codes, unknown


def _code(text: str) -> str:
    """A five-digit code, whose zeros a spreadsheet may have dropped."""
    return text.removesuffix(".0").zfill(5)


def _features(name: str, text: str) -> Table:
    try:
        reply = json.loads(text)
        listed = [dict(feature["properties"]) for feature in reply["features"]]
        is_cut = any(link.get("rel") == "next" for link in reply.get("links") or ())
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise PeakshedError(f"{name} is not a GeoJSON collection of features, as Water Data gives.") from error
    if is_cut:
        raise PeakshedError(f"{name} is one page of a longer reply. Download it again with a higher limit.")
    if not listed:
        raise PeakshedError(f"{name} has no rows.")
    columns = list(dict.fromkeys(key for cells in listed for key in cells))
    rows = [
        Row(f"{name} feature {number}", {key: None if cells.get(key) is None else str(cells[key]) for key in columns})
        for number, cells in enumerate(listed, 1)
    ]
    return Table(name, columns, rows, all_text=True, decimal_mark=".")


def _watstore(name: str, text: str) -> Table | None:
    """A WATSTORE file's peaks as a table, or None for any other text.

    A card of type 3 has the station in columns 2-16, the date in 17-24, the flow in 25-31, its codes in 32-43, and in
    56-59 the year since which it is the highest. A card of type I has the historic period's length in 25-32, and its
    threshold in 33-40.
    """
    lines = text.splitlines()
    cards = [(number, line) for number, line in enumerate(lines, 1) if line.startswith("3")]
    is_delimited = any("\t" in line or re.search("[,;]", line[:31]) for _, line in cards)
    if is_delimited or not any(WATSTORE_PEAK.match(line) for _, line in cards):
        return None
    options, rows = {line[1:16].strip(): line for line in lines if line.startswith("I")}, []
    for number, line in cards:
        option = options.get(line[1:16].strip(), "")
        cells = {
            "site_no": line[1:16],
            "peak_dt": f"{line[16:20]}-{line[20:22].replace(' ', '0'):0>2}",
            "peak_va": line[24:31],
            "peak_cd": line[31:43],
            "year_last_pk": line[55:59],
            "historic_years": option[24:32],
            "historic_cfs": option[32:40],
        }
        rows.append(Row(f"{name} row {number}", {key: cell.strip() or None for key, cell in cells.items()}))
    return Table(name, list(rows[0].cells), rows)
