"""Whether a DEM's tiles agree where they overlap or meet. The limits are Peakshed's own."""

from collections.abc import Callable, Sequence

import numpy as np

from ...terms.findings import Finding
from ...terms.units import M_PER_FT
from ...terrain.box import Box
from .raster import cut, under
from .tiles import Tile

SEAM_STEP_M = 1.0
SHARE = 0.05  # of the cells that two tiles share
FEWEST_SEAM_CELLS = 10
ALONG_SEAM = 16  # cells past a basin, so that even a small one has enough of a seam to judge by


ReadTile = Callable[[Tile, Box], np.ndarray]  # one tile's ground in metres, with NaN where it has none


def neighbours(tiles: Sequence[Tile], box: Box) -> list[tuple[Tile, Tile, Box]]:
    """Each pair of tiles that overlap or meet in a box, with the cells of the box where they do."""
    near = under(tiles, box)
    pairs = ((one, other) for n, one in enumerate(near, 1) for other in under(near[n:], one.box.padded(1)))
    contacts = ((one, other, _contact(one.box, other.box).within(box)) for one, other in pairs)
    return [contact for contact in contacts if contact[2].cells]


def disagreement(read: ReadTile, pairs: list[tuple[Tile, Tile, Box]], box: Box, chosen: np.ndarray) -> list[Finding]:
    """A finding about the pair of tiles that disagree most at the `chosen` cells of a box, if any do."""
    worst, found = SEAM_STEP_M, []
    for one, other, contact in pairs:
        if not (among := cut(chosen, box, contact)).any():
            continue
        if overlap := one.box.within(other.box).cells:
            apart = _apart(np.abs(read(one, contact) - read(other, contact))[among])
        else:
            apart = _step(read, one, other, contact)
        if apart > worst:
            worst, feet = apart, apart / M_PER_FT
            found = [Finding("tiles_overlap" if overlap else "tiles_step", one=one.name, other=other.name, apart=feet)]
    return found


def _contact(one: Box, other: Box) -> Box:
    """The cells that two boxes share; or, if they only meet, the cell on each side of their seam."""
    shared = one.within(other)
    if shared.top == shared.bottom:
        return shared.padded(1, 0, 1, 0)
    return shared.padded(0, 1, 0, 1) if shared.left == shared.right else shared


def _apart(differences: np.ndarray) -> float:
    known = differences[np.isfinite(differences)]
    return float(np.quantile(known, 1 - SHARE)) if known.size >= FEWEST_SEAM_CELLS else 0.0


def _step(read: ReadTile, one: Tile, other: Tile, contact: Box) -> float:
    """The typical jump across a seam, beyond what the slopes on its two sides explain."""
    seam = one.box.within(other.box)
    is_level = seam.top == seam.bottom
    strip = contact.padded(ALONG_SEAM).within(seam.padded(2, 0, 2, 0) if is_level else seam.padded(0, 2, 0, 2))
    values = np.fmax(read(one, strip), read(other, strip))
    rises = np.diff(values if is_level else values.T, axis=0)
    before, across, after = rises[:, np.isfinite(rises).all(axis=0)]
    if across.size < FEWEST_SEAM_CELLS:
        return 0.0
    jump = abs(float(np.median(across - (before + after) / 2)))
    return jump if jump > np.median(np.abs(before - after)) else 0.0
