"""Basins on synthetic highways, by Peakshed and by Whitebox's least-cost breaching.

A basin is wrong if it is over 20 % off the truth, and silent if it is wrong and `ok`. It is clear if it is right and
every embankment is in the inventory, and a false alarm if it is clear and not `ok`. The method and its inputs are
chosen so that only the basin can be in doubt.

Modes: `points` alone; `roads` adds the centre line; `finder` takes its points from `peakshed crossings`; `barrels` are
drawn lines; and `streams` adds mapped streams that lie 12 m off. Whitebox has the points alone.
"""

import argparse
import contextlib
import io
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import geopandas
import numpy as np
import rasterio
import whitebox_workflows
from common import verdict
from highways_terrain import CELL, RELIEFS, SCENARIOS, Highway, centre

from peakshed.cli.main import main
from peakshed.hydro.terms.units import M2_PER_MI2

WRONG_BY, FOUND_WITHIN_M, STREAMS_OFF_M = 0.2, 60, 12
MORE_MODES = {"ditches": ("barrels", "streams"), "rail_beside": ("barrels",), "high_fill": ("barrels",)}
BREACH_CELLS, SNAPS_M, STREAM_M2 = 100, (5, 10, 15, 20, 30, 50), 1e4
COLUMNS = ("sites", "missed", "wrong", "silent", "clear", "false_alarm")


def peakshed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
        if main([*map(str, arguments), "--no-cache"]):
            raise RuntimeError(errors.getvalue())


def basins(folder, crossings, *options):
    inputs = ("--method", "tr55", "--rainfall", folder / "rain.csv", "--set", "cn=75")
    peakshed("run", folder / "dem.tif", crossings, "-o", folder / "out.gpkg", *inputs, *options)
    return geopandas.read_file(folder / "out.gpkg", layer="crossings")


def answers(highway, mode):
    """Each site's row of the result, or None where the finder missed it."""
    folder = highway.folder
    points, roads = folder / "culverts.csv", ("--roads", folder / "roads.gpkg")
    if mode == "finder":
        points = folder / "found.gpkg"
        peakshed("crossings", folder / "dem.tif", folder / "roads.gpkg", "--min-area", "0.02", "-o", points)
        found = geopandas.read_file(points)
        rows = basins(folder, points, *roads) if len(found) else None
        gaps = [found.distance(site.point) for site in highway.sites]
        return [rows.iloc[gap.argmin()] if gap.min() <= FOUND_WITHIN_M else None for gap in gaps]
    if mode == "barrels":
        rows = basins(folder, highway.barrels())
    elif mode == "streams":
        rows = basins(folder, points, *roads, "--streams", highway.mapped_streams(STREAMS_OFF_M))
    else:
        rows = basins(folder, points, *(roads if mode == "roads" else ()))
    return [rows.set_index("id").loc[site.id] for site in highway.sites]


def is_right(site, area_m2):
    return abs(area_m2 / site.area_m2 - 1) <= WRONG_BY


def verdicts(site, row, all_listed):
    if row is None:
        return ["missed"]
    if row.status != "failed" and is_right(site, row.area_mi2 * M2_PER_MI2):
        return ["right", *["clear"] * all_listed, *["false_alarm"] * (all_listed and row.status != "ok")]
    return ["wrong", *["silent"] * (row.status == "ok")]


def whitebox_areas(folder):
    """Each cell's drainage area after breaching, with what cannot be breached filled."""
    tools = whitebox_workflows.WbEnvironment()
    dem = tools.read_raster(str(folder / "dem.tif"))
    breached = tools.hydrology.breach_depressions_least_cost(dem=dem, max_dist=BREACH_CELLS, fill_deps=True)
    tools.write_raster(tools.hydrology.d8_flow_accum(input=breached, out_type="cells"), str(folder / "cells.tif"))
    with rasterio.open(folder / "cells.tif") as cells:
        return cells.read(1) * CELL**2


def whitebox_misses(highway):
    """How many sites are wrong by each way to snap: the two that Whitebox offers, at several distances."""
    area, wrong = whitebox_areas(highway.folder), Counter()
    east, north = centre(*np.indices(area.shape))
    for site, (x, y) in zip(highway.sites, highway.surveyed, strict=True):
        if site.scored:
            away = np.hypot(east - x, north - y)
            snaps = {f"the largest area within {metres} m": area[away <= metres].max() for metres in SNAPS_M}
            snaps["the nearest stream of 1 ha"] = area.flat[np.where(area >= STREAM_M2, away, np.inf).argmin()]
            wrong.update({snap: int(not is_right(site, m2)) for snap, m2 in snaps.items()})
    return wrong


def score_one(case):
    """On one highway: Peakshed's verdicts by mode, and Whitebox's misses."""
    seed, relief, name = case
    with tempfile.TemporaryDirectory() as folder:
        highway, said = Highway(Path(folder), seed, relief, SCENARIOS[name]), defaultdict(list)
        for mode in ("points", "roads", "finder", *MORE_MODES.get(name, ())):
            for site, row in zip(highway.sites, answers(highway, mode), strict=True):
                if site.scored and (mode != "finder" or site.id.startswith("c")):  # it seeks only those under the road
                    said[mode] += ["sites", *verdicts(site, row, SCENARIOS[name].all_listed)]
        return said, whitebox_misses(highway)


def score(seeds, reliefs, names):
    """Peakshed's counts by scenario and mode, and Whitebox's by scenario."""
    ours, theirs, cases = defaultdict(Counter), defaultdict(Counter), list(product(seeds, reliefs, names))
    with ProcessPoolExecutor() as pool:
        for (seed, relief, name), (said, misses) in zip(cases, pool.map(score_one, cases), strict=True):
            theirs[name].update(misses)
            for mode, words in said.items():
                ours[name, mode].update(words)
            print(f"After seed {seed}, {relief}, {name}: {dict(total(ours))}", flush=True)
    return ours, theirs


def total(counts, mode=None):
    return sum((count for (_, own), count in counts.items() if mode in (None, own)), Counter())


def report(ours, theirs):
    """Whitebox is given whichever snap does best over the whole run."""
    by_snap = Counter()
    for wrong in theirs.values():
        by_snap.update(wrong)
    best = min(by_snap, key=by_snap.get)
    rows = [
        (f"{name} {mode}", count, theirs[name][best] if mode == "points" else "")
        for (name, mode), count in ours.items()
    ]
    for mode in dict.fromkeys(mode for _, mode in ours):
        rows.append((f"all {mode}", total(ours, mode), by_snap[best] if mode == "points" else ""))
    print(f"{'':22}", *(f"{column:>11}" for column in COLUMNS), "Whitebox wrong")
    for label, count, peer in [*rows, ("all", total(ours), "")]:
        print(f"{label:22}", *(f"{count[column]:11}" for column in COLUMNS), f"{peer:>14}")
    for snap, wrong in by_snap.items():
        print(f"Whitebox, snapped to {snap}: {wrong} wrong")


def limit(count, among, most, what):
    share = count / max(among, 1)
    return f"{count} of {among} {what}: {share:.1%}, against {most:.0%}", share <= most


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs="+", type=int, default=[53, 54, 55])
    parser.add_argument("--reliefs", nargs="+", choices=RELIEFS, default=list(RELIEFS))
    parser.add_argument("--scenarios", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    chosen = parser.parse_args()
    ours, theirs = score(chosen.seeds, chosen.reliefs, chosen.scenarios)
    report(ours, theirs)
    every, finder = total(ours), total(ours, "finder")
    answered = every["sites"] - every["missed"]
    verdict(
        limit(every["wrong"], answered, 0.08, "basins are wrong"),
        limit(every["silent"], answered, 0.02, "are wrong and ok"),
        limit(every["false_alarm"], every["clear"], 0.15, "right ones are flagged, with every embankment listed"),
        limit(finder["missed"], finder["sites"], 0.05, "are missed by the finder"),
    )
