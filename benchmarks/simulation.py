"""The Stanford model over 37 years at 15-minute steps, against the same kernels uncompiled."""

import os
import sys

import numpy as np
from common import in_fresh_process, report_timing, verdict

if sys.argv[1:]:
    from peakshed.hydro.runoff import stanford
    from peakshed.hydro.runoff.continuous import Forcing

    rng, day = np.random.default_rng(1968), np.arange(int(37 * 365.25) * 96) // 96
    hourly = rng.exponential(0.06, day.size // 4) * (rng.random(day.size // 4) < 0.08)  # 42 inches a year
    evaporation = (0.095 - 0.07 * np.cos(2 * np.pi * day / 365.25)) / 96
    forcing = Forcing(np.repeat(hourly / 4, 4), evaporation, day, np.array([0.0, 1]), np.ones(1))
    values = stanford.CAVE_CREEK | {"TC": 60, "EVC": 1, "CFS": 6531}
    report_timing(lambda: stanford.run(values, forcing), repeats=int(sys.argv[1]))
else:
    compiled = in_fresh_process(__file__, 5)["seconds"]
    os.environ["NUMBA_DISABLE_JIT"] = "1"
    plain = in_fresh_process(__file__, 0)["seconds"]
    print(f"compiled {compiled:.3f} s, uncompiled {plain:.1f} s")
    verdict((f"{plain / compiled:.0f} times as fast (at least 50)", plain >= 50 * compiled))
