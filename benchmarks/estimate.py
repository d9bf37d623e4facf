"""The processor's time for each row of `estimate` with culverts, alone and with several rows at each crossing."""

import random

from common import FOLDER, command, verdict

SIZES = (1, 500, 5000)
HEADER = "id,lon,lat,area_mi2,cn,tc_min,material,diameter_in,length_ft,Fill depth (ft),crossing"


def inventory(rows, together):
    """Seeded pipes on Colorado's plains, where six methods run."""
    rng, lines = random.Random(1), [HEADER]
    for row in range(rows):
        if row % together == 0:
            lon, lat, area = rng.uniform(-104.5, -102.5), rng.uniform(38, 40.5), 10 ** rng.uniform(-1.5, 0.7)
        basin = f"{lon:.5f},{lat:.5f},{area:.3f},75,{40 * area**0.4:.1f}"
        pipe = f"{rng.choice(['concrete', 'cmp'])},{rng.choice([18, 24, 36, 48, 60, 72])},{rng.randint(30, 90)}"
        lines.append(f"{row},{basin},{pipe},{rng.randint(7, 15)},X{row // together}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    (path := FOLDER / f"inventory_{rows}_{together}.csv").write_text("\n".join(lines))
    return path


def estimate(rows, together=1):
    inputs = ("--set", "p24_100_in=4.5", "--set", "design_yr=100")
    return command("estimate", inventory(rows, together), "-o", FOLDER / "estimates.csv", *inputs)


if __name__ == "__main__":
    estimate(1)  # which compiles
    targets = []
    for together in (1, 8):
        start, few, many = (estimate(rows, together)["seconds"] for rows in SIZES)
        first, then = (1000 * (seconds - start) / rows for seconds, rows in ((few, SIZES[1]), (many, SIZES[2])))
        text = f"{together} at each crossing: {first:.2f} ms a row, and {then:.2f} ms with ten times the rows"
        targets.append((text, then <= 1.3 * first))
    verdict(*targets)
