"""Giving each of the user's own basin polygons to its crossing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...basin.reshaped import under
from ...drainage.landscape import Landscape
from ...io.shapes import areas_of
from ...terms.findings import Finding
from ...terrain.snapping import default_radius
from ..records import Crossing
from .place import Edits, Placed
from .read import id_text

Rows = list[Placed | Crossing]


def with_polygons(
    rows: Sequence[Placed | Crossing], land: Landscape, id_field: str | None
) -> tuple[Rows, list[Finding]]:
    """The rows with their polygons, and a note of any polygon that has no row.

    One with an id is the basin of the crossing of that id. One without is that of the crossing at its lowest edge.
    """
    layer = land.layers["basins"]
    if not (layer and layer.table):
        return list(rows), []
    column = layer.table.column(*filter(None, [id_field])) or layer.table.column("id")
    names = [id_text(row.cells[column]) if column else "" for row in layer.rows]
    sites = {row.entry.id: row for row in rows if isinstance(row, Placed)}
    unnamed = [site for name, site in sites.items() if name not in names]
    parts, unused = defaultdict(list), []
    for name, shape, row in zip(names, map(areas_of, layer.shapes), layer.rows, strict=True):
        owners = [name] if name in sites else [] if name else list(_at_its_outlet(shape, unnamed, land))
        for owner in owners:
            parts[owner].append(shape)
        if not owners:
            unused.append((name or row.place, shape))

    def given(site: Placed) -> Placed:
        if (name := site.entry.id) in parts:
            edits = Edits(shapely.union_all(parts[name]), name not in names, site.edits.areas)
            return replace(site, edits=edits)
        beside = (Finding("polygon_unused", polygon=place) for place, shape in unused if _is_at(site, shape, land))
        return replace(site, findings=(*site.findings, *beside))

    notes = (
        [Finding("polygons_unused", count=len(unused), table=layer.table.name, first=unused[0][0])] if unused else []
    )
    return [given(row) if isinstance(row, Placed) else row for row in rows], notes


def _is_at(site: Placed, shape: shapely.Geometry, land: Landscape) -> bool:
    return bool(shape.boundary.distance(site.shape) <= default_radius(land.grid) * land.grid.units_per_metre)


def _at_its_outlet(shape: shapely.Geometry, sites: list[Placed], land: Landscape) -> Iterator[str]:
    """Of the sites at a polygon's edge, those beside its lowest ground there. Twin pipes are beside the same."""
    near = [site for site in sites if _is_at(site, shape, land)]
    lowest = []
    for site in near:
        box = land.around(site.point, 2 * default_radius(land.grid))
        z = land.source.read(box)[under(land.grid.window(box), shape)]
        lowest.append(np.fmin.reduce(z, initial=np.inf))
    return (site.entry.id for site, z in zip(near, lowest, strict=True) if z == min(lowest))
