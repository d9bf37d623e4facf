"""NOAA's hourly rain: Local Climatological Data (LCD), and Hourly Precipitation Data (HPD) in both its layouts."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ...terms.units import MM_PER_INCH
from ..tables.table import Row, Table
from .times import check_steps, clock, empty_steps, read_times

HOUR = 60
INCHES_IN_NOAA_UNIT = {"inches": 1, "millimetres": 1 / MM_PER_INCH, "hundredths of an inch": 0.01}
LCD_NAMES = ("hourlyprecipitation", "hourly_precipitation", "hourlyprecip")
REPORT_NAMES = ("report_type_1", "report_type", "reporttpye")
ROUTINE_REPORTS = ("FM-15", "SAO", "SY-MT", "SY-SA", "AUTO")  # the rest repeat their rain, in part or in sum
ROUTINE_WITHIN_MIN = 15  # of the hour's end
HPD_MISSING = {999.99: "inches", 25399.75: "millimetres", 99999: "hundredths of an inch"}
OPENS, CLOSES = tuple("[{a,"), tuple("]}A")  # a period that is missing, deleted, or summed into its last hour


class HourlyRain(NamedTuple):
    """Inches of rain in each hour of local standard time, with NaN in a gap."""

    start: int  # minutes from 1970
    inches: np.ndarray
    findings: tuple[Finding, ...]


def is_noaa_rain(table: Table) -> bool:
    return bool(table.column(*LCD_NAMES, "hpcp", "hr00val"))


def read_noaa_rain(table: Table, chosen: tuple[str, float] | None) -> HourlyRain | None:
    """The rain in one of NOAA's files, or None for any other table. `chosen` is the user's column and its inches."""
    if not chosen and table.column("hr00val"):
        return _hpd_by_day(table)
    for names, read in ((LCD_NAMES, _lcd), (("hpcp",), _hpd_by_hour)):
        column = table.column(*names)
        if column and (not chosen or chosen[0] == column):
            return read(table, column, None if not chosen else "inches" if chosen[1] == 1 else "millimetres")
    return None


def _lcd(table: Table, column: str, unit: str | None) -> HourlyRain:
    """The routine report near the end of each hour has that hour's rain."""
    reports = table.where(kind.upper() in ROUTINE_REPORTS for kind in table.texts(*REPORT_NAMES))
    reports = reports if table.column(*REPORT_NAMES) else table
    times = read_times(reports)[0] if reports.rows else np.empty(0, int)
    timely = -times % HOUR <= ROUTINE_WITHIN_MIN
    if not timely.any():
        raise PeakshedError(f"{table.name} has no routine hourly reports.")
    rows, starts = reports.where(timely).rows, (times[timely] - 1) // HOUR * HOUR
    amounts, unit = np.array([_reported(table, row, column) for row in rows]), unit or _lcd_unit(table, column)
    inches = empty_steps(table, starts, HOUR)
    np.fmax.at(inches, (starts - starts.min()) // HOUR, amounts * INCHES_IN_NOAA_UNIT[unit])
    findings = [Finding("noaa_read", table=table.name, kind="Local Climatological Data", unit=unit)]
    if suspect := sum(str(row.cells[column]).endswith("s") for row in rows):
        findings.append(Finding("values_marked", table=table.name, count=suspect, kind="suspect"))
    return HourlyRain(int(starts.min()), inches, tuple(findings))


def _reported(table: Table, row: Row, column: str) -> float:
    """T is a trace, and s marks a suspect value. M, * and two values run together are not known."""
    text = str(row.cells[column] or "").removesuffix("s")
    if text in ("T", "M", "*") or re.fullmatch(r"\d*\.\d+s?\d*\.\d+", text):
        return 0.0 if text == "T" else np.nan
    number = table.number(replace(row, cells={column: text or None}), column)
    return np.nan if number is None or number < 0 else number


def _lcd_unit(table: Table, column: str) -> str:
    """The files state no unit. Those in inches have pressures in inches too, and the older, numeric station ids."""
    for name in ("hourlyaltimetersetting", "hourlystationpressure", "hourlysealevelpressure"):
        if pressure := re.search(r"(?m)^\d+", "\n".join(table.texts(name))):
            return "inches" if int(pressure[0]) < 100 else "millimetres"
    if re.fullmatch(r"(WBAN:)?[\d.E+]+", table.texts("station")[0]):
        return "inches"
    raise PeakshedError(Finding("rain_unit_unknown", table=table.name, column=column))


def _hpd_by_hour(table: Table, column: str, unit: str | None) -> HourlyRain:
    """Only wet hours are listed, each by its end, with the first hour of every month that was observed."""
    times = read_times(table)[0]
    check_steps(table, times, 0, HOUR)
    table, starts = replace(table, rows=[table.rows[i] for i in np.argsort(times)]), np.sort(times) - HOUR
    amounts, flags = np.array(table.numbers(column), float), table.texts("measurement_flag")
    unit, has_flags = unit or _hpd_unit(table, column, amounts), bool(table.column("measurement_flag"))
    unknown = ~((amounts >= 0) & (amounts < min(HPD_MISSING)))
    doubted = np.isin(flags, CLOSES) | np.isin(table.texts("quality_flag"), ("Q", "q"))
    places, inches = (starts - starts[0]) // HOUR, empty_steps(table, starts, HOUR)
    months = clock(starts[0] + HOUR * np.arange(inches.size)).astype("datetime64[M]")
    inches[np.isin(months, months[places])] = 0
    inches[places] = np.where(unknown | doubted, np.nan, amounts * INCHES_IN_NOAA_UNIT[unit])
    for i in range(1, len(flags)):
        if flags[i - 1] in OPENS or flags[i] in CLOSES or (unknown[i - 1] and not has_flags):
            inches[places[i - 1] + 1 : places[i] + (not has_flags)] = np.nan
    finding = Finding("noaa_read", table=table.name, kind="Hourly Precipitation Data", unit=unit)
    return HourlyRain(int(starts[0]), inches, (finding, Finding("unlisted_dry")))


def _hpd_unit(table: Table, column: str, amounts: np.ndarray) -> str:
    """The code for a missing value shows the unit. So does a depth that no whole hundredths give in millimetres."""
    for code, unit in HPD_MISSING.items():
        if (np.abs(amounts - code) < 0.1).any():
            return unit
    wet, hundredth = amounts[amounts > 0], MM_PER_INCH / 100
    if not wet.size or ((wet % 1).any() and (np.abs(wet - hundredth * np.round(wet / hundredth)) > 0.051).any()):
        return "inches"
    raise PeakshedError(Finding("rain_unit_unknown", table=table.name, column=column))


def _hpd_by_day(table: Table) -> HourlyRain:
    """Version 2 has a row for each day, and for each hour a value, a measurement flag and a quality flag."""
    table = table if table.column("date") else table.named({"date": "year_month_day"})
    days = read_times(table)[0]
    inches = empty_steps(table, np.append(days, days.max() + 23 * HOUR), HOUR)
    for hour in range(24):
        amounts = np.array(table.numbers(table.require(f"HR{hour:02}Val")), float)
        flags, qualities = (np.array(table.texts(f"hr{hour:02}{kind}f")) for kind in "mq")
        good = (amounts >= 0) & ~np.isin(flags, ("a", ".", "A")) & (qualities == "")
        inches[(days[good] - days.min()) // HOUR + hour] = amounts[good] / 100
    finding = Finding("noaa_read", table=table.name, kind="Hourly Precipitation Data", unit="hundredths of an inch")
    return HourlyRain(int(days.min()), inches, (finding,))
