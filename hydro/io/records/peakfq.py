"""PeakFQ's specifications file (.psf): a gauge's thresholds, intervals, added peaks, skew and low floods."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, isnan
from pathlib import Path

from ...frequency.curves import Skew
from ...frequency.record import Bounds, Peaks
from ...terms.errors import PeakshedError
from ...terms.findings import Finding
from ..files.atomic import PathLike
from ..files.text import read_text
from ..tables.table import blamed_on
from .peaks import bare_id, check_bounds, nominal, years_between

INFINITE = 1e10  # PeakFQ writes 1E+20
MAP_ERROR = 0.55  # of Bulletin 17B's map of skews, and PeakFQ's default
PSF_NUMBERS = {"pcpt_thresh": 4, "interval": 3, "peak": 2} | dict.fromkeys(
    ("genskew", "skewse", "lothresh", "begyear", "endyear", "histperiod"), 1
)
PSF_CHOICES = {
    "skewopt": ("weighted", "station", "generalized", "regional"),
    "lotype": ("mgbt", "fixed", "none"),
    "urb/reg": ("no", "yes"),
    "analyze": ("ema",),
    "weightopt": ("inv",),
}
HARMLESS = ("i", "o", "latitude", "longitude", "plotname")


@dataclass(frozen=True)
class Specified:
    """A record as its specifications amend it, with their regional skew and their fixed threshold of low floods."""

    peaks: Peaks
    skew: Skew | None = None
    low_cfs: float | None = None


def psf_beside(record: PathLike | None) -> Path | None:
    """The specifications that share a peak file's folder and name, if there are any."""
    paths = (Path(record).with_suffix(suffix) for suffix in (".psf", ".PSF")) if record else ()
    return next((path for path in paths if path.is_file()), None)


def read_psf(path: PathLike, peaks: Peaks, keep_regulated: bool = False) -> Specified:
    """Apply a file's specifications to the gauge's `peaks`. A later threshold replaces an earlier one."""
    name, options, unused = Path(path).name, {}, []
    thresholds: dict[int, Bounds] = {}
    floods: dict[int, tuple[Bounds, bool]] = {}
    values: dict[str, float] = {}
    for place, (keyword, *words) in _station_lines(path, peaks.gauge):
        key = keyword.lower()
        with blamed_on(place):
            numbers = _numbers(keyword, words, PSF_NUMBERS.get(key, 0))
            if key == "pcpt_thresh":
                thresholds |= dict.fromkeys(years_between(*numbers[:2]), check_bounds(*numbers[2:]))
            elif key in ("interval", "peak"):
                year = years_between(abs(numbers[0]), abs(numbers[0]))[0]  # a minus marks a historic year
                is_historic = numbers[0] < 0 or (key == "peak" and words[2:3] in (["H"], ["7"]))
                lower, upper = _coded(numbers[1], words[2:3]) if key == "peak" else numbers[1:]
                floods[year] = check_bounds(lower, upper), is_historic
            elif numbers:
                values[key] = numbers[0]
            elif words and words[0].lower() in PSF_CHOICES.get(key, ()):
                options[key] = words[0].lower()
            elif key not in HARMLESS:
                unused.append(" ".join([keyword, *words[:1]]))

    notes = [Finding("psf_read", table=name), *[Finding("psf_unused", lines=tuple(unused))] * bool(unused)]
    skew = _skew(name, values, options.get("skewopt", "weighted"))
    peaks = _with_floods(replace(peaks, thresholds=peaks.thresholds | thresholds, notes=peaks.notes + notes), floods)
    first = min(thresholds, default=values.get("begyear", 0))
    last = max(thresholds, default=values.get("endyear", inf))
    years = peaks.by_year | peaks.historic
    outside = [year for year in years if not first <= year <= last or thresholds.get(year, (0,))[0] == inf]
    peaks = peaks.without(outside, Finding("outside_period"))
    if not keep_regulated and options.get("urb/reg") != "yes":
        peaks = peaks.without(peaks.coded("6", "C"), Finding("psf_regulated"))
    if values.get("histperiod", 0) > 0 and not thresholds:
        peaks = replace(peaks, historic_years=int(min(values["histperiod"], INFINITE)))
    fixed = max(values.get("lothresh", 0), 0)
    low_cfs = {"mgbt": None, "none": 0.0, "fixed": fixed}.get(options.get("lotype", ""), fixed or None)
    return Specified(peaks, skew, low_cfs)


def _station_lines(path: PathLike, gauge: str | None) -> list[tuple[str, list[str]]]:
    """The place and words of each line on a gauge. If the peaks name no gauge, the file must have only one."""
    name = Path(path).name
    stations: list[tuple[str, list]] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        words = line.split("'")[0].split()
        if len(words) > 1 and words[0].lower() == "station":
            stations.append((words[1], lines := []))
        elif words and stations:
            lines.append((f"{name} row {number}", words))
    wanted = rf"{re.escape(bare_id(gauge))}(\.\d+)?" if gauge else ".*"
    found = [lines for each, lines in stations if re.fullmatch(wanted, bare_id(each))]
    if len(found) != 1:
        listed = ", ".join(each for each, _ in stations[:20]) or "none"
        raise PeakshedError(f"{name} needs exactly one Station for {gauge or 'the gauge'}. It has {listed}.")
    return found[0]


def _numbers(keyword: str, words: list[str], count: int) -> list[float]:
    with suppress(ValueError):
        if len(numbers := [float(word) for word in words[:count]]) == count and not any(map(isnan, numbers)):
            return [inf if number >= INFINITE else number for number in numbers]
    raise PeakshedError(f"{keyword} must be followed by plain numbers, {count} in all.")


def _coded(flow: float, code: list[str]) -> Bounds:
    """The interval of a Peak line. A negative flow, like a dam failure's, is not to be used."""
    if flow < 0 or code in (["D"], ["X"], ["3"]):
        return 0, inf
    return 0 if code in (["L"], ["4"]) else flow, inf if code in (["G"], ["8"]) else flow


def _with_floods(peaks: Peaks, floods: dict[int, tuple[Bounds, bool]]) -> Peaks:
    """The record with these floods added, or put in place of its own. One that could be anything is taken out."""
    by_year, historic, intervals = dict(peaks.by_year), dict(peaks.historic), dict(peaks.intervals)
    unknown = {year for year, (bounds, _) in floods.items() if bounds[1] == inf and bounds[0] in (0, inf)}
    for year, (bounds, is_historic) in floods.items():
        if year not in unknown:
            by_year.pop(year, None), intervals.pop(year, None)
            (historic if is_historic or year in historic else by_year)[year] = nominal(bounds)
            intervals |= {year: bounds} if bounds[0] < bounds[1] else {}
    amended = replace(peaks, by_year=dict(sorted(by_year.items())), historic=historic, intervals=intervals)
    return replace(amended.without(unknown, Finding("outside_period")), left_out=peaks.left_out | unknown)


def _skew(name: str, values: dict[str, float], option: str) -> Skew | None:
    if option == "station" or "genskew" not in values:
        return None
    skew = Skew(values["genskew"], min(values.get("skewse", MAP_ERROR), INFINITE) ** 2, alone=option != "weighted")
    if not skew.is_sound:
        raise PeakshedError(f"{name}: GenSkew must lie within 3 of zero, and SkewSE above zero and under 3.")
    return skew
