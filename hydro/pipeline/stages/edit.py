"""The stage `edit`: a basin as the terrain gives it, or as the engineer has drawn it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...basin.delineation import Basin
from ...basin.outline import outline
from ...basin.ponds import Ponds, spread_upstream
from ...basin.reshaped import moved_to, reshaped, under
from ...drainage.landscape import Landscape
from ...drainage.sites import Delineated, Mark
from ...io.shapes import areas_of
from ...terms.errors import PeakshedError
from ...terms.fields import Value
from ...terms.findings import Finding
from ...terms.units import M2_PER_MI2
from ...terrain.grid import Grid
from ...terrain.snapping import default_radius
from .place import Edits, Placed

MARGIN_M = 90.0  # slopes are measured on cells of up to 30 m, with one to spare
OF_THE_DIVIDE = ("edge", "snap_ambiguous", "area_mismatch", "dammed", "assumed_cut", "bypass", "fork", "undrained")
LEAST_MEASURED, MOST_BELOW, LEAST_ALIKE, LEAST_OVERLAP = 0.99, 0.1, 0.5, 0.1  # shares of the basin


@dataclass(frozen=True, eq=False)
class Outlined:
    """A basin whose divide is settled, with what still holds of all that was said of it."""

    basin: Basin
    polygon: shapely.MultiPolygon
    inlet: tuple[int, int] | None  # in the basin's own grid
    effective: np.ndarray
    values: Mapping[str, Value]
    other_areas_mi2: tuple[float, ...]
    findings: tuple[Finding, ...]
    marks: tuple[Mark, ...]
    area_mi2: float | None = None  # of the polygon, if that does not follow the cells


def edit(found: Delineated[Placed], land: Landscape) -> Outlined:
    """Apply the site's own polygon, and then the areas that were added or removed, in order."""
    basin, edits, said = found.basin, found.site.edits, (found.other_areas_mi2, found.findings, found.marks)
    own = outline(basin.terrain.grid, basin.runs)
    routed = Outlined(basin, own, found.outlet.inlet, found.effective, found.values, *said)
    if edits.polygon is None and not edits.areas:
        return routed
    shape = own if edits.polygon is None else edits.polygon
    for adds, area in edits.areas:
        shape = areas_of(shape.union(area) if adds else shape.difference(area))
    _check_reaches(shape := areas_of(shape), found)
    new, inlet = redrawn(routed, shape, land)
    grid, routed_mi2 = new.terrain.grid, basin.drained_m2(0) / M2_PER_MI2
    area_mi2 = shape.area / abs(grid.transform.determinant) * float(grid.cell_area[new.rows].mean()) / M2_PER_MI2
    left = _without_doubts(routed) if edits.polygon else _with_doubts_left(routed, edits, area_mi2 - routed_mi2)
    note = Finding("basin_edited", area=routed_mi2) if edits.areas else Finding("basin_given", area=routed_mi2)
    return replace(
        left,
        basin=new,
        polygon=shape,
        inlet=inlet,
        effective=_effective(routed, new, shape.difference(own), land),
        values={**left.values, "basin_edit": "edited" if edits.areas else "given", "routed_mi2": routed_mi2},
        findings=(note, *left.findings, *_about_the_shape(shape, own, new, edits)),
        area_mi2=area_mi2,
    )


def redrawn(old: Outlined, shape: shapely.Geometry, land: Landscape) -> tuple[Basin, tuple[int, int] | None]:
    """The cells of another shape, led to a basin's outlet; and its inlet in their grid."""
    grid, z = surroundings(land, shapely.GeometryCollection([old.polygon, shape, _outlet(old.basin)]), MARGIN_M)
    return reshaped(old.basin, grid, z, under(grid, shape)), _inlet_in(grid, old)


def reduced(old: Outlined, kept: np.ndarray, land: Landscape) -> tuple[Basin, tuple[int, int] | None]:
    """The same for some of a basin's own cells."""
    grid, z = surroundings(land, old.polygon, MARGIN_M)
    within = np.zeros(grid.shape, bool)
    within[moved_to(grid, old.basin.terrain.grid, (old.basin.rows, old.basin.cols))] = kept
    return reshaped(old.basin, grid, z, within), _inlet_in(grid, old)


def _inlet_in(grid: Grid, old: Outlined) -> tuple[int, int] | None:
    inlet = old.inlet and moved_to(grid, old.basin.terrain.grid, (np.array(old.inlet[0]), np.array(old.inlet[1])))
    return inlet and (int(inlet[0]), int(inlet[1]))


def surroundings(land: Landscape, shape: shapely.Geometry, margin_m: float = 0) -> tuple[Grid, np.ndarray]:
    """The DEM's grid and elevations around a shape."""
    box = land.grid.box_of(shape.envelope).padded(int(margin_m / land.grid.cell_size) + 2).within(land.box)
    if box.cells > land.most_cells:
        raise land.basin_too_big()
    return land.grid.window(box), land.source.read(box)


def _outlet(basin: Basin) -> shapely.Point:
    return shapely.Point(basin.terrain.grid.centre(basin.rows[0], basin.cols[0]))


def _check_reaches(shape: shapely.Geometry, found: Delineated[Placed]) -> None:
    grid = found.basin.terrain.grid
    if shape.is_empty:
        raise PeakshedError("nothing is left of its basin as it was drawn.")
    away_m = min(shape.distance(place) for place in (found.site.shape, _outlet(found.basin))) / grid.units_per_metre
    if away_m > default_radius(grid):
        raise PeakshedError(f"its basin as it was drawn stops {away_m:,.0f} m short of the crossing.")


def _effective(old: Outlined, new: Basin, added: shapely.Geometry, land: Landscape) -> np.ndarray:
    """Ground that was above a pond still is, and so is any that drains to it or to a pond in the added area."""
    grid, marked, ponds = new.terrain.grid, land.layers["ponds"], Ponds(new.terrain)
    for i in marked.on(grid):
        if added.intersects(marked.shapes[i]):
            ponds.add(marked.rows[i].place, marked.shapes[i])
    held, cells = np.zeros(grid.shape, bool), (old.basin.rows[~old.effective], old.basin.cols[~old.effective])
    held[moved_to(grid, old.basin.terrain.grid, cells)] = True
    return ponds.effective(new) & ~spread_upstream(new.of(held), new.back)


def _without_doubts(routed: Outlined) -> Outlined:
    """A whole polygon settles every doubt about where the divide is."""
    return replace(
        routed,
        values={name: value for name, value in routed.values.items() if name not in ("rival_mi2", "closed_mi2")},
        other_areas_mi2=(),
        findings=tuple(
            each for each in routed.findings if each.flag not in OF_THE_DIVIDE and each.code != "above_a_depression"
        ),
        marks=tuple(mark for mark in routed.marks if mark.layer != "doubts"),
    )


def _with_doubts_left(routed: Outlined, edits: Edits, gain_mi2: float) -> Outlined:
    """A doubt is settled by drawing over its place and most of its ground. Any other's area moves with the basin's."""
    drawn, routed_mi2 = shapely.union_all([area for _, area in edits.areas]), routed.basin.drained_m2(0) / M2_PER_MI2

    def other_mi2(mark: Mark) -> float | None:
        other = mark.values["other_mi2"]
        is_settled = drawn.intersects(mark.shape) and abs(routed_mi2 + gain_mi2 - other) < abs(gain_mi2)
        return None if is_settled else max(other + gain_mi2, 0)

    doubts = (mark for mark in routed.marks if mark.layer == "doubts" and mark.values["flag"] != "snap_ambiguous")
    moved = {mark.values["other_mi2"]: other_mi2(mark) for mark in doubts}
    findings, marks = [], []
    for finding in routed.findings:
        if (area := dict(finding.values).get("area")) not in moved or not finding.flag:
            findings.append(finding)
        elif moved[area] is not None:
            findings.append(finding.but(area=moved[area]))
    for mark in routed.marks:
        if (area := mark.values.get("other_mi2")) not in moved:
            marks.append(mark)
        elif moved[area] is not None:
            marks.append(replace(mark, values={**mark.values, "other_mi2": moved[area]}))
    others = tuple(area for each in routed.other_areas_mi2 if (area := moved.get(each, each)) is not None)
    return replace(routed, other_areas_mi2=others, findings=tuple(findings), marks=tuple(marks))


def _about_the_shape(shape: shapely.Geometry, own: shapely.Geometry, new: Basin, edits: Edits) -> list[Finding]:
    """Signs that a polygon is not wholly on the DEM, or is not this crossing's."""
    grid, findings = new.terrain.grid, []
    cells = under(grid, shape)
    measured = shape.intersection(grid.footprint).area / shape.area
    measured *= np.count_nonzero(new.of(cells)) / np.count_nonzero(cells) if cells.any() else 1
    if measured < LEAST_MEASURED:
        findings.append(Finding("polygon_off_the_dem", share=1 - measured))
    if edits.polygon is not None:
        below = float(np.mean((new.z < new.z[0]) & ~new.of(under(grid, own))))
        shared, areas = edits.polygon.intersection(own).area, (edits.polygon.area, own.area)
        alike = shared / (sum(areas) - shared)
        if below > MOST_BELOW:
            findings.append(Finding("polygon_below", share=below))
        elif shared < LEAST_OVERLAP * min(areas) or (edits.is_by_place and alike < LEAST_ALIKE):
            findings.append(Finding("polygon_unlike", share=alike))
    return findings
