"""Numbers and angles as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable

from ...terms.errors import PeakshedError
from ...terms.parsing import to_number

MISSING = re.compile(
    r"-{0,2}|\?|#?n/a|nan?|nd|no ?data|none|null|<null>|unknown|-(9{3,5}([.,](0+|9+))?|32768([.,]0+)?)", re.IGNORECASE
)
UNSAVED = "#UNSAVED FORMULA"  # stands in a workbook's cell that has a formula but no value
NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,]*")
PLAIN_QUOTES = str.maketrans("‘’′“”″", "'''" + '"""')  # noqa: RUF001
_SHORT_CODE = re.compile(r"-(1|9|99|99\.9+)(\.0*)?")
# Each shows its decimal mark beyond doubt. 1,234 and 1.234 do not.
_SURE = {
    mark: re.compile(
        rf"[-+]?(\d*\{mark}(\d\d?|\d{{4,}})|(0?|\d{{4,}})\{mark}\d+|[1-9]\d{{0,2}}([{other} ']\d{{3}})+\{mark}\d+)"
    )
    for mark, other in (",.", ".,")
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*")
_EXPONENT = re.compile(r"[-+]?\d,\d+[eE][-+]?\d+")
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([-+]?)({_PART})(?:[\s°oD:-]+({_PART})(?:[\s'M:-]+({_PART}))?)?[\s°o'\"]*([NSEW]?)", re.IGNORECASE
)


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark that a file's numbers show, or None if they do not. Semicolons go with decimal commas."""
    distinct = {cell for cell in cells if "," in cell or "." in cell}
    comma, point = (any(map(_SURE[mark].fullmatch, distinct)) for mark in ",.")
    if separator == ";" and (
        comma or (not point and any("," in cell and _EITHER.fullmatch(cell) for cell in distinct))
    ):
        return ","
    return None if comma == point else "," if comma else "."


def plain(column: str, text: str, mark: str | None) -> str | None:
    """A cell with a point for its decimal mark and no grouping, or None for a missing one. Other text is kept."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    text = text.strip()
    if text == UNSAVED:
        raise PeakshedError(f"{column} is a formula with no saved value. Open the workbook, and save it again.")
    if MISSING.fullmatch(text):
        return None
    if either := _EITHER.fullmatch(text):
        if either[1] == "." and mark == ",":
            raise PeakshedError(f"{column} is {text}, but the file has decimal commas. Remove or replace the point.")
        if either[1] == "," and mark is None:
            raise PeakshedError(
                f"{column} is {text}, whose comma may mark decimals or thousands. Write it without one."
            )
        return text.replace(",", "." if mark == "," else "")
    if _SURE["."].fullmatch(text):
        return re.sub("[, ']", "", text)
    if _SURE[","].fullmatch(text) or _EXPONENT.fullmatch(text):
        return re.sub("[. ']", "", text).replace(",", ".")
    return re.sub("[., ']", "", text) if _GROUPED.fullmatch(text) else text


def is_code(cell: object, least: float = 0) -> bool:
    """Whether a cell is -1, -9 or -99 in a column that cannot hold so little. It then means missing."""
    return bool(_SHORT_CODE.fullmatch(str(cell))) and float(str(cell)) < least


def degrees(column: str, cell: object, hemispheres: str) -> float:
    """Read an angle in decimal degrees, or in degrees with minutes and seconds. `hemispheres` is NS or EW."""
    text = re.sub(r"(?<=\d)(m\s*[\d.,]+)s", r"\1 ", str(cell).translate(PLAIN_QUOTES))  # this s is for seconds
    if not (isinstance(cell, str) and (match := _ANGLE.fullmatch(text))):
        return to_number(column, cell)
    side, parts = (match[1] + match[6]).upper(), [part.replace(",", ".") for part in match.group(3, 4, 5) if part]
    if len(side) == 1 and side not in hemispheres:
        raise PeakshedError(f"{column} is {cell}, which is not {' or '.join(hemispheres)}. Are lon and lat swapped?")
    whole = all(part.isdecimal() for part in parts[:-1]) and all(float(part) < 60 for part in parts[1:])
    if not whole or len(side) > 1 or (match[2] == "-" and side in ("N", "E")):
        raise PeakshedError(f"{column} is {cell}, which is not an angle in degrees, minutes and seconds.")
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -size if match[2] == "-" or side in ("S", "W") else size


def packed_degrees(column: str, cell: object) -> float:
    """Read an angle in the National Bridge Inventory's form DDDMMSSss, which has no sign."""
    whole, rest = divmod(abs(to_number(column, cell)), 1_000_000)
    minutes, hundredths = divmod(rest, 10_000)
    if not 10 <= whole <= 180 or minutes >= 60 or hundredths > 6000:
        raise PeakshedError(f"{column} is {cell}, which is not packed degrees, minutes and seconds such as 39170600.")
    return whole + minutes / 60 + hundredths / 360_000
