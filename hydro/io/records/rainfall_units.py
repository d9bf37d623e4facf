"""What a rainfall table says of its units: in its headings, or in a statement such as "depths in mm"."""

import re
from collections.abc import Iterable, Iterator

from ...terms.errors import PeakshedError

UNIT_BY_LETTER = {"i": "inches", "m": "millimetres", "c": "centimetres"}
DEPTH_UNIT = re.compile(
    r"(?<![a-z\d])(?P<length>inch(?:es)?|in|mm|cm|(?:milli|centi)met(?:er|re)s?)\.?"
    r"(?:(?:\s*/\s*|\s+per\s+|\s+(?=h(?:r|our)?\b))(?P<time>h|hrs?|hours?|mins?|minutes?|d|days?))?(?![a-z\d])"
)
QUANTITY = r"(?:depths?|intensity|intensities|rain(?:fall)?|precipitation|values?|units?)"
LEADS_IN = re.compile(rf"(?:\bin|\b{QUANTITY}(?: are| is)?\s*[:=,-]?)\s*$")
DEPTH_OR_INTENSITY = r"\b(depths?|intensity|intensities)\b(?![ /-]+(?:duration|frequency))"
WHOLE_TITLE = re.compile(rf"(?:data type: )?(?:(?:design|rain\w*|precipitation) )*{DEPTH_OR_INTENSITY}(?::| for .*)?")
NOT_TAKEN = r"(ft|feet|m|l/s/ha|tenths|hundredths|(?:0?\.0?1|1/100?) ?(?:in|inch|mm))\b"
OTHER_UNIT = re.compile(rf"\b{QUANTITY}(?: are)?(?: in |\W*[(\[:] ?){NOT_TAKEN}")
BEFORE_UNIT = re.compile(rf"{DEPTH_OR_INTENSITY}(?: are)?(?: in)?[\s:,=(\[]*$")


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit and nothing else."""
    return bool(DEPTH_UNIT.fullmatch(cell.strip("()[] ")))


def stated_unit(titles: Iterable[str], headings: Iterable[str]) -> tuple[str, bool]:
    """The length that a table's cells state, in lower case, and whether it is for each hour. Else it is inches."""
    said: dict[str, str] = {}
    for cells, is_heading in ((titles, False), (headings, True)):
        for cell in cells:
            said |= dict.fromkeys(_statements(cell.replace("_", " "), is_heading), cell)
    for rivals in (UNIT_BY_LETTER.values(), ("depths", "intensities")):
        if len(found := [f"{word} ({said[word]!r})" for word in rivals if word in said]) > 1:
            raise PeakshedError(f"it states both {' and '.join(found)}. Leave one statement of the unit.")
    return next((length for length in UNIT_BY_LETTER.values() if length in said), "inches"), "intensities" in said


def _statements(cell: str, is_heading: bool) -> Iterator[str]:
    """Each length, and each of "depths" and "intensities", that a cell states."""
    if other := OTHER_UNIT.search(cell):
        raise PeakshedError(f"its values are in {other[1]}. Give inches, millimetres or centimetres.")
    kinds = [re.search(DEPTH_OR_INTENSITY, cell) if is_heading else WHOLE_TITLE.fullmatch(cell)]
    for unit in DEPTH_UNIT.finditer(cell):
        before, after = cell[: unit.start()], cell[unit.end() :]
        closed = not after.strip() or after.lstrip()[0] in ")],;:"
        if not unit["time"]:
            if re.match(r"[\s#-]*\d", after) or (unit["length"] == "in" and not closed):
                continue  # a mile marker, or the English word
            alone = closed and (not before.strip() or before.rstrip()[-1] in "([,")
            if not (is_heading or alone or LEADS_IN.search(before)):
                continue
        elif unit["time"][0] != "h":
            raise PeakshedError(f"its values are in {unit[0]}. Give depths, or intensities for an hour.")
        yield from [UNIT_BY_LETTER[unit["length"][0]], *["intensities"] * bool(unit["time"])]
        kinds.append(None if unit["time"] else BEFORE_UNIT.search(before))
    if is_heading and re.search(r"per hour\b", cell):
        yield "intensities"
    yield from ("depths" if kind[1].startswith("d") else "intensities" for kind in kinds if kind)
