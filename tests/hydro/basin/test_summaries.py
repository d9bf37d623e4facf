"""A river's summaries, against a search of every cell."""

import numpy as np
import pytest
from terrains import routed

from peakshed.hydro.basin import summaries
from peakshed.hydro.basin.delineation import delineate


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(summaries, "BLOCK", 8)
    monkeypatch.setattr(summaries, "FEWEST_BLOCKS", 2)


def test_any_slice_has_its_own_extremes(small_blocks):
    random = np.random.default_rng(1)
    values = random.integers(0, 300, 203)
    extremes = summaries.Extremes(values)
    for start, last in np.sort(random.integers(0, values.size, (500, 2))):
        own, brief = values[start : last + 1], extremes.brief(start, last + 1)
        assert (brief.min(), brief.max()) == (own.min(), own.max())
        for least in (0, 280, own.max()):
            assert extremes.at_least(start, last + 1, least).tolist() == np.flatnonzero(own >= least).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("least_m2", [0, 100, 1000, 1001, np.inf])
def test_a_nested_basin_has_its_own_channels_and_bounds(small_blocks, least_m2):
    rows, cols = np.indices((40, 41))
    terrain = routed(np.random.default_rng(1).random(rows.shape) + 0.3 * abs(cols - 20) - 0.2 * rows)
    river = delineate(terrain, *map(int, np.unravel_index(terrain.area.argmax(), rows.shape)))
    assert river.rows.size > 1000
    for position in np.flatnonzero(river.size > 5):
        basin = river.above(position)
        channels = [i for i in range(1, basin.rows.size) if terrain.area[basin.rows[i], basin.cols[i]] >= least_m2]
        steps = [basin.station_m[i] - basin.station_m[i - basin.back[i]] for i in channels]
        assert basin.channels_m(least_m2) == sum(steps)
        assert basin.bounds == (basin.rows.min(), basin.cols.min(), basin.rows.max() + 1, basin.cols.max() + 1)
