"""Driving a table of crossings through the stages, on a DEM."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..drainage.basins import Drainage
from ..drainage.landscape import NO_LAYERS, Landscape, Layers
from ..drainage.sites import Listed
from ..io.files.atomic import PathLike
from ..io.files.spool import Spool, changed
from ..io.rasters.cache import digest
from ..io.sources.national_dem import is_national
from ..io.tables.locations import Locator
from ..io.tables.table import PolygonValues, Table
from ..options import Options
from ..terms.errors import PeakshedError, guarded
from ..terms.fields import Field
from ..terms.findings import Finding
from ..terms.progress import Progress, portion, silent
from ..terms.wording import PythonWording
from .inputs import Inputs
from .job import run
from .journal import Journal, fingerprint, packed, unpacked
from .records import Crossing, Study
from .run_table import KEPT, absolute, named_tables, record_of
from .stages.missing_inputs import credits, lacks_a_download, sources_cited
from .stages.place import Placed, place
from .stages.polygons import with_polygons
from .stages.read import Entry, RowReader
from .stages.share import share_floods

ROADS_KEPT_M = 2000

Spread = Callable[[list[Placed], Drainage, Inputs, Listed, Progress], Iterator[Crossing]]
"""Stands in for `job.run`, to answer the sites on other computers."""


@dataclass(frozen=True)
class PlacedTable:
    """Rows of a table of crossings, read and placed. A `Crossing` among them has failed already."""

    table: Table
    rows: list[Placed | Crossing]
    own_fields: tuple[Field, ...]
    notes: list[Finding]  # on how the table was read
    id_field: str | None
    is_as_listed: bool = True  # they are all of its rows and unchanged, so a killed run of them can be resumed


class Runner:
    """A run that stays open, to answer any number of tables of crossings on one DEM. Close it after use."""

    def __init__(self, dem: PathLike, options: Options, layers: Layers = NO_LAYERS, flows: bool = True) -> None:
        self.drainage = Drainage(dem, options, layers)
        try:
            self.inputs = Inputs(options, self.land.grid.crs, flows, self.land.web)
        except PeakshedError:
            self.drainage.close()
            raise

    @property
    def land(self) -> Landscape:
        return self.drainage.land

    def configure(self, options: Options) -> None:
        """Take new options, of those that do not bear on routing."""
        earlier, self.inputs = self.inputs, Inputs(options, self.land.grid.crs, self.inputs.flows, self.inputs.web)
        self.drainage.snap_m = options.snap_m
        earlier.close()

    def close(self) -> None:
        self.drainage.close()
        self.inputs.close()

    def study(self, table: Table, progress: Progress = silent, spread: Spread | None = None) -> Study:
        """Read and place every row, and answer them."""
        land, options = self.land, self.inputs.options
        reader = RowReader(table, self.inputs.catalog, options, type_numbers=True)
        locator = Locator(table, land.grid.crs, options.crs, land.grid.crs)
        rows: list[Placed | Crossing] = []
        for row in reader.read():
            progress(0.1 * row.number / len(table.rows), "Placing the crossings")
            rows.append(guarded(row.failed, place, row, locator, land) if isinstance(row, Entry) else row)
        rows, unused = with_polygons(rows, land, options.id_field)
        placed = PlacedTable(table, rows, reader.own_fields, [*locator.notes, *reader.notes, *unused], options.id_field)
        return self.answer(placed, portion(progress, 0.1, 1), spread)

    def answer(self, placed: PlacedTable, progress: Progress = silent, spread: Spread | None = None) -> Study:
        """Answer placed rows, except those that a killed run has answered already."""
        with self.land.web.watching(progress) as watched:
            study = self._answer(placed, watched, spread)
        return noted(study, [why]) if (why := self.drainage.why_coarser) else study

    def _answer(self, placed: PlacedTable, progress: Progress, spread: Spread | None) -> Study:
        land, inputs, options = self.land, self.inputs, replace(self.inputs.options, id_field=placed.id_field)
        if land.is_small:
            land.source.hold(portion(progress, 0, 0.05))
        table, rows = placed.table, placed.rows
        sites = [row for row in rows if isinstance(row, Placed)]

        journal = self._journal(table, options) if placed.is_as_listed else None
        found, cited = Spool(packed, unpacked), set[Finding]()
        waiting = {row.entry.number: index for index, row in enumerate(rows) if isinstance(row, Placed)}

        def keep(crossing: Crossing) -> None:
            found[waiting.pop(crossing.number)] = crossing
            cited.update(sources_cited(crossing))

        for index, row in enumerate(rows):
            if isinstance(row, Crossing):
                found[index] = row
        for crossing in journal.read() if journal else ():
            if crossing.number in waiting:
                keep(crossing)
        rest, listed = [site for site in sites if site.entry.number in waiting], self.drainage.listed(*sites)
        notes = [Finding("resumed", count=len(sites) - len(rest))] if len(rest) < len(sites) else []
        for crossing in (spread or run)(rest, self.drainage, inputs, listed, portion(progress, 0.05, 1)):
            keep(crossing)
            if journal and not crossing.failure and not lacks_a_download(crossing):
                journal.add(crossing)
        progress(1, "Measuring basins")
        if land.cache:
            land.cache.trim()

        return Study(
            share_floods(found, land.grid),
            placed.own_fields,
            inputs.catalog,
            land.grid.crs.to_wkt(),
            [*notes, *land.source.notes, *land.source.doubts, *land.notes, *inputs.notes, *placed.notes],
            self._record(table, options) | credits(cited, land.web),
            options.units,
            land.layers["ponds"].shapes_on(land.grid),
            journal.path if journal else None,
            _roads_near(land, sites),
            {role: self.drainage.users[role].shapes_on(land.grid) for role in self._unfiled() if role != "ponds"},
        ).worded(PythonWording)

    def _record(self, table: Table, options: Options) -> dict[str, str]:
        source, inputs, unfiled = self.land.source, self.inputs, self._unfiled()
        return {
            "dem": source.path if is_national(source.path) else absolute(source.path),
            **({"vertical_datum": source.vertical_datum} if source.vertical_datum else {}),
            **named_tables(crossings=table, **{role: layer.table for role, layer in self.drainage.users.items()}),
            **({KEPT: ";".join(unfiled)} if unfiled else {}),
            **record_of(options, inputs.layered, snap_m=self.drainage.radius_m, z_unit=source.z_unit),
        }

    def _unfiled(self) -> list[str]:
        """The user's layers that are not simply a file of shapes, so that the result must keep them."""
        tables = {role: layer.table for role, layer in self.drainage.users.items()}
        return [role for role, each in tables.items() if each and (each.is_edited or not (each.path and each.spatial))]

    def _journal(self, table: Table, options: Options) -> Journal | None:
        """The journal that is named by everything that these answers depend on. Clicks need none."""
        land, options = self.land, replace(options, memory_mb=None)
        if not land.cache or self.drainage.kept is not None or len(table.rows) < 2:
            return None
        polygons = [value.table for value in options.settings.values() if isinstance(value, PolygonValues)]
        tables = [table, *polygons, *(layer.table for layer in land.layers.values())]
        contents = [
            each and (each.crs, [(row.cells, row.geometry and row.geometry.wkb) for row in each.rows])
            for each in tables
        ]
        files = [fingerprint(file) for file in (land.source.path, *land.source.files, *options.files) if file]
        files += [[(land.source.path, 0, 0)]] if is_national(land.source.path) else []
        return Journal(land.cache.folder / f"{digest(record_of(options), self.inputs.flows, contents, files)}.journal")


def noted(study: Study, findings: Sequence[Finding]) -> Study:
    """A study with more said of every crossing that has an answer."""

    def with_them(crossing: Crossing) -> Crossing:
        return crossing if crossing.failure else replace(crossing, findings=(*crossing.findings, *findings))

    return replace(study, crossings=changed(study.crossings, with_them))


def _roads_near(land: Landscape, sites: list[Placed]) -> list[shapely.Geometry]:
    """The roads that a report's maps may show."""
    roads, reach = land.layers["roads"], ROADS_KEPT_M * land.grid.units_per_metre
    if not (roads and sites):
        return []
    near = shapely.STRtree(roads.shapes).query([site.shape for site in sites], "dwithin", reach)[1]
    return list(roads.shapes[np.unique(near)])
