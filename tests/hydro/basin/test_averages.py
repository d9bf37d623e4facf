"""A DEM on larger cells, whether it is averaged box by box or whole."""

import numpy as np
import pytest
from terrains import routed

from peakshed.hydro.basin.averages import average
from peakshed.hydro.terrain.box import Box

pytestmark = pytest.mark.slow


def test_a_part_of_the_whole_average_is_the_box_s_own():
    z = np.random.default_rng(1).random((60, 70))
    z[20:34, 30:45] = np.nan
    terrain, box = routed(z, size=7), Box(11, 0, 40, 38)
    first, *_, last = (average(terrain, box, 11, 30) for _ in range(5))
    assert last.part_of and not first.part_of
    np.testing.assert_allclose(last.z, first.z, rtol=1e-6)
    np.testing.assert_array_equal(last.half, first.half)
    np.testing.assert_allclose(last.slope[1:-1, 1:-1], first.slope[1:-1, 1:-1], atol=1e-7)


def test_a_plane_keeps_its_slope_beside_nodata():
    rows, cols = np.indices((60, 60))
    z = 3.0 * rows + 4.0 * cols
    z[20:40, 20:40] = np.nan
    ground = average(routed(z), Box(10, 10, 50, 50), 10, 20)
    slopes = ground.slope[1:-1, 1:-1][np.isfinite(ground.z[1:-1, 1:-1])]
    assert slopes.size == 300 and slopes == pytest.approx(0.5)
