"""A thousand crossings with every layer written, against TopoToolbox's routing alone; and how the cost grows."""

import sys
from statistics import median

from common import FOLDER, crossings_file, fractal_dem, in_fresh_process, report_timing, topotoolbox_routing, verdict

ROUNDS = 11  # each times Peakshed and then the peer, so that a slow spell on the computer falls on both

if sys.argv[1:]:
    from peakshed.hydro.study import Options, run, write

    options = Options(cache=False, settings={"p24_100_in": 4.5})
    report_timing(lambda: write(run(*sys.argv[1:3], options), FOLDER / "batch.gpkg"), int(sys.argv[3]))
else:

    def seconds(side, count, repeats=2):
        dem = fractal_dem(side)
        found = in_fresh_process(__file__, dem, crossings_file(dem, count), repeats)
        took = f"{found['seconds']:5.2f} s, {found['bytes'] / 1e6:.0f} MB"
        print(f"{count:>6,} crossings on {side**2 / 1e6:4.1f} M cells: {took}")
        return found["seconds"]

    more, smaller = seconds(4000, 10_000, 0), seconds(1265, 1000)
    rounds = [(seconds(4000, 1000), topotoolbox_routing(fractal_dem(4000))["seconds"]) for _ in range(ROUNDS)]
    main, peer = map(median, zip(*rounds, strict=True))
    ratios = sorted(ours / theirs for ours, theirs in rounds)
    print(f"Medians: Peakshed {main:.2f} s, TopoToolbox {peer:.2f} s. Rounds ran {ratios[0]:.2f} to {ratios[-1]:.2f}.")
    verdict(
        (f"{main / peer:.2f} times TopoToolbox's routing (at most 2)", main <= 2 * peer),
        (f"ten times the crossings costs {more / main:.1f} times as much (at most 12)", more <= 12 * main),
        (f"ten times the cells costs {main / smaller:.1f} times as much (at most 12)", main <= 12 * smaller),
    )
