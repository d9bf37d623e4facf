"""The `hydrograph` analysis: design hydrographs, or a unit hydrograph from an observed storm."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

import numpy as np

from ..io.files.atomic import PathLike
from ..io.files.spool import SpooledRows
from ..io.records import series
from ..io.records.series import RAIN_SERIES, read_series
from ..io.records.times import read_times
from ..io.results.stored import is_stored
from ..io.tables.layer import Layer
from ..io.tables.table import Source, Table
from ..methods.base import travel_input
from ..methods.guo_1990 import reduced_storm
from ..options import Options
from ..rainfall.depths import DAY_MIN
from ..terms.errors import PeakshedError
from ..terms.fields import DESIGN_YEARS, ID, VERDICT, Field
from ..terms.fields.floods import STORM_TYPES
from ..terms.findings import Finding, flag_codes
from ..terms.progress import Progress, silent
from ..terms.units import CFS_PER_INCH_MI2_HOUR
from .arguments import HYDROGRAPH_SHAPES, LOSSES, check_word
from .base import FLOW_AT_A_TIME, MINUTES, RETURN_PERIOD, Analysis, Line, Plot, check_columns, return_periods, table_of
from .basins import Catchment, one_basin, open_basins
from .design_floods import Hydrograph, OwnStorm, Recipe, design_hydrographs
from .observed_storm import analyse_storm

LONGEST_STORM_MIN = 10 * DAY_MIN
MOST_DRAWN = 10
SUMMARY = (
    *VERDICT[:2],
    RETURN_PERIOD,
    *(Field(name, kind=str) for name in ("shape", "storm", "loss")),
    Field("q_cfs", "Peak flow", "cfs"),
    Field("peak_min", "Time of the peak", "min"),
    Field("vol_acft", "Volume", "acre-ft"),
    Field("rain_in", "Rain", "in"),
    Field("excess_in", "Excess", "in"),
    *VERDICT[2:],
)


def hydrograph(
    basins: Source = None,
    *,
    sites: Sequence[str] = (),
    shape: str | None = None,
    storm: PathLike | None = None,
    duration: float | None = None,
    loss: str | None = None,
    rainfall: PathLike | None = None,
    years: Iterable[object] = (),
    observed: Source = None,
    smooth: float = 4,
    settings: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    units: str = "us",
    progress: Progress = silent,
) -> Analysis:
    """Make a design hydrograph for each basin and return period.

    `basins` is a result or a table of basin values; without it, `settings` describe one basin. The 1987 `shape` is
    drawn from the design peak and its volume. The others route a `storm` (a type, block or a file) less its `loss`.
    The result's tables are hydrographs and summary, which gives the reason for any that could not be made.

    With an `observed` storm, derive one basin's unit hydrograph and response times from it instead.
    """
    check_word("shape", shape, HYDROGRAPH_SHAPES)
    check_word("loss", loss, LOSSES)
    own_storm = None if storm in (None, "block", *STORM_TYPES) else storm
    check_columns(
        columns, *(each for each in (basins, observed, own_storm) if each is not None and not is_stored(each))
    )
    if basins is not None and columns and not is_stored(basins):
        basins = table_of(basins, columns)
    options = Options(settings=settings or {}, rainfall=rainfall, units=units)
    inputs = [basins, storm, observed, *options.files]
    if observed is not None:
        if shape or storm or loss or len(sites) > 1:
            raise PeakshedError("An observed storm is of one site, and takes no shape, storm or loss.")
        table, basin = table_of(observed, columns), one_basin(basins, sites[0] if sites else None, options)
        found = analyse_storm(table, basin, smooth)
        found.findings = [*found.findings, *_reduced(table, basin)]
        found.inputs, found.units = inputs, units
        return found
    if shape == "1987" and (storm or loss):
        raise PeakshedError("The 1987 shape is drawn from a peak and a volume, and takes no storm or loss.")
    if duration is not None and (storm != "block" or not 5 <= duration <= LONGEST_STORM_MIN):
        raise PeakshedError(f"A duration is for the block storm, and must be 5 to {LONGEST_STORM_MIN:,} minutes.")
    word = None if storm is None else str(storm)
    chosen = word if own_storm is None else _read_storm(table_of(own_storm, columns))
    recipe = Recipe(shape, chosen, loss, duration or DAY_MIN, return_periods(years, DESIGN_YEARS))
    flows = Layer("hydrographs", (ID, RETURN_PERIOD, MINUTES, FLOW_AT_A_TIME), rows=cast(Any, SpooledRows()))
    summary, lines, findings = Layer("summary", SUMMARY), list[Line](), []
    with open_basins(basins, sites, options) as (ids, listed):
        for done, basin in enumerate(listed):
            progress(done / len(ids), "Making hydrographs")
            failure = basin.failure and Finding("basin_failed", cause=basin.failure)
            made = [Hydrograph(None, "", lacks=failure)] if failure else design_hydrographs(basin, recipe)
            for each in made:
                summary.add(_summary(basin, each))
                doubts = [each.lacks] if each.lacks else [*basin.findings, *each.findings]
                findings += [doubt.at(basin.id) for doubt in doubts if doubt.flag]
                key = {"id": basin.id, "years": each.years}
                pairs = zip(each.minutes.tolist(), each.flow_cfs.tolist(), strict=True)
                flows.rows.extend(key | {"minutes": minutes, "q_cfs": flow} for minutes, flow in pairs)
            for each in [each for each in made if not each.lacks][0 if len(ids) == 1 else -1 :]:
                label = f"{basin.id}, {each.shape}" + (f", {each.years} years" if each.years else "")
                lines += [Line(label, each.minutes, each.flow_cfs)] if len(lines) <= MOST_DRAWN else []
    progress(1, "Making hydrographs")
    title = "Design hydrographs" + (f" of the first {MOST_DRAWN} sites" if len(lines) > MOST_DRAWN else "")
    chart = Plot(title, MINUTES, FLOW_AT_A_TIME, lines[:MOST_DRAWN])
    return Analysis([flows, summary], chart, findings, inputs, units, headline=["summary"])


def _reduced(table: Table, basin: Catchment) -> list[Finding]:
    """An observed storm's runoff coefficient, as Guo found those to which he fitted his."""
    area, tc_min = basin.site.get("eff_mi2"), basin.site.get(travel_input(basin.site))
    if not (area and tc_min and RAIN_SERIES.column(table)):
        return []
    rain, flow = (read_series(table, kind, dated=False) for kind in (RAIN_SERIES, series.FLOW_SERIES))
    if rain.gaps or not rain.values.any():
        return []
    intensity, share = reduced_storm(rain.values.tolist(), rain.step_min, tc_min)
    coefficient = float(flow.values.max() - flow.values[0]) / (intensity * share * area * CFS_PER_INCH_MI2_HOUR)
    return [Finding("guo_storm", intensity=intensity, share=share, coefficient=coefficient)]


def _summary(basin: Catchment, found: Hydrograph) -> dict[str, object]:
    row = {"id": basin.id, "years": found.years, "shape": found.shape or None}
    if found.lacks:
        return row | {"status": "failed", "message": [found.lacks]}
    findings, peak = [*basin.findings, *found.findings], int(np.argmax(found.flow_cfs))
    verdict = {"status": "check" if flag_codes(findings) else "ok", "flags": flag_codes(findings)}
    sizes = {"q_cfs": float(found.flow_cfs[peak]), "peak_min": float(found.minutes[peak])}
    return {**row, **verdict, **sizes, **found.about, "vol_acft": found.volume_acft, "message": findings}


def _read_storm(table: Table) -> OwnStorm:
    """The user's storm, from its depth in each step or its cumulative share at each time."""
    if column := table.column("share", "fraction"):
        shares = np.array([table.number(row, column) for row in table.rows], float)
        minutes = read_times(table, dated=False)[0] if table.rows else shares
        rising = (np.diff(minutes) > 0).all() and (np.diff(shares) >= 0).all()
        if shares.size < 2 or not (rising and shares[0] == 0 and abs(shares[-1] - 1) < 0.005):
            raise PeakshedError(f"{table.name}: {column} must rise from 0 to 1 as the time goes on.")
        storm = OwnStorm(table.name, minutes - minutes[0], shares / shares[-1], True)
    else:
        rain = read_series(table, RAIN_SERIES, dated=False)
        if rain.gaps:
            raise PeakshedError(f"{table.name} has a gap {rain.gaps[0][0] - rain.start} minutes in. Fill it.")
        total = np.append(0, np.cumsum(rain.values))
        storm = OwnStorm(table.name, rain.step_min * np.arange(total.size), total, False)
    if storm.minutes[-1] > LONGEST_STORM_MIN:
        raise PeakshedError(f"{table.name} is longer than the limit of ten days. For a long record use simulate.")
    return storm
