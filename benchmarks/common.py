"""The benchmarks' DEMs, and timing in a fresh process."""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import rasterio

FOLDER = Path(__file__).resolve().parents[1] / "build" / "benchmarks"
DATA = Path(os.environ.get("PEAKSHED_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
REPEATS = 5
COMMAND = """
import json, sys, time
from peakshed.cli.main import main
if main(sys.argv[1:]):
    sys.exit("The command failed.")
peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(json.dumps({"seconds": time.process_time(), "bytes": peak}))
"""


def fractal_dem(side):
    """Seeded noise with a power-law spectrum on a 1.2 % slope, in 10 m cells: rough, and full of pits."""
    path = FOLDER / f"fractal_{side}.tif"
    if not path.exists():
        from scipy import fft

        FOLDER.mkdir(parents=True, exist_ok=True)
        wavenumber = np.hypot(*np.meshgrid(fft.rfftfreq(side), fft.fftfreq(side))).astype("f4").clip(1 / 1500)
        phase = np.random.default_rng(1987).random(wavenumber.shape, "f4")
        relief = fft.irfft2(np.exp(2j * np.pi * phase) / wavenumber**2, (side, side))
        z = 1500 + relief * (12 / relief.std()) + 0.12 * (side - np.arange(side))
        place = {"crs": "EPSG:26913", "transform": rasterio.Affine(10, 0, 560_000, 0, -10, 4_400_000)}
        with rasterio.open(
            path, "w", "GTiff", side, side, 1, dtype="float32", nodata=-9999, tiled=True, **place
        ) as dem:
            dem.write(z.astype("f4"), 1)
    return path


def stream_points(terrain, count):
    """Seeded places on streams of at least 0.1 square miles, each stream cell being equally likely."""
    cells = np.argwhere(terrain.area >= 259_000)
    return np.column_stack(terrain.grid.centre(*np.random.default_rng(1).choice(cells, count, replace=False).T))


def routed(dem, z_unit=None):
    """With no cache, as in every benchmark."""
    from peakshed.hydro.drainage.landscape import Landscape
    from peakshed.hydro.drainage.route import WholeDem
    from peakshed.hydro.options import Options

    return WholeDem(Landscape(dem, Options(cache=False, z_unit=z_unit))).routed().terrain


def crossings_file(dem, count):
    path = FOLDER / f"{dem.stem}_{count}.csv"
    if not path.exists():
        np.savetxt(path, stream_points(routed(dem), count), "%.1f", ",", header="x,y", comments="")
    return path


def peak_bytes():
    """This process's own peak. `ru_maxrss` on Linux can be inherited from the parent."""
    status = Path("/proc/self/status")
    if status.exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def report_timing(work, repeats=REPEATS):
    """In the child: print the median seconds after one warm-up, the process's peak memory, and any dict returned."""
    seconds = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        figures = result if isinstance(result := work(), dict) else {}
        seconds.append(time.perf_counter() - start)
        del result
    print(json.dumps({"seconds": median(seconds[1:] or seconds), "bytes": peak_bytes(), **figures}))


def in_fresh_process(script, *arguments):
    output = subprocess.check_output([sys.executable, script, *map(str, arguments)], text=True)
    return json.loads(output.splitlines()[-1])


def command(*arguments):
    """The processor's seconds and the peak bytes of one `peakshed` command, from the start of its process."""
    output = subprocess.check_output([sys.executable, "-c", COMMAND, *map(str, arguments)], text=True)
    return json.loads(output.splitlines()[-1])


def by_the_clock(code, *arguments):
    """The seconds that some Python takes, from the start of its process to the end."""
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", code, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def verdict(*targets, aims=()):
    """Print whether each (text, met) is met, and exit with 1 if a target is missed. A missed aim is no error."""
    print(f"{os.cpu_count()} cores")
    for text, met in (*targets, *aims):
        print(f"{'met   ' if met else 'MISSED'} {text}")
    sys.exit(not all(met for _, met in targets))
