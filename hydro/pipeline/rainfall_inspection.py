"""How a rainfall table would be read, to show before any run."""

import re

from ..io.files.atomic import PathLike
from ..io.records.rainfall import PointRainfall
from ..io.tables.delimited import read_records
from ..io.tables.reading import is_text
from ..io.tables.workbooks import is_workbook
from ..terms.errors import PeakshedError
from ..terms.findings import Finding

MOST_RAINFALL_ROWS = 500
STARTS_RAINFALL = re.compile(r"(by |storm )?duration|return period|(ari|aep)\b|noaa atlas", re.IGNORECASE)


def inspect_rainfall(path: PathLike) -> list[Finding] | None:
    """A line for how a rainfall table is read, and one for each duration's depths. None for any other file."""
    records = read_records(path)[0] if is_text(path) or is_workbook(path) else []
    if not 0 < len(records) <= MOST_RAINFALL_ROWS or "id" in map(str.lower, records[0][1]):
        return None
    try:
        source = PointRainfall(path)
    except PeakshedError:
        if any(STARTS_RAINFALL.match(cells[0]) for _, cells in records[:20]):
            raise
        return None
    rain, lines = source.at(None, None), [Finding("text", text=source.description)]
    for minutes in sorted({minutes for minutes, _ in rain.keys}):
        periods = [years for years, durations in rain.durations.items() if minutes in durations]
        depths = tuple(Finding("depth_at", years=years, depth=rain.tabulated((minutes, years))) for years in periods)
        lines.append(Finding("depths_for", minutes=minutes, depths=depths))
    return [*lines, *rain.findings]
