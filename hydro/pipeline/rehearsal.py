"""The program that `compile/compilers.py` starts: it learns which kernels a job calls, and compiles them.

It learns by running a tiny job through the real pipeline with the kernels as plain Python, which takes a moment.
"""

import gc
import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from ..basin.shape import basin_length_m
from ..compile.recording import compile_calls, recorded
from ..io.rasters.access import write_raster
from ..io.tables.table import Row, Table
from ..options import Options
from ..terms.progress import Progress, portion
from ..terrain.grid import Grid
from .records import Study
from .run import Runner
from .stages.write import in_parts

TINY_SHAPE, TINY_CELL_M, ROAD_ROW, STREAM_COL, PIT = (56, 41), 5, 40, 20, (20, 28)
PIPE = {"shape": "round", "material": "concrete", "inlet": "headwall", "barrels": 1, "diameter_in": 18}
USUAL_SHARE = 0.85  # of the time, for the kernels that most jobs need
RAIN_TABLE = "duration,10,25,50,100\n15-min,0.8,1.0,1.2,1.4\n1-hr,1.3,1.6,1.9,2.2\n24-hr,3.3,4.1,4.9,5.7\n"


def tiny_job(in_full: bool = False) -> Study:
    """One culvert, under a road across a made-up valley that has a flat and a pit.

    `in_full`, the pit is a pond and the DEM is treated as a large one, as only some jobs need.
    """
    grid = Grid.of(TINY_SHAPE, Affine(TINY_CELL_M, 0, 610_000, 0, -TINY_CELL_M, 4_345_000), CRS.from_epsg(26913))
    rows, cols = np.indices(TINY_SHAPE)
    across = abs(cols - STREAM_COL)
    z = 1600 + 0.3 * np.minimum(across, 34 - across) - 0.1 * np.maximum(rows, 6 - rows)
    z = np.maximum(z, z[ROAD_ROW, STREAM_COL] + 3 - 1.5 * abs(rows - ROAD_ROW))
    z[10:15, 10:15] = z[12, 12]
    z[PIT] -= 1
    site = Row("The site", {"id": "site", **PIPE}, shapely.Point(grid.centre(ROAD_ROW, STREAM_COL)))
    with tempfile.TemporaryDirectory(prefix="peakshed-") as folder:
        dem, rain, curve_numbers = (Path(folder, name) for name in ("dem.tif", "rain.csv", "cn.tif"))
        write_raster(dem, grid, [("elevation", "m", z)], {})
        write_raster(curve_numbers, grid, [("curve number", "", 75.0 + rows % 5)], {})
        rain.write_text(RAIN_TABLE, encoding="utf-8")
        options = Options(settings={"cn": curve_numbers}, rainfall=rain, cache=False)
        pond = Table(
            "pond", [], [Row("The pond", {}, shapely.Point(grid.centre(*PIT)))], grid.crs.to_wkt(), spatial=True
        )
        with closing(Runner(dem, options, {"ponds": pond if in_full else None})) as runner:
            study = runner.study(Table("rehearsal", list(site.cells), [site], grid.crs.to_wkt(), spatial=True))
            if in_full:
                runner.drainage.rehearse(PIT)
                basin_length_m(shapely.box(0, 0, 300, 1), (0, 0), (300, 1))  # which only some states take
    list(in_parts(study))
    return study


def compile_all(progress: Progress) -> None:
    """Compile the kernels that most jobs need, and then the rest."""
    for in_full, start, end in ((False, 0, USUAL_SHARE), (True, USUAL_SHARE, 1)):
        step = portion(progress, start, end)
        with recorded(step) as calls:
            tiny_job(in_full)
        compile_calls(calls, step)


def _report(fraction: float, step: str) -> None:
    """Write the percentage done, or stop if the reader has gone."""
    try:
        os.write(1, b"%d\n" % (100 * fraction))
    except OSError:
        sys.exit(1)


if __name__ == "__main__":
    gc.disable()  # compiling makes many objects and little garbage, and this process is brief
    compile_all(_report)
    os._exit(0)  # tidying up those objects would take another second
