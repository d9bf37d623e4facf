"""Each cell's way down to a pit, and the passes between the pits' catchments.

All of this depends only on ground nearby. So when a window moves or a trench is dug, only the catchments that the
change touches are worked out again, and the result is what a fresh start would give.
"""

from dataclasses import dataclass

import numpy as np

from ..compile.cores import filled, over_strips
from ..compile.jit import kernel
from .d8 import COL_STEP, OUTLET, ROW_STEP, UNDRAINED, descend, flat_steps, inside, undrained
from .flats import drain_flats
from .overlap import Overlap
from .passes import BEYOND, Passes, find_passes

UNLABELLED = -1


@dataclass(frozen=True, eq=False)
class Catchments:
    """A surface divided among its pits. Cells are flat indices."""

    z: np.ndarray
    descent: np.ndarray  # codes of `d8`, with the flats drained and the pits not
    flats: np.ndarray  # the cells that have no lower neighbour
    label: np.ndarray  # each cell's catchment, or BEYOND for nodata
    pits: np.ndarray  # a cell at the bottom of each catchment, by label
    passes: Passes

    @classmethod
    def of(cls, z: np.ndarray, per_metre: np.ndarray) -> "Catchments":
        descent, label = np.empty(z.shape, np.uint8), filled(z.shape, np.int32, UNLABELLED)
        over_strips(descend, len(z), z, per_metre, descent, np.array([(0, 0, *z.shape)], np.int64))
        flats = undrained(descent)
        bottoms = drain_flats(z, per_metre, descent, flats, label)
        pits = np.append(np.int32(-1), label_catchments(descent, bottoms, label, BEYOND + 1))
        return cls(z, descent, flats, label, pits, find_passes(z, label, BEYOND + 1))

    def changed_to(self, z: np.ndarray, per_metre: np.ndarray, overlap: Overlap) -> "Catchments":
        """Those of another surface, which `overlap` places."""
        rows, cols = overlap.changes(self.z, z)
        stale = np.vstack([overlap.unshared, np.column_stack([rows - 1, cols - 1, rows + 2, cols + 2])])
        stale = stale.clip(0, z.shape * 2)
        descent, flats = overlap.carried(self.descent), overlap.moved(self.flats)
        label = filled(z.shape, np.int32, UNLABELLED)
        descent.ravel()[flats[flats >= 0]] = UNDRAINED
        over_strips(descend, len(z), z, per_metre, descent, stale)
        flats = undrained(descent)
        bottoms = drain_flats(z, per_metre, descent, flats, label)

        pits, shared = overlap.moved(self.pits), overlap.shared
        is_kept = (pits >= 0) & ~self._beside(
            np.hstack([(rows, cols), overlap.changes(self.descent, descent)]).T, overlap
        )
        is_kept[BEYOND] = True
        numbers, pits = np.where(is_kept, np.cumsum(is_kept) - 1, UNLABELLED).astype(np.int32), pits[is_kept]
        over_strips(_renumber, shared.shape[0], self.label, numbers, label, *overlap.shift, *shared[:2], shared.right)
        label[rows, cols] = UNLABELLED  # as one may have been nodata

        added = label_catchments(descent, bottoms, label, len(pits))
        passes = Passes.joined([self.passes.renumbered(numbers, overlap), find_passes(z, label, len(pits))])
        return Catchments(z, descent, flats, label, np.append(pits, added), passes)

    def _beside(self, cells: np.ndarray, overlap: Overlap) -> np.ndarray:
        """Which catchments are at or beside some shared cells, and so may gain or lose water if those change."""
        is_beside, labels = np.zeros(len(self.pits), bool), overlap.of(self.label)
        for step in np.ndindex(3, 3):
            near = (cells + step - overlap.shared[:2] - 1).clip(0, np.subtract(labels.shape, 1))
            is_beside[labels[tuple(near.T)]] = True
        return is_beside


def label_catchments(direction: np.ndarray, bottoms: np.ndarray, label: np.ndarray, first: int) -> np.ndarray:
    """Number the UNLABELLED pits from `first`, give each UNLABELLED cell its pit's number, and list those pits.

    `bottoms` are the flat indices of all UNDRAINED cells. A cell that drains to none of them is BEYOND.
    """
    pits = _label_pits(direction, bottoms, label, first)
    over_strips(_skip_ahead, len(direction), direction, label)
    over_strips(_follow_skips, len(direction), label)
    return pits


@kernel
def _renumber(
    before: np.ndarray,
    numbers: np.ndarray,
    label: np.ndarray,
    down: int,
    across: int,
    first_row: int,
    left: int,
    right: int,
    top: int,
    end: int,
) -> None:
    """Carry a strip of the shared labels over, under their new numbers."""
    for row in range(first_row + top, first_row + end):
        old, new = before[row - down, left - across : right - across], label[row, left:right]
        for i in range(new.size):
            new[i] = numbers[np.uint32(old[i])]


@kernel
def _label_pits(direction: np.ndarray, bottoms: np.ndarray, label: np.ndarray, first: int) -> np.ndarray:
    width, labels = direction.shape[1], label.ravel()
    stack, pits, count = np.empty(bottoms.size, np.int32), np.empty(bottoms.size, np.int32), 0
    for pit in bottoms:
        if labels[pit] != UNLABELLED:
            continue
        labels[pit], pits[count], stack[0], size = first + count, pit, pit, 1
        while size:
            size -= 1
            row, col = divmod(stack[size], width)
            for k in range(8):
                r, c = row + ROW_STEP[k], col + COL_STEP[k]
                if inside(r, c, direction.shape) and direction[r, c] == UNDRAINED and label[r, c] == UNLABELLED:
                    label[r, c] = first + count
                    stack[size] = r * width + c
                    size += 1
        count += 1
    return pits[:count]


@kernel
def _skip_ahead(direction: np.ndarray, label: np.ndarray, top: int, end: int) -> None:
    """Give each UNLABELLED cell of a strip its label, or else `~i` for a cell i that is some way downstream.

    A sweep each way copies what the cell ahead holds. Unlike a walk from every cell, that has no branch to mispredict.
    Indices are unsigned, which spares numba its check for a negative one.
    """
    width, codes, labels = direction.shape[1], direction.ravel(), label.ravel()
    steps, first, size = flat_steps(width), top * width, (end - top) * width
    waiting, count = np.empty(size + 1, np.uint32), 0
    for cell in range(first, first + size):
        waiting[np.uint32(count)] = cell
        count += labels[np.uint32(cell)] == UNLABELLED
    for i in range(count):
        here = waiting[i]
        labels[here] = ~(here + steps[codes[here] & 7]) if codes[here] < OUTLET else BEYOND
    for start, stop, way in ((0, count, 1), (count - 1, -1, -1)):
        for i in range(start, stop, way):
            here = waiting[np.uint32(i)]
            ahead = ~labels[here]
            labels[here] = labels[np.uint32(ahead) if (ahead >= first) & (ahead < first + size) else here]


@kernel
def _follow_skips(label: np.ndarray, top: int, end: int) -> None:
    """Finish what `_skip_ahead` began. Strips may label a cell at the same time, but always with the same number."""
    labels = label.ravel()
    for start in range(top * label.shape[1], end * label.shape[1]):
        ahead = found = labels[np.uint32(start)]
        if found >= 0:
            continue
        while found < 0:
            found = labels[np.uint32(~found)]
        labels[np.uint32(start)] = found
        while ahead < 0:
            cell = np.uint32(~ahead)
            ahead, labels[cell] = labels[cell], found
