"""A barrel: the way that water takes under an embankment, and the trench that stands for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ..terrain.barriers import BEARINGS, LONGEST_M, Cell, lines_from, whole_cells
from ..terrain.grid import Grid
from ..terrain.pools import pool_touches

# What says that a barrel is there, from the weakest. Only the first two are assumed.
TERRAIN, ROAD, STREAM, LISTED, DRAWN = "terrain", "road", "stream", "listed", "drawn"
ASSUMED = (TERRAIN, ROAD)
BESIDE_M = 20.0  # a barrel that passes this near a point is at it
TOE_REACH_M = 40.0  # how far from a fill's toe a barrel's end or its pool's bottom may lie
COARSEST_CELL_M, FINE_CELL_M = 15.0, 5.0  # a coarser DEM shows no fills, and no ditches
PARALLEL = 0.7  # the cosine of 45 degrees, within which two lines run one way
LEAST_M2, STREAM_M2 = 1000, 1e4  # the least catchments of a culvert that was not drawn, and of a channel


@dataclass(frozen=True)
class Barrel:
    """A cut through one embankment. Its cells are rows and columns of the window that it was found in."""

    inlet: Cell
    crest: Cell
    outlet: Cell
    length_m: float
    height_m: float  # of the crest above the inlet
    evidence: str = TERRAIN
    bends: tuple[Cell, ...] = ()  # of one that was drawn
    otherwise: Cell | None = None  # another outlet that fits the ground nearly as well
    tail: tuple[Cell, ...] = ()  # the channel below it, as far as that must be cleared for the barrel to drain
    is_guessed: bool = False  # a listed point speaks for it, but the ground hardly does
    listed_at: tuple[float, float] | None = None  # the crossing that it was drawn for, as its row and column

    @property
    def corners(self) -> tuple[Cell, ...]:
        return self.inlet, *self.bends, self.outlet

    def reversed(self, z: np.ndarray) -> "Barrel":
        turned = replace(self, inlet=self.outlet, outlet=self.inlet, bends=self.bends[::-1], otherwise=None, tail=())
        return replace(turned, height_m=float(z[self.crest] - z[self.outlet]))

    def line(self, grid: Grid) -> shapely.LineString:
        """From inlet to outlet, in the grid's CRS."""
        return shapely.linestrings([grid.centre(*cell) for cell in self.corners])


@dataclass(frozen=True, eq=False)
class Relief:
    """A window's elevations, with masks of what the user's layers say about cutting it. A mask may be empty."""

    grid: Grid
    z: np.ndarray
    roads: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), bool))  # under a centre line
    kept: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), bool))  # no cut may pass: ponds, walls and bans
    ponds: np.ndarray = field(default_factory=lambda: np.zeros((0, 0), bool))  # nor may a pool here be drained
    course: np.ndarray = field(default_factory=lambda: np.zeros((0, 2), int))  # true streams' steps, as flat indices

    @cached_property
    def cell_m(self) -> np.ndarray:
        """What turns a row and column into metres."""
        middle = self.grid.shape[0] // 2
        return np.array([self.grid.dy[middle], self.grid.dx[middle]])

    def lines_from(self, cells: np.ndarray, bearings: np.ndarray = BEARINGS, reach_m: float = LONGEST_M) -> np.recarray:
        cells, bearings = np.ascontiguousarray(cells, np.int64), bearings + np.zeros((len(cells), 1))
        cell_m = np.column_stack([self.grid.dy[cells[:, 0]], self.grid.dx[cells[:, 0]]])
        return lines_from(self.z, self.roads, cells, bearings, reach_m, cell_m).view(np.recarray)

    def barrel(self, inlet: Any, outlet: Any, evidence: str, bends: Sequence = ()) -> Barrel:
        corners = [(int(row), int(col)) for row, col in (inlet, *bends, outlet)]
        rows, cols = cells_along(*corners)
        top = np.argmax(np.nan_to_num(self.z[rows[1:-1], cols[1:-1]], nan=-np.inf)) + 1 if rows.size > 2 else 0
        crest, steps = (int(rows[top]), int(cols[top])), np.diff(corners, axis=0)
        length_m = np.hypot(steps[:, 0] * self.grid.dy[crest[0]], steps[:, 1] * self.grid.dx[crest[0]]).sum()
        sizes = float(length_m), float(self.z[crest] - self.z[corners[0]])
        return Barrel(corners[0], crest, corners[-1], *sizes, evidence, tuple(corners[1:-1]))

    def ends_of(self, barrels: Sequence[Barrel]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """In metres, each barrel's inlet and outlet, and then its heading as a unit vector."""
        cells = np.array([(each.inlet, each.outlet) for each in barrels]).reshape(-1, 2, 2)
        inlets, outlets = (cells.swapaxes(0, 1) + 0.5) * self.cell_m
        return inlets, outlets, (outlets - inlets) / np.linalg.norm(outlets - inlets, axis=1, keepdims=True)

    def forbids(self, barrel: Barrel) -> bool:
        """Whether a barrel would pass a wall or a ban, or drain a marked pond."""
        if self.kept.size and self.kept[cells_along(*barrel.corners)].any():
            return True
        if not self.ponds.size:
            return False
        upper = (end for end in (barrel.inlet, barrel.outlet) if self.z[end] >= self.z[barrel.inlet])
        reach = int(TOE_REACH_M / self.grid.cell_size)
        return any(pool_touches(self.z, row, col, reach, self.z[barrel.crest], self.ponds) for row, col in upper)


def cells_along(*corners: Cell) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of a line of cells that is straight between some corners, both ends included."""
    steps = np.cumsum([0, *(max(abs(b[0] - a[0]), abs(b[1] - a[1])) for a, b in pairwise(corners))])
    rows, cols = (whole_cells(np.interp(np.arange(steps[-1] + 1), steps, each)) for each in zip(*corners, strict=True))
    return rows, cols


def dig(surface: np.ndarray, z: np.ndarray, barrel: Barrel) -> None:
    """Lower the routing surface to a trench along a barrel, between the lowest ground at its two ends."""
    rows, cols = cells_along(*barrel.corners, *barrel.tail)
    trench = np.linspace(floor_at(z, barrel.inlet), floor_at(z, (rows[-1], cols[-1])), rows.size + 1, dtype="f4")[1:]
    np.minimum.at(surface, (rows, cols), trench)


def distances_to(starts: np.ndarray, ends: np.ndarray, point: np.ndarray) -> np.ndarray:
    """From a point to each of many segments, in whatever unit they share."""
    along = ends - starts
    share = ((point - starts) * along).sum(axis=-1) / np.maximum((along**2).sum(axis=-1), 1e-9)
    return np.linalg.norm(starts + share.clip(0, 1)[..., None] * along - point, axis=-1)


def is_between(point: np.ndarray, starts: np.ndarray, ends: np.ndarray, margin: float) -> np.ndarray:
    """Whether a point is abreast of each line, by more than a share of its length from either end."""
    along = ends - starts
    return np.abs(((point - starts) * along).sum(axis=-1) / (along**2).sum(axis=-1).clip(1e-9) - 0.5) < 0.5 - margin


def floor_at(z: np.ndarray, cell: Cell) -> float:
    """The lowest ground at a cell or beside it."""
    row, col = cell
    return float(np.fmin.reduce(z[max(row - 1, 0) : row + 2, max(col - 1, 0) : col + 2], axis=None))
