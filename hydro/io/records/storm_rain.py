"""Rain as the USGS's rainfall-runoff studies kept it: a total for each day, and short steps through the storms."""

from dataclasses import dataclass

import numpy as np

from ...rainfall.depths import DAY_MIN
from .times import commonest, usual_step

LONGEST_STORM_STEP_MIN = 60
LEAST_PLAIN_DAYS = 0.1  # the share of days with only a total; fewer would be gaps in a series of short steps
HOLDS_ITS_STORM = 0.5  # a day's total of under this share of its storm cannot include it


@dataclass(frozen=True)
class DaysAndStorms:
    """Rows sorted into daily totals and the steps of storms."""

    minutes: np.ndarray
    inches: np.ndarray
    is_total: np.ndarray
    start: int  # of the first day
    step_min: int

    @classmethod
    def among(cls, minutes: np.ndarray, inches: np.ndarray) -> "DaysAndStorms | None":
        """None unless the rows are of this form. A row at the day's start may be its total or a step of a storm."""
        times = np.unique(minutes)
        phases = times[:-1][np.diff(times) == DAY_MIN] % DAY_MIN
        if (phases == commonest(phases)).sum() < max(2, LEAST_PLAIN_DAYS * np.unique(times // DAY_MIN).size):
            return None
        start = int(times[0] - (times[0] - commonest(phases)) % DAY_MIN)
        days, into = np.divmod(minutes - start, DAY_MIN)
        within = np.unique(minutes[into > 0])
        if within.size < 2 or (step := usual_step(within)) > LONGEST_STORM_STEP_MIN or DAY_MIN % step:
            return None
        is_total, storms = into == 0, np.bincount(days, np.nan_to_num(inches) * (into > 0))
        before, after = np.isin(minutes - step, within), np.isin(minutes + step, within)
        for time in np.unique(minutes[is_total & (before | after)]):
            rows = np.flatnonzero(minutes == time)
            if rows.size > 1:  # the storm's step is the one more like the steps beside it
                beside = np.nansum(inches[np.abs(minutes - time) == step]) / 2
                is_total[rows[np.argmin(np.nan_to_num(np.abs(inches[rows] - beside), nan=np.inf))]] = False
            elif after[row := rows[0]]:
                is_total[row] = inches[row] >= 0.9 * storms[days[row]]  # less rounding, and another gauge's catch
                if before[row]:  # within a storm, a total must also stand well above every step
                    near = inches[(into > 0) & (np.abs(minutes - time) < DAY_MIN)]
                    is_total[row] &= inches[row] > 2 * np.nanmax(near, initial=0)
        return cls(minutes, inches, is_total, start, step)

    def in_steps(self) -> tuple[np.ndarray, np.ndarray]:
        """The rain in every step, and which steps are a storm's.

        What a day's total has beyond its storms is spread over its other steps. A day with neither is a gap.
        """
        steps, a_day = (self.minutes - self.start) // self.step_min, DAY_MIN // self.step_min
        count = int(steps.max()) // a_day + 1
        rain, in_storm = np.zeros((count, a_day)), np.zeros((count, a_day), bool)
        rain.flat[steps[~self.is_total]], in_storm.flat[steps[~self.is_total]] = self.inches[~self.is_total], True
        totals, storms = np.where(in_storm.any(axis=1), 0, np.nan), np.nansum(rain, axis=1)
        totals[steps[self.is_total] // a_day] = self.inches[self.is_total]
        rest = np.where(totals < HOLDS_ITS_STORM * storms, totals, np.maximum(totals - storms, 0))
        light = rest / np.maximum((~in_storm).sum(axis=1), 1)
        return np.where(in_storm, rain, light[:, None]).ravel(), in_storm.ravel()
