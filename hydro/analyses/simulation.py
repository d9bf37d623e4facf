"""The `simulate` analysis: a continuous watershed model, from rain and evaporation to floods."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..io.files.atomic import PathLike
from ..io.records import series
from ..io.records.series import Series
from ..io.records.times import clock, moment_of, water_years
from ..io.tables.layer import Layer
from ..io.tables.table import Source, Table
from ..options import Options
from ..runoff.continuous import Forcing, Model, Values, calibrate, nash_sutcliffe
from ..terms.errors import PeakshedError
from ..terms.fields import YEARS, Field
from ..terms.findings import Finding
from ..terms.progress import Progress, portion, silent
from ..terms.units import CFS_PER_INCH_MI2_HOUR
from . import model_values
from .arguments import CURVES, MODEL_NAMES, check_word
from .base import FLOW_AT_A_TIME, NAMED_VALUES, Analysis, Line, Plot, check_columns, table_of, tabulate
from .basins import Catchment, one_basin
from .clocks import on_one_clock
from .floods import CURVE, PEAK, YEAR, curve_table, fit_curve

DAY = 1440
SETTLING_DAYS = 30  # after a gap, while the stores are still wrong
BASE_FLOW_DAYS = 5
LISTED_DAYS = 2  # after a storm, in a record that otherwise has only daily rain
COARSEST_RAIN_MIN = {"stanford": 60, "dawdy": 5}  # as in each report
TIME = Field("time", "Time", kind=str)


@dataclass(frozen=True)
class Basis:
    """A model and its forcing. The model stands still through the steps that are not `known`."""

    model: Model
    start: int
    known: np.ndarray
    forcing: Forcing
    cfs: float  # of an inch in one step

    def flows(self, values: Values, steps: int | None = None) -> Series:
        """The simulated flow in cfs for these parameter values, over the whole record or its first `steps`."""
        known = self.known[:steps]
        flow = np.full(known.size, np.nan)
        flow[known] = self.cfs * self.model.run({**values, "CFS": self.cfs}, self.forcing.first(known.sum())).flow_in
        return Series("simulated", self.start, self.model.step_min, flow)


def simulate(
    rain: PathLike | Table,
    evaporation: PathLike | Table,
    *,
    model: str = "stanford",
    basins: Source = None,
    site: str | None = None,
    settings: Mapping[str, object] | None = None,
    parameters: Mapping[str, object] | None = None,
    start: PathLike | None = None,
    observed: Source = None,
    until: str | None = None,
    method: str | None = None,
    utc_offset: float | None = None,
    columns: Mapping[str, str] | None = None,
    units: str = "us",
    progress: Progress = silent,
) -> Analysis:
    """Run a watershed model over a record of rain and evaporation, and fit a frequency curve to its annual peaks.

    `model` is stanford or dawdy. Its parameters come from its defaults and the basin's traits, then from `start`, then
    from `parameters`. With `observed` flow, those that were not given or measured are calibrated; flow from the date
    `until` onward only tests the fit. `utc_offset` is the hours from UTC of times that have no zone.

    The result's tables are flows, peaks, floods, parameters, summary and gaps.
    """
    check_word("model", model, MODEL_NAMES)
    check_word("method", method, CURVES)
    end = moment.minutes if (moment := moment_of(until or "")) else None
    if until and (end is None or observed is None or not until[:4].isdecimal()):
        raise PeakshedError("The end of calibration is a date such as 2020-10-01, and needs observed flow.")
    options = Options(settings=settings or {}, units=units)
    basin = one_basin(basins, site, options)
    chosen = model_values.choose(model, basin, start, parameters or {}, observed is not None)
    progress(0, "Reading the series")
    findings = list(basin.findings)
    wet, dry, seen = _read(rain, evaporation, observed, columns, utc_offset, findings)
    monthly = _monthly_means(dry)
    basis = _basis(chosen.model, wet, dry, float(monthly.mean()), basin)
    if model == "stanford" and monthly.size < 12:
        findings.append(Finding("evaporation_seasonal", series=dry.name, months=monthly.size))
    gaps = _gaps([wet, dry, *filter(None, [seen])], findings)
    if (dry.start, -dry.end) > (wet.start, -wet.end) or dry.end < wet.end:
        findings.append(Finding("evaporation_short", series=dry.name))
    if wet.step_min > COARSEST_RAIN_MIN[model]:
        findings.append(Finding("rain_coarse", step=wet.step_min, usual=COARSEST_RAIN_MIN[model]))
    scores: list[tuple[str, float | None, str]] = []
    if seen:
        seen = _direct(seen, findings) if model == "dawdy" else seen
        chosen.take(_calibrated(basis, chosen, seen, end, portion(progress, 0.1, 0.9)), model_values.CALIBRATED)
    progress(0.9, "Simulating")
    flows = basis.flows(chosen.values)
    if seen:
        scores = _scores(_settled(flows), seen, end, findings)
    findings += model_values.doubts(model, chosen, basin)
    peaks = _from_storms(_annual_peaks(flows, findings), wet, findings)
    try:
        curve = fit_curve(np.array(list(peaks.values())), method or ("gumbel" if model == "stanford" else "lp3"), YEARS)
        findings += curve.findings
        floods = curve_table(curve, findings)
    except PeakshedError as error:
        findings.append(Finding("no_simulated_floods", reason=error.finding))
        floods = Layer("floods", CURVE)

    step = max(wet.step_min, flows.step_min)
    span = (flows.start, step, (flows.end - flows.start) // step)
    listed = _listed(wet, span, findings)
    times, shown = clock(span[0] + step * listed), flows.means(*span)[listed]
    compared = [seen.means(*span)[listed]] if seen else []
    fields = (TIME, FLOW_AT_A_TIME, *[Field("seen_cfs", unit="cfs")] * len(compared))
    tables = [
        tabulate("flows", fields, np.char.replace(times.astype(str), "T", " "), shown, *compared),
        tabulate("peaks", (YEAR, PEAK), peaks, peaks.values()),
        floods,
        tabulate("parameters", NAMED_VALUES, chosen.values, chosen.values.values(), chosen.sources.values()),
        tabulate("summary", NAMED_VALUES, *zip(*scores, *_balance(basis, chosen.values), strict=True)),
        gaps,
    ]
    lines = [*(Line("Observed", times, flow) for flow in compared), Line(f"Simulated, {model}", times, shown)]
    inputs = [rain, evaporation, basins, start, observed, *options.files]
    progress(1, "Simulating")
    return Analysis(
        tables, Plot(basin.id, TIME, FLOW_AT_A_TIME, lines), findings, inputs, units, headline=["summary", "floods"]
    )


def _read(
    rain: PathLike | Table,
    evaporation: PathLike | Table,
    observed: Source,
    columns: Mapping[str, str] | None,
    utc_offset: float | None,
    findings: list[Finding],
) -> tuple[Series, Series, Series | None]:
    """The rain, the evaporation and any observed flow, on one clock."""
    tables = [table_of(source, columns) for source in (rain, evaporation, observed) if source is not None]
    check_columns(columns, *tables, names=series.SERIES_NAMES)
    wet = series.read_series(tables[0], series.RAIN_SERIES, storms=True)
    dry = series.read_evaporation(tables[1], min(wet.start, wet.end - 365 * DAY) - DAY, wet.end + DAY)
    flows = [series.read_series(table, series.FLOW_SERIES) for table in tables[2:]]
    findings += [finding for each in (wet, dry, *flows) for finding in each.findings]
    if dry.step_min >= DAY and dry.ahead is None:  # a few hours make no difference to it
        wet, *flows = on_one_clock([wet, *flows], utc_offset, findings)
    else:
        wet, dry, *flows = on_one_clock([wet, dry, *flows], utc_offset, findings)
    return wet, dry, flows[0] if flows else None


def _basis(model: Model, rain: Series, evaporation: Series, usual_in: float, basin: Catchment) -> Basis:
    area, step = basin.site.get("eff_mi2"), model.step_min
    if not area:
        raise PeakshedError(Finding("needs_area", what="A simulation"))
    start = max(rain.start, evaporation.start)
    count = max((min(rain.end, evaporation.end) - start) // step, 0)
    wet, dry = rain.totals(start, step, count), evaporation.totals(start, step, count)
    known = ~np.isnan(wet + dry)
    if not known.any():
        raise PeakshedError(f"{rain.name} and {evaporation.name} have no time in common.")
    day = (start % DAY + step * np.flatnonzero(known)) // DAY
    edges, areas = basin.time_area or (np.array([0.0, 1.0]), np.ones(1))
    in_storm = None if rain.in_storm is None else _storm_steps(rain, rain.in_storm, start, step, count)[known]
    forcing = Forcing(wet[known], dry[known], day, edges, areas, in_storm, usual_in)
    return Basis(model, start, known, forcing, area * CFS_PER_INCH_MI2_HOUR * 60 / step)


def _monthly_means(evaporation: Series) -> np.ndarray:
    """The mean daily evaporation in each month of the year that has any record."""
    known = np.flatnonzero(~np.isnan(evaporation.values))
    months = clock(evaporation.start + evaporation.step_min * known).astype("datetime64[M]").astype(int) % 12
    totals, counts = np.bincount(months, evaporation.values[known]), np.bincount(months)
    return totals[counts > 0] / counts[counts > 0] * DAY / evaporation.step_min


def _storm_steps(rain: Series, marked: np.ndarray, start: int, step_min: int, count: int) -> np.ndarray:
    """Which of other steps overlap the rain's `marked` ones."""
    return replace(rain, values=marked.astype(float)).totals(start, step_min, count) > 0


def _listed(rain: Series, span: tuple[int, int, int], findings: list[Finding]) -> np.ndarray:
    """The steps whose flows are written. Decades of daily rain would otherwise give millions of dry ones."""
    steps = np.arange(span[2])
    if rain.in_storm is None:
        return steps
    findings.append(Finding("days_and_storms", series=rain.name, step=rain.step_min, days=LISTED_DAYS))
    latest = np.maximum.accumulate(np.where(_storm_steps(rain, rain.in_storm, *span), steps, -np.inf))
    return steps[((steps - latest) * span[1] <= LISTED_DAYS * DAY) | (steps * span[1] % DAY == 0)]


def _gaps(listed: list[Series], findings: list[Finding]) -> Layer:
    gaps = Layer("gaps", (*(Field(name, kind=str) for name in ("series", "from", "to")), Field("hours")))
    for each in listed:
        for start, end in each.gaps:
            gaps.add(
                {"series": each.name, "from": str(clock(start)), "to": str(clock(end)), "hours": (end - start) / 60}
            )
        if each.gaps:
            hours = sum(end - start for start, end in each.gaps) / 60
            findings.append(Finding("series_gaps", series=each.name, count=len(each.gaps), hours=hours))
    return gaps


def _direct(seen: Series, findings: list[Finding]) -> Series:
    """The observed flow less its base flow."""
    findings.append(Finding("base_flow_removed", days=BASE_FLOW_DAYS))
    base = ndimage.minimum_filter1d(np.nan_to_num(seen.values, nan=np.inf), BASE_FLOW_DAYS * DAY // seen.step_min + 1)
    return replace(seen, values=seen.values - base)


def _settled(flows: Series) -> Series:
    """The flows with the days after each gap blanked, since the model's stores are still wrong then."""
    values = flows.values.copy()
    for _, end in flows.gaps:
        values[(end - flows.start) // flows.step_min :][: SETTLING_DAYS * DAY // flows.step_min] = np.nan
    return Series(flows.name, flows.start, flows.step_min, values)


def _calibrated(
    basis: Basis, chosen: model_values.Chosen, seen: Series, end: int | None, progress: Progress
) -> dict[str, float]:
    step = max(seen.step_min, basis.model.step_min)
    span = (seen.start, step, max((min(seen.end, end or seen.end) - seen.start) // step, 0))
    steps = max((span[0] + step * span[2] - basis.start) // basis.model.step_min + 1, 0)
    target, usable = seen.means(*span), np.zeros(span[2], bool)
    if basis.known[:steps].any():
        usable = ~np.isnan(target + _settled(basis.flows(chosen.values, steps)).means(*span))
    if usable.sum() < 10 * len(chosen.free) or not usable.any() or not np.ptp(target[usable]):
        raise PeakshedError(f"{seen.name} has too little changing flow within the rain's time to calibrate to.")

    def errors(values: Values) -> np.ndarray:
        return (basis.flows(values, steps).means(*span) - target)[usable]

    fitted = calibrate(errors, chosen.values, chosen.free, progress) if chosen.free else {}
    return {name: fitted[name] for name in chosen.free}


def _scores(
    flows: Series, seen: Series, end: int | None, findings: list[Finding]
) -> list[tuple[str, float | None, str]]:
    periods = {"calibration": (seen.start, min(end or seen.end, seen.end))}
    periods |= {"test": (end, seen.end)} if end and end < seen.end else {}
    scores: list[tuple[str, float | None, str]] = []
    for name, (first, last) in periods.items():
        for kind, step, note in (("daily", DAY, "daily means"), ("step", seen.step_min, "the observed steps")):
            origin = first + ((seen.start if kind == "step" else 0) - first) % step
            span = (origin, step, max((last - origin) // step, 0))
            score = nash_sutcliffe(flows.means(*span), seen.means(*span))
            scores.append((f"{name}_{kind}_nse", score, f"Nash-Sutcliffe of {note}"))
            if score is not None and score < 0.5:
                findings.append(Finding("score_poor", what=note, period=name, score=score))
        pairs = np.array([flows.means(*span), seen.means(*span)])
        ours, theirs = pairs[:, ~np.isnan(pairs.sum(axis=0))].max(axis=1, initial=0)
        scores.append((f"{name}_peak_ratio", float(ours / theirs) if theirs else None, "Simulated over observed"))
    return scores


def _annual_peaks(flows: Series, findings: list[Finding]) -> dict[int, float]:
    """The peak of each whole water year. A year that is not whole may lack its greatest flood."""
    years = water_years(flows.start + flows.step_min * np.arange(flows.values.size))
    listed, starts, counts = np.unique(years, return_index=True, return_counts=True)
    peaks = np.maximum.reduceat(flows.values, starts)
    whole = ~np.isnan(peaks) & (counts * flows.step_min >= 365 * DAY)
    if not whole.all():
        findings.append(Finding("water_years_not_whole", years=tuple(listed[~whole])))
    return dict(zip(listed[whole].tolist(), peaks[whole].tolist(), strict=True))


def _from_storms(peaks: dict[int, float], rain: Series, findings: list[Finding]) -> dict[int, float]:
    """The peaks, less those of years with only daily rain, from which no peak can be simulated."""
    if rain.in_storm is None:
        return peaks
    daily = np.nan_to_num(rain.values).reshape(-1, DAY // rain.step_min).sum(axis=1)
    stormy = rain.in_storm.reshape(daily.size, -1).any(axis=1)
    years = water_years(rain.start + DAY * np.arange(daily.size))
    kept = {year: peak for year, peak in peaks.items() if stormy[years == year].any()}
    if without := tuple(year for year in peaks if year not in kept):
        findings.append(Finding("years_without_storms", years=without))
    if missed := tuple(year for year in kept if not stormy[np.argmax(daily * (years == year))]):
        findings.append(Finding("wettest_day_not_a_storm", years=missed))
    return kept


def _balance(basis: Basis, values: Values) -> list[tuple[str, float, str]]:
    outcome = basis.model.run({**values, "CFS": basis.cfs}, basis.forcing)
    parts = {"flow": outcome.flow_in.sum(), "evaporated": outcome.evaporated, "lost": outcome.lost}
    totals = {"rain": basis.forcing.rain_in.sum(), **parts, "stored": outcome.stored}
    return [(f"{name}_in", float(total), "Inches over the basin, in all") for name, total in totals.items()]
