"""Finding likely ponds, for the user to accept."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from ...basin.outline import outline
from ...basin.runs import Runs
from ...io.files.atomic import PathLike
from ...io.tables.layer import Layer, layer_in
from ...io.tables.table import Source
from ...options import Options
from ...terms.fields import ID, Field
from ...terms.progress import Progress, portion, silent
from ...terms.units import M2_PER_MI2, M_PER_FT
from ...terrain.barriers import GENTLEST_FACE, LOWEST_FILL_M, WIDEST_TOP_M
from ...terrain.pools import highest_downstream
from ..landscape import Landscape
from ..route import route_box
from ..windows.window import Window
from .tiles import AT_LEAST, DRAINS, check_positive, deep_pools, tiles_of

POND_FIELDS = (
    ID,
    Field("depth_ft", "Depth", "ft", "From the lowest cell to the spill level."),
    Field("pool_mi2", "Pool area", "mi²", "At the spill level."),
    DRAINS,
    AT_LEAST,
    Field("at_road", "Dammed by a road", "", "Likely a culvert's inlet and no pond. Null without roads.", bool),
)


def find_ponds(
    dem: PathLike,
    least_depth_m: float,
    least_mi2: float,
    options: Options,
    roads: Source = None,
    progress: Progress = silent,
) -> Layer:
    """Closed depressions behind a steep-sided dam, as their pools at the spill level."""
    check_positive("least depth", least_depth_m)
    check_positive("least area", least_mi2)
    with closing(Landscape(dem, replace(options, cut=False), {"roads": roads})) as land:
        layer, tiles = Layer("ponds", POND_FIELDS, "MultiPolygon", land.grid.crs.to_wkt()), tiles_of(land)
        for done, (core, box) in enumerate(tiles):
            routed = route_box(land, box, progress=portion(progress, done / len(tiles), (done + 1) / len(tiles)))
            window, terrain, grid = Window(routed, land), routed.terrain, routed.terrain.grid
            level = highest_downstream(terrain.direction, terrain.z)
            for rows, cols in deep_pools(terrain, level, least_depth_m, least_mi2 * M2_PER_MI2):
                low, out = np.argmin(terrain.z[rows, cols]), np.argmax(terrain.area[rows, cols])
                (lines,) = routed.surface.ground.lines_from(np.array([[rows[low], cols[low]]]))
                has_faces = (lines.face >= GENTLEST_FACE) & (lines.level_run <= WIDEST_TOP_M)
                dams = lines[has_faces & (lines.height >= LOWEST_FILL_M)]
                if not (dams.size and core.has(rows[low] + box.top, cols[low] + box.left)):
                    continue
                row = {
                    "id": str(len(layer.rows) + 1),
                    "depth_ft": float(level[rows[low], cols[low]] - terrain.z[rows[low], cols[low]]) / M_PER_FT,
                    "pool_mi2": float(grid.cell_area[rows].sum()) / M2_PER_MI2,
                    "drains_mi2": float(terrain.area[rows[out], cols[out]]) / M2_PER_MI2,
                    "at_least": window.is_fed(rows[out], cols[out]),
                }
                if land.layers["roads"]:
                    row["at_road"] = bool(dams.on_road[dams.through.argmin()])
                layer.add(row, outline(grid, Runs.of(rows, cols)))
        return layer_in(layer, options.units)
