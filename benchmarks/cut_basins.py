"""How often `edge` catches a basin that is cut, on seeded crops of real DEMs. The whole DEM gives the truth."""

import os
from collections import Counter
from pathlib import Path

import numpy as np

from peakshed.hydro.basin.delineation import delineate
from peakshed.hydro.drainage.landscape import Landscape
from peakshed.hydro.drainage.route import WholeDem
from peakshed.hydro.options import Options
from peakshed.hydro.terrain.box import Box
from peakshed.hydro.terrain.routing import route

DATA = Path(os.environ.get("PEAKSHED_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
DEMS = {"frontrange_srtm3.tif": "m", "fallingrock_5ft.tif": "m", "nebraska_highway_2m.tif": "m"}

rng, counts, flagged = np.random.default_rng(1987), Counter(), Counter()
for name, unit in DEMS.items():
    whole = WholeDem(Landscape(DATA / "dem" / name, Options(cache=False, z_unit=unit))).routed().terrain
    size = np.minimum(np.array(whole.z.shape) // 2, 400)
    for corner in rng.integers(0, whole.z.shape - size, (120, 2)):
        box = Box(*corner, *corner + size)
        crop = route(whole.grid.window(box), whole.z[box.slices].copy())
        streams = np.argwhere(crop.area > 500 * crop.grid.cell_area.mean())
        for cell in rng.choice(streams, 100) if len(streams) else ():
            found, true = delineate(crop, *cell), delineate(whole, *cell + corner)
            if box.holds(Box(*true.bounds)):
                kind = "whole, and clear of the edge" if not found.meets_edge else None
            else:
                kind = "cut by over 5 %" if found.rows.size < 0.95 * true.rows.size else None
            counts[kind] += 1
            flagged[kind] += found.meets_edge or bool(crop.below_inflow[tuple(cell)])
for kind in filter(None, counts):
    print(f"{flagged[kind]:,} of {counts[kind]:,} flagged: {kind}")
