"""A review's rows, read and placed with their corrections."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import shapely
from pyproj import CRS

from ..drainage.landscape import Landscape
from ..drainage.sites import middle
from ..io.equations.catalog import Catalog
from ..io.results.inventory import from_text
from ..io.results.review import ACCEPTED, ADDED, CORRECTED, DELETED, LAPSED, Change, Review
from ..io.shapes import EARTH, areas_of
from ..io.tables.locations import WGS84, Locator, Projection, parse_crs
from ..io.tables.table import Row, Table
from ..options import Options
from ..pipeline.records import Crossing
from ..pipeline.run import PlacedTable
from ..pipeline.stages.place import Edits, Placed, place
from ..pipeline.stages.polygons import with_polygons
from ..pipeline.stages.read import Entry, RowReader
from ..pipeline.stages.retyped import retyped
from ..terms.errors import PeakshedError, guarded
from ..terms.findings import Finding
from ..terms.parsing import parsed
from .listed import ListedValues, Values, changed_under

SAME_PLACE_M = 2.0  # allows for a change of datum


@dataclass(frozen=True)
class Corrected:
    """Every site of a review, as it is to be answered."""

    placed: PlacedTable | None = None  # of the inventory, with a row for each added site
    sites: dict[str, Placed | Crossing] = field(default_factory=dict)  # the same rows, by id
    origins: dict[str, list[float]] = field(default_factory=dict)  # each listed row's own longitude and latitude
    listed: dict[str, Values] = field(default_factory=dict)  # the own values of those that have a correction
    unapplied: dict[str, Finding] = field(default_factory=dict)  # why some sites' corrections have lapsed
    barrels: list[shapely.Geometry] = field(default_factory=list)  # of the rows that were moved off their drawn ones


def corrected(review: Review, land: Landscape, catalog: Catalog, options: Options) -> Corrected:
    """Apply each correction to its row, unless that row has moved or changed since it was corrected."""
    given, id_field = from_text(review.inventory) if review.inventory else (None, None)
    options, origins, listed = replace(options, id_field=id_field), {}, {}
    corrections = review.corrections
    if given:
        reader, locator = RowReader(given, catalog, options), Locator(given, WGS84, options.crs, land.grid.crs)
        rows, values = {each.id: given.rows[each.number] for each in reader.read()}, ListedValues(reader)
        origins = {name: _origin(locator, row) for name, row in rows.items()}
        listed = {name: values.of(rows[name]) for name in corrections.keys() & rows.keys()}
    unapplied = {
        name: why
        for name, change in corrections.items()
        if (why := _lapse(change, origins.get(name), listed.get(name)))
    }
    changes = {name: change for name, change in corrections.items() if name not in unapplied}
    added = [change for name, change in changes.items() if name not in origins and change.action != DELETED]
    if not (given or added):
        return Corrected(unapplied=unapplied)
    names = [*origins, *(change.id for change in added)]
    table = _with_rows(given, reader, names, changes) if given else _of_clicks(added, land.grid.crs)
    locator = Locator(table, land.grid.crs, options.crs, land.grid.crs)
    reader = RowReader(table, catalog, options, type_numbers=True)
    sites: dict[str, Placed | Crossing] = {}
    barrels = []
    for name, row in zip(names, reader.read(), strict=True):
        change = changes.get(name)
        if change and change.action == DELETED:
            continue
        row = replace(row, id=name)
        if not isinstance(row, Entry):
            sites[name] = row
            continue
        if name in unapplied:
            row = replace(row, findings=(*row.findings, unapplied[name], *_of_its_acceptance(review, name)))
        sites[name] = guarded(row.failed, _placed, row, change.values if change else {}, reader, locator, land, catalog)
        if change and "point" in change.values and row.row.geometry is not None and row.row.geometry.length:
            with suppress(PeakshedError):
                barrels += [line for line in [locator.crossing(row.row)] if line.length]
    answerable, unused = with_polygons(list(sites.values()), land, id_field)
    placed = PlacedTable(table, answerable, reader.own_fields, [*locator.notes, *reader.notes, *unused], id_field)
    return Corrected(placed, dict(zip(sites, answerable, strict=True)), origins, listed, unapplied, barrels)


def stamped(review: Review, rows: Corrected) -> Review:
    """The review with its new changes numbered as one step, and each tied to what it was made for."""
    step, changes = review.last_step + 1, []
    for change in review.changes:
        if not change.step:
            name, ties = change.id, dict[str, Any]()
            if change.action in (ADDED, CORRECTED, DELETED):
                ties = {"at": rows.origins.get(name), "was": rows.listed.get(name)}
            elif change.action == ACCEPTED and name in review.corrections.keys() - rows.unapplied.keys():
                correction = review.corrections[name]
                ties = {"correction": correction.step or step} if correction.state != LAPSED else {}
            action = CORRECTED if change.action == ADDED and name in rows.origins else change.action
            change = replace(change, action=action, values={**change.values, **ties}, step=step)
        changes.append(change)
    return replace(review, changes=tuple(changes))


def shape_of(values: Mapping[str, Any], crs: CRS) -> shapely.Geometry:
    """A change's point, line or ring, in the DEM's CRS."""
    kinds = {"point": shapely.Point, "line": shapely.LineString, "ring": shapely.Polygon}
    shape = next(kind(values[key]) for key, kind in kinds.items() if key in values)
    found = Projection(parse_crs(values["crs"]), crs, "the review")(shape)
    if found is None:
        raise PeakshedError("its coordinates are not possible in their CRS.")
    return found


def _lapse(change: Change, origin: list[float] | None, listed: Values | None) -> Finding | None:
    """Why a correction does not apply to the row that now has its name, which is at `origin`."""
    is_gone = Finding("row_gone") if origin is None else None
    if not change.step:  # it is being made now
        return is_gone if change.action == CORRECTED and "point" not in change.values else None
    if not _is_in_place(change, origin):
        return is_gone or Finding("row_moved")
    return None if listed is None else changed_under(change, listed)


def _is_in_place(change: Change, origin: list[float] | None) -> bool:
    then = change.values.get("at")
    if change.action == ADDED or then is None or origin is None:
        return then is None and origin is None
    if not (then and origin):
        return then == origin
    return EARTH.inv(*then, *origin)[2] <= SAME_PLACE_M + change.values.get("snapped_m", 0)


def _of_its_acceptance(review: Review, name: str) -> list[Finding]:
    """A note if a site was accepted with its correction, which has now lapsed."""
    step = review.corrections[name].step
    rested = (each.values.get("correction") == step for each in review.changes if each.id == name)
    return [Finding("acceptance_lapsed_too")] if any(rested) else []


def _origin(locator: Locator, row: Row) -> list[float]:
    with suppress(PeakshedError):
        return list(middle(locator.crossing(row)))
    return []


def _with_rows(table: Table, reader: RowReader, names: list[str], changes: Mapping[str, Change]) -> Table:
    """The inventory with a blank row for each added site. A cell that was typed over is emptied, as it may be bad."""
    rows = []
    for name, row in zip(names, table.rows, strict=False):
        typed = changes[name].typed if name in changes else {}
        emptied = {column: None for column, each in reader.given.items() if each.name in typed}
        rows.append(replace(row, cells=row.cells | emptied) if emptied else row)
    for name in names[len(rows) :]:
        named = {reader.id_column: name} if reader.id_column else {}
        rows.append(Row("The site", dict.fromkeys(table.columns) | named))
    return replace(table, rows=rows)


def _of_clicks(added: list[Change], crs: CRS) -> Table:
    cells = [{"id": change.id, **change.typed} for change in added]
    blank = {column: None for each in cells for column in each}
    return Table("clicks", list(blank), [Row("The site", blank | each) for each in cells], crs.to_wkt(), spatial=True)


def _placed(
    entry: Entry, values: Mapping[str, Any], reader: RowReader, locator: Locator, land: Landscape, catalog: Catalog
) -> Placed | Crossing:
    typed = dict(values.get("typed", {}))
    given = {name: parsed(catalog.inputs[name], value) for name, value in typed.items() if name in catalog.inputs}
    entry = replace(entry, given={**entry.given, **given})
    if rest := {name: value for name, value in typed.items() if name not in given}:
        entry = retyped(entry, rest, reader)
    if "point" in values:
        row, crs = replace(entry.row, geometry=shape_of(values, land.grid.crs)), land.grid.crs
        entry, locator = replace(entry, row=row), Locator(Table("", [], [], crs.to_wkt(), True), crs, None, crs)
    site = place(entry, locator, land)
    if isinstance(site, Crossing):
        return site
    outlet = shape_of({**values, "point": values["outlet"]}, land.grid.crs).coords[0] if "outlet" in values else None
    areas = tuple((each["adds"], areas_of(shape_of(each, land.grid.crs))) for each in values.get("areas", ()))
    return replace(site, outlet=outlet, stream_mi2=values.get("stream_mi2"), edits=Edits(areas=areas))
