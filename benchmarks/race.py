"""The whole job on mirrored lidar, against Whitebox's basins alone. Each is a whole process, and they take turns.

Whitebox breaches, routes, snaps and labels. Peakshed also measures, estimates, screens and writes every layer.
An argument sets the number of rounds.
"""

import sys
from statistics import median

import geopandas
from common import COMMAND, by_the_clock, verdict
from mirrored import JOHNSON, NEBRASKA, mosaic, run_arguments

WHITEBOX = """
import sys, whitebox_workflows
dem, points, basins = sys.argv[1:]
env = whitebox_workflows.WbEnvironment()
env.verbose, tools = False, env.hydrology
dem = tools.breach_depressions_least_cost(dem=env.read_raster(dem), max_dist=100, fill_deps=True, minimize_dist=True)
pointer, cells = tools.d8_pointer(dem=dem), tools.d8_flow_accum(input=dem, out_type="cells")
points = tools.snap_pour_points(pour_pts=env.read_vector(points), flow_accum=cells, snap_dist=20.0)
env.write_raster(tools.watershed(d8_pntr=pointer, pour_pts=points), basins)
"""

rounds, targets, aims = int(sys.argv[1]) if sys.argv[1:] else 3, [], []
for dem, copies in ((NEBRASKA, 8), (JOHNSON, 4)):
    folder = mosaic(dem, copies)
    files = [folder / name for name in ("dem.tif", "points.shp", "basins.tif")]
    job = run_arguments(folder, "dem.tif")
    pairs = [(by_the_clock(COMMAND, *job), by_the_clock(WHITEBOX, *files)) for _ in range(rounds)]
    ours, peer = map(median, zip(*pairs, strict=True))
    text = f"{folder.name}: {ours:.1f} s and Whitebox {peer:.1f} s, or {peer / ours:.2f} times as fast"
    targets.append((f"{text} (at least 1)", peer >= ours))
    floods = geopandas.read_file(folder / "out.gpkg", layer="crossings").q100_cfs
    targets.append((f"{folder.name}: {floods.count()} crossings have a flood (all)", floods.notna().all()))
    aims.append((f"{folder.name}: the aim is 2", peer >= 2 * ours))
verdict(*targets, aims=aims)
