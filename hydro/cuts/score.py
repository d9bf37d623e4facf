"""The one score of a candidate: the odds that a line goes through something built, and that a barrel would lie so.

Every term is a plain factor. A line is cut where they come to 1, or to less if a listed crossing speaks for it.
"""

from typing import Any

import numpy as np

from ..terrain.barriers import BANK_M, LEVEL_M, LOWEST_FILL_M
from .barrels import BESIDE_M

STEEP_FACE = 0.1  # the slope, and the change of slope at a shoulder, that make even odds
NEAR_MISS = 0.25  # a line with this score is cut if it releases a deep pool, and is otherwise a doubt
STRONG = 3.0  # the most that any one sign counts for
FLAT_TOP_M, BERM_M = 4.0, 2.0  # anything higher than a berm is a ridge, unless its top is this wide
HIGHEST_BANK_M = 4.0  # how low a bank must be to be cut, if it holds no pool and no road or point is on it
PLACED_M = 8.0  # about how far from its pipe a listed point lies


def built(lines: np.recarray) -> np.ndarray:
    """The odds that lines cross a fill, or a plug in a ditch."""
    height, on_road = lines.height, lines.on_road
    faces = np.clip(np.minimum(lines.face, lines.shoulder) / STEEP_FACE, 0, STRONG)
    is_sharp = (lines.top * lines.squareness < FLAT_TOP_M) & (height > BERM_M)  # as a ridge is
    has_no_toe = (lines.drop > 2 * height) & (height > HIGHEST_BANK_M)  # but a hillside
    is_small = runs_on(lines) & (height <= BERM_M) & (lines.top <= BESIDE_M)  # a bank across a channel
    # A fill stands above the ground past both its toes, and a plug above its ditch. A field between ditches does not.
    proud = np.clip(lines.behind, 0, 1) * np.clip(lines.ahead, 0, 1)
    width_m = BANK_M / 2 + np.where(on_road, 1, proud) * np.minimum(BESIDE_M * height, 2 * BANK_M)
    odds = faces * np.minimum(height / LOWEST_FILL_M, 1) ** 2 / (1 + (lines.level_run / width_m) ** 2)
    # What is built has an even crest, though less so where it is small and a channel meets it.
    leeway_m = (LEVEL_M / 2 + height / 50) * np.where(is_small, STRONG, 1)
    odds /= np.where(on_road, 1, 1 + (lines.uneven / leeway_m) ** 2)
    odds *= np.clip(np.maximum(lines.behind, lines.ahead) / 0.8, 0, 1) ** 2
    odds *= np.where(on_road, STRONG, 1 / (1 + 2 * STRONG * is_sharp) / (1 + STRONG * has_no_toe))
    return np.where(np.isfinite(lines.through), np.nan_to_num(odds), 0)


def scores(lines: np.recarray, detour: Any = 1) -> np.ndarray:
    """Those odds, less what a line loses by being longer than it need be. A slant, a climb or a detour adds to it."""
    odds, lengths = built(lines), (lines.through + BESIDE_M * np.clip(-lines.drop, 0, None)) * slant(lines) * detour
    drains = (lines.drop > 0) & (lines.height >= LOWEST_FILL_M)
    lowest = np.where(drains, lines.height, np.inf).min(axis=-1, keepdims=True)
    is_a_way = drains & ((odds >= odds.max(axis=-1, keepdims=True) / STRONG) | (lines.height <= lowest + LEVEL_M))
    shortest = np.where(is_a_way, lengths, np.inf).min(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        return odds * np.nan_to_num(np.minimum(shortest / lengths, 1)) ** 2 / (1 + lengths / 1e3)


def slant(lines: np.recarray) -> np.ndarray:
    """From 1 for a line that goes squarely through its barrier or keeps to its ditch, to 2 for one along the face."""
    return np.where(is_plug(lines), 1, 2 - lines.squareness**2)


def is_plug(lines: np.recarray) -> np.ndarray:
    """Whether each line goes a short way over something that stands in a channel."""
    return runs_on(lines) & (lines.behind >= 0.5) & (lines.through <= BANK_M)


def runs_on(lines: np.recarray) -> np.ndarray:
    """Whether a channel or a valley goes on the same way from each line's end."""
    return (lines.banks >= LEVEL_M) & (lines.ahead >= 0.5)


def claim(area_m2: Any, distance_m: Any) -> Any:
    """How well some water suits a listed point. Any pipe may be listed, so nearness counts for more than size."""
    return np.cbrt(area_m2) / (1 + (distance_m / PLACED_M) ** 2) ** 1.5


def bulk(height_m: Any, length_m: Any) -> Any:
    """How plainly a barrel goes through something. A long one passes near many points by chance."""
    return np.clip(height_m, LOWEST_FILL_M / 2, length_m / 8 + BERM_M) / (length_m + BESIDE_M)
