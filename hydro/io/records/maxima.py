"""Annual maxima of rain by duration, from a table of them or from a series."""

from dataclasses import dataclass, field
from string import ascii_lowercase

import numpy as np

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.unit_names import inches_in, split_unit
from ..tables.locations import WGS84, Locator
from ..tables.table import Table, column_key
from .noaa import is_noaa_rain
from .rainfall_axes import DURATION, minutes_of_label
from .series import RAIN_SERIES, Quantity, by_station, read_series, usgs_series
from .times import clock

DURATIONS_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
ANNUAL = Quantity(("annual", "total"), "in", lambda step: 1100)


@dataclass
class RainGauge:
    """A rain gauge's annual maxima by duration, and its annual totals."""

    name: str
    lon_lat: tuple[float, float] | None = None
    maxima: dict[int, dict[int, float]] = field(default_factory=dict)  # inches, by minutes and then year
    totals: dict[int, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def read_gauges(table: Table) -> list[RainGauge]:
    """The gauges in a table of annual maxima, or in a series of rain."""
    if RAIN_SERIES.column(table) or is_noaa_rain(table) or usgs_series(table, RAIN_SERIES):
        return [_from_series(name, own) for name, own in by_station(table).items()]
    durations = {column: found for column in table.columns if (found := _duration_and_unit(column))}
    if not durations:
        table.lacks("rain_in, and no annual maxima such as 15min_in or 24h_mm")
    if not table.rows:
        raise PeakshedError(f"{table.name} has no rows.")
    return [_from_maxima(name, own, durations) for name, own in by_station(table, "id").items()]


def _duration_and_unit(heading: str) -> tuple[int, str] | None:
    stem, unit = split_unit(heading)
    match = DURATION.fullmatch(column_key(stem).lstrip(ascii_lowercase).lstrip("_"))
    is_rain = unit in ("in", "mm", "cm", "in/h", "mm/h", "cm/h")
    return (int(minutes_of_label(match[0])), str(unit)) if is_rain and match and match[2] else None


def _from_maxima(name: str, table: Table, durations: dict[str, tuple[int, str]]) -> RainGauge:
    gauge, annual, seen = RainGauge(name, _place(table)), ANNUAL.column(table), set()
    for row, year in zip(table.rows, table.numbers(table.require("year")), strict=True):
        if year is None or year in seen or not 0 < year < 3000:
            raise PeakshedError(f"{row.place}: each gauge needs one row for each year.")
        seen.add(year)
        for column, (minutes, unit) in durations.items():
            if (depth := table.number(row, column)) is not None and depth >= 0:
                if (inches := depth * inches_in(unit, minutes)) > RAIN_SERIES.most(minutes):
                    raise PeakshedError(f"{row.place}: {column} is {depth:g}, which is not possible. Check its unit.")
                gauge.maxima.setdefault(minutes, {})[int(year)] = inches
        if annual and 0 < (total := (table.number(row, annual[0]) or 0) * annual[1]) < ANNUAL.most(0):
            gauge.totals[int(year)] = total
    return gauge


def _place(table: Table) -> tuple[float, float] | None:
    """Where a gauge is, by the last of its rows that says."""
    locator = Locator.optional(table, WGS84, None)
    for row in reversed(table.rows):
        with row.blamed():
            if locator and not locator.is_blank(row):
                return locator.geometry(row).centroid.coords[0]
    return None


def _from_series(name: str, table: Table) -> RainGauge:
    """A gauge's maxima by calendar year. A year that is not whole may lack its greatest storm, and is left out."""
    rain = read_series(table, RAIN_SERIES)
    gauge, left_out = RainGauge(name, _place(table), findings=list(rain.findings)), []
    years = clock(rain.start + rain.step_min * np.arange(rain.values.size)).astype("datetime64[Y]").astype(int) + 1970
    for year in np.unique(years).tolist():
        total = np.append(0, np.cumsum(rain.values[years == year]))
        if np.isnan(total[-1]) or (total.size - 1) * rain.step_min < 365 * 1440:
            left_out.append(str(year))
            continue
        for minutes in DURATIONS_MIN:
            if minutes % rain.step_min == 0:
                steps = minutes // rain.step_min
                gauge.maxima.setdefault(minutes, {})[year] = float((total[steps:] - total[:-steps]).max())
    if left_out:
        gauge.findings.append(Finding("years_not_whole", years=tuple(left_out)))
    gauge.findings.append(Finding("fixed_steps", minutes=rain.step_min))
    return gauge
