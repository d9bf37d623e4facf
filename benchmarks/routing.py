"""DEM file to flow accumulation on 16 million cells, against TopoToolbox."""

import sys

from common import against_the_peer, fractal_dem, in_fresh_process, report_timing, routed, verdict

SIDE, ROUNDS = 4000, 7

if sys.argv[1:]:
    report_timing(lambda: routed(sys.argv[1]), *map(int, sys.argv[2:]))
else:
    dem = fractal_dem(SIDE)
    in_fresh_process(__file__, fractal_dem(300))  # compiles the kernels, if they are not cached yet
    ours, peer = against_the_peer(lambda: in_fresh_process(__file__, dem), dem, ROUNDS)
    for name, found in (("Peakshed", ours), ("TopoToolbox", peer)):
        print(f"{name:<12}{found['seconds']:6.2f} s{found['bytes'] / SIDE**2:6.1f} bytes a cell")
    large = in_fresh_process(__file__, fractal_dem(12_650), 1)
    print(f"Ten times the cells: {large['seconds']:.2f} s, {large['bytes'] / 12_650**2:.1f} bytes a cell")
    ratio, per_cell = peer["seconds"] / ours["seconds"], ours["bytes"] / SIDE**2
    verdict(
        (f"{ratio:.1f} times as fast as TopoToolbox (at least 5)", ratio >= 5),
        (f"{per_cell:.1f} bytes a cell for the whole process (at most 35)", per_cell <= 35),
    )
