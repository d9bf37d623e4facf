"""Crossings along roads, on compressed tiles of real lidar that are routed in windows; in one process, and on Dask.

An argument sets the number of roads, each of which has 40 crossings on 10 km.
"""

import sys

import geopandas
from common import COMMAND, by_the_clock, verdict
from mirrored import JOHNSON, corridors, run_arguments

STATE = 50_000

folder = corridors(JOHNSON, int(sys.argv[1]) if sys.argv[1:] else 4, 10)
arguments = run_arguments(folder, "tiles")
alone, on_dask = by_the_clock(COMMAND, *arguments), by_the_clock(COMMAND, *arguments, "--workers", 2)
rows = geopandas.read_file(folder / "out.gpkg", layer="crossings")
print(f"{len(rows):,} crossings, with a median basin of {rows.area_mi2.median():.3f} mi2, take {alone:.1f} s")
print(f"That is {len(rows) / alone:.1f} a second, so {STATE:,} take {alone * STATE / len(rows) / 3600:.1f} hours")
verdict(
    (f"{rows.q100_cfs.count():,} crossings have a flood (all)", rows.q100_cfs.notna().all()),
    aims=[(f"two workers have {alone / on_dask:.2f} of one process's rate (the aim is 0.9)", alone >= 0.9 * on_dask)],
)
