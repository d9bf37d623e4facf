"""Low points behind barriers, and straight lines from a point through a barrier to ground as low.

These kernels look only at the ground near a cell, so they find the same in any window.
"""

import numpy as np

from ..compile.cores import over_strips
from ..compile.jit import kernel
from .d8 import inside

Cell = tuple[int, int]

LONGEST_M = 280.0  # enough for a divided road on a fill of 28 m with 1 in 4 sides
LOWEST_FILL_M = 0.4
GENTLEST_FACE = 0.06
FACE_M = 4.0  # slopes are taken over this distance, so that noise does not pass for a face
LEVEL_M = 0.3  # an outlet may lie this far above its inlet, as it does where a channel is nearly level
MEDIAN_DIP_M = 2.0  # how far below its crest a road's centre line may lie
WIDEST_TOP_M = 90.0  # a line that stays level for longer runs along a road, or over a field
BANK_M = 30.0  # a near bank has its crest within this
BEYOND_TOE_M = 12.0  # how far beyond a barrier its lowest ground and its channel are looked for
POOL_M, POOL_REACH_M = 0.5, 100.0  # a low point has nothing lower within this distance, short of climbing this far
BEARINGS = np.radians(np.arange(0, 360, 7.5))
COMPASS = np.column_stack([np.sin(BEARINGS), np.cos(BEARINGS)])  # the same, as steps down and across
HALF = 0.5 + 1e-6  # a line at 30 degrees steps exactly onto cells' edges, where rounding error must not choose

# What is known of a line. `height` is the crest's above the start, and `drop` the start's above the end. `face` is the
# gentler of its two sides' slopes, `shoulder` its sharpest change of slope, and `through` its length to where it is
# clear, which is infinite if it reaches no ground as low as its start. `top` is the crest's width, `level_run` the
# length under neither face, and `squareness` the cosine of its angle to the near face's slope. `behind` and `ahead` say
# how far below the crest the ground stays past each end, as a share of the height, and `banks` how deep a channel runs
# on from the far end. `uneven` is how far the crest strays from a straight grade to either side. `on_road` says that it
# goes from the toe of a mapped road across that road and not along it.
LINE_VALUES = "through height drop face shoulder to_crest level_run top squareness behind ahead banks uneven"
LINE = np.dtype([("to_row", "i4"), ("to_col", "i4"), *((name, "f4") for name in LINE_VALUES.split()), ("on_road", "?")])


def whole_cells(offsets: np.ndarray) -> np.ndarray:
    """Round an offset, and never a position, whose rounding would depend on where the window starts."""
    return np.floor(offsets + HALF).astype(int)


def low_points(z: np.ndarray, cell_m: float) -> np.ndarray:
    """The row and column of the bottom of every pool that is more than noise."""
    return np.concatenate(over_strips(_low_points, z.shape[0], z, max(int(POOL_REACH_M / cell_m), 3)))


@kernel
def _low_points(z: np.ndarray, reach: int, top: int, end: int) -> np.ndarray:
    """Of level cells the first is taken. Most pits meet lower ground within a few cells, and cost little."""
    height, width = z.shape
    side = 2 * reach + 1
    seen, queue = np.zeros(side * side, np.int32), np.empty(side * side, np.int32)
    found, is_pit = np.empty(((end - top) * width // 2 + width, 2), np.int32), np.empty(width, np.bool_)
    count = stamp = 0
    for row in range(max(top, 1), min(end, height - 1)):
        above, here, below = z[row - 1], z[row], z[row + 1]
        for i in range(width - 2):
            own = here[i + 1]
            before = (own < above[i]) & (own < above[i + 1]) & (own < above[i + 2]) & (own < here[i])
            after = (own <= below[i]) & (own <= below[i + 1]) & (own <= below[i + 2]) & (own <= here[i + 2])
            is_pit[i] = before & after
        for col in range(1, width - 1):
            if not is_pit[col - 1]:
                continue
            stamp += 1
            floor, head, tail, lowest = here[col], 0, 1, True
            queue[0] = reach * side + reach
            seen[queue[0]] = stamp
            while head < tail and lowest:
                down, right = divmod(queue[head], side)
                head += 1
                for a in range(max(down - 1, 0, reach - row), min(down + 2, side, height + reach - row)):
                    for b in range(max(right - 1, 0, reach - col), min(right + 2, side, width + reach - col)):
                        ground, place = z[row + a - reach, col + b - reach], a * side + b
                        if seen[place] != stamp and ground < floor + POOL_M:
                            lowest &= ground > floor or (ground == floor and place > queue[0])
                            seen[place], queue[tail] = stamp, place
                            tail += 1
            if lowest:
                found[count, 0], found[count, 1] = row, col
                count += 1
    return found[:count].copy()


def ditch_ends(z: np.ndarray, cell_m: float) -> np.ndarray:
    """The row and column of each place where a ditch stops, and the heading in which it would go on."""
    ring = whole_cells(COMPASS[::3] * max(FACE_M / cell_m, 2))
    return np.concatenate(over_strips(_ditch_ends, z.shape[0], z, ring))


@kernel
def _ditch_ends(z: np.ndarray, ring: np.ndarray, top: int, end: int) -> np.ndarray:
    """On a ring round such a cell the ground is high, but for one narrow gap. No bed is lower on the way to it."""
    reach, count, points = ring.max(), 0, len(ring)
    found = np.empty(((end - top) * z.shape[1], 3), np.float32)
    for row in range(max(top, reach), min(end, z.shape[0] - reach)):
        above, here, below = z[row - reach], z[row], z[row + reach]
        for col in range(reach, z.shape[1] - reach):
            rim = here[col] + np.float32(LEVEL_M)
            if (above[col] > rim) + (below[col] > rim) + (here[col - reach] > rim) + (here[col + reach] > rim) < 3:
                continue
            low = gaps = south = east = 0
            was_high, bed = z[row + ring[-1, 0], col + ring[-1, 1]] > rim, here[col]
            for k in range(points):
                is_high = z[row + ring[k, 0], col + ring[k, 1]] > rim
                if not is_high:
                    low, gaps, south, east = low + 1, gaps + was_high, south - ring[k, 0], east - ring[k, 1]
                was_high, bed = is_high, min(bed, z[row + ring[k, 0] // 2, col + ring[k, 1] // 2])
            if gaps == 1 and low <= points // 4 + 1 and here[col] - bed < LEVEL_M / 2:
                found[count, 0], found[count, 1], found[count, 2] = row, col, np.arctan2(south, east)
                count += 1
    return found[:count].copy()


@kernel
def lines_from(
    z: np.ndarray, roads: np.ndarray, cells: np.ndarray, bearings: np.ndarray, reach_m: float, cell_m: np.ndarray
) -> np.ndarray:
    """A `LINE` from each cell on each bearing that is not NaN. `roads` marks those under centre lines, or is empty."""
    lines = np.zeros(bearings.shape, LINE)
    for i in range(len(cells)):
        stride = cell_m[i].min()
        profile = np.empty(int(reach_m / stride) + 2)
        for k, bearing in enumerate(bearings[i]):
            way = complex(np.sin(bearing) * stride / cell_m[i, 0], np.cos(bearing) * stride / cell_m[i, 1])
            lines[i, k]["through"] = np.inf
            if not np.isnan(bearing):
                _follow(z, roads, (cells[i, 0], cells[i, 1]), way, stride, profile, lines[i, k])
    return lines


@kernel
def _follow(
    z: np.ndarray, roads: np.ndarray, start: Cell, way: complex, stride: float, profile: np.ndarray, line: np.void
) -> None:
    """Walk over whatever rises, and on to the foot of its far side. An offset is its rows plus its columns times j."""
    lag = max(int(FACE_M / stride + 0.5), 1)
    floor = profile[0] = z[start]
    crest = through = foot = road = 0
    steepest = rise = fall = shoulder = 0.0
    for step in range(1, profile.size):
        r, c = _cell_at(start, step * way)
        if not inside(r, c, z.shape) or np.isnan(z[r, c]) or (through and (step - foot) * stride >= BEYOND_TOE_M):
            break
        here = profile[step] = z[r, c]
        slope = (here - profile[max(step - lag, 0)]) / (lag * stride)
        if not through:
            steepest = max(steepest, slope)
            if here > profile[crest]:
                crest, rise, fall = step, steepest, 0.0
            if step * stride > WIDEST_TOP_M and steepest < GENTLEST_FACE:
                break
            if not road and roads.size > 0 and roads[r, c]:
                road = step
            height = profile[crest] - floor
            if here < floor + min(LEVEL_M, height / 4) if height >= LOWEST_FILL_M / 2 else step > lag and here < floor:
                through = foot = step
        elif here < profile[foot] and (
            slope < -fall / 2 or ((step - through) * stride <= BEYOND_TOE_M and here < profile[foot] - LEVEL_M / 3)
        ):
            foot = step
        elif here > profile[foot] + LOWEST_FILL_M:
            break
        if step <= foot or not through:
            fall = max(fall, -slope)
            if step >= 2 * lag:
                shoulder = max(shoulder, (2 * profile[step - lag] - here - profile[step - 2 * lag]) / (lag * stride))
    if not (through and crest):
        return
    first = last = half = 0
    for step in range(foot + 1):
        if not half and profile[step] >= (floor + 2 * profile[crest]) / 3:
            half = step
        if profile[step] > profile[crest] - LOWEST_FILL_M:
            first, last = first or step, step
    height, top, length = profile[crest] - floor, (last - first + 1) * stride, through * stride
    line["to_row"], line["to_col"] = _cell_at(start, foot * way)
    line["through"], line["to_crest"], line["top"] = length, crest * stride, top
    line["height"], line["drop"] = height, floor - profile[foot]
    line["face"], line["shoulder"] = min(rise, fall), shoulder
    line["level_run"] = max(length - height / rise - height / fall, top)
    on, aside = BEYOND_TOE_M / 2 / stride, lag * way * 1j
    behind, _ = _section(z, start, -on * way, aside)
    beyond, banks = _section(z, start, (foot + on) * way, aside)
    line["behind"], line["ahead"] = (profile[crest] - behind) / height, (profile[crest] - beyond) / height
    face, middle = _cell_at(start, half * way), way * ((first + last) / 2 if top <= BEYOND_TOE_M else first + lag)
    uphill = complex(_at(z, face, lag + 0j) - _at(z, face, -lag + 0j), _at(z, face, lag * 1j) - _at(z, face, -lag * 1j))
    skew = uphill * way.conjugate() * (1 / (abs(uphill * way) + 1e-9))
    line["banks"], line["squareness"] = banks - beyond, skew.real if skew.real > 0 else 0
    line["uneven"] = _unevenness(z, start, middle, 2 * aside)
    if skew.real > 0:
        line["uneven"] = min(line["uneven"], _unevenness(z, start, middle, 2 * aside * skew))
    if road and profile[road] >= profile[crest] - MEDIAN_DIP_M and length <= 2 * road * stride + BANK_M:
        is_across = skew.real >= 1 / 2 or road * stride <= BANK_M  # a fill that is one cell wide shows no face
        line["on_road"] = is_across and road * stride - top / 2 - height / rise <= BEYOND_TOE_M


@kernel
def _section(z: np.ndarray, start: Cell, middle: complex, aside: complex) -> tuple[float, float]:
    """Across a line: the bed within half a step of it, and the lower of its two banks."""
    bed, banks = np.inf, np.inf
    for side in (-aside, aside):
        bank = -np.inf
        for steps in (0.0, 0.5, 1.0, 2.0, 5.0):
            here = _at(z, start, middle + steps * side)
            bed, bank = here if steps < 1 and here < bed else bed, here if here > bank else bank
        banks = min(banks, bank)
    return bed, banks


@kernel
def _unevenness(z: np.ndarray, start: Cell, middle: complex, aside: complex) -> float:
    """The most that the ground bends within two steps to either side, the straightest way across."""
    least, own = np.inf, _at(z, start, middle)
    for step in (aside * (1 - 0.2j), aside, aside * (1 + 0.2j)):
        near, far = _at(z, start, middle + step), _at(z, start, middle + 2 * step)
        back, end = _at(z, start, middle - step), _at(z, start, middle - 2 * step)
        bends = max(abs(far + own - 2 * near), abs(near + back - 2 * own), abs(end + own - 2 * back))
        least = bends if bends < least else least
    return least


@kernel
def _cell_at(start: Cell, offset: complex) -> Cell:
    return start[0] + int(np.floor(HALF + offset.real)), start[1] + int(np.floor(HALF + offset.imag))


@kernel
def _at(z: np.ndarray, start: Cell, offset: complex) -> float:
    """The ground at an offset from a cell, or at the nearest place on the grid."""
    row, col = _cell_at(start, offset)
    return z[min(max(row, 0), z.shape[0] - 1), min(max(col, 0), z.shape[1] - 1)]
