"""The report's time and memory a site, and at ten times the sites.

An argument sets the smaller number of sites. Times are of the processor, and leave out the imports.
"""

import json
import sys
import time

from common import (
    FOLDER,
    crossings_file,
    fractal_dem,
    in_fresh_process,
    peak_bytes,
    verdict,
)


def result_of(count):
    from peakshed.hydro.study import Options, run, write

    dem, path = fractal_dem(2000), FOLDER / f"report_{count}.gpkg"
    write(run(dem, crossings_file(dem, count), Options(cache=False, settings={"p24_100_in": 4.5, "cn": 74})), path)
    return path


def measure(result):
    from peakshed.report import document

    start = time.process_time()
    document.write_report(result, FOLDER / "report.pdf")
    print(json.dumps({"seconds": time.process_time() - start, "bytes": peak_bytes()}))


def compare(count):
    few, many = result_of(count), result_of(10 * count)
    new, large = (in_fresh_process(__file__, "measure", result) for result in (few, many))
    for sites, found in ((count, new), (10 * count, large)):
        print(f"{sites} sites: {found['seconds'] / sites:.3f} s a site, {found['bytes'] / 1e6:.0f} MB")
    print(f"each further site takes {(large['bytes'] - new['bytes']) / (9 * count) / 1e6:.2f} MB")
    slower = large["seconds"] / new["seconds"]
    verdict((f"ten times the sites take {slower:.1f} times as long (at most 12)", slower <= 12))


if sys.argv[1:2] == ["measure"]:
    measure(*sys.argv[2:])
else:
    compare(int(sys.argv[1]) if sys.argv[1:] else 30)
