"""The stage `write`: a study as layers, ready for a file or a QGIS sink."""

import json
import platform
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timezone
from functools import cache, partial

import numba
import numpy as np
import rasterio
import shapely

from .... import __version__
from ...io.results.stored import RESULT_FORMAT
from ...io.tables.layer import Layer, layer_in
from ...terms import fields
from ...terms.fields import Field
from ...terms.fields.floods import NEARBY_GAUGES
from ...terms.fields.screening import FLOODED, GROUND
from ...terms.fields.streamstats import STREAMSTATS
from ...terms.findings import Finding, flag_codes, to_plain
from ..listing import about_methods
from ..records import Study
from .designs import basis_layer, designs_layer, workings_layer
from .marks import cuts_in, doubts_in, noncontributing_in

WRITTEN_AT_ONCE = 100


def in_parts(study: Study) -> Iterator[list[Layer]]:
    """Every layer with what holds for the whole study, and then the crossings' own rows, a few at a time."""
    columns, worst = _crossing_fields(study), study.totals.undersized
    of_each = (
        partial(crossings_layer, columns=columns),
        partial(basins_layer, columns=columns),
        flow_paths_layer,
        flooded_layer,
        noncontributing_layer,
        isochrones_layer,
        time_area_layer,
        estimates_layer,
        streamstats_layer,
        findings_layer,
        ground_layer,
        designs_layer,
        basis_layer,
        workings_layer,
    )
    of_all = (cuts_layer, doubts_layer, gauges_layer, ponds_layer, roads_layer, drainage_layer, run_layer)
    first, *others = (make(replace(study, crossings=[])) for make in of_each)
    yield [first, undersized_layer(study, 0, 0), *others, *(make(study) for make in of_all), *about_methods(study)]
    for start in range(0, len(study.crossings), WRITTEN_AT_ONCE):
        part = replace(study, crossings=study.crossings[start : start + WRITTEN_AT_ONCE], findings=())
        yield from ([make(part)] for make in of_each)
        del part  # before the next is read
    for start in range(0, len(worst), WRITTEN_AT_ONCE):
        yield [undersized_layer(study, start, start + WRITTEN_AT_ONCE)]


def crossings_layer(study: Study, columns: tuple[Field, ...] = ()) -> Layer:
    layer = Layer("crossings", columns or _crossing_fields(study), "Point", study.crs)
    for crossing in study.crossings:
        layer.add(crossing.attributes(), crossing.point)
    return layer_in(layer, study.units)


def undersized_layer(study: Study, start: int, end: int) -> Layer:
    """Some of them, worst first. A lone crossing has no rank, since the dock adds such crossings to others."""
    layer = Layer("undersized", (fields.RANK, *fields.VERDICT[:2], *fields.SCREENING), "Point", study.crs)
    for rank, index in enumerate(study.totals.undersized[start:end], start + 1):
        crossing = study.crossings[index]
        layer.add(crossing.attributes() | {"rank": rank if len(study.crossings) > 1 else None}, crossing.point)
    return layer_in(layer, study.units)


def basins_layer(study: Study, columns: tuple[Field, ...] = ()) -> Layer:
    layer = Layer("basins", columns or _crossing_fields(study), "MultiPolygon", study.crs)
    for crossing in study.crossings:
        if crossing.basin is not None:
            layer.add(crossing.attributes(), crossing.basin)
    return layer_in(layer, study.units)


def flow_paths_layer(study: Study) -> Layer:
    names = ("len_mi", "overlnd_mi", "channel_mi", "path_slope", "tc_min")
    layer = Layer("flow_paths", (fields.ID, *map(study.catalog.input, names)), "LineString Z", study.crs)
    for crossing in study.crossings:
        if crossing.flow_path is not None:
            layer.add({"id": crossing.id, **crossing.values}, crossing.flow_path)
    return layer_in(layer, study.units)


def cuts_layer(study: Study) -> Layer:
    """The cuts through embankments that bear on any basin, and what speaks for each."""
    return layer_in(cuts_in(study.totals, study.crs), study.units)


def doubts_layer(study: Study) -> Layer:
    """Where to go and look: the place of each choice that moves a basin's area."""
    return layer_in(doubts_in(study.totals, study.crs), study.units)


def noncontributing_layer(study: Study) -> Layer:
    """In each basin, the ground that drains to each closed depression that the storm cannot fill."""
    return layer_in(noncontributing_in(study.crossings, study.crs), study.units)


def flooded_layer(study: Study) -> Layer:
    """The ground under each culvert's pool in the design flood."""
    layer = Layer("flooded", (fields.ID, *FLOODED), "MultiPolygon", study.crs)
    for crossing in study.crossings:
        if crossing.flooded is not None:
            years = crossing.screening.findings[0]["years"]
            layer.add({"id": crossing.id, "years": years, **crossing.screening.values}, crossing.flooded)
    return layer_in(layer, study.units)


def ground_layer(study: Study) -> Layer:
    """What the DEM showed at each fill, so that a result can be screened again without it."""
    layer = Layer("ground", (fields.ID, GROUND))
    for crossing in study.crossings:
        if crossing.ground:
            layer.add({"id": crossing.id, "values": json.dumps(vars(crossing.ground), separators=(",", ":"))})
    return layer


def isochrones_layer(study: Study) -> Layer:
    layer = Layer("isochrones", fields.TIME_AREA, "MultiPolygon", study.crs)
    for crossing in study.crossings:
        for band in crossing.bands:
            if band.polygon:
                layer.add({"id": crossing.id, **vars(band)}, band.polygon)
    return layer_in(layer, study.units)


def time_area_layer(study: Study) -> Layer:
    """The histogram. Unlike the polygons it has a row for every band, even an empty one."""
    layer = Layer("time_area", fields.TIME_AREA)
    for crossing in study.crossings:
        for band in crossing.bands:
            layer.add({"id": crossing.id, **vars(band)})
    return layer_in(layer, study.units)


def estimates_layer(study: Study) -> Layer:
    """Each row carries the basin's flags as well as the method's, so that it can be read alone."""
    layer = Layer("estimates", fields.ESTIMATES)
    for crossing in study.crossings:
        for method, estimate in crossing.design.estimates.items():
            said: dict[tuple[Finding, ...], dict[str, str]] = {}  # most return periods share their words
            for flood in estimate.floods:
                if (own := tuple(flood.findings)) not in said:
                    findings = [*crossing.findings, *estimate.findings, *own]
                    said[own] = {"flags": flag_codes(findings), "message": study.wording.message(findings)}
                row = {"id": crossing.id, "method": method, "model": estimate.model, "years": flood.years}
                flows = {"q_cfs": flood.q_cfs, "low_cfs": flood.low_cfs, "high_cfs": flood.high_cfs}
                sizes = {"vol_acft": flood.volume_acft, "depth_ft": flood.depth_ft}
                layer.add(row | flows | sizes | said[own])
    return layer_in(layer, study.units)


def gauges_layer(study: Study) -> Layer:
    """Each gauge that gave or checked any site's floods, once. A site's own are in its `near_gauge`."""
    layer = Layer("nearby_gauges", NEARBY_GAUGES, "Point", "EPSG:4326")
    for _, gauge in sorted(study.totals.gauges.items()):
        layer.add(gauge.row(), shapely.Point(gauge.lon, gauge.lat))
    return layer_in(layer, study.units)


def streamstats_layer(study: Study) -> Layer:
    """StreamStats's own basins and floods, where it was asked."""
    layer = Layer("streamstats", STREAMSTATS, "MultiPolygon", study.crs)
    for crossing in study.crossings:
        if theirs := crossing.streamstats:
            for row in theirs.rows():
                layer.add({"id": crossing.id, **row}, shapely.multipolygons(shapely.get_parts(theirs.outline)))
    return layer_in(layer, study.units)


def ponds_layer(study: Study) -> Layer:
    return Layer("ponds", (fields.ID,), "Unknown", study.crs, [{} for _ in study.ponds], study.ponds)


def roads_layer(study: Study) -> Layer:
    return Layer("roads", (fields.ID,), "Unknown", study.crs, [{} for _ in study.roads], study.roads)


def drainage_layer(study: Study) -> Layer:
    """The shapes that changed how the DEM drains and that no file holds, such as a selection or a scratch layer."""
    layer = Layer("drainage", (fields.ID, Field("role", "Role", kind=str)), "Unknown", study.crs)
    for role, shapes in study.drainage.items():
        for shape in shapes:
            layer.add({"role": role}, shape)
    return layer


def run_layer(study: Study) -> Layer:
    """`id` is null in rows that hold for every crossing. Sites added one by one each bring their own."""
    layer = Layer("run", (Field("name", "Name", kind=str), Field("value", "Value", kind=str), fields.ID))
    versions = {
        "format_version": str(RESULT_FORMAT),
        "peakshed": __version__,
        "python": platform.python_version(),
        **{module.__name__: module.__version__ for module in (np, numba, rasterio, shapely)},
        "created": datetime.now(timezone.utc).isoformat(timespec="seconds"),
    }
    for name, value in [*versions.items(), *study.record.items(), *(("note", note) for note in study.notes)]:
        layer.add({"name": name, "value": value})
    return layer


def findings_layer(study: Study) -> Layer:
    """What the fields of words say, as data, so that a report can word it for its own reader."""
    layer = Layer("findings", fields.FINDINGS)

    @cache  # most are the same in many rows
    def cells(finding: Finding) -> dict[str, str | None]:
        return {"flag": finding.flag, "code": finding.code, "values": json.dumps(to_plain(finding)["values"])}

    spoken = [(None, {"note": study.findings}), *((crossing.id, crossing.said()) for crossing in study.crossings)]
    for name, said in spoken:
        for field, findings in said.items():
            for finding in dict.fromkeys(findings):
                layer.add({"id": name, "field": field, **cells(finding)})
    return layer


def _crossing_fields(study: Study) -> tuple[Field, ...]:
    """The fixed fields, then any optional input that some row has, then the user's own."""
    fixed = (*fields.VERDICT, *fields.MEASURED, *fields.SAMPLED, *fields.DESIGN, *fields.SCREENING, *fields.LOCATION)
    present = study.totals.given
    optional = [field for field in study.catalog.inputs.values() if field.name in present and field not in fixed]
    return (*fixed, *optional, fields.ORIGINS, *study.own_fields)
