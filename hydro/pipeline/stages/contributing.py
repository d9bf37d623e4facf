"""The stage between `sample` and `estimate`: the ground that drains to depressions which the storm cannot fill."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...basin.closed import unfilled
from ...basin.delineation import Basin
from ...basin.reshaped import under
from ...drainage.landscape import Landscape
from ...drainage.sites import Delineated, Mark
from ...io.shapes import areas_of
from ...methods.base import Site
from ...rainfall.depths import DAY_MIN, NoDepthError
from ...terms.units import M2_PER_MI2, MM_PER_INCH
from .edit import Outlined, reduced, surroundings
from .origins import TERRAIN
from .place import Placed
from .precedence import Sampled

M_PER_IN = MM_PER_INCH / 1000
LEAST_CLOSED = 0.01  # of the basin. A coarse DEM's noise makes less, which would change no design.
OF_THE_AREA = ("area_mi2", "eff_mi2", "ponded_mi2", "noncon_mi2")  # whoever gives one of these has the last word


@dataclass(frozen=True, eq=False)
class ClosedGround:
    """The part of a basin that gives no flood, and the rest of it."""

    cells: np.ndarray  # which of the basin's
    marks: tuple[Mark, ...]  # one for each depression
    rain_in: float
    rest: Basin
    inlet: tuple[int, int] | None  # in the grid of the rest


def closed_ground(found: Delineated[Placed], basin: Outlined, values: Sampled, land: Landscape) -> ClosedGround | None:
    """None if there is no such ground, or no rainfall to tell by. An area that the engineer added always counts."""
    if not (rain_in := _storm_in(values)) or any(values.origins.get(name, TERRAIN) != TERRAIN for name in OF_THE_AREA):
        return None
    cuts, grid = [mark.shape for mark in found.marks if mark.layer == "cuts"], basin.basin.terrain.grid
    depressions = unfilled(found.basin, rain_in * M_PER_IN, cuts, partial(surroundings, land))
    if sum(each.catchment.area for each in depressions) < LEAST_CLOSED * basin.polygon.area:
        return None
    not_added = basin.polygon.difference(shapely.union_all([area for adds, area in found.site.edits.areas if adds]))
    to_mi2, marks = float(grid.cell_area[basin.basin.rows].mean()) / abs(grid.transform.determinant) / M2_PER_MI2, []
    for each in depressions:
        if shape := each.catchment if basin.basin is found.basin else areas_of(each.catchment & not_added):
            about = {"area_mi2": shape.area * to_mi2, "holds_in": each.holds_m / M_PER_IN, "storm_in": rain_in}
            marks.append(Mark("noncontributing", shape, about))
    closed = shapely.union_all([mark.shape for mark in marks])
    cells = basin.basin.of(under(grid, closed))
    if cells[0] or not cells.any():
        return None
    return ClosedGround(cells, tuple(marks), rain_in, *reduced(basin, ~cells, land))


def _storm_in(sampled: Sampled) -> float | None:
    """The 24-hour rain of 100 years, or of the design flood if that is rarer, times any factor that raises flows."""
    site = Site(sampled.values, sampled.rainfall)
    rain_in = site.get("p24_100_in")
    if rain_in and site.rainfall and site.design_year > 100:
        with suppress(NoDepthError):
            rain_in = max(rain_in, site.rainfall.depth_in(DAY_MIN, site.design_year, []))
    return rain_in and rain_in * max(site.flow_factor, 1)
